"""Points and derailers: when they may move, and how their motors are supervised."""

from collections.abc import Iterator
from functools import partial

from routelock.interlocking.equations.flanks import taken_over
from routelock.interlocking.equations.wires import Need, Wires
from routelock.layout.ids import Lock, MachineId, SectionId, opposite

THROWS = ("throw", "throw occupied", "throw trailed")


class Points:
    def __init__(self, w: Wires) -> None:
        self.w, plan = w, w.site.plan
        self.sections: dict[MachineId, dict[SectionId, None]] = {}
        for machine, steps in w.site.steps_of.items():
            near = (s for step in steps for s in (step, *(step.back if step.cell.derailer else ())))
            self.sections[machine] = dict.fromkeys(step.cell.section for step in near)
        rows = [(row.machine, row.vacant) for row in plan.run_ons]
        for machine, vacant in rows + [(row.machine, row.vacant) for row in plan.twins]:
            self.sections.get(machine, {}).update((n, None) for n in vacant if n in plan.sections)
        self.first: dict[Lock, list[Lock]] = {}  # what must lie right before this is thrown
        for each in plan.sequences:
            if {each.machine, each.derailer} <= self.sections.keys():
                towards: Lock = each.machine, each.position
                self.first.setdefault(towards, []).append((each.derailer, "off"))
                self.first.setdefault((each.derailer, "on"), []).append(opposite(towards))
        for machine in self.sections:
            self._build(machine)

    def can_throw(self, how: str, lock: Lock) -> Iterator[Need]:
        w, c, machine = self.w, self.w.c, lock[0]
        away = opposite(lock)
        yield Need(~w.firm(away), "point {} is locked by a route", machine)
        for ask in w.asks_on.get(away, ()):
            yield Need(
                ~w.held("asks", ask) | taken_over(w, ask), "point {} guards a flank", machine
            )
        yield Need(~c.latch("point locked", machine), "point {} is locked individually", machine)
        yield Need(
            ~c.latch("power off", machine) & ~c.sensor("cranked", machine),
            "point {} has no power",
            machine,
        )
        if how == "throw trailed":
            yield Need(c.latch("trailed", machine), "point {} is not trailed", machine)
        else:
            yield Need(~c.latch("trailed", machine), "point {} is trailed", machine)
        if how != "throw occupied":
            yield from w.all_clear(self.sections[machine])
        yield from w.in_position(self.first.get(lock, ()))

    def _build(self, machine: MachineId) -> None:
        w, c, settings = self.w, self.w.c, self.w.site.settings
        rest, other = w.site.positions(machine)
        thrown = {
            position: c.any(
                w.accepted(
                    (how, machine, position), partial(self.can_throw, how, (machine, position))
                )
                for how in THROWS
            )
            for position in (rest, other)
        }
        ordered, motor = thrown[rest] | thrown[other], c.latch("motor", machine)
        c.latch("thrown", machine).latches(thrown[other], thrown[rest])
        c.switch("lock point", "unlock point", "point locked", machine)
        dead = c.switch("point power off", "point power on", "power off", machine) | c.sensor(
            "cranked", machine
        )
        start_s = settings.seconds("point start", machine)
        most_s = settings.seconds("point timeout", machine)
        arrived, failed = [], []
        for lock in ((machine, rest), (machine, other)):
            there, stuck = c.sensor("detected", *lock), c.sensor("detected", *opposite(lock))
            running = motor & w.target(*lock)
            arrived.append(w.target(*lock) & there & ~stuck)
            failed.append(c.alarm(start_s, running & stuck, "point start", *lock))
            failed.append(c.alarm(most_s, running, "point run", *lock))
        motor.follows(ordered | motor & ~c.any((*arrived, *failed, dead)))
        c.latch("timed out", machine).latches(c.any(failed), ordered | c.any(arrived))
        # The field's report wins over a reset.
        trailed = c.latch("trailed", machine)
        trailed.follows(
            c.sensor("run through", machine) | trailed & ~c.command("reset trailed", machine)
        )
        if machine in settings.of("normal position"):
            wanted = c.any(w.firm((machine, p)) | w.asked((machine, p)) for p in (rest, other))
            used = c.latch("used", machine)  # by a route, since it was last thrown singly
            used.follows(wanted | used & ~ordered)
            idle = used & ~wanted & w.target(machine, other)
            c.timer(settings.seconds("return to normal"), idle, "normalise", machine)
