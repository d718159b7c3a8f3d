"""The track graph, the objects on it, and its sections."""
