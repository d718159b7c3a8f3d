"""Warnings of level crossings that a train can reach before the road is clear."""

from collections.abc import Collection, Iterator

from routelock.base.findings import Finding, some
from routelock.base.units import metres
from routelock.design.behind import meets_a_signal, open_to_the_line
from routelock.design.crossings.detection import Detection
from routelock.design.station import Station
from routelock.layout.ids import Spot
from routelock.layout.objects import LevelCrossing
from routelock.plan.dependencies import Crossing, StrikeIn


def _warning(rule: str, crossing: str, message: str) -> Finding:
    return Finding("warning", rule, f"level crossing {crossing}", message)


def short_warning(row: StrikeIn, timed: Crossing, detection: Detection) -> Iterator[Finding]:
    """A strike-in that lies nearer than the row's own figures allow."""
    if row.required_mm is None:
        return
    needed_mm = min(row.clearing_mm + row.junction_mm, row.required_mm)
    needed_s = (timed.warning_time or 0) + (timed.changeover or 0)
    if row.mode == "supervised" and (row.signalling_mm or 0) > row.clearing_mm:
        needed_s = max(needed_s, row.required_mm * 0.0036 / row.speed_kmh)
    if row.mode == "supervised":
        needed_mm = row.required_mm
    places = [
        (f"detector {name}", distance_mm, "Move the detector out")
        for name, distance_mm in detection.named_mm.items()
    ]
    places += [
        (f"line end {name}", distance_mm, "Extend the layout")
        for name, distance_mm in detection.edges_mm.items()
    ]
    for place, distance_mm, mend in places:
        if distance_mm < needed_mm:
            seconds = distance_mm * 0.0036 / row.speed_kmh
            message = (
                f"a train towards signal {row.signal} is first detected at {place}, "
                f"{metres(distance_mm)} m ({seconds:.1f} s) before the road, where "
                f"{metres(needed_mm)} m ({needed_s:.1f} s) are needed. "
                f"{mend}, lower the speed, or choose the rigid mode"
            )
            yield _warning("short-warning", row.crossing, message)


def misplaced_detectors(row: StrikeIn, detection: Detection) -> Iterator[Finding]:
    """For a crossing that names its strike-ins: where they do not do what the layout says."""
    if row.required_mm is None:
        return
    for name in detection.past_signal:
        message = (
            f"its strike-in detector {name} lies past signal {row.signal}, so the sections "
            "before the signal start it. Name a detector before the signal"
        )
        yield _warning("level-crossing", row.crossing, message)
    if detection.unnamed:
        tracks = dict.fromkeys(spot.track for spot in detection.unnamed)
        message = (
            f"no strike-in detector is named for trains from track {some(tracks)} towards signal "
            f"{row.signal}, so whole sections start it. Name one on each approach"
        )
        yield _warning("level-crossing", row.crossing, message)


def unused_detectors(crossing: LevelCrossing, used: Collection[str]) -> Iterator[Finding]:
    for name in crossing.strike_in:
        if name not in used:
            message = (
                f"its strike-in detector {name} starts nothing: it is not the first named one "
                "before any signal that protects the crossing"
            )
            yield _warning("level-crossing", crossing.id, message)


def unprotected(station: Station, run_over: Collection[Spot]) -> Iterator[Finding]:
    """Only a route shuts a crossing. `run_over` are the places of crossings that routes pass."""
    layout = station.layout
    for crossing in layout.level_crossings:
        for track, at_mm in crossing.places:
            spots = Spot(track, at_mm, True), Spot(track, at_mm, False)
            from_the_line = (
                open_to_the_line(station, spot) and meets_a_signal(station, spot) for spot in spots
            )
            if not any(spot in run_over for spot in spots):
                message = (
                    f"no route runs over it on track {track}, so nothing shuts it for a train. "
                    "Put a signal before it"
                )
                yield _warning("short-warning", crossing.id, message)
            elif any(from_the_line):
                message = (
                    f"a train from the line reaches it on track {track} before any signal, so "
                    "no route shuts it for that train. Put a signal before it"
                )
                yield _warning("short-warning", crossing.id, message)
