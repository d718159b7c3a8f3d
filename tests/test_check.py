"""The independent checker, on plans damaged on purpose."""

import copy
import json
import random

import pytest
import yaml

from routelock import InputError, design_layout
from routelock.api import designing
from routelock.check.verdict import check
from routelock.formats.plan_file import read_plan
from support.oracle import Oracle
from support.running import EXAMPLES, command, designed, layout_of, route, rules
from support.seeds import sampled
from support.stations import (
    Sketch,
    any_layout,
    guard_signal,
    passing_loop,
    siding,
    synthetic,
    two_way,
)

FLIP = {"left": "right", "right": "left", "on": "off", "off": "on"}


@pytest.fixture
def verdict(tmp_path):
    rulebook = rules()

    def verdict(data, plan, severity="error"):
        (tmp_path / "plan.json").write_text(json.dumps(plan))
        found = check(
            layout_of(data),
            rulebook,
            read_plan(tmp_path / "plan.json"),
            needless=severity == "note",
        )
        return "\n".join(str(finding) for finding in found if finding.severity == severity)

    return verdict


def mutations(plan):
    """Each is (path into the plan, the key or item, drop or flip)."""
    for number, row in enumerate(plan["routes"]):
        here = "routes", number
        for key in ("points", "sections"):
            yield from (((*here, key), item) for item in row[key])
        for key in ("points", "passable", "signals", "barred_ends", "sections"):
            yield from (((*here, "flank", key), item) for item in row["flank"][key])
    for name, overlap in plan["overlaps"].items():
        for key in ("points", "sections"):
            yield from [(("overlaps", name, key), item) for item in overlap[key]] * 6


def mutate(plan, path, item, chance):
    place = plan
    for step in path:
        place = place[step]
    if isinstance(place, list):
        place.clear() if chance.random() < 0.5 else item in place and place.remove(item)
    elif item in place and chance.random() < 0.5:
        place[item] = FLIP[place[item]]
    else:
        place.pop(item, None)


@pytest.mark.thorough
def test_every_mutant_that_the_oracle_finds_unsafe_is_caught(verdict):
    unsafe = by_meeting = 0
    for seed in range(45):
        data = any_layout(seed) if seed % 3 else synthetic(seed, 3, 3)
        plan = designed(
            data, overlaps=["optimal", "staged", "routes", "distance"][seed % 4], max_variants=2
        )
        choices, chance, oracle = (
            list(mutations(plan)),
            random.Random(seed),
            Oracle(data, plan, True),
        )
        assert next(oracle.unsafe(plan), None) is None
        for _ in range(25 if choices else 0):
            mutant = json.loads(json.dumps(plan))
            for path, item in chance.choices(choices, k=chance.choice([1, 1, 3])):
                mutate(mutant, path, item, chance)
            said, truth = verdict(data, mutant), next(oracle.unsafe(mutant, plan), None)
            assert said or not truth, (seed, truth)
            assert truth or "[check-meeting]" not in said, (seed, said)
            unsafe += bool(truth)
            by_meeting += bool(truth) and ("[check-meeting]" in said or " can meet " in said)
    assert by_meeting == unsafe > 100


@pytest.mark.parametrize("seed", sampled(20))
def test_any_one_flank_element_dropped_is_caught(verdict, seed):
    data = synthetic(seed, 3, 3)
    plan, chance = designed(data), random.Random(seed)
    # A guard point that another search of the route runs through is guarded from behind anyway.
    flanks = [
        (path, item)
        for path, item in mutations(plan)
        if "flank" in path and f"S-{item}" not in plan["routes"][path[1]]["flank"]["sections"]
    ]
    for path, item in chance.sample(flanks, 10):
        mutant = copy.deepcopy(plan)
        place = mutant["routes"][path[1]]["flank"][path[3]]
        place.remove(item) if isinstance(place, list) else place.pop(item)
        assert "[check-flank]" in verdict(data, mutant), (path, item)


def side_by_side():
    sketch = Sketch(2).crossover("a", "b", 0, 1, 1100).east("A", 0, 500).east("K", 0, 1000)
    return sketch.east("A1", 1, 500).east("K1", 1, 1000).done()


def test_a_failure_names_both_movements_the_place_and_the_missing_lock(verdict):
    plan = designed(side_by_side(), overlaps="routes")
    plan["overlaps"]["K/long/aR"]["points"].clear()
    plan["overlaps"]["K1/long"]["points"].clear()
    plan["overlaps"]["K/long/aL"]["points"].pop("b")
    said = verdict(side_by_side(), plan)
    for words in (
        "A-K with overlap K/long/aR",
        "A1-K1 with overlap K1/long",
        "meet at b",
        "lock on a right",
    ):
        assert words in said


def test_a_lock_that_can_be_passed_on_does_not_hold_an_overrun_off(verdict):
    data = side_by_side()
    plan = designed(data, overlaps="routes")
    plan["overlaps"]["K/long/aR"]["points"].clear()
    flank = route(plan, "K1-E1")["flank"]
    flank["passable"], flank["points"] = flank["points"], {}
    assert "may be set with K1-E1" in verdict(data, plan)


def test_a_passable_lock_needs_protection_behind_it(verdict):
    data = two_way(signal=False)
    plan = designed(data)
    flank = route(plan, "A0-E0")["flank"]
    flank["passable"], flank["points"] = flank["points"], {}
    assert "when T passes the request on, it is open to Yard" in verdict(data, plan)


def test_an_open_flank_must_be_reported(verdict):
    plan = designed(siding())
    assert "open to Stop, and the plan does not say so" in verdict(
        siding(), plan | {"findings": []}
    )


def test_reporting_a_flank_as_open_does_not_excuse_a_guard_left_out(verdict):
    data = siding(signals=guard_signal(100))
    plan = designed(data) | {"findings": designed(siding())["findings"]}
    route(plan, "A-E0")["flank"]["signals"].clear()
    assert "signal G is not held at stop" in verdict(data, plan)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (
            lambda p: route(p, "A-V2").update(tracks=["t0_0", "t0_2"]),
            "no way leads from track t0_0",
        ),
        (lambda p: route(p, "A-V2").update(end="K2"), "does not lead to the face of K2"),
        (lambda p: route(p, "A-V2").update(start="Nobody"), "no signal of the layout"),
        (
            lambda p: route(p, "A-V2").update(end="E0", tracks=["t0_0", "loop", "t0_2"]),
            "runs past signal V2",
        ),
        (
            lambda p: route(p, "A-V2")["points"].update({"2": "right"}),
            "needs 2 left, but locks it right",
        ),
        (lambda p: route(p, "A-V2")["sections"].reverse(), "not in running order"),
        (lambda p: route(p, "A-V2")["overlaps"].update(long=[]), "has no long overlap"),
        (lambda p: route(p, "A-V2")["overlaps"].update(long=["V2/short"]), "50 m long, but 300 m"),
        (lambda p: route(p, "A-V2")["overlaps"].update(long=["V1/long"]), "lies past V1"),
        (
            lambda p: route(p, "A-V2")["overlaps"].update(long=["none"]),
            "overlap none, which does not exist",
        ),
        (lambda p: p["overlaps"]["V2/long"].update(vacant=[]), "does not check S-1 vacant"),
        (lambda p: p["overlaps"]["V2/long"].update(points={"1": "left"}), "would run through 1"),
        (lambda p: p["sections"]["S-1"].pop(), "do not cover it exactly once"),
        (lambda p: p["routes"].append(p["routes"][0]), "2 routes have this id"),
    ],
)
def test_edits_by_hand(verdict, damage, words):
    plan = designed(passing_loop())
    damage(plan)
    assert words in verdict(passing_loop(), plan)


def test_sections_must_part_at_the_layouts_detectors(verdict):
    line = Sketch(1).east("A", 0, 500)
    assert "no detector at 900 m" in verdict(
        line.done([(0, 500)]), designed(line.done([(0, 500), (0, 900)]))
    )


def test_needless_exclusions_are_listed(verdict):
    data = side_by_side()
    assert "A-K: in the long mode it excludes A1-K1, K1-E1" in verdict(
        data, designed(data, overlaps="distance"), "note"
    )
    assert verdict(data, designed(data, overlaps="optimal"), "note") == ""


def test_a_plan_with_only_the_core_fields_is_judged(verdict):
    plan = designed(two_way())
    core = {key: plan[key] for key in ("format", "sections", "routes", "overlaps", "via_buttons")}
    for row in core["routes"]:
        del row["flank"]["searches"], row["flank"]["open"], row["speed"], row["fouls"]
    core["findings"] = plan["findings"]  # they admit the open flanks
    assert verdict(two_way(), core) == ""
    core["routes"] = [row for row in core["routes"] if row["start"] != "Y"]
    assert "the plan has none, but the layout gives 1" in verdict(two_way(), core)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"format": 1,\n"routes": [}', "plan.json:2: file: is not valid JSON"),
        ('{"format": 2, "routes": []}', "Upgrade routelock"),
        (
            '{"format": 1, "routes": [{"id": "R", "rank": "0"}], "sections": {}, "overlaps": {}}',
            "routes R rank: is",
        ),
        ('{"format": 1, "routes": [], "routes": []}', "is repeated"),
        ("[" * 100_000, "nested too deep"),
        ("{}", "is not a plan"),
    ],
    ids=range(6),
)
def test_files_that_are_no_plan(tmp_path, text, words):
    (tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match=words):
        read_plan(tmp_path / "plan.json")


def test_the_command_exits_with_0_or_1(tmp_path):
    layout, plan = EXAMPLES / "junction.yaml", tmp_path / "plan.json"
    design_layout(layout, tmp_path, rulebook="hev", only_plan=True)
    done = command("check", layout, plan)
    assert (done.returncode, "judged by rulebook hev" in done.stdout) == (0, True)
    done = command("check", layout, plan, "--rulebook", "mav")
    assert (done.returncode, "300 m are required" in done.stdout) == (1, True)


def test_design_never_presents_an_unsafe_plan_as_good(tmp_path, monkeypatch):
    def careless(*arguments):
        plan = sound(*arguments)
        for overlap in plan.overlaps.values():
            overlap.points.clear()
        return plan

    sound = designing.design
    monkeypatch.setattr(designing, "design", careless)
    (tmp_path / "layout.yaml").write_text(yaml.safe_dump(side_by_side()))
    result = design_layout(tmp_path / "layout.yaml", tmp_path / "out")
    assert (result.clean, result.findings[0].severity) == (False, "error")
    assert "check-meeting" in (tmp_path / "out" / "tables" / "findings.csv").read_text()


def with_override(**overlap):
    data = side_by_side()
    data["signals"]["K"]["overlap"] = overlap
    return data


def with_overlap_flank():
    data = side_by_side()
    data["nodes"]["b"]["overlap_flank"] = True
    return data


@pytest.mark.parametrize(
    "asking, method, words",
    [
        (with_override(avoid=["xa"]), "routes", "can enter xa, which the layout bars"),
        (with_override(form="route"), "distance", "must be an overlap route"),
        (with_override(form="distance"), "routes", "must be an overlap distance"),
        (with_overlap_flank(), "distance", "does not lock a right to guard b."),
    ],
)
def test_an_overlap_must_be_what_the_layout_asks_for(verdict, asking, method, words):
    assert words in verdict(asking, designed(side_by_side(), overlaps=method))
    assert not verdict(asking, designed(asking, overlaps=method))


def test_a_point_that_gives_and_passes_needs_its_guard_behind_it(verdict):
    asking = two_way(right={"train": "gives_and_passes"})
    assert "signal Y is not held" in verdict(asking, designed(two_way()))
    assert not verdict(asking, designed(asking))


def test_an_overlap_may_not_lock_a_derailer_on_in_its_own_way(verdict):
    data = Sketch(1).east("A", 0, 1000).east("K", 0, 2000).done()
    data["derailers"] = {"KS": {"track": "t0_0", "at": 2030, "facing": "forward"}}
    plan = designed(data, overlaps="distance")
    assert any("without locking it off" in finding["message"] for finding in plan["findings"])
    plan["overlaps"]["K/short"]["points"]["KS"] = "on"
    assert "run on to KS, which it locks on" in verdict(data, plan)
