"""Headways against closed forms and the simulator; the textbook's reference values."""

import json
import random

import pytest

from routelock.api.studies import capacity
from routelock.traffic.capacity import formulas
from routelock.traffic.capacity.blocking import Recorded
from routelock.traffic.capacity.compression import compress_as_run
from routelock.traffic.capacity.study import study
from support.bench import example
from support.running import EXAMPLES, command
from support.traffic import SIX, Run, block_line, double_line, scenario_file, service_of, train

FAST = {"max_speed": 90, "deceleration": 0.6}


def studied(*arguments, **more):
    return study(service_of(*arguments, **more), lambda *_: None)


def test_the_headway_of_a_plain_block_line():
    found = studied(block_line(), {"1": train(), "3": train(after_s=600)})
    # From the braking point, which is in sight of the signal, until the tail has left the next
    # block, where the overlap lies.
    own = found.headways["1", "1"]
    assert (
        own.by_stairways == pytest.approx((200 + 2 * 1500 + 100) / 20, abs=0.1)
        and own.seconds == 165
    )
    assert found.like == {"1": "1", "3": "1"} and found.compressed_s == 330
    # Between two trains 600 s apart two more fit, and in the rest of the hour as many as will.
    assert len(found.inserted) == 2 + 3000 // 165 - 1


@pytest.mark.parametrize("seed", range(10))
def test_two_trains_at_the_headway_run_unhindered_and_a_closer_pair_does_not(seed):
    chance = random.Random(seed)
    layout = (
        double_line(2) if seed % 2 else block_line(chance.randint(2, 4), chance.randint(600, 2000))
    )
    unit = {
        "length": chance.randint(50, 400),
        "max_speed": chance.randint(50, 120),
        "protection": chance.choice(["none", "evm", "etcs_l2"]),
    }
    stops = [
        [{"at": "p0_0" if seed % 2 else "S2", "dwell": chance.randint(0, 90)}] * chance.randrange(2)
        for _ in "12"
    ]

    def pair(seconds):
        return {"1": train(stops=stops[0]), "3": train(after_s=seconds, stops=stops[1])}

    found = studied(layout, pair(3000), unit)
    own = found.headways["1", found.like["3"]]
    alone, at, closer = (Run(layout, pair(s), unit) for s in (3000, own.seconds, own.seconds - 5))
    assert at.times["3"]["arrive"] == pytest.approx(
        alone.times["3"]["arrive"] - 3000 + own.seconds, abs=0.16
    )
    assert closer.times["3"]["arrive"] > alone.times["3"]["arrive"] - 3000 + own.seconds - 5
    assert own.by_stairways == pytest.approx(own.seconds, abs=8)


def test_each_level_of_etcs_gains_on_signals(tmp_path):
    paths, trains = [], {"1": train(every=600, until="06:50")}
    for name in ("none", "etcs_l2"):
        (tmp_path / name).mkdir()
        paths.append(
            scenario_file(tmp_path / name, block_line(), trains, FAST | {"protection": name})
        )
    capacity(paths[0], tmp_path / "out", paths[1], lambda *_: None)
    found = json.loads((tmp_path / "out/capacity.json").read_text())
    moving = studied(block_line(), trains, FAST | {"protection": "etcs_l3"})
    assert found["trains_an_hour"] < found["against"]["trains_an_hour"] < moving.trains_an_hour / 2
    # It must brake out of sight of a signal, so it goes by the one before.
    assert {"first": "1", "second": "3", "seconds": (3 * 1500 + 100) / 25} in found["headways"]
    assert found["occupancy"] == pytest.approx(100 * 184 / 600, abs=0.01)


def test_an_impossible_load_and_a_missed_headway_are_reported():
    found = studied(
        block_line(),
        {"1": train(every=120, until="06:58")},
        capacity={"required": [{"seconds": 150}]},
    )
    assert found.occupancy == pytest.approx(100 * 165 / 120)
    assert {"overload", "headway"} <= {f.rule for f in found.findings if f.severity == "warning"}


def test_compression_keeps_a_crossing():
    trains = {
        "1": train("West", "East", stops=[{"at": "I", "dwell": 300}]),
        "2": train("East", "West", 180, stops=["II"]),
    }
    found = studied(example("passing-loop"), trains)
    assert found.starts["2"] <= 180 < found.headways["1", "2"].seconds


def test_a_crossing_that_needs_the_loop_is_compressed_as_it_runs():
    """Alone, both would take the through track, and so could not cross at all."""
    trains = {
        "1": train(
            "West", "East", stops=[{"at": ["I", "II"], "dwell": 300}], every=900, until="06:45"
        ),
        "2": train("East", "West", 150, stops=[["I", "II"]], every=900, until="06:48"),
    }
    found = studied(example("passing-loop"), trains)
    assert [f.rule for f in found.findings if f.rule != "assumed"] == ["compression"]
    assert found.starts["2"] <= 150 < found.headways["1", "2"].seconds
    # The pairs follow each other whole, and each takes longer than the first train's stop.
    assert found.compressed_s == pytest.approx(4 * found.starts["3"], rel=0.05)
    assert (
        300
        < found.starts["3"]
        < found.headways["1", "2"].seconds + found.headways["2", "1"].seconds
    )


def test_compression_as_run_is_the_headway_and_the_time_to_ask_for_a_route():
    run = Recorded(service_of(block_line(), {"1": train(), "3": train(after_s=600)})).run()
    starts, seconds = compress_as_run(run, {"1": SIX, "3": SIX + 600})
    assert starts == pytest.approx([0, 165 + 2], abs=0.5) and seconds == pytest.approx(334, abs=1)


def test_random_delays_are_seeded_and_meet_the_exponential_law():
    delays = {"entry": 120, "dwell": 0, "runs": 300, "on_time": 120}
    one, again = (
        studied(block_line(1), {"1": train()}, capacity={"delays": delays}).punctuality
        for _ in "12"
    )
    assert one == again and one[0].low < 63.2 < one[0].high and one[1].low < 120 < one[1].high


def test_the_example(tmp_path):
    done = command("capacity", EXAMPLES / "studies" / "junction-peak.yaml", "--out", tmp_path)
    found = json.loads((tmp_path / "capacity.json").read_text())
    assert done.returncode == 0 and found["bottleneck"] in done.stdout
    (group,) = [load for load in found["loads"] if load["kind"] == "track group"]
    assert group["capacity"] == group["second_method"] and group["trains"] == 11
    assert (tmp_path / "report.html").read_text("utf-8").count("<svg") == 6


def test_the_textbooks_values():
    assert formulas.crossing_length_m((60, 90), (200, 300), 1000, 120) == pytest.approx(3640)
    assert formulas.crossing_length_m((60, 90), (200, 300), 1000, 120, 240) == pytest.approx(6040)
    assert formulas.overtaking_length_m(60, 90, 3000) == 18_000
    assert formulas.mean_occupation([(1, 22), (1, 13), (3, 8)]) == 11.8
    assert [formulas.mean_occupation([(1, 18), (1, t)]) for t in (28, 43)] == [23, 30.5]
    assert [formulas.extra_on_a_track(gap, 5) for gap in (29, 26, 10)] == [5, 5, 2]
    assert formulas.severity(1370, 4913) == pytest.approx(27.885, abs=1e-3)
    assert formulas.throat_load(120, [(6, 4), (5, 3), (4, 5)], lambda a, b: {a, b} == {0, 1}) == 56


def test_the_other_formulas_by_hand():
    assert [formulas.extra_on_a_line(spacing, 4, 4, 4) for spacing in (7, 8, 12)] == [0, 1, 2]
    assert formulas.potthoff_load(120, [(6, 4)], lambda *_: False) == 24 + 36 * 16 / 240
    assert (
        formulas.loading_wagons(200, 6, 10) == 80
        and formulas.storage_wagons(1000, 10, 48, 200) == 25
    )
    assert formulas.cooperating_wagons((900, 20), (600, 30)) == 720
    assert formulas.district_wagons(14_400, 50, 1800) == 2000
    keys = "assign prepare lock signal release receive dispatch report_back in out"
    times = {key: 2**power for power, key in enumerate(keys.split())}
    assert next(formulas.station_intervals(times))[1] == 32 + 16 + (1 + 2 + 4) + 8 + 64
