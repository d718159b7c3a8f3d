"""Throws the points that locked routes want, one after another. The equations may refuse each."""

from functools import partial

from routelock.interlocking.elements import Ask
from routelock.interlocking.equations.flanks import taken_over
from routelock.interlocking.running.core import Core
from routelock.layout.ids import Lock, opposite


class Sequencer:
    def __init__(self, core: Core) -> None:
        self.core, self.w = core, core.wires
        self._wanted: dict[Lock, None] = {}
        self._asked: dict[Ask, None] = {}
        self._passed: dict[Ask, None] = {}
        self._resting = False  # a point has only just started
        self._order = {machine: count for count, machine in enumerate(core.site.steps_of)}
        for machine in core.site.steps_of:
            for position in core.site.positions(machine):
                lock: Lock = machine, position
                core.machine.watch(self.w.firm(lock), partial(self._note, lock))
            if idle := core.circuit.state.get(("elapsed", "normalise", machine)):
                core.machine.watch(
                    idle, partial(self._note, (machine, core.site.positions(machine)[0]))
                )
        for ask in self.w.behind:
            core.machine.watch(self.w.held("asks", ask), partial(self._note_ask, ask))
            core.machine.watch(self.w.passed_on(ask), partial(self._note_passed, ask))
        core.at_rest.append(self._work)

    @property
    def busy(self) -> bool:
        return bool(self._wanted or self._asked)

    def _note(self, lock: Lock, wanted: bool) -> None:
        if wanted:
            self._wanted[lock] = None

    def _note_ask(self, ask: Ask, asked: bool) -> None:
        if asked:
            self._asked[ask] = None

    def _note_passed(self, ask: Ask, passed: bool) -> None:
        if passed:
            self._passed[ask] = None
        else:
            self._passed.pop(ask, None)

    def _work(self) -> None:
        if not (self.busy or self._passed):
            return
        core, w = self.core, self.w
        for lock in sorted(self._wanted, key=lambda lock: self._order[lock[0]]):
            normalising = (
                core.holds("elapsed", "normalise", lock[0])
                and lock[1] == core.site.positions(lock[0])[0]
            )
            if core[w.lies(lock)] or not (core[w.firm(lock)] or normalising):
                del self._wanted[lock]
            else:
                self.bring(lock)
        for ask in sorted(self._asked, key=lambda ask: (self._order[ask[0][0]], ask[1])):
            lock, away = ask[0], opposite(ask[0])
            if core[w.lies(lock)] or core[w.passed_on(ask)] or not core[w.held("asks", ask)]:
                del self._asked[ask]
            elif core[w.firm(away)] or self._giving(away):
                core.give("pass on", *lock, ask[1])
            else:
                self.bring(lock)
        # A guard that has come free serves a request that finds no protection behind it.
        for ask in sorted(self._passed, key=lambda ask: (self._order[ask[0][0]], ask[1])):
            lock, away = ask[0], opposite(ask[0])
            if self._needs_guard(ask) and core.can("throw", *lock) and not self._giving(away):
                self.bring(lock)

    def _needs_guard(self, ask: Ask) -> bool:
        return self.core[self.w.held("asks", ask)] and not self.core[taken_over(self.w, ask)]

    def _giving(self, lock: Lock) -> bool:
        """It guards another route this way, or is on its way to."""
        asks = self.w.asks_on.get(lock, ())
        return self.core[self.w.target(*lock)] and any(map(self._needs_guard, asks))

    def bring(self, lock: Lock) -> None:
        core, w = self.core, self.w
        if core[w.target(*lock)]:
            return  # it is on its way, or has failed, which is for the operator
        for ask in w.asks_on.get(opposite(lock), ()):
            core.give("pass on", *ask[0], ask[1])
        for first in core.logic.points.first.get(lock, ()):
            if not core[w.target(*first)]:
                self._start(first)
        self._start(lock)

    def _start(self, lock: Lock) -> None:
        if not self._resting and self.core.can("throw", *lock):
            self._resting = True
            self.core.clock.after(self.core.site.operation.point_stagger, self._rested)
            self.core.give("throw", *lock)

    def _rested(self) -> None:
        self._resting = False
        self.core.report(False)
