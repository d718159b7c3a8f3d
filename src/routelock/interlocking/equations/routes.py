"""Routes: setting, sectional and destination release, and forced release."""

from collections.abc import Iterator
from functools import partial

from routelock.interlocking.elements import Destination, Element, Way
from routelock.interlocking.equations import flanks
from routelock.interlocking.equations.approach_locking import ApproachLocking
from routelock.interlocking.equations.blocks import Blocks
from routelock.interlocking.equations.overlaps import Overlaps
from routelock.interlocking.equations.wires import Need, Wires, once
from routelock.interlocking.logic.circuit import Wire
from routelock.layout.ids import NodeId, SectionId, SignalId


class Routes:
    def __init__(self, w: Wires, overlaps: Overlaps, blocks: Blocks) -> None:
        self.w, self.c, self.made = w, w.c, dict[object, object]()
        self.overlaps, self.blocks = overlaps, blocks
        self.approach = ApproachLocking(w)
        self.in_section: dict[SectionId, list[Element]] = {}
        for element in w.site.elements:
            self.in_section.setdefault(element.section, []).append(element)

    def _element_free(self, element: Element, start: SignalId) -> Iterator[Need]:
        w = self.w
        for section in element.holds.sections:
            yield Need(
                ~w.held("sections", section), "section {} is locked by another route", section
            )
            yield Need(
                ~self.overlaps.in_an_overlap(section, start), "section {} is in an overlap", section
            )
            yield Need(~self.c.latch("blocked", section), "section {} is blocked", section)
        yield from flanks.can_take(w, element.holds)
        for lock in (*element.holds.run_over, *element.holds.guards):
            movable = w.target(*lock) | ~self.c.latch("point locked", lock[0])
            yield Need(movable, "point {} is locked individually", lock[0])

    @once
    def free(self, element: Element, start: SignalId) -> Wire:
        return self.w.met(self._element_free(element, start))

    def route_free(self, way: Way, in_full: bool = True) -> Iterator[Need]:
        w, c, route = self.w, self.c, way.route
        yield Need(~w.starts(route.start), "a route starts at signal {}", route.start)
        yield Need(~w.held("signals", route.start), "signal {} guards another route", route.start)
        yield Need(
            ~c.latch("start barred", route.start, route.kind),
            "signal {} is barred as a start",
            route.start,
        )
        yield Need(~w.ends(route.end), "a route ends at signal {}", route.end)
        yield Need(~w.held("barred", route.end), "signal {} guards another route", route.end)
        yield Need(
            ~c.latch("end barred", route.end), "signal {} is barred as a destination", route.end
        )
        for element in way.elements:
            if in_full:
                yield from self._element_free(element, route.start)
            else:
                yield Need(self.free(element, route.start), "")
        yield from self.blocks.can_set(way)

    @once
    def route_is_free(self, way: Way) -> Wire:
        return self.w.met(self.route_free(way, False))

    def _can_set(self, way: Way) -> Iterator[Need]:
        w, route, end = self.w, way.route, way.destination
        yield Need(self.route_is_free(way), "route {} is not free", way.id)
        if names := route.overlap_ids:
            free = (w.selected(end, n) & self.overlaps.free(end, n, route.start) for n in names)
            yield Need(self.c.any(free), "no free overlap is selected at signal {}", route.end)

    @once
    def set_(self, way: Way) -> Wire:
        return self.w.accepted(("set", way.id), partial(self._can_set, way))

    def build(self, given_up: dict[SignalId, Wire]) -> None:
        """`given_up` is the cycle in which a signal's unused route is cancelled or withdrawn."""
        w, c = self.w, self.c
        for section in w.site.plan.sections:
            c.switch("block", "unblock", "blocked", section)
        for name in dict.fromkeys(end for end, _ in w.site.ending):
            c.switch("bar end", "unbar end", "end barred", name)
        for section, elements in self.in_section.items():
            in_use = c.any(map(w.locked, elements))
            moving_on = c.any(w.locked(e) & self._next_occupied(e) for e in elements)
            c.latch("passed", section).latches(moving_on & ~w.clear(section), ~in_use)
        for end, ways in w.site.ending.items():
            unused = c.any(w.chosen(way) & given_up[way.route.start] for way in ways)
            dropped = unused | self.forced(end)
            for element in w.site.elements_to[end]:
                set_ = c.any(map(self.set_, element.ways))
                locked = w.locked(element)
                locked.follows(set_ | locked & ~dropped & ~self._released(element))

    def _next_occupied(self, element: Element) -> Wire:
        w, ground = self.w, self.w.site.ground
        if not element.last:
            return self.c.any(w.locked(e) & ~w.clear(e.section) for e in element.after)
        end = SignalId(element.destination[0])
        if end not in ground.beyond:
            return self.c.true
        beyond = {way.elements[0].section for way in w.site.starting.get(end, ())}
        return w.occupied(sorted(beyond or {step.cell.section for step in ground.beyond[end]}))

    def _released(self, element: Element) -> Wire:
        w, c = self.w, self.c
        starting = (way for way in element.ways if way.elements[0] is element)
        behind_free = ~c.any((*map(w.locked, element.before), *map(w.chosen, starting)))
        left = c.latch("passed", element.section) & w.clear(element.section)
        end, kind = element.destination
        node = w.site.layout.nodes.get(NodeId(end))
        if not element.last or (kind == "train" and node and node.type == "line"):
            return behind_free & left
        arrived = c.all((w.locked(element), behind_free, ~w.clear(element.section)))
        stopped = c.alarm(w.site.release_seconds(element), arrived, "destination", element.name)
        return behind_free & left | stopped

    @once
    def forcing(self, end: Destination) -> Wire:
        return self.c.latch("forcing", *end)

    @once
    def forced(self, end: Destination) -> Wire:
        """4.6.72-K: whatever is left of a route is freed after the longest delay of its start."""
        w = self.w
        starts = (way.route.start for way in w.site.ending[end])
        seconds = max(self.approach.occupied_delay_s(start, end[1]) for start in starts)
        locked = [Need(w.destination(end), "no route ends at {}", end[0])]
        released = self.c.alarm(seconds, self.forcing(end), "forced release", *end)
        ordered = w.accepted(("force", *end), locked.copy)
        self.forcing(end).latches(ordered, ~w.destination(end) | released)
        return released
