"""A train on the layout. It plans its motion anew only when it learns something."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from math import ceil, inf
from operator import itemgetter
from typing import Protocol

from routelock.interlocking.ground import Step
from routelock.interlocking.running.clock import Clock, Due
from routelock.layout.ids import SectionId
from routelock.plan.model import Mode
from routelock.traffic import driving
from routelock.traffic.erring import Lapse, first_intervention, forced_stop
from routelock.traffic.following import REPORT_S, Leader, authority_m
from routelock.traffic.marks import DEVICE, ERRING, LAST, SIGNAL, TRACK, Marks
from routelock.traffic.moves import Move
from routelock.traffic.paths import Option
from routelock.traffic.results import Incident, IncidentKind, Timing
from routelock.traffic.stage import Leg, Stage
from routelock.traffic.stops import Stop
from routelock.traffic.timetable import Call, Driver, Working
from routelock.trains.dynamics import KMH
from routelock.trains.motion import Curve, Moment, Trajectory, braked
from routelock.trains.protection.base import Intervention, Post
from routelock.trains.protection.etcs.onboard import Level3

RESTART_S = 60  # after a forced stop
_ATTENTIVE = Driver()
_Event = tuple[float, Callable[[], object]]


class Railway(Protocol):
    clock: Clock
    mode: Mode
    incidents: list[Incident]
    watch_all: bool  # supervise attentive drivers too, who should give no cause

    def section(self, name: SectionId, entering: bool) -> None: ...
    def crossing(self, train: "Train", name: str) -> None: ...
    def planned(self, train: "Train") -> None: ...
    def called(self, train: "Train", timing: Timing) -> None: ...
    def is_waiting(self, call: Call, place: str) -> bool: ...
    def is_dead(self, signal: str) -> bool: ...
    def beyond(self, train: "Train", last: Step) -> Step | None: ...
    def ended(self, train: "Train") -> None: ...


class Train:
    def __init__(self, working: Working, railway: Railway) -> None:
        self.working, self.vehicle, self.railway = working, working.vehicle, railway
        self.number, self.clock = working.number, railway.clock
        self.stages: list[Stage] = []
        self.stage: Stage  # the last of them
        self.timings: list[Timing] = []
        self.inside = Counter[SectionId]()
        self.last: Option | None = None  # the furthest that it has been given
        self.entered = self.gone = self.astray = False
        self.forced: Intervention | None = None
        self.leaders: list[Leader] = []  # under moving block
        self._stops: list[Stop] = []
        self.is_planned = False  # for all the track that it has been given
        self._outdated = False
        self._lapse, self._marks, self._due = Lapse(), Marks(), list[Due]()
        self.ahead: list[Post] = []

    @property
    def now(self) -> Moment:
        if self.entered:
            return self.stage.trajectory.at(self.clock.now)
        return Moment(max(self.clock.now, self.working.starts), 0, inf)

    @property
    def driver(self) -> Driver:
        return (
            _ATTENTIVE if self._lapse.woken else self.working.drivers.get(self.number, _ATTENTIVE)
        )

    def note(self, kind: IncidentKind, words: str) -> None:
        self.railway.incidents.append(Incident(self.clock.now, self.number, kind, words))

    # Its way

    def extend(self, option: Option) -> Leg:
        """Take the next move. Its signal is still at stop."""
        if not self.stages:
            origin = self.working.calls[0]
            self.timings.append(timing := Timing(origin.train, option.place, None, origin.depart))
            self._begin(option, Stop(origin, 0, timing, is_origin=True))
        else:
            self._add(option)
        self.last, self.is_planned = option, False
        return self.stage.legs[-1]

    def _begin(self, option: Option, stop: Stop) -> None:
        self.stage = Stage(self.vehicle, self.railway.mode)
        self.stages.append(self.stage)
        stop.place_m, stop.turn = option.front_m or 0, None
        self._marks.clear()
        self.ahead, self._stops = [], [stop] * (option.front_m is not None)
        self._marks.add(stop.place_m, SIGNAL, self._depart, stop)
        self._add(option, option.front_m)
        if option.front_m is not None:
            self.stage.legs[0].granted = self.clock.now
            self._appear(Moment(self.clock.now, option.front_m, 0))

    def _add(self, option: Option, front_m: float | None = None) -> None:
        stage, move = self.stage, option.move
        if self.ahead:
            self.ahead[-1].speed = move.signalled
        leg = stage.add(move)
        leg.train = self.number
        self._mark_sections(leg)
        for index, offset_m, place in option.halts:
            call = self.working.calls[index]
            self.timings.append(timing := Timing(call.train, place, call.arrive, call.depart))
            stop = Stop(
                call,
                leg.start_m + offset_m,
                timing,
                option.turn if index == option.halts[-1][0] else None,
            )
            leaves = move.leaves_layout and place == move.end
            if call.passing or leaves:
                self._marks.add(stop.place_m, SIGNAL, self._pass_by, stop)
            else:
                self._stops.append(stop)
                self._marks.add(stop.place_m, SIGNAL, self._depart, stop)
            if leaves:
                self._marks.add(leg.end_m + self.vehicle.length_m, LAST, self.vanish)
        if post := leg.post:
            self.ahead.append(post)
            post.dead = self.railway.is_dead(post.name)
            for device, at_m in stage.protection.devices(post):
                if front_m is None or at_m >= front_m:
                    self._marks.add(at_m, DEVICE, self._pass_device, device, post)
            for low_m, _ in stage.views[post]:
                self._marks.add(low_m, DEVICE, self._look)
            if self.driver.at == post.name:
                self._marks.add(
                    min(stage.views[post][0][0], post.warning - 1), ERRING, self._err, post
                )
            self._marks.add(post.place, SIGNAL, self._pass_signal, post)
        self._marks.add(leg.end_m, SIGNAL, self._run_on, leg)

    def _mark_sections(self, leg: Leg) -> None:
        for name, low_m, high_m in leg.move.spans:
            self._marks.add(leg.start_m + low_m, TRACK, self._count, name, 1)
            self._marks.add(
                leg.start_m + high_m + self.vehicle.length_m, TRACK, self._count, name, -1
            )
        for road, at_m in leg.move.roads:
            self._marks.add(leg.start_m + at_m, LAST, self.railway.crossing, self, road)

    def _count(self, name: SectionId, change: int) -> None:
        self.inside[name] = spans = self.inside.get(name, 0) + change
        if spans == (change > 0):
            self.railway.section(name, change > 0)

    def _appear(self, now: Moment) -> None:
        stage, before = self.stage, +self.inside
        stage.began, self.entered = now.time, True
        self._lapse.at = self.driver.state != "attentive" and not self.driver.at
        stage.trajectory = Trajectory([now if now.speed < inf else now._replace(speed=0)])
        if now.speed < inf:
            self._marks.pass_before(now.place - 1e-3)
        for name in before.elements():
            self._count(name, -1)
        driving.look(stage, self.ahead, now.place)
        stage.protection.started(
            self.ahead, now._replace(speed=min(now.speed, stage.course.limit_at(0)))
        )
        self.plan(now)

    def enter(self) -> None:
        """From the open line, as fast as it may."""
        if authority_m(self.leaders, self.clock.now) <= 0:
            self._after(self.clock.now + REPORT_S, self.enter)
        else:
            self._appear(self.now)
            if self._lapse.at is True:
                self._err(True)

    def vanish(self) -> None:
        self.gone, self.stage.ended = True, self.clock.now
        self._marks.clear()
        self._cancel()
        for name in list(self.inside.elements()):
            self._count(name, -1)
        self.railway.ended(self)

    # Signals

    def signal_changed(self, post: Post, clear: bool) -> None:
        post.clear = clear
        if self.entered and post in self.ahead:
            now = self.now
            self.stage.protection.changed(self.ahead, now)
            if driving.look(self.stage, self.ahead, now.place) or self.vehicle.protection != "none":
                self.plan()

    def _look(self) -> None:
        unread = any(post.clear != post.seen_clear for post in self.ahead) or self.stage.virtual
        if unread and driving.look(self.stage, self.ahead, self.now.place):
            self._outdated = True

    def _pass_device(self, device: str, post: Post) -> None:
        if post in self.ahead:
            self.stage.protection.passed(device, self.ahead[self.ahead.index(post) :], self.now)
            self._outdated = True

    def _pass_signal(self, post: Post) -> None:
        self.ahead.remove(post)
        if not post.clear and not self.astray:
            self.astray = True
            self.note(
                "passed-at-stop",
                f"passes signal {post.name} at stop, at {self.now.speed * KMH:.0f} km/h",
            )
        elif self._lapse.at is post and not self.forced:
            self._lapse.at, self.stage.protection.awake, self._outdated = False, True, True
        if self.vehicle.protection != "none":
            self.stage.protection.changed(self.ahead, self.now)
            self._outdated = True

    def _err(self, where: Post | bool) -> None:
        self._outdated = True
        self._lapse.begin(where, self.driver, self.stage, self.now)

    def _run_on(self, leg: Leg) -> None:
        """Past the end of all that it was given, it goes where the points lead it."""
        if leg is self.stage.legs[-1] and (step := self.railway.beyond(self, leg.move.steps[-1])):
            more = self.stage.add(Move(leg.move.survey, [step], ""), authorised=False)
            more.train = self.number
            self._mark_sections(more)
            self._marks.add(more.end_m, SIGNAL, self._run_on, more)

    def wreck(self) -> None:
        now = self.now
        self.astray, self.forced = True, Intervention("it is wrecked")
        self._marks.clear()
        self._follow(Trajectory([now._replace(speed=0, acceleration=0)]))

    # Stops

    def _final_stop(self) -> Stop | None:
        """One that it cannot yet plan beyond."""
        for stop in self._stops:
            if stop.ends_stage or self.railway.is_waiting(stop.call, stop.timing.place):
                return stop
        return None

    def _arrive(self, stop: Stop) -> None:
        stop.timing.arrived = self.clock.now
        self.number = stop.call.leaves_as or self.number
        if stop.turn:
            self.stage.ended = self.clock.now
            self._begin(stop.turn, stop)
        self.railway.called(self, stop.timing)
        self._go_on()

    def _depart(self, stop: Stop) -> None:
        stop.timing.departed = self.clock.now
        if stop in self._stops:
            self._stops.remove(stop)
        if self._lapse.at is True and self.stage.protection.awake:
            self._err(True)

    def _pass_by(self, stop: Stop) -> None:
        stop.timing.arrived = self.clock.now
        stop.timing.departed = None if stop.call.ends else self.clock.now
        self.railway.called(self, stop.timing)

    # Motion

    def forecast(self, throwing: int) -> float:
        """When it needs its next signal, or sooner enters a section that holds the points."""
        stage = self.stage
        if not (post := stage.legs[-1].post) or self._final_stop() or self.astray or self.forced:
            return inf
        halts = [stop.halt for stop in self._stops]
        run, leg = driving.quickest(stage, self.now, post.place, True, halts), stage.legs[-1]
        bits = leg.move.survey.bits
        holding = (
            leg.start_m + low_m for name, low_m, _ in leg.move.spans if bits[name] & throwing
        )
        return min(
            [driving.must_be_clear_by(stage, post, run, halts), *map(run.time_past, holding)]
        )

    def plan(self, now: Moment | None = None) -> None:
        self._outdated, self.is_planned = False, True
        if self.forced or self.gone or not self.entered:
            self._schedule()
            return
        stage, now, halts = self.stage, now or self.now, [stop.halt for stop in self._stops]
        post = next((post for post in self.ahead if not post.seen_clear), None)
        final, rear_m = self._final_stop(), authority_m(self.leaders, self.clock.now)
        ends = [
            rear_m,
            post.place if post else inf,
            final.place_m if final else inf,
            now.place if self.astray else inf,
        ]
        state = self.driver.state if self._lapse.at else "attentive"
        stops = min(ends) < inf and (state != "asleep" or not now.speed or now.speed == inf)
        if state == "asleep" and stops and now.speed == inf:
            state = "attentive"  # it enters under control
        end_m = (
            min(ends)
            if stops
            else max(stage.course.length_m, now.place) + self.vehicle.length_m + 1
        )
        if state == "asleep" and not stops:
            trajectory = self._lapse.asleep(stage, now, end_m)
        elif state == "late" and post and end_m == post.place:
            trajectory = self._lapse.late(stage, now, post, halts, self.driver.late_s)
        elif state == "late" and self.astray:
            trajectory = braked(stage.course, self.vehicle, now, self.vehicle.deceleration, 0)
        else:
            curves = self._curves(now, rear_m)
            trajectory = driving.quickest(stage, now, end_m, stops, halts, curves)
        self._follow(trajectory)

    def _curves(self, now: Moment, rear_m: float) -> list[Curve]:
        protection = self.stage.protection
        curves = protection.permitted(now)
        self.stage.curves += [list(own) for own in curves if own not in self.stage.curves[-6:]]
        if rear_m < inf and isinstance(protection, Level3):
            curves = [*curves, protection.behind(rear_m, self.vehicle.max_speed)]
        return curves

    def _follow(self, trajectory: Trajectory) -> None:
        trajectory.moments[:0] = self.stage.trajectory.before(trajectory.moments[0].time)
        self.stage.trajectory = trajectory
        self._schedule()
        self.railway.planned(self)

    def _cancel(self) -> None:
        while self._due:
            self._due.pop().cancel()

    def _after(self, time: float, action: Callable[[], object]) -> None:
        if time < inf:
            self._due.append(self.clock.at(ceil(time * 1000 - 1e-4), action))

    def _next_event(self, trajectory: Trajectory) -> _Event:
        events: list[_Event] = [(self._marks.next_time(trajectory), self._reach)]
        if not self.forced:
            for stop in self._stops:
                if stop.timing.arrived is None and not stop.is_origin:
                    events.insert(
                        0, (trajectory.time_at(stop.place_m), partial(self._arrive, stop))
                    )
                    break
            if self.leaders and any(each.may_move(self.clock.now) for each in self.leaders):
                events.append((self.clock.now - self.clock.now % REPORT_S + REPORT_S, self.plan))
            if trajectory.stalled and not self.astray:
                events.append((trajectory.end.time, self._stall))
            if self.vehicle.protection != "none":
                events.append((self.stage.protection.next_tick(trajectory, self.now), self._tick))
        elif not self.astray:
            events.append((trajectory.end.time + RESTART_S, self._restart))
        return min(events, key=itemgetter(0)) if len(events) > 1 else events[0]

    def _schedule(self) -> None:
        """Only the next thing, whatever it is."""
        if self.gone or not self.entered:
            return
        self._cancel()
        now, trajectory, protection = self.clock.now, self.stage.trajectory, self.stage.protection
        time, action = self._next_event(trajectory)
        watched = self._lapse.at or self.astray or self.railway.watch_all or protection.due[0] < inf
        if watched and not (self.forced and self.forced.emergency):
            until = min(time, inf if trajectory.end.speed else trajectory.end.time)
            if found := first_intervention(protection, trajectory, now, until, bool(self.forced)):
                time, action = found[0], partial(self._brake, found[1])
        self._after(time, action)

    def _go_on(self) -> None:
        if self._outdated:
            self.plan()
        else:
            self._schedule()

    def _reach(self) -> None:
        self._marks.pass_until(self.stage.trajectory, self.clock.now + 1e-6)
        self._go_on()

    def _tick(self) -> None:
        self.stage.protection.tick(self.now)
        self.plan()

    def _stall(self) -> None:
        place_m = self.now.place
        spot, rise = self.stage.spot_at(place_m), self.stage.course.rise_under(place_m)
        where = f" on track {spot.track} at {spot.at_mm / 1000:.0f} m" if spot else ""
        self.note(
            "stall",
            f"stalls{where}, on a gradient of {rise:.1f} ‰: its tractive effort is too small",
        )
        self.wreck()

    def _brake(self, order: Intervention) -> None:
        now, kind = self.now, "emergency" if order.emergency else "service"
        self.note("intervention", f"{kind} brake at {now.speed * KMH:.0f} km/h: {order.reason}")
        self.forced = order
        self._follow(forced_stop(self.stage, now, order))

    def _restart(self) -> None:
        self.forced, self._lapse.woken, self._lapse.at = None, True, False
        protection = self.stage.protection
        protection.awake, protection.due = True, (inf, "")
        protection.changed(self.ahead, self.now)
        driving.look(self.stage, self.ahead, self.now.place)
        self.plan()
