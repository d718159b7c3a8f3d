"""Flank protection."""
