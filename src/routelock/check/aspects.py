"""Does each signal show no more than its way ahead allows, and announce what follows?

Each row is judged on its own, against the speeds that the plan lets the next signal show.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from routelock.base.findings import Finding
from routelock.base.units import to_mm
from routelock.check.braking import braking_mm
from routelock.check.paths import Traced
from routelock.check.reach import Reach
from routelock.check.rows import Table
from routelock.layout.ids import NodeId, SignalId
from routelock.layout.objects import Signal
from routelock.plan.dependencies import Aspect
from routelock.rulebook.model import AspectRules

MOST_JOINED = 100_000  # rows of routes past virtual signals; they multiply
_MAX, _STOP = math.inf, 0.0


def _subject(row: Aspect) -> str:
    way = f"into {' + '.join(row.routes)}" if row.routes else f"before {row.next_signal}"
    return f"aspect of {row.signal} {way}, with the next at {row.next_shows}"


_ASPECTS = Table[Aspect](
    "check-aspect",
    _subject,
    key=lambda row: (row.signal, row.routes, row.next_shows),
    labels=("remark",),
)


def _word(speed_kmh: float) -> str:
    return "max" if speed_kmh == _MAX else f"{speed_kmh:g}" if speed_kmh else "stop"


@dataclass(frozen=True)
class _Run:
    """From one visible signal to the next: one route, or several past virtual signals."""

    start: Signal
    routes: tuple[str, ...]
    end: str
    length_mm: int
    line_kmh: float  # the highest of its tracks' own speeds
    gradient: float | None  # only if the rulebook has a braking formula
    speeds: tuple[float, ...]  # that its limits let the signal show, highest first
    has_distant: bool


class Aspects:
    """The aspect table that the routes and the rulebook call for."""

    def __init__(self, reach: Reach, routes: Sequence[Traced]) -> None:
        self.reach = reach
        self.ground = reach.ground
        self.layout = reach.layout
        self.routes = routes
        self.too_many = False
        self._shown: dict[str, set[str]] = {}
        for row in self.ground.plan.aspects:
            if row.routes:
                self._shown.setdefault(row.signal, set()).add(row.shows)
        self._announcing = [
            (signal, *main)
            for signal in self.layout.signals.values()
            if signal.type in ("distant", "repeater") and (main := reach.main_of(signal))
        ]
        self._approach_kmh: dict[SignalId, float] = {}

    def faults(self) -> Iterator[Finding]:
        yield from _ASPECTS.compare(self.ground.plan.aspects, self.due)
        if self.too_many:
            message = "there is no aspect table, as too many ways lead past virtual signals"
            yield Finding("warning", "aspect", "aspects", message)

    @cached_property
    def due(self) -> list[Aspect]:
        rules = self.ground.rulebook.aspects
        if rules is None:
            return []
        joined = self._joined_routes()
        if self.too_many:
            return []
        rows = [row for routes in joined for row in self._of_run(rules, self._run(rules, routes))]
        return [*rows, *self._of_distants(rules)]

    @cached_property
    def announced_from(self) -> dict[str, dict[SignalId, int]]:
        """For each signal, those that tell of its aspect, each with its longest distance."""
        found: dict[str, dict[SignalId, int]] = {}
        for row in self.due:
            if row.next_shows == "stop" and row.shows:
                distances = found.setdefault(row.next_signal, {})
                distances[row.signal] = max(row.distance_mm, distances.get(row.signal, 0))
        return found

    def _joined_routes(self) -> list[tuple[Traced, ...]]:
        trains = [traced for traced in self.routes if traced[0].kind == "train"]
        unseen: dict[str, list[Traced]] = {}  # the routes from each virtual signal
        for traced in trains:
            if self.layout.signals[traced[0].start].type == "virtual":
                unseen.setdefault(traced[0].start, []).append(traced)
        whole: list[tuple[Traced, ...]] = []
        begun: list[tuple[Traced, ...]] = [(t,) for t in trains if t[0].start not in unseen]
        for _ in range(len(self.routes) + MOST_JOINED + 1):
            if not begun:
                return whole[::-1]
            row = begun.pop()
            end = row[-1][0].end
            if end not in unseen:
                whole.append(row)
            elif end not in [route.start for route, _ in row]:
                begun += [(*row, onward) for onward in unseen[end]]
        self.too_many = True
        return []

    def _run(self, rules: AspectRules, routes: Sequence[Traced]) -> _Run:
        path = [piece for _, own in routes for piece in own]
        start, end = self.layout.signals[routes[0][0].start], routes[-1][0].end
        line_kmh = max([piece.track_kmh for piece in path])
        points_kmh = min([piece.points_kmh for piece in path])
        limit_kmh = min([piece.lowest_kmh for piece in path])
        steps = sorted((step.speed for step in rules.steps), reverse=True)
        # Track slower than every aspect gets the lowest. Points that slow get none.
        speeds = [v for v in steps if v <= points_kmh and (v <= limit_kmh or v == steps[-1])]
        full_kmh = max(line_kmh, steps[0]) if rules.braking else line_kmh
        if points_kmh >= full_kmh and limit_kmh >= self._speed_before(start):
            speeds.insert(0, _MAX)
        has_distant = any(
            piece.passes(signal.spot)
            for signal, main, _ in self._announcing
            if main.id == end and signal.type == "distant"
            for piece in path
        )
        return _Run(
            start,
            tuple([route.id for route, _ in routes]),
            end,
            sum([piece.length_mm for piece in path]),
            line_kmh,
            self.ground.gradients.lowest(p.stretch for p in path) if rules.braking else None,
            tuple(speeds),
            has_distant,
        )

    def _speed_before(self, signal: Signal) -> float:
        """The limit that holds a train as it comes to a signal."""
        if signal.id not in self._approach_kmh:
            before = [s.turned() for _, s in self.reach.track(signal.spot.turned(), 1)]
            last_mm = [stretch for stretch in before if stretch.length_mm] or before[:1]
            limits = (limit for stretch in last_mm for limit in self.ground.speeds.along(stretch))
            self._approach_kmh[signal.id] = max(limit.speed_kmh for limit in limits)
        return self._approach_kmh[signal.id]

    def _states(self, rules: AspectRules, signal: str) -> list[float]:
        shown = self._shown.get(signal, set())
        speeds = (_MAX, *(step.speed for step in rules.steps))
        return [*(speed for speed in speeds if _word(speed) in shown), _STOP]

    def _of_run(self, rules: AspectRules, run: _Run) -> Iterator[Aspect]:
        end = self.layout.signals.get(SignalId(run.end))
        end_type = end.type if end else self.layout.nodes[NodeId(run.end)].type
        general_m = self.ground.rulebook.braking_distance_m(run.line_kmh)
        too_far = rules.continuity and run.length_mm > to_mm(rules.continuity * general_m)
        if run.has_distant:
            yield _row(rules, run, "any", _MAX)
        elif end_type in ("virtual", "line"):
            yield _row(rules, run, "unknown", _STOP)
        elif too_far and end_type not in ("buffer", "buffer_stop"):
            yield _row(rules, run, "any", _STOP)
        else:
            yield from (_row(rules, run, _word(v), v) for v in self._states(rules, run.end))

    def _of_distants(self, rules: AspectRules) -> Iterator[Aspect]:
        for signal, main, distance_mm in self._announcing:
            if signal.type == "repeater":
                lamps = {"proceed": rules.repeat_proceed, "stop": rules.repeat_stop}
                for state, lamp in lamps.items():
                    yield Aspect(signal.id, (), main.id, state, "", state, lamp or "", distance_mm)
                continue
            for speed in self._states(rules, main.id):
                told_kmh, lamp = _announcement(rules, speed)
                shown = _word(speed), "max", _word(told_kmh), lamp
                yield Aspect(signal.id, (), main.id, *shown, distance_mm)


def _announcement(rules: AspectRules, speed_kmh: float) -> tuple[float, str]:
    """The highest speed that has an upper lamp and does not promise too much, and that lamp."""
    if not rules.announce_full:
        return speed_kmh, ""
    lamps = {step.speed: step.announce for step in rules.steps if step.announce}
    lamps |= {_MAX: rules.announce_full, _STOP: rules.announce_stop or ""}
    return max(pair for pair in lamps.items() if pair[0] <= speed_kmh)


def _row(rules: AspectRules, run: _Run, next_shows: str, next_kmh: float) -> Aspect:
    """The highest speed from which a train can brake to the one announced."""
    told_kmh, upper = _announcement(rules, next_kmh)
    head = run.start.id, run.routes, run.end, next_shows
    for speed in run.speeds:
        needed_mm = None
        if rules.braking and next_shows != "unknown":
            from_kmh = min(speed, run.line_kmh)
            needed_mm = braking_mm(rules.braking, from_kmh, told_kmh, run.gradient or 0)
            if needed_mm is None or needed_mm > run.length_mm:
                continue
        lower = next((step.lamps for step in rules.steps if step.speed == speed), None)
        lamps = f"{upper} over {lower}" if lower else upper
        shown = _word(speed), _word(told_kmh), lamps
        return Aspect(*head, *shown, run.length_mm, needed_mm, run.gradient)
    return Aspect(*head, "stop", "", "", run.length_mm, None, run.gradient)
