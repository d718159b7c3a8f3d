"""The model written out for so many cycles, as one question to a SAT solver."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from pysat.solvers import Solver

from routelock.interlocking.logic.circuit import Circuit, Name, Wire
from routelock.interlocking.logic.machine import Machine
from routelock.interlocking.proof.induction import COST_OF_A_GATE
from routelock.interlocking.proof.playback import IDLE, IDLE_BEFORE_START, events_of
from routelock.interlocking.proof.world import BEFORE_START, World

_FALSE, _TRUE = 1, -1  # the solver's first variable is false
_CONFLICTS_AT_A_TIME = 1000


@dataclass
class Work:
    """What may still be spent, in the solver's propagations. It is the same on every machine."""

    left: int


class Unrolling:
    """Every run that begins in the machine's present state, and uses only the given events."""

    def __init__(self, world: World, start: Machine, events: Collection[Name], work: Work) -> None:
        self.world, self.c, self.work = world, world.c, work
        self._start = {node: start[Wire(self.c, 2 * node)] for node in self.c.next}
        self._barred = {w.literal >> 1 for name, w in world.events.items() if name not in events}
        self._variables = 1

    def run_to(self, goal: Wire, given: Sequence[Wire], depth: int, most: int) -> list[Name] | None:
        """One event for each cycle, up to the first in which `goal` is true.

        `given` are true all along. None means only that nothing was found for `most` work.
        """
        roots = [goal, *given, *self.world.inputs]
        fixed, gates = _simplified(self.c, self._start, self._barred, roots)
        self.work.left -= COST_OF_A_GATE * len(fixed)
        cost = COST_OF_A_GATE * len(gates) * depth
        if fixed.get(goal.literal >> 1) == bool(goal.literal & 1) or cost > self.work.left:
            return None
        self.work.left -= cost
        with Solver(name="cadical195") as solver:
            solver.add_clause([-_FALSE])
            goals, inputs = [], []
            frame = {node: _TRUE if value else _FALSE for node, value in fixed.items()}
            latches = {n: _TRUE if v else _FALSE for n, v in self._start.items() if n not in fixed}
            for _ in range(depth):
                frame.update(latches)
                self._write(solver, frame, gates)
                for wire in given:
                    solver.add_clause([_literal(frame, wire.literal)])
                goals.append(_literal(frame, goal.literal))
                inputs.append([_literal(frame, wire.literal) for wire in self.world.inputs])
                latches = {node: _literal(frame, self.c.next[node]) for node in latches}
            solver.add_clause(goals)
            if not self._solve(solver, most):
                return None
            true = set(solver.get_model())
        last = next(count for count, each in enumerate(goals) if each in true)
        cycles = ([each in true for each in row] for row in inputs[: last + 1])
        started = self._start[self.world.started.literal >> 1]
        return [self._allowed(event) for event in events_of(self.world, cycles, started)]

    def _allowed(self, event: Name) -> Name:
        """The number of a barred event stands for a cycle with none."""
        if event in self.world.events and self.world.events[event].literal >> 1 in self._barred:
            return IDLE_BEFORE_START if event[0] in BEFORE_START else IDLE
        return event

    def _write(self, solver: Solver, frame: dict[int, int], gates: dict[int, list[int]]) -> None:
        """Give each gate its literal in this cycle."""
        for node, literals in gates.items():
            inputs = {_literal(frame, each) for each in literals} - {_TRUE}
            if _FALSE in inputs:
                frame[node] = _FALSE
            elif literals and len(inputs) < 2:
                frame[node] = inputs.pop() if inputs else _TRUE
            else:
                self._variables += 1
                own = frame[node] = self._variables
                if literals:  # else it is an input, and free
                    solver.add_clause([own, *(-each for each in inputs)])
                    for each in inputs:
                        solver.add_clause([-own, each])

    def _solve(self, solver: Solver, most: int) -> bool:
        most = min(most, self.work.left)
        answer = None
        spent = 0
        while answer is None and spent < most:
            solver.conf_budget(_CONFLICTS_AT_A_TIME)
            answer = solver.solve_limited()
            spent = solver.accum_stats()["propagations"]
        self.work.left -= spent
        return bool(answer)


def _literal(frame: dict[int, int], literal: int) -> int:
    return -frame[literal >> 1] if literal & 1 else frame[literal >> 1]


def _simplified(
    c: Circuit, start: dict[int, bool], barred: set[int], roots: Sequence[Wire]
) -> tuple[dict[int, bool], dict[int, list[int]]]:
    """The nodes that can never change, and the other gates in order, less their fixed inputs.

    Every latch is first taken to keep its value. Change then spreads from the inputs, so that the
    far side of a large station, where no event is allowed, costs nothing in each cycle.
    """
    fixed = {0: False, **start, **dict.fromkeys(barred, False)}
    known = set(fixed)
    order: list[int] = []
    readers: dict[int, list[int]] = {}

    def value_of(node: int) -> bool | None:
        if node in start:
            following = c.next[node]
            stays = fixed.get(following >> 1) == (start[node] != following & 1)
            return start[node] if stays else None
        if any(fixed.get(each >> 1) == each & 1 for each in c.gates[node]):
            return False
        all_fixed = all(each >> 1 in fixed for each in c.gates[node])
        return True if c.gates[node] and all_fixed else None

    for node in c.cone([*(wire.literal for wire in roots), *c.next.values()], known):
        known.add(node)
        order.append(node)
        if (value := value_of(node)) is not None:
            fixed[node] = value
        for each in c.gates[node]:
            readers.setdefault(each >> 1, []).append(node)
    for latch, following in c.next.items():
        readers.setdefault(following >> 1, []).append(latch)
    pending = list(start)
    for node in pending:
        if node in fixed and value_of(node) is None:
            del fixed[node]
            pending += readers.get(node, ())
    changing = (node for node in order if node not in fixed)
    return fixed, {n: [each for each in c.gates[n] if each >> 1 not in fixed] for n in changing}
