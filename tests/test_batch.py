"""Many stations at once, on local processes and on a Dask cluster."""

import json
import shutil
import subprocess
import sys

import pytest

from routelock.api.studies import capacity
from routelock.formats.osm.extract import Extract
from routelock.formats.osm.stations import areas_of
from support.files import saved
from support.running import EXAMPLES, ROOT, command
from support.stations import random_station
from support.traffic import block_line, scenario_file, train

QUICK = "--do", "plan", "--overlaps", "staged"


@pytest.fixture
def stations(tmp_path):
    (folder := tmp_path / "stations").mkdir()
    for seed in range(4):
        saved(folder, random_station(seed, plain=True), f"station {seed}.json")
    (folder / "broken.yaml").write_text("format: 1\nnodes: 3")
    return folder


def files(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


@pytest.mark.thorough
def test_a_bad_station_fails_alone_and_a_second_run_redoes_only_what_changed(stations, tmp_path):
    out = tmp_path / "out"
    done = command("batch", stations, "--out", out, *QUICK)
    assert done.returncode == 1 and "broken.yaml: bad input" in done.stderr
    command("design", stations / "station 0.json", "--out", tmp_path / "one", "--only", *QUICK[1:])
    plans = sorted(out.glob("*/plan.json"))
    assert len(plans) == 4 and plans[0].read_bytes() == (tmp_path / "one/plan.json").read_bytes()
    plans[1].write_text("cut short")
    saved(stations, random_station(9, plain=True), "station 2.json")
    again = command("batch", stations, "--out", out, *QUICK)
    resumed = sorted(
        line.split("] ")[1].split(":")[0] for line in again.stderr.splitlines() if "before" in line
    )
    assert resumed == ["station 0.json", "station 3.json"] and json.loads(plans[1].read_text())


def test_folders_within_are_searched_and_a_file_of_another_kind_is_named(tmp_path):
    (line := tmp_path / "railway" / "line 1").mkdir(parents=True)
    scenario_file(line, block_line(), {"1": train()})
    command("convert", line / "layout.json", line / "sheets")
    done = command("batch", line.parent, "--out", tmp_path / "out", *QUICK)
    assert {text.split("] ")[1] for text in done.stderr.splitlines()} == {
        "line 1/layout.json: clean",
        "line 1/sheets: clean",
        "line 1/scenario.json: bad input",
    }
    assert "is a scenario, not a layout" in (tmp_path / "out/summary.csv").read_text("utf-8")


@pytest.mark.thorough
def test_a_cluster_that_loses_a_worker_gives_the_same_bytes(stations, tmp_path):
    from distributed import LocalCluster

    command("batch", stations, "--out", tmp_path / "local", *QUICK)
    with LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs={"dashboard": False}
    ) as cluster:
        address = cluster.scheduler_address
        start = [
            sys.executable,
            "-m",
            "distributed.cli.dask_worker",
            address,
            "--no-nanny",
            "--no-dashboard",
        ]
        start += ["--nthreads", "1", "--host", "127.0.0.1", "--local-directory", str(tmp_path)]
        workers = [subprocess.Popen(start, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            cluster.wait_for_workers(2, timeout=60)
            line = [
                sys.executable,
                "-m",
                "routelock",
                "batch",
                stations,
                "--out",
                tmp_path / "dask",
                *QUICK,
                "--scheduler",
                address,
            ]
            with subprocess.Popen(
                line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
            ) as batch:
                next(told for told in batch.stderr if "station" in told)
                workers[0].kill()
                assert "[5/5]" in batch.stderr.read()
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert files(tmp_path / "dask") == files(tmp_path / "local")


@pytest.mark.thorough
def test_it_proves_and_gives_up_on_what_takes_too_long(tmp_path):
    shutil.copy(EXAMPLES / "passing-loop.yaml", tmp_path)
    line = "batch", tmp_path, "--out", tmp_path / "out", "--do", "prove"
    assert "stopped after 0.01 s" in command(*line, "--limit", "0.01").stdout
    done = command(*line)
    assert done.returncode == 0 and "proved" in done.stdout


def test_each_station_of_a_map_is_an_item(tmp_path):
    text = (ROOT / "tests/data/loop.osm").read_text("utf-8")
    first = text[text.index("<node") :].split(">")[0].rstrip("/").replace('id="', 'id="99')
    tags = '<tag k="railway" v="station"/><tag k="name" v="../Kis/falu"/>'
    (tmp_path / "map.osm").write_text(
        text.replace("<node", f"{first}>{tags}</node><node", 1), "utf-8"
    )
    done = command(
        "batch",
        tmp_path / "map.osm",
        "--out",
        tmp_path / "out",
        "--do",
        "check",
        "--radius",
        "9000",
    )
    assert "../Kis/falu" in done.stdout and "bad input" not in done.stdout
    assert len(list((tmp_path / "out").glob("*/findings.txt"))) == 1


def test_a_map_that_names_no_station_is_cut_by_its_groups_of_points():
    places = {1: (19.0, 47.0), 2: (19.004, 47.0), 3: (19.1, 47.0), 4: (19.2, 47.0)}
    switches = {node: {"railway": "switch"} for node in places}
    extract = Extract(places, switches, {9: ([1, 2, 3], {"railway": "rail"})})
    assert list(areas_of(extract, 1500)) == ["47.0000_19.0020", "47.0000_19.1000"]


@pytest.mark.thorough
def test_random_runs_give_what_capacity_gives(tmp_path):
    delays = {"delays": {"entry": 200, "dwell": 0, "runs": 15}}
    path = scenario_file(
        tmp_path, block_line(), {"1": train(every=300, until="06:15")}, capacity=delays
    )
    capacity(path, tmp_path / "one", None, lambda *_: None)
    done = command("batch", path, "--out", tmp_path / "many", "--do", "delays")
    for row in json.loads((tmp_path / "one/capacity.json").read_text())["punctuality"]:
        assert str(row["mean"]) in done.stdout and str(row["high"]) in done.stdout
