"""Approach locking: the track that decides how long a withdrawn route stays locked (4.6.68-K)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from routelock.base.findings import Finding
from routelock.base.units import to_mm
from routelock.design.aspects.ways import distants_of
from routelock.design.behind import (
    berth_of,
    leaves_layout,
    line_speed_kmh,
    open_to_the_line,
    sections_behind,
)
from routelock.design.dependencies.close_signals import CloseSignals
from routelock.design.station import Station
from routelock.design.stopping import SPEED_REACH_MM, braking_s, fall_before, stopping_m
from routelock.layout.ids import Kind, Port, SectionId, SignalId, Spot
from routelock.plan.dependencies import Approach
from routelock.plan.model import Route
from routelock.rulebook.model import Withdrawal

_ANY_DISTANCE_MM = 10**12


def sight_mm(station: Station, name: SignalId) -> int:
    """From how far the rulebook wants a signal to be seen."""
    rules, signal = station.rulebook.sighting, station.layout.signals[name]
    if rules is None:
        return 0
    if signal.type in ("distant", "repeater"):
        return to_mm(rules.distant)
    if signal.type in ("shunting", "shunt_limit"):
        return to_mm(rules.shunting)
    return to_mm(rules.main_m(line_speed_kmh(station, signal.spot, SPEED_REACH_MM)))


def approaches_of(station: Station, routes: Sequence[Route]) -> tuple[Approach, ...]:
    if (delays := station.rulebook.withdrawal) is None:
        return ()
    table = _ApproachTable(station, routes, delays)
    starts: dict[tuple[SignalId, Kind], None] = dict.fromkeys((r.start, r.kind) for r in routes)
    rows = [row for name, kind in starts for row in table.rows(name, kind)]
    return tuple(map(CloseSignals(station, routes, rows).widened, rows))


def short_timers(station: Station, approaches: Sequence[Approach]) -> Iterator[Finding]:
    """Withdrawal times in which the brakes do not stop an approaching move."""
    rulebook = station.rulebook
    for name, kind, delay_s in dict.fromkeys(
        (row.signal, row.kind, row.occupied_delay) for row in approaches
    ):
        spot = station.layout.signals[name].spot
        speed_kmh = line_speed_kmh(station, spot, SPEED_REACH_MM)
        if kind == "shunt":
            speed_kmh = min(speed_kmh, rulebook.routes.shunting_speed)
        needed_s = braking_s(station, speed_kmh, fall_before(station, spot))
        if delay_s < round(needed_s, 6):
            message = (
                f"a withdrawn route is freed after {delay_s:g} s, but braking from "
                f"{speed_kmh:g} km/h takes {needed_s:.1f} s. "
                f"Lengthen 'withdrawal.{kind}' in the rulebook"
            )
            yield Finding("warning", "short-timer", f"signal {name}", message)


@dataclass
class _RoutesInRear:
    """All the routes from one signal to the next."""

    shortest_mm: int
    sections: dict[SectionId, None] = field(default_factory=dict)
    for_trains: bool = False


class _ApproachTable:
    """Works out the rows: one for each signal in rear, and one for track that has none."""

    def __init__(self, station: Station, routes: Sequence[Route], delays: Withdrawal) -> None:
        self.station = station
        self.signals = station.layout.signals
        self.delays = delays
        self.in_rear: dict[str, dict[SignalId, _RoutesInRear]] = {}
        for route in routes:
            length_mm = route.length_mm or 0
            by_start = self.in_rear.setdefault(route.end, {})
            rear = by_start.setdefault(route.start, _RoutesInRear(length_mm))
            rear.shortest_mm = min(rear.shortest_mm, length_mm)
            rear.sections.update(dict.fromkeys(route.run_over))
            rear.for_trains |= route.kind == "train"
        ends = (node for node in station.layout.nodes.values() if node.type == "line")
        self.at_edge = {
            station.sections.ahead_of(station.layout, station.layout.leave(Port(node.id, "")))
            for node in ends
        }
        # How far before each main signal its farthest distant stands, and is first seen.
        self.distant_mm: dict[SignalId | None, int] = {}
        self.distant_seen_mm: dict[SignalId | None, int] = {}
        for distant in distants_of(station, "distant"):
            main = distant.main
            seen_mm = distant.distance_mm + sight_mm(station, distant.signal.id)
            self.distant_mm[main] = max(self.distant_mm.get(main, 0), distant.distance_mm)
            self.distant_seen_mm[main] = max(self.distant_seen_mm.get(main, 0), seen_mm)

    def rows(self, name: SignalId, kind: Kind) -> Iterator[Approach]:
        in_rear = self.in_rear.get(name, {})
        for after in in_rear:
            yield self._after_signal(name, kind, after)
        if kind == "shunt":
            covered = bool(in_rear)
        else:
            by_train = any(rear.for_trains for rear in in_rear.values())
            covered = by_train and not open_to_the_line(self.station, self.signals[name].spot)
        if not covered:
            yield self._with_no_signal_in_rear(name, kind)

    def _reach_mm(self, name: SignalId, kind: Kind) -> tuple[int, int]:
        """The distance to the signal's distant, and from how far one of the two is seen."""
        own_mm = sight_mm(self.station, name)
        if kind == "shunt":
            sighting = self.station.rulebook.sighting
            return 0, to_mm(sighting.shunting) if sighting else 0
        return self.distant_mm.get(name, 0), max(own_mm, self.distant_seen_mm.get(name, 0))

    def _after_signal(self, name: SignalId, kind: Kind, after: SignalId) -> Approach:
        station = self.station
        rear = self.in_rear[name][after]
        distant_mm, seen_mm = self._reach_mm(name, kind)
        sections = list(rear.sections)
        if distant_mm > rear.shortest_mm:
            spot = self.signals[after].spot
            sections += sections_behind(station, spot, distant_mm - rear.shortest_mm)
        # A virtual signal shows nothing, so the driver acts on the visible one before it.
        origins = [after]
        for origin in origins:
            if kind == "train" and self.signals[origin].type == "virtual":
                for earlier, routes in self.in_rear.get(origin, {}).items():
                    if earlier not in origins:
                        origins.append(earlier)
                    sections += routes.sections
        sighting: list[SectionId] = []
        detected = station.rulebook.sighting is not None
        for origin in origins:
            length_mm = sight_mm(station, origin)
            if origin == after:
                length_mm = max(length_mm, seen_mm - rear.shortest_mm)
            sighting += sections_behind(station, self.signals[origin].spot, length_mm)
            detected &= not leaves_layout(station, self.signals[origin].spot, length_mm)
        return self._row(name, kind, after, sections, sighting, detected)

    def _with_no_signal_in_rear(self, name: SignalId, kind: Kind) -> Approach:
        station = self.station
        spot = self.signals[name].spot
        distant_mm, seen_mm = self._reach_mm(name, kind)
        if distant_mm:
            length_mm = distant_mm
            detected = station.rulebook.sighting is not None
            # No detector bounds a section that runs to the layout's edge.
            detected &= self.at_edge.isdisjoint(sections_behind(station, spot, seen_mm))
        else:
            length_mm = self._unannounced_mm(name) if kind == "train" else 0
            detected = not leaves_layout(station, spot, _ANY_DISTANCE_MM)
        berth = berth_of(station, spot)
        sections = [berth] if berth else []
        sections += self._behind(name, length_mm)
        row = self._row(name, kind, None, sections, self._behind(name, seen_mm), detected)
        if kind == "train" and not distant_mm and self._ends_too_near(spot):
            return replace(row, sighted_delay=max(row.sighted_delay, row.occupied_delay))
        return row

    def _ends_too_near(self, spot: Spot) -> bool:
        """Whether a train that is still beyond the layout may be unable to stop."""
        station = self.station
        length_mm = to_mm(min(stopping_m(station, spot), _ANY_DISTANCE_MM / 1000))
        return open_to_the_line(station, spot) and leaves_layout(station, spot, length_mm)

    def _unannounced_mm(self, name: SignalId) -> int:
        """The approach of a signal whose distant, if it has one, is not in the layout.

        It is all the plain track, and from the open line at least the general braking distance.
        """
        station = self.station
        spot = self.signals[name].spot
        plain_mm = sum(part.length_mm for _, part in station.layout.plain_ahead(spot.turned()))
        if not open_to_the_line(station, spot):
            return plain_mm
        speed_kmh = line_speed_kmh(station, spot, SPEED_REACH_MM)
        return max(plain_mm, to_mm(station.rulebook.braking_distance_m(speed_kmh)))

    def _behind(self, name: SignalId, length_mm: int) -> tuple[SectionId, ...]:
        """Without the section beyond the signal, where that begins a little before it."""
        found = sections_behind(self.station, self.signals[name].spot, length_mm)
        return found[1:] if name in self.station.sliver_before else found

    def _row(
        self,
        name: SignalId,
        kind: Kind,
        after: SignalId | None,
        sections: Sequence[SectionId],
        sighting: Sequence[SectionId],
        detected: bool,
    ) -> Approach:
        return Approach(
            signal=name,
            kind=kind,
            after=after,
            sections=tuple(dict.fromkeys(sections)),
            sighting=tuple(s for s in dict.fromkeys(sighting) if s not in sections),
            sighting_detected=detected,
            occupied_delay=self.delays.train if kind == "train" else self.delays.shunt,
            sighted_delay=self.delays.sighted,
        )
