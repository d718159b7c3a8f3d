"""Approach locking: is a withdrawn route held wherever a driver can have seen it (4.6.68-K)?"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from routelock.base.findings import Finding
from routelock.base.units import to_mm
from routelock.check.close_rows import CloseRows
from routelock.check.paths import Traced, length_mm
from routelock.check.reach import ANY_DISTANCE_MM, Reach
from routelock.check.rows import Table
from routelock.layout.ids import Kind, Port, SectionId, SignalId
from routelock.layout.objects import Signal
from routelock.plan.dependencies import Approach
from routelock.rulebook.model import Withdrawal


def _subject(row: Approach) -> str:
    return f"{row.kind} approach of {row.signal}" + (f" after {row.after}" if row.after else "")


_APPROACHES = Table[Approach]("check-approach", _subject)


@dataclass
class _Watched:
    """The track that one row must watch."""

    sections: list[SectionId] = field(default_factory=list)
    sighting: list[SectionId] = field(default_factory=list)
    detected: bool = True


class Approaches:
    """One row for each signal in rear of a start signal, and one for track that has none."""

    def __init__(self, reach: Reach, routes: Sequence[Traced]) -> None:
        self.reach = reach
        self.ground = reach.ground
        self.layout = reach.layout
        self.sighting = self.ground.rulebook.sighting
        self._starts = dict.fromkeys((route.start, route.kind) for route, _ in routes)
        self._leading_to: dict[str, dict[SignalId, list[Traced]]] = {}
        for route, path in routes:
            by_start = self._leading_to.setdefault(route.end, {})
            by_start.setdefault(route.start, []).append((route, path))
        self._distants: dict[SignalId, list[tuple[Signal, int]]] = {}
        for signal in self.layout.signals.values():
            if signal.type == "distant" and (main := reach.main_of(signal)):
                self._distants.setdefault(main[0].id, []).append((signal, main[1]))

    def faults(self) -> Iterator[Finding]:
        delays = self.ground.rulebook.withdrawal
        listed = self.ground.plan.approaches
        with_none_in_rear = {(row.signal, row.kind): row for row in listed if not row.after}
        rows = [
            self._sliver_as_in(with_none_in_rear.get((row.signal, row.kind), row), row)
            for row in (self._rows(delays) if delays else ())
        ]
        due = CloseRows(self.reach, self._leading_to, rows).widened()
        return _APPROACHES.compare(listed, due)

    def _rows(self, delays: Withdrawal) -> Iterator[Approach]:
        for name, kind in self._starts:
            signal, leading = self.layout.signals[name], self._leading_to.get(name, {})
            watched: dict[SignalId | None, _Watched] = {
                after: self._after(signal, kind, self.layout.signals[after]) for after in leading
            }
            if not leading or (kind == "train" and self._comes_on_no_route(signal)):
                watched[None] = self._with_none_in_rear(signal, kind)
            for after, track in watched.items():
                unseen = not after and kind == "train" and self._too_late_beyond_the_edge(signal)
                yield Approach(
                    name,
                    kind,
                    after,
                    tuple(dict.fromkeys(track.sections)),
                    tuple(s for s in dict.fromkeys(track.sighting) if s not in track.sections),
                    track.detected,
                    getattr(delays, kind),
                    max(delays.sighted, delays.train) if unseen else delays.sighted,
                )

    def _too_late_beyond_the_edge(self, signal: Signal) -> bool:
        """Whether a train that no section detects yet may be unable to stop."""
        reach = self.reach
        return (
            not self._distant_mm(signal, "train")
            and reach.comes_unsignalled_from_the_line(signal.spot)
            and reach.passes_the_edge(signal.spot.turned(), reach.stopping_mm(signal))
        )

    def _comes_on_no_route(self, signal: Signal) -> bool:
        kinds = {r.kind for routes in self._leading_to[signal.id].values() for r, _ in routes}
        return "train" not in kinds or self.reach.comes_unsignalled_from_the_line(signal.spot)

    def _distant_mm(self, signal: Signal, kind: Kind) -> int:
        distants = self._distants.get(signal.id, ()) if kind == "train" else ()
        return max((distance_mm for _, distance_mm in distants), default=0)

    def _first_seen_mm(self, signal: Signal, kind: Kind) -> int:
        """From how far before a signal a driver can see it, or its distant."""
        if kind == "shunt":
            return to_mm(self.sighting.shunting) if self.sighting else 0
        views = [(signal, 0), *self._distants.get(signal.id, ())]
        return max(distance_mm + self.reach.sight_mm(seen) for seen, distance_mm in views)

    def _run_over(self, routes: Sequence[Traced]) -> list[SectionId]:
        claimed = {(route.sections, route.fouls): None for route, _ in routes}
        return list(dict.fromkeys([s for own, fouls in claimed for s in own if s not in fouls]))

    def _after(self, signal: Signal, kind: Kind, after: Signal) -> _Watched:
        routes = self._leading_to[signal.id][after.id]
        between_mm = min(length_mm(path) for _, path in routes)
        watched = _Watched(self._run_over(routes), detected=self.sighting is not None)
        if (beyond_mm := self._distant_mm(signal, kind) - between_mm) > 0:
            watched.sections += self.reach.sections(after.spot.turned(), beyond_mm)
        seen_mm = self._first_seen_mm(signal, kind) - between_mm
        views = {after.id: max(self.reach.sight_mm(after), seen_mm)}
        # A virtual signal shows nothing, so a train's driver acts on the visible one before it.
        pending = [after] if kind == "train" else []
        while pending:
            unseen = pending.pop()
            earlier = self._leading_to.get(unseen.id, {}) if unseen.type == "virtual" else {}
            for name, leading in earlier.items():
                watched.sections += self._run_over(leading)
                if name not in views:
                    views[name] = self.reach.sight_mm(self.layout.signals[name])
                    pending.append(self.layout.signals[name])
        for name, view_mm in views.items():
            back = self.layout.signals[name].spot.turned()
            watched.sighting += self.reach.sections(back, view_mm)
            if self.reach.passes_the_edge(back, view_mm):
                watched.detected = False
        return watched

    def _with_none_in_rear(self, signal: Signal, kind: Kind) -> _Watched:
        reach, back = self.reach, signal.spot.turned()
        seen_mm = self._first_seen_mm(signal, kind)
        approach_mm = self._distant_mm(signal, kind)
        if approach_mm:
            in_sight = reach.sections(back, seen_mm)
            detected = self.sighting is not None and self._at_the_edge().isdisjoint(in_sight)
        else:
            detected = not reach.passes_the_edge(back, ANY_DISTANCE_MM)
            approach_mm = self._unannounced_mm(signal) if kind == "train" else 0
        berth = reach.berth(signal)
        sections = [*([berth] if berth else []), *reach.sections(back, approach_mm)]
        return _Watched(sections, reach.sections(back, seen_mm), detected)

    def _unannounced_mm(self, signal: Signal) -> int:
        """All the plain track, and from the open line at least the general braking distance."""
        *_, (near_mm, last) = self.layout.plain_ahead(signal.spot.turned())
        braking_m = 0.0
        if self.reach.comes_unsignalled_from_the_line(signal.spot):
            braking_m = self.ground.rulebook.braking_distance_m(self.reach.line_kmh(signal))
        return max(near_mm + last.length_mm, to_mm(braking_m))

    def _at_the_edge(self) -> set[SectionId]:
        """No detector bounds these on their far side."""
        ends = (node for node in self.layout.nodes.values() if node.type == "line")
        return {self.ground.section_at(Port(node.id, "")) for node in ends}

    def _sliver(self, signal: Signal) -> SectionId | None:
        """The section beyond a signal, where it begins at a detector a little before the signal."""
        reach, back = self.reach, signal.spot.turned()
        near_mm = self.ground.tolerance_mm(before=True) + 1
        near = reach.sections(back, near_mm)
        ends = (each.stretch for each in reach.track(back, near_mm) if each.far_mm >= near_mm)
        farther = {name for stretch in ends for name, _ in self.ground.sections(stretch)[-1:]}
        return near[0] if len(near) > 1 and near[0] not in farther else None

    def _sliver_as_in(self, listed: Approach, row: Approach) -> Approach:
        """A train in the sliver is in the section before it too, so a row may list it or not."""
        sliver = None if row.after else self._sliver(self.layout.signals[row.signal])
        if sliver is None:
            return row
        sections = [name for name in row.sections if name != sliver]
        sighting = [name for name in row.sighting if name != sliver]
        sections += [name for name in listed.sections if name == sliver]
        sighting += [name for name in listed.sighting if name == sliver]
        return replace(row, sections=tuple(sections), sighting=tuple(sighting))
