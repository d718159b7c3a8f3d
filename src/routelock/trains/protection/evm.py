"""MÁV's EVM: 75 Hz codes tell the next signal, and overspeed calls for vigilance and braking."""

from collections.abc import Iterable, Sequence
from math import inf

from routelock.trains.course import Course
from routelock.trains.motion import Curve, Moment
from routelock.trains.protection.base import Intervention, Post, Protection, kmh
from routelock.trains.vehicle import Vehicle

_SPEEDS = {1: kmh(15), 2: kmh(40), 3: kmh(80), 4: inf}
_CALL_M, _ANSWER_M, _ROUTINE_M, _FREE_ANSWERS = 50, 150, 1550, 2


def code_of(post: Post) -> int:
    if not post.clear:
        return 1
    return 2 if post.speed < _SPEEDS[3] else 3 if post.speed <= _SPEEDS[3] else 4


class Evm(Protection):
    label, cab = "EVM", 1

    def __init__(self, vehicle: Vehicle, course: Course) -> None:
        super().__init__(vehicle, course)
        self.code: int | None = 4
        self.post: Post | None = None
        self.since_m = self.answered_m = 0.0

    def devices(self, post: Post) -> Iterable[tuple[str, float]]:
        yield "code begins", post.warning
        for low, high in post.slow_points:  # cable is laid only on legs faster than 40 km/h
            yield from (("no cable", low), ("code resumes", high))
        yield "code ends", post.place

    def passed(self, device: str, ahead: Sequence[Post], now: Moment) -> None:
        if (
            device == "code ends"
            and self.code == 1
            and not ahead[0].clear
            and now.speed > _SPEEDS[1]
        ):
            self.brake_at(now.time, "the stop code ended above 15 km/h")
        if device != "code ends":
            self.changed(ahead, now)

    def changed(self, ahead: Sequence[Post], now: Moment) -> None:
        post = self.post = next(iter(ahead), None)
        here = now.place + 0.1
        coded = post and not post.dead and here >= post.warning
        coded = coded and post and not any(a <= here < b for a, b in post.slow_points)
        if (code := code_of(post) if post and coded else None) != self.code:
            self.code, self.since_m = code, now.place
        if self.awake:
            self.answered_m = now.place

    def _unbraked_m(self) -> float:
        return (_CALL_M + _ANSWER_M) * (1 + _FREE_ANSWERS * self.awake)

    def permitted(self, now: Moment) -> list[Curve]:
        """After the free answers the driver must be braking for as long as he is too fast."""
        post, start_m = self.post, self.since_m + self._unbraked_m()
        if not post or self.code in (None, 4) or start_m >= post.place:
            return []
        speed = min(self.course.limit_at(start_m), self.vehicle.max_speed)
        end = _SPEEDS[self.code or 4]
        if now.place >= start_m and now.speed <= end:  # no free answer is left for speeding up
            return [[(start_m, end), (post.place, end)]]
        return [[(start_m, speed), (post.place, end)]] if speed > end else []

    def restricts_from(self, post: Post) -> float:
        return post.warning + self._unbraked_m()

    def exceeded(self, now: Moment) -> Intervention | None:
        too_fast = now.speed > _SPEEDS[self.code or 4] + 1e-6
        braking = self.awake and now.acceleration < -0.01
        if too_fast and not braking and now.place >= self.since_m + self._unbraked_m():
            return Intervention("overspeed was not answered by braking")
        if not self.awake and now.place >= self.answered_m + _ROUTINE_M + _ANSWER_M:
            return Intervention("a vigilance call was not answered")
        return super().exceeded(now)
