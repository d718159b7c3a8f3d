"""Where a train must start a crossing, and how long its signal must wait, in each mode."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import get_args

from routelock.base.findings import Finding
from routelock.base.units import to_mm
from routelock.design.aspects.braking import braking_distance_m
from routelock.design.behind import berth_of, line_speed_kmh, run_in
from routelock.design.crossings import findings
from routelock.design.crossings.detection import Approaches, Detection
from routelock.design.dependencies.automatic import announcers
from routelock.design.network import Path
from routelock.design.rounding import up
from routelock.design.station import Station
from routelock.layout.ids import SignalId, Spot, Stretch
from routelock.layout.objects import CrossingMode, LevelCrossing
from routelock.layout.speeds import Profile
from routelock.plan.dependencies import Aspect, Crossing, StrikeIn
from routelock.plan.model import Route
from routelock.rulebook.model import CrossingRules


@dataclass
class _Behind:
    """One crossing behind one signal: the routes, and their track up to the road's edge."""

    crossing: LevelCrossing
    signal: SignalId
    forward: bool
    routes: list[str] = field(default_factory=list)
    ways: dict[tuple[Stretch, ...], None] = field(default_factory=dict)


def crossings_along(
    station: Station, path: Path
) -> Iterator[tuple[LevelCrossing, tuple[Stretch, ...]]]:
    """Each crossing that a path runs over, with the track up to its middle."""
    stretches = [stretch for link in path for stretch in link.stretches]
    for index, stretch in enumerate(stretches):
        for at_mm, crossing in station.layout.crossings_on[stretch.track]:
            if stretch.holds(at_mm):
                yield crossing, (*stretches[:index], Stretch.between(stretch.start, at_mm))


def strike_ins_of(
    station: Station,
    crossings: Sequence[Crossing],
    aspects: Sequence[Aspect],
    routes: Sequence[Route],
    paths: Sequence[Path],
) -> tuple[tuple[StrikeIn, ...], list[Finding]]:
    if not crossings:
        return (), []
    cases, run_over = _cases(station, routes, paths)
    warnings = list(findings.unprotected(station, run_over))
    timed = {crossing.id: crossing for crossing in crossings if crossing.warning_time}
    if (rules := station.rulebook.level_crossings) is None:
        return (), warnings
    before = announcers(aspects)
    rows = []
    used: dict[str, set[str]] = {name: set() for name in timed}
    for case in (case for case in cases if case.crossing.id in timed):
        crossing = timed[case.crossing.id]
        announced_mm = max(before.get(case.signal, {}).values(), default=None)
        for row, detection in _Sums(station, rules, case, crossing).rows(announced_mm):
            rows.append(row)
            used[crossing.id].update(detection.named_mm, detection.past_signal)
            if row.chosen:
                warnings += findings.short_warning(row, crossing, detection)
            if row.chosen and case.crossing.strike_in:
                warnings += findings.misplaced_detectors(row, detection)
    for each in station.layout.level_crossings:
        if each.id in timed:
            warnings += findings.unused_detectors(each, used[each.id])
    return tuple(_staggered(row, rows) for row in rows), list(dict.fromkeys(warnings))


def _cases(
    station: Station, routes: Sequence[Route], paths: Sequence[Path]
) -> tuple[list[_Behind], set[Spot]]:
    """Each crossing behind each signal for trains, and all the places where routes cross a road."""
    cases: dict[tuple[str, SignalId, bool], _Behind] = {}
    run_over = set()
    for route, path in zip(routes, paths, strict=True):
        for crossing, way in crossings_along(station, path):
            run_over.add(way[-1].end)
            if route.kind == "train":
                key = crossing.id, route.start, way[-1].forward
                case = cases.setdefault(key, _Behind(crossing, *key[1:]))
                case.routes.append(route.id)
                case.ways[way] = None
    return list(cases.values()), run_over


def _staggered(row: StrikeIn, rows: Sequence[StrikeIn]) -> StrikeIn:
    """It waits only for a crossing that all its routes run over too."""
    longest = max(
        other.signal_delay
        for other in rows
        if other.signal == row.signal and set(other.routes) >= set(row.routes)
    )
    return replace(row, stagger=round(longest - row.signal_delay, 3))


def _whole_metres_mm(length_mm: float) -> int:
    return to_mm(up(length_mm / 1000, 0))


class _Sums:
    def __init__(
        self, station: Station, rules: CrossingRules, case: _Behind, timed: Crossing
    ) -> None:
        self.station, self.rules, self.case, self.timed = station, rules, case, timed
        self.spot = station.layout.signals[case.signal].spot
        self.profiles = [self._to_edge(way) for way in case.ways]
        lengths = [sum(length_mm for length_mm, _ in profile) for profile in self.profiles]
        self.nearest_mm, self.farthest_mm = min(lengths), max(lengths)
        self.route_kmh = max(speed for profile in self.profiles for _, speed in profile)

    def _to_edge(self, way: Sequence[Stretch]) -> Profile:
        """Looking back from the road's edge to the signal."""
        pieces, skip_mm = [], self.case.crossing.half_length_mm
        for length_mm, speed in reversed([p for s in way for p in self.station.profile(s)]):
            pieces.append((max(length_mm - skip_mm, 0), speed))
            skip_mm = max(skip_mm - length_mm, 0)
        return tuple(pieces)

    def _run_mm(self, seconds: float) -> float:
        """The farthest from which a train reaches the road in this time."""
        found = []
        for profile in self.profiles:
            left, distance_mm = seconds, 0.0
            for length_mm, speed in profile:
                step_mm = min(length_mm, left * speed / 0.0036)
                left, distance_mm = left - step_mm * 0.0036 / speed, distance_mm + step_mm
            if left > 1e-9:
                distance_mm += run_in(self.station, self.spot, left, profile[-1][1])
            found.append(distance_mm)
        return max(found)

    def _speed_kmh(self, distance_mm: float) -> float:
        """The highest within this distance of the road."""
        beyond_mm = math.ceil(distance_mm - self.nearest_mm)
        before_kmh = line_speed_kmh(self.station, self.spot, beyond_mm) if beyond_mm > 0 else 0
        return max(self.route_kmh, before_kmh)

    def _stopping_m(self, speed_kmh: float) -> float:
        layout, rulebook = self.station.layout, self.station.rulebook
        general_m = rulebook.braking_distance_m(speed_kmh)
        if rulebook.aspects is None or rulebook.aspects.braking is None:
            return general_m
        approach = [s.turned() for _, s in layout.reach(self.spot.turned(), to_mm(general_m))]
        stretches = (*approach, *(stretch for way in self.case.ways for stretch in way))
        fall = min((g or 0 for s in stretches for _, g in layout.gradients_along(s)), default=0)
        # Where the brakes cannot hold, the aspect table has an error already.
        return min(braking_distance_m(rulebook.aspects.braking, speed_kmh, 0, fall), 100_000)

    def _signalling_mm(self, mode: CrossingMode, speed_kmh: float, announced_mm: int) -> float:
        rules, crossing = self.rules, self.case.crossing
        shorter = crossing.short_observation and mode == "flexible"
        observed_m = rules.observation * speed_kmh / (4 if shorter else 3)
        seen_mm = self.farthest_mm + observed_m * 1000 + announced_mm * (mode == "flexible")
        seconds = rules.interlocking_time
        if crossing.etcs_reaction_s is not None:
            seconds += crossing.etcs_reaction_s + rules.etcs_warning
        elif mode == "flexible":
            return seen_mm
        stop_m = speed_kmh / 3.6 * seconds + self._stopping_m(speed_kmh) + rules.margin
        return max(seen_mm, stop_m * 1000)

    def _proved_mm(self) -> int:
        """The least length of the section before the signal."""
        station, proved_mm = self.station, 0
        berth = berth_of(station, self.spot)
        for _, stretch in station.layout.plain_ahead(self.spot.turned()):
            for name, share in station.sections.along(stretch):
                if name != berth and proved_mm:
                    return proved_mm
                proved_mm += share.length_mm * (name == berth)
        return proved_mm

    def rows(self, announced_mm: int | None) -> Iterator[tuple[StrikeIn, Detection]]:
        case, warning_s = self.case, self.timed.warning_time or 0
        changeover_s = self.timed.changeover or 0
        clearing_mm = self._run_mm(warning_s)
        chosen = case.crossing.modes.get(case.forward, self.rules.mode)
        proved_mm = self._proved_mm()
        approaches = Approaches(self.station, case.crossing, self.spot, case.ways)
        unannounced = announced_mm is None
        if announced_mm is None:
            general_m = self.station.rulebook.braking_distance_m(self._speed_kmh(clearing_mm))
            announced_mm = to_mm(general_m)
        for mode in get_args(CrossingMode):
            speed_kmh, known_kmh = self._speed_kmh(clearing_mm), 0.0
            signalling_mm = total_mm = junction_mm = 0.0
            while mode != "rigid" and speed_kmh != known_kmh:  # farther out may be faster
                signalling_mm = self._signalling_mm(mode, speed_kmh, announced_mm)
                junction_mm = speed_kmh / 0.0036 * changeover_s
                total_mm = max(clearing_mm, signalling_mm) + junction_mm
                known_kmh, speed_kmh = speed_kmh, max(speed_kmh, self._speed_kmh(total_mm))
            required_mm = None if mode == "rigid" else _whole_metres_mm(total_mm)
            detection = approaches.detection(required_mm or 0)
            actual_mm = detection.actual_mm if required_mm else None
            remarks = []
            if unannounced and mode == "flexible":
                remarks.append("no signal announces its own, so one is taken at braking distance")
            if detection.edges_mm:
                remarks.append("the strike-in lies beyond the layout's edge")
            row = StrikeIn(
                *(case.crossing.id, case.signal, tuple(dict.fromkeys(case.routes)), mode),
                *(mode == chosen, speed_kmh, self.nearest_mm, to_mm(up(clearing_mm / 1000, 2))),
                signalling_mm=to_mm(up(signalling_mm / 1000, 2)) if required_mm else None,
                junction_mm=to_mm(up(junction_mm / 1000, 2)),
                required_mm=required_mm,
                actual_mm=actual_mm,
                approach=detection.sections if required_mm else (),
                signal_delay=self._delay_s(0, clearing_mm),
                proved_mm=proved_mm,
                proved_delay=self._delay_s(proved_mm, clearing_mm),
                start_delay=self._start_delay_s(required_mm, detection),
                remark="; ".join(remarks),
            )
            yield row, detection

    def _delay_s(self, proved_mm: int, clearing_mm: float) -> float:
        run_s = (self.nearest_mm + proved_mm) * 0.0036 / self._speed_kmh(clearing_mm)
        return up(max((self.timed.warning_time or 0) - run_s, 0))

    def _start_delay_s(self, required_mm: int | None, detection: Detection) -> float | None:
        """One timer serves every train, so it goes by the one that is detected nearest."""
        if required_mm is None or detection.actual_mm is None:
            return None
        nearest_mm = detection.actual_mm
        if detection.side_entry_mm is not None:
            nearest_mm = min(nearest_mm, detection.side_entry_mm)
        spare_s = max(nearest_mm - required_mm, 0) * 0.0036 / self._speed_kmh(detection.actual_mm)
        return 0 - up(-spare_s)  # rounded down, as a later start is the unsafe side
