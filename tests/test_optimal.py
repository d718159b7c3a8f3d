"""Every overlap form on random layouts, and the optimum against brute force."""

import random
from itertools import combinations, product

import pytest

from support.oracle import NO_OVERLAP, Oracle, excluded, simultaneous
from support.running import designed, findings, load, rules, shared
from support.seeds import sampled
from support.stations import Sketch, any_layout, synthetic

METHODS = ("routes", "distance", "staged", "optimal")
# Each of these once gave a wrong table, or a wrong verdict on a right one.
REGRESSIONS = [161, 293, 308, 413, 425, 536, 638, 710, 851, 2033, 2038, 2050, 2066, 2345, 4202]


def aims(plan, mode):
    """Counted from the plan's rows. Lower is better."""
    offered = {}
    for route in plan["routes"]:
        offered.setdefault((route["end"], route["kind"]), set()).update(route["overlaps"][mode])
    return (
        -len(simultaneous(plan, mode)),
        sum(len(names) - 1 for names in offered.values() if names),
        sum(len(plan["overlaps"][name]["points"]) for names in offered.values() for name in names),
    )


@pytest.mark.parametrize("seed", [*sampled(120), *REGRESSIONS])
def test_no_form_is_unsafe_and_no_optimised_form_loses_a_pair(seed):
    data = any_layout(seed)
    rulebook = {0: rules("hev"), 2: rules(overlaps__long_form="route")}.get(seed % 7) or rules()
    plans = {
        method: designed(data, rulebook, overlaps=method, max_variants=3) for method in METHODS
    }
    oracle = Oracle(data, plans["routes"])
    for plan in plans.values():
        assert list(oracle.unsafe(plan)) == list(oracle.unchecked(plan)) == []
    for mode, figures in plans["optimal"]["figures"].items():
        plain = simultaneous(plans["routes"], mode)
        assert plain <= simultaneous(plans["staged"], mode)
        assert plain <= simultaneous(plans["optimal"], mode)
        counted = {method: aims(plans[method], mode) for method in figures}
        assert counted["optimal"] <= counted["staged"]
        assert counted == {
            m: (-f["simultaneous_pairs"], f["direction_choices"], f["point_locks"])
            for m, f in figures.items()
        }


def tiny(seed):
    """Two destination signals that look into two crossovers."""
    chance = random.Random(seed)
    sketch = Sketch(2).east("A0", 0, 500).east("K0", 0, 1000)
    sketch.crossover("a", "b", 0, 1, chance.choice([1060, 1120]))
    if seed % 3:
        sketch.crossover("c", "d", *chance.sample([0, 1], 2), chance.choice([1260, 1400]))
    if seed % 2:
        sketch.east("A1", 1, 500).east("K1", 1, chance.choice([850, 1000]))
    else:
        sketch.west("A1", 1, 2500).west("K1", 1, chance.choice([1500, 1560]))
    return sketch.done([(line, at) for _, _, line, at, _ in sketch.placed] + [(seed % 2, 1220)])


def brute_force(data):
    """Try every set of one or two overlaps for each signal, with any claims and any locks."""
    plan = designed(data)
    oracle, routes = Oracle(data, plan), plan["routes"]
    bare = [route for route in routes if not route["overlaps"]["long"]]
    bit = {
        frozenset((a["id"], b["id"])): 1 << n for n, (a, b) in enumerate(combinations(routes, 2))
    }

    known = {}

    def meet(a, b):
        key = tuple((route["id"], *overlap["points"].items()) for route, overlap in (a, b))
        if key not in known:
            known[key] = oracle.meet(a, b, "long")
        return known[key]

    def permitted(pairs):
        """The route pairs that these movements permit; None if any of them is unsafe."""
        free = [(a, b) for a, b in pairs if not excluded(a, b)]
        if not any(meet(a, b) for a, b in free):
            return sum(bit[frozenset((a[0]["id"], b[0]["id"]))] for a, b in free)
        return None

    def options(route):
        plain = [plan["overlaps"][name] for name in route["overlaps"]["long"]]
        near = sorted({section for overlap in plain for section in overlap["sections"]})
        points = sorted(
            {machine for overlap in plan["overlaps"].values() for machine in overlap["points"]}
        )
        for positions in product([None, "left", "right"], repeat=len(points)):
            locks = {machine: p for machine, p in zip(points, positions, strict=True) if p}
            open_ways = [
                o for o in plain if all(locks.get(m, p) == p for m, p in o["direction"].items())
            ]
            if (
                any(locks.get(m, p) != p for o in open_ways for m, p in o["points"].items())
                or len(locks) > 2
            ):
                continue  # it would run through a point that it locks the other way
            for count in range(len(near) + 1):
                for sections in combinations(near, count):
                    movement = route, {"points": locks, "sections": sections}
                    alone = permitted((movement, (other, NO_OVERLAP)) for other in bare)
                    if alone is not None:
                        yield movement, alone

    first, second = (list(options(route)) for route in routes if route not in bare)
    between = [[permitted([(a, b)]) for b, _ in second] for a, _ in first]
    fixed = permitted(((a, NO_OVERLAP), (b, NO_OVERLAP)) for a, b in combinations(bare, 2))
    must_keep = sum(bit[pair] for pair in simultaneous(plan, "long"))

    def distinct(listed, rows):
        """Sets of the options that no other matches in every respect."""
        best = {}
        for number in sorted(range(len(listed)), key=lambda n: len(listed[n][0][1]["points"])):
            (_, overlap), alone = listed[number]
            merits = (
                alone,
                *(
                    sum(1 << n for n, x in enumerate(rows[number]) if good(x))
                    for good in (bool, lambda x: x is not None)
                ),
            )
            if not any(
                all(not mine & ~theirs for mine, theirs in zip(merits, other, strict=True))
                for other in best
            ):
                best[merits] = len(overlap["points"]), alone, number
        own = listed[0][0][0]["id"]
        due = must_keep & sum(bit[frozenset((own, other["id"]))] for other in bare)
        sets = (chosen for size in (1, 2) for chosen in combinations(best.values(), size))
        return [chosen for chosen in sets if not due & ~(chosen[0][1] | chosen[-1][1])]

    results = []
    for mine, theirs in product(
        distinct(first, between), distinct(second, list(zip(*between, strict=True)))
    ):
        crossed = [between[a[2]][b[2]] for a in mine for b in theirs]
        if None not in crossed:
            pairs = fixed | max(crossed) | mine[0][1] | mine[-1][1] | theirs[0][1] | theirs[-1][1]
            if not must_keep & ~pairs:
                results.append(
                    (-pairs.bit_count(), len(mine + theirs) - 2, sum(o[0] for o in mine + theirs))
                )
    return min(results)


@pytest.mark.parametrize("seed", range(14))
def test_optimal_equals_brute_force(seed):
    plan = designed(tiny(seed), overlaps="optimal")
    assert aims(plan, "long") == brute_force(tiny(seed))
    assert len(findings(plan, "optimum")) == 2


def test_optimal_removes_more_than_half_of_the_direction_choices():
    figures = [
        designed(synthetic(seed), overlaps="optimal")["figures"]["long"] for seed in range(20)
    ]
    left, plain = (
        sum(f[method]["direction_choices"] for f in figures) for method in ("optimal", "routes")
    )
    assert left < plain / 2


def test_on_the_small_benchmark_station_too():
    figures = designed(load(shared("benchmark/small.yaml")), overlaps="optimal")["figures"]["long"]
    assert figures["optimal"]["direction_choices"] < 0.39 * figures["routes"]["direction_choices"]


def test_at_its_work_limit_it_says_so_and_is_no_worse_than_staged():
    plan = designed(synthetic(3, 4, 7), rules(overlaps__work_limit=1e-6), overlaps="optimal")
    assert findings(plan, "work-limit")
    assert aims(plan, "long") <= aims(designed(synthetic(3, 4, 7), overlaps="staged"), "long")
