"""Finding routes: the inputs that have broken other tools, and random layouts."""

import json
import random
from collections import Counter

import pytest

from support.naive import Naive
from support.oracle import simultaneous
from support.running import designed, findings, load, plan_of, route, rules, shared
from support.seeds import sampled, thorough
from support.stations import SWAP, Sketch, any_layout, mirrored, passing_loop, with_tracks_reversed


def ids(plan, kind="train"):
    return sorted(row["id"] for row in plan["routes"] if row["kind"] == kind)


def test_a_passing_loop_has_both_tracks():
    plan = designed(passing_loop())
    assert ids(plan) == ["A-V1", "A-V2", "B-K1", "B-K2", "K1-W0", "K2-W0", "V1-E0", "V2-E0"]
    into_loop = route(plan, "A-V2")
    assert (into_loop["tracks"], into_loop["points"]) == (["t0_0", "loop"], {"2": "left"})
    assert (into_loop["speed"], into_loop["length"]) == (40, 400 + 700)
    assert route(plan, "A-V1")["speed"] == 120


def test_two_tracks_between_the_same_points_are_two_variants():
    data = passing_loop()
    data["signals"] = {"A": data["signals"]["A"]}
    assert [r["tracks"][1] for r in designed(data)["routes"]] == ["t0_1", "loop"]


def test_a_ladder_of_32_tracks():
    sketch = Sketch(1).east("A", 0, 100)
    for count in range(31):
        sketch.data["nodes"][f"B{count}"] = {"type": "buffer"}
        sketch.track(
            f"s{count}",
            sketch.point(f"P{count}", 0, 200 + 40 * count, True, True),
            f"B{count}",
            300,
        )
    assert len(designed(sketch.done())["routes"]) == 32


def test_five_stations_in_series():
    sketch = Sketch(1, 16_000)
    for n in range(5):
        at = 1000 + 3000 * n
        sketch.east(f"A{n}", 0, at - 300, role="entry").east(f"V{n}", 0, at + 700)
        ports = (
            sketch.point(f"w{n}", 0, at, True, True),
            sketch.point(f"e{n}", 0, at + 800, False, True),
        )
        sketch.track(f"loop{n}", *ports, 800)
    data = sketch.done()
    for n in range(5):
        data["signals"][f"L{n}"] = {
            "type": "main",
            "track": f"loop{n}",
            "at": 700,
            "facing": "forward",
        }
    plan = designed(data)
    assert (len(plan["routes"]), len(plan["composites"]), len(plan["troughs"])) == (20, 10, 5)


def test_no_route_ends_at_the_back_of_a_signal():
    plan = designed(Sketch(1).east("A", 0, 100).west("X", 0, 500).east("B", 0, 900).done())
    assert ids(plan) == ["A-B", "B-E0", "X-W0"]


def balloon(**signals):
    return {
        "format": 1,
        "speed": 80,
        "nodes": {
            "Line": {"type": "line"},
            "1": {"type": "point", "straight": "left", "clearance": 20},
        },
        "tracks": {
            "in": {"from": "Line", "to": "1.tip", "length": 900},
            "round": {"from": "1.left", "to": "1.right", "length": 1200},
        },
        "signals": {
            "A": {"type": "main", "track": "in", "at": 400, "facing": "forward"},
            **signals,
        },
    }


def test_a_reversing_loop_without_signals_gives_no_route_and_says_why():
    plan = designed(balloon())
    assert plan["routes"] == []
    assert any("needs 1 in both positions" in f["message"] for f in findings(plan, "no-route"))


def test_a_reversing_loop_with_a_signal():
    plan = designed(balloon(R={"type": "main", "track": "round", "at": 900, "facing": "forward"}))
    assert {r["id"]: r["points"] for r in plan["routes"]} == {
        "A-R": {"1": "left"},
        "R-Line": {"1": "right"},
    }


@pytest.mark.parametrize(
    ("signals", "expected"), [([], []), ([10], ["S10-S10"]), ([10, 500], ["S10-S500", "S500-S10"])]
)
def test_a_plain_ring(signals, expected):
    data = {
        "format": 1,
        "nodes": {"J": {"type": "joint"}},
        "tracks": {"t": {"from": "J.a", "to": "J.b", "length": 900}},
    }
    data["signals"] = {
        f"S{at}": {"type": "main", "track": "t", "at": at, "facing": "forward"} for at in signals
    }
    assert ids(designed(data)) == expected


@pytest.mark.parametrize("at", [0, 0.04, 0.09])
@pytest.mark.parametrize(("facing", "end"), [("forward", "E"), ("backward", "W")])
def test_a_signal_on_nine_centimetres_of_track(at, facing, end):
    data = {
        "format": 1,
        "nodes": {
            "W": {"type": "line"},
            "E": {"type": "line"},
            "J": {"type": "joint"},
            "K": {"type": "joint"},
        },
        "tracks": {
            "w": {"from": "W", "to": "J.a", "length": 500},
            "bit": {"from": "J.b", "to": "K.a", "length": 0.09},
            "e": {"from": "K.b", "to": "E", "length": 500},
        },
        "signals": {"S": {"type": "main", "track": "bit", "at": at, "facing": facing}},
    }
    (only,) = designed(data)["routes"]
    assert (only["end"], only["tracks"]) == (end, ["bit", end.lower()])


def test_a_signal_exactly_on_a_point_is_before_it_or_beyond_it_by_its_track():
    data = passing_loop()
    data["signals"] = {
        "Before": {"type": "main", "track": "t0_0", "at": 1400, "facing": "forward"},
        "Beyond": {"type": "main", "track": "loop", "at": 0, "facing": "forward"},
    }
    plan = designed(data)
    assert route(plan, "Before-Beyond")["points"] == {"2": "left"}
    assert route(plan, "Beyond-E0")["points"] == {"1": "right"}


def block_line():
    sketch = (
        Sketch(1, 9000)
        .east("V", 0, 500)
        .east("12a", 0, 2000, "block")
        .east("VEj", 0, 3000, "distant")
    )
    return sketch.east("A", 0, 4000, role="entry").east("V2", 0, 5000).done()


@pytest.mark.parametrize(
    ("rulebook", "composites"), [("mav", ["A-V2-E0"]), ("hev", ["A-V2-E0", "V-12a-A"])]
)
def test_block_signals_end_routes_and_composites_as_the_rulebook_says(rulebook, composites):
    plan = designed(block_line(), rules(rulebook))
    assert ids(plan) == ["12a-A", "A-V2", "V-12a", "V2-E0"]
    assert sorted(c["id"] for c in plan["composites"]) == composites


def test_a_rulebook_can_leave_block_signals_out_of_routes():
    rulebook = rules(routes__train={"starts": ["main"], "ends": ["main"]})
    assert ids(designed(block_line(), rulebook)) == ["A-V2", "V-A", "V2-E0"]


def test_buffer_to_buffer_without_a_signal_says_why_there_is_no_route():
    (finding,) = findings(designed(Sketch(1).cut(0, 0, 500).done()), "no-route")
    assert "no signal starts one" in finding["message"]


@pytest.mark.parametrize(
    ("middle", "expected"),
    [
        ({"type": "crossing"}, ["A0-E0", "A0-E2", "A1-E1"]),
        ({"type": "single_slip", "slip": "a1-b2"}, ["A0-E0", "A0-E2", "A1-E1", "A1-E2"]),
        ({"type": "single_slip", "slip": "a2-b1"}, ["A0-E0", "A0-E1", "A0-E2", "A1-E1"]),
        ({"type": "double_slip"}, ["A0-E0", "A0-E1", "A0-E2", "A1-E1", "A1-E2"]),
    ],
)
def test_crossings_and_slips_give_every_legal_path(middle, expected):
    sketch = (
        Sketch(3)
        .crossover("1", "2", 0, 2, 1000, middle=middle)
        .east("A0", 0, 500)
        .east("A1", 1, 500)
    )
    plan = designed(sketch.done())
    assert ids(plan) == expected
    assert frozenset({"A0-E2", "A1-E1"}) not in simultaneous(plan, "short")
    assert frozenset({"A0-E0", "A1-E1"}) in simultaneous(plan, "short")


def test_a_scissors_crossover():
    plan = designed(
        Sketch(2).scissors("abcdx", 0, 1000).east("A0", 0, 500).east("A1", 1, 500).done()
    )
    assert ids(plan) == ["A0-E0", "A0-E1", "A1-E0", "A1-E1"]
    assert simultaneous(plan, "short") == {frozenset({"A0-E0", "A1-E1"})}


def test_trains_keep_off_shunting_tracks_and_pass_shunting_signals():
    sketch = (
        Sketch(2)
        .crossover("1", "2", 0, 1, 1000)
        .east("A", 0, 500, "combined")
        .east("T", 0, 900, "shunting")
    )
    data = sketch.east("B", 0, 2000).done()
    data["tracks"]["x1"]["shunting_only"] = True
    plan = designed(data)
    assert ids(plan) == ["A-B", "B-E0"]
    assert ids(plan, "shunt") == ["A-T shunt", "T-B shunt", "T-E1 shunt"]
    assert route(plan, "A-T shunt")["speed"] == 40


def test_overrides_of_starts_and_ends_are_applied_and_reported():
    data = passing_loop()
    data["signals"]["A"]["no_route_to"] = ["V2"]
    data["signals"]["K2"]["train_end"] = False
    data["signals"]["V2"]["train_start"] = False
    plan = designed(data)
    assert ids(plan) == ["A-V1", "B-K1", "K1-W0", "K2-W0", "V1-E0"]
    assert sorted(f["object"] for f in findings(plan, "no-route")) == ["signal A", "signal B"]


def test_speed_zones_and_section_speeds_limit_a_route():
    data = (
        Sketch(1)
        .east("A", 0, 100)
        .east("B", 0, 2000)
        .west("C", 0, 1500)
        .done([(0, 100), (0, 1500), (0, 2000)])
    )
    data["speed_zones"] = {
        "slow": {"track": "t0_0", "from": 300, "to": 400, "speed": 60, "facing": "forward"}
    }
    data["sections"] = {"Far": {"track": "t0_0", "at": 3000, "speed": 80}}
    plan = designed(data)
    assert {r["id"]: r["speed"] for r in plan["routes"]} == {"A-B": 60, "B-E0": 80, "C-W0": 120}
    assert route(plan, "B-E0")["sections"] == ["Far"]


@pytest.mark.parametrize(
    ("detector", "together"), [(2000, True), (2020, True), (1999, True), (2200, False)]
)
def test_routes_in_a_row_need_a_detector_near_their_signal(detector, together):
    plan = designed(Sketch(1).east("A", 0, 100).east("B", 0, 2000).done([(0, 100), (0, detector)]))
    assert bool(simultaneous(plan, "short")) == together
    assert bool(findings(plan, "no-detector")) != together


def test_hyphens_in_names_do_not_make_two_routes_share_an_id():
    sketch = Sketch(2).east("A-B", 0, 100).east("C", 0, 900).east("A", 1, 100).east("B-C", 1, 900)
    assert {'"A-B"-"C"', '"A"-"B-C"'} < set(ids(designed(sketch.done())))


def test_every_gap_in_the_layout_is_listed_as_an_assumption():
    data = balloon()
    del data["speed"], data["nodes"]["1"]["clearance"]
    assumed = Counter(f["object"].split()[0] for f in findings(designed(data), "assumed"))
    assert assumed == {"track": 2, "point": 3, "gradients": 1, "detector": 2, "rulebook": 1}


@pytest.mark.parametrize("seed", sampled(150))
def test_the_routes_are_those_of_a_naive_enumerator(seed):
    data = any_layout(seed)
    naive = [
        (kind, r["start"], r["end"], [run[0] for run in r["runs"]], sorted(r["points"].items()))
        for kind in ("train", "shunt")
        for r in Naive(data).routes(kind)
    ]
    plan = designed(data)
    ours = [
        (r["kind"], r["start"], r["end"], r["tracks"], sorted(r["points"].items()))
        for r in plan["routes"]
    ]
    assert sorted(ours) == sorted(naive)
    assert sum(relation["variants"] for relation in plan["relations"]) == len(naive)


def essence(plan, data, swap, flipped):
    """A plan without the names that depend on left, right, `from` and `to`."""

    def section(name):
        def span(piece):
            length = data["tracks"][piece["track"]]["length"]
            ends = piece["from"], piece["to"]
            return sorted(
                round(length - end if piece["track"] in flipped else end, 3) + 0.0 for end in ends
            )

        return sorted((piece["track"], span(piece)) for piece in plan["sections"][name])

    def locks(positions):
        return sorted((machine, swap.get(p, p)) for machine, p in positions.items())

    def overlap(name):
        found = plan["overlaps"][name]
        return locks(found["points"]), sorted(map(section, found["sections"])), found["length"]

    return sorted(
        (
            *(r["kind"], r["start"], r["end"], r["tracks"], locks(r["points"]), r["speed"]),
            sorted(map(section, r["sections"])),
            *(locks(r["flank"]["points"]), locks(r["flank"]["passable"])),
            *(sorted(r["flank"]["signals"]), sorted(r["flank"]["barred_ends"])),
            sorted(map(section, r["flank"]["sections"])),
            [sorted(map(overlap, r["overlaps"][mode])) for mode in ("short", "long")],
            *(
                (r["id"], r["rank"]) if "P0w" in data["nodes"] else ()
            ),  # rings can tie to the last criterion
        )
        for r in plan["routes"]
    )


@pytest.mark.parametrize("seed", sampled(90))
def test_mirroring_or_reversing_tracks_changes_only_names(seed):
    data = any_layout(seed)
    flipped = {name for name in data["tracks"] if random.Random(f"{seed}{name}").random() < 0.5}
    expected = essence(designed(data), data, {}, ())
    assert essence(designed(mirrored(data)), data, SWAP, ()) == expected
    assert essence(designed(with_tracks_reversed(data, flipped)), data, {}, flipped) == expected


@pytest.mark.parametrize(
    ("name", "pairs", "variants"),
    [("small", 34, 50), ("medium", 124, 540), ("large", 184, 2616), thorough("huge", 410, 23_622)],
)
def test_the_benchmark_stations_have_their_known_counts(name, pairs, variants):
    plan = plan_of(load(shared(f"benchmark/{name}.yaml")), overlaps="distance", max_variants=2000)
    assert len({(r.start, r.end) for r in plan.routes}) == pairs
    assert len({(r.start, r.tracks) for r in plan.routes}) == len(plan.routes) == variants


def test_liverpool_street_has_all_its_authors_routes():
    plan = designed(load(shared("layouts/ts2/liverpool-st.yaml")))
    theirs = json.loads(shared("layouts/ts2/liverpool-st.routes.json").read_text())
    ours = [{key: r[key] for key in ("start", "end", "points")} for r in plan["routes"]]
    assert (len(ours), len(theirs)) == (686, 119)
    assert [row for row in theirs if row not in ours] == []
