"""Design a station, and write its package."""

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from routelock.api.output import staged
from routelock.base.cells import write_csv
from routelock.base.findings import Finding, by_severity
from routelock.base.progress import Announce, silently
from routelock.base.version import __version__
from routelock.check.conflicts import PrintedConflicts
from routelock.check.verdict import check
from routelock.design.steps import Options, design
from routelock.formats.osm.extract import Area
from routelock.formats.plan_file import plan_lines
from routelock.formats.read import WHOLE, Source, read_layout
from routelock.plan.model import Plan
from routelock.report.language.phrases import Language, Phrases
from routelock.report.scope import rulebook_in_words
from routelock.report.table import Table
from routelock.rulebook.load import load_rulebook, rulebook_from
from routelock.rulebook.model import Rulebook

__all__ = [
    "AnyPath",
    "Area",
    "Designed",
    "Options",
    "design_file",
    "design_source",
    "without_collector",
    "write_package",
]

AnyPath = str | PathLike[str]


@dataclass(frozen=True)
class Designed:
    path: Path
    source: Source
    rulebook: Rulebook
    plan: Plan


@contextmanager
def without_collector() -> Iterator[None]:
    """A design makes millions of small objects and little garbage; sweeping them costs a third."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def rulebook_for(
    source: Source, path: Path, chosen: AnyPath | None
) -> tuple[Rulebook, list[Finding]]:
    if chosen is not None:
        return load_rulebook(str(chosen)), []
    if source.layout.rulebook:
        folder = path if path.is_dir() else path.parent
        return load_rulebook(source.layout.rulebook, folder, str(path)), []
    return load_rulebook("mav"), [
        Finding("note", "assumed", "rulebook", "mav, as the layout names none")
    ]


def design_file(
    path: Path,
    chosen_rulebook: AnyPath | None,
    options: Options,
    area: Area = WHOLE,
    announce: Announce = silently,
) -> Designed:
    announce("Reading the layout")
    with without_collector():
        return design_source(path, read_layout(path, area), chosen_rulebook, options, announce)


def design_source(
    path: Path,
    source: Source,
    chosen_rulebook: AnyPath | None,
    options: Options,
    announce: Announce = silently,
) -> Designed:
    return design_under(
        path, source, *rulebook_for(source, path, chosen_rulebook), options, announce
    )


def design_under(
    path: Path,
    source: Source,
    rulebook: Rulebook,
    notes: list[Finding],
    options: Options,
    announce: Announce = silently,
) -> Designed:
    plan = design(source.layout, rulebook, options, str(path), source.theirs, announce)
    announce("Checking the tables")
    # The check finds some warnings again by its own means. Each is told once.
    told = {(f.severity, f.rule, f.object) for f in plan.findings}
    checked = check(source.layout, rulebook, plan)
    fresh = [f for f in checked if (f.severity, f.rule, f.object) not in told]
    findings = (*fresh, *source.findings, *notes, *plan.findings)
    origin = replace(plan.origin, file=path.name, sha256=source.sha256, version=__version__)
    return Designed(
        path, source, rulebook, replace(plan, findings=by_severity(findings), origin=origin)
    )


@dataclass(frozen=True)
class Written:
    """A package on disk."""

    plan: Plan  # with any fault found in its printed conflicts
    names: list[str]


def printed_conflict_faults(plan: Plan, tables: Sequence[Table]) -> list[Finding]:
    return PrintedConflicts(plan).faults({table.name: list(table.as_text()) for table in tables})


def write_package(
    designed: Designed,
    folder: Path,
    only_plan: bool,
    language: Language = "en",
    announce: Announce = silently,
) -> Written:
    from routelock.report.conflicts import NAMES, conflict_tables
    from routelock.report.dependencies import OPTIONAL

    outdated = (
        [] if only_plan else [f"tables/{name}.csv" for name in (*NAMES, *OPTIONAL, "comparison")]
    )
    with without_collector(), staged(folder, [designed.path], outdated) as scratch:
        conflicts: list[Table] = []
        if not only_plan:
            announce("Listing the conflicts")
            plan = designed.plan
            conflicts += conflict_tables(plan)
            findings = by_severity([*printed_conflict_faults(plan, conflicts), *plan.findings])
            designed = replace(designed, plan=replace(plan, findings=findings))
        announce("Writing plan.json")
        with (scratch / "plan.json").open("w", encoding="utf-8", newline="\n") as file:
            file.writelines(plan_lines(designed.plan))
        if not only_plan:
            write_documents(designed, scratch, Phrases(language), announce, conflicts)
        names = sorted(path.name + "/" * path.is_dir() for path in scratch.iterdir())
        return Written(designed.plan, names)


def write_documents(
    designed: Designed,
    folder: Path,
    say: Phrases,
    announce: Announce = silently,
    conflicts: Sequence[Table] = (),
) -> None:
    """`conflicts` are the plan's conflict tables, if they have been listed already."""
    from routelock.report.conflicts import conflict_tables
    from routelock.report.control_tables import control_tables, supporting_tables
    from routelock.report.drawing.dependency_plan import DependencyPlan
    from routelock.report.drawing.files import as_svg, write_dxf, write_pdf
    from routelock.report.drawing.schematic import Schematic
    from routelock.report.language.tables import translated
    from routelock.report.page.html import report_page
    from routelock.report.workbook import write_workbook

    plan = designed.plan
    conflicts = conflicts or list(conflict_tables(plan))
    tables = [*control_tables(plan), *conflicts, *supporting_tables(plan)]
    tables = [translated(table, say) for table in tables]
    announce(f"Writing {sum(len(table.rows) for table in tables):,} rows of tables")
    write_workbook(plan, tables, folder / "tables.xlsx", say)
    (folder / "tables").mkdir()
    for table in tables:
        write_csv(folder / "tables" / f"{table.name}.csv", table.as_text())
    announce("Drawing the plans")
    layout, drawings = designed.source.layout, folder / "drawings"
    drawings.mkdir()
    schematic = Schematic(layout, plan, say)
    for name, drawing in (
        ("schematic", schematic),
        ("dependencies", DependencyPlan(layout, plan, say)),
    ):
        (drawings / f"{name}.svg").write_bytes(as_svg(drawing.shapes).encode())
        write_dxf(drawing.shapes, drawings / f"{name}.dxf")
        write_pdf(drawing.shapes, drawings / f"{name}.pdf")
    announce("Writing the report")
    (folder / "report.html").write_bytes(report_page(plan, schematic, tables, say).encode())


def rulebook_to_check_by(
    source: Source, layout: Path, plan: Plan, plan_path: Path, chosen: AnyPath | None
) -> tuple[Rulebook, list[Finding]]:
    """The one asked for, or else the one that the plan was made under."""
    if chosen is not None or not plan.origin.rulebook:
        return rulebook_for(source, layout, chosen)
    recorded = rulebook_from(dict(plan.origin.rulebook), str(plan_path), [])
    named, _ = rulebook_for(source, layout, None)
    if recorded == named:
        return named, []
    other = f"{named.name} as it is now"
    if recorded.name != named.name:
        other = f"the layout's {named.name}"
    message = (
        f"it is judged by {rulebook_in_words(recorded)}, not by {other}. Pass --rulebook to choose"
    )
    return recorded, [Finding("note", "origin", "plan", message)]
