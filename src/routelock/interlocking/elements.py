"""Routes cut into elements, which lock together and release one by one.

An element is one section of the way to one destination, with all that is locked for its sake.
Routes that agree on an element share it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from routelock.interlocking.ground import Ground, Step
from routelock.layout.ids import Kind, Lock, Port, SectionId, SignalId, opposite
from routelock.plan.model import MODES, Flank, Locks, Protection, Route

Ask = tuple[Lock, str]  # a passable lock, and the search that takes over behind it
Destination = tuple[str, Kind]
_UNLIT = ("virtual", "shunt_limit")  # such a signal is held, but guards no flank


class UnfitPlanError(Exception):
    """The plan cannot be run on this layout at all."""


@dataclass(frozen=True)
class Holds:
    """What something keeps locked."""

    sections: tuple[SectionId, ...] = ()
    run_over: tuple[Lock, ...] = ()
    guards: tuple[Lock, ...] = ()
    asks: tuple[Ask, ...] = ()
    signals: tuple[SignalId, ...] = ()
    barred: tuple[SignalId, ...] = ()


@dataclass(eq=False)
class Element:
    name: str
    destination: Destination
    section: SectionId
    steps: tuple[Step, ...]
    holds: Holds
    last: bool
    ways: list["Way"] = field(default_factory=list, repr=False)
    before: dict["Element", None] = field(default_factory=dict, repr=False)
    after: dict["Element", None] = field(default_factory=dict, repr=False)


@dataclass(eq=False)
class Way:
    """A route, as it lies on the ground."""

    route: Route
    steps: list[Step]
    elements: list[Element]
    from_line: bool = False  # the neighbour's route up to the first signal; no plan holds it

    @property
    def id(self) -> str:
        return self.route.id

    @property
    def destination(self) -> Destination:
        return self.route.end, self.route.kind


class Elements:
    def __init__(self, ground: Ground) -> None:
        self.ground, self.plan = ground, ground.plan
        self._shared: dict[object, Element] = {}
        self._count: dict[str, int] = {}
        self.ways: dict[str, Way] = {}
        self.empty: list[str] = []  # routes with no length, such as from a signal at a buffer
        for route in self.plan.routes:
            if steps := self._trace(route):
                self.ways[route.id] = self._way(route, steps)
            else:
                self.empty.append(route.id)
        for route, steps in self._from_lines():
            self.ways[route.id] = self._way(route, steps)
            self.ways[route.id].from_line = True
        self.all = list(self._shared.values())

    def _trace(self, route: Route) -> list[Step]:
        ground, steps = self.ground, list[Step]()
        if route.start not in ground.beyond:
            raise UnfitPlanError(f"route {route.id} starts at {route.start}, which is no signal")
        # Only the tracks that follow a node with legs choose anything.
        ahead, choices = list(route.tracks[1:]), ground.beyond[route.start]
        while choices and len(steps) <= len(ground.steps):
            if choices[0].passage:
                first = next(
                    (n for n, t in enumerate(ahead) if t in map(_track_after, choices)), None
                )
                if first is None:
                    break
                choices = [step for step in choices if _track_after(step) == ahead[first]]
                del ahead[: first + 1]
            # A track that returns to its own node can be entered by either end.
            step = max(choices, key=lambda s: sum(route.points.get(m) == p for m, p in s.locks))
            steps.append(step)
            node = ground.layout.port_ahead(step.stretch).node if step.stretch else None
            if route.end in step.signals or (not step.onward and node == route.end):
                return steps
            choices = step.onward
        if steps:
            raise UnfitPlanError(f"the tracks of route {route.id} do not lead to {route.end}")
        return steps

    def _from_lines(self) -> Iterator[tuple[Route, list[Step]]]:
        """From each line end over plain track to the first signal, unless that is at the end."""
        ground = self.ground
        at_edge = {
            step for s, steps in ground.beyond.items() if not ground.before[s] for step in steps
        }
        for node in (node for node in ground.layout.nodes.values() if node.type == "line"):
            steps = [ground.leaving(Port(node.id, ""))]
            while not steps[-1].locks and not steps[-1].passage and steps[0] not in at_edge:
                if ends := [s for s in steps[-1].signals if ground.stops(s, "train")]:
                    yield self._from_line(node.id, ends[0], steps), steps
                    break
                if not steps[-1].onward:
                    break
                steps.append(steps[-1].onward[0])

    def _from_line(self, line: str, end: SignalId, steps: list[Step]) -> Route:
        name = f"{line}-{end}"
        while name in self.ways:
            name += "'"
        tracks = tuple(dict.fromkeys(step.stretch.track for step in steps if step.stretch))
        sections = tuple(dict.fromkeys(step.cell.section for step in steps))
        return Route(
            name,
            "train",
            SignalId(line),
            end,
            0,
            (),
            tracks,
            {},
            sections,
            Flank(),
            dict.fromkeys(MODES, ()),
        )

    def _way(self, route: Route, steps: list[Step]) -> Way:
        way, groups = Way(route, steps, []), self._groups(route, steps)
        asks = self._asks(route)
        firm = {**route.flank.points, **route.points}
        firm |= {m: p for m, p in route.flank.passable.items() if m not in asks and m not in firm}
        found = [self._needs(route, group, firm, asks) for _, group in groups]
        # What no unused leg accounts for stays locked to the end.
        rest = Holds(
            tuple(s for s in route.sections if s not in dict(groups)),
            tuple(x for x in route.points.items() if not any(x in h.run_over for h in found)),
            tuple(
                x
                for x in (*firm.items(), *route.flank.points.items())
                if x not in route.points.items() and not any(x in h.guards for h in found)
            ),
            tuple(x for each in asks.values() for x in each if not any(x in h.asks for h in found)),
            tuple(x for x in route.flank.signals if not any(x in h.signals for h in found)),
            tuple(x for x in route.flank.barred_ends if not any(x in h.barred for h in found)),
        )
        for count, ((section, group), holds) in enumerate(zip(groups, found, strict=True), 1):
            last = count == len(groups)
            claimed = (section,) if section in route.sections else ()
            holds = _joined(Holds(claimed), holds, *[rest] * last)
            key = way.destination, section, tuple(group), holds, last
            if key not in self._shared:
                name = f"{section} to {route.end}" + " shunt" * (route.kind == "shunt")
                self._count[name] = self._count.get(name, 0) + 1
                self._shared[key] = Element(f"{name} #{self._count[name]}", *key)
            element = self._shared[key]
            if way.elements:
                way.elements[-1].after[element] = element.before[way.elements[-1]] = None
            way.elements.append(element)
            element.ways.append(way)
        return way

    def _groups(self, route: Route, steps: list[Step]) -> list[tuple[SectionId, list[Step]]]:
        """Track in a section that the route does not claim goes with the next that it does."""
        groups, loose = list[tuple[SectionId, list[Step]]](), list[Step]()
        for section, same in groupby(steps, lambda step: step.cell.section):
            loose += same
            if section in route.sections:
                groups.append((section, loose))
                loose = []
        if groups:
            groups[-1][1].extend(loose)
        else:
            groups.append((steps[-1].cell.section, loose))
        return groups

    def _asks(self, route: Route) -> dict[str, list[Ask]]:
        """Half a slip has two ways behind it. With no search in the plan, a lock is firm."""
        searches, found = self.plan.flank_searches, dict[str, list[Ask]]()
        for name in (
            name for name in route.flank.searches if route.flank.passable and name in searches
        ):
            for guard in searches[name].protection.guards:
                wanted = route.flank.passable.get(guard.machine) == guard.position
                if wanted and guard.passed_on and guard.passed_on in searches:
                    found.setdefault(guard.machine, []).append(
                        ((guard.machine, guard.position), guard.passed_on)
                    )
        return found

    def _searches_from(self, route: Route, leg: Port) -> Iterator[Protection]:
        searches = self.plan.flank_searches
        for name in route.flank.searches:
            if name in searches and searches[name].port == str(leg):
                yield searches[name].protection

    def _needs(
        self, route: Route, steps: list[Step], firm: Locks, asks: dict[str, list[Ask]]
    ) -> Holds:
        """What the searches from the unused legs list, and the route's own locks on their way."""
        own = [(m, route.points[m]) for s in steps for m, _ in s.locks if m in route.points]
        guards, asked, signals = list[Lock](), list[Ask](), list[SignalId]()
        legs = [leg for step in steps for leg in step.unused_legs]
        for leg in legs:
            for found in self._searches_from(route, leg):
                guards += [(g.machine, g.position) for g in found.guards]
                signals += [held.signal for held in found.signals]
        asked += [ask for lock in guards for ask in asks.get(lock[0], ()) if ask[0] == lock]
        guards = [lock for lock in guards if firm.get(lock[0]) == lock[1]]
        signals = [name for name in signals if name in route.flank.signals]
        pending = [self.ground.arriving(leg) for leg in legs]
        seen = set(pending)
        for step in pending:
            held = [s for s in step.signals if s in route.flank.signals or s == route.start]
            signals += held
            if any(self.ground.layout.signals[s].type not in _UNLIT for s in held):
                continue
            if locks := [(m, firm[m]) for m, _ in step.locks if m in firm]:
                guards += locks
                turned = opposite(step.facing) if step.facing else None
                if step.cell.derailer or any(x[0] in route.points or x == turned for x in locks):
                    continue
            if step.facing and (ours := asks.get(step.facing[0])) and ours[0][0] != step.facing:
                asked += ours
                continue
            fresh = [back for back in step.back if back not in seen]
            seen.update(fresh)
            pending += fresh
        barred = (name for name in signals if name in route.flank.barred_ends)
        guards = [lock for lock in guards if lock not in own]
        return Holds((), tuple(own), tuple(guards), tuple(asked), tuple(signals), tuple(barred))


def _track_after(step: Step) -> str | None:
    """For a way through a node, the track that it leads to."""
    stretch = step.onward[0].stretch if step.passage else None
    return stretch.track if stretch else None


def _joined(*parts: Holds) -> Holds:
    columns = zip(*(vars(part).values() for part in parts), strict=True)
    return Holds(*(tuple(dict.fromkeys(x for each in column for x in each)) for column in columns))
