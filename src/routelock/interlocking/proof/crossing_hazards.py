"""The lights and barriers of level crossings, and what a signal must wait for (§4.7).

Modes, barriers and speeds come from the layout, and times from the rulebook. The times are the
least that any crossing needs: the check judges the exact figures, and the approach sections.
"""

from dataclasses import dataclass, field

from routelock.interlocking.elements import Way
from routelock.interlocking.ground import Cell, Step
from routelock.interlocking.logic.circuit import Name, Wire
from routelock.interlocking.proof.limits import Limits
from routelock.interlocking.proof.watch import Watch
from routelock.layout.ids import Kind, SectionId, SignalId
from routelock.layout.objects import LevelCrossing
from routelock.plan.dependencies import StrikeIn

_SLACK_S = 1  # the model moves a signal to its detector, which may lie a metre beyond it


@dataclass
class _Protection:
    """One crossing behind one signal: the routes over it, each with its first step on the road."""

    crossing: LevelCrossing
    signal: SignalId
    kind: Kind
    row: StrikeIn | None
    ways: dict[Way, Step] = field(default_factory=dict)

    @property
    def name(self) -> Name:
        """By which the equations call its latches and timers."""
        return self.crossing.id, self.signal, self.kind, self.row.mode if self.row else "shut"

    @property
    def cell(self) -> Cell:
        return next(iter(self.ways.values())).cell


class CrossingWatch(Watch):
    """A crossing warns and lowers in time, stays shut under a train, and holds its signals."""

    def watch(self, limits: Limits) -> None:
        self.limits = limits
        self._dark: dict[str, Wire] = {}
        self._barriers_late: dict[str, Wire] = {}
        for crossing in self.site.layout.level_crossings:
            cells = [cell for cell in self.ground.cells if cell.crossing is crossing]
            self._lights(crossing, cells[0])
            if crossing.barriers:
                self._barriers(crossing, cells[0])
            for cell in cells:
                self._under_a_train(crossing.id, cell)
        for protection in self._protections():
            self._signal(protection)
            self._strike_in(protection)

    def _protections(self) -> list[_Protection]:
        chosen = (row for row in self.site.plan.strike_ins if row.chosen)
        rows = {(row.crossing, route): row for row in chosen for route in row.routes}
        found: dict[Name, _Protection] = {}
        for way in self.site.ways.values():
            for step in way.steps:
                if crossing := step.cell.crossing:
                    row = rows.get((crossing.id, way.id))
                    new = _Protection(crossing, way.route.start, way.route.kind, row)
                    found.setdefault(new.name, new).ways.setdefault(way, step)
        return list(found.values())

    # The crossing itself

    def _lights(self, crossing: LevelCrossing, cell: Cell) -> None:
        c, name = self.c, crossing.id
        warning, request = self.state("warning", name), self.state("road request", name)
        overridden = self.state("red off", name) | self.state("red extended", name)
        self.always(f"the red lights of {name} are not switched off", cell, ~overridden)
        timer, unproved = ("lights due", name), warning & ~c.sensor("lights proved", name)
        self._dark[name] = self.overdue(
            timer, self.world.figures.crossings.interlocking_time, unproved
        )
        noticed = self.ran_out(timer).implies(self.state("lights failed", name))
        self.always(f"level crossing {name} notices that its lights fail", cell, noticed)
        # The model holds a train back while the crossing starts. It must not do so for ever.
        rows = (row for row in self.site.plan.crossings if row.id == name)
        changeover_s = max((row.changeover or 0 for row in rows), default=0)
        stalled = request & ~c.later(warning) & ~self._running(("changeover", name), changeover_s)
        words = f"level crossing {name} is asked to shut, and does not begin to warn"
        self.never("barriers", words, cell, stalled)

    def _running(self, timer_name: Name, most_s: float) -> Wire:
        timer = self.c.timers.get(timer_name)
        return timer.running if timer and timer.seconds <= most_s else self.c.false

    def _longest_pre_flash_s(self, crossing: LevelCrossing) -> float:
        """4.7.9-K lengthens it at a foot crossing, where the check judges the table's figure."""
        rows = [row for row in self.site.plan.crossings if row.id == crossing.id]
        longer = [row.pre_flash or 0 for row in rows if crossing.type == "foot"]
        return max([self.world.figures.crossings.pre_flash, *longer])

    def _barriers(self, crossing: LevelCrossing, cell: Cell) -> None:
        """4.7.9-K: they are lowered after the pre-flash, no later and no sooner."""
        c, name, timer = self.c, crossing.id, ("pre-flash", crossing.id)
        warning, lower = self.state("warning", name), self.state("lower", name)
        due = self.overdue(timer, self._longest_pre_flash_s(crossing), warning)
        words = f"the barriers of level crossing {name} are not lowered after its pre-flash"
        self.never("barriers", words, cell, due & ~c.later(lower))
        flashed = self.waited(timer, self.world.figures.crossings.pre_flash, warning, cell)
        words = f"the barriers of level crossing {name} are lowered before its pre-flash has run"
        self.never("barriers", words, cell, c.later(lower) & ~flashed)
        timed = (lower | self.ran_out(timer)).implies(self.state("elapsed", *timer))
        self.always(f"the barriers of {name} follow its pre-flash", cell, timed)
        self._slow_barriers(crossing, cell)

    def _slow_barriers(self, crossing: LevelCrossing, cell: Cell) -> None:
        """4.7.31-K and 4.7.32-K: barriers that are late bar the next clearing."""
        c, name, times = self.c, crossing.id, self.world.figures.operation
        warning, down = self.state("warning", name), c.sensor("barriers down", name)
        longer_s = self._longest_pre_flash_s(crossing) - self.world.figures.crossings.pre_flash
        overdue = []
        for timer, seconds, report in (
            (("barriers start", name), times.barrier_moved, c.sensor("barriers moved", name)),
            (("barriers run", name), times.barrier_down, down),
        ):
            overdue.append(self.overdue(timer, seconds + longer_s, warning & ~report))
            timed = self.ran_out(timer).implies(self.state("elapsed", *timer))
            self.always(f"timer '{' '.join(timer)}' stays run out", cell, timed)
        late = self._barriers_late[name] = c.latch("were late", name)
        lately = c.latch("were late in this warning", name)
        lately.latches(c.any(overdue), ~warning)
        late.latches(c.any(overdue), warning & down & ~lately)
        noticed = late.implies(self.state("barriers late", name))
        noticed &= lately.implies(self.state("late this time", name))
        self.always(f"level crossing {name} notices that its barriers are late", cell, noticed)

    def _under_a_train(self, name: str, cell: Cell) -> None:
        """From when a move has run on to the road until its tail has left it."""
        c, world = self.c, self.world
        warning, lower = self.state("warning", name), self.state("lower", name)
        passing = c.latch("passing", cell.name)
        passing.latches(c.later(world.heads(cell.steps)), ~c.later(world.occupied(cell)))
        shut = warning & self.state("road request", name) & world.occupied(cell)
        self.always(f"{cell.name} stays shut under a train", cell, passing.implies(shut))
        opens = warning & ~c.later(warning) | lower & ~c.later(lower)
        words = f"level crossing {name} opens under a train"
        self.never("barriers", words, cell, passing & opens)

    # Its signals

    def _mode(self, protection: _Protection, step: Step) -> str:
        """A train that nothing detects before the signal cannot start the crossing."""
        assert step.stretch
        if protection.kind == "shunt" or not self.ground.berth(protection.signal):
            return "rigid"
        return protection.crossing.modes.get(
            step.stretch.forward, self.world.figures.crossings.mode
        )

    def _approached(self, protection: _Protection) -> Wire:
        sections: list[SectionId | None] = [self.ground.berth(protection.signal)]
        sections += protection.row.approach if protection.row else ()
        known = (name for name in sections if name in self.site.plan.sections)
        return self.c.any(~self.c.sensor("clear", name) for name in known if name)

    def _cleared(self, protection: _Protection, *modes: str) -> Wire:
        """Its signal shows proceed over it after the event, in one of these modes if any."""
        ways = (
            way
            for way, step in protection.ways.items()
            if not modes or self._mode(protection, step) in modes
        )
        shown = self.c.later(self.w.proceed(protection.signal, protection.kind))
        return self.c.any(map(self.w.chosen, ways)) & shown

    def _signal(self, protection: _Protection) -> None:
        c, name, cell = self.c, protection.crossing.id, protection.cell
        cleared = self._cleared(protection)
        shows = f"signal {protection.signal} shows proceed over level crossing {name}"
        disturbed = c.sensor("disturbed", name) | self._dark[name]
        self.never("crossing signal", f"{shows}, which is disturbed", cell, cleared & disturbed)
        late = self._barriers_late.get(name, c.false) & ~self.w.proceed(protection.signal)
        self.never("crossing signal", f"{shows}, whose barriers were late", cell, cleared & late)

        # Only a route that was there before the train may rely on the strike-in (4.7.31-K).
        in_time = c.latch("set in time", *protection.name)
        chosen = c.any(map(self.w.chosen, protection.ways))
        in_time.latches(~self._approached(protection), ~chosen)
        if protection.row and protection.row.mode != "rigid":
            armed = self.state("armed", *protection.name).implies(in_time)
            self.always(f"{name} is armed for {protection.signal} before a train", cell, armed)
        lit = self.state("warning", name) & c.sensor("lights proved", name)
        unlit = cleared & ~lit & ~(in_time & self._cleared(protection, "supervised"))
        self.never("crossing signal", f"{shows} before its lights are proved", cell, unlit)
        waiting = cleared & ~(in_time & self._cleared(protection, "supervised", "flexible"))
        early = waiting & ~self._delay_has_run(protection, lit)
        self.never("crossing signal", f"{shows} before the delay has run", cell, early)
        words = f"{shows} before its barriers have come down far enough"
        self.never("crossing signal", words, cell, waiting & ~self._barriers_proved(protection))

    def _least_delay_s(self, protection: _Protection, run_up_s: float = 0) -> float:
        """4.7.57-K: the warning time, less the fastest run from the signal to the road."""
        rules = self.world.figures.crossings
        warning_s = rules.least_warning
        if protection.crossing.barriers:
            warning_s = max(warning_s, rules.pre_flash + rules.lowering + rules.closed_before)
        runs = (way.steps[: way.steps.index(step)] for way, step in protection.ways.items())
        return warning_s - min(map(self.limits.run_s, runs)) - run_up_s - _SLACK_S

    def _delay_has_run(self, protection: _Protection, lit: Wire) -> Wire:
        c, name, cell = self.c, protection.name, protection.cell
        full = self.waited(("signal delay", *name), self._least_delay_s(protection), lit, cell)
        berth = self.ground.berth(protection.signal)
        if berth is None:
            return full
        # 4.7.58-K: a train that was not yet in the section before the signal must run through it.
        seconds = self._least_delay_s(protection, self.limits.run_s(self._berth(protection.signal)))
        sooner = self.waited(("proved delay", *name), seconds, lit, cell)
        proved = c.latch("proved in time", *name)
        proved.latches(sooner & c.sensor("clear", berth), ~lit)
        kept = self.state("proved", *name).implies(proved)
        self.always(f"{berth} was free when {name[0]} had warned long enough", cell, kept)
        return full | proved & lit

    def _berth(self, signal: SignalId) -> list[Step]:
        """The plain track before a signal that lies in one section with it."""
        found, behind = list[Step](), self.ground.before[signal]
        while len(behind) == 1 and not behind[0].passage and behind[0] not in found:
            if behind[0].cell.section != self.ground.berth(signal):
                break
            found.append(behind[0])
            behind = behind[0].back
        return found

    def _barriers_proved(self, protection: _Protection) -> Wire:
        """Down for shunting (4.7.20-K); moving for a train, unless its delay ends sooner."""
        c, crossing = self.c, protection.crossing
        if not crossing.barriers:
            return c.true
        down = c.sensor("barriers down", crossing.id)
        if protection.kind == "shunt":
            return down
        if self._least_delay_s(protection) > self._longest_pre_flash_s(crossing):
            return down | c.sensor("barriers moved", crossing.id)
        return c.true

    def _strike_in(self, protection: _Protection) -> None:
        """The model holds a train back while the crossing starts. Here it is shown to start."""
        c, row, name = self.c, protection.row, protection.crossing.id
        struck = self.state("struck", *protection.name)
        request = c.later(self.state("road request", name))
        delayed = c.false
        if row:
            delayed = self._running(("start delay", *protection.name), row.start_delay or 0)
            delayed |= self._running(("stagger", *protection.name), row.stagger)
        stalled = struck & c.later(struck) & ~delayed & ~request
        unnoticed = self._cleared(protection, "supervised") & self._approached(protection)
        unnoticed &= ~c.later(struck) & ~request
        words = f"a train nears signal {protection.signal}, and does not start crossing {name}"
        self.never("barriers", words, protection.cell, stalled | unnoticed)
