"""When a signal in automatic working asks for its route, and when that is set (5.5.7-K)."""

import pytest

from support.bench import Bench, example

ENTRY = "T-west:1", "T-west:2", "S-2", "T-I"


@pytest.fixture
def loop():
    return Bench(example("passing-loop"))


def test_a_route_into_an_occupied_track_waits_in_storage(loop):
    loop.do("occupy", "T-I")
    loop.do("ÖJÜ BE", "A")
    loop.do("train", "West", 20)
    assert "stored" in loop.of("signals", "A") and "S-2" not in loop.locked()
    loop.do("vacate", "T-I", 5)
    assert loop.shows("A") == "max" and not loop.station.requests.stored


def test_a_call_on_past_the_signal_drops_its_stored_route(loop):
    loop.do("occupy", "T-I")
    loop.do("ÖJÜ BE", "A")
    loop.do("occupy", ENTRY[0], 1)
    assert loop.station.requests.stored
    loop.do("J14", "A")
    assert not loop.station.requests.stored


def test_a_train_on_a_call_on_gets_the_route_that_its_points_lead_to(loop):
    loop.do("ÖJÜ BE", "V1")
    loop.do("ÖJÜ BE", "V2")
    loop.do("occupy", ENTRY[0], 15)
    assert not loop.locked()
    loop.do("J14", "A", 15)
    assert (loop.shows("V1"), loop.shows("V2")) == ("max", "stop")
    loop.run(*ENTRY)
    loop.wait(1)
    assert not loop.station.requests.stored


def test_a_train_with_no_route_gets_one_only_in_its_own_direction(loop):
    loop.do("ÖJÜ BE", "V1")
    loop.do("ÖJÜ BE", "K1")
    loop.do("occupy", ENTRY[0])
    loop.run(*ENTRY)
    loop.wait(15)
    assert (loop.shows("V1"), loop.shows("K1")) == ("max", "stop")
    assert not loop.station.requests.stored


def test_a_departing_train_does_not_trigger_the_entry_signal(loop):
    loop.do("ÖJÜ BE", "A")
    loop.do("occupy", "T-I")
    loop.set("K1-West")
    loop.run(*reversed(ENTRY))
    loop.wait(15)
    assert "start" not in loop.of("signals", "A") and not loop.station.requests.stored
