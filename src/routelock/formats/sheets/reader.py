"""Read a layout from sheets, as people keep and save them."""

import json
import re
from collections.abc import Sequence
from typing import Any

from routelock.base.document import Record
from routelock.base.findings import Fault, suggest
from routelock.base.units import plain
from routelock.formats.draft import Draft
from routelock.formats.sheets.columns import SETTINGS, Sort, sheets
from routelock.formats.sheets.sources import Sheet

_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "megjegyzés")
_FLAGS = {"x": "true", "igen": "true", "igaz": "true", "nem": "false", "hamis": "false"}
_MONTH = "jan|feb|m[aá]r|[aá]pr|m[aá][jy]|j[uú]n|j[uú]l|aug|sz?ep|o[ck]t|nov|dec"
_LIKE_A_DATE = re.compile(
    rf"\d\d?[-. ]+({_MONTH})\w*\.?|({_MONTH})\w*[-. ]+\d\d"
    r"|\d{4}([-.] ?\d\d){2}\.?|\d\d?[./]\d\d?[./]\d{4}",
    re.I,
)
_AS_TEXT = "Format the column as text, and type the name again."


class _CellError(Exception):
    pass


def _key(title: Any) -> str:
    """`Diverging Speed (km/h)` is `diverging_speed`."""
    return "_".join(re.sub(r"[(\[].*?[)\]]", "", str(title)).lower().replace("-", " ").split())


def read(found: Sequence[Sheet], file: str) -> Draft:
    draft, seen = Draft(file), dict[str, str]()
    for sheet in found:
        key = _key(sheet.name)
        kind = next((name for name in sheets() if key in (name, name.removesuffix("s"))), None)
        if not any(cell != "" for row in sheet.rows for cell in row):
            if kind:
                draft.doubt(f"sheet {sheet.name}", "it is empty, without even a header")
            continue
        if sheet.code_page:
            draft.assume_code_page(sheet.name, sheet.code_page)
        if kind is None:
            mend = suggest(key, sheets(), f"The sheets are: {', '.join(sheets())}")
            draft.leave_out(
                f"sheet {sheet.name}", f"its name is not known. {mend}", serious=key not in _REMARKS
            )
        elif seen.setdefault(kind, sheet.name) is not sheet.name:
            draft.faults.append(
                Fault(f"sheet {sheet.name}", f"repeats sheet {seen[kind]}", "Join the two.")
            )
        else:
            _SheetReader(draft, sheet, kind).read()
    if "format" not in draft.data:
        draft.data["format"] = 1
        draft.assume("format", "1, as there is no sheet 'layout' that gives it")
    return draft


class _SheetReader:
    def __init__(self, draft: Draft, sheet: Sheet, kind: str) -> None:
        self.draft, self.sheet, self.kind, self.columns = draft, sheet, kind, sheets()[kind]
        self.numbered: list[str] = []
        cells = (c.strip() for row in sheet.rows for c in row if isinstance(c, str))
        plain_decimals = (re.fullmatch(r"-?\d+([.,])(\d\d?|\d{4,})", cell) for cell in cells)
        self.decimal_marks = {found[1] for found in plain_decimals if found}
        if not self.decimal_marks and sheet.decimal_comma is False:
            self.decimal_marks = {"."}  # where commas part the cells

    def _fault(self, row: int, subject: str, problem: str, mend: str) -> None:
        self.draft.faults.append(Fault(subject, problem, mend, f"{self.sheet.name} row {row}"))

    def read(self) -> None:
        rows = self.sheet.rows
        known = [sum(_key(cell) in self.columns for cell in row) for row in rows[:30]]
        first = known.index(max(known))
        if not known[first]:
            self._fault(
                1, "header", "is missing", f"Head the columns: {', '.join(list(self.columns)[:6])}."
            )
            return
        header = [_key(cell) for cell in rows[first]]
        for key in dict.fromkeys(key for key in header if key and header.count(key) > 1):
            self._fault(first + 1, f"column {key}", "is repeated", "Remove one of the two.")
        if any(len(row) > 2 and sum(cell != "" for cell in row) > 2 for row in rows[:first]):
            self.draft.leave_out(
                f"sheet {self.sheet.name}",
                f"the rows above its header, row {first + 1}, are not read",
                serious=True,
            )
        for number, row in enumerate(rows[first + 1 :], first + 2):
            if any(str(cell).strip() for cell in row) and list(map(_key, row)) != header:
                self._store(self._entry(number, header, row), number)
        if self.numbered:
            names = ", ".join(dict.fromkeys(self.numbered))
            message = f"names that are stored as numbers had no leading zeros: {names}"
            self.draft.assume(f"sheet {self.sheet.name}", message)
            self.draft.hint = "Excel makes 10 of a name like 010, unless its column is text."

    def _entry(self, number: int, header: list[str], row: list[Any]) -> Record:
        line = f"{self.sheet.name} row {number}"
        entry = Record(line)
        for key, cell in zip([*header, *[""] * len(row)], row, strict=False):
            if key in _REMARKS or not str(cell).strip():
                continue
            if key not in self.columns:
                mend = suggest(
                    key, self.columns, "Head it with a key of the layout format, or with 'note'."
                )
                self._fault(
                    number, f"'{str(cell)[:40]}'", f"stands under the unknown heading '{key}'", mend
                )
                continue
            try:
                value = self._value(cell, self.columns[key])
            except _CellError as error:
                self._fault(number, f"column {key}", *error.args)
                value = str(cell)
            *parents, last = key.split(".")
            place = entry
            for parent in parents:
                if not isinstance(place.setdefault(parent, Record(line)), dict):
                    place[parent] = {"all": place[parent]}
                place = place[parent]
            place = place[last] if isinstance(place.get(last), dict) else place
            place["all" if last == "clearance" and place is not entry else last] = value
        return entry

    def _store(self, entry: Record, number: int) -> None:
        data = self.draft.data
        if self.kind == SETTINGS:
            for key, value in entry.items():
                if key in data:
                    self._fault(number, key, "is given twice", "Keep one row under the header.")
                data.put(key, value, entry.line)
        elif "name" not in self.columns:
            data.setdefault(self.kind, []).append(entry)
        elif "name" not in entry:
            if entry:
                self._fault(number, "row", "has no name", "Fill in the column 'name'.")
        elif (name := entry.pop("name")) in data.setdefault(self.kind, Record()):
            first = data[self.kind].lines[name]
            self._fault(
                number,
                f"{self.kind} {name}",
                f"is repeated (first in {first})",
                "Rename or remove one.",
            )
        else:
            entry.update({"name": entry.pop("full_name")} if "full_name" in entry else {})
            data[self.kind].put(name, entry, entry.line)

    def _value(self, cell: Any, sort: Sort) -> Any:
        if not isinstance(cell, str | int | float):
            mend = (
                _AS_TEXT
                if sort in ("name", "list")
                else "Format the cell as a number, and type it again."
            )
            raise _CellError(
                f"holds the date or time {cell}, which Excel made of what was typed", mend
            )
        if sort in ("name", "list") and not isinstance(cell, str):
            if isinstance(cell, bool) or cell != int(cell) or abs(cell) >= 1e15:
                raise _CellError(
                    f"holds {cell}, which Excel made of a name, as it makes 1.1 of 1.10", _AS_TEXT
                )
            self.numbered.append(cell := str(plain(cell)))
        if not isinstance(cell, str):
            return (
                str(cell).lower() if sort in ("flag", "keyword") or isinstance(cell, bool) else cell
            )
        text = cell.strip()
        if sort == "name" and self.sheet.decimal_comma is not None and _LIKE_A_DATE.fullmatch(text):
            self.draft.doubt(
                f"name {text}", "it looks like a date that Excel made of a name such as 2/4"
            )
        if sort == "list":
            return _list(text)
        if sort == "number" or (sort == "chainage" and re.fullmatch(r"-?\d+,\d\d?", text)):
            return self._number(text)
        return _FLAGS.get(text.lower(), text) if sort == "flag" else text

    def _number(self, text: str) -> str:
        text = re.sub(r"(?<=\d)\s(?=\d{3}\b)", "", text).replace("\u2212", "-")
        grouped = re.fullmatch(r"-?[1-9]\d{0,2}([.,])\d{3}", text)
        if grouped and self.decimal_marks != {grouped[1]}:
            raise _CellError(
                f"holds {text}, which may be thousands or a decimal",
                "Leave out a thousands separator, or add a 0 to the decimals.",
            )
        return text.replace(",", ".") if text.count(",") == 1 and "." not in text else text


def _list(text: str) -> Any:
    if not text.startswith("["):
        return [name.strip() for name in text.split(",") if name.strip()]
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise _CellError(
            f"holds {text[:40]}, which is no list", 'Write a, b or ["a", "b"].'
        ) from None
