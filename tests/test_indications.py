"""What the panel is told of each kind of object (5.3.6-K to 5.3.16-K)."""

import shutil

import pytest

from routelock.api.workbench.opening import begin_shift
from routelock.api.workbench.project import Project
from routelock.api.workbench.shift import Order
from support.bench import Bench, example
from support.running import EXAMPLES, rules


@pytest.fixture
def loop():
    return Bench(example("passing-loop"), rules("hev"))


@pytest.fixture
def shift(tmp_path):
    layout = shutil.copy(EXAMPLES / "passing-loop.yaml", tmp_path / "loop.yaml")
    shift = begin_shift(Project(layout), None)
    shift.give("Anna", Order("KP3"))
    yield shift
    shift.close()


def test_a_section_shows_its_occupancy_and_its_block_and_both_are_logged(loop):
    assert loop.of("sections", "T-I") == ["clear"]
    loop.do("occupy", "T-I")
    loop.do("SZ4", "T-I")
    assert loop.of("sections", "T-I") == ["occupied", "blocked"]
    assert [event.event for event in loop.logged("T-I", "state")] == ["occupied", "blocked"]


@pytest.mark.parametrize(
    "signal, route, other, lamp, codes",
    [
        ("B", "B-V3", "K3-WestUp", "green", ("J1", "J19", "J25")),
        ("2E", "2E-V3 shunt", "K3-WestUp", "blue", ("J4", "J20", "J26")),
    ],
)
def test_a_signal_shows_its_storage_bar_fault_and_timer(signal, route, other, lamp, codes):
    setting, barring, forcing = codes
    bench = Bench(example("junction"), rules("hev"))
    bench.set(other, "J8")
    bench.set(route, setting)
    assert "stored" in bench.of("signals", signal)
    bench.do("J24", "K3", 15)
    bench.do(barring, signal)
    bench.fail(signal, lamp)
    words = bench.of("signals", signal)
    kind = "train" if setting == "J1" else "shunt"
    assert {f"{kind} start barred", "lamp fault"} <= set(words) and "stored" not in words
    for section in ("T-up-west:1", "T-up-west:2"):
        bench.do("occupy", section)
    bench.do(forcing, "V3", 10)
    assert "forced release" in bench.of("signals", "V3")
    assert max(bench.panel.countdowns().values(), default=0) == (110 if kind == "train" else 50)


def test_a_signal_shows_whether_it_works_automatically(loop):
    assert "automatic off" in loop.of("signals", "A")
    loop.do("ÖJÜ BE", "A")
    assert "automatic" in loop.of("signals", "A")


def test_a_distant_shows_its_failed_lamp(loop):
    loop.fail("AEj", "upper yellow")
    assert loop.of("signals", "AEj") == ["dark", "", "", "lamp fault"]


def test_a_platforms_emergency_switch_is_an_alarm():
    bench = Bench(example("passing-loop", tracks={"I": {"tunnel": True}}))
    bench.fail("P1", "emergency switch")
    assert list(bench.console.journal.faults) == [("platform P1", "emergency switch")]


@pytest.mark.parametrize(
    "code, flag", [("XG", "generator"), ("KP6", "night"), ("TÉK", "power off")]
)
def test_the_power_supply_is_switched_after_a_prompt_and_shown(shift, code, flag):
    reply = shift.give("Anna", Order(code))
    assert flag not in shift.state()["flags"]
    while reply.status == "confirm":
        reply = shift.give("Anna", Order("confirm"))
    assert flag in shift.state()["flags"]


def test_a_train_number_of_five_digits_is_entered_and_shown(shift):
    shift.give("Anna", Order("SZ1", "T-I", {"number": "12345"}))
    assert shift.state()["numbers"] == [("T-I", ["12345"])]
