"""Every way by which a working can keep its calls, as a graph of signals to wait at."""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from itertools import count
from math import inf

from routelock.interlocking.ground import Step, twin
from routelock.layout.ids import Lock, NodeId, Port, Spot, TrackId, opposite
from routelock.plan.model import Mode
from routelock.traffic.moves import Move, Survey
from routelock.traffic.places import Places
from routelock.traffic.timetable import Call
from routelock.trains.vehicle import Vehicle

REVERSAL_COST = 10_000  # so that a train reverses only where it must
_TRAP_COST = 5_000  # of a signal that it can leave only by the operator's override
_ALTERNATIVE_COST = 20


@dataclass(eq=False)
class Stand:
    """At a signal, with some calls made."""

    signal: str
    call: int  # the next
    moves: tuple[Move, ...] | None = None  # where the train's own wait rules the others out
    options: list["Option"] = field(default_factory=list, repr=False)  # the best first
    cost: float = inf
    way_out: int = 0  # the sections that the best way to the end needs


@dataclass(eq=False)
class Option:
    move: Move
    halts: list[tuple[int, float, str]]  # the call, its offset and its place
    stand: Stand | None  # where it leaves the train; None at the end of the working
    rests: int  # the sections under the train there
    needs: int
    seconds: float
    front_m: float | None = None  # of a train that starts on it, or has reversed on to it
    turn: "Option | None" = None
    place: str = ""  # that it starts from
    extra: float = 0
    preset: tuple[Lock, ...] = ()  # past its signal, and thrown before the train holds them

    @property
    def cost(self) -> float:
        return self.seconds + self.extra + (self.stand.cost if self.stand else 0)


class Paths:
    def __init__(
        self,
        survey: Survey,
        places: Places,
        vehicle: Vehicle,
        calls: Sequence[Call],
        mode: Mode,
        usable: Callable[[TrackId], bool],
        manual: Container[str],
    ) -> None:
        self.survey, self.places, self.site, self.vehicle = survey, places, survey.site, vehicle
        self.calls, self.mode, self.usable, self.manual = calls, mode, usable, manual
        self.stands: dict[object, Stand] = {}
        self.hindrances: dict[str, None] = {}
        self.reached = 1  # the first call that no way keeps
        self._open: list[Stand] = []
        self.origin = Stand("", 1)
        for name in calls[0].places:
            self.origin.options += self._origins(name)
        self.grow(self.origin)

    def grow(self, root: Stand) -> None:
        """Find all that follows a stand, and drop what does not lead to the end."""
        for stand in self._open:
            for move in stand.moves or self.survey.leaving(stand.signal):
                stand.options += self._options(move, stand.call)
        stands, self._open = dict.fromkeys([root, *self.stands.values()]), []
        leading: dict[Stand | None, list[tuple[Stand, Option]]] = {}
        for stand in stands:
            stand.cost = inf
            for option in stand.options:
                leading.setdefault(option.stand, []).append((stand, option))
        order = count()
        queue = [
            (option.cost, next(order), stand, option) for stand, option in leading.get(None, ())
        ]
        queue.sort()
        while queue:
            cost, _, stand, best = heappop(queue)
            if stand.cost == inf:
                stand.cost, stand.way_out = (
                    cost,
                    best.needs | (best.stand.way_out if best.stand else 0),
                )
                for before, option in leading.get(stand, ()):
                    heappush(queue, (option.cost, next(order), before, option))
        for stand in stands:
            stand.options = sorted((o for o in stand.options if o.cost < inf), key=lambda o: o.cost)

    def stand_at(self, signal: str, call: int, moves: tuple[Move, ...] | None = None) -> Stand:
        if (key := (signal, call, moves)) not in self.stands:
            self.stands[key] = Stand(signal, call, moves)
            self._open.append(self.stands[key])
        return self.stands[key]

    def preferred(self) -> Iterator[Option]:
        stand: Stand | None = self.origin
        while stand and stand.options:
            yield stand.options[0]
            stand = stand.options[0].stand

    def _may_use(self, move: Move) -> bool:
        dead = [
            s.stretch.track for s in move.steps if s.stretch and not self.usable(s.stretch.track)
        ]
        if dead:
            self.hindrances[f"track {dead[0]} has no supply for it"] = None
        return not dead

    def _next_halt(self, move: Move, call: int, after_m: float) -> tuple[int, float, str] | None:
        spots = (pair for name in self.calls[call].places for pair in self.places.spots(name))
        offsets = ((move.offset_of(spot), name) for name, spot in spots)
        found = min(
            ((at, name) for at, name in offsets if at is not None and at > after_m), default=None
        )
        return (call, *found) if found else None

    def _options(
        self, move: Move, call: int, front_m: float | None = None, place: str = ""
    ) -> Iterator[Option]:
        if not self._may_use(move):
            return
        survey, halts, after_m = self.survey, list[tuple[int, float, str]](), front_m or 0
        route = move.way.route if move.way else None
        needs = move.needs(self.mode)
        seconds = sum(p.length_m / min(p.speed, self.vehicle.max_speed) for p in move.pieces)
        extra = _ALTERNATIVE_COST * bool(route and route.rank) + _ALTERNATIVE_COST * len(
            move.turnouts
        )

        def option(stand: Stand | None, rests: int, turn: Option | None = None) -> Option:
            more = extra + REVERSAL_COST * bool(turn)
            own = needs | (turn.needs if turn else 0)
            return Option(move, list(halts), stand, rests, own, seconds, front_m, turn, place, more)

        while halt := self._next_halt(move, call, after_m):
            halts.append(halt)
            own, call, after_m = self.calls[call], call + 1, halt[1]
            self.reached = max(self.reached, call)
            if call == len(self.calls):
                yield option(None, 0)
                return
            if not own.passing and (back := self._reversed(move, after_m)):
                for turn in self._options(back[0], call, back[1]):
                    # Until the line's direction has turned, it keeps trains out both ways.
                    both = survey.direction(turn.move.steps, True) | survey.direction(
                        turn.move.steps, False
                    )
                    yield option(turn.stand, turn.rests | both, turn)
            if own.reverse:
                return
        if survey.leaving(move.end) and not self.places.is_line(move.end):
            under = set(move.covered(self.vehicle.length_m))
            on_line = survey.direction((s for s in move.steps if s.cell.section in under), False)
            bits = survey.mask(under)
            rests = bits | on_line | move.held(under)
            yield from self._waits(option(self.stand_at(move.end, call), rests), bits)

    def _waits(self, option: Option, under: int) -> Iterator[Option]:
        """A train that keeps the points ahead from moving has its way on chosen beforehand."""
        move, survey, stand = option.move, self.survey, option.stand
        fixed = {onward: onward.fixed_by(under) for onward in survey.leaving(move.end)}
        if not stand or move.end in self.manual or not any(fixed.values()):
            yield option
            return
        own = set(move.way.route.firm_locks if move.way else ())
        for locks in dict.fromkeys(fixed.values()):
            moves = tuple(onward for onward, needed in fixed.items() if needed <= locks)
            chosen = replace(option, stand=self.stand_at(stand.signal, stand.call, moves))
            if own.isdisjoint(map(opposite, locks)):
                chosen.preset = tuple(sorted(locks - own))
                chosen.needs |= survey.mask(n for m, _ in chosen.preset for n in survey.throwing[m])
            else:
                chosen.extra += _TRAP_COST
            yield chosen

    def _to_signal(self, steps: list[Step]) -> Move | None:
        """Onwards over plain track, to where a route starts or the line ends."""
        while True:
            last = steps[-1]
            if name := next((s for s in last.signals if self.survey.leaving(s)), None):
                return Move(self.survey, steps, name)
            if not last.onward and last.stretch:
                return Move(self.survey, steps, self.site.layout.port_ahead(last.stretch).node)
            if (onward := last.onward[0]).passage or onward.locks or onward in steps:
                self.hindrances[
                    "no signal protects "
                    f"{onward.cell.name.rpartition(' ')[0] if onward.passage else onward.cell.name}"
                ] = None
                return None
            steps.append(onward)

    def _reversed(self, move: Move, front_m: float) -> tuple[Move, float] | None:
        index = next(n for n, at_m in enumerate(move.offsets[1:]) if at_m >= front_m - 1e-6)
        known = dict(self.hindrances)
        back = self._to_signal([twin(move.steps[index])])
        self.hindrances = known  # most stops are no place to reverse
        front_m = move.offsets[index + 1] - front_m + self.vehicle.length_m
        if back and front_m > back.length_m + 1e-6:
            self.hindrances[f"it is too long to reverse behind signal {back.end}"] = None
            return None
        return (back, front_m) if back else None

    def _origins(self, name: str) -> Iterator[Option]:
        ground = self.site.ground
        if self.places.is_line(name):
            first = ground.leaving(Port(NodeId(name), ""))
            at_edge = [
                s for s, steps in ground.beyond.items() if first in steps and not ground.before[s]
            ]
            moves = self.survey.leaving(name) or [
                m for s in at_edge for m in self.survey.leaving(s)
            ]
            for move in moves or filter(None, [self._to_signal([first])]):
                yield from self._options(move, 1, None, name)
            return
        spots = self.places.spots(name)
        if self.places.ends.get(NodeId(name)) == "buffer":
            spots = [(name, self.site.layout.leave(Port(NodeId(name), "")))]
        for place, spot in spots:
            if standing := self._standing(spot):
                yield from self._options(standing[0], 1, standing[1], place)

    def _standing(self, spot: Spot) -> tuple[Move, float] | None:
        row = self.site.ground.on_track[spot.track, spot.forward]
        step, own = next(
            (s, s.stretch) for s in row if s.stretch and s.length_mm and s.stretch.holds(spot.at_mm)
        )
        if not (ahead := self._to_signal([step])):
            return None
        steps, front_m, train_m = (
            list(ahead.steps),
            own.offset_mm(spot.at_mm) / 1000,
            self.vehicle.length_m,
        )
        while front_m < train_m and steps[0].back:
            steps.insert(0, steps[0].back[0])
            front_m += steps[0].length_mm / 1000
        move = Move(self.survey, steps, ahead.end)
        if max(front_m, train_m) > move.length_m + 1e-6:
            self.hindrances[f"it is too long to stand before {move.end}"] = None
            return None
        return move, max(front_m, train_m)
