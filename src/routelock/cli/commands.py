"""The commands and their options. Each imports what it needs, so that `--help` is quick."""

import gc
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from routelock.base.version import __version__
from routelock.cli import batch, studies
from routelock.cli.progress import Progress

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


Layout = Annotated[
    Path, typer.Argument(metavar="LAYOUT", help="The track layout, in any format read.")
]
Rulebook = Annotated[
    str | None,
    typer.Option(metavar="mav|hev|FILE", help="The rules to follow, in place of the layout's."),
]
Lang = Annotated[Literal["en", "hu"], typer.Option(help="English or Hungarian documents.")]
Overlaps = Annotated[
    Literal["routes", "distance", "staged", "optimal"] | None,
    typer.Option(help="How overlaps are formed. By default as the rulebook says."),
]
AddDetectors = Annotated[
    bool,
    typer.Option("--add-detectors", help="Assume detectors where signals and points lack them."),
]
PlanFile = Annotated[
    Path | None,
    typer.Option("--plan", metavar="PLAN", help="A plan.json, in place of a new design."),
]
Box = Annotated[
    str | None, typer.Option(metavar="W,S,E,N", help="OpenStreetMap: the area, in degrees.")
]
Station = Annotated[
    str | None, typer.Option(metavar="NAME", help="OpenStreetMap: the area around this station.")
]
Radius = Annotated[
    float, typer.Option(min=1, max=1_000_000, metavar="METRES", help="How far around --station.")
]
Railway = Annotated[
    str | None, typer.Option(metavar="KIND", help="OpenStreetMap: rail, light_rail, subway...")
]


def _version(wanted: bool) -> None:
    if wanted:
        print(f"routelock {__version__}")
        raise typer.Exit


@app.callback()
def _routelock(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A workbench for railway signalling design. It is a design aid, not certified equipment.

    New here? Run 'routelock serve station.yaml' and draw one, or give 'routelock design' a file.

    Exit 0: done and clean. Exit 1: an error or a warning among the findings. Exit 2: bad input.
    """


@app.command()
def design(
    layout: Layout,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")],
    rulebook: Rulebook = None,
    ranking: Annotated[
        Literal["stepwise", "global"] | None,
        typer.Option(help="How default routes are chosen. By default as the rulebook says."),
    ] = None,
    overlaps: Overlaps = None,
    only: Annotated[Literal["plan"] | None, typer.Option(help="Write plan.json alone.")] = None,
    lang: Lang = "en",
    max_variants: Annotated[
        int, typer.Option(min=1, metavar="N", help="List this many for each start and destination.")
    ] = 1000,
    add_detectors: AddDetectors = False,
    box: Box = None,
    station: Station = None,
    radius: Radius = 1500,
    railway: Railway = None,
) -> None:
    """Write the control tables and drawings, and check them."""
    from routelock.api.designing import Area, Options, design_file, write_package
    from routelock.cli import summary

    options = Options(ranking, overlaps, max_variants, add_detectors)
    area = Area(box, station, radius, railway)
    gc.disable()  # for good: the command ends before a sweep would pay
    with Progress() as progress:
        designed = design_file(layout, rulebook, options, area, progress.step)
        written = write_package(designed, out, only is not None, lang, progress.step)
    summary.of_design(written.plan, out, written.names)
    raise typer.Exit(summary.exit_code(written.plan.findings))


@app.command()
def check(
    layout: Layout,
    plan: Annotated[
        Path | None,
        typer.Argument(
            metavar="PLAN", help="A plan.json. Without it, the layout file's own routes."
        ),
    ] = None,
    rulebook: Rulebook = None,
    box: Box = None,
    station: Station = None,
    radius: Radius = 1500,
    railway: Railway = None,
) -> None:
    """Judge whether a plan is safe on a layout."""
    from routelock.api.checking import check_files
    from routelock.api.designing import Area
    from routelock.cli import summary

    checked = check_files(layout, plan, rulebook, Area(box, station, radius, railway))
    summary.of_check(checked)
    raise typer.Exit(summary.exit_code(checked.findings))


@app.command()
def explain(
    design: Annotated[Path, typer.Argument(metavar="PLAN|LAYOUT", help="A plan.json or a layout.")],
    route: Annotated[str, typer.Argument(metavar="ROUTE", help="Alone: why it has its rank.")],
    other: Annotated[
        str | None,
        typer.Argument(
            metavar="OTHER",
            help="A route: why the two conflict. A point, signal or section: why it is needed.",
        ),
    ] = None,
    rulebook: Rulebook = None,
) -> None:
    """Say why a route has its rank, its locks or a conflict."""
    from routelock.api import asking
    from routelock.cli import summary

    summary.say("\n".join(asking.explain(design, route, other, rulebook)))


@app.command()
def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A plan.json or a layout.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The one to compare it with.")],
    rulebook: Rulebook = None,
) -> None:
    """List the rows of the tables that differ. Exit 1 if any do."""
    from routelock.api import asking
    from routelock.cli import summary

    settings, changes = asking.diff(old, new, rulebook)
    summary.of_changes(settings, changes)
    raise typer.Exit(int(bool(changes)))


@app.command()
def convert(
    layout: Layout,
    output: Annotated[
        Path,
        typer.Argument(
            metavar="OUTPUT",
            help="A .yaml, .json, .xlsx, .railml or .railjson file, or a folder for CSV.",
        ),
    ],
    to: Annotated[
        Literal["yaml", "json", "xlsx", "csv", "railml", "railjson"] | None,
        typer.Option(help="The format, whatever the ending."),
    ] = None,
    rulebook: Rulebook = None,
    plain: Annotated[
        bool,
        typer.Option("--plain", help="Leave routelock's supplement out of railML and RailJSON."),
    ] = False,
    box: Box = None,
    station: Station = None,
    radius: Radius = 1500,
    railway: Railway = None,
) -> None:
    """Write a layout in another format."""
    from routelock.api.converting import convert_file
    from routelock.api.designing import Area
    from routelock.cli import summary

    findings = convert_file(
        layout, output, Area(box, station, radius, railway), to, rulebook, plain
    )
    summary.of_conversion(findings, output)
    raise typer.Exit(summary.exit_code(findings))


@app.command()
def rulebook(name: Annotated[Literal["mav", "hev"], typer.Argument(metavar="NAME")]) -> None:
    """Print a built-in rulebook, to copy and edit."""
    from routelock.rulebook.load import built_in_text

    typer.echo(built_in_text(name).encode(), nl=False)


@app.command()
def prove(
    layout: Layout,
    plan: PlanFile = None,
    rulebook: Rulebook = None,
    overlaps: Overlaps = None,
    add_detectors: AddDetectors = False,
    trace: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a refutation's events here.")
    ] = None,
    replay: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Play such a trace, and prove nothing.")
    ] = None,
    aiger: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the model, as binary AIGER.")
    ] = None,
    abc_seconds: Annotated[
        int,
        typer.Option(
            min=0,
            max=1_000_000,
            metavar="N",
            help="ABC's time limit, where all else leaves the proof undecided. 0 leaves ABC out.",
        ),
    ] = 60,
) -> None:
    """Prove that the tables, run as an interlocking, keep trains safe."""
    from routelock.api import proving, subjects
    from routelock.api.designing import Options
    from routelock.cli import proofs
    from routelock.interlocking.proof.verdict import Effort

    options = Options(overlaps=overlaps, add_detectors=add_detectors)
    with Progress("Places checked") as progress:
        subject = subjects.load_subject(layout, plan, rulebook, options, progress.step)
    inputs = [layout, *([plan] if plan else [])]
    if aiger:
        proving.write_file(aiger, proving.model_of(subject).aiger(), inputs)
    if replay:
        played = proving.replay(subject, replay)
        proofs.of_replay(played, subject.site.rulebook)
        raise typer.Exit(0 if played.hazard is None else 1)
    effort = Effort(abc_seconds=abc_seconds)
    with progress:
        proof = proving.prove(subject, proving.cores(), progress.count, progress.step, effort)
    if trace and proof.verdict.trace:
        proving.write_file(trace, proving.trace_bytes(proof.verdict), inputs)
    proofs.of_proof(proof)
    raise typer.Exit(0 if proof.clean else 1)


@app.command()
def serve(
    layout: Annotated[
        Path, typer.Argument(metavar="LAYOUT", help="A layout in any format, or a new .yaml file.")
    ],
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 picks a free one.")
    ] = 8340,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Beyond loopback, viewing needs the token too.")
    ] = "127.0.0.1",
    plan: PlanFile = None,
    trace: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A refutation to play on the panel.")
    ] = None,
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Trains to run on the panel.")
    ] = None,
    box: Box = None,
    station: Station = None,
    radius: Radius = 1500,
    railway: Railway = None,
) -> None:
    """Open the layout editor and the operator panel in a browser."""
    from routelock.api.designing import Area
    from routelock.cli.serving import serve_workbench

    serve_workbench(layout, Area(box, station, radius, railway), host, port, plan, trace, scenario)


@app.command()
def log(
    file: Annotated[Path, typer.Argument(metavar="LOG", help="An event log, as `serve` writes.")],
    search: Annotated[str, typer.Option(metavar="WORDS", help="Rows that hold all these.")] = "",
    group: Annotated[
        Literal["command", "control", "state", "fault", "instructor", "message"] | None,
        typer.Option(help="Rows of this group."),
    ] = None,
    run: Annotated[
        int | None, typer.Option(min=1, max=10**9, metavar="N", help="Rows of this run.")
    ] = None,
    since: Annotated[
        datetime | None,
        typer.Option(metavar="TIME", help="Rows from then on, as 2026-12-20T06:00:00."),
    ] = None,
    until: Annotated[datetime | None, typer.Option(metavar="TIME", help="Rows up to then.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="CSV", help="Write the rows here.")] = None,
    replay: Annotated[
        Path | None,
        typer.Option(metavar="LAYOUT", help="Run the log's inputs again, and compare the events."),
    ] = None,
    plan: Annotated[
        Path | None,
        typer.Option("--plan", metavar="PLAN", help="With --replay: the plan that ran."),
    ] = None,
    rulebook: Rulebook = None,
) -> None:
    """Search, export or replay an event log."""
    from routelock.api import running, subjects
    from routelock.api.designing import Options
    from routelock.cli.summary import say

    if replay:
        site = subjects.load_subject(replay, plan, rulebook, Options()).site
        played = running.replay_run(site, file, run)
        if differing := played.differing:
            say(f"The replay differs. Logged: {differing[0]}. Now: {differing[1]}.")
        else:
            say(f"The replay gives the same {played.events:,} events.")
        if not played.same_tables:
            say("The tables are not those of the run. Give its plan with --plan to use them.")
        raise typer.Exit(int(bool(differing)))
    found = running.searched(file, search, group, run, since, until)
    if out:
        running.export(found, out, file)
    say(
        f"Wrote {len(found):,} rows to {out}"
        if out
        else "\n".join("  ".join(map(str, row)).rstrip() for row in found)
    )


for command in (studies.simulate, studies.capacity, studies.yard, batch.batch):
    app.command()(command)
