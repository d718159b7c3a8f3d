"""Set cover: the fewest places, then the least cost, that leave no row without one."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from routelock.base.bits import Holders, bitset, members

WORK_LIMIT = 20.0  # the solver's deterministic seconds, for each independent part

Row = frozenset[int]


def greedy_cover(rows: Iterable[Row], cost: Mapping[int, int]) -> set[int]:
    """Again and again the place in the most rows, and of those the cheapest."""
    left, chosen = list(set(rows)), set()
    while left:
        covered = Counter(place for row in left for place in row)
        best = min(covered, key=lambda place: (-covered[place], cost[place], place))
        chosen.add(best)
        left = [row for row in left if best not in row]
    return chosen


def exact_cover(rows: Iterable[Row], cost: Mapping[int, int]) -> tuple[set[int], bool]:
    """The cover, and whether it is proven to be the best."""
    chosen, left = _reduce(set(rows), cost)
    proven = True
    for part in _independent(left):
        places, optimal = _solve(part, cost)
        chosen |= places
        proven &= optimal
    return chosen, proven


def _reduce(rows: set[Row], cost: Mapping[int, int]) -> tuple[set[int], list[Row]]:
    """Take forced places, and drop rows and places that another makes needless."""
    chosen: set[int] = set()
    while True:
        chosen.update(place for row in rows if len(row) == 1 for place in row)
        listed = sorted(
            (r for r in rows if chosen.isdisjoint(r)), key=lambda r: (len(r), sorted(r))
        )
        holding, implied = Holders(listed), 0
        for index, row in enumerate(listed):
            if not implied >> index & 1:
                supersets = -1 << index + 1
                for place in row:
                    supersets &= holding[place]
                implied |= supersets
        needed = [row for index, row in enumerate(listed) if not implied >> index & 1]
        holding = Holders(needed)
        merit = {place: (cost[place], -held.bit_count(), place) for place, held in holding.items()}
        beaten = {
            place
            for place, held in holding.items()
            for rival in needed[next(members(held))]
            if merit[rival] < merit[place] and not held & ~holding[rival]
        }
        if not beaten and len(needed) == len(rows):
            return chosen, needed
        rows = {row - beaten for row in needed}


def _independent(rows: list[Row]) -> Iterator[list[Row]]:
    """Parts are solved apart, so that an edit in one leaves the buttons of another alone."""
    holding, left = Holders(rows), bitset(range(len(rows)))
    while left:
        part, fresh = 0, left & -left
        while fresh:
            part |= fresh
            fresh = holding.of_any({p for index in members(fresh) for p in rows[index]}) & ~part
        left &= ~part
        yield [rows[index] for index in members(part)]


def _solve(rows: list[Row], cost: Mapping[int, int]) -> tuple[set[int], bool]:
    from routelock.design.solver import minimise, new_model

    places = sorted({place for row in rows for place in row})
    greedy = greedy_cover(rows, cost)
    model = new_model()
    used = {place: model.new_bool_var("") for place in places}
    for row in rows:
        model.add_bool_or([used[place] for place in sorted(row)])
    for place in places:
        model.add_hint(used[place], place in greedy)
    each = sum(cost[place] for place in places) + 1  # so one place fewer beats any cost
    objective = sum((each + cost[place]) * used[place] for place in places)
    solver, proven = minimise(model, objective, WORK_LIMIT)
    found = {place for place in places if solver.value(used[place])} if solver else greedy
    return min(found, greedy, key=lambda c: (len(c), sum(cost[place] for place in c))), proven
