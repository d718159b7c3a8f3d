"""What each signal shows: the plan's aspect table, read with the next signal and the lamps."""

from dataclasses import dataclass
from functools import partial

from routelock.interlocking.elements import Way
from routelock.interlocking.running.core import Core
from routelock.interlocking.running.field import Field
from routelock.layout.ids import SignalId
from routelock.plan.dependencies import Aspect

_MOST_AHEAD = 12  # signals, as a ring has no last one


@dataclass(frozen=True)
class Shown:
    """`shows` is stop, dark, shunt, a call-on, max or km/h; a distant or repeater has none."""

    shows: str
    announces: str = ""
    lamps: str = ""

    @property
    def lets_train_pass(self) -> bool:
        return self.shows == "max" or self.shows[:1].isdigit()


_CALL_ONS = {
    "call-on": "red and flashing white",
    "automatic call-on": "red and flashing white",
    "secured call-on": "red and white",
}


class Aspects:
    def __init__(self, core: Core, field: Field) -> None:
        self.core, self.field, self.site = core, field, core.site
        self._rows: dict[tuple[str, ...], dict[str, Aspect]] = {}
        for row in core.site.plan.aspects:
            self._rows.setdefault(row.routes or ("", row.signal), {})[row.next_shows] = row
        self.chosen: dict[SignalId, Way] = {}
        for way in self.site.ways.values():
            core.machine.watch(core.wires.chosen(way), partial(self._choose, way))
        self._was_off = False
        core.at_rest.append(self._prove_lamps)

    def _choose(self, way: Way, on: bool) -> None:
        if on:
            self.chosen[way.route.start] = way
        elif self.chosen.get(way.route.start) is way:
            del self.chosen[way.route.start]

    def _failed(self, name: str, *lamps: str) -> bool:
        return not self.field.powered or self.field.has("signal", name, *lamps)

    def _prove_lamps(self) -> None:
        core = self.core
        faulty = [name for thing, name in self.field.faults if thing == "signal"]
        all_of_them = self._was_off or not self.field.powered
        for name in map(SignalId, self.site.layout.signals if all_of_them else faulty):
            way = self.chosen.get(name)
            if way and way.route.kind == "train":
                unlit = self._proceed(way, 0) is None
            else:
                unlit = self._failed(name, "white")
            no_red = self._failed(name, "red")
            dark = no_red and not core[core.wires.proceed(name, "train")]
            for sensor, value in (("no proceed lamp", unlit), ("no red", no_red), ("dark", dark)):
                if (sensor, name) in core.circuit.sensors and core.holds(sensor, name) != value:
                    core.report(value, sensor, name)
        self._was_off = not self.field.powered

    def of(self, name: SignalId, depth: int = 0) -> Shown:
        signal, core = self.site.layout.signals[name], self.core
        if signal.type in ("distant", "repeater"):
            return self._following(name)
        if core[core.wires.proceed(name, "shunt")]:
            return Shown("shunt", lamps="white")
        if core[core.wires.proceed(name, "train")] and (
            shown := self._proceed(self.chosen[name], depth)
        ):
            return shown
        for word, lamps in _CALL_ONS.items():
            if core.holds(word, name):
                return Shown(word, lamps=lamps)
        lamp = "blue" if signal.type == "shunting" else "red"
        if signal.type in ("virtual", "shunt_limit"):
            return Shown("stop")
        return Shown("dark") if self._failed(name, lamp) else Shown("stop", lamps=lamp)

    def _next_shows(self, name: str, depth: int) -> str:
        if name not in self.site.layout.signals or depth > _MOST_AHEAD:
            return "stop"
        shown = self.of(SignalId(name), depth + 1)
        return shown.shows if shown.lets_train_pass else "stop"

    def _following(self, name: SignalId) -> Shown:
        rows = self._rows.get(("", name), {})
        if not rows:
            return Shown("", "stop")
        state = self._next_shows(next(iter(rows.values())).next_signal, 0)
        row = rows.get(state) or rows.get("proceed" if state != "stop" else state) or rows["stop"]
        if self._failed(name, *_upper_lamps(row.announces)):
            row = rows["stop"]
        dark = row is rows["stop"] and self._failed(name, "upper yellow")
        return Shown("dark") if dark else Shown("", row.announces, row.lamps)

    def _proceed(self, way: Way, depth: int) -> Shown | None:
        """None if the lamps that it needs have failed."""
        signals, name = self.site.layout.signals, way.route.start
        ways = [way]
        visible = name in signals and signals[name].type != "virtual"
        while (
            visible
            and (end := SignalId(ways[-1].route.end)) in signals
            and signals[end].type == "virtual"
        ):
            # Authority that ends at a virtual signal leaves the visible one at stop.
            if not self.core[self.core.wires.proceed(end, "train")] or self.chosen[end] in ways:
                return Shown("stop", lamps="red")
            ways.append(self.chosen[end])
        state = self._next_shows(ways[-1].route.end, depth)
        rows = self._rows.get(tuple(each.id for each in ways), {})
        row = next((rows[key] for key in (state, "any", "unknown", "stop") if key in rows), None)
        if row:
            shown = Shown(row.shows, row.announces, row.lamps)
        else:
            speeds = [each.route.speed_kmh for each in ways if each.route.speed_kmh]
            shown = Shown(f"{min(speeds):g}" if speeds else "max", state)
        return self._with_lamps(name, shown) if visible else shown

    def _with_lamps(self, name: SignalId, shown: Shown) -> Shown | None:
        shows, announces = shown.shows, shown.announces
        if self._failed(name, *_upper_lamps(announces)):
            announces = "stop"
        rules = self.site.rulebook.aspects
        if rules and shows[:1].isdigit() and self._failed(name, "bar"):
            shows = f"{min(float(shows), *(step.speed for step in rules.steps)):g}"
        needed = ["upper yellow"] * (announces == "stop") + ["lower yellow"] * (shows != "max")
        if self._failed(name, *needed):
            return None
        if (shows, announces) == (shown.shows, shown.announces) or not (rules and shown.lamps):
            return Shown(shows, announces, shown.lamps)
        upper = (
            rules.announce_stop if announces != shown.announces else shown.lamps.split(" over ")[0]
        )
        lower = next((step.lamps for step in rules.steps if f"{step.speed:g}" == shows), None)
        return Shown(shows, announces, f"{upper} over {lower}" if lower else str(upper))


def _upper_lamps(announces: str) -> tuple[str, ...]:
    if announces in ("max", "proceed"):
        return ("green",)
    if not announces[:1].isdigit():
        return ()
    return "flasher", "green" if float(announces) >= 80 else "upper yellow"
