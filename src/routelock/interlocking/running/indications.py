"""What the panel shows, as plain data: for each object, the words that are true of it."""

from typing import Any

from routelock.interlocking.equations.blocks import direction
from routelock.interlocking.equations.compile import Logic
from routelock.interlocking.equations.wires import CALL_ONS
from routelock.interlocking.logic.machine import Machine
from routelock.interlocking.running.console import Console
from routelock.interlocking.running.countdowns import countdowns
from routelock.layout.ids import KINDS, MachineId, SectionId, SignalId

Words = list[str]


class Indications:
    """Without a console it shows the equations alone, as for a refutation's trace."""

    def __init__(self, logic: Logic, machine: Machine, console: Console | None = None) -> None:
        self.logic, self.site, self.w = logic, logic.site, logic.wires
        self.machine, self.console = machine, console
        self.station = console.station if console else None

    def _holds(self, *name: str) -> bool:
        wire = self.logic.circuit.state.get(name) or self.logic.circuit.sensors.get(name)
        return wire is not None and self.machine[wire]

    def _true(self, name: str, *latches: str) -> Words:
        return [latch for latch in latches if self._holds(latch, name)]

    def all(self) -> dict[str, Any]:
        locked = [element for element in self.site.elements if self.machine[self.w.locked(element)]]
        lit = []
        for element in locked:
            unproved = (
                w
                for w in element.ways
                if self.machine[self.w.chosen(w)] and not self._holds("shown", w.route.start)
            )
            stretches = [s.stretch[:3] for s in element.steps if s.stretch and s.length_mm]
            lit.append(
                (
                    element.section,
                    "selected" if any(unproved) else element.destination[1],
                    stretches,
                )
            )
        return {
            "sections": {name: self._section(name) for name in self.site.plan.sections},
            "locked": lit,
            "points": {machine: self._point(machine) for machine in self.site.steps_of},
            "signals": {name: self._signal(name) for name in self.site.layout.signals},
            "ends": {
                n.id: self._end(n.id) for n in self.site.layout.nodes.values() if not n.passages
            },
            "crossings": {c.id: self._crossing(c.id) for c in self.site.layout.level_crossings},
            "lines": {
                line.id: [
                    end
                    for n, end in enumerate(line.towards)
                    if self.machine[direction(self.w, line, n)]
                ]
                for line in self.site.lines
            },
        }

    def _section(self, name: SectionId) -> Words:
        counted = self.station.field.counters[name].state if self.station else None
        state = counted or (
            "clear"
            if self._holds("clear", name) or ("clear", name) not in self.logic.circuit.sensors
            else "occupied"
        )
        in_overlap = any(
            self.machine[self.w.claims(*each)] and self.machine[self.w.destination(each[0])]
            for each in self.w.overlaps_on.get(name, ())
        )
        return [state, *self._true(name, "blocked"), *["overlap"] * in_overlap]

    def _point(self, machine: MachineId) -> Words:
        w, true, positions = self.w, self.machine.__getitem__, self.site.positions(machine)
        target = positions[self._holds("thrown", machine)]
        detected = [p for p in positions if self._holds("detected", machine, p)]
        words: Words = [target]
        if self._holds("motor", machine):
            words.append("moving")
        elif detected != [target]:
            words.append("mismatch" if detected else "no detection")
        words += ["locked"] * any(
            true(w.firm((machine, p)) | w.asked((machine, p))) for p in positions
        )
        node = self.site.layout.node_of.get(machine)
        words += ["off normal"] * bool(
            node and node.normal and node.normal != target and "locked" not in words
        )
        return words + self._true(
            machine, "trailed", "timed out", "point locked", "power off", "cranked"
        )

    def _end(self, name: str) -> Words:
        words = ["destination"] * self.machine[self.w.ends(name)]
        words += ["forced release"] * any(self._holds("forcing", name, kind) for kind in KINDS)
        return words + self._true(
            name, "end barred", "release indicator", "consent", "consent asked"
        )

    def _signal(self, name: SignalId) -> Words:
        station, w = self.station, self.w
        if station:
            shown = station.aspects.of(name)
            words = [shown.shows, shown.announces, shown.lamps]
            words += ["lamp fault"] * bool(station.field.faults.get(("signal", name)))
            words += ["stored"] * any(
                r.ways[0].route.start == name for r in station.requests.stored
            )
            words += ["automatic" if name in station.automatic.on else "automatic off"] * (
                name in station.automatic.programmes
            )
        else:
            kinds = [kind for kind in KINDS if self.machine[w.proceed(name, kind)]]
            calling = self._true(name, *CALL_ONS)
            words = [
                {"train": "max", "shunt": "shunt"}[kinds[0]] if kinds else (*calling, "stop")[0],
                "",
                "",
            ]
        words += ["start"] * self.machine[w.starts(name)]
        words += [
            f"{kind} start barred" for kind in KINDS if self._holds("start barred", name, kind)
        ]
        return (
            words + self._true(name, "withdrawing", "automatic call-on enabled") + self._end(name)
        )

    def _crossing(self, name: str) -> Words:
        disturbed = self.machine[self.logic.crossings.disturbed(name)]
        red = self.station.field.shows_red(name) if self.station else self._holds("warning", name)
        dark = not red and (self._holds("red off", name) or self._holds("white off", name))
        words = ["closed" if red else "dark" if dark else "open", *["disturbed"] * disturbed]
        row = self.logic.crossings.rows.get(name)
        if self.station:
            field = self.station.field
            words += [f"barriers {field.barriers[name]}"] * bool(row and row.barriers)
            words += sorted(field.faults.get(("crossing", name), ()))
            if row and row.changeover:
                asked = self._holds("road request", name) or self._holds("road programme", name)
                silent = field.has("crossing", name, "road silent")
                words.append(
                    "road flashing"
                    if disturbed or (asked and silent)
                    else "road closed"
                    if red
                    else "road railway programme"
                    if asked
                    else "road running"
                )
        demanded = any(
            self.machine[self.logic.crossings.demand(name, e)]
            for e in self.logic.crossings.demands[name]
        )
        latches = "held shut", "emergency", "shut for one train", "after shunting", "opening barred"
        return (
            words
            + ["locked"] * demanded
            + self._true(name, *latches, "barriers late", "barriers dead")
        )

    def countdowns(self) -> dict[str, int]:
        """Whole seconds left, by the signal or end at which they are shown."""
        return countdowns(self.station) if self.station else {}
