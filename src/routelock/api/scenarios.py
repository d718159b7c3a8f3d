"""Open a scenario on its layout, and write a study's files."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from routelock.api.designing import Options, without_collector
from routelock.api.output import staged
from routelock.api.subjects import Subject, load_subject
from routelock.base.cells import write_csv
from routelock.base.findings import Finding, some
from routelock.check.verdict import check
from routelock.interlocking.equations.compile import Logic
from routelock.rulebook.load import BUILT_IN
from routelock.traffic.scenario.reader import Scenario, read_scenario
from routelock.traffic.service import Service

if TYPE_CHECKING:
    from routelock.report.studies.page import Study
    from routelock.report.table import Table


def subject_for(scenario: Scenario) -> Subject:
    entry = scenario.entry
    named = entry.rulebook and (
        entry.rulebook if entry.rulebook.lower() in BUILT_IN else scenario.file(entry.rulebook)
    )
    options = Options(overlaps=entry.overlaps, add_detectors=entry.add_detectors)
    plan = scenario.file(entry.plan) if entry.plan else None
    subject = load_subject(scenario.file(entry.layout), plan, named or None, options)
    site = subject.site
    findings = check(site.layout, site.rulebook, site.plan) if plan else site.plan.findings
    if errors := [f"{f.object}: {f.message}" for f in findings if f.severity == "error"]:
        scenario.notes.append(
            Finding("error", "plan", "the tables", f"they are not fit for use: {some(errors, 2)}")
        )
    elif count := len(site.plan.findings):
        scenario.notes.append(
            Finding(
                "note",
                "plan",
                "the tables",
                f"'routelock design' lists their {count} warnings and assumptions",
            )
        )
    return subject


def open_service(path: Path) -> Service:
    with without_collector():
        scenario = read_scenario(path)
        return Service(scenario, Logic(subject_for(scenario).site))


def inputs_of(scenario: Scenario) -> list[Path]:
    entry = scenario.entry
    return [
        scenario.path,
        *(scenario.file(name) for name in (entry.layout, entry.plan, entry.timetable) if name),
    ]


def write_study(
    out: Path,
    inputs: Iterable[Path],
    summary: Mapping[str, Any],
    study: "Study | None",
    more: Iterable["Table"] = (),
    outdated: Iterable[str] = (),
) -> list[str]:
    """`summary` maps a file's name to its content. Returns the names of the files."""
    with staged(out, inputs, outdated) as scratch:
        for name, content in summary.items():
            text = json.dumps({"format": 1, **content}, ensure_ascii=False, indent=1)
            (scratch / name).write_bytes(f"{text}\n".encode())
        if study:
            from routelock.report.studies.page import study_page

            (scratch / "report.html").write_bytes(study_page(study).encode())
            (scratch / "tables").mkdir()
            for table in (*study.tables, *more):
                write_csv(scratch / "tables" / f"{table.name}.csv", table.as_text())
        return sorted(path.name + "/" * path.is_dir() for path in scratch.iterdir())
