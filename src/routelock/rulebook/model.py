"""The settings of a rulebook. `mav.yaml` explains each one."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, model_validator

from routelock.base.validation import Strict
from routelock.rulebook.checks import Checks, Metres, Words

Speed = Annotated[float, Field(ge=1, le=1000)]
Weight = Annotated[float, Field(ge=0, le=1000)]
SignalTypes = tuple[
    Literal["main", "shunting", "combined", "block", "virtual", "buffer_stop", "shunt_limit"], ...
]
Ranking = Literal["stepwise", "global"]
OverlapMethod = Literal["routes", "distance", "staged", "optimal"]
Criterion = Literal["time", "exclusions"]


def _both(order: tuple[Criterion, ...]) -> tuple[Criterion, ...]:
    if sorted(order) != ["exclusions", "time"]:
        raise ValueError("Write [time, exclusions] or [exclusions, time].")
    return order


class Defaults(Strict):
    speed: Speed
    diverging_speed: Speed
    clearance: Metres


class Detection(Strict):
    before_signal: Metres
    beyond_signal: Metres
    past_clearance_mark: Metres


class SignalUse(Strict):
    starts: SignalTypes
    ends: SignalTypes


class Routes(Strict):
    train: SignalUse
    shunt: SignalUse
    shunting_speed: Speed


class Composites(Strict):
    end_at: tuple[
        Literal["entry", "inner_entry", "exit", "intermediate", "protecting", "block", "virtual"],
        ...,
    ]
    most_parts: Annotated[int, Field(ge=1, le=12)]


class Weights(Strict):
    straight: Weight
    shunting: Weight
    shared_length: bool


class RankingRules(Strict):
    method: Ranking
    order: Annotated[tuple[Criterion, ...], AfterValidator(_both)]
    time_tolerance: Annotated[float, Field(ge=0, le=3600)]
    weights: Weights
    exclusions_for_composites: bool
    shunting_detours_need_buttons: bool


class FlankRules(Strict):
    search_limit: Metres
    signals: SignalTypes
    look_past_near_signals: bool
    guard_section_length: Metres


class BrakingDistance(Strict):
    up_to_speed: Speed | None = None
    distance: Metres


class LengthRule(Strict):
    """One row of an overlap table. The first row whose conditions all hold gives the length."""

    fall_up_to: Annotated[float, Field(ge=0, le=1000)] | None = None
    usable_at_least: Metres | None = None
    unless_demanded: bool = False
    length: Metres


LengthRules = Annotated[tuple[LengthRule, ...], Field(min_length=1)]


class OverlapRules(Strict):
    method: OverlapMethod
    locks_points: bool
    most_directions: Annotated[int, Field(ge=1)] | None = None
    short_form: Literal["route", "distance"] | None = None
    long_form: Literal["route", "distance"] | None = None
    gradient_beyond_signal: bool
    short: LengthRules
    long: LengthRules | None = None
    shunt: LengthRules
    shunt_approach: Metres
    work_limit: Annotated[float, Field(gt=0, le=1e6)]


class Braking(Strict):
    deceleration: Annotated[float, Field(ge=0.01, le=10)]
    emergency_deceleration: Annotated[float, Field(ge=0.01, le=10)]
    reaction_time: Annotated[float, Field(ge=0, le=60)]
    gravity: Annotated[float, Field(ge=0, le=11)]


class SpeedStep(Strict):
    speed: Speed
    lamps: Words | None = None
    announce: Words | None = None


class AspectRequirements(Strict):
    speed: Words
    braking: Words
    announcement: Words
    distant: Words


class AspectRules(Strict):
    announce_full: Words | None = None  # without it the table names speeds, and no lamps
    announce_stop: Words | None = None
    repeat_proceed: Words | None = None
    repeat_stop: Words | None = None
    steps: Annotated[tuple[SpeedStep, ...], Field(min_length=1)]
    continuity: Annotated[float, Field(gt=0, le=1000)] | None = None
    distant_margin: Metres = 0
    braking: Braking | None = None
    requirements: AspectRequirements | None = None


Seconds = Annotated[float, Field(gt=0, le=3600)]


class RunOnRules(Strict):
    speed: Speed
    least: Metres
    throw_time: Seconds


class ReleaseTime(Strict):
    up_to: Metres | None = None
    seconds: Seconds


class Sighting(Strict):
    per_speed: Weight
    least: Metres
    distant: Metres
    shunting: Metres

    def main_m(self, speed_kmh: float) -> float:
        return max(self.least, self.per_speed * speed_kmh / 3)


class Withdrawal(Strict):
    train: Seconds
    shunt: Seconds
    sighted: Seconds


class SafetyDistance(Strict):
    angle: Annotated[float, Field(gt=0, le=90)]
    distance: Metres


class RoadUser(Strict):
    length: Metres
    braking_distance: Metres
    speed: Annotated[float, Field(ge=0.01, le=100)]


class CrossingRules(Strict):
    mode: Literal["supervised", "flexible", "rigid"]
    least_warning: Seconds
    reserve: Seconds
    pre_flash: Seconds
    lowering: Seconds
    closed_before: Seconds
    road: RoadUser
    foot: RoadUser
    safety_distance: Metres
    counterweight: tuple[SafetyDistance, ...]
    observation: Weight
    interlocking_time: Seconds
    etcs_warning: Seconds
    margin: Metres
    release_margin: Metres


class Operation(Strict):
    point_start: Seconds
    point_timeout: Seconds
    point_stagger: Seconds
    normalise: Seconds
    call_on: Seconds
    barrier_moved: Seconds
    barrier_down: Seconds
    raising: Seconds
    red_extension: Seconds
    dark_rise: Seconds
    closed_warning: Seconds
    confirmation: Seconds
    reset: Literal["direct", "conditional"]
    forgive_one_axle: bool


class Rulebook(Strict):
    format: Annotated[int, Field(ge=1)]
    name: Annotated[str, Field(min_length=1, max_length=200)]
    defaults: Defaults
    detection: Detection
    routes: Routes
    composites: Composites
    ranking: RankingRules
    flank: FlankRules
    braking_distances: Annotated[tuple[BrakingDistance, ...], Field(min_length=1)]
    overlaps: OverlapRules
    aspects: AspectRules | None = None
    run_on: RunOnRules | None = None
    destination_release: tuple[ReleaseTime, ...] | None = None
    sighting: Sighting | None = None
    withdrawal: Withdrawal | None = None
    level_crossings: CrossingRules | None = None
    operation: Operation | None = None
    borrowed: Words | None = None
    borrowed_for: Words = "run-on lengths, timers, sighting and level crossings"
    checks: Checks | None = None

    @model_validator(mode="after")
    def _starts_are_ends(self) -> "Rulebook":
        for use in (self.routes.train, self.routes.shunt):
            if loose := sorted(set(use.starts) - set(use.ends)):
                raise ValueError(
                    f"Under 'routes', add {', '.join(loose)} to 'ends' as well: "
                    "no route may run past a signal that starts another."
                )
        return self

    def braking_distance_m(self, speed_kmh: float) -> float:
        for row in self.braking_distances:
            if row.up_to_speed is None or speed_kmh <= row.up_to_speed:
                return row.distance
        return max(row.distance for row in self.braking_distances)
