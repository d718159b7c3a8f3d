"""Add the further tables to a plan."""

from collections.abc import Sequence
from dataclasses import replace

from routelock.base.findings import assumed, by_severity
from routelock.design.aspects.braking import braking_table
from routelock.design.aspects.table import aspects_of
from routelock.design.crossings.routes import with_routes
from routelock.design.crossings.strike_in import strike_ins_of
from routelock.design.crossings.warning import crossings_of
from routelock.design.dependencies.approach import approaches_of
from routelock.design.dependencies.automatic import automatics_of
from routelock.design.dependencies.dead_routes import dead_routes_of
from routelock.design.dependencies.line_block import blocks_of
from routelock.design.dependencies.own_tail import own_tails_of, self_crossings_of
from routelock.design.dependencies.points import sequences_of, twins_of
from routelock.design.dependencies.release import releases_of, shunting_releases
from routelock.design.dependencies.run_on import run_ons_of
from routelock.design.dependencies.settings import settings_of
from routelock.design.network import Path
from routelock.design.premises import premises_of
from routelock.design.station import Station
from routelock.plan.model import Plan


def with_dependencies(station: Station, plan: Plan, paths: Sequence[Path]) -> Plan:
    rulebook, routes = station.rulebook, plan.routes
    aspects, aspect_findings, checks = aspects_of(station, routes, paths)
    run_ons, throw_times = run_ons_of(station)
    crossings, crossing_findings = crossings_of(station)
    strike_ins, strike_in_findings = strike_ins_of(station, crossings, aspects, routes, paths)
    findings = [*plan.findings, *aspect_findings, *throw_times, *crossing_findings]
    findings += strike_in_findings
    sequences = sequences_of(station)
    findings += dead_routes_of(station, routes, plan.overlaps, sequences)
    findings += own_tails_of(station, routes, paths, plan.overlaps)
    findings += self_crossings_of(station, routes, paths)
    releases = releases_of(station, routes, paths)
    approaches = approaches_of(station, routes)
    findings += premises_of(station, replace(plan, aspects=aspects, releases=releases), approaches)
    if rulebook.borrowed:
        message = f"{rulebook.borrowed_for} go by {rulebook.borrowed}"
        findings.append(assumed(f"rulebook {rulebook.name}", message))
    return replace(
        plan,
        aspects=aspects,
        braking=braking_table(station.layout, rulebook.aspects),
        run_ons=run_ons,
        twins=twins_of(station, plan.two_way_guards),
        sequences=sequences,
        releases=releases,
        approaches=approaches,
        automatics=automatics_of(station, routes, paths, aspects, strike_ins),
        blocks=blocks_of(station, routes, paths),
        crossings=with_routes(station, crossings, routes, paths),
        strike_ins=strike_ins,
        settings=(
            *settings_of(station.layout, rulebook, plan.sections),
            *shunting_releases(station, plan),
        ),
        rule_checks=tuple(checks),
        findings=by_severity(findings),
    )
