"""Braking distances, and the table that prints them."""

import math
from collections.abc import Iterator
from itertools import product

from routelock.base.findings import Finding
from routelock.check.ground import Ground
from routelock.check.rows import Table
from routelock.layout.ids import Stretch
from routelock.plan.dependencies import BrakingDistance
from routelock.rulebook.load import brakes_of
from routelock.rulebook.model import Braking

_LEAST_DECELERATION = 0.1  # on a fall that the brakes cannot hold
_BRAKING = Table[BrakingDistance](
    "check-braking",
    lambda row: f"braking from {row.from_kmh:g} to {row.to_kmh:g} km/h on {row.gradient + 0:g}‰",
    key=lambda row: (row.from_kmh, row.to_kmh, row.gradient),
)


def braking_mm(
    rules: Braking, from_kmh: float, to_kmh: float, gradient: float, emergency: bool = False
) -> int | None:
    """The run while the driver reacts, then at the mean speed. None if the brakes cannot hold."""
    if from_kmh <= to_kmh:
        return 0
    brakes = rules.emergency_deceleration if emergency else rules.deceleration
    deceleration = brakes + rules.gravity * gradient / 1000
    if deceleration <= 0:
        return None
    braking_s = (from_kmh - to_kmh) / 3.6 / deceleration
    run_m = (from_kmh * rules.reaction_time + (from_kmh + to_kmh) / 2 * braking_s) / 3.6
    return math.ceil(round(run_m, 9)) * 1000


def lost_to_braking_s(ground: Ground, speed_kmh: float, fall: float) -> float:
    """How much later a train comes to a stand at a place than it would pass it."""
    brakes = brakes_of(ground.rulebook)
    deceleration = max(brakes.deceleration + brakes.gravity * fall / 1000, _LEAST_DECELERATION)
    return speed_kmh / 3.6 / deceleration / 2


def braking_faults(ground: Ground) -> Iterator[Finding]:
    return _BRAKING.compare(ground.plan.braking, _rows(ground))


def _rows(ground: Ground) -> Iterator[BrakingDistance]:
    """For the layout's speeds and the aspects below them, on each gradient in both directions."""
    aspects, tracks = ground.rulebook.aspects, ground.layout.tracks.values()
    if aspects is None or (rules := aspects.braking) is None:
        return
    gradients = {0}
    for track, forward in product(tracks, (True, False)):
        whole = Stretch(track.id, 0, track.length_mm, forward)
        gradients.update(map(math.floor, ground.gradients.along(whole)))
    lines = {ground.speeds.of_track(track.id) for track in tracks}
    steps = {step.speed for step in aspects.steps if step.speed <= max(lines)}
    for case in product(sorted(lines | steps), sorted({0, *steps}), sorted(gradients)):
        if case[1] < case[0]:
            service_mm = braking_mm(rules, *case)
            yield BrakingDistance(*case, service_mm, braking_mm(rules, *case, emergency=True))
