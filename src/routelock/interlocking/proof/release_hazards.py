"""A route that is given back sooner than its rules allow."""

from collections.abc import Iterable

from routelock.interlocking.elements import Destination, Element
from routelock.interlocking.logic.circuit import Wire
from routelock.interlocking.proof.watch import Watch
from routelock.layout.ids import Kind, SectionId, SignalId
from routelock.plan.dependencies import Approach


class ReleaseWatch(Watch):
    """These rules guard against what the model leaves out, such as a train lost to sight."""

    def watch(self) -> None:
        in_section: dict[SectionId, list[Element]] = {}
        for element in self.site.elements:
            in_section.setdefault(element.section, []).append(element)
            self._destination_timer(element)
        for section, elements in in_section.items():
            self._passage(section, elements)
        for end in self.site.ending:
            self._swung_overlaps(end)
        approaches: dict[tuple[SignalId, Kind], list[Approach]] = {}
        for row in self.site.plan.approaches:
            approaches.setdefault((row.signal, row.kind), []).append(row)
        for name, kind in self.world.starts:
            if rows := approaches.get((name, kind)):
                self._withdrawal(name, kind, rows)

    def _withdrawal(self, name: SignalId, kind: Kind, rows: list[Approach]) -> None:
        """4.6.68-K, by the rulebook's delays. The check judges the sections of the rows."""
        c, w, delays = self.c, self.w, self.world.figures.withdrawal
        cell, at_stop = self.world.first_steps[name][0].cell, ~w.proceed(name)
        ways = (way for way in self.site.starting[name] if way.route.kind == kind)
        withdrawn = c.any(
            self.a.chosen_from(first)[name]
            & ~c.later(w.locked(first))
            & ~self.given("expire", "forced release", *first.destination)
            for first in dict.fromkeys(way.elements[0] for way in ways)
        )
        stopped = self.waited(("at stop", name, kind), getattr(delays, kind), at_stop, cell)
        unseen = self.waited(("out of sight", name), delays.sighted, at_stop, cell)
        near = c.any(self._occupied(row.sections) for row in rows)
        sighted = c.any(self._occupied(r.sighting) if r.sighting_detected else c.true for r in rows)
        early = c.all((withdrawn, self.state("shown", name), ~stopped, near | sighted & ~unseen))
        words = f"the route from {name} is withdrawn before a move that saw it clear can stop"
        self.never("early release", words, cell, early)

    def _occupied(self, sections: Iterable[SectionId]) -> Wire:
        known = (name for name in sections if name in self.site.plan.sections)
        return self.c.any(~self.c.sensor("clear", name) for name in known)

    def _swung_overlaps(self, end: Destination) -> None:
        """The point may fail to start, so the old overlap stays until the new one is detected."""
        c, w, names = self.c, self.w, self.site.overlaps[end]
        for old in names:
            hinges = {new: hinge for new in names if (hinge := w.hinge(end, old, new))}
            if hinges:
                arrived = c.any(w.selected(end, new) & self.sound(x) for new, x in hinges.items())
                held, locked = w.claims(end, old), w.destination(end)
                dropped = c.all((held, locked, c.later(locked & ~held), ~arrived))
                words = f"overlap {old} is given up before the point has swung"
                self.never("early release", words, self.site.ending[end][0].steps[-1].cell, dropped)

    def _destination_timer(self, last: Element) -> None:
        """The train is taken to have stopped when it runs out, so it must not start early."""
        if timer := self.c.timers.get(("destination", last.name)):
            words = f"the release of {last.section} is timed before the move has arrived in it"
            behind = self.c.any(map(self.w.locked, last.before))
            early = self.c.sensor("clear", last.section) | behind
            self.never("early release", words, last.steps[-1].cell, timer.running & early)

    def _passage(self, section: SectionId, elements: list[Element]) -> None:
        """A section is freed ahead of the rest only once it was occupied with the next."""
        c, w, cell = self.c, self.w, elements[0].steps[-1].cell
        if all(element.last for element in elements):
            return
        moved_on = c.latch("moved on", section)
        onward = c.any(w.locked(element) & self._next_occupied(element) for element in elements)
        moved_on.latches(onward & ~c.sensor("clear", section), ~c.any(map(w.locked, elements)))
        seen = self.state("passed", section).implies(moved_on)
        self.always(f"section {section} is passed only by a move", cell, seen)
        freed = c.any(
            w.locked(element) & ~c.later(w.locked(element)) & c.later(w.locked(after))
            for element in elements
            for after in element.after
        )
        words = f"section {section} is released though no move has passed through it"
        self.never("early release", words, cell, freed & ~moved_on)

    def _next_occupied(self, element: Element) -> Wire:
        if element.last:
            return self.c.true
        return self.c.any(~self.c.sensor("clear", after.section) for after in element.after)
