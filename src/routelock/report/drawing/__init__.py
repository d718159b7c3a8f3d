"""Drawings: the layout is placed, then drawn as plain shapes, which each file format writes."""
