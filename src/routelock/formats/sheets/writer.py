"""Write a layout as sheets."""

import json
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from routelock.base.cells import Cell, write_csv, write_text
from routelock.formats.sheets.columns import SETTINGS, sheets

_ALWAYS = ("name", "type", "track", "at", "facing", "from", "to", "length")


def _flat(entry: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Cell]]:
    for key, value in entry.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        elif isinstance(value, list):
            simple = all(
                isinstance(v, str) and not set(v) & set(",[") and v == v.strip() for v in value
            )
            yield (
                prefix + key,
                ", ".join(value) if simple else json.dumps(value, ensure_ascii=False),
            )
        else:
            yield prefix + key, str(value).lower() if isinstance(value, bool) else value


def tables(data: dict[str, Any]) -> dict[str, list[list[Cell]]]:
    """Each sheet as its header and rows. The first four are there even when empty."""
    found: dict[str, list[list[Cell]]] = {}
    for sheet, columns in sheets().items():
        entries = data.get(sheet, [])
        if sheet == SETTINGS:
            entries = [{key: data[key] for key in columns if key in data}]
        elif isinstance(entries, dict):
            entries = [
                {**e, **({"full_name": e["name"]} if "name" in e else {}), "name": n}
                for n, e in entries.items()
            ]
        rows = [dict(_flat(entry)) for entry in entries]
        if rows or sheet in ("signals", "detectors"):
            used = [
                c for c in columns if any(c in row for row in rows) or (not rows and c in _ALWAYS)
            ]
            used.sort(
                key=lambda column: _ALWAYS.index(column) if column in _ALWAYS else len(_ALWAYS)
            )
            found[sheet] = [list(used), *([row.get(column) for column in used] for row in rows)]
    return found


def write_folder(data: dict[str, Any], folder: Path) -> None:
    for sheet, rows in tables(data).items():
        write_csv(folder / f"{sheet}.csv", rows)


def write_workbook(data: dict[str, Any], path: Path) -> None:
    import xlsxwriter

    try:
        with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
            book.set_properties({"created": datetime(2000, 1, 1)})
            head, text = (
                book.add_format({"bold": True, "bg_color": "#DDE5EE"}),
                book.add_format({"num_format": "@"}),
            )
            for name, rows in tables(data).items():
                sheet = book.add_worksheet(name)
                sheet.freeze_panes(1, 1)
                for column, title in enumerate(rows[0]):
                    # Name columns are formatted as text, so that Excel leaves 010 and 2/4 alone.
                    as_text = sheets()[name][str(title)] in ("name", "list")
                    width = max(len(str(row[column] or "")) for row in rows)
                    sheet.set_column(column, column, min(width, 40) + 3, text if as_text else None)
                    for number, row in enumerate(rows):
                        if isinstance(cell := row[column], str):
                            write_text(sheet, number, column, cell, head if not number else text)
                        elif cell is not None:
                            sheet.write_number(number, column, cell)
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None
