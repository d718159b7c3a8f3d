"""Is each overlap what the layout asks for, unless the plan admits that it is not?"""

from collections.abc import Iterator

from routelock.base.findings import Finding, some
from routelock.check.flanks import FlankChecker
from routelock.check.overruns import Overrun, Overruns
from routelock.layout.ids import Port
from routelock.layout.nodes import BESIDE
from routelock.plan.model import Mode, Overlap, Route

_ADMISSIONS = ("overlap-override", "overlap-form", "overlap-directions")


class Overrides:
    """A signal's `avoid` and `form`, a node's `overlap_flank`, and derailers in an overlap."""

    def __init__(self, overruns: Overruns, flanks: FlankChecker) -> None:
        self.overruns, self.flanks = overruns, flanks
        self.ground, self.layout = overruns.ground, overruns.layout
        findings = self.ground.plan.findings
        self.admitted = {finding.object for finding in findings if finding.rule in _ADMISSIONS}

    def faults(self, overlap: Overlap, route: Route, mode: Mode) -> Iterator[Finding]:
        ways = [way for way in self.overruns.past(route, mode) if way.open_under(overlap)]
        problems = list(self._derailers_on(overlap, ways))
        if self.ground.rulebook.overlaps.locks_points and (
            f"signal {overlap.signal}" not in self.admitted
        ):
            problems += self._wishes(overlap, ways, mode)
            problems += self._missing_guards(overlap, ways, route)
        for problem in dict.fromkeys(problems):
            yield Finding("error", "check-overlap", f"overlap {overlap.id}", problem)

    def _derailers_on(self, overlap: Overlap, ways: list[Overrun]) -> Iterator[str]:
        for stretch in (stretch for way in ways for stretch in way.footprint.stretches):
            for derailer in self.layout.derailers_on[stretch.track]:
                passed = stretch.holds(derailer.at_mm) and derailer.at_mm != stretch.end.at_mm
                if passed and overlap.points.get(derailer.id) == "on":
                    yield f"an overrun would run on to {derailer.id}, which it locks on"

    def _wishes(self, overlap: Overlap, ways: list[Overrun], mode: Mode) -> Iterator[str]:
        asked = self.layout.signals[overlap.signal].overlap
        tracks = {stretch.track for way in ways for stretch in way.footprint.stretches}
        if entered := sorted(tracks.intersection(asked.avoid)):
            yield f"an overrun can enter {some(entered)}, which the layout bars"
        form = asked.form or getattr(self.ground.rulebook.overlaps, f"{mode}_form")
        if form == "route" and not any(way.returns for way in ways):
            # An optimised overlap route may end before a point that an overrun can reach.
            for machine in dict.fromkeys(m for way in ways for m, _ in way.facing):
                section = self.ground.section_of_node(self.layout.node_of[machine].id)
                if machine not in overlap.points and section in overlap.sections:
                    yield f"it leaves {machine} free, but must be an overlap route"
        if form == "distance" and overlap.direction:
            yield "it offers a direction, but must be an overlap distance"

    def _missing_guards(self, overlap: Overlap, ways: list[Overrun], route: Route) -> Iterator[str]:
        for way in (way for way in ways if not way.returns):
            footprint = way.footprint
            for leg in footprint.marks:
                if leg.node not in footprint.nodes or not self.layout.nodes[leg.node].overlap_flank:
                    continue
                unused = Port(leg.node, BESIDE[leg.name])
                for machine, position in sorted(self.flanks.guard_points(unused, route.kind)):
                    if overlap.points.get(machine) != position:
                        yield f"it does not lock {machine} {position} to guard {unused}"
