"""The operator's control of automatic signal working (5.5.3-K to 5.5.9-K)."""

import pytest

from support.bench import Bench, example
from support.running import rules


@pytest.fixture
def loop():
    return Bench(example("passing-loop"), rules("hev"))


def set_at(bench):
    """Each route from signal A that has been set, with the second."""
    events = bench.logged("route A- set", "state")
    return [(event.object.removeprefix("route "), event.ms // 1000) for event in events]


def train_comes(bench, wait=0):
    """From the neighbour, up to signal A."""
    bench.do("J13", "West")
    bench.do("occupy", "T-west:1", wait)


def train_runs_through(bench, track, exit_route):
    bench.set(exit_route)
    bench.run("T-west:1", "T-west:2", "S-2", track, "S-1", "T-east:1", "T-east:2")
    bench.do("vacate", "T-east:2")


def test_the_trigger_asks_for_the_default_route_after_the_delay(loop):
    loop.do("ÖJÜ PRG", "A", routes="A-V1", delay="25")
    loop.do("ÖJÜ BE", "A", 100)
    train_comes(loop, 60)
    assert set_at(loop) == [("A-V1", 125)]


def test_a_programmed_route_stays_chosen_and_keeps_its_headway(loop):
    loop.do("ÖJÜ PRG", "A", routes="A-V2", headway="300")
    loop.do("ÖJÜ BE", "A")
    train_comes(loop, 15)
    train_runs_through(loop, "T-II", "V2-East")
    train_comes(loop, 600)
    assert set_at(loop) == [("A-V2", 0), ("A-V2", 300)]


@pytest.mark.parametrize("switched_off, routes", [("A", []), ("", []), ("B", [("A-V1", 0)])])
def test_it_is_switched_off_for_one_signal_or_for_all(loop, switched_off, routes):
    loop.do("ÖJÜ BE")
    loop.do("ÖJÜ KI", switched_off)
    train_comes(loop, 60)
    assert set_at(loop) == routes


def test_routes_are_still_set_by_hand(loop):
    loop.do("ÖJÜ BE")
    loop.set("A-V2")
    assert loop.shows("A") == "40"


def test_of_two_stored_routes_the_earlier_is_set_first(loop):
    loop.set("A-V1", "J8")
    loop.set("K2-West")
    loop.set("K1-West")
    loop.do("J24", "A", 15)
    assert (loop.shows("K2"), loop.shows("K1")) == ("40", "stop")
