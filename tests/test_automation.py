"""Automatic route setting, the timetable controller and the train describer."""

import random
import shutil

import pytest

from routelock.api.workbench.opening import begin_shift
from routelock.api.workbench.project import Project
from routelock.api.workbench.shift import Order
from routelock.base.findings import InputError
from support.bench import Bench, example
from support.running import EXAMPLES
from support.traffic import SIX, Run, block_line, double_line, service_of, single_line, train

LOOP = example("passing-loop")


def east(after_s=0, **more):
    return train("West", "East", after_s, **more)


def west(after_s=0, **more):
    return train("East", "West", after_s, **more)


def test_a_train_alone_loses_no_time_and_its_routes_come_late():
    run = Run(block_line(), {"1": train()})
    legs = run.trains[0].stage.legs
    assert run.holds == [] and all(0 < leg.needed - leg.granted < 5 for leg in legs)


def test_opposing_trains_cross_at_the_loop():
    run = Run(LOOP, {"1": east(), "2": west()})
    assert run.incidents == [] and {"I", "II"} <= run.tracks(0) | run.tracks(1)


def test_trains_too_long_to_cross_take_turns():
    run = Run(LOOP, {"1": east(), "2": west()}, {"length": 750})
    assert run.incidents == [] and run.times["2"]["depart"] > run.times["1"]["arrive"] - 60
    assert "deadlock" in run.holds[0].cause or "train 1" in run.holds[0].cause


@pytest.mark.parametrize("seed", range(10))
def test_a_crowded_single_line_never_deadlocks(seed):
    chance, trains = random.Random(seed), {}
    for number in range(12):
        ends, loop = chance.sample(["W0", "E0"], 2), chance.randrange(3)
        places = chance.choice([[f"loop{loop}"], [f"loop{loop}", f"t0_{2 * loop + 1}"]])
        stops = [{"at": places, "dwell": chance.choice([0, 60, 300])}] * chance.randrange(2)
        trains[str(number)] = train(
            *ends, chance.randrange(900), stops=stops, priority=chance.randrange(2)
        )
    run = Run(single_line(3), trains, {"length": chance.choice([100, 500, 750])})
    assert run.incidents == [] and all(own["arrive"] for own in run.times.values())


def test_a_second_train_is_held_outside_a_dead_end_where_the_first_reverses():
    shuttle = {"stops": [{"at": "Rp/P1", "dwell": 120}]}
    run = Run(
        example("hev-line"),
        {n: train("City", "City", 100 * k, **shuttle) for k, n in enumerate("123")},
    )
    assert run.incidents == [] and all(len(own.stages) == 2 for own in run.trains)
    assert run.trains[1].timings[1].arrived > run.trains[0].timings[1].departed


@pytest.mark.parametrize("seed", range(8))
def test_trains_that_start_stop_and_reverse_anywhere_all_arrive(seed):
    chance, data = random.Random(seed), example("hev-line")
    ends, trains = ["City", "Rp/end1", "Rp/end2"], {}
    for number in range(6):
        start, end = chance.choice(ends), chance.choice(ends)
        between = [name for name in data["tracks"] if name[:3] in ("Ar/", "Mk/", "Ar-", "Mk-")]
        trains[str(number)] = train(
            start, end, chance.randrange(600), stops=[chance.choice(between)]
        )
    assert Run(data, trains, {"length": chance.choice([46, 200])}).incidents == []


def test_a_deadlock_that_cannot_be_avoided_is_reported():
    trains = {"1": east(stops=[{"at": "I", "wait_for": "3"}]), "3": east(200, stops=["I"])}
    run = Run(LOOP, trains)
    assert run.kinds == ["stuck", "stuck"] and "train 1 is in its way" in run.incidents[1].words


def test_a_connection_is_waited_for():
    run = Run(LOOP, {"1": east(stops=[{"at": "II", "wait_for": "2"}]), "2": west(400, stops=["I"])})
    assert (
        run.incidents == []
        and run.trains[0].timings[1].departed >= run.trains[1].timings[1].arrived
    )


def test_a_train_leaves_no_earlier_than_its_time_and_a_faster_one_overtakes():
    run = Run(LOOP, {"1": east(stops=[{"at": "I", "depart": SIX + 900}]), "3": east(300)})
    assert run.trains[0].timings[1].departed == pytest.approx(SIX + 900, abs=0.1)
    assert run.times["3"]["arrive"] < run.times["1"]["arrive"] and "II" in run.tracks(1)


def test_rigid_order_keeps_the_timetables_and_offers_to_break_it():
    trains = {"1": train(delay=600), "3": train(after_s=200)}

    def order(**more):
        run = Run(block_line(), trains, **more)
        return sorted(run.times, key=lambda number: run.times[number]["arrive"]), run.kinds

    assert order() == (["3", "1"], [])
    assert order(order="rigid") == (["1", "3"], ["recovery"])
    assert order(order="rigid", recover=True) == (["3", "1"], ["recovery"])


def test_of_two_waiting_trains_the_one_with_priority_goes_first():
    run = Run(
        block_line(), {"1": train(), "3": train(after_s=10), "5": train(after_s=20, priority=1)}
    )
    assert sorted(run.times, key=lambda number: run.times[number]["arrive"]) == ["1", "5", "3"]


def test_a_fault_holds_a_train_until_it_is_mended_or_a_way_round_is_accepted():
    faults = [{"object": "T-I", "fault": "head failed", "until": SIX + 900}]
    waits, goes = (Run(LOOP, {"1": east()}, faults=faults, recover=on) for on in (False, True))
    assert waits.times["1"]["arrive"] > SIX + 900 and "I" in waits.tracks(0)
    assert goes.times["1"]["arrive"] < SIX + 400 and "take route A-V2" in goes.incidents[0].words


def test_a_signal_that_drops_clears_again_once_mended():
    faults = [{"object": "2", "fault": "no detection", "from": SIX + 20, "until": SIX + 300}]
    run = Run(LOOP, {"1": east()}, faults=faults)
    assert SIX + 300 < run.times["1"]["arrive"] < SIX + 500 and "passed-at-stop" not in run.kinds


def test_a_train_held_at_a_signal_takes_no_routes_beyond_it():
    faults = [{"object": "P0.0w", "fault": "no detection", "from": SIX + 68, "until": SIX + 3000}]
    run = Run(double_line(4), {"1": train()}, faults=faults)
    granted = {leg.move.end: leg.granted for leg in run.trains[0].stage.legs}
    assert "stuck" not in run.kinds and granted["V0"] < SIX + 300
    assert min(granted[name] for name in ("E0b", "A1", "V1", "E0")) >= SIX + 3000
    assert [hold.signal for hold in run.holds if hold.seconds > 60] == ["A0"]


CLOSE = {"signals": {"A": {"at": 1385}}, "detectors": {"dA": {"at": 1385}, "d2": {"at": 1392}}}


def test_a_point_that_a_waiting_train_would_hold_is_thrown_before_it_gets_there():
    close, trains = example("passing-loop", **CLOSE), {"1": east(stops=["II"])}
    assert Run(close, trains).incidents == []
    run = Run(
        close, trains, faults=[{"object": "T-II", "fault": "head failed", "until": SIX + 200}]
    )
    assert run.incidents == [] and run.holds[0].signal == "A"


@pytest.mark.parametrize("seed", range(6))
def test_trains_cross_on_a_line_whose_entry_signals_stand_close_to_the_points(seed):
    chance, data, trains = random.Random(seed), single_line(3), {}
    for name, signal in data["signals"].items():
        signal["at"] += {"A": 385, "B": -385}.get(name[0], 0)
    for number in range(8):
        stops = [f"loop{chance.randrange(3)}"] * chance.randrange(2)
        trains[str(number)] = train(
            *chance.sample(["W0", "E0"], 2), chance.randrange(1800), stops=stops
        )
    assert Run(data, trains).incidents == []


def test_a_point_that_the_waiting_train_holds_is_thrown_by_the_override():
    close, trains = example("passing-loop", **CLOSE), {"1": east(stops=["I"])}
    # It is sent to the loop only once it stands at the signal.
    late = {
        "faults": [{"object": "T-I", "fault": "head failed", "until": SIX + 300}],
        "changes": [{"time": SIX + 200, "train": "1", "stop": "I", "to": "II"}],
    }
    assert Run(close, trains, **late).kinds == ["recovery", "stuck"]
    assert Run(close, trains, **late, recover=True).kinds == ["recovery"]


def test_a_train_stuck_at_a_signal_with_no_detector_is_told_the_mend():
    data = example("passing-loop")
    del data["detectors"]["dA"]
    trains = {"1": east(stops=[{"at": "A", "dwell": 600}])}
    (stuck,) = Run(data, trains).incidents
    assert stuck.kind == "stuck" and "add_detectors" in stuck.words
    assert Run(data, trains, add_detectors=True).incidents == []


def test_traction_limits():
    wires = {"electrification": "dc", "supplies": {"I": "none", "east": "ac"}}
    assert "II" in Run(LOOP, {"1": east()}, {"supply": "dual"}, **wires).tracks(0)
    assert "I" in Run(LOOP, {"1": east()}, {"supply": "diesel"}, **wires).tracks(0)
    with pytest.raises(InputError, match="track east has no supply"):
        service_of(LOOP, {"1": east()}, {"supply": "dc"}, **wires)


def test_live_changes():
    trains = {"1": east(stops=["I"]), "3": east(900), "5": east(1800)}
    changes = [
        {"time": SIX - 5, "train": "1", "stop": "I", "to": "II", "depart": SIX + 500},
        {"time": SIX, "train": "3", "cancel": True},
        {"time": SIX + 1900, "train": "5", "cancel": True},
    ]
    run = Run(LOOP, trains, changes=changes)
    assert (run.trains[0].timings[1].place, round(run.trains[0].timings[1].departed)) == (
        "II",
        SIX + 500,
    )
    assert run.times["3"]["depart"] is None and run.times["5"]["arrive"] and run.kinds == ["change"]


def test_a_crossing_shuts_for_a_stopping_train_only_as_it_leaves():
    stop = {"at": "Mk/P1", "depart": SIX + 900}
    run = Run(example("hev-line"), {"1": train("City", "Rp", stops=[stop])})
    onward = next(leg for leg in run.trains[0].stage.legs if leg.move.way.route.start == "Mk/V1")
    assert run.holds == [] and SIX + 800 < onward.granted < SIX + 900


def test_automatic_working_sets_nothing_against_a_call_on_and_alternates():
    bench = Bench(LOOP)
    bench.do("ÖJÜ PRG", "A", routes="A-V2\nA-V1", delay="10")
    bench.do("ÖJÜ BE", "A")
    bench.do("J14", "K1")
    bench.do("train", "West", 80)
    assert bench.shows("A") == "stop" and bench.station.requests.stored
    bench.wait(60)
    assert (
        bench.logged("route A-V2 set")
        and bench.station.automatic.programmes["A"].ways[0].id == "A-V1"
    )


def test_numbers_step_with_occupancy_and_show_ahead():
    bench = Bench(LOOP)
    numbers = bench.console.desk.numbers
    bench.do("occupy", "T-west:1")
    bench.do("SZ1", "T-west:1", number="12345")
    bench.set("A-V2")
    assert bench.console.describer.targets() == [("T-II", "12345")]
    bench.fail("S-2", "head failed")
    bench.run("T-west:1", "T-west:2", "S-2")
    bench.do("occupy", "T-I")
    assert numbers["S-2"] == ["12345"]
    bench.do("occupy", "T-II")
    assert {name: held for name, held in numbers.items() if held} == {"T-II": ["12345"]}


def test_a_section_holds_two_numbers_in_order():
    bench = Bench(LOOP)
    bench.do("occupy", "T-west:2")
    for number in "123":
        bench.do("occupy", "T-west:1")
        bench.console.desk.numbers["T-west:1"] = [number]
        bench.do("vacate", "T-west:1")
    assert bench.console.desk.numbers["T-west:2"] == ["1", "2"]


def test_trains_and_their_numbers_appear_on_the_panel_and_a_signal_may_be_left_to_the_operator(
    tmp_path,
):
    layout = shutil.copy(EXAMPLES / "hev-line.yaml", tmp_path / "hev-line.yaml")
    (tmp_path / "day.yaml").write_text(
        (EXAMPLES / "studies" / "hev-day.yaml").read_text("utf-8").replace("../", "")
        + "manual: [Ar/V1]\n",
        "utf-8",
    )
    shift = begin_shift(Project(layout), None, tmp_path / "day.yaml")
    shift.advance(500)
    assert shift.state()["numbers"] == [("T-Ar/I:2", ["1000"])] and shift.state()["vehicles"]
    for order in (Order("KP3"), Order("J1", "Ar/V1-26a")):
        assert shift.give("Anna", order).status == "done"
    shift.advance(500)
    assert shift.state()["numbers"] == [("T-Rp/I", ["2001"])]
