"""Where each vehicle stops under each system, when its driver errs before a signal at stop."""

from collections.abc import Iterator, Sequence
from math import inf

from routelock.interlocking.ground import Step
from routelock.interlocking.running.clock import Clock
from routelock.layout.ids import SectionId
from routelock.plan.model import Mode
from routelock.traffic.moves import Move, Survey
from routelock.traffic.paths import Option
from routelock.traffic.results import Incident, Overrun, Timing
from routelock.traffic.timetable import Call, Driver, Working
from routelock.traffic.train import Train
from routelock.trains.dynamics import KMH
from routelock.trains.protection.catalogue import SYSTEMS
from routelock.trains.vehicle import Vehicle

_RUN_UP_M, _FARTHEST_M = 4000, 3000


class _Alone:
    """A railway with one train, no interlocking, and track without end."""

    watch_all = False

    def __init__(self, mode: Mode) -> None:
        self.clock, self.mode, self.incidents = Clock(), mode, list[Incident]()

    def section(self, name: SectionId, entering: bool) -> None:
        return

    def crossing(self, train: Train, name: str) -> None:
        return

    def planned(self, train: Train) -> None:
        return

    def called(self, train: Train, timing: Timing) -> None:
        return

    def ended(self, train: Train) -> None:
        return

    def is_waiting(self, call: Call, place: str) -> bool:
        return False

    def is_dead(self, signal: str) -> bool:
        return False

    def beyond(self, train: Train, last: Step) -> Step | None:
        if train.now.place > train.stage.legs[0].start_m + 10 * _RUN_UP_M:
            return None
        return max(last.onward, key=lambda s: not s.passage or s.passage.straight, default=None)


def approaches(survey: Survey) -> Iterator[list[Move]]:
    """The fastest way up to each signal at which a train may have to stop."""

    def fastest(signal: str) -> Move | None:
        moves = map(survey.move, survey.site.ending.get((signal, "train"), ()))
        return max(moves, key=lambda m: (m.signalled, m.pieces[-1].speed), default=None)

    for name in survey.layout.signals:
        moves: list[Move] = []
        move = fastest(name)
        while (
            move and move.way and move not in moves and sum(m.length_m for m in moves) < _RUN_UP_M
        ):
            moves.insert(0, move)
            move = fastest(move.way.route.start)
        if moves:
            yield moves


def overrun(moves: Sequence[Move], vehicle: Vehicle, driver: Driver, mode: Mode) -> Overrun:
    railway, name = _Alone(mode), moves[-1].end
    train = Train(Working(vehicle, [Call("", (), depart=0)], drivers={"": driver}), railway)
    for move in moves:
        train.extend(Option(move, [], None, 0, 0, 0))
    *passed, post = train.ahead
    for each in passed:
        each.clear = each.seen_clear = True
    train.enter()
    speed, time = 0.0, -1.0
    while not train.gone and railway.clock.step(3_600_000):
        now = train.now
        if not train.forced and now.place <= post.place:
            speed, time = (
                (now.speed, now.time) if now.place <= post.warning or time < 0 else (speed, time)
            )
        if now.place > post.place + _FARTHEST_M or (train.forced and not now.speed):
            break
        if not train.stage.trajectory.end.speed and train.forced and train.forced.emergency:
            break
    ends = [m for m in train.stage.trajectory.moments if not m.speed and not m.acceleration]
    beyond_m = ends[0].place - post.place if ends else inf
    words = next((each.words for each in railway.incidents if each.kind == "intervention"), "")
    state = f"{driver.late_s:g} s late" if driver.state == "late" else driver.state
    label = SYSTEMS[vehicle.protection].label + " and vigilance" * vehicle.vigilance
    return Overrun(
        name,
        vehicle.name,
        label,
        state,
        speed * KMH,
        words,
        None if beyond_m == inf else round(beyond_m, 1),
        post.overlap_m,
    )


def study(survey: Survey, vehicles: Sequence[Vehicle], late_s: float, mode: Mode) -> list[Overrun]:
    return [
        overrun(moves, vehicle, driver, mode)
        for moves in approaches(survey)
        for vehicle in vehicles
        for driver in (Driver("late", late_s, moves[-1].end), Driver("asleep", 0, moves[-1].end))
    ]
