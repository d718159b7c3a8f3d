"""Join the searches of a route's unused legs into its flank protection."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from routelock.base.bits import union
from routelock.base.findings import Finding, some
from routelock.base.units import metres, natural
from routelock.design.flank.search import Asked, Found, Request, Searcher
from routelock.layout.ids import Kind, Lock, MachineId, Port, SectionId, SignalId, opposite
from routelock.plan.model import Flank, FlankSearch, Guard, Protection, Route, TwoWayGuard

_OPEN_BECAUSE = {
    "buffer": "nothing keeps back vehicles from the siding that ends at {place}",
    "line": "nothing keeps back trains from the line at {place}",
    "limit": "no guard lies within the search limit, reached on track {place}",
    "switched_off": "the layout switches the search off",
}


@dataclass(frozen=True, eq=False)
class _Side:
    """One search, ready to be merged."""

    id: str
    found: Found
    firm: tuple[Lock, ...]
    passable: tuple[Lock, ...]
    lock_bits: int
    opposed_bits: int
    signals: tuple[SignalId, ...]
    barred: tuple[SignalId, ...]


class Flanks:
    def __init__(self, searcher: Searcher, legs: Iterable[tuple[Port, Kind]]) -> None:
        self.searcher = searcher
        self.lock_bit = searcher.network.lock_bit
        self.searches: dict[str, FlankSearch] = {}
        self._plain = {(leg, kind): searcher.from_leg(leg, kind) for leg, kind in legs}
        self._behind: dict[Request, Found] = {}
        self._asked_by: dict[Lock, dict[str, None]] = {}
        self._passed_to: dict[MachineId, dict[str, None]] = {}
        self._by_one_route: set[MachineId] = set()
        self._sides: dict[tuple[Port, Kind, int, int], _Side] = {}
        self._unfiled: list[Request] = []
        self._met: dict[tuple[Port, Kind, int, int], int] = {}
        self._find_two_way_guards()
        for leg, kind in self._plain:
            self._side(leg, kind, 0, 0)

    def _find_two_way_guards(self) -> None:
        """A request that is passed on is a request too, so repeat until none is new."""
        fresh, waiting = list(self._plain.values()), list[Asked]()
        while fresh:
            for found in fresh:
                for asked in found.guards:
                    self._asked_by.setdefault(asked.lock, {})[str(found.request.port)] = None
                waiting += found.guards
            due = {
                a.behind: None for a in waiting if a.behind and opposite(a.lock) in self._asked_by
            }
            waiting = [asked for asked in waiting if opposite(asked.lock) not in self._asked_by]
            fresh = [self._search_behind(request) for request in due if request not in self._behind]

    def _search_behind(self, request: Request) -> Found:
        if request not in self._behind:
            self._behind[request] = self.searcher.search(request)
        return self._behind[request]

    def _guard(self, asked: Asked) -> Guard:
        """A lock is passable only if full protection stands behind the point."""
        behind = asked.behind
        if (
            not behind
            or opposite(asked.lock) not in self._asked_by
            or not self._search_behind(behind).is_full
        ):
            return Guard(*asked.lock)
        name = self._name(behind, True)
        self._passed_to.setdefault(asked.lock[0], {})[name] = None
        self._unfiled.append(behind)
        return Guard(*asked.lock, name)

    def _name(self, request: Request, passed_on: bool) -> str:
        near = passed_on and request.past_mark_mm < self.searcher.far_mm
        return (
            ("behind " if passed_on else "")
            + str(request.port)
            + (f" at {metres(request.past_mark_mm)} m" if near else "")
            + (" shunt" if request.kind == "shunt" else "")
        )

    def _file(self, found: Found, passed_on: bool) -> tuple[str, Protection]:
        """Keep a search as the reason for its locks. One that a route alters gets a number."""
        guards = tuple(dict.fromkeys(map(self._guard, found.guards)))
        own = self.searcher.station.sections.of_node(found.request.port.node)
        # The route claims the section of its own node. A point that passes on must be vacant.
        sections = (*[own] * passed_on, *(s for s in found.sections if s != own))
        protection = Protection(guards, tuple(found.signals), sections, tuple(found.open))
        search = FlankSearch(str(found.request.port), found.request.kind, protection)
        name = self._name(found.request, passed_on)
        unique, count = name, 1
        while self.searches.setdefault(unique, search) != search:
            count += 1
            unique = f"{name} #{count}"
        return unique, protection

    def _side(self, leg: Port, kind: Kind, own_bits: int, refused_bits: int) -> _Side:
        plain = self._plain[leg, kind]
        if not refused_bits & plain.met_bits:
            own_bits, refused_bits = own_bits & plain.met_bits, 0
        else:
            own_bits, refused_bits = self._narrowed(leg, kind, own_bits, refused_bits)
        key = leg, kind, own_bits, refused_bits
        if key not in self._sides:
            found = self.searcher.from_leg(*key) if own_bits or refused_bits else plain
            name, protection = self._file(found, False)
            while self._unfiled:
                request = self._unfiled.pop()
                if self._name(request, True) not in self.searches:
                    self._file(self._behind[request], True)
            locks = [asked.lock for asked in found.guards]
            self._sides[key] = _Side(
                name,
                found,
                tuple((g.machine, g.position) for g in protection.guards if not g.passed_on),
                tuple((g.machine, g.position) for g in protection.guards if g.passed_on),
                union(self.lock_bit[lock] for lock in locks),
                union(self.lock_bit[opposite(lock)] for lock in locks),
                tuple(held.signal for held in found.signals),
                tuple(held.signal for held in found.signals if held.barred),
            )
        return self._sides[key]

    def _narrowed(self, leg: Port, kind: Kind, own_bits: int, refused_bits: int) -> tuple[int, int]:
        """Only the locks that the search meets, so that many routes share one search."""
        met = self._plain[leg, kind].met_bits
        while True:
            key = leg, kind, own_bits & met, refused_bits & met
            if key not in self._met:
                self._met[key] = self.searcher.from_leg(*key).met_bits
            if not self._met[key] & ~met & (own_bits | refused_bits):
                return key[2:]
            met |= self._met[key]

    def protect(
        self,
        kind: Kind,
        legs: Sequence[Port],
        own_bits: int,
        own_sections: Iterable[SectionId],
        also_held: Iterable[SignalId],
        start: SignalId,
        end: str,
    ) -> Flank:
        refused_bits = 0
        sides = [self._side(leg, kind, own_bits, 0) for leg in legs]
        while both := union([s.lock_bits for s in sides]) & union([s.opposed_bits for s in sides]):
            # The route asks a point both ways: it guards the nearer side, and passes the other on.
            asking = [a for s in sides if s.lock_bits & both for a in s.found.guards]
            for asked in sorted(
                asking, key=lambda a: (a.spare, a.behind is not None, a.past_mark_mm)
            ):
                if self.lock_bit[asked.lock] & both & ~refused_bits:
                    refused_bits |= self.lock_bit[opposite(asked.lock)]
                    self._by_one_route.add(asked.lock[0])
            sides = [
                self._side(leg, kind, own_bits, refused_bits)
                if side.lock_bits & refused_bits
                else side
                for leg, side in zip(legs, sides, strict=True)
            ]
        firm = dict(chain.from_iterable([side.firm for side in sides]))
        passable = dict(chain.from_iterable([side.passable for side in sides]))
        signals = dict.fromkeys(chain(*[side.signals for side in sides], also_held))
        barred = dict.fromkeys(chain.from_iterable([side.barred for side in sides]))
        sections = dict.fromkeys(chain.from_iterable([side.found.sections for side in sides]))
        for machine in firm:
            passable.pop(machine, None)
        for section in own_sections:
            sections.pop(section, None)
        return Flank(
            firm,
            passable,
            tuple([signal for signal in signals if signal != start]),
            tuple([signal for signal in barred if signal != end]),
            tuple(sections),
            tuple([side.id for side in sides]),
            tuple([str(side.found.request.port) for side in sides if side.found.open]),
        )

    def used_searches(self, routes: Sequence[Route]) -> dict[str, FlankSearch]:
        names = list(dict.fromkeys(chain.from_iterable(r.flank.searches for r in routes)))
        seen = set(names)
        for name in names:
            for guard in self.searches[name].protection.guards:
                if guard.passed_on and guard.passed_on not in seen:
                    seen.add(guard.passed_on)
                    names.append(guard.passed_on)
        return {name: self.searches[name] for name in sorted(names, key=natural)}

    def two_way_guards(self, routes: Sequence[Route]) -> tuple[TwoWayGuard, ...]:
        used = self.used_searches(routes)
        given = {(g.machine, g.position) for s in used.values() for g in s.protection.guards}
        machines = {m for m, p in self._asked_by if p == "left" and (m, "right") in self._asked_by}
        return tuple(
            TwoWayGuard(
                machine,
                tuple(self._asked_by[machine, "left"]),
                tuple(self._asked_by[machine, "right"]),
                machine in self._by_one_route,
                {(machine, "left"), (machine, "right")} <= given,
                tuple(name for name in self._passed_to.get(machine, ()) if name in used),
            )
            for machine in sorted(machines, key=natural)
            if {(machine, "left"), (machine, "right")} & given
        )

    def findings(self, routes: Sequence[Route]) -> list[Finding]:
        exposed: dict[tuple[str, str], dict[str, None]] = {}
        for route in routes:
            for name in route.flank.searches if route.flank.open else ():
                search = self.searches[name]
                for end in search.protection.open:
                    why = _OPEN_BECAUSE[end.cause].format(place=end.place)
                    exposed.setdefault((search.port, why), {})[route.id] = None
        return [
            Finding(
                "note" if why == _OPEN_BECAUSE["switched_off"] else "warning",
                "open-flank",
                leg,
                f"open flank for {some(exposed[leg, why])}: {why}",
            )
            for leg, why in sorted(exposed, key=lambda key: (natural(key[0]), key[1]))
        ]
