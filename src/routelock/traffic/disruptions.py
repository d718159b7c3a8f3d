"""The faults and live changes of a scenario."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from routelock.interlocking.running.field import AXLES
from routelock.layout.ids import MachineId, SectionId
from routelock.traffic.dispatcher import Dispatcher
from routelock.traffic.scenario.schema import ChangeEntry, FaultEntry
from routelock.traffic.service import EQUIPMENT, Service
from routelock.traffic.train import Train


class Disruptions:
    def __init__(self, service: Service, dispatcher: Dispatcher) -> None:
        self.service, self.dispatcher, self.station = service, dispatcher, dispatcher.station
        self.cancelled: list[str] = []
        self.dead: set[str] = set()  # signals whose track equipment has failed

    def schedule(self, trains: Sequence[Train], replan: Callable[[Train], None]) -> None:
        clock, entry = self.station.clock, self.service.entry
        for fault in entry.faults:
            for time, present in ((fault.start, True), (fault.until, False)):
                if time is not None:
                    clock.after(time - clock.now, partial(self._fail, fault, present))
        for change in entry.changes:
            train = next(own for own in trains if change.train in own.working.trains)
            clock.after(change.time - clock.now, partial(self._change, change, train, replan))

    def _fail(self, entry: FaultEntry, present: bool) -> None:
        field, thing = self.station.field, self.service.thing_of(entry)
        assert thing
        if entry.fault == EQUIPMENT:
            (self.dead.add if present else self.dead.discard)(entry.object)
            for post in (
                p
                for train in self.dispatcher.on_layout
                for p in train.ahead
                if p.name == entry.object
            ):
                post.dead = present
            return
        field.fail(thing, entry.object, entry.fault, present)
        if not present:  # the operator does what a mended fault calls for
            if thing == "section":
                self._reset(SectionId(entry.object))
            elif thing == "point":
                machine = MachineId(entry.object)
                self.station.give("reset trailed", machine)
                self.station.give(
                    "throw",
                    machine,
                    self.service.site.positions(machine)[self.station.holds("thrown", machine)],
                )
            self.station.give("reset platform", entry.object)
            self.dispatcher.clear_again()
        self.dispatcher.changed()

    def _reset(self, name: SectionId) -> None:
        counter = self.station.field.counters[name]
        counter.reset("direct")
        counter.axles = AXLES * sum(bool(train.inside[name]) for train in self.dispatcher.on_layout)
        self.station.field.evaluate(name)

    def _change(self, change: ChangeEntry, train: Train, replan: Callable[[Train], None]) -> None:
        calls = train.working.calls
        own = [n for n, call in enumerate(calls) if change.train in (call.train, call.leaves_as)]
        index = next((n for n in own if change.stop in calls[n].places), own[0])
        stand = train.last.stand if train.last else None
        reached = (stand.call if stand else len(calls)) if train.last else 0
        passed = index < len(train.timings) and train.timings[index].departed is not None
        if (
            train.gone
            or (change.cancel and train.last)
            or (change.to and index < reached)
            or (passed and change.priority is None)
        ):
            train.note("change", "a change came too late, and was not made")
            return
        if change.cancel:
            self.cancelled += train.working.trains
            train.gone = True
            self.dispatcher.forget(train)
            return
        if change.to:
            changed = [
                *calls[:index],
                replace(calls[index], places=tuple(change.to)),
                *calls[index + 1 :],
            ]
            paths = self.service.paths(train.vehicle, changed)
            onward = paths.stand_at(stand.signal, stand.call) if stand else paths.origin
            paths.grow(paths.origin)
            if not onward.options:
                train.note(
                    "change", f"it has no path to {' or '.join(change.to)}, so nothing was changed"
                )
                return
            calls[index].places = tuple(change.to)
            train.last = train.last and replace(train.last, stand=onward)
        calls[index].depart = calls[index].depart if change.depart is None else change.depart
        calls[index].dwell_s = calls[index].dwell_s if change.dwell is None else change.dwell
        train.working.priority = (
            train.working.priority if change.priority is None else change.priority
        )
        if index < len(train.timings):
            train.timings[index].due_out = calls[index].depart
        self.dispatcher.withdraw(train)
        if train.last:
            train.is_planned = False
            replan(train)
        else:
            self.dispatcher.expect(
                train, self.service.paths(train.vehicle, calls).origin, train.working.starts
            )
