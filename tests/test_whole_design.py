"""The tables are the whole design: the equations read them and the layout's connections alone."""

import copy
from dataclasses import replace

import pytest

from routelock.api.designing import Options
from routelock.api.proving import prove
from routelock.api.subjects import load_subject
from routelock.check.verdict import check
from routelock.interlocking.equations.compile import Logic
from support.bench import Bench, example, subject
from support.files import saved
from support.ordinary import ordinary_station
from support.running import as_json, layout_of, plan_of, rules


def wiring(site):
    """Every latch's equation and every timer, by name, so that two circuits can be compared."""
    c = Logic(site).circuit
    named = {**c.sensors, **c.commands, **c.state}
    terms = {0: 0} | {wire.literal >> 1: hash(name) for name, wire in named.items()}

    def term(literal):
        for node in c.cone([literal], terms):
            terms[node] = hash(frozenset((terms[x >> 1], x & 1) for x in c.gates[node]))
        return terms[literal >> 1], literal & 1

    latches = {name: term(c.next[wire.literal >> 1]) for name, wire in c.state.items()}
    return latches, {n: (t.seconds, term(t.running.literal)) for n, t in c.timers.items()}


def with_every_provision():
    data = example(
        "passing-loop",
        nodes={"1": {"normal": "right", "throw_time": 9}, "East": {"consent": True}},
        signals={"K1": {"start_check": True, "call_on_group": "K"}, "K2": {"call_on_group": "K"}},
        tracks={"I": {"tunnel": True}},
    )
    road = {"track": "west", "at": 1200, "barriers": True, "width": 6, "angle": 90, "gauge": 4}
    return data | {"level_crossings": {"X": road | {"mode": "rigid", "backward_mode": "rigid"}}}


def only_connections(data):
    """The same tracks and objects, with every other figure and setting changed or gone."""
    bare = copy.deepcopy(data) | {"speed": 15}
    for name, node in bare["nodes"].items():
        kept = {key: node[key] for key in ("type", "straight", "slip") if key in node}
        legs = node["type"] not in ("line", "buffer", "joint")
        bare["nodes"][name] = kept | ({"clearance": 3} if legs else {})
    for track in bare["tracks"].values():
        track.pop("tunnel", None)
    for signal in bare["signals"].values():
        signal.pop("start_check", None)
        signal.pop("call_on_group", None)
    for name, road in bare.get("level_crossings", {}).items():
        bare["level_crossings"][name] = {k: road[k] for k in ("track", "at", "also") if k in road}
    return bare


def with_other_times(rulebook):
    def doubled(part):
        times = {key: 2 * value for key, value in vars(part).items() if type(value) in (int, float)}
        return part.model_copy(update=times)

    parts = ("operation", "withdrawal", "level_crossings", "run_on", "sighting")
    changes = {name: doubled(getattr(rulebook, name)) for name in parts}
    changes["destination_release"] = tuple(map(doubled, rulebook.destination_release))
    return rulebook.model_copy(update=changes)


@pytest.mark.parametrize(
    "data",
    [with_every_provision(), example("junction"), example("hev-line"), ordinary_station(3)],
    ids=["provisions", "junction", "hev-line", "ordinary"],
)
def test_the_equations_do_not_change_with_anything_but_the_tables_and_the_connections(data):
    rulebook = rules(data.get("rulebook", "mav"))
    plan = plan_of(data, rulebook, overlaps="optimal")
    sound = subject(data, rulebook, plan).site
    other = subject(only_connections(data), with_other_times(rulebook), plan).site
    assert wiring(sound) == wiring(other)


def test_each_setting_is_wired():
    data = with_every_provision()
    plan = plan_of(data)
    whole = wiring(subject(data, plan=plan).site)
    # These stand in for a row of another table, or time a kind of route that it has none of.
    spare = {"train destination", "shunting destination", "shunting withdrawal", "least warning"}
    spare |= {"train withdrawal"}
    for row in (row for row in plan.settings if row.name not in spare):
        less = replace(plan, settings=tuple(each for each in plan.settings if each != row))
        assert wiring(subject(data, plan=less).site) != whole, row


def test_the_check_misses_no_setting():
    data = with_every_provision()
    plan, layout = plan_of(data), layout_of(data)
    assert ("point timeout", "1", 12) in {(r.name, r.object, r.seconds) for r in plan.settings}
    for row in plan.settings:
        others = tuple(each for each in plan.settings if each != row)
        for rows in (others, (*others, replace(row, seconds=0, value="x"))):
            found = check(layout, rules(), replace(plan, settings=rows))
            assert "check-settings" in {finding.rule for finding in found}, row


def test_a_crossing_that_no_table_holds_does_not_work_and_is_refuted():
    data = with_every_provision()
    plan = replace(plan_of(data), crossings=(), strike_ins=())
    bench = Bench(site=subject(data, plan=plan).site)
    bench.set("A-V1")
    bench.wait(60)
    assert bench.shows("A") != "stop" and bench.station.field.barriers["X"] == "up"
    verdict = prove(subject(data, plan=plan)).verdict
    assert verdict.result == "refuted" and "level crossing" in verdict.hazard


def test_a_route_that_a_crossings_row_leaves_out_does_not_shut_it():
    data = with_every_provision()
    plan = plan_of(data)
    (row,) = plan.crossings
    assert set(row.routes) == {"A-V1", "A-V2", "K1-West", "K2-West"}
    plan = replace(plan, crossings=(replace(row, routes=("A-V1", "A-V2", "K1-West")),))
    proof = prove(subject(data, plan=plan))
    assert proof.verdict.result == "refuted"
    assert any("K2-West runs over it" in finding.message for finding in proof.exceptions)


def test_a_line_with_no_block_row_has_no_direction():
    data = example("passing-loop")
    assert len(subject(data).site.lines) == 2
    assert subject(data, plan=replace(plan_of(data), blocks=())).site.lines == []


def test_a_plan_made_by_hand_is_given_the_tables_that_it_leaves_out_and_told_so(tmp_path):
    data = with_every_provision()
    full = as_json(plan_of(data))
    given = {key: full[key] for key in ("format", "sections", "routes", "overlaps")}
    files = saved(tmp_path, data), saved(tmp_path, given, "plan.json")
    proof = prove(load_subject(*files, None, Options()))
    assert proof.verdict.result == "proved"
    (note,) = (f.message for f in proof.findings if (f.rule, f.object) == ("assumed", "plan"))
    assert all(words in note for words in ("settings", "line block", "level crossing"))
