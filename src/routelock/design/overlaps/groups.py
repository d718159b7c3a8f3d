"""A group is the overlaps of one signal in one length mode. Here are its two plain forms."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from routelock.base.bits import members
from routelock.base.findings import Finding
from routelock.base.units import metres
from routelock.design.flank.search import Searcher
from routelock.design.network import unused_legs
from routelock.design.overlaps.lengths import Length, overlap_length
from routelock.design.overlaps.reach import (
    MOST_WAYS,
    Way,
    claims_for_route,
    every_way_as_one,
    ways_past,
)
from routelock.layout.ids import Kind, Lock, SectionId, opposite
from routelock.layout.objects import OverlapForm, Signal
from routelock.plan.exclusion import RouteIndex
from routelock.plan.model import Mode

Fork = tuple[Lock, ...]  # a facing point, known by the positions that lead to it


@dataclass(frozen=True, eq=False)
class Option:
    """One overlap that the operator can choose. It answers for one or more ways."""

    ways: tuple[Way, ...]
    claims: frozenset[SectionId]
    locks: Mapping[Lock, str]  # each with its reason, or with none if it lies on the path


@dataclass(eq=False)
class Group:
    signal: Signal
    kind: Kind
    mode: Mode
    length: Length
    form: OverlapForm | None
    routes: int  # those that end here
    ways: list[Way]
    path_locks: dict[Way, list[Lock]] = field(default_factory=dict)
    fixed_locks: dict[Way, dict[Lock, str]] = field(default_factory=dict)  # the designer's

    @cached_property
    def forks(self) -> dict[Fork, list[Way]]:
        """The facing points with a way over each leg, farthest first, and the ways over them."""
        under: dict[Fork, list[Way]] = {}
        for way in self.ways:
            for depth in range(len(way.facing)):
                under.setdefault(way.facing[:depth], []).append(way)
        real = [f for f, ways in under.items() if len({way.facing[len(f)] for way in ways}) == 2]
        return {fork: under[fork] for fork in sorted(real, key=len, reverse=True)}

    def choices(self, way: Way) -> list[tuple[Fork, Lock]]:
        forks = ((way.facing[:depth], lock) for depth, lock in enumerate(way.facing))
        return [(fork, lock) for fork, lock in forks if fork in self.forks]

    def direction(self, ways: Sequence[Way]) -> list[Lock]:
        """The choices that all these ways share."""
        common = set.intersection(*(set(self.choices(way)) for way in ways))
        return [choice[1] for choice in self.choices(ways[0]) if choice in common]

    def plain(self, merged: Iterable[Fork] = ()) -> list[Option]:
        """Overlap routes, but with an overlap distance from each merged fork on."""
        merged = set(self.forks if self.form == "distance" else merged)
        bundles: dict[Fork, list[Way]] = {}
        for way in self.ways:
            first = next((fork for fork, _ in self.choices(way) if fork in merged), way.facing)
            bundles.setdefault(first, []).append(way)
        return [self._whole(ways) for ways in bundles.values()]

    def as_distance(self) -> list[Option]:
        if self.form == "route":
            return self.plain()
        return [Option(tuple(self.ways), _all_claims(self.ways), self.fixed_for(self.ways))]

    def _whole(self, ways: list[Way]) -> Option:
        on_path = self.path_locks[ways[0]] if len(ways) == 1 else self.direction(ways)
        locks = dict.fromkeys(() if self.form == "distance" else on_path, "")
        return Option(tuple(ways), _all_claims(ways), locks | self.fixed_for(ways))

    def fixed_for(self, ways: Iterable[Way]) -> dict[Lock, str]:
        return {lock: why for way in ways for lock, why in self.fixed_locks[way].items()}


Scheme = dict[Group, list[Option]]


def _all_claims(ways: Iterable[Way]) -> frozenset[SectionId]:
    return frozenset(section for way in ways for section in way.claims)


class GroupFinder:
    def __init__(self, searcher: Searcher, index: RouteIndex) -> None:
        self.searcher, self.station, self.index = searcher, searcher.station, index
        self.rules = self.station.rulebook.overlaps
        self.findings: list[Finding] = []

    def groups(self, mode: Mode) -> list[Group]:
        signals: Mapping[str, Signal] = {str(n): s for n, s in self.station.layout.signals.items()}
        found = []
        for end, kind in dict.fromkeys((route.end, route.kind) for route in self.index.routes):
            if end in signals:
                ending = sum(
                    1 << number
                    for number in members(self.index.ending[end])
                    if self.index.routes[number].kind == kind
                )
                if group := self._group(signals[end], kind, mode, ending):
                    found.append(group)
        return found

    def _note(self, signal: Signal, rule: str, message: str) -> None:
        self.findings.append(Finding("note", rule, f"signal {signal.id}", message))

    def _group(self, signal: Signal, kind: Kind, mode: Mode, routes: int) -> Group | None:
        length = overlap_length(self.station, signal, kind, mode)
        self.findings += length.findings
        name = "shunting" if kind == "shunt" else mode
        form = signal.overlap.form or getattr(self.rules, f"{mode}_form")
        starts = dict.fromkeys(self.index.routes[route].start for route in members(routes))
        for_route = claims_for_route(self.station, signal, length.length_mm, starts)
        ways = ways_past(self.station, signal, length.length_mm, for_route)
        if ways is None:
            message = f"its {name} overlap has over {MOST_WAYS} directions, so it is a distance"
            self._note(signal, "overlap-form", message)
            ways, form = (
                [every_way_as_one(self.station, signal, length.length_mm, for_route)],
                "distance",
            )
        if not length.length_mm and not ways[0].claims:
            return None
        if (least_mm := min(way.length_mm for way in ways)) < length.length_mm:
            message = (
                f"the track ends {metres(least_mm)} m beyond it, "
                f"within its {name} overlap of {metres(length.length_mm)} m"
            )
            self._note(signal, "overlap-ends-early", message)
        if not self.rules.locks_points:
            form = "distance"
        group = Group(signal, kind, mode, length, form, routes, ways)
        group.ways = self._without_avoided(group)
        for way in group.ways:
            # A trailing point that a route needs the other way as its guard stays unlocked.
            group.path_locks[way] = [
                lock for lock in way.locks if lock in way.facing or not self._opposed(group, lock)
            ]
            chosen = {lock for _, lock in group.choices(way)}
            avoiding = [lock for lock in way.facing if lock not in chosen]
            group.fixed_locks[way] = dict.fromkeys(avoiding, "the layout bars the other direction")
        self._add_designers_guards(group)
        return group

    def _opposed(self, group: Group, lock: Lock) -> bool:
        return bool(self.index.opposing([lock]) & group.routes)

    def _without_avoided(self, group: Group) -> list[Way]:
        avoid = set(group.signal.overlap.avoid)
        kept = [way for way in group.ways if avoid.isdisjoint(s.track for s in way.stretches)]
        if len(kept) == len(group.ways):
            return kept
        trial = Group(group.signal, group.kind, group.mode, group.length, None, group.routes, kept)
        forced = {x for way in kept for x in set(way.facing) - {c for _, c in trial.choices(way)}}
        passed = {lock for way in kept for lock in way.facing}
        if (
            kept
            and self.rules.locks_points
            and not any(self._opposed(group, x) or opposite(x) in passed for x in forced)
        ):
            return kept
        message = (
            f"its {group.mode} {group.kind} overlap cannot be locked away from "
            f"{', '.join(sorted(avoid))}, so 'avoid' is not applied to it"
        )
        self._override_fails(group, message)
        return group.ways

    def _override_fails(self, group: Group, message: str) -> None:
        subject = f"signal {group.signal.id}"
        self.findings.append(Finding("warning", "overlap-override", subject, message))

    def _add_designers_guards(self, group: Group) -> None:
        """Guard points for the nodes that are set to seek flank protection in an overlap."""
        taken = {lock for way in group.ways for lock in way.locks}
        for way in group.ways:
            legs = [
                leg
                for passage in way.passages
                if self.station.layout.nodes[passage.node].overlap_flank
                for leg in unused_legs(self.station, passage)
            ]
            for leg in legs:
                for asked in self.searcher.search(self.searcher.request(leg, group.kind)).guards:
                    lock = asked.lock
                    if (
                        not self.rules.locks_points
                        or self._opposed(group, lock)
                        or opposite(lock) in taken
                    ):
                        message = f"its {group.mode} overlap cannot lock {lock[0]} to guard {leg}"
                        self._override_fails(group, message)
                    else:
                        taken.add(lock)
                        group.fixed_locks[way][lock] = f"it guards {leg}, as the layout asks"
