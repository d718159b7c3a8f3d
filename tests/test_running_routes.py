"""Setting, supervising and releasing routes. Times are those of 4.6.66-K and 4.6.68-K."""

from itertools import combinations

import pytest

from routelock.plan.exclusion import causes
from support.bench import Bench, example
from support.running import rules
from support.stations import Sketch, bypass, overrun_on_to_the_line, siding, synthetic, two_way

ENTRY = "T-west:1", "T-west:2", "S-2", "T-I"


@pytest.fixture
def loop():
    return Bench(example("passing-loop"))


def test_one_request_throws_locks_and_clears(loop):
    assert loop.shows("A") == "stop"
    loop.do("J1", "A-V2", 2.9)
    assert loop.shows("A") == "stop" and loop.locked() == {"T-west:2", "S-2", "T-II"}
    loop.wait(0.2)
    assert loop.shows("A") == "40" and "destination" in loop.of("signals", "V2")


@pytest.mark.parametrize("section", ["T-west:2", "S-2", "T-I", "S-1"])
def test_an_occupied_route_or_overlap_holds_the_signal_and_then_drops_it(loop, section):
    loop.do("occupy", section)
    loop.set("A-V1")
    assert loop.shows("A") == "stop"
    loop.do("vacate", section)
    assert loop.shows("A") == "max"
    loop.do("occupy", section)
    loop.do("vacate", section, 60)
    assert loop.shows("A") == "stop" and loop.locked() == set(ENTRY[1:])
    loop.do("J10", "A")
    assert loop.shows("A") == "max"


def test_an_occupied_flank_section_holds_the_signal():
    bench = Bench(example("hev-line"))
    bench.do("occupy", "T-Ar/II:1")
    bench.set("Ar/A-Ar/V1")
    assert bench.station.waiting_for(bench.station.site.ways["Ar/A-Ar/V1"]) == [
        "section T-Ar/II:1 is occupied"
    ]


def test_a_route_releases_behind_the_train_and_its_destination_by_time(loop):
    loop.set("A-V1")
    loop.do("occupy", ENTRY[0])
    loop.do("occupy", ENTRY[1])
    assert loop.shows("A") == "stop"
    loop.do("vacate", ENTRY[0])
    loop.run(*ENTRY[1:3])
    assert loop.locked() == {"S-2", "T-I"} and "locked" in loop.refused("V2", "2")
    loop.run(*ENTRY[2:])
    loop.wait(119.9)  # two minutes under mav
    assert loop.locked() == {"T-I"} and loop.panel.countdowns() == {"V1": 1}
    loop.wait(0.1)
    assert loop.locked() == set()


def test_one_section_alone_releases_nothing(loop):
    loop.set("A-V1")
    loop.do("occupy", ENTRY[0])
    loop.run(*ENTRY[:2])
    loop.do("vacate", ENTRY[1])
    loop.do("occupy", "S-2")
    loop.do("vacate", "S-2", 600)
    assert loop.locked() == set(ENTRY[1:])


def test_a_flicker_before_a_waiting_train_leaves_the_route_unused(loop):
    loop.set("A-V1")
    loop.do("occupy", ENTRY[0])
    loop.do("occupy", ENTRY[1])
    loop.do("vacate", ENTRY[1])
    loop.do("J10", "A")
    assert loop.shows("A") == "max"


def test_a_conflicting_route_is_stored_and_set_when_it_can_be(loop):
    loop.set("A-V1", "J8")
    reply = loop.set("K2-West")
    assert reply.status == "stored" and "section S-2 is locked by another route" in reply.reasons
    assert "S-2" in loop.refused("J3", "K1-West")
    loop.do("J24", "A", 5)
    assert loop.shows("K2") == "40" and loop.logged("stored route set")


def test_a_stored_route_is_cancelled_at_once(loop):
    loop.set("A-V1", "J8")
    loop.set("K2-West")
    loop.do("J24", "K2")
    loop.do("J24", "A", 5)
    assert loop.locked() == set()


def test_of_two_conflicting_requests_at_one_instant_exactly_one_clears(loop):
    loop.give("J1", "A-V1")
    loop.give("J1", "B-K1")
    loop.wait(30)
    assert (loop.shows("A"), loop.shows("B")) == ("max", "stop")


@pytest.mark.parametrize("data", [example("junction"), synthetic(3)], ids=["junction", "throats"])
def test_routes_are_set_together_exactly_as_the_table_allows(data):
    bench = Bench(data, overlaps="staged")
    plan, station = bench.station.site.plan, bench.station
    for one, other in list(combinations(plan.routes, 2))[::7]:
        for a, b in zip(
            plan.choices(one, "short"), plan.choices(other, "short")[::-1], strict=False
        ):
            bench.set(one.id, "J8", **({"overlap": a.id} if a else {}))
            reply = bench.give("J8", other.id, **({"overlap": b.id} if b else {}))
            swung = (
                a and other.start == one.end and station.requests.kept((one.end, one.kind)) != a.id
            )
            if not (swung or station.requests.swings or one.start == other.start):
                assert (reply.status == "done") == (not list(causes((one, a), (other, b)))), reply
            station.requests.stored.clear()
            for route in (one, other):
                station.give("cancel", route.start)


def test_routes_in_a_row_are_set_in_any_order(loop):
    for first, second in (("A-V1", "V1-East"), ("V1-East", "A-V1")):
        loop.set(first)
        loop.set(second)
        assert (loop.shows("A"), loop.shows("V1")) == ("max", "max")
        loop.do("XW", "A")
        loop.do("XW", "V1", 130)


def test_a_composite_is_built_from_its_end(loop):
    loop.set("A-V1-East")
    assert [event.object for event in loop.logged("route set", "state")] == [
        "route V1-East",
        "route A-V1",
    ]
    sketch = Sketch(1)
    for name, at in (("T1", 500), ("T3", 700), ("T5", 900)):
        sketch.east(name, 0, at, "shunting")
    bench = Bench(sketch.done())
    shunting = next(c for c in bench.station.site.plan.composites if c.kind == "shunt")
    bench.set(shunting.id, "J4")
    assert {bench.shows(name) for name in (shunting.start, *shunting.signals)} == {"shunt"}


def test_an_unsignalled_route_locks_and_clears_only_when_told(loop):
    loop.set("A-V2", "J8")
    assert loop.shows("A") == "stop" and loop.of("points", "2") == ["left", "locked"]
    loop.do("J10", "A")
    assert loop.shows("A") == "40" and "withdraw" in loop.refused("J24", "A")
    loop.do("J23", "A")
    assert loop.shows("A") == "stop" and loop.locked()


def line(*cuts):
    data = Sketch(1, speed=90).east("A", 0, 1000).east("B", 0, 2000).east("C", 0, 3000).done()
    data["detectors"] = {
        f"d{at}": {"track": "t0_0", "at": at} for at in (500, 1000, 2000, 3000, *cuts)
    }
    return Bench(data)


@pytest.mark.parametrize("occupied, seconds", [(None, 0), ("T-t0_0:2", 16), ("T-t0_0:3", 120)])
def test_withdrawal_waits_by_the_approach(occupied, seconds):
    bench = line()
    bench.set("B-C")
    bench.set("A-B")
    if occupied:
        bench.do("occupy", occupied)
    bench.do("XW", "B", seconds - 0.1 if seconds else 0)
    assert bench.shows("B") == "stop" and ("T-t0_0:4" in bench.locked()) == bool(seconds)
    bench.wait(0.1)
    assert "T-t0_0:4" not in bench.locked()


def test_an_undetected_sighting_section_costs_16_s_and_shunting_60(loop):
    loop.set("A-V1")
    loop.do("XW", "A", 15.9)
    assert loop.locked()
    loop.wait(0.1)
    assert not loop.locked()
    bench = Bench(example("junction"))
    bench.do("occupy", "T-headshunt")
    bench.set("T2-V1 shunt", "J4")
    bench.do("XW", "T2", 59.9)
    assert bench.locked()
    bench.wait(0.1)
    assert not bench.locked()


def test_a_train_that_enters_stops_the_withdrawal(loop):
    loop.set("A-V1")
    loop.do("occupy", ENTRY[0])
    loop.do("XW", "A", 10)
    loop.run(*ENTRY[:2])
    loop.wait(300)
    assert loop.locked() == set(ENTRY[1:])


def test_forced_release_frees_a_stuck_route_after_its_delay_and_is_counted(loop):
    loop.set("A-V1")
    loop.do("occupy", ENTRY[0])
    loop.run(*ENTRY[:3])
    loop.do("J25", "V1", 119.9)
    assert loop.locked() == {"S-2", "T-I"}
    loop.wait(0.1)
    assert not loop.locked() and [event.result for event in loop.logged("J25 counter")] == ["1"]


def test_forced_release_drops_the_signal(loop):
    loop.set("A-V1")
    loop.do("J25", "A")
    assert loop.shows("A") == "stop" and "being released" in loop.refused("J10", "A")


def test_a_shunting_route_runs_into_an_occupied_track_and_its_signal_drops_behind_the_move():
    bench = Bench(example("junction"))
    for section in ("T-I", "T-headshunt"):
        bench.do("occupy", section)
    bench.set("T2-V1 shunt", "J5")
    assert bench.shows("T2") == "stop"
    bench.do("J24", "T2")
    bench.set("T2-V1 shunt", "J4")
    bench.do("occupy", "S-14")
    assert bench.shows("T2") == "shunt"
    bench.do("vacate", "T-headshunt")
    assert bench.shows("T2") == "stop"


def test_a_guard_point_stays_locked_while_any_route_leans_on_it():
    data = Sketch(3).crossover("1", "2", 0, 1, 1000).crossover("3", "4", 2, 1, 1200)
    bench = Bench(data.east("A", 0, 500).east("B", 1, 500).east("C", 2, 500).done())
    bench.set("A-E0", "J8")
    bench.set("B-E1", "J8")
    bench.do("J24", "B")
    assert bench.refused("V1", "2") == "point 2 is locked by a route"
    bench.do("J24", "A")
    bench.do("V1", "2")


def test_a_held_signal_starts_no_route_and_a_barred_one_ends_none():
    signal = {"type": "main", "track": "s", "facing": "backward"}
    bench = Bench(siding(signals={"G": signal | {"at": 40}, "H": signal | {"at": 300}}))
    bench.set("A-E0")
    assert "signal G guards another route" in bench.refused("J3", "H-G")
    assert "signal G guards another route" in bench.refused("J3", "G-E0")


def test_a_point_wanted_both_ways_passes_one_request_on():
    bench = Bench(two_way())
    bench.set("A0-E0")
    bench.set("A1-E1")
    assert (bench.shows("A0"), bench.shows("A1")) == ("max", "max")
    assert bench.station[bench.logic.wires.held("signals", "Y")]


def two_way_with_a_yard_section():
    """Section T-yard:2, between signal Y and point T, matters only to a request passed on."""
    data = two_way()
    data["signals"]["Y"]["at"] = 300
    places = [("yard", 300), ("yard", 800), ("south", 50), ("north", 50)]
    places += [(f"t{line}_0", at) for line in (0, 1) for at in (500, 900)]
    places += [(f"t{line}_1", 100) for line in (0, 1)]
    data["detectors"] = {f"d{n}": {"track": t, "at": at} for n, (t, at) in enumerate(places)}
    bench = Bench(data)
    bench.set("A0-E0")
    return bench


def test_a_guard_that_comes_free_takes_back_a_request_that_finds_no_protection_behind_it():
    bench = two_way_with_a_yard_section()
    bench.do("occupy", "T-yard:2")
    bench.set("A1-E1")
    assert (bench.shows("A0"), bench.shows("A1")) == ("max", "stop")
    bench.do("XW", "A0", 140)  # A0 stands too near the line end for the short delay
    assert bench.shows("A1") == "max" and "right" in bench.of("points", "T")
    bench.set("A0-E0")  # and the next request does not take the guard from under the signal
    assert (bench.shows("A0"), bench.shows("A1")) == ("stop", "max")
    bench.do("vacate", "T-yard:2", 20)
    assert (bench.shows("A0"), bench.shows("A1")) == ("max", "max")


def test_a_guard_that_comes_free_stays_where_the_protection_behind_it_stands():
    bench = two_way_with_a_yard_section()
    bench.set("A1-E1")
    bench.do("XW", "A0", 40)
    assert bench.shows("A1") == "max" and "left" in bench.of("points", "T")


def followed_on_to_the_bypass(**signals):
    """A train leaves K and is clear of its long overlap. A-K was set while it stood there."""
    bench = Bench(bypass(**signals), overlaps="distance")
    bench.do("XM")
    way_round = next(r for r in bench.station.site.plan.routes if "by" in r.tracks)
    bench.do("occupy", berth := bench.station.site.ground.berth("K"))
    bench.set(way_round.id)
    bench.set("A-K")
    bench.run(berth, "S-1", "T-by:1", "T-by:2")
    bench.wait(5)
    return bench


def test_no_signal_clears_towards_an_overlap_that_the_train_ahead_has_yet_to_rejoin():
    bench = followed_on_to_the_bypass()
    assert bench.shows("A") == "stop"
    bench.run("T-by:2", "S-2", "T-t0_2")
    assert bench.shows("A") != "stop"


def test_no_signal_clears_towards_an_overlap_that_meets_that_of_the_train_ahead():
    bench = followed_on_to_the_bypass(M=500)
    assert bench.shows("A") == "stop"
    bench.wait(600)  # destination release
    assert bench.shows("A") != "stop"


@pytest.mark.parametrize("first, second", [("A-K", "E1-B"), ("E1-B", "A-K")])
def test_an_overrun_that_is_open_to_the_line_excludes_a_train_from_it(first, second):
    bench = Bench(overrun_on_to_the_line(), overlaps="optimal")
    bench.do("XM")
    requests, site = bench.station.requests, bench.station.site
    (overlap,) = (o for o in site.plan.choices(site.ways["A-K"].route, "long") if not o.points)
    assert site.ground.berth("B") in overlap.sections
    assert requests.try_now(site.ways[first], overlap.id)
    assert not requests.try_now(site.ways[second], overlap.id)


def fork():
    sketch = Sketch(2).crossover("1", "2", 0, 1, 1020).east("A", 0, 100).east("K", 0, 1000)
    return Bench(sketch.east("L", 1, 500).done())


def test_the_operator_chooses_the_overlap_and_swings_it_under_a_clear_signal():
    bench = fork()
    bench.set("A-K", overlap="K/short/1R")
    bench.do("XO", "K", 1, overlap="K/short/1L")
    assert bench.shows("A") == "max" and "moving" in bench.of("points", "1")
    bench.wait(20)
    assert bench.shows("A") == "max" and bench.of("points", "1") == ["left", "locked"]


def test_both_overlaps_stay_locked_if_the_point_fails_to_swing():
    bench = fork()
    bench.set("A-K", overlap="K/short/1R")
    bench.fail("1", "obstructed")
    bench.do("XO", "K", 30, overlap="K/short/1L")
    w = bench.logic.wires
    assert all(bench.station[w.claims(("K", "train"), f"K/short/1{leg}")] for leg in "LR")


def test_the_route_that_carries_on_takes_the_overlap_along():
    bench = fork()
    bench.set("A-K", overlap="K/short/1R")
    bench.do("J1", "K-E1", 30)
    assert (bench.shows("A"), bench.shows("K")) == ("max", "40")


def test_the_long_mode_claims_more_and_is_chosen_with_no_route_set(loop):
    loop.set("A-V1", "J8")
    assert loop.set("B-K2", "J8").status == "stored" and loop.refused("XM") == "routes are set"
    loop.do("J24", "B")
    loop.do("J24", "A")
    loop.do("XM")
    loop.set("A-V1", "J8")
    assert "overlap" in loop.of("sections", "T-east:1")


def test_bars_and_blocks_refuse_a_route(loop):
    for bar, lift, target in (("SZ4", "SZ5", "T-I"), ("J19", "J21", "A"), ("XB", "XA", "V1")):
        loop.do(bar, target)
        assert target in loop.refused("J3", "A-V1")
        loop.do(lift, target)
    assert loop.set("A-V1", "J3").status == "done"


def test_a_start_check_waits_for_the_train():
    bench = Bench(example("passing-loop", signals={"A": {"start_check": True}}))
    bench.set("A-V1")
    assert bench.shows("A") == "stop"
    bench.do("occupy", ENTRY[0])
    assert bench.shows("A") == "max"


def test_a_platform_alarm_in_a_tunnel_drops_the_signal():
    bench = Bench(example("passing-loop", tracks={"I": {"tunnel": True}}))
    bench.set("A-V1")
    bench.fail("P1", "emergency switch")
    bench.mend("P1", "emergency switch")
    bench.do("J10", "A")
    assert bench.shows("A") == "stop"
    bench.do("PEP", "P1")
    assert bench.shows("A") == "max"


def test_a_line_has_one_direction_until_it_is_clear():
    bench = Bench(example("hev-line"))
    bench.set("Ar/V1-26a", "J8")
    assert bench.of("lines", "Ar-Mk") == ["Mk/2"]
    assert "line Ar-Mk has the opposite direction" in bench.refused("J3", "Mk/K1-29a")
    bench.do("occupy", "T-Ar-Mk:2")
    bench.do("J24", "Ar/V1")
    assert bench.refused("J3", "Mk/K1-29a") == "line Ar-Mk has the opposite direction"
    bench.do("vacate", "T-Ar-Mk:2")
    bench.set("Mk/K1-29a", "J3")
    assert bench.of("lines", "Ar-Mk") == ["Ar/1"]


def test_a_train_that_reverses_on_the_line_returns_under_signals():
    bench = Bench(example("hev-line"))
    bench.set("26a-Mk/A", "J8")
    bench.do("occupy", "T-Ar-Mk:4")
    assert "is locked" in bench.refused("XD", "Ar-Mk")
    bench.do("J24", "26a")
    bench.do("XD", "Ar-Mk")
    bench.do("J1", "29a-Ar/B", 40)
    assert bench.shows("29a") == "max"


def test_neighbours_take_turns_by_consent():
    bench = Bench(example("passing-loop", nodes={"East": {"consent": True}}))
    bench.set("V1-East")
    bench.do("J12", "East")
    assert bench.shows("V1") == "stop" and "opposite direction" in bench.refused("J13", "East")
    bench.do("consent", "East")
    assert bench.shows("V1") == "max"
    bench.do("J13", "West")
    assert "opposite direction" in bench.refused("J3", "K2-West")


def test_automatic_working_takes_a_practice_train_down_the_line():
    bench = Bench(example("hev-line"), rules("hev"))
    bench.do("ÖJÜ BE")
    bench.do("train", "City", 900)
    occupied = [
        name for name, words in bench.panel.all()["sections"].items() if "occupied" in words
    ]
    assert occupied == ["T-Rp/I"] and not bench.locked()
