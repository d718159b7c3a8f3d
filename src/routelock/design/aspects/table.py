"""The aspect of each signal, for each way ahead and each aspect of the next signal."""

import math
from collections.abc import Iterator, Sequence

from routelock.base.findings import Finding, Severity
from routelock.base.units import metres, to_mm
from routelock.design.aspects.braking import braking_distance_m
from routelock.design.aspects.ways import MOST_JOINED, Distant, Way, distants_of, ways_of
from routelock.design.network import Path
from routelock.design.station import Station
from routelock.layout.ids import NodeId, SignalId
from routelock.plan.model import Aspect, Route
from routelock.rulebook.model import AspectRules

_FULL, _STOP = math.inf, 0.0


def _word(speed_kmh: float) -> str:
    return {_FULL: "max", _STOP: "stop"}.get(speed_kmh, f"{speed_kmh:g}")


def aspects_of(
    station: Station, routes: Sequence[Route], paths: Sequence[Path]
) -> tuple[tuple[Aspect, ...], list[Finding]]:
    if (rules := station.rulebook.aspects) is None:
        return (), []
    if (ways := ways_of(station.layout, routes, paths)) is None:
        message = (
            f"there is no aspect table: over {MOST_JOINED:,} ways lead past virtual signals. "
            "List fewer variants with --max-variants"
        )
        return (), [Finding("warning", "aspect", "aspects", message)]
    table = _Table(station, rules, ways)
    return table.rows(), list(table.findings)


class _Table:
    def __init__(self, station: Station, rules: AspectRules, ways: Sequence[Way]) -> None:
        self.station, self.layout, self.rules, self.ways = station, station.layout, rules, ways
        self.steps = {s.speed: s for s in sorted(rules.steps, key=lambda step: -step.speed)}
        self.distants = list(distants_of(station))
        self.findings: dict[Finding, None] = {}
        self.shows: dict[str, set[float]] = {}  # each signal's proceed speeds

    def rows(self) -> tuple[Aspect, ...]:
        # A lowered speed is a new aspect for the signal before, which may lower that one too.
        known = -1
        while known != (known := sum(map(len, self.shows.values()))):
            rows = [row for way in self.ways for row in self._of_way(way)]
        rows += [row for distant in self.distants for row in self._of_distant(distant)]
        self._find_unannounced()
        return tuple(rows)

    def _find(self, severity: Severity, subject: str, requirement: str, message: str) -> None:
        self.findings[Finding(severity, "aspect", subject, f"{requirement}: {message}")] = None

    def _states(self, signal: str) -> list[float]:
        return [*sorted(self.shows.get(signal, ()), reverse=True), _STOP]

    def _announced(self, speed_kmh: float) -> tuple[float, str]:
        """A speed with no lamp of its own is announced as the next lower."""
        if speed_kmh == _FULL:
            return _FULL, self.rules.announce_full
        lower = ((v, s.announce) for v, s in self.steps.items() if v <= speed_kmh and s.announce)
        return next(lower, (_STOP, self.rules.announce_stop))

    def _of_way(self, way: Way) -> Iterator[Aspect]:
        end, ids = way.routes[-1].end, self.rules.requirements
        general_m = self.station.rulebook.braking_distance_m(way.line_kmh)
        most_mm = to_mm(self.rules.continuity * general_m)
        signal = self.layout.signals.get(SignalId(end))
        distant = next((d for d in self.distants if d.main == end and way.passes(d.signal)), None)
        if distant:
            yield self._row(way, "any", _FULL, f"distant {distant.signal.id} announces {end}")
        elif signal.type == "virtual" if signal else self.layout.nodes[NodeId(end)].type == "line":
            yield self._row(way, "unknown", _STOP, "the next signal is not in the layout", False)
        elif signal and signal.type != "buffer_stop" and way.length_mm > most_mm:
            message = (
                f"it needs a distant: {way.routes[0].start} stands {metres(way.length_mm)} m "
                f"before it, and can announce it from {metres(most_mm)} m at most"
            )
            self._find("warning", f"signal {end}", ids.announcement, message)
            yield self._row(way, "any", _STOP, "the next signal is too far to be announced")
        else:
            for state in self._states(end):
                yield self._row(way, _word(state), state)

    def _row(
        self, way: Way, state: str, next_kmh: float, remark: str = "", brakes: bool = True
    ) -> Aspect:
        first, ids = way.routes[0], self.rules.requirements
        line_kmh, gradient = way.line_kmh, way.gradient
        target_kmh, lamp = self._announced(next_kmh)
        full = way.points_kmh >= max(line_kmh, *self.steps)
        allowed = [_FULL] * full + [speed for speed in self.steps if speed <= way.points_kmh]
        need_m = {
            v: braking_distance_m(self.rules.braking, min(v, line_kmh), target_kmh, gradient)
            for v in allowed
        }
        own = next((v for v in allowed if not brakes or need_m[v] * 1000 <= way.length_mm), _STOP)
        if not allowed:
            remark = f"its points allow {way.points_kmh:g} km/h, less than any aspect"
            self._find("error", f"route {first.id}", ids.speed, remark)
        elif own != allowed[0]:
            too_fast = allowed[allowed.index(own) - 1 if own else -1]
            remark = (
                f"from {min(too_fast, line_kmh):g} km/h to {_word(target_kmh)} a train needs "
                f"{need_m[too_fast]:g} m, and has {metres(way.length_mm)} m"
            )
            if not own:
                self._find("error", f"route {first.id}", ids.braking, remark)
        if own:
            self.shows.setdefault(first.start, set()).add(own)
        lamps = f"{lamp} over {self.steps[own].lamps}" if own in self.steps else lamp
        return Aspect(
            signal=first.start,
            routes=tuple(route.id for route in way.routes),
            next_signal=way.routes[-1].end,
            next_shows=state,
            shows=_word(own),
            announces=_word(target_kmh) if own else "",
            lamps=lamps if own else "",
            distance_mm=way.length_mm,
            braking_mm=to_mm(need_m[own]) if own and brakes else None,
            gradient=gradient,
            remark=remark,
        )

    def _of_distant(self, distant: Distant) -> Iterator[Aspect]:
        name, requirement = distant.signal.id, self.rules.requirements.distant
        if distant.main is None:
            message = "no main signal ahead is known to be its own. Name one with 'announces'"
            self._find("warning", f"signal {name}", requirement, message)
            return
        least_m = self.station.rulebook.braking_distance_m(distant.line_kmh)
        most_m = least_m + self.rules.distant_margin
        if not to_mm(least_m) <= distant.distance_mm <= to_mm(most_m):
            message = (
                f"it must stand {least_m:g} to {most_m:g} m before {distant.main}, and stands "
                f"{metres(distant.distance_mm)} m before it"
            )
            self._find("warning", f"signal {name}", requirement, message)
        for state in self._states(distant.main):
            target_kmh, lamp = self._announced(state)
            shown = _word(state), _word(_FULL), _word(target_kmh), lamp
            yield Aspect(name, (), distant.main, *shown, distant.distance_mm)

    def _find_unannounced(self) -> None:
        """The first signal from the open line has no main signal before it."""
        announced = {way.routes[-1].end for way in self.ways} | {d.main for d in self.distants}
        for name in dict.fromkeys(way.routes[0].start for way in self.ways):
            if name in announced:
                continue
            behind = self.layout.reach(self.layout.signals[name].spot.turned(), 10**12)
            ends = (self.layout.nodes[self.layout.port_ahead(s).node] for _, s in behind)
            if any(node.type == "line" for node in ends):
                message = "trains reach it from the open line, but the layout has no distant for it"
                self._find(
                    "warning", f"signal {name}", self.rules.requirements.announcement, message
                )
