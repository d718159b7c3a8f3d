"""Via buttons."""

import random
from itertools import combinations

import pytest

from routelock.design.routes.cover import exact_cover, greedy_cover
from support.literal import Literal
from support.running import default, designed, findings, rules
from support.seeds import sampled
from support.stations import Sketch, any_layout, passing_loop, random_station, synthetic


def test_a_button_avoids_the_crossover_and_is_named_after_its_points():
    sketch = (
        Sketch(2).crossover("2", "4", 0, 1, 1000).crossover("6", "8", 1, 0, 1200).east("A", 0, 500)
    )
    data = sketch.west("B", 0, 2000).done()
    plan = designed(data)
    assert plan["via_buttons"] == {"4/6": {"track": "t1_1"}}
    assert {r["id"] for r in plan["routes"] if r["rank"]} == {"A-E0 via 4/6", "B-W0 via 4/6"}
    assert default(plan, "A", "E1")["via"] == []  # although it passes the button


def test_a_branch_with_no_other_link_takes_a_button_on_like_named_legs():
    data = passing_loop()
    data["signals"] = {"A": data["signals"]["A"]}
    data["tracks"]["loop"]["to"], data["tracks"]["t0_1"]["to"] = "1.left", "1.right"
    data["nodes"]["1"]["straight"] = "right"
    assert designed(data)["via_buttons"] == {"1/2(loop)": {"track": "loop"}}


def test_a_diamond_does_not_part_a_link():
    sketch = Sketch(2).scissors("abcdx", 0, 1000).crossover("e", "f", 1, 0, 1300).east("A", 0, 500)
    assert list(designed(sketch.done())["via_buttons"]) == ["b/e"]


def test_an_edit_elsewhere_leaves_route_ids_alone():
    def ids(sketch):
        sketch.crossover("2", "4", 0, 1, 1000).crossover("6", "8", 1, 0, 1200).east(
            "A", 0, 500
        ).east("K", 0, 2000)
        return [
            r["id"]
            for r in designed(sketch.east("L", 1, 2000).done())["routes"]
            if r["start"] == "A"
        ]

    assert ids(Sketch(2)) == ids(
        Sketch(2).crossover("0", "1", 0, 1, 3000).crossover("3", "5", 1, 0, 3200)
    )


@pytest.mark.parametrize("ranking", ["stepwise", "global"])
@pytest.mark.parametrize("seed", sampled(90))
def test_start_destination_and_buttons_identify_each_variant(seed, ranking):
    plan = designed(any_layout(seed) if seed % 2 else synthetic(seed, 3, 7), ranking=ranking)
    keys = [(r["kind"], r["start"], r["end"], frozenset(r["via"])) for r in plan["routes"]]
    assert len(set(keys)) == len(keys)
    assert not findings(plan, "via-button")
    for route in plan["routes"]:
        passed = {
            name for name, place in plan["via_buttons"].items() if place["track"] in route["tracks"]
        }
        assert set(route["via"]) == (passed if route["rank"] else set())


def brute_force(rows, cost):
    places = sorted({place for row in rows for place in row})
    for count in range(len(places) + 1):
        covers = [
            c for c in combinations(places, count) if all(not row.isdisjoint(c) for row in rows)
        ]
        if covers:
            return count, min(sum(cost[place] for place in cover) for cover in covers)
    raise AssertionError


@pytest.mark.parametrize("seed", range(40))
def test_the_buttons_are_the_fewest_and_then_on_the_fewest_defaults(seed):
    data = synthetic(seed, 3, 4) if seed % 2 else random_station(seed, plain=True)
    plan = designed(data, rules(composites__most_parts=12))
    literal = Literal(data, plan)
    branches = [
        {step[3][0] for step in d[:-1]} for d in literal.detours if not literal.signals_on(d)
    ]
    crossovers = {
        name
        for name, t in data["tracks"].items()
        if t["from"].partition(".")[2] == t["to"].partition(".")[2] != "tip"
    }
    avoided = crossovers.difference(*(branch for branch in branches if branch <= crossovers))
    cost = {
        t: sum(t in r["tracks"] for r in plan["routes"] if r["rank"] == 0) for t in data["tracks"]
    }
    chosen = [place["track"] for place in plan["via_buttons"].values()]
    assert (len(chosen), sum(cost[t] for t in chosen)) == brute_force(
        [b - avoided for b in branches], cost
    )


@pytest.mark.parametrize("seed", range(60))
def test_the_exact_cover_equals_brute_force(seed):
    chance = random.Random(seed)
    rows = [
        frozenset(chance.sample(range(11), chance.randint(2, 4)))
        for _ in range(chance.randint(1, 16))
    ]
    cost = {place: chance.randint(0, 3) for place in range(11)}
    chosen, proven = exact_cover(rows, cost)
    assert proven
    assert all(row & chosen for row in rows)
    assert (len(chosen), sum(cost[place] for place in chosen)) == brute_force(rows, cost)


def test_the_greedy_method_can_take_a_button_more():
    rows = [
        frozenset(row)
        for row in ({0, 2}, {0, 2, 3}, {0, 4}, {1, 2}, {1, 2, 5}, {1, 6}, {0, 2, 7}, {1, 2, 8})
    ]
    cost = dict.fromkeys(range(9), 0)
    assert (len(greedy_cover(rows, cost)), exact_cover(rows, cost)[0]) == (3, {0, 1})
