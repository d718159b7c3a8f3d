"""The types of a finished design, and its exclusion rule."""
