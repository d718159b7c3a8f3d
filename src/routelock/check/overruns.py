"""Where an overrun can get to, and whether each overlap provides for it."""

from collections.abc import Iterator
from dataclasses import dataclass

from routelock.base.findings import Finding
from routelock.base.units import metres
from routelock.check.ground import Footprint, Ground
from routelock.check.lengths import Lengths
from routelock.layout.ids import Lock, Port, SectionId, SignalId, Spot, Stretch, opposite
from routelock.layout.nodes import BESIDE
from routelock.layout.objects import Signal
from routelock.plan.model import Mode, Overlap, Route


@dataclass(frozen=True)
class Overrun:
    """One way past a signal."""

    footprint: Footprint
    facing: tuple[Lock, ...]
    trailing: tuple[Lock, ...]
    signals: tuple[SignalId, ...]  # those that it passes from the front
    returns: bool  # to a node that it has passed

    def open_under(self, overlap: Overlap | None) -> bool:
        return overlap is None or all(overlap.points.get(m, p) == p for m, p in self.facing)


class Overruns:
    def __init__(self, ground: Ground, lengths: Lengths) -> None:
        self.ground, self.layout, self.lengths = ground, ground.layout, lengths
        self._known: dict[tuple[SignalId, int], list[Overrun]] = {}

    def past(self, route: Route, mode: Mode) -> list[Overrun]:
        signal = self.layout.signals.get(SignalId(route.end))
        length_mm = self.lengths.required_mm(signal, route.kind, mode) if signal else 0
        return self._of_length(signal, length_mm) if signal and length_mm else []

    def _of_length(self, signal: Signal, length_mm: int) -> list[Overrun]:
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
                nodes = [self.layout.port_ahead(part).node for part in stretches[:-1]]
                footprint = self.ground.footprint(stretches, ports)
                returns = again or len(set(nodes)) < len(nodes)
                yield Overrun(footprint, facing, trailing, signals, returns)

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
            exposed = self._sections_exposed(overrun)
            if missing := [name for name in exposed if name not in overlap.vacant]:
                problems.append(f"it does not check {', '.join(missing)} vacant")
        if overlap.kind not in (None, route.kind):
            problems.append(f"it is for {overlap.kind} routes, but {route.id} uses it")
        if overlap.paths and overlap.length_mm > required_mm:
            problems.append(
                f"it gives {metres(overlap.length_mm)} m as required, but the rules give "
                f"{metres(required_mm)} m"
            )
        elif overlap.paths:
            problems += self._path_problems(overlap)
            problems += self._direction_problems(overlap)
        return (Finding("error", "check-overlap", f"overlap {overlap.id}", p) for p in problems)

    def sections_run_over(self, overrun: Overrun) -> list[SectionId]:
        ground, footprint = self.ground, overrun.footprint
        found = [name for stretch in footprint.stretches for name, _ in ground.sections(stretch)]
        found += [ground.section_at(leg) for leg in footprint.marks if leg.node in footprint.nodes]
        return list(dict.fromkeys(found))

    def sections_claimable(self, overrun: Overrun) -> list[SectionId]:
        """Those, and the section of each node whose clearance mark it passes."""
        fouled = map(self.ground.section_at, overrun.footprint.marks)
        return list(dict.fromkeys((*self.sections_run_over(overrun), *fouled)))

    def _sections_exposed(self, overrun: Overrun) -> list[SectionId]:
        """Wherever a standing vehicle would be hit."""
        found = self.sections_claimable(overrun)
        for leg in overrun.footprint.marks:
            for stretch in self.ground.zone[Port(leg.node, BESIDE[leg.name])]:
                found += [name for name, _ in self.ground.sections(stretch)]
        return list(dict.fromkeys(found))

    def _open_ways(self, overlap: Overlap) -> list[Overrun]:
        """As far as the overlap says that it reaches."""
        ways = self._of_length(self.layout.signals[overlap.signal], overlap.length_mm)
        return [way for way in ways if way.open_under(overlap)]

    def _path_problems(self, overlap: Overlap) -> Iterator[str]:
        """Round a loop, or past too many points, one printed path stands for several ways."""
        ways = self._open_ways(overlap)
        covered: list[Overrun] = []
        for path in overlap.paths:
            led = [way for way in ways if set(path.facing.items()) <= set(way.facing)]
            covered += led
            name = f"its path over {', '.join(path.sections) or 'no section'}"
            if not led:
                yield f"{name} is no way that an overrun can take"
            elif len(led) == 1 and not any(way.returns for way in ways):
                run_mm = sum(stretch.length_mm for stretch in led[0].footprint.stretches)
                if set(path.sections) != set(run := self.sections_run_over(led[0])):
                    yield f"{name} in fact runs over {', '.join(run) or 'no section'}"
                if path.length_mm != run_mm:
                    yield f"{name} is {metres(run_mm)} m long, not {metres(path.length_mm)} m"
                if dict(led[0].facing) != dict(path.facing):
                    yield f"{name} does not name the points that lead there"
        for way in ways:
            if way not in covered:
                yield f"it lists no path over {', '.join(self.sections_run_over(way))}"

    def _direction_problems(self, overlap: Overlap) -> Iterator[str]:
        """The operator chooses among the facing points that it locks, unless the layout has."""
        ways = self._open_ways(overlap)
        facing = {lock for way in ways for lock in way.facing} & set(overlap.points.items())
        for machine, position in sorted(set(overlap.direction.items()) - facing):
            yield f"its direction is {machine} {position}, which is no facing point that it locks"
        avoiding = self.layout.signals[overlap.signal].overlap.avoid
        if not avoiding and not any(way.returns for way in ways):
            for machine, _ in sorted(facing - set(overlap.direction.items())):
                yield f"it locks the facing point {machine}, which its direction does not name"
