"""The conditions of train routes (4.6.12-K to 4.6.26-K) and of shunting routes (to 4.6.38-K)."""

from functools import cache

import pytest

from routelock.interlocking.running.actions import route_between
from support.bench import Bench, example, subject
from support.running import plan_of, rules
from support.stations import Sketch, siding

# Both run over points 2, 4, 6, 12 and 14 into track I, past the back of signal K1.
TRAIN = "J1", "B-V1", "B"
SHUNTING = "J4", "2E-V1 shunt", "2E"
both_kinds = pytest.mark.parametrize(
    "code, route, start", [TRAIN, SHUNTING], ids=["train", "shunt"]
)


@cache
def site_of(name):
    """With track I and its platform in a tunnel."""
    platforms = {"P1": {"track": "I", "from": 300, "to": 500}}
    data = example(name, tracks={"I": {"tunnel": True}}, platforms=platforms)
    return subject(data, rules("hev")).site


@pytest.fixture
def junction():
    return Bench(site=site_of("junction"))


@pytest.fixture
def loop():
    return Bench(site=site_of("passing-loop"))


def undetected(machine):
    return [("fail", machine, "no detection")], [("mend", machine, "no detection")]


def occupied(section):
    return [("occupy", section, "")], [("vacate", section, "")]


def called_on(signal):
    return [("J14", signal, "")], [("J23", signal, "")]


# How each condition is lost, and how it comes back.
CONDITIONS = {
    "point": undetected("12"),
    "flank point": undetected("8"),
    "derailer": undetected("KS2"),
    "flank section": occupied("S-10"),
    "overlap": occupied("S-1"),
    "flank signal": called_on("K2"),
    "opposing signal": called_on("K1"),
    "platform": (
        [("fail", "P1", "emergency switch"), ("mend", "P1", "emergency switch")],
        [("PEP", "P1", "")],
    ),
}


def carry_out(bench, orders):
    for code, target, fault in orders:
        bench.do(code, target, fault=fault)


@both_kinds
@pytest.mark.parametrize("condition", CONDITIONS)
def test_a_lost_condition_drops_and_holds_the_signal_and_the_locks_stay(
    junction, code, route, start, condition
):
    lose, restore = CONDITIONS[condition]
    ask_again = "J10" if code == "J1" else "J11"
    junction.set(route, code)
    locked = junction.locked()
    assert junction.shows(start) != "stop"
    carry_out(junction, lose)
    assert junction.shows(start) == "stop"
    junction.wait(30)
    assert junction.locked() == locked and "locked" in junction.refused("V2", "12")
    junction.do(ask_again, start)
    assert junction.shows(start) == "stop"
    carry_out(junction, restore)
    assert junction.shows(start) != "stop"


@both_kinds
def test_a_route_throws_and_locks_its_points_its_guards_and_its_end(junction, code, route, start):
    for machine, position in (("8", "left"), ("KS2", "off")):
        junction.do("V1", machine, 10, position=position)
    junction.do(code, route, 30)
    assert junction.shows(start) != "stop" and "destination" in junction.of("signals", "V1")
    for machine, position in (("2", "right"), ("12", "right"), ("8", "right"), ("KS2", "on")):
        assert junction.of("points", machine) == [position, "locked"]
        assert f"point {machine}" in junction.refused("V1", machine)


def test_a_derailer_is_locked_off_under_a_route(junction):
    junction.do("J4", "T2-Goods shunt", 30)
    assert "point KS2 is locked by a route" in junction.refused("V1", "KS2")


@pytest.mark.parametrize("kind, code", [("main", "J3"), ("shunting", "J7")])
@pytest.mark.parametrize("other", ["H-G", "G-E0"])
def test_a_near_flank_signal_is_neither_start_nor_end_whichever_is_set_first(kind, code, other):
    signal = {"type": kind, "track": "s", "facing": "backward"}
    data = siding(signals={"G": signal | {"at": 40}, "H": signal | {"at": 300}})
    data["signals"]["A"]["type"] = kind
    bench = Bench(data, rules("hev"))
    suffix = " shunt" if kind == "shunting" else ""
    bench.do(code, "A-E0" + suffix)
    assert "signal G guards another route" in bench.refused(code, other + suffix)
    bench = Bench(site=bench.station.site)
    bench.do(code, other + suffix)
    assert "at signal G" in bench.refused(code, "A-E0" + suffix)


@pytest.mark.parametrize(
    "first, code, second, why",
    [
        ("B-V3", "J3", "C-K3", "section T-III is locked by another route"),
        ("C-K3", "J7", "2E-V3 shunt", "section T-III is locked by another route"),
        ("K3-TH2 shunt", "J7", "2E-V3 shunt", "section S-8 is locked by another route"),
        ("B-V4", "J3", "V3-Branch", "section S-7 is in an overlap"),
        ("E-K2", "J7", "T2-V1 shunt", "section S-1 of the overlap is locked by a route"),
    ],
)
def test_an_opposing_route_and_one_in_an_overlap_are_refused(junction, first, code, second, why):
    junction.set(first, "J8")
    assert why in junction.refused(code, second)


def test_no_train_route_follows_into_a_track_that_another_still_holds(loop):
    loop.set("A-V1")
    loop.do("occupy", "T-west:1")
    loop.run("T-west:1", "T-west:2", "S-2", "T-I")
    assert "section T-I is locked by another route" in loop.refused("J3", "A-V1")


def test_signals_rest_at_stop_and_a_locked_route_alone_clears_none(loop):
    loop.set("A-V1", "J8")
    assert {loop.station.aspects.of(name).lamps for name in ("A", "B", "K1", "V1")} == {"red"}


@pytest.mark.parametrize("part", ["T-I:1", "T-I:2", "T-I:3"])
def test_a_divided_track_is_occupied_if_any_part_is(part):
    cuts = {f"d{at}": {"track": "I", "at": at} for at in (300, 500)}
    bench = Bench(example("passing-loop", detectors=cuts), rules("hev"))
    bench.do("occupy", part)
    bench.set("A-V1")
    assert bench.shows("A") == "stop"
    bench.do("vacate", part)
    assert bench.shows("A") == "max"


def test_start_and_destination_pick_the_default_and_a_via_button_the_detour(junction):
    for via, points in ((set(), "left"), ({"4/6"}, "right")):
        name = route_between(junction.console.desk, "B", "V3", "train", frozenset(via))
        assert junction.station.site.ways[name].route.points["2"] == points


def test_a_composite_runs_through_the_blocks_and_ends_at_the_next_entry_signal():
    sketch = Sketch(1).east("V", 0, 500, role="exit").east("10a", 0, 1000, "block")
    data = sketch.east("A", 0, 1500, role="entry").east("V1", 0, 2000, role="exit").done()
    assert [row.end for row in plan_of(data, rules("hev")).composites if row.start == "V"] == ["A"]


def test_nothing_is_freed_ahead_of_an_element_that_is_still_locked(loop):
    loop.set("A-V1")
    loop.do("occupy", "T-west:1")
    loop.run("T-west:1", "T-west:2")
    loop.do("occupy", "S-2")  # a vehicle stays behind in T-west:2
    loop.run("S-2", "T-I")
    loop.wait(300)
    assert loop.locked() == {"T-west:2", "S-2", "T-I"}


def test_a_point_and_the_destination_stay_locked_while_the_train_is_on_the_point(loop):
    loop.set("A-V1")
    loop.do("occupy", "T-west:1")
    loop.run("T-west:1", "T-west:2", "S-2")
    loop.do("occupy", "T-I", 300)
    assert loop.locked() == {"S-2", "T-I"}


def test_the_destination_is_not_freed_by_time_while_its_section_reads_vacant(loop):
    loop.set("A-V1")
    loop.do("occupy", "T-west:1")
    loop.run("T-west:1", "T-west:2", "S-2", "T-I")
    loop.do("vacate", "T-I", 300)
    assert loop.locked() == {"T-I"}


def test_the_hev_gives_an_approaching_train_120_s_to_stop(loop):
    loop.set("A-V1")
    loop.do("occupy", "T-west:1")
    loop.do("XW", "A", 119.9)
    assert loop.locked()
    loop.wait(0.1)
    assert not loop.locked()


def test_the_forced_release_of_a_shunting_route_is_counted(junction):
    junction.set("T2-V1 shunt", "J4")
    junction.do("J26", "V1", 60)
    assert not junction.locked() and junction.console.counters == {"J26": 1}
