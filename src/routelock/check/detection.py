"""Where a train that comes towards a level crossing is first detected."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush

from routelock.check.reach import Reach, Reached
from routelock.layout.ids import SectionId, Spot, Stretch
from routelock.layout.objects import LevelCrossing, Signal


@dataclass(frozen=True)
class Detection:
    """One crossing before one signal. Distances run to the road's near edge."""

    sections: tuple[SectionId, ...]  # between the strike-ins and the signal
    first_at_mm: dict[str, int]  # each named detector, and each line end that has none before it
    actual_mm: int | None  # the nearest named detector, if every approach has one


class StrikeInSearch:
    """Walks back from a signal, and stops on each approach at a named strike-in detector."""

    def __init__(
        self, reach: Reach, crossing: LevelCrossing, signal: Signal, to_road_mm: int
    ) -> None:
        self.reach = reach
        self.crossing = crossing
        self.named = [d for d in reach.layout.detectors if d.id in crossing.strike_in]
        self.walked: dict[Spot, Reached] = {}
        self.stopped_at: dict[Spot, str] = {}
        queue = [(to_road_mm, signal.spot.turned())]
        while queue:
            near_mm, back = heappop(queue)
            if back in self.walked:
                continue
            stretch = reach.layout.ahead(back)
            if first := min(self._named_on(stretch), key=lambda pair: pair[0], default=None):
                stretch = reach.layout.clipped(back, first[0])
                self.stopped_at[back] = first[1]
            self.walked[back] = Reached(near_mm, stretch)
            for onward in () if first else reach.onward(back):
                heappush(queue, (self.walked[back].far_mm, onward))

    def _named_on(self, stretch: Stretch) -> Iterator[tuple[int, str]]:
        for detector in self.named:
            if detector.track == stretch.track and stretch.holds(detector.at_mm):
                yield stretch.offset_mm(detector.at_mm), detector.id

    def _inside_the_detectors(self) -> set[Spot]:
        """The track that a train runs over after it has passed a named detector."""
        inside = set(self.stopped_at)
        while fresh := {
            back
            for back in self.walked.keys() - inside
            if not inside.isdisjoint(self.reach.onward(back))
        }:
            inside |= fresh
        return inside

    def detection(self, required_mm: int, ways: Sequence[Sequence[Stretch]]) -> Detection:
        """Each of `ways` runs from the signal to the middle of the road."""
        named_mm: dict[str, int] = {}
        for back, name in self.stopped_at.items():
            named_mm.setdefault(f"detector {name}", self.walked[back].far_mm)
        if not named_mm and (late_mm := self._past_the_signal(ways)):
            return Detection((), late_mm, min(late_mm.values()))
        # An approach with no named detector reaches as far as required, or as any other does.
        reach_mm = max([required_mm, *named_mm.values()])
        inside = self._inside_the_detectors()
        sections: list[SectionId] = []
        edges_mm = {}
        for back, reached in self.walked.items():
            stretch = reached.stretch
            if back not in inside:
                stretch = self.reach.layout.clipped(back, max(reach_mm - reached.near_mm, 0))
                if (node := self.reach.node_ahead(back)).type == "line":
                    edges_mm[f"line end {node.id}"] = reached.far_mm
            sections += [name for name, _ in self.reach.ground.sections(stretch)]
        actual_mm = None if edges_mm else min(named_mm.values(), default=None)
        return Detection(tuple(dict.fromkeys(sections)), named_mm | edges_mm, actual_mm)

    def reversals_mm(self) -> Iterator[int]:
        """Where a train can come in from the side, short of a named detector, and turn back."""
        for back, reached in self.walked.items():
            if back not in self.stopped_at:
                _, own = self.reach.layout.port_ahead(back)
                node = self.reach.node_ahead(back)
                if any(own not in (way.entry, way.exit) for way in node.passages):
                    yield reached.far_mm

    def _past_the_signal(self, ways: Sequence[Sequence[Stretch]]) -> dict[str, int]:
        found: dict[str, int] = {}
        for way in ways:
            beyond_mm = -self.crossing.half_length_mm
            for stretch in reversed(way):
                beyond_mm += stretch.length_mm
                for offset_mm, name in self._named_on(stretch):
                    place, distance_mm = f"detector {name}", max(beyond_mm - offset_mm, 0)
                    found[place] = min(distance_mm, found.get(place, distance_mm))
        return found
