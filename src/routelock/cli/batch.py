"""The `batch` command."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

_WIDEST = 70


def batch(
    stations: Annotated[
        Path,
        typer.Argument(
            metavar="INPUT", help="A folder of layouts, or a map; for delays, a scenario."
        ),
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder to write to, and resume from.")
    ],
    do: Annotated[
        Literal["design", "plan", "check", "prove", "delays"],
        typer.Option(help="What to do with each."),
    ] = "design",
    rulebook: Annotated[
        str | None, typer.Option(metavar="mav|hev|FILE", help="For every station.")
    ] = None,
    overlaps: Annotated[
        Literal["routes", "distance", "staged", "optimal"] | None,
        typer.Option(help="How overlaps are formed."),
    ] = None,
    max_variants: Annotated[
        int, typer.Option(min=1, metavar="N", help="For each start and destination.")
    ] = 1000,
    radius: Annotated[
        float,
        typer.Option(min=1, max=1_000_000, metavar="METRES", help="Around each station of a map."),
    ] = 1500,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, max=1000, metavar="N", help="Local processes; by default one a core."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")
    ] = None,
    limit: Annotated[
        float | None,
        typer.Option(
            min=0.01, max=1_000_000, metavar="SECONDS", help="Give a station up after so long."
        ),
    ] = None,
) -> None:
    """Design, check or prove many stations.

    With --do delays it spreads a scenario's random runs. Run it again to resume.
    """
    from routelock.api.batch import batches
    from routelock.api.proving import cores
    from routelock.cli.summary import say

    def progress(count: int, total: int, name: str, done: batches.Done, resumed: bool) -> None:
        say(f"[{count}/{total}] {name}: {done.result}{' (done before)' * resumed}", sys.stderr)

    workers = batches.Workers(jobs or cores(), scheduler, limit)
    if do == "delays":
        rows = batches.delays(stations, out, workers, progress)
    else:
        options = batches.Options(overlaps=overlaps, max_variants=max_variants)
        rows = batches.stations(stations, out, do, rulebook, options, radius, workers, progress)
    texts = [["" if cell is None else " ".join(str(cell).split()) for cell in row] for row in rows]
    texts = [
        [cell if len(cell) <= _WIDEST else f"{cell[: _WIDEST - 3]}..." for cell in row]
        for row in texts
    ]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    for row in texts:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    say(f"Wrote summary.csv to {out}")
    raise typer.Exit(int(rows[0][1] == "result" and any(row[1] != "clean" for row in rows[1:])))
