"""The verdict line names each assumption that is false, and only a bare PROVED exits with 0."""

import csv

import pytest

from routelock.interlocking.equations.signals import Signals
from routelock.interlocking.proof.verdict import ASSUMPTIONS
from support.bench import example
from support.files import plan_from, saved
from support.proving import CASES, RELEASE, guarded_junction, run_prove
from support.running import EXAMPLES, ROOT, command, load, route, rules, shared
from support.stations import Sketch

OPEN_FLANK = CASES / "open-flank.yaml"


def test_a_sound_station_gets_a_bare_verdict_that_names_the_rulebook():
    done = run_prove(EXAMPLES / "passing-loop.yaml")
    assert (done.code, done.verdict) == (0, "PROVED by induction under rulebook mav.")
    assert "  - flanks are held\n" in done.text


def test_an_open_flank_is_named_on_the_verdict_line_and_beside_the_claim():
    done = run_prove(OPEN_FLANK)
    assert done.code == 1
    assert done.verdict.startswith("PROVED") and "open-flank (1.right)" in done.verdict
    claims = [line for line in done.text.splitlines() if "flanks are held" in line]
    assert claims and all("1.right" in line for line in claims)


def test_a_flank_that_the_layout_switches_off_is_open(tmp_path):
    data = guarded_junction()
    data["nodes"]["1"]["flank"] = {"right": {"search": False}}
    done = run_prove(saved(tmp_path, data))
    assert done.code == 1 and "open-flank (1.right)" in done.verdict


@pytest.mark.parametrize("switched_off", [False, True])
def test_an_open_flank_is_named_though_the_plan_does_not_state_it(tmp_path, switched_off):
    data = load(OPEN_FLANK)
    if switched_off:
        data["nodes"]["1"]["flank"] = {"right": {"search": False}}
    layout = saved(tmp_path, data)
    plan = plan_from(layout, tmp_path / "out")
    plan["findings"] = []
    route(plan, "A-East")["flank"]["open"] = []
    done = run_prove(layout, "--plan", saved(tmp_path, plan, "plan.json"))
    assert done.code == 1 and "open-flank (1.right)" in done.verdict


@pytest.mark.thorough
def test_askers_open_flanks_are_named(tmp_path):
    layout = shared("layouts/railml2/asker.railml")
    routes = plan_from(layout, tmp_path)["routes"]
    legs = {leg for row in routes for leg in row["flank"]["open"]}
    done = run_prove(layout)
    assert done.code == 1 and done.verdict.startswith("PROVED")
    assert legs and all(leg in done.verdict for leg in legs)


def test_what_the_independent_check_finds_is_an_exception(tmp_path):
    layout = saved(tmp_path, guarded_junction())
    plan = plan_from(layout, tmp_path / "out")
    route(plan, "A-East")["flank"]["sections"] = []
    done = run_prove(layout, "--plan", saved(tmp_path, plan, "plan.json"))
    assert done.code == 1 and "check-flank (route A-East, flank search 1.right)" in done.verdict
    assert "is not checked vacant" in done.text


def test_a_layout_with_no_routes_is_an_exception(tmp_path):
    done = run_prove(saved(tmp_path, guarded_junction() | {"signals": {}}))
    assert done.code == 1 and "no-route" in done.verdict


def test_a_cut_route_list_is_an_exception(tmp_path):
    data = example("passing-loop")
    data["signals"] = {name: data["signals"][name] for name in ("A", "B")}
    layout = saved(tmp_path, data)
    plan_from(layout, tmp_path, max_variants=1)
    done = run_prove(layout, "--plan", tmp_path / "plan.json")
    assert done.code == 1 and "list-cut (train routes from A to East" in done.verdict


def test_a_plan_of_another_rulebook_is_an_exception_unless_the_user_chooses(tmp_path):
    layout = saved(tmp_path, guarded_junction())
    plan_from(layout, tmp_path, rulebook="hev")
    silent = run_prove(layout, "--plan", tmp_path / "plan.json")
    assert silent.code == 1 and "other-rulebook (rulebook hev)" in silent.verdict
    chosen = run_prove(layout, "--plan", tmp_path / "plan.json", "--rulebook", "hev")
    assert chosen.code == 0 and "EXCEPT" not in chosen.verdict
    assert chosen.verdict.startswith("PROVED by induction under rulebook hev")


def test_detectors_that_the_layout_lacks_are_an_exception_unless_the_user_accepts_them(tmp_path):
    data = guarded_junction()
    del data["detectors"]["dB"]
    layout = saved(tmp_path, data)
    plan_from(layout, tmp_path, add_detectors=True)
    silent = run_prove(layout, "--plan", tmp_path / "plan.json")
    assert silent.code == 1 and "added-detector (track b)" in silent.verdict
    accepted = run_prove(layout, "--plan", tmp_path / "plan.json", "--add-detectors")
    assert accepted.code == 0 and "with the assumed detectors" in accepted.verdict


def test_a_layout_without_detectors_is_proved_with_the_assumed_ones(tmp_path):
    done = run_prove(saved(tmp_path, guarded_junction() | {"detectors": {}}))
    assert done.code == 0 and "with the assumed detectors" in done.verdict


def test_exceptions_are_named_under_a_refutation_too(tmp_path):
    plan = plan_from(OPEN_FLANK, tmp_path)
    route(plan, "A-East")["points"] = {}
    done = run_prove(OPEN_FLANK, "--plan", saved(tmp_path, plan, "plan.json"))
    assert done.code == 1
    assert done.verdict.startswith("REFUTED under rulebook mav") and "1.right" in done.verdict


@pytest.mark.thorough
def test_a_batch_does_not_call_an_excepted_proof_clean(tmp_path):
    (tmp_path / "in").mkdir()
    data = guarded_junction()
    data["nodes"]["1"]["flank"] = {"right": {"search": False}}  # the design only notes this
    saved(tmp_path / "in", data)
    done = command("batch", tmp_path / "in", "--out", tmp_path / "out", "--do", "prove")
    with (tmp_path / "out" / "summary.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert done.returncode == 1
    assert "clean" not in row.values() and "proved with exceptions" in row.values()


def test_a_plan_of_the_released_edition_of_the_rulebook_is_no_exception():
    done = run_prove(RELEASE / "passing-loop.yaml", "--plan", RELEASE / "passing-loop.plan.json")
    assert done.verdict.startswith("PROVED") and "rulebook mav" in done.verdict
    assert "other-rulebook" not in done.verdict


def test_settings_that_only_call_themselves_mav_do_not_pass_for_it(tmp_path):
    layout = saved(tmp_path, guarded_junction())
    plan = plan_from(layout, tmp_path)
    plan["origin"]["rulebook"]["flank"]["search_limit"] += 1
    done = run_prove(layout, "--plan", saved(tmp_path, plan, "plan.json"))
    assert done.code == 1
    assert "rulebook mav (edited)" in done.verdict and "other-rulebook" in done.verdict


def test_the_manual_gives_the_assumptions_that_the_command_prints():
    page = (ROOT / "docs" / "proof.md").read_text("utf-8")
    section = page.split("## Assumptions")[1].split("\n## ")[0]
    listed = [" ".join(item.split()) for item in section.split("\n- ")[1:]]
    assert listed == list(ASSUMPTIONS)
    printed = run_prove(OPEN_FLANK).text
    assert all(words in printed for words in listed)


def without_warnings(tmp_path, layout, **options):
    plan = plan_from(layout, tmp_path / "out", **options)
    kept = [row for row in plan["findings"] if not row["rule"].startswith("short-")]
    return saved(tmp_path, plan | {"findings": kept}, "plan.json")


@pytest.mark.parametrize("name", ["crossing-near-edge", "late-strike-in"])
def test_a_crossing_that_warns_too_late_is_named_whatever_the_plan_says(tmp_path, name):
    layout = CASES / f"{name}.yaml"
    done = run_prove(layout, "--plan", without_warnings(tmp_path, layout))
    assert done.code == 1 and "short-warning (level crossing X)" in done.verdict


@pytest.mark.parametrize("seconds, short", [(19, True), (20, False)])
def test_a_withdrawal_time_too_short_to_stop_in_is_named(tmp_path, seconds, short):
    """From 72 km/h, the 1 m/s2 of rulebook hev take 20 s."""
    settings = rules("hev", withdrawal__train=seconds).model_dump(mode="json")
    rulebook = saved(tmp_path, settings, "rules.json")
    layout = saved(tmp_path, Sketch(1, speed=72).east("A", 0, 1000).done())
    plan = without_warnings(tmp_path, layout, rulebook=rulebook)
    done = run_prove(layout, "--plan", plan, "--rulebook", rulebook)
    assert ("short-timer (signal A)" in done.verdict) == short
    assert done.code == int(short)


def test_a_route_that_cannot_be_worked_is_named(monkeypatch, tmp_path):
    monkeypatch.setattr(Signals, "fit", lambda signals, way: signals.c.false)
    done = run_prove(saved(tmp_path, guarded_junction()))
    assert done.code == 1 and "dead-route (route A-East, route B-East" in done.verdict


def test_every_route_of_a_ring_without_detectors_works():
    done = run_prove(CASES / "ring.yaml")
    assert done.code == 0 and "4 of 4 routes" in done.text


def test_a_plan_whose_routes_are_all_deleted_is_not_simply_proved(tmp_path):
    layout = saved(tmp_path, guarded_junction())
    plan = {"format": 1, "sections": plan_from(layout, tmp_path)["sections"]}
    plan |= {"routes": [], "overlaps": {}}
    done = run_prove(layout, "--plan", saved(tmp_path, plan, "plan.json"))
    assert done.code == 1 and "no-route (plan)" in done.verdict


def test_the_tables_that_a_hand_made_plan_leaves_out_are_named_and_are_no_exception(tmp_path):
    layout = saved(tmp_path, guarded_junction())
    full = plan_from(layout, tmp_path)
    plan = {key: full[key] for key in ("format", "sections", "routes", "overlaps")}
    done = run_prove(layout, "--plan", saved(tmp_path, plan, "plan.json"))
    assert done.code == 0 and "Not judged" in done.verdict and "releases" in done.verdict
