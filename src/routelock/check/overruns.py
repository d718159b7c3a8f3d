"""Where an overrun can get to, and whether each overlap provides for it."""

from collections.abc import Iterator
from dataclasses import dataclass

from routelock.base.findings import Finding
from routelock.base.units import metres
from routelock.check.ground import Footprint, Ground
from routelock.check.lengths import Lengths
from routelock.layout.ids import Lock, Port, SignalId, Spot, Stretch, opposite
from routelock.layout.objects import Signal
from routelock.plan.model import Mode, Overlap, Route


@dataclass(frozen=True)
class Overrun:
    """One way past a signal."""

    footprint: Footprint
    facing: tuple[Lock, ...]
    trailing: tuple[Lock, ...]
    signals: tuple[SignalId, ...]  # those that it passes from the front

    def open_under(self, overlap: Overlap | None) -> bool:
        return overlap is None or all(overlap.points.get(m, p) == p for m, p in self.facing)


class Overruns:
    def __init__(self, ground: Ground, lengths: Lengths) -> None:
        self.ground, self.layout, self.lengths = ground, ground.layout, lengths
        self._known: dict[tuple[SignalId, int], list[Overrun]] = {}

    def past(self, route: Route, mode: Mode) -> list[Overrun]:
        signal = self.layout.signals.get(SignalId(route.end))
        length_mm = self.lengths.required_mm(signal, route.kind, mode) if signal else 0
        if signal is None or not length_mm:
            return []
        if (signal.id, length_mm) not in self._known:
            self._known[signal.id, length_mm] = list(self._follow(signal, length_mm))
        return self._known[signal.id, length_mm]

    def _follow(self, signal: Signal, length_mm: int) -> Iterator[Overrun]:
        Partial = tuple[
            Spot, int, tuple[Stretch, ...], tuple[Port, ...], tuple[Lock, ...], tuple[Lock, ...]
        ]
        pending: list[Partial] = [(signal.spot, length_mm, (), (), (), ())]
        while pending:
            spot, left_mm, stretches, ports, facing, trailing = pending.pop()
            stretch = self.layout.clipped(spot, left_mm)
            again = stretch in stretches  # once round a loop is enough
            stretches += (stretch,)
            ways = self.layout.ways_on(spot) if stretch.length_mm < left_mm and not again else []
            for way, onward in ways:
                passed = Port(way.node, way.entry), Port(way.node, way.exit)
                pending.append(
                    (
                        onward,
                        left_mm - stretch.length_mm,
                        stretches,
                        ports + passed if self.layout.nodes[way.node].legs else ports,
                        (*facing, way.facing) if way.facing else facing,
                        (*trailing, *(lock for lock in way.locks if lock != way.facing)),
                    )
                )
            if not ways:
                signals = tuple(
                    other.id
                    for part in stretches
                    for other in self.layout.signals_on[part.track]
                    if other.spot.forward == part.forward
                    and part.holds(other.spot.at_mm)
                    and other.spot.at_mm != part.end.at_mm
                )
                yield Overrun(self.ground.footprint(stretches, ports), facing, trailing, signals)

    def route_faults(self, route: Route, mode: Mode) -> Iterator[Finding]:
        signal, overlaps = self.layout.signals.get(SignalId(route.end)), self.ground.plan.overlaps
        required_mm = self.lengths.required_mm(signal, route.kind, mode) if signal else 0
        problems = []
        if required_mm and not route.overlaps[mode]:
            problems.append(f"it has no {mode} overlap, but needs {metres(required_mm)} m")
        for name in route.overlaps[mode]:
            if overlaps[name].signal != route.end:
                problems.append(
                    f"its overlap {name} lies past {overlaps[name].signal}, not {route.end}"
                )
            for machine, position in overlaps[name].points.items():
                if (
                    route.points.get(machine) or route.flank.points.get(machine, position)
                ) != position:
                    problems.append(f"it and its overlap {name} lock {machine} against each other")
        return (Finding("error", "check-overlap", f"route {route.id}", p) for p in problems)

    def overlap_faults(self, overlap: Overlap, route: Route, mode: Mode) -> Iterator[Finding]:
        """`route` is any one that uses the overlap."""
        required_mm = self.lengths.required_mm(
            self.layout.signals[overlap.signal], route.kind, mode
        )
        locking, problems = self.ground.rulebook.overlaps.locks_points, []
        if overlap.length_mm < required_mm:
            problems.append(
                f"it is {metres(overlap.length_mm)} m long, but {metres(required_mm)} m are "
                "required"
            )
        if overlap.points and not locking:
            problems.append("it locks points, which this rulebook does not allow")
        for overrun in self.past(route, mode):
            if not overrun.open_under(overlap):
                continue
            for lock in overrun.trailing:
                if (
                    opposite(lock) in overlap.points.items()
                    and lock[0] not in dict(overrun.facing)
                    and opposite(lock) not in overrun.trailing
                ):
                    problems.append(
                        f"an overrun would run through {lock[0]}, which it locks "
                        f"{opposite(lock)[1]}"
                    )
            run = [name for s in overrun.footprint.stretches for name, _ in self.ground.sections(s)]
            needed = run[:1] if locking else run
            for name in overrun.signals:  # a train may be waiting there
                behind = self.ground.within(self.layout.signals[name].spot.turned(), 1)
                needed += [s for part in behind for s, _ in self.ground.sections(part) if s in run]
            if missing := [name for name in dict.fromkeys(needed) if name not in overlap.vacant]:
                problems.append(f"it does not check {', '.join(missing)} vacant")
        return (Finding("error", "check-overlap", f"overlap {overlap.id}", p) for p in problems)
