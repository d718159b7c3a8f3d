"""Run every check on a plan."""

from routelock.base.findings import Finding, by_severity
from routelock.base.units import to_mm
from routelock.check.flanks import FlankChecker
from routelock.check.ground import Ground
from routelock.check.lasting import LastingClaims
from routelock.check.lengths import Lengths
from routelock.check.meetings import Meetings
from routelock.check.overruns import Overruns
from routelock.check.routes import Tracer, name_faults
from routelock.check.settings import crossing_route_faults, setting_faults
from routelock.layout.complete import Defaults, with_defaults
from routelock.layout.model import Layout
from routelock.plan.model import MODES, Plan
from routelock.rulebook.model import Rulebook


def with_gaps_filled(layout: Layout, rulebook: Rulebook) -> Layout:
    given = rulebook.defaults
    return with_defaults(
        layout, Defaults(given.speed, given.diverging_speed, to_mm(given.clearance))
    )[0]


def check(
    layout: Layout, rulebook: Rulebook, plan: Plan, *, needless: bool = False
) -> tuple[Finding, ...]:
    """An error among the findings means that the plan is not safe, or not a plan of this layout."""
    layout = with_gaps_filled(layout, rulebook)
    ground = Ground(layout, rulebook, plan)
    findings = [*ground.section_faults(), *name_faults(ground, plan)]
    if findings:
        stop = "the plan does not fit this layout, so its routes were not judged"
        return by_severity([*findings, Finding("error", "check-names", "plan", stop)])
    lengths, tracer = Lengths(ground), Tracer(ground)
    flanks, overruns = FlankChecker(ground, lengths), Overruns(ground, lengths)
    routes, footprints, judged = [], [], set()
    for route in plan.routes:
        trace, faults = tracer.trace(route)
        findings += faults
        if trace is None:
            continue
        routes.append(route)
        footprints.append(trace.footprint)
        findings += flanks.check(route, trace)
        for mode in MODES:
            findings += overruns.route_faults(route, mode)
            for name in route.overlaps[mode]:
                if (
                    plan.overlaps[name].signal == route.end
                    and (name, route.kind, mode) not in judged
                ):
                    judged.add((name, route.kind, mode))
                    findings += overruns.overlap_faults(plan.overlaps[name], route, mode)
    findings += setting_faults(ground)
    findings += crossing_route_faults(ground, routes, footprints)
    meetings = Meetings(ground, overruns, routes, footprints)
    lasting = LastingClaims(ground, overruns, routes, footprints)
    alike = not rulebook.overlaps.long and all(
        r.overlaps["short"] == r.overlaps["long"] for r in routes
    )
    for mode in MODES[:1] if alike else MODES:
        findings += meetings.unsafe(mode)
        findings += lasting.faults(mode)
        findings += meetings.needless(mode) if needless else ()
    return by_severity(findings)
