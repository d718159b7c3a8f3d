"""RailJSON, the infrastructure format of OSRD."""
