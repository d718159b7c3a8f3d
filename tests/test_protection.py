"""Each system, with drivers who are attentive, late or asleep."""

import pytest

from routelock.base.findings import InputError
from routelock.report.studies.simulation import motion_table
from routelock.traffic.overruns import approaches, overrun
from routelock.traffic.timetable import Driver
from routelock.trains.course import Course
from routelock.trains.motion import Moment, Trajectory
from routelock.trains.protection.base import Post
from routelock.trains.protection.catalogue import SYSTEMS
from routelock.trains.vehicle import Vehicle
from support.traffic import SIX, Run, block_line, service_of, single_line, train

GIVEN = {
    "acknowledge": 5,
    "steps": [30, 80],
    "deceleration": 0.8,
    "delay": 2,
    "margin": 10,
    "release_speed": 20,
}
BRAKES = {"max_speed": 108, "emergency_deceleration": 1.25, "brake_delay": 2}


def fitted(name, **more):
    needed = {key: GIVEN[key] for key in SYSTEMS[name].needs}
    return BRAKES | {
        "protection": {
            "system": name,
            **needed,
            **({"category": "o"} if name == "pzb" else {}),
            **more,
        }
    }


def onboard(name, awake=True, **settings):
    course = Course(100)
    course.add(9000, 45, 0)
    system = SYSTEMS[name](Vehicle("", 100, 45, 1, 1, settings=settings), course)
    system.awake = awake
    return system, [Post("S", 1000, 0, 50)]


def first(system, speed_kmh, start_m=0):
    """Where a train at a steady speed is braked."""
    moments = (Moment(m * 3.6 / speed_kmh, m, speed_kmh / 3.6) for m in range(start_m, 3000))
    return next((moment.place for moment in moments if system.exceeded(moment)), None)


def test_pzbs_reference_values():
    pzb, ahead = onboard("pzb", category="o")
    pzb.passed("1000 Hz magnet", ahead, Moment(0, 0, 120 / 3.6))
    assert (
        pzb.limit_kmh(Moment(10, 333, 0)) == pytest.approx(130.2, abs=0.05)
        and first(pzb, 120) == 432
    )
    pzb, ahead = onboard("pzb", category="m")
    pzb.passed("500 Hz magnet", ahead, Moment(0, 0, 10))
    assert pzb.limit_kmh(Moment(9, 100, 0)) == pytest.approx(40.2, abs=0.05)


def test_pzb_turns_restrictive_after_15_s_and_is_released_from_700_m():
    pzb, ahead = onboard("pzb", category="o")
    pzb.passed("1000 Hz magnet", ahead, start := Moment(0, 0, 20, -1))
    stopping = Trajectory([start, Moment(20, 200, 0)])
    assert pzb.next_tick(stopping, start) == pytest.approx(20 - 10 / 3.6 + 15)
    pzb.tick(Moment(33, 200, 0))
    ahead[0].seen_clear = True
    assert [pzb.limit_kmh(Moment(99, at, 0)) for at in (699, 700)] == [45, 169]
    pzb.passed("500 Hz magnet", ahead, Moment(99, 750, 5))
    assert "release" in pzb.exceeded(Moment(99, 750, 5)).reason


def test_pzbs_override_passes_a_signal_at_40():
    pzb, ahead = onboard("pzb", category="u", override=True)
    pzb.passed("2000 Hz magnet", ahead, Moment(0, 0, 5))
    assert first(pzb, 39) is None and first(pzb, 41) == 0


@pytest.mark.parametrize("awake, metres", [(False, 200), (True, 600)])
def test_evms_reference_values(awake, metres):
    evm, ahead = onboard("evm", awake)
    evm.changed(ahead, Moment(0, 0, 30))
    assert first(evm, 100) == metres


def test_evm_lets_a_slow_train_past_and_calls_every_1550_m():
    for speed_kmh, braked in ((14, False), (16, True)):
        evm, ahead = onboard("evm")
        evm.changed(ahead, Moment(0, 999, 4))
        evm.passed("code ends", ahead, now := Moment(1, 1000, speed_kmh / 3.6))
        assert bool(evm.exceeded(now)) == braked
    assert first(onboard("evm", awake=False)[0], 100) == 1700


@pytest.mark.parametrize("name", SYSTEMS)
def test_an_attentive_driver_is_never_braked_though_held_at_signals(name):
    trains = {
        "1": train(stops=[{"at": "V0", "dwell": 200}]),
        "3": train(after_s=100),
        "2": train("E0", "W0", 60),
    }
    run = Run(single_line(2), trains, fitted(name))
    assert run.incidents == [] and run.holds


def stop_of(unit, state, late_s=0):
    service = service_of(block_line(), {"1": train()}, unit)
    *_, moves = approaches(service.survey)
    return overrun(
        moves, service.scenario.vehicles["unit"], Driver(state, late_s, "S3"), "short"
    ).beyond_m


STOPPING_M = 30 * 2 + 30**2 / 2.5


@pytest.mark.parametrize(
    "name, beyond_m",
    [
        ("none", None),
        ("etcs_l0", None),
        ("train_stop", STOPPING_M),
        ("crocodile", -1500 + 5 * 30 + STOPPING_M),
        ("aws", -1500 - 180 + 3 * 30 + STOPPING_M),
        ("signum", -1500 + 5 * 30 + STOPPING_M),
        ("pzb", -1500 + 4 * 30 + STOPPING_M),
        ("evm", -1500 + 200 + STOPPING_M),
        ("atb_eg", -1500 + 20 * 30 + STOPPING_M),
        ("ls", -1500 + 5 * 30 + STOPPING_M),
        ("tvm300", STOPPING_M),
        ("kvb", -(30**2 / 1.6 + 60 + 10) + STOPPING_M),
        ("lzb", -(30**2 / 1.6 + 60 + 10) + STOPPING_M),
    ],
)
def test_where_a_sleeping_driver_is_stopped(name, beyond_m):
    assert stop_of(fitted(name), "asleep") == (beyond_m and pytest.approx(beyond_m, abs=0.5))


@pytest.mark.parametrize("name", ["etcs_l1", "etcs_l2", "etcs_l3", "bacc", "alsn", "atc"])
def test_these_stop_him_before_the_signal(name):
    assert stop_of(fitted(name), "asleep") <= 0


def test_a_late_driver_overruns_by_his_lateness_unless_he_is_supervised():
    assert stop_of(BRAKES, "late", 3) == pytest.approx(90, abs=0.2)
    assert stop_of(fitted("etcs_l2"), "late", 3) <= 0


def test_the_vigilance_device_acts_after_65_s():
    assert stop_of(BRAKES | {"vigilance": True}, "asleep") == pytest.approx(
        -1900 + 65 * 30 + STOPPING_M, abs=1
    )


def sleeper(unit, **more):
    trains = {
        "1": train(stops=[{"at": "S3", "dwell": 400}]),
        "3": train(after_s=200, driver={"state": "asleep", "at": "S1"}),
    }
    return Run(block_line(), trains, unit, **more)


def test_a_train_that_runs_on_past_its_routes_keeps_its_number_in_the_motion_table():
    assert {row[0] for row in motion_table(sleeper(BRAKES).trains).rows} == {"1", "3"}


def test_a_sleeping_driver_collides_unless_he_is_protected():
    assert sorted(sleeper(BRAKES).kinds)[:2] == ["collision", "passed-at-stop"]
    run = sleeper(fitted("pzb"))
    assert run.kinds == ["intervention"] and run.times["3"]["arrive"] > SIX + 550


def test_a_dead_magnet_goes_unnoticed_but_a_missing_balise_does_not():
    faults = [{"object": "S1", "fault": "track equipment"}]
    assert "collision" in sleeper(fitted("pzb"), faults=faults).kinds
    run = Run(block_line(), {"1": train()}, fitted("etcs_l2"), faults=faults)
    assert "balise group was missed" in run.incidents[0].words


def test_infill_saves_time_at_level_1():
    trains = {"1": train(stops=[{"at": "S3", "dwell": 60}]), "3": train(after_s=175)}
    took = [
        Run(block_line(), trains, fitted("etcs_l1", infill=i)).took("3")
        for i in ("none", "loop", "radio")
    ]
    assert took[0] > took[1] >= took[2]


def test_moving_block_lets_trains_share_a_block_and_keeps_them_apart():
    trains = {
        "1": train(stops=[{"at": "S3", "dwell": 90}]),
        "3": train(after_s=45),
        "5": train(after_s=90),
    }
    fixed, moving = (Run(block_line(), trains, fitted(name)) for name in ("etcs_l2", "etcs_l3"))
    assert moving.incidents == [] and moving.times["5"]["arrive"] < fixed.times["5"]["arrive"] - 60


def test_a_figure_that_no_source_gives_must_be_supplied():
    with pytest.raises(
        InputError, match="needs deceleration, delay, margin, release_speed for LZB"
    ):
        service_of(block_line(), {"1": train()}, {"protection": "lzb"})
