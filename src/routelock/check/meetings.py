"""Can two movements that the plan permits together meet or foul? And which pairs could be freed?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from routelock.base.bits import Holders, bitset, members, union
from routelock.base.findings import Finding, some
from routelock.check.exclusion import Exclusions, Movements
from routelock.check.ground import Crowd, Footprint, Ground, where_they_meet
from routelock.check.overruns import Overrun, Overruns
from routelock.layout.ids import opposite
from routelock.plan.model import Mode, Overlap, Route


@dataclass(frozen=True)
class _Reach:
    """One overrun, under one overlap or under none."""

    overlap: Overlap | None
    overrun: Overrun
    users: int
    exposed: int  # routes that this overlap permits, and that do not lock this way off
    no_hazard: int  # routes that carry on from its signal, or from one inside it


def _first(routes: int) -> int:
    return (routes & -routes).bit_length() - 1


class Meetings:
    def __init__(
        self,
        ground: Ground,
        overruns: Overruns,
        rule: Exclusions,
        footprints: Sequence[Footprint],
    ) -> None:
        self.ground = ground
        self.overruns = overruns
        self.index = rule
        self.routes = rule.routes
        self.footprints = footprints
        self.crowd = Crowd(footprints)
        self._offers: list[
            tuple[Overlap | None, int]
        ] = []  # of the mode being judged, with their users
        self.met = [self.crowd.meeting(footprint) for footprint in footprints]

    def unsafe(self, mode: Mode) -> Iterator[Finding]:
        using = Holders(
            [(name, route.end, route.kind) for name in route.overlaps[mode] or [None]]
            for route in self.routes
        )
        self._offers = [
            (self.ground.plan.overlaps[name] if name else None, users)
            for (name, *_), users in using.items()
        ]
        reaches = [reach for offer in self._offers for reach in self._reaches(*offer, mode)]
        yield from self._routes_meet(mode)
        for reach in reaches:
            yield from self._overrun_meets_route(reach, mode)
        crowd = Crowd([reach.overrun.footprint for reach in reaches])
        for number, one in enumerate(reaches):
            for other in members(crowd.meeting(one.overrun.footprint) & (1 << number) - 1):
                yield from self._overruns_meet(one, reaches[other], mode)

    def _reaches(self, overlap: Overlap | None, users: int, mode: Mode) -> Iterator[_Reach]:
        route, permitted = self.routes[_first(users)], self.index.permitted_by(overlap)
        for overrun in self.overruns.past(route, mode):
            locked_off = self.index.opposing(overrun.facing)
            if overrun.open_under(overlap) and users & ~locked_off:
                onward = self.index.starting.of_any([route.end, *overrun.signals])
                yield _Reach(overlap, overrun, users & ~locked_off, permitted & ~locked_off, onward)

    def _witness(
        self, a: Overlap | None, of_a: int, b: Overlap | None, of_b: int
    ) -> tuple[int, int] | None:
        """A route from each set that may be set together under these overlaps."""
        if not of_a or not of_b:
            return None
        if a and b and any(opposite(lock) in b.points.items() for lock in a.points.items()):
            return None
        sets = [(of_a, of_b)]
        if a and b and not set(a.sections).isdisjoint(b.sections):
            starting = self.index.starting
            sets = [(of_a & starting[b.signal], of_b), (of_a, of_b & starting[a.signal])]
        for ones, others in sets:
            for one in members(ones if others else 0):
                if free := others & ~self.index.direct[one]:
                    return one, _first(free)
        return None

    def _routes_meet(self, mode: Mode) -> Iterator[Finding]:
        plan = self.ground.plan
        for one, route in enumerate(self.routes):
            exposed = (self.met[one] & ~self.index.direct[one]) >> one << one
            for own in plan.choices(route, mode) if exposed else ():
                permitted = exposed & self.index.permitted_by(own)
                for theirs, users in self._offers if permitted else ():
                    if (others := users & permitted) and (
                        pair := self._witness(
                            own, 1 << one & self.index.permitted_by(theirs), theirs, others
                        )
                    ):
                        footprints = self.footprints[one], self.footprints[pair[1]]
                        yield self._failure(pair, (own, theirs), footprints, (None, None), mode)

    def _overrun_meets_route(self, reach: _Reach, mode: Mode) -> Iterator[Finding]:
        exposed = self.crowd.meeting(reach.overrun.footprint) & reach.exposed & ~reach.no_hazard
        for theirs, users in self._offers if exposed else ():
            if users & exposed and reach.overrun.open_under(theirs):
                mine = reach.users & self.index.permitted_by(theirs)
                if pair := self._witness(reach.overlap, mine, theirs, users & exposed):
                    footprints = reach.overrun.footprint, self.footprints[pair[1]]
                    yield self._failure(
                        pair, (reach.overlap, theirs), footprints, (reach.overrun, None), mode
                    )

    def _overruns_meet(self, a: _Reach, b: _Reach, mode: Mode) -> Iterator[Finding]:
        if a.overrun.open_under(b.overlap) and b.overrun.open_under(a.overlap):
            of_a, of_b = a.users & b.exposed & ~b.no_hazard, b.users & a.exposed & ~a.no_hazard
            if pair := self._witness(a.overlap, of_a, b.overlap, of_b):
                footprints = a.overrun.footprint, b.overrun.footprint
                yield self._failure(
                    pair, (a.overlap, b.overlap), footprints, (a.overrun, b.overrun), mode
                )

    def _failure(
        self,
        pair: tuple[int, int],
        overlaps: tuple[Overlap | None, Overlap | None],
        footprints: tuple[Footprint, Footprint],
        overruns: tuple[Overrun | None, Overrun | None],
        mode: Mode,
    ) -> Finding:
        one, other = (
            self.routes[route].id + (f" with overlap {overlap.id}" if overlap else "")
            for route, overlap in zip(pair, overlaps, strict=True)
        )
        place, section = where_they_meet(self.ground, *footprints)
        missing = f"a claim by both on section {section}"
        for route, overrun, met in zip(pair, overruns, footprints[::-1], strict=True):
            if overrun and (lock := self._turning_off(self.routes[route], overrun, met, mode)):
                missing = f"an unconditional lock on {lock}, or {missing}"
        message = (
            f"may be set with {other} in the {mode} mode, and the two meet {place}. Missing: "
            f"{missing}"
        )
        return Finding("error", "check-meeting", f"route {one}", message)

    def _turning_off(
        self, route: Route, overrun: Overrun, other: Footprint, mode: Mode
    ) -> str | None:
        """The last facing point whose other leg leads clear."""
        crowd = Crowd([other])
        clear = [
            o.facing for o in self.overruns.past(route, mode) if not crowd.meeting(o.footprint)
        ]
        for depth in reversed(range(len(overrun.facing))):
            aside = (*overrun.facing[:depth], opposite(overrun.facing[depth]))
            if any(facing[: depth + 1] == aside for facing in clear):
                return " ".join(aside[-1])
        return None

    def needless(self, movements: Movements) -> Iterator[Finding]:
        """Pairs that only the overlaps exclude, though some way for each overrun keeps clear."""
        index, mode = self.index, movements.mode
        ways: list[tuple[Overrun, int, int]] = []  # each with its users and the routes that it bars
        for users in Holders([(route.end, route.kind)] for route in self.routes).values():
            route = self.routes[_first(users)]
            for overrun in self.overruns.past(route, mode):
                onward = index.starting.of_any([route.end, *overrun.signals])
                locked_off = index.opposing(overrun.facing)
                bars = self.crowd.meeting(overrun.footprint) & ~onward | locked_off
                ways.append((overrun, users & ~locked_off, bars))
        crowd = Crowd([overrun.footprint for overrun, _, _ in ways])
        needing = Holders(overrun.facing for overrun, _, _ in ways)
        clashes = [
            crowd.meeting(o.footprint) | needing.of_any(map(opposite, o.facing)) for o, _, _ in ways
        ]
        own_ways = Holders(members(users) for _, users, _ in ways)
        bare = index.everyone & ~union(users for _, users, _ in ways)
        for number, route in enumerate(self.routes):
            lost = index.everyone & ~index.direct[number]
            lost &= ~movements.company(number).with_some_choice
            lost = (lost & ~self.met[number]) >> number << number
            if own_ways[number]:
                lost &= union(~ways[way][2] & index.everyone for way in members(own_ways[number]))
            if not lost:
                continue
            open_to = bitset(
                n
                for n, (_, users, bars) in enumerate(ways)
                if users & lost and not bars >> number & 1
            )
            safe = 0 if own_ways[number] else bare | union(ways[n][1] for n in members(open_to))
            for way in members(own_ways[number]):
                safe |= (
                    bare | union(ways[n][1] for n in members(open_to & ~clashes[way]))
                ) & ~ways[way][2]
            if others := [self.routes[other].id for other in members(lost & safe)]:
                message = (
                    f"in the {mode} mode it excludes {some(others, 50)}, though they could be "
                    "safe together"
                )
                yield Finding("note", "needless-exclusion", f"route {route.id}", message)
