"""Aspects, lamp failures and call-ons."""

import pytest

from support.bench import Bench, example
from support.running import rules
from support.stations import Sketch

UPPER = {"max": "green", "80": "flashing green", "40": "flashing yellow", "stop": "yellow"}
LOWER = {
    80: " over yellow and a green bar",
    60: " over yellow and a yellow bar",
    40: " over yellow",
}
ENTRY = "T-west:1", "T-west:2", "S-2", "T-I"


def two_forks(own, ahead):
    """A and then B each lead over a point with that diverging speed. None is straight on."""
    sketch = Sketch(3, length=6000, speed=100).east("A", 0, 1000).east("AEj", 0, 300, "distant")
    sketch.crossover("1", "2", 0, 1, 1200, own or 120).crossover("3", "4", 1, 2, 2200, ahead or 120)
    return Bench(sketch.east("B", 1, 2000).east("AIj", 0, 900, "repeater").done(), rules("hev"))


def lamps(bench, signal):
    return bench.station.aspects.of(signal).lamps


@pytest.mark.parametrize("own", [None, 80, 60, 40])
@pytest.mark.parametrize("ahead", [None, 80, 60, 40, "stop"])
def test_the_sixteen_proceed_aspects(own, ahead):
    bench = two_forks(own, None if ahead == "stop" else ahead)
    bench.set("A-B")
    if ahead != "stop":
        bench.set("B-E2")
    announced = {None: "max", 60: "40"}.get(ahead, str(ahead))
    assert lamps(bench, "A") == UPPER[announced] + LOWER.get(own, "")


def test_distants_and_repeaters_change_with_their_signal():
    bench = two_forks(80, None)
    assert [lamps(bench, s) for s in ("A", "AEj", "AIj")] == ["red", "yellow", "white over yellow"]
    bench.set("A-B")
    assert [lamps(bench, s) for s in ("AEj", "AIj")] == ["flashing green", "white over green"]


def test_a_distant_ahead_is_announced_as_clear_and_an_unknown_signal_as_stop():
    bench = Bench(example("hev-line"))
    bench.do("J1", "Ar/V1-26a", 5)
    bench.do("occupy", "T-Ar/I:2", 60)
    bench.set("Ar/K2-City")
    assert [bench.station.aspects.of(name).announces for name in ("Ar/V1", "Ar/K2")] == [
        "max",
        "stop",
    ]


def test_shunting_and_combined_signals():
    bench = Bench(example("junction"))
    assert [lamps(bench, name) for name in ("T2", "K2")] == ["blue", "red"]
    bench.set("K2-TH4 shunt", "J4")
    bench.set("T2-V1 shunt", "J4")
    assert [lamps(bench, name) for name in ("T2", "K2")] == ["white", "white"]
    bench.set("K3-WestUp")
    assert bench.station.aspects.of("K3").lets_train_pass and "white" not in lamps(bench, "K3")


@pytest.mark.parametrize(
    "lamp, shown",
    [
        ("main red", "green over yellow and a green bar"),
        ("bar", "green over yellow"),
        ("green", "yellow over yellow and a green bar"),
        ("lower yellow", "red"),
    ],
)
def test_a_failed_lamp_gives_a_more_restrictive_aspect(lamp, shown):
    bench = two_forks(80, None)
    bench.set("A-B")
    bench.set("B-E2")
    bench.fail("A", lamp)
    assert lamps(bench, "A") == shown and bench.logged(f"{lamp} failed", "fault")


def test_the_red_has_a_reserve():
    bench = two_forks(None, None)
    bench.fail("B", "main red")
    bench.set("A-B")
    assert (lamps(bench, "A"), lamps(bench, "B")) == ("yellow", "red")


def test_a_dark_destination_drops_the_signal_before_it_and_has_no_call_on():
    bench = two_forks(None, None)
    bench.set("A-B")
    bench.fail("B", "red")
    assert (bench.shows("A"), bench.shows("B")) == ("stop", "dark")
    assert bench.refused("J14", "B") == "signal B has no red light"


def test_a_visible_signal_clears_only_through_to_the_next_visible_one():
    sketch = Sketch(1, speed=80).east("A", 0, 500).east("V", 0, 1000, "virtual").east("C", 0, 1500)
    bench = Bench(sketch.done(), rules("hev"))
    bench.set("A-V")
    assert bench.shows("A") == "stop" and bench.station[bench.logic.wires.proceed("A")]
    bench.set("V-C")
    assert lamps(bench, "A") == "yellow"
    bench.fail("V", "red")  # it has no lamp to fail
    bench.do("J23", "V")
    assert bench.shows("A") == "stop" and bench.station[bench.logic.wires.proceed("A")]


@pytest.fixture
def loop():
    return Bench(example("passing-loop"), rules("hev"))


def test_a_call_on_needs_only_a_red_light_is_counted_and_lasts_90_s(loop):
    loop.do("occupy", ENTRY[1])
    loop.do("J14", "A", 89.9)
    assert lamps(loop, "A") == "red and flashing white" and loop.console.counters["J14"] == 1
    loop.wait(0.1)
    assert loop.shows("A") == "stop"
    assert [event.event for event in loop.logged("call-on", "state")] == [
        "call-on",
        "call-on ended",
    ]


def test_a_secured_call_on_that_can_see_no_passage_lasts_90_s(loop):
    loop.do("occupy", ENTRY[1])
    loop.set("A-V1")
    loop.do("J15", "A", 89.9)
    assert loop.shows("A") == "secured call-on"
    loop.wait(0.1)
    assert loop.shows("A") == "stop"


@pytest.mark.parametrize("code", ["J14", "J15"])
@pytest.mark.parametrize("ending", [("occupy", ENTRY[1]), ("J23", "A")])
def test_a_call_on_ends_with_the_train_or_the_stop_command(loop, code, ending):
    for section in (ENTRY[0], "T-I"):
        loop.do("occupy", section)
    loop.set("A-V1")
    loop.do(code, "A")
    assert "call-on" in loop.shows("A")
    loop.do(*ending)
    assert loop.shows("A") == "stop"


def test_a_secured_call_on_needs_all_but_vacancy_and_is_not_counted(loop):
    assert "no route" in loop.refused("J15", "A")
    loop.do("occupy", "T-I")
    loop.set("A-V1")
    loop.do("J15", "A", 200)
    assert lamps(loop, "A") == "red and white" and not loop.console.counters
    assert loop.logged("J15", "command") and loop.logged("signal A secured call-on", "state")
    loop.fail("2", "no detection")
    assert loop.shows("A") == "stop"


def test_a_secured_call_on_leads_up_to_a_signal_with_a_train_in_its_overlap(loop):
    loop.do("occupy", "S-1")
    loop.set("A-V1")
    assert loop.shows("A") == "stop"
    loop.do("J15", "A")
    assert loop.shows("A") == "secured call-on"


def test_a_combined_signal_has_a_secured_call_on_that_needs_its_flank_vacant():
    bench = Bench(example("junction"), rules("hev"))
    bench.set("K2-WestUp", "J8")
    bench.do("J15", "K2")
    assert bench.shows("K2") == "secured call-on"
    bench.do("occupy", "S-10")
    assert bench.shows("K2") == "stop"


def test_a_secured_call_on_waits_for_its_level_crossing():
    bench = Bench(example("hev-line"))
    bench.fail("AS22", "link lost")
    bench.set("29a-Ar/B")
    bench.do("J15", "29a", 60)
    assert bench.shows("29a") == "stop"
    bench.mend("AS22", "link lost", 60)
    bench.do("J23", "29a")
    bench.do("occupy", "T-Ar-Mk:4", 60)
    bench.do("J15", "29a", 60)
    assert bench.shows("29a") == "secured call-on"


def test_a_call_on_at_a_flank_signal_drops_the_route_that_it_guards(loop):
    loop.set("A-V1")
    loop.do("J14", "K2")
    assert loop.shows("A") == "stop"


def test_one_call_on_in_a_group():
    group = {"call_on_group": "west"}
    bench = Bench(example("passing-loop", signals={"K1": group, "K2": group}))
    bench.do("J14", "K1")
    assert bench.refused("J14", "K2") == "signal K1 shows a call-on"


def test_the_release_indicator_shows_beyond_the_fault_until_the_train_passes(loop):
    for section in (ENTRY[0], "S-2"):
        loop.do("occupy", section)
    loop.set("A-V1")
    assert "no train is called on" in loop.refused("J18", "V1")
    loop.do("J14", "A")
    assert "release indicator" not in loop.of("signals", "V1")
    loop.fail("V1", "red")
    assert loop.refused("J18", "V1") == "signal V1 is dark"
    loop.mend("V1", "red")
    for off in (("XI", "V1"), ("occupy", "T-I")):
        loop.do("J18", "V1")
        assert "release indicator" in loop.of("signals", "V1")
        loop.do(*off)
        assert "release indicator" not in loop.of("signals", "V1")


def test_the_release_indicator_towards_a_neighbour_needs_its_consent():
    bench = Bench(example("passing-loop", nodes={"East": {"consent": True}}), rules("hev"))
    bench.set("V1-East")
    bench.do("J14", "V1")
    assert bench.refused("J18", "East") == "the neighbour at East has not consented"
    bench.do("consent", "East")
    bench.do("J18", "East")
    assert "release indicator" in bench.of("ends", "East")


def test_an_automatic_call_on_passes_a_disturbed_crossing():
    bench = Bench(example("hev-line"))
    bench.fail("AS22", "link lost")
    bench.set("29a-Ar/B")
    assert bench.shows("29a") == "stop"
    bench.do("J16", "29a")
    assert bench.shows("29a") == "automatic call-on" and "release indicator" in bench.of(
        "signals", "Ar/B"
    )
    assert bench.console.counters == {"J16": 1} and bench.logged("automatic call-on", "state")


def test_an_automatic_call_on_needs_a_disturbance_and_every_other_condition():
    bench = Bench(example("hev-line"))
    bench.do("J16", "29a")
    bench.set("29a-Ar/B")
    assert bench.shows("29a") == "max" and not bench.logged("call-on", "state")
    bench.fail("AS22", "link lost")
    for lose, restore, target in (("occupy", "vacate", "T-Ar-Mk:2"), ("fail", "mend", "Ar/B")):
        assert bench.shows("29a") == "automatic call-on"
        bench.do(lose, target, fault="red")
        assert bench.shows("29a") == "stop"
        bench.do(restore, target, fault="red")


@pytest.mark.parametrize("ending", [("occupy", "T-Ar-Mk:3"), ("J23", "29a")])
def test_an_automatic_call_on_ends_for_good_with_the_train_or_the_stop_command(ending):
    bench = Bench(example("hev-line"))
    bench.fail("AS22", "link lost")
    bench.do("J16", "29a")
    bench.do("occupy", "T-Ar-Mk:4")
    bench.set("29a-Ar/B")
    assert bench.shows("29a") == "automatic call-on"
    bench.do(*ending)
    assert bench.shows("29a") == "stop"
    bench.do("vacate", "T-Ar-Mk:3", 5)
    assert bench.shows("29a") == "stop"
