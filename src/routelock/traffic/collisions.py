"""Collisions, found from where the trains were. The interlocking is not asked."""

from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from routelock.interlocking.ground import Cell, Step
from routelock.traffic.results import Incident
from routelock.traffic.stage import Stage
from routelock.traffic.train import Train
from routelock.trains.motion import TINY_M

_Visit = tuple[float, float, Train, Stage, float, Step]  # from when to when, and the step's start


def times_past(stage: Stage, places: Any) -> Any:
    """`Trajectory.time_past` for many places at once."""
    time, start, speed, rate = np.array(stage.trajectory.moments).T
    index = np.searchsorted(start, places + TINY_M) - 1
    own = np.maximum(index, 0)
    run = np.maximum(places + TINY_M - start[own], 0)
    later = np.sqrt(np.maximum(speed[own] ** 2 + 2 * rate[own] * run, 0))
    with np.errstate(divide="ignore", invalid="ignore"):
        found = np.where(index < 0, time[0], time[own] + 2 * run / (speed[own] + later))
    return np.minimum(np.nan_to_num(found, nan=np.inf, posinf=np.inf), stage.ended)


def _visits(trains: Sequence[Train]) -> dict[Cell, list[_Visit]]:
    found: dict[Cell, list[_Visit]] = {}
    for train, stage in ((t, s) for t in trains if t.entered for s in t.stages):
        starts, steps = zip(*stage.steps(), strict=True)
        places = np.array([*starts, stage.course.length_m])
        # A millimetre off each end, as trains that only touch do not collide.
        enter = times_past(stage, places[:-1] + 1e-3).tolist()
        leave = times_past(stage, places[1:] + train.vehicle.length_m - 1e-3).tolist()
        for first, last, at_m, step in zip(enter, leave, starts, steps, strict=True):
            if first < last:
                found.setdefault(step.cell, []).append((first, last, train, stage, at_m, step))
    return found


def _meeting(one: _Visit, other: _Visit) -> float | None:
    """When two trains in one long cell first touch."""
    start = max(one[0], other[0])
    end = min(one[1], other[1], max(start, *(v[3].trajectory.end.time for v in (one, other))) + 600)
    length_m = one[5].length_mm / 1000
    for time in np.arange(start, end, 0.2).tolist():
        bodies = []
        for _, _, train, stage, at_m, step in (one, other):
            front = stage.trajectory.at(time).place - at_m
            body = max(front - train.vehicle.length_m, 0), min(front, length_m)
            bodies.append(body if step is one[5] else (length_m - body[1], length_m - body[0]))
        if max(bodies[0][0], bodies[1][0]) <= min(bodies[0][1], bodies[1][1]):
            return float(time)
    return None


def _overlapping(visits: list[_Visit]) -> Iterator[tuple[_Visit, _Visit]]:
    present: list[_Visit] = []
    until = -np.inf
    for visit in sorted(visits, key=itemgetter(0)):
        if visit[0] >= until:
            present = []
        else:
            yield from ((o, visit) for o in present if o[1] > visit[0] and o[2] is not visit[2])
        present.append(visit)
        until = max(until, visit[1])


def collisions(trains: Sequence[Train]) -> list[Incident]:
    """One for each pair of trains, at their first meeting."""
    visits, first = _visits(trains), dict[frozenset[Train], Incident]()
    for cell, own in visits.items():
        for one, other in _overlapping(
            own + [v for near in cell.fouls[1:] for v in visits.get(near, ())]
        ):
            cells = one[5].cell, other[5].cell
            time = (
                None
                if cell not in cells
                else _meeting(one, other)
                if cells[0] is cells[1]
                else other[0]
            )
            known = first.get(pair := frozenset((one[2], other[2])))
            if time is not None and (not known or time < known.time):
                words = f"collides with train {one[2].number} at {cells[1].name}"
                first[pair] = Incident(time, other[2].number, "collision", words)
    return sorted(first.values(), key=lambda incident: incident.time)
