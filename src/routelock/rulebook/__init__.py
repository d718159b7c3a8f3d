"""A railway's numbers and choices, read from a data file."""
