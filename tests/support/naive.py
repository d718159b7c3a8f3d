"""A naive reading of a layout, by recursion over plain data. Lengths must be whole metres."""

from functools import cache

STARTS = {"train": {"main", "combined", "block", "virtual"}, "shunt": {"shunting", "combined"}}
ENDS = {
    "train": STARTS["train"] | {"buffer_stop"},
    "shunt": {"shunting", "combined", "main", "block", "buffer_stop", "shunt_limit"},
}
OTHER_LEG = {"left": "right", "right": "left", "a1": "a2", "a2": "a1", "b1": "b2", "b2": "b1"}


class Naive:
    def __init__(self, data):
        self.data, self.tracks, self.nodes = data, data["tracks"], data["nodes"]
        self.signals = data.get("signals", {})
        self.leaving = {}
        for name, track in self.tracks.items():
            self.leaving[track["from"]] = (name, 0, 1)
            self.leaving[track["to"]] = (name, track["length"], -1)
        self.zone = cache(self.zone)

    def spot(self, signal):
        found = self.signals[signal]
        return found["track"], found["at"], 1 if found["facing"] == "forward" else -1

    def exits(self, port):
        """(port out, all locks, the facing lock) for each way on."""
        name, _, entry = port.partition(".")
        node = self.nodes[name]
        if node["type"] == "joint":
            return [(f"{name}.{'b' if entry == 'a' else 'a'}", {}, {})]
        if node["type"] == "point" and entry == "tip":
            return [(f"{name}.{leg}", {name: leg}, {name: leg}) for leg in ("left", "right")]
        if node["type"] == "point":
            return [(f"{name}.tip", {name: entry}, {})]
        if not entry:
            return []
        far = "b" if entry[0] == "a" else "a"
        curved = {"double_slip": "a1 a2 b1 b2", "single_slip": node.get("slip"), "crossing": ""}[
            node["type"]
        ]

        def lock(near, other):
            return (
                {name + near[0]: "right" if other[1] == "1" else "left"} if near in curved else {}
            )

        outs = [far + entry[1]] + [OTHER_LEG[far + entry[1]]] * (entry in curved)
        return [
            (f"{name}.{out}", lock(entry, out) | lock(out, entry), lock(entry, out)) for out in outs
        ]

    def end_of(self, track, way):
        found = self.tracks[track]
        return (found["length"], found["to"]) if way > 0 else (0, found["from"])

    def derailers(self, track, start, end, way, stops_there):
        return {
            name: "off"
            for name, found in self.data.get("derailers", {}).items()
            if found["track"] == track
            and start * way <= found["at"] * way <= end * way - stops_there
        }

    def routes(self, kind):
        """Each route as a dict of start, end, points, runs (track, from, to) and ports passed."""
        for name, signal in self.signals.items():
            if signal["type"] in STARTS[kind]:
                for found in self._onward(kind, self.spot(name), {}, (), ()):
                    yield {"kind": kind, "start": name, **found}

    def _onward(self, kind, spot, points, runs, ports):
        track, at, way = spot
        if kind == "train" and self.tracks[track].get("shunting_only"):
            return
        ahead = sorted(
            (signal["at"] * way, name)
            for name, signal in self.signals.items()
            if signal["type"] in ENDS[kind]
            and self.spot(name)[::2] == (track, way)
            and signal["at"] * way >= at * way + (not runs)
        )
        until, port = (ahead[0][0] * way, None) if ahead else self.end_of(track, way)
        points = points | self.derailers(track, at, until, way, bool(ahead))
        runs = (*runs, (track, at, until))
        if ahead or not self.exits(port):
            yield {
                "end": ahead[0][1] if ahead else port,
                "points": points,
                "runs": runs,
                "ports": ports,
            }
            return
        for out, locks, _ in self.exits(port):
            if all(
                points.get(machine, position) == position for machine, position in locks.items()
            ):
                yield from self._onward(
                    kind, self.leaving[out], points | locks, runs, (*ports, port, out)
                )

    def overruns(self, spot, length, locks):
        """(runs, ports) of every way that the locks leave open."""
        track, at, way = spot
        until, port = self.end_of(track, way)
        left = length - abs(until - at)
        if left <= 0 or not self.exits(port):
            yield ((track, at, until + way * min(left, 0)),), ()
            return
        for out, _, facing in self.exits(port):
            if all(
                locks.get(machine, position) == position for machine, position in facing.items()
            ):
                for runs, ports in self.overruns(self.leaving[out], left, locks):
                    yield ((track, at, until), *runs), (port, out, *ports)

    @staticmethod
    def metres(runs):
        return {(track, metre) for track, a, b in runs for metre in range(min(a, b), max(a, b))}

    def zone(self, leg):
        clearance = self.nodes[leg.partition(".")[0]]["clearance"]
        return self.metres(
            run for runs, _ in self.overruns(self.leaving[leg], clearance, {}) for run in runs
        )

    def ground(self, runs, ports):
        """What a vehicle occupies, and what no other may occupy meanwhile."""
        metres = self.metres(runs)
        legs = {leg for leg in self.leaving if leg.partition(".")[2] in OTHER_LEG}
        inside = {leg for leg in legs if leg in ports or not metres.isdisjoint(self.zone(leg))}
        nodes = {("node", leg.partition(".")[0]) for leg in legs if leg in ports}
        beside = {
            f"{node}.{OTHER_LEG[port]}" for node, _, port in (leg.partition(".") for leg in inside)
        }
        return metres | nodes | inside, metres | nodes | beside
