"""Withdrawal and forced release go by the printed approach rows (4.6.68-K, 4.6.72-K)."""

from dataclasses import replace

import pytest

from routelock.api.proving import prove
from support.bench import Bench, subject
from support.running import plan_of, rules
from support.stations import Sketch

HEV = rules("hev")
# The sections of `line`, by where they begin.
T0, T200, T500, T900, T1000, T2000 = (f"T-t0_0:{number}" for number in range(1, 7))


def line(distant_at=None):
    sketch = Sketch(1, speed=90).east("A", 0, 1000).east("B", 0, 2000).east("C", 0, 3000)
    if distant_at:
        sketch.east("AEj", 0, distant_at, "distant")
    data = sketch.done()
    places = 200, 500, 900, 1000, 2000, 3000
    data["detectors"] = {f"d{at}": {"track": "t0_0", "at": at} for at in places}
    return data


def with_rows(data, signal, **changes):
    plan = plan_of(data, HEV)
    rows = tuple(replace(r, **changes) if r.signal == signal else r for r in plan.approaches)
    return subject(data, HEV, replace(plan, approaches=rows))


def seconds_to_free(bench, route, occupied=None, code="XW"):
    """The panel must count down the very time that it takes."""
    start, end = route.split("-")
    bench.set(route)
    if occupied:
        bench.do("occupy", occupied)
    bench.do(code, start if code == "XW" else end)
    counted = bench.panel.countdowns()
    began = bench.station.clock.now
    assert bench.station.clock.run_until(lambda: not bench.locked(), 1000)
    seconds = round(bench.station.clock.now - began, 3)
    assert set(counted.values()) == ({seconds} if seconds else set())
    return seconds


@pytest.mark.parametrize("code", ["XW", "J25"])
@pytest.mark.parametrize("occupied, seconds", [(T200, 0), (T500, 16), (T900, 16), (T1000, 120)])
def test_the_sighting_section_counts_with_no_route_in_rear(code, occupied, seconds):
    assert seconds_to_free(Bench(line(), HEV), "B-C", occupied, code) == seconds


@pytest.mark.parametrize("occupied, seconds", [(T0, 0), (T200, 16), (T500, 120), (T900, 120)])
def test_the_approach_reaches_back_to_the_distant(occupied, seconds):
    bench = Bench(line(distant_at=500), HEV)
    row = bench.station.site.plan.approaches[0]
    assert (row.sections, row.sighting) == ((T900, T500), (T200,))
    assert seconds_to_free(bench, "A-B", occupied) == seconds


def test_the_approach_reaches_past_a_virtual_signal():
    data = line()
    data["signals"]["B"]["type"] = "virtual"
    (row,) = [row for row in plan_of(data, HEV).approaches if row.signal == "C"]
    assert set(row.sections) == {T1000, T2000} and set(row.sighting) == {T500, T900}


@pytest.mark.parametrize("code", ["XW", "J25"])
@pytest.mark.parametrize("occupied, seconds", [(T0, 200), (T200, 25), (T900, 0)])
def test_the_equations_follow_the_printed_row(code, occupied, seconds):
    row = {"sections": (T0,), "sighting": (T200,), "occupied_delay": 200, "sighted_delay": 25}
    bench = Bench(site=with_rows(line(), "B", **row).site)
    assert seconds_to_free(bench, "B-C", occupied, code) == seconds


def test_a_signal_with_no_row_always_takes_the_longest_delay():
    plan = replace(plan_of(line(), HEV), approaches=())
    assert seconds_to_free(Bench(site=subject(line(), HEV, plan).site), "B-C") == 120


def test_the_countdown_jumps_up_when_the_train_reaches_the_approach():
    bench = Bench(line(), HEV)
    bench.set("B-C")
    bench.do("occupy", T900)
    bench.do("XW", "B", 10)
    assert bench.panel.countdowns() == {"B": 6}
    bench.run(T900, T1000)
    assert bench.panel.countdowns() == {"B": 110}


def test_the_proof_closes_behind_a_distant_and_refutes_an_approach_that_stops_short():
    sketch = Sketch(1, speed=90).east("A", 0, 1000).east("AEj", 0, 500, "distant")
    sketch.track("s", sketch.point("1", 0, 1200, True, True), "Stop", 300)
    data = sketch.done()
    data["nodes"]["Stop"] = {"type": "buffer"}
    data["detectors"] = {f"d{at}": {"track": "t0_0", "at": at} for at in (200, 500, 900, 1000)}
    assert prove(subject(data, HEV)).verdict.result == "proved"
    assert prove(with_rows(data, "A", sections=(T900,), sighting=())).verdict.result == "refuted"


def test_a_train_from_the_line_counts_only_once_it_is_in_the_printed_approach():
    bench = Bench(line(distant_at=500), HEV)
    bench.set("A-B")
    bench.do("train", "W0", 1)
    assert bench.of("sections", T0)[0] == "occupied"
    bench.do("XW", "A")
    assert T1000 not in bench.locked()
