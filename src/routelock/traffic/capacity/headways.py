"""Headways, confirmed in the simulator; and path insertion by the stairways."""

from collections.abc import Mapping, Sequence
from math import ceil, inf

from routelock.traffic.capacity.blocking import Key, Stairway, least_shift
from routelock.traffic.capacity.results import Headway
from routelock.traffic.service import Service
from routelock.traffic.simulation import Simulation
from routelock.traffic.train import Train

Meetings = Mapping[tuple[str, str], Sequence[tuple[float, float, Key]]]
_LOST_S = 0.005  # a few ticks of the clock
_FARTHEST_S = 4096


def _times(train: Train) -> list[float]:
    times = (time for timing in train.timings for time in (timing.arrived, timing.departed))
    return [time - train.working.starts for time in times if time is not None]


def unhindered(service: Service, first: Stairway, second: Stairway, seconds: float) -> bool:
    shift_s = first.working.starts + seconds - second.working.starts
    pair = Simulation(service, [first.working, second.working.shifted(shift_s, "'")]).run().trains
    for train, alone in zip(pair, (first.train, second.train), strict=True):
        own, wanted = _times(train), _times(alone)
        if len(own) != len(wanted) or any(
            abs(a - b) > _LOST_S for a, b in zip(own, wanted, strict=True)
        ):
            return False
    return True


def headway(
    service: Service,
    first: Stairway,
    second: Stairway,
    meetings: Sequence[tuple[float, float, Key]],
) -> Headway:
    """The least whole second, near the stairways' own, at which neither train loses time."""
    estimate, cause = least_shift(meetings)
    names, guess = (first.working.number, second.working.number), ceil(max(estimate, 0) - 1e-6)
    if not meetings:
        return Headway(*names, 0, 0, cause)
    moving = all(own.train.stage.protection.moving_block for own in (first, second))
    low, high, step = guess, guess, 1
    if unhindered(service, first, second, guess):
        # Far below the stairways lies another order of the two trains, not a shorter headway.
        while (
            (low := max(high - step, -1)) >= 0
            and (moving or step <= 64)
            and unhindered(service, first, second, low)
        ):
            high, step = low, step * 2
    else:
        while step < _FARTHEST_S and not unhindered(service, first, second, high := low + step):
            low, step = high, step * 2
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if unhindered(service, first, second, middle) else (middle, high)
    return Headway(
        *names, high, max(estimate, 0), "moving block" if moving and high < guess - 2 else cause
    )


def insert_paths(
    trains: Sequence[tuple[str, float]],
    extra: str,
    meetings: Meetings,
    own_s: float,
    window: tuple[float, float],
    buffer_s: float,
) -> list[float]:
    """The starts of as many further trains as fit, each at the earliest."""
    barred = sorted(
        (start + a - buffer_s, start + b + buffer_s)
        for one, start in trains
        for a, b, _ in meetings[one, extra]
    )
    found, time = [], window[0]
    for low, high in (*barred, (window[1], inf)):
        while time <= min(low, window[1] - 1e-6):
            found.append(time)
            time += max(own_s + buffer_s, 1)
        time = max(time, high)
    return found
