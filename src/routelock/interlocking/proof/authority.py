"""Where moves may still get to, as functions of the state. The invariants speak of these."""

from collections.abc import Callable, Iterable

from routelock.interlocking.elements import Destination, Element, Way
from routelock.interlocking.equations import flanks
from routelock.interlocking.equations.wires import once
from routelock.interlocking.ground import Overrun, Step
from routelock.interlocking.logic.circuit import Wire
from routelock.interlocking.proof.claims import Place, sections_of, steps_of
from routelock.interlocking.proof.spread import spread
from routelock.interlocking.proof.world import World
from routelock.interlocking.site import Line
from routelock.layout.ids import KINDS, Kind, SectionId, SignalId, opposite


class Authority:
    def __init__(self, world: World) -> None:
        self.world, self.w, self.c, self.made = world, world.w, world.c, dict[object, object]()
        self.elements: dict[tuple[Kind, Step], list[Element]] = {}
        for element in world.site.elements:
            for step in element.steps:
                self.elements.setdefault((element.destination[1], step), []).append(element)
        self.ahead_of = {kind: self._spread(kind) for kind in KINDS}

    def _spread(self, kind: Kind) -> dict[Step, Wire]:
        world, c, runs = self.world, self.c, self.world.runs[kind]

        def feeders(step: Step) -> list[Step]:
            return [
                s for s in step.back if s in runs and world.halts(kind, s).literal != c.true.literal
            ]

        def ahead(step: Step, of: Callable[[Step], Wire]) -> Wire:
            coming = c.any(
                (of(s) | world.head(kind, s)) & ~world.halts(kind, s) for s in feeders(step)
            )
            return coming & world.lying(step.facing) if step.facing else coming

        return spread(c, runs, feeders, ahead)

    def ahead(self, kind: Kind, step: Step) -> Wire:
        """A head is on its way here."""
        return self.ahead_of[kind].get(step, self.c.false)

    def under_way(self, kind: Kind, step: Step) -> Wire:
        return self.ahead(kind, step) | self.world.head(kind, step)

    @once
    def chosen_from(self, element: Element) -> dict[SignalId, Wire]:
        ways: dict[SignalId, list[Way]] = {}
        for way in element.ways:
            ways.setdefault(way.route.start, []).append(way)
        return {name: self.c.any(map(self.w.chosen, own)) for name, own in ways.items()}

    def noticed(self, name: SignalId) -> Wire:
        return self.c.latch("entered", name) & self.c.latch("shown", name)

    @once
    def _signalled(self, kind: Kind, step: Step) -> dict[SignalId, Wire]:
        chosen: dict[SignalId, list[Wire]] = {}
        for element in self.elements.get((kind, step), ()):
            for name, wire in self.chosen_from(element).items():
                chosen.setdefault(name, []).append(wire)
        return {
            name: self.world.permits(name, kind) & self.c.any(own) for name, own in chosen.items()
        }

    @once
    def due(self, kind: Kind, step: Step, but: tuple[SignalId, ...] = ()) -> Wire:
        """A head is on its way here, or a signal other than these would let one come."""
        signalled = (wire for name, wire in self._signalled(kind, step).items() if name not in but)
        return self.c.any((self.ahead(kind, step), *signalled))

    def claimed(self, kind: Kind, step: Step, but: tuple[SignalId, ...] = ()) -> Wire:
        return self.due(kind, step, but) | self.world.head(kind, step)

    @once
    def arriving(self, name: SignalId, kind: Kind, but: tuple[SignalId, ...] = ()) -> Wire:
        steps = self.world.ground.before[name]
        return self.c.any(self.claimed(kind, s, but) & self.world.halts(kind, s) for s in steps)

    @once
    def open(self, end: Destination, overrun: Overrun) -> Wire:
        """No point turns it away, or an overlap in force lets the points be thrown for it."""
        lying = self.world.lying
        led = (lying(lock) | ~lying(opposite(lock)) for lock in overrun.facing)
        against = set(map(opposite, overrun.facing))
        selected = self.c.any(
            self.w.selected(end, name) | self.w.left(end, name)
            for name, overlap in self.world.site.overlaps[end].items()
            if against.isdisjoint(overlap.points.items())
        )
        return self.world.so_far(end, overrun) & (self.c.all(led) | selected)

    @once
    def secured(self, element: Element) -> Wire:
        return self.w.locked(element) & flanks.standing(self.w, element.holds, self.world.lying)

    @once
    def place_of(self, end: Destination) -> Place:
        """A destination with all that an overrun of it can touch."""
        site, world = self.world.site, self.world
        lasts = (step for e in site.elements_to[end] if e.last for step in e.steps)
        reached = (each.step.cell for each in world.overruns.get(end, ()))
        sections = {cell.section for each in reached for cell in each.fouls}
        for overlap in site.overlaps[end].values():
            sections.update(overlap.sections)
        return Place(
            f"{end[1]} destination {end[0]}",
            sections_of(lasts) | sections,
            sections_of(steps_of(site.ending[end])),
        )

    def place_of_line(self, line: Line) -> Place:
        return Place(f"line {line.id}", frozenset(line.sections))

    def homes(self) -> dict[int, set[SectionId]]:
        """The gates that matter only near their own sections."""
        homes: dict[int, set[SectionId]] = {}
        logic = self.world.logic

        def settle(wire: Wire, sections: Iterable[SectionId], of_state: bool = False) -> None:
            for each in (wire, self.c.later(wire)) if of_state else (wire,):
                homes.setdefault(each.literal >> 1, set()).update(sections)

        for ahead in self.ahead_of.values():
            for step, wire in ahead.items():
                settle(wire, [step.cell.section], True)
        for element in logic.site.elements:
            sections = sections_of(element.steps)
            settle(logic.signals.guarded(element), sections)
            settle(self.world.moves_in(element), sections)
            for start in self.chosen_from(element):
                settle(logic.routes.free(element, start), sections)
        for way in logic.site.ways.values():
            sections = sections_of(way.steps) | self.place_of(way.destination).sections
            settle(logic.signals.fit(way), sections)
        return homes
