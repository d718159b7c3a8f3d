"""The smallest stations on which a fault in the equations shows, by name."""

from functools import partial

from support.bench import example
from support.stations import LIGHTS, Sketch, bypass, guard_signal, siding, two_way


def line():
    """Plain track, worked both ways."""
    return Sketch(1).east("A", 0, 500).east("K", 0, 1500).west("B", 0, 2500).done()


def block():
    """Open line between two stations' exit signals, with a block signal each way."""
    sketch = Sketch(1, length=6000).east("V", 0, 500, role="exit").west("K", 0, 5500, role="exit")
    sketch.west("B", 0, 900, role="entry").east("A", 0, 5100, role="entry")
    return sketch.east("b1", 0, 2500, "block").west("b2", 0, 3500, "block").done()


def head_on(gap):
    """Two routes that end face to face, so many metres apart."""
    sketch = Sketch(1).east("A", 0, 500, role="entry").east("K", 0, 1500, role="exit")
    return sketch.west("M", 0, 1500 + gap, role="exit").west("B", 0, 2500, role="entry").done()


def diamond():
    """Another line crosses K's long overlap on the level."""
    sketch = Sketch(2).east("A", 0, 500).east("K", 0, 1500).east("B", 1, 500)
    sketch.data["nodes"]["X"] = {"type": "crossing", "clearance": 20}
    sketch.stops[0].append((1620, "X.a1", "X.b1"))
    sketch.stops[1].append((1620, "X.a2", "X.b2"))
    return sketch.done()


def tunnel():
    """A platform in a tunnel, and a neighbour who must consent."""
    data = Sketch(1).east("A", 0, 500).done()
    data["tracks"]["t0_0"]["tunnel"] = True
    data["nodes"]["E0"]["consent"] = True
    return data | {"platforms": {"P": {"track": "t0_0", "from": 1000, "to": 1100}}}


def guarded_siding(**objects):
    """With a section of its own between the clearance mark and the guard signal."""
    places = [("t0_0", 500), ("t0_0", 970), ("t0_1", 60), ("s", 30), ("s", 150)]
    detectors = {f"d{n}": {"track": track, "at": at} for n, (track, at) in enumerate(places)}
    return siding(**{"signals": guard_signal(150), "detectors": detectors} | objects)


def run_on():
    """The point's own section ends 5 m before its tip."""
    data = guarded_siding()
    data["detectors"]["d2"]["at"] = 5
    return data


def derailer():
    return guarded_siding(derailers={"KS": {"track": "s", "at": 25}})


def guard_signal_with_a_route():
    """The guard signal has a shunting route that ends short of the route which it guards."""
    limit = {"type": "shunt_limit", "track": "s", "at": 150, "facing": "backward"}
    data = guarded_siding(signals=guard_signal(300, "shunting") | {"Z": limit})
    data["detectors"]["dG"] = {"track": "s", "at": 300}
    return data


def near_guard():
    """The guard signal is so near the mark that an overrun of it fouls the route."""
    behind = {"type": "main", "track": "s", "at": 350, "facing": "backward"}
    return siding(signals=guard_signal(30) | {"H": behind})


def crossover(**detection):
    sketch = Sketch(2).crossover("1", "2", 0, 1, 1000).east("A", 0, 500).east("B", 1, 500)
    return sketch.done(**detection)


def twins():
    return crossover(detectors=[(line, at) for line in (0, 1) for at in (500, 900, 1200)])


def fork():
    """K's overlap can be swung over point 1."""
    sketch = Sketch(2).crossover("1", "2", 0, 1, 1020).east("A", 0, 100).east("K", 0, 1000)
    return sketch.east("L", 1, 500).done()


def crossing(mode, signal="main", at=2023, **more):
    """A road with barriers, beyond signal F at 2000 m."""
    sketch = Sketch(1, speed=80).east("F", 0, 2000, signal).east("FEj", 0, 1500, "distant")
    road = {"barriers": True, "width": 6, "angle": 90, "gauge": 4, "mode": mode}
    sketch.put("level_crossings", "X", 0, at, **road | more)
    if signal == "shunting":
        sketch.east("Z", 0, 2300, "shunt_limit")
    return sketch.done([(0, each) for each in (900, 1700, 1900, 2000, 2100)], rulebook="hev")


STATIONS = {
    "line": line,
    "block": block,
    "head-on": partial(head_on, 30),
    "overlaps meet": partial(head_on, 80),
    "diamond": diamond,
    "tunnel": tunnel,
    "siding": guarded_siding,
    "run-on": run_on,
    "derailer": derailer,
    "guard signal": guard_signal_with_a_route,
    "near guard": near_guard,
    "crossover": crossover,
    "twins": twins,
    "two-way": two_way,
    "fork": fork,
    "bypass": partial(bypass, M=500),
    "loop": partial(example, "passing-loop"),
    "flexible": partial(crossing, "flexible"),
    "supervised": partial(crossing, "supervised"),
    "rigid": partial(crossing, "rigid"),
    "far crossing": partial(crossing, "flexible", at=2300),
    "shunted": partial(crossing, "rigid", "shunting"),
    "junction": partial(crossing, "supervised", junction=LIGHTS),
}
