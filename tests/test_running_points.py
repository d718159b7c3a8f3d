"""Points, derailers and axle counters at work. The example's points take 3 s."""

from itertools import pairwise

import pytest

from routelock.interlocking.running.counters import Counter
from support.bench import Bench, example
from support.running import rules
from support.stations import passing_loop


@pytest.fixture
def loop():
    return Bench(example("passing-loop"), rules("hev"))


def test_a_point_takes_its_time_and_reverses_at_once(loop):
    loop.do("V1", "2", 2.9)
    assert loop.of("points", "2") == ["left", "moving"]
    loop.wait(0.1)
    assert loop.of("points", "2") == ["left"]
    loop.do("V1", "2", 1)
    loop.do("V1", "2", 3)
    assert loop.of("points", "2") == ["left"]


def test_points_of_a_route_start_one_after_another():
    bench = Bench(example("junction"), rules("hev"))
    bench.set("B-V1")
    starts = [event.ms for event in bench.logged("moving")]
    assert len(starts) > 2 and {b - a for a, b in pairwise(starts)} == {200}


@pytest.mark.parametrize("fault, seconds", [("will not start", 1.5), ("obstructed", 8)])
def test_the_motor_is_cut_when_the_point_fails(loop, fault, seconds):
    loop.fail("2", fault)
    loop.do("J1", "A-V2", seconds - 0.01)
    assert "moving" in loop.of("points", "2")
    loop.wait(0.02)
    assert "timed out" in loop.of("points", "2") and "moving" not in loop.of("points", "2")
    assert loop.shows("A") == "stop" and loop.console.journal.sounding
    loop.mend("2", fault)
    loop.do("V1", "2", 4, position="left")
    assert loop.shows("A") == "40"


def test_an_occupied_point_moves_only_by_the_counted_override(loop):
    loop.do("occupy", "S-2")
    assert loop.refused("V1", "2") == "section S-2 is occupied"
    assert loop.give("V2", "2").status == "confirm" and loop.of("points", "2") == ["right"]
    loop.give("confirm")
    assert loop.of("points", "2") == ["left", "moving"] and loop.console.counters["V2"] == 1


def test_the_section_before_a_short_tip_and_a_twin_count_as_its_own():
    data = example("junction")
    bench = Bench(data)
    bench.do("occupy", "S-2")
    assert bench.refused("V1", "4") == "section S-2 is occupied"
    short = passing_loop(throw_time=3)
    short["detectors"] = {
        t: {"track": t, "at": at} for t, at in (("t0_0", 1390), ("loop", 50), ("t0_1", 50))
    }
    bench = Bench(short)
    bench.do("occupy", "T-t0_0")
    assert bench.refused("V1", "2") == "section T-t0_0 is occupied"


def test_no_throw_beats_a_lock(loop):
    loop.set("A-V1")
    loop.do("V3", "1")
    for code in ("V1", "V2"):
        assert loop.refused(code, "2") == "point 2 is locked by a route"
        assert loop.refused(code, "1") == "point 1 is locked individually"
    loop.do("V4", "1")
    loop.do("V1", "1")
    logged = [(event.object, event.event) for event in loop.logged("locked", "state")]
    assert logged[-2:] == [("point 1", "locked individually"), ("point 1", "unlocked")]


def test_a_locked_point_still_serves_routes_that_need_it_as_it_lies(loop):
    loop.do("V3", "2")
    assert loop.refused("J3", "A-V2") == "point 2 is locked individually"
    loop.set("A-V1")
    assert loop.shows("A") == "max"


def test_a_trailed_point_stays_so_until_it_is_reset(loop):
    assert loop.refused("V5", "2") == "point 2 is not trailed"
    loop.set("A-V1")
    loop.fail("2", "run through")
    assert loop.shows("A") == "stop" and loop.logged("trailed", "fault")
    assert loop.refused("XV", "2") == "point 2 has not been mended"
    loop.mend("2", "run through")
    loop.do("XW", "A", 20)
    assert loop.refused("V1", "2") == "point 2 is trailed"
    assert loop.give("V5", "2").status == "confirm"
    loop.do("confirm", wait=4)
    assert [event.result for event in loop.logged("V5 counter")] == ["1"]
    loop.set("A-V2")
    assert loop.of("points", "2") == ["left", "locked", "trailed"] and loop.shows("A") == "stop"
    loop.do("XV", "2")
    assert loop.shows("A") == "40"


@pytest.mark.parametrize(
    "fault, shown, logged",
    [("no detection", [], "detection lost"), ("run through", ["trailed"], "trailed")],
)
def test_lost_detection_drops_the_signal_and_is_told_from_trailing(loop, fault, shown, logged):
    loop.set("A-V1")
    loop.fail("2", fault)
    assert loop.shows("A") == "stop" and loop.locked() == {"T-west:2", "S-2", "T-I"}
    assert loop.of("points", "2") == ["right", "no detection", "locked", *shown]
    assert [(event.event, event.ms) for event in loop.logged(group="fault")] == [(logged, 15_000)]
    assert loop.console.journal.sounding


def test_a_point_is_thrown_singly_by_a_route_or_by_the_crank(loop):
    blades = loop.station.field.blades
    loop.do("V1", "2", 3)
    assert blades["2"] == "left"
    loop.set("A-V1")
    assert blades["2"] == "right"
    loop.fail("1", "will not start")
    loop.fail("1", "cranked")
    assert blades["1"] == "left"
    loop.do("crank", "1")
    assert blades["1"] == "right"


def test_the_crank_stops_a_running_motor(loop):
    loop.do("V1", "2", 1)
    loop.fail("2", "cranked")
    assert "moving" not in loop.of("points", "2")
    loop.wait(5)
    assert loop.station.field.blades["2"] is None


def test_the_crank_cuts_the_power(loop):
    loop.fail("2", "cranked")
    assert loop.refused("V1", "2") == "point 2 has no power"
    loop.do("crank", "2")
    loop.mend("2", "cranked")
    assert loop.of("points", "2") == ["right", "mismatch"]
    loop.do("V6", "1")
    assert loop.refused("V1", "1") == "point 1 has no power"


def test_a_point_returns_to_normal_after_a_route_but_not_after_a_single_throw():
    bench = Bench(example("passing-loop", nodes={"2": {"normal": "right"}}), rules("hev"))
    bench.set("A-V2", "J8")
    bench.do("J24", "A", 29)
    assert bench.of("points", "2") == ["left", "off normal"]
    bench.wait(5)
    assert bench.of("points", "2") == ["right"]
    bench.do("V1", "2", 200)
    assert bench.of("points", "2") == ["left", "off normal"]
    bench.set("A-V2", "J8")
    bench.do("occupy", "S-2")
    bench.do("J24", "A", 200)
    assert bench.of("points", "2") == ["left", "off normal"]


def test_a_derailer_comes_off_before_its_point_leads_to_it():
    bench = Bench(example("junction"))
    bench.do("V1", "14a", 4, position="left")
    assert bench.refused("V1", "14a") == "point KS2 does not lie off"
    bench.set("T4-TH4 shunt", "J4")
    assert bench.shows("T4") == "shunt" and bench.of("points", "KS2") == ["off", "locked"]
    bench.do("XW", "T4", 70)
    assert bench.refused("V1", "KS2") == "point 14a does not lie left"


def test_a_counter_follows_the_axles():
    counter = Counter()
    counter.count_in(8)
    counter.count_out(7)
    assert counter.state == "occupied"
    counter.count_out(1)
    assert counter.state == "clear"
    counter.count_out(1)
    assert counter.state == "disturbed"


def test_one_axle_is_forgiven_only_if_so_set_and_never_adds_up():
    counter = Counter(forgives=True)
    for _ in range(3):
        counter.count_in(8)
        counter.count_out(7)
        assert counter.state == "clear"
    counter.count_in(8)
    counter.count_out(6)
    assert counter.state == "occupied"
    counter.count_out(1)  # a vehicle that rocks over the head is no miscounted passage
    assert counter.state == "occupied"
    for forgiven in (False, True):
        bench = Bench(example("passing-loop"), rules("hev", operation__forgive_one_axle=forgiven))
        bench.station.field.occupy("T-I", 8)
        bench.station.field.vacate("T-I", 7)
        assert bench.station.holds("clear", "T-I") == forgiven


def test_a_miscount_reads_as_occupied_and_a_conditional_reset_clears_it(loop):
    loop.do("occupy", "T-I")
    loop.fail("T-I", "miscount")
    assert loop.of("sections", "T-I") == ["disturbed"] and not loop.station.holds("clear", "T-I")
    loop.do("SZ6", "T-I")
    assert loop.station.holds("clear", "T-I")


def test_a_failed_head_reads_as_occupied_until_it_is_mended_and_reset(loop):
    loop.set("A-V1")
    loop.fail("T-I", "head failed")
    assert loop.of("sections", "T-I") == ["disturbed"] and loop.shows("A") == "stop"
    assert "head" in loop.refused("SZ6", "T-I") and loop.logged("T-I disturbed", "fault")
    loop.mend("T-I", "head failed")
    assert loop.of("sections", "T-I") == ["disturbed"]
    loop.do("SZ6", "T-I")
    assert loop.of("sections", "T-I") == ["clear"] and loop.shows("A") == "stop"


def test_the_three_resets(loop):
    loop.do("occupy", "T-I")
    assert loop.refused("SZ6", "T-I") == "the last axle was counted into section T-I"
    loop.do("SZ7", "T-I")
    assert loop.of("sections", "T-I") == ["prepared"] and not loop.station.holds("clear", "T-I")
    loop.do("occupy", "T-I")
    loop.station.field.vacate("T-I", 4)
    assert loop.of("sections", "T-I") == ["prepared"]
    loop.do("vacate", "T-I")
    assert loop.of("sections", "T-I") == ["clear"]
    direct = Bench(example("passing-loop"), rules(operation__reset="direct"))
    direct.do("occupy", "T-I")
    direct.do("SZ6", "T-I")
    assert direct.of("sections", "T-I") == ["clear"]


def test_after_an_emergency_power_off_every_section_is_occupied(loop):
    loop.set("A-V1")
    assert [loop.give(code).status for code in ("TÉK", "confirm", "confirm")] == [
        "confirm",
        "confirm",
        "done",
    ]
    assert loop.shows("A") == "dark"
    loop.do("XP")
    assert {words[0] for words in loop.panel.all()["sections"].values()} == {"disturbed"}
    assert loop.shows("A") == "stop"
