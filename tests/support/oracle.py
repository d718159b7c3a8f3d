"""The exclusion rule and "safe", word for word, tried on every pair of movements."""

from itertools import combinations, product

from support.naive import Naive

NO_OVERLAP = {"sections": [], "points": {}, "length": 0}


def firm(route, overlap):
    return route["points"] | route["flank"]["points"] | overlap["points"]


def excluded(first, second):
    def claims(movement, other):
        route, overlap = movement
        return {
            *route["sections"],
            *(overlap["sections"] if other[0]["start"] != route["end"] else []),
        }

    def against(locks, others):
        return any(others.get(machine, position) != position for machine, position in locks.items())

    return (
        bool(claims(first, second) & claims(second, first))
        or against(firm(*first), firm(*second))
        or any(
            against(one["flank"]["passable"], other["points"])
            or one["start"] in other["flank"]["signals"]
            or one["end"] in other["flank"]["barred_ends"]
            for one, other in ((first[0], second[0]), (second[0], first[0]))
        )
    )


def movements(plan, route, mode):
    return [(route, plan["overlaps"][name]) for name in route["overlaps"][mode]] or [
        (route, NO_OVERLAP)
    ]


def simultaneous(plan, mode):
    """The pairs of route ids that some choice of overlaps permits."""
    return {
        frozenset((a["id"], b["id"]))
        for a, b in combinations(plan["routes"], 2)
        if any(
            not excluded(*pair)
            for pair in product(movements(plan, a, mode), movements(plan, b, mode))
        )
    }


class Oracle:
    """`reference` is a sound plan, which gives each route's path and overlap length.

    An overrun is steered by its own overlap's locks alone. With `both_held`, the locks of both
    movements steer it, as they do only for so long as neither is released.
    """

    def __init__(self, data, reference, both_held=False):
        self.both_held = both_held
        self.naive = naive = Naive(data)
        paths = {
            (
                r["kind"],
                r["start"],
                r["end"],
                tuple(run[0] for run in r["runs"]),
                str(sorted(r["points"].items())),
            ): r
            for kind in ("train", "shunt")
            for r in naive.routes(kind)
        }
        self.path, self.ground, self.length, self._reach = {}, {}, {}, {}
        self._met = {}
        for r in reference["routes"]:
            path = paths[
                r["kind"],
                r["start"],
                r["end"],
                tuple(r["tracks"]),
                str(sorted(r["points"].items())),
            ]
            self.path[r["id"]] = path
            self.ground[r["id"]] = naive.ground(path["runs"], path["ports"])
            for mode in ("short", "long"):
                self.length[r["id"], mode] = movements(reference, r, mode)[0][1]["length"]

    def overruns(self, route, mode, locks):
        """For each way: its ground, and the signals that it passes."""
        if not self.length[route["id"], mode]:
            return []
        found, naive = [], self.naive
        for runs, ports in naive.overruns(
            naive.spot(route["end"]), self.length[route["id"], mode], locks
        ):
            if (runs, ports) not in self._reach:
                inside = {
                    name
                    for name in naive.signals
                    for track, a, b in runs
                    if (s := naive.spot(name))[0] == track and a * s[2] <= s[1] * s[2] < b * s[2]
                }
                self._reach[runs, ports] = naive.ground(runs, ports), inside
            found.append(self._reach[runs, ports])
        return found

    def meet(self, first, second, mode):
        locks = first[1]["points"], second[1]["points"]
        if self.both_held:
            locks = (firm(*first) | firm(*second),) * 2
        # Mutants of one plan ask the same question again and again.
        key = first[0]["id"], second[0]["id"], mode, *(frozenset(x.items()) for x in locks)
        if key not in self._met:
            self._met[key] = self._meet(first, second, mode, locks)
        return self._met[key]

    def _meet(self, first, second, mode, locks):
        def parts(movement, other, steering):
            route = movement[0]
            yield self.ground[route["id"]]
            if other[0]["start"] != route["end"]:
                for ground, inside in self.overruns(route, mode, steering):
                    if other[0]["start"] not in inside:
                        yield ground

        return any(
            not a[0].isdisjoint(b[1])
            for a, b in product(parts(first, second, locks[0]), parts(second, first, locks[1]))
        )

    def unchecked(self, plan):
        """The overlaps whose overrun can hit a vehicle outside their vacant sections."""
        for route, mode in product(plan["routes"], ("short", "long")):
            for _, overlap in movements(plan, route, mode):
                pieces = (p for name in overlap.get("vacant", ()) for p in plan["sections"][name])
                checked = {
                    (p["track"], metre)
                    for p in pieces
                    for metre in range(int(p["from"]), int(p["to"] + 0.999))
                }
                for (_, barred), _ in self.overruns(route, mode, overlap["points"]):
                    legs = [place for place in barred if isinstance(place, str)]
                    hit = {p for p in barred if isinstance(p, tuple) and p[0] != "node"}
                    if not hit.union(*map(self.naive.zone, legs)) <= checked:
                        yield overlap["id"]

    def unsafe(self, plan, sound=None):
        """Pairs that are just as in a `sound` plan are not tried again."""

        def rows(own):
            return [[movements(own, r, mode) for mode in ("short", "long")] for r in own["routes"]]

        before = rows(sound) if sound else [None] * len(plan["routes"])
        same = {
            r["id"] for r, a, b in zip(plan["routes"], rows(plan), before, strict=True) if a == b
        }
        for mode in ("short", "long"):
            for a, b in combinations(plan["routes"], 2):
                if a["id"] in same and b["id"] in same:
                    continue
                for first, second in product(movements(plan, a, mode), movements(plan, b, mode)):
                    if not excluded(first, second) and self.meet(first, second, mode):
                        yield mode, a["id"], b["id"]
