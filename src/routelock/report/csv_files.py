"""A table as a CSV file."""

import csv
from pathlib import Path

from routelock.report.table import Cell, Table


def _as_text(cell: Cell) -> Cell:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    if isinstance(cell, str):
        cell = cell.replace("\u00a0", " ")
        return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell
    return cell


def write_csv(table: Table, path: Path) -> None:
    # Excel needs the byte-order mark to show ő and ű.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(_as_text, table.columns))
        writer.writerows(map(_as_text, row) for row in table.rows)
