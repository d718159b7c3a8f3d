"""The commands that run trains and wagons."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from routelock.cli.progress import Progress

if TYPE_CHECKING:
    from routelock.api.simulating import Outcome

Scenario = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="A layout with its vehicles and trains.")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")]


def _finish(outcome: "Outcome", out: Path) -> None:
    from routelock.cli import summary

    summary.of_study(outcome.lead, outcome.findings, outcome.written, out)
    raise typer.Exit(summary.exit_code(outcome.findings))


def simulate(
    scenario: Scenario,
    out: Out,
    only: Annotated[
        Literal["summary"] | None, typer.Option(help="Write summary.json alone.")
    ] = None,
) -> None:
    """Run a timetable through the interlocking."""
    from routelock.api import simulating

    with Progress() as progress:
        outcome = simulating.simulate(scenario, out, only is not None, progress.step)
    _finish(outcome, out)


def capacity(
    scenario: Scenario,
    out: Out,
    against: Annotated[
        Path | None, typer.Option(metavar="SCENARIO", help="A second one, to set beside it.")
    ] = None,
) -> None:
    """Find the headways, the loads and the bottleneck of a design."""
    from routelock.api import studies

    with Progress("Runs") as progress:
        outcome = studies.capacity(scenario, out, against, progress.count)
    _finish(outcome, out)


def yard(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A hump, or a shunting job.")],
    out: Out,
) -> None:
    """Work out a hump, its retarders and intervals, and flat shunting."""
    from routelock.api import studies

    _finish(studies.yard(file, out), out)
