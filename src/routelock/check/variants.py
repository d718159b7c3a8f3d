"""How many routes the layout gives, counted without listing them, and whether the plan has them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush

from routelock.base.findings import Finding
from routelock.check.ground import Ground
from routelock.check.paths import Traced
from routelock.check.rows import Table
from routelock.layout.ids import KINDS, Kind, Lock, SignalId, Spot, opposite
from routelock.layout.objects import Signal
from routelock.plan.model import Plan, Relation

Pair = tuple[Kind, SignalId, str]  # a kind of move, its start and its destination
MOST_STEPS = 1_000_000  # from one signal; only a maze of loops without signals comes near


def pair_name(kind: str, start: str, end: str) -> str:
    return f"{kind} routes {start}-{end}"


class TooManyLoopsError(Exception):
    """The count was given up."""


@dataclass(frozen=True)
class _Exit:
    """One way on from a track. Locks are bit sets."""

    onward: Spot
    locks: int
    opposed: int


class PathCounter:
    """Sends a wave of counts forward from each start signal, for one kind of move.

    Paths that reach the same track go on as one number. They are kept apart only by the points
    that they have passed and may yet meet again, as no route has a point in both positions.
    """

    def __init__(self, ground: Ground, kind: Kind) -> None:
        self.ground = ground
        self.layout = ground.layout
        self.kind = kind
        self._bits: dict[Lock, int] = {}
        self._tracks: dict[tuple[Spot, int], tuple[list[str], list[_Exit]]] = {}
        self._ahead = self._locks_ahead()

    def _bit(self, lock: Lock) -> int:
        return self._bits.setdefault(lock, 1 << len(self._bits))

    def _along(self, spot: Spot, skip_mm: int = 0) -> tuple[list[str], list[_Exit]]:
        """The destinations on the rest of a track, and the ways on if nothing ends all routes."""
        if (spot, skip_mm) not in self._tracks:
            self._tracks[spot, skip_mm] = self._look_along(spot, skip_mm)
        return self._tracks[spot, skip_mm]

    def _look_along(self, spot: Spot, skip_mm: int) -> tuple[list[str], list[_Exit]]:
        layout, kind = self.layout, self.kind
        ends: list[str] = []
        if kind == "train" and layout.tracks[spot.track].shunting_only:
            return [], []
        for offset_mm, signal in layout.signals_along(layout.ahead(spot)):
            faces = signal.spot.forward == spot.forward and offset_mm >= skip_mm
            if faces and self.ground.governs(signal, kind):
                if signal.end.get(kind, True):
                    ends.append(signal.id)
                if kind not in signal.passed_by:
                    return ends, []
        node = layout.nodes[layout.port_ahead(spot).node]
        if not node.passages and kind not in node.no_end:
            ends.append(node.id)
        exits = [
            _Exit(
                onward,
                sum(map(self._bit, way.locks)),
                sum(self._bit(opposite(lock)) for lock in way.locks),
            )
            for way, onward in layout.ways_on(spot)
        ]
        return ends, exits

    def _locks_ahead(self) -> dict[Spot, int]:
        """For the start of each track, the locks that would bar some way ahead."""
        layout = self.layout
        spots = [layout.leave(p) for t in layout.tracks.values() for p in (t.start, t.end)]
        behind: dict[Spot, list[Spot]] = {spot: [] for spot in spots}
        for spot in spots:
            for way in self._along(spot)[1]:
                behind[way.onward].append(spot)
        ahead = dict.fromkeys(spots, 0)
        while spots:
            spot = spots.pop()
            before = ahead[spot]
            for way in self._along(spot)[1]:
                ahead[spot] |= way.opposed | ahead[way.onward]
            if ahead[spot] != before:
                spots += behind[spot]
        return ahead

    def from_signal(self, signal: Signal) -> Counter[str]:
        """The number of paths to each destination."""
        found = Counter[str]()
        wave: dict[tuple[Spot, int], int] = {}
        queue: list[tuple[int, int, Spot, int]] = []

        def run_on(ends: Sequence[str], exits: Sequence[_Exit], taken: int, count: int) -> None:
            for end in ends:
                found[end] += count
            for way in exits:
                if not way.opposed & taken:
                    ahead = self._ahead[way.onward]
                    kept = (taken | way.locks) & ahead
                    if (way.onward, kept) not in wave:
                        # Tracks with more ahead of them come first, so that paths merge early.
                        heappush(queue, (-ahead.bit_count(), kept.bit_count(), way.onward, kept))
                    wave[way.onward, kept] = wave.get((way.onward, kept), 0) + count

        first_ends, first_exits = self._along(signal.spot, 1)
        run_on(first_ends, first_exits, 0, 1)
        for _ in range(MOST_STEPS):
            if not queue:
                return Counter({e: n for e, n in found.items() if e not in signal.no_route_to})
            *_, spot, taken = heappop(queue)
            ends, exits = self._along(spot)
            if (spot.track, spot.forward) == (signal.spot.track, signal.spot.forward):
                ends, exits = [end for end in ends if end not in first_ends], []  # a whole lap
            run_on(ends, exits, taken, wave.pop((spot, taken)))
        raise TooManyLoopsError


def count_variants(ground: Ground) -> tuple[dict[Pair, int], list[Finding]]:
    """For each start and destination that the layout joins, by how many paths."""
    counts: dict[Pair, int] = {}
    faults = []
    for kind in KINDS:
        starts = [s for s in ground.layout.signals.values() if ground.starts(s, kind)]
        if not starts:
            continue
        counter = PathCounter(ground, kind)
        for signal in starts:
            try:
                found = counter.from_signal(signal)
            except TooManyLoopsError:
                message = f"its {kind} routes run through too many loops to be counted"
                faults.append(Finding("error", "check-routes", f"signal {signal.id}", message))
            else:
                counts.update(((kind, signal.id, end), count) for end, count in found.items())
    return counts, faults


def admits_cut(plan: Plan, pair: Pair) -> bool:
    subject = pair_name(*pair)
    return any(f.rule == "list-cut" and f.object == subject for f in plan.findings)


_RELATIONS = Table[Relation](
    "check-routes",
    lambda row: f"relation of {pair_name(row.kind, row.start, row.end)}",
    key=lambda row: (row.kind, row.start, row.end),
    labels=("criterion",),
)  # the criterion is judged with the ranks


def missing_routes(
    plan: Plan, counts: Mapping[Pair, int], listed: Mapping[Pair, Sequence[Traced]]
) -> Iterator[Finding]:
    """Each variant is listed once, unless `relations` admits that the list is cut."""
    admitted = {(row.kind, row.start, row.end): row.listed for row in plan.relations}
    longest = max(map(len, listed.values()), default=0)
    for pair in {**counts, **listed}:
        routes, count = listed.get(pair, ()), counts.get(pair, 0)
        problems = list(_repeats(routes))
        if not count:
            problems.append(f"the layout allows none, but the plan has {routes[0][0].id}")
        elif not routes:
            problems.append(f"the plan has none, but the layout gives {count:,}")
        elif len(routes) < count:
            # One limit cuts every list, so a list that is cut is as long as any.
            if admitted.get(pair) != len(routes) or len(routes) < longest:
                problems.append(f"the plan has {len(routes):,}, but the layout gives {count:,}")
            elif "findings" not in plan.left_out and not admits_cut(plan, pair):
                problems.append("the list is cut, and no finding says so")
        yield from (Finding("error", "check-routes", pair_name(*pair), p) for p in problems)
    if "relations" not in plan.left_out:
        due = [Relation(*pair, count, len(listed.get(pair, ()))) for pair, count in counts.items()]
        yield from _RELATIONS.compare(plan.relations, due)


def _repeats(routes: Sequence[Traced]) -> Iterator[str]:
    first_on: dict[object, str] = {}
    for route, path in routes:
        if (first := first_on.setdefault(path, route.id)) != route.id:
            yield f"{route.id} takes the same path as {first}"
