"""The composites that the layout's routes give, and whether the plan has just those."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from routelock.base.findings import Finding
from routelock.check.ground import Ground
from routelock.check.paths import Path, Traced
from routelock.check.rows import Table
from routelock.check.variants import Pair, admits_cut
from routelock.layout.ids import KINDS, Kind, SignalId
from routelock.plan.model import Composite, Route

_COMPOSITES = Table[Composite](
    "check-composite",
    lambda row: f"composite {row.id}",
    key=lambda row: (row.kind, row.start, row.signals, row.end),
    labels=("id", "rank"),  # the rank is judged with those of the routes
    ordered=("signals", "parts"),
)


@dataclass(frozen=True, eq=False)
class Chain:
    """Routes in a row, each the best from its start to its destination."""

    parts: tuple[Traced, ...]

    @property
    def pair(self) -> Pair:
        first, last = self.parts[0][0], self.parts[-1][0]
        return first.kind, first.start, last.end

    @property
    def signals(self) -> tuple[SignalId, ...]:
        return tuple(route.start for route, _ in self.parts[1:])

    @property
    def path(self) -> Path:
        return tuple(piece for _, path in self.parts for piece in path)


def chains_of(ground: Ground, best: Mapping[Pair, Traced]) -> dict[Pair, list[Chain]]:
    """Grown one part at a time, up to the rulebook's limit."""
    found: dict[Pair, list[Chain]] = {}
    for kind in KINDS:
        parts = [traced for pair, traced in best.items() if pair[0] == kind]
        through = _passed_by_composites(ground, kind, [route for route, _ in parts])
        onward: dict[str, list[Traced]] = {}
        for traced in parts:
            if traced[0].start in through:
                onward.setdefault(traced[0].start, []).append(traced)
        rows: list[tuple[Traced, ...]] = [(p,) for p in parts if p[0].start != p[0].end]
        for _ in range(1, ground.rulebook.composites.most_parts):
            rows = [
                (*row, part)
                for row in rows
                for part in onward.get(row[-1][0].end, ())
                if all(_may_follow(route, part[0]) for route, _ in row)
            ]
            for chain in map(Chain, rows):
                _, start, end = chain.pair
                if end not in ground.layout.signals[start].no_route_to:
                    found.setdefault(chain.pair, []).append(chain)
    return found


def _may_follow(earlier: Route, later: Route) -> bool:
    """A composite comes to no signal twice, and needs no point both ways."""
    shared = earlier.points.keys() & later.points.keys()
    return later.end not in (earlier.start, earlier.end) and all(
        earlier.points[machine] == later.points[machine] for machine in shared
    )


def _passed_by_composites(ground: Ground, kind: Kind, routes: Sequence[Route]) -> set[SignalId]:
    layout, end_at = ground.layout, ground.rulebook.composites.end_at
    through = {
        signal.id
        for signal in layout.signals.values()
        if kind not in signal.passed_by and signal.role not in end_at and signal.type not in end_at
    }
    for route in routes:
        if end := layout.signals.get(SignalId(route.end)):
            other_area = layout.area_of(end) not in (
                None,
                layout.area_of(layout.signals[route.start]),
            )
            stops_trains = ground.governs(end, "train") and "train" not in end.passed_by
            if other_area or (kind == "shunt" and stops_trains):
                through.discard(end.id)
    return through


def composite_faults(
    ground: Ground, chains: Mapping[Pair, Sequence[Chain]], listed: Mapping[Pair, Sequence[Traced]]
) -> Iterator[Finding]:
    plan = ground.plan
    rows: dict[Pair, set[tuple[SignalId, ...]]] = {}
    for row in plan.composites:
        rows.setdefault((row.kind, row.start, row.end), set()).add(row.signals)
    longest = max(map(len, (*rows.values(), *listed.values())), default=0)
    due = []
    for pair, own in chains.items():
        has = rows.get(pair, set())
        cut = len(own) > len(has) == longest and admits_cut(plan, pair)
        due += [_row_for(chain, listed) for chain in own if not cut or chain.signals in has]
    yield from _COMPOSITES.compare(map(_in_order, plan.composites), due)


def _row_for(chain: Chain, listed: Mapping[Pair, Sequence[Traced]]) -> Composite:
    kind, start, end = chain.pair
    alternatives = {}
    for part, _ in chain.parts:
        variants = listed[kind, part.start, part.end]
        if others := sorted([route.id for route, _ in variants if route is not part]):
            alternatives[part.id] = tuple(others)
    name = "-".join((start, *chain.signals, end))
    parts = tuple(route.id for route, _ in chain.parts)
    return Composite(name, kind, start, end, 0, chain.signals, parts, alternatives)


def _in_order(row: Composite) -> Composite:
    alternatives = {part: tuple(sorted(others)) for part, others in row.alternatives.items()}
    return replace(row, alternatives=alternatives)
