"""Automatic signal working: an approaching train asks for its signal's route."""

from dataclasses import dataclass, field
from functools import partial

from routelock.interlocking.elements import Way
from routelock.interlocking.running.core import Core
from routelock.interlocking.running.requests import Request, Requests
from routelock.layout.ids import SectionId, SignalId


@dataclass
class Programme:
    """What one signal sets by itself, and what it knows of the train that is coming."""

    ways: list[Way]  # taken in turn
    delay_s: float = 0
    headway_s: float = 0  # between two requests at least
    asked: bool = False  # for the train that is coming
    last_s: float = -1e9
    was_occupied: set[SectionId] = field(default_factory=set)  # of the routes in rear
    unrouted: Way | None = None  # the way on which a train with no route has been seen to come


class AutomaticWorking:
    def __init__(self, core: Core, requests: Requests) -> None:
        self.core, self.requests, self.site = core, requests, core.site
        self.rows = {
            row.signal: row for row in core.site.plan.automatics if row.route in core.site.ways
        }
        self.programmes = {
            name: Programme([self.site.ways[row.route]]) for name, row in self.rows.items()
        }
        self.on: dict[SignalId, None] = {}
        core.at_rest.append(self._work)

    def switch(self, name: SignalId, on: bool) -> None:
        if on:
            self.on[name] = None
        else:
            self.on.pop(name, None)
            self._drop_stored(name)
        programme = self.programmes[name]
        programme.asked = False
        programme.unrouted = None
        programme.was_occupied = self._occupied_in_rear(name)
        self.core.report(False)

    def _stored(self, name: SignalId) -> list[Request]:
        return [r for r in self.requests.stored if r.automatic and r.ways[0].route.start == name]

    def _drop_stored(self, name: SignalId) -> None:
        for request in self._stored(name):
            self.requests.stored.remove(request)

    def _in_rear(self, name: SignalId) -> list[Way]:
        return self.site.ending.get((name, "train"), [])

    def _occupied(self, section: SectionId) -> bool:
        return not self.core.holds("clear", section)

    def _occupied_in_rear(self, name: SignalId) -> set[SectionId]:
        sections = {element.section for way in self._in_rear(name) for element in way.elements}
        return set(filter(self._occupied, sections))

    def _work(self) -> None:
        core = self.core
        for name in list(self.on):
            programme = self.programmes[name]
            if core[core.wires.calls_on(name)]:  # the train goes on without a route
                self._drop_stored(name)
            self._follow_unrouted(name)
            coming, due = self._train_for(name)
            if not coming:
                programme.asked = False
            elif due and not programme.asked:
                programme.asked = True
                wait_s = max(
                    programme.delay_s, programme.last_s + programme.headway_s - core.clock.now
                )
                core.clock.after(wait_s, partial(self._ask, name))

    def _train_for(self, name: SignalId) -> tuple[bool, bool]:
        """Whether a train is coming to a signal, and whether it has reached the trigger.

        An occupied trigger alone is not enough: its train may be running away from the signal.
        """
        core, w, in_rear = self.core, self.core.wires, self._in_rear(name)
        triggered = any(map(self._occupied, self.rows[name].trigger))
        if not in_rear:
            return triggered, triggered
        if any(map(self._is_called_on, in_rear)):
            return True, True
        if core[w.destination((name, "train"))]:
            entered = not any(core[w.chosen(way)] for way in in_rear)
            return True, triggered or entered
        if way := self.programmes[name].unrouted:
            return True, triggered or self._occupied(way.elements[-1].section)
        return False, False

    def _is_called_on(self, way: Way) -> bool:
        core, w = self.core, self.core.wires
        return core[w.calls_on(way.route.start)] and all(
            core[w.target(*lock)] for lock in way.route.points.items()
        )

    def _follow_unrouted(self, name: SignalId) -> None:
        """With no route to the signal, the order in which sections fill tells a train's way."""
        core, programme = self.core, self.programmes[name]
        occupied = self._occupied_in_rear(name)
        entered = occupied - programme.was_occupied
        programme.was_occupied = occupied
        if core[core.wires.destination((name, "train"))]:
            programme.unrouted = None
        elif way := programme.unrouted:
            elements = way.elements if way.from_line else way.elements[-1:]
            if not any(element.section in occupied for element in elements):
                programme.unrouted = None
        elif entered:
            ways = (way for way in self._in_rear(name) if self._enters(way, entered))
            programme.unrouted = next(ways, None)

    def _enters(self, way: Way, entered: set[SectionId]) -> bool:
        """Whether a train has just come in from the line, or into the way's last section."""
        beyond = self.site.starting[SignalId(way.route.end)][0].elements[0].section
        before = self.site.ground.berth(way.route.start)
        sections = [before, *(element.section for element in way.elements), beyond]
        behind, here, ahead = sections[:3] if way.from_line else sections[-3:]
        if here not in entered or self.core[self.core.wires.held("sections", here)]:
            return False  # a locked section is entered by the move that it is locked for
        from_behind = behind is None or self._occupied(behind)
        return from_behind and not (ahead and self._occupied(ahead))

    def _ask(self, name: SignalId) -> None:
        programme, core = self.programmes[name], self.core
        ready = core[core.wires.starts(name)] and not core.holds("entered", name)
        # A train with no route is noticed twice: by its call-on, and when it arrives.
        again = self._stored(name) and not core[core.wires.destination((name, "train"))]
        if name in self.on and not ready and not again:
            programme.last_s = core.clock.now
            programme.ways.append(way := programme.ways.pop(0))
            self.requests.set([way], like=Request([], automatic=True, when_vacant=True))
