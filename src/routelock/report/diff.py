"""What differs between the tables of two plans, row by row."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from routelock.base.cells import Cell
from routelock.plan.model import Plan
from routelock.report.conflicts import conflict_tables
from routelock.report.control_tables import control_tables, supporting_tables
from routelock.report.table import Table

# How many of a table's first columns name a row, where it is not one.
_KEY_COLUMNS = {
    **dict.fromkeys(("assumptions", "conflicts", "conflicts-by-cause"), 2),
    **dict.fromkeys(("twin-points", "sequence", "line-block", "settings"), 2),
    **dict.fromkeys(("rule-checks", "braking", "approach", "strike-in"), 3),
    **dict.fromkeys(("variants", "troughs", "destination-release"), 3),
    **dict.fromkeys(("findings", "exclusions", "aspects"), 4),
}
_NOT_APPROVED = ("overlap-figures", "comparison")


@dataclass(frozen=True)
class Change:
    table: str
    row: str
    kind: Literal["added", "removed", "changed"]
    cells: tuple[tuple[str, Cell, Cell], ...]  # a column, its old value and its new


def _tables(plan: Plan) -> dict[str, Table]:
    every = (*control_tables(plan), *conflict_tables(plan), *supporting_tables(plan))
    return {t.name: t for t in every if not t.matrix and t.name not in _NOT_APPROVED}


def _rows(table: Table | None) -> dict[tuple[str, int], dict[str, Cell]]:
    found: dict[tuple[str, int], dict[str, Cell]] = {}
    if table is None:
        return found
    width, rows = _KEY_COLUMNS.get(table.name, 1), table.as_text()
    columns: Sequence[str] = [str(title) for title in next(rows)]
    for row in rows:
        names = [str(cell) for cell in row[:width]]
        key, count = " | ".join(sorted(names) if table.name == "conflicts" else names), 0
        while (key, count) in found:
            count += 1
        cells = zip(columns[width:], row[width:], strict=True)
        found[key, count] = {column: cell for column, cell in cells if cell not in (None, "")}
    return found


def changes(old: Plan, new: Plan) -> Iterator[Change]:
    before, after = _tables(old), _tables(new)
    for name, table in (before | after).items():
        were, are = _rows(before.get(name)), _rows(after.get(name))
        for key in were | are:
            was, now = were.get(key, {}), are.get(key, {})
            cells = tuple(
                (c, was.get(c), now.get(c)) for c in was | now if was.get(c) != now.get(c)
            )
            if key not in were or key not in are:
                yield Change(table.title, key[0], "added" if key in are else "removed", cells)
            elif cells:
                yield Change(table.title, key[0], "changed", cells)
