"""Every least distance from a signal to a danger point, by 4.5.67-K to 4.5.87-K."""

import pytest

from support.running import plan_of, rules
from support.stations import Sketch

HEV = rules("hev")
RUN_ON_M = 25  # at 25 km/h, during a throw of 3.6 s
OVERLAP_M = 50
FIRST = {"tip": 100, "clearance mark": 100, "level crossing": 5, "platform": OVERLAP_M}
INNER = {"tip": RUN_ON_M, "clearance mark": 5, "level crossing": 5}
SIGNALS = [
    ("4.5.67-K", {"role": "entry"}, FIRST),
    ("4.5.68-K", {"role": "inner_entry"}, INNER | {"platform": OVERLAP_M}),
    ("4.5.70-K", {"role": "exit"}, INNER),
    ("4.5.72-K", {"role": "protecting"}, FIRST),
    ("4.5.72-K", {"type": "block"}, FIRST),
    ("4.5.87-K", {"type": "shunting"}, INNER | {"derailer": 1}),
]


def verdicts(rule, signal, danger, metres):
    """The danger point lies at 1000."""
    sketch = Sketch(2).east("S", 0, 1000 - metres, **signal)
    if danger == "tip":
        sketch.crossover("1", "2", 0, 1, 1000)
        sketch.data["nodes"]["1"]["throw_time"] = 3.6
    elif danger == "clearance mark":
        sketch.crossover("1", "2", 1, 0, 960)  # point 2 at 1020, and its mark 20 m before
    elif danger == "level crossing":
        sketch.put("level_crossings", "X", 0, 1003, width=6)
    elif danger == "derailer":
        sketch.put("derailers", "KS1", 0, 1000)
    data = sketch.done()
    if danger == "platform":
        data["platforms"] = {"P": {"track": "t0_0", "from": 1000, "to": 1100}}
    return [row.verdict for row in plan_of(data, HEV).rule_checks if row.requirement == rule]


@pytest.mark.parametrize("rule, signal, least", SIGNALS, ids=[row[0] for row in SIGNALS])
def test_a_signal_keeps_its_distance_from_each_kind_of_danger_point(rule, signal, least):
    for danger, metres in least.items():
        assert verdicts(rule, signal, danger, metres) == ["met"], danger
        assert verdicts(rule, signal, danger, metres - 0.5) == ["not met"], danger


@pytest.mark.parametrize("tunnel, rule", [(False, "4.5.74-K-F"), (True, "4.5.75-K-A")])
def test_a_double_line_that_is_signalled_one_way_only_is_a_breach(tunnel, rule):
    sketch = Sketch(2, length=6000).crossover("2", "4", 0, 1, 500).crossover("1", "3", 0, 1, 5000)
    sketch.east("A", 0, 4800, role="entry").west("B", 1, 800, role="entry")
    data = sketch.done(areas={"a": {}, "b": {}})
    for name, area in zip("2413", "aabb", strict=True):
        data["nodes"][name]["area"] = area
    for track in data["tracks"].values():
        track["tunnel"] = tunnel
    rows = [row for row in plan_of(data, HEV).rule_checks if row.requirement == rule]
    assert [(row.actual, row.verdict) for row in rows] == [("signals one way only", "not met")] * 2


def test_each_type_of_signal_starts_and_ends_its_kinds_of_route():
    """4.6.7-K to 4.6.9-K"""
    sketch = Sketch(1).cut(0, east=4000)
    types = {"B": "block", "M": "main", "C": "combined", "T": "shunting", "Z": "buffer_stop"}
    for (name, type_), at in zip(types.items(), (500, 1000, 1500, 2000, 4000), strict=True):
        sketch.east(name, 0, at, type_)
    routes = {route.id for route in plan_of(sketch.done(), HEV).routes}
    assert routes == {"B-M", "M-C", "C-Z", "C-T shunt", "T-Z shunt"}
