"""Is each overlap safe against what outlasts a route?

A route is released behind its train. Its last sections and its overlap stay in use after all that
excluded another route at its start is free again, and a vehicle may be left anywhere. So only an
overlap's own locks steer its overrun, and only a claim where two moves meet keeps them apart.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from routelock.base.bits import members
from routelock.base.findings import Finding, some
from routelock.check.ground import Crowd, Footprint, Ground, where_they_meet
from routelock.check.overruns import Overrun, Overruns
from routelock.check.reach import Reach
from routelock.layout.ids import Port, SectionId, Stretch, opposite
from routelock.layout.nodes import BESIDE
from routelock.plan.model import Mode, Overlap, Route


@dataclass(frozen=True)
class _OpenWay:
    """One way past a signal that an overlap does not lock off."""

    overlap: Overlap
    overrun: Overrun
    held: frozenset[SectionId]  # claimed, by it or by all its routes, for as long as it is in force

    def follows(self, signal: str) -> bool:
        """Whether a train at that signal stands on this way, where a vacancy check finds it."""
        return signal == self.overlap.signal or signal in self.overrun.signals

    def fault(self, message: str) -> Finding:
        return Finding("error", "check-overlap", f"overlap {self.overlap.id}", message)


class LastingClaims:
    """Judges the claims of the overlaps, whichever routes may be set together."""

    def __init__(
        self,
        ground: Ground,
        overruns: Overruns,
        routes: Sequence[Route],
        footprints: Sequence[Footprint],
    ) -> None:
        self.ground, self.overruns, self.routes = ground, overruns, routes
        self.crowd = Crowd(footprints)
        self.from_lines = list(Reach(ground).runs_in())

    def faults(self, mode: Mode) -> Iterator[Finding]:
        users: dict[tuple[str, str, str], list[Route]] = {}
        for route in self.routes:
            for name in route.overlaps[mode]:
                users.setdefault((name, route.end, route.kind), []).append(route)
        ways = []
        for (name, end, _), routes in users.items():
            overlap = self.ground.plan.overlaps[name]
            if overlap.signal == end:
                held = frozenset.intersection(*map(_released_last, routes)).union(overlap.sections)
                overruns = self.overruns.past(routes[0], mode)
                ways += [_OpenWay(overlap, o, held) for o in overruns if o.open_under(overlap)]
        crowd = Crowd([way.overrun.footprint for way in ways])
        for number, way in enumerate(ways):
            yield from self._against_routes(way)
            yield from self._against_the_line(way)
            for other in members(crowd.meeting(way.overrun.footprint) & (1 << number) - 1):
                yield from self._against_overrun(way, ways[other])

    def _against_overrun(self, one: _OpenWay, other: _OpenWay) -> Iterator[Finding]:
        mine, theirs = one.overlap, other.overlap
        if one.follows(theirs.signal) or other.follows(mine.signal):
            return
        if one.held & other.held:
            return
        if any(opposite(lock) in theirs.points.items() for lock in mine.points.items()):
            return
        place, section = where_they_meet(
            self.ground, one.overrun.footprint, other.overrun.footprint
        )
        yield one.fault(
            f"its overrun and that of {theirs.id} can meet {place}, and neither overlap excludes "
            f"the other. Missing: a claim by both on section {section}"
        )

    def _against_routes(self, way: _OpenWay) -> Iterator[Finding]:
        for section, footprint in self._unclaimed_parts(way):
            meeting = (self.routes[number] for number in members(self.crowd.meeting(footprint)))
            if loose := [route.id for route in meeting if not _kept_out(way, section, route)]:
                yield way.fault(
                    f"it does not claim {section}, where its overrun can meet {some(loose, 4)}"
                )

    def _unclaimed_parts(self, way: _OpenWay) -> Iterator[tuple[SectionId, Footprint]]:
        """What the overrun reaches in each section that the overlap does not claim."""
        ground, whole = self.ground, way.overrun.footprint
        for section in self.overruns.sections_claimable(way.overrun):
            if section in way.overlap.sections:
                continue
            stretches = tuple(
                Stretch(run.track, max(low_mm, run.low_mm), min(high_mm, run.high_mm))
                for run in whole.stretches
                for low_mm, high_mm, name in ground.cut[run.track]
                if name == section and run.shares_track_with(Stretch(run.track, low_mm, high_mm))
            )
            marks = tuple(leg for leg in whole.marks if ground.section_at(leg) == section)
            nodes = tuple(leg.node for leg in marks if leg.node in whole.nodes)
            yield section, Footprint(stretches, nodes, marks)

    def _against_the_line(self, way: _OpenWay) -> Iterator[Finding]:
        """A train from beyond the layout has no route in the plan, so only a claim excludes it."""
        ground, footprint = self.ground, way.overrun.footprint
        beside = (Port(leg.node, BESIDE[leg.name]) for leg in footprint.marks)
        reached = [*footprint.stretches, *(part for leg in beside for part in ground.zone[leg])]
        for line, _, run in self.from_lines:
            shared = (
                Stretch(a.track, max(a.low_mm, b.low_mm), min(a.high_mm, b.high_mm))
                for a in run
                for b in reached
                if a.shares_track_with(b)
            )
            met = dict.fromkeys(name for part in shared for name, _ in ground.sections(part))
            if missing := [name for name in met if name not in way.overlap.sections]:
                yield way.fault(
                    f"it does not claim {some(missing)}, where its overrun can meet a train that "
                    f"comes from the line at {line}"
                )


def _released_last(route: Route) -> frozenset[SectionId]:
    """The section of its destination, which goes only with the overlap."""
    return frozenset(route.run_over[-1:])


def _kept_out(way: _OpenWay, section: SectionId, route: Route) -> bool:
    """Whether a claim excludes the route until its train stands in track that is checked vacant."""
    overlap = way.overlap
    if section not in route.sections:  # it only begins or ends there, short of a detector
        return way.follows(route.start) or bool(set(route.sections) & set(overlap.sections))
    first = route.sections.index(section)
    while first > 0 and route.sections[first - 1] in overlap.vacant:
        first -= 1
    if first == 0 and way.follows(route.start):
        return True
    # The sections further on are released later, so a claim on one of those lasts long enough.
    return not way.held.isdisjoint(route.sections[first:])
