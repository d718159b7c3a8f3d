"""The railway that the equations are joined to. In each cycle one thing happens.

A vehicle is any set of occupied cells. Its head moves while it has authority, which it gets at a
signal and may give up anywhere. Any cell without a head may empty, which covers trains of every
length. The head goes where the points lead it: it knows nothing of the plan.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import cast

from routelock.interlocking.elements import Destination, Element
from routelock.interlocking.equations.compile import Logic
from routelock.interlocking.equations.wires import once
from routelock.interlocking.ground import Cell, Overrun, Step
from routelock.interlocking.logic.circuit import Name, Timer, Wire
from routelock.interlocking.proof.claims import Place
from routelock.interlocking.proof.figures import Figures
from routelock.interlocking.proof.reports import field_reports
from routelock.layout.ids import KINDS, Kind, Lock, SignalId, opposite
from routelock.plan.model import MODES, Mode

Lengths = Mapping[Destination, Mapping[Mode, int]]  # of each overrun, by the rulebook

# With these the operator takes the responsibility from the interlocking.
OVERRIDES = (
    *("throw occupied", "call on", "secured call on", "automatic call on"),
    *("free direction", "red lights off"),
)
BEFORE_START = ("place", "long mode")


@dataclass(frozen=True)
class Hazard:
    kind: str
    words: str
    cell: Cell
    wire: Wire


class World:
    def __init__(self, logic: Logic, lengths: Lengths) -> None:
        self.logic, self.site, self.lengths = logic, logic.site, lengths
        self.w, self.c, self.ground = logic.wires, logic.circuit, logic.site.ground
        self.figures = Figures(self.site.rulebook)
        self.made: dict[object, object] = {}
        self.events: dict[Name, Wire] = {}
        self.hazards: list[Hazard] = []
        self.invariants: list[tuple[str, Place, Wire]] = []  # that the watches offer
        self.started = self.c.latch("started")  # until then, vehicles are put anywhere
        self.long = self.c.latch("long mode")  # chosen before the start
        self.long.follows(self.long | self.event("long mode"))
        self._entering: dict[Cell, list[Wire]] = {cell: [] for cell in self.ground.cells}
        self.cells_in: dict[str, list[Cell]] = {}
        for cell in self.ground.cells:
            self.cells_in.setdefault(cell.section, []).append(cell)
        self.starts = list(
            dict.fromkeys((w.route.start, w.route.kind) for w in self.site.ways.values())
        )
        self.first_steps = {
            name: self.ground.beyond.get(name) or ways[0].steps[:1]
            for name, ways in self.site.starting.items()
        }
        self.runs = {kind: self._reached(kind) for kind in KINDS}
        self._coming: dict[tuple[Kind, Step], list[Wire]] = {
            (k, s): [] for k in KINDS for s in self.runs[k]
        }
        self._going: dict[tuple[Kind, Step], list[Wire]] = {key: [] for key in self._coming}
        self.overruns = {
            end: found
            for end, by_mode in lengths.items()
            if (found := self.ground.overruns(SignalId(end[0]), max(0, *by_mode.values())))
        }
        self.passing = {start: self._pass(*start) for start in self.starts}
        for kind, step in self._coming:
            self._run(kind, step)
        for (end, kind), overruns in self.overruns.items():
            self._overrun(SignalId(end), kind, overruns)
        for (kind, step), coming in self._coming.items():
            head = self.head(kind, step)
            head.follows(self.c.any(coming) | head & ~self.c.any(self._going[kind, step]))
        self._vehicles()
        self._points()
        self._join()
        for start, passed in self.passing.items():
            self._remember_aspect(*start, passed)
        self._choose_one_event()

    def event(self, *name: str) -> Wire:
        return self.events.setdefault(name, self.c.command("event", *name))

    def occupied(self, cell: Cell) -> Wire:
        return self.c.latch("vehicle", cell.name)

    @once
    def fouled(self, cell: Cell) -> Wire:
        return self.c.any(map(self.occupied, cell.fouls))

    @once
    def in_section(self, section: str) -> Wire:
        return self.c.any(map(self.occupied, self.cells_in.get(section, ())))

    def head(self, kind: Kind, step: Step) -> Wire:
        return self.c.latch("head", kind, step.name) if step in self.runs[kind] else self.c.false

    def heads(self, steps: list[Step] | tuple[Step, ...]) -> Wire:
        return self.c.any(self.head(kind, step) for kind in KINDS for step in steps)

    @once
    def lying(self, lock: Lock) -> Wire:
        """Where the blades really are."""
        leaving = self.c.latch("motor", lock[0]) & ~self.w.target(*lock)
        return self.blades(lock) & ~leaving

    def blades(self, lock: Lock) -> Wire:
        latch = self.c.latch("blades", *lock)
        return ~latch if lock[1] == self.site.positions(lock[0])[0] else latch

    def seen(self, name: SignalId, kind: Kind) -> Wire:
        """A driver has seen it clear, and may no longer be able to stop."""
        return self.c.latch("seen", name, kind) if (name, kind) in self.starts else self.c.false

    def permits(self, name: SignalId, kind: Kind) -> Wire:
        return self.w.proceed(name, kind) | self.seen(name, kind)

    @once
    def halts(self, kind: Kind, step: Step) -> Wire:
        """A signal that routes may also run past stops only the route that ends there."""
        signals = self.site.layout.signals
        return self.c.any(
            self.w.destination((name, kind)) if kind in signals[name].passed_by else self.c.true
            for name in step.signals
            if self.ground.stops(name, kind)
        )

    def _reached(self, kind: Kind) -> dict[Step, None]:
        found = [s for name, own in self.starts if own == kind for s in self.first_steps[name]]
        known = dict.fromkeys(found)
        for step in found:
            if self.halts(kind, step).literal != self.c.true.literal:
                found += [onward for onward in step.onward if onward not in known]
                known.update(dict.fromkeys(step.onward))
        return known

    def watched(self, name: SignalId, kind: Kind) -> list[Step]:
        """From where a driver acts on a signal. A shunting move, or one from rest, is close by."""
        behind, berth = self.ground.plain_behind(name), self.ground.berth(name)
        if kind == "shunt":
            return [step for step in behind if step.cell.section == berth]
        signals = self.site.layout.signals
        for index in reversed(range(1, len(behind))):
            beside = (signals[each] for each in behind[index].signals)
            if any(s.type == "distant" and s.announces in (None, name) for s in beside):
                return behind[:index]
        # Just past the signal in rear, and short of its detector, is that one's sighting section.
        in_rear = (each for step in behind[-1:] for back in step.back for each in back.signals)
        sliver = [step for each in in_rear for step in self.ground.sliver(each)]
        return [step for step in behind if step not in sliver or step.cell.section == berth]

    def _hazard(self, kind: str, words: str, cell: Cell, wire: Wire) -> None:
        self.hazards.append(Hazard(kind, words, cell, wire))

    def _advance(self, kind: Kind, choices: list[Step], wanted: Wire) -> Wire:
        """Move a head on to whichever step the points lead it to. Returns whether it has moved."""
        c, moves = self.c, []
        for step in choices:
            cell = step.cell
            trying = wanted & (self.lying(step.facing) if step.facing else c.true)
            if cell.crossing:
                trying &= ~self.starting_to_shut(cell.crossing.id)
            if kind == "train":
                self._hazard(
                    "collision",
                    f"a train runs into a vehicle at {cell.name}",
                    cell,
                    trying & self.fouled(cell),
                )
            else:
                others = [s for each in cell.fouls for s in each.steps if s is not step]
                self._hazard(
                    "collision",
                    f"a shunting move meets another move at {cell.name}",
                    cell,
                    trying & self.heads(others),
                )
                trying &= ~self.fouled(cell)
            if step.locks:
                wrong = trying & ~c.all(map(self.lying, step.locks))
                self._hazard(
                    "run-through",
                    f"a vehicle runs through {cell.name}, which is set against it",
                    cell,
                    wrong,
                )
            self._coming[kind, step].append(trying)
            self._entering[cell].append(trying)
            moves.append(trying)
        if facing := [step.facing for step in choices if step.facing]:
            split = wanted & ~c.any(map(self.lying, facing))
            self._hazard(
                "run-through",
                f"a vehicle runs on to point {facing[0][0]} while it is open",
                choices[0].cell,
                split,
            )
        return c.any(moves)

    @once
    def starting_to_shut(self, name: str) -> Wire:
        """The strike-in distance gives the crossing time for this."""
        crossings = self.logic.crossings
        cases = (case for case in crossings.cases.values() if case.crossing.id == name)
        asked = self.c.any(self.c.latch("struck", *case.name) for case in cases)
        return (asked | self.c.latch("road request", name)) & ~crossings.shut(name)

    def _run(self, kind: Kind, step: Step) -> None:
        head, going = self.head(kind, step), self._going[kind, step]
        going.append(self.event("halt", kind, step.name))
        if step.onward and self.halts(kind, step).literal != self.c.true.literal:
            wanted = self.c.all(
                (self.event("move", kind, step.name), head, ~self.halts(kind, step))
            )
            going.append(self._advance(kind, step.onward, wanted))

    def _pass(self, name: SignalId, kind: Kind) -> Wire:
        c, before = self.c, self.ground.before.get(name, [])
        berth = self.watched(name, "shunt")
        standing = c.any(self.occupied(step.cell) for step in berth)
        standing &= ~self.heads([each for step in berth for each in step.cell.steps])
        there = self.heads(before) | standing if before else c.true
        free = ~c.any(self.occupied(step.cell) for step in self.ground.sliver(name))
        wanted = c.all((self.event("pass", name, kind), self.permits(name, kind), there, free))
        passed = self._advance(kind, self.first_steps[name], wanted)
        for key in ((each, step) for each in KINDS for step in before):
            self._going.get(key, []).append(passed)
        return passed

    def _remember_aspect(self, name: SignalId, kind: Kind, passed: Wire) -> None:
        c, steps = self.c, self.watched(name, kind)
        near = c.any(c.later(self.occupied(step.cell)) for step in steps)
        near = near if steps or kind == "shunt" else c.true
        taken = passed | c.any(self.occupied(step.cell) for step in self.ground.sliver(name))
        timer = self._long_enough(("at stop", name, kind), getattr(self.figures.withdrawal, kind))
        stopped = timer.expiry & timer.running if timer else c.false
        self.seen(name, kind).latches(self.w.proceed(name, kind), c.any((~near, taken, stopped)))

    def _long_enough(self, name: Name, seconds: float) -> Timer | None:
        timer = self.c.timers.get(name)
        return timer if timer and timer.seconds >= seconds else None

    def _overrun(self, name: SignalId, kind: Kind, overruns: list[Overrun]) -> None:
        """It is one event: an overrun takes seconds."""
        c, before = self.c, self.ground.before[name]
        arrived = c.any(self.head(kind, step) & self.halts(kind, step) for step in before)
        able: dict[Overrun | None, Wire] = {None: arrived}
        reached: dict[Overrun | None, list[Wire]] = {None: []}
        for number, each in enumerate(overruns):
            step = each.step
            at_rest = (self.lying(lock) | self.lying(opposite(lock)) for lock in step.locks)
            at_stop = (~self.permits(signal, k) for signal in each.signals for k in KINDS)
            led = self.lying(step.facing) if step.facing else c.true
            on_sight = ~self.fouled(step.cell) if kind == "shunt" else c.true
            able[each] = c.all(
                (
                    able[each.before],
                    led,
                    on_sight,
                    self.so_far((name, kind), each),
                    *at_rest,
                    *at_stop,
                )
            )
            reached[each] = [able[each] & self.event("overrun", name, kind, str(number), step.name)]
        for each in reversed(overruns):
            there, cell = c.any(reached[each]), each.step.cell
            reached[each.before].append(there)
            self._entering[cell].append(there)
            if kind == "train":
                words = f"a train overruns signal {name} into a vehicle at {cell.name}"
                self._hazard("collision", words, cell, there & self.fouled(cell))
        for step in before:
            self._going.get((kind, step), []).append(c.any(reached[None]))

    def _vehicles(self) -> None:
        for cell, entering in self._entering.items():
            there, left = (
                self.occupied(cell),
                self.event("leave", cell.name) & ~self.heads(cell.steps),
            )
            there.follows(self.c.any((*entering, self.event("place", cell.name), there & ~left)))

    def _points(self) -> None:
        for machine in self.site.steps_of:
            arrives = self.event("arrive", machine) & self.c.latch("motor", machine)
            for count, position in enumerate(self.site.positions(machine)):
                there = self.lying((machine, position)) | arrives & self.w.target(machine, position)
                self.c.latch("blades", machine, position).follows(there if count else ~there)

    def _detectable(self, lock: Lock) -> Wire:
        """A point that has been ordered away may be detected where it was until it arrives."""
        c, machine = self.c, lock[0]
        leaving = c.latch("motor", machine) & ~self.w.target(*lock)
        lingers = c.latch("detection lingers", *lock)
        lingers.latches(self.blades(lock), ~leaving | self.event("arrive", machine))
        return self.blades(lock) | lingers

    def _join(self) -> None:
        """Detection tells the truth at once. Every other report may fail or lie at any time."""
        c = self.c
        for name in field_reports(self.site):
            c.sensor(*name)
        for name, sensor in c.sensors.items():
            if name[0] == "clear":
                c.connect(sensor, ~c.later(self.in_section(name[1])))
                continue
            flipped, flip = c.latch("report", *name), self.event("report", *name)
            flipped.follows(flipped & ~flip | ~flipped & flip)
            if name[0] != "detected":
                c.connect(sensor, c.later(flipped))
            else:
                c.connect(sensor, c.later(self._detectable(cast(Lock, name[1:])) & ~flipped))
        stopped = dict(self._stopped_by_then())
        for name, command in list(c.commands.items()):
            if name[0] != "event" and (allowed := self._allowed(name)).literal:
                c.connect(command, c.all((self.event(*name), allowed, stopped.get(name, c.true))))
            elif name[0] != "event":
                c.connect(command, c.false)

    def _allowed(self, command: Name) -> Wire:
        if command[0] in ("select", "swing"):
            return self.offered(cast(Destination, command[1:3]), command[-1])
        return self.c.false if command[0] in OVERRIDES else self.c.true

    def _in_modes(self, modes: Iterable[Mode]) -> Wire:
        return self.c.any(self.long if mode == "long" else ~self.long for mode in modes)

    @once
    def offered(self, end: Destination, overlap: str) -> Wire:
        ways = self.site.ending[end]
        return self._in_modes(m for m in MODES if any(overlap in w.route.overlaps[m] for w in ways))

    def so_far(self, end: Destination, overrun: Overrun) -> Wire:
        """Whether an overrun is so long in the mode in force."""
        return self._in_modes(
            m for m, mm in self.lengths[end].items() if mm and overrun.from_mm < mm
        )

    def _stopped_by_then(self) -> Iterator[tuple[Name, Wire]]:
        """A train has stopped when a release timer runs out, if that is as long as the rule says.

        A shorter one may run out at any time. Hazards show that none starts too soon, and that a
        forced release drops the signal.
        """
        c, w, figures = self.c, self.w, self.figures
        for name, kind in self.starts:
            if self._long_enough(("at stop", name, kind), getattr(figures.withdrawal, kind)):
                yield ("expire", "at stop", name, kind), ~self.heads(self.ground.sliver(name))
        for end, elements in self.site.elements_to.items():
            for element in (element for element in elements if element.last):
                if self._long_enough(("destination", element.name), figures.least_release_s):
                    yield ("expire", "destination", element.name), ~self.moves_in(element)
            if self._long_enough(("forced release", *end), getattr(figures.withdrawal, end[1])):
                ways = self.site.ending[end]
                due = c.any(w.chosen(way) & self.permits(way.route.start, end[1]) for way in ways)
                yield ("expire", "forced release", *end), ~due & ~self.moves_to(end)

    @once
    def moves_in(self, element: Element) -> Wire:
        return self.c.any(self.head(element.destination[1], step) for step in element.steps)

    @once
    def moves_to(self, end: Destination) -> Wire:
        return self.c.any(self.w.locked(e) & self.moves_in(e) for e in self.site.elements_to[end])

    def _choose_one_event(self) -> None:
        """The only inputs are the bits of an event's number. Number 0 is a cycle with none."""
        c, width = self.c, len(self.events).bit_length()
        self.bits = [c.command("bit", str(place)) for place in range(width)]
        self._placing = c.command("placing")
        placing = self._placing & ~self.started
        self.started.follows(~placing)
        self.numbers = {name: number for number, name in enumerate(self.events, 1)}
        halves = range(width // 2), range(width // 2, width)
        for name, number in self.numbers.items():
            digits = (
                c.all(self.bits[p] if number >> p & 1 else ~self.bits[p] for p in half)
                for half in halves
            )
            c.connect(
                self.events[name],
                c.all((*digits, placing if name[0] in BEFORE_START else ~placing)),
            )

    @property
    def inputs(self) -> list[Wire]:
        return [*self.bits, self._placing]

    def input_values(self, event: Name) -> list[bool]:
        number = self.numbers.get(event, 0)
        return [
            *(bool(number >> place & 1) for place in range(len(self.bits))),
            bool(event) and event[0] in BEFORE_START,
        ]
