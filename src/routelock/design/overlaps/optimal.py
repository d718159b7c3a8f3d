"""The best overlaps by CP-SAT: most simultaneous pairs, then fewest choices, then fewest locks."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from routelock.base.bits import split
from routelock.design.overlaps.candidates import Candidate, Item, candidates_of
from routelock.design.overlaps.groups import Group, Option, Scheme
from routelock.design.overlaps.pairs import Pair, Pairs, Side, classify, rival
from routelock.design.overlaps.problem import Problem
from routelock.layout.ids import Lock

Literal = Any  # of CP-SAT


@dataclass
class _Part:
    """Groups that no constraint ties to any others."""

    groups: list[Group]
    pairs: Pairs = field(default_factory=Pairs)


def optimal(problem: Problem, staged: Scheme, simultaneous: Sequence[int]) -> tuple[Scheme, bool]:
    """The scheme, and whether it is proven optimal. It keeps every pair in `simultaneous`."""
    candidates = {group: candidates_of(problem, group) for group in problem.baseline}
    scheme = {g: [_bare(option, candidates[g]) for option in staged[g]] for g in staged}
    proven = True
    for part in _parts(list(candidates), classify(problem, candidates, simultaneous)):
        if not part.pairs.gained and all(_is_least(group, staged[group]) for group in part.groups):
            continue
        solved, optimum = _Model(problem, part, candidates, staged).solve()
        scheme |= solved
        proven &= optimum
    return scheme, proven


def _bare(option: Option, candidates: list[Candidate]) -> Option:
    """Without the claims that the model takes nobody to make."""
    items = {
        item for candidate in candidates for item in (*candidate.required, *candidate.optional)
    }
    idle = {section for way in option.ways for section in way.claims} - items
    return replace(option, claims=option.claims - idle)


def _is_least(group: Group, options: list[Option]) -> bool:
    return len(options) == 1 and options[0].locks.keys() == group.fixed_for(group.ways).keys()


def _groups_in(pair: Pair) -> list[Group]:
    return [side.candidates[0].group for side in pair.sides]


def _parts(groups: list[Group], pairs: Pairs) -> list[_Part]:
    tied: dict[Group, list[Group]] = {group: [] for group in groups}
    for together in (*pairs.clashing, *map(_groups_in, pairs.gained)):
        for group in together:
            tied[group] += together
    part_of: dict[Group, _Part] = {}
    parts = []
    for first in groups:
        if first not in part_of:
            parts.append(part := _Part([first]))
            part_of[first] = part
            for group in part.groups:
                fresh = [other for other in dict.fromkeys(tied[group]) if other not in part_of]
                part_of |= dict.fromkeys(fresh, part)
                part.groups += fresh
    for pair in pairs.kept:
        part_of[_groups_in(pair)[0]].pairs.kept[pair] = None
    for pair, count in pairs.gained.items():
        part_of[_groups_in(pair)[0]].pairs.gained[pair] = count
    for one, other in pairs.clashing:
        part_of[one].pairs.clashing.append((one, other))
    return parts


class _Model:
    def __init__(
        self,
        problem: Problem,
        part: _Part,
        candidates: Mapping[Group, list[Candidate]],
        staged: Scheme,
    ) -> None:
        from routelock.design.solver import new_model

        self.problem, self.candidates, self.groups = problem, candidates, part.groups
        self.rules = problem.traffic.station.rulebook.overlaps
        self.model = new_model()
        self.offered: dict[Candidate, Literal] = {}
        self.has: dict[Candidate, dict[Item, Literal]] = {}
        self._made: dict[object, Literal] = {}
        for group in part.groups:
            self._offer(group, {option.ways: option for option in staged[group]})
        for one, other in part.pairs.clashing:
            for mine in candidates[one]:
                for theirs in candidates[other]:
                    self._keep_apart(mine, theirs)
        for pair in part.pairs.kept:
            self.model.add_bool_or(self._ways_to_permit(pair))
        self.gained = [
            (self._any(self._ways_to_permit(p)), n) for p, n in part.pairs.gained.items()
        ]

    def _new(self, hint: bool) -> Literal:
        variable = self.model.new_bool_var("")
        self.model.add_hint(variable, hint)
        return variable

    def _all(self, literals: Iterable[Literal]) -> Literal:
        """A literal that can be true only if all of these are."""
        return self._implying("all", literals)

    def _any(self, literals: Iterable[Literal]) -> Literal:
        return self._implying("any", literals)

    def _implying(self, what: str, literals: Iterable[Literal]) -> Literal:
        unique = {literal.index: literal for literal in literals}
        if len(unique) == 1:
            return next(iter(unique.values()))
        key = what, frozenset(unique)
        if key not in self._made:
            self._made[key] = self.model.new_bool_var("")
            add = self.model.add_bool_and if what == "all" else self.model.add_bool_or
            add([unique[index] for index in sorted(unique)]).only_enforce_if(self._made[key])
        return self._made[key]

    def _offer(self, group: Group, staged: Mapping[object, Option]) -> None:
        own = self.candidates[group]
        for candidate in own:
            hint = staged.get(tuple(demand.way for demand in candidate.demands))
            offered = self.offered[candidate] = self._new(hint is not None)
            has: dict[Item, Literal] = dict.fromkeys(candidate.required, offered)
            self.has[candidate] = has
            for item in candidate.optional:
                has[item] = self._new(bool(hint and (item in hint.claims or item in hint.locks)))
                self.model.add_implication(has[item], offered)
                if rival(item) != item and rival(item) in has:
                    self.model.add_bool_or([~has[item], ~has[rival(item)]])
            for need in candidate.needs:
                self.model.add_bool_or([~offered, *(has[section] for section in need)])
            if group.form == "route":
                self._as_route(candidate)
        for usable in split(group.routes, ((candidate, candidate.users) for candidate in own)):
            self.model.add_bool_or([self.offered[candidate] for candidate in usable])
        if self.rules.most_directions:
            self.model.add(sum(self.offered[c] for c in own) <= self.rules.most_directions)

    def _as_route(self, candidate: Candidate) -> None:
        """An overlap route claims every section up to its end, and locks every point in them."""
        has, ways = self.has[candidate], tuple(demand.way for demand in candidate.demands)
        if len(ways) > 1 and self.problem.first[ways[0]].ways == ways:
            return  # the limit of directions has made it a distance
        for way in ways:
            for near, far in pairwise(way.sections):
                self.model.add_implication(has[far], has[near])
            for passage in way.passages:
                claimed = has[self.problem.traffic.station.sections.of_node(passage.node)]
                for lock in passage.locks:
                    if lock in candidate.group.path_locks[way]:
                        self.model.add_bool_or([~claimed, *([has[lock]] if lock in has else [])])

    def _keep_apart(self, one: Candidate, other: Candidate) -> None:
        """Two overlaps whose ways meet share a claim."""
        if _meet(one, other):
            mine, theirs = self.has[one], self.has[other]
            shared = [
                self._all([mine[s], theirs[s]]) for s in mine if isinstance(s, str) and s in theirs
            ]
            self.model.add_bool_or([~self.offered[one], ~self.offered[other], *shared])

    def _leaves_free(self, candidate: Candidate, side: Side) -> Literal:
        has = self.has[candidate]
        taken = (~has[item] for item in candidate.optional if item in side.leave_free)
        return self._all([self.offered[candidate], *taken])

    def _compatible(
        self, one: Candidate, other: Candidate, carries_on: bool
    ) -> list[Literal] | None:
        """What makes two overlaps permit each other; None if nothing can."""
        key = one, other, carries_on
        if key not in self._made:
            mine, theirs = self.has[one], self.has[other]
            clashes = [
                i for i in mine if rival(i) in theirs and not (carries_on and isinstance(i, str))
            ]
            if any(item in one.required and rival(item) in other.required for item in clashes) or (
                not carries_on and _meet(one, other)
            ):
                self._made[key] = None
            elif clashes:
                self._made[key] = [self.model.new_bool_var("")]
                for item in clashes:
                    self.model.add_bool_or([~self._made[key][0], ~mine[item], ~theirs[rival(item)]])
            else:
                self._made[key] = []
        found: list[Literal] | None = self._made[key]
        return found

    def _ways_to_permit(self, pair: Pair) -> list[Literal]:
        first, *rest = pair.sides
        mine = {candidate: self._leaves_free(candidate, first) for candidate in first.candidates}
        if not rest:
            return list(mine.values())
        theirs = {
            candidate: self._leaves_free(candidate, rest[0]) for candidate in rest[0].candidates
        }
        if not pair.clashing:
            return [self._all([self._any(mine.values()), self._any(theirs.values())])]
        ways = []
        for one, free in mine.items():
            partners = [
                self._all([other_free, *compatible])
                for other, other_free in theirs.items()
                if (compatible := self._compatible(one, other, pair.carries_on)) is not None
            ]
            ways += [self._all([free, self._any(partners)])] if partners else []
        return ways

    def solve(self) -> tuple[Scheme, bool]:
        from routelock.design.solver import minimise

        locks = [
            x for has in self.has.values() for item, x in has.items() if isinstance(item, tuple)
        ]
        per_choice = len(locks) + 1
        per_pair = per_choice * (len(self.offered) + 1)
        objective = (
            sum(per_pair * count * (1 - gained) for gained, count in self.gained)
            + per_choice * sum(self.offered.values())
            + sum(locks)
        )
        solver, proven = minimise(self.model, objective, self.rules.work_limit)
        if solver is None:
            return {}, False
        scheme: Scheme = {group: [] for group in self.groups}
        for candidate, offered in self.offered.items():
            if solver.value(offered):
                held = [
                    item for item, literal in self.has[candidate].items() if solver.value(literal)
                ]
                scheme[candidate.group].append(
                    Option(
                        tuple(demand.way for demand in candidate.demands),
                        frozenset(item for item in held if isinstance(item, str)),
                        {x: _reason(candidate, x) for x in held if not isinstance(x, str)},
                    )
                )
        return scheme, proven


def _reason(candidate: Candidate, lock: Lock) -> str:
    if lock in candidate.required:
        fixed = candidate.group.fixed_for(demand.way for demand in candidate.demands)
        return fixed.get(lock, "it is a choice, to keep a simultaneous pair")
    return ""


def _meet(one: Candidate, other: Candidate) -> bool:
    theirs = set(other.demands)
    return any(not theirs.isdisjoint(demand.hazards) for demand in one.demands)
