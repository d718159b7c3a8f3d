"""What is to happen as a train's front passes each place on its course."""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from math import inf

from routelock.trains.motion import Trajectory

ERRING, DEVICE, SIGNAL, TRACK, LAST = range(5)  # the order of things at one place


class Marks:
    def __init__(self) -> None:
        self._heap: list[tuple[float, int, int, Callable[..., object], tuple[object, ...]]] = []
        self._order = count()
        self._timed: tuple[Trajectory | None, float, float] = None, inf, inf

    def add(self, place_m: float, rank: int, action: Callable[..., object], *of: object) -> None:
        heappush(self._heap, (round(place_m, 4), rank, next(self._order), action, of))

    def clear(self) -> None:
        self._heap.clear()

    def next_time(self, trajectory: Trajectory) -> float:
        if not self._heap:
            return inf
        along, place_m, time = self._timed
        if along is not trajectory or place_m != self._heap[0][0]:
            time = trajectory.time_past(place_m := self._heap[0][0])
            self._timed = trajectory, place_m, time
        return time

    def pass_until(self, trajectory: Trajectory, time: float) -> None:
        while self.next_time(trajectory) <= time:
            _, _, _, action, of = heappop(self._heap)
            action(*of)

    def pass_before(self, place_m: float) -> None:
        while self._heap and self._heap[0][0] < place_m:
            _, _, _, action, of = heappop(self._heap)
            action(*of)
