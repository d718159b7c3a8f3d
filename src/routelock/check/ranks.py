"""Has each start and destination the right default, and each alternative the right rank?"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

from routelock.base.findings import Finding, some
from routelock.check import criteria
from routelock.check.composites import Chain
from routelock.check.ground import Ground
from routelock.check.paths import Path, Traced, lowest_kmh, passages
from routelock.check.rows import differs
from routelock.check.variants import Pair, pair_name
from routelock.layout.ids import Kind, Position, Spot


@dataclass(frozen=True, eq=False)
class _Way:
    """A route or a composite. One that a cut list leaves out has no rank."""

    name: str
    rank: int | None
    path: Path


def best_routes(listed: Mapping[Pair, Sequence[Traced]]) -> dict[Pair, Traced]:
    """Of equal ranks, the one listed first."""
    return {pair: min(own, key=lambda traced: traced[0].rank) for pair, own in listed.items()}


class Ranks:
    """Judges the routes and composites of each start and destination together."""

    def __init__(
        self,
        ground: Ground,
        shared: criteria.SharedSections,
        listed: Mapping[Pair, Sequence[Traced]],
        chains: Mapping[Pair, Sequence[Chain]],
    ) -> None:
        self.ground = ground
        self.plan = plan = ground.plan
        self.rules = ground.rulebook.ranking
        self.shared = shared
        self.listed = listed
        self.chains = chains
        self._best = best_routes(listed)
        self._composites = {((c.kind, c.start, c.end), c.signals): c for c in plan.composites}
        self._relations = {(r.kind, r.start, r.end): r for r in plan.relations}
        self._excluded: dict[tuple[Kind, str | None], set[tuple[str, Position]]] = {}
        for row in plan.exclusions:
            for kind in row.kinds:
                self._excluded.setdefault((kind, row.trailing), set()).add((row.parting, row.leg))

    def faults(self) -> Iterator[Finding]:
        for pair in {**self.listed, **self.chains}:
            for problem in self._problems(pair):
                yield Finding("error", "check-rank", pair_name(*pair), problem)

    def _problems(self, pair: Pair) -> Iterator[str]:
        routes = [_Way(route.id, route.rank, path) for route, path in self.listed.get(pair, ())]
        composites = []
        for chain in self.chains.get(pair, ()):
            row = self._composites.get((pair, chain.signals))
            name = row.id if row else "-".join((pair[1], *chain.signals, pair[2]))
            composites.append(_Way(name, row.rank if row else None, chain.path))
        method = self.plan.origin.ranking
        if method == "stepwise" and "exclusions" not in self.plan.left_out:
            yield from self._stepwise(pair, routes + composites)
        elif method == "global":
            yield from self._global(pair, routes, composites)
        else:  # the ranks are the designer's own choice
            defaults = [way.name for way in routes + composites if way.rank == 0]
            unlisted = any(way.rank is None for way in composites)
            if len(defaults) > 1 or not (defaults or unlisted):
                yield f"it needs one default, but has {some(defaults) or 'none'}"

    def _breaks(self, kind: Kind, path: Path) -> int:
        """The trailing points that a path comes to after a leg that is excluded there."""
        taken: set[tuple[str, Position]] = set()
        count = 0
        for piece in path:
            if piece.parting:  # first, as the curve of a slip both parts and meets
                taken.add(piece.parting)
            if piece.meeting and not taken.isdisjoint(
                self._excluded.get((kind, piece.meeting), ())
            ):
                count += 1
        return count

    def _stepwise(self, pair: Pair, ways: Sequence[_Way]) -> Iterator[str]:
        kind = pair[0]
        breaks = {way: self._breaks(kind, way.path) for way in ways}
        fewest = min(breaks.values())
        leaders = [way for way in ways if breaks[way] == fewest]
        default = leaders[0]
        if len(leaders) > 1:
            default = min(leaders, key=self._scores(pair, ways, False)[0].__getitem__)
            if not fewest and not any(self._on_a_ring(way.path) for way in leaders):
                yield f"no trough decides between {some(way.name for way in leaders)}"
        as_detour = kind == "shunt" and self.rules.shunting_detours_need_buttons
        first_rank = 1 if as_detour and self._breaks("train", default.path) else 0
        for way in ways:
            due = first_rank if way is default else first_rank + max(breaks[way] - fewest, 1)
            if way.rank not in (None, due):
                yield f"{way.name} has rank {way.rank}, but the exclusions give it {due}"
        if (relation := self._relations.get(pair)) and relation.criterion:
            yield differs("criterion", relation.criterion, "")

    def _on_a_ring(self, path: Path) -> bool:
        """A ring is opened for the ranking, so no trough need part the variants on it."""
        layout = self.ground.layout
        for piece in path:
            start = layout.ahead(piece.stretch.start.turned()).end.turned()
            reached: set[Spot] = set()
            pending = [start]
            while pending:
                fresh = {onward for _, onward in layout.ways_on(pending.pop())} - reached
                reached |= fresh
                pending += fresh
            if start in reached:
                return True
        return False

    def _global(
        self, pair: Pair, routes: Sequence[_Way], composites: Sequence[_Way]
    ) -> Iterator[str]:
        """The composites are sorted with the best route. The other routes follow them all."""
        routes = sorted(routes, key=lambda way: way.rank or 0)
        head = [*composites, *routes[:1]]
        places = [way.rank for way in (*composites, *routes) if way.rank is not None]
        if len(set(places)) < len(places) or not set(places) <= set(range(len(head + routes[1:]))):
            yield "its ranks are not 0, 1, 2 and so on, each once"
            return
        if any((way.rank or 0) < len(head) for way in routes[1:]) or (places and min(places)):
            yield "its best route and its composites do not come first"
        decided_by: str | None = ""
        for ways, counted in ((routes, True), (head, self.rules.exclusions_for_composites)):
            if len(ways) < 2:
                continue
            scores, names = self._scores(pair, ways, counted)
            ranked = sorted((w for w in ways if w.rank is not None), key=lambda w: w.rank or 0)
            for better, worse in pairwise(ranked):
                if scores[worse] < scores[better]:
                    criterion = _first_difference(names, scores[worse], scores[better])
                    yield f"{worse.name} should rank before {better.name}, by '{criterion}'"
            decided_by = _first_difference(names, *sorted(scores.values())[:2])
        relation = self._relations.get(pair)
        # The second best may be missing from a cut list.
        whole = relation is not None and relation.listed == relation.variants
        if relation and whole and decided_by not in (None, relation.criterion):
            yield differs("criterion", relation.criterion, decided_by)

    def _scores(
        self, pair: Pair, ways: Sequence[_Way], counted: bool
    ) -> tuple[dict[_Way, tuple[Any, ...]], list[str]]:
        """Lower is better. They stop at the first criterion that the plan cannot show."""
        pins = self.ground.layout.pins
        trains = self._best.get(("train", *pair[1:])) if pair[0] == "shunt" else None
        trains_way = passages(trains[1]) if trains else None
        scores: dict[_Way, tuple[Any, ...]] = dict.fromkeys(ways, ())
        names = []

        def add(name: str, score: Callable[[Path], Any], tolerance: float = 0) -> None:
            """Among those still tied, all within the tolerance of the best count as the best."""
            names.append(name)
            for _, group in groupby(sorted(ways, key=scores.__getitem__), scores.__getitem__):
                tied = list(group)
                values = {way: score(way.path) if len(tied) > 1 else 0 for way in tied}
                band = None
                for way in sorted(tied, key=values.__getitem__):
                    if band is None or not tolerance or values[way] - band > tolerance:
                        band = values[way]
                    scores[way] += (band,)

        def for_trains_only(score: Callable[[Path], float]) -> Callable[[Path], float]:
            return lambda path: score(path) if criteria.for_trains(path) else 0

        add("pinned", lambda path: criteria.pins_broken(pins, path))
        add("as trains", lambda path: passages(path) != trains_way)
        add("usable by trains", lambda path: not criteria.for_trains(path))
        add("lowest speed", for_trains_only(lambda path: -lowest_kmh(path)))
        for criterion in self.rules.order:
            if criterion == "time":
                seconds = for_trains_only(criteria.running_time_s)
                add("running time", seconds, self.rules.time_tolerance)
            elif counted and not self.shared.can_count:
                return scores, names
            elif counted:
                add("variants excluded", self.shared.excluded_by, 1e-6)
        add("straight soonest", lambda path: -criteria.straight_at_the_end(path))
        add("right-hand branch", lambda path: [p.parting[1] == "left" for p in path if p.parting])
        return scores, names


def _first_difference(names: Sequence[str], one: Sequence[Any], other: Sequence[Any]) -> str | None:
    return next((name for name, a, b in zip(names, one, other, strict=True) if a != b), None)
