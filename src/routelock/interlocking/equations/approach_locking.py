"""Approach locking (4.6.68-K): whether a driver may still be acting on a signal that has dropped.

The sections and delays are those of the plan's `approaches` rows. Where a signal has no row,
its approach counts as always occupied, with the longest delay.
"""

from collections.abc import Iterable

from routelock.interlocking.equations.wires import Wires, once
from routelock.interlocking.logic.circuit import Wire
from routelock.layout.ids import KINDS, Kind, SectionId, SignalId
from routelock.plan.dependencies import Approach


class ApproachLocking:
    """The `approaches` table as wires and delays."""

    def __init__(self, w: Wires) -> None:
        self.w = w
        self.c = w.c
        self.made: dict[object, object] = {}
        self._rows: dict[tuple[SignalId, Kind], list[Approach]] = {}
        for row in w.site.plan.approaches:
            self._rows.setdefault((row.signal, row.kind), []).append(row)
        self._longest_s = max(
            w.site.settings.seconds("train withdrawal"),
            w.site.settings.seconds("shunting withdrawal"),
            *(row.occupied_delay for row in w.site.plan.approaches),
        )

    def occupied_delay_s(self, name: SignalId, kind: Kind) -> float:
        rows = self._rows.get((name, kind), ())
        return max((row.occupied_delay for row in rows), default=self._longest_s)

    def sighted_delay_s(self, name: SignalId) -> float:
        rows = (row for kind in KINDS for row in self._rows.get((name, kind), ()))
        return max((row.sighted_delay for row in rows), default=self._longest_s)

    def _any_occupied(self, sections: Iterable[SectionId]) -> Wire:
        """Nothing proves a section clear that the plan does not have."""
        known = self.w.site.plan.sections
        return self.c.any(~self.w.clear(s) if s in known else self.c.true for s in sections)

    @once
    def occupied(self, name: SignalId) -> Wire:
        """Whether a move is in the approach of the route that starts at a signal."""
        w, c = self.w, self.c
        reasons = []
        for kind in KINDS:
            rows = self._rows.get((name, kind))
            if rows and all(row.sections for row in rows):
                there = self._any_occupied(s for row in rows for s in row.sections)
            else:
                there = c.true
            reasons.append(w.starts(name, kind) & there)
        return c.any(reasons)

    def sighted(self, name: SignalId) -> Wire:
        """Whether a driver who is not yet in the approach may have seen a clear aspect."""
        return self.c.any(
            self.w.starts(name, kind)
            & (self._any_occupied(row.sighting) if row.sighting_detected else self.c.true)
            for kind in KINDS
            for row in self._rows.get((name, kind), ())
        )

    def left_behind(self, name: SignalId, kind: Kind) -> Wire:
        """Whether part of a move that has passed a signal is still before it.

        Only the approach on this side of the last point counts, as other moves share the rest.
        A shunting move counts only in the section at the signal.
        """
        plain = [step.cell.section for step in self.w.site.ground.plain_behind(name)]
        if kind == "shunt":
            plain = plain[:1]
        if rows := self._rows.get((name, kind)):
            plain = [section for section in plain if any(section in row.sections for row in rows)]
        return self.w.occupied(plain)
