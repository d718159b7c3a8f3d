"""Overlaps: their length, their reach, and what each claims and locks."""
