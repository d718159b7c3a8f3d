"""Overlaps are safe by their own rows, against vehicles and overruns that outlast their routes."""

from dataclasses import replace

import pytest

from routelock.check.verdict import check
from support.running import ROOT, command, layout_of, load, plan_of, rules
from support.stations import Sketch, bypass, overrun_on_to_the_line

CASES = ROOT / "tests" / "data" / "verdicts"


def errors_with(data, name, **changes):
    """What the check says of the overlap, once the distance form has been changed so."""
    plan = plan_of(data, overlaps="distance")
    overlap = plan.overlaps[name]
    changed = replace(overlap, **{key: edit(overlap) for key, edit in changes.items()})
    plan = replace(plan, overlaps={**plan.overlaps, name: changed})
    found = check(layout_of(data), rules(), plan)
    return [f.message for f in found if f.severity == "error" and f.rule == "check-overlap"]


def without(field, section):
    def edit(overlap):
        assert section in getattr(overlap, field)
        return tuple(name for name in getattr(overlap, field) if name != section)

    return {field: edit}


@pytest.mark.parametrize("method", ["routes", "distance", "staged", "optimal"])
def test_past_a_trap_point_an_overlap_locks_it_or_answers_for_the_main_line(method):
    plan = plan_of(load(CASES / "trap-point.yaml"), overlaps=method)
    overlaps = [o for o in plan.overlaps.values() if o.id.startswith("VS/long")]
    assert overlaps
    for overlap in overlaps:
        answers = "S-2" in overlap.sections and "S-2" in overlap.vacant
        assert overlap.points.get("T") == "left" or answers


def test_two_overruns_must_share_a_claim_though_their_routes_exclude_each_other():
    data = load(CASES / "trap-point.yaml")
    said = errors_with(data, "VS/long", sections=lambda overlap: ("S-T",))
    assert any("that of VM/long can meet" in message for message in said)


def test_every_section_past_a_free_point_is_checked_vacant():
    data = load(CASES / "trap-point.yaml")
    assert errors_with(data, "VS/long", **without("vacant", "S-2")) == [
        "it does not check S-2 vacant"
    ]


def test_a_route_that_rejoins_the_overlap_is_claimed_where_it_comes_back():
    data = bypass()
    data["signals"]["K"]["overlap"] = {"long": 300}
    said = errors_with(data, "K/long", **without("sections", "S-2"))
    assert any("does not claim S-2, where its overrun can meet K-E0" in each for each in said)


def test_the_track_of_a_train_from_the_line_is_claimed():
    data = overrun_on_to_the_line()
    said = errors_with(data, "K/long", **without("sections", "T-t1_1"))
    assert any("comes from the line at E1" in message for message in said)


def test_a_section_beside_the_overrun_inside_a_clearance_mark_is_checked_vacant():
    sketch = Sketch(2, clearance=40).crossover("a", "b", 1, 0, 1000, length=100)
    data = sketch.east("A", 0, 500).east("K", 0, 1050).done([(0, 500), (0, 1050)])
    data["detectors"]["dxa"]["at"] = 80  # 20 m from point b
    assert errors_with(data, "K/short", **without("vacant", "S-a")) == [
        "it does not check S-a vacant"
    ]


def test_a_claim_is_needless_where_the_destination_keeps_the_other_route_out_as_long():
    """V1's short overlap claims nothing there, but B-K1 needs the track that A-V1 ends in."""
    released = ROOT / "tests" / "data" / "release-1"
    done = command("check", released / "passing-loop.yaml", released / "passing-loop.plan.json")
    assert done.returncode == 0, done.stdout
