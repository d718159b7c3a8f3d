"""Flank protection."""

import pytest

from support.oracle import simultaneous
from support.running import designed, findings, route, rules
from support.stations import Sketch, guard_signal, passing_loop, siding, two_way


def test_a_siding_with_no_guard_is_an_open_flank():
    plan = designed(siding())
    (finding,) = findings(plan, "open-flank")
    assert (finding["severity"], finding["object"]) == ("warning", "1.right")
    assert "A-E0" in finding["message"]
    assert route(plan, "A-E0")["flank"]["open"] == ["1.right"]


@pytest.mark.parametrize("kind", ["derailer", "barrier"])
def test_a_derailer_is_locked_on_for_the_main_line_and_off_for_the_siding(kind):
    derailer = {"KS": {"type": kind, "track": "s", "at": 30}}
    plan = designed(siding(derailers=derailer, signals=guard_signal(35, "shunting")))
    flank = route(plan, "A-E0")["flank"]
    assert (flank["points"], flank["signals"], flank["open"]) == ({"KS": "on"}, [], [])
    assert route(plan, "G-E0 shunt")["points"] == {"KS": "off", "1": "right"}


def test_a_derailer_that_faces_the_other_way_guards_nothing():
    plan = designed(siding(derailers={"KS": {"track": "s", "at": 30, "facing": "forward"}}))
    assert route(plan, "A-E0")["flank"]["open"] == ["1.right"]


@pytest.mark.parametrize(("at", "barred"), [(69, ["G"]), (70, []), (10, ["G"])])
def test_a_signal_nearer_to_the_mark_than_its_overlap_is_barred_as_well_as_held(at, barred):
    plan = designed(siding(signals=guard_signal(at)))
    flank = route(plan, "A-E0")["flank"]
    assert (flank["signals"], flank["barred_ends"]) == (["G"], barred)
    assert bool(findings(plan, "signal-in-clearance")) == (at < 20)


def test_a_steep_approach_makes_a_farther_signal_barred():
    data = siding(signals=guard_signal(250))
    data["tracks"]["s"]["gradient"] = 11  # rising away from the point, so falling towards it
    assert route(designed(data), "A-E0")["flank"]["barred_ends"] == ["G"]


@pytest.mark.parametrize(
    "signal",
    [guard_signal(99, "distant"), guard_signal(99, "virtual"), guard_signal(99, facing="forward")],
)
def test_signals_that_cannot_stop_a_vehicle_leave_the_flank_open(signal):
    assert route(designed(siding(signals=signal)), "A-E0")["flank"]["open"] == ["1.right"]


def test_sections_on_the_way_are_checked_but_not_the_one_before_the_signal():
    detectors = {f"d{at}": {"track": "s", "at": at} for at in (25, 100, 195)}
    data = siding(
        signals=guard_signal(200), detectors=detectors | {"dA": {"track": "t0_0", "at": 500}}
    )
    data["sections"] = {
        name: {"track": "s", "at": at} for name, at in (("a", 50), ("b", 150), ("c", 300))
    }
    assert route(designed(data), "A-E0")["flank"]["sections"] == ["a", "b"]


def crossover():
    return Sketch(2).crossover("1", "2", 0, 1, 1000).east("A0", 0, 500).east("A1", 1, 500)


def test_a_point_met_on_a_leg_is_locked_away_and_parallel_moves_stay_free():
    plan = designed(crossover().done())
    flank = route(plan, "A0-E0")["flank"]
    assert (flank["points"], flank["sections"]) == ({"2": "right"}, [])
    assert frozenset({"A0-E0", "A1-E1"}) in simultaneous(plan, "long")


@pytest.mark.parametrize(("at", "blocked"), [(19, True), (20, False)])
def test_a_detector_inside_the_clearance_zone_makes_its_section_block_the_other_leg(at, blocked):
    data = crossover().done([(0, 500), (1, 500)])
    data["detectors"]["dx1"]["at"] = at
    plan = designed(data)
    assert route(plan, "A0-E0")["flank"]["sections"] == ["S-2"] * blocked
    assert bool(findings(plan, "detector-in-clearance")) == blocked


def test_a_point_met_at_its_tip_splits_the_search():
    sketch = (
        Sketch(3).crossover("1", "2", 0, 1, 1000).crossover("3", "4", 2, 1, 700).east("A", 0, 500)
    )
    plan = designed(sketch.east("G", 1, 300).west("H", 0, 2000).done())
    flank = route(plan, "A-E1")["flank"]
    assert (flank["points"], sorted(flank["signals"])) == ({"3": "left"}, ["G", "H"])


def test_a_crossing_is_guarded_on_both_sides():
    sketch = (
        Sketch(3).crossover("1", "2", 0, 2, 1000, middle={"type": "crossing"}).east("A", 1, 500)
    )
    assert route(designed(sketch.done()), "A-E1")["flank"]["points"] == {"1": "right", "2": "right"}


def test_half_a_double_slip_guards_like_a_point():
    sketch = (
        Sketch(3).crossover("1", "2", 0, 2, 1000, middle={"type": "double_slip"}).east("A", 0, 500)
    )
    # Whatever comes from the east stays on the middle line, which is on its right.
    assert route(designed(sketch.done()), "A-E0")["flank"]["points"] == {"1x2b": "right"}


def test_the_search_has_a_limit():
    plan = designed(siding(signals=guard_signal(300)), rules(flank__search_limit=200))
    assert "search limit" in findings(plan, "open-flank")[0]["message"]


def test_a_search_that_is_switched_off_is_still_stated():
    data = siding()
    data["nodes"]["1"]["flank"] = {"right": {"search": False}}
    (finding,) = findings(designed(data), "open-flank")
    assert (finding["severity"], "switches the search off" in finding["message"]) == ("note", True)


def test_a_two_way_guard_point_passes_on_and_both_routes_can_be_set():
    plan = designed(two_way())
    assert route(plan, "A0-E0")["flank"]["passable"] == {"T": "left"}
    assert route(plan, "A1-E1")["flank"]["passable"] == {"T": "right"}
    together = simultaneous(plan, "short")
    assert frozenset({"A0-E0", "A1-E1"}) in together
    assert frozenset({"A0-E0", "Y-E1"}) in together
    (guard,) = plan["two_way_guards"]
    assert (guard["machine"], guard["by_two_routes"], guard["by_one_route"]) == ("T", True, False)
    behind = plan["flank_searches"][guard["passed_on"][0]]["protection"]
    assert ([held["signal"] for held in behind["signals"]], behind["sections"]) == (["Y"], ["S-T"])


def test_with_nothing_to_pass_on_to_the_lock_is_firm_and_the_routes_conflict():
    plan = designed(two_way(signal=False))
    assert route(plan, "A0-E0")["flank"]["points"] == {"T": "left"}
    assert simultaneous(plan, "short") == set()


@pytest.mark.parametrize(
    ("mode", "firm", "passable", "held"),
    [
        ("always_gives", {"T": "left"}, {}, []),
        ("always_passes", {}, {}, ["Y"]),
        ("gives_and_passes", {}, {"T": "left"}, ["Y"]),
    ],
)
def test_guard_modes_are_set_for_each_leg_and_kind(mode, firm, passable, held):
    data = two_way(right={"train": mode})
    data["signals"]["A0"]["type"] = "combined"
    plan = designed(data)
    flank = route(plan, "A0-E0")["flank"]
    assert (flank["points"], flank["passable"], flank["signals"]) == (firm, passable, held)
    assert route(plan, "A0-E0 shunt")["flank"]["passable"] == {"T": "left"}


def test_one_route_that_asks_a_point_both_ways_locks_it_for_the_nearer_and_passes_the_other_on():
    sketch = Sketch(1).east("A", 0, 500)
    point = {"type": "point", "straight": "left", "clearance": 20}
    sketch.data["nodes"] |= {"T": point, "Yard": {"type": "line"}}
    sketch.track("near", "T.right", sketch.point("1", 0, 1000, False, True), 100)
    sketch.track("far", "T.left", sketch.point("2", 0, 1200, False, True), 300)
    sketch.track("yard", "Yard", "T.tip", 900)
    data = sketch.done()
    data["signals"]["Y"] = {"type": "main", "track": "yard", "at": 800, "facing": "forward"}
    plan = designed(data)
    flank = route(plan, "A-E0")["flank"]
    assert (flank["points"] | flank["passable"], flank["signals"]) == ({"T": "left"}, ["Y"])
    assert [g["by_one_route"] for g in plan["two_way_guards"] if g["machine"] == "T"] == [True]


def test_round_a_reversing_loop_the_search_ends_and_finds_the_point_that_it_met_before():
    data = siding()
    data["nodes"]["Stop"] = {"type": "point", "straight": "left", "clearance": 20}
    data["tracks"]["s"]["to"] = "Stop.tip"
    data["tracks"]["round"] = {"from": "Stop.left", "to": "Stop.right", "length": 900}
    flank = route(designed(data), "A-E0")["flank"]
    assert list(flank["points"] | flank["passable"]) == ["Stop"]


@pytest.mark.parametrize(("rulebook", "guards"), [("mav", {}), ("hev", {"4": "right"})])
def test_hev_looks_past_a_near_signal_for_guard_points(rulebook, guards):
    """4.6.55-V4"""
    data = Sketch(2).crossover("3", "4", 0, 1, 1000).east("A", 0, 500).done()
    data["signals"]["G"] = {"type": "shunting", "track": "x3", "at": 30, "facing": "backward"}
    flank = route(designed(data, rules(rulebook, overlaps__shunt=[{"length": 50}])), "A-E0")[
        "flank"
    ]
    assert (flank["points"], flank["signals"]) == (guards, ["G"])


def test_exit_signals_guard_a_passing_loop():
    plan = designed(passing_loop())
    assert {
        r["id"]: r["flank"]["signals"] for r in plan["routes"] if r["start"] in ("A", "V1")
    } == {
        "A-V1": ["K2"],
        "A-V2": ["K1"],
        "V1-E0": ["V2"],
    }


@pytest.mark.parametrize(("at", "guards"), [(19, False), (20, True)])
def test_a_derailer_inside_the_clearance_mark_is_no_guard(at, guards):
    derailer = {"KS": {"track": "s", "at": at}}
    plan = designed(siding(derailers=derailer, signals=guard_signal(99, "shunting")))
    flank = route(plan, "A-E0")["flank"]
    assert (flank["points"], flank["signals"]) == (({"KS": "on"}, []) if guards else ({}, ["G"]))
    assert bool(findings(plan, "derailer-in-clearance")) != guards
