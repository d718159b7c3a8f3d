"""Bounded model checking: ask a SAT solver for a run that ends in a hazard.

Such a run is 30 to 60 events long, which is too much for one question. But on its way it must
first break a claim that the induction could not show. So the run is found in legs: the seeded
search drives a first train to its signal, the solver goes on until a doubted claim is false, and
the search or the solver takes it from there to a hazard. Each question allows only the events of
a few routes. Finding nothing shows nothing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from routelock.interlocking.elements import Way
from routelock.interlocking.logic.circuit import Name, Wire
from routelock.interlocking.proof.claims import Claim
from routelock.interlocking.proof.induction import Doubt
from routelock.interlocking.proof.neighbourhood import (
    events_about,
    lacks_detector,
    ways_adjoining,
    ways_named,
    ways_near,
)
from routelock.interlocking.proof.playback import CYCLE_BY_CYCLE
from routelock.interlocking.proof.search import Search
from routelock.interlocking.proof.unrolling import Unrolling, Work
from routelock.interlocking.proof.world import World

# The questions, easiest first: whether of a few routes on an ordinary day, and how many cycles.
_ROUNDS = ((True, 16), (False, 10), (True, 36), (False, 20), (True, 56), (False, 36), (False, 56))
_SHORT_LAST_LEG, _LONG_LAST_LEG = 12, 28
_FEW_ROUTES, _MANY_ROUTES = 4, 12
_MOST_FOR_A_QUESTION = 25_000_000  # propagations


@dataclass(frozen=True)
class _Scene:
    """The routes that one question is about."""

    ways: tuple[Way, ...]
    everyday: bool  # no faults, and no route is taken back
    long_mode: bool


def _in_order(ways: Sequence[Way]) -> tuple[Way, ...]:
    """So that the same routes make the same scene."""
    return tuple(sorted(ways, key=lambda way: way.id))


def _points_at_rest(world: World) -> Wire:
    site, c = world.site, world.c
    return c.all(
        c.any(world.lying((machine, position)) for position in site.positions(machine))
        for machine in site.steps_of
    )


class BoundedCheck:
    """When a method returns True, the search's playback holds the run and its hazard."""

    def __init__(
        self,
        search: Search,
        claims: Sequence[Claim],
        doubts: Sequence[Doubt],
        established: Sequence[Wire],
        work: int,
    ) -> None:
        self.search, self.run, self.world = search, search.run, search.world
        self.doubts = doubts
        self.established = established
        self.work = Work(work)
        self.broke_a_claim = False  # a run was seen in which a doubted claim is false
        doubted = {doubt.number for doubt in doubts}
        self._any_false = self.world.c.any(~claims[number].wire for number in doubted)
        # The claims take an open point to lead both ways, so one that is false then means little.
        self._false_at_rest = self._any_false & _points_at_rest(self.world) | self.run.bad
        # These hold until a doubted claim has become false, and spare the solver much work.
        self._true_until_then = [
            claim.wire
            for number, claim in enumerate(claims)
            if claim.kind == "invariant" and number not in doubted
        ]

    def refutes(self) -> bool:
        if any(self.finishes(lead) for lead in self.search.leads):
            return True
        for scene, depth in self._questions():
            goal = self._false_at_rest if scene.everyday else self._any_false | self.run.bad
            for opening in self._openings(scene):
                if self.work.left <= 0:
                    return False
                lead = self._extended(opening, scene, goal, self._true_until_then, depth)
                # A claim is false before the last event, which matters only if it is the hazard.
                if lead and (self.run.play(lead) or self.finishes(lead[:-1])):
                    return True
        return False

    def finishes(self, lead: Sequence[Name]) -> bool:
        """Go on to a hazard from a run that has made a doubted claim false."""
        self.broke_a_claim = True
        if self.run.play(lead):
            return True
        used = [way for way in self.world.site.ways.values() if ("set", way.id) in lead]
        if self.search.onward(lead, used):
            return True
        for depth, everyday in ((_SHORT_LAST_LEG, False), (_LONG_LAST_LEG, True)):
            scene = _Scene(tuple(used), everyday, long_mode=("long mode",) in lead)
            events = self._extended(lead, scene, self.run.bad, self.established, depth)
            if events and self.run.play(events):
                return True
        return False

    def _questions(self) -> Iterator[tuple[_Scene, int]]:
        """The easy ones first."""
        few: dict[_Scene, None] = {}
        many: dict[_Scene, None] = {}
        for doubt in self.doubts:
            near = sorted(ways_near(self.world, doubt), key=lambda way: len(way.steps))
            named = ways_named(doubt, near)
            likely = tuple(dict.fromkeys([*named, *near, *ways_adjoining(self.world, near)]))
            long_mode = ("long mode",) in doubt.state
            few[_Scene(self._with_feeders((named or near)[:_FEW_ROUTES]), True, long_mode)] = None
            many[_Scene(_in_order(likely[:_MANY_ROUTES]), False, long_mode)] = None
        for everyday, depth in _ROUNDS:
            yield from ((scene, depth) for scene in (few if everyday else many))

    def _with_feeders(self, ways: Sequence[Way]) -> tuple[Way, ...]:
        """No train can wait at a signal that lacks a detector. It must come by the route before."""
        site = self.world.site
        found = dict.fromkeys(ways)
        for way in ways:
            feeders = site.ending.get((way.route.start, way.route.kind))
            if feeders and lacks_detector(site, way):
                found[min(feeders, key=lambda feeder: len(feeder.steps))] = None
        return _in_order(list(found))

    def _openings(self, scene: _Scene) -> Iterator[list[Name]]:
        """A train waits at each route's signal; or one has set off, and none waits in the way."""
        yield self.search.opening(scene.ways, scene.long_mode, None)
        run_over = {step for way in scene.ways for step in way.steps}
        before = self.world.ground.before
        clear = [way for way in scene.ways if run_over.isdisjoint(before.get(way.route.start, ()))]
        for way in scene.ways if scene.everyday else ():
            yield self.search.opening([way, *clear], scene.long_mode, way)

    def _extended(
        self, events: Sequence[Name], scene: _Scene, goal: Wire, given: Sequence[Wire], depth: int
    ) -> list[Name] | None:
        if self.work.left <= 0:
            return None
        if self.run.play(events):
            return list(events)
        allowed = events_about(self.world, scene.ways, scene.everyday)
        unrolling = Unrolling(self.world, self.run.machine, allowed, self.work)
        more = unrolling.run_to(goal, given, depth, _MOST_FOR_A_QUESTION)
        return None if more is None else [*events, CYCLE_BY_CYCLE, *more]
