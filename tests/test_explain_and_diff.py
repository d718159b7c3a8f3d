import copy
import os
from itertools import combinations

import pytest

import routelock
from routelock.api.asking import diff, explain
from routelock.report.explain import why_these_conflict, why_this_object
from support.files import saved
from support.oracle import simultaneous
from support.running import as_json, command, plan_of
from support.stations import Sketch, any_layout, guard_signal, passing_loop, siding


def asked(folder, data, *names):
    return "\n".join(explain(saved(folder, data), *(*names, None)[:2], None))


def test_why_a_variant_is_the_default(tmp_path):
    sketch = Sketch(2).east("A", 0, 500).crossover("1", "2", 0, 1, 1000, speed=40)
    data = sketch.crossover("3", "4", 0, 1, 2000, speed=80).done()
    text = asked(tmp_path, data, "A-E1")
    assert "the default of 2 variants" in text and "From 1 to 4 it takes the default branch" in text
    assert "80" in text and "40" in text
    (other,) = [route.id for route in plan_of(data).routes if route.rank]
    text = asked(tmp_path, data, other)
    assert "The default is A-E1." in text and "takes the detour branch" in text
    assert "no other simple route" in asked(tmp_path, data, "A-E0")


def test_why_an_object_is_needed(tmp_path):
    data = siding(signals=guard_signal(60))
    assert asked(tmp_path, data, "A-E0", "1") == "1 is locked left: the route runs over it."
    text = asked(tmp_path, data, "A-E0", "G")
    assert "guards 1.right, 40 m past the clearance mark" in text and "No route may end" in text
    assert asked(tmp_path, data, "G-E0", "A").startswith("A is held at stop: it guards 1.left")


@pytest.mark.parametrize("seed", range(15))
def test_every_lock_has_a_reason_and_every_verdict_is_the_oracles(seed):
    plan = plan_of(any_layout(seed), overlaps="staged")
    for route in plan.routes:
        past = [plan.overlaps[n] for names in route.overlaps.values() for n in names]
        flank = route.flank
        needed = [*route.points, *flank.points, *flank.passable, *flank.signals, *flank.sections]
        for name in (*needed, *(n for overlap in past for n in (*overlap.points, *overlap.vacant))):
            lines = list(why_this_object(plan, route, name))
            assert lines and not any("in no search" in line for line in lines), (route.id, name)
        for name, position in {**flank.passable, **flank.points}.items():
            lines = [x for x in why_this_object(plan, route, name) if "it guards" in x]
            assert lines and all(f"is locked {position}" in line for line in lines)
    free = {mode: simultaneous(as_json(plan), mode) for mode in ("short", "long")}
    for one, other in combinations(plan.routes[:25], 2):
        lines = list(why_these_conflict(plan, one, other))
        for mode, pairs in free.items():
            said = any(f"{mode.title()} mode" in line and "together" in line for line in lines)
            assert said == (frozenset((one.id, other.id)) in pairs)


def test_explain_takes_a_plan_and_names_a_mistyped_route(tmp_path):
    routelock.design_layout(saved(tmp_path, passing_loop()), tmp_path, only_plan=True)
    done = command("explain", tmp_path / "plan.json", "A-V1", "A-V2")
    assert "A-V1 needs 2 right to run over it, and A-V2 needs 2 left" in done.stdout
    done = command("explain", tmp_path / "plan.json", "a-v1")
    assert done.returncode == 2 and "Did you mean 'A-V1'?" in done.stderr
    assert command("explain", tmp_path / "plan.json", "A-V1", "nothing").returncode == 2


@pytest.mark.parametrize("seed", range(9))
def test_a_layout_does_not_differ_from_its_own_plan(seed, tmp_path):
    path = saved(tmp_path, any_layout(seed))
    routelock.design_layout(path, tmp_path, only_plan=True)
    assert diff(tmp_path / "plan.json", path, None) == ([], [])


def test_a_new_derailer_changes_the_rows_that_lock_it(tmp_path):
    old = siding(signals=guard_signal(200))
    new = copy.deepcopy(old) | {"derailers": {"KS": {"track": "s", "at": 100}}}
    paths = saved(tmp_path, old, "old.json"), saved(tmp_path, new, "new.json")
    routes = {c.row: c.cells for c in diff(*paths, None)[1] if c.table == "Routes"}
    assert routes["G-E0"] == (("Points", "1 R", "KS off, 1 R"),)
    assert {("Guard points", None, "KS on"), ("Signals held", "G", None)} <= set(routes["A-E0"])
    done = command("diff", *paths)
    assert done.returncode == 1 and "Guard points: none -> KS on" in done.stdout
    assert command("diff", paths[0], paths[0]).returncode == 0


def test_a_removed_signal_removes_its_routes_and_other_rules_are_named(tmp_path):
    old = saved(tmp_path, siding(signals=guard_signal(200)), "old.json")
    settings, changes = diff(old, saved(tmp_path, siding() | {"rulebook": "hev"}), None)
    assert ("Routes", "G-E0", "removed") in {(c.table, c.row, c.kind) for c in changes}
    assert "rulebook" in settings


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/fd")
def test_one_side_may_come_through_a_pipe(tmp_path):
    path, (out, into) = saved(tmp_path, siding()), os.pipe()
    with os.fdopen(into, "wb") as pipe:
        pipe.write(path.read_bytes())
    assert diff(type(path)(f"/dev/fd/{out}"), path, None) == ([], [])
    os.close(out)
