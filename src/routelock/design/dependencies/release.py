"""How long a route's destination stays locked after the train has left the last point."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby, islice, takewhile
from operator import itemgetter

from routelock.base.findings import Finding
from routelock.base.units import to_mm
from routelock.design.network import Path
from routelock.design.rounding import up
from routelock.design.station import Station
from routelock.design.stopping import braking_s, fall_before, steepest_fall
from routelock.layout.ids import SectionId, SignalId, Stretch
from routelock.plan.dependencies import Release, Setting
from routelock.plan.model import Plan, Route
from routelock.rulebook.load import with_figures_to_run_by

_Piece = tuple[SectionId, Stretch]


def releases_of(
    station: Station, routes: Sequence[Route], paths: Sequence[Path]
) -> tuple[Release, ...]:
    """One row for each destination signal and each way up to it (4.6.66-K)."""
    table = station.rulebook.destination_release
    if not table:
        return tuple(_from_the_line(station))
    delays: dict[tuple[SignalId, SectionId | None, SectionId, int], float] = {}
    for route, path in zip(routes, paths, strict=True):
        if route.kind != "train" or route.end not in station.layout.signals:
            continue
        if not route.run_over:
            continue  # it has no length, as between two signals at one joint
        cleared, last, pieces = _run_up(station, route, path)
        length_mm = sum(part.length_mm for _, part in pieces)
        fitting = (row for row in table if row.up_to is None or length_mm <= to_mm(row.up_to))
        least_s = next((row.seconds for row in fitting), max(row.seconds for row in table))
        in_last = [part for name, part in pieces if name == last]
        stopping_s = _stopping_s(station, in_last)
        key = SignalId(route.end), cleared, last, length_mm
        delays[key] = max(delays.get(key, 0), least_s, stopping_s)
    rows = (Release(*key, seconds) for key, seconds in delays.items())
    return (*rows, *_from_the_line(station))


def _from_the_line(station: Station) -> Iterator[Release]:
    """A first signal needs a row only if a train runs longer than the general setting allows."""
    times = with_figures_to_run_by(station.rulebook).destination_release or ()
    general_s = max(row.seconds for row in times)
    for name, run in station.runs_in.values():
        shares = [share for part in run for share in station.sections.along(part)]
        for last, in_last in islice(groupby(reversed(shares), itemgetter(0)), 1):
            track = [part for _, part in in_last]
            if (seconds := _stopping_s(station, track)) > general_s:
                yield Release(name, None, last, sum(part.length_mm for part in track), seconds)


def shunting_releases(station: Station, plan: Plan) -> Iterator[Setting]:
    """A destination needs a time of its own if a move runs longer than the general one allows."""
    times = with_figures_to_run_by(station.rulebook).destination_release or ()
    general_s = min(row.seconds for row in times)
    length_of = {name: sum(s.length_mm for s in pieces) for name, pieces in plan.sections.items()}
    runs: dict[tuple[SignalId, int, float], None] = {}
    for route in plan.routes:
        last = route.last_section if route.kind == "shunt" else None
        if last is not None and route.end in station.layout.signals:
            length_mm = min(length_of.get(last, 0), route.length_mm or 0)
            speed_kmh = route.speed_kmh or station.rulebook.routes.shunting_speed
            runs[SignalId(route.end), length_mm, speed_kmh] = None
    longest_s: dict[SignalId, float] = {}
    for name, length_mm, speed_kmh in runs:
        fall = fall_before(station, station.layout.signals[name].spot)
        seconds = length_mm * 0.0036 / speed_kmh + braking_s(station, speed_kmh, fall) / 2
        longest_s[name] = max(longest_s.get(name, 0), up(seconds, 0))
    for name, seconds in longest_s.items():
        if seconds > general_s:
            yield Setting("shunting destination", name, seconds=seconds)


def least_speeds(station: Station, plan: Plan) -> Iterator[Finding]:
    """Releases that would free the overlap of a train which runs at the rulebook's usual speed."""
    with_overlap = {each.signal for each in plan.overlaps.values() if each.kind != "shunt"}
    for row in plan.releases:
        section_mm = sum(piece.length_mm for piece in plan.sections.get(row.occupied, ()))
        if row.signal not in with_overlap or row.seconds <= 0:
            continue
        least_kmh = min(row.length_mm, section_mm) * 0.0036 / row.seconds
        if least_kmh > station.rulebook.defaults.speed:
            message = (
                f"a train that averages less than {math.ceil(least_kmh)} km/h in section "
                f"{row.occupied} is still running when its overlap is released. A detector nearer "
                "the signal mends that"
            )
            yield Finding("note", "release-speed", f"signal {row.signal}", message)


def _run_up(
    station: Station, route: Route, path: Path
) -> tuple[SectionId | None, SectionId, list[_Piece]]:
    """The last point's section, the last section, and the track after the first of them.

    The track is given from the signal backwards.
    """
    sections = station.sections
    backwards = (
        piece
        for link in reversed(path)
        for stretch in reversed(link.stretches)
        for piece in reversed(sections.along(stretch))
    )
    last = route.run_over[-1]
    # The sliver between the signal and a detector just before it counts with the last section.
    pieces: list[_Piece] = []
    for name, part in backwards:
        pieces.append((last, part))
        if name == last:
            break
    of_point = next((sections.of_node(k.ways[-1].node) for k in reversed(path) if k.ways), None)
    if of_point is None or of_point == last:  # then no section is to be cleared first
        return None, last, [*pieces, *takewhile(lambda piece: piece[0] == last, backwards)]
    return of_point, last, [*pieces, *takewhile(lambda piece: piece[0] != of_point, backwards)]


def _stopping_s(station: Station, backwards: Sequence[Stretch]) -> float:
    """From entering this track to standing at its end, for the fastest train, in whole seconds."""
    profile = [piece for part in reversed(backwards) for piece in station.profile(part)]
    seconds = sum(length_mm * 0.0036 / speed_kmh for length_mm, speed_kmh in profile)
    if profile:
        # Braking from v takes v/a, over track that takes half as long at speed.
        fastest_kmh = max(speed_kmh for _, speed_kmh in profile)
        seconds += braking_s(station, fastest_kmh, steepest_fall(station, backwards)) / 2
    return up(seconds, 0)
