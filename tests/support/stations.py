"""Layouts for tests: drawn as parallel lines, or made at random."""

import copy
import random
from itertools import pairwise


class Sketch:
    """Parallel lines that run west to east, numbered from the south. Places are chainages.

    Line `n` runs from node `Wn` to node `En`, and its tracks are `tn_0`, `tn_1` and so on.
    """

    def __init__(self, lines, length=4000, speed=120, clearance=20):
        self.data = {"format": 1, "speed": speed, "gradient": 0, "nodes": {}, "tracks": {}}
        self.clearance = clearance
        self.stops = {}
        self.placed = []
        for line in range(lines):
            self.data["nodes"] |= {f"W{line}": {"type": "line"}, f"E{line}": {"type": "line"}}
            self.stops[line] = [(0, None, f"W{line}"), (length, f"E{line}", None)]

    def cut(self, line, west=None, east=None):
        """End a line at buffers."""
        for at, name in ((west, f"W{line}"), (east, f"E{line}")):
            if at is not None:
                self.data["nodes"][name]["type"] = "buffer"
                self.stops[line] = [(at, *s[1:]) if name in s else s for s in self.stops[line]]
        return self

    def point(self, name, line, at, tip_west, to_north, speed=40, **more):
        """Returns the port of its diverging leg."""
        leg, straight = ("left", "right") if tip_west == to_north else ("right", "left")
        node = {"type": "point", "straight": straight, "diverging_speed": speed}
        self.data["nodes"][name] = {**node, "clearance": self.clearance, **more}
        ports = f"{name}.tip", f"{name}.{straight}"
        self.stops[line].append((at, *(ports if tip_west else ports[::-1])))
        return f"{name}.{leg}"

    def track(self, name, start, end, length, **more):
        self.data["tracks"][name] = {"from": start, "to": end, "length": length, **more}

    def crossover(self, west, east, start, end, at, speed=40, length=60, middle=None):
        """From point `west` on line `start`, eastwards to point `east` on line `end`.

        Across two lines it needs a `middle`: a crossing or a slip.
        """
        north = end > start
        ports = [self.point(west, start, at, True, north, speed)]
        if middle:
            name = f"{west}x{east}"
            self.data["nodes"][name] = {"clearance": self.clearance, **middle}
            own, other = "12" if north else "21"
            self.stops[(start + end) // 2].append((at + length, f"{name}.a{own}", f"{name}.b{own}"))
            ports += [f"{name}.a{other}", f"{name}.b{other}"]
        ports.append(
            self.point(east, end, at + length * (2 if middle else 1), False, not north, speed)
        )
        for count, (one, two) in enumerate(zip(ports[::2], ports[1::2], strict=True)):
            self.track(f"x{west}" + "'" * count, one, two, length)
        return self

    def scissors(self, names, south, at, speed=40):
        """Points south-west, north-east, north-west, south-east, and the diamond."""
        sw, ne, nw, se, diamond = names
        self.data["nodes"][diamond] = {"type": "crossing", "clearance": self.clearance}
        self.track(f"x{sw}", self.point(sw, south, at, True, True, speed), f"{diamond}.a2", 50)
        self.track(f"x{nw}", self.point(nw, south + 1, at, True, False, speed), f"{diamond}.a1", 50)
        self.track(
            f"x{ne}", f"{diamond}.b2", self.point(ne, south + 1, at + 100, False, False, speed), 50
        )
        self.track(
            f"x{se}", f"{diamond}.b1", self.point(se, south, at + 100, False, True, speed), 50
        )
        return self

    def put(self, collection, name, line, at, **fields):
        self.placed.append((collection, name, line, at, fields))
        return self

    def east(self, name, line, at, type="main", **more):
        return self.put("signals", name, line, at, type=type, facing="forward", **more)

    def west(self, name, line, at, type="main", **more):
        return self.put("signals", name, line, at, type=type, facing="backward", **more)

    def done(self, detectors=(), **more):
        """With no `detectors` they are left for the design to assume. Else: (line, chainage)."""
        data, spans = copy.deepcopy(self.data), {}
        for line, stops in self.stops.items():
            for count, (a, b) in enumerate(pairwise(sorted(stops, key=lambda stop: stop[0]))):
                data["tracks"][f"t{line}_{count}"] = {
                    "from": a[2],
                    "to": b[1],
                    "length": b[0] - a[0],
                }
                spans.setdefault(line, []).append((a[0], b[0], f"t{line}_{count}"))
        extra = [("detectors", f"d{line}_{at}", line, at, {}) for line, at in detectors]
        for collection, name, line, at, fields in self.placed + extra:
            low, _, track = next(span for span in spans[line] if span[0] <= at <= span[1])
            data.setdefault(collection, {})[name] = {"track": track, "at": at - low, **fields}
        if detectors:
            for name, track in self.data["tracks"].items():
                data["detectors"][f"d{name}"] = {"track": name, "at": track["length"] // 2}
        return {**data, **more}


def passing_loop(**point):
    sketch = Sketch(1).east("A", 0, 1000).west("B", 0, 2600).west("K1", 0, 1500).east("V1", 0, 2100)
    ports = (
        sketch.point("2", 0, 1400, True, True, **point),
        sketch.point("1", 0, 2200, False, True, **point),
    )
    sketch.track("loop", *ports, 800)
    data = sketch.done()
    data["signals"]["K2"] = {"type": "main", "track": "loop", "at": 100, "facing": "backward"}
    data["signals"]["V2"] = {"type": "main", "track": "loop", "at": 700, "facing": "forward"}
    return data


def siding(**objects):
    """A main line, and a siding that trails into it at point 1, whose mark is 20 m out."""
    sketch = Sketch(1).east("A", 0, 500)
    sketch.data["nodes"]["Stop"] = {"type": "buffer"}
    sketch.track("s", sketch.point("1", 0, 1000, False, True), "Stop", 400)
    data = sketch.done()
    for collection, things in objects.items():
        data.setdefault(collection, {}).update(things)
    return data


def guard_signal(at, type="main", **more):
    return {"G": {"type": type, "track": "s", "at": at, "facing": "backward", **more}}


def two_way(signal=True, **settings):
    """Line 1 ends in point T, whose legs lead into lines 0 and 2."""
    sketch = Sketch(2).east("A0", 0, 500).east("A1", 1, 500)
    point = {"type": "point", "straight": "left", "clearance": 20, "flank": settings}
    sketch.data["nodes"] |= {"T": point, "Yard": {"type": "line"}}
    sketch.track("south", "T.right", sketch.point("0", 0, 1000, False, True), 100)
    sketch.track("north", "T.left", sketch.point("1", 1, 1000, False, False), 100)
    sketch.track("yard", "Yard", "T.tip", 900)
    data = sketch.done()
    if signal:
        data["signals"]["Y"] = {"type": "combined", "track": "yard", "at": 800, "facing": "forward"}
    return data


def bypass(**signals):
    """Past signal K, a 600 m way round leaves the long overlap and rejoins it at point 2."""
    sketch = Sketch(1).east("A", 0, 500).east("K", 0, 1500)
    ports = sketch.point("1", 0, 1550, True, True), sketch.point("2", 0, 1750, False, True)
    sketch.track("by", *ports, 600)
    data = sketch.done([(0, 500), (0, 1500), (0, 1650), (0, 1850)])
    for at in (100, 500, *signals.values()):
        data["detectors"][f"d{at}"] = {"track": "by", "at": at}
    for name, at in signals.items():
        data["signals"][name] = {"type": "main", "track": "by", "at": at, "facing": "forward"}
    return data


def overrun_on_to_the_line():
    """Over the crossover, K's long overlap reaches past entry signal B on to the open line."""
    sketch = Sketch(2).crossover("1", "2", 0, 1, 1050).east("A", 0, 300).east("K", 0, 1000)
    return sketch.east("L", 1, 500).west("B", 1, 1150).done()


def synthetic(seed, lines=4, crossovers=5):
    """Platform tracks between two throats of random crossovers, like the benchmark stations."""
    chance = random.Random(seed)
    throat = 60 * crossovers + 60
    sketch = Sketch(lines, 2 * (1400 + throat) + 760)
    count = 0
    for first in (1400, 1400 + throat + 760):
        for step in range(crossovers):
            south = chance.randrange(lines - 1)
            start, end = chance.choice([(south, south + 1), (south + 1, south)])
            at = first + 60 * step
            if any(stop[0] == at for stop in sketch.stops[start]):
                start, end = end, start
            sketch.crossover(
                f"P{count + 1}", f"P{count + 2}", start, end, at, chance.choice([40, 40, 80])
            )
            count += 2
    for line in range(lines):
        sketch.east(f"A{line}", line, 1000).west(f"V{line}", line, 1430 + throat)
        sketch.east(f"K{line}", line, 2130 + throat).west(f"B{line}", line, 2560 + 2 * throat)
    return sketch.done()


def random_station(seed, *, plain=False, rough=False):
    """Crossovers and, unless `plain`, scissors, slips, sidings and shunting.

    `rough` moves detectors off their signals, and lets clearance zones run past them.
    """
    chance = random.Random(seed)
    lines, slots = chance.randint(2, 4), chance.randint(3, 8)
    length = 1200 + 200 * slots
    sketch = Sketch(lines, length, clearance=chance.choice([20, 35, 70]) if rough else 20)
    for slot in range(slots):
        at, speed, kind = (
            600 + 200 * slot,
            chance.choice([40, 40, 80]),
            0 if plain else chance.random(),
        )
        south, name = chance.randrange(lines - 1), f"P{slot}"
        if kind < 0.55 or (kind > 0.8 and south + 2 >= lines):
            ends = chance.sample([south, south + 1], 2)
            sketch.crossover(name + "w", name + "e", *ends, at, speed, chance.choice([50, 60, 120]))
        elif kind < 0.68:
            sketch.scissors([name + end for end in ("sw", "ne", "nw", "se", "x")], south, at, speed)
        elif kind <= 0.8:
            _siding(sketch, chance, name, chance.choice([0, lines - 1]), at)
        else:
            ends = chance.sample([south, south + 2], 2)
            sketch.crossover(name + "w", name + "e", *ends, at, speed, middle=_four_way(chance))
    types = ["main"] if plain else ["main", "main", "combined", "shunting"]
    for line in range(lines):
        sketch.east(f"A{line}", line, chance.choice([300, 560]), chance.choice(types[:3]))
        sketch.west(f"B{line}", line, length - chance.choice([300, 640]), chance.choice(types[:3]))
        for slot in range(slots - 1):
            for put, letter, at in ((sketch.east, "K", 770), (sketch.west, "V", 750)):
                if chance.random() < 0.2:
                    put(f"{letter}{line}_{slot}", line, at + 200 * slot, chance.choice(types))
    data = sketch.done()
    for name, fields in getattr(sketch, "on_sidings", {}).items():
        data.setdefault(fields.pop("collection"), {})[name] = fields
    if rough:
        _roughen(data, chance)
    return data


def _four_way(chance):
    kind = chance.choice(["crossing", "single_slip", "double_slip"])
    slip = {"slip": chance.choice(["a1-b2", "a2-b1"])} if kind == "single_slip" else {}
    return {"type": kind, **slip, **({} if kind == "crossing" else {"diverging_speed": 40})}


def _siding(sketch, chance, name, line, at):
    sketch.data["nodes"][f"{name}end"] = {"type": "buffer"}
    port = sketch.point(name, line, at, chance.random() < 0.5, line > 0)
    sketch.track(f"s{name}", port, f"{name}end", 250, shunting_only=chance.random() < 0.6)
    placed = sketch.__dict__.setdefault("on_sidings", {})
    if chance.random() < 0.6:
        placed[f"KS{name}"] = {"collection": "derailers", "track": f"s{name}", "at": 40}
    if chance.random() < 0.7:
        signal = {"type": "shunting", "track": f"s{name}", "at": 45, "facing": "backward"}
        placed[f"T{name}"] = {"collection": "signals", **signal}


def _roughen(data, chance):
    places = []
    for signal in data["signals"].values():
        ahead = chance.choice([0, 0, 0, -1, 3, 20, 80])
        places.append(
            (signal["track"], signal["at"] + ahead * (1 if signal["facing"] == "forward" else -1))
        )
    for name, track in data["tracks"].items():
        places += [
            (name, chance.randint(0, track["length"])) for _ in range(chance.choice([0, 1, 1, 2]))
        ]
        if chance.random() < 0.1:
            track["gradient"] = chance.choice([-20, -4, 4, 20])
    data["detectors"] = {
        f"d{count}": {"track": track, "at": at}
        for count, (track, at) in enumerate(places)
        if 0 <= at <= data["tracks"][track]["length"]
    }


def tangle(seed):
    """Ports joined at random: rings, reversing loops, triangles, and tracks back to their node."""
    chance = random.Random(seed)
    nodes, ports = {}, []
    for count in range(chance.randint(1, 6)):
        name, kind = f"P{count}", chance.random()
        if kind < 0.7:
            straight = chance.choice(["left", "right"])
            nodes[name] = {"type": "point", "straight": straight, "diverging_speed": 40}
            ports += [f"{name}.{port}" for port in ("tip", "left", "right")]
        else:
            nodes[name] = _four_way(chance)
            ports += [f"{name}.{port}" for port in ("a1", "a2", "b1", "b2")]
        nodes[name]["clearance"] = chance.choice([10, 20, 45])
    if chance.random() < 0.3:
        nodes["J"] = {"type": "joint"}
        ports += ["J.a", "J.b"]
    for count in range(len(ports) % 2 + 2 * chance.randint(0, 2)):
        nodes[f"E{count}"] = {"type": chance.choice(["line", "buffer"])}
        ports.append(f"E{count}")
    chance.shuffle(ports)
    tracks = {
        f"t{count}": {"from": start, "to": end, "length": chance.choice([30, 70, 110, 250, 420])}
        for count, (start, end) in enumerate(zip(ports[::2], ports[1::2], strict=True))
    }
    signals = {}
    for name, track in tracks.items():
        for facing in ("forward", "backward"):
            if chance.random() < 0.4:
                at = chance.choice(
                    [
                        0,
                        track["length"],
                        *(chance.randint(1, track["length"] - 1) for _ in range(8)),
                    ]
                )
                kind = chance.choice(["main", "main", "main", "combined", "shunting"])
                signals[f"S{len(signals)}"] = {
                    "type": kind,
                    "track": name,
                    "at": at,
                    "facing": facing,
                }
    data = {
        "format": 1,
        "speed": 100,
        "gradient": 0,
        "nodes": nodes,
        "tracks": tracks,
        "signals": signals,
    }
    if chance.random() < 0.5:
        _roughen(data, chance)
    return data


def any_layout(seed):
    """Each sort in turn."""
    return [random_station, lambda s: random_station(s, rough=True), tangle][seed % 3](seed)


SWAP = {"left": "right", "right": "left", "a1": "a2", "a2": "a1", "b1": "b2", "b2": "b1"}


def mirrored(data):
    data = copy.deepcopy(data)
    for node in data["nodes"].values():
        if "straight" in node:
            node["straight"] = SWAP[node["straight"]]
        if "slip" in node:
            node["slip"] = {"a1-b2": "a2-b1", "a2-b1": "a1-b2"}[node["slip"]]
    for track in data["tracks"].values():
        for side in ("from", "to"):
            node, dot, port = track[side].partition(".")
            track[side] = node + dot + SWAP.get(port, port)
    return data


def with_tracks_reversed(data, names):
    data = copy.deepcopy(data)
    for name in names:
        track = data["tracks"][name]
        track["from"], track["to"] = track["to"], track["from"]
        if "gradient" in track:
            track["gradient"] *= -1
    for collection in ("signals", "detectors", "derailers"):
        for thing in data.get(collection, {}).values():
            if thing["track"] in names:
                thing["at"] = data["tracks"][thing["track"]]["length"] - thing["at"]
                if "facing" in thing:
                    thing["facing"] = {"forward": "backward", "backward": "forward"}[
                        thing["facing"]
                    ]
    return data


# A road junction's traffic lights, beside a level crossing.
LIGHTS = {
    "red_amber": 2,
    "green": 5,
    "amber": 3,
    "clearing_length": 40,
    "braking_distance": 15,
    "clearing_speed": 10,
}
