"""The tables beside the locking table, by the figures of the HÉV guideline."""

import pytest

from routelock.interlocking.proof.liveness import dead_routes
from support.bench import subject
from support.running import EXAMPLES, as_json, load, plan_of, rules
from support.stations import Sketch, any_layout, passing_loop, random_station, siding

HEV = rules("hev")


def loop_with(detectors, **point):
    """Point 2's tip is at the end of t0_0, 1400 m out. V1 stands 700 m along t0_1."""
    data = passing_loop(**point)
    places = {"t0_0": 1000, "loop": 50, **detectors}
    data["detectors"] = {f"d{n}": {"track": n.strip("'"), "at": at} for n, at in places.items()}
    data["sections"] = {"before": {"track": "t0_0", "at": 1001}, "own": {"node": "2"}}
    return data


@pytest.mark.parametrize(
    "throw_time, before, required, short",
    [(2.5, 18, 18, False), (2.5, 17, 18, True), (6, 42, 41.667, False), (6, 41, 41.667, True)],
)
def test_the_section_before_a_short_tip_must_be_vacant(throw_time, before, required, short):
    data = loop_with({"t0_0'": 1400 - before, "t0_1": 50}, throw_time=throw_time)
    (row,) = [row for row in as_json(plan_of(data, HEV))["run_ons"] if row["machine"] == "2"]
    assert (row["required"], row["actual"]) == (required, before if short else None)
    assert row["vacant"] == ["own", *["before"] * short]


def test_a_missing_throw_time_is_a_stated_assumption():
    plan = plan_of(passing_loop(), HEV)
    assert {row.required_mm for row in plan.run_ons} == {41_667}
    assert sum("throw time of 6 s" in finding.message for finding in plan.findings) == 2


@pytest.mark.parametrize(
    "length, seconds", [(150, 30), (151, 45), (200, 45), (250, 60), (300, 75), (301, 90)]
)
def test_the_delay_goes_by_the_track_after_the_last_point(length, seconds):
    data = loop_with({"t0_0'": 1380, "t0_1": 700 - length, "t0_1'": 700})
    (row,) = [row for row in as_json(plan_of(data, HEV))["releases"] if row["signal"] == "V1"]
    assert (row["cleared"], row["length"], row["seconds"]) == ("own", length, seconds)


def test_with_no_point_it_goes_by_the_last_section():
    data = Sketch(1).east("A", 0, 500).east("B", 0, 1500).done()
    data["detectors"] = {f"d{at}": {"track": "t0_0", "at": at} for at in (500, 1280, 1500)}
    (row,) = as_json(plan_of(data, HEV))["releases"]
    assert (row["cleared"], row["length"], row["seconds"]) == (None, 220, 60)


@pytest.mark.parametrize("seed", range(30))
def test_every_machine_and_every_train_destination_has_a_row(seed):
    data = any_layout(seed)
    plan = plan_of(data, HEV)
    thrown = {m for r in plan.routes for m, p in r.points.items() if p in ("left", "right")}
    assert thrown <= {row.machine for row in plan.run_ons}
    ends = {r.end for r in plan.routes if r.kind == "train"} & data["signals"].keys()
    assert ends == {row.signal for row in plan.releases}


def test_a_rulebook_without_the_figures_writes_no_such_table():
    plan = plan_of(passing_loop(), rules(aspects=None, run_on=None, destination_release=None))
    assert (plan.aspects, plan.run_ons, plan.releases) == ((), (), ())


def crossover(length=60, cuts=(30,), **point):
    data = Sketch(2).crossover("1", "2", 0, 1, 1000, length=length).done([(0, 500)])
    data["nodes"]["1"] |= point
    del data["detectors"]["dx1"]
    data["detectors"] |= {f"x{at}": {"track": "x1", "at": at} for at in cuts}
    return {row.machine: (row.twin, row.vacant) for row in plan_of(data, HEV).twins}


def test_points_joined_leg_to_leg_are_twins():
    assert crossover() == {"1": ("2", ("S-2",)), "2": ("1", ("S-1",))}
    assert crossover(intermediate=False) == {"2": ("1", ("S-1",))}


def test_a_section_clear_of_both_marks_parts_twins():  # the marks are 20 m out
    assert crossover(100, (25, 75)) == {}
    assert crossover(100, (15, 75))["1"] == ("2", ("T-x1", "S-2"))
    assert crossover(100, (25, 75), intermediate=True) == {"1": ("2", ("T-x1", "S-2"))}


def test_a_point_leads_to_a_derailer_only_once_it_is_off():
    def sequences(**objects):
        return as_json(plan_of(siding(**objects), HEV))["sequences"]

    derailer = {"KS1": {"track": "s", "at": 50}}
    assert sequences(derailers=derailer) == [
        {"machine": "1", "position": "right", "derailer": "KS1"}
    ]
    short_of_it = {"T": {"type": "shunting", "track": "s", "at": 40, "facing": "forward"}}
    assert sequences(derailers=derailer, signals=short_of_it) == []


def test_the_approach_is_the_route_before_and_else_the_track_before():
    data = Sketch(1, speed=90).east("A", 0, 1000).east("B", 0, 2000).done()
    places = 600, 720, 1000, 1500, 2000
    data["detectors"] = {f"d{at}": {"track": "t0_0", "at": at} for at in places}
    first, second = plan_of(data, HEV).approaches
    # No distant is drawn, so one may stand at the braking distance of 700 m.
    assert first.sections == ("T-t0_0:3", "T-t0_0:2", "T-t0_0:1")
    assert (first.after, first.sighting_detected) == (None, False)
    assert (second.after, second.sections) == ("A", ("T-t0_0:4", "T-t0_0:5"))
    assert second.sighting == ("T-t0_0:3", "T-t0_0:2")  # 300 m at 90 km/h
    assert (second.sighting_detected, second.occupied_delay, second.sighted_delay) == (
        True,
        120,
        16,
    )


def test_automatic_working_is_triggered_before_the_announcing_signal_is_seen():
    data = Sketch(1, speed=90).east("A", 0, 1000).east("B", 0, 2000).done()
    data["detectors"] = {f"d{at}": {"track": "t0_0", "at": at} for at in (600, 720, 1000, 2000)}
    row = plan_of(data, HEV).automatics[1]
    assert (row.route, row.distance_mm, row.trigger) == ("B-E0", 1_300_000, ("T-t0_0:2",))


def test_automatic_working_takes_the_fastest_route_unless_a_destination_is_marked():
    data = passing_loop()
    assert [(r.route, r.others) for r in plan_of(data).automatics if r.signal == "A"] == [
        ("A-V1", ("A-V2",))
    ]
    data["signals"]["V2"]["automatic_end"] = True
    assert [(r.route, r.others) for r in plan_of(data).automatics if r.signal == "A"] == [
        ("A-V2", ())
    ]


def test_the_line_between_two_stations_is_one_block_and_a_terminus_has_no_automatic_exit():
    plan = plan_of(load(EXAMPLES / "hev-line.yaml"))
    assert [block.id for block in plan.blocks] == ["City-Ar", "Ar-Mk", "Mk-Rp"]
    assert plan.blocks[1].length_mm == 2_300_000  # from Ar/B at 150 to Mk/A at 2450
    assert [set(way.routes) for way in plan.blocks[1].directions] == [
        {"Ar/V1-26a", "Ar/V2-26a", "26a-Mk/A"},
        {"Mk/K1-29a", "Mk/K2-29a", "29a-Ar/B"},
    ]
    assert not {"Rp/K1", "Rp/K2"} & {row.signal for row in plan.automatics}


def test_a_siding_on_the_line_is_no_passing_place():
    data = siding(
        signals={"B": {"type": "block", "track": "t0_1", "at": 900, "facing": "backward"}}
    )
    data["tracks"]["s"]["shunting_only"] = True
    (block,) = plan_of(data).blocks
    assert block.length_mm == 4_000_000


def test_a_point_with_a_derailer_behind_each_leg_has_no_sequence():
    one = {"KS1": {"track": "s", "at": 60}}
    assert len(plan_of(siding(derailers=one)).sequences) == 1
    assert plan_of(siding(derailers=one | {"KS2": {"track": "t0_0", "at": 940}})).sequences == ()


@pytest.mark.parametrize("seed", [1048, 1072, 1101, 2007])
def test_the_design_warns_of_the_very_routes_that_the_interlocking_cannot_clear(seed):
    site = subject(random_station(seed), overlaps="distance").site
    warned = {f.object for f in site.plan.findings if f.rule == "dead-route"}
    assert warned and warned == {f"route {name}" for name, _ in dead_routes(site)}
