"""Approach locking where the signal in rear gives a driver too little warning, or none."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from heapq import heappop, heappush

from routelock.design.behind import line_speed_kmh
from routelock.design.rounding import up
from routelock.design.station import Station
from routelock.design.stopping import SPEED_REACH_MM, braking_s, fall_before, stopping_m
from routelock.layout.ids import SignalId
from routelock.plan.dependencies import Approach
from routelock.plan.model import Route


class CloseSignals:
    """Widens the rows of trains that could not stop in the route in rear."""

    def __init__(self, station: Station, routes: Sequence[Route], rows: Sequence[Approach]) -> None:
        self.station, self.signals = station, station.layout.signals
        self.rows_of: dict[SignalId, list[Approach]] = {}
        for row in (row for row in rows if row.kind == "train"):
            self.rows_of.setdefault(row.signal, []).append(row)
        # By end and start: the shortest train route, and the longest run at a route's own speed.
        self.shortest_mm: dict[str, dict[SignalId, int]] = {}
        self.longest_s: dict[str, dict[SignalId, float]] = {}
        for route in (route for route in routes if route.kind == "train"):
            length_mm = route.length_mm or 0
            run_s = length_mm * 0.0036 / (route.speed_kmh or math.inf)
            lengths = self.shortest_mm.setdefault(route.end, {})
            lengths[route.start] = min(length_mm, lengths.get(route.start, length_mm))
            runs = self.longest_s.setdefault(route.end, {})
            runs[route.start] = max(run_s, runs.get(route.start, 0))

    def widened(self, row: Approach) -> Approach:
        if row.kind != "train" or row.after not in self.shortest_mm.get(row.signal, {}):
            return row
        assert row.after
        rows = [row]
        for name in self._too_near(row.signal, row.after):
            rows += self.rows_of.get(name, ())
        sections = dict.fromkeys(name for each in rows for name in each.sections)
        sighting = dict.fromkeys(name for each in rows for name in each.sighting)
        return replace(
            row,
            sections=tuple(sections),
            sighting=tuple(name for name in sighting if name not in sections),
            sighting_detected=all(each.sighting_detected for each in rows),
            sighted_delay=max(each.sighted_delay for each in rows),
            occupied_delay=max(row.occupied_delay, self._unwarned_s(row.signal, row.after)),
        )

    def _too_near(self, name: SignalId, after: SignalId) -> Iterator[SignalId]:
        """The signals in rear that stand within the stopping distance."""
        needed_mm = stopping_m(self.station, self.signals[name].spot) * 1000
        seen, queue = {name}, [(self.shortest_mm[name][after], after)]
        while queue and queue[0][0] < needed_mm:
            distance_mm, signal = heappop(queue)
            if signal not in seen:
                seen.add(signal)
                yield signal
                for earlier, length_mm in self.shortest_mm.get(signal, {}).items():
                    heappush(queue, (distance_mm + length_mm, earlier))

    def _unwarned_s(self, name: SignalId, after: SignalId) -> float:
        """A virtual signal shows no stop, so a train runs all the way from the visible one."""
        if self.signals[name].type != "virtual":
            return 0
        spot = self.signals[name].spot
        speed_kmh = line_speed_kmh(self.station, spot, SPEED_REACH_MM)
        seconds = self.longest_s[name][after] + self._unseen_s.get(after, 0)
        seconds += braking_s(self.station, speed_kmh, fall_before(self.station, spot)) / 2
        return up(seconds, 0)

    @cached_property
    def _unseen_s(self) -> dict[SignalId, float]:
        """The longest run up to each virtual signal. Each round looks one signal farther back."""
        virtual = [name for name in self.rows_of if self.signals[name].type == "virtual"]
        found: dict[SignalId, float] = {}
        for _ in virtual:
            farther = {
                name: max(found.get(start, 0) + run_s for start, run_s in runs.items())
                for name in virtual
                if (runs := self.longest_s.get(name))
            }
            if farther == found:
                break
            found = farther
        return found
