"""Where the induction does not close, the proof goes on to an answer, or says all that is open."""

import json
import os
import random

import pytest

from routelock.api.proving import model_of
from routelock.api.subjects import load_subject
from routelock.design.steps import Options
from routelock.interlocking.proof import verdict as verdicts
from routelock.interlocking.proof.claims import Claim, at
from routelock.interlocking.proof.pdr import installed_abc
from routelock.interlocking.proof.playback import CYCLE_BY_CYCLE, MARKS, Playback
from routelock.interlocking.proof.verdict import Effort, Model
from routelock.interlocking.proof.world import Hazard
from support.bench import example, subject
from support.files import plan_from, saved
from support.mutants import mutants
from support.proving import CASES, RELEASE, guarded_junction, run_prove
from support.running import plan_of

BOUNDED_ONLY = Effort(tries=0, abc_seconds=0)
ABC_ONLY = Effort(tries=0, work=0)
ABC_UNHURRIED = Effort(tries=0, work=0, abc_seconds=600)
NO_EFFORT = Effort(tries=0, work=0, abc_seconds=0)

needs_abc = pytest.mark.skipif(
    not installed_abc() and not os.environ.get("CI"), reason="ABC is not installed"
)


def replayed(own, events):
    """The hazard that the events lead to in a new model."""
    model = model_of(own)
    hazard = Playback(model.world, model.hazards, None).play(events)
    return hazard.words if hazard else None


def junction_with_a_loose_point():
    data = guarded_junction()
    return subject(data, plan=next(p for sort, _, p in mutants(plan_of(data)) if sort == "point"))


def released_overlaps(tmp_path, layout):
    """The released plan with today's aspects, so that a wrong speed is not found first."""
    plan = json.loads((RELEASE / f"{layout.stem}.plan.json").read_text("utf-8"))
    plan["aspects"] = plan_from(layout, tmp_path / "today")["aspects"]
    return saved(tmp_path, plan, "plan.json")


@pytest.mark.thorough
@pytest.mark.parametrize(
    "layout",
    [CASES / "trap-point.yaml", CASES / "loop-with-siding.yaml", RELEASE / "junction.yaml"],
)
def test_the_released_overlaps_are_refuted_without_abc(tmp_path, layout):
    files = layout, "--plan", released_overlaps(tmp_path, layout)
    done = run_prove(*files, "--abc-seconds", 0, "--trace", tmp_path / "trace.json")
    assert done.code == 1 and done.verdict.startswith("REFUTED") and "overruns" in done.verdict
    again = run_prove(*files, "--replay", tmp_path / "trace.json")
    hazard = json.loads((tmp_path / "trace.json").read_text())["hazard"]
    assert again.code == 1 and hazard in again.verdict


@pytest.mark.thorough
@pytest.mark.parametrize(
    "name, effort, method",
    [
        ("trap-point", BOUNDED_ONLY, "bounded model checking"),
        ("loop-with-siding", BOUNDED_ONLY, "bounded model checking"),
        pytest.param("loop-with-siding", ABC_UNHURRIED, "ABC's pdr", marks=needs_abc),
    ],
)
def test_each_model_checker_refutes_them_by_itself(tmp_path, name, effort, method):
    layout = CASES / f"{name}.yaml"
    own = load_subject(layout, released_overlaps(tmp_path, layout), None, Options())
    verdict = model_of(own).prove(effort=effort)
    assert (verdict.result, verdict.method) == ("refuted", method)
    assert "overruns" in verdict.hazard and replayed(own, verdict.trace) == verdict.hazard


@pytest.mark.thorough
@pytest.mark.parametrize("sort", ["point", "section", "flank signals", "overlap"])
def test_bounded_model_checking_alone_refutes_a_damaged_plan(sort):
    data = example("passing-loop")
    damaged = [plan for own, _, plan in mutants(plan_of(data, overlaps="routes")) if own == sort]
    own = subject(data, plan=random.Random(2).choice(damaged))
    verdict = model_of(own).prove(effort=BOUNDED_ONLY)
    assert (verdict.result, verdict.method) == ("refuted", "bounded model checking")
    assert replayed(own, verdict.trace) == verdict.hazard


def test_bounded_model_checking_gives_the_same_run_each_time():
    first, second = (
        model_of(junction_with_a_loose_point()).prove(effort=BOUNDED_ONLY) for _ in range(2)
    )
    assert first.result == "refuted" and first == second


@pytest.mark.parametrize("effort", [BOUNDED_ONLY, pytest.param(ABC_ONLY, marks=needs_abc)])
def test_a_hazard_that_needs_two_events_in_successive_cycles_replays(monkeypatch, effort):
    sound = verdicts.hazards_of

    def with_a_race(authority):
        world = authority.world
        just_set = world.c.latch("just set")
        just_set.follows(world.events["set", "A-East"])
        wire = just_set & world.events["clear", "A"]
        return [*sound(authority), Hazard("race", "a race", world.ground.cells[0], wire)]

    monkeypatch.setattr(verdicts, "hazards_of", with_a_race)
    own = subject(guarded_junction())
    verdict = model_of(own).prove(effort=effort)
    assert verdict.trace == (CYCLE_BY_CYCLE, ("set", "A-East"), ("clear", "A"))
    assert replayed(own, verdict.trace) == "a race"
    assert replayed(own, [event for event in verdict.trace if event not in MARKS]) is None


def change_claims(monkeypatch, *, forget="", guess_wrongly=False):
    """Leave out the invariants that say `forget`, or add one that is false in a safe station."""
    sound = Model.claims

    def claims(model):
        kept = [claim for claim in sound(model) if not forget or forget not in claim.words]
        never_set = ~model.world.w.chosen(model.world.site.ways["A-East"])
        wrong = Claim("invariant", "A-East is never set", kept[0].place, never_set)
        return [*kept, wrong] if guess_wrongly else kept

    monkeypatch.setattr(Model, "claims", claims)


def test_a_false_invariant_is_dropped_and_the_rest_give_the_proof(monkeypatch):
    change_claims(monkeypatch, guess_wrongly=True)
    assert model_of(subject(guarded_junction())).prove(effort=NO_EFFORT).result == "proved"


def test_a_false_invariant_that_hides_a_hazard_proves_nothing(monkeypatch):
    """If A-East were never set, the point that it fails to lock would do no harm."""
    change_claims(monkeypatch, guess_wrongly=True)
    assert model_of(junction_with_a_loose_point()).prove(effort=NO_EFFORT).result == "undecided"


@needs_abc
def test_nor_does_abc_lean_on_it(monkeypatch):
    change_claims(monkeypatch, guess_wrongly=True)
    assert model_of(junction_with_a_loose_point()).prove(effort=ABC_ONLY).result == "refuted"


@needs_abc
@pytest.mark.parametrize(
    "guess_wrongly, method", [(False, "induction and ABC's pdr"), (True, "ABC's pdr")]
)
def test_abc_proves_what_the_invariants_are_too_weak_for(monkeypatch, guess_wrongly, method):
    change_claims(monkeypatch, forget="is secured for", guess_wrongly=guess_wrongly)
    own = subject(guarded_junction())
    assert model_of(own).prove(effort=NO_EFFORT).result == "undecided"
    verdict = model_of(own).prove(effort=ABC_ONLY)
    assert (verdict.result, verdict.method) == ("proved", method)


@pytest.mark.parametrize(
    "script, told",
    [
        ("exit 3", "failed"),
        ("echo 'Reached timeout'", "ran out of its 60 s"),
        ("echo 'Output 0 was asserted'; printf '0\\n{inputs}\\n' > run.txt", "does not replay"),
    ],
)
def test_an_abc_that_gives_no_sound_answer_leaves_it_undecided(monkeypatch, tmp_path, script, told):
    model = model_of(junction_with_a_loose_point())
    (tmp_path / "abc").write_text(
        "#!/bin/sh\n" + script.format(inputs="0" * len(model.world.inputs))
    )
    (tmp_path / "abc").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    verdict = model.prove(effort=ABC_ONLY)
    assert verdict.result == "undecided" and told in verdict.tried[-1] and verdict.remedies


def test_every_claim_that_fails_is_told(monkeypatch):
    sound = Model.claims

    def with_five_false_ones_in_each_section(model):
        kept = sound(model)
        never_set = ~model.world.w.chosen(model.world.site.ways["A-V1"])
        wrong = [
            Claim("hazard", f"guess {number} in {section}", at(cells[0]), never_set)
            for section, cells in model.world.cells_in.items()
            for number in range(5)
        ]
        return [*kept, *wrong]

    monkeypatch.setattr(Model, "claims", with_five_false_ones_in_each_section)
    own = subject(example("passing-loop"))
    told = {x.place: x.claims for x in model_of(own).prove(effort=NO_EFFORT).doubts}
    assert len(told) > 6
    assert told == {
        f"section {section}": tuple(f"guess {number} in {section}" for number in range(5))
        for section in own.site.plan.sections
    }


def test_the_command_tells_what_is_undecided_in_routes_and_signals(monkeypatch, tmp_path):
    change_claims(monkeypatch, forget="is secured for")
    monkeypatch.setattr(verdicts, "Effort", lambda **given: Effort(tries=0, work=0, **given))
    monkeypatch.setenv("PATH", str(tmp_path))
    data = guarded_junction()
    data["nodes"]["1"]["flank"] = {"right": {"search": False}}
    done = run_prove(saved(tmp_path, data))
    assert done.code == 1 and done.verdict.startswith("UNDECIDED under rulebook mav")
    assert "open-flank (1.right)" in done.verdict
    assert "routes A-East, B-East (signals A, B) are not shown to be safe" in done.text
    assert "Install ABC" in done.text and "#" not in done.text
