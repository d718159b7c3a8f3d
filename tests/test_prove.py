"""Sound plans are proved, and damaged plans and damaged equations are refuted."""

import json
import os
import random
import shutil
import subprocess

import pytest

from routelock.api.proving import model_of, prove
from routelock.api.subjects import load_subject
from routelock.design.steps import Options
from routelock.interlocking.equations.crossings import Crossings
from routelock.interlocking.equations.points import Points
from routelock.interlocking.equations.signals import Signals
from routelock.interlocking.proof.playback import Playback
from routelock.interlocking.proof.verdict import Effort
from support.bench import example, subject
from support.files import saved
from support.mutants import mutants
from support.running import EXAMPLES, as_json, command, plan_of, route
from support.seeds import sampled
from support.stations import (
    Sketch,
    bypass,
    overrun_on_to_the_line,
    random_station,
    siding,
    synthetic,
    two_way,
)

LOOP = EXAMPLES / "passing-loop.yaml"


def assert_proved(own, open_flanks=(), apart_from=()):
    proof = prove(own)
    assert proof.verdict.result == "proved", (proof.verdict.hazard, proof.verdict.doubts[:3])
    exceptions = {(f.rule, f.object) for f in proof.exceptions if f.rule not in apart_from}
    assert exceptions == {("open-flank", leg) for leg in open_flanks}


@pytest.mark.parametrize("name", ["passing-loop", "junction", "hev-line"])
def test_the_examples_are_proved_and_every_route_works(name):
    assert_proved(load_subject(EXAMPLES / f"{name}.yaml", None, None, Options()))


@pytest.mark.parametrize("seed", sampled(4))
def test_random_stations_are_proved(seed):
    # Their signals are placed with no regard to braking distances.
    assert_proved(subject(random_station(seed, plain=True)), apart_from=["short-braking"])


def test_a_request_passed_on_keeps_the_flank():
    assert_proved(subject(two_way()))


@pytest.mark.parametrize("overlaps", ["distance", "optimal"])
@pytest.mark.parametrize("signals", [{}, {"M": 500}])
def test_a_route_that_leaves_an_overlap_and_rejoins_it_is_proved(signals, overlaps):
    assert_proved(subject(bypass(**signals), overlaps=overlaps))


@pytest.mark.parametrize("overlaps", ["staged", "optimal"])
def test_an_overrun_that_can_reach_the_open_line_is_proved(overlaps):
    assert_proved(subject(overrun_on_to_the_line(), overlaps=overlaps), open_flanks=["1.right"])


def test_an_overrun_that_a_free_point_could_turn_on_to_the_train_ahead_is_proved():
    """V1's overrun can reach point P3, where a train that has left V1 may still be due."""
    assert_proved(subject(synthetic(24, lines=3, crossovers=4), overlaps="optimal"))


def refutation(own):
    verdict = model_of(own).prove()
    assert verdict.result == "refuted", verdict.doubts[:3]
    model = model_of(own)
    assert Playback(model.world, model.hazards, None).play(verdict.trace).words == verdict.hazard
    return verdict


@pytest.mark.parametrize("sort", ["point", "position", "section", "flank signals", "overlap"])
def test_a_damaged_plan_is_refuted_with_a_trace_that_replays(sort):
    data = example("passing-loop")
    damaged = [plan for own, _, plan in mutants(plan_of(data, overlaps="routes")) if own == sort]
    for plan in random.Random(1).sample(damaged, 2):
        refutation(subject(data, plan=plan))


def test_a_plan_without_a_guard_point_is_refuted():
    data = Sketch(2).crossover("1", "2", 0, 1, 1000).east("A", 0, 500).east("B", 1, 500).done()
    plan = next(p for sort, _, p in mutants(plan_of(data)) if sort == "flank points")
    assert "flank" in refutation(subject(data, plan=plan)).hazard


def without(monkeypatch, owner, method, words):
    """Take the conditions that say so out of the equations."""
    sound = getattr(owner, method)

    def damaged(*arguments):
        return [need for need in sound(*arguments) if words not in need.words]

    monkeypatch.setattr(owner, method, damaged)


@pytest.mark.parametrize(
    "owner, method, words, hazard",
    [
        (Points, "can_throw", "is occupied", "moves under a vehicle"),
        (Points, "can_throw", "locked by a route", "point"),
        (Signals, "vacant", "is occupied", "with a vehicle in the flank"),
        (Signals, "_element_secured", "does not lie", "not detected in position"),
    ],
)
def test_damaged_equations_are_refuted(monkeypatch, owner, method, words, hazard):
    without(monkeypatch, owner, method, words)
    assert hazard in refutation(subject(example("passing-loop"))).hazard


def test_a_signal_that_ignores_its_level_crossing_is_refuted(monkeypatch):
    without(monkeypatch, Crossings, "can_clear", "")
    assert "level crossing" in refutation(subject(example("hev-line"))).hazard


def test_a_route_that_can_never_clear_is_reported_though_it_is_safe(monkeypatch):
    monkeypatch.setattr(Signals, "fit", lambda signals, way: signals.c.false)
    proof = prove(subject(example("passing-loop")))
    assert len({f.object for f in proof.findings if f.rule == "dead-route"}) >= 8


def test_what_no_method_refutes_is_undecided_and_not_proved(monkeypatch):
    without(monkeypatch, Points, "can_throw", "is occupied")
    proof = prove(subject(example("passing-loop")), effort=Effort(tries=0, work=0, abc_seconds=0))
    assert proof.verdict.result == "undecided" and not proof.clean
    assert any(f.rule == "undecided" and f.severity == "warning" for f in proof.findings)


def test_the_command_proves_and_lists_its_assumptions():
    done = command("prove", LOOP)
    assert done.returncode == 0 and "PROVED" in done.stdout and "call-on" in done.stdout
    assert "8 of 8 routes" in done.stdout


def test_the_command_refutes_any_plan_and_replays_the_trace(tmp_path):
    full = as_json(plan_of(example("passing-loop")))
    fields = "id kind start end rank via tracks points sections flank overlaps"
    plan = {key: full[key] for key in ("format", "sections", "overlaps", "via_buttons")}
    plan["routes"] = [{key: row[key] for key in fields.split()} for row in full["routes"]]
    sound = saved(tmp_path, plan, "sound.json")
    assert command("prove", LOOP, "--plan", sound).returncode == 0
    route(plan, "A-V1")["sections"].remove("T-I")
    damaged, trace = saved(tmp_path, plan, "plan.json"), tmp_path / "trace.json"
    done = command("prove", LOOP, "--plan", damaged, "--trace", trace)
    assert done.returncode == 1 and "route A-V1 is set" in done.stdout
    again = command("prove", LOOP, "--plan", damaged, "--replay", trace)
    assert again.returncode == 1 and json.loads(trace.read_text())["hazard"] in again.stdout
    assert "REFUTED" not in command("prove", LOOP, "--plan", sound, "--replay", trace).stdout


def test_a_plan_of_another_layout_and_a_file_that_is_no_trace_are_bad_input(tmp_path):
    plan = saved(tmp_path, as_json(plan_of(siding())), "plan.json")
    assert command("prove", LOOP, "--plan", plan).returncode == 2
    done = command("prove", LOOP, "--replay", plan)
    assert done.returncode == 2 and "is not a trace" in done.stderr


@pytest.mark.parametrize("damaged, answer", [(False, "Property proved"), (True, "was asserted")])
def test_abc_agrees(tmp_path, damaged, answer):
    if not shutil.which("berkeley-abc") and not os.environ.get("CI"):
        pytest.skip("berkeley-abc is not installed")
    data = siding(signals={"G": {"type": "main", "track": "s", "at": 100, "facing": "backward"}})
    plan = plan_of(data, overlaps="routes")
    if damaged:
        plan = next(p for sort, _, p in mutants(plan) if sort == "point")
    own = subject(data, plan=plan)
    assert model_of(own).prove().result == ("refuted" if damaged else "proved")
    (tmp_path / "model.aig").write_bytes(model_of(own).aiger())
    line = ["berkeley-abc", "-c", "read model.aig; scleanup; pdr -T 100"]
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert answer in done.stdout, done.stdout
