"""YAML and JSON as plain data that remembers its lines.

Every scalar stays the text that was typed, so that `010`, `1.10` and `NO` survive as names.
The schema turns text into numbers where it expects one.
"""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import yaml

from routelock.base.findings import Fault, refuse

MAX_CHARACTERS = 32 * 1024 * 1024
MAX_DEPTH = 40
MAX_VALUES = 5_000_000  # with every alias expanded
MAX_ALIASED_VALUES = 1_000_000

Line = int | str | None
Where = Sequence[str | int]


class Null(str):
    """An unquoted `null`: no value, unless a name is required there."""


class Record(dict[str, Any]):
    """A mapping with the line of each key."""

    def __init__(self, line: Line = None) -> None:
        super().__init__()
        self.line = line
        self.lines: dict[str, Line] = {}

    def put(self, key: str, value: Any, line: Line) -> None:
        self[key] = value
        self.lines[key] = line


def line_of(data: Any, where: Where) -> Line:
    """The line of the deepest part of `where` that exists."""
    line: Line = None
    for step in where:
        if isinstance(data, dict) and step in data:
            line = getattr(data, "lines", {}).get(step) or line
            data = data[step]
        elif isinstance(data, list) and isinstance(step, int) and step < len(data):
            data = data[step]
            line = getattr(data, "line", None) or line
    return line or getattr(data, "line", None)


def parse(text: str, file: str) -> tuple[Record, list[Fault]]:
    """The top mapping, and the faults that do not stop the reading."""
    if len(text) > MAX_CHARACTERS:
        limit = f"is over the size limit of {MAX_CHARACTERS // 2**20} MiB for YAML and JSON"
        raise refuse(file, limit, "Split it.")
    if text.lstrip().startswith("{"):
        text = _json_as_yaml(text)
    reader = _Reader(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)), file)
    try:
        data = reader.document()
    except yaml.MarkedYAMLError as error:
        mark, begun = error.problem_mark, error.context_mark
        if "nesting depth" in str(error.problem):  # libyaml looks ahead, and may see it first
            raise _too_deep(file, mark.line + 1 if mark else None) from None
        context = f" ({error.context} from line {begun.line + 1})" if begun else ""
        raise refuse(
            file,
            f"is not valid YAML or JSON: {error.problem}{context}",
            "Check the brackets, quotes and indentation, and indent with spaces, not tabs.",
            mark.line + 1 if mark else None,
        ) from None
    except (yaml.YAMLError, UnicodeError):
        raise refuse(file, "holds characters that are not text", "Save it as UTF-8.") from None
    if not isinstance(data, Record):
        problem = "is empty" if data is None else "does not hold keys and values"
        raise refuse(file, problem, "Start it with 'format: 1'.", 1)
    return data, reader.faults


def _json_as_yaml(text: str) -> str:
    """Mend the two things that JSON allows and libyaml does not."""
    pair = r"\\\\|\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}"
    text = re.sub(pair, lambda m: m[0] if len(m[0]) == 2 else json.loads(f'"{m[0]}"'), text)
    return text.replace("\t", " ")


class _Reader:
    def __init__(self, events: Iterator[Any], file: str) -> None:
        self.events = events
        self.file = file
        self.faults: list[Fault] = []
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.values = 0
        self.aliased = 0
        self.deepest = 0

    def document(self) -> Any:
        documents: list[Any] = []
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                value = self._value(event, ())
                if value is not None and documents:
                    mend = "Remove the '---', or split the file."
                    raise refuse(self.file, "holds a second document", mend, _line(event))
                documents += [] if value is None else [value]
        return documents[0] if documents else None

    def _value(self, event: Any, where: tuple[str, ...]) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event, len(where))
        before, outer, self.deepest = self.values, self.deepest, 0
        self._count(1, len(where), event)
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = event.value
            if not event.style and value in ("", "~", "null", "Null", "NULL"):
                value = Null(value) if value else None
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(self.events), yaml.SequenceEndEvent):
                value.append(self._value(item, (*where, str(len(value) + 1))))
        else:
            value = self._record(event, where)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before, self.deepest - len(where)
        self.deepest = max(outer, self.deepest)
        return value

    def _record(self, start: Any, where: tuple[str, ...]) -> Record:
        record, merged = Record(_line(start)), list[Any]()
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            key, line = self._value(event, (*where, "?")), _line(event)
            if not isinstance(key, str):
                raise refuse(self.file, "has a key that is not a name", "Quote the key.", line)
            key = str(key)
            value = self._value(next(self.events), (*where, key))
            if key == "<<" and isinstance(value, Record | list):
                merged += value if isinstance(value, list) else [value]
            elif key in record:
                problem = f"is repeated (first on line {record.lines[key]})"
                mend = "Rename or remove one of the two."
                self.faults.append(Fault(" ".join((*where, key)), problem, mend, line))
            else:
                record.put(key, value, line)
        for other in merged:
            if not isinstance(other, Record):
                mend = "Give '<<' a mapping."
                raise refuse(self.file, "merges something that has no keys", mend, _line(start))
            for key in [key for key in other if key not in record]:
                record.put(key, other[key], other.lines[key])
        return record

    def _alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self.anchors:
            problem = f"uses the alias *{event.anchor} before its anchor is complete"
            raise refuse(self.file, problem, "Define the anchor above it.", _line(event))
        value, size, height = self.anchors[event.anchor]
        self.aliased += size
        if self.aliased > MAX_ALIASED_VALUES:
            problem = f"has aliases that expand past the limit of {MAX_ALIASED_VALUES:,} values"
            raise refuse(self.file, problem, "Nest fewer aliases.", _line(event))
        self._count(size, depth + height, event)
        return value

    def _count(self, size: int, depth: int, event: Any) -> None:
        self.values += size
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise _too_deep(self.file, _line(event))
        if self.values > MAX_VALUES:
            problem = f"holds more than the limit of {MAX_VALUES:,} values"
            raise refuse(self.file, problem, "Split it.", _line(event))


def _too_deep(file: str, line: int | None) -> Exception:
    return refuse(
        file, f"is nested deeper than the limit of {MAX_DEPTH} levels", "Flatten it.", line
    )


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
