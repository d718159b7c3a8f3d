"""The measures that rank one path above another."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

from routelock.base.bits import Holders, bitset
from routelock.check.ground import Ground
from routelock.check.paths import Path, Traced, passages
from routelock.check.speeds import Limit
from routelock.check.variants import Pair
from routelock.layout.ids import SignalId
from routelock.layout.objects import Pin
from routelock.plan.model import Route


def running_time_s(path: Path) -> float:
    """The speed only falls up to the slowest place, and only rises after it."""
    limits = [limit for piece in path for limit in piece.limits]
    slowest = min(range(len(limits)), key=lambda place: limits[place].speed_kmh)
    seconds = 0.0
    for inwards in (limits[:slowest], limits[slowest:][::-1]):
        level_kmh = math.inf
        for length_mm, speed_kmh in inwards:
            level_kmh = min(level_kmh, speed_kmh)
            seconds += Limit(length_mm, level_kmh).seconds
    return round(seconds, 6)


def for_trains(path: Path) -> bool:
    return all(piece.for_trains for piece in path)


def straight_at_the_end(path: Path) -> float:
    """The points and crossings passed since the last diverging one."""
    diverging = [back for back, way in enumerate(reversed(passages(path))) if not way.straight]
    return min(diverging, default=math.inf)


def is_named(name: str, point: str) -> bool:
    """A pin names a slip whole, or by one port."""
    return name in (point, point.rpartition(".")[0])


def pins_broken(pins: Sequence[Pin], path: Path) -> int:
    broken = 0
    for pin in pins:
        for place, piece in enumerate(path):
            if piece.parting and is_named(pin.parting, piece.parting[0]):
                meets = any(p.meeting and is_named(pin.meeting, p.meeting) for p in path[place:])
                if meets and piece.parting[1] != pin.leg:
                    broken += 1
    return broken


class SharedSections:
    """Counts the variants that share a section with a path, from the plan's list of routes."""

    def __init__(self, ground: Ground, routes: Sequence[Traced], counts: Mapping[Pair, int]):
        self.ground = ground
        self.routes = routes
        self.weights = ground.rulebook.ranking.weights
        self._whole = len(routes) == sum(counts.values())

    @cached_property
    def can_count(self) -> bool:
        """Only if every variant is listed, and each runs in just the sections that it claims."""
        return (
            self._whole
            and not any(signal.no_route_to for signal in self.ground.layout.signals.values())
            and all(self._borders_at_signal(name) for name in {r.start for r, _ in self.routes})
        )

    def _borders_at_signal(self, name: SignalId) -> bool:
        track, at_mm, _ = self.ground.layout.signals[name].spot
        return any(at_mm == low_mm for low_mm, _, _ in self.ground.cut[track][1:])

    @cached_property
    def _running_in(self) -> Holders[str]:
        return Holders(route.run_over for route, _ in self.routes)

    @cached_property
    def _by_weight(self) -> list[tuple[float, int]]:
        weights = [self._weight(*traced) for traced in self.routes]
        return [
            (weight, bitset(number for number, own in enumerate(weights) if own == weight))
            for weight in set(weights)
        ]

    def _weight(self, route: Route, path: Path) -> float:
        weight = self.weights.shunting if route.kind == "shunt" else 1
        if self.weights.straight != 1 and all(way.straight for way in passages(path)):
            weight *= self.weights.straight
        return weight

    def _weighed(self, routes: int) -> float:
        return sum(weight * (routes & alike).bit_count() for weight, alike in self._by_weight)

    def excluded_by(self, path: Path) -> float:
        sections = {name for piece in path for name in piece.sections}
        if not self.weights.shared_length:
            return self._weighed(self._running_in.of_any(sections))
        pieces = self.ground.plan.sections
        return sum(
            piece.length_mm / 1000 * self._weighed(self._running_in[name])
            for name in sorted(sections)
            for piece in pieces[name]
        )
