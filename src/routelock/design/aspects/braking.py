"""The actual braking distance."""

import math

from routelock.rulebook.model import Braking


def braking_distance_m(rules: Braking, from_kmh: float, to_kmh: float, gradient: float) -> float:
    """In whole metres, rounded up. Endless on a fall so steep that the brakes cannot hold."""
    if to_kmh >= from_kmh:
        return 0
    deceleration = rules.deceleration + rules.gravity * gradient / 1000
    if deceleration <= 0:
        return math.inf
    start, target = from_kmh / 3.6, to_kmh / 3.6
    exact_m = (start**2 - target**2) / (2 * deceleration) + rules.reaction_time * start
    return math.ceil(round(exact_m, 9))
