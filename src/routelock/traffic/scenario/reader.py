"""Read a scenario, and check that its timetable hangs together."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from routelock.base import document
from routelock.base.document import Record, line_of
from routelock.base.files import decode, read_bytes
from routelock.base.findings import Fault, Finding, InputError, assumed, refuse, suggest
from routelock.base.kinds import require_kind
from routelock.base.validation import require_format, tidy, validate
from routelock.formats.native.references import subject
from routelock.traffic.scenario.schema import ScenarioFile, TrainEntry
from routelock.traffic.scenario.sheet import trains_in
from routelock.traffic.scenario.times import clock_time, not_before
from routelock.traffic.scenario.vehicles import UnfitError, built_in, vehicle_of
from routelock.traffic.timetable import Call, Driver, Working
from routelock.trains.vehicle import Vehicle

DWELL_S, TURNROUND_S, MOST_TRAINS = 30, 120, 100_000


@dataclass
class Scenario:
    path: Path
    entry: ScenarioFile
    data: dict[str, Any]
    vehicles: dict[str, Vehicle] = field(default_factory=dict)
    workings: list[Working] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    lines: dict[str, int | str | None] = field(default_factory=dict)  # of each train

    def file(self, name: str) -> Path:
        return self.path.parent / name

    def fault(self, where: list[str | int], problem: str, mend: str) -> None:
        line = self.lines.get(str(where[1])) if where[0] == "trains" else line_of(self.data, where)
        self.faults.append(Fault(subject(where), problem, mend, line))

    def stop_at_faults(self) -> None:
        if self.faults:
            raise InputError(str(self.path), self.faults)


def read_scenario(path: Path) -> Scenario:
    data, faults = document.parse(decode(read_bytes(path), str(path))[0], str(path))
    require_kind(data, str(path), "scenario")
    data = tidy(data, ScenarioFile, faults)
    require_format(data, str(path), 1)
    entry, more = validate(ScenarioFile, data, subject)
    if entry is None or faults:
        raise InputError(str(path), faults + more)
    scenario, trains = Scenario(path, entry, data), dict(entry.trains)
    scenario.lines = {name: line_of(data, ["trains", name]) for name in trains}
    if entry.timetable:
        _add_sheet(scenario, scenario.file(entry.timetable), trains)
    if not trains:
        raise refuse(path, "has no trains", "Add 'trains', or name a 'timetable'.")
    known = built_in() | entry.vehicles
    for name in dict.fromkeys(
        [*entry.vehicles, *(t.vehicle for t in trains.values() if t.vehicle in known)]
    ):
        try:
            scenario.vehicles[name] = vehicle_of(name, known[name], scenario.notes)
        except UnfitError as error:
            scenario.fault(["vehicles", name], *error.args)
    for name, train in trains.items():
        if train.vehicle not in known:
            mend = suggest(
                train.vehicle, known, f"Add it under 'vehicles', or use: {', '.join(known)}."
            )
            scenario.fault(["trains", name], f"has the unknown vehicle '{train.vehicle}'", mend)
    scenario.stop_at_faults()
    _build_workings(scenario, trains)
    scenario.stop_at_faults()
    return scenario


def _add_sheet(scenario: Scenario, path: Path, trains: dict[str, TrainEntry]) -> None:
    rows, data = trains_in(path, scenario.notes), Record()
    data.update(format="1", layout="-", trains=rows)
    entry, faults = validate(ScenarioFile, data, subject)
    if entry is None:
        raise InputError(str(path), faults)
    for name, train in entry.trains.items():
        if name in trains:
            scenario.fault(["trains", name], f"is also in {path.name}", "Remove one of the two.")
        trains[name], scenario.lines[name] = train, f"{path.name}:{rows.lines[name]}"


def _repeats(scenario: Scenario, name: str, train: TrainEntry) -> Iterator[tuple[int, float]]:
    """What is added to its numbers, and to its times."""
    count = 1
    if (train.every is None) != (train.until is None):
        scenario.fault(["trains", name], "has only one of 'every' and 'until'", "Give both.")
    elif train.every and train.until is not None:
        count = int((not_before(train.until, train.depart) - train.depart) // train.every) + 1
        if not 0 < count <= MOST_TRAINS or not all(
            map(_is_number, filter(None, (name, train.after)))
        ):
            mend = f"Number it in digits, and let 'until' give 1 to {MOST_TRAINS:,} trains."
            scenario.fault(["trains", name], "cannot be repeated", mend)
            count = 1
    return ((2 * n, n * (train.every or 0)) for n in range(count))


def _is_number(name: str) -> bool:
    return name.isascii() and name.isdigit()


def _numbered(name: str | None, step: int) -> str:
    return (
        str(int(name) + step).zfill(len(name)) if name and step and _is_number(name) else name or ""
    )


def _calls(
    scenario: Scenario, name: str, train: TrainEntry, step: int, shift_s: float
) -> list[Call]:
    number, last = _numbered(name, step), train.depart

    def timed(time: float | None) -> float | None:
        nonlocal last
        if time is None:
            return None
        if (time := not_before(time, last)) < last:
            problem = f"has the time {clock_time(time)} after {clock_time(last)}"
            scenario.fault(["trains", name], problem, "Put its times in running order.")
        last = time
        return time + shift_s

    calls = [Call(number, tuple(train.start), None, train.depart + shift_s, late_s=train.delay)]
    for stop in train.stops:
        arrive, depart, dwell_s = timed(stop.arrive), timed(stop.depart), stop.dwell
        if dwell_s is None and not stop.passing:
            dwell_s = DWELL_S if arrive is None or depart is None else min(DWELL_S, depart - arrive)
            scenario.notes.append(
                assumed("stops with no dwell", f"{DWELL_S} s, or the timetable's if less")
            )
        waits_for = _numbered(stop.wait_for, step) or None
        calls.append(
            Call(
                number,
                tuple(stop.at),
                arrive,
                depart,
                dwell_s or 0,
                stop.reverse,
                stop.passing,
                waits_for,
            )
        )
    return [*calls, Call(number, tuple(train.to), timed(train.arrive), ends=True)]


def _build_workings(scenario: Scenario, trains: dict[str, TrainEntry]) -> None:
    own: dict[str, Working] = {}
    following: dict[str, tuple[str, float | None]] = {}
    for name, train in trains.items():
        given = train.driver
        driver = Driver(given.state, given.seconds or 0, given.at) if given else Driver()
        if driver.state == "late" and not driver.late_s:
            scenario.fault(
                ["trains", name], "has a late driver", "Say how late: {state: late, seconds: 5}."
            )
        for step, shift_s in _repeats(scenario, name, train):
            number, before = _numbered(name, step), _numbered(train.after, step)
            scenario.lines.setdefault(number, scenario.lines[name])
            if number in own or before in following:
                problem = (
                    f"gives a second train {number}"
                    if number in own
                    else f"is a second train after {before}"
                )
                scenario.fault(["trains", name], problem, "Renumber one of them.")
                break
            calls = _calls(scenario, name, train, step, shift_s)
            drivers = {number: driver}
            own[number] = Working(
                scenario.vehicles[train.vehicle],
                calls,
                train.priority,
                drivers,
                {number: train.text},
            )
            following |= {before: (number, train.turnround)} if before else {}
    later = {number for number, _ in following.values()}
    scenario.workings = [working for number, working in own.items() if number not in later]
    for working in scenario.workings:
        while link := following.pop(working.calls[-1].train, None):
            _join(scenario, working, own[link[0]], link[1])
    for before, (number, _) in following.items():
        scenario.fault(
            ["trains", number],
            f"runs after '{before}', which never runs",
            "Name a train that does.",
        )
    for call in (c for w in scenario.workings for c in w.calls if c.waits_for not in (None, *own)):
        scenario.fault(
            ["trains", call.train],
            f"waits for the unknown train '{call.waits_for}'",
            "Name one that runs.",
        )


def _join(scenario: Scenario, working: Working, onward: Working, turnround_s: float | None) -> None:
    end, where = working.calls[-1], list[str | int](("trains", onward.number))
    last = max(
        time for call in working.calls for time in (call.arrive, call.depart) if time is not None
    )
    departs = onward.calls[0].depart or 0
    first, *calls = onward.shifted(not_before(departs, last) - departs).calls
    if onward.vehicle is not working.vehicle or first.places != end.places:
        problem = (
            f"does not have the vehicle of train {end.train}, or does not start where that ends"
        )
        scenario.fault(
            where, problem, "Give it the same vehicle, and that train's 'to' as its 'from'."
        )
    if (first.depart or 0) < last:
        scenario.fault(where, f"departs before train {end.train} is due", "Give it a later time.")
    if turnround_s is None:
        scenario.notes.append(assumed("trains with no turnround", f"{TURNROUND_S} s"))
    end.depart, end.leaves_as, end.late_s = first.depart, first.train, first.late_s
    end.dwell_s = TURNROUND_S if turnround_s is None else turnround_s
    working.calls += calls
    working.drivers |= onward.drivers
    working.texts |= onward.texts
