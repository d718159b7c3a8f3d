"""The field elements, simulated: they take time, and they can be made to fail."""

from functools import partial
from typing import Literal

from routelock.interlocking.running.clock import Due
from routelock.interlocking.running.core import Core
from routelock.interlocking.running.counters import Counter
from routelock.layout.ids import MachineId, Position, SectionId

Thing = Literal["section", "point", "signal", "crossing", "platform"]
FAULTS: dict[Thing, tuple[str, ...]] = {
    "section": ("head failed", "miscount"),
    "point": ("no detection", "will not start", "obstructed", "run through", "cranked"),
    "signal": (
        "main red",
        "red",
        "green",
        "upper yellow",
        "lower yellow",
        "bar",
        "flasher",
        "white",
        "blue",
    ),
    "crossing": (
        "one red",
        "no red",
        "white stays",
        "barrier stuck",
        "barrier broken",
        "link lost",
        "attendant's key",
        "road silent",
    ),
    "platform": ("emergency switch",),
}
_DISTURBING = ("no red", "barrier broken", "link lost", "attendant's key")
AXLES = 8
_START_S = 0.3  # from the motor's start to the loss of detection
_LIGHTS_S = 0.5
_MOVED = 12.5 / 90  # of a barrier's way


class Field:
    def __init__(self, core: Core) -> None:
        self.core, self.site, self.clock = core, core.site, core.clock
        forgives = self.site.operation.forgive_one_axle
        self.counters = {name: Counter(forgives) for name in self.site.plan.sections}
        self.blades: dict[MachineId, Position | None] = {
            m: self.site.positions(m)[0] for m in self.site.steps_of
        }
        self.barriers = {crossing.id: "up" for crossing in self.site.layout.level_crossings}
        self.faults: dict[tuple[Thing, str], set[str]] = {}
        self.powered = True
        self._moving: dict[tuple[Thing, str], list[Due]] = {}
        self._lit: set[str] = set()
        state = core.circuit.state
        for name in self.counters:
            core.put(True, "clear", name)
        for machine in self.blades:
            self._detect(machine)
            for latch in ("motor", "thrown"):
                core.on_change(state[latch, machine], partial(self._drive, machine))
        for crossing in self.barriers:
            for latch in ("warning", "lower", "red off", "red extended", "barriers dead"):
                if wire := state.get((latch, crossing)):
                    core.on_change(wire, partial(self._work, crossing))
        core.report(False)

    def has(self, thing: Thing, name: str, *faults: str) -> bool:
        return not self.faults.get((thing, name), set()).isdisjoint(faults)

    def _plan(self, key: tuple[Thing, str], *steps: tuple[float, partial[None]]) -> None:
        for due in self._moving.get(key, ()):
            due.cancel()
        self._moving[key] = [self.clock.after(*step) for step in steps]

    # Sections

    def occupy(self, section: SectionId, axles: int = AXLES) -> None:
        self.counters[section].count_in(axles)
        self.evaluate(section)

    def vacate(self, section: SectionId, axles: int | None = None) -> None:
        """With no number, all that are in it."""
        counter = self.counters[section]
        if axles or counter.axles > 0:
            counter.count_out(axles or counter.axles)
        self.evaluate(section)

    def evaluate(self, section: SectionId) -> None:
        self.core.report(self.counters[section].state == "clear", "clear", section)

    # Points

    def _detect(self, machine: MachineId) -> None:
        lost = self.has("point", machine, "no detection", "run through", "cranked")
        for position in self.site.positions(machine):
            self.core.put(
                self.blades[machine] == position and not lost, "detected", machine, position
            )

    def _lay(self, machine: MachineId, position: Position | None) -> None:
        self.blades[machine] = position
        self._detect(machine)
        self.core.report(False)

    def _drive(self, machine: MachineId) -> None:
        target = self.site.positions(machine)[self.core.holds("thrown", machine)]
        steps = []
        if self.core.holds("motor", machine) and self.blades[machine] != target:
            seconds = self.site.throw_seconds(machine)
            steps = [
                (min(_START_S, seconds), partial(self._lay, machine, None)),
                (seconds, partial(self._lay, machine, target)),
            ]
        stuck = (
            0
            if self.has("point", machine, "will not start")
            else 1
            if self.has("point", machine, "obstructed")
            else 2
        )
        self._plan(("point", machine), *steps[:stuck])

    def crank(self, machine: MachineId, position: Position) -> None:
        """Only with the crank in, which cuts the motor off."""
        if self.has("point", machine, "cranked"):
            self._lay(machine, position)

    # Level crossings

    def red(self, name: str) -> bool:
        holds = self.core.holds
        wanted = holds("warning", name) and not holds("red off", name)
        return (wanted or holds("red extended", name)) and self.powered

    def shows_red(self, name: str) -> bool:
        """The road's lights turn white only once the barriers are up again (4.7.9-K)."""
        not_up = self.barriers[name] != "up" and not self.core.holds("red off", name)
        return self.red(name) or (not_up and self.powered)

    def _set(self, name: str, lit: bool | None = None, barriers: str | None = None) -> None:
        if lit is not None:
            self._lit = self._lit | {name} if lit else self._lit - {name}
        self.barriers[name] = barriers or self.barriers[name]
        core, failed = self.core, self.has("crossing", name, "no red", "white stays")
        core.put(name in self._lit and not failed, "lights proved", name)
        core.put(self.barriers[name] in ("lowering", "down"), "barriers moved", name)
        core.put(self.barriers[name] == "down", "barriers down", name)
        core.report(self.has("crossing", name, *_DISTURBING) or not self.powered, "disturbed", name)

    def _work(self, name: str) -> None:
        holds, times, now = self.core.holds, self.site.operation, self.barriers[name]
        steps = [(_LIGHTS_S if self.red(name) else 0, partial(self._set, name, self.red(name)))]
        free = not holds("barriers dead", name) and not self.has("crossing", name, "barrier stuck")
        lowering_s = self.site.crossing_rules.lowering
        if free and holds("lower", name) and now != "down":
            steps += [
                (
                    lowering_s * _MOVED * (now != "lowering"),
                    partial(self._set, name, None, "lowering"),
                ),
                (lowering_s, partial(self._set, name, None, "down")),
            ]
        elif free and not holds("lower", name) and now != "up":
            rising_s = times.dark_rise if holds("red off", name) else times.raising
            steps += [
                (0, partial(self._set, name, None, "rising")),
                (rising_s, partial(self._set, name, None, "up")),
            ]
        self._plan(("crossing", name), *steps)

    # Faults

    def fail(self, thing: Thing, name: str, fault: str, present: bool = True) -> None:
        faults = self.faults.setdefault((thing, name), set())
        (faults.add if present else faults.discard)(fault)
        if thing == "section":
            counter = self.counters[SectionId(name)]
            if fault == "head failed":
                counter.fail_head(present)
            elif present:
                counter.count_out(counter.axles + 2)
                faults.discard(fault)
            self.evaluate(SectionId(name))
        elif thing == "point":
            self._detect(MachineId(name))
            self.core.put("cranked" in faults, "cranked", name)
            self.core.report("run through" in faults, "run through", name)
            self._drive(MachineId(name))
        elif thing == "crossing":
            self._set(name)
            self._work(name)
        else:
            self.core.report(
                bool(faults), *(("platform switch", name) if thing == "platform" else ())
            )

    def switch_power(self, on: bool) -> None:
        """Counters forget while the power is off, so every section comes back occupied."""
        self.powered = on
        for name, counter in self.counters.items():
            counter.disturbed, counter.last_inward = True, False
            self.core.put(False, "clear", name)
        self.core.report(False)
        for crossing in self.barriers:
            self._set(crossing)
            self._work(crossing)
