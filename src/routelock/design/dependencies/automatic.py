"""Automatic signal working: which route each signal sets by itself, and what triggers it."""

import math
from collections.abc import Sequence

from routelock.design.behind import line_speed_kmh, sections_behind
from routelock.design.dependencies.approach import sight_mm
from routelock.design.network import Path
from routelock.design.station import Station
from routelock.design.stopping import SPEED_REACH_MM
from routelock.layout.ids import SectionId, SignalId, Spot
from routelock.layout.nodes import Passage
from routelock.plan.dependencies import Aspect, Automatic, StrikeIn
from routelock.plan.model import Route


def announcers(aspects: Sequence[Aspect]) -> dict[str, dict[SignalId, int]]:
    """For each signal, those that announce it, each with its longest distance."""
    found: dict[str, dict[SignalId, int]] = {}
    for row in aspects:
        if row.shows and row.next_shows not in ("any", "unknown"):
            own = found.setdefault(row.next_signal, {})
            own[row.signal] = max(own.get(row.signal, 0), row.distance_mm)
    return found


def automatics_of(
    station: Station,
    routes: Sequence[Route],
    paths: Sequence[Path],
    aspects: Sequence[Aspect],
    strikes: Sequence[StrikeIn],
) -> tuple[Automatic, ...]:
    layout, rulebook = station.layout, station.rulebook
    if rulebook.sighting is None:
        return ()
    starting: dict[SignalId, list[Route]] = {}
    diverging: dict[str, int] = {}  # how many diverging legs each route takes
    for route, path in zip(routes, paths, strict=True):
        if route.kind == "train" and not route.rank:
            starting.setdefault(route.start, []).append(route)
            diverging[route.id] = sum(not way.straight for link in path for way in link.ways)
    marked = {name for name, signal in layout.signals.items() if signal.automatic_end}
    before, rows = announcers(aspects), []
    throw_s = rulebook.run_on.throw_time if rulebook.run_on else 0
    for name, defaults in starting.items():
        signal = layout.signals[name]
        *_, (_, last) = layout.plain_ahead(signal.spot.turned())
        if layout.nodes[layout.port_ahead(last).node].type == "buffer":
            continue  # a turnback track: its trains leave by the timetable (5.5.1-K)
        offered = [route for route in defaults if route.end in marked] or defaults
        offered.sort(key=lambda route: (-(route.speed_kmh or 0), diverging[route.id]))
        seen_mm = [mm + sight_mm(station, other) for other, mm in before.get(name, {}).items()]
        speed_kmh = line_speed_kmh(station, signal.spot, SPEED_REACH_MM)
        setting_mm = speed_kmh / 0.0036 * throw_s * bool(offered[0].points)
        armed_mm = [
            (row.actual_mm or row.required_mm or 0) - row.to_road_mm
            for row in strikes
            if row.chosen and row.signal == name
        ]
        needed_mm = max([sight_mm(station, name), *seen_mm, *armed_mm]) + setting_mm
        distance_mm = math.ceil(round(needed_mm) / 1000) * 1000
        trigger, outside = _trigger(station, name, distance_mm)
        rows.append(
            Automatic(
                *(name, offered[0].id, tuple(route.id for route in offered[1:]), distance_mm),
                trigger,
                signal.start_check,
                "the trigger lies beyond the layout's edge" if outside else "",
            )
        )
    return tuple(rows)


def _trigger(
    station: Station, name: SignalId, distance_mm: int
) -> tuple[tuple[SectionId, ...], bool]:
    """The section at that distance on each approach for trains, or the last before the track ends.

    Also whether the layout's edge comes first on any of them.
    """
    layout, spot = station.layout, station.layout.signals[name].spot

    def for_trains(_: Passage, onward: Spot) -> bool:
        return not layout.tracks[onward.track].shunting_only

    found = []
    outside = False
    for so_far_mm, stretch in layout.reach(spot.turned(), distance_mm, for_trains):
        far_enough = so_far_mm + stretch.length_mm >= distance_mm
        goes_on = any(for_trains(*way) for way in layout.ways_on(stretch))
        if stretch.length_mm and (far_enough or not goes_on):
            found.append(station.sections.along(stretch)[-1][0])
        if not far_enough and layout.nodes[layout.port_ahead(stretch).node].type == "line":
            outside = True
    return tuple(dict.fromkeys(found)) or sections_behind(station, spot, 1), outside
