"""The measures by which variants are ranked."""

from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from typing import Any

from routelock.base.bits import members, union
from routelock.design.network import Link, Network, Path
from routelock.design.routes.variants import State, Variants
from routelock.layout.ids import SectionId


def corrected_speeds(limits_kmh: Sequence[float]) -> list[float]:
    """Level the peaks: a train cannot speed up between two nearby restrictions."""
    from_start = accumulate(limits_kmh, min)
    from_end = reversed(list(accumulate(reversed(limits_kmh), min)))
    return list(map(max, from_start, from_end))


def lowest_speed_kmh(path: Path) -> float:
    return min([link.speed_kmh for link in path])


def running_time_s(path: Path) -> float:
    pieces = list(chain.from_iterable([link.profile for link in path]))
    # Summed by speed, so that equal paths come out exactly equal.
    length_at: dict[float, int] = {}
    for (length_mm, _), speed in zip(pieces, corrected_speeds([v for _, v in pieces]), strict=True):
        length_at[speed] = length_at.get(speed, 0) + length_mm
    return round(sum(length_mm * 0.0036 / speed for speed, length_mm in length_at.items()), 6)


def straight_run(path: Path) -> float:
    """Points and crossings passed since the last diverging one."""
    ways = (way for link in reversed(path) for way in reversed(link.ways))
    return next((count for count, way in enumerate(ways) if not way.straight), float("inf"))


def left_turns(path: Path) -> list[bool]:
    """Sorts the right-hand branch first."""
    return [link.choice[1] == "left" for link in path if link.tail.role == "facing"]


class ExclusionCounter:
    """How many variants share a section with a path: all of them, less those that avoid it.

    Both counts are passes over the graph of variants, within the areas that the path touches.
    """

    def __init__(self, network: Network, kinds: Iterable[Variants]) -> None:
        station = network.station
        self.weights = station.rulebook.ranking.weights
        bit = {name: 1 << index for index, name in enumerate(station.sections.pieces)}
        self._sections = {
            link: union(bit[s] for s in _claimed(network, link)) for link in network.links
        }
        self._lengths_m = [
            sum(piece.length_mm for piece in pieces) / 1000
            for pieces in station.sections.pieces.values()
        ]
        self._areas = [area for variants in kinds for area in self._split(variants)]

    def _split(self, variants: Variants) -> list["_Area"]:
        """States that no route joins are counted apart, so that cost stays local."""
        leader: dict[State, State] = {}

        def find(state: State) -> State:
            while leader.setdefault(state, state) is not state:
                leader[state] = leader[leader[state]]
                state = leader[state]
            return state

        for state in variants.order:
            for _, onward in state.out:
                leader[find(onward)] = find(state)
        groups: dict[State, list[State]] = {}
        for state in variants.order:
            groups.setdefault(find(state), []).append(state)
        starts = set(variants.starts.values())
        weight = self.weights.shunting if variants.kind == "shunt" else 1
        return [_Area(states, starts, self._sections, weight) for states in groups.values()]

    def count(self, paths: Sequence[Path]) -> list[float]:
        claimed = [union(self._sections[link] for link in path) for path in paths]
        totals = [0.0] * len(paths)
        anywhere = union(claimed)
        for area in self._areas:
            if area.sections & anywhere:
                if self.weights.shared_length:
                    counts = [self._shared_length(area, sections) for sections in claimed]
                else:
                    counts = area.excluded(claimed, self.weights.straight)
                totals = [t + area.weight * c for t, c in zip(totals, counts, strict=True)]
        return totals

    def _shared_length(self, area: "_Area", sections: int) -> float:
        return sum(
            self._lengths_m[index] * count
            for index, count in area.through_each(self.weights.straight).items()
            if sections >> index & 1
        )


def _claimed(network: Network, link: Link) -> Sequence[SectionId]:
    """The sections of a link, less the slivers at its signals."""
    station, sections = network.station, link.sections
    if link.tail.role == "signal" and link.tail.name in station.sliver_beyond:
        sections = sections[1:]
    if link.head.role == "signal" and link.head.name in station.sliver_before:
        sections = sections[:-1]
    return sections


class _Area:
    def __init__(
        self, states: list[State], starts: set[State], sections: dict[Link, int], weight: float
    ) -> None:
        number = {state: index for index, state in enumerate(states)}
        self.weight = weight
        self.starts = [number[state] for state in states if state in starts]
        self.steps = [
            [
                (sections[link], number[onward], all(w.straight for w in link.ways))
                for link, onward in s.out
            ]
            for s in states
        ]
        self.ends = [int(state.is_end) for state in states]
        self.sections = union(step[0] for steps in self.steps for step in steps)
        self.all = self._avoiding(0, False)
        self.all_straight = self._avoiding(0, True)
        self._through: dict[int, float] | None = None

    def _avoiding(self, claimed: int, straight_only: bool) -> int:
        ways: list[int] = []
        for steps, ends in zip(self.steps, self.ends, strict=True):
            count = ends
            for sections, onward, straight in steps:
                if not sections & claimed and (straight or not straight_only):
                    count += ways[onward]
            ways.append(count)
        return sum(ways[start] for start in self.starts)

    def excluded(self, claimed: Sequence[int], straight_weight: float) -> list[float]:
        counts: list[float] = [self.all - left for left in self._avoiding_each(claimed)]
        if straight_weight != 1:
            for index, sections in enumerate(claimed):
                straight = self.all_straight - self._avoiding(sections, True)
                counts[index] += (straight_weight - 1) * straight
        return counts

    def _avoiding_each(self, claimed: Sequence[int]) -> list[int]:
        if len(claimed) < 30 or self.all >= 2**62:
            return [self._avoiding(sections, False) for sections in claimed]
        import numpy as np

        size = max(map(int.bit_length, (*claimed, self.sections))) // 8 + 1
        packed = np.frombuffer(b"".join(c.to_bytes(size, "little") for c in claimed), np.uint8)
        taken = np.unpackbits(
            packed.reshape(len(claimed), size), axis=1, bitorder="little"
        ).T.copy()
        ways: list[Any] = []
        for steps, ends in zip(self.steps, self.ends, strict=True):
            count = np.full(len(claimed), ends, np.int64)
            for sections, onward, _ in steps:
                count += ways[onward] * ~taken[list(members(sections))].any(axis=0)
            ways.append(count)
        return [int(total) for total in np.sum([ways[start] for start in self.starts], axis=0)]

    def through_each(self, straight_weight: float) -> dict[int, float]:
        """The variants through each section."""
        if self._through is None:
            indices = list(members(self.sections))
            counts = self.excluded([1 << index for index in indices], straight_weight)
            self._through = dict(zip(indices, counts, strict=True))
        return self._through
