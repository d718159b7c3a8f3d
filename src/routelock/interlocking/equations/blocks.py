"""Line block: the direction of each stretch of open line, and a neighbour's consent."""

from collections.abc import Callable, Iterator

from routelock.interlocking.elements import Way
from routelock.interlocking.equations.wires import Need, Wires
from routelock.interlocking.logic.circuit import Wire
from routelock.interlocking.site import Line


def direction(w: Wires, line: Line, way: int) -> Wire:
    return w.c.latch("direction", line.id, str(way))


class Blocks:
    def __init__(self, w: Wires) -> None:
        self.w = w
        self._entered: dict[Way, list[tuple[Line, int]]] = {}
        for line in w.site.lines:
            for number, ways in enumerate(line.ways):
                for way in ways:
                    self._entered.setdefault(way, []).append((line, number))

    def can_set(self, way: Way) -> Iterator[Need]:
        for line, number in self._entered.get(way, ()):
            yield Need(
                ~direction(self.w, line, 1 - number), "line {} has the opposite direction", line.id
            )

    def can_clear(self, way: Way) -> Iterator[Need]:
        end = way.route.end
        if way.route.kind == "train" and end in self.w.site.settings.of("consent"):
            yield Need(self.w.c.latch("consent", end), "the neighbour at {} has not consented", end)

    def build(self, set_: Callable[[Way], Wire]) -> None:
        w, c = self.w, self.w.c
        for line in w.site.lines:
            locked = [c.any(w.destination(way.destination) for way in ways) for ways in line.ways]
            idle = [Need(~c.any(locked), "a route is locked on line {}", line.id)]
            # A train that reverses on the line needs the direction taken from behind it.
            forced = w.accepted(("free direction", line.id), idle.copy)
            for number, ways in enumerate(line.ways):
                held = direction(w, line, number)
                in_use = locked[number] | w.occupied(line.sections)
                held.follows(c.any(map(set_, ways)) | held & in_use & ~forced)
        for end in w.site.settings.of("consent"):
            elements = w.site.elements_to.get((end, "train"), ())
            used = c.any(w.locked(e) & ~w.clear(e.section) for e in elements if e.last)
            given = c.latch("consent", end)
            given.latches(c.command("consent received", end), used)
            c.latch("consent asked", end).latches(c.command("ask consent", end), given)
