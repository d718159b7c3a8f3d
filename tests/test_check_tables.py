"""The check on tables that are wrong but agree with each other, and on faults in shared code."""

from dataclasses import replace

import pytest

from routelock import design_layout
from routelock.check import variants
from routelock.check.verdict import check
from routelock.design import steps
from routelock.layout import complete
from routelock.layout.model import Layout
from routelock.layout.speeds import Speeds
from routelock.plan.exclusion import MovementIndex, RouteIndex, Standing
from routelock.report import conflicts
from support.files import saved
from support.plan_edits import put
from support.running import EXAMPLES, layout_of, load, plan_of, rules
from support.stations import Sketch, bypass, passing_loop


def said(data, plan, rulebook="mav"):
    return "\n".join(map(str, check(layout_of(data), rules(rulebook), plan)))


def edited(plan, table, chosen, **changes):
    rows = getattr(plan, table)
    place = next(place for place, row in enumerate(rows) if chosen(row))
    return put(plan, (table, place), replace(rows[place], **changes))


def test_a_plan_with_no_routes_lacks_each_of_the_layouts():
    plan = replace(plan_of(passing_loop()), routes=(), relations=(), composites=())
    assert said(passing_loop(), plan).count("the plan has none, but the layout gives 1") == 8


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data["signals"]["A"].update(no_route_to=["V2"]),
        lambda data: data["signals"]["A"].update(train_start=False),
        lambda data: data["signals"]["V2"].update(train_end=False),
        lambda data: data["tracks"]["loop"].update(shunting_only=True),
    ],
)
def test_a_route_is_missing_only_if_the_layout_allows_it(change):
    restricted = passing_loop()
    change(restricted)
    assert said(restricted, plan_of(restricted)) == ""
    assert "train routes A-V2: the plan has none" in said(passing_loop(), plan_of(restricted))
    assert "A-V2" in said(restricted, plan_of(passing_loop()))


def loops_in_a_row(count):
    sketch = Sketch(1, 400 * count + 1400).east("A", 0, 500)
    for number in range(count):
        at = 700 + 400 * number
        ports = (
            sketch.point(f"a{number}", 0, at, True, True),
            sketch.point(f"b{number}", 0, at + 200, False, True),
        )
        sketch.track(f"loop{number}", *ports, 200)
    return sketch.done()


def test_a_cut_list_must_give_the_true_count_which_is_not_found_by_listing():
    data = loops_in_a_row(40)
    plan = plan_of(data, max_variants=3)
    assert [row.variants for row in plan.relations] == [2**40]
    assert said(data, plan) == ""
    assert f"but should be {2**40:,}" in said(
        data, put(plan, ("relations", 0, "variants"), 2**40 - 1)
    )
    assert "no finding says so" in said(data, replace(plan, findings=()))
    unadmitted = replace(plan, relations=(), left_out=frozenset({"relations"}))
    assert f"the plan has 3, but the layout gives {2**40:,}" in said(data, unadmitted)


def test_a_count_that_is_given_up_is_an_error(monkeypatch):
    monkeypatch.setattr(variants, "MOST_STEPS", 5)
    data = loops_in_a_row(4)
    assert "too many loops to be counted" in said(data, plan_of(data))


def test_one_path_cannot_stand_in_for_another():
    plan = plan_of(bypass())
    default, detour = (route for route in plan.routes if route.start == "K")
    twice = replace(default, id=detour.id, rank=1)
    plan = replace(plan, routes=tuple(twice if route is detour else route for route in plan.routes))
    assert "takes the same path as" in said(bypass(), plan)


@pytest.mark.parametrize("ranking", ["stepwise", "global"])
def test_default_and_detour_swapped_in_every_table_at_once(ranking):
    pinned = bypass() | {"pins": [{"parting": "1", "meeting": "2", "leg": "left"}]}
    plan = plan_of(pinned, ranking=ranking)
    assert "by" in next(r for r in plan.routes if r.start == "K" and not r.rank).tracks
    assert said(pinned, plan) == ""
    assert "'lowest speed'" in said(bypass(), plan)


def test_a_trough_cannot_be_dropped_with_its_exclusion():
    plan = replace(plan_of(bypass()), troughs=(), exclusions=())
    assert "no trough decides between K-E0" in said(bypass(), plan)


def test_alternatives_must_be_told_apart_by_their_buttons():
    data = loops_in_a_row(2)
    plan = plan_of(data)
    kept, gone = plan.via_buttons
    routes = [replace(r, via=tuple(name for name in r.via if name != gone)) for r in plan.routes]
    plan = replace(plan, routes=tuple(routes), via_buttons={kept: plan.via_buttons[kept]})
    assert "passes no via button" in said(data, plan)
    assert "the same via buttons as" in said(data, plan)


@pytest.mark.parametrize(
    ("table", "chosen", "changes", "words"),
    [
        ("routes", {"id": "Ar/A-Ar/V2"}, {"speed_kmh": 120}, "120 km/h, but should be 40 km/h"),
        # 150 m to the point, and 310 m along the loop.
        ("routes", {"id": "Ar/A-Ar/V2"}, {"length_mm": 900_000}, "900 m, but should be 460 m"),
        ("aspects", {"routes": ("Ar/A-Ar/V2",)}, {"shows": "max"}, "max, but should be 40"),
        ("aspects", {"next_shows": "stop"}, {"announces": "max"}, "max, but should be stop"),
        ("composites", {}, {"parts": ("Ar/A-Ar/V1", "Mk/A-Mk/V1")}, "'parts' lacks"),
        ("releases", {}, {"seconds": 0}, "'seconds' is 0"),
        ("releases", {}, {"seconds": 600}, "'seconds' is 600"),
        ("approaches", {}, {"occupied_delay": 0}, "is 0, but should be 120"),
        ("approaches", {}, {"sighted_delay": 600}, "is 600, but should be 16"),
        # 10 s, and 6 m of danger zone, 24 m of vehicle and 3 m of braking at 1.6 m/s.
        ("crossings", {"id": "AS22"}, {"warning_time": 0}, "is 0, but should be 30.625"),
        ("crossings", {"id": "AS22"}, {"warning_time": 600}, "is 600, but should be 30.625"),
        ("crossings", {"id": "AS22"}, {"barriers": False}, "'barriers' is no"),
        ("strike_ins", {"mode": "flexible"}, {"approach": ()}, "'approach' lacks"),
        ("strike_ins", {}, {"signal_delay": 600}, "'signal_delay' is 600"),
        ("rule_checks", {}, {"verdict": "waived"}, "no such waiver"),
        ("rule_checks", {}, {"verdict": "not met"}, "no warning says so"),
    ],
)
def test_an_edit_is_told_with_the_right_value(hev_line, table, chosen, changes, words):
    data, plan = hev_line
    plan = edited(
        plan, table, lambda row: all(getattr(row, k) == chosen[k] for k in chosen), **changes
    )
    assert words in said(data, plan, "hev")


@pytest.fixture(scope="module")
def hev_line():
    data = load(EXAMPLES / "hev-line.yaml")
    return data, plan_of(data)


def failures(tmp_path, data, **options):
    result = design_layout(saved(tmp_path, data), tmp_path / "out", **options)
    return "\n".join(str(f) for f in result.findings if f.severity == "error")


def test_a_gradient_zone_that_the_design_overlooks(tmp_path, monkeypatch):
    data = passing_loop() | {
        "gradients": {"g": {"track": "t0_1", "from": 200, "to": 600, "gradient": -20}}
    }
    assert failures(tmp_path, data, only_plan=True) == ""
    monkeypatch.setattr(Layout, "gradients_along", lambda _, stretch: [(stretch.length_mm, 0)])
    assert "50 m long, but 300 m are required" in failures(tmp_path, data, only_plan=True)


def test_an_assumed_clearance_ten_times_too_short(tmp_path, monkeypatch):
    def careless(layout, defaults):
        shorter = replace(defaults, clearance_mm=defaults.clearance_mm // 10)
        return complete.with_defaults(layout, shorter)

    data = passing_loop()
    data["signals"]["V1"]["at"] += 20
    for node in data["nodes"].values():
        node.pop("clearance", None)
    assert failures(tmp_path, data, only_plan=True) == ""
    monkeypatch.setattr(steps, "with_defaults", careless)
    assert "from the mark, but is not barred" in failures(tmp_path, data, only_plan=True)


def test_a_speed_zone_that_the_design_overlooks(tmp_path, monkeypatch):
    data = passing_loop() | {"speed_zones": {"z": {"track": "t0_1", "speed": 60}}}
    assert failures(tmp_path, data, only_plan=True) == ""
    monkeypatch.setattr(Speeds, "_speed_limits", lambda _: {})
    assert "but should be 60 km/h" in failures(tmp_path, data, only_plan=True)


def test_an_index_that_ignores_overlaps(tmp_path, monkeypatch):
    def careless(movements, route):
        free = movements.index.everyone & ~movements.index.direct[route]
        return Standing(free, free)

    monkeypatch.setattr(MovementIndex, "standing", careless)
    assert "[check-conflict] route" in failures(tmp_path, passing_loop(), only_plan=True)


def test_an_index_that_ignores_shared_sections(tmp_path, monkeypatch):
    def careless(index, routes):
        sound(index, [replace(route, sections=()) for route in routes])

    sound = RouteIndex.__init__
    monkeypatch.setattr(RouteIndex, "__init__", careless)
    assert "[check-conflict] route" in failures(tmp_path, passing_loop(), only_plan=True)


@pytest.mark.parametrize(
    ("name", "careless", "words"),
    [
        ("symbol", lambda *_: "", "table conflict-matrix"),
        (
            "rivals",
            lambda self, route: self.index.direct[route] & ~(1 << route),
            "lacks the conflict",
        ),
        ("causes", lambda *_: [("section", "S-1")], "should read"),
    ],
)
def test_a_fault_in_the_conflict_report(tmp_path, monkeypatch, name, careless, words):
    monkeypatch.setattr(conflicts.Conflicts, name, careless)
    assert words in failures(tmp_path, passing_loop())
    assert "check-conflict" in (tmp_path / "out" / "tables" / "findings.csv").read_text("utf-8")
    assert "UNSAFE" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_a_fault_in_the_list_by_cause(tmp_path, monkeypatch):
    def careless(*given):
        table = sound(*given)
        return replace(table, rows=table.rows[1:])

    sound = conflicts._by_cause
    monkeypatch.setattr(conflicts, "MOST_PAIRS_IN_LIST", 0)
    assert failures(tmp_path, passing_loop()) == ""
    monkeypatch.setattr(conflicts, "_by_cause", careless)
    assert "is missing" in failures(tmp_path, passing_loop())


def ring(**signals):
    return {
        "format": 1,
        "nodes": {"J": {"type": "joint"}},
        "tracks": {"t": {"from": "J.a", "to": "J.b", "length": 900}},
        "signals": {
            name: {"type": "shunting", "track": "t", "facing": "forward", **fields}
            for name, fields in signals.items()
        },
    }


def test_on_a_ring_of_signals_that_may_be_passed_each_reaches_every_one():
    data = ring(S1={"at": 100, "shunt_pass": True}, S2={"at": 500, "shunt_pass": True})
    plan = plan_of(data)
    ends = {(route.start, route.end) for route in plan.routes}
    assert ends == {("S1", "S2"), ("S1", "S1"), ("S2", "S1"), ("S2", "S2")}
    assert said(data, plan) == ""


def test_a_route_between_two_signals_at_one_joint_has_no_destination_release():
    data = {
        "format": 1,
        "nodes": {"W": {"type": "line"}, "J": {"type": "joint"}, "E": {"type": "line"}},
        "tracks": {
            "w": {"from": "W", "to": "J.a", "length": 900},
            "e": {"from": "J.b", "to": "E", "length": 900},
        },
        "signals": {
            "A": {"type": "main", "track": "w", "at": 900, "facing": "forward"},
            "B": {"type": "main", "track": "e", "at": 0, "facing": "forward"},
        },
    }
    plan = plan_of(data)
    assert "A-B" in [route.id for route in plan.routes] and not plan.releases
    assert said(data, plan) == ""
