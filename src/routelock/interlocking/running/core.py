"""The equations, run against the clock."""

from collections.abc import Callable
from functools import partial

from routelock.interlocking.equations.compile import Logic
from routelock.interlocking.logic.circuit import Name, Timer, Wire
from routelock.interlocking.running.clock import Clock, Due


class Core:
    """One command or one report at a time, each followed by cycles until all is at rest."""

    def __init__(self, logic: Logic) -> None:
        self.logic, self.site, self.wires, self.circuit = (
            logic,
            logic.site,
            logic.wires,
            logic.circuit,
        )
        self.machine, self.clock = logic.at_start.twin(), Clock()
        self._reports: list[int] = []
        self.running: dict[Name, Due] = {}  # the timers
        self.at_rest: list[Callable[[], None]] = []  # each runs after every change
        self._reacting = self._again = False
        for timer in self.circuit.timers.values():
            self.machine.watch(timer.running, partial(self._time, timer))

    def __getitem__(self, wire: Wire) -> bool:
        return self.machine[wire]

    def holds(self, *name: str) -> bool:
        """A latch or a sensor. One that these equations lack is false."""
        wire = self.circuit.state.get(name) or self.circuit.sensors.get(name)
        return wire is not None and self.machine[wire]

    def _time(self, timer: Timer, running: bool) -> None:
        if due := self.running.pop(timer.name, None):
            due.cancel()
        if running:
            self.running[timer.name] = self.clock.after(timer.seconds, partial(self._expire, timer))

    def _expire(self, timer: Timer) -> None:
        del self.running[timer.name]
        self._settle(timer.expiry)

    def refusals(self, *command: str) -> list[str]:
        if command not in self.circuit.commands:
            return ["the interlocking has no such command for it"]
        needs = self.wires.needs.get(command)
        failing = (str(need) for need in (needs() if needs else ()) if not self.machine[need.wire])
        return list(dict.fromkeys(failing))

    def can(self, *command: str) -> bool:
        allowed = self.wires.allowed.get(command)
        return self.machine[allowed] if allowed else command in self.circuit.commands

    def give(self, *command: str) -> bool:
        """Returns whether it was accepted."""
        if accepted := self.can(*command):
            self._settle(self.circuit.commands[command])
        return accepted

    def put(self, value: bool, *name: str) -> None:
        """A report that takes effect with the next."""
        if sensor := self.circuit.sensors.get(name):
            self._reports.append(sensor.literal ^ (not value))

    def report(self, value: bool, *name: str) -> None:
        self.put(value, *name)
        self._settle(None)

    def _settle(self, pulse: Wire | None) -> None:
        reports, self._reports = self._reports, []
        self.machine.settle(reports, pulse)
        self._again = True
        if self._reacting:
            return
        self._reacting = True
        try:
            while self._again:
                self._again = False
                for react in self.at_rest:
                    react()
        finally:
            self._reacting = False

    def on_change(self, wire: Wire, action: Callable[[], object]) -> None:
        """The action comes as soon as the equations are at rest."""
        self.machine.watch(wire, lambda _: self.clock.after(0, action))
