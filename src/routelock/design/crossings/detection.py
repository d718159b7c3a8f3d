"""Where a train that comes towards a level crossing is first detected."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from heapq import heappop, heappush

from routelock.design.station import Station
from routelock.layout.ids import SectionId, Spot, Stretch
from routelock.layout.objects import Detector, LevelCrossing


@dataclass(frozen=True)
class Detection:
    """The strike-ins of one crossing before one signal. Distances run to the road's near edge."""

    sections: tuple[SectionId, ...]  # between the strike-ins and the signal, nearest first
    named_mm: dict[str, int]  # the named detectors that start the crossing
    unnamed: tuple[Spot, ...]  # the outer end of each approach that has none
    edges_mm: dict[str, int]  # the line ends that cut such an approach short
    past_signal: tuple[str, ...]  # named detectors between the signal and the road
    side_entry_mm: int | None = None  # the nearest place where a train can come in and reverse

    @property
    def actual_mm(self) -> int | None:
        """The nearest named strike-in, if every approach has one."""
        return None if self.unnamed else min(self.named_mm.values(), default=None)


class Approaches:
    """The track before one signal, however the points lie, as far as the named strike-ins."""

    def __init__(
        self,
        station: Station,
        crossing: LevelCrossing,
        signal: Spot,
        ways: Collection[tuple[Stretch, ...]],
    ) -> None:
        """Each of `ways` runs from the signal to the middle of the road."""
        self.station = station
        self.layout = station.layout
        self.named = [d for d in self.layout.detectors if d.id in crossing.strike_in]
        self.half_road_mm = crossing.half_length_mm
        to_middle_mm = min(sum(stretch.length_mm for stretch in way) for way in ways)
        self.named_mm: dict[str, int] = {}
        self._walked: dict[Spot, tuple[int, Stretch]] = {}  # each piece, with its distance
        self._at_detector: set[Spot] = set()
        self._walk(signal.turned(), max(to_middle_mm - self.half_road_mm, 0))
        self._to_detector = self._leading_to_a_detector()
        self.past_signal_mm = self._past_signal(ways)

    def _named_on(self, stretch: Stretch) -> list[Detector]:
        held = (d for d in self.named if d.track == stretch.track and stretch.holds(d.at_mm))
        return sorted(held, key=lambda detector: stretch.offset_mm(detector.at_mm))

    def _walk(self, start: Spot, start_mm: int) -> None:
        queue = [(start_mm, start)]
        while queue:
            distance_mm, back = heappop(queue)
            if back in self._walked:
                continue
            stretch = self.layout.ahead(back)
            if here := self._named_on(stretch):
                stretch = Stretch.between(back, here[0].at_mm)
                self.named_mm.setdefault(here[0].id, distance_mm + stretch.length_mm)
                self._at_detector.add(back)
            else:
                for _, onward in self.layout.ways_on(back):
                    heappush(queue, (distance_mm + stretch.length_mm, onward))
            self._walked[back] = distance_mm, stretch

    def _leading_to_a_detector(self) -> set[Spot]:
        nearer: dict[Spot, list[Spot]] = {}
        for back in self._walked.keys() - self._at_detector:
            for _, onward in self.layout.ways_on(back):
                nearer.setdefault(onward, []).append(back)
        found = set(self._at_detector)
        pending = list(found)
        while pending:
            fresh = set(nearer.get(pending.pop(), ())) - found
            found |= fresh
            pending += fresh
        return found

    def _past_signal(self, ways: Iterable[tuple[Stretch, ...]]) -> dict[str, int]:
        found: dict[str, int] = {}
        for way in ways:
            to_road_mm = sum(stretch.length_mm for stretch in way) - self.half_road_mm
            for stretch in way:
                for detector in self._named_on(stretch):
                    distance_mm = max(to_road_mm - stretch.offset_mm(detector.at_mm), 0)
                    if detector.id not in self.named_mm:
                        found[detector.id] = min(distance_mm, found.get(detector.id, distance_mm))
                to_road_mm -= stretch.length_mm
        return found

    def detection(self, required_mm: int) -> Detection:
        """An approach with no named detector reaches as far as required, or as any other does."""
        past_signal = tuple(self.past_signal_mm)
        if past_signal and not self.named_mm:
            return Detection((), self.past_signal_mm, (), {}, past_signal)
        reach_mm = max([required_mm, *self.named_mm.values()])
        stretches: list[Stretch] = []
        unnamed: list[Spot] = []
        edges_mm: dict[str, int] = {}
        for back, (distance_mm, stretch) in self._walked.items():
            if back in self._to_detector:
                stretches.append(stretch)
                continue
            end_mm = distance_mm + stretch.length_mm
            if distance_mm < reach_mm:
                stretches.append(self.layout.clipped(back, reach_mm - distance_mm))
            node = self.layout.nodes[self.layout.port_ahead(back).node]
            if node.type == "line":
                unnamed.append(stretch.end)
                if end_mm < required_mm:
                    edges_mm[node.id] = end_mm
        along = self.station.sections.along
        sections = dict.fromkeys(name for stretch in stretches for name, _ in along(stretch))
        return Detection(
            tuple(sections), self.named_mm, tuple(unnamed), edges_mm, past_signal, self._side_mm()
        )

    def _side_mm(self) -> int | None:
        """To the nearest node with a track that is no way to the signal but by reversing."""
        found = []
        for back, (distance_mm, stretch) in self._walked.items():
            node = self.layout.nodes[self.layout.port_ahead(back).node]
            other_ports = len(node.ports) - 1
            if back not in self._at_detector and len(self.layout.ways_on(back)) < other_ports:
                found.append(distance_mm + stretch.length_mm)
        return min(found, default=None)
