"""How far and how long a train runs before it stands, by the rulebook's service brake."""

from collections.abc import Iterable

from routelock.design.aspects.braking import braking_distance_m
from routelock.design.behind import line_speed_kmh
from routelock.design.station import Station
from routelock.layout.ids import Spot, Stretch
from routelock.rulebook.load import brakes_of

SPEED_REACH_MM = 1_000_000  # the line speed at a signal is the highest within this before it
_LEAST_DECELERATION = 0.1  # keeps a timer finite on a fall that the brakes cannot hold


def steepest_fall(station: Station, stretches: Iterable[Stretch]) -> float:
    """Per mille and negative. A rise counts as level, which is the safe side."""
    pieces = (piece for part in stretches for piece in station.layout.gradients_along(part))
    return min([0, *(gradient or 0 for _, gradient in pieces)])


def fall_before(station: Station, spot: Spot) -> float:
    """On any way up to a place."""
    behind = station.layout.reach(spot.turned(), SPEED_REACH_MM)
    return steepest_fall(station, (stretch.turned() for _, stretch in behind))


def braking_s(station: Station, speed_kmh: float, fall: float) -> float:
    brakes = brakes_of(station.rulebook)
    deceleration = brakes.deceleration + brakes.gravity * fall / 1000
    return speed_kmh / 3.6 / max(deceleration, _LEAST_DECELERATION)


def stopping_m(station: Station, spot: Spot) -> float:
    """What the fastest train needs to stop at a place."""
    speed_kmh = line_speed_kmh(station, spot, SPEED_REACH_MM)
    return braking_distance_m(brakes_of(station.rulebook), speed_kmh, 0, fall_before(station, spot))
