"""The tables as a workbook to print and sign."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from itertools import zip_longest
from pathlib import Path
from typing import Any

import xlsxwriter

from routelock.base.cells import Cell, write_text
from routelock.plan.model import Plan
from routelock.report.language.phrases import Phrases
from routelock.report.table import Table
from routelock.report.title import DISCLAIMER, is_fit, legend, status, title_block

_MOST_LINES = 33
_LINE_POINTS = 12
_MOST_ROWS = 1_000_000
_HEAD_ROWS = 3
_A3, _A4 = 8, 9
_FILLS = {
    "X": "#D9D9D9",
    **dict.fromkeys(("S", "sL", "L"), "#FCE4C4"),
    **dict.fromkeys(("s", "l", "warning"), "#FFF6CC"),
    "error": "#F8CBCB",
}


def write_workbook(plan: Plan, tables: Sequence[Table], path: Path, say: Phrases) -> None:
    try:
        with xlsxwriter.Workbook(
            path, {"constant_memory": True, "tmpdir": str(path.parent)}
        ) as book:
            # A fixed date keeps the file the same for the same input.
            book.set_properties({"title": plan.origin.name, "created": datetime(2000, 1, 1)})
            writer = _Writer(book, plan, say)
            writer.title_sheet(tables)
            for table in tables:
                writer.table_sheets(table)
    except xlsxwriter.exceptions.FileCreateError as error:
        raise error.args[0] from None


def _continued(row: Sequence[Cell], widths: Sequence[float], word: str) -> Iterator[Sequence[Cell]]:
    """A cell too long for Excel's tallest row carries on in the rows below."""
    if _lines(row, widths) <= _MOST_LINES:
        yield row
        return
    for count, parts in enumerate(zip_longest(*map(_parts, row, widths))):
        yield (parts[0] or f"{row[0]} ({word})" if count else parts[0], *parts[1:])


def _parts(cell: Cell, width: float) -> Iterator[Cell]:
    if not isinstance(cell, str):
        yield cell
        return
    most, start = int(width * _MOST_LINES * 0.6), 0
    while len(cell) - start > most:
        cut = cell.rfind(", ", start, start + most - 2) + 2
        cut = cut if cut > 1 else start + most
        yield cell[start:cut]
        start = cut
    yield cell[start:]


def _lines(row: Sequence[Cell], widths: Sequence[float]) -> int:
    """Not every program fits a row to its text, and a clipped lock must never reach paper."""
    most = 1
    for cell, width in zip(row, widths, strict=True):
        if isinstance(cell, str) and len(cell) > width:
            most = max(most, _wrapped(cell[: int(width) * 2 * _MOST_LINES], width))
    return most


@lru_cache(maxsize=1 << 16)
def _wrapped(text: str, width: float) -> int:
    lines, used = 1, 0.0
    for word in text.split(" "):
        if used and used + len(word) > width:
            lines, used = lines + 1, 0
        lines += int(len(word) // (width + 1))
        used += len(word) + 1
    return lines


class _Writer:
    def __init__(self, book: Any, plan: Plan, say: Phrases) -> None:
        self.book, self.plan, self.say = book, plan, say
        self.heading = self._style(bold=True, font_size=14)
        self.small = self._style(italic=True)
        self.boxed = {"border": 1, "border_color": "#999999", "text_wrap": True, "valign": "top"}
        self.head = self._style(**self.boxed, bold=True, bg_color="#DDE5EE")
        self.text = self._style(**self.boxed, num_format="@")
        self.number = self._style(**self.boxed, align="center")
        self.filled = {
            say(key) if len(key) > 2 else key: self._style(
                **self.boxed, bg_color=fill, align="center"
            )
            for key, fill in _FILLS.items()
        }

    def _style(self, **settings: object) -> Any:
        return self.book.add_format({"font_name": "Arial", "font_size": 9, **settings})

    def _sheet(self, name: str, paper: int) -> Any:
        sheet, origin = self.book.add_worksheet(name), self.plan.origin
        sheet.set_paper(paper)
        sheet.set_margins(0.5, 0.5, 0.8, 0.7)
        sheet.hide_gridlines(2)
        warning = "" if is_fit(self.plan) else f"&C&B{self.say('NOT FIT FOR USE')}"
        sheet.set_header(f"&L{origin.name[:80].replace('&', '&&')}{warning}&R&A")
        sheet.set_footer(
            f"&Lroutelock {origin.version}, {self.say('layout')} {origin.sha256[:12]}"
            f"&R{self.say('Page &P of &N')}"
        )
        return sheet

    def title_sheet(self, tables: Sequence[Table]) -> None:
        say = self.say
        sheet = self._sheet(say("Title"), _A4)
        sheet.fit_to_pages(1, 1)
        sheet.set_column(0, 0, 22)
        sheet.set_column(1, 1, 84)
        sheet.write_string(0, 0, say("Control tables"), self.heading)
        verdict = self._style(
            **self.boxed, bold=True, bg_color="#FFFFFF" if is_fit(self.plan) else _FILLS["error"]
        )
        row = 2
        signatures = [
            (say(role), say("Name:") + " " * 50 + say("Date:") + " " * 28 + say("Signature:"))
            for role in ("Designed", "Checked", "Approved")
        ]
        contents = [(table.title, self._purpose(table)) for table in tables]
        result = say("Result"), say(status(self.plan))
        for heading, block in (
            ("", [*title_block(self.plan, say), result, (say("Note"), say(DISCLAIMER))]),
            ("", signatures),
            ("Contents", contents),
            ("Legend", legend(say)),
        ):
            if heading:
                sheet.write_string(row, 0, say(heading), self._style(bold=True, font_size=11))
                row += 1
            for label, value in block:
                lines = 3 if block is signatures else _lines([label, value], [22, 84])
                sheet.set_row(row, 2 + _LINE_POINTS * lines)
                sheet.write_string(row, 0, label, self.head)
                write_text(sheet, row, 1, value, verdict if label == result[0] else self.text)
                row += 1
            row += 1

    def _purpose(self, table: Table) -> str:
        return table.purpose if table.rows else f"{table.purpose} {self.say('None here.')}"

    def table_sheets(self, table: Table) -> None:
        sample = table.rows[:: 1 + len(table.rows) // 2000]
        widths = [
            _width(title, [row[at] for row in sample]) for at, title in enumerate(table.columns)
        ]
        if table.matrix:
            widths[1:] = [2.8] * (len(widths) - 1)
        rows = [
            part for row in table.rows for part in _continued(row, widths, self.say("continued"))
        ]
        for count, first in enumerate(range(0, len(rows) or 1, _MOST_ROWS), 1):
            name = table.title if count == 1 else f"{table.title} {count}"
            self._table_sheet(name, table, rows[first : first + _MOST_ROWS], widths)

    def _table_sheet(
        self, name: str, table: Table, rows: Sequence[Sequence[Cell]], widths: list[float]
    ) -> None:
        sheet = self._sheet(name, _A3 if sum(widths) > 165 else _A4)
        sheet.set_landscape()
        sheet.fit_to_pages(1 + int(sum(widths) // 320) if table.matrix else 1, 0)
        sheet.repeat_rows(_HEAD_ROWS - 1)
        sheet.repeat_columns(0)
        sheet.freeze_panes(_HEAD_ROWS, 1)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.write_string(0, 0, table.title, self.heading)
        sheet.write_string(1, 0, self._purpose(table), self.small)
        head = self.head
        if table.matrix:
            head = self._style(
                border=1, border_color="#999999", rotation=90, bg_color="#DDE5EE", align="center"
            )
            sheet.set_row(_HEAD_ROWS - 1, min(400, 8 + 5.5 * max(map(len, table.columns))))
        else:
            sheet.set_row(
                _HEAD_ROWS - 1, 3 + _LINE_POINTS * _lines(table.columns, [w - 2 for w in widths])
            )
        if rows and not table.matrix:
            sheet.autofilter(_HEAD_ROWS - 1, 0, _HEAD_ROWS - 1 + len(rows), len(widths) - 1)
        for column, title in enumerate(table.columns):
            write_text(sheet, _HEAD_ROWS - 1, column, title, head if column else self.head)
        for number, row in enumerate(rows, _HEAD_ROWS):
            sheet.set_row(number, min(409, 2 + _LINE_POINTS * _lines(row, widths)))
            for column, cell in enumerate(row):
                coloured = column > 0 if table.matrix else table.name == "findings" and column == 0
                self._cell(sheet, number, column, cell, coloured)

    def _cell(self, sheet: Any, row: int, column: int, cell: Cell, coloured: bool) -> None:
        if cell is None or cell == "":
            sheet.write_blank(row, column, None, self.text)
        elif isinstance(cell, str) or abs(cell) >= 10**15:  # Excel would round so long a number
            text = str(cell)
            style = self.filled.get(text, self.text) if coloured else self.text
            write_text(sheet, row, column, text, style)
        else:
            sheet.write_number(row, column, cell, self.number)


def _width(title: str, cells: Sequence[Cell]) -> float:
    """Wide enough for any one name, and for most cells on two or three lines."""
    texts = [str(cell) for cell in cells if cell is not None]
    longest = max(map(len, texts), default=0)
    word = max((len(w) for text in (title, *texts) for w in text[:300].split(" ")), default=0)
    return 2 + max(min(word, 40), min(longest, 14), min(longest / 3, 75), len(title) / 3)
