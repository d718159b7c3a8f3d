"""Expected values are worked by hand from the formulas of §4.7.6 to §4.7.8."""

import pytest

from support.running import as_json, designed, plan_of, rules
from support.stations import LIGHTS, Sketch

HEV = rules("hev")
ROAD = {"barriers": True, "width": 6, "angle": 90, "gauge": 4}


def line(detectors=(1700,), **fields):
    """At 80 km/h. Signal F stands 20 m before the road's edge at 2020, and its distant 520 m."""
    sketch = Sketch(1, speed=80).east("F", 0, 2000).east("FEj", 0, 1500, "distant")
    sketch.put("level_crossings", "X", 0, 2023, **ROAD | fields)
    data = sketch.done()
    data["detectors"] = {f"d{at}": {"track": "t0_0", "at": at} for at in (2000, *detectors)}
    return data


def timing(data):
    plan = as_json(plan_of(data, HEV))
    return plan["crossings"][0], {r["mode"]: r for r in plan["strike_ins"] if r["crossing"] == "X"}


def test_the_reference_crossing():
    crossing, modes = timing(line((1700, 1170), strike_in=["d1170"]))
    assert (crossing["zone"], crossing["warning_time"], crossing["lights"]) == (6, 30.625, 4)
    assert {row["clearing"] for row in modes.values()} == {680.56}
    assert (modes["supervised"]["signalling"], modes["supervised"]["required"]) == (319.45, 681)
    flexible = modes["flexible"]
    assert (flexible["signalling"], flexible["required"], flexible["chosen"]) == (786.67, 787, True)
    assert (flexible["actual"], flexible["start_delay"]) == (850, 2.835)
    rigid = modes["rigid"]
    assert (rigid["required"], rigid["signal_delay"]) == (None, 29.725)
    assert (rigid["proved"], rigid["proved_delay"]) == (300, 16.225)


@pytest.mark.parametrize("point_at, seconds", [(1900, 0), (1200, 1.485), (1100, 2.835)])
def test_the_start_delay_allows_for_a_train_that_reverses_on_the_approach(point_at, seconds):
    """The strike-in lies 850 m before the road, and 787 m are required. 33 m take 1.485 s."""
    sketch = Sketch(1, speed=80).east("F", 0, 2000).east("FEj", 0, 1500, "distant")
    sketch.put("level_crossings", "X", 0, 2023, **ROAD, strike_in=["d0_1170"])
    sketch.data["nodes"]["Stop"] = {"type": "buffer"}
    sketch.track("s", sketch.point("1", 0, point_at, True, True), "Stop", 400)
    data = sketch.done([(0, 1170), (0, 2000)])
    (row,) = [row for row in designed(data, HEV)["strike_ins"] if row["chosen"]]
    assert row["start_delay"] == seconds


def test_etcs_adds_its_warning_time():
    # 22.22 m/s for 2 + 2 + 14 s, 270 m to stop, and 5 m.
    assert timing(line(etcs_reaction_time=2))[1]["supervised"]["signalling"] == 675


def test_the_shorter_observation_where_justified():
    assert timing(line(short_observation=True))[1]["flexible"]["required"] == 520 + 200


@pytest.mark.parametrize(
    "simplified, changeover, extra", [(False, 12.5, 277.78), (True, 11, 244.45)]
)
def test_a_road_junction_moves_the_strike_in_out(simplified, changeover, extra):
    crossing, modes = timing(line(junction=LIGHTS | {"simplified": simplified}))
    assert (crossing["changeover"], crossing["intergreen"]) == (changeover, changeover - 7)
    assert modes["flexible"]["junction"] == extra
    assert 0 <= modes["flexible"]["required"] - (786.67 + extra) < 1


@pytest.mark.parametrize(
    "fields, zone, warning, lights",
    [
        # (2 + 4) / sin 30 + 3 / tan 30; the lights at (2 + 2) / sin 30
        ({"angle": 30, "lanes": 3}, 17.197, 37.623, 8),
        ({"angle": 150, "lanes": 3}, 17.197, 37.623, 13.197),
        # table 5 has 2.55 at 60 degrees, and serves up to 65
        ({"angle": 60, "lanes": 3, "counterweight_inwards": True}, 9.296, 32.685, 5.254),
        ({"danger_zone": 21}, 21, 40, 4),
        ({"longest_vehicle": 12}, 6, 30, 4),
        ({"slipstream": 5}, 7, 31.25, 5),
        ({"type": "foot", "barriers": False, "slipstream": 2.5}, 6.5, 30, 4),
        # 20 m and 2.5 m at 1 m/s, then 13 s of lowering and 5 s
        ({"type": "foot", "danger_zone": 20}, 20, 40.5, 4),
    ],
)
def test_the_warning_time(fields, zone, warning, lights):
    crossing, _ = timing(line(**fields))
    assert (crossing["zone"], crossing["warning_time"], crossing["lights"]) == (
        zone,
        warning,
        lights,
    )


def test_a_slow_zone_shortens_the_clearing_distance():
    data = line()
    data["speed_zones"] = {"slow": {"track": "t0_0", "from": 1920, "to": 2100, "speed": 36}}
    # 100 m in 10 s, and 20.625 s at 80 km/h
    assert timing(data)[1]["rigid"]["clearing"] == 558.34


def test_the_fastest_approach_counts():
    sketch = Sketch(2, speed=80).crossover("1", "2", 1, 0, 1800).east("F", 0, 2000)
    data = sketch.put("level_crossings", "X", 0, 2023, **ROAD).done()
    assert timing(data)[1]["rigid"]["clearing"] == 680.56


def test_a_fall_lengthens_the_stopping_distance():
    data = line()
    data["tracks"]["t0_0"]["gradient"] = -20  # Annex 1: 330 m
    assert timing(data)[1]["supervised"]["signalling"] == 379.45


def test_delays_behind_one_signal_end_together():
    data = line()
    data["level_crossings"]["Y"] = {"track": "t0_0", "at": 2223, **ROAD}
    rows = [row for row in as_json(plan_of(data, HEV))["strike_ins"] if row["mode"] == "rigid"]
    assert [(row["signal_delay"], row["stagger"]) for row in rows] == [(29.725, 0), (20.725, 9)]


def test_the_mode_may_differ_by_direction():
    data = line(mode="rigid", backward_mode="supervised")
    data["signals"]["G"] = {"type": "main", "track": "t0_0", "at": 2050, "facing": "backward"}
    rows = as_json(plan_of(data, HEV))["strike_ins"]
    assert {r["signal"]: r["mode"] for r in rows if r["chosen"]} == {
        "F": "rigid",
        "G": "supervised",
    }


@pytest.mark.parametrize(
    "fields, key",
    [
        ({"type": "foot"}, "slipstream"),
        ({"also": [{"track": "t0_0", "at": 2024}]}, "track_spacing"),
        ({"angle": 34, "counterweight_inwards": True}, "danger_zone"),
    ],
)
def test_no_value_is_invented(fields, key):
    crossing, modes = timing(line(**fields))
    assert crossing["warning_time"] is None and not modes and crossing["remark"].endswith(key)
