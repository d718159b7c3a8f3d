"""Requests for routes: the choice of overlap, composites, and storage."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from routelock.interlocking.elements import Destination, Way
from routelock.interlocking.running.core import Core
from routelock.interlocking.running.sequencer import Sequencer
from routelock.layout.ids import KINDS, SignalId, opposite
from routelock.plan.model import Mode


@dataclass(eq=False)
class Request:
    ways: list[Way]  # those still to be set, which is done from the last backwards
    overlap: str | None = None  # of the last
    signalled: bool = True
    vacancy: bool = False  # checked for a shunting route too
    automatic: bool = False
    when_vacant: bool = False  # it stays stored while its track is occupied (5.5.7-K)


class Requests:
    def __init__(self, core: Core, sequencer: Sequencer) -> None:
        self.core, self.sequencer, self.w, self.site = core, sequencer, core.wires, core.site
        self.mode: Mode = "short"
        self.stored: list[Request] = []
        self.swings: dict[Destination, str] = {}  # asked for, and waiting for their points
        self.tell: Callable[[Way], None] = lambda _: None  # a stored route has been set
        self._busy = False
        self._calling: set[SignalId] = set()
        for name in filter(self.w.has_call_on, self.site.starting):
            core.machine.watch(self.w.calls_on(name), partial(self._note_call_on, name))
        core.at_rest.append(self._retry)

    def set(
        self, ways: Sequence[Way], store: bool = True, like: Request | None = None
    ) -> list[str]:
        """Returns why it cannot be set now. With `store` it is then kept until it can."""
        request = like or Request([])
        request.ways = list(ways)
        self._busy = True
        try:
            if not store and (why := [r for way in ways for r in self.obstacles(way, request)]):
                return why
            if self._advance(request):
                return []
            why = self.obstacles(request.ways[-1], request)
        finally:
            self._busy = False
        if store:
            self.stored.append(request)
        return why or ["an overlap in its way is being swung"]

    def try_now(self, way: Way, overlap: str | None) -> bool:
        """For automatic working, which needs no reasons and stores nothing."""
        self._busy = True
        try:
            return self._advance(Request([way], overlap, automatic=True))
        finally:
            self._busy = False

    def _choices(self, way: Way, request: Request) -> list[str]:
        """Those whose points already lie right come first."""
        if request.overlap and request.overlap in way.route.overlaps[self.mode]:
            return [request.overlap]
        overlaps = self.site.plan.overlaps

        def to_throw(name: str) -> int:
            return sum(
                not self.core[self.w.target(*lock)] for lock in overlaps[name].points.items()
            )

        return sorted(way.route.overlaps[self.mode], key=to_throw)

    def _free_choice(self, way: Way, request: Request) -> str | None:
        overlaps, end = self.core.logic.overlaps, way.destination
        free = [
            n
            for n in self._choices(way, request)
            if self.core[overlaps.free(end, n, way.route.start)]
        ]
        vacant = (n for n in free if all(self.core[need.wire] for need in overlaps.vacant(end, n)))
        return next(vacant, free[0] if free else None) if len(free) > 1 else next(iter(free), None)

    def obstacles(self, way: Way, request: Request) -> list[str]:
        core, choices = self.core, self._choices(way, request)
        needs = list(core.logic.routes.route_free(way))
        if request.when_vacant:
            needs += self.w.all_clear(way.route.sections)
        if choices and not self._free_choice(way, request):
            needs += core.logic.overlaps.can_take(way.destination, choices[0], way.route.start)
        return list(dict.fromkeys(str(need) for need in needs if not core[need.wire]))

    def _advance(self, request: Request) -> bool:
        core = self.core
        while request.ways:
            way = request.ways[-1]
            if request.automatic and self._meets_call_on(way):
                return False
            if request.when_vacant and not all(core.holds("clear", s) for s in way.route.sections):
                return False
            if not core[core.logic.routes.route_is_free(way)]:
                self._swing_aside(way)
                return False
            if way.route.overlaps[self.mode]:
                name = self._free_choice(way, request)
                if name is None or not core.give("select", *way.destination, name):
                    return False
            if not core.give("set", way.id):
                return False
            if request.vacancy:
                core.give("check vacancy", way.route.start)
            if request.signalled:
                core.give("clear", way.route.start)
            request.ways.pop()
            if request in self.stored:
                self.tell(way)
        return True

    def _meets_call_on(self, way: Way) -> bool:
        """Automatic working never sets a route against a call-on."""
        calling = (own for name in self._calling for own in self.site.starting[name])
        return any(set(own.route.sections).intersection(way.route.sections) for own in calling)

    def _note_call_on(self, name: SignalId, shown: bool) -> None:
        (self._calling.add if shown else self._calling.discard)(name)

    def kept(self, end: Destination) -> str | None:
        return next(
            (n for n in self.site.overlaps.get(end, ()) if self.core[self.w.kept(end, n)]), None
        )

    def _swing_aside(self, way: Way) -> None:
        """A route that carries on takes the overlap before it along."""
        for end in ((way.route.start, kind) for kind in KINDS):
            if (old := self.kept(end)) is None or end in self.swings:
                continue
            opposed, overlaps = set(map(opposite, way.route.firm_locks)), self.site.overlaps[end]
            if opposed.intersection(overlaps[old].points.items()):
                fitting = (n for n, o in overlaps.items() if opposed.isdisjoint(o.points.items()))
                if new := next((n for n in fitting if self.w.hinge(end, old, n)), None):
                    self.swing(end, new)

    def cannot_swing(self, end: Destination, new: str) -> list[str]:
        core, old = self.core, self.kept(end)
        if old is None:
            return [f"no overlap is locked at signal {end[0]}"]
        offered = any(new in way.route.overlaps[self.mode] for way in self.site.ending[end])
        if not offered or not (hinge := self.w.hinge(end, old, new)):
            return [f"overlap {old} cannot be swung to {new} by one point"]
        needs = (
            *core.logic.overlaps.can_take(end, new, None, hinge),
            *core.logic.overlaps.vacant(end, new),
        )
        return [str(need) for need in needs if not core[need.wire]]

    def swing(self, end: Destination, new: str) -> None:
        """Its other points are thrown first, and then it swings."""
        if not self.cannot_swing(end, new):
            self.swings[end] = new
            self._swing()

    def _swing(self) -> None:
        for end, new in list(self.swings.items()):
            old = self.kept(end)
            if old is None or old == new or not (hinge := self.w.hinge(end, old, new)):
                self.swings.pop(end, None)
            elif not self.core.give("swing", *end, old, new):
                for lock in (x for x in self.site.overlaps[end][new].points.items() if x != hinge):
                    self.sequencer.bring(lock)

    def _retry(self) -> None:
        if self._busy or not (self.stored or self.swings):
            return
        self._busy = True
        try:
            self._swing()
            for request in list(self.stored):
                if self._advance(request):
                    self.stored.remove(request)
        finally:
            self._busy = False
