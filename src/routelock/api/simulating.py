"""Simulate a scenario."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from routelock.api.designing import without_collector
from routelock.api.scenarios import inputs_of, open_service, write_study
from routelock.base.findings import Finding, Severity, assumed, by_severity
from routelock.base.progress import Announce, silently
from routelock.base.units import plain
from routelock.traffic.collisions import collisions
from routelock.traffic.results import Incident, Overrun
from routelock.traffic.scenario.schema import StudyEntry
from routelock.traffic.scenario.times import clock_time
from routelock.traffic.scenario.vehicles import UnfitError, fitted
from routelock.traffic.service import Service
from routelock.traffic.simulation import STABLED_S, Simulation
from routelock.trains.vehicle import Vehicle

ON_TIME_S = 60
_SEVERITIES: dict[str, Severity] = {
    "intervention": "warning",
    "change": "warning",
    "recovery": "note",
}


@dataclass(frozen=True)
class Outcome:
    lead: list[str]
    findings: tuple[Finding, ...]
    written: list[str]


def summary_of(run: Simulation, incidents: list[Incident]) -> dict[str, Any]:
    trains: dict[str, dict[str, Any]] = {}

    def time(seconds: float | None) -> float | None:
        return None if seconds is None else plain(round(seconds, 1))

    for train in run.trains:
        trains |= {
            number: {"depart": None, "arrive": None, "delay": None}
            for number in train.working.trains
        }
        for call, timing in zip(train.working.calls, train.timings, strict=False):
            if call.ends:
                late_s = (
                    None
                    if timing.arrived is None or call.arrive is None
                    else timing.arrived - call.arrive
                )
                trains[call.train] |= {"arrive": time(timing.arrived), "delay": time(late_s)}
            if call.leaves_as or timing is train.timings[0]:
                trains[call.leaves_as or call.train]["depart"] = time(timing.departed)
    count = {
        kind: sum(each.kind == kind for each in incidents)
        for kind in ("collision", "passed-at-stop", "intervention", "stuck")
    }
    return {
        "trains": trains,
        "collisions": count["collision"],
        "passed_at_stop": count["passed-at-stop"],
        "interventions": count["intervention"],
        "stuck": count["stuck"],
        "cancelled": run.disruptions.cancelled,
    }


def _findings(run: Simulation, incidents: list[Incident]) -> Iterator[Finding]:
    crashed = any(each.kind in ("collision", "stall", "passed-at-stop") for each in incidents)
    for each in incidents:
        if each.kind == "stuck":
            rule = "blocked" if crashed or run.service.entry.faults else "deadlock"
            yield Finding("error", rule, f"train {each.train}", f"it never arrives; {each.words}")
        else:
            message = f"at {clock_time(each.time)}: {each.words}"
            yield Finding(
                _SEVERITIES.get(each.kind, "error"), each.kind, f"train {each.train}", message
            )
    if any(each.kind == "collision" for each in incidents):
        yield Finding("note", "collision", "the run", "what follows a collision means nothing")
    yield from _without_aspect(run)
    for train in run.trains:
        late = [timing for timing in train.timings if (timing.delay_s or 0) > ON_TIME_S]
        if worst := max(late, key=lambda timing: timing.delay_s or 0, default=None):
            yield Finding(
                "note",
                "late",
                f"train {worst.train}",
                f"{worst.delay_s:.0f} s late at {worst.place}",
            )
        if not run.service.places.is_line(train.working.calls[-1].places[0]):
            yield assumed(
                "trains that end inside the layout", f"they are taken off it after {STABLED_S} s"
            )


def _without_aspect(run: Simulation) -> Iterator[Finding]:
    """A driver goes by the route and its speed, even where the table has no aspect for that."""
    aspects = run.service.site.plan.aspects
    at_stop = {name for row in aspects if row.shows == "stop" for name in row.routes}
    legs = (leg for train in run.trains for stage in train.stages for leg in stage.legs)
    for name in dict.fromkeys(leg.move.way.id for leg in legs if leg.move.way):
        if name in at_stop:
            message = "trains take it at its own speed, though the aspect table shows stop for it"
            yield Finding("warning", "aspect", f"route {name}", message)


def _studied(service: Service) -> list[Vehicle]:
    scenario, found = (
        service.scenario,
        list(dict.fromkeys(w.vehicle for w in service.scenario.workings)),
    )
    for vehicle in list(found):
        for system in (service.entry.overrun_study or StudyEntry()).systems:
            try:
                found.append(fitted(vehicle, system))
            except UnfitError as error:
                scenario.fault(["overrun_study", "systems"], *error.args)
    scenario.stop_at_faults()
    return found


def _overrun_findings(overruns: list[Overrun], asked: bool) -> Iterator[Finding]:
    failed: dict[tuple[str, str, str], list[Overrun]] = {}
    for each in (
        each for each in overruns if each.beyond_m is None or each.beyond_m > each.overlap_m
    ):
        failed.setdefault((each.vehicle, each.system, each.driver), []).append(each)
    for (vehicle, system, driver), own in failed.items():
        message = (
            f"under {system}, a driver who is {driver} runs beyond the overlap of {len(own)} "
            f"signal(s), such as {own[0].signal}"
        )
        yield Finding("warning" if asked else "note", "overrun", f"vehicle {vehicle}", message)


def simulate(
    path: Path, out: Path, only_summary: bool = False, announce: Announce = silently
) -> Outcome:
    announce("Designing the tables")
    service = open_service(path)
    vehicles = _studied(service)
    announce(f"Running {len(service.scenario.workings):,} workings")
    with without_collector():
        run = Simulation(service).run()
        incidents = sorted([*run.incidents, *collisions(run.trains)], key=lambda each: each.time)
    summary, findings = (
        summary_of(run, incidents),
        [*service.scenario.notes, *_findings(run, incidents)],
    )
    timings = [t.delay_s for train in run.trains for t in train.timings if t.delay_s is not None]
    arrived = sum(own["arrive"] is not None for own in summary["trains"].values())
    lead = [
        f"{arrived:,} of {len(summary['trains']):,} trains arrive. The greatest delay is "
        f"{max([0, *timings]):.0f} s.",
        f"Collisions: {summary['collisions']}. Signals passed at stop: "
        f"{summary['passed_at_stop']}. Interventions: {summary['interventions']}.",
    ]
    files, inputs = {"summary.json": summary}, inputs_of(service.scenario)
    if only_summary:
        return Outcome(lead, by_severity(findings), write_study(out, inputs, files, None))

    from routelock.report.studies import simulation as report
    from routelock.report.studies.page import Chart, Study
    from routelock.report.table import Table
    from routelock.traffic import equipment, overruns

    announce("Studying overruns, and writing the report")
    survey, asked = service.survey, service.entry.overrun_study
    stops = overruns.study(survey, vehicles, (asked or StudyEntry()).late, run.mode)
    levels = {
        1 if own.protection == "etcs_l1" else 2: own
        for own in vehicles
        if own.protection in ("etcs_l1", "etcs_l2", "etcs_l3")
    }
    packets = dict.fromkeys(
        row
        for level, own in levels.items()
        for row in equipment.telegrams(survey, own, level, run.mode)
    )
    first, *others = report.running_tables(run.trains, run.dispatcher.grants.holds, incidents)
    protection = report.protection_tables(
        stops,
        equipment.devices(survey, vehicles, run.mode),
        list(packets),
        list(service.scenario.vehicles.values()),
    )
    troubled = {each.train for each in incidents}
    parts: list[Table | Chart] = [
        first,
        *others[:2],
        *report.charts(service.site, run.trains, troubled),
        *protection,
        *others[2:],
    ]
    every = by_severity([*findings, *_overrun_findings(stops, bool(asked))])
    study = Study(
        f"{service.entry.name or service.site.layout.name}: simulation", lead, every, parts
    )
    return Outcome(
        lead, every, write_study(out, inputs, files, study, [report.motion_table(run.trains)])
    )
