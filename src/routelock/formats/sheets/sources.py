"""Get the cells out of a workbook, or a folder of CSV files."""

import csv
import io
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from routelock.base.cells import unescaped
from routelock.base.files import decode, read_bytes, unpack
from routelock.base.findings import refuse

MOST_CELLS = 20_000_000


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[list[Any]]
    decimal_comma: bool | None = None  # None in a workbook, whose numbers are numbers
    code_page: str | None = None


def csv_files(folder: Path) -> dict[str, bytes]:
    try:
        paths = sorted(
            p for p in folder.iterdir() if p.suffix.lower() in (".csv", ".tsv") and p.name[0] != "."
        )
    except OSError as error:
        raise refuse(folder, f"cannot be read ({error.strerror})", "Check the path.") from None
    if not paths:
        raise refuse(
            folder,
            "is a folder with no CSV files",
            "Give one with nodes.csv and tracks.csv, or a file.",
        )
    return {path.name: read_bytes(path) for path in paths}


def from_csv(name: str, content: bytes, folder: Path) -> Sheet:
    file = str(folder / name)
    text, code_page = decode(content, file)
    lines = text.splitlines()[:50]
    # The separator is the one that parts some early line into the most plain words: the header.
    delimiter = max(",;\t", key=lambda d: max((_plain_words(line, d) for line in lines), default=0))
    if hint := re.match(r'"?sep=([,;\t])', text, re.IGNORECASE):
        delimiter = hint[1]
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    try:
        rows = [[unescaped(cell.strip()) for cell in row] for row in reader]
    except csv.Error as error:
        raise refuse(
            file, f"is not valid CSV ({error})", "Close the quotes.", reader.line_num
        ) from None
    return Sheet(Path(name).stem, rows, delimiter != ",", code_page)


def _plain_words(line: str, delimiter: str) -> int:
    return sum(
        bool(re.fullmatch(r'[\s"]*[A-Za-z][\w. ()/\[\]]*[\s"]*', cell))
        for cell in line.split(delimiter)
    )


def from_workbook(content: bytes, path: Path) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    if zipfile.is_zipfile(io.BytesIO(content)):
        _check_size(content, path)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return [
            Sheet(n, book.get_sheet_by_name(n).to_python(skip_empty_area=False))
            for n in book.sheet_names
        ]
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise refuse(
            path, f"is no workbook that can be read ({error})", "Save it again as .xlsx."
        ) from None


def _check_size(content: bytes, path: Path) -> None:
    """A sheet is read as a full grid, so one far cell could ask for all memory."""
    total = 0
    with zipfile.ZipFile(io.BytesIO(content)) as packed:
        for member in packed.infolist():
            with packed.open(member) as stream:
                part = unpack(stream, max(len(content) - total // 200, 0), path)
            total += len(part)
            cells = re.findall(
                rb'<(?:\w+:)?c [^>]*?\br="([A-Z]{1,3})(\d{1,7})"[^>]*[^/>]>'
                rb'|<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,7})">',
                part,
            )
            rows = max((int(cell[1] or cell[3]) for cell in cells), default=0)
            columns = max((26 ** len(cell[0] or cell[2]) for cell in cells), default=0)
            if rows * columns > MOST_CELLS or total > 2**30:
                raise refuse(
                    path,
                    f"spans more than the limit of {MOST_CELLS:,} cells",
                    "Delete the stray cells far down or to the right.",
                )
