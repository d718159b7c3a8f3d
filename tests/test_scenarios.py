"""`simulate` on files, as a user runs it."""

import csv
import datetime
import json
import random

import openpyxl
import pytest

from routelock.api.simulating import simulate
from routelock.base.findings import InputError
from routelock.traffic.scenario.reader import read_scenario
from support.bench import example
from support.damage import damaged_json
from support.running import EXAMPLES, command
from support.stations import siding
from support.traffic import block_line, scenario_file, train


def rows(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.mark.thorough
def test_the_hev_example_runs_a_full_day_on_time(tmp_path):
    done = command("simulate", EXAMPLES / "studies" / "hev-day.yaml", "--out", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert done.returncode == 0, done.stdout
    assert len(summary["trains"]) == 154 and summary["collisions"] == 0
    assert all(own["delay"] <= 0 for own in summary["trains"].values())
    assert max(float(row["Delay (s)"] or 0) for row in rows(tmp_path / "tables/calls.csv")) < 1
    assert {row["Packet"] for row in rows(tmp_path / "tables/telegrams.csv")} == {
        "5",
        "12",
        "15",
        "21",
        "27",
    }
    magnet = next(
        r
        for r in rows(tmp_path / "tables/equipment.csv")
        if (r["Signal"], r["Device"]) == ("26a", "1000 Hz magnet")
    )
    assert (magnet["Track"], magnet["At (m)"]) == ("Ar-Mk", "750")


def test_the_statistics_give_each_trains_delay(tmp_path):
    # It takes 300 s, as in the next test, and leaves a minute late.
    late = train(depart="06:00:00", arrive="06:05:00", delay=60)
    simulate(scenario_file(tmp_path, block_line(), {"1": late}), tmp_path / "out")
    (row,) = rows(tmp_path / "out/tables/trains.csv")
    assert float(row["Greatest delay (s)"]) == pytest.approx(60, abs=0.1)
    assert "Time and distance" in (tmp_path / "out/report.html").read_text("utf-8")


def test_the_summary_and_names_as_text(tmp_path):
    name = "=1+1<script>$x$"
    path = scenario_file(tmp_path, block_line() | {"name": name}, {name: train(depart="06:00:00")})
    simulate(path, tmp_path / "out")
    own = json.loads((tmp_path / "out/summary.json").read_text())["trains"][name]
    assert (own["depart"], own["arrive"]) == (21600, 21900)
    assert "<script" not in (tmp_path / "out/report.html").read_text("utf-8")
    assert rows(tmp_path / "out/tables/trains.csv")[0]["Train"] == f"'{name}"


@pytest.mark.parametrize(
    "trains, words",
    [
        ({"1": train(vehicle="unot")}, "Did you mean 'unit'"),
        ({"1": train("E0", "W0")}, "has no path from E0 to W0"),
        ({"1": train(to="Nowhere")}, "unknown place 'Nowhere'"),
        ({"1": train(depart="6.30")}, "Write a time"),
        ({"1": train(arrive="05:00")}, "running order"),
        ({"1": train(after="9")}, "never runs"),
        ({"1": train(every=60, until="06:05"), "3": train()}, "second train 3"),
        ({"1": train(to="A"), "3": train(after="1", after_s=900)}, "does not start where"),
        ({"1": train(driver="late")}, "Say how late"),
    ],
)
def test_a_timetable_that_does_not_hang_together_is_refused(tmp_path, trains, words):
    with pytest.raises(InputError, match=words):
        simulate(scenario_file(tmp_path, siding(), trains), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def calls(tmp_path, file):
    path = scenario_file(tmp_path, block_line(), {}, timetable=file)
    return [
        (c.train, *c.places, c.arrive, c.depart)
        for w in read_scenario(path).workings
        for c in w.calls
    ]


NIGHT = [("007", "W0", None, 86_100), ("007", "S2", 86_340, 86_460), ("007", "E0", 87_000, None)]


@pytest.mark.parametrize(
    "text, encoding",
    [
        (
            "train,vehicle,at,arrive,depart\n007,unit,W0,,23:55\n007,,S2,23:59,24:01\n007,,E0,24:10,\n",
            "utf-8",
        ),
        (
            "Menetrend\r\n\r\nVonat;Jármű;Állomás;Érk.;Ind.\r\n007;unit;W0;-;23:55:00\r\n;;S2;23:59;0:01\r\n;;E0;00:10;\r\n;;;;\r\n",
            "cp1250",
        ),
        (
            "Train\tVehicle\tStop\tArrival\tDeparture\n007\tunit\tW0\t\t11:55 PM\n\t\tS2\t11:59 "
            "PM\t12:01 AM\n\t\tE0\t12:10 AM\t\n",
            "utf-16",
        ),
    ],
)
def test_a_timetable_loads_from_csv_as_people_save_it(tmp_path, text, encoding):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    assert calls(tmp_path, "t.csv") == NIGHT


def test_a_timetable_loads_from_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Train", "Vehicle", "Place", "Arrive", "Depart"])
    book.active.append(["007", "unit", "W0", None, datetime.time(23, 55)])
    book.active.append([None, None, "S2", 86_340 / 86_400, datetime.timedelta(hours=24, minutes=1)])
    book.active.append([None, None, "E0", datetime.time(0, 10)])
    book.save(tmp_path / "t.xlsx")
    assert calls(tmp_path, "t.xlsx") == NIGHT


def test_a_bad_row_is_named(tmp_path):
    (tmp_path / "t.csv").write_text(
        "train,vehicle,from,to,depart\n1,unit,W0,E0,06:00\n3,unit,W0,E0,soon\n"
    )
    with pytest.raises(InputError, match=r"t\.csv:3: train 3"):
        calls(tmp_path, "t.csv")


def test_damage_never_crashes_a_run(tmp_path):
    trains = {
        "1": train(
            "West",
            "East",
            stops=[{"at": "I", "dwell": 30, "depart": "06:03"}],
            driver={"state": "late", "seconds": 3},
        ),
        "2": train("East", "K2", 60, priority=1),
        "4": train("K2", "West", 900, after="2"),
    }
    more = {
        "faults": [{"object": "1", "fault": "obstructed", "from": "06:00", "until": "06:09"}],
        "changes": [{"time": "06:01", "train": "1", "stop": "I", "dwell": 90}],
    }
    path = scenario_file(tmp_path, example("passing-loop"), trains, {"protection": "evm"}, **more)
    sound, ran = path.read_text(), 0
    for seed in range(120):
        path.write_text(damaged_json(sound, random.Random(seed)))
        try:
            ran += bool(simulate(path, tmp_path / "out", only_summary=True))
        except InputError as error:
            assert str(error)
    assert ran > 5
