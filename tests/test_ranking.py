"""Default routes and the order of the alternatives."""

from itertools import groupby, product

import pytest

from routelock import InputError
from routelock.check.verdict import check
from routelock.design.network import Network
from routelock.design.routes import listing
from routelock.design.routes.criteria import (
    ExclusionCounter,
    corrected_speeds,
    lowest_speed_kmh,
    running_time_s,
)
from routelock.design.routes.variants import Variants
from routelock.design.station import Station
from routelock.design.steps import completed
from support.literal import Literal
from support.naive import Naive
from support.running import default, designed, findings, layout_of, load, plan_of, rules, shared
from support.seeds import sampled
from support.stations import Sketch, any_layout, passing_loop, random_station, synthetic

BOTH = pytest.mark.parametrize("ranking", ["stepwise", "global"])


def crossovers_of(route):
    return [track for track in route["tracks"] if track.startswith("x")]


def test_the_corrected_profile_of_the_source():
    assert corrected_speeds([120, 40, 120, 80, 120]) == [120, 40, 80, 80, 120]


def two_crossovers(first=40, second=40, apart=200):
    """Two ways from line 0 to line 1: over xa early, or over xc late."""
    sketch = (
        Sketch(2)
        .crossover("a", "b", 0, 1, 1000, first)
        .crossover("c", "d", 0, 1, 1000 + apart, second)
    )
    return sketch.east("A", 0, 500)


def decided(data, rulebook=None, ranking="stepwise"):
    plan = designed(data, rulebook, ranking=ranking)
    (relation,) = [r for r in plan["relations"] if (r["start"], r["end"]) == ("A", "E1")]
    why = relation["criterion"] or next(
        t["criterion"] for t in plan["troughs"] if t["parting"] == "a"
    )
    return crossovers_of(default(plan, "A", "E1")), why


@BOTH
def test_the_higher_lowest_speed_wins(ranking):
    assert decided(two_crossovers(40, 80).done(), None, ranking) == (["xc"], "lowest speed")


@BOTH
def test_with_all_else_equal_the_straight_is_reached_soonest(ranking):
    assert decided(two_crossovers().done(), None, ranking) == (["xa"], "straight soonest")


def with_a_side_route():
    """A third line joins line 1 between the crossovers, and leaves it before the second."""
    sketch = Sketch(3).crossover("a", "b", 0, 1, 1000).crossover("c", "d", 0, 1, 1500)
    return (
        sketch.crossover("e", "f", 2, 1, 1100)
        .crossover("g", "h", 1, 2, 1300)
        .east("A", 0, 500)
        .east("C", 2, 500)
        .done()
    )


@BOTH
def test_the_branch_that_excludes_fewer_variants_wins(ranking):
    assert decided(with_a_side_route(), None, ranking) == (["xc"], "variants excluded")


@BOTH
def test_the_check_counts_the_excluded_variants_by_itself(ranking, monkeypatch):
    sound, data = ExclusionCounter.count, with_a_side_route()
    monkeypatch.setattr(ExclusionCounter, "count", lambda *given: [-n for n in sound(*given)])
    found = check(layout_of(data), rules(), plan_of(data, ranking=ranking))
    assert any("'variants excluded'" in finding.message for finding in found)


@BOTH
@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, (["xa"], "running time")),
        ({"ranking__time_tolerance": 10}, (["xc"], "variants excluded")),
        ({"ranking__order": ["exclusions", "time"]}, (["xc"], "variants excluded")),
    ],
)
def test_the_tolerance_and_the_order_of_criteria_are_settings(ranking, changes, expected):
    data = with_a_side_route()
    data["tracks"]["xc"]["length"] += 50  # 4.5 s at 40 km/h
    assert decided(data, rules(**changes), ranking) == expected


def test_weights_of_excluded_variants():
    data = with_a_side_route()
    data["signals"]["C"]["type"] = "shunting"
    assert decided(data)[0] == ["xc"]
    # Without the shunting moves each branch excludes one more: A-E0, or A-E2.
    assert decided(data, rules(ranking__weights__shunting=0))[1] == "straight soonest"


def test_exclusions_can_be_weighed_by_the_length_shared():
    plan = designed(
        two_crossovers().east("B", 1, 500).done(), rules(ranking__weights__shared_length=True)
    )
    lengths = {
        name: sum(p["to"] - p["from"] for p in pieces) for name, pieces in plan["sections"].items()
    }
    totals = [
        sum(
            lengths[section]
            for route in plan["routes"]
            for section in route["sections"]
            if section in branch
        )
        for branch in (["S-a", "S-b", "S-d"], ["S-a", "S-c", "S-d"])
    ]
    assert (
        plan["troughs"][0]["evidence"] == f"{min(totals):,g} against {max(totals):,g} metres shared"
    )


def test_a_straight_through_route_can_weigh_more():
    sketch = (
        Sketch(3).crossover("a", "b", 0, 1, 1000).crossover("c", "d", 0, 1, 1500).east("A", 0, 500)
    )
    data = sketch.west("X", 1, 1400).west("Y", 1, 1200).done()
    # Both branches exclude A's three variants. Only the early one excludes X-Y and Y-W1, which
    # run straight; Y-W0 runs over point a, so both exclude it.
    evidence = [
        designed(data, rules(ranking__weights__straight=w))["troughs"][0]["evidence"]
        for w in (1, 5)
    ]
    assert evidence == ["4 against 6 variants", "8 against 18 variants"]


@BOTH
def test_where_no_leg_is_straight_or_faster_the_right_hand_branch_wins(ranking):
    data = passing_loop()
    data["signals"] = {name: data["signals"][name] for name in "AB"}
    for node in ("1", "2"):
        del data["nodes"][node]["straight"]
    plan = designed(data, ranking=ranking)
    assert default(plan, "A", "E0")["points"]["2"] == "right"
    assert default(plan, "B", "W0")["points"]["1"] == "right"


def test_the_faster_leg_counts_as_straight():
    data = passing_loop()
    data["signals"] = {"A": data["signals"]["A"]}
    data["nodes"]["2"] = {"type": "point", "left_speed": 40, "right_speed": 40, "clearance": 20}
    data["nodes"]["1"] = {"type": "point", "left_speed": 60, "right_speed": 41, "clearance": 20}
    (trough,) = designed(data, rules(ranking__time_tolerance=100))["troughs"]
    assert (trough["default_tracks"], trough["criterion"]) == (["t0_1"], "straight soonest")


@BOTH
def test_three_slow_points_in_the_middle_beat_two_at_the_ends(ranking):
    data = passing_loop(speed=120)
    data["signals"] = {"A": data["signals"]["A"]}
    slow = [("t0_1", 0), ("t0_1", 770), ("loop", 350), ("loop", 380), ("loop", 410)]
    data["speed_zones"] = {
        f"z{t}{at}": {"track": t, "from": at, "to": at + 30, "speed": 40} for t, at in slow
    }
    plan = designed(data, ranking=ranking)
    assert "loop" in default(plan, "A", "E0")["tracks"]
    if ranking == "stepwise":  # 90 m at 40 and 710 m at 120, against 800 m at 40
        assert plan["troughs"][0]["evidence"] == "29.4 against 72 s"


def test_of_nested_troughs_the_inner_is_decided_first():
    sketch = (
        Sketch(3).crossover("a", "b", 0, 1, 1000).crossover("g", "h", 1, 0, 1600).east("A", 0, 500)
    )
    plan = designed(sketch.crossover("c", "d", 1, 2, 1150).crossover("e", "f", 2, 1, 1350).done())
    assert [(e["trailing"], e["parting"]) for e in plan["exclusions"]] == [("f", "c"), ("h", "a")]
    ranks = {r["rank"]: crossovers_of(r) for r in plan["routes"] if r["end"] == "E0"}
    assert ranks == {0: [], 1: ["xa", "xg"], 2: ["xa", "xc", "xe", "xg"]}


def three_crossovers(**more):
    sketch = Sketch(2).crossover("a", "b", 0, 1, 1000).crossover("c", "d", 1, 0, 1200)
    return sketch.crossover("e", "f", 0, 1, 1400).east("A", 0, 500).done(**more)


def test_three_crossovers_have_five_outcomes_and_not_eight():
    outcomes, refused = [], []
    for legs in product(["left", "right"], repeat=3):
        pins = [
            {"parting": p, "meeting": m, "leg": leg}
            for (p, m), leg in zip(["ad", "cf", "af"], legs, strict=True)
        ]
        try:
            plan = designed(three_crossovers(pins=pins))
        except InputError as error:
            refused.append(str(error))
        else:
            outcomes.append(
                frozenset((r["end"], *crossovers_of(r), r["rank"]) for r in plan["routes"])
            )
    assert len(outcomes) == len(set(outcomes)) == 5
    assert all("pin from a to f: cannot take" in message for message in refused)


@BOTH
def test_a_pin_overrules_the_criteria(ranking):
    data = two_crossovers(80, 40).done(pins=[{"parting": "a", "meeting": "d", "leg": "right"}])
    assert decided(data, None, ranking) == (["xc"], "pinned")


@BOTH
@pytest.mark.parametrize(("parting", "meeting"), [("a", "b"), ("d", "a"), ("zz", "d")])
def test_a_pin_that_names_no_trough_is_refused(ranking, parting, meeting):
    data = two_crossovers().done(pins=[{"parting": parting, "meeting": meeting, "leg": "left"}])
    with pytest.raises(InputError, match=f"pin from {parting} to {meeting}: names no trough"):
        plan_of(data, ranking=ranking)


def test_decisions_across_a_scissors_leave_every_pair_a_default():
    sketch = (
        Sketch(2)
        .crossover("a", "b", 0, 1, 800)
        .scissors("cdefx", 0, 1000)
        .crossover("g", "h", 1, 0, 1300)
    )
    pins = [("a", "d", "left"), ("a", "f", "right"), ("c", "h", "left")]
    data = sketch.east("A", 0, 500).done(
        pins=[{"parting": p, "meeting": m, "leg": leg} for p, m, leg in pins]
    )
    data["tracks"]["t1_3"]["speed"] = 20  # so that from e, too, the way across is the better
    plan = designed(data)
    assert "consistency" in [trough["criterion"] for trough in plan["troughs"]]
    assert crossovers_of(default(plan, "A", "E0")) == ["xa", "xg"]


def plain_layout(seed):
    return synthetic(seed, 3, 4) if seed % 2 else random_station(seed, plain=True)


@pytest.mark.parametrize("seed", sampled(80))
def test_stepwise_equals_the_literal_method(seed):
    data = plain_layout(seed)
    plan = designed(data, rules(composites__most_parts=12))
    literal = Literal(data, plan)
    assert {
        (e["trailing"], e["parting"], e["leg"]) for e in plan["exclusions"]
    } == literal.exclusions
    expected = {
        (r["start"], r["end"], *(run[0] for run in r["runs"])): literal.breaks(literal.steps_of(r))
        for r in Naive(data).routes("train")
    }
    assert {(r["start"], r["end"], *r["tracks"]): r["rank"] for r in plan["routes"]} == expected


@BOTH
@pytest.mark.parametrize("seed", sampled(90))
def test_each_pair_has_one_default(seed, ranking):
    plan = designed(any_layout(seed), ranking=ranking)
    rows = plan["routes"] + plan["composites"]
    defaults = [(r["kind"], r["start"], r["end"]) for r in rows if r["rank"] == 0]
    assert sorted(defaults) == sorted({(r["kind"], r["start"], r["end"]) for r in rows})


@pytest.mark.parametrize("seed", sampled(60))
def test_every_part_of_a_default_is_a_default(seed):
    plan = designed(random_station(seed), rules(composites__most_parts=12))
    by_id = {route["id"]: route for route in plan["routes"]}
    paths = [r["tracks"] for r in plan["routes"] if (r["kind"], r["rank"]) == ("train", 0)]
    for composite in plan["composites"]:
        if (composite["kind"], composite["rank"]) == ("train", 0):
            assert [by_id[part]["rank"] for part in composite["parts"]] == [0] * len(
                composite["parts"]
            )
            paths.append(
                [
                    track
                    for track, _ in groupby(
                        t for p in composite["parts"] for t in by_id[p]["tracks"]
                    )
                ]
            )
    between = {}
    for path in paths:
        for first in range(len(path)):
            for last in range(first + 1, len(path)):
                assert (
                    between.setdefault((path[first], path[last]), path[first:last])
                    == path[first:last]
                )


@pytest.mark.parametrize("seed", range(12))
def test_a_cut_list_holds_the_best_variants_and_says_that_it_is_cut(seed):
    data = synthetic(seed, 2, 9)
    whole, cut = designed(data), designed(data, max_variants=3)
    for relation in cut["relations"]:
        ranks = [
            [
                r["rank"]
                for r in plan["routes"]
                if (r["start"], r["end"]) == (relation["start"], relation["end"])
            ]
            for plan in (whole, cut)
        ]
        assert (ranks[1], relation["variants"]) == (ranks[0][:3], len(ranks[0]))
    said = [f for f in findings(cut, "list-cut") if "variants are listed" in f["message"]]
    assert len(said) == sum(r["variants"] > 3 for r in cut["relations"]) > 0
    assert cut["via_buttons"].keys() == whole["via_buttons"].keys()


@pytest.mark.parametrize("seed", range(12))
def test_the_fastest_variants_are_found_without_listing_all(seed):
    data = synthetic(seed, 2, 9)
    for count, track in enumerate(data["tracks"].values()):
        track["speed"] = [120, 60, 100, 120, 80][count * seed % 5]
    variants = Variants(
        Network(Station(completed(layout_of(data), rules(), False)[0], rules())), "train"
    )

    def score(path):
        return -lowest_speed_kmh(path), round(running_time_s(path), 3)

    for root in variants.starts.values():
        for end in root.variants:
            everything = sorted(score(path) for _, path in listing.every_variant(root, {end}))
            best = listing.fastest(root, end, 6)
            assert (list(map(score, best)), len(set(best))) == (everything[:6], len(best))


@BOTH
def test_the_crossover_chain_is_ranked_without_listing_it(ranking):
    plan = designed(
        load(shared("benchmark/crossover-chain.yaml")), ranking=ranking, max_variants=20
    )
    assert sum(relation["variants"] for relation in plan["relations"]) == 189_794_381_936
    assert (sum(r["rank"] == 0 for r in plan["routes"]), len(plan["routes"])) == (16, 320)
    assert len(findings(plan, "list-cut")) == 16
