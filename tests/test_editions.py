"""Telling a built-in rulebook from settings that only bear its name."""

import json

import pytest

from routelock.rulebook.editions import edition_of
from routelock.rulebook.load import rulebook_from
from support.running import ROOT, rules

RELEASED = ROOT / "tests" / "data" / "release-1"


@pytest.mark.parametrize("name", ["junction", "hev-line"])
def test_a_released_plan_records_a_known_edition_until_it_is_edited(name):
    plan = json.loads((RELEASED / f"{name}.plan.json").read_text(encoding="utf-8"))
    settings = plan["origin"]["rulebook"]
    assert edition_of(rulebook_from(dict(settings), "plan", [])) in ("released", "current")
    settings["overlaps"]["short"][0]["length"] = 5
    assert edition_of(rulebook_from(settings, "plan", [])) == "edited"


def test_the_rulebooks_of_today_and_a_railways_own():
    assert [edition_of(rules(name)) for name in ("mav", "hev")] == ["current", "current"]
    assert edition_of(rules("mav").model_copy(update={"name": "gysev"})) == "own"
    assert edition_of(rules("mav").model_copy(update={"name": "MAV"})) == "edited"
