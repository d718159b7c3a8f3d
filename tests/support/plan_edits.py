"""Every place in a plan, found by walking its types, and the ways to spoil each."""

import dataclasses
import typing
from collections.abc import Mapping

from routelock.layout.ids import OPPOSITE
from routelock.plan.model import Plan

NOT_IN_THE_FILE = {"left_out", "forward"}  # a piece of a section has no direction

# Words for a reader, from which no lock, aspect or time is taken. docs/check.md lists them too.
LABELS = {
    "overlaps.id": "its key in the table is its id",
    "overlaps.basis": "why it has its length, in words",
    "overlaps.reasons": "why it has a lock, in words",
    "composites.id": "a name",
    "troughs.evidence": "the scores, in words",
    "aspects.remark": "a remark",
    "automatics.remark": "a remark",
    "crossings.remark": "a remark",
    "strike_ins.remark": "a remark",
    "origin.name": "a name",
    "origin.file": "a name",
}
# Reports on the layout and on the run, which the verdict line names as not worked out again.
REPORTS = ("rule_checks", "comparisons", "findings")
# What these say changes the verdict line, which tests/test_check_verdict.py reads.
ON_THE_VERDICT_LINE = (
    "origin.sha256",
    "origin.version",
    "origin.added_detectors",
    "origin.rulebook",
)
TIMERS = {
    *("releases.seconds", "approaches.occupied_delay", "approaches.sighted_delay"),
    *("crossings.warning_time", "crossings.pre_flash", "crossings.changeover"),
    *("strike_ins.signal_delay", "strike_ins.proved_delay", "strike_ins.start_delay"),
    *("strike_ins.stagger", "run_ons.throw_time", "settings.seconds"),
}


def is_judged(field):
    return not (field in LABELS or field in ON_THE_VERDICT_LINE or field.split(".")[0] in REPORTS)


def _field_names(kind):
    if dataclasses.is_dataclass(kind):
        return [f.name for f in dataclasses.fields(kind) if f.name not in NOT_IN_THE_FILE]
    return [name for name in getattr(kind, "_fields", ()) if name not in NOT_IN_THE_FILE]


def _record_in(hint):
    """The record type that a field holds, however deep in lists and mappings."""
    if _field_names(hint):
        return hint
    return next(filter(None, map(_record_in, typing.get_args(hint))), None)


def all_fields(kind=Plan, prefix=""):
    """Each with its type: `routes.flank.points`, and `routes` itself beside those of its rows."""
    hints = typing.get_type_hints(kind)
    for name in _field_names(kind):
        record = _record_in(hints[name])
        if record is not hints[name]:
            yield prefix + name, hints[name]
        if record:
            yield from all_fields(record, f"{prefix}{name}.")


FIELDS = dict(all_fields())


def _choices(hint):
    """The words that the plan's reader accepts for a field, if it accepts only some."""
    if typing.get_origin(hint) is typing.Literal:
        return list(typing.get_args(hint))
    return [word for inner in typing.get_args(hint) for word in _choices(inner)]


def _items(thing):
    return thing.items() if isinstance(thing, Mapping) else enumerate(thing)


def places(thing, field="", path=()):
    """Each value that is not empty, with its field and the path to it."""
    if names := _field_names(type(thing)):
        for name in names:
            yield from places(getattr(thing, name), f"{field}.{name}".lstrip("."), (*path, name))
    elif thing not in (None, "", (), {}):
        yield field, path, thing
        if isinstance(thing, tuple | Mapping) and field != "origin.rulebook":
            for key, item in _items(thing):
                if isinstance(item, tuple | Mapping) or dataclasses.is_dataclass(item):
                    yield from places(item, field, (*path, key))


def put(thing, path, value):
    """A copy with another value at the end of the path."""
    if not path:
        return value
    step, *rest = path
    if _field_names(type(thing)):
        changed = {step: put(getattr(thing, step), rest, value)}
        if dataclasses.is_dataclass(thing):
            return dataclasses.replace(thing, **changed)
        return thing._replace(**changed)
    if isinstance(thing, Mapping):
        return {**thing, step: put(thing[step], rest, value)}
    return (*thing[:step], put(thing[step], rest, value), *thing[step + 1 :])


def spoilt(field, value, others, chance):
    """Each way to spoil a value, in words and as a value. `others` are the field's elsewhere."""
    if isinstance(value, bool):
        yield "turned", not value
    elif isinstance(value, int | float):
        step = 1000 if field.endswith("_mm") else 1
        yield "raised", value + max(2 * abs(value), step)
        yield "lowered", value - max(abs(value) // 2, step)
        if field in TIMERS:
            yield from ((f"made {seconds} s", seconds) for seconds in (0, 600) if seconds != value)
    elif isinstance(value, str):
        unlike = sorted({*_choices(FIELDS[field]), *others} - {value})
        other = OPPOSITE.get(value) or (chance.choice(unlike) if unlike else f"{value}'")
        yield f"made {other}", other
    elif isinstance(value, Mapping):
        key = chance.choice(list(value))
        if field != "routes.overlaps":  # the reader refuses a route that lacks a mode
            yield f"without {key}", {k: v for k, v in value.items() if k != key}
        if isinstance(value[key], str):
            yield f"with {key} turned", {**value, key: OPPOSITE.get(value[key], "elsewhere")}
    else:
        place = chance.randrange(len(value))
        name = value[place] if isinstance(value[place], str) else f"row {place}"
        yield f"without {name}", value[:place] + value[place + 1 :]


def _of_another_method(plan, path):
    """The figures of a method that was tried and not used describe no table of the plan."""
    return path[0] == "figures" and len(path) > 2 and path[2] != plan.origin.overlaps


def edits(plan, chance, each_field):
    """Yields a field, the edit in words, and the plan, for so many places of each judged field."""
    by_field = {}
    for field, path, value in places(plan):
        if not is_judged(field) or _of_another_method(plan, path):
            continue
        by_field.setdefault(field, []).append((path, value))
    for field, found in by_field.items():
        others = [value for _, value in found if isinstance(value, str)]
        for path, value in chance.sample(found, min(each_field, len(found))):
            for how, changed in spoilt(field, value, others, chance):
                yield field, f"{'/'.join(map(str, path))} {how}", put(plan, path, changed)
