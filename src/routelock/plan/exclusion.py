"""The exclusion rule.

A movement is a route with one of its overlaps. Two movements exclude each other when they share
a section, lock a point in opposite positions, or one starts at a signal that the other holds or
ends at a signal that the other bars. A passable lock counts only against a route that runs over
the point, and an overlap's sections do not count against a movement that carries on from it.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from routelock.base.bits import Holders, members, union
from routelock.layout.ids import Lock, opposite
from routelock.plan.model import Figures, Mode, Overlap, Route

Clause = Literal["section", "point", "held signal", "barred end"]
Cause = tuple[Clause, str]
Movement = tuple[Route, Overlap | None]


def causes(first: Movement, second: Movement) -> Iterator[Cause]:
    """Why two movements exclude each other. Nothing, if they may be set together."""
    (a, past_a), (b, past_b) = first, second

    def claims(route: Route, overlap: Overlap | None, other: Route) -> tuple[str, ...]:
        return route.sections + (overlap.sections if overlap and other.start != route.end else ())

    def locks(route: Route, overlap: Overlap | None) -> list[Lock]:
        return [*route.firm_locks, *(overlap.points.items() if overlap else ())]

    theirs = set(claims(b, past_b, a))
    yield from (("section", s) for s in dict.fromkeys(claims(a, past_a, b)) if s in theirs)
    opposed = set(map(opposite, locks(b, past_b)))
    points = [lock[0] for lock in locks(a, past_a) if lock in opposed]
    for one, other in ((a, b), (b, a)):
        points += [m for m, p in one.flank.passable.items() if other.points.get(m, p) != p]
    yield from (("point", machine) for machine in dict.fromkeys(points))
    for one, other in ((a, b), (b, a)):
        if one.start in other.flank.signals:
            yield "held signal", one.start
        if one.end in other.flank.barred_ends:
            yield "barred end", one.end


class RouteIndex:
    """The rule for all routes at once. A set of routes is an integer, with one bit for each."""

    def __init__(self, routes: Sequence[Route]) -> None:
        self.routes = routes
        self.everyone = (1 << len(routes)) - 1
        self.claiming: Holders[str] = Holders(route.sections for route in routes)
        self.running_over = Holders(route.points.items() for route in routes)
        self.locking = Holders(route.firm_locks for route in routes)
        self.asking = Holders(route.flank.passable.items() for route in routes)
        self.starting: Holders[str] = Holders([route.start] for route in routes)
        self.ending = Holders([route.end] for route in routes)
        self.holding: Holders[str] = Holders(route.flank.signals for route in routes)
        self.barring: Holders[str] = Holders(route.flank.barred_ends for route in routes)

    @cached_property
    def direct(self) -> list[int]:
        """For each route, those that exclude it whatever the overlaps, itself among them."""
        against_run = {
            lock: self.locking[opposite(lock)] | self.asking[opposite(lock)]
            for lock in self.running_over
        }
        return [
            1 << index
            | self.claiming.of_any(route.sections)
            | union(map(against_run.__getitem__, route.points.items()))
            | self.opposing(route.flank.points.items())
            | self.running_over.of_any(map(opposite, route.flank.passable.items()))
            | self.starting.of_any(route.flank.signals)
            | self.ending.of_any(route.flank.barred_ends)
            | self.holding[route.start]
            | self.barring[route.end]
            for index, route in enumerate(self.routes)
        ]

    def opposing(self, locks: Iterable[Lock]) -> int:
        """The routes that firmly lock any of these the other way."""
        return self.locking.of_any(map(opposite, locks))

    def excluded_by(self, signal: str, sections: Iterable[str], locks: Iterable[Lock]) -> int:
        """The routes that an overlap of `signal` excludes."""
        return self.claiming.of_any(sections) & ~self.starting[signal] | self.opposing(locks)


@dataclass(frozen=True)
class Standing:
    """How one route stands to all others in one length mode."""

    simultaneous: int  # with at least one choice of overlaps
    always: int  # with every choice


class MovementIndex:
    """The rule for all movements of one length mode."""

    def __init__(
        self, index: RouteIndex, overlaps: Mapping[str, Overlap], choices: Sequence[Sequence[str]]
    ) -> None:
        self.index = index
        self.overlaps = [overlaps[name] for name in dict.fromkeys(n for c in choices for n in c)]
        number = {overlap.id: position for position, overlap in enumerate(self.overlaps)}
        self.choices = [[number[name] for name in names] for names in choices]
        self.users = Holders(self.choices)
        self.bare = index.everyone & ~union(self.users.values())
        self.against_routes = [
            index.excluded_by(o.signal, o.sections, o.points.items()) for o in self.overlaps
        ]
        self._claiming = Holders(overlap.sections for overlap in self.overlaps)
        self._locking = Holders(overlap.points.items() for overlap in self.overlaps)
        self._at: Holders[str] = Holders([overlap.signal] for overlap in self.overlaps)
        self._known: dict[tuple[int, int], tuple[int, int]] = {}

    @classmethod
    def of(cls, index: RouteIndex, overlaps: Mapping[str, Overlap], mode: Mode) -> "MovementIndex":
        return cls(index, overlaps, [route.overlaps[mode] for route in index.routes])

    @cached_property
    def _excluding(self) -> Holders[int]:
        """For each route, the overlaps that exclude it."""
        return Holders(members(routes) for routes in self.against_routes)

    @cached_property
    def _clashes(self) -> list[tuple[int, int]]:
        """For each overlap, those that lock against it and those that claim against it."""
        return [
            (
                self._locking.of_any(map(opposite, o.points.items())),
                self._claiming.of_any(o.sections),
            )
            for o in self.overlaps
        ]

    def _left_by(self, barred: int, by_claim: int) -> tuple[int, int]:
        """The routes that keep a choice when some overlaps are barred, and those that lose one."""
        key = barred, by_claim
        if key not in self._known:
            gone = barred | by_claim
            losers = self.users.of_any(members(gone))
            signals = {self.overlaps[number].signal for number in members(gone)}
            kept = self.users.of_any(members(self._at.of_any(signals) & ~gone))
            self._known[key] = self.index.everyone & ~losers | kept, losers
        return self._known[key]

    def standing(self, position: int) -> Standing:
        index, route = self.index, self.index.routes[position]
        barred, onward = self._excluding[position], index.starting[route.end]
        free = index.everyone & ~index.direct[position]
        some, hindered = 0, 0
        if not self.choices[position]:
            some, hindered = self._left_by(barred, 0)
        for own in self.choices[position]:
            by_lock, by_claim = self._clashes[own]
            keep, lose = self._left_by(barred | by_lock, by_claim & ~self._at[route.start])
            keep_onward, lose_onward = self._left_by(barred | by_lock, 0)
            some |= (keep & ~onward | keep_onward & onward) & ~self.against_routes[own]
            hindered |= lose & ~onward | lose_onward & onward | self.against_routes[own]
        return Standing(free & some, free & ~hindered)

    def figures(self) -> Figures:
        both_ways = sum(self.standing(n).simultaneous.bit_count() for n in range(len(self.choices)))
        offered: dict[tuple[str, str], set[int]] = {}
        for route, choices in zip(self.index.routes, self.choices, strict=True):
            offered.setdefault((route.end, route.kind), set()).update(choices)
        return Figures(
            both_ways // 2,
            sum(len(overlaps) - 1 for overlaps in offered.values() if overlaps),
            sum(len(overlap.points) for overlap in self.overlaps),
        )
