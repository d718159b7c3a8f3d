"""Long work says which step it has come to."""

from collections.abc import Callable

Announce = Callable[[str], None]


def silently(step: str) -> None:
    """For work that nobody watches."""
