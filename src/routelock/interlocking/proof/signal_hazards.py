"""When a signal must be at stop, whatever routes are locked."""

from collections.abc import Iterable

from routelock.interlocking.elements import Destination, Element, Way
from routelock.interlocking.ground import Cell
from routelock.interlocking.logic.circuit import Wire
from routelock.interlocking.proof.watch import Watch
from routelock.layout.ids import Kind, MachineId, SignalId


class SignalWatch(Watch):
    """A signal drops when it is ordered to, and when a point that it relies on fails."""

    def watch(self) -> None:
        for name, kind in self.world.starts:
            self._orders(name, kind)
        for end, ways in self.site.ending.items():
            self._forced_release(end, ways)
            self._overlap_points(end, ways)
        self._route_points(self.site.elements)

    def _orders(self, name: SignalId, kind: Kind) -> None:
        c, cell = self.c, self.world.first_steps[name][0].cell
        shown = self.w.proceed(name, kind)
        ordered = self.given("withdraw", name) | self.given("stop", name)
        words = f"signal {name} stays clear though it is withdrawn or put to stop"
        self.never("release", words, cell, ordered & c.later(shown))
        words = f"signal {name} shows proceed while its route is being withdrawn"
        self.never("release", words, cell, c.later(self.state("withdrawing", name) & shown))
        if timer := c.timers.get(("at stop", name, kind)):
            words = f"the time for a move to stop at signal {name} runs while it shows proceed"
            self.never("release", words, cell, timer.running & shown)

    def _forced_release(self, end: Destination, ways: list[Way]) -> None:
        """4.6.70-K. The equations take a cycle to answer."""
        c, locked = self.c, self.w.destination(end)
        ordered = c.latch("release ordered", *end)
        ordered.latches(self.given("force", *end) & locked, ~c.later(locked))
        cell = ways[0].steps[-1].cell
        kept = ordered.implies(self.state("forcing", *end) & locked)
        self.always(f"the forced release at {end[0]} is remembered", cell, kept)
        cleared_to = self._cleared_to(ways)
        for start, cleared in cleared_to.items():
            words = f"signal {start} stays clear though its route to {end[0]} is released by force"
            self.never("release", words, cell, ordered & cleared)
        if timer := c.timers.get(("forced release", *end)):
            words = f"the forced release at {end[0]} is timed while a signal shows proceed to it"
            self.never("release", words, cell, timer.running & c.any(cleared_to.values()))

    def _cleared_to(self, ways: list[Way]) -> dict[SignalId, Wire]:
        found: dict[SignalId, list[Wire]] = {}
        for element in dict.fromkeys(way.elements[-1] for way in ways):
            for start, cleared in self.cleared_from(element).items():
                found.setdefault(start, []).append(cleared)
        return {start: self.c.any(wires) for start, wires in found.items()}

    def _route_points(self, elements: Iterable[Element]) -> None:
        """Those that the track itself needs, and those that the plan adds as guards."""
        relying: dict[tuple[str, MachineId], tuple[Cell, list[Wire]]] = {}
        for element in elements:
            run_over = [lock for step in element.steps for lock in step.locks]
            for lock in dict.fromkeys((*run_over, *element.holds.guards)):
                key, cell = (element.section, lock[0]), element.steps[-1].cell
                failed = self.cleared(element) & ~self.sound(lock)
                relying.setdefault(key, (cell, []))[1].append(failed)
        for (section, machine), (cell, failures) in relying.items():
            words = (
                f"a signal shows proceed over {section} while point {machine} is cranked, "
                "trailed or not detected in position"
            )
            self.never("point fault", words, cell, self.c.any(failures))

    def _overlap_points(self, end: Destination, ways: list[Way]) -> None:
        """A point over which an overlap is being swung is undetected, with both ways locked."""
        c, w = self.c, self.w
        cleared = c.any(self._cleared_to(ways).values())
        for name, overlap in self.site.overlaps[end].items():
            failures = []
            for lock in overlap.points.items():
                swung = self.world.logic.overlaps.swinging(end, name, lock)
                failures.append(~self.sound(lock) & (~swung | self.tampered_with(lock[0])))
            words = (
                f"a signal shows proceed while a point of overlap {name} is cranked, trailed or "
                "not detected in position"
            )
            failed = c.all((cleared, w.selected(end, name), c.any(failures)))
            self.never("point fault", words, ways[0].steps[-1].cell, failed)
