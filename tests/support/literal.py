"""The stepwise method as its source gives it: by listing paths. For points only, without rings."""

from itertools import combinations

from support.naive import Naive


class Literal:
    """A path is a tuple of (track, way); a step through a point is (point, leg, facing)."""

    def __init__(self, data, plan, tolerance=1):
        self.naive = naive = Naive(data)
        self.data, self.tolerance = data, tolerance
        self.sections = [set(route["sections"]) for route in plan["routes"]]
        self.pieces = plan["sections"]
        self.exclusions, self.detours = set(), []
        whole = [p for name in naive.signals for p in self._paths(naive.spot(name)[::2], ())]
        troughs = {}
        for path in whole:
            for i, j in combinations(range(len(path)), 2):
                if path[i][2] and not path[j][2]:
                    troughs.setdefault((path[j][0], path[i][0]), set()).add(path[i : j + 1])
        depth = {}
        for path in whole:  # the longest way there numbers the points in running order
            for at, step in enumerate(path):
                depth[step[0], step[2]] = max(depth.get((step[0], step[2]), 0), at)
        while any(self._deepen(depth, path) for path in whole):
            pass
        for meeting, parting in sorted(
            troughs, key=lambda t: (depth[t[0], False], -depth[t[1], True])
        ):
            alive = [path for path in troughs[meeting, parting] if not self.breaks(path)]
            assert len(alive) <= 2
            if len(alive) == 2:
                loser = self._loser(*alive)
                self.exclusions.add((meeting, parting, loser[0][1]))
                self.detours.append(loser)

    @staticmethod
    def _deepen(depth, path):
        for a, b in zip(path, path[1:], strict=False):  # noqa: RUF007
            if depth[b[0], b[2]] <= depth[a[0], a[2]]:
                depth[b[0], b[2]] = depth[a[0], a[2]] + 1
                return True
        return False

    def _paths(self, heading, steps):
        """Each step: point, leg, whether facing, and the track and way that follow."""
        port = self.naive.end_of(*heading)[1]
        if not self.naive.exits(port):
            yield steps
        for out, locks, facing in self.naive.exits(port):
            onward = self.naive.leaving[out][::2]
            yield from self._paths(
                onward, (*steps, (*next(iter(locks.items())), bool(facing), onward))
            )

    def breaks(self, path):
        return sum(
            any((later[0], step[0], step[1]) in self.exclusions for step in path[:at] if step[2])
            for at, later in enumerate(path)
            if not later[2]
        )

    def steps_of(self, route):
        ports = route["ports"]
        return tuple(
            (name, route["points"][name], entry.endswith(".tip"))
            for entry in ports[::2]
            for name in [entry.partition(".")[0]]
        )

    def signals_on(self, branch):
        return [
            name
            for name in self.naive.signals
            if self.naive.spot(name)[::2] in [s[3] for s in branch[:-1]]
        ]

    def _limits(self, branch):
        """The speed on each metre. A diverging leg's speed holds up to its clearance mark."""
        limits = []
        for step, following in zip(branch, branch[1:], strict=False):  # noqa: RUF007
            metres = [self.data["speed"]] * self.data["tracks"][step[3][0]]["length"]
            for (name, leg, facing, _), at_start in ((step, True), (following, False)):
                node = self.data["nodes"][name]
                if facing == at_start and leg != node["straight"]:
                    for metre in range(node["clearance"]):
                        at = metre if at_start else -1 - metre
                        metres[at] = min(metres[at], node["diverging_speed"])
            limits += metres
        return limits

    def _time(self, limits):
        before, after = [limits[0]], [limits[-1]]
        for forwards, backwards in zip(limits[1:], limits[-2::-1], strict=True):
            before.append(min(before[-1], forwards))
            after.append(min(after[-1], backwards))
        return round(sum(3.6 / max(pair) for pair in zip(before, after[::-1], strict=True)), 2)

    def _excluded(self, branch):
        tracks = {step[3][0] for step in branch[:-1]}
        used = {
            name
            for name, pieces in self.pieces.items()
            if any(p["track"] in tracks for p in pieces)
        }
        return sum(bool(used & sections) for sections in self.sections)

    def _loser(self, a, b):
        first, second = self._limits(a), self._limits(b)
        if min(first) != min(second):
            return a if min(first) < min(second) else b
        if abs(self._time(first) - self._time(second)) > self.tolerance + 1e-9:
            return a if self._time(first) > self._time(second) else b
        if not self.signals_on(a) + self.signals_on(b) and self._excluded(a) != self._excluded(b):
            return max(a, b, key=self._excluded)
        return a if a[-1][1] != self.data["nodes"][a[-1][0]]["straight"] else b
