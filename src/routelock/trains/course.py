"""A train's way as one line of metres. Before its start and past its end it goes on unchanged."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from math import inf

_GRADIENT_STEP_M = 50


class _Mean:
    """A value that changes in steps along the way, and its mean over any length."""

    def __init__(self) -> None:
        self.places, self.values, self._sums = list[float](), list[float](), list[float]()

    def change(self, at_m: float, value: float) -> None:
        if not self.values or value != self.values[-1]:
            self._sums.append(self._sum(at_m) if self.values else 0)
            self.places.append(at_m)
            self.values.append(value)

    def _sum(self, at_m: float) -> float:
        index = max(bisect_right(self.places, at_m) - 1, 0)
        return self._sums[index] + self.values[index] * (at_m - self.places[index])

    def over(self, low_m: float, high_m: float) -> float:
        if len(self.values) == 1:
            return self.values[0]
        return (self._sum(high_m) - self._sum(low_m)) / (high_m - low_m)

    def within(self, low_m: float, high_m: float) -> range:
        first = bisect_right(self.places, low_m)
        return range(first and first - 1, bisect_left(self.places, high_m) or 1)


class Course:
    def __init__(self, train_m: float) -> None:
        self.train_m, self.length_m = train_m, 0.0
        self.speeds, self.rises, self.resistances = _Mean(), _Mean(), _Mean()

    def add(self, length_m: float, speed: float, rise: float, curves: float = 0) -> None:
        """`curves` is the specific resistance of curves and turnouts."""
        self.speeds.change(self.length_m, speed)
        self.rises.change(self.length_m, rise)
        self.resistances.change(self.length_m, rise + curves)
        self.length_m += length_m

    def limits(self, low_m: float, high_m: float) -> list[tuple[float, float, float]]:
        """From where to where the front must keep to each speed: until the rear has passed."""
        places, speeds, found = self.speeds.places, self.speeds.values, []
        for index in self.speeds.within(low_m - self.train_m, high_m + 1e-6):
            end_m = places[index + 1] + self.train_m if index + 1 < len(places) else inf
            found.append((places[index] if index else -inf, end_m, speeds[index]))
        return found

    def limit_at(self, front_m: float) -> float:
        return min(speed for _, _, speed in self.limits(front_m, front_m))

    def rise_under(self, front_m: float) -> float:
        return self.rises.over(front_m - self.train_m, front_m)

    def resistance_under(self, front_m: float) -> float:
        return self.resistances.over(front_m - self.train_m, front_m)

    def lowest_rise(self, low_m: float, high_m: float) -> float:
        return min(self.rises.values[index] for index in self.rises.within(low_m, high_m))

    def bends(self, low_m: float, high_m: float) -> Iterator[float]:
        """Places between which the resistance under the train may be taken as constant."""
        parts = int(self.train_m // _GRADIENT_STEP_M) + 2
        for index in self.resistances.within(low_m - self.train_m, high_m):
            if index:
                at_m = self.resistances.places[index]
                yield from (at_m + self.train_m * part / parts for part in range(parts + 1))
