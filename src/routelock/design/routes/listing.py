"""List the variants of one start, best first where there are too many for all."""

from collections.abc import Iterator, Mapping
from heapq import heappop, heappush
from itertools import count, islice

from routelock.design.network import Link, Path, Vertex
from routelock.design.routes.variants import State


def every_variant(root: State, ends: set[str]) -> Iterator[tuple[str, Path]]:
    return _within(root, ends, {}, 0)


def fewest_breaks(
    root: State, wanted: Mapping[str, int], excluded: Mapping[Vertex, int]
) -> dict[str, list[Path]]:
    """For each destination, the wanted number of variants that break the fewest exclusions."""
    found: dict[str, list[Path]] = {end: [] for end in wanted}
    short = set(wanted)
    for breaks in count():
        for end, path in _within(root, short, excluded, breaks):
            found[end].append(path)
            if len(found[end]) == wanted[end]:
                short.remove(end)
        if not short:
            break
    return found


def _within(
    root: State, ends: set[str], excluded: Mapping[Vertex, int], breaks: int
) -> Iterator[tuple[str, Path]]:
    """The variants with exactly so many breaks. The caller may shrink `ends` meanwhile."""
    path: list[Link] = []
    stack = [(link, onward, 0, 0, breaks) for link, onward in reversed(root.out)]
    while stack:
        link, state, depth, taken, left = stack.pop()
        taken |= link.bit
        if excluded.get(link.head, 0) & taken:
            left -= 1
        if left < 0 or ends.isdisjoint(state.variants):
            continue
        path[depth:] = [link]
        for onward_link, onward in reversed(state.out):
            stack.append((onward_link, onward, depth + 1, taken, left))
        if state.is_end and not left and link.head.name in ends:
            yield link.head.name, tuple(path)


def fastest(root: State, end: str, wanted: int) -> list[Path]:
    """The best variants by lowest speed, then by running time over the corrected profile."""
    states, seen = [root], {root}
    for state in states:
        fresh = [s for _, s in state.out if end in s.variants and s not in seen]
        seen.update(fresh)
        states += dict.fromkeys(fresh)
    speeds = sorted({v for state in states for link, _ in state.out for _, v in link.profile})
    found: list[Path] = []
    for lowest_kmh in reversed(speeds):
        found += islice(_Quickest(end, lowest_kmh, speeds).paths(root), wanted - len(found))
        if len(found) == wanted:
            break
    return found


# The corrected profile falls to the lowest speed and then rises. While it falls, its level is the
# lowest limit so far. While it rises, the level is the lowest limit still to come: it is guessed,
# and "owed" until a piece with that limit confirms it. So each path has exactly one reading.
_Level = tuple[bool, float, bool]  # rising, speed, confirmed by the last piece
_Node = tuple[State, _Level]


class _Quickest:
    """Paths with one given lowest speed, quickest first."""

    def __init__(self, end: str, lowest_kmh: float, speeds: list[float]) -> None:
        self.end, self.lowest_kmh, self.speeds = end, lowest_kmh, speeds
        self.steps: dict[_Node, list[tuple[int, Link, _Node]]] = {}
        self.rest: dict[_Node, int] = {}  # the least time to the end, in microseconds

    def paths(self, root: State) -> Iterator[Path]:
        first = root, (False, float("inf"), False)
        self._measure(first)
        order = count(0, -1)  # among equals the newest first, which finishes a path soonest
        queue: list[tuple[int, int, _Node, Path]] = []
        if first in self.rest:
            queue.append((self.rest[first], 0, first, ()))
        while queue:
            total, _, node, begun = heappop(queue)
            path = list(begun)
            while self.steps[node]:
                (best, link, onward), *others = self.steps[node]
                for time, other_link, other in others:
                    heappush(queue, (total + time - best, next(order), other, (*path, other_link)))
                path.append(link)
                node = onward
            yield tuple(path)

    def _measure(self, first: _Node) -> None:
        ways: dict[_Node, list[tuple[int, Link, _Node]]] = {}
        stack = [first]
        while stack:
            state, level = node = stack[-1]
            if node not in ways:
                ways[node] = [
                    (time, link, (onward, after))
                    for link, onward in state.out
                    if self.end in onward.variants and link.speed_kmh >= self.lowest_kmh
                    for after, time in self._over(link, level)
                ]
                stack += [onward for _, _, onward in ways[node] if onward not in ways]
                continue
            stack.pop()
            steps = [(t + self.rest[n], link, n) for t, link, n in ways[node] if n in self.rest]
            self.steps[node] = sorted(steps, key=lambda step: step[0])
            if steps or (state.is_end and state.vertex.name == self.end and level[2]):
                self.rest[node] = self.steps[node][0][0] if steps else 0

    def _over(self, link: Link, level: _Level) -> list[tuple[_Level, int]]:
        readings = [(level, 0)]
        for length_mm, limit in link.profile:
            readings = [
                (after, time + round(length_mm * 3600 / after[1]))
                for before, time in readings
                for after in self._next_levels(before, limit)
            ]
        return readings

    def _next_levels(self, level: _Level, limit: float) -> list[_Level]:
        rising, speed, confirmed = level
        if not rising:
            return [(limit == self.lowest_kmh, min(speed, limit), limit == self.lowest_kmh)]
        guesses = [v for v in self.speeds if v >= speed] if confirmed else [speed]
        return [(True, guess, guess == limit) for guess in guesses if guess <= limit]
