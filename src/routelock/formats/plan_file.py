"""`plan.json`, format 1. Its keys are the plan's field names without their units."""

import dataclasses
import json
import math
import types
import typing
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from routelock.base.files import decode, read_bytes
from routelock.base.findings import Fault, InputError, refuse
from routelock.base.units import metres, plain, to_mm
from routelock.base.validation import require_format
from routelock.layout.ids import Stretch, TrackId
from routelock.plan.dependencies import Crossing
from routelock.plan.model import MODES, Overlap, Plan

FORMAT = 1


@dataclasses.dataclass(frozen=True)
class _Piece:
    track: TrackId
    from_mm: int
    to_mm: int


@dataclasses.dataclass(frozen=True)
class _Button:
    track: TrackId


def _stored(kind: type) -> list[dataclasses.Field[Any]]:
    return [field for field in dataclasses.fields(kind) if field.name != "left_out"]


@cache
def _keys(kind: type) -> list[tuple[str, str]]:
    names = [field.name for field in _stored(kind)]
    return [(name, name.removesuffix("_mm").removesuffix("_kmh")) for name in names]


def _as_json(thing: Any) -> dict[str, Any]:
    row = {}
    kind: type = type(thing)
    for name, key in _keys(kind):
        value = getattr(thing, name)
        if name != key and value is not None:
            value = metres(value) if name.endswith("_mm") else plain(value)
        row[key] = value
    if kind is Crossing and thing.routes is None:
        del row["routes"]
    return row


def plan_lines(plan: Plan) -> Iterator[str]:
    """One row a line, so that two plans can be compared as text."""
    encode = json.JSONEncoder(ensure_ascii=False, check_circular=False, default=_as_json).encode
    parts = _as_json(plan)
    parts["sections"] = {n: [_Piece(*s[:3]) for s in pieces] for n, pieces in plan.sections.items()}
    parts["via_buttons"] = {name: _Button(track) for name, track in plan.via_buttons.items()}
    if "settings" in plan.left_out:  # so that an older plan is written as it was read
        del parts["settings"]
    yield f'{{"format": {FORMAT},\n "origin": {encode(parts.pop("origin"))}'
    for key, part in parts.items():
        named = isinstance(part, Mapping)
        yield f',\n "{key}": {"{" if named else "["}'
        for count, row in enumerate(part):
            text = f"{encode(row)}: {encode(part[row])}" if named else encode(row)
            yield f"{',' if count else ''}\n  {text}"
        yield "}" if named else "]"
    yield "}\n"


def read_plan(path: Path, content: bytes | None = None) -> Plan:
    """`content` is the file's, if it has been read already."""
    file, faults = str(path), list[Fault]()
    content = read_bytes(path) if content is None else content

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        row = dict(pairs)
        if len(row) < len(pairs):
            keys = [key for key, _ in pairs]
            twice = next(key for key in row if keys.count(key) > 1)
            faults.append(Fault(f"key '{twice}'", "is repeated", "Remove one of the two."))
        return row

    try:
        data = json.loads(decode(content, file)[0], object_pairs_hook=mapping)
    except json.JSONDecodeError as error:
        mend = "Mend it, or write it again with 'routelock design'."
        raise refuse(file, f"is not valid JSON: {error.msg}", mend, error.lineno) from None
    except (RecursionError, ValueError):
        raise refuse(file, "is nested too deep, or holds an endless number", "Mend it.") from None
    if not isinstance(data, dict) or "routes" not in data or data.get("format") is None:
        raise refuse(file, "is not a plan", "Give a plan.json, with 'format' and 'routes'.")
    require_format(data, file, FORMAT)
    if str(data["format"]) != str(FORMAT):
        faults.append(Fault("format", f"is '{data['format']}'", f"Write {FORMAT}."))
    fields = _Decoder(faults).fields(Plan, data, "")
    if faults:
        raise InputError(file, faults)
    fields["sections"] = {
        name: tuple(Stretch(p.track, *sorted((p.from_mm, p.to_mm))) for p in pieces)
        for name, pieces in fields["sections"].items()
    }
    fields["via_buttons"] = {n: button.track for n, button in fields.get("via_buttons", {}).items()}
    plan = Plan(**fields, left_out=frozenset(key for _, key in _keys(Plan) if key not in data))
    for route in plan.routes:
        for mode in MODES:
            if mode not in route.overlaps:
                faults.append(
                    Fault(f"route {route.id}", f"lists no '{mode}' overlaps", "Add the list.")
                )
    if faults:
        raise InputError(file, faults)
    return plan


@cache
def _hints(kind: type) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    if kind is Plan:
        hints |= {
            "sections": Mapping[str, tuple[_Piece, ...]],
            "via_buttons": Mapping[str, _Button],
        }
    return hints


_Read = Callable[[Any, str], Any]


def _is_due(field: dataclasses.Field[Any]) -> bool:
    return field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING


class _Decoder:
    """Checks JSON against the plan's own type hints, so that the two cannot drift apart."""

    def __init__(self, faults: list[Fault]) -> None:
        self.faults = faults
        self._readers: dict[Any, _Read] = {}
        self._fields: dict[type, list[tuple[str, str, _Read, bool]]] = {}

    def _fail(self, where: str, value: Any, wanted: str) -> None:
        self.faults.append(Fault(where.strip(), f"is {json.dumps(value)[:60]}", f"Write {wanted}."))

    def fields(self, kind: type, data: dict[str, Any], where: str) -> dict[str, Any]:
        if kind not in self._fields:
            self._fields[kind] = [
                (name, key, self._reader(_hints(kind)[name], name.endswith("_mm")), _is_due(field))
                for field, (name, key) in zip(_stored(kind), _keys(kind), strict=True)
            ]
        found = {}
        for name, key, read, due in self._fields[kind]:
            if key in data:
                found[name] = read(data[key], f"{where} {key}")
            elif due:
                self.faults.append(
                    Fault(where.strip() or "plan", f"'{key}' is missing", f"Add '{key}'.")
                )
        return found

    def _reader(self, hint: Any, in_mm: bool = False) -> _Read:
        hint = getattr(hint, "__supertype__", hint)
        if (hint, in_mm) not in self._readers:
            self._readers[hint, in_mm] = self._new_reader(hint, in_mm)
        return self._readers[hint, in_mm]

    def _new_reader(self, hint: Any, in_mm: bool) -> _Read:
        origin, args = typing.get_origin(hint), typing.get_args(hint)
        if origin in (types.UnionType, typing.Union):
            inner = self._reader(args[0], in_mm)
            return lambda value, where: None if value is None else inner(value, where)
        if origin is tuple:
            items = self._list_of(item := self._reader(args[0]))
            if item is not self._reader(str):
                return items
            # Most of a plan is lists of names, which need no place worked out unless one is wrong.
            return lambda value, where: (
                tuple(value)
                if type(value) is list and set(map(type, value)) <= {str}
                else items(value, where)
            )
        if origin is Mapping:
            return self._mapping_of(self._reader(args[0]), self._reader(args[1]))
        if dataclasses.is_dataclass(hint):
            return lambda value, where: self._record(typing.cast(type, hint), value, where)
        if origin is typing.Literal:
            wanted = " or ".join(args)
            return lambda value, where: value if value in args else self._fail(where, value, wanted)
        if hint in (int, float):
            is_count = hint is int and not in_mm
            return lambda value, where: self._number(value, where, in_mm, is_count)
        if hint is Any:
            return lambda value, _: value
        wanted = "text in quotes" if hint is str else "true or false"
        return lambda value, where: (
            value if type(value) is hint else self._fail(where, value, wanted)
        )

    def _number(self, value: Any, where: str, in_mm: bool, is_count: bool) -> Any:
        if type(value) is int and is_count:  # variants grow as 2^n
            return value
        if type(value) in (int, float) and abs(value) < 1e12 and math.isfinite(value):
            return to_mm(value) if in_mm else value
        return self._fail(where, value, "a number")

    def _list_of(self, item: _Read) -> _Read:
        def read(value: Any, where: str) -> Any:
            if isinstance(value, list):
                return tuple([item(each, where) for each in value])
            return self._fail(where, value, "a list")

        return read

    def _mapping_of(self, key: _Read, item: _Read) -> _Read:
        def read(value: Any, where: str) -> Any:
            if isinstance(value, dict):
                return {key(k, where): item(each, f"{where} {k}") for k, each in value.items()}
            return self._fail(where, value, "keys and values")

        return read

    def _record(self, kind: type, value: Any, where: str) -> Any:
        if not isinstance(value, dict):
            return self._fail(where, value, "keys and values")
        known = len(self.faults)
        if kind is Overlap:
            value = {**value, "id": where.removeprefix(" overlaps ")}  # its key is its id
        elif "id" in value:
            where = f"{where} {value['id']}"
        fields = self.fields(kind, value, where)
        return kind(**fields) if len(self.faults) == known else None
