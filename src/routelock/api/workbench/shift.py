"""A running interlocking for the operator panel: its picture, its state and its log."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from routelock.api import running
from routelock.api.proving import playback_of, trace_in
from routelock.api.subjects import Subject
from routelock.base.findings import refuse
from routelock.interlocking.equations.compile import Logic
from routelock.interlocking.proof.story import in_words
from routelock.interlocking.running.actions import Order, RefusedError, route_between, ways_of
from routelock.interlocking.running.commands import COMMANDS
from routelock.interlocking.running.console import CONTROL, Console, Reply
from routelock.interlocking.running.field import FAULTS
from routelock.interlocking.running.indications import Indications
from routelock.interlocking.running.instructor import DEEDS
from routelock.interlocking.running.recorder import Event, Recorder
from routelock.layout.ids import Kind
from routelock.plan.model import Composite, Route
from routelock.report.drawing.files import as_svg
from routelock.report.drawing.schematic import Schematic
from routelock.report.language.phrases import Phrases
from routelock.report.page.geometry import geometry_of
from routelock.report.title import is_fit

__all__ = ["MOST_ROWS", "Order", "Shift"]

MOST_ROWS = 300
_MOST_FRAMES = 2000


class Shift:
    """The log file is opened by the first command, so that viewing writes nothing."""

    def __init__(
        self, subject: Subject, log: Path, traffic: Callable[[Console], object] | None = None
    ) -> None:
        self.subject, self.site, self.log, self.traffic = subject, subject.site, log, traffic
        self.logic, self.pace = Logic(self.site), 1.0
        self.schematic = Schematic(self.site.layout, self.site.plan, roomy=True)
        self.recorder: Recorder | None = None
        self.outdated: Callable[[], bool] = lambda: False
        self.console = self._started(Recorder(None))
        self._shown: dict[str, Any] | None = None

    def _started(self, recorder: Recorder) -> Console:
        console = running.started(self.logic, recorder, at_midnight=bool(self.traffic))
        console.station.at_rest.append(lambda: setattr(self, "_shown", None))
        if self.traffic:
            self.traffic(console)
        return console

    def close(self) -> None:
        if self.recorder:
            self.console.journal.flush()
            self.recorder.close()

    def give(self, operator: str, order: Order) -> Reply:
        if self.recorder is None:
            self.recorder, now_ms = Recorder(self.log), self.console.station.clock.now_ms
            self.console = self._started(self.recorder)
            self.console.run_to(now_ms if self.traffic else 0)
        return self.console.give(operator, order)

    def advance(self, real_s: float) -> None:
        console = self.console
        now_ms = console.station.clock.now_ms
        # A fast clock would leave no time to confirm a command.
        asking = any(each.until_ms >= now_ms for each in console.pending.values())
        console.run_to(now_ms + round(real_s * 1000 * (min(self.pace, 1) if asking else self.pace)))

    def scene(self) -> dict[str, Any]:
        plan, layout = self.site.plan, self.site.layout
        rows: list[Route | Composite] = [*plan.routes, *plan.composites]
        return {
            "name": layout.name,
            "fit": is_fit(plan),
            "svg": as_svg(self.schematic.shapes),
            "geometry": geometry_of(self.schematic),
            "sections": [(n, [p[:3] for p in pieces]) for n, pieces in plan.sections.items()],
            "machines": [(m, n.id) for n in layout.nodes.values() for m in n.machines],
            "signals": [(signal.id, signal.type) for signal in layout.signals.values()],
            "lines": [(line.id, line.sections) for line in self.site.lines],
            "relations": list(dict.fromkeys((row.start, row.end, row.kind) for row in rows)),
            "overlaps": [(end, list(own)) for (end, _), own in self.site.overlaps.items()],
            "commands": [(code, c.words, c.target, c.guard) for code, c in COMMANDS.items()],
            "control": list(CONTROL.items()),
            "faults": list(FAULTS.items()),
        }

    def state(self) -> dict[str, Any]:
        if self._shown is None:
            self._shown = _listed(
                Indications(self.logic, self.console.station.machine, self.console)
            )
        return self._shown | _desk_state(self.console) | {"pace": self.pace}

    def route(self, start: str, end: str, kind: Kind, via: list[str]) -> dict[str, Any]:
        desk = self.console.desk
        try:
            name = route_between(desk, start, end, kind, frozenset(via))
            last = ways_of(desk, name, kind)[-1].route
        except RefusedError as refusal:
            return {"id": None, "overlaps": [], "reasons": refusal.reasons}
        return {"id": name, "overlaps": last.overlaps[desk.station.requests.mode], "reasons": []}

    def _reader(self) -> Recorder:
        if self.recorder:
            return self.recorder
        return (
            Recorder(self.log, write=False) if self.log.exists() else self.console.journal.recorder
        )

    def events(
        self, words: str, group: str | None, say: Phrases, most: int | None
    ) -> list[list[Any]]:
        """The newest, oldest first: milliseconds into the run, and the columns of the log."""
        recorder, english = self._reader(), say.language == "en"
        # Other languages are searched in their own words, and so after translation.
        found = list(
            recorder.search(words * english, group, newest=most if english or not words else None)
        )
        rows = []
        for each, (run, time, *_, operator) in zip(
            found, running.rows(recorder.runs(), found), strict=True
        ):
            row = [each.event.ms, run, time, *_said(each.event, say), operator]
            text = " ".join(map(str, row[4:])).casefold()
            rows += [row] * all(word in text for word in words.casefold().split())
        return rows[-most:] if most else rows

    def state_at(self, run: int, ms: int) -> dict[str, Any]:
        """Replayed on an interlocking of its own."""
        recorder, own = self._reader(), running.tables_sha256(self.site)
        if not any(each.number == run and each.tables_sha256 == own for each in recorder.runs()):
            problem = f"holds no run {run} that was made under these tables"
            raise refuse(self.log.name, problem, "Open the layout as it was then.")
        events = [each.event for each in recorder.search(run=run)]
        console = self._started(Recorder(None))
        for _ in console.replay(events, min(ms, events[-1].ms if events else 0)):
            continue
        return _listed(Indications(self.logic, console.station.machine, console)) | _desk_state(
            console
        )

    def frames(self, trace: bytes, file: str, say: Phrases) -> list[dict[str, Any]]:
        """A refutation, event by event."""
        if len(events := trace_in(trace, file)) > _MOST_FRAMES:
            raise refuse(file, f"has over {_MOST_FRAMES} events", "Play it with 'prove --replay'.")
        playback, fitted = playback_of(self.subject, events, file)
        frames = []
        world, machine = playback.world, playback.machine
        for event in fitted.events:
            playback.do(*event)
            taken = [cell.steps[0] for cell in world.ground.cells if machine[world.occupied(cell)]]
            frames.append(
                _listed(Indications(world.logic, machine))
                | {
                    "words": say(in_words(event)),
                    "hazard": say(playback.hazard.words) if playback.hazard else "",
                    "vehicles": [step.stretch[:3] for step in taken if step.stretch],
                }
            )
        return frames


def _said(event: Event, say: Phrases) -> list[str]:
    """Names, codes and the operator's own notes stay as they are."""
    codes = (code for code in (*COMMANDS, *CONTROL, *DEEDS) if event.event.startswith(f"{code} "))
    code = next(codes, "") if event.operator else ""
    words = event.event.removeprefix(code).strip()
    told = f"{say(code) if code in DEEDS else code} {words if code in ('XT', 'XN') else say(words)}"
    thing = event.object if event.operator else say(event.object)
    return [say(event.group), thing, told.strip(), say(event.result)]


def _listed(indications: Indications) -> dict[str, Any]:
    pairs = indications.all().items()
    return {kind: list(own.items()) if isinstance(own, dict) else own for kind, own in pairs}


def _desk_state(console: Console) -> dict[str, Any]:
    station, desk, journal = console.station, console.desk, console.journal
    now_ms = station.clock.now_ms
    flags = [*sorted(desk.flags), f"{station.requests.mode} overlaps"]
    waiting = (
        (name, station.waiting_for(way))
        for name, way in station.aspects.chosen.items()
        if not station[station.wires.proceed(name)] and not station.holds("entered", name)
    )
    return {
        "time": now_ms // 1000,
        "holder": console.holder,
        "asking": console.asking,
        "offered": console.offered,
        "pending": [name for name, each in console.pending.items() if each.until_ms >= now_ms],
        "alarms": list(journal.faults),
        "sounding": journal.sounding,
        "flags": flags + ["power off"] * (not station.field.powered),
        "counters": sorted(console.counters.items()),
        "countdowns": list(
            Indications(station.logic, station.machine, console).countdowns().items()
        ),
        "numbers": [(name, list(held)) for name, held in desk.numbers.items() if held],
        "targets": console.describer.targets(),
        "warnings": [pair for pair in desk.warnings.items() if pair[1]],
        "stored": [" + ".join(way.id for way in each.ways) for each in station.requests.stored],
        "groups": [(name, ways[0].route.kind) for name, ways in desk.groups.items()],
        "waiting": [(name, why[:3]) for name, why in waiting if why],
        "injected": [(n, f) for (_, n), own in station.field.faults.items() for f in sorted(own)],
        "vehicles": [piece[:3] for pieces in desk.vehicles for piece in pieces()],
        "logged": journal.count,
    }
