"""What any set of overlaps must exclude, and what it must not.

Both are stated for each way. Ways that share an option share its claims and locks, so a merged
overlap is right exactly when it is right for each of its ways.

Only claims keep a way safe. A route is released behind its train, or by force around it, while its
last sections and its overlap stay in use. So it is no help that another movement locks the way
off, or that two routes exclude each other somewhere else.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Literal

from routelock.base.bits import Holders, members, split, union
from routelock.design.network import Link, Path
from routelock.design.overlaps.groups import Group, Option, Scheme
from routelock.design.overlaps.reach import Way
from routelock.design.station import Station, beside
from routelock.layout.ids import Port, SectionId, Stretch, TrackId, opposite
from routelock.layout.nodes import Passage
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

    def met_by(
        self, stretches: Iterable[Stretch], passages: Iterable[Passage], legs: Iterable[Port]
    ) -> int:
        """`legs` are those inside whose clearance mark it comes."""
        sharing = union(
            bit
            for stretch in stretches
            for other, bit in self._on.get(stretch.track, ())
            if stretch.shares_track_with(other)
        )
        over = self._over.of_any(passage.node for passage in passages)
        return sharing | over | self._touching.of_any(map(beside, legs))


class Traffic:
    """The routes, as overlaps see them."""

    def __init__(self, station: Station, index: RouteIndex, paths: Sequence[Path]) -> None:
        self.station, self.index = station, index
        over = Holders(paths)
        self._routes_over = list(over.values())
        self._footprints = Footprints(list(over))
        self._partners: dict[int, int] = {}

    def met_in(self, way: Way, section: SectionId) -> int:
        """The routes that a way meets or fouls in one of its sections."""
        station, sections = self.station, self.station.sections
        parts = [part for s in way.stretches for name, part in sections.along(s) if name == section]
        passages = [each for each in way.passages if sections.of_node(each.node) == section]
        legs = [
            leg
            for leg in way.legs_touched
            if section == sections.of_node(leg.node)
            or section in station.zone_sections(leg)
            or section in station.zone_sections(beside(leg))
        ]
        links = self._footprints.met_by(parts, passages, legs)
        return union(self._routes_over[link] for link in members(links))

    @cached_property
    def crossing_over(self) -> Holders[frozenset[SectionId]]:
        """For two sections, the routes that run straight from one into the other."""
        return Holders(map(frozenset, pairwise(route.sections)) for route in self.index.routes)

    def running_into_berth(self, routes: int, section: SectionId) -> int:
        """The routes that run from a section straight into the last one of all these routes."""
        berths = {self._berths[number] for number in members(routes)}
        return self._running_on[section, berths.pop()] if len(berths) == 1 else 0

    @cached_property
    def _berths(self) -> list[SectionId | None]:
        return [route.last_section for route in self.index.routes]

    @cached_property
    def _running_on(self) -> Holders[tuple[SectionId, SectionId | None]]:
        return Holders(pairwise(route.sections) for route in self.index.routes)

    @cached_property
    def beginning_in(self) -> Holders[SectionId]:
        return Holders(route.sections[:1] for route in self.index.routes)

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
    required: frozenset[SectionId]  # it claims all of these
    needs: tuple[tuple[SectionId, ...], ...]  # and one section of each of these
    threats: int  # those that the needs exclude
    kept: int  # must not be excluded
    meets: list["Demand"] = field(default_factory=list, repr=False)  # ways, on the ground
    hazards: list["Demand"] = field(default_factory=list, repr=False)  # it shares a claim with each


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
            met = footprints.met_by(one.way.stretches, one.way.passages, one.way.legs_touched)
            for other in self.numbered(met & (1 << number) - 1):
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
        users = group.routes & ~index.opposing(option.locks)
        partners = self.traffic.partners(users)
        onward = index.starting[group.signal.id]
        # No route of the plan brings a train from beyond the layout, so nothing else excludes it.
        from_line = map(self.traffic.station.reached_from_line, way.stretches)
        required = frozenset(way.for_route).union(way.fouled, *from_line)
        needs = self._needs(group, way)
        threats = union(needs.values()) & ~onward
        kept = partners & ~self.excluded(group, option) & ~threats
        return Demand(group, way, users, partners, onward, required, tuple(needs), threats, kept)

    def _needs(self, group: Group, way: Way) -> dict[tuple[SectionId, ...], int]:
        """Each unbroken run of the way's sections in which a route meets it, and by whom.

        One claim in a run is enough: a train that has released it stands in the rest, which is
        checked vacant. So does one that sets off from a signal on the way. A run that leads on
        into the section before the signal needs no claim, as that is held as long as the overlap.
        """
        traffic, sections = self.traffic, way.sections
        setting_off = self.index.starting.of_any((group.signal.id, *way.signals_inside))
        marks: list[tuple[tuple[str, int], int]] = []
        for place, section in enumerate(sections):
            marks.append((("uses", place), self.claimants(group, [section])))
            marks.append((("meets", place), traffic.met_in(way, section)))
            marks.append((("sets off", place), traffic.beginning_in[section] & setting_off))
        for place, pair in enumerate(pairwise(sections), 1):
            marks.append((("runs on", place), traffic.crossing_over[frozenset(pair)]))
        if sections:
            marks.append((("to berth", 0), traffic.running_into_berth(group.routes, sections[0])))
        needs: dict[tuple[SectionId, ...], int] = {}
        meeting = union(routes for (what, _), routes in marks if what == "meets")
        for found, routes in split(meeting, marks).items():
            runs: list[list[int]] = []
            for place in (place for what, place in found if what == "uses"):
                if ("runs on", place) not in found:
                    runs.append([])
                runs[-1].append(place)
            for run in runs:
                meets = any(("meets", place) in found for place in run)
                exempt = {(why, place) for why in ("sets off", "to berth") for place in run}
                if meets and exempt.isdisjoint(found):
                    need = tuple(sections[place] for place in run)
                    needs[need] = needs.get(need, 0) | routes
        return needs

    def _relate(self, one: Demand, other: Demand) -> None:
        one.meets.append(other)
        other.meets.append(one)
        # A train at a signal on the way stands in a section that is checked vacant.
        in_a_row = (
            one.group.signal is other.group.signal
            or one.group.signal.id in other.way.signals_inside
            or other.group.signal.id in one.way.signals_inside
        )
        if not in_a_row and not set(one.way.claims).isdisjoint(other.way.claims):
            one.hazards.append(other)
            other.hazards.append(one)

    def excluded(self, group: Group, option: Option) -> int:
        return self.index.excluded_by(group.signal.id, option.claims, option.locks)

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

    def judge(self, chosen: Mapping[Way, Option], changed: Iterable[Way]) -> Verdict | None:
        """What is wrong with a scheme, looking only at what the changed ways take part in."""
        demands = [self.demands[way] for way in changed]
        if any(self._unsafe(chosen, demand) for demand in demands):
            return "unsafe"
        if any(self._lossy(chosen, demand) for demand in demands):
            return "lossy"
        return None

    def _unsafe(self, chosen: Mapping[Way, Option], demand: Demand) -> bool:
        option = chosen[demand.way]
        return (
            not demand.required <= option.claims
            or not demand.group.fixed_locks[demand.way].keys() <= option.locks.keys()
            or any(option.claims.isdisjoint(need) for need in demand.needs)
            or any(option.claims.isdisjoint(chosen[other.way].claims) for other in demand.hazards)
        )

    def _lossy(self, chosen: Mapping[Way, Option], demand: Demand) -> bool:
        option = chosen[demand.way]
        if demand.kept & self.excluded(demand.group, option):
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
