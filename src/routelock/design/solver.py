"""CP-SAT, set up so that the same model always gives the same answer. Slow to import."""

from typing import Any

from ortools.sat.python import cp_model


def new_model() -> cp_model.CpModel:
    return cp_model.CpModel()


def minimise(
    model: cp_model.CpModel, objective: Any, work_limit: float
) -> tuple[cp_model.CpSolver | None, bool]:
    """The solver if it holds a solution, and whether that is proven optimal."""
    model.minimize(objective)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.random_seed = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_deterministic_time = work_limit
    status = solver.solve(model)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return solver, status == cp_model.OPTIMAL
    return None, False
