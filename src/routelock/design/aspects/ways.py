"""The ways from one visible signal to the next, and the distants that stand on them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from routelock.design.network import Path
from routelock.design.station import Station
from routelock.layout.ids import SignalId, Stretch
from routelock.layout.model import Layout
from routelock.layout.objects import Signal
from routelock.plan.model import Route

MOST_JOINED = 100_000  # rows of routes past virtual signals; they multiply
_DISTANT_REACH_MM = 10_000_000


@dataclass(frozen=True, eq=False)
class Way:
    layout: Layout
    routes: tuple[Route, ...]  # several, where virtual signals stand in between
    path: Path

    @cached_property
    def stretches(self) -> list[Stretch]:
        return [stretch for link in self.path for stretch in link.stretches]

    @cached_property
    def length_mm(self) -> int:
        return sum(link.length_mm for link in self.path)

    @cached_property
    def points_kmh(self) -> float:
        return min((w.speed_kmh or math.inf for k in self.path for w in k.ways), default=math.inf)

    @cached_property
    def limit_kmh(self) -> float:
        """The lowest speed limit of any kind: of its points, tracks, zones and sections."""
        return min(link.speed_kmh for link in self.path)

    @cached_property
    def line_kmh(self) -> float:
        return max(self.layout.tracks[stretch.track].speed_kmh or 0 for stretch in self.stretches)

    @cached_property
    def gradient(self) -> float:
        """That of the piece that falls most, which is on the safe side of any mean."""
        pieces = (piece for s in self.stretches for piece in self.layout.gradients_along(s))
        return min((gradient or 0 for _, gradient in pieces), default=0)

    def passes(self, signal: Signal) -> bool:
        track, at_mm, forward = signal.spot
        return any(
            (s.track, s.forward) == (track, forward) and s.holds(at_mm) for s in self.stretches
        )


def ways_of(layout: Layout, routes: Sequence[Route], paths: Sequence[Path]) -> list[Way] | None:
    """None if there are too many."""
    starting: dict[str, list[Way]] = {}
    for route, path in zip(routes, paths, strict=True):
        if route.kind == "train":
            starting.setdefault(route.start, []).append(Way(layout, (route,), path))
    virtual = {name for name in starting if layout.signals[SignalId(name)].type == "virtual"}
    pending = [way for name, ways in starting.items() if name not in virtual for way in ways]
    for way in pending:
        if len(pending) > len(routes) + MOST_JOINED:
            return None
        end = way.routes[-1].end
        if end in virtual and all(route.start != end for route in way.routes):
            pending += [
                Way(layout, way.routes + on.routes, way.path + on.path) for on in starting[end]
            ]
    return [way for way in pending if way.routes[-1].end not in virtual]


@dataclass(frozen=True)
class Distant:
    signal: Signal
    main: SignalId | None  # None: it is not clear which signal it announces
    distance_mm: int = 0
    line_kmh: float = 0


def distants_of(station: Station, kind: str) -> Iterator[Distant]:
    """One that names no signal announces the next main signal, unless points come first."""
    layout = station.layout
    for distant in (signal for signal in layout.signals.values() if signal.type == kind):
        ahead = (
            layout.reach(distant.spot, _DISTANT_REACH_MM)
            if distant.announces
            else list(layout.plain_ahead(distant.spot))
        )
        found = [
            (distance_mm + stretch.offset_mm(signal.spot.at_mm), signal.id)
            for distance_mm, stretch in ahead
            for signal in layout.signals_on[stretch.track]
            if signal.spot.forward == stretch.forward
            and stretch.holds(signal.spot.at_mm)
            and signal.id in station.stops["train"]
            and signal.type != "virtual"
            and distant.announces in (None, signal.id)
        ]
        distance_mm, main = min(found) if found else (0, None)
        speeds = (layout.tracks[s.track].speed_kmh or 0 for at, s in ahead if at <= distance_mm)
        yield Distant(distant, main, distance_mm, max(speeds))
