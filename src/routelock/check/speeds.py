"""Speed limits, read from the layout apart from the design's reading."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from routelock.layout.ids import Port, Stretch, TrackId
from routelock.layout.model import Layout
from routelock.layout.objects import SectionSetting


class Limit(NamedTuple):
    """A length of track under one speed limit. A point's own limit has no length."""

    length_mm: int
    speed_kmh: float

    @property
    def seconds(self) -> float:
        return self.length_mm / mm_per_s(self.speed_kmh)


def mm_per_s(speed_kmh: float) -> float:
    return speed_kmh * 1_000_000 / 3600


class SpeedLimits:
    """The lowest of the track's speed, its zones, its section's speed and a point's leg speed."""

    def __init__(
        self, layout: Layout, section_of: Callable[[SectionSetting], Iterable[Stretch]]
    ) -> None:
        self.layout = layout
        self._boards: dict[tuple[TrackId, bool], list[tuple[Stretch, float]]] = {}
        self._known: dict[Stretch, tuple[Limit, ...]] = {}
        for zone in layout.speed_zones:
            self._restrict([zone.stretch], zone.value, zone.forward)
        for setting in layout.section_settings:
            if setting.speed_kmh:
                self._restrict(section_of(setting), setting.speed_kmh)
        for node in layout.nodes.values():
            for way in node.passages:
                if way.entry == "tip" and way.speed_kmh:
                    self._restrict(self._up_to_mark(Port(node.id, way.exit)), way.speed_kmh)

    def _restrict(
        self, stretches: Iterable[Stretch], speed_kmh: float, only: bool | None = None
    ) -> None:
        for stretch in stretches:
            for forward in (True, False) if only is None else (only,):
                self._boards.setdefault((stretch.track, forward), []).append((stretch, speed_kmh))

    def _up_to_mark(self, leg: Port) -> Iterator[Stretch]:
        left_mm = self.layout.nodes[leg.node].clearance_mm[leg.name]
        for _, stretch in self.layout.plain_ahead(self.layout.leave(leg)):
            if left_mm > 0:
                yield self.layout.clipped(stretch.start, left_mm)
            left_mm -= stretch.length_mm

    def of_track(self, track: TrackId) -> float:
        return self.layout.tracks[track].speed_kmh or 0

    def along(self, stretch: Stretch) -> tuple[Limit, ...]:
        """In running order."""
        if stretch not in self._known:
            self._known[stretch] = self._read(stretch)
        return self._known[stretch]

    def _read(self, stretch: Stretch) -> tuple[Limit, ...]:
        boards = self._boards.get((stretch.track, stretch.forward), [])
        edges = {stretch.low_mm, stretch.high_mm}
        edges.update(at for b, _ in boards for at in (b.low_mm, b.high_mm) if stretch.holds(at))
        limits = []
        for one_mm, other_mm in pairwise(sorted(edges, reverse=not stretch.forward)):
            middle = (one_mm + other_mm) / 2
            speeds = [speed for board, speed in boards if board.low_mm < middle < board.high_mm]
            speeds.append(self.of_track(stretch.track))
            limits.append(Limit(abs(other_mm - one_mm), min(speeds)))
        return tuple(limits) or (Limit(0, self.of_track(stretch.track)),)
