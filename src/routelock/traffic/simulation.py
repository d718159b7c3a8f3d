"""A timetable, run through the interlocking."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import inf

from routelock.interlocking.elements import Way
from routelock.interlocking.ground import Step
from routelock.interlocking.running.field import AXLES
from routelock.interlocking.running.interlocking import Interlocking
from routelock.layout.ids import MachineId, SectionId, Stretch
from routelock.traffic.dispatcher import LAST_EFFORT, Dispatcher
from routelock.traffic.disruptions import Disruptions
from routelock.traffic.order import RigidOrder
from routelock.traffic.results import Incident, Timing
from routelock.traffic.service import Service
from routelock.traffic.stage import Stage
from routelock.traffic.timetable import Call, Working
from routelock.traffic.train import Train
from routelock.trains.dynamics import KMH

LEAD_S = 150  # the clock starts so long before the first train
STABLED_S = 60  # a train that ends inside the layout is taken off it after this
_LONGEST_S = 2 * 86_400


class Simulation:
    watch_all = False

    def __init__(
        self,
        service: Service,
        workings: Sequence[Working] | None = None,
        station: Interlocking | None = None,
    ) -> None:
        """With `workings` of the caller's own, the scenario's faults and changes are left out."""
        self.service, entry = service, service.entry
        own = [w.shifted() for w in service.scenario.workings] if workings is None else workings
        self.station = station or Interlocking(service.logic)
        self.clock, self.mode = self.station.clock, entry.overlap_mode
        self.station.requests.mode = self.mode
        start_ms = round((min(working.starts for working in own) - LEAD_S) * 1000)
        self.clock.run_for(0)
        self.clock.now_ms = max(start_ms, 0) if station else start_ms
        self.incidents: list[Incident] = []
        self.numbered: Callable[[SectionId, str | None, str | None], None] | None = None
        self._numbers: dict[Train, str] = {}  # as the describer has been told
        self._arrivals: dict[str, list[str]] = {}
        self._awaited = {call.waits_for for working in own for call in working.calls}
        order = RigidOrder() if entry.order == "rigid" and workings is None else None
        self.dispatcher = Dispatcher(self.station, set(entry.manual), order, entry.recover)
        self.dispatcher.granted, self.dispatcher.grants.attended = (
            self._granted,
            station is not None,
        )
        self.disruptions = Disruptions(service, self.dispatcher)
        self.trains = [Train(working, self) for working in own]
        for train in self.trains:
            paths = service.paths(train.vehicle, train.working.calls)
            if order:
                order.add(train, paths.preferred())
            self.dispatcher.expect(train, paths.origin, train.working.starts)
        if workings is None:
            self.disruptions.schedule(self.trains, self._granted)

    def run(self) -> "Simulation":
        last_s = max(call.depart or 0 for train in self.trains for call in train.working.calls)
        last_ms = round((last_s + _LONGEST_S) * 1000)
        for effort in (self.dispatcher.effort, LAST_EFFORT):  # it looks harder before it gives up
            self.dispatcher.effort = effort
            self.dispatcher.changed()
            while self.clock.step(last_ms):
                continue
        for train in (train for train in self.trains if not train.gone and not train.astray):
            train.note("stuck", self.dispatcher.cause_of(train))
        return self

    def _granted(self, train: Train) -> None:
        if not train.is_planned:
            train.plan()
        self._expect(train)

    def _expect(self, train: Train) -> None:
        if train.last and (stand := train.last.stand) and not train.gone:
            # Points that it would hold by waiting at the signal must move before it gets there.
            move, holding = stand.options[0].move if stand.options else None, 0
            if move and move.way and move.throwing & train.last.rests:
                targets = (self.station.wires.target(*lock) for lock in move.way.route.firm_locks)
                holding = (
                    0
                    if all(self.station[wire] for wire in targets)
                    else move.throwing & train.last.rests
                )
            self.dispatcher.expect(train, stand, train.forecast(holding))

    # What the trains tell it, and ask of it

    def section(self, name: SectionId, entering: bool) -> None:
        (self.station.field.occupy if entering else self.station.field.vacate)(name, AXLES)

    def crossing(self, train: Train, name: str) -> None:
        speed_kmh = train.now.speed * KMH
        if 0 < speed_kmh < inf and not self.station.holds("warning", name):
            words = f"runs on to level crossing {name} while it is open, at {speed_kmh:.0f} km/h"
            train.note("open-crossing", words)

    def bodies(self) -> Iterator[Stretch]:
        for train in (train for train in self.dispatcher.on_layout if train.entered):
            yield from train.stage.body(train.now.place)

    def _describe(self, train: Train) -> None:
        number, former = None if train.gone else train.number, self._numbers.get(train)
        if self.numbered and number != former:
            front_m, spans = train.now.place, train.stage.legs[0].move.spans
            own = (
                (name, leg.start_m + low)
                for leg in train.stage.legs
                for name, low, _ in leg.move.spans
            )
            section = [spans[0][0], *(name for name, at_m in own if at_m < front_m - 0.01)][-1]
            self._numbers[train] = number or ""
            self.numbered(section, number, former)

    def planned(self, train: Train) -> None:
        self._describe(train)
        wish = self.dispatcher.wishes.get(train)
        if wish and (wish.needed == inf or train.forced or train.astray):
            self._expect(train)
        for other in self.dispatcher.on_layout if train.stage.protection.moving_block else ():
            if not other.stage.trajectory.end.time > self.clock.now and any(
                own.train is train for own in other.leaders
            ):
                self.clock.after(1, other.plan)

    def called(self, train: Train, timing: Timing) -> None:
        self._describe(train)
        self._arrivals.setdefault(timing.train, []).append(timing.place)
        for other in self.dispatcher.on_layout if timing.train in self._awaited else ():
            if any(call.waits_for == timing.train for call in other.working.calls):
                other.plan()
        stage = (
            train.stages[-2]
            if len(train.stages) > 1 and train.stage.began == self.clock.now
            else None
        )
        if stage:
            self._expect(train)
            self._release_behind(stage, train)
        elif (
            train.last
            and not train.last.stand
            and timing is train.timings[-1]
            and not train.now.speed > 0.1
        ):
            self._release_behind(train.stage, train)
            self.clock.after(STABLED_S, partial(self._stable, train))

    def _release_behind(self, stage: Stage, train: Train) -> None:
        """A train that reverses or ends may never release its routes, so the operator does."""
        rear_m = stage.trajectory.at(self.clock.now).place - train.vehicle.length_m
        for leg in stage.legs:
            if leg.move.way and leg.locked and leg.end_m > rear_m:
                self._force(leg.move.way, leg.granted)
        for line in self.service.site.lines:
            if (
                train.last
                and train.last.stand
                and any(train.inside[name] for name in line.sections)
            ):
                self._turn_line(line.id)

    def _force(self, way: Way, granted: float) -> None:
        later = (
            leg
            for train in self.dispatcher.on_layout
            for leg in train.stage.legs
            if leg.granted > granted
        )
        if not any(leg.locked and leg.move.end == way.route.end for leg in later):
            self.station.give("force", *way.destination)

    def _turn_line(self, name: str) -> None:
        if not self.station.give("free direction", name) and self.station.running:
            self.clock.after(5, partial(self._turn_line, name))

    def _stable(self, train: Train) -> None:
        way = train.stage.legs[-1].move.way
        if (
            way
            and self.station[self.station.wires.destination(way.destination)]
            and self.station.running
        ):
            self.clock.after(5, partial(self._stable, train))
        else:
            train.vanish()

    def is_waiting(self, call: Call, place: str) -> bool:
        """For a connection: until that train has called at the same stop, or has ended."""
        if not call.waits_for or call.waits_for in self.disruptions.cancelled:
            return False
        other = next((t for t in self.trains if call.waits_for in t.working.trains), None)
        calls = [c for c in other.working.calls[1:] if c.train == call.waits_for] if other else []
        index = next(
            (n for n, own in enumerate(calls) if self._same_station(own, call)), len(calls) - 1
        )
        return len(self._arrivals.get(call.waits_for, ())) <= index

    def _same_station(self, one: Call, other: Call) -> bool:
        tracks, places = self.service.site.layout.tracks, self.service.places
        areas = [
            {tracks[s.track].label.area for n in c.places for _, s in places.spots(n)}
            for c in (one, other)
        ]
        return bool(areas[0] & areas[1])

    def is_dead(self, signal: str) -> bool:
        return signal in self.disruptions.dead

    def beyond(self, train: Train, last: Step) -> Step | None:
        layout, blades = self.service.site.layout, self.station.field.blades
        speed = f"at {train.now.speed * KMH:.0f} km/h"
        if not last.onward and last.stretch:
            node = layout.nodes[layout.port_ahead(last.stretch).node]
            if node.type == "buffer":
                train.note("collision", f"hits buffer {node.id} {speed}")
                train.wreck()
            elif train.astray:
                self.clock.after(0, train.vanish)
            return None
        led = (
            step
            for step in last.onward
            if not step.facing or blades[step.facing[0]] == step.facing[1]
        )
        step = next(led, None)
        wrong = [m for m, position in (step or last.onward[0]).locks if blades[m] != position]
        if step is None or (wrong and step.cell.derailer):
            train.note("run-through", f"derails at {wrong[0]} {speed}")
            train.wreck()
            return None
        for machine in wrong:
            train.note("run-through", f"runs through point {machine} {speed}")
            self.station.field.fail("point", MachineId(machine), "run through")
        return step

    def ended(self, train: Train) -> None:
        self._describe(train)
        self.dispatcher.forget(train)
