"""Does a train start each crossing early enough, and its signal wait long enough (§4.7.7)?"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from itertools import groupby
from typing import get_args

from routelock.base.findings import Finding
from routelock.base.units import metres, to_mm
from routelock.check.braking import braking_mm
from routelock.check.crossings import short_warning
from routelock.check.detection import Detection, StrikeInSearch
from routelock.check.paths import Traced
from routelock.check.reach import ANY_DISTANCE_MM, Reach
from routelock.check.rows import Table, rounded_up
from routelock.check.speeds import Limit, mm_per_s
from routelock.layout.ids import SignalId, Stretch
from routelock.layout.objects import CrossingMode, LevelCrossing, Signal
from routelock.plan.dependencies import Crossing, StrikeIn
from routelock.rulebook.model import CrossingRules

_STRIKE_INS = Table[StrikeIn](
    "check-crossing",
    lambda row: f"strike-in of {row.crossing} behind {row.signal}, {row.mode}",
    key=lambda row: (row.crossing, row.signal, row.mode, frozenset(row.routes)),
    labels=("remark",),
    rounding_mm=10,  # they are printed to a centimetre
)
_NEVER_STOPS_MM = 100_000_000  # where the brakes cannot hold; the aspect table refuses such a route


@dataclass
class _Case:
    """One crossing behind one signal: the routes, and their track up to the middle of the road."""

    crossing: LevelCrossing
    signal: Signal
    forward: bool
    routes: dict[str, None] = field(default_factory=dict)
    ways: dict[tuple[Stretch, ...], None] = field(default_factory=dict)


class StrikeIns:
    """The strike-in table that the layout calls for, and the warnings that go with it."""

    def __init__(
        self,
        reach: Reach,
        routes: Sequence[Traced],
        crossings: Sequence[Crossing],
        announced_from: Mapping[str, Mapping[SignalId, int]],
    ) -> None:
        self.plan = reach.ground.plan
        self.warnings: list[Finding] = []
        rules = reach.ground.rulebook.level_crossings
        timed = {row.id: row for row in crossings if row.warning_time}
        rows = []
        for case in _cases(reach, routes) if timed else ():
            if rules and case.crossing.id in timed:
                announced_mm = max(announced_from.get(case.signal.id, {}).values(), default=None)
                timing = _Timing(reach, rules, case, timed[case.crossing.id], announced_mm)
                for mode in get_args(CrossingMode):
                    row, detection = timing.row(mode)
                    rows.append(row)
                    self.warnings += _too_near(row, detection) if row.chosen and detection else ()
        self.due = [replace(row, stagger=_stagger_s(row, rows)) for row in rows]

    def faults(self) -> Iterator[Finding]:
        return _STRIKE_INS.compare(self.plan.strike_ins, self.due)


def _cases(reach: Reach, routes: Sequence[Traced]) -> list[_Case]:
    cases: dict[tuple[str, SignalId, bool], _Case] = {}
    for route, path in routes:
        for place, piece in enumerate(path if route.kind == "train" else ()):
            stretch = piece.stretch
            for at_mm, crossing in reach.layout.crossings_on[stretch.track]:
                if stretch.holds(at_mm):
                    fresh = _Case(crossing, reach.layout.signals[route.start], stretch.forward)
                    case = cases.setdefault((crossing.id, route.start, stretch.forward), fresh)
                    before = [earlier.stretch for earlier in path[:place]]
                    case.routes[route.id] = None
                    case.ways[*before, Stretch.between(stretch.start, at_mm)] = None
    return list(cases.values())


def _stagger_s(row: StrikeIn, rows: Sequence[StrikeIn]) -> float:
    """Until its delay ends with that of each crossing which all its routes run over too."""
    shared = (other for other in rows if set(row.routes) <= set(other.routes))
    return max(other.signal_delay for other in shared) - row.signal_delay


def _too_near(row: StrikeIn, detection: Detection) -> Iterator[Finding]:
    needed_mm = row.required_mm or 0
    if row.mode != "supervised":  # then a late start holds the signal, but the road needs its time
        needed_mm = min(needed_mm, row.clearing_mm + row.junction_mm)
    for place, distance_mm in detection.first_at_mm.items():
        if distance_mm < needed_mm:
            message = (
                f"a train towards signal {row.signal} is first detected at {place}, "
                f"{metres(distance_mm)} m before the road, where {metres(needed_mm)} m are needed"
            )
            yield short_warning(row.crossing, message)


class _Timing:
    """The distances and delays of one crossing behind one signal."""

    def __init__(
        self,
        reach: Reach,
        rules: CrossingRules,
        case: _Case,
        times: Crossing,
        announced_mm: int | None,
    ) -> None:
        self.reach = reach
        self.ground = reach.ground
        self.rules = rules
        self.case = case
        self.warning_s = times.warning_time or 0
        self.changeover_s = times.changeover or 0
        self.limits = [self._back_from_the_road(way) for way in case.ways]
        lengths_mm = [sum(limit.length_mm for limit in limits) for limits in self.limits]
        self.nearest_mm = min(lengths_mm)
        self.farthest_mm = max(lengths_mm)
        self.clearing_mm = max(map(self._run_during_warning_mm, self.limits))
        general_m = self.ground.rulebook.braking_distance_m(self._fastest_kmh(self.clearing_mm))
        self.announced_mm = to_mm(general_m) if announced_mm is None else announced_mm
        self.search = StrikeInSearch(reach, case.crossing, case.signal, self.nearest_mm)

    def _back_from_the_road(self, way: Sequence[Stretch]) -> list[Limit]:
        """From its near edge to the signal. Track under the road itself has no length."""
        limits = [limit for stretch in way for limit in self.ground.speeds.along(stretch)]
        left_mm = sum(limit.length_mm for limit in limits) - self.case.crossing.half_length_mm
        for place, limit in enumerate(limits):
            limits[place] = limit._replace(length_mm=max(min(limit.length_mm, left_mm), 0))
            left_mm -= limit.length_mm
        return limits[::-1]

    def _run_during_warning_mm(self, to_signal: Sequence[Limit]) -> float:
        """How far off the fastest train is when the warning must begin."""
        farthest_mm, done = 0.0, set()
        spent_s, run_mm = _run_back(to_signal, 0, 0, self.warning_s)
        queue = [(spent_s, run_mm, self.case.signal.spot.turned())]
        while queue:
            spent_s, run_mm, back = heappop(queue)
            if back in done:
                continue
            done.add(back)
            limits = list(self.ground.speeds.along(self.reach.layout.ahead(back).turned()))[::-1]
            if self.reach.node_ahead(back).type == "line":  # the line goes on at its last speed
                limits.append(Limit(ANY_DISTANCE_MM, limits[-1].speed_kmh))
            spent_s, run_mm = _run_back(limits, spent_s, run_mm, self.warning_s)
            farthest_mm = max(farthest_mm, run_mm)
            for onward in self.reach.onward(back) if spent_s < self.warning_s else ():
                heappush(queue, (spent_s, run_mm, onward))
        return farthest_mm

    def _fastest_kmh(self, distance_mm: float) -> float:
        """The highest limit within this distance of the road."""
        speeds = [limit.speed_kmh for limits in self.limits for limit in limits]
        if (before_mm := math.ceil(round(distance_mm - self.nearest_mm, 6))) > 0:
            speeds.append(self.reach.line_kmh(self.case.signal, before_mm))
        return max(speeds)

    def _stopping_mm(self, speed_kmh: float) -> int:
        rulebook = self.ground.rulebook
        general_mm = to_mm(rulebook.braking_distance_m(speed_kmh))
        if rulebook.aspects is None or rulebook.aspects.braking is None:
            return general_mm
        before = self.reach.track(self.case.signal.spot.turned(), general_mm)
        run = [*(s.turned() for _, s in before), *(s for way in self.case.ways for s in way)]
        fall = self.ground.gradients.lowest(run)
        stopping_mm = braking_mm(rulebook.aspects.braking, speed_kmh, 0, fall)
        return _NEVER_STOPS_MM if stopping_mm is None else min(stopping_mm, _NEVER_STOPS_MM)

    def _signalling_mm(self, mode: CrossingMode, speed_kmh: float) -> float:
        """So that the driver is not shown a signal that still waits for the crossing."""
        rules, crossing = self.rules, self.case.crossing
        flexible, under_etcs = mode == "flexible", crossing.etcs_reaction_s is not None
        observed_m = (
            rules.observation * speed_kmh / (4 if flexible and crossing.short_observation else 3)
        )
        needed_mm = [self.farthest_mm + observed_m * 1000 + (self.announced_mm if flexible else 0)]
        if under_etcs or not flexible:
            etcs_s = (crossing.etcs_reaction_s or 0) + rules.etcs_warning if under_etcs else 0
            reacting_mm = mm_per_s(speed_kmh) * (rules.interlocking_time + etcs_s)
            needed_mm.append(reacting_mm + self._stopping_mm(speed_kmh) + rules.margin * 1000)
        return max(needed_mm)

    def _berth_mm(self) -> int:
        """How much plain track the section before the signal holds."""
        signal = self.case.signal
        plain = self.reach.layout.plain_ahead(signal.spot.turned())
        shares = (share for _, stretch in plain for share in self.ground.sections(stretch))
        berth = self.reach.berth(signal)
        runs = groupby(shares, key=lambda share: share[0])
        return next((sum(mm for _, mm in run) for name, run in runs if name == berth), 0)

    def _delay_s(self, free_mm: int) -> float:
        """The warning time, less the quickest run over the track that is known to be free."""
        run_s = (self.nearest_mm + free_mm) / mm_per_s(self._fastest_kmh(self.clearing_mm))
        return rounded_up(max(self.warning_s - run_s, 0), 0.001)

    def row(self, mode: CrossingMode) -> tuple[StrikeIn, Detection | None]:
        case, berth_mm = self.case, self._berth_mm()
        speed_kmh = self._fastest_kmh(self.clearing_mm)
        row = StrikeIn(
            crossing=case.crossing.id,
            signal=case.signal.id,
            routes=tuple(case.routes),
            mode=mode,
            chosen=mode == case.crossing.modes.get(case.forward, self.rules.mode),
            speed_kmh=speed_kmh,
            to_road_mm=self.nearest_mm,
            clearing_mm=int(rounded_up(self.clearing_mm, 10)),
            signalling_mm=None,
            junction_mm=0,
            required_mm=None,
            actual_mm=None,
            approach=(),
            signal_delay=self._delay_s(0),
            proved_mm=berth_mm,
            proved_delay=self._delay_s(berth_mm),
            start_delay=None,
        )
        if mode == "rigid":  # it shuts before the signal clears, and has no strike-in
            return row, None
        while True:
            signalling_mm = self._signalling_mm(mode, speed_kmh)
            junction_mm = mm_per_s(speed_kmh) * self.changeover_s
            total_mm = max(self.clearing_mm, signalling_mm) + junction_mm
            if self._fastest_kmh(total_mm) <= speed_kmh:
                break
            speed_kmh = self._fastest_kmh(total_mm)  # the track farther out is faster
        required_mm = int(rounded_up(total_mm, 1000))
        detection = self.search.detection(required_mm, list(case.ways))
        if (actual_mm := detection.actual_mm) is not None:
            first_seen_mm = min([actual_mm, *self.search.reversals_mm()])
            spare_s = max(first_seen_mm - required_mm, 0) / mm_per_s(self._fastest_kmh(actual_mm))
            row = replace(row, start_delay=-rounded_up(-spare_s, 0.001) + 0)
        row = replace(
            row,
            speed_kmh=speed_kmh,
            signalling_mm=int(rounded_up(signalling_mm, 10)),
            junction_mm=int(rounded_up(junction_mm, 10)),
            required_mm=required_mm,
            actual_mm=actual_mm,
            approach=detection.sections,
        )
        return row, detection


def _run_back(
    limits: Sequence[Limit], spent_s: float, run_mm: float, most_s: float
) -> tuple[float, float]:
    """The time and the distance after running over these limits, or until the time is up."""
    for limit in limits:
        if spent_s + limit.seconds >= most_s:
            return most_s, run_mm + (most_s - spent_s) * mm_per_s(limit.speed_kmh)
        spent_s += limit.seconds
        run_mm += limit.length_mm
    return spent_s, run_mm
