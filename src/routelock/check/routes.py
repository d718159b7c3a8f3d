"""Is each route a real path, with the right points and sections?"""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from routelock.base.findings import Finding
from routelock.check.ground import Footprint, Ground
from routelock.check.paths import Path, Piece, length_mm, lowest_kmh, piece_of
from routelock.check.rows import differs
from routelock.layout.ids import Lock, Port, SectionId, SignalId, Spot, Stretch, TrackId
from routelock.layout.nodes import BESIDE, Passage
from routelock.plan.model import Plan, Route


class NoPathError(Exception):
    pass


@dataclass(frozen=True)
class Trace:
    """Where a route really runs."""

    path: Path
    footprint: Footprint
    unused_legs: tuple[Port, ...]


@dataclass(frozen=True)
class _Step:
    """One track of a route, and the node after it."""

    piece: Piece
    onward: Spot | None
    ports: tuple[Port, ...]
    unused: tuple[Port, ...]
    locks: tuple[Lock, ...]
    sections: tuple[tuple[SectionId, int], ...]
    problems: tuple[str, ...]


class Tracer:
    def __init__(self, ground: Ground) -> None:
        self.ground, self.layout = ground, ground.layout
        self._steps: dict[object, list[_Step]] = {}

    def trace(self, route: Route) -> tuple[Trace | None, list[Finding]]:
        try:
            steps = self._walk(route)
        except NoPathError as error:
            return None, [Finding("error", "check-path", f"route {route.id}", str(error))]
        problems = [problem for step in steps for problem in step.problems]
        problems += self._locks(route, [lock for step in steps for lock in step.locks])
        problems += self._sections(route, [share for step in steps for share in step.sections])
        ports = [port for step in steps for port in step.ports]
        path = tuple([step.piece for step in steps])
        problems += self._particulars(route, path)
        footprint = self.ground.footprint([piece.stretch for piece in path], ports)
        trace = Trace(path, footprint, tuple([leg for step in steps for leg in step.unused]))
        return trace, [Finding("error", "check-path", f"route {route.id}", p) for p in problems]

    def _walk(self, route: Route) -> list[_Step]:
        start = self.layout.signals.get(route.start)
        if start is None:
            raise NoPathError(f"it starts at {route.start}, which is no signal of the layout")
        if route.tracks[:1] != (start.spot.track,):
            raise NoPathError(
                f"its tracks do not begin with {start.spot.track}, where {start.id} is"
            )
        if not self.ground.starts(start, route.kind):
            raise NoPathError(f"signal {start.id} starts no {route.kind} routes")
        steps: list[_Step] = []
        spot = start.spot
        for following in (*route.tracks[1:], None):
            key = spot, not steps, following or route.end, following is None, route.kind
            if key not in self._steps:
                self._steps[key] = list(self._new_steps(route, spot, not steps, following))
            fitting = self._steps[key]
            # A track that returns to its own node can be entered by either end.
            step = fitting[0]
            if len(fitting) > 1:
                step = max(fitting, key=lambda s: sum(route.points.get(m) == p for m, p in s.locks))
            steps.append(step)
            spot = step.onward or spot
        return steps

    def _new_steps(
        self, route: Route, spot: Spot, first: bool, following: TrackId | None
    ) -> Iterator[_Step]:
        stretch = self.layout.ahead(spot)
        if following is None:
            yield self._step(route, self._last(route, stretch, first), first, None, None)
            return
        ways = [way for way in self.layout.ways_on(spot) if way[1].track == following]
        if not ways:
            raise NoPathError(f"no way leads from track {spot.track} on to track {following}")
        for passage, onward in ways:
            yield self._step(route, stretch, first, passage, onward)

    def _last(self, route: Route, stretch: Stretch, first: bool) -> Stretch:
        end, node = (
            self.layout.signals.get(SignalId(route.end)),
            self.layout.port_ahead(stretch).node,
        )
        if end is None and node == route.end and not self.layout.nodes[node].passages:
            return stretch
        if (
            end is None
            or (end.spot.track, end.spot.forward) != (stretch.track, stretch.forward)
            or stretch.offset_mm(end.spot.at_mm) < first
        ):
            raise NoPathError(
                f"its last track, {stretch.track}, does not lead to the face of {route.end}"
            )
        if not self.ground.governs(end, route.kind):
            raise NoPathError(f"signal {end.id} stops no {route.kind} moves")
        return Stretch.between(stretch.start, end.spot.at_mm)

    def _step(
        self,
        route: Route,
        stretch: Stretch,
        first: bool,
        passage: Passage | None,
        onward: Spot | None,
    ) -> _Step:
        layout, problems = self.layout, []
        at_signal = passage is None and route.end in layout.signals
        for signal in layout.signals_on[stretch.track]:
            passed = first <= stretch.offset_mm(signal.spot.at_mm) <= stretch.length_mm - at_signal
            if (
                passed
                and signal.spot.forward == stretch.forward
                and self.ground.governs(signal, route.kind)
                and route.kind not in signal.passed_by
            ):
                problems.append(f"it runs past signal {signal.id}")
        if route.kind == "train" and layout.tracks[stretch.track].shunting_only:
            problems.append(f"it takes a train over the shunting-only track {stretch.track}")
        locks: list[Lock] = [
            (derailer.id, "off")
            for derailer in layout.derailers_on[stretch.track]
            if 0 <= stretch.offset_mm(derailer.at_mm) <= stretch.length_mm - at_signal
        ]
        sections, ports = list(self.ground.sections(stretch)), []
        if passage and layout.nodes[passage.node].legs:
            ports = [Port(passage.node, passage.entry), Port(passage.node, passage.exit)]
            sections.append((self.ground.section_at(ports[0]), _A_NODE_MM))
            locks += passage.locks
        unused = tuple(Port(port.node, BESIDE[port.name]) for port in ports if port.name in BESIDE)
        piece = piece_of(self.ground, stretch, passage)
        return _Step(
            piece, onward, tuple(ports), unused, tuple(locks), tuple(sections), tuple(problems)
        )

    def _particulars(self, route: Route, path: Path) -> Iterator[str]:
        """Its speed, length and area. A plan made by hand may leave them out."""
        speed_kmh = lowest_kmh(path)
        if route.kind == "shunt":
            speed_kmh = min(speed_kmh, self.ground.rulebook.routes.shunting_speed)
        area = self.layout.area_of(self.layout.signals[route.start])
        for field, due in (
            ("speed_kmh", speed_kmh),
            ("length_mm", length_mm(path)),
            ("area", area),
        ):
            listed = getattr(route, field)
            if listed != due and (listed is not None or self.ground.claims_all):
                yield differs(field, listed, due)

    def _locks(self, route: Route, needed: list[Lock]) -> Iterator[str]:
        for machine, position in needed:
            if route.points.get(machine) != position:
                has = (
                    f"locks it {route.points[machine]}"
                    if machine in route.points
                    else "does not lock it"
                )
                yield f"it needs {machine} {position}, but {has}"
        if len(route.points) != len(needed):
            for machine in sorted(route.points.keys() - dict(needed).keys()):
                yield f"it lists {machine} among its points, but does not run over it"
        for guards in (route.flank.points, route.flank.passable):
            for machine in sorted(guards.keys() & route.points.keys()):
                if guards[machine] != route.points[machine]:
                    yield (
                        f"it wants {machine} both {route.points[machine]} and, as a guard, "
                        f"{guards[machine]}"
                    )

    def _sections(self, route: Route, shares: list[tuple[SectionId, int]]) -> Iterator[str]:
        run: list[tuple[SectionId, int]] = []
        for share in shares:
            if run and run[-1][0] == share[0]:
                run[-1] = share[0], run[-1][1] + share[1]
            else:
                run.append(share)
        # A signal's detector may lie a little off it, which leaves a sliver in the next section.
        slivers = set()
        if len(run) > 1 and run[0][1] <= self.ground.tolerance_mm(before=False):
            slivers.add(0)
        ends_at_signal = route.end in self.layout.signals
        if len(run) > 1 and ends_at_signal and run[-1][1] <= self.ground.tolerance_mm(before=True):
            slivers.add(len(run) - 1)
        claimed, optional = set(route.sections), {run[at][0] for at in slivers}
        needed = list(
            dict.fromkeys([name for at, (name, _) in enumerate(run) if at not in slivers])
        )
        if not needed and run and claimed.isdisjoint(optional):
            needed = [run[-1][0]]
        ordered = [name for name in needed if name not in optional]
        if not claimed.issuperset(needed):
            yield (
                f"it runs over {', '.join(n for n in needed if n not in claimed)}, but does not "
                "claim it"
            )
        elif list(filter(set(ordered).__contains__, dict.fromkeys(route.sections))) != ordered:
            yield f"its sections are not in running order, which is {', '.join(needed)}"
        if run_over := [name for name in route.fouls if name in ordered]:
            yield f"it runs over {', '.join(run_over)}, but lists it as only fouled"
        if unclaimed := [name for name in route.fouls if name not in claimed]:
            yield f"it lists {', '.join(unclaimed)} as fouled, but does not claim it"
        if self.ground.claims_all and (aside := claimed.difference(route.fouls, needed, optional)):
            yield f"it does not run over {', '.join(sorted(aside))}, but 'fouls' does not say so"


_A_NODE_MM = 10**12  # a section that holds a node on the way is never a sliver


def name_faults(ground: Ground, plan: Plan) -> Iterator[Finding]:
    """Every name in the plan must mean something, and each row have its own."""
    layout = ground.layout
    positions = {
        (m, p) for n in layout.nodes.values() for m in n.machines for p in ("left", "right")
    }
    positions |= {(machine, p) for machine in layout.derailers for p in ("on", "off")}
    sections, signals, overlaps = set(plan.sections), set(layout.signals), set(plan.overlaps)

    def unknown(subject: str, what: str, names: Iterable[str]) -> Iterator[Finding]:
        for name in sorted(names):
            yield Finding(
                "error", "check-names", subject, f"it names {what} {name}, which does not exist"
            )

    def settings(locks: set[Lock]) -> set[str]:
        return {f"{machine} {position}" for machine, position in locks - positions}

    for name, count in Counter(route.id for route in plan.routes).items():
        if count > 1:
            yield Finding("error", "check-names", f"route {name}", f"{count} routes have this id")
    for route in plan.routes:
        subject, flank = f"route {route.id}", route.flank
        yield from unknown(subject, "section", {*route.sections, *flank.sections} - sections)
        yield from unknown(subject, "signal", {*flank.signals, *flank.barred_ends} - signals)
        yield from unknown(
            subject, "overlap", {*route.overlaps["short"], *route.overlaps["long"]} - overlaps
        )
        yield from unknown(subject, "via button", set(route.via) - plan.via_buttons.keys())
        yield from unknown(
            subject, "the lock", settings({*route.firm_locks, *flank.passable.items()})
        )
    for name, overlap in plan.overlaps.items():
        yield from unknown(
            f"overlap {name}", "section", {*overlap.sections, *overlap.vacant} - sections
        )
        yield from unknown(f"overlap {name}", "signal", {overlap.signal} - signals)
        yield from unknown(f"overlap {name}", "the lock", settings(set(overlap.points.items())))
