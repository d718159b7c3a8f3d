"""What the hazards of signals, points and level crossings are stated with.

These hazards judge the outcome of an event. A sensor is what the field reports once the event has
happened, and `later` gives the equations' answer to it. So most need no invariant at all.

The model has no clock: a timer may run out at any time. That a time has passed is therefore read
from a timer of the equations, but only if it is set long enough and was started no sooner than
the rule says. What a watch must remember, it keeps in latches of its own.
"""

from routelock.interlocking.elements import Element
from routelock.interlocking.ground import Cell
from routelock.interlocking.logic.circuit import Name, Wire
from routelock.interlocking.proof.authority import Authority
from routelock.interlocking.proof.claims import at
from routelock.interlocking.proof.world import Hazard
from routelock.layout.ids import Lock, MachineId, SignalId


class Watch:
    """An observer of the interlocking. It changes nothing, and adds its hazards to the world's."""

    def __init__(self, authority: Authority) -> None:
        self.a = authority
        self.world = authority.world
        self.w = authority.w
        self.c = authority.c
        self.site = authority.world.site
        self.ground = authority.world.ground
        self.made: dict[object, object] = {}

    def never(self, kind: str, words: str, cell: Cell, wire: Wire) -> None:
        self.world.hazards.append(Hazard(kind, words, cell, wire))

    def always(self, words: str, cell: Cell, wire: Wire) -> None:
        """Offer an invariant to the induction, which checks it like any other."""
        self.world.invariants.append((words, at(cell), wire))

    def state(self, *name: str) -> Wire:
        """A latch of the equations. One that they lack is false."""
        return self.c.state.get(name, self.c.false)

    def given(self, *command: str) -> Wire:
        """The cycle in which the operator gives a command, be it accepted or not."""
        return self.world.events.get(command, self.c.false)

    def remembered(self, on: str, off: str, latch: Name, cell: Cell) -> Wire:
        """Whether `on` was the later of two commands. The equations keep that in `latch`."""
        own = self.c.latch("ordered", *latch)
        own.latches(self.given(on, *latch[1:]), self.given(off, *latch[1:]))
        self.always(f"'{' '.join(latch)}' is remembered", cell, own.implies(self.state(*latch)))
        return own

    def tampered_with(self, machine: MachineId) -> Wire:
        """It is cranked or trailed. `PointWatch` shows that a trailed point is not forgotten."""
        c = self.c
        trailed = c.sensor("run through", machine) | self.state("trailed", machine)
        return trailed | c.sensor("cranked", machine)

    def sound(self, lock: Lock) -> Wire:
        """It is detected in this position, and is neither cranked nor trailed."""
        return self.c.sensor("detected", *lock) & ~self.tampered_with(lock[0])

    def cleared_from(self, element: Element) -> dict[SignalId, Wire]:
        """For each start signal, whether it shows proceed over this element after the event."""
        kind = element.destination[1]
        return {
            start: chosen & self.c.later(self.w.proceed(start, kind))
            for start, chosen in self.a.chosen_from(element).items()
        }

    def cleared(self, element: Element) -> Wire:
        return self.c.any(self.cleared_from(element).values())

    def waited(self, timer_name: Name, seconds: float, condition: Wire, cell: Cell) -> Wire:
        """Whether this timer shows that the condition has held for at least so long."""
        c, timer = self.c, self.c.timers.get(timer_name)
        if seconds <= 0:
            return condition
        if timer is None or timer.seconds < seconds:
            return c.false
        early, done = c.latch("began early", *timer_name), c.latch("waited", *timer_name)
        early.latches(~condition, ~timer.running)
        done.latches(timer.running & timer.expiry & ~early, ~condition)
        honest = ~early & self.state("elapsed", *timer_name).implies(done)
        self.always(f"timer '{' '.join(timer_name)}' runs only when it should", cell, honest)
        return done & condition

    def overdue(self, timer_name: Name, seconds: float, condition: Wire) -> Wire:
        """Whether the condition may have held for longer than this, as far as the timer shows."""
        timer = self.c.timers.get(timer_name)
        if timer is None or timer.seconds > seconds:
            return condition
        self.ran_out(timer_name).latches(timer.running & timer.expiry, ~condition)
        return condition & (self.ran_out(timer_name) | ~timer.running)

    def ran_out(self, timer_name: Name) -> Wire:
        """The memory of `overdue`, for the invariant that ties it to the equations' own."""
        return self.c.latch("ran out", *timer_name)
