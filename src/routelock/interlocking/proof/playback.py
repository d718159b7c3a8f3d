"""The equations with their trains, in the simulator: an event, then cycles until all is still."""

from collections.abc import Iterable, Sequence

from routelock.interlocking.logic.circuit import Name, Wire
from routelock.interlocking.logic.machine import Machine
from routelock.interlocking.proof.world import BEFORE_START, Hazard, World

_MOST_IDLE_CYCLES = 50

# A model checker may let the next event come before the equations have settled. After this mark
# in a trace each event takes exactly one cycle, and a cycle with no event is written out.
CYCLE_BY_CYCLE: Name = ("cycle by cycle",)
SETTLING: Name = ("settling",)  # ends that
IDLE: Name = ("idle",)
IDLE_BEFORE_START: Name = ("idle before the start",)  # vehicles may still be placed after it
MARKS = (CYCLE_BY_CYCLE, SETTLING, IDLE, IDLE_BEFORE_START)


def _event_of(world: World, inputs: Sequence[bool], started: bool) -> Name:
    """What happens in a cycle with these inputs."""
    *bits, wants_placing = inputs
    placing = wants_placing and not started
    number = sum(1 << place for place, bit in enumerate(bits) if bit)
    for event, own in world.numbers.items():
        if own == number and (event[0] in BEFORE_START) == placing:
            return event
    return IDLE_BEFORE_START if placing else IDLE


def events_of(world: World, cycles: Iterable[Sequence[bool]], started: bool) -> list[Name]:
    """A model checker's run, from the inputs of each of its cycles."""
    events = []
    for inputs in cycles:
        events.append(_event_of(world, inputs, started))
        started = started or not inputs[-1]
    return events


class Playback:
    """One run of the model, which ends at its first hazard."""

    def __init__(
        self, world: World, hazards: Sequence[Hazard], also: Iterable[Wire] | None
    ) -> None:
        self.world, self.hazards = world, hazards
        self.bad = world.c.any(hazard.wire for hazard in hazards)
        self.machine = Machine(world.c, None if also is None else [self.bad, *also])
        self._start = self.machine.saved()
        self.events: list[Name] = []
        self.without_effect: set[int] = set()  # the places in `events` at which nothing changed
        self.hazard: Hazard | None = None
        self.watched = world.c.false
        self.lead: list[Name] | None = None  # the events up to where `watched` first was true
        self._settling = True

    def restart(self) -> None:
        self.machine.restore(self._start)
        self.events = []
        self.without_effect = set()
        self.hazard = None
        self.lead = None
        self._settling = True

    def do(self, *event: str) -> None:
        """Nothing more happens once a hazard has been met."""
        if self.hazard or (event not in self.world.events and event not in MARKS):
            return
        self.events.append(event)
        if event in (CYCLE_BY_CYCLE, SETTLING):
            self._settling = event == SETTLING
            return
        changed = self._cycle(event)
        if not changed and not self.hazard and event not in MARKS:
            self.without_effect.add(len(self.events) - 1)
        # An idle cycle would end the time for placing vehicles.
        if self._settling and self.machine[self.world.started]:
            for _ in range(_MOST_IDLE_CYCLES):
                if self.hazard or not changed:
                    break
                changed = self._cycle(IDLE)
        if self.lead is None and self.machine[self.watched]:
            self.lead = list(self.events)

    def _cycle(self, event: Name) -> bool:
        machine = self.machine
        values = self.world.input_values(event)
        if event == IDLE_BEFORE_START:
            values[-1] = True
        for wire, value in zip(self.world.inputs, values, strict=True):
            if machine[wire] != value:
                machine.put(wire, value)
        if machine[self.bad]:
            self.hazard = next(hazard for hazard in self.hazards if machine[hazard.wire])
        return machine.cycle()

    def play(self, events: Iterable[Name]) -> Hazard | None:
        self.restart()
        for event in events:
            self.do(*event)
        return self.hazard

    def shortened(self) -> list[Name]:
        """The events that led to the hazard, less those that it does not need."""
        assert self.hazard
        kind = self.hazard.kind
        events = self.events
        before = 0
        while len(events) != before:  # an event may have been needed only for one that is gone
            before = len(events)
            events = self._thinned(self._settled(events, kind), kind)
        self.play(events)
        return events

    def _leads_to(self, events: Iterable[Name], kind: str) -> bool:
        found = self.play(events)
        return found is not None and found.kind == kind

    def _settled(self, events: list[Name], kind: str) -> list[Name]:
        """Let the equations settle after as many of the events as the hazard allows."""
        if CYCLE_BY_CYCLE not in events:
            return events
        for cut in range(len(events), events.index(CYCLE_BY_CYCLE) + 1, -1):
            calm = [event for event in events[:cut] if event not in MARKS]
            if self._leads_to([*calm, CYCLE_BY_CYCLE, *events[cut:]], kind):
                return self.events
        return events

    def _thinned(self, events: list[Name], kind: str) -> list[Name]:
        size = len(events) // 2
        while size:
            start = len(events) - size
            while start >= 0:
                if self._leads_to(events[:start] + events[start + size :], kind):
                    events = self.events
                start = min(start, len(events)) - size
            size //= 2
        return events
