"""Motion in pieces of constant acceleration, where the squared speed is linear in distance."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf, sqrt
from operator import itemgetter
from typing import NamedTuple

from routelock.trains.course import Course
from routelock.trains.vehicle import Vehicle

TINY_M = 1e-4
_BAND = 1.0  # m/s: tractive effort and resistance are taken as constant over so much
_LONGEST_M = 400
_WEAKEST_BRAKE = 0.01
_TIME, _PLACE = itemgetter(0), itemgetter(1)

Curve = Sequence[tuple[float, float]]  # places and the speeds not to exceed, from first to last


class Moment(NamedTuple):
    time: float
    place: float  # of the front
    speed: float
    acceleration: float = 0


class Halt(NamedTuple):
    place: float
    dwell_s: float
    not_before: float


@dataclass
class Trajectory:
    """Each moment begins a piece, and the last one lasts for ever."""

    moments: list[Moment]
    halts: list[tuple[float, float]] = field(default_factory=list)  # arrival and departure
    brakes_at: float = inf  # when it begins to brake for its end
    stalled: bool = False

    def at(self, time: float) -> Moment:
        index = bisect_right(self.moments, time, key=_TIME)
        start, place, speed, rate = self.moments[index and index - 1]
        span = time - start if time >= start else 0
        later = speed + rate * span
        return Moment(
            time, place + (speed + rate * span / 2) * span, later if later >= 0 else 0, rate
        )

    def time_past(self, place: float) -> float:
        """When the front goes beyond a place. Stopping on it is not passing it."""
        moments, place = self.moments, place + TINY_M
        index = bisect_left(moments, place, key=_PLACE) - 1
        if index < 0:
            return moments[0].time
        time, start, speed, rate = moments[index]
        square = speed * speed + 2 * rate * (place - start)
        both = speed + sqrt(square) if square > 0 else speed
        return time + 2 * (place - start) / both if both > 0 else inf

    def time_at(self, place: float) -> float:
        """When the front comes to a stand at a place, or else goes past it."""
        index = bisect_left(self.moments, place - TINY_M, key=_PLACE)
        for moment in self.moments[index:]:
            if moment.place > place + TINY_M:
                break
            if not moment.speed:
                return moment.time
        return self.time_past(place)

    @property
    def end(self) -> Moment:
        return self.moments[-1]

    def before(self, time: float) -> list[Moment]:
        return self.moments[: bisect_left(self.moments, (time, -inf))]

    def pieces(self) -> Iterator[tuple[Moment, Moment]]:
        return pairwise(self.moments)


_Line = tuple[float, float]  # the squared speed at an interval's start, and its slope


def plan(
    course: Course,
    vehicle: Vehicle,
    start: Moment,
    end_m: float,
    stops: bool = True,
    curves: Sequence[Curve] = (),
    halts: Sequence[Halt] = (),
    top_speed: float = inf,
) -> Trajectory:
    """The quickest run. A start at an infinite speed is one as fast as it may be."""
    first, top = start.place, min(vehicle.max_speed, top_speed)
    end_m = max(end_m, first)
    limits = course.limits(first, end_m)
    halted = {max(halt.place, first) for halt in halts}
    cuts = {at for limit in limits for at in limit[:2]} | halted
    for curve in curves:
        cuts.update([at for at, _ in curve])
    if vehicle.traction:
        cuts.update(course.bends(first, end_m))
    places = [first, *sorted([at for at in cuts if first < at < end_m]), end_m]

    intervals, allowed = [], 0.0 if stops else inf
    for low, high in reversed(list(pairwise(places))):
        middle = (low + high) / 2
        rate = vehicle.deceleration
        if vehicle.traction:
            rate = max(vehicle.on_gradient(rate, course.rise_under(middle)), _WEAKEST_BRAKE)
        cap = top
        for a, b, speed in limits:
            if speed < cap and a <= middle < b:
                cap = speed
        lines = [(cap * cap, 0.0)]
        if curves:
            lines += _lines(curves, low, middle)
        if (allowed := 0.0 if high in halted else allowed) < inf:
            lines.append((allowed + 2 * rate * (high - low), -2 * rate))
        allowed = min(lines)[0]
        intervals.append((low, high, rate, lines))

    entry = sqrt(max(0 if first in halted else allowed, 0))
    driver = _Driver(course, vehicle, start if start.speed < inf else start._replace(speed=entry))
    waiting = list(halts)
    for low, high, rate, lines in reversed(intervals):
        while waiting and waiting[0].place <= low:
            driver.halt(waiting.pop(0))
        if not driver.run(low, high, rate, lines):
            break
    else:
        for halt in waiting:
            if halt.place <= end_m:
                driver.halt(halt)
        if stops and driver.speed > 0.02:  # told too late
            driver.move(driver.speed**2 / (2 * intervals[0][2]), -intervals[0][2])
    return driver.finished(stops)


def _lines(curves: Sequence[Curve], low: float, middle: float) -> Iterator[_Line]:
    for curve in curves:
        if curve[0][0] <= middle < curve[-1][0]:
            index = bisect_right(curve, (middle, inf))
            (a, one), (b, other) = curve[index - 1], curve[index]
            slope = (other * other - one * one) / (b - a)
            yield one * one + slope * (low - a), slope


class _Driver:
    def __init__(self, course: Course, vehicle: Vehicle, start: Moment) -> None:
        self.course, self.vehicle = course, vehicle
        self.time, self.place, self.speed = start[:3]
        self.result = Trajectory([])
        self.braking_since: float | None = None

    def move(self, length: float, rate: float) -> None:
        moments, speed = self.result.moments, self.speed
        square = speed**2 + 2 * rate * length
        later = sqrt(square) if square > 0 else 0.0
        if not moments or moments[-1].acceleration != rate or not (rate or moments[-1].speed):
            moments.append(Moment(self.time, self.place, speed, rate))
        self.time += 2 * length / (speed + later) if speed + later else 0
        self.place, self.speed = self.place + length, later

    def halt(self, halt: Halt) -> None:
        if self.speed > 0.02:  # it cannot stop in time
            self.result.halts.append((self.time, self.time))
            return
        self.result.moments.append(Moment(self.time, self.place, 0))
        leaves = max(self.time + halt.dwell_s, halt.not_before)
        self.result.halts.append((self.time, leaves))
        self.time, self.speed, self.braking_since = leaves, 0.0, None

    def _pull(self, track: float, left: float) -> tuple[float, float]:
        """The acceleration, and for how many metres it holds."""
        vehicle, speed = self.vehicle, self.speed
        if not vehicle.traction:
            return vehicle.pull(speed, 0), left
        rate = vehicle.pull(speed, track)
        change = _BAND if rate > 0 else -min(_BAND, speed)
        length = min(
            left, _LONGEST_M, ((speed + change) ** 2 - speed**2) / (2 * rate) if rate else inf
        )
        mean = vehicle.pull((speed + sqrt(max(speed**2 + 2 * rate * length, 0))) / 2, track)
        if mean * rate <= 0:  # it balances within this band
            return 0.0, length
        return mean, min(length, speed**2 / (-2 * mean) if mean < 0 else inf)

    def run(self, low: float, high: float, rate: float, lines: list[_Line]) -> bool:
        """Through one interval, under the lowest of its lines. False if it stalls."""
        track = self.course.resistance_under((low + high) / 2) if self.vehicle.traction else 0
        while high - self.place > 1e-7:
            square, run = self.speed**2, self.place - low
            pull, length = self._pull(track, high - self.place)
            slope, gaps = 2 * pull, []  # of the squared speed: how far each line is above it
            for value, own in lines:
                gap = value + own * run - square
                if gap < -1e-3:
                    slope = -inf
                elif gap < 1e-5 and own < slope:
                    slope = own
                if gap > 1e-5 or gap < -1e-5:
                    gaps.append((gap, own))
            if slope < -2 * rate:
                slope = -2 * rate
            if self.speed < 1e-3 and slope <= 0:
                self.result.stalled = pull <= 0
                if self.result.stalled or high - self.place > TINY_M:
                    return False
                break
            if slope != 2 * pull and (slope < 0 or not self.vehicle.traction or pull > 0):
                length = high - self.place
            for gap, own in gaps:
                if gap * (slope - own) > 0 and gap / (slope - own) < length:
                    length = gap / (slope - own)
            if slope >= 0 or slope == 2 * pull:
                self.braking_since = None
            elif self.braking_since is None:
                self.braking_since = self.time
            self.move(min(length, square / -slope) if slope < 0 else length, slope / 2)
        self.place = high
        return True

    def finished(self, stops: bool) -> Trajectory:
        moving = not stops and self.speed > 1e-3
        self.result.moments.append(Moment(self.time, self.place, self.speed * moving))
        if stops:
            self.result.brakes_at = self.time if self.braking_since is None else self.braking_since
        return self.result


def braked(
    course: Course, vehicle: Vehicle, start: Moment, rate: float, delay_s: float
) -> Trajectory:
    """A forced stop. The speed holds until the brake acts, and the gradient always counts."""
    driver = _Driver(course, vehicle, start)
    driver.move(start.speed * delay_s, 0)
    while driver.speed > 1e-6:
        own = vehicle.on_gradient(rate, course.rise_under(driver.place + 5))
        own = max(own, _WEAKEST_BRAKE)
        driver.move(min(10, driver.speed**2 / (2 * own)), -own)
    return driver.finished(stops=True)
