"""The sheets and their columns, taken from the layout's schema."""

import typing
from collections.abc import Iterator
from functools import cache
from typing import Any, Literal

from routelock.base.validation import fields_of, is_model, options_of
from routelock.formats.native.schema import LayoutFile

Sort = Literal["name", "number", "chainage", "flag", "keyword", "list"]
SETTINGS = "layout"  # the sheet of the keys that stand at the top of a YAML layout


def _columns(annotation: Any, prefix: str) -> Iterator[tuple[str, Sort]]:
    for option in options_of(annotation):
        origin, args = typing.get_origin(option), typing.get_args(option)
        if is_model(option):
            for key, field in fields_of(option).items():
                yield from _columns(field.annotation, f"{prefix}.{key}".lstrip("."))
        elif origin is dict:
            for key in typing.get_args(args[0]):
                yield from _columns(args[1], prefix if key == "all" else f"{prefix}.{key}")
        elif option is not type(None):
            sorts: dict[Any, Sort] = {str: "name", bool: "flag", list: "list", Literal: "keyword"}
            yield (
                prefix,
                "chainage" if prefix == "chainage" else sorts.get(origin or option, "number"),
            )


@cache
def sheets() -> dict[str, dict[str, Sort]]:
    found: dict[str, dict[str, Sort]] = {SETTINGS: {}}
    for key, field in fields_of(LayoutFile).items():
        origin, args = typing.get_origin(field.annotation), typing.get_args(field.annotation)
        if origin is dict:
            # An area's own `name` would clash with the column that names each row.
            own = {
                "full_name" if column == "name" else column: sort
                for column, sort in _columns(args[1], "")
            }
            found[key] = {"name": "name", **own}
        elif origin is list:
            found[key] = dict(_columns(args[0], ""))
        elif key != "$schema":
            found[SETTINGS] |= _columns(field.annotation, key)
    return found
