"""Overlaps: choosing one, proving it, and swinging it to another direction."""

from collections.abc import Iterator
from functools import partial
from itertools import dropwhile

from routelock.interlocking.elements import Destination
from routelock.interlocking.equations.wires import Need, Wires, once
from routelock.interlocking.logic.circuit import Wire
from routelock.layout.ids import KINDS, Lock, SectionId, SignalId, opposite


class Overlaps:
    def __init__(self, w: Wires) -> None:
        self.w, self.c, self.made = w, w.c, dict[object, object]()
        for end in w.site.overlaps:
            self._build(end)

    @once
    def onward(self, signal: SignalId, section: SectionId) -> Wire:
        """A route that carries on from the signal claims the section."""
        ways = self.w.site.starting.get(signal, ())
        return self.c.any(self.w.chosen(way) for way in ways if section in way.route.sections)

    @once
    def onward_to(self, signal: SignalId, end: Destination) -> Wire:
        ways = self.w.site.starting.get(signal, ())
        return self.c.any(self.w.chosen(way) for way in ways if way.destination == end)

    @once
    def in_an_overlap(self, section: SectionId, start: SignalId) -> Wire:
        """That counts against a route from this signal."""
        holders = self.w.overlaps_on.get(section, ())
        return self.c.any(self.w.claims(end, name) for end, name in holders if end[0] != start)

    def can_take(
        self, end: Destination, name: str, start: SignalId | None, but: Lock | None = None
    ) -> Iterator[Need]:
        """`start` is that of the route; None if it is set already."""
        w, overlap = self.w, self.w.site.overlaps[end][name]
        for section in overlap.sections:
            free = ~w.held("sections", section) | self.onward(overlap.signal, section)
            if start is None:
                own = (e for e in w.site.elements_to[end] if section in e.holds.sections)
                free |= self.c.any(map(w.locked, own))
            yield Need(free, "section {} of the overlap is locked by a route", section)
            for other, theirs in w.overlaps_on[section]:
                if other != end and other[0] != start:
                    free = ~w.claims(other, theirs) | self.onward_to(overlap.signal, other)
                    if start is None:
                        free |= self.onward_to(SignalId(other[0]), end)
                    yield Need(free, "section {} of the overlap is in another overlap", section)
        for lock in overlap.points.items():
            away = opposite(lock)
            others = (
                w.held("run_over", away) | w.held("guards", away) if lock == but else w.firm(away)
            )
            yield Need(~others, "point {} of the overlap is locked the other way", lock[0])
        for other, overlaps in w.site.overlaps.items() if but else ():
            for theirs in (
                n
                for n, o in overlaps.items()
                if but and other != end and opposite(but) in o.points.items()
            ):
                yield Need(~w.claims(other, theirs), "overlap {} locks the point", theirs)

    @once
    def free(self, end: Destination, name: str, start: SignalId) -> Wire:
        return self.w.met(self.can_take(end, name, start))

    def swinging(self, end: Destination, name: str, lock: Lock) -> Wire:
        """This point is on its way over, with both directions locked."""
        w = self.w
        return self.c.any(
            w.left(end, old) for old in w.site.overlaps[end] if w.hinge(end, old, name) == lock
        )

    def set_up(self, end: Destination, name: str) -> Iterator[Need]:
        for lock in self.w.site.overlaps[end][name].points.items():
            there = self.w.lies(lock) | self.swinging(end, name, lock) & self.w.intact(lock[0])
            yield Need(there, f"point {{}} of the overlap does not lie {lock[1]}", lock[0])

    def vacant(self, end: Destination, name: str) -> Iterator[Need]:
        overlap = self.w.site.overlaps[end][name]
        for section in overlap.vacant:
            yield Need(self.w.clear(section), "section {} of the overlap is occupied", section)
        yield from self._not_rejoined(end, name)

    def _not_rejoined(self, end: Destination, name: str) -> Iterator[Need]:
        """A route that carries on is no rival, until its train is out of the overlap's sight."""
        w, signal = self.w, self.w.site.overlaps[end][name].signal
        sections, overlaps = self._rejoining(end, name)
        if not (sections or overlaps):
            return
        gone = self.c.latch("entered", signal)
        for section in sections:
            unused = ~w.held("sections", section) | self.onward(signal, section) & ~gone
            yield Need(unused, "the train ahead has yet to pass section {} of the overlap", section)
        for other, theirs in overlaps:
            unused = ~w.claims(other, theirs) | self.onward_to(signal, other) & ~gone
            yield Need(unused, "overlap {} of the train ahead meets the overlap", theirs)

    @once
    def _rejoining(
        self, end: Destination, name: str
    ) -> tuple[list[SectionId], list[tuple[Destination, str]]]:
        """Where routes from the signal, or their overlaps, come back in from unchecked track."""
        site = self.w.site
        overlap = site.overlaps[end][name]
        checked, later, ends = set(overlap.vacant), set[SectionId](), set[Destination]()
        for way in site.starting.get(overlap.signal, ()):
            if beyond := list(dropwhile(checked.__contains__, way.route.sections)):
                later.update(beyond)
                ends.add(way.destination)
        # Round a ring, the track ahead is the route's own, or the overlap at its start.
        later.difference_update(*(e.holds.sections for e in site.elements_to[end]))
        ends -= {end, *((way.route.start, kind) for way in site.ending[end] for kind in KINDS)}
        inside = [section for section in overlap.sections if section in checked]
        met = (own for section in inside for own in self.w.overlaps_on[section] if own[0] in ends)
        return [section for section in inside if section in later], list(dict.fromkeys(met))

    def proved(self, end: Destination, vacancy: bool = True) -> Iterator[Need]:
        for name in self.w.site.overlaps[end]:
            unused = ~self.w.selected(end, name)
            for need in self.set_up(end, name):
                yield need._replace(wire=need.wire | unused)
            for need in self.vacant(end, name) if vacancy else ():
                yield need._replace(wire=need.wire | unused & ~self.w.left(end, name))

    def _can_swing(self, end: Destination, old: str, new: str, hinge: Lock) -> Iterator[Need]:
        w = self.w
        settled = ~self.c.any(w.left(end, name) for name in w.site.overlaps[end])
        yield Need(
            w.kept(end, old) & settled & w.met(self.set_up(end, old)),
            "overlap {} is not locked and proved",
            old,
        )
        barring = (way for way in w.site.ending[end] if new not in way.route.overlap_ids)
        yield Need(~self.c.any(map(w.chosen, barring)), "the route does not offer overlap {}", new)
        yield from self.can_take(end, new, None, hinge)
        yield from w.in_position(
            lock for lock in w.site.overlaps[end][new].points.items() if lock != hinge
        )
        yield from self.vacant(end, new)

    def _build(self, end: Destination) -> None:
        w, c, names = self.w, self.c, self.w.site.overlaps[end]
        idle = [Need(~w.destination(end), "a route ends at signal {}", end[0])]
        picked = {name: [w.accepted(("select", *end, name), lambda: idle)] for name in names}
        for old in names:
            swings = []
            for new in names:
                if hinge := w.hinge(end, old, new):
                    needs = partial(self._can_swing, end, old, new, hinge)
                    swings.append(w.accepted(("swing", *end, old, new), needs))
                    picked[new].append(swings[-1])
            if swings:
                hinges = ((new, w.hinge(end, old, new)) for new in names)
                arrived = c.any(w.selected(end, new) & w.lies(lock) for new, lock in hinges if lock)
                w.left(end, old).follows(
                    c.any(swings) | w.left(end, old) & ~arrived & w.destination(end)
                )
        any_picked = c.any(wire for wires in picked.values() for wire in wires)
        for name in names:
            w.selected(end, name).follows(c.any(picked[name]) | w.selected(end, name) & ~any_picked)
