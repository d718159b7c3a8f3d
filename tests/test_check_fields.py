"""No field of a plan goes unjudged, and no sound plan raises an alarm."""

import random
from dataclasses import fields, replace

import pytest

from routelock.check.verdict import check
from routelock.plan.model import Plan
from support.furnished import furnished
from support.plan_campaign import Station, outcomes, stations
from support.plan_edits import FIELDS, LABELS, ON_THE_VERDICT_LINE, REPORTS, edits, is_judged
from support.running import EXAMPLES, ROOT, layout_of, load, plan_of, rules
from support.stations import any_layout, bypass, siding, two_way

FOULING_SEED = 5  # a route enters a clearance zone, and does not pass its point


def with_everything():
    """Small stations that between them fill every field."""
    yield Station("two-way guard", two_way(), "mav", {})
    yield Station("open flank", siding(), "mav", {})
    yield Station("bypass", bypass(), "mav", {"ranking": "global"})
    yield Station("hev-line", load(EXAMPLES / "hev-line.yaml"), "hev", {})
    junction = load(EXAMPLES / "junction.yaml")
    next(iter(junction["signals"].values()))["call_on_group"] = "west"
    platform = next(iter(junction["platforms"].values()))
    junction["tracks"][platform["track"]]["tunnel"] = True
    yield Station("junction", junction, "mav", {})
    yield Station("tangle", any_layout(FOULING_SEED), "mav", {})


def test_a_change_to_any_field_is_caught():
    """The fields come from the plan's own types, so a new one fails here until it is judged."""
    waiting = {field for field in FIELDS if is_judged(field)}
    for station in with_everything():
        for field, _, plan in edits(station.plan, random.Random(1), 4):
            if field in waiting and station.objections(plan):
                waiting.remove(field)
    assert waiting == set()


@pytest.mark.thorough
@pytest.mark.parametrize("station", list(with_everything()), ids=lambda station: station.name)
def test_a_plan_made_by_hand_may_leave_out_any_further_table(station):
    # The routes name via buttons, and the findings admit the open flanks.
    needed = {"sections", "routes", "overlaps", "via_buttons", "findings", "left_out"}
    empty = Plan({}, (), {})
    for table in {field.name for field in fields(Plan)} - needed:
        lacking = {table: getattr(empty, table), "left_out": frozenset({table})}
        assert station.objections(replace(station.plan, **lacking)) == set(), table


def test_the_fields_that_are_not_judged_exist_and_are_in_the_manual():
    manual = (ROOT / "docs" / "check.md").read_text(encoding="utf-8")
    for field in (*LABELS, *REPORTS, *ON_THE_VERDICT_LINE):
        assert field in FIELDS and f"`{field}`" in manual


@pytest.mark.thorough
def test_a_sample_of_the_campaign_leaves_no_unsafe_edit_passed():
    results = [result for station in stations() for result in outcomes(station, "sample", 0.07)]
    assert [how for how, outcome in results if outcome is None] == []
    assert len(results) >= 200


@pytest.mark.parametrize(
    "data",
    [
        pytest.param(any_layout(383), id="the curve of a slip is the default of a trough"),
        pytest.param(furnished(any_layout(746), 746), id="the curve of a slip is the detour"),
        pytest.param(any_layout(374), id="one search wants a point both ways"),
        pytest.param(furnished(any_layout(536), 536), id="only an altered search asks one way"),
        pytest.param(furnished(any_layout(44), 44), id="a route crosses one road twice"),
    ],
)
def test_rare_shapes_raise_no_alarm(data):
    found = check(layout_of(data), rules("hev"), plan_of(data, rules("hev")))
    assert [str(finding) for finding in found if finding.rule.startswith("check-")] == []


def alarms(seed):
    chance, data = random.Random(seed), furnished(any_layout(seed), seed)
    other_criteria = {
        "ranking__order": ["exclusions", "time"],
        "ranking__weights": {"straight": 3, "shunting": 0.5, "shared_length": seed % 2 == 0},
        "ranking__exclusions_for_composites": True,
        "ranking__shunting_detours_need_buttons": True,
    }
    rulebook = rules(chance.choice(["mav", "hev"]), **chance.choice([{}, other_criteria]))
    plan = plan_of(
        data,
        rulebook,
        ranking=chance.choice(["stepwise", "global"]),
        max_variants=chance.choice([1, 2, 1000, 1000]),
    )
    # The design and the check must find the same crossings short of warning time, and no more.
    found = {(f.severity, f.rule, f.object) for f in check(layout_of(data), rulebook, plan)}
    return found ^ {
        (f.severity, f.rule, f.object) for f in plan.findings if f.rule == "short-warning"
    }


@pytest.mark.parametrize("seed", range(15))
def test_a_sound_plan_raises_no_alarm(seed):
    assert alarms(seed) == set()


@pytest.mark.thorough
def test_many_sound_plans_raise_no_alarm():
    assert {seed: found for seed in range(15, 250) if (found := alarms(seed))} == {}
