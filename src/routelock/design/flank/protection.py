"""Join the searches of a route's unused legs into its flank protection."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, filterfalse

from routelock.base.bits import union
from routelock.base.findings import Finding, some
from routelock.base.units import metres, natural
from routelock.design.flank.search import Asked, Found, Request, Searcher
from routelock.layout.ids import KINDS, Kind, Lock, MachineId, Port, SectionId, SignalId, opposite
from routelock.plan.exclusion import RouteIndex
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
    port: str
    found: Found
    protection: Protection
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
        self._requests = {(leg, kind): searcher.request(leg, kind) for leg, kind in legs}
        self._plain: dict[Request, Found] = {}  # as if no route were set
        self._sides: dict[Request, dict[int, _Side]] = {}  # by the route's locks that it meets
        self._asked_by: dict[Lock, dict[str, None]] = {}
        self._by_one_route: set[MachineId] = set()
        self._exposed: list[str] = []  # the routes with an open flank
        self._open = defaultdict[tuple[str, _Side], list[int]](list)  # by leg and open search
        self._behind: dict[tuple[_Side, int], list[Request]] = {}
        self._find_two_way_guards()
        self._file_plain_searches()
        self._by_leg: dict[Kind, dict[Port, tuple[Request, int, dict[int, _Side]]]] = {
            kind: {} for kind in KINDS
        }
        for (leg, kind), request in self._requests.items():
            self._by_leg[kind][leg] = request, self._plain[request].met_bits, self._sides[request]

    def _file_plain_searches(self) -> None:
        for request in list(self._plain):
            self._side(request, 0)

    def _search(self, request: Request) -> Found:
        if request not in self._plain:
            self._plain[request] = self.searcher.search(request)
        return self._plain[request]

    def _find_two_way_guards(self) -> None:
        """A request that is passed on is a request too, so repeat until none is new."""
        fresh, waiting = list(self._requests.values()), list[Asked]()
        while fresh:
            for request in fresh:
                for asked in self._search(request).guards:
                    self._asked_by.setdefault(asked.lock, {})[str(request.port)] = None
                    waiting.append(asked)
            due = dict.fromkeys(a.behind for a in waiting if opposite(a.lock) in self._asked_by)
            waiting = [asked for asked in waiting if opposite(asked.lock) not in self._asked_by]
            fresh = [request for request in due if request not in self._plain]

    def _guard(self, asked: Asked) -> Guard:
        """A lock is passable only if full protection stands behind the point."""
        two_way = not asked.always and opposite(asked.lock) in self._asked_by
        if two_way and self._search(asked.behind).is_full:
            return Guard(*asked.lock, self._name(asked.behind))
        return Guard(*asked.lock)

    def _name(self, request: Request) -> str:
        near = request.passed_on and request.past_mark_mm < self.searcher.far_mm
        return (
            ("behind " if request.passed_on else "")
            + str(request.port)
            + (f" at {metres(request.past_mark_mm)} m" if near else "")
            + (" shunt" if request.kind == "shunt" else "")
        )

    def _side(self, request: Request, own_bits: int) -> _Side:
        """Many routes share one search, as it depends only on the locks that it meets."""
        met, sides = own_bits & self._search(request).met_bits, self._sides.setdefault(request, {})
        if met not in sides:
            found = self.searcher.search(request, met) if met else self._plain[request]
            guards = tuple(dict.fromkeys(map(self._guard, found.guards)))
            signals, locks = tuple(found.signals), [asked.lock for asked in found.guards]
            protection = Protection(guards, signals, tuple(found.sections), tuple(found.open))
            sides[met] = _Side(
                self._file(request, protection),
                str(request.port),
                found,
                protection,
                tuple((guard.machine, guard.position) for guard in guards if not guard.passed_on),
                tuple((guard.machine, guard.position) for guard in guards if guard.passed_on),
                union(self.lock_bit[lock] for lock in locks),
                union(self.lock_bit[opposite(lock)] for lock in locks),
                tuple(held.signal for held in signals),
                tuple(held.signal for held in signals if held.barred),
            )
        return sides[met]

    def _file(self, request: Request, protection: Protection) -> str:
        """Keep a search as the reason for its locks. One that a route alters gets a number."""
        search = FlankSearch(str(request.port), request.kind, protection)
        unique, count = self._name(request), 1
        while self.searches.setdefault(unique, search) != search:
            count += 1
            unique = f"{self._name(request)} #{count}"
        return unique

    def _settle(self, sides: list[_Side], own_bits: int) -> tuple[set[Lock], int]:
        """Where a route asks a point both ways, it guards the nearer side and passes the other on.

        Adds the searches that this takes to `sides`, and returns the refused locks and their bits.
        """
        given = union([side.lock_bits for side in sides])
        refused_bits, refused = 0, set[Lock]()
        contested = given & union([side.opposed_bits for side in sides])
        asking = [a for side in sides if side.lock_bits & contested for a in side.found.guards]
        asking.sort(key=lambda asked: (asked.spare, not asked.always, asked.past_mark_mm))
        given &= ~contested
        known = set(sides)
        for asked in asking:  # grows as requests are passed on
            if not self.lock_bit[opposite(asked.lock)] & given & ~refused_bits:
                given |= self.lock_bit[asked.lock]
                continue
            refused.add(asked.lock)
            refused_bits |= self.lock_bit[asked.lock]
            self._by_one_route.add(asked.lock[0])
            if not asked.spare and (side := self._side(asked.behind, own_bits)) not in known:
                known.add(side)
                sides.append(side)
                asking += side.found.guards
        return refused, refused_bits

    def protect(
        self,
        route: tuple[str, Kind, SignalId, str],
        legs: Sequence[Port],
        own_bits: int,
        own_sections: Iterable[SectionId],
        also_held: Iterable[SignalId],
        also_vacant: Iterable[SectionId],
    ) -> Flank:
        """`route` is its id, kind, start and end."""
        name, kind, start, end = route
        sides = [
            known.get(own_bits & met_bits) or self._side(request, own_bits)
            for request, met_bits, known in map(self._by_leg[kind].__getitem__, legs)
        ]
        refused, refused_bits = self._settle(sides, own_bits)

        def locks(listed: Iterable[tuple[Lock, ...]]) -> Iterator[Lock]:
            return filterfalse(refused.__contains__, chain.from_iterable(listed))

        firm = dict(locks([side.firm for side in sides]))
        passable = dict(locks([side.passable for side in sides]))
        signals = dict.fromkeys(chain(*[side.signals for side in sides], also_held))
        barred = dict.fromkeys(chain.from_iterable([side.barred for side in sides]))
        sections = dict.fromkeys(chain(*[s.protection.sections for s in sides], also_vacant))
        for machine in firm:
            passable.pop(machine, None)
        for section in own_sections:
            sections.pop(section, None)
        exposed = []
        if any([side.found.open for side in sides]):  # noqa: C419 (quicker as a list)
            self._exposed.append(name)
            exposed = [s for s in sides[: len(legs)] if self._note_open(s, refused_bits, own_bits)]
        return Flank(
            firm,
            passable,
            tuple([signal for signal in signals if signal != start]),
            tuple([signal for signal in barred if signal != end]),
            tuple(sections),
            tuple([side.id for side in sides]),
            tuple([side.port for side in exposed]),
        )

    def _note_open(self, first: _Side, refused_bits: int, own_bits: int) -> bool:
        """Note the open ends of the latest route's search, and of those that it passes on to."""
        sides, is_open = [first], False
        for side in sides:
            if refused := refused_bits & side.lock_bits:
                for request in self._passed_on(side, refused):
                    if (behind := self._side(request, own_bits)) not in sides:
                        sides.append(behind)
            if side.found.open:
                is_open = True
                self._open[first.port, side].append(len(self._exposed) - 1)
        return is_open

    def _passed_on(self, side: _Side, refused_bits: int) -> list[Request]:
        if (side, refused_bits) not in self._behind:
            asked = (a for a in side.found.guards if self.lock_bit[a.lock] & refused_bits)
            self._behind[side, refused_bits] = [a.behind for a in asked if not a.spare]
        return self._behind[side, refused_bits]

    def used_searches(self, routes: Sequence[Route]) -> dict[str, FlankSearch]:
        self._file_plain_searches()
        names = list(dict.fromkeys(chain.from_iterable(r.flank.searches for r in routes)))
        seen = set(names)
        for name in names:
            for guard in self.searches[name].protection.guards:
                if guard.passed_on and guard.passed_on not in seen:
                    seen.add(guard.passed_on)
                    names.append(guard.passed_on)
        return {name: self.searches[name] for name in sorted(names, key=natural)}

    def two_way_guards(
        self, used: Iterable[FlankSearch], index: RouteIndex
    ) -> tuple[TwoWayGuard, ...]:
        def by_two_routes(machine: MachineId) -> bool:
            """Whether one route has it as a guard to the left, and another to the right."""
            left, right = (
                index.asking[lock] | index.locking[lock] & ~index.running_over[lock]
                for lock in ((machine, "left"), opposite((machine, "left")))
            )
            return bool(left and right)

        guards: dict[MachineId, list[Guard]] = {}
        for search in used:
            for guard in search.protection.guards:
                guards.setdefault(guard.machine, []).append(guard)
                # A search that a route's own points alter may ask for what no plain one does.
                self._asked_by.setdefault((guard.machine, guard.position), {})[search.port] = None
        return tuple(
            TwoWayGuard(
                machine,
                tuple(self._asked_by[machine, "left"]),
                tuple(self._asked_by[machine, "right"]),
                machine in self._by_one_route,
                by_two_routes(machine),
                tuple(dict.fromkeys(g.passed_on for g in guards[machine] if g.passed_on)),
            )
            for machine in sorted(guards, key=natural)
            if (machine, "left") in self._asked_by and (machine, "right") in self._asked_by
        )

    def findings(self) -> list[Finding]:
        routes = defaultdict[tuple[str, str], set[int]](set)
        for (leg, side), numbers in self._open.items():
            for why in {
                _OPEN_BECAUSE[end.cause].format(place=end.place) for end in side.found.open
            }:
                routes[leg, why].update(numbers)
        return [
            Finding(
                "note" if why == _OPEN_BECAUSE["switched_off"] else "warning",
                "open-flank",
                leg,
                f"{why}. Open for "
                f"{some(map(self._exposed.__getitem__, sorted(routes[leg, why])), 4)}",
            )
            for leg, why in sorted(routes, key=lambda key: (natural(key[0]), key[1]))
        ]
