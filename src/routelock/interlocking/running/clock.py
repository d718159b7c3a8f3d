"""Virtual time, in milliseconds. Things due together happen in the order they were asked for."""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count


class Due:
    __slots__ = ("action", "at_ms")

    def __init__(self, at_ms: int, action: Callable[[], object]) -> None:
        self.at_ms = at_ms
        self.action: Callable[[], object] | None = action

    def cancel(self) -> None:
        self.action = None


class Clock:
    def __init__(self) -> None:
        self.now_ms = 0
        self._queue: list[tuple[int, int, Due]] = []
        self._order = count()

    @property
    def now(self) -> float:
        return self.now_ms / 1000

    def after(self, seconds: float, action: Callable[[], object]) -> Due:
        return self.at(self.now_ms + round(seconds * 1000), action)

    def at(self, at_ms: int, action: Callable[[], object]) -> Due:
        """At once, if that time has passed."""
        due = Due(at_ms if at_ms > self.now_ms else self.now_ms, action)
        heappush(self._queue, (due.at_ms, next(self._order), due))
        return due

    def step(self, last_ms: int) -> bool:
        """Do the next thing, if it is due by then."""
        queue = self._queue
        while queue and queue[0][0] <= last_ms:
            at_ms, _, due = heappop(queue)
            if action := due.action:
                self.now_ms, due.action = at_ms, None
                action()
                return True
        return False

    def run_to(self, last_ms: int) -> None:
        while self.step(last_ms):
            continue
        self.now_ms = max(self.now_ms, last_ms)

    def run_for(self, seconds: float) -> None:
        self.run_to(self.now_ms + round(seconds * 1000))

    def run_until(self, done: Callable[[], bool], most_seconds: float) -> bool:
        last_ms = self.now_ms + round(most_seconds * 1000)
        while not done():
            if not self.step(last_ms):
                self.now_ms = last_ms
                return False
        return True
