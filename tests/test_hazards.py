"""The prover refutes faults in aspects, crossings and flanks, and faults in the equations."""

from dataclasses import replace

import pytest

from routelock.api.proving import model_of
from routelock.interlocking.proof.playback import Playback
from routelock.interlocking.proof.verdict import Effort
from support.bench import Bench, example, subject
from support.edited_stations import STATIONS, crossing, fork, guarded_siding
from support.editing_equations import Edit, never_set, rewritten, subject_named, verdict_on
from support.equation_edits import EDITS
from support.running import plan_of
from support.stations import Sketch

SEARCH_ONLY = Effort(work=0, abc_seconds=0)
BY_NAME = {edit.name: edit for edit in EDITS}


def hazard_of(data, plan):
    own = subject(data, plan=plan)
    verdict = model_of(own).prove(effort=SEARCH_ONLY)
    assert verdict.result == "refuted", verdict
    model = model_of(own)
    assert Playback(model.world, model.hazards, None).play(verdict.trace).words == verdict.hazard
    return verdict.hazard


def changed(plan, table, chosen, **fields):
    rows = getattr(plan, table)
    assert any(map(chosen, rows))
    return replace(plan, **{table: tuple(replace(r, **fields) if chosen(r) else r for r in rows)})


@pytest.mark.parametrize("station", STATIONS)
def test_each_station_is_proved_before_it_is_edited(station):
    verdict = model_of(subject_named(station)).prove(effort=SEARCH_ONLY)
    assert verdict.result == "proved"


@pytest.mark.parametrize(
    "name, hazard",
    [
        ("a forced release leaves the signal clear", "is released by force"),
        ("lost detection drops no signal", "not detected in position"),
        ("a trailed point is taken as lying right", "trailed"),
        ("a disturbed crossing is ignored", "is disturbed"),
        ("barriers are never lowered", "are not lowered"),
        ("a cranked point is taken as lying right", "is cranked"),
        ("a swung overlap ignores a trailed point", "a point of overlap"),
        ("a signal ignores a vehicle in its flank", "a vehicle in the flank"),
        ("a signal ignores a vehicle on its route", "runs into a vehicle"),
        ("a point is thrown against its own lock", "locked individually"),
        ("run-on protection is ignored", "a vehicle close before it"),
        ("a withdrawal takes a tenth of its time", "before a move that saw it clear can stop"),
        ("a section is released without a passage", "no move has passed"),
        ("a blocked section is used", "is blocked"),
        ("a crossing opens under a train", "opens under a train"),
        ("a crossing never warns", "does not begin to warn"),
        ("a command resets lights that are still out", "is disturbed"),
        ("the signal delay is halved", "before the delay has run"),
    ],
)
def test_an_unsafe_edit_of_the_equations_is_refuted(name, hazard):
    verdict = verdict_on(BY_NAME[name], SEARCH_ONLY)
    assert verdict.result == "refuted" and hazard in verdict.hazard


@pytest.mark.thorough
@pytest.mark.parametrize("name", [edit.name for edit in EDITS if not edit.harmless])
def test_the_induction_closes_on_no_unsafe_edit(name):
    assert verdict_on(BY_NAME[name], replace(SEARCH_ONLY, tries=0)).result != "proved"


def test_an_edit_that_no_longer_applies_fails():
    with pytest.raises(AssertionError, match="no longer changes"):
        verdict_on(Edit("stale", "line", never_set("no such latch")), SEARCH_ONLY)
    with pytest.raises(AssertionError, match="no longer in"):
        verdict_on(Edit("stale", "line", rewritten(Sketch, "put", "gone", "")), SEARCH_ONLY)


# Aspects


def test_full_speed_over_a_slow_leg_is_refuted():
    data = example("passing-loop")
    plan = changed(plan_of(data), "aspects", lambda row: row.routes == ("A-V2",), shows="max")
    assert hazard_of(data, plan) == (
        "signal A shows max for route A-V2, where the layout allows 40 km/h"
    )


def test_full_speed_into_slow_track_is_refuted():
    data = example("passing-loop", tracks={"I": {"speed": 80}})
    plan = changed(plan_of(data), "aspects", lambda row: row.routes == ("A-V1",), shows="max")
    assert "A-V1, where the layout allows 80 km/h" in hazard_of(data, plan)


def test_without_a_row_the_routes_own_speed_is_judged():
    data = example("passing-loop")
    plan = replace(plan_of(data), aspects=())
    assert model_of(subject(data, plan=plan)).prove().result == "proved"
    plan = changed(plan, "routes", lambda route: route.id == "A-V2", speed_kmh=120)
    assert "shows 120 for route A-V2" in hazard_of(data, plan)


@pytest.mark.parametrize("signal, following", [("A", "V1"), ("AEj", "A")])
def test_proceed_announced_before_a_signal_at_stop_is_refuted(signal, following):
    def chosen(row):
        return (row.signal, row.next_signal, row.next_shows) == (signal, following, "stop")

    data = example("passing-loop")
    plan = changed(plan_of(data), "aspects", chosen, announces="max")
    assert hazard_of(data, plan) == f"signal {signal} announces max while {following} shows stop"


def test_past_a_virtual_signal_a_missing_row_shows_the_lowest_speed():
    sketch = Sketch(2).crossover("1", "2", 0, 1, 2000).east("A", 0, 500).east("B", 1, 500)
    data = sketch.east("V", 0, 1200, "virtual").done()
    bench = Bench(site=subject(data, plan=replace(plan_of(data), aspects=())).site)
    bench.set("V-E1")
    bench.set("A-V")
    assert bench.shows("A") == "40"


# Other tables


def test_a_flank_section_that_is_not_checked_vacant_is_refuted():
    data = guarded_siding()
    plan = plan_of(data)
    flank = next(route.flank for route in plan.routes if route.id == "A-E0")
    plan = changed(plan, "routes", lambda r: r.id == "A-E0", flank=replace(flank, sections=()))
    assert "a vehicle in the flank" in hazard_of(data, plan)


@pytest.mark.parametrize("delay", ["signal_delay", "proved_delay"])
def test_a_crossing_delay_of_nothing_is_refuted(delay):
    data = crossing("rigid")
    plan = changed(plan_of(data), "strike_ins", lambda row: row.chosen, **{delay: 0})
    assert "before the delay has run" in hazard_of(data, plan)


def test_a_crossing_whose_row_lacks_its_barriers_is_refuted():
    data = crossing("flexible")
    plan = changed(plan_of(data), "crossings", lambda row: True, barriers=False)
    assert "barriers" in hazard_of(data, plan)


def test_a_rigid_crossing_that_is_worked_as_flexible_is_refuted():
    assert "before the delay" in hazard_of(crossing("rigid"), plan_of(crossing("flexible")))


def test_a_destination_release_of_nothing_is_refuted():
    data = example("passing-loop")
    plan = changed(plan_of(data), "releases", lambda row: True, seconds=0)
    assert "not locked for it" in hazard_of(data, plan)


# The running interlocking


@pytest.mark.parametrize("fault", ["cranked", "run through"])
def test_a_signal_drops_if_the_point_of_a_swinging_overlap_is_tampered_with(fault):
    bench = Bench(fork())
    bench.set("A-K", overlap="K/short/1R")
    bench.do("XO", "K", 1, overlap="K/short/1L")
    assert bench.shows("A") == "max"
    bench.fail("1", fault)
    assert bench.shows("A") == "stop"


def test_lights_on_does_not_clear_a_signal_over_lights_that_are_still_out():
    bench = Bench(crossing("supervised"))
    bench.set("F-E0")
    bench.fail("X", "white stays")
    assert bench.shows("F") != "stop"
    bench.do("occupy", bench.station.site.ground.berth("F"), 30)
    assert bench.shows("F") == "stop"
    bench.do("XL", "X")
    bench.station.give("clear", "F")
    assert bench.shows("F") == "stop"
