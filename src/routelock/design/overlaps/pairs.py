"""The route pairs whose fate the overlaps decide, sorted into classes of alike ones."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from routelock.base.bits import Holders, members, split, union
from routelock.design.overlaps.candidates import Candidate, Item
from routelock.design.overlaps.groups import Group
from routelock.design.overlaps.problem import Problem
from routelock.layout.ids import opposite


class Side(NamedTuple):
    """One route of a pair: the overlaps open to it, and what the chosen one must leave free."""

    candidates: tuple[Candidate, ...]
    leave_free: frozenset[Item]


class Pair(NamedTuple):
    sides: tuple[Side, ...]  # one, if the other route's overlap has no say
    carries_on: bool = False
    clashing: bool = False  # whether the two overlaps could exclude each other


@dataclass
class Pairs:
    kept: dict[Pair, None] = field(default_factory=dict)
    gained: Counter[Pair] = field(default_factory=Counter)
    clashing: list[tuple[Group, Group]] = field(default_factory=list)


class _Seen(NamedTuple):
    """How one group's overlaps see a class of routes."""

    touches: frozenset[Item]
    threatens: frozenset[Candidate]
    onward: bool


def rival(item: Item) -> Item:
    return item if isinstance(item, str) else opposite(item)


def classify(
    problem: Problem, candidates: Mapping[Group, list[Candidate]], simultaneous: Sequence[int]
) -> Pairs:
    """`simultaneous` is what the baseline permits. That is kept; all else may be gained."""
    index, groups, pairs = problem.index, list(candidates), Pairs()
    items = {
        group: dict.fromkeys(i for c in own for i in (*c.required, *c.optional))
        for group, own in candidates.items()
    }
    seen = {group: _views(problem, group, items[group], candidates[group]) for group in groups}
    untouched = _Seen(frozenset(), frozenset(), False)
    touched = [index.everyone & ~seen[group].get(untouched, 0) for group in groups]
    owning = Holders(items.values())
    near = [owning.of_any(map(rival, items[group])) for group in groups]
    clash = list(near)
    for number, routes in enumerate(touched):
        for ending in (n for n, group in enumerate(groups) if group.routes & routes):
            near[number] |= 1 << ending
            near[ending] |= 1 << number
    bare = index.everyone & ~union(group.routes for group in groups)

    def enter(pair: Pair, mine: _Class, theirs: int) -> None:
        if not all(side.candidates for side in pair.sides):
            return
        if mine.kept & theirs:
            apart = [pair] if pair.clashing else [Pair((side,)) for side in pair.sides]
            pairs.kept |= dict.fromkeys(apart)
        if mine.lost & theirs:
            pairs.gained[pair] += sum(
                (theirs & ~index.direct[route] & ~simultaneous[route]).bit_count()
                for route in members(mine.routes)
            )

    def classes(of: Group, seen_by: Group | None) -> Iterator[_Class]:
        views = seen[seen_by] if seen_by else {untouched: index.everyone}
        for usable, users in split(of.routes, ((c, c.users) for c in candidates[of])).items():
            for view, routes in views.items():
                if routes := routes & users:
                    kept, direct = 0, index.everyone
                    for route in members(routes):
                        kept |= simultaneous[route]
                        direct &= index.direct[route] | simultaneous[route]
                    yield _Class(routes, usable, view, kept, ~direct)

    for number, group in enumerate(groups):
        for mine in classes(group, None):
            for view, theirs in seen[group].items():
                if theirs & bare and view != untouched:
                    enter(Pair((_side(mine, view),)), mine, theirs & bare)
        for other_number in members(near[number] & (1 << number) - 1):
            other, clashing = groups[other_number], bool(clash[number] >> other_number & 1)
            pairs.clashing += [(group, other)] if clashing else []
            others = list(classes(other, group))
            for mine in classes(group, other):
                for their in others:
                    sides = _side(mine, their.view), _side(their, mine.view)
                    enter(
                        Pair(sides, mine.view.onward or their.view.onward, clashing),
                        mine,
                        their.routes,
                    )
    return pairs


class _Class(NamedTuple):
    routes: int
    usable: tuple[Candidate, ...]
    view: _Seen  # as the other group sees them
    kept: int
    lost: int


def _side(own: _Class, partner: _Seen) -> Side:
    open_to = tuple(
        candidate
        for candidate in own.usable
        if candidate not in partner.threatens and partner.touches.isdisjoint(candidate.required)
    )
    free = partner.touches.intersection(item for c in open_to for item in c.optional)
    return Side(open_to, free)


def _views(
    problem: Problem, group: Group, items: Iterable[Item], candidates: Sequence[Candidate]
) -> dict[_Seen, int]:
    index, signal = problem.index, group.signal.id
    marks: list[tuple[Item | Candidate | None, int]] = [(None, index.starting[signal])]
    for item in items:
        sections, locks = ([item], []) if isinstance(item, str) else ([], [item])
        marks.append((item, index.excluded_by(signal, sections, locks)))
    marks += [(candidate, candidate.threats) for candidate in candidates]
    return {
        _Seen(
            frozenset(m for m in found if m is not None and not isinstance(m, Candidate)),
            frozenset(m for m in found if isinstance(m, Candidate)),
            None in found,
        ): routes
        for found, routes in split(index.everyone, marks).items()
    }
