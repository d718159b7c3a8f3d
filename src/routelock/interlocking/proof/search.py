"""Look for a run that ends in a hazard, near where the induction failed.

It is a seeded search by an ill-willed operator. Finding nothing shows nothing.
"""

import random
from collections.abc import Generator, Iterator, Sequence

from routelock.interlocking.elements import Way
from routelock.interlocking.ground import Cell, Step
from routelock.interlocking.logic.circuit import Name, Wire
from routelock.interlocking.proof.induction import Doubt
from routelock.interlocking.proof.neighbourhood import lacks_detector, ways_named, ways_near
from routelock.interlocking.proof.playback import SETTLING, Playback
from routelock.interlocking.proof.upsets import Upsets
from routelock.layout.ids import Kind, Lock, SignalId, opposite

_CROSSING_REPORTS = ("lights proved", "barriers moved", "barriers down")
_CROSSING_TIMERS = ("start delay", "stagger", "changeover", "signal delay")
_RELEASE_TIMERS = ("at stop", "out of sight", "destination", "forced release")
_ONWARD_TRIES = 40


class Search:
    def __init__(self, playback: Playback) -> None:
        self.run, self.world, self.site = playback, playback.world, playback.world.site
        self.w, self.c, self.is_true = self.world.w, self.world.c, playback.machine.__getitem__
        self.chance = random.Random(0)
        self.upsets = Upsets(playback, self._throw)
        self.leads: list[list[Name]] = []  # runs that made a doubted claim false, but did no harm

    def near(self, doubt: Doubt, claim: Wire, tries: int) -> bool:
        """True if the playback has met a hazard."""
        sections, world = doubt.sections, self.world
        ways = ways_near(world, doubt)
        named = ways_named(doubt, ways)
        self.run.watched = ~claim
        leads = []
        cells = [cell for cell in world.ground.cells if cell.section in sections]
        if tries and self.upsets.on([*named, *ways], cells):
            return True
        for count in range(tries if ways else 0):
            self.run.restart()
            actors = [
                self.chance.choice(named if named and self.chance.random() < 0.6 else ways)
                for _ in range(1 if count % 4 == 0 else self.chance.choice((2, 2, 3)))
            ]
            if self.chance.random() < 0.3:  # with the route that follows, or that leads up to it
                first = actors[0].route
                row = [
                    *self.site.starting.get(SignalId(first.end), ()),
                    *self.site.ending.get((first.start, first.kind), ()),
                ]
                actors += self.chance.sample(row, min(len(row), 1))
            if self.chance.random() < 0.5:
                self.run.do("long mode")
            stranded = [self.chance.choice(ways)] * (count % 3 == 2)
            for way in (*actors, *stranded):
                for step in world.ground.before.get(way.route.start, [])[:1]:
                    self.run.do("place", step.cell.name)
            if count % 3 == 1:
                stray = [c for s in actors[0].steps for c in s.cell.fouls] if count % 2 else cells
                self.run.do("place", self.chance.choice(stray or world.ground.cells).name)
            for way in stranded:
                self._strand(way, cells)
            self._interleave([self._script(way) for way in actors], actors)
            if self.run.hazard:
                return True
            if self.run.lead:
                leads.append(self.run.lead)
        self.leads += sorted(leads, key=len)[:1]
        return False

    def opening(self, ways: Sequence[Way], long_mode: bool, first: Way | None) -> list[Name]:
        """A train waits at the start of each route. The `first` then runs up to its signal."""
        self.run.restart()
        if long_mode:
            self.run.do("long mode")
        for way in (way for way in ways if not lacks_detector(self.site, way)):
            for step in self.world.ground.before.get(way.route.start, [])[:1]:
                self.run.do("place", step.cell.name)
        if first:
            for _ in self._set(first, hasty=False):
                continue
            for _ in self._run_up(first, short=True, keep_berth=True):
                continue
        return self.run.events

    def onward(self, lead: Sequence[Name], ways: Sequence[Way]) -> bool:
        """After these events, let the trains on these routes run on and overrun."""
        for _ in range(_ONWARD_TRIES if ways else 0):
            self.run.play(lead)
            self.run.do(*SETTLING)
            self._interleave([self._drive(way, None) for way in ways], list(ways))
            if self.run.hazard:
                return True
        return False

    def _strand(self, way: Way, cells: list[Cell]) -> None:
        """Leave a vehicle on points that lie as they did not at the start."""
        spots = [step for step in way.steps if step.cell in cells] or way.steps
        for _ in self._script(way, self.chance.choice(spots)):
            continue
        self.run.do("force", *way.destination)
        self._expire(_RELEASE_TIMERS)

    def _interleave(self, scripts: list[Iterator[None]], actors: list[Way]) -> None:
        meddling = self.chance.choice((0, 0.2, 0.6))
        while scripts and not self.run.hazard:
            script = self.chance.choice(scripts)
            if next(script, False) is False:
                scripts.remove(script)
            if self.chance.random() < meddling:
                self._meddle(self.chance.choice(actors))

    def _meddle(self, way: Way) -> None:
        sort = self.chance.random()
        reached = (each.step for each in self.world.overruns.get(way.destination, ()))
        if sort < 0.6 and (locks := [x for step in (*way.steps, *reached) for x in step.locks]):
            lock = self.chance.choice([*locks, *way.route.firm_locks])
            self._throw(self.chance.choice((lock, opposite(lock))))
        elif sort < 0.8:
            self.run.do(
                *self.chance.choice(
                    (
                        ("withdraw", way.route.start),
                        ("cancel", way.route.start),
                        ("force", *way.destination),
                    )
                )
            )
        else:
            self._expire(_RELEASE_TIMERS)

    def _expire(self, kinds: tuple[str, ...]) -> None:
        for name, timer in self.c.timers.items():
            if name[0] in kinds and self.is_true(timer.running):
                self.run.do("expire", *name)

    def _throw(self, lock: Lock, deep: int = 0) -> None:
        if self.is_true(self.world.lying(lock)):
            return
        if deep < 3:
            for first in self.world.logic.points.first.get(lock, ()):
                self._throw(first, deep + 1)
            for ask in self.w.asks_on.get(opposite(lock), ()):
                if self.is_true(self.w.held("asks", ask)):
                    self.run.do("pass on", *ask[0], ask[1])
                    for behind in (
                        *self.w.behind[ask].guards,
                        *(x for x, _ in self.w.behind[ask].asks),
                    ):
                        self._throw(behind, deep + 1)
        self.run.do("throw", *lock)
        self.run.do("arrive", lock[0])

    def _script(self, way: Way, last: Step | None = None) -> Iterator[None]:
        """Each yield lets another train, or the operator, act."""
        if (yield from self._set(way, hasty=self.chance.random() < 0.1)):
            yield
            yield
            yield from self._drive(way, last)

    def _set(self, way: Way, hasty: bool) -> Generator[None, None, bool]:
        """Set a route and clear its signal. A hasty operator does not wait for the points."""
        route, do = way.route, self.run.do
        names = route.overlaps["long" if self.is_true(self.world.long) else "short"]
        overlap = self.chance.choice(names) if names else None
        for _ in range(4):
            do("select", *way.destination, overlap or "")
            do("set", way.id)
            if self.is_true(self.w.chosen(way)):
                break
            yield
        else:
            return False
        locks = self.site.plan.overlaps[overlap].points.items() if overlap else ()
        for lock in () if hasty else (*route.firm_locks, *locks):
            self._throw(lock)
        for lock, search in (ask for element in way.elements for ask in element.holds.asks):
            self._throw(lock)
            if not self.is_true(self.world.lying(lock)):
                do("pass on", *lock, search)
                for behind in self.w.behind[lock, search].guards:
                    self._throw(behind)
        do("consent received", route.end)
        do("clear", route.start)
        for case in self.world.logic.crossings.on_way.get(way, ()):
            for report in _CROSSING_REPORTS:
                if not self.is_true(
                    self.c.state.get(("report", report, case.crossing.id), self.c.true)
                ):
                    do("report", report, case.crossing.id)
                self._expire(_CROSSING_TIMERS)
        return True

    def _head(self, kind: Kind, steps: list[Step]) -> Step | None:
        return next((step for step in steps if self.is_true(self.world.head(kind, step))), None)

    def _run_up(
        self, way: Way, short: bool, last: Step | None = None, keep_berth: bool = False
    ) -> Generator[None, None, Step | None]:
        """Drive to the route's end, and return where the head is; or stop for good on `last`.

        A short train frees each cell behind it. With `keep_berth` another waits at the signal.
        """
        do, start, kind = self.run.do, way.route.start, way.route.kind
        head = self._head(kind, way.steps)
        if not head:
            do("pass", start, kind)
            head = self._head(kind, self.world.first_steps[start])
        behind = [] if keep_berth else self.world.ground.before.get(start, [])[:1]
        while head:
            for step in behind if short else ():
                do("leave", step.cell.name)
            if head is last:
                do("halt", kind, head.name)
                return None
            if self.chance.random() < 3 / len(way.steps):
                yield
            do("move", kind, head.name)
            if not (onward := self._head(kind, head.onward)):
                break
            behind = [head]
            head = onward
        return head

    def _drive(self, way: Way, last: Step | None) -> Iterator[None]:
        do, kind = self.run.do, way.route.kind
        head = yield from self._run_up(way, self.chance.random() < 0.7, last)
        yield
        overruns = list(enumerate(self.world.overruns.get(way.destination, ())))
        if head and self.chance.random() < 0.8:
            for number, each in overruns[
                : self.chance.choice((None, self.chance.randint(0, len(overruns))))
            ][::-1]:
                led = all(self.is_true(self.world.lying(lock)) for lock in each.facing)
                if led and self.is_true(self.world.head(kind, head)):
                    do("overrun", way.route.end, kind, str(number), each.step.name)
        if head and self.chance.random() < 0.6:
            do("halt", kind, head.name)
            self._expire(("destination",))
