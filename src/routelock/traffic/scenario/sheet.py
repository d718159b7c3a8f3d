"""A timetable from CSV or a workbook: a row for each train, or one for each of its places."""

import datetime
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from routelock.base.document import Record
from routelock.base.files import is_archive, read_bytes
from routelock.base.findings import Fault, Finding, InputError, assumed, refuse, suggest
from routelock.base.units import plain
from routelock.formats.sheets.sources import Sheet, from_csv, from_workbook
from routelock.traffic.scenario.times import DAY_S, clock_time

_HEADINGS = {
    "train": "number|train number|train no|vonat|vonatszám",
    "vehicle": "jármű|szerelvény",
    "at": "place|stop|station|location|hely|állomás|megállóhely",
    "from": "origin|honnan",
    "to": "destination|hová|hova",
    "arrive": "arrival|arr|érkezés|érk",
    "depart": "departure|dep|indulás|ind",
    "dwell": "tartózkodás",
    "text": "note|notes|remark|remarks|megjegyzés",
    **dict.fromkeys(("priority", "after", "turnround", "delay", "reverse", "pass", "wait_for"), ""),
}
_KEYS = {
    name: key
    for key, more in _HEADINGS.items()
    for name in (key.replace("_", " "), *more.split("|"))
    if name
}
_OF_A_STOP = ("at", "arrive", "depart", "dwell", "reverse", "pass", "wait_for")
_YES = ("x", "i", "igen", "igaz")


def _heading(cell: Any) -> str:
    return " ".join(re.sub(r"[(\[].*?[)\]]|[._:*]", " ", str(cell)).casefold().split())


def _text(key: str, cell: Any, sheet: Sheet) -> str:
    timed = key in ("arrive", "depart")
    if isinstance(cell, datetime.datetime) and cell.year <= 1904:  # Excel's way with 24:10
        cell = (
            cell - cell.replace(hour=0, minute=0, second=0, microsecond=0) + datetime.timedelta(1)
        )
    if isinstance(cell, datetime.time):
        cell = datetime.timedelta(
            hours=cell.hour, minutes=cell.minute, seconds=cell.second + cell.microsecond / 1e6
        )
    if isinstance(cell, datetime.timedelta):
        return clock_time(cell.total_seconds()) if timed else str(round(cell.total_seconds()))
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return clock_time(cell * DAY_S) if timed and 0 <= cell < 2 else str(plain(cell))
    text = str(cell).strip()
    if key in ("dwell", "delay", "turnround") and sheet.decimal_comma:
        return text.replace(",", ".")
    if key in ("reverse", "pass") and text.casefold() in _YES:
        return "true"
    return "" if text in ("-", "\u2013") else text


def _rows(sheet: Sheet, file: str) -> Iterator[tuple[int, dict[str, str]]]:
    def keys(row: list[Any]) -> set[str | None]:
        return {_KEYS.get(_heading(cell)) for cell in row}

    top = next((n for n, row in enumerate(sheet.rows) if keys(row) >= {"train", "depart"}), None)
    if top is None:
        return
    names = [_heading(cell) for cell in sheet.rows[top]]
    known = [_KEYS[name] for name in names if name in _KEYS]
    faults = [
        Fault(
            f"column '{name}'",
            "is not known",
            suggest(name, _KEYS, "Rename or remove it."),
            top + 1,
        )
        for name in names
        if name and name not in _KEYS
    ]
    faults += [
        Fault(f"column '{k}'", "is repeated", "Remove one.", top + 1)
        for k in known
        if known.count(k) > 1
    ]
    if faults:
        raise InputError(file, faults)
    for line, row in enumerate(sheet.rows[top + 1 :], top + 2):
        if any(str(cell).strip() for cell in row[len(names) :]):
            raise refuse(
                file, "has more cells than headings", "Quote the cell, or add a heading.", line
            )
        cells = {_KEYS[n]: _text(_KEYS[n], c, sheet) for n, c in zip(names, row, strict=False) if n}
        if any(cells.values()) and row != sheet.rows[top]:
            yield line, {key: text for key, text in cells.items() if text}


def trains_in(path: Path, notes: list[Finding]) -> Record:
    """As a scenario's `trains`, with each row's line."""
    content, file, trains = read_bytes(path), str(path), Record()
    packed = is_archive(content)
    rows: dict[str, list[tuple[int, dict[str, str]]]] = {}
    for sheet in (
        from_workbook(content, path) if packed else [from_csv(path.name, content, path.parent)]
    ):
        if sheet.code_page:
            notes.append(assumed(path.name, f"the code page {sheet.code_page}, as it is not UTF-8"))
        number = ""
        for line, cells in _rows(sheet, file):
            # A merged cell, or one left empty, carries the number on.
            if not (number := cells.pop("train", number if "at" in cells else "")):
                raise refuse(
                    file, "has a row with no train", "Give its number, or remove it.", line
                )
            if number in rows and "at" not in cells:
                raise refuse(
                    file,
                    f"has train {number} twice",
                    "Give each its own number, or each row its place under 'at'.",
                    line,
                )
            rows.setdefault(number, []).append((line, cells))
    if not rows:
        raise refuse(file, "holds no timetable", "Give it the headings train and depart, and rows.")
    for number, own in rows.items():
        trains.put(number, _train(own), own[0][0])
    return trains


def _train(rows: list[tuple[int, dict[str, str]]]) -> Record:
    train, stops = Record(rows[0][0]), []
    for line, cells in rows:
        stops.append(stop := Record(line))
        for key, text in cells.items():
            holder = stop if "at" in cells and key in _OF_A_STOP else train
            holder.put(key, text.split("|") if key in ("at", "from", "to") else text, line)
    if "at" in stops[0]:
        last = stops[-1] if len(stops) > 1 else Record()
        ends = (
            (stops[0], "at", "from"),
            (stops[0], "depart", "depart"),
            (last, "at", "to"),
            (last, "arrive", "arrive"),
        )
        for stop, key, name in ends:
            if key in stop:
                train.put(name, stop[key], stop.line)
        train.put("stops", stops[1:-1], None)
    return train
