"""Conflicts: as a matrix while that fits a sheet, as a list of pairs, or else cause by cause."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from routelock.base.bits import members
from routelock.base.cells import Cell
from routelock.base.units import natural
from routelock.layout.ids import Lock, opposite
from routelock.plan.exclusion import Cause, MovementIndex, RouteIndex, Standing, causes
from routelock.plan.model import MODES, Mode, Plan
from routelock.report.table import Table, listed

MOST_ROUTES_IN_MATRIX = 200
MOST_PAIRS_IN_LIST = 100_000
NAMES = ("conflict-matrix", "conflicts", "conflicts-by-cause")


@dataclass(frozen=True)
class Conflicts:
    plan: Plan
    index: RouteIndex
    standings: dict[Mode, list[Standing]]

    @classmethod
    def of(cls, plan: Plan, index: RouteIndex) -> "Conflicts":
        movements = {mode: MovementIndex.of(index, plan.overlaps, mode) for mode in MODES}
        numbers = range(len(plan.routes))
        return cls(plan, index, {m: list(map(movements[m].standing, numbers)) for m in MODES})

    def rivals(self, route: int) -> int:
        free = self.standings["short"][route].always & self.standings["long"][route].always
        return self.index.everyone & ~free & ~(1 << route)

    def extent(self, one: int, other: int, mode: Mode) -> str:
        standing = self.standings[mode][one]
        if standing.always >> other & 1:
            return ""
        return "some choices" if standing.simultaneous >> other & 1 else "always"

    def symbol(self, one: int, other: int) -> str:
        if self.index.direct[one] >> other & 1:
            return "·" if one == other else "X"
        short, long = (self.extent(one, other, mode) for mode in MODES)
        if short == "always":
            return "S"
        return ("s" if short else "") + {"always": "L", "": ""}.get(long, "" if short else "l")

    def causes(self, one: int, other: int) -> list[Cause]:
        a, b = self.plan.routes[one], self.plan.routes[other]
        if self.index.direct[one] >> other & 1:
            return list(causes((a, None), (b, None)))
        pairs = (
            pair
            for mode in MODES
            for pair in product(self.plan.choices(a, mode), self.plan.choices(b, mode))
        )
        return list(dict.fromkeys(cause for x, y in pairs for cause in causes((a, x), (b, y))))


def in_words(found: Sequence[Cause]) -> str:
    by_clause: dict[str, list[str]] = {}
    for clause, name in found:
        by_clause.setdefault(clause, []).append(name)
    return "; ".join(f"{clause} {listed(names)}" for clause, names in by_clause.items())


def conflict_tables(plan: Plan) -> Iterator[Table]:
    index, count = RouteIndex(plan.routes), len(plan.routes)
    if sum(bits.bit_count() - 1 for bits in index.direct) > 2 * MOST_PAIRS_IN_LIST:
        yield _by_cause(plan, index)
        return
    conflicts = Conflicts.of(plan, index)
    if count <= MOST_ROUTES_IN_MATRIX:
        ids = [route.id for route in plan.routes]
        grid = [[ids[a], *(conflicts.symbol(a, b) for b in range(count))] for a in range(count)]
        purpose = "X: direct. S, L: through short or long overlaps; s, l: for some choices only."
        yield Table(NAMES[0], "Conflict matrix", purpose, ["Route", *ids], grid, matrix=True)
    rows = [
        (
            *(plan.routes[one].id, plan.routes[other].id),
            "direct" if index.direct[one] >> other & 1 else "overlap",
            *(conflicts.extent(one, other, mode) for mode in MODES),
            in_words(conflicts.causes(one, other)),
        )
        for one in range(count)
        for other in members(conflicts.rivals(one) >> one << one)
    ]
    purpose = "Each pair of routes that exclude each other, once, with the cause."
    if count > MOST_ROUTES_IN_MATRIX:
        purpose += f" There is no matrix for more than {MOST_ROUTES_IN_MATRIX} routes."
    columns = ("Route", "Excludes", "Through", "Short mode", "Long mode", "Cause")
    yield Table(NAMES[1], "Conflicts", purpose, columns, rows)


def _by_cause(plan: Plan, index: RouteIndex) -> Table:
    """The same conflicts without loss, in a size that grows with the table and not its square."""
    claiming: dict[str, list[str]] = {}
    locking: dict[Lock, list[str]] = {}
    for overlap in plan.overlaps.values():
        for section in overlap.sections:
            claiming.setdefault(section, []).append(f"overlap {overlap.id}")
        for lock in overlap.points.items():
            locking.setdefault(lock, []).append(f"overlap {overlap.id}")

    def names(routes: int, overlaps: Sequence[str] = ()) -> str:
        return listed([*(plan.routes[number].id for number in members(routes)), *overlaps])

    rows: list[tuple[Cell, ...]] = [
        ("section", name, names(index.claiming[name], claiming.get(name, ())), "each other")
        for name in plan.sections
        if index.claiming[name] or name in claiming
    ]
    for lock in sorted(
        {*index.locking, *index.asking, *locking}, key=lambda x: (natural(x[0]), x[1])
    ):
        against = opposite(lock)
        if lock < against:
            sides = (names(index.locking[x], locking.get(x, ())) for x in (lock, against))
            rows.append(("point", " ".join(lock), *sides))
        asking, running = index.asking[lock], index.running_over[against]
        rows.append(("passable guard point", " ".join(lock), names(asking), names(running)))
    rows += [
        ("held signal", s, names(r), names(index.starting[s])) for s, r in index.holding.items()
    ]
    rows += [("barred end", s, names(r), names(index.ending[s])) for s, r in index.barring.items()]
    purpose = (
        f"There are over {MOST_PAIRS_IN_LIST:,} conflicting pairs, so all are listed by cause. An "
        "overlap's sections do not count against the routes that carry on from its signal."
    )
    columns = ("Cause", "Object", "These", "Exclude")
    return Table(
        NAMES[2], "Conflicts by cause", purpose, columns, [r for r in rows if r[2] and r[3]]
    )
