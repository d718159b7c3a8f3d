"""Users' text stays text in a sheet or a CSV file."""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

Cell = str | int | float | None

_RUNNABLE = re.compile(r"['\s]*[=+@-]")


def escaped(cell: Cell) -> Cell:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _RUNNABLE.match(cell) else cell


def unescaped(text: str) -> str:
    return text[1:] if text.startswith("'") and _RUNNABLE.match(text) else text


def write_csv(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    # Excel needs the byte-order mark to show ő and ű.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(map(escaped, row) for row in rows)


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    # XlsxWriter would pass a string in <r> tags through as markup.
    sheet.write_string(row, column, text + " " * text.startswith("<r>"), style)
