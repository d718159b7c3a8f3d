"""The overlaps that the optimiser may offer, and what each may claim and lock.

There is one candidate for every run of choices from the signal outwards, the empty run included.
Unlike the published method, a candidate and one nested in it may both be offered: "any way" and
"straight on" are two choices, where parting the same ways would take one for each point.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from routelock.base.bits import union
from routelock.design.overlaps.groups import Group
from routelock.design.overlaps.problem import Demand, Problem
from routelock.layout.ids import Lock, SectionId, opposite

Item = SectionId | Lock


@dataclass(frozen=True, eq=False)
class Candidate:
    group: Group
    demands: tuple[Demand, ...]
    required: tuple[Item, ...]
    optional: tuple[Item, ...]
    needs: tuple[tuple[SectionId, ...], ...]  # it must claim one section of each
    users: int
    threats: int


def candidates_of(problem: Problem, group: Group) -> list[Candidate]:
    bundles = [group.ways]
    if group.form != "distance":
        for fork, ways in reversed(group.forks.items()):
            sides = dict.fromkeys(way.facing[len(fork)] for way in ways)
            bundles += [[way for way in ways if way.facing[len(fork)] == side] for side in sides]
    return [_candidate(problem, group, [problem.demands[w] for w in ways]) for ways in bundles]


def _candidate(problem: Problem, group: Group, demands: list[Demand]) -> Candidate:
    ways, index = [demand.way for demand in demands], problem.index
    locks = [*group.direction(ways), *group.fixed_for(ways)]
    required: list[Item] = [*locks, *sorted(set().union(*(d.required for d in demands)))]
    users = group.routes & ~index.opposing(locks)
    needs = dict.fromkeys(need for demand in demands for need in demand.needs)
    barred = {opposite(lock) for lock in (*locks, *(x for way in ways for x in way.locks))}
    wanted: list[Item] = [section for need in needs for section in need]
    for demand in demands:
        wanted += _against_hazards(demand)
        if group.form == "route":
            wanted += [*demand.way.sections, *group.path_locks[demand.way]]
    optional = [
        item
        for item in dict.fromkeys(wanted)
        if item not in required
        and (isinstance(item, str) or (item not in barred and not index.opposing([item]) & users))
    ]
    threats = union(demand.threats for demand in demands)
    return Candidate(
        group,
        tuple(demands),
        tuple(dict.fromkeys(required)),
        tuple(optional),
        tuple(needs),
        users,
        threats,
    )


def _against_hazards(demand: Demand) -> Iterator[SectionId]:
    """The sections that it could share with each overlap that it meets."""
    for other in demand.hazards:
        yield from (section for section in demand.way.claims if section in other.way.claims)
        for pushed, fixed in ((demand, other), (other, demand)):
            run, last = fixed.way.sections, pushed.way.sections[-1:]
            if last and last[0] in run and pushed.group.form != "route":
                yield from run[: run.index(last[0])][-1:]  # one past the other's end
