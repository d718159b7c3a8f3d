"""Clear one route at a time, and then upset it in each single way: a fault, or an order.

The random search finds what needs several trains. This finds what needs one particular report.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from routelock.interlocking.elements import Way
from routelock.interlocking.ground import Cell, Step
from routelock.interlocking.logic.circuit import Name
from routelock.interlocking.proof.playback import Playback
from routelock.interlocking.proof.reports import tunnel_platforms
from routelock.layout.ids import Lock, MachineId, opposite

_MOST_WAYS, _MOST_VEHICLES = 12, 16
_REPORTS = ("lights proved", "barriers moved", "barriers down")
_STARTING = ("start delay", "stagger", "changeover")
_DELAYS = ("proved delay", "signal delay")
_RELEASING = ("at stop", "out of sight", "forced release", "destination")

Events = Sequence[Name]


class Upsets:
    """A short, fixed list of runs for each route. It has no chance in it."""

    def __init__(self, playback: Playback, throw: Callable[[Lock], None]) -> None:
        """`throw` brings a point into position, with all that must be thrown before it."""
        self.run = playback
        self.throw = throw
        self.world = playback.world
        self.site = playback.world.site
        self._tried: set[Way | Cell] = set()

    def on(self, ways: Sequence[Way], cells: Sequence[Cell]) -> bool:
        """True if the playback has met a hazard. `cells` are where the induction failed."""
        for cell in cells:
            if cell not in self._tried and self._alone(cell):
                return True
            self._tried.add(cell)
        upsets = self._with_faults, self._with_vehicles, self._restricted, self._with_guard_signals
        for way in [way for way in dict.fromkeys(ways) if way not in self._tried][:_MOST_WAYS]:
            self._tried.add(way)
            if any(upset(way) for upset in upsets):
                return True
        return False

    def _start(self, *standing: Cell, long: bool = False) -> None:
        self.run.restart()
        if long:
            self.run.do("long mode")
        for cell in standing:
            self.run.do("place", cell.name)

    def _each(self, upsets: Iterable[Events]) -> bool:
        """Play each from the present state, and come back to that."""
        run = self.run
        state, events = run.machine.saved(), list(run.events)
        for upset in () if run.hazard else upsets:
            for event in upset:
                run.do(*event)
            if run.hazard:
                break
            run.machine.restore(state)
            run.events = list(events)
        return run.hazard is not None

    def _alone(self, cell: Cell) -> bool:
        """With no route: a vehicle here, and the points round it thrown."""
        near = [step for own in cell.steps for step in self._around(own, back=False)]
        self._start(cell)
        if self._each([("throw", *lock)] for lock in _locks(near)):
            return True
        self._start()
        if cell.crossing:
            return self._each(self._shut_by_hand(cell.crossing.id))
        return self._each(self._forbidden_throws(_locks(cell.steps)))

    def _shut_by_hand(self, name: str) -> Iterator[Events]:
        for order in ("shut crossing", "shut crossing at once", "shut crossing for one train"):
            yield (order, name), ("bar opening", name), ("open crossing", name)

    def _forbidden_throws(self, locks: list[Lock]) -> Iterator[Events]:
        for lock in locks:
            machine, throw = lock[0], ("throw", *lock)
            yield ("lock point", machine), throw
            yield ("point power off", machine), throw
            yield ("report", "cranked", machine), throw
            yield ("report", "run through", machine), throw
            yield throw, ("arrive", machine), ("throw", *opposite(lock))

    def _around(self, first: Step, back: bool, most: int = 40) -> list[Step]:
        """The nearest steps ahead of one, or behind it."""
        found = [first]
        for step in found:
            if len(found) < most:
                found += [
                    each for each in (step.back if back else step.onward) if each not in found
                ]
        return found

    def _set(self, way: Way, consent: bool = True) -> list[Lock]:
        """Set it and ask for its signal. Returns the locks that it relies on."""
        route, do = way.route, self.run.do
        names = route.overlaps["long" if self.run.machine[self.world.long] else "short"]
        locks = list(route.firm_locks) + list(route.flank.passable.items())
        for name in names[:1]:
            do("select", *way.destination, name)
            locks += self.site.plan.overlaps[name].points.items()
        do("set", way.id)
        for lock in locks:
            self.throw(lock)
        if consent:
            do("consent received", route.end)
        do("clear", route.start)
        return locks

    def _expiries(self, kinds: tuple[str, ...], *names: str) -> list[Name]:
        timers = self.world.c.timers
        return [("expire", *t) for t in timers if t[0] in kinds and t[1] in names]

    def _shutting(self, way: Way) -> list[Name]:
        """All that happens as its crossings shut, in the right order."""
        names = _crossings(way)
        return [
            *self._expiries(_STARTING, *names),
            *(("report", _REPORTS[0], name) for name in names),
            *self._expiries(("pre-flash",), *names),
            *(("report", report, name) for report in _REPORTS[1:] for name in names),
            *self._expiries(_DELAYS, *names),
        ]

    def _drive(self, way: Way, last: Step | None = None) -> list[Name]:
        """A move that leaves each step as soon as it is on the next."""
        kind, start = way.route.kind, way.route.start
        events: list[Name] = [("pass", start, kind)]
        events += [("leave", step.cell.name) for step in self.site.ground.before.get(start, [])]
        for step in way.steps[: way.steps.index(last or way.steps[-1])]:
            events += [("move", kind, step.name), ("leave", step.cell.name)]
        return events

    def _with_faults(self, way: Way) -> bool:
        """With a train that waits at the signal, one that comes later, and none."""
        leading = self.site.ending.get((way.route.start, way.route.kind), [])
        for train in (way, *leading[:1], None):
            before = self.site.ground.before.get(train.route.start, []) if train else []
            self._start(*(step.cell for step in before[:1]), long=train is None)
            locks = self._set(way)
            if train and train is not way:
                self._set(train)
                for event in self._drive(train):
                    self.run.do(*event)
            if self._each(self._half_shut(way)):
                return True
            for event in self._shutting(way):
                self.run.do(*event)
            if self._each(self._faults(way, locks)):
                return True
        return False

    def _half_shut(self, way: Way) -> Iterator[Events]:
        """The crossings shut with one thing missing, and perhaps time runs out for that."""
        events, names = self._shutting(way), _crossings(way)
        late = self._expiries(("lights due", "barriers start", "barriers run"), *names)
        again = [("lights on", name) for name in names] + [("clear", way.route.start)]
        for place, missing in enumerate(events):
            others = events[:place] + events[place + 1 :]
            yield [*others, *late, *again, missing]
        for expiry in late:
            yield [*self._expiries(_STARTING, *names), expiry, *events]

    def _faults(self, way: Way, locks: list[Lock]) -> Iterator[Events]:
        start, clear = way.route.start, ("clear", way.route.start)
        timers = self._expiries(_RELEASING, start, way.route.end)
        for order in (("stop", start), ("withdraw", start), ("force", *way.destination)):
            yield order, clear
            yield order, *timers, *self._drive(way)
        yield [("report", "dark", way.route.end)]
        for platform in tunnel_platforms(self.site):
            switch = "report", "platform switch", platform.id
            yield switch, switch, clear  # the report comes and goes
        for lock in locks:
            yield [("report", "detected", *lock)]
            yield from _tampering(lock[0], clear)
        for swing in self.world.events:
            if swing[0] == "swing" and swing[1:3] == way.destination:
                for machine, _ in locks:
                    yield from ((swing, *events) for events in _tampering(machine, clear))
        for name in _crossings(way):
            yield [("report", "disturbed", name)]
            yield ("report", "lights proved", name), ("expire", "lights due", name)
        for step in (step for step in way.steps if step.cell.crossing):
            # Its head stops beyond the road, and the route is taken away round it.
            beyond = way.steps[min(way.steps.index(step) + 1, len(way.steps) - 1)]
            onto = [e for e in self._drive(way, beyond) if e != ("leave", step.cell.name)]
            halt, force = ("halt", way.route.kind, beyond.name), ("force", *way.destination)
            yield *onto, halt, force, *timers, *(("open crossing", n) for n in _crossings(way))
        yield *self._drive(way), *self._vanishing(way, way.steps[-1]), ("set", way.id), clear
        for element in way.elements:
            yield *self._drive(way, element.steps[-1]), *self._vanishing(way, element.steps[-1])

    def _vanishing(self, way: Way, head: Step) -> Events:
        """The move stops, and is taken off the track."""
        return ("halt", way.route.kind, head.name), ("leave", head.cell.name)

    def _restricted(self, way: Way) -> bool:
        """Forbid the route in each way, and then set it."""
        route = way.route
        restrictions: list[Name] = [
            ("bar start", route.start, route.kind),
            ("bar end", route.end),
            *(("block", element.section) for element in way.elements),
        ]
        for restriction in restrictions:
            self._start()
            self.run.do(*restriction)
            self._set(way)
            if self.run.hazard:
                return True
        self._start()
        self._set(way, consent=False)
        return self.run.hazard is not None

    def _with_guard_signals(self, way: Way) -> bool:
        """A route from each signal that guards it, set before it and after it."""
        for name in way.route.flank.signals:
            for other in self.site.starting.get(name, [])[:_MOST_WAYS]:
                for pair in ((way, other), (other, way)):
                    self._start()
                    for each in pair:
                        self._set(each)
                    if self.run.hazard:
                        return True
        return False

    def _with_vehicles(self, way: Way) -> bool:
        """One vehicle in a section beside the route or before it, with the signal asked for."""
        legs = (leg for step in way.steps for leg in step.unused_legs)
        firsts = [*map(self.site.ground.arriving, legs), way.steps[0]]
        cells = {
            step.cell.section: step.cell
            for first in firsts
            for step in self._around(first, back=True)
            if step.length_mm
        }
        for cell in list(cells.values())[: _MOST_VEHICLES * len(firsts)]:
            self._start(cell)
            locks = self._set(way)
            for event in self._shutting(way):
                self.run.do(*event)
            start = way.route.start
            withdrawal = [("withdraw", start), *self._expiries(("out of sight",), start)]
            if self._each([withdrawal, *([("report", "detected", *lock)] for lock in locks)]):
                return True
        return False


def _tampering(machine: MachineId, clear: Name) -> Iterator[Events]:
    run_through = "report", "run through", machine
    yield [("report", "cranked", machine)]
    yield run_through, run_through, clear  # the report comes and goes


def _locks(steps: Sequence[Step]) -> list[Lock]:
    """Both positions of each machine."""
    own = [lock for step in steps for lock in step.locks]
    return list(dict.fromkeys([*own, *map(opposite, own)]))


def _crossings(way: Way) -> list[str]:
    return list(dict.fromkeys(s.cell.crossing.id for s in way.steps if s.cell.crossing))
