"""Overlap lengths, the two plain forms, and the designer's overrides."""

import pytest

from routelock.plan.exclusion import causes
from support.oracle import simultaneous
from support.running import as_json, designed, findings, plan_of, route, rules
from support.stations import Sketch, passing_loop, synthetic


def lengths(plan, name):
    found = route(plan, name)["overlaps"]
    return [
        next((plan["overlaps"][o]["length"] for o in found[mode]), 0) for mode in ("short", "long")
    ]


def approach(gradient, start=1500, end=2000, kind="main", back=None, **signal):
    sketch = Sketch(1).east("A", 0, 100, kind).east("K", 0, 2000, kind, **signal)
    if back:
        sketch.west("V", 0, 2000 - back)
    return sketch.done(
        gradients={"g": {"track": "t0_0", "from": start, "to": end, "gradient": gradient}}
    )


@pytest.mark.parametrize(
    ("gradient", "start", "end", "short"),
    [
        (0, 0, 4000, 50),
        (-10, 1500, 2000, 50),
        (-10.1, 1500, 1510, 300),
        (25, 0, 4000, 50),
        (-25, 0, 1000, 50),
        (-25, 2000, 2500, 50),
    ],
)
def test_mav_train_overlaps(gradient, start, end, short):
    assert lengths(designed(approach(gradient, start, end)), "A-K") == [short, 300]


@pytest.mark.parametrize(
    ("gradient", "usable", "demanded", "length"),
    [
        (-2.5, 300, False, 0),
        (0, 299, False, 50),
        (0, 300, True, 50),
        (-2.6, 500, False, 50),
        (-2.6, 499, False, 100),
    ],
)
def test_mav_shunting_overlaps(gradient, usable, demanded, length):
    data = approach(gradient, kind="shunting", back=usable, overlap={"shunt_demanded": demanded})
    assert lengths(designed(data), "A-K shunt") == [length, length]


@pytest.mark.parametrize(
    ("gradient", "length"),
    [
        (5, 50),
        (-10, 50),
        (-11, 53),
        (-15, 53),
        (-20, 56),
        (-25, 60),
        (-30, 64),
        (-35, 69),
        (-40, 75),
    ],
)
def test_hev_protective_sections(gradient, length):
    """4.6.54-K"""
    assert lengths(designed(approach(gradient), rules("hev")), "A-K") == [length, length]


def test_a_fall_that_the_rulebook_does_not_cover_is_an_error():
    (finding,) = findings(as_json(plan_of(approach(-41), rules("hev"))), "overlap-not-covered")
    assert (finding["severity"], finding["object"]) == ("error", "signal K")


def test_the_steepest_of_all_approaches_counts():
    data = passing_loop()
    data["signals"] = {
        "A": data["signals"]["A"],
        "X": {"type": "main", "track": "t0_2", "at": 200, "facing": "forward"},
    }
    data["tracks"]["loop"]["gradient"] = -12
    assert lengths(designed(data), "A-X") == [300, 300]


def fork(**overlap):
    """Past K: a facing point after 100 m, whose crossover trails into line 1."""
    sketch = (
        Sketch(2)
        .crossover("a", "b", 0, 1, 1100)
        .east("A", 0, 500)
        .east("K", 0, 1000, overlap=overlap)
    )
    return sketch.east("A1", 1, 500).done(
        [(0, 500), (0, 1000), (0, 1080), (0, 1150), (1, 500), (1, 1100), (1, 1200)]
    )


def offered(plan, mode="long"):
    found = [plan["overlaps"][name] for name in route(plan, "A-K")["overlaps"][mode]]
    return {o["id"]: (o["points"], o["sections"]) for o in found}


def test_overlap_routes_lock_every_point_on_one_path():
    plan = designed(fork())
    assert offered(plan, "short") == {"K/short": ({}, ["T-t0_0:3"])}
    assert offered(plan) == {
        "K/long/aR": ({"a": "right"}, ["T-t0_0:3", "S-a", "T-t0_1"]),
        "K/long/aL": ({"a": "left", "b": "left"}, ["T-t0_0:3", "S-a", "S-b", "T-t1_1"]),
    }
    assert frozenset({"A-K", "A1-E1"}) in simultaneous(plan, "long")


def test_an_overlap_distance_claims_all_within_reach_and_locks_nothing():
    plan = designed(fork(), overlaps="distance")
    assert offered(plan) == {"K/long": ({}, ["T-t0_0:3", "S-a", "T-t0_1", "S-b", "T-t1_1"])}
    assert frozenset({"A-K", "A1-E1"}) not in simultaneous(plan, "long")
    assert frozenset({"A-K", "K-E1"}) in simultaneous(plan, "long")


@pytest.mark.parametrize(("length", "claims"), [(280, False), (281, True)])
def test_an_overlap_past_a_clearance_mark_claims_the_section_of_the_point(length, claims):
    sketch = (
        Sketch(2)
        .crossover("a", "b", 1, 0, 1240)
        .east("A", 0, 500)
        .east("K", 0, 1000, overlap={"short": length})
    )
    plan = designed(sketch.done([(0, 500), (0, 1000), (0, 1295)]))
    assert ("S-b" in plan["overlaps"]["K/short"]["sections"]) == claims


def test_hev_overlaps_lock_nothing_and_are_checked_vacant_in_full():
    """4.6.46-K"""
    for method in ("routes", "distance", "staged", "optimal"):
        plan = designed(fork(short=300), rules("hev"), overlaps=method)
        (overlap,) = plan["overlaps"].values()
        assert (overlap["points"], len(overlap["vacant"])) == ({}, 5)
        assert bool(findings(plan, "overlap-form")) == (method == "routes")
        # A1-E1 locks the point away, but a vehicle could outlast that lock.
        assert frozenset({"A-K", "A1-E1"}) not in simultaneous(plan, "short")


def test_an_overlap_cut_short_by_a_buffer_is_noted():
    plan = designed(Sketch(1).cut(0, east=1030).east("A", 0, 500).east("K", 0, 1000).done())
    assert plan["overlaps"]["K/short"]["paths"][0]["length"] == 30
    assert len(findings(plan, "overlap-ends-early")) == 2


def test_a_length_below_the_rulebooks_is_a_warning():
    assert not findings(designed(fork(short=60)), "overlap-override")
    assert findings(designed(fork(short=40)), "overlap-override")[0]["severity"] == "warning"


@pytest.mark.parametrize("method", ["routes", "distance", "staged", "optimal"])
def test_an_avoided_direction_is_locked_off_under_every_method(method):
    assert [
        points for points, _ in offered(designed(fork(avoid=["xa"]), overlaps=method)).values()
    ] == [{"a": "right"}]


@pytest.mark.parametrize("method", ["routes", "distance", "staged", "optimal"])
def test_a_point_can_seek_flank_protection_in_an_overlap(method):
    data = fork()
    data["signals"]["K1"] = {"type": "main", "track": "t1_0", "at": 1000, "facing": "forward"}
    data["nodes"]["b"]["overlap_flank"] = True
    assert designed(data, overlaps=method)["overlaps"]["K1/long"]["points"]["a"] == "right"


def test_the_form_of_one_signal_overrules_the_method():
    assert len(offered(designed(fork(form="distance"), overlaps="routes"))) == 1
    assert len(offered(designed(fork(form="route"), overlaps="distance"))) == 2


@pytest.mark.parametrize("method", ["staged", "optimal"])
@pytest.mark.parametrize("most", [1, 2])
@pytest.mark.parametrize("seed", range(6))
def test_the_limit_of_directions_is_kept(seed, most, method):
    plan = designed(synthetic(seed), rules(overlaps__most_directions=most), overlaps=method)
    assert max(len(r["overlaps"]["long"]) for r in plan["routes"]) <= most


def test_plain_overlap_routes_over_the_limit_are_a_warning():
    (finding,) = findings(
        designed(fork(), rules(overlaps__most_directions=1)), "overlap-directions"
    )
    assert (finding["severity"], finding["object"]) == ("warning", "signal K")


@pytest.mark.parametrize("kind", ["main", "shunting"])
@pytest.mark.parametrize("apart, together", [(100, True), (99, False), (0, False)])
def test_opposing_signals_are_approached_together_only_two_overlaps_apart(kind, apart, together):
    sketch = Sketch(1).east("A", 0, 500, kind).east("B", 0, 2000, kind)
    data = sketch.west("C", 0, 2000 + apart, kind).west("D", 0, 3500, kind).done()
    places = {500, 2000, 2000 + apart // 2, 2000 + apart, 3500}
    data["detectors"] = {f"d{at}": {"track": "t0_0", "at": at} for at in places}
    plan = plan_of(data, rules("hev"))
    one, other = (r for r in plan.routes if r.end in ("B", "C"))
    movements = ((route, plan.choices(route, "short")[0]) for route in (one, other))
    assert (not list(causes(*movements))) == together
