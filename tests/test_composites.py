"""Composite and shunting routes, and their special cases."""

import pytest

from support.running import EXAMPLES, default, designed, findings, load, route, rules
from support.stations import Sketch, passing_loop

BOTH = pytest.mark.parametrize("ranking", ["stepwise", "global"])


@BOTH
def test_platform_tracks_form_a_trough_that_picks_the_intermediate_signal(ranking):
    plan = designed(passing_loop(), ranking=ranking)
    rows = [(c["rank"], c["signals"], c["parts"]) for c in plan["composites"] if c["start"] == "A"]
    assert rows == [(0, ["V1"], ["A-V1", "V1-E0"]), (1, ["V2"], ["A-V2", "V2-E0"])]
    assert plan["via_buttons"] == {}


def test_a_detour_with_a_main_signal_for_one_direction_only_needs_a_button():
    data = passing_loop()
    del data["signals"]["K2"]
    assert [place["track"] for place in designed(data)["via_buttons"].values()] == ["loop"]


def test_other_variants_between_the_same_signals_are_alternatives_of_a_composite():
    sketch = Sketch(2).crossover("2", "4", 0, 1, 1000).crossover("6", "8", 1, 0, 1200)
    composite = default(designed(sketch.east("A", 0, 500).east("K", 0, 2000).done()), "A", "E0")
    assert (composite["parts"], composite["alternatives"]) == (
        ["A-K", "K-E0"],
        {"A-K": ["A-K via 4/6"]},
    )


@BOTH
def test_where_the_default_is_composite_the_direct_route_is_an_alternative(ranking):
    data = passing_loop()
    data["signals"] = {name: data["signals"][name] for name in ("A", "V1")}
    plan = designed(data, ranking=ranking)
    assert default(plan, "A", "E0")["id"] == "A-V1-E0"
    assert route(plan, "A-E0 via 1/2(loop)")["rank"] == 1


def test_the_direct_route_may_be_only_a_second_alternative():
    sketch = Sketch(3).crossover("a", "b", 0, 1, 1000).crossover("g", "h", 1, 0, 1900)
    sketch.crossover("c", "d", 1, 2, 1150).crossover("e", "f", 2, 1, 1650)
    plan = designed(sketch.east("A", 0, 500).east("K", 0, 1500).east("L", 1, 1500).done())
    rows = sorted(
        (r["rank"], r["id"])
        for r in plan["routes"] + plan["composites"]
        if (r["start"], r["end"]) == ("A", "E0")
    )
    assert rows == [(0, "A-K-E0"), (1, "A-L-E0"), (2, "A-E0 via d/e")]


@pytest.mark.parametrize(
    ("counted", "criterion"), [(False, "straight soonest"), (True, "variants excluded")]
)
def test_exclusions_can_be_left_out_for_composites(counted, criterion):
    sketch = (
        Sketch(2).crossover("a", "b", 0, 1, 1000).crossover("c", "d", 0, 1, 2000).east("A", 0, 500)
    )
    data = sketch.east("K", 0, 1500).east("L", 1, 1500).west("B", 1, 1700).west("C", 1, 1300).done()
    (trough,) = designed(data, rules(ranking__exclusions_for_composites=counted))["troughs"]
    assert trough["criterion"] == criterion


def test_a_composite_ends_at_the_next_station():
    data = load(EXAMPLES / "hev-line.yaml")
    for signal in data["signals"].values():
        signal.pop("role", None)  # the areas alone must do
    assert {c["end"] for c in designed(data)["composites"] if c["start"] == "Ar/A"} == {
        "26a",
        "Mk/A",
    }


def test_the_limit_on_parts_is_stated():
    sketch = Sketch(1, 9000)
    for count in range(6):
        sketch.east(f"S{count}", 0, 500 + 1000 * count)
    plan = designed(sketch.done())
    assert max(len(c["parts"]) for c in plan["composites"]) == 4
    assert "S0, S1" in findings(plan, "composite-length")[0]["message"]


def loop(main=None, side=None, shunting_only=(), start="combined", **settings):
    """From A to the line, straight or over the slower loop, with a signal on either."""
    data = passing_loop(**settings)
    signals = {"A": data["signals"]["A"] | {"type": start}}
    for name, kind in (("V1", main), ("V2", side)):
        if kind:
            signals[name] = data["signals"][name] | {"type": kind}
    for track in shunting_only:
        data["tracks"][track]["shunting_only"] = True
    return data | {"signals": signals}


@BOTH
def test_shunting_inherits_the_troughs_of_trains(ranking):
    data = loop()
    data["speed_zones"] = {"slow": {"track": "t0_1", "speed": 20}}
    plan = designed(data, ranking=ranking)
    assert (
        default(plan, "A", "E0", "shunt")["tracks"]
        == default(plan, "A", "E0")["tracks"]
        == ["t0_0", "loop", "t0_2"]
    )
    assert [t["kinds"] for t in plan["troughs"]] == [["train", "shunt"]] * (ranking == "stepwise")


@BOTH
def test_a_branch_for_shunting_only_loses_to_one_that_trains_can_use(ranking):
    plan = designed(loop(shunting_only=["t0_1"]), ranking=ranking)
    assert "loop" in default(plan, "A", "E0", "shunt")["tracks"]


@BOTH
def test_between_two_shunting_branches_speed_is_ignored(ranking):
    data = loop(shunting_only=["t0_1", "loop"], start="shunting")
    data["speed_zones"] = {"slow": {"track": "t0_1", "speed": 10}}
    assert "t0_1" in default(designed(data, ranking=ranking), "A", "E0", "shunt")["tracks"]


@pytest.mark.parametrize(("shunting_only", "buttons"), [([], 1), (["loop"], 0)])
def test_a_shunting_signal_saves_a_button_only_where_trains_cannot_run(shunting_only, buttons):
    assert (
        len(designed(loop(side="shunting", shunting_only=shunting_only))["via_buttons"]) == buttons
    )


@pytest.mark.parametrize(("kind", "composites"), [("shunting", 1), ("combined", 0)])
def test_a_shunting_composite_stops_at_a_combined_signal(kind, composites):
    plan = designed(Sketch(1).east("T", 0, 500, "shunting").east("M", 0, 900, kind).done())
    assert len([c for c in plan["composites"] if c["kind"] == "shunt"]) == composites


@pytest.mark.parametrize(("strict", "rank"), [(False, 0), (True, 1)])
def test_a_shunting_route_over_the_detour_of_trains(strict, rank):
    """The source's figure 36: the trains' default passes a main signal."""
    plan = designed(loop(main="combined"), rules(ranking__shunting_detours_need_buttons=strict))
    (shunting,) = [
        r for r in plan["routes"] if (r["kind"], r["start"], r["end"]) == ("shunt", "A", "E0")
    ]
    assert (shunting["rank"], len(shunting["via"])) == (rank, rank)


def test_trains_and_shunting_may_have_defaults_of_their_own():
    """The source's figure 37: neither search finds a trough."""
    plan = designed(loop(main="combined", shunting_only=["loop"]))
    assert plan["troughs"] == []
    assert default(plan, "A", "E0")["id"] == "A-V1-E0"
    assert "loop" in default(plan, "A", "E0", "shunt")["tracks"]
