"""A driver who is late to brake or falls asleep, and the brake that is then forced on him."""

from collections.abc import Sequence

from routelock.traffic.driving import quickest
from routelock.traffic.stage import Stage
from routelock.traffic.timetable import Driver
from routelock.trains.dynamics import KMH
from routelock.trains.motion import Halt, Moment, Trajectory, braked
from routelock.trains.protection.base import Intervention, Post, Protection, vigilance_s

_SCAN_S = 0.25
_LONGEST_SCAN_S = 1800
_ROLLING = 40 / KMH  # the least that a sleeping driver's train settles at


class Lapse:
    def __init__(self) -> None:
        self.at: Post | bool = False  # about one signal, or about all
        self.woken = False  # by a forced stop, after which he errs no more
        self._late_m = 0.0

    def begin(self, where: Post | bool, driver: Driver, stage: Stage, now: Moment) -> None:
        self.at = where
        if driver.state == "asleep":
            stage.protection.awake = False
            if stage.vehicle.vigilance:
                due = now.time + vigilance_s(now.speed, True)
                stage.protection.brake_at(due, "the vigilance device acted")

    def asleep(self, stage: Stage, now: Moment, end_m: float) -> Trajectory:
        return quickest(stage, now, end_m, False, (), (), max(now.speed, _ROLLING))

    def late(
        self, stage: Stage, now: Moment, post: Post, halts: Sequence[Halt], late_s: float
    ) -> Trajectory:
        usual = quickest(stage, now, post.place, True, halts)
        self._late_m = max(self._late_m, usual.at(usual.brakes_at).speed * late_s)
        return quickest(stage, now, post.place + self._late_m, True, halts)


def forced_stop(stage: Stage, now: Moment, order: Intervention) -> Trajectory:
    vehicle, own = stage.vehicle, stage.trajectory
    rate = vehicle.emergency if order.emergency else vehicle.deceleration
    delay_s = vehicle.brake_delay_s if order.delay_s is None else order.delay_s
    forced = braked(stage.course, vehicle, now, rate, delay_s)
    # A driver who is braking already does not let go.
    sooner = now.acceleration < 0 and not own.end.speed and own.end.place < forced.end.place
    return own if sooner else forced


def first_intervention(
    protection: Protection, trajectory: Trajectory, start: float, end: float, emergency_only: bool
) -> tuple[float, Intervention] | None:
    """Only a driver who errs is followed this closely."""

    def found(time: float) -> Intervention | None:
        moment = trajectory.at(time)
        own = protection.exceeded(moment) if moment.speed > 0 else None
        return own if own and (own.emergency or not emergency_only) else None

    low = high = start
    end = min(end, start + _LONGEST_SCAN_S)
    while not (own := found(high)):
        if high >= end:
            return None
        low, high = high, min(high + _SCAN_S, end)
    while high - low > 1e-3:
        if earlier := found(middle := (low + high) / 2):
            high, own = middle, earlier
        else:
            low = middle
    return high, own
