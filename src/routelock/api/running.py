"""Start an interlocking with its event log, and read or replay such a log."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import zip_longest
from pathlib import Path

from routelock.api.output import staged
from routelock.base.cells import write_csv
from routelock.base.findings import refuse
from routelock.formats.plan_file import plan_lines
from routelock.interlocking.equations.compile import Logic
from routelock.interlocking.running.console import Console
from routelock.interlocking.running.interlocking import Interlocking
from routelock.interlocking.running.recorder import Event, Logged, Recorder, Run
from routelock.interlocking.site import Site
from routelock.plan.model import Origin

COLUMNS = ("Run", "Time", "Group", "Object", "Event", "Result", "Operator")


def tables_sha256(site: Site) -> str:
    """Of the tables alone, so that a comment in the layout does not part a log from them."""
    bare = replace(site.plan, findings=(), origin=Origin(rulebook=site.plan.origin.rulebook))
    if "settings" in bare.left_out:  # an older plan: hash it as it is, not as it was completed
        bare = replace(bare, crossings=tuple(replace(row, routes=None) for row in bare.crossings))
    return hashlib.sha256("".join(plan_lines(bare)).encode()).hexdigest()


def started(logic: Logic, recorder: Recorder, at_midnight: bool = False) -> Console:
    """A timetable's clock counts from midnight."""
    now = datetime.now().astimezone()
    began = (now.replace(hour=0, minute=0, second=0) if at_midnight else now).isoformat(
        timespec="seconds"
    )
    recorder.begin(began, logic.site.layout.name, tables_sha256(logic.site))
    return Console(Interlocking(logic), recorder)


def rows(runs: list[Run], found: Iterable[Logged]) -> Iterator[tuple[int | str, ...]]:
    began = {run.number: datetime.fromisoformat(run.began) for run in runs}
    for _, run, event in found:
        time = (began[run] + timedelta(milliseconds=event.ms)).isoformat(" ", "milliseconds")
        yield run, time, *event[1:6]


def searched(
    path: Path,
    words: str,
    group: str | None,
    run: int | None,
    since: datetime | None,
    until: datetime | None,
) -> list[tuple[int | str, ...]]:
    """Times are those of the log's own clock."""
    recorder = Recorder(path, write=False)
    found = rows(recorder.runs(), recorder.search(words, group, run))
    first, last = (str(since or datetime.min), str(until or datetime.max))
    return [row for row in found if first <= str(row[1])[:19] <= last]


def export(found: list[tuple[int | str, ...]], path: Path, log: Path) -> None:
    with staged(path.parent, [log]) as scratch:
        write_csv(scratch / path.name, [COLUMNS, *found])


def replayed(logic: Logic, events: list[Event], last_ms: int) -> Console:
    console = started(logic, Recorder(None))
    for _ in console.replay(events, last_ms):
        continue
    return console


@dataclass(frozen=True)
class Replay:
    """What a run's inputs give when they are played again."""

    events: int
    differing: tuple[Event | None, Event | None] | None  # the first: as logged, and now
    same_tables: bool


def replay_run(site: Site, path: Path, number: int | None) -> Replay:
    """By default the last run.

    A later release may design the same station a little otherwise. Its log still replays, so long
    as the events come out the same.
    """
    recorder = Recorder(path, write=False)
    runs = [run for run in recorder.runs() if number in (None, run.number)]
    if not runs:
        raise refuse(path, "holds no such run", "List its events to see the runs' numbers.")
    run = runs[-1]
    same_tables = run.tables_sha256 == tables_sha256(site)
    mend = "Give its own layout, or its plan with --plan."
    other_tables = refuse(path, f"run {run.number} was made under other tables", mend)
    if not same_tables and run.station != site.layout.name:
        raise other_tables
    events = [each.event for each in recorder.search(run=run.number)]
    console = replayed(Logic(site), events, events[-1].ms if events else 0)
    again = [each.event for each in console.journal.recorder.search()]
    # A process that was killed may not have written all that followed its last input.
    pairs = zip_longest(events, again[: len(events)])
    differing = next((pair for pair in pairs if pair[0] != pair[1]), None)
    if differing and not same_tables:
        raise other_tables
    return Replay(len(events), differing, same_tables)
