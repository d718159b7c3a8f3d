"""Overlaps and routes that curl back on to their own train, as on a balloon loop."""

from collections.abc import Iterator, Mapping, Sequence

from routelock.base.findings import Finding
from routelock.design.network import Link, Path
from routelock.design.station import Station, beside
from routelock.layout.ids import Port, Spot, Stretch, TrackId, opposite
from routelock.layout.nodes import Passage
from routelock.plan.model import Overlap, Route


def own_tails_of(
    station: Station,
    routes: Sequence[Route],
    paths: Sequence[Path],
    overlaps: Mapping[str, Overlap],
) -> Iterator[Finding]:
    """The overlap is proved vacant before the train comes, so no check sees its own tail there."""
    overruns: dict[str, _Overrun] = {}
    holds_mm: dict[str, int] = {}
    for route, path in zip(routes, paths, strict=True):
        for name in route.overlap_ids if route.kind == "train" else ():
            if name not in overruns:
                overruns[name] = _Overrun(station, overlaps[name])
            if (clear_mm := overruns[name].clear_before_mm(path)) is not None:
                holds_mm[route.end] = min(clear_mm, holds_mm.get(route.end, clear_mm))
    for signal, length_mm in holds_mm.items():
        message = (
            "its overlap lies on or fouls its own approach: a train longer than "
            f"{length_mm // 1000} m that overruns it can meet its own tail. "
            "Admit no longer train, or move the signal back"
        )
        yield Finding("warning", "own-tail", f"signal {signal}", message)


def self_crossings_of(
    station: Station, routes: Sequence[Route], paths: Sequence[Path]
) -> Iterator[Finding]:
    """A route that comes back to a node by the leg beside, as over a diamond, can meet its tail."""
    for route, path in zip(routes, paths, strict=True):
        if route.kind != "train":
            continue
        touched = {leg for link in path for leg in link.legs_touched}
        if any(beside(leg) in touched for leg in touched):
            message = (
                "it crosses or fouls its own track: a train longer than "
                f"{_loop_mm(station, path) // 1000} m can meet its own tail. Admit no longer train"
            )
            yield Finding("warning", "own-tail", f"route {route.id}", message)


def _loop_mm(station: Station, path: Path) -> int:
    """The least run from leaving one leg's clearance zone to entering the zone beside it."""
    left_at_mm: dict[Port, int] = {}
    loops_mm, run_mm = [], 0
    for stretch in (stretch for link in path for stretch in link.stretches):
        visits = []
        for piece in station.zones_along(stretch):
            ends = piece.stretch.low_mm, piece.stretch.high_mm
            enters_mm, leaves_mm = sorted(map(stretch.offset_mm, ends))
            visits.append((max(enters_mm, 0), min(leaves_mm, stretch.length_mm), piece.leg))
        for enters_mm, leaves_mm, leg in sorted(visits):
            if beside(leg) in left_at_mm:
                loops_mm.append(max(0, run_mm + enters_mm - left_at_mm[beside(leg)]))
            left_at_mm[leg] = run_mm + leaves_mm
        run_mm += stretch.length_mm
    return min(loops_mm, default=0)


class _Overrun:
    """The track that a train can run on or foul within one overlap."""

    def __init__(self, station: Station, overlap: Overlap) -> None:
        layout = station.layout

        def is_open(way: Passage, _: Spot) -> bool:
            return way.facing is None or opposite(way.facing) not in overlap.points.items()

        reached = layout.reach(layout.signals[overlap.signal].spot, overlap.length_mm, is_open)
        run_on = [stretch for _, stretch in reached]
        legs = station.legs_touched(run_on, ())
        fouled = [piece.stretch for leg in legs for piece in station.zones[beside(leg)]]
        self._on_track: dict[TrackId, list[Stretch]] = {}
        for stretch in (*run_on, *fouled):
            self._on_track.setdefault(stretch.track, []).append(stretch)
        self._of_link: dict[Link, int | None] = {}

    def clear_before_mm(self, path: Path) -> int | None:
        """How much of a route, back from its end, is out of reach. None if all of it is."""
        behind_mm = 0
        for link in reversed(path):
            if link not in self._of_link:
                self._of_link[link] = self._clear_mm(link)
            if (clear_mm := self._of_link[link]) is not None:
                return behind_mm + clear_mm
            behind_mm += link.length_mm
        return None

    def _clear_mm(self, link: Link) -> int | None:
        behind_mm = 0
        for stretch in reversed(link.stretches):
            back = stretch.turned()
            met = [
                max(0, min(back.offset_mm(other.low_mm), back.offset_mm(other.high_mm)))
                for other in self._on_track.get(stretch.track, ())
                if other.shares_track_with(stretch)
            ]
            if met:
                return behind_mm + min(met)
            behind_mm += stretch.length_mm
        return None
