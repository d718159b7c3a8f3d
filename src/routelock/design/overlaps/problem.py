"""What any set of overlaps must exclude, and what it must not.

Both are stated for each way. Ways that share an option share its claims and locks, so a merged
overlap is right exactly when it is right for each of its ways.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from routelock.base.bits import Holders, members, union
from routelock.design.network import Link, Path
from routelock.design.overlaps.groups import Group, Option, Scheme
from routelock.design.overlaps.reach import Way
from routelock.design.station import Station, beside
from routelock.layout.ids import Lock, SectionId, Stretch, TrackId, opposite
from routelock.plan.exclusion import RouteIndex

Verdict = Literal["unsafe", "lossy"]


class Footprints:
    """Which of many pieces of track a way meets or fouls, in metres."""

    def __init__(self, things: Sequence[Link | Way]) -> None:
        self._on: dict[TrackId, list[tuple[Stretch, int]]] = {}
        for number, thing in enumerate(things):
            for stretch in thing.stretches:
                self._on.setdefault(stretch.track, []).append((stretch, 1 << number))
        self._over = Holders(
            [p.node for p in (t.ways if isinstance(t, Link) else t.passages)] for t in things
        )
        self._touching = Holders(thing.legs_touched for thing in things)

    def met_by(self, way: Way) -> int:
        sharing = union(
            bit
            for stretch in way.stretches
            for other, bit in self._on.get(stretch.track, ())
            if stretch.shares_track_with(other)
        )
        over = self._over.of_any(passage.node for passage in way.passages)
        return sharing | over | self._touching.of_any(map(beside, way.legs_touched))


class Traffic:
    """The routes, as overlaps see them."""

    def __init__(self, station: Station, index: RouteIndex, paths: Sequence[Path]) -> None:
        self.station, self.index = station, index
        over = Holders(paths)
        self._routes_over = list(over.values())
        self._footprints = Footprints(list(over))
        self._partners: dict[int, int] = {}

    def met_by(self, way: Way) -> int:
        return union(self._routes_over[link] for link in members(self._footprints.met_by(way)))

    def partners(self, routes: int) -> int:
        """The routes that at least one of these does not exclude directly."""
        if routes not in self._partners:
            excluded = self.index.everyone
            for route in members(routes):
                excluded &= self.index.direct[route]
            self._partners[routes] = self.index.everyone & ~excluded
        return self._partners[routes]

    def any_pair(self, one: int, other: int) -> bool:
        direct = self.index.direct
        if one.bit_count() > other.bit_count():
            one, other = other, one
        return any(other & ~direct[route] for route in members(one))


@dataclass(eq=False)
class Demand:
    """What the routes ask of one way. Sets of routes are bit sets."""

    group: Group
    way: Way
    users: int  # can overrun this way
    partners: int  # can be set beside a user, overlaps aside
    onward: int  # start at its signal
    met: int  # its reach meets them
    threats: int  # must be excluded
    kept: int  # must not be
    clear: int  # neither excluded as a threat nor locking this way off
    meets: list["Demand"] = field(default_factory=list, repr=False)  # ways, on the ground
    hazards: list["Demand"] = field(default_factory=list, repr=False)  # ways it must be kept from


class Problem:
    """`baseline` is a safe scheme. Every pair of movements that it permits must stay permitted."""

    def __init__(self, traffic: Traffic, baseline: Scheme) -> None:
        self.traffic, self.index, self.baseline = traffic, traffic.index, baseline
        self.first = {way: o for options in baseline.values() for o in options for way in o.ways}
        self._claimed_for: dict[SectionId, list[Group]] = {}
        for group in baseline:
            for section in group.ways[0].for_route:
                self._claimed_for.setdefault(section, []).append(group)
        self.demands = {way: self._demand(group, way) for group in baseline for way in group.ways}
        self._listed = list(self.demands.values())
        self._kept_pairs: dict[tuple[Demand, Demand], tuple[bool, bool]] = {}
        footprints = Footprints(list(self.demands))
        for number, one in enumerate(self._listed):
            for other in self.numbered(footprints.met_by(one.way) & (1 << number) - 1):
                if other.group is not one.group:
                    self._relate(one, other)

    def claimants(self, group: Group, sections: Iterable[SectionId]) -> int:
        """The routes that a claim on any of these sections excludes.

        What every overlap of a signal claims is as good as its routes' own claim, except against
        the routes that carry on from there.
        """
        return union(
            self.index.claiming[section]
            | union(
                other.routes
                for other in self._claimed_for.get(section, ())
                if not self.index.starting[other.signal.id] & group.routes
            )
            for section in sections
        )

    def numbered(self, ways: int) -> Iterator[Demand]:
        return (self._listed[number] for number in members(ways))

    def _demand(self, group: Group, way: Way) -> Demand:
        index, option = self.index, self.first[way]
        diverting = index.opposing(way.facing)
        users = group.routes & ~diverting & ~index.opposing(option.locks)
        partners, onward = self.traffic.partners(users), index.starting[group.signal.id]
        met = self.traffic.met_by(way) & ~onward & ~index.starting.of_any(way.signals_inside)
        threats = met & partners & ~diverting & self.claimants(group, way.claims)
        kept = partners & ~self.excluded(group, option) & ~threats
        clear = index.everyone & ~diverting & ~threats
        return Demand(group, way, users, partners, onward, met, threats, kept, clear)

    def _relate(self, one: Demand, other: Demand) -> None:
        one.meets.append(other)
        other.meets.append(one)
        if not set(one.way.claims).isdisjoint(other.way.claims) and self.traffic.any_pair(
            one.users & other.clear & ~other.onward, other.users & one.clear & ~one.onward
        ):
            one.hazards.append(other)
            other.hazards.append(one)

    def excluded(self, group: Group, option: Option) -> int:
        return self.index.excluded_by(group.signal.id, option.claims, option.locks)

    def may_claim(self, demand: Demand, section: SectionId) -> bool:
        return not self.index.claiming[section] & demand.kept & ~demand.onward

    def may_lock(self, demand: Demand, lock: Lock) -> bool:
        against_own = opposite(lock) in demand.way.locks
        return not against_own and not self.index.opposing([lock]) & (demand.kept | demand.users)

    def kept_together(self, one: Demand, other: Demand) -> tuple[bool, bool]:
        """Whether two ways must not lock against each other, and whether not claim either."""
        if (one, other) not in self._kept_pairs:
            a, b = self.first[one.way], self.first[other.way]
            mine, theirs = one.users & other.kept, other.users & one.kept
            apart = onward = False
            if one.group is not other.group and not _lock_against(a, b):
                pair = self.traffic.any_pair
                if a.claims.isdisjoint(b.claims):
                    apart = pair(mine & ~other.onward, theirs & ~one.onward)
                onward = pair(mine & other.onward, theirs) or pair(mine, theirs & one.onward)
            self._kept_pairs[one, other] = self._kept_pairs[other, one] = apart or onward, apart
        return self._kept_pairs[one, other]

    @cached_property
    def neighbours(self) -> Mapping[Demand, list[Demand]]:
        """For each way, those of other groups whose claims or locks could come to touch its own."""
        own = {
            group: {
                *(s for w in group.ways for s in w.claims),
                *(m for w in group.ways for m, _ in w.locks),
            }
            | {machine for machine, _ in group.fixed_for(group.ways)}
            for group in self.baseline
        }
        near = {group: set(things) for group, things in own.items()}
        for demand in self._listed:
            for other in demand.meets:
                near[demand.group] |= own[other.group]
        groups = list(near)
        holders = Holders(near.values())
        by_group = {
            group: [
                self.demands[way]
                for number in members(holders.of_any(near[group]))
                if groups[number] is not group
                for way in groups[number].ways
            ]
            for group in groups
        }
        return {demand: by_group[demand.group] for demand in self._listed}

    def judge(
        self, chosen: Mapping[Way, Option], changed: Iterable[Way], losses_count: bool = True
    ) -> Verdict | None:
        """What is wrong with a scheme, looking only at what the changed ways take part in."""
        demands = [self.demands[way] for way in changed]
        if any(self._unsafe(chosen, demand) for demand in demands):
            return "unsafe"
        if losses_count and any(self._lossy(chosen, demand) for demand in demands):
            return "lossy"
        return None

    def _unsafe(self, chosen: Mapping[Way, Option], demand: Demand) -> bool:
        option = chosen[demand.way]
        return (
            not demand.way.for_route <= option.claims
            or not demand.group.fixed_locks[demand.way].keys() <= option.locks.keys()
            or bool(demand.threats & ~self.claimants(demand.group, option.claims))
            or not all(
                kept_apart(demand.way, option, other.way, chosen[other.way])
                for other in demand.hazards
            )
        )

    def _lossy(self, chosen: Mapping[Way, Option], demand: Demand) -> bool:
        option, first = chosen[demand.way], self.first[demand.way]
        if demand.kept & self.excluded(demand.group, option) or not all(
            self.may_lock(demand, lock) and opposite(lock) not in option.locks
            for lock in option.locks
            if lock not in first.locks
        ):
            return True
        opposed = set(map(opposite, option.locks))
        for other in self.neighbours[demand]:
            theirs = chosen[other.way]
            if not opposed.isdisjoint(theirs.locks) and self.kept_together(demand, other)[0]:
                return True
            if not option.claims.isdisjoint(theirs.claims) and self.kept_together(demand, other)[1]:
                return True
        return False


def _lock_against(one: Option, other: Option) -> bool:
    return any(opposite(lock) in other.locks for lock in one.locks)


def kept_apart(way: Way, option: Option, other_way: Way, other: Option) -> bool:
    """Two ways that meet share a claim, or one's overlap locks the other way off."""
    return (
        not option.claims.isdisjoint(other.claims)
        or any(opposite(lock) in option.locks for lock in other_way.facing)
        or any(opposite(lock) in other.locks for lock in way.facing)
    )
