"""Sets as Python integers: one bit for each member."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Generic, TypeVar

T = TypeVar("T", bound=Hashable)


def members(bits: int) -> Iterator[int]:
    """The positions of the set bits, lowest first."""
    digits = bin(bits)[:1:-1]
    position = digits.find("1")
    while position >= 0:
        yield position
        position = digits.find("1", position + 1)


def bitset(positions: Iterable[int]) -> int:
    listed = list(positions)
    packed = bytearray(max(listed, default=0) // 8 + 1)
    for position in listed:
        packed[position >> 3] |= 1 << (position & 7)
    return int.from_bytes(packed, "little")


def union(sets: Iterable[int]) -> int:
    total = 0
    for bits in sets:
        total |= bits
    return total


class Holders(dict[T, int], Generic[T]):
    """For each thing, the set of rows that hold it. A thing that nobody holds gives 0."""

    def __init__(self, rows: Iterable[Iterable[T]]) -> None:
        found: dict[T, list[int]] = {}
        for index, row in enumerate(rows):
            for thing in row:
                found.setdefault(thing, []).append(index)
        super().__init__((thing, bitset(indices)) for thing, indices in found.items())

    def __missing__(self, thing: T) -> int:
        return 0

    def of_any(self, things: Iterable[T]) -> int:
        return union(map(self.__getitem__, things))


def split(whole: int, marks: Iterable[tuple[T, int]]) -> dict[tuple[T, ...], int]:
    """Part a set by which of the marked sets each member is in."""
    parts: dict[tuple[T, ...], int] = {(): whole} if whole else {}
    for mark, marked in marks:
        parts = {
            key: part
            for found, bits in parts.items()
            for key, part in (((*found, mark), bits & marked), (found, bits & ~marked))
            if part
        }
    return parts
