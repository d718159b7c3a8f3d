"""Each check is met by the HÉV example, and broken by one edit of it."""

import copy
import json

import pytest

from routelock.base.findings import InputError
from support.running import EXAMPLES, layout_of, load, plan_of, rules
from support.stations import Sketch, any_layout, siding

LINE = load(EXAMPLES / "hev-line.yaml")
HEV = rules("hev")


def edited(*edits, data=LINE):
    """Each edit is a collection, a name and its new fields. None removes."""
    data = copy.deepcopy(data)
    for collection, name, fields in edits:
        things = data.setdefault(collection, {})
        if fields is None:
            del things[name]
        else:
            merged = things.get(name, {}) | fields
            things[name] = {key: value for key, value in merged.items() if value is not None}
    return data


def failing(data, rule):
    rows = plan_of(data, HEV).rule_checks
    return [
        (row.object, row.required, row.actual, row.verdict)
        for row in rows
        if row.requirement == rule and row.verdict != "met"
    ]


def signal(name, **fields):
    return "signals", name, fields


def detector(name, **fields):
    return "detectors", name, fields


def crossing(name, **fields):
    return "level_crossings", name, fields


def renamed(collection, old, new):
    return [(collection, old, None), (collection, new, LINE[collection][old])]


SHUNT = {"type": "shunting", "track": "City-Ar", "facing": "forward"}
BREACHES = [
    (
        "4.2.11-K",
        [("derailers", "KS2", {"track": "Ar/II", "at": 200})],
        "derailer KS2",
        "in no train route",
        "in a train route",
    ),
    (
        "4.3.63-K",
        [("nodes", "Ar/2", {"throw_time": 180})],
        "point Ar/2",
        "at least 1250 m",
        "1000 m",
    ),
    ("4.4.38-K", [signal("Ar/A", at=24)], "signal Ar/A", "at least 25 m", "24 m"),
    (
        "4.4.40-K",
        [detector("x", track="Ar-Mk", at=1269)],
        "section T-Ar-Mk:3",
        "at least 20 m",
        "19 m",
    ),
    (
        "4.4.41-K",
        [("detectors", "Ar/dA", None), ("detectors", "Ar/d2", None)],
        "signal Ar/A",
        "a detector",
        "section S-Ar/2",
    ),
    ("4.4.45-K", [detector("Ar/oK1", at=39)], "point Ar/2", "at least 4.2 m", "4 m"),
    ("4.4.47-K", [detector("Ar/dA", at=848)], "signal Ar/A", "-1 to 50 m", "-2 m"),
    ("4.4.47-K", [detector("Ar/dA", at=901)], "signal Ar/A", "-1 to 50 m", "51 m"),
    (
        "4.4.47-K",  # a virtual signal is placed like a visible one (4.5.92-K)
        [signal("26a", type="virtual"), detector("d26a", at=1248)],
        "signal 26a",
        "-1 to 50 m",
        "-2 m",
    ),
    ("4.4.48-K", [("detectors", "Ar/oK1", None)], "signal Ar/K1", "a detector", "section S-Ar/2"),
    (
        "4.4.49-K",
        [detector("SR2/in", type="insulated_joint")],
        "detector SR2/in",
        "axle_counter",
        "insulated_joint",
    ),
    (
        "4.4.50-K",
        [detector("x", track="Ar-Mk", at=807)],
        "level crossing AS22",
        "at least 4.2 m",
        "3.5 m",
    ),
    (
        "4.4.51-K",
        [signal("Rp/K1", at=39), detector("Rp/dK1", at=39)],
        "signal Rp/K1",
        "at least 4.2 m",
        "4 m",
    ),
    ("4.4.52-K", [("detectors", "Ar/d2", None)], "signal Ar/A", "its own", "none"),
    (
        "4.5.1-K",
        renamed("signals", "Ar/K1", "Ar/Exit"),
        "signal Ar/Exit",
        "like K1, V2, K1/1, KCS",
        "'Ar/Exit'",
    ),
    ("4.5.1-K", renamed("signals", "Ar/K1", "Ar/V3"), "signal Ar/V3", "K", "V"),
    ("4.5.1-K", renamed("signals", "26aEj", "25aEj"), "signal 25aEj", "like 26aEj", "'25aEj'"),
    ("4.5.1-K", [signal("26a", at=1199)], "signal 26a", "24", "26"),
    ("4.5.2-K", [signal("Ar/A", side="left")], "signal Ar/A", "right", "left"),
    ("4.5.60-K", [signal("Ar/A", sight=266)], "signal Ar/A", "at least 266.667 m", "266 m"),
    ("4.5.60-K", [signal("Rp/K1", sight=199)], "signal Rp/K1", "at least 200 m", "199 m"),
    ("4.5.61-K", [signal("26aEj", sight=99)], "signal 26aEj", "at least 100 m", "99 m"),
    ("4.5.62-K", [signal("2E", **SHUNT, at=950, sight=49)], "signal 2E", "at least 50 m", "49 m"),
    ("4.5.63-K", [signal("Ar/V1", stopping_place=4)], "signal Ar/V1", "at least 5 m", "4 m"),
    ("4.5.63-K", [signal("Ar/V1", stopping_place=301)], "signal Ar/V1", "at least 301 m", "300 m"),
    (
        "4.5.64-K",
        [("signals", "Ar/A", None), ("signals", "Ar/AEj", None)],
        "line end City",
        "a main signal",
        "none before the tip of Ar/2",
    ),
    (
        "4.5.66-K",
        [("signals", "Mk/B", None), ("signals", "Mk/BEj", None)],
        "point Mk/1",
        "an entry signal",
        "none",
    ),
    ("4.5.67-K", [signal("Ar/A", at=901)], "signal Ar/A", "at least 100 m", "99 m"),
    ("4.5.67-K", [crossing("Mk/SR2", at=2456)], "signal Mk/A", "at least 5 m", "4.5 m"),
    (
        "4.5.67-K",
        [("platforms", "x", {"track": "City-Ar", "from": 899, "to": 950})],
        "signal Ar/A",
        "at least 50 m",
        "49 m",
    ),
    (
        "4.5.68-K",
        [
            signal(
                "Ar/A/2", type="main", role="inner_entry", track="City-Ar", at=980, facing="forward"
            )
        ],
        "signal Ar/A/2",
        "at least 20.834 m",
        "20 m",
    ),
    ("4.5.69-K", [("signals", "Ar/K2", None)], "track Ar/II", "an exit signal", "none"),
    ("4.5.70-K", [signal("Ar/K1", at=39)], "signal Ar/K1", "at least 5 m", "4 m"),
    ("4.5.72-K", [signal("29a", at=808)], "signal 29a", "at least 5 m", "4.5 m"),
    (
        "4.5.77-K",
        [("signals", "Rp/Z1", None)],
        "buffer stop Rp/end1",
        "a buffer-stop signal",
        "none",
    ),
    ("4.5.87-K", [signal("2E", **SHUNT, at=980)], "signal 2E", "at least 20.834 m", "20 m"),
    ("4.5.89-K", [signal("29a", type="virtual")], "signal 29a", "none", "level crossing AS22"),
    (
        "4.6.48-K",
        [signal("1a", type="block", track="City-Ar", at=49, facing="backward")],
        "signal 1a",
        "at least 50 m",
        "49 m",
    ),
    (
        "4.7.4-K",
        [crossing("Mk/SR2", barriers=True)],
        "level crossing Mk/SR2",
        "lights only",
        "barriers",
    ),
    (
        "4.7.13-K",
        [crossing("AS5", track="City-Ar", at=500)],
        "level crossing AS5",
        "a main signal",
        "none",
    ),
    (
        "4.7.50-K",
        [detector("SR2/in", at=1852)],
        "level crossing Mk/SR2",
        "at least 667 m",
        "666.5 m",
    ),
]


def test_the_example_meets_every_rule():
    rows = plan_of(LINE).rule_checks
    assert len(rows) > 200 and {row.verdict for row in rows} == {"met"}


@pytest.mark.parametrize("case", BREACHES, ids=lambda case: case[0])
def test_a_breach_is_found(case):
    rule, edits, *expected = case
    assert [row for row in failing(edited(*edits), rule) if row[3] == "not met"] == [
        (*expected, "not met")
    ]


@pytest.mark.parametrize(
    "rule, edit, key",
    [
        ("4.5.60-K", signal("Ar/A", sight=None), "sight"),
        ("4.5.2-K", signal("Ar/A", side=None), "side"),
        ("4.5.67-K", signal("Ar/A", role=None), "role"),
        ("4.5.70-K", ("nodes", "Rp/2", {"clearance": None}), "clearance"),
        ("4.3.63-K", ("nodes", "Rp/2", {"throw_time": None}), "throw_time"),
        ("4.5.1-K", ("nodes", "City", {"chainage": None}), "chainage"),
        ("4.5.63-K", ("platforms", "Ar/P1", {"to": 308}), "stopping_place"),
        ("4.7.50-K", crossing("AS22", gauge=None), "gauge"),
        ("4.7.50-K", crossing("AS22", strike_in=["SR2/in"]), "strike_in"),
    ],
)
def test_a_rule_without_its_input_says_so_and_does_not_pass(rule, edit, key):
    data = edited(edit)
    assert {row[2:] for row in failing(data, rule)} == {(f"give {key}", "no input")}
    assert {f.severity for f in plan_of(data).findings if f.rule == rule} == {"warning"}


def test_assumed_detectors_meet_no_rule():
    data = edited(crossing("AS22", strike_in=None), crossing("Mk/SR2", strike_in=None))
    rows = plan_of(data | {"detectors": {}}).rule_checks
    on_detection = [row for row in rows if row.requirement in ("4.4.37-K", "4.4.40-K", "4.4.47-K")]
    assert [row.verdict for row in on_detection] == ["no input"] * 3


def test_a_repeater_carries_the_sight_on():
    repeater = {"type": "repeater", "track": "City-Ar", "facing": "forward", "sight": 120}
    for at, fails in ((700, False), (690, True)):
        data = edited(signal("Ar/A", sight=150), signal("Ar/AIj", **repeater, at=at))
        assert bool(failing(data, "4.5.60-K")) == fails


def test_back_to_back_signals_have_their_detector_within_a_metre():
    data = edited(signal("29a", at=1250), detector("d26a", at=1252), ("detectors", "d29a", None))
    assert ("signal 26a", "-1 to 1 m", "2 m", "not met") in failing(data, "4.4.47-K")


def test_points_count_even_at_the_origins_end():
    text = json.dumps(LINE).replace("Ar/2", "Ar/3")
    assert failing(json.loads(text), "4.5.1-K") == [("point Ar/3", "even", "odd", "not met")]


def test_a_siding_needs_a_trap_and_a_derailer_guards_only_against_shunting():
    data = edited(("tracks", "s", {"shunting_only": True}), data=siding())
    assert failing(data, "4.2.11-K") == [
        ("point 1", "a trap point or a derailer", "none", "not met")
    ]
    guarded = edited(("derailers", "KS1", {"track": "s", "at": 50}), data=data)
    assert failing(guarded, "4.2.11-K") == failing(guarded, "4.6.55-V2") == []
    for_trains = edited(("tracks", "s", {"shunting_only": False}), data=guarded)
    assert [row[2] for row in failing(for_trains, "4.6.55-V2")] == ["for trains"]


def test_the_diamond_of_a_scissors_has_its_own_section():
    data = Sketch(2).scissors("1234X", 0, 1000).done([(0, 500)])
    assert failing(data, "4.4.44-K") == []
    del data["detectors"]["dx1"]  # points 1 and 4 share a section already
    assert failing(data, "4.4.44-K") == [("crossing X", "its own", "shared with 1, 4", "not met")]


@pytest.mark.parametrize(
    "tunnel, backward, rule, met",
    [
        (False, True, "4.5.74-K-F", True),
        (False, False, "4.5.74-K-F", False),
        (True, True, "4.5.75-K-A", False),
        (True, False, "4.5.75-K-A", True),
    ],
)
def test_a_double_line_is_worked_both_ways(tunnel, backward, rule, met):
    sketch = Sketch(2, length=6000).crossover("2", "4", 0, 1, 500).crossover("1", "3", 0, 1, 5000)
    for line in (0, 1):
        sketch.west(f"B{line}", line, 800, role="entry").east(f"A{line}", line, 4800, role="entry")
        sketch.east(f"up{line}", line, 2500, "block")
        if backward:
            sketch.west(f"down{line}", line, 2600, "block")
    data = sketch.done(areas={"a": {}, "b": {}})
    for name, area in zip("2413", "aabb", strict=True):
        data["nodes"][name]["area"] = area
    for track in data["tracks"].values():
        track["tunnel"] = tunnel
    verdicts = [r.verdict for r in plan_of(data, HEV).rule_checks if r.requirement == rule]
    assert verdicts == ["met" if met else "not met"] * 2


@pytest.mark.parametrize("thing", ["Ar/A", "signal Ar/A", None])
def test_a_waiver_turns_a_breach_into_a_note_with_its_reason(thing):
    data = edited(signal("Ar/A", sight=150))
    data["waivers"] = [{"rule": "4.5.60-K", "object": thing, "reason": "A bridge hides it."}]
    data["waivers"] = [{k: v for k, v in waiver.items() if v} for waiver in data["waivers"]]
    plan = plan_of(data)
    (row,) = [row for row in plan.rule_checks if row.verdict != "met"]
    assert (row.verdict, row.actual, row.reason) == ("waived", "150 m", "A bridge hides it.")
    assert {finding.severity for finding in plan.findings} == {"note"}


def test_a_waiver_covers_nothing_else_and_a_stale_one_is_a_warning():
    data = edited(signal("Ar/A", sight=150))
    data["waivers"] = [{"rule": "4.5.60-K", "object": "Ar/B", "reason": "A bridge hides it."}]
    warned = [(f.rule, f.object) for f in plan_of(data).findings if f.severity == "warning"]
    assert warned == [("4.5.60-K", "signal Ar/A"), ("waiver", "waiver 4.5.60-K Ar/B")]


def test_a_waiver_needs_a_reason():
    with pytest.raises(InputError, match="Say why"):
        layout_of(LINE | {"waivers": [{"rule": "4.5.60-K", "reason": " "}]})


@pytest.mark.parametrize("seed", range(60))
def test_every_verdict_but_met_is_a_finding(seed):
    plan = plan_of(any_layout(seed), HEV, max_variants=5)
    expected = {(row.requirement, row.object) for row in plan.rule_checks if row.verdict != "met"}
    assert expected == {(f.rule, f.object) for f in plan.findings if f.rule.startswith("4.")}
