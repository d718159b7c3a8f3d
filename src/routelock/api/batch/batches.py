"""What a batch is made of, and its summary."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path

from routelock.api.batch.jobs import DelaysJob, Done, StationJob, Task
from routelock.api.batch.running import Item, Workers, run_all
from routelock.api.designing import Options, rulebook_for
from routelock.api.output import staged
from routelock.base.cells import Cell, write_csv
from routelock.base.files import read_bytes
from routelock.base.findings import refuse
from routelock.base.units import natural
from routelock.formats.read import Source, read_layout, station_areas
from routelock.rulebook.load import load_rulebook

__all__ = ["Done", "Options", "Workers", "delays", "stations"]

Rows = list[Sequence[Cell]]
Progress = Callable[[int, int, str, Done, bool], None]
_COLUMNS = "points", "routes", "errors", "warnings", "proof", "first finding"
_NO_LAYOUTS = (".md", ".txt", ".pdf", ".sqlite")
_RUNS_A_JOB = 10


def _sources(
    path: Path, out: Path, radius_m: float
) -> dict[str, tuple[Path, Callable[[], Source]]]:
    if not path.is_dir():
        if (areas := station_areas(path, radius_m)) is None:
            return {path.name: (path, partial(read_layout, path))}
        return {name: (path, cut) for name, cut in areas.items()}
    if path.resolve() == out.resolve():
        raise refuse(out, "is the folder of the stations", "Choose another --out.")
    found = _layouts_in(path, out)
    return {own.relative_to(path).as_posix(): (own, partial(read_layout, own)) for own in found}


def _layouts_in(folder: Path, out: Path) -> Iterator[Path]:
    """A folder within is one layout if it has CSV files, and otherwise holds more."""
    try:
        paths = sorted(folder.iterdir(), key=lambda own: natural(own.name))
    except OSError as error:
        raise refuse(folder, f"cannot be read ({error.strerror})", "Check the path.") from None
    for path in paths:
        if path.name[0] == "." or path.suffix.lower() in _NO_LAYOUTS:
            continue
        if path.resolve() == out.resolve():
            continue
        if path.is_dir() and not path.is_symlink() and not any(path.glob("*.[cC][sS][vV]")):
            yield from _layouts_in(path, out)
        else:
            yield path


def stations(
    path: Path,
    out: Path,
    task: Task,
    chosen: str | None,
    options: Options,
    radius_m: float,
    workers: Workers,
    progress: Progress,
) -> Rows:
    def prepare(own: Path, read: Callable[[], Source]) -> tuple[StationJob, object]:
        source = read()
        rulebook, notes = rulebook_for(source, own, chosen)
        inputs = (
            task,
            source.sha256,
            radius_m,
            asdict(options),
            rulebook.model_dump(mode="json"),
            len(notes),
        )
        return StationJob(task, own.name, source, rulebook, notes, options), inputs

    if chosen:
        load_rulebook(chosen)
    items = [
        Item(name, partial(prepare, *own)) for name, own in _sources(path, out, radius_m).items()
    ]
    if not items:
        raise refuse(
            path, "holds no stations", "Name a folder of layouts, or a map with stations or points."
        )
    done = run_all(items, out, workers, progress)
    rows: Rows = [("station", "result", *_COLUMNS)]
    rows += [(name, own.result, *map(own.row.get, _COLUMNS)) for name, own in done.items()]
    return _written(rows, out / "summary.csv", [path])


def _written(rows: Rows, path: Path, inputs: list[Path]) -> Rows:
    with staged(path.parent, inputs) as scratch:
        write_csv(scratch / path.name, rows)
    return rows


def delays(path: Path, out: Path, workers: Workers, progress: Progress) -> Rows:
    from routelock.api.scenarios import inputs_of, open_service
    from routelock.traffic.capacity.delays import due_times, summarised

    service = open_service(path)
    if not (entry := service.entry.capacity and service.entry.capacity.delays):
        raise refuse(
            path, "asks for no random delays", "Add capacity: {delays: {entry: 60, dwell: 15}}."
        )
    scenario, site, due = service.scenario, service.site, due_times(service)
    files = [
        read_layout(own).sha256 if own.is_dir() else hashlib.sha256(read_bytes(own)).hexdigest()
        for own in inputs_of(scenario)
    ]

    def prepare(numbers: range) -> tuple[DelaysJob, object]:
        inputs = files, site.rulebook.model_dump(mode="json"), list(numbers)
        return DelaysJob(scenario, (site.layout, site.rulebook, site.plan), due, numbers), inputs

    groups = [
        range(first, min(first + _RUNS_A_JOB, entry.runs))
        for first in range(0, entry.runs, _RUNS_A_JOB)
    ]
    done = run_all(
        [Item(f"runs-{own[0] + 1}-{own[-1] + 1}", partial(prepare, own)) for own in groups],
        out,
        workers,
        progress,
    )
    if failed := [
        (name, own.result, own.row["first finding"])
        for name, own in done.items()
        if own.result != "clean"
    ]:
        return _written([("runs", "result", "why"), *failed], out / "summary.csv", [path])
    found = summarised([run for own in done.values() for run in own.row["runs"]], entry)
    rows: Rows = [(own.measure, *(round(value, 3) for value in own[1:])) for own in found]
    return _written([("measure", "mean", "from", "to"), *rows], out / "summary.csv", [path])
