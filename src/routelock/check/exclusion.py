"""The exclusion rule, worked out apart from the index that the design and the tables use.

Each route takes some things, and forbids others to every other route. Two routes exclude each
other when one takes what the other forbids. A set of routes is an integer, with a bit for each.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from routelock.base.bits import Holders, members, union
from routelock.layout.ids import OPPOSITE, Lock, opposite
from routelock.plan.model import Mode, Overlap, Route


class Exclusions:
    """Who takes each thing, who forbids it, and so which routes exclude each other directly."""

    def __init__(self, routes: Sequence[Route]) -> None:
        self.routes = routes
        self.everyone = (1 << len(routes)) - 1
        self.claiming: Holders[str] = Holders(route.sections for route in routes)
        self.running_over = Holders(route.points.items() for route in routes)
        self.guarding = Holders(route.flank.points.items() for route in routes)
        self.asking = Holders(route.flank.passable.items() for route in routes)
        self.starting: Holders[str] = Holders([route.start] for route in routes)
        self.ending = Holders([route.end] for route in routes)
        self.holding: Holders[str] = Holders(route.flank.signals for route in routes)
        self.barring: Holders[str] = Holders(route.flank.barred_ends for route in routes)

    def locking(self, lock: Lock) -> int:
        """The routes that hold a lock whatever else is set."""
        return self.running_over[lock] | self.guarding[lock]

    def opposing(self, locks: Iterable[Lock]) -> int:
        return union(self.locking(opposite(lock)) for lock in locks)

    def _quarrels(self) -> Iterator[tuple[int, int]]:
        """For each thing, the routes that take it and those that forbid it."""
        for claimants in self.claiming.values():
            yield claimants, claimants
        for lock in {**self.running_over, **self.guarding}:
            yield self.locking(lock), self.locking(opposite(lock))
            yield self.running_over[lock], self.asking[opposite(lock)]
        for signal, holders in self.holding.items():
            yield self.starting[signal], holders
        for signal, barrers in self.barring.items():
            yield self.ending[signal], barrers

    @cached_property
    def direct(self) -> list[int]:
        """For each route, those that exclude it whatever the overlaps, itself among them."""
        rivals_of: dict[int, int] = {}
        for takers, forbidders in self._quarrels():
            if takers and forbidders:
                rivals_of[takers] = rivals_of.get(takers, 0) | forbidders
                rivals_of[forbidders] = rivals_of.get(forbidders, 0) | takers
        direct = [1 << number for number in range(len(self.routes))]
        for side, rivals in rivals_of.items():
            for number in members(side):
                direct[number] |= rivals
        return direct

    def permitted_by(self, overlap: Overlap | None) -> int:
        """An overlap's sections do not count against a route that carries on from its signal."""
        if overlap is None:
            return self.everyone
        in_the_way = self.claiming.of_any(overlap.sections) & ~self.starting[overlap.signal]
        return self.everyone & ~in_the_way & ~self.opposing(overlap.points.items())


class Company(NamedTuple):
    """The routes that may be set together with one route, in one length mode."""

    with_some_choice: int
    with_every_choice: int


class Movements:
    """The rule for routes with their overlaps. A route that needs none counts as having `None`."""

    def __init__(self, rule: Exclusions, overlaps: Mapping[str, Overlap], mode: Mode) -> None:
        self.rule = rule
        self.mode = mode
        using = Holders[str | None](route.overlaps[mode] or [None] for route in rule.routes)
        self._number = {name: number for number, name in enumerate(using)}
        self._users = list(using.values())
        self._offers = [None if name is None else overlaps[name] for name in using]
        self._all_offers = (1 << len(using)) - 1
        self._permits = [rule.permitted_by(offer) for offer in self._offers]
        self._barred_by = Holders(members(rule.everyone & ~routes) for routes in self._permits)
        self._claiming = Holders(offer.sections if offer else () for offer in self._offers)
        self._locking = Holders(offer.points.items() if offer else () for offer in self._offers)
        self._past: Holders[str] = Holders([o.signal] if o else () for o in self._offers)
        self._clashes = [self._clashes_of(offer) for offer in self._offers]
        self._known: dict[int, tuple[int, int]] = {}

    def _clashes_of(self, offer: Overlap | None) -> tuple[int, int]:
        """The offers that lock a point the other way, and those that claim a section too."""
        if offer is None:
            return 0, 0
        by_lock = self._locking.of_any((m, OPPOSITE[p]) for m, p in offer.points.items())
        return by_lock, self._claiming.of_any(offer.sections)

    def _users_either_side(self, refused: int) -> tuple[int, int]:
        """The users of the offers that are not refused, and of those that are."""
        if refused not in self._known:
            users = self._users.__getitem__
            allowed = union(map(users, members(self._all_offers & ~refused)))
            self._known[refused] = allowed, union(map(users, members(refused)))
        return self._known[refused]

    def company(self, number: int) -> Company:
        rule, route = self.rule, self.rule.routes[number]
        free = rule.everyone & ~rule.direct[number]
        onward = rule.starting[route.end]
        some = hindered = 0
        for name in route.overlaps[self.mode] or [None]:
            own = self._number[name]
            by_lock, by_claim = self._clashes[own]
            always_refused = self._barred_by[number] | by_lock
            # Two overlaps may share a section where one route carries on from the other.
            for others, refused in (
                (free & onward, always_refused),
                (free & ~onward, always_refused | by_claim & ~self._past[route.start]),
            ):
                if others:
                    allowed, denied = self._users_either_side(refused)
                    some |= others & allowed & self._permits[own]
                    hindered |= others & (denied | ~self._permits[own])
        return Company(some, free & ~hindered)

    @cached_property
    def companies(self) -> list[Company]:
        """Kept for every route. That takes gigabytes at 100,000 routes, where `company` serves."""
        return [self.company(number) for number in range(len(self.rule.routes))]
