"""Warnings of signals that tell a driver too late, or tell of the wrong signal."""

import math
from collections.abc import Iterator, Sequence

from routelock.base.findings import Finding, assumed, some
from routelock.base.units import metres
from routelock.design.aspects.braking import braking_distance_m
from routelock.design.aspects.ways import distants_of
from routelock.design.behind import approach_kmh, open_to_the_line
from routelock.design.station import Station
from routelock.design.stopping import steepest_fall
from routelock.layout.ids import SignalId, Spot, TrackId
from routelock.layout.objects import Signal
from routelock.plan.dependencies import Aspect
from routelock.plan.model import Route
from routelock.rulebook.load import brakes_of


def _speed_kmh(word: str) -> float:
    return math.inf if word == "max" else 0 if word == "stop" else float(word)


def short_spacings(
    station: Station, routes: Sequence[Route], aspects: Sequence[Aspect]
) -> Iterator[Finding]:
    """Each signal from which a train cannot brake to the speed that it announces.

    A row with a braking distance of its own has had its speed lowered to fit, and is passed over.
    """
    tracks_of = {route.id: route.tracks for route in routes}
    worst: dict[tuple[SignalId, str], tuple[float, str]] = {}
    for row in aspects:
        proceeds = row.shows not in ("", "stop") and row.next_shows != "unknown"
        if not proceeds or row.braking_mm is not None:
            continue
        spot = station.layout.signals[row.signal].spot
        from_kmh = min(_speed_kmh(row.shows), approach_kmh(station, spot))
        to_kmh = _speed_kmh(row.announces)
        if from_kmh <= to_kmh:
            continue
        tracks = {track for name in row.routes for track in tracks_of[name]}
        fall = _fall_ahead(station, spot, row.distance_mm, tracks)
        needed_m = braking_distance_m(brakes_of(station.rulebook), from_kmh, to_kmh, fall)
        lacking_m = needed_m - row.distance_mm / 1000
        key = row.signal, row.next_signal
        if lacking_m > worst.get(key, (0, ""))[0]:
            message = (
                f"from {from_kmh:g} km/h to {row.announces} at {row.next_signal} a train needs "
                f"{needed_m:g} m, and has {metres(row.distance_mm)} m. "
                "Move the signals apart, or lower the speed"
            )
            worst[key] = lacking_m, message
    for (name, _), (_, message) in worst.items():
        yield Finding("warning", "short-braking", f"signal {name}", message)


def _fall_ahead(station: Station, spot: Spot, length_mm: int, tracks: set[TrackId]) -> float:
    """Over these tracks, or over any if none is given."""
    ahead = station.layout.reach(spot, length_mm, lambda _, on: not tracks or on.track in tracks)
    return steepest_fall(station, (stretch for _, stretch in ahead))


def unfit_aspects(
    station: Station, routes: Sequence[Route], aspects: Sequence[Aspect]
) -> Iterator[Finding]:
    """Read from the printed rows: routes with no proceed aspect, or with none that is so slow."""
    speeds = {route.id: route.speed_kmh or math.inf for route in routes}
    for row in (row for row in aspects if row.routes):
        limit_kmh = min(speeds[name] for name in row.routes)
        before_kmh = approach_kmh(station, station.layout.signals[row.signal].spot)
        if row.shows == "stop" or limit_kmh < min(_speed_kmh(row.shows), before_kmh):
            message = f"it allows {limit_kmh:g} km/h, and its signal shows {row.shows}"
            yield Finding("warning", "aspect", f"route {row.routes[0]}", message)


def misleading_distants(station: Station) -> Iterator[Finding]:
    """A distant or a repeater must announce the very next main signal, however the points lie."""
    for kind in ("distant", "repeater"):
        for distant in distants_of(station, kind):
            signal, subject = distant.signal, f"signal {distant.signal.id}"
            if distant.main is None and signal.announces:
                message = (
                    f"no train from it comes to a main signal {signal.announces} that faces the "
                    "same way. Correct 'announces', or 'facing'"
                )
                yield Finding("warning", "wrong-distant", subject, message)
            elif distant.main is None:
                message = (
                    "no main signal follows it on plain track, so no table holds it. Name one "
                    "with 'announces'"
                )
                yield Finding("note", "wrong-distant", subject, message)
            elif others := [end for end in _next_stops(station, signal) if end != distant.main]:
                message = (
                    f"it announces {distant.main}, but a train from it can come to "
                    f"{some(others)} instead. Move it, or correct 'announces'"
                )
                yield Finding("warning", "wrong-distant", subject, message)


def _next_stops(station: Station, distant: Signal) -> list[str]:
    """The first visible signal for trains on each way ahead, or the buffer if it has none."""
    layout, found = station.layout, dict[str, None]()
    pending = [distant.spot]
    for spot in pending:
        signals = [
            signal.id
            for _, signal in layout.signals_along(layout.ahead(spot))
            if signal.spot.forward == spot.forward
            and signal.id in station.stops["train"]
            and signal.type != "virtual"
        ]
        node = layout.nodes[layout.port_ahead(spot).node]
        if signals:
            found[signals[0]] = None
        elif node.type == "buffer" and node.id in station.ends["train"]:
            found[node.id] = None
        else:
            onward = (on for _, on in layout.ways_on(spot) if on not in pending)
            pending += [on for on in onward if not layout.tracks[on.track].shunting_only]
    return list(found)


def assumed_distants(station: Station, aspects: Sequence[Aspect]) -> Iterator[Finding]:
    """Where no rule check asks for the distants of the first signals from the line."""
    rules = station.rulebook.aspects
    if rules is None or rules.requirements:
        return
    announced = {row.next_signal for row in aspects if row.shows}
    first = [
        name
        for name in dict.fromkeys(row.signal for row in aspects if row.routes)
        if name not in announced and open_to_the_line(station, station.layout.signals[name].spot)
    ]
    if first:
        yield assumed("distants", f"one at braking distance before {some(first)}")
