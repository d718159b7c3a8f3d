"""Metres outside, whole millimetres inside; and the order in which people sort names."""

import re
from functools import lru_cache


def to_mm(length_m: float) -> int:
    return round(length_m * 1000)


def metres(length_mm: int) -> int | float:
    return plain(length_mm / 1000)


def plain(number: float) -> int | float:
    """40 rather than 40.0."""
    return int(number) if number == int(number) else number


@lru_cache(maxsize=1 << 16)
def natural(name: str) -> tuple[tuple[str | int, ...], str]:
    """Sort key that puts point 2 before point 10."""
    parts = re.split(r"([0-9]{1,18})", name)
    return tuple(int(part) if index % 2 else part for index, part in enumerate(parts)), name
