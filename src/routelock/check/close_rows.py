"""Does an approach reach past a signal in rear that is too near to stop from, or is not seen?"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from routelock.check.braking import lost_to_braking_s
from routelock.check.paths import Traced, length_mm
from routelock.check.reach import Reach
from routelock.check.rows import rounded_up
from routelock.check.speeds import mm_per_s
from routelock.layout.ids import SignalId
from routelock.plan.dependencies import Approach

_Leg = tuple[SignalId, int, float]  # a signal in rear, its least distance, and the longest run


class CloseRows:
    """Adds to each row for trains those of the signals that stand within the stopping distance."""

    def __init__(
        self,
        reach: Reach,
        leading_to: Mapping[str, Mapping[SignalId, Sequence[Traced]]],
        rows: Sequence[Approach],
    ) -> None:
        self.reach, self.signals, self.rows = reach, reach.layout.signals, rows
        self.legs = {end: list(_legs(by_start)) for end, by_start in leading_to.items()}
        self.for_trains: dict[SignalId, list[Approach]] = {}
        for row in rows:
            if row.kind == "train":
                self.for_trains.setdefault(row.signal, []).append(row)
        self.unseen_s = self._runs_to_virtual_signals()

    def widened(self) -> Iterator[Approach]:
        for row in self.rows:
            legs = self.legs.get(row.signal, ()) if row.kind == "train" else ()
            leg = next((leg for leg in legs if leg[0] == row.after), None)
            yield self._lengthened(self._joined(row, leg), leg) if leg else row

    def _joined(self, row: Approach, leg: _Leg) -> Approach:
        needed_mm = self.reach.stopping_mm(self.signals[row.signal])
        near_mm, pending = {row.signal: 0}, [leg[:2]]
        while pending:
            name, distance_mm = pending.pop()
            if distance_mm < near_mm.get(name, needed_mm):
                near_mm[name] = distance_mm
                pending += [(rear, distance_mm + mm) for rear, mm, _ in self.legs.get(name, ())]
        del near_mm[row.signal]
        for other in (other for name in near_mm for other in self.for_trains[name]):
            row = replace(
                row,
                sections=(*row.sections, *other.sections),
                sighting=(*row.sighting, *other.sighting),
                sighting_detected=row.sighting_detected and other.sighting_detected,
                sighted_delay=max(row.sighted_delay, other.sighted_delay),
            )
        return replace(row, sighting=tuple(s for s in row.sighting if s not in row.sections))

    def _lengthened(self, row: Approach, leg: _Leg) -> Approach:
        signal = self.signals[row.signal]
        if signal.type != "virtual":
            return row
        reach, (after, _, run_s) = self.reach, leg
        lost_s = lost_to_braking_s(reach.ground, reach.line_kmh(signal), reach.fall_before(signal))
        seconds = rounded_up(self.unseen_s.get(after, 0) + run_s + lost_s, 1)
        return replace(row, occupied_delay=max(row.occupied_delay, seconds))

    def _runs_to_virtual_signals(self) -> dict[SignalId, float]:
        """From the last visible signal. A ring of virtual ones is followed once round."""
        runs_s = {name: 0.0 for name in self.for_trains if self.signals[name].type == "virtual"}
        for _ in range(len(runs_s)):
            before = dict(runs_s)
            for name in before:
                ways = (before.get(rear, 0) + run_s for rear, _, run_s in self.legs.get(name, ()))
                runs_s[name] = max(ways, default=0)
            if runs_s == before:
                break
        return runs_s


def _legs(by_start: Mapping[SignalId, Sequence[Traced]]) -> Iterator[_Leg]:
    for start, traced in by_start.items():
        trains = [(length_mm(path), r.speed_kmh) for r, path in traced if r.kind == "train"]
        if trains:
            runs_s = (mm / mm_per_s(speed_kmh or math.inf) for mm, speed_kmh in trains)
            yield start, min(mm for mm, _ in trains), max(runs_s)
