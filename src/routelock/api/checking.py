"""Check a plan file, or the routes that a layout file brings with it."""

import csv
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

from routelock.api.designing import (
    AnyPath,
    Area,
    printed_conflict_faults,
    rulebook_for,
    rulebook_to_check_by,
    without_collector,
)
from routelock.base.cells import escaped
from routelock.base.findings import Finding, by_severity, refuse, some
from routelock.check.assumed import with_gaps_filled
from routelock.check.ground import OPTIONAL_TABLES, Ground
from routelock.check.theirs import check_theirs, not_judged
from routelock.check.verdict import check
from routelock.design.premises import premises_of
from routelock.design.station import Station
from routelock.design.steps import completed
from routelock.formats.plan_file import read_plan
from routelock.formats.read import WHOLE, Source, read_layout
from routelock.plan.model import MODES, Plan
from routelock.report import conflicts, control_tables
from routelock.report.language.phrases import Language, Phrases
from routelock.report.language.tables import translated
from routelock.report.scope import reservations, rulebook_in_words
from routelock.report.table import Table
from routelock.rulebook.editions import edition_of
from routelock.rulebook.model import Rulebook

_JUDGED_BY = {"two_way_guards": "flank_searches", "exclusions": "troughs"}


@dataclass(frozen=True)
class Checked:
    """The findings of a check, and how far they reach."""

    routes: int
    findings: tuple[Finding, ...]
    judged: str  # what was judged beside the routes, and by which rulebook
    reservations: tuple[str, ...]  # a sentence for each thing left out


def check_files(
    layout: Path, plan_path: Path | None, chosen: AnyPath | None, area: Area = WHOLE
) -> Checked:
    """With no plan, the file's own routes."""
    with without_collector():
        source = read_layout(layout, area)
        if plan_path is None or plan_path.resolve() == layout.resolve():
            return _check_own_routes(source, layout, chosen)
        return _check_plan(source, layout, plan_path, chosen)


def _check_own_routes(source: Source, layout: Path, chosen: AnyPath | None) -> Checked:
    if not source.theirs.routes:
        raise refuse(layout, "holds no routes of its own", "Name a plan.json to check against it.")
    rulebook, _ = rulebook_for(source, layout, chosen)
    return Checked(
        len(source.theirs.routes),
        check_theirs(source.layout, rulebook, source.theirs),
        f"by {rulebook_in_words(rulebook)}",
        (f"Not judged: {', '.join(not_judged(source.theirs))}, and whether any route is missing.",),
    )


def _check_plan(source: Source, layout: Path, plan_path: Path, chosen: AnyPath | None) -> Checked:
    plan = read_plan(plan_path)
    rulebook, findings = rulebook_to_check_by(source, layout, plan, plan_path, chosen)
    named, _ = rulebook_for(source, layout, chosen)
    findings += _of_origin(source, plan, rulebook, named)
    findings[:0] = check(source.layout, rulebook, plan, needless=True)
    findings += [replace(f, severity="note") for f in plan.findings if f.rule == "open-flank"]
    sound = not any(finding.severity == "error" for finding in findings)
    assumes_detectors = sound and _assumes_detectors(source, rulebook, plan)
    if assumes_detectors:
        message = "a detector wherever the plan's sections part"
        findings.append(Finding("note", "assumed", "sections", message))
    left_out = [*parts_left_out(plan), *reservations(plan, assumes_detectors)]
    if warned := [finding.rule for finding in plan.findings if finding.severity == "warning"]:
        kinds = some(dict.fromkeys(warned))
        left_out.append(f"Warnings among the plan's own findings: {len(warned):,} ({kinds}).")
    if sound and (lacking := _warnings_it_lacks(source, rulebook, plan)):
        left_out.append(f"Warnings that a design would give, and the plan lacks: {some(lacking)}.")
    tables = "the tables that it has" if plan.left_out - OPTIONAL_TABLES else "every table"
    folder = plan_path.parent / "tables"
    if sound and folder.is_dir():
        if language := _language_of(folder, plan):
            findings += _printed_faults(folder, plan, Phrases(language))
            tables += " and the printed conflicts"
            if "settings" in plan.left_out:
                left_out.append("The other printed tables are of an earlier edition, and unjudged.")
            else:
                findings += _altered_tables(folder, plan, Phrases(language))
        else:
            left_out.append("The tables beside the plan are not this plan's, and were not judged.")
    whose = "" if rulebook.name == named.name else f", not by the layout's {named.name}"
    if rulebook != named and not whose and edition_of(rulebook) == "own":
        whose = ", as the plan records it and not as it is now"
    judged = f"with {tables}, by {rulebook_in_words(rulebook)}{whose}"
    return Checked(len(plan.routes), by_severity(findings), judged, tuple(left_out))


def _of_origin(source: Source, plan: Plan, used: Rulebook, named: Rulebook) -> Iterator[Finding]:
    """What the plan says of itself, and that bears on the verdict."""
    if plan.origin.sha256 not in ("", source.sha256):
        yield Finding("note", "origin", "plan", "it was made from another version of the layout")
    if used != named and edition_of(used) == "edited":
        message = (
            f"its settings call themselves {used.name}, but are not that rulebook. Pass "
            "--rulebook to choose"
        )
        yield Finding("warning", "origin", "plan", message)
    for finding in plan.findings:
        if finding.severity == "error" and not finding.rule.startswith("check-"):
            message = f"its design found it unfit: {finding.object}: {finding.message}"
            yield Finding("warning", "origin", "plan", message)
    if not plan.routes:
        yield Finding("warning", "no-route", "plan", "it has no routes, so nothing can move")


def _warnings_it_lacks(source: Source, rulebook: Rulebook, plan: Plan) -> list[str]:
    """Room to brake and the like belong to the layout, and no table of the plan shows them."""
    layout, _ = completed(source.layout, rulebook, plan.origin.added_detectors)
    stated = {(f.rule, f.object) for f in plan.findings if f.severity == "warning"}
    due = (f for f in premises_of(Station(layout, rulebook), plan) if f.severity == "warning")
    return list(dict.fromkeys(f.rule for f in due if (f.rule, f.object) not in stated))


def _assumes_detectors(source: Source, rulebook: Rulebook, plan: Plan) -> bool:
    ground = Ground(with_gaps_filled(source.layout, rulebook), rulebook, plan)
    return any(ground.borders_without_detector())


def parts_left_out(plan: Plan) -> Iterator[str]:
    parts = sorted(plan.left_out - {"origin", "findings"})
    if any(route.speed_kmh is None or route.length_mm is None for route in plan.routes):
        parts.append("speeds or lengths of routes")
    if any(not overlap.paths for overlap in plan.overlaps.values()):
        parts.append("paths of overlaps")
    over_points = (r for r in plan.routes if {"left", "right"}.intersection(r.points.values()))
    if plan.flank_searches and not all(route.flank.searches for route in over_points):
        parts.append("flank searches of routes")
    if any(crossing.routes is None for crossing in plan.crossings):
        parts.append("the routes over level crossings")
    if plan.figures and not plan.origin.overlaps:
        parts.append("the overlap method of the figures")
    if not plan.origin.ranking:
        parts.append("the method of ranking")
    if parts:
        yield f"Not judged, as the plan leaves them out: {', '.join(parts)}."
    for table, source in _JUDGED_BY.items():
        if source in plan.left_out and getattr(plan, table):
            yield f"Without {source}, {table} cannot be judged either."


def _language_of(folder: Path, plan: Plan) -> Language | None:
    """In which the folder holds this plan's locking tables. None if it holds another plan's."""
    tables = [control_tables.routes(plan), *(control_tables.overlaps(plan, m) for m in MODES)]
    for language in get_args(Language):
        say = Phrases(language)
        if all(
            _read(folder, table.name) == _as_written(translated(table, say)) for table in tables
        ):
            return say.language
    return None


def _printed_faults(folder: Path, plan: Plan, say: Phrases) -> Iterator[Finding]:
    """The plan's conflicts are judged in English, and the files must hold just those."""
    tables = list(conflicts.conflict_tables(plan))
    yield from printed_conflict_faults(plan, tables)
    for table in tables:
        subject = f"tables/{table.name}.csv"
        printed, due = _read(folder, table.name), _as_written(translated(table, say))
        if printed is None:
            yield Finding("error", "check-conflict", subject, "it is missing, or cannot be read")
        elif printed != due:
            message = _first_difference(printed, due)
            yield Finding("error", "check-conflict", subject, message)


def _altered_tables(folder: Path, plan: Plan, say: Phrases) -> Iterator[Finding]:
    """A checker signs the printed sheets, so they must say what the plan says."""
    for table in (*control_tables.control_tables(plan), *control_tables.supporting_tables(plan)):
        printed, due = _read(folder, table.name), _as_written(translated(table, say))
        if printed != due:
            message = "it is missing" if printed is None else _first_difference(printed, due)
            yield Finding("warning", "printed-table", f"tables/{table.name}.csv", message)


def _first_difference(printed: Iterable[list[str]], due: list[list[str]]) -> str:
    rows = iter(printed)
    for number, row in enumerate(due, 1):
        if next(rows, None) != row:
            return f"row {number} should read: {', '.join(row)}"
    return f"it should end after row {len(due)}"


def _as_written(table: Table) -> list[list[str]]:
    return [["" if c is None else str(escaped(c)) for c in row] for row in table.as_text()]


def _read(folder: Path, name: str) -> list[list[str]] | None:
    path = folder / f"{name}.csv"
    try:
        # A cell of the list by cause names thousands of routes.
        csv.field_size_limit(max(csv.field_size_limit(), min(path.stat().st_size, 2**31 - 1)))
        with path.open(encoding="utf-8-sig", newline="") as file:
            return list(csv.reader(file))
    except (OSError, UnicodeError, csv.Error):
        return None
