"""The aspect of each signal, for each way ahead and each aspect of the next signal."""

import math
from collections.abc import Iterator, Sequence
from functools import cache

from routelock.base.findings import Finding
from routelock.base.units import metres, to_mm
from routelock.design.aspects.braking import braking_distance_m
from routelock.design.aspects.ways import MOST_JOINED, Distant, Way, distants_of, ways_of
from routelock.design.behind import approach_kmh
from routelock.design.network import Path
from routelock.design.station import Station
from routelock.layout.ids import NodeId, SignalId
from routelock.layout.objects import Signal
from routelock.plan.dependencies import Aspect, RuleCheck
from routelock.plan.model import Route
from routelock.rulebook.model import AspectRules

_FULL, _STOP = math.inf, 0.0
_SHORT = "shorter than the general braking distance: check whether the speed must be lower"


@cache
def _word(speed_kmh: float) -> str:
    return {_FULL: "max", _STOP: "stop"}.get(speed_kmh, f"{speed_kmh:g}")


def aspects_of(
    station: Station, routes: Sequence[Route], paths: Sequence[Path]
) -> tuple[tuple[Aspect, ...], list[Finding], list[RuleCheck]]:
    if (rules := station.rulebook.aspects) is None:
        return (), [], []
    if (ways := ways_of(station.layout, routes, paths)) is None:
        message = (
            f"there is no aspect table: over {MOST_JOINED:,} ways lead past virtual signals. "
            "List fewer variants with --max-variants"
        )
        return (), [Finding("warning", "aspect", "aspects", message)], []
    table = _Table(station, rules, ways)
    return table.rows(), list(table.findings), list(table.checks)


class _Table:
    def __init__(self, station: Station, rules: AspectRules, ways: Sequence[Way]) -> None:
        self.station, self.layout, self.rules, self.ways = station, station.layout, rules, ways
        self.steps = {s.speed: s for s in sorted(rules.steps, key=lambda step: -step.speed)}
        self.distants = list(distants_of(station, "distant"))
        self.distants_for: dict[str | None, list[Signal]] = {}
        for distant in self.distants:
            self.distants_for.setdefault(distant.main, []).append(distant.signal)
        self.checks: dict[RuleCheck, None] = {}
        self.findings: dict[Finding, None] = {}
        self.shows: dict[str, set[float]] = {}  # each signal's proceed speeds
        self._speeds: dict[tuple[float, float, float, bool], list[float]] = {}
        starts = {way.routes[0].start for way in ways}
        self._approach_kmh = {
            name: approach_kmh(station, self.layout.signals[name].spot) for name in starts
        }

    def rows(self) -> tuple[Aspect, ...]:
        # A lowered speed is a new aspect for the signal before, which may lower that one too.
        of_way: dict[Way, list[Aspect]] = {}
        if self.rules.braking is None:  # then what a signal shows depends on no other
            for way in self.ways:
                self.shows.setdefault(way.routes[0].start, set()).update(self._allowed(way)[:1])
        due = self.ways
        while due:
            known = {name: len(speeds) for name, speeds in self.shows.items()}
            of_way.update((way, list(self._of_way(way))) for way in due)
            grown = {name for name, speeds in self.shows.items() if len(speeds) != known.get(name)}
            due = [way for way in self.ways if way.routes[-1].end in grown]
        rows = [row for found in of_way.values() for row in found]
        rows += [row for distant in self.distants for row in self._of_distant(distant)]
        rows += self._of_repeaters()
        self._find_unannounced()
        return tuple(rows)

    def _refuse(self, route: str, rule: str, message: str) -> None:
        """The row shows stop. Only a rulebook with ids makes that an error."""
        if ids := self.rules.requirements:
            found = Finding("error", "aspect", f"route {route}", f"{getattr(ids, rule)}: {message}")
        else:
            mend = "So the row shows stop. Add a slower step to 'aspects' in the rulebook"
            found = Finding("warning", "aspect", f"route {route}", f"{message}. {mend}")
        self.findings[found] = None

    def _judge(self, rule: str, signal: str, *words: str, met: bool) -> None:
        if ids := self.rules.requirements:
            matter, required, actual = words
            row = getattr(ids, rule), f"signal {signal}", matter, required, actual
            self.checks[RuleCheck(*row, "met" if met else "not met")] = None

    def _states(self, signal: str) -> list[float]:
        return [*sorted(self.shows.get(signal, ()), reverse=True), _STOP]

    def _announced(self, speed_kmh: float) -> tuple[float, str]:
        """A speed with no lamp of its own is announced as the next lower."""
        if not self.rules.announce_full:
            return speed_kmh, ""
        if speed_kmh == _FULL:
            return _FULL, self.rules.announce_full
        lower = ((v, s.announce) for v, s in self.steps.items() if v <= speed_kmh and s.announce)
        return next(lower, (_STOP, self.rules.announce_stop or ""))

    def _of_way(self, way: Way) -> Iterator[Aspect]:
        end, continuity = way.routes[-1].end, self.rules.continuity
        general_m = self.station.rulebook.braking_distance_m(way.line_kmh)
        most_mm = to_mm(continuity * general_m) if continuity else way.length_mm
        signal = self.layout.signals.get(SignalId(end))
        distant = next((d for d in self.distants_for.get(end, ()) if way.passes(d)), None)
        if distant:
            yield self._row(way, "any", _FULL, f"distant {distant.id} announces {end}")
        elif signal.type == "virtual" if signal else self.layout.nodes[NodeId(end)].type == "line":
            yield self._row(way, "unknown", _STOP, "the next signal is not in the layout", False)
        elif signal and signal.type != "buffer_stop" and way.length_mm > most_mm:
            self._judge(
                *("announcement", end, f"announcement by {way.routes[0].start}"),
                *(f"a distant, or at most {metres(most_mm)} m", f"{metres(way.length_mm)} m"),
                met=False,
            )
            yield self._row(way, "any", _STOP, "the next signal is too far to be announced")
        else:
            for state in self._states(end):
                unjudged = not self.rules.braking and way.length_mm < to_mm(general_m)
                remark = _SHORT if unjudged and state < way.points_kmh else ""
                yield self._row(way, _word(state), state, remark)

    def _slows_trains(self, way: Way) -> bool:
        return way.limit_kmh < self._approach_kmh[way.routes[0].start]

    def _allowed(self, way: Way) -> list[float]:
        """The speeds that the signal may show into this way, highest first."""
        slows = self._slows_trains(way)
        if (key := (way.line_kmh, way.points_kmh, way.limit_kmh, slows)) not in self._speeds:
            # Without lamps to go by, points as fast as the line need no speed aspect.
            fastest_kmh = max(way.line_kmh, *self.steps) if self.rules.braking else way.line_kmh
            # Track slower than every aspect gets the lowest, and a finding.
            most_kmh = min(way.points_kmh, max(way.limit_kmh, min(self.steps)))
            speeds = [speed for speed in self.steps if speed <= most_kmh]
            if way.points_kmh >= fastest_kmh and not slows:
                speeds.insert(0, _FULL)
            self._speeds[key] = speeds
        return self._speeds[key]

    def _explain_limit(self, way: Way, shown_kmh: float) -> None:
        """Say so wherever the aspect does not tell the driver the route's own speed."""
        subject = f"route {way.routes[0].id}"
        if shown_kmh <= way.limit_kmh:
            return
        if self._slows_trains(way):
            message = (
                f"its track allows {way.limit_kmh:g} km/h, less than any aspect, so it shows "
                f"{_word(shown_kmh)}. Sign the limit with a speed board"
            )
            self.findings[Finding("warning", "aspect", subject, message)] = None
        elif shown_kmh != _FULL or way.limit_kmh < way.line_kmh:
            message = (
                f"it allows {way.limit_kmh:g} km/h and shows {_word(shown_kmh)}: the limit "
                "before the signal is no higher. If it rises in between, a speed board must give it"
            )
            self.findings[Finding("note", "aspect", subject, message)] = None

    def _row(
        self, way: Way, state: str, next_kmh: float, remark: str = "", brakes: bool = True
    ) -> Aspect:
        first, line_kmh, allowed = way.routes[0], way.line_kmh, self._allowed(way)
        target_kmh, lamp = self._announced(next_kmh)
        need_m = dict.fromkeys(allowed, 0.0)
        if (braking := self.rules.braking) and brakes:
            for speed in allowed:
                from_kmh = min(speed, line_kmh)
                need_m[speed] = braking_distance_m(braking, from_kmh, target_kmh, way.gradient)
        own = next((v for v in allowed if need_m[v] * 1000 <= way.length_mm), _STOP)
        if not allowed:
            remark = f"its points allow {way.points_kmh:g} km/h, less than any aspect"
            self._refuse(first.id, "speed", remark)
        elif own != allowed[0]:
            too_fast = allowed[allowed.index(own) - 1 if own else -1]
            remark = (
                f"from {min(too_fast, line_kmh):g} km/h to {_word(target_kmh)} a train needs "
                f"{need_m[too_fast]:g} m, and has {metres(way.length_mm)} m"
            )
            if not own:
                self._refuse(first.id, "braking", remark)
        if own:
            self.shows.setdefault(first.start, set()).add(own)
            self._explain_limit(way, own)
        lower = self.steps[own].lamps if own in self.steps else None
        return Aspect(
            signal=first.start,
            routes=tuple(route.id for route in way.routes),
            next_signal=way.routes[-1].end,
            next_shows=state,
            shows=_word(own),
            announces=_word(target_kmh) if own else "",
            lamps=(f"{lamp} over {lower}" if lower else lamp) if own else "",
            distance_mm=way.length_mm,
            braking_mm=to_mm(need_m[own]) if own and brakes and braking else None,
            gradient=way.gradient if braking else None,
            remark=remark,
        )

    def _has_main(self, distant: Distant) -> bool:
        if distant.main is None:
            words = "its main signal", "one ahead, or named by 'announces'", "none"
            self._judge("distant", distant.signal.id, *words, met=False)
        return distant.main is not None

    def _of_distant(self, distant: Distant) -> Iterator[Aspect]:
        if not self._has_main(distant):
            return
        name, main = distant.signal.id, str(distant.main)
        least_m = self.station.rulebook.braking_distance_m(distant.line_kmh)
        most_m = least_m + self.rules.distant_margin
        self._judge(
            *("distant", name, f"distance to signal {main}"),
            *(f"{least_m:g} to {most_m:g} m", f"{metres(distant.distance_mm)} m"),
            met=to_mm(least_m) <= distant.distance_mm <= to_mm(most_m),
        )
        for state in self._states(main):
            target_kmh, lamp = self._announced(state)
            shown = _word(state), _word(_FULL), _word(target_kmh), lamp
            yield Aspect(name, (), main, *shown, distant.distance_mm)

    def _of_repeaters(self) -> Iterator[Aspect]:
        lamps = {"proceed": self.rules.repeat_proceed, "stop": self.rules.repeat_stop}
        for repeater in filter(self._has_main, distants_of(self.station, "repeater")):
            for state, lamp in lamps.items():
                shown = str(repeater.main), state, "", state, lamp or ""
                yield Aspect(repeater.signal.id, (), *shown, repeater.distance_mm)

    def _find_unannounced(self) -> None:
        """The first signal from the open line has no main signal before it."""
        announced = {way.routes[-1].end for way in self.ways}
        for name in dict.fromkeys(way.routes[0].start for way in self.ways):
            if name in announced or not self.rules.requirements:
                continue
            behind = self.layout.reach(self.layout.signals[name].spot.turned(), 10**12)
            ends = (self.layout.nodes[self.layout.port_ahead(s).node] for _, s in behind)
            if any(node.type == "line" for node in ends):
                own = ", ".join(signal.id for signal in self.distants_for.get(name, ()))
                words = (
                    "announcement from the line",
                    "a distant",
                    f"signal {own}" if own else "none",
                )
                self._judge("announcement", name, *words, met=bool(own))
