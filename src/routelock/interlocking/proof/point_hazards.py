"""When a point must not be thrown, though no route locks it and no vehicle stands on it."""

from routelock.base.units import to_mm
from routelock.interlocking.ground import Step
from routelock.interlocking.logic.circuit import Wire
from routelock.interlocking.proof.watch import Watch
from routelock.layout.ids import MachineId, SectionId, opposite


class PointWatch(Watch):
    """Individual locks, the crank, run-on protection, twin points and throw sequences."""

    def watch(self) -> None:
        c = self.c
        for machine, steps in self.site.steps_of.items():
            cell, thrown = steps[0].cell, self._thrown(machine)
            locked = self.remembered("lock point", "unlock point", ("point locked", machine), cell)
            words = f"point {machine} is thrown while it is locked individually"
            self.never("throw", words, cell, thrown & locked)
            off = self.remembered("point power off", "point power on", ("power off", machine), cell)
            words = f"point {machine} is thrown while it is cranked, or its power is off"
            self.never("throw", words, cell, thrown & (off | c.sensor("cranked", machine)))
            self._trailed(machine, thrown)
            # In its own section, the hazard is that it moves under a vehicle.
            near = (*self._run_on_sections(machine), *self._twin_sections(machine))
            occupied = c.any(
                ~c.sensor("clear", section) for section in near if section != cell.section
            )
            words = f"point {machine} is thrown with a vehicle close before it, or by its twin"
            self.never("throw", words, cell, thrown & occupied)
        self._sequences()

    def _trailed(self, machine: MachineId, thrown: Wire) -> None:
        """It counts as trailed from the field's report until the operator resets that."""
        c, cell = self.c, self.site.steps_of[machine][0].cell
        trailed = self.state("trailed", machine)
        due = c.sensor("run through", machine) | trailed & ~self.given("reset trailed", machine)
        words = f"point {machine} has been run through, and is not taken as trailed"
        self.never("point fault", words, cell, due & ~c.later(trailed))
        usual = c.any(self.given("throw", machine, p) for p in self.site.positions(machine))
        words = f"point {machine} is thrown by the usual command while it is trailed"
        self.never("throw", words, cell, c.all((thrown, usual, trailed)))

    def _thrown(self, machine: MachineId) -> Wire:
        targets = (self.w.target(machine, position) for position in self.site.positions(machine))
        return self.c.any(~target & self.c.later(target) for target in targets)

    def _run_on_sections(self, machine: MachineId) -> list[SectionId]:
        """4.3.63-K: from where a vehicle reaches the tip before the point lies."""
        rules, node = self.site.rulebook.run_on, self.site.layout.node_of.get(machine)
        if rules is None or node is None or "run_ons" in self.site.plan.left_out:
            return []
        seconds = node.throw_time_s or rules.throw_time
        reach_mm = to_mm(max(rules.least, rules.speed / 3.6 * seconds))
        facing = (s for s in self.site.steps_of[machine] if s.facing and s.facing[0] == machine)
        pending = [(back, reach_mm) for step in facing for back in step.back]
        found: dict[Step, None] = {}
        for step, left_mm in pending:
            if left_mm > 0 and step not in found:
                found[step] = None
                pending += [(back, left_mm - step.length_mm) for back in step.back]
        return list(dict.fromkeys(step.cell.section for step in found if step.length_mm))

    def _twin_sections(self, machine: MachineId) -> list[SectionId]:
        plan = self.site.plan
        rows = (row for row in plan.twins if row.machine == machine)
        return [section for row in rows for section in row.vacant if section in plan.sections]

    def _sequences(self) -> None:
        """The order is the designer's choice, so here the equations are judged by the table."""
        c, steps_of = self.c, self.site.steps_of
        for row in self.site.plan.sequences:
            if row.machine not in steps_of or row.derailer not in steps_of:
                continue
            towards = self.w.target(row.machine, row.position)
            on = self.w.target(row.derailer, "on")
            away = opposite((row.machine, row.position))
            point_first = ~towards & c.later(towards) & ~c.sensor("detected", row.derailer, "off")
            derailer_first = ~on & c.later(on) & ~c.sensor("detected", *away)
            words = f"point {row.machine} and derailer {row.derailer} are thrown in the wrong order"
            self.never("throw", words, steps_of[row.machine][0].cell, point_first | derailer_first)
