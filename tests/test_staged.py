"""The published method, by the situations of its figures 38 to 52, rebuilt from the text.

Its flank locks and its dropping of claims beyond a point are unsafe, and are not followed.
Signal K stands at 1000 m on line 0, so its 300 m overlap ends at 1300 m.
"""

import pytest

from routelock.design.overlaps import choose
from support.oracle import Oracle, simultaneous
from support.running import EXAMPLES, designed, findings, load
from support.stations import Sketch


@pytest.fixture
def staged(monkeypatch):
    """The method's own result, before idle claims are given back."""
    monkeypatch.setattr(choose, "restore_claims", lambda _, scheme: scheme)
    return lambda data: designed(data, overlaps="staged")


def station(lines=1, **overlap):
    return Sketch(lines).east("A", 0, 500).east("K", 0, 1000, overlap=overlap)


def opposed(sketch, line, at, name="L"):
    return sketch.west(f"B{name}", line, 2500).west(name, line, at)


def cut(sketch, *places, others=()):
    """With a detector at each signal, at `places` on line 0, and at `others`."""
    at_signals = [(line, at) for _, _, line, at, _ in sketch.placed]
    return sketch.done([*at_signals, *((0, at) for at in places), *others])


def with_siding(sketch, at):
    sketch.data["nodes"]["Stop"] = {"type": "buffer"}
    sketch.track("s", sketch.point("a", 0, at, True, True), "Stop", 900)
    return sketch


def of(plan, signal="K"):
    return [o for o in plan["overlaps"].values() if o["id"].startswith(f"{signal}/long")]


def claims(plan, signal="K"):
    (overlap,) = of(plan, signal)
    return len(overlap["sections"])


def together(plan, *routes):
    return frozenset(routes) in simultaneous(plan, "long")


def stays_because(plan, signal="K"):
    return {why[-3:] for o in of(plan, signal) for why in o["reasons"].values() if "stays" in why}


@pytest.mark.parametrize("middle", [None, {"type": "crossing"}])
def test_figure_38_a_trailing_point_or_a_crossing_is_never_given_up(staged, middle):
    sketch = (
        Sketch(3)
        .east("A", 1, 500)
        .east("K", 1, 1000)
        .crossover("a", "b", 0, 2 if middle else 1, 1190, middle=middle)
    )
    plan = staged(sketch.done([(1, 500), (1, 1000), (1, 1100), (1, 1280)]))
    assert of(plan)[0]["sections"][-1] == ("S-axb" if middle else "S-b")


def test_figure_39_unopposed_sections_go_and_an_opposing_overlap_stops_that(staged):
    assert claims(staged(cut(station(), 1100, 1200))) == 1
    plan = staged(cut(opposed(station(), 0, 1450), 1100, 1200))
    assert (claims(plan), together(plan, "A-K", "BL-L")) == (3, False)


def test_figure_40_two_overlaps_that_end_on_a_facing_point_merge_before_it(staged):
    plan = staged(cut(with_siding(station(form="route"), 1150), 1100, 1200))
    assert [(o["points"], len(o["sections"])) for o in of(plan)] == [({}, 1)]


def test_figure_41_a_facing_point_is_freed_if_the_opponent_claims_the_section_before(staged):
    plan = staged(cut(opposed(with_siding(station(form="route"), 1150), 0, 1350), 1100, 1200))
    assert [(o["points"], len(o["sections"])) for o in of(plan)] == [({}, 1)]
    assert not together(plan, "A-K", "BL-L")


def test_figure_42_overlaps_that_share_a_section_but_do_not_meet(staged):
    data = cut(opposed(station(), 0, 1610), 1200, 1400)
    assert not together(designed(data), "A-K", "BL-L")
    assert together(staged(data), "A-K", "BL-L")


def test_figure_43_an_overlap_that_ends_short_of_the_clearance_mark(staged):
    data = cut(station(2).crossover("a", "b", 1, 0, 1270).east("A1", 1, 500), 1250)
    assert not together(designed(data), "A-K", "A1-E0")
    assert together(staged(data), "A-K", "A1-E0")
    (note,) = findings(staged(data), "overlap-shared")
    assert "checks S-b vacant, which A1-E0 may use" in note["message"]


def test_figure_44_the_opponents_end_is_pushed_out(staged):
    sketch = opposed(station(2).crossover("a", "b", 0, 1, 1350), 0, 1550)
    data = cut(opposed(sketch, 1, 1610, "M"), 1200, 1400, others=[(1, 1380), (1, 1440)])
    data["signals"]["M"]["overlap"] = {"avoid": ["t1_0"]}
    plan = staged(data)
    assert (together(designed(data), "A-K", "BM-M"), together(plan, "A-K", "BM-M")) == (False, True)
    assert not together(plan, "A-K", "BL-L")
    assert any("past its end" in why for why in of(plan, "L")[0]["reasons"].values())


def side_by_side(**overlap):
    return (
        station(2, **overlap).crossover("a", "b", 0, 1, 1100).east("A1", 1, 500).east("K1", 1, 1000)
    )


def test_figure_45_two_overlaps_side_by_side_each_lock_for_themselves(staged):
    """Had K1's overlap locked `a` for K's, its release would open K's way to K1's train."""
    plan = staged(cut(side_by_side(), 1150))
    assert [o["points"] for o in of(plan) + of(plan, "K1")] == [{"a": "right"}, {"a": "left"}, {}]
    assert together(plan, "A-K", "A1-K1")


def head_on():
    return cut(
        opposed(station(2).crossover("a", "b", 0, 1, 1100), 1, 1500), 1150, others=[(1, 1190)]
    )


def test_figure_46_an_overlap_met_head_on_on_one_leg_keeps_its_choice(staged):
    plan = staged(only_ends(head_on(), "L"))
    assert (stays_because(plan), of(plan, "L")[0]["points"]) == ({"(c)"}, {})
    assert together(plan, "A-K", "BL-L")


def test_a_merged_overlap_checks_both_legs_vacant(staged):
    data = cut(with_siding(station(), 1050), 1100)
    data["detectors"]["ds"]["at"] = 100
    (overlap,) = of(staged(data))
    assert (overlap["points"], set(overlap["vacant"])) == ({}, {"S-a", "T-t0_1", "T-s"})


def test_figure_48_an_overlap_route_keeps_its_directions(staged):
    plan = staged(cut(side_by_side(form="route"), 1150))
    assert (len(of(plan)), stays_because(plan)) == (2, {"(a)"})
    assert of(plan, "K1")[0]["points"] == {}


def test_figure_49_a_route_beside_one_leg_keeps_the_choice(staged):
    plan = staged(cut(side_by_side().crossover("c", "d", 1, 0, 1600), 1150, 1400))
    assert (len(of(plan)), stays_because(plan)) == (2, {"(b)"})


def test_a_point_stays_a_choice_if_a_farther_one_does(staged):
    sketch = side_by_side().crossover("c", "d", 1, 0, 1600)
    sketch.data["nodes"]["Stop"] = {"type": "buffer"}
    sketch.track("s", sketch.point("near", 0, 1040, True, False), "Stop", 900)
    plan = staged(cut(sketch, 1070, 1150, 1400))
    assert (len(of(plan)), stays_because(plan)) == (3, {"(b)", "(d)"})


def only_ends(data, *signals):
    for name in signals:
        data["signals"][name]["train_start"] = False
    return data


def test_figure_50_two_overlaps_that_could_each_use_a_free_track(staged):
    sketch = station(3).crossover("a", "b", 0, 1, 1100).crossover("c", "d", 2, 1, 1160)
    plan = staged(
        only_ends(
            cut(sketch.east("A2", 2, 500).east("K2", 2, 1000), 1150, others=[(1, 1190)]), "K", "K2"
        )
    )
    assert stays_because(plan) == stays_because(plan, "K2") == {"(c)"}


def test_figure_51_each_leg_meets_another_overlap(staged):
    sketch = Sketch(2).east("A", 0, 500).east("K0", 0, 1000).east("A1", 1, 500).east("K1", 1, 1000)
    sketch.data["nodes"] |= {
        "T": {"type": "point", "straight": "left", "clearance": 20},
        "Yard": {"type": "line"},
    }
    sketch.track("south", "T.right", sketch.point("0", 0, 1200, False, True), 100)
    sketch.track("north", "T.left", sketch.point("1", 1, 1200, False, False), 100)
    sketch.track("yard", "Yard", "T.tip", 900)
    data = sketch.done()
    for name, at in (("Y", 100), ("K", 850)):
        data["signals"][name] = {"type": "main", "track": "yard", "at": at, "facing": "forward"}
    plan = staged(only_ends(data, "K", "K0", "K1"))
    assert stays_because(plan) == {"(c)"}
    assert together(plan, "A-K0", "A1-K1")


def test_figure_52_a_compatible_route_runs_over_the_point(staged):
    sketch = (
        station(2)
        .crossover("a", "b", 0, 1, 1050, length=200)
        .east("A1", 1, 500)
        .east("K1", 1, 1000)
    )
    data = only_ends(cut(sketch, 1100), "K1")
    data["signals"]["M"] = {
        "type": "main",
        "track": "xa",
        "at": 100,
        "facing": "forward",
        "train_start": False,
    }
    data["signals"]["M"]["overlap"] = {"long": 50}
    plan = staged(data)
    assert stays_because(plan) == {"(c)"}
    assert together(plan, "K-M", "A1-K1")


def test_where_both_legs_meet_again_the_directions_merge_and_the_claims_stay():
    sketch = opposed(station(), 0, 1550)
    sketch.track(
        "loop", sketch.point("a", 0, 1050, True, True), sketch.point("b", 0, 1200, False, True), 150
    )
    data = only_ends(cut(sketch, 1120), "K", "L")
    plan = designed(data, overlaps="staged")
    assert (list(Oracle(data, designed(data)).unsafe(plan)), len(of(plan))) == ([], 1)
    assert not together(plan, "A-K", "BL-L")


def test_the_route_that_carries_on_over_the_point_is_not_lost():
    plan = designed(head_on(), overlaps="staged")
    assert (together(plan, "BL-L", "L-W0"), together(plan, "A-K", "BL-L")) == (True, True)


@pytest.mark.parametrize("method", ["staged", "optimal"])
def test_trains_enter_a_loop_from_both_ends_if_the_overlaps_end_short_of_the_marks(method):
    """Only the route into the same track meets an overrun, and the berth's claim excludes that."""
    plan = designed(load(EXAMPLES / "passing-loop.yaml"), overlaps=method)
    pairs = simultaneous(plan, "short")
    assert {"A-V1", "B-K2"} in pairs and {"A-V2", "B-K1"} in pairs
    assert {"A-V1", "B-K1"} not in pairs
    assert not together(plan, "A-V1", "B-K2")  # the long overlaps pass the marks
