"""What an overlap leaves to its free facing points.

A plan may drop the claim on track that every route there turns an overrun away from. A vehicle
can outlast its route, so the point is held away for as long as that track is in use. A train from
beyond the layout has no route in the plan, and so nothing but this turns an overrun away from it.
"""

from collections.abc import Iterator

from routelock.interlocking.elements import Destination, Element, Way
from routelock.interlocking.equations.wires import Need, Wires, once
from routelock.interlocking.ground import Cell, Overrun
from routelock.interlocking.logic.circuit import Wire
from routelock.layout.ids import Lock, SignalId, opposite
from routelock.plan.model import Overlap

_Reach = tuple[Destination, int]  # and the overlap's length


class OverrunGuard:
    def __init__(self, w: Wires) -> None:
        self.w, self.c, self.made = w, w.c, dict[object, object]()
        self._overlaps: dict[_Reach, list[str]] = {}
        for end, overlaps in w.site.overlaps.items():
            for name, overlap in overlaps.items():
                self._overlaps.setdefault((end, overlap.length_mm), []).append(name)
        self._over: dict[Cell, list[tuple[_Reach, Overrun]]] = {}
        self._after: dict[Lock, list[tuple[_Reach, Overrun]]] = {}
        for reach in self._overlaps:
            for overrun in self._overruns(reach):
                self._over.setdefault(overrun.step.cell, []).append((reach, overrun))
                for lock in overrun.facing:
                    self._after.setdefault(lock, []).append((reach, overrun))
        self._from_line: dict[Cell, Element] = {
            step.cell: element
            for way in w.site.ways.values()
            if way.from_line
            for element in way.elements
            for step in element.steps
        }

    def _overruns(self, reach: _Reach) -> list[Overrun]:
        overlap = self.w.site.overlaps[reach[0]][self._overlaps[reach][0]]
        return self.w.site.ground.overruns(overlap.signal, overlap.length_mm)

    @once
    def _in_force(self, reach: _Reach) -> Wire:
        return self.c.any(self.w.kept(reach[0], name) for name in self._overlaps[reach])

    @once
    def _open(self, facing: tuple[Lock, ...]) -> Wire:
        return self.c.all(~self.w.lies(opposite(lock)) for lock in facing)

    @once
    def _rivals(self, reach: _Reach, overrun: Overrun) -> Wire:
        """Another overrun can get here, and not by carrying on from this one or the reverse."""
        end, found = reach[0], []
        for cell in overrun.step.cell.fouls:
            for other, theirs in self._over.get(cell, ()):
                if other[0][0] != end[0] and "train" in (end[1], other[0][1]):
                    onward = self._carries_on(overrun, other[0]) | self._carries_on(theirs, end)
                    found.append(self._in_force(other) & self._open(theirs.facing) & ~onward)
        return self.c.any(found)

    def _carries_on(self, overrun: Overrun, end: Destination) -> Wire:
        ways = (way for way in self.w.site.ending[end] if way.route.start in overrun.signals)
        return self.c.any(
            self.w.chosen(way) & ~self.c.latch("entered", way.route.start) for way in ways
        )

    def _incoming(self, overrun: Overrun) -> Wire:
        """A train from beyond the layout is due here."""
        cells = (cell for cell in overrun.step.cell.fouls if cell in self._from_line)
        return self.c.any(self.w.locked(self._from_line[cell]) for cell in cells)

    @once
    def _onward(self, signal: SignalId) -> dict[Cell, dict[Element, None]]:
        found: dict[Cell, dict[Element, None]] = {}
        ways = self.w.site.starting.get(signal, ())
        for element in dict.fromkeys(element for way in ways for element in way.elements):
            for step in element.steps:
                found.setdefault(step.cell, {})[element] = None
        return found

    @once
    def _under_way(self, element: Element) -> Wire:
        ways, c = element.ways, self.c
        waiting = (self.w.chosen(way) & ~c.latch("entered", way.route.start) for way in ways)
        return self.w.locked(element) & ~c.any(waiting)

    def _departed(self, reach: _Reach, overrun: Overrun) -> Wire:
        """The move ahead is due here. Its route carried on from the signal, and so was no rival."""
        onward, end = self._onward(overrun.signals[0]), reach[0]
        elements = (e for cell in overrun.step.cell.fouls for e in onward.get(cell, ()))
        return self.c.any(
            self._under_way(element)
            for element in elements
            if element.destination != end and "train" in (end[1], element.destination[1])
        )

    def keeps_off_line(self, end: Destination, overlap: Overlap) -> Iterator[Need]:
        for overrun in self._overruns((end, overlap.length_mm)):
            section = overrun.step.cell.section
            if section in overlap.sections or self._from_line.keys().isdisjoint(
                overrun.step.cell.fouls
            ):
                continue
            if not any(opposite(lock) in overlap.points.items() for lock in overrun.facing):
                free = tuple(lock for lock in overrun.facing if lock[0] not in overlap.points)
                meeting = self._open(free) & self._incoming(overrun)
                yield Need(~meeting, "an overrun could meet a train due in section {}", section)

    def lets_in(self, way: Way) -> Iterator[Need]:
        """The same, as the train from beyond the layout sees it."""
        cells = (c for step in way.steps for c in step.cell.fouls) if way.from_line else ()
        for reach, overrun in (each for cell in cells for each in self._over.get(cell, ())):
            meeting = self._in_force(reach) & self._open(overrun.facing)
            yield Need(~meeting, "an overrun of signal {} could meet the train", reach[0][0])

    def holds_away(self, lock: Lock) -> Wire:
        """Whether throwing a point this way would open an overrun's way to something."""
        dangers = []
        for reach, overrun in self._after.get(lock, ()):
            # Shunting moves run on sight, and stop short of what stands.
            cells = overrun.step.cell.fouls if reach[0][1] == "train" else ()
            busy = self.w.occupied(cell.section for cell in cells) | self._rivals(reach, overrun)
            busy |= self._incoming(overrun) | self._departed(reach, overrun)
            others = tuple(each for each in overrun.facing if each != lock)
            dangers.append(self.c.all((self._in_force(reach), self._open(others), busy)))
        return self.c.any(dangers)

    def ways_clear(self, end: Destination, overlap: Overlap) -> Iterator[Need]:
        """Each way that the overlap does not answer for is vacant, or turned away."""
        reach = end, overlap.length_mm
        for overrun in self._overruns(reach):
            free = tuple(lock for lock in overrun.facing if lock[0] not in overlap.points)
            if not free or any(opposite(lock) in overlap.points.items() for lock in overrun.facing):
                continue
            section = overrun.step.cell.section
            unchecked = [
                cell.section
                for cell in (overrun.step.cell.fouls if end[1] == "train" else ())
                if cell.section not in overlap.vacant
                and (cell.section != section or section not in overlap.sections)
            ]
            busy = self.w.occupied(unchecked)
            if section not in overlap.sections:
                busy |= self._rivals(reach, overrun) | self._departed(reach, overrun)
            yield Need(~(self._open(free) & busy), "an overrun could reach section {}", section)
