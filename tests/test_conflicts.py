"""Which routes may be set together under the HÉV's rules (4.6.39-K to 4.6.45-K)."""

import pytest

from routelock.plan.exclusion import MovementIndex, RouteIndex
from support.running import plan_of, rules
from support.stations import Sketch, guard_signal, siding


def together(data, one, other):
    plan = plan_of(data, rules("hev"))
    ids = [route.id for route in plan.routes]
    movements = MovementIndex.of(RouteIndex(plan.routes), plan.overlaps, "short")
    return bool(movements.standing(ids.index(one)).simultaneous >> ids.index(other) & 1)


def test_routes_that_a_locked_crossover_parts_are_set_together():
    data = Sketch(2).crossover("1", "2", 0, 1, 1000).east("A", 0, 500).east("B", 1, 500).done()
    assert together(data, "A-E0", "B-E1")


def test_routes_that_meet_head_on_exclude_each_other():
    data = Sketch(1).east("A", 0, 500).west("B", 0, 1500).done()
    assert not together(data, "A-E0", "B-W0")


def test_routes_that_cross_on_a_diamond_exclude_each_other():
    sketch = Sketch(3).crossover("1", "2", 0, 2, 1000, middle={"type": "crossing"})
    data = sketch.east("A", 0, 500).east("B", 1, 500).east("C", 2, 500).done()
    assert together(data, "A-E0", "B-E1") and not together(data, "A-E2", "B-E1")


@pytest.mark.parametrize("beyond, allowed", [(50, True), (49, False)])
def test_a_route_excludes_one_that_its_overrun_could_reach(beyond, allowed):
    """The clearance mark lies 20 m out, and the point's section ends there."""
    signals = guard_signal(20 + beyond) | {"H": guard_signal(300)["G"]}
    places = [("s", 20), ("s", 20 + beyond), ("s", 300), ("t0_0", 500), ("t0_0", 950)]
    detectors = {f"d{n}": {"track": track, "at": at} for n, (track, at) in enumerate(places)}
    assert together(siding(signals=signals, detectors=detectors), "H-G", "A-E0") == allowed


@pytest.mark.parametrize("apart, allowed", [(100, True), (99, False)])
def test_routes_whose_overruns_could_meet_exclude_each_other(apart, allowed):
    sketch = Sketch(1).east("A", 0, 500).east("B", 0, 2000)
    data = sketch.west("C", 0, 2000 + apart).west("D", 0, 3500).done()
    places = 500, 2000, 2050, 2000 + apart, 3500
    data["detectors"] = {f"d{at}": {"track": "t0_0", "at": at} for at in places}
    assert together(data, "A-B", "D-C") == allowed


def test_a_route_excludes_one_that_runs_through_its_overlap():
    data = Sketch(2).crossover("1", "2", 0, 1, 1030).east("A", 0, 500).east("K", 0, 1000)
    data = data.west("B", 1, 1500).west("L", 0, 1010).west("M", 1, 900).done()
    assert together(data, "A-K", "B-M") and not together(data, "A-K", "B-L")
