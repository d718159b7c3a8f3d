"""The verdict lines of `check` and `design` say what was judged, and what was not."""

import json

import pytest
import yaml
from typer.testing import CliRunner

from routelock.cli.commands import app
from support.files import plan_from, saved
from support.proving import CASES, RELEASE
from support.running import BUILT_IN, EXAMPLES
from support.stations import bypass, passing_loop

LOOP = EXAMPLES / "passing-loop.yaml"


def run(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return done.exit_code, done.stdout


def verdict(layout, plan, folder, *options):
    code, text = run("check", layout, saved(folder, plan, "edited.json"), *options)
    return code, text.splitlines()[-1]


def test_a_whole_plan_passes_with_nothing_left_out(tmp_path):
    line = "Passed: 8 routes checked, with every table, by rulebook mav."
    assert verdict(LOOP, plan_from(LOOP, tmp_path), tmp_path) == (0, line)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (
            yaml.safe_load((CASES / "open-flank.yaml").read_text("utf-8")),
            [],
            "Open flanks: 1.right.",
        ),
        (bypass(), ["--max-variants", "1"], "The list of routes is cut to 2 of 3."),
        (passing_loop() | {"detectors": {}}, [], "It assumes detectors that the layout lacks."),
        (passing_loop(), ["--rulebook", "hev"], "by rulebook hev"),
        (passing_loop(), ["--rulebook", "hev"], "The rule checks are not worked out again."),
    ],
)
def test_both_commands_name_what_they_leave_out(tmp_path, data, options, words):
    layout = saved(tmp_path, data)
    _, text = run("design", layout, "--out", tmp_path, "--only", "plan", *options)
    assert words in next(line for line in text.splitlines() if line.startswith("Passed"))
    assert words in run("check", layout, tmp_path / "plan.json")[1].splitlines()[-1]


def test_a_claim_of_added_detectors_is_not_taken_silently(tmp_path):
    data = yaml.safe_load(LOOP.read_text("utf-8"))
    plan = plan_from(LOOP, tmp_path)
    data["detectors"].popitem()
    layout = saved(tmp_path, data)
    assert verdict(layout, plan, tmp_path)[1].startswith("UNSAFE")
    plan["origin"]["added_detectors"] = True
    assert "It assumes detectors that the layout lacks." in verdict(layout, plan, tmp_path)[1]


def test_only_a_plan_made_by_hand_may_leave_a_table_out(tmp_path):
    plan = plan_from(LOOP, tmp_path)
    del plan["releases"], plan["aspects"]
    assert verdict(LOOP, plan, tmp_path) == (1, "UNSAFE: 2 failures in 8 routes.")
    del plan["origin"]["version"]
    code, line = verdict(LOOP, plan, tmp_path)
    assert (code, "every table" in line) == (0, False)
    assert "Not judged, as the plan leaves them out: aspects, releases." in line
    assert verdict(LOOP, plan | {"releases": []}, tmp_path)[0] == 1
    del plan["routes"][0]["speed"], next(iter(plan["overlaps"].values()))["paths"]
    assert "speeds or lengths of routes, paths of overlaps." in verdict(LOOP, plan, tmp_path)[1]


def test_edited_settings_that_call_themselves_mav_are_a_warning(tmp_path):
    settings = BUILT_IN["mav"] | {"withdrawal": {"train": 1, "shunt": 1, "sighted": 1}}
    mine = saved(tmp_path, settings, "mine.yaml")
    plan = plan_from(LOOP, tmp_path, rulebook=mine)
    code, line = verdict(LOOP, plan, tmp_path)
    assert (code, "Passed" in line) == (1, False)
    assert "by edited settings that call themselves mav" in line
    assert verdict(LOOP, plan, tmp_path, "--rulebook", mine)[0] == 0
    assert verdict(LOOP, plan, tmp_path, "--rulebook", "mav")[1].startswith("UNSAFE")


def test_the_released_edition_is_named_and_is_no_warning(tmp_path):
    plan = plan_from(LOOP, tmp_path, rulebook=RELEASE / "mav.rulebook.yaml")
    code, line = verdict(LOOP, plan, tmp_path)
    assert (code, "by an earlier edition of rulebook mav" in line) == (0, True)


def test_a_plan_of_another_version_of_the_layout_is_noted(tmp_path):
    plan = plan_from(LOOP, tmp_path)
    plan["origin"]["sha256"] = "0" * 64
    assert "another version of the layout" in run("check", LOOP, saved(tmp_path, plan))[1]


def test_an_error_that_the_design_recorded_is_not_passed_over(tmp_path):
    data = passing_loop(diverging_speed=20) | {"rulebook": "hev"}  # slower than any aspect
    layout = saved(tmp_path, data)
    code, line = verdict(layout, plan_from(layout, tmp_path), tmp_path)
    assert (code, line.startswith("No failure, but")) == (1, True)


@pytest.mark.parametrize("name", ["crossing-near-edge", "late-strike-in"])
def test_a_short_warning_is_found_though_the_plan_hides_it(tmp_path, name):
    layout = CASES / f"{name}.yaml"
    plan = plan_from(layout, tmp_path)
    plan["findings"] = [f for f in plan["findings"] if f["rule"] != "short-warning"]
    code, text = run("check", layout, saved(tmp_path, plan))
    assert (code, "warning [short-warning] level crossing" in text) == (1, True)
    assert "Passed" not in text


@pytest.mark.parametrize("language", ["en", "hu"])
def test_the_conflict_tables_beside_a_plan_are_judged_if_they_are_its_own(tmp_path, language):
    plan, table = tmp_path / "plan.json", tmp_path / "tables" / "conflict-matrix.csv"
    run("design", LOOP, "--out", tmp_path, "--lang", language, "--overlaps", "routes")
    assert "every table and the printed conflicts" in run("check", LOOP, plan)[1]
    table.write_bytes(table.read_bytes().replace(b",X", b",", 1))
    code, text = run("check", LOOP, plan)
    assert (code, "tables/conflict-matrix.csv: row 2 should read" in text) == (1, True)
    run("design", LOOP, "--out", tmp_path, "--only", "plan", "--overlaps", "distance")
    code, text = run("check", LOOP, plan)
    assert (code, "The tables beside the plan are not this plan's" in text) == (0, True)


@pytest.mark.parametrize("name", ["junction", "hev-line", "passing-loop"])
def test_a_released_plan_is_judged_and_its_rulebook_is_not_doubted(name):
    plan = RELEASE / f"{name}.plan.json"
    code, text = run("check", RELEASE / f"{name}.yaml", plan)
    assert code in (0, 1) and "warning [origin]" not in text
    assert f"{len(json.loads(plan.read_bytes())['routes'])} routes" in text.splitlines()[-1]


@pytest.mark.parametrize("language", ["en", "hu"])
def test_a_printed_table_that_differs_from_the_plan_is_a_warning(tmp_path, language):
    run("design", LOOP, "--out", tmp_path, "--lang", language)
    assert run("check", LOOP, tmp_path / "plan.json")[0] == 0
    sheet = tmp_path / "tables" / "approach.csv"
    sheet.write_bytes(sheet.read_bytes().replace(b",120,", b",0,"))
    code, text = run("check", LOOP, tmp_path / "plan.json")
    assert code == 1 and "[printed-table] tables/approach.csv: row 2 should read" in text
