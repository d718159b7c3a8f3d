"""A train's run in one direction: the track that it has been given, and the signals on it."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf

from routelock.interlocking.ground import Step
from routelock.layout.ids import SignalId, Spot, Stretch
from routelock.plan.model import Mode
from routelock.traffic.moves import Move
from routelock.trains.course import Course
from routelock.trains.dynamics import KMH, curve_resistance
from routelock.trains.motion import Moment, Trajectory
from routelock.trains.protection.base import Post
from routelock.trains.protection.catalogue import SYSTEMS
from routelock.trains.vehicle import Vehicle

_UNANNOUNCED_M = 1000  # before a signal that nothing announces, as if a distant stood there


@dataclass(eq=False)
class Leg:
    move: Move
    start_m: float
    post: Post | None  # at its end
    needed: float = inf  # when its signal had to be clear, for the train to lose no time
    granted: float = inf
    locked: bool = False  # by the interlocking; not so under moving block
    overlap: str | None = None
    train: str = ""

    def __post_init__(self) -> None:
        self.end_m = self.start_m + self.move.length_m


class Stage:
    def __init__(self, vehicle: Vehicle, mode: Mode) -> None:
        self.vehicle, self.mode, self.course = vehicle, mode, Course(vehicle.length_m)
        self.protection = SYSTEMS[vehicle.protection](vehicle, self.course)
        self.legs: list[Leg] = []
        self.views: dict[Post, list[tuple[float, float]]] = {}  # from where the driver can read it
        self.virtual: set[Post] = set()
        self.trajectory = Trajectory([Moment(0, 0, 0)])
        self.began, self.ended = inf, inf
        self.curves: list[list[tuple[float, float]]] = []  # that were supervised, for the report

    def add(self, move: Move, authorised: bool = True) -> Leg:
        leg = Leg(move, self.course.length_m, None)
        self._lay(move, authorised)
        self.course.length_m = leg.end_m
        if authorised and move.end in move.survey.layout.signals:
            leg.post = self._post(leg)
        self.legs.append(leg)
        return leg

    def _lay(self, move: Move, authorised: bool) -> None:
        traction, at_m, course = self.vehicle.traction, 0.0, self.course
        # A signal's speed holds from the signal to the last turnout that it is shown for.
        until_m = move.turnouts[-1][1] if move.turnouts and self.protection.lineside else 0
        for length_m, speed, rise, radius_m, turnout in move.pieces:
            curves = 0.0
            if traction:
                law = traction.curve_law, traction.wheelbase_m
                curves = traction.turnout_resistance * turnout
                curves += curve_resistance(max(radius_m, 60), *law) if radius_m else 0
            speed = min(speed, move.signalled) if at_m < until_m - 1e-6 else speed
            course.add(length_m, speed if authorised else course.speeds.values[-1], rise, curves)
            at_m += length_m

    def _post(self, leg: Leg) -> Post:
        move, place, layout = leg.move, leg.end_m, leg.move.survey.layout
        signal = layout.signals[SignalId(move.end)]
        previous = next((each.post for each in reversed(self.legs) if each.post), None)
        line_speed = max(speed for *_, speed in self.course.limits(place - 500, place - 1))

        def view(name: str, at_m: float) -> tuple[float, float]:
            given_mm = layout.signals[SignalId(name)].sight_mm
            return at_m - (
                given_mm / 1000 if given_mm else max(200, line_speed * KMH * 10 / 3)
            ), at_m

        announcing = [
            (each.start_m + at_m, name)
            for each in (*self.legs[-1:], leg)
            for at_m, name in each.move.signals
            if (own := layout.signals[name]).type in ("distant", "repeater")
            and (own.announces == signal.id or (not own.announces and each is leg))
        ]
        distants = [at_m for at_m, name in announcing if layout.signals[name].type == "distant"]
        views = sorted(view(name, at_m) for at_m, name in (*announcing, (place, signal.id)))
        if previous and not distants:
            views.insert(0, view(previous.name, previous.place))
        # Where nothing announces it in time, the driver is taken to know it all the same.
        speed = min(line_speed, self.vehicle.max_speed)
        views[0] = (
            min(views[0][0], place - speed**2 / (2 * self.vehicle.deceleration) - 50),
            views[0][1],
        )
        warning = (
            distants[0] if distants else previous.place if previous else place - _UNANNOUNCED_M
        )
        post = Post(signal.id, place, warning, move.overlap_m(self.mode), previous)
        slow = [(a, b) for a, b, own in move.turnouts if own <= 40 / KMH + 1e-9]
        post.slow_points = [(leg.start_m + slow[0][0], leg.start_m + slow[-1][1])] if slow else []
        if signal.type == "virtual" and self.protection.lineside:
            self.virtual.add(post)
        if self.protection.cab:
            views.append((post.back(self.protection.cab), place))
        self.views[post] = views
        return post

    def is_in_view(self, post: Post, place_m: float) -> bool:
        return any(low - 0.1 <= place_m <= high + 0.1 for low, high in self.views[post])

    def steps(self) -> Iterator[tuple[float, Step]]:
        for leg in self.legs:
            yield from (
                (leg.start_m + at_m, step)
                for at_m, step in zip(leg.move.offsets, leg.move.steps, strict=False)
            )

    def spot_at(self, place_m: float) -> Spot | None:
        leg = self.legs[max(bisect_right(self.legs, place_m, key=lambda each: each.start_m) - 1, 0)]
        return leg.move.spot_at(place_m - leg.start_m)

    def body(self, front_m: float) -> Iterator[Stretch]:
        rear_m = front_m - self.vehicle.length_m
        for leg in (leg for leg in self.legs if leg.start_m < front_m and leg.end_m > rear_m):
            for at_m, step in zip(leg.move.offsets, leg.move.steps, strict=False):
                low, high = (
                    round((each - leg.start_m - at_m) * 1000) for each in (rear_m, front_m)
                )
                if (own := step.stretch) and (low := max(low, 0)) < (
                    high := min(high, own.length_mm)
                ):
                    ends = (
                        (own.low_mm + low, own.low_mm + high)
                        if own.forward
                        else (own.high_mm - high, own.high_mm - low)
                    )
                    yield Stretch(own.track, *ends)
