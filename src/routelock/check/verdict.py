"""Run every check on a plan."""

from collections.abc import Iterator, Sequence

from routelock.base.findings import Finding, by_severity
from routelock.check.assumed import with_gaps_filled
from routelock.check.choices import choice_faults
from routelock.check.conflicts import figure_faults, index_faults
from routelock.check.dependencies import dependency_faults
from routelock.check.exclusion import Exclusions, Movements
from routelock.check.flanks import FlankChecker
from routelock.check.ground import OPTIONAL_TABLES, Ground
from routelock.check.lasting import LastingClaims
from routelock.check.lengths import Lengths
from routelock.check.meetings import Meetings
from routelock.check.overrides import Overrides
from routelock.check.overruns import Overruns
from routelock.check.routes import Trace, Tracer, name_faults
from routelock.check.searches import Searches
from routelock.check.settings import crossing_route_faults, setting_faults
from routelock.layout.model import Layout
from routelock.plan.model import MODES, Plan, Route
from routelock.rulebook.model import Rulebook

__all__ = ["check", "with_gaps_filled"]


def check(
    layout: Layout, rulebook: Rulebook, plan: Plan, *, needless: bool = False
) -> tuple[Finding, ...]:
    """An error among the findings means that the plan is not safe, or not a plan of this layout."""
    ground = Ground(with_gaps_filled(layout, rulebook), rulebook, plan)
    findings = [*ground.section_faults(), *name_faults(ground, plan)]
    if findings:
        stop = "the plan does not fit this layout, so its routes were not judged"
        return by_severity([*findings, Finding("error", "check-names", "plan", stop)])
    tracer = Tracer(ground)
    routes, traces = [], []
    for route in plan.routes:
        trace, faults = tracer.trace(route)
        findings += faults
        if trace is not None:
            routes.append(route)
            traces.append(trace)
    findings += _locking_faults(ground, routes, traces, needless)
    findings += _missing_tables(plan)
    if len(routes) < len(plan.routes):
        stop = "a route has no path, so the tables that follow from the routes were not judged"
        return by_severity([*findings, Finding("error", "check-path", "plan", stop)])
    traced = [(route, trace.path) for route, trace in zip(routes, traces, strict=True)]
    findings += choice_faults(ground, traced)
    findings += dependency_faults(ground, traced)
    findings += crossing_route_faults(ground, routes, [trace.footprint for trace in traces])
    findings += setting_faults(ground)
    return by_severity(findings)


def _missing_tables(plan: Plan) -> Iterator[Finding]:
    """Only a plan made by hand may leave tables out."""
    for table in sorted(plan.left_out - OPTIONAL_TABLES) if plan.origin.version else ():
        message = "routelock wrote this plan, but the table is gone"
        yield Finding("error", "check-tables", f"table {table}", message)


def _locking_faults(
    ground: Ground, routes: Sequence[Route], traces: Sequence[Trace], needless: bool
) -> Iterator[Finding]:
    """Flanks, overlaps and conflicts: all that keeps two movements apart."""
    plan, lengths = ground.plan, Lengths(ground)
    flanks, overruns = FlankChecker(ground, lengths), Overruns(ground, lengths)
    for route, trace in zip(routes, traces, strict=True):
        yield from flanks.check(route, trace)
    yield from _overlap_faults(ground, overruns, Overrides(overruns, flanks), routes)
    rule = Exclusions(routes)
    footprints = [trace.footprint for trace in traces]
    meetings = Meetings(ground, overruns, rule, footprints)
    lasting = LastingClaims(ground, overruns, routes, footprints)
    has_long = bool(ground.rulebook.overlaps.long)
    alike = not has_long and all(r.overlaps["short"] == r.overlaps["long"] for r in routes)
    modes = [Movements(rule, plan.overlaps, mode) for mode in (MODES[:1] if alike else MODES)]
    for movements in modes:
        yield from meetings.unsafe(movements.mode)
        yield from lasting.faults(movements.mode)
        yield from meetings.needless(movements) if needless else ()
    if len(routes) < len(plan.routes):
        return
    if "flank_searches" not in plan.left_out:
        yield from Searches(ground, flanks, rule).faults(traces)
    if all(plan.overlaps[name].signal == r.end for r in routes for name in r.overlap_ids):
        yield from index_faults(plan, modes)
    if "figures" not in plan.left_out and (plan.origin.overlaps or ground.claims_all):
        for movements in modes if has_long else modes[:1]:
            yield from figure_faults(plan, movements)


def _overlap_faults(
    ground: Ground, overruns: Overruns, overrides: Overrides, routes: Sequence[Route]
) -> Iterator[Finding]:
    judged = set()
    for route in routes:
        for mode in MODES:
            yield from overruns.route_faults(route, mode)
            for name in route.overlaps[mode]:
                overlap = ground.plan.overlaps[name]
                if overlap.signal == route.end and (name, route.kind, mode) not in judged:
                    judged.add((name, route.kind, mode))
                    yield from overruns.overlap_faults(overlap, route, mode)
                    yield from overrides.faults(overlap, route, mode)
                    if ground.claims_all and not (overlap.paths and overlap.kind):
                        message = "it lacks its paths or its kind"
                        yield Finding("error", "check-overlap", f"overlap {name}", message)
