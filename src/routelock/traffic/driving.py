"""What a driver knows of the signals ahead, and how he means to run."""

from collections.abc import Sequence
from math import inf

from routelock.traffic.stage import Stage
from routelock.trains.motion import Curve, Halt, Moment, Trajectory, plan
from routelock.trains.protection.base import Post


def look(stage: Stage, ahead: Sequence[Post], place_m: float) -> bool:
    """Read the signals that can be read from here. Returns whether any has changed."""
    changed, locked_through, virtual = False, True, list[Post]()
    for post in reversed(ahead):
        if post in stage.virtual:  # he runs by the visible signal before it
            virtual.append(post)
            locked_through &= post.clear
            continue
        clear = post.clear and locked_through
        if (virtual or post.seen_clear != clear) and stage.is_in_view(post, place_m):
            for each in (post, *virtual):
                changed |= each.seen_clear != clear
                each.seen_clear = clear
        locked_through, virtual = True, []
    for post in virtual:
        changed |= post.seen_clear != post.clear
        post.seen_clear = post.clear
    return changed


def quickest(
    stage: Stage,
    now: Moment,
    end_m: float,
    stops: bool,
    halts: Sequence[Halt],
    curves: Sequence[Curve] = (),
    top_speed: float = inf,
) -> Trajectory:
    on_the_way = [halt for halt in halts if halt.place <= end_m + 1e-6]
    top_speed = min(top_speed, stage.protection.top_speed)
    return plan(stage.course, stage.vehicle, now, end_m, stops, curves, on_the_way, top_speed)


def must_be_clear_by(
    stage: Stage, post: Post, forecast: Trajectory, halts: Sequence[Halt]
) -> float:
    """The last time at which a signal may clear without costing the train any."""
    if post in stage.virtual:
        return forecast.moments[0].time
    time, views = forecast.brakes_at, stage.views[post]
    braking_m = forecast.at(time).place
    if not any(low <= braking_m <= high + 1e-6 for low, high in views):
        time = min(
            time,
            forecast.time_past(max((high for _, high in views if high < braking_m), default=inf)),
        )
    time = min(time, forecast.time_past(stage.protection.restricts_from(post)))
    # A train that stops in sight of the signal needs it only to leave.
    in_sight_m = max(low for low, high in views if high == post.place)
    pairs = zip(halts, forecast.halts, strict=False)
    return max([time, *(leaves for halt, (_, leaves) in pairs if halt.place >= in_sight_m)])
