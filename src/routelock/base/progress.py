"""Long work says how far it has come."""

from collections.abc import Callable

Announce = Callable[[str], None]
Progress = Callable[[int, int], None]  # so many done, of so many


def silently(step: str) -> None:
    """For work that nobody watches."""
