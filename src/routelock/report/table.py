"""One table, before it is a sheet or a CSV file."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from routelock.base.cells import Cell
from routelock.plan.model import Locks

_SHORT = {"left": "L", "right": "R", "on": "on", "off": "off"}


@dataclass(frozen=True)
class Table:
    name: str  # of its CSV file
    title: str  # of its sheet
    purpose: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    matrix: bool = False

    def as_text(self) -> Iterator[Sequence[Cell]]:
        """The header and the rows, with plain spaces."""
        yield self.columns
        for row in self.rows:
            yield [cell.replace("\u00a0", " ") if isinstance(cell, str) else cell for cell in row]


def listed(names: Iterable[str]) -> str:
    return ", ".join(names)


def locks(positions: Locks) -> str:
    # A no-break space keeps a name and its position on one line.
    return ", ".join([f"{name}\u00a0{_SHORT[position]}" for name, position in positions.items()])


def yes(value: bool) -> str:
    return "yes" if value else ""
