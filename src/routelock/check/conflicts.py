"""Do the printed conflicts, and the figures, say what the exclusion rule gives?"""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product

from routelock.base.bits import members
from routelock.base.cells import Cell
from routelock.base.findings import Finding, some
from routelock.check.exclusion import Exclusions, Movements
from routelock.check.rows import differs
from routelock.layout.ids import OPPOSITE, Lock, opposite
from routelock.plan.exclusion import MovementIndex, RouteIndex
from routelock.plan.model import MODES, Figures, Mode, Overlap, Plan, Route

Rows = Sequence[Sequence[Cell]]  # a printed table in English, with its header
_MOST_TOLD = 20  # a fault in the rule spoils thousands of rows


def index_faults(plan: Plan, movements: Sequence[Movements]) -> Iterator[Finding]:
    """The design, its figures and `explain` all read one index of the rule. It must be right."""
    index = RouteIndex(plan.routes)

    def wrong() -> Iterator[Finding]:
        for own in movements:
            theirs = MovementIndex.of(index, plan.overlaps, own.mode)
            for number, route in enumerate(plan.routes):
                standing, company = theirs.standing(number), own.company(number)
                differing = index.direct[number] ^ own.rule.direct[number]
                differing |= standing.simultaneous ^ company.with_some_choice
                differing |= standing.always ^ company.with_every_choice
                if differing:
                    others = some(plan.routes[other].id for other in members(differing))
                    message = f"in the {own.mode} mode, its conflicts with {others} are misjudged"
                    yield Finding("error", "check-conflict", f"route {route.id}", message)

    return islice(wrong(), _MOST_TOLD)


def figure_faults(plan: Plan, movements: Movements) -> Iterator[Finding]:
    """Those of the method used. They only sum the tables up, so a wrong one is a warning."""
    mode, offered = movements.mode, dict[tuple[str, str], set[str]]()
    for route in plan.routes:
        if route.overlaps[mode]:
            offered.setdefault((route.end, route.kind), set()).update(route.overlaps[mode])
    companies = map(movements.company, range(len(plan.routes)))
    due = Figures(
        sum(company.with_some_choice.bit_count() for company in companies) // 2,
        sum(len(names) - 1 for names in offered.values()),
        sum(len(plan.overlaps[name].points) for name in set[str]().union(*offered.values())),
    )
    listed = plan.figures.get(mode, {}).get(plan.origin.overlaps)
    subject = f"figures of the {mode} mode"
    if listed is None:
        message = f"the plan has none for its overlap method, '{plan.origin.overlaps}'"
        yield Finding("error", "check-figures", subject, message)
        return
    for field, value in vars(listed).items():
        if value != getattr(due, field):
            message = differs(field, value, getattr(due, field))
            yield Finding("warning", "check-figures", subject, message)


def _words(text: Cell) -> list[str]:
    """A cell that lists things, whatever their order."""
    return sorted(re.split("[;, ]+", str(text or "")))


class PrintedConflicts:
    """Reads the conflict tables cell by cell, as the engineer who is handed them would."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.routes = plan.routes
        self.rule = Exclusions(plan.routes)
        self.modes = {mode: Movements(self.rule, plan.overlaps, mode) for mode in MODES}

    def faults(self, tables: Mapping[str, Rows]) -> list[Finding]:
        """`tables` are named as their CSV files."""
        judges = {
            "conflict-matrix": self._in_matrix,
            "conflicts": self._in_list,
            "conflicts-by-cause": self._by_cause,
        }
        found = [
            Finding("error", "check-conflict", f"table {name}", problem)
            for name, rows in tables.items()
            for problem in islice(judges[name](rows), _MOST_TOLD)
        ]
        if not tables.keys() & {"conflicts", "conflicts-by-cause"}:
            found.append(Finding("error", "check-conflict", "conflicts", "no table lists them"))
        return found

    def _excludes(self, one: int, other: int, mode: Mode) -> str:
        company = self.modes[mode].companies[one]
        if not company.with_some_choice >> other & 1:
            return "always"
        return "" if company.with_every_choice >> other & 1 else "some choices"

    def _symbol(self, one: int, other: int) -> str:
        if one == other:
            return "·"
        if self.rule.direct[one] >> other & 1:
            return "X"
        return {
            ("", ""): "",
            ("", "some choices"): "l",
            ("", "always"): "L",
            ("some choices", "always"): "sL",
            ("some choices", "some choices"): "s",
            ("some choices", ""): "s",
        }.get((self._excludes(one, other, "short"), self._excludes(one, other, "long")), "S")

    def _in_matrix(self, table: Rows) -> Iterator[str]:
        header, *rows = table
        names = [route.id for route in self.routes]
        square = all(len(row) == len(header) for row in rows)
        if list(header[1:]) != names or not square or [row[0] for row in rows] != names:
            yield "its rows and columns are not the plan's routes"
            return
        for one, row in enumerate(rows):
            for other, printed in enumerate(row[1:]):
                if printed != (due := self._symbol(one, other)):
                    yield f"{names[one]} against {names[other]} is '{printed}', not '{due}'"

    def _in_list(self, table: Rows) -> Iterator[str]:
        printed = {tuple(row[:2]): row[2:] for row in table[1:]}
        for one, route in enumerate(self.routes):
            short, long = (self.modes[m].companies[one].with_every_choice for m in MODES)
            rivals = self.rule.everyone & ~(short & long)
            for other in members(rivals >> one + 1 << one + 1):
                rival = self.routes[other]
                row = printed.pop((route.id, rival.id), None)
                if row is None:
                    yield f"it lacks the conflict of {route.id} with {rival.id}"
                    continue
                direct = bool(self.rule.direct[one] >> other & 1)
                due = ["direct" if direct else "overlap"]
                due += [self._excludes(one, other, mode) for mode in MODES]
                cause = self._cause(route, rival, direct)
                if list(row[:-1]) != due or _words(row[-1]) != _words(cause):
                    yield f"the row of {route.id} and {rival.id} should read: {[*due, cause]}"
        for pair in printed:
            yield f"it lists {' with '.join(map(str, pair))}, but nothing excludes that pair"

    def _cause(self, a: Route, b: Route, direct: bool) -> str:
        sections, points = set[str](), set[str]()
        offers: list[tuple[Overlap | None, Overlap | None]] = [(None, None)]
        if not direct:
            choices = self.plan.choices
            offers = [x for mode in MODES for x in product(choices(a, mode), choices(b, mode))]
        for past_a, past_b in offers:
            sections |= _claims(a, past_a, b) & _claims(b, past_b, a)
            locks = _locks(b, past_b)
            points.update(m for m, p in _locks(a, past_a) if (m, OPPOSITE[p]) in locks)
        held, barred = set[str](), set[str]()
        for one, other in ((a, b), (b, a)):
            asked = one.flank.passable.items()
            points.update(m for m, p in asked if other.points.get(m) == OPPOSITE[p])
            held |= {other.start}.intersection(one.flank.signals)
            barred |= {other.end}.intersection(one.flank.barred_ends)
        clauses = {"section": sections, "point": points, "held signal": held, "barred end": barred}
        return "; ".join(f"{c} {', '.join(sorted(names))}" for c, names in clauses.items() if names)

    def _by_cause(self, table: Rows) -> Iterator[str]:
        printed = {tuple(row[:2]): list(map(_words, row[2:])) for row in table[1:]}
        for clause, thing, one_side, other_side in self._causes():
            if not (one_side and other_side):
                continue
            row = printed.pop((clause, thing), None)
            if row != [_words(", ".join(one_side)), _words(", ".join(other_side))]:
                yield f"the row of {clause} {thing} is {'wrong' if row else 'missing'}"
        for key in printed:
            yield f"it has a row for {' '.join(map(str, key))}, which excludes nothing"

    def _causes(self) -> Iterator[tuple[str, str, list[str], list[str]]]:
        rule, overlaps = self.rule, self.plan.overlaps.values()

        def named(routes: int) -> list[str]:
            return [self.routes[number].id for number in members(routes)]

        def locking(lock: Lock) -> list[str]:
            own = [f"overlap {o.id}" for o in overlaps if o.points.get(lock[0]) == lock[1]]
            return named(rule.locking(lock)) + own

        for section in self.plan.sections:
            own = [f"overlap {o.id}" for o in overlaps if section in o.sections]
            yield "section", section, named(rule.claiming[section]) + own, ["each other"]
        locks = {*rule.running_over, *rule.guarding}
        locks.update(lock for overlap in overlaps for lock in overlap.points.items())
        for lock in sorted(locks):
            if lock[1] in ("left", "off"):
                yield "point", " ".join(lock), locking(lock), locking(opposite(lock))
        for lock, asking in rule.asking.items():
            running = rule.running_over[opposite(lock)]
            yield "passable guard point", " ".join(lock), named(asking), named(running)
        for signal, holding in rule.holding.items():
            yield "held signal", signal, named(holding), named(rule.starting[signal])
        for signal, barring in rule.barring.items():
            yield "barred end", signal, named(barring), named(rule.ending[signal])


def _claims(route: Route, overlap: Overlap | None, other: Route) -> set[str]:
    if overlap is None or other.start == overlap.signal:
        return set(route.sections)
    return {*route.sections, *overlap.sections}


def _locks(route: Route, overlap: Overlap | None) -> set[Lock]:
    locks = {*route.points.items(), *route.flank.points.items()}
    return locks.union(overlap.points.items()) if overlap else locks
