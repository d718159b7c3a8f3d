"""The reference crossing: a signal delay of 29.725 s, or 16.225 s with 300 m proved free."""

import pytest

from support.bench import Bench
from support.running import rules
from support.stations import LIGHTS, Sketch

OUTER, BERTH, ROAD, BEYOND = "T-t0_0:2", "T-t0_0:3", "T-t0_0:4", "T-t0_0:5"
PROVING_S = 0.5


def bench_of(mode, signal="main", berth_at=1700, **fields):
    sketch = Sketch(1, speed=80).east("F", 0, 2000, signal).east("FEj", 0, 1500, "distant")
    road = {"barriers": True, "width": 6, "angle": 90, "gauge": 4, "mode": mode}
    data = sketch.put("level_crossings", "X", 0, 2023, **road | fields).done()
    places = 900, berth_at, 2000, 2100
    data["detectors"] = {f"d{at}": {"track": "t0_0", "at": at} for at in places}
    return Bench(data, rules("hev"))


def road(bench):
    return bench.of("crossings", "X")


def clears_after(bench, seconds):
    bench.wait(seconds - 0.01)
    early = bench.shows("F")
    bench.wait(0.02)
    return early == "stop" and bench.shows("F") != "stop"


@pytest.mark.parametrize("mode", ["supervised", "rigid", "flexible"])
def test_the_cycle_by_hand(mode):
    bench = bench_of(mode)
    bench.do("SR1", "X")
    assert road(bench) == ["closed", "barriers up", "held shut"]
    bench.wait(13.8)  # 12 s of red, and 12.5 of the 90 degrees in 13 s
    assert "barriers up" in road(bench)
    bench.wait(0.01)
    assert "barriers lowering" in road(bench)
    bench.wait(11.09)
    assert "barriers lowering" in road(bench)
    bench.wait(0.1)
    assert "barriers down" in road(bench)
    bench.do("SR4", "X", 12.9)
    assert road(bench) == ["closed", "barriers rising"]
    bench.wait(0.1)
    assert road(bench) == ["open", "barriers up"]


@pytest.mark.parametrize("waiting, seconds", [(True, 29.725), (False, 16.225)])
def test_rigid_shuts_with_the_route_and_delays_the_signal(waiting, seconds):
    bench = bench_of("rigid")
    if waiting:
        bench.do("occupy", BERTH)
    bench.do("J1", "F-E0")
    assert road(bench)[0] == "closed" and clears_after(bench, PROVING_S + seconds)


@pytest.mark.parametrize("mode", ["rigid", "flexible"])
@pytest.mark.parametrize("fault", ["no red", "white stays"])
def test_no_signal_clears_until_the_whites_are_out_and_each_unit_shows_red(mode, fault):
    bench = bench_of(mode)
    bench.fail("X", fault)
    bench.do("J1", "F-E0")
    bench.do("occupy", OUTER, 60)
    assert "barriers down" in road(bench) and not bench.logged("proceed")
    bench.mend("X", fault, 60)
    assert bench.shows("F") == "max"


@pytest.mark.parametrize("mode", ["supervised", "rigid", "flexible"])
def test_a_short_delay_still_waits_for_the_barriers_to_move(mode):
    bench = bench_of(mode, berth_at=1600)  # 400 m proved free leave a delay of 11.725 s
    bench.do("occupy", OUTER)
    bench.do("J1", "F-E0")
    assert clears_after(bench, 12 + 13 * 12.5 / 90)


def test_flexible_waits_for_the_train_and_then_only_for_the_lights():
    bench = bench_of("flexible")
    bench.do("J1", "F-E0", 100)
    assert (road(bench)[0], bench.shows("F")) == ("open", "stop")
    bench.do("occupy", OUTER)
    assert clears_after(bench, PROVING_S)


def test_supervised_clears_at_once_and_the_train_shuts_it():
    bench = bench_of("supervised")
    bench.do("J1", "F-E0", 100)
    assert (road(bench)[0], bench.shows("F")) == ("open", "max")
    bench.do("occupy", OUTER, 60)
    assert (road(bench)[0], bench.shows("F")) == ("closed", "max")


@pytest.mark.parametrize("mode", ["supervised", "flexible"])
def test_a_route_set_after_the_strike_in_waits_like_a_rigid_one(mode):
    bench = bench_of(mode)
    bench.do("occupy", BERTH, 10)
    assert road(bench)[0] == "open"
    bench.do("J1", "F-E0")
    assert clears_after(bench, PROVING_S + 29.725)


def test_a_far_strike_in_delays_the_start():
    bench = bench_of("flexible", strike_in=["d900"])  # 1120 m against 787, at 80 km/h
    bench.do("J1", "F-E0")
    bench.do("occupy", OUTER, 14.98)
    assert road(bench)[0] == "open"
    bench.wait(0.01)
    assert road(bench)[0] == "closed"


def test_it_opens_when_the_train_has_passed_unless_it_is_held():
    for hold, lift in ((None, None), ("SR1", "SR4"), ("SR7", "SR8")):
        bench = bench_of("rigid")
        bench.do("occupy", BERTH)
        bench.do("J1", "F-E0", 40)
        bench.do("SR4", "X", 13)
        assert road(bench) == ["closed", "barriers down", "locked"]
        if hold:
            bench.do(hold, "X")
        bench.run(BERTH, ROAD, BEYOND)
        bench.wait(13)
        if hold:
            assert road(bench)[0] == "closed"
            bench.do(lift, "X", 13)
        assert road(bench)[0] == "open"


def test_shut_for_one_train_it_is_opened_by_that_train():
    bench = bench_of("flexible")
    bench.do("SR2", "X", 100)
    bench.do("occupy", ROAD, 13)
    assert road(bench)[0] == "closed"
    bench.do("vacate", ROAD, 13)
    assert road(bench)[0] == "open"


@pytest.mark.parametrize("in_advance", [False, True])
def test_shunting_waits_for_the_barriers_and_the_crossing_opens_by_command(in_advance):
    bench = bench_of("supervised", "shunting")
    bench.do("occupy", BERTH)
    bench.do("J4", "F-E0 shunt")
    assert clears_after(bench, PROVING_S + 30.625) and "barriers down" in road(bench)
    if in_advance:
        bench.do("SR4", "X")
    bench.run(BERTH, ROAD, BEYOND)
    bench.wait(13)
    assert road(bench)[0] == ("open" if in_advance else "closed")
    bench.do("SR4", "X", 13)
    assert road(bench)[0] == "open"


def test_no_shunting_signal_clears_with_the_barriers_half_down():
    bench = bench_of("supervised", "shunting")
    bench.do("J4", "F-E0 shunt", 20)
    bench.fail("X", "barrier stuck", 60)
    assert "barriers lowering" in road(bench) and not bench.logged("proceed")


@pytest.mark.parametrize(
    "fault", ["no red", "barrier broken", "link lost", "attendant's key", "white stays"]
)
def test_a_disturbance_drops_a_clear_signal(fault):
    bench = bench_of("supervised")
    bench.do("J1", "F-E0")
    bench.fail("X", fault)
    bench.do("occupy", OUTER, 2)
    assert bench.shows("F") == "stop" and "disturbed" in road(bench)


@pytest.mark.parametrize("fault", ["no red", "barrier broken", "link lost"])
def test_no_signal_clears_early_over_a_disturbed_crossing(fault):
    bench = bench_of("supervised")
    bench.fail("X", fault)
    bench.do("J1", "F-E0", 60)
    assert bench.shows("F") == "stop" and "disturbed" in road(bench)


def test_one_red_out_is_only_shown():
    bench = bench_of("rigid")
    bench.fail("X", "one red")
    bench.do("J1", "F-E0", 40)
    assert bench.shows("F") == "max" and "one red" in road(bench)


def test_late_barriers_leave_a_clear_signal_but_bar_the_next():
    bench = bench_of("flexible")
    bench.fail("X", "barrier stuck")
    bench.do("J1", "F-E0")
    bench.do("occupy", OUTER, 16)
    assert bench.shows("F") == "max" and "barriers late" in road(bench)
    bench.do("J23", "F")
    bench.do("J10", "F", 5)
    assert bench.shows("F") == "stop"
    bench.mend("X", "barrier stuck")
    bench.do("J25", "F", 130)
    bench.do("SR1", "X", 30)
    assert "barriers late" not in road(bench)


def test_barriers_that_are_not_down_in_30_s_bar_the_next_clearing():
    bench = bench_of("flexible")
    bench.do("J1", "F-E0")
    bench.do("occupy", OUTER, 15)
    bench.fail("X", "barrier stuck", 14.9)
    assert "barriers late" not in road(bench)
    bench.wait(0.1)
    assert bench.shows("F") == "max" and bench.logged("barriers late", "fault")
    bench.do("J23", "F")
    bench.do("J10", "F", 5)
    assert bench.shows("F") == "stop"


def test_red_stays_two_minutes_after_it_is_switched_off():
    bench = bench_of("rigid")
    bench.do("SR1", "X", 30)
    bench.do("SR10", "X", 119.9)
    assert road(bench)[0] == "closed" and "barriers down" in road(bench)
    bench.wait(60)
    assert road(bench)[0] == "dark" and "barriers rising" in road(bench)
    bench.wait(0.1)
    assert "barriers up" in road(bench)


def test_a_long_closure_sounds_the_alarm():
    bench = bench_of("rigid")
    bench.do("SR1", "X", 360)
    assert bench.logged("long time", "fault")


@pytest.mark.parametrize(
    "order, seconds", [(("SR1", "X"), 12.5), (("J1", "F-E0"), 12.5), (("SR3", "X"), 0)]
)
def test_the_road_lights_are_asked_first(order, seconds):
    bench = bench_of("rigid", junction=LIGHTS)
    assert "road running" in road(bench)
    bench.do(*order, max(seconds - 0.1, 0))
    assert ("road railway programme" in road(bench)) == bool(seconds)
    bench.wait(0.1)
    assert road(bench)[0] == "closed" and "road closed" in road(bench)


def test_the_road_is_told_when_the_crossing_opens_and_when_it_is_disturbed():
    bench = bench_of("rigid", junction=LIGHTS)
    bench.do("SR1", "X", 60)
    bench.do("SR4", "X", 13)
    assert "road running" in road(bench)
    bench.fail("X", "barrier broken")
    assert "road flashing" in road(bench)


def test_a_train_asks_the_road_lights_at_the_strike_in():
    bench = bench_of("flexible", junction=LIGHTS)
    bench.do("J1", "F-E0")
    bench.do("occupy", OUTER)
    assert clears_after(bench, 12.5 + PROVING_S)
    for fault in ("link lost", "road silent"):
        bench.fail("X", fault)
        assert "road flashing" in road(bench)
        bench.mend("X", fault)
