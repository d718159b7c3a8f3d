"""Positions on one axis, from wishes of different weight. A linear programme finds the best."""

from collections.abc import Hashable
from typing import Any

_Wish = tuple[Hashable, Hashable, float, float]


class Springs:
    """The key `None` stays at zero. Every wish can give way, so there is always an answer."""

    def __init__(self) -> None:
        from ortools.linear_solver import pywraplp

        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._variables: dict[Hashable, Any] = {None: self._solver.NumVar(0, 0, "")}
        self._waiting: list[_Wish] = []

    def apart(self, high: Hashable, low: Hashable, gap: float, weight: float) -> None:
        """Wish that `high - low >= gap`."""
        solver = self._solver
        row = solver.Constraint(gap, solver.infinity())
        slack = solver.NumVar(0, solver.infinity(), "")
        for key, sign in ((high, 1), (low, -1)):
            if key not in self._variables:
                self._variables[key] = solver.NumVar(-solver.infinity(), solver.infinity(), "")
            row.SetCoefficient(self._variables[key], sign)
        row.SetCoefficient(slack, 1)
        solver.Objective().SetCoefficient(slack, weight)

    def together(self, one: Hashable, other: Hashable, weight: float, gap: float = 0) -> None:
        self.apart(one, other, gap, weight)
        self.apart(other, one, -gap, weight)

    def apart_if_need_be(self, high: Hashable, low: Hashable, gap: float, weight: float) -> None:
        """Most such wishes follow from others, so they enter only once they are broken."""
        self._waiting.append((high, low, gap, weight))

    def solve(self) -> dict[Any, float]:
        while True:
            self._solver.Solve()
            at = {key: round(each.solution_value(), 3) for key, each in self._variables.items()}
            kept: dict[bool, list[_Wish]] = {True: [], False: []}
            for wish in self._waiting:
                kept[at[wish[0]] - at[wish[1]] >= wish[2] - 0.01].append(wish)
            if not kept[False]:
                return at
            self._waiting = kept[True]
            for wish in kept[False]:
                self.apart(*wish)
