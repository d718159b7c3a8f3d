"""Ordinary stations are proved under every overlap method. benchmarks/ordinary.py runs 200."""

import os
import shutil

import pytest

from routelock.api.proving import prove
from support.bench import subject
from support.ordinary import features_of
from support.proofs import METHODS, abc_says, outcomes_of
from support.running import ROOT, command, load

CASES = ROOT / "tests" / "data" / "verdicts"
SAMPLE = range(12)


def test_the_sample_holds_every_feature():
    assert set().union(*map(features_of, SAMPLE)) >= {
        *("trap points", "sidings", "derailers", "uneven loops", "signals close to points"),
        *("slips", "crossings", "level crossings", "one-way tracks", "drawn detectors"),
    }


@pytest.mark.thorough
@pytest.mark.parametrize("seed", SAMPLE)
def test_an_ordinary_station_is_proved_under_every_method(seed):
    assert outcomes_of(seed) == dict.fromkeys(METHODS, "proved")


@pytest.mark.thorough
def test_abc_agrees():
    if not shutil.which("berkeley-abc") and not os.environ.get("CI"):
        pytest.skip("berkeley-abc is not installed")
    assert abc_says(2, 300) == "proved"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["trap-point", "loop-with-siding"])
def test_a_loop_with_a_trap_point_or_a_siding_is_proved_by_induction(name, method):
    proof = prove(subject(load(CASES / f"{name}.yaml"), overlaps=method))
    assert (proof.clean, proof.verdict.method) == (True, "induction")


def test_a_sand_drag_is_named_on_the_verdict_line_and_is_no_exception():
    done = command("prove", CASES / "trap-point.yaml")
    assert done.returncode == 0 and "behind T.left taken as empty" in done.stdout.splitlines()[-1]


def test_a_dead_end_that_a_route_runs_into_is_no_sand_drag():
    data = load(CASES / "trap-point.yaml")
    data["nodes"]["Sand"] = {"type": "buffer"}
    exceptions = prove(subject(data)).exceptions
    found = {(finding.rule, finding.object) for finding in exceptions}
    assert found == {("open-flank", "T.left"), ("short-braking", "signal VS")}
