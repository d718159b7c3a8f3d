"""An aspect that lets a train run too fast. The aspect table is read as the signals read it."""

import math
from collections.abc import Iterable, Iterator

from routelock.interlocking.elements import Way
from routelock.interlocking.logic.circuit import Wire
from routelock.interlocking.proof.limits import Limits
from routelock.interlocking.proof.watch import Watch
from routelock.layout.ids import SignalId
from routelock.plan.dependencies import Aspect

_FALLBACKS = ("any", "unknown", "stop")  # the rows that serve where the right one is missing


def _kmh(word: str) -> float:
    """A word of the aspect table as a speed. Stop, and whatever lets no train pass, is 0."""
    if word in ("max", "proceed"):
        return math.inf
    try:
        return float(word) if word[:1].isdigit() else 0
    except ValueError:
        return math.inf


class SpeedWatch(Watch):
    """Only a wrong row gives a hazard, so a sound table costs the proof nothing."""

    def watch(self, limits: Limits) -> None:
        self.limits = limits
        self._rows: dict[tuple[str, ...], dict[str, Aspect]] = {}
        following: dict[SignalId, dict[str, Aspect]] = {}
        for row in self.site.plan.aspects:
            if not row.routes:
                following.setdefault(row.signal, {})[row.next_shows] = row
            elif all(name in self.site.ways for name in row.routes):
                self._rows.setdefault(row.routes, {})[row.next_shows] = row
        self._showing: dict[str, dict[str, list[Way]]] = {}
        for names, rows in self._rows.items():
            first = self.site.ways[names[0]]
            for row in (row for row in rows.values() if _kmh(row.shows)):
                showing = self._showing.setdefault(first.route.start, {})
                showing.setdefault(row.shows, []).append(first)
        for names, rows in self._rows.items():
            self._main_signal([self.site.ways[name] for name in names], rows)
        for way in self.site.ways.values():
            self._without_a_row(way)
        for name, rows in following.items():
            if name in self.site.layout.signals:
                self._distant(name, rows)

    def _shown(self, ways: Iterable[Way]) -> Wire:
        w = self.w
        return self.c.all(w.chosen(way) & w.proceed(way.route.start, "train") for way in ways)

    def _states(self, signal: str) -> Iterator[str]:
        yield "stop"
        yield from self._showing.get(signal, ())

    def _shows(self, signal: str, state: str) -> Wire:
        """For a speed: whether it is clear for a route for which it can show that."""
        if state == "stop":
            return ~self.w.proceed(SignalId(signal), "train")
        return self.c.any(self._shown([way]) for way in self._showing[signal][state])

    def _main_signal(self, ways: list[Way], rows: dict[str, Aspect]) -> None:
        start, end = ways[0].route.start, ways[-1].route.end
        cell = ways[0].steps[0].cell
        limit_kmh = self.limits.signalled_kmh(ways)
        for state in self._states(end):
            row = next((rows[key] for key in (state, *_FALLBACKS) if key in rows), None)
            if row is None or not _kmh(row.shows):
                continue
            if _kmh(row.shows) > limit_kmh:
                words = _too_fast(ways[0], row.shows, limit_kmh)
            elif _kmh(row.announces) > _kmh(state) and not self._has_distant(ways):
                words = f"signal {start} announces {row.announces} while {end} shows {state}"
            else:
                continue
            self.never("speed", words, cell, self._shown(ways) & self._shows(end, state))

    def _has_distant(self, ways: list[Way]) -> bool:
        """4.5.27-K: then it is the distant that announces the next signal."""
        layout, end = self.site.layout, ways[-1].route.end
        start = layout.signals[ways[0].route.start].spot
        passed = [layout.signals[s] for way in ways for step in way.steps for s in step.signals]
        passed += [signal for signal in layout.signals_on[start.track] if signal.spot == start]
        return any(each.type == "distant" and each.announces in (None, end) for each in passed)

    def _without_a_row(self, way: Way) -> None:
        """Then the signal shows the route's own speed. A plan may give neither, and say so."""
        route = way.route
        if route.kind != "train" or way.from_line:
            return
        if any(key in self._rows.get((way.id,), {}) for key in _FALLBACKS):
            return
        if route.speed_kmh is None and "aspects" in self.site.plan.left_out:
            return
        shows = f"{route.speed_kmh:g}" if route.speed_kmh else "max"
        if _kmh(shows) > (limit_kmh := self.limits.signalled_kmh([way])):
            words = _too_fast(way, shows, limit_kmh)
            self.never("speed", words, way.steps[0].cell, self._shown([way]))

    def _distant(self, name: SignalId, rows: dict[str, Aspect]) -> None:
        """A distant or repeater, with a train before it."""
        named = next(iter(rows.values())).next_signal
        main = self.site.layout.signals[name].announces or named
        steps = self.ground.before[name] or self.ground.beyond[name]
        for state in self._states(named):
            row = rows.get(state) or rows.get("proceed" if state != "stop" else state)
            row = row or rows.get("stop")
            if row is None:
                continue
            # A repeater says only whether its signal is clear.
            announced_kmh = _kmh(state if row.announces == "proceed" else row.announces)
            if _kmh(row.announces) and (main != named or state == "stop"):
                wrong, seen = self._shows(main, "stop"), "stop"
            elif announced_kmh > _kmh(state):
                wrong, seen = self.c.true, state
            else:
                continue
            words = f"signal {name} announces {row.announces} while {main} shows {seen}"
            wrong &= self._shows(named, state) & self.world.occupied(steps[0].cell)
            self.never("speed", words, steps[0].cell, self.c.later(wrong))


def _too_fast(way: Way, shows: str, limit_kmh: float) -> str:
    return (
        f"signal {way.route.start} shows {shows} for route {way.id}, "
        f"where the layout allows {limit_kmh:g} km/h"
    )
