"""A train's make-up, with its brakes and its protection."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Any, Literal

from routelock.trains.dynamics import Traction, acceleration_of

BrakePosition = Literal["passenger", "freight_p", "freight_g"]
Supply = Literal["diesel", "dc", "ac", "dual"]


@dataclass(frozen=True, eq=False)
class Vehicle:
    name: str
    length_m: float
    max_speed: float
    deceleration: float  # in service, on the level
    emergency: float
    brake_delay_s: float = 0  # until an emergency brake acts
    acceleration: float | None = None  # constant; or with traction, the most
    traction: Traction | None = None
    brake_percentage: float | None = None
    brake_position: BrakePosition = "passenger"
    supply: Supply | None = None
    protection: str = "none"
    settings: Mapping[str, Any] = field(default_factory=dict)  # of the protection
    vigilance: bool = False

    def pull(self, speed: float, track: float) -> float:
        """The highest acceleration. Constant rates take no notice of the track."""
        most = self.acceleration or inf
        if not self.traction:
            return most
        return min(
            most, acceleration_of(self.traction.surplus(speed, track), self.traction.rotating_mass)
        )

    def on_gradient(self, rate: float, rise: float) -> float:
        """A braking rate. Running resistance, which would help, is left out."""
        return rate + acceleration_of(rise, self.traction.rotating_mass if self.traction else 1)
