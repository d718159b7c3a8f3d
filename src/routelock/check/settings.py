"""Are the interlocking's settings those of the layout and the rulebook? Who shuts each crossing?"""

import math
from collections.abc import Iterator, Sequence

from routelock.base.findings import Finding, some
from routelock.check.braking import lost_to_braking_s
from routelock.check.ground import Footprint, Ground
from routelock.check.reach import Reach
from routelock.check.rows import rounded_up
from routelock.check.speeds import mm_per_s
from routelock.layout.ids import SignalId
from routelock.plan.dependencies import Setting
from routelock.plan.model import Route
from routelock.rulebook.load import with_figures_to_run_by

_Key = tuple[str, str]  # a setting's name and its object
_Due = tuple[str, float | None, frozenset[str]]  # its value, its time and its sections

# Where the rulebook keeps each time of the whole station.
_TIMES = {
    "point start": "operation.point_start",
    "point timeout": "operation.point_timeout",
    "return to normal": "operation.normalise",
    "call-on": "operation.call_on",
    "train withdrawal": "withdrawal.train",
    "shunting withdrawal": "withdrawal.shunt",
}
_CROSSING_TIMES = {
    "least warning": "level_crossings.least_warning",
    "pre-flash": "level_crossings.pre_flash",
    "lights due": "level_crossings.interlocking_time",
    "barriers moved": "operation.barrier_moved",
    "barriers down": "operation.barrier_down",
    "red extension": "operation.red_extension",
    "shut too long": "operation.closed_warning",
}


def setting_faults(ground: Ground) -> Iterator[Finding]:
    if "settings" in ground.plan.left_out:
        return
    due: dict[_Key, _Due] = {key: ("", seconds, frozenset()) for key, seconds in _times(ground)}
    due.update(_provisions(ground))
    for row in ground.plan.settings:
        wanted = due.pop((row.name, row.object), None)
        if wanted is None:
            yield _fault((row.name, row.object), "the rules give no such row, or give it once")
        elif not _agrees(row, wanted):
            yield _fault((row.name, row.object), f"it should be {_in_words(wanted)}")
    for key, wanted in due.items():
        yield _fault(key, f"the table lacks this row, which should be {_in_words(wanted)}")


def _fault(key: _Key, message: str) -> Finding:
    name, thing = key
    subject = f"setting {name} of {thing}" if thing else f"setting {name}"
    return Finding("error", "check-settings", subject, message)


def _agrees(row: Setting, wanted: _Due) -> bool:
    value, seconds, sections = wanted
    if seconds is None or row.seconds is None:
        same_time = seconds is row.seconds
    else:
        same_time = math.isclose(row.seconds, seconds, abs_tol=0.001)
    return same_time and row.value == value and set(row.sections) == sections


def _in_words(wanted: _Due) -> str:
    value, seconds, sections = wanted
    if seconds is not None:
        return f"{seconds:g} s"
    return value or some(sorted(sections)) or "set, with no value"


def _times(ground: Ground) -> Iterator[tuple[_Key, float]]:
    layout, rulebook = ground.layout, with_figures_to_run_by(ground.rulebook)
    places = _TIMES | _CROSSING_TIMES if layout.level_crossings else _TIMES
    figures = rulebook.model_dump()
    for name, place in places.items():
        part, key = place.split(".")
        yield (name, ""), figures[part][key]
    releases = sorted(row["seconds"] for row in figures["destination_release"])
    yield ("shunting destination", ""), releases[0]
    yield ("train destination", ""), releases[-1]
    for name, seconds in _shunting_runs_s(ground).items():
        if seconds > releases[0]:
            yield ("shunting destination", name), seconds
    usual_s = rulebook.run_on.throw_time if rulebook.run_on else 0
    throw_s = dict.fromkeys(layout.derailers, usual_s)
    for node in layout.nodes.values():
        throw_s |= dict.fromkeys(node.machines, node.throw_time_s or usual_s)
    for machine, seconds in throw_s.items():
        if seconds + seconds / 3 > figures["operation"]["point_timeout"]:
            yield ("point timeout", machine), seconds + seconds / 3


def _shunting_runs_s(ground: Ground) -> dict[str, float]:
    """For each signal, the longest that a move takes over its last section at its route's speed."""
    plan, reach, found = ground.plan, Reach(ground), dict[str, float]()
    falls: dict[str, float] = {}
    for route in (route for route in plan.routes if route.kind == "shunt"):
        signal = ground.layout.signals.get(SignalId(route.end))
        last = route.last_section
        if signal is None or last is None:
            continue
        if signal.id not in falls:
            falls[signal.id] = reach.fall_before(signal)
        speed_kmh = route.speed_kmh or ground.rulebook.routes.shunting_speed
        run_mm = min(sum(piece.length_mm for piece in plan.sections[last]), route.length_mm or 0)
        braking_s = lost_to_braking_s(ground, speed_kmh, falls[signal.id])
        seconds = rounded_up(run_mm / mm_per_s(speed_kmh) + braking_s, 1)
        found[signal.id] = max(seconds, found.get(signal.id, 0))
    return found


def _provisions(ground: Ground) -> Iterator[tuple[_Key, _Due]]:
    layout, none = ground.layout, frozenset[str]()
    for machine, node in layout.node_of.items():
        if node.normal:
            yield ("normal position", machine), (node.normal, None, none)
    for node in (node for node in layout.nodes.values() if node.consent):
        yield ("consent", node.id), ("", None, none)
    for signal in layout.signals.values():
        if signal.start_check:
            yield ("start check", signal.id), ("", None, none)
        if signal.call_on_group:
            yield ("call-on group", signal.id), (signal.call_on_group, None, none)
    for platform in (p for p in layout.platforms if layout.tracks[p.stretch.track].tunnel):
        sections = frozenset(name for name, _ in ground.sections(platform.stretch))
        yield ("platform alarm", platform.id), ("", None, sections)


def crossing_route_faults(
    ground: Ground, routes: Sequence[Route], footprints: Sequence[Footprint]
) -> Iterator[Finding]:
    """A crossing's row names every route that runs over the road, and no other."""
    places = {crossing.id: crossing.places for crossing in ground.layout.level_crossings}
    for row in ground.plan.crossings:
        if row.routes is None or row.id not in places:
            continue
        over_it = [
            route.id
            for route, footprint in zip(routes, footprints, strict=True)
            if any(
                stretch.track == track and stretch.holds(at_mm)
                for track, at_mm in places[row.id]
                for stretch in footprint.stretches
            )
        ]
        subject, listed = f"level crossing {row.id}", set(row.routes)
        if missing := [name for name in over_it if name not in listed]:
            message = f"{some(missing)} runs over it, but does not shut it"
            yield Finding("error", "check-crossing", subject, message)
        if surplus := sorted(listed - set(over_it)):
            message = f"it lists {some(surplus)}, which does not run over it"
            yield Finding("error", "check-crossing", subject, message)
