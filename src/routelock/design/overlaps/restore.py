"""Give an optimised overlap back every claim that costs nothing.

Its section is checked vacant anyway, so the claim tells the operator of a conflict sooner.
"""

from dataclasses import replace

from routelock.design.overlaps.groups import Group, Option, Scheme
from routelock.design.overlaps.problem import Problem
from routelock.layout.ids import SectionId, opposite


def restore_claims(problem: Problem, scheme: Scheme) -> Scheme:
    result = {group: list(options) for group, options in scheme.items()}
    claimed_by: dict[SectionId, list[tuple[Group, int]]] = {}
    for group, options in result.items():
        for place, option in enumerate(options):
            for section in option.claims:
                claimed_by.setdefault(section, []).append((group, place))
    for group, options in result.items():
        for place, option in enumerate(options):
            for section in _candidates(problem, group, option):
                if section in option.claims:
                    continue
                rivals = [
                    (g, result[g][n]) for g, n in claimed_by.get(section, ()) if g is not group
                ]
                if _is_free(problem, group, options[place], section, rivals):
                    options[place] = replace(option, claims=options[place].claims | {section})
                    claimed_by.setdefault(section, []).append((group, place))
                elif group.form == "route":
                    break
    return result


def _candidates(problem: Problem, group: Group, option: Option) -> list[SectionId]:
    sections = list(dict.fromkeys(section for way in option.ways for section in way.claims))
    if group.form != "route":
        return sections
    # An overlap route may not reach into a section whose points it leaves unlocked.
    way, of_node = option.ways[0], problem.traffic.station.sections.of_node
    loose = {of_node(p.node) for p in way.passages if not set(p.locks) <= option.locks.keys()}
    run = list(way.sections)
    return run[: next((place for place, section in enumerate(run) if section in loose), len(run))]


def _is_free(
    problem: Problem,
    group: Group,
    option: Option,
    section: SectionId,
    rivals: list[tuple[Group, Option]],
) -> bool:
    index = problem.index

    def users(of: Group, chosen: Option) -> int:
        return of.routes & ~index.opposing(chosen.locks)

    def left_by(of: Group, chosen: Option) -> int:
        """The routes that it neither excludes nor leads into."""
        return index.everyone & ~problem.excluded(of, chosen) & ~index.starting[of.signal.id]

    mine, left = users(group, option), left_by(group, option)
    if index.claiming[section] & left & problem.traffic.partners(mine):
        return False
    return not any(
        problem.traffic.any_pair(mine & left_by(other, theirs), users(other, theirs) & left)
        for other, theirs in rivals
        if option.claims.isdisjoint(theirs.claims)
        and not any(opposite(lock) in theirs.locks for lock in option.locks)
    )
