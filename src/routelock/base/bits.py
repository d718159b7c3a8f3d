"""Sets as Python integers: one bit for each member."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from functools import partial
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
        listed = list(rows)
        packed = defaultdict[T, bytearray](partial(bytearray, len(listed) // 8 + 1))
        for index, row in enumerate(listed):
            byte, bit = index >> 3, 1 << (index & 7)
            for thing in row:
                packed[thing][byte] |= bit
        super().__init__((thing, int.from_bytes(own, "little")) for thing, own in packed.items())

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
