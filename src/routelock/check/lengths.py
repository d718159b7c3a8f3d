"""The overlap lengths that the rulebook requires, worked out afresh."""

from functools import cached_property

from routelock.base.units import to_mm
from routelock.check.ground import Ground
from routelock.layout.ids import KINDS, Kind, SignalId
from routelock.layout.objects import Signal
from routelock.plan.model import Mode


class Lengths:
    def __init__(self, ground: Ground) -> None:
        self.ground, self.layout, self.rules = ground, ground.layout, ground.rulebook.overlaps
        self._shunted_to = {route.end for route in ground.plan.routes if route.kind == "shunt"}
        self._known: dict[tuple[SignalId, str], int] = {}

    def required_mm(self, signal: Signal, kind: Kind, mode: Mode) -> int:
        table = (
            "shunt"
            if kind == "shunt"
            else "long"
            if mode == "long" and self.rules.long
            else "short"
        )
        if (signal.id, table) not in self._known:
            given = signal.overlap.length_mm.get(table)
            self._known[signal.id, table] = (
                self._from_table(signal, table) if given is None else given
            )
        return self._known[signal.id, table]

    def short_mm(self, signal: Signal) -> int:
        """The longest overrun past a signal in the short mode."""
        if not self.ground.governs(signal, "train"):
            return self.required_mm(signal, "shunt", "short")
        shunting_mm = (
            self.required_mm(signal, "shunt", "short") if signal.id in self._shunted_to else 0
        )
        return max(shunting_mm, self.required_mm(signal, "train", "short"))

    @cached_property
    def longest_short_mm(self) -> int:
        """Of the signals that stop a move. Farther from a mark than this, none is barred."""
        signals = self.layout.signals.values()
        stopping = (s for s in signals if any(self.ground.governs(s, kind) for kind in KINDS))
        return max(map(self.short_mm, stopping), default=0)

    def _from_table(self, signal: Signal, table: str) -> int:
        rows, rulebook, back = (
            getattr(self.rules, table),
            self.ground.rulebook,
            signal.spot.turned(),
        )
        longest_m = max(row.length for row in rows)
        approach_m = self.rules.shunt_approach
        if table != "shunt":
            farthest = self.ground.within(back, to_mm(rulebook.braking_distance_m(1e9)))
            tracks = {signal.spot.track, *(stretch.track for stretch in farthest)}
            fastest_kmh = max(self.layout.tracks[track].speed_kmh or 0 for track in tracks)
            approach_m = rulebook.braking_distance_m(fastest_kmh)
        run = [
            s._replace(forward=not s.forward) for s in self.ground.within(back, to_mm(approach_m))
        ]
        if self.rules.gradient_beyond_signal:
            run += self.ground.within(signal.spot, to_mm(longest_m))
        fall = -self.ground.gradients.lowest(run)
        for row in rows:
            too_steep = row.fall_up_to is not None and fall > row.fall_up_to
            too_short = row.usable_at_least and self._usable_mm(signal) < to_mm(row.usable_at_least)
            if not (
                too_steep or too_short or (row.unless_demanded and signal.overlap.shunt_demanded)
            ):
                return to_mm(row.length)
        return to_mm(longest_m)

    def _usable_mm(self, signal: Signal) -> int:
        if signal.overlap.usable_mm is not None:
            return signal.overlap.usable_mm
        plain = list(self.layout.plain_ahead(signal.spot.turned()))
        end = self.layout.port_ahead(plain[-1][1])
        usable_mm = sum(stretch.length_mm for _, stretch in plain)
        usable_mm -= self.layout.nodes[end.node].clearance_mm.get(end.name, 0)
        for distance_mm, stretch in plain:
            for other in self.layout.signals_on[stretch.track]:
                stops = self.ground.governs(other, "train") or self.ground.governs(other, "shunt")
                if (
                    stops
                    and other.spot.forward == stretch.forward
                    and stretch.holds(other.spot.at_mm)
                ):
                    usable_mm = min(usable_mm, distance_mm + stretch.offset_mm(other.spot.at_mm))
        return usable_mm
