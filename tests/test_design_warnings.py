"""What `design` must say when a layout's own figures contradict its tables."""

import pytest

from support.running import EXAMPLES, ROOT, load, plan_of, rules
from support.stations import Sketch, passing_loop

HEV = rules("hev")
ROAD = {"barriers": True, "width": 6, "angle": 90, "gauge": 4}


def case(name):
    return load(ROOT / "tests" / "data" / "verdicts" / f"{name}.yaml")


def warnings(plan, rule):
    found = (f for f in plan.findings if f.rule == rule and f.severity == "warning")
    return [f"{finding.object}: {finding.message}" for finding in found]


def chosen(plan, signal):
    (row,) = [row for row in plan.strike_ins if row.chosen and row.signal == signal]
    return row


def road_behind(signal_at, detectors=(), **fields):
    """At 80 km/h under hev, the warning of 30.625 s takes 680.56 m. The road is 20 m past F."""
    sketch = Sketch(1, speed=80).east("F", 0, signal_at)
    data = sketch.put("level_crossings", "X", 0, signal_at + 23, **ROAD | fields).done()
    data["detectors"] = {f"d{at}": {"track": "t0_0", "at": at} for at in (signal_at, *detectors)}
    return data


@pytest.mark.parametrize("name", ["passing-loop", "junction", "hev-line"])
def test_the_examples_have_no_warning(name):
    plan = plan_of(load(EXAMPLES / f"{name}.yaml"))
    assert [str(finding) for finding in plan.findings if finding.severity != "note"] == []


@pytest.mark.parametrize(
    "name, available, mend",
    [
        ("crossing-near-edge", "line end West, 197 m (7.1 s)", "Extend the layout"),
        ("late-strike-in", "detector dS, 117 m (4.2 s)", "Move the detector out"),
    ],
)
def test_a_short_strike_in_gives_its_figures_and_its_mend(name, available, mend):
    (warning,) = warnings(plan_of(case(name)), "short-warning")
    # Supervised at 100 km/h: 2 s of running, 1000 m to stop and 5 m.
    assert warning.startswith("level crossing X") and "1061 m (38.2 s) are needed" in warning
    assert available in warning and mend in warning


def test_the_approach_begins_at_the_named_detector():
    plan = plan_of(case("late-strike-in"))
    (section,) = chosen(plan, "A").approach
    assert [piece[:3] for piece in plan.sections[section]] == [("west", 1_080_000, 1_100_000)]


@pytest.mark.parametrize("mode", ["flexible", "supervised"])
@pytest.mark.parametrize("before, short", [(660, True), (661, False)])
def test_the_warning_must_fit_between_the_strike_in_and_the_road(mode, before, short):
    named = road_behind(2000, [2000 - before], mode=mode, strike_in=[f"d{2000 - before}"])
    at_the_edge = road_behind(before, mode=mode)
    for data in (named, at_the_edge):
        assert bool(warnings(plan_of(data, HEV), "short-warning")) == short


@pytest.mark.parametrize("mode, short", [("supervised", True), ("rigid", False)])
def test_a_signal_at_the_very_edge_proves_no_track_free(mode, short):
    plan = plan_of(road_behind(0, mode=mode), HEV)
    row = chosen(plan, "F")
    assert (row.approach, row.proved_mm, row.proved_delay) == ((), 0, 30.625 - 0.9)
    assert bool(warnings(plan, "short-warning")) == short


def test_a_named_detector_past_the_signal_is_reported():
    plan = plan_of(road_behind(2000, [2010], strike_in=["d2010"]), HEV)
    assert "detector d2010, 10 m" in warnings(plan, "short-warning")[0]
    assert "d2010 lies past signal F" in warnings(plan, "level-crossing")[0]


def test_a_named_detector_that_starts_nothing_is_reported():
    plan = plan_of(road_behind(2000, [1000, 2500], strike_in=["d1000", "d2500"]), HEV)
    (warning,) = warnings(plan, "level-crossing")
    assert "d2500 starts nothing" in warning


def test_each_approach_has_its_own_strike_in():
    sketch = Sketch(2, speed=80).crossover("1", "2", 1, 0, 1700).east("F", 0, 2000)
    data = sketch.put("level_crossings", "X", 0, 2023, **ROAD, strike_in=["near"]).done()
    data["detectors"] = {
        "dF": {"track": data["signals"]["F"]["track"], "at": data["signals"]["F"]["at"]},
        "near": {"track": "t0_0", "at": 1600},
        "other": {"track": "t1_0", "at": 1600},
    }
    plan = plan_of(data, HEV)
    row = chosen(plan, "F")
    assert "T-t1_0" in row.approach and "T-t0_0" not in row.approach and row.start_delay is None
    assert "detector near, 420 m" in warnings(plan, "short-warning")[0]
    assert "from track t1_0" in warnings(plan, "level-crossing")[0]


def test_a_crossing_that_no_route_protects_is_a_warning():
    data = Sketch(1).east("A", 0, 1500).put("level_crossings", "X", 0, 500, **ROAD).done()
    assert "no route runs over it" in warnings(plan_of(data), "short-warning")[0]
    data = load(EXAMPLES / "passing-loop.yaml")  # only the routes out of the station cross it
    data["level_crossings"] = {"X": {"track": "west", "at": 500, **ROAD, "mode": "rigid"}}
    (warning,) = warnings(plan_of(data), "short-warning")
    assert "before any signal" in warning


@pytest.mark.parametrize(
    "rulebook, length, seconds",
    [
        ("mav", 100, 120),  # the thesis's two minutes
        ("mav", 3000, 160),  # 150 s at 20 m/s, and 10 s with the borrowed brakes
        ("hev", 1500, 90),  # 75 s and 20 / 2 s fit into the table's figure
        ("hev", 2010, 111),  # 100.5 s and 10 s
    ],
)
def test_a_destination_is_not_released_before_the_train_can_stand(rulebook, length, seconds):
    data = Sketch(1, length=5000, speed=72).east("A", 0, 500).east("B", 0, 500 + length).done()
    assert [row.seconds for row in plan_of(data, rules(rulebook)).releases] == [seconds]


def test_the_release_goes_by_the_routes_own_last_section_and_its_speed_limits():
    data = Sketch(1, length=5000, speed=72).east("A", 0, 500).east("B", 0, 2500).done()
    data["detectors"] = {f"d{at}": {"track": "t0_0", "at": at} for at in (500, 2499)}
    data["speed_zones"] = {"slow": {"track": "t0_0", "from": 2000, "to": 2600, "speed": 36}}
    (row,) = plan_of(data, HEV).releases
    assert (row.occupied, row.seconds) == ("T-t0_0:2", 1500 / 20 + 500 / 10 + 20 / 2)


@pytest.mark.parametrize("seconds, short", [(19, True), (20, False)])
def test_a_withdrawal_time_must_cover_the_braking_time(seconds, short):
    data = Sketch(1, speed=72).east("A", 0, 1000).done()
    found = warnings(plan_of(data, rules("hev", withdrawal__train=seconds)), "short-timer")
    assert bool(found) == short and all("signal A" in w and "takes 20.0 s" in w for w in found)


def test_mav_takes_the_textbooks_figures_and_says_what_it_still_borrows():
    plan = plan_of(road_behind(2000, danger_zone=23), rules("mav"))
    assert plan.crossings[0].warning_time == 10 + (23 + 22 + 3) / 1.6
    (note,) = [finding.message for finding in plan.findings if finding.object == "rulebook mav"]
    assert "withdrawal" in note and "timers" not in note


def shown(plan, route):
    return {row.shows for row in plan.aspects if row.routes == (route,)}


@pytest.mark.parametrize("rulebook", ["mav", "hev"])
def test_a_slow_track_lowers_the_aspect_into_it(rulebook):
    plan = plan_of(case("loop-with-siding"), rules(rulebook))
    assert shown(plan, "A-V2") == shown(plan, "B-K2") == {"40"}
    notes = {f.object for f in plan.findings if f.rule == "aspect" and f.severity == "note"}
    assert shown(plan, "V2-E") == {"max"} and "route V2-E" in notes


@pytest.mark.parametrize("speed, shows", [(120, "max"), (100, "80"), (40, "40"), (30, "40")])
def test_a_sections_speed_lowers_the_aspect(speed, shows):
    data = passing_loop()
    data["sections"] = {"platform": {"track": "t0_1", "at": 400, "speed": speed}}
    plan = plan_of(data)
    assert shown(plan, "A-V1") == {shows}
    assert any("A-V1" in warning for warning in warnings(plan, "aspect")) == (speed < 40)


def test_automatic_working_ignores_sidings_and_keeps_straight_at_equal_speed():
    rows = {row.signal: row for row in plan_of(case("loop-with-siding")).automatics}
    assert (rows["A"].route, rows["B"].route) == ("A-V2", "B-K2")
    assert rows["K1"].trigger == ("T-e",)


def test_assumed_detectors_part_the_points_of_a_one_way_loop_from_its_tracks():
    plan = plan_of(case("ring"))
    assert warnings(plan, "dead-route") == []
    routes = {route.id: route for route in plan.routes}
    assert set(routes["A-VM"].sections) & set(routes["A-VS"].sections) == {
        routes["A-VM"].sections[0]
    }
    # It ends 4.2 m past the clearance marks.
    assert {p.high_mm for p in plan.sections["S-1"] if p.track != "r"} == {44_200}


def test_a_route_that_the_users_own_sections_defeat_is_dead():
    data = case("ring")
    data["detectors"] = {
        f"d{name}": {"track": signal["track"], "at": signal["at"]}
        for name, signal in data["signals"].items()
    }
    plan = plan_of(data)
    assert len(warnings(plan, "dead-route")) == len(plan.routes) == 4


def test_an_overlap_on_its_own_approach_gives_the_longest_train():
    (warning,) = warnings(plan_of(case("balloon")), "own-tail")
    assert warning.startswith("signal X") and f"longer than {4880 - 40} m" in warning
    data = case("balloon")
    data["signals"]["X"]["at"] = data["detectors"]["dX"]["at"] = 4600  # 300 m end short of the mark
    assert warnings(plan_of(data), "own-tail") == []


def test_a_route_that_crosses_itself_gives_the_length_of_its_loop():
    """The loop is 400 m long, and the first and last 30 m of it lie inside the diamond's marks."""
    data = {
        "format": 1,
        "speed": 40,
        "nodes": {
            "W": {"type": "line"},
            "E": {"type": "line"},
            "X": {"type": "crossing", "clearance": 30},
        },
        "tracks": {
            "w": {"from": "W", "to": "X.a1", "length": 1000},
            "loop": {"from": "X.b1", "to": "X.b2", "length": 400},
            "e": {"from": "X.a2", "to": "E", "length": 1000},
        },
        "signals": {"A": {"type": "main", "track": "w", "at": 800, "facing": "forward"}},
    }
    (warning,) = warnings(plan_of(data), "own-tail")
    assert "longer than 340 m" in warning
