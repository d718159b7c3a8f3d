"""Ordinary stations at random: what a designer meets every day, with nothing contrived.

One or two main lines, with uneven loops on either side. A loop may have a trap point at an end, or
a siding behind a derailer. The throats hold crossovers, and a branch that crosses a main line by a
diamond or a slip. Tracks may be worked one way, and signals may stand close to the points.
"""

import random

from support.stations import Sketch

LENGTH = 6000
WEST_ENTRY, EAST_ENTRY = 1900, 4100
ROAD = {"barriers": True, "width": 6, "angle": 90, "gauge": 4}


class _Station:
    """Lines 1 and 2 are the main lines; loops lie on line 0 and on the line north of them."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        self.features = set()
        self.mains = [1, 2] if chance.random() < 0.5 else [1]
        self.clearance = chance.choice([25, 40, 45])
        self.sketch = Sketch(4, LENGTH, chance.choice([60, 80, 100, 120]), self.clearance)
        self.used = set(self.mains)
        self.objects = []  # on tracks that are no part of a line
        self.gaps = {line: [2500, 3500] for line in self.mains}  # between the innermost points
        one_way = chance.random() < 0.35
        self.ways = {
            line: [["east"], ["west"]][line - 1] if one_way else ["east", "west"]
            for line in self.mains
        }
        self.note("one-way tracks", one_way)

    def note(self, feature, present=True):
        if present:
            self.features.add(feature)
        return present

    def maybe(self, feature, share):
        return self.note(feature, self.chance.random() < share)

    def point(self, name, line, at, tip_west, to_north, **more):
        speed = self.chance.choice([40, 40, 80])
        return self.sketch.point(name, line, at, tip_west, to_north, speed, throw_time=3, **more)

    def standing_back(self):
        """How far an exit signal stands from a point on its leg."""
        if self.maybe("signals close to points", 0.35):
            return self.clearance + self.chance.choice([5, 10])
        return self.clearance + self.chance.choice([55, 70, 120])

    def exits(self, line, ways, west, east, kinds=("main", "main", "combined")):
        if "east" in ways:
            self.sketch.east(f"V{line}", line, east, self.chance.choice(kinds), role="exit")
        if "west" in ways:
            self.sketch.west(f"K{line}", line, west, self.chance.choice(kinds), role="exit")

    def guard(self, name, line, at, way):
        """On a one-way track, a signal that starts nothing keeps vehicles off the point behind."""
        put = self.sketch.east if way == "east" else self.sketch.west
        put(name, line, at, "shunting", shunt_start=False)

    def loop(self, line, main):
        chance, north = self.chance, line > main
        shift = 15 if north else 0  # no two points of a main line at one place
        west = chance.choice([2440, 2500, 2590]) + shift
        east = chance.choice([3380, 3500, 3560]) + shift
        self.note("uneven loops", (west - shift, east - shift) != (2500, 3500))
        self.gaps[main] = [max(self.gaps[main][0], west), min(self.gaps[main][1], east)]
        self.sketch.stops[line] = [
            (west, None, self.point(f"w{line}", main, west, True, north)),
            (east, self.point(f"e{line}", main, east, False, north), None),
        ]
        self.used.add(line)
        signals = {"west": west + self.standing_back(), "east": east - self.standing_back()}
        way = chance.choice(self.ways[main])
        if self.maybe("trap points", 0.45):
            signals[way] = self.trap(line, north, way, west if way == "west" else east)
        if self.maybe("sidings", 0.4):
            self.siding(line, north, way)
        self.exits(line, self.ways[main], signals["west"], signals["east"])
        for way in {"east", "west"} - set(self.ways[main]):
            self.guard(f"G{line}", line, signals[way], way)

    def trap(self, line, north, way, end):
        """A trap point with a sand drag at one end of a loop. Returns the place of its signal."""
        inwards = 1 if way == "west" else -1
        at = end + inwards * (self.clearance + self.chance.choice([30, 45]))
        name, drag = f"T{line}", f"Sand{line}"
        port = self.point(name, line, at, way == "east", north, clearance=20)
        self.sketch.data["nodes"][name]["flank"] = {port.split(".")[1]: {"search": False}}
        buffer = {"type": "buffer", "train_end": False, "shunt_end": False}
        self.sketch.data["nodes"][drag] = buffer
        self.sketch.track(f"sand{line}", port, drag, self.chance.choice([30, 60]))
        return at + inwards * self.chance.choice([10, 25, 60])

    def siding(self, line, north, way):
        """Shunting moves leave it that way, towards the trap point if there is one."""
        chance, name = self.chance, f"s{line}"
        self.sketch.data["nodes"][f"Stop{line}"] = {"type": "buffer"}
        port = self.point(f"p{line}", line, chance.choice([2900, 3100]), way == "west", north)
        self.sketch.track(name, port, f"Stop{line}", 250, shunting_only=True, speed=20)
        facing_out = {"track": name, "facing": "backward"}
        if derailer := self.maybe("derailers", 0.7):
            self.objects.append(("derailers", f"KS{line}", facing_out | {"at": self.clearance + 5}))
        if not derailer or chance.random() < 0.5:
            signal = {"type": "shunting", "at": self.clearance + 12}
            self.objects.append(("signals", f"S{line}", facing_out | signal))

    def crossover(self, name, at):
        ends = self.chance.sample(self.mains, 2)
        self.sketch.crossover(f"{name}a", f"{name}b", *ends, at, 40, 2 * self.clearance + 10)

    def branch(self):
        """It leaves line 1 in the east, and crosses line 2."""
        kind = self.chance.choice(["crossing", "single_slip", "double_slip"])
        self.note("crossings" if kind == "crossing" else "slips")
        node = {"type": kind, "clearance": self.clearance}
        if kind != "crossing":
            node |= {"diverging_speed": 40, "throw_time": 3}
        if kind == "single_slip":
            node["slip"] = self.chance.choice(["a1-b2", "a2-b1"])
        self.sketch.data["nodes"] |= {"x": node, "Branch": {"type": "line"}}
        self.sketch.track("across", self.point("j", 1, 3820, True, True), "x.a2", 100)
        self.sketch.stops[2].append((3920, "x.a1", "x.b1"))
        self.sketch.track("branch", "x.b2", "Branch", 2000, speed=60)
        entry = {"type": "main", "role": "entry", "track": "branch", "facing": "backward"}
        self.objects.append(("signals", "D", entry | {"at": self.chance.choice([100, 250])}))

    def main_line(self, line):
        ways, (west, east) = self.ways[line], self.gaps[line]
        inner = {"west": west + self.standing_back(), "east": east - self.standing_back()}
        self.exits(line, ways, inner["west"], inner["east"])
        for way, name, at in (("east", f"A{line}", WEST_ENTRY), ("west", f"B{line}", EAST_ENTRY)):
            if way in ways:
                getattr(self.sketch, way)(name, line, at, role="entry")
            else:
                getattr(self.sketch, way)(name, line, at, train_start=False)  # the wrong way
                self.guard(f"G{line}", line, inner[way], way)

    def road(self):
        """A level crossing over the main lines, between the west entry signals and the points."""
        modes = ["supervised", "flexible", "rigid"]
        crossing = ROAD | {"mode": self.chance.choice(modes), "track_spacing": 4}
        crossing |= {"backward_mode": "rigid", "barriers": self.chance.random() < 0.7}
        places = [{"track": f"t{line}_0", "at": 2050} for line in self.mains]
        self.objects.append(("level_crossings", "SR1", crossing | places[0] | {"also": places[1:]}))

    def build(self):
        chance, south, north = self.chance, self.mains[0], self.mains[-1]
        sides = chance.choice([[0], [0], [north + 1], [0, north + 1]])
        for line in sides:
            self.loop(line, south if line == 0 else north)
        if len(self.mains) == 2:
            for name, at in (("c", 2200), ("d", 3650)):
                if self.maybe("crossovers", 0.5):
                    self.crossover(name, at)
            if chance.random() < 0.6:
                self.branch()
        for line in self.mains:
            self.main_line(line)
        if self.maybe("level crossings", 0.25):
            self.road()
        return self.finished()

    def finished(self):
        sketch = self.sketch
        for line in set(range(4)) - set(self.mains):
            del sketch.data["nodes"][f"W{line}"], sketch.data["nodes"][f"E{line}"]
            if line not in self.used:
                del sketch.stops[line]
        data = sketch.done()
        for collection, name, fields in self.objects:
            data.setdefault(collection, {})[name] = fields
        if self.maybe("steep approaches", 0.15):
            data["tracks"]["t1_0"]["gradient"] = -15
        if self.maybe("drawn detectors", 0.5):
            data["detectors"] = {
                f"d{count}": {"track": track, "at": at}
                for count, (track, at) in enumerate(self.detectors(data))
            }
        return data

    def detectors(self, data):
        """At each signal or a little off it, and half way along each track that has none."""
        places = []
        for signal in data["signals"].values():
            beyond = self.chance.choice([0, 0, -1, 3])
            forward = signal["facing"] == "forward"
            places.append((signal["track"], signal["at"] + (beyond if forward else -beyond)))
        for name, track in data["tracks"].items():
            if name not in dict(places):
                places.append((name, track["length"] // 2))
        return places


def ordinary_station(seed):
    return _Station(seed).build()


def features_of(seed):
    """In words, what that station holds."""
    station = _Station(seed)
    station.build()
    return station.features
