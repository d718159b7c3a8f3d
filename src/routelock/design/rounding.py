"""Rounding of the times and distances that the tables print."""

import math


def up(value: float, digits: int = 3) -> float:
    """Rounded up, but not for the dust of floating point."""
    scale = 10.0**digits
    return math.ceil(round(value * scale, 6)) / scale
