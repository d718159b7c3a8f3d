"""What lies within a distance of a place, however the points lie."""

from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from routelock.base.units import to_mm
from routelock.check.braking import braking_mm
from routelock.check.ground import Ground
from routelock.layout.ids import Port, SectionId, Spot, Stretch
from routelock.layout.nodes import Node
from routelock.layout.objects import Signal
from routelock.rulebook.load import brakes_of

ANY_DISTANCE_MM = 10**12
_DISTANT_REACH_MM = 10_000_000  # a signal farther ahead than this is not the one announced
_SPEED_REACH_MM = 1_000_000  # the line speed at a signal is the highest within this before it


class Reached(NamedTuple):
    """Track that a search has come to, and how far off it begins and ends."""

    near_mm: int
    stretch: Stretch

    @property
    def far_mm(self) -> int:
        return self.near_mm + self.stretch.length_mm


class Reach:
    """Looks ahead of a place. To look in rear of a signal, turn its place round."""

    def __init__(self, ground: Ground) -> None:
        self.ground = ground
        self.layout = ground.layout
        self._line_kmh: dict[tuple[Spot, int], float] = {}

    def track(self, start: Spot, length_mm: int, for_trains: bool = False) -> Iterator[Reached]:
        """Nearest first, each piece by the shortest way to it."""
        layout, done, queue = self.layout, set(), [(0, start)]
        while queue:
            near_mm, spot = heappop(queue)
            if spot not in done:
                done.add(spot)
                reached = Reached(near_mm, layout.clipped(spot, length_mm - near_mm))
                yield reached
                for onward in self.onward(spot, for_trains) if reached.far_mm < length_mm else ():
                    heappush(queue, (reached.far_mm, onward))

    def onward(self, on: Spot | Stretch, for_trains: bool = False) -> list[Spot]:
        tracks = self.layout.tracks
        spots = [spot for _, spot in self.layout.ways_on(on)]
        return [s for s in spots if not tracks[s.track].shunting_only] if for_trains else spots

    def node_ahead(self, on: Spot | Stretch) -> Node:
        return self.layout.nodes[self.layout.port_ahead(on).node]

    def parts(self, stretch: Stretch) -> Iterator[tuple[SectionId, Stretch]]:
        """Each section on a stretch with its share, in running order."""
        spot = stretch.start
        for name, length_mm in self.ground.sections(stretch):
            share = self.layout.clipped(spot, length_mm)
            yield name, share
            spot = share.end

    def sections(self, start: Spot, length_mm: int) -> list[SectionId]:
        reached = self.track(start, length_mm)
        return list(dict.fromkeys(n for _, s in reached for n, _ in self.ground.sections(s)))

    def passes_the_edge(self, start: Spot, length_mm: int, for_trains: bool = False) -> bool:
        return any(
            reached.far_mm < length_mm and self.node_ahead(reached.stretch).type == "line"
            for reached in self.track(start, length_mm, for_trains)
        )

    def train_signals(self, stretch: Stretch) -> list[Signal]:
        """Those that govern a train which runs over the stretch."""
        return [
            signal
            for signal in self.layout.signals_on[stretch.track]
            if signal.spot.forward == stretch.forward
            and stretch.holds(signal.spot.at_mm)
            and self.ground.governs(signal, "train")
        ]

    def comes_unsignalled_from_the_line(self, place: Spot) -> bool:
        """Whether a train can get to a place from a line end, and pass no signal on the way."""
        done, pending = set(), [place.turned()]
        while pending:
            back = pending.pop()
            if back in done or self.layout.tracks[back.track].shunting_only:
                continue
            done.add(back)
            signals = self.train_signals(self.layout.ahead(back).turned())
            if all(signal.spot == place for signal in signals):
                if self.node_ahead(back).type == "line":
                    return True
                pending += self.onward(back)
        return False

    def runs_in(self) -> Iterator[tuple[str, Signal, list[Stretch]]]:
        """Each line end, the first signal that stops trains, and the plain track up to it."""
        layout = self.layout
        for node in (node for node in layout.nodes.values() if node.type == "line"):
            run: list[Stretch] = []
            for _, stretch in layout.plain_ahead(layout.leave(Port(node.id, ""))):
                stops = {stretch.offset_mm(s.spot.at_mm): s for s in self.train_signals(stretch)}
                run.append(layout.clipped(stretch.start, min(stops, default=stretch.length_mm)))
                if stops:
                    yield node.id, stops[min(stops)], run
                    break

    def berth(self, signal: Signal) -> SectionId | None:
        """Where a train waits at a signal. The signal's detector may lie a little before it."""
        near = self.sections(signal.spot.turned(), self.ground.tolerance_mm(before=True) + 1)
        return near[-1] if near else None

    def line_kmh(self, signal: Signal, length_mm: int = _SPEED_REACH_MM) -> float:
        """The highest speed limit on the way up to a signal."""
        key = signal.spot, length_mm
        if key not in self._line_kmh:
            self._line_kmh[key] = max(
                limit.speed_kmh
                for _, stretch in self.track(signal.spot.turned(), length_mm)
                for limit in self.ground.speeds.along(stretch.turned())
            )
        return self._line_kmh[key]

    def stopping_mm(self, signal: Signal) -> int:
        """What the fastest train needs to stop at a signal."""
        brakes, speed_kmh = brakes_of(self.ground.rulebook), self.line_kmh(signal)
        needed_mm = braking_mm(brakes, speed_kmh, 0, self.fall_before(signal))
        return ANY_DISTANCE_MM if needed_mm is None else needed_mm

    def fall_before(self, signal: Signal) -> float:
        behind = self.track(signal.spot.turned(), _SPEED_REACH_MM)
        return min(0, self.ground.gradients.lowest(stretch.turned() for _, stretch in behind))

    def sight_mm(self, signal: Signal) -> int:
        """From how far the rulebook wants a signal to be seen."""
        rules = self.ground.rulebook.sighting
        if rules is None:
            return 0
        fixed_m = {
            "distant": rules.distant,
            "repeater": rules.distant,
            "shunting": rules.shunting,
            "shunt_limit": rules.shunting,
        }
        if signal.type in fixed_m:
            return to_mm(fixed_m[signal.type])
        return to_mm(max(rules.least, rules.per_speed * self.line_kmh(signal) / 3))

    def main_of(self, distant: Signal) -> tuple[Signal, int] | None:
        """The signal that a distant or a repeater announces, and how far ahead that stands."""
        ahead: Iterable[tuple[int, Stretch]] = self.layout.plain_ahead(distant.spot)
        if distant.announces:
            ahead = self.track(distant.spot, _DISTANT_REACH_MM)
        found = [
            (near_mm + stretch.offset_mm(signal.spot.at_mm), signal.id)
            for near_mm, stretch in ahead
            for signal in self.train_signals(stretch)
            if signal.type != "virtual" and distant.announces in (None, signal.id)
        ]
        if not found:
            return None
        distance_mm, name = min(found)
        return self.layout.signals[name], distance_mm
