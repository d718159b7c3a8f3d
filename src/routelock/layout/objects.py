"""Tracks, and what stands on them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from routelock.layout.ids import Kind, MachineId, NodeId, Port, SignalId, Spot, Stretch, TrackId
from routelock.layout.nodes import NO_LABEL, Label, Leg

SignalType = Literal[
    "main",
    "shunting",
    "combined",
    "distant",
    "repeater",
    "block",
    "virtual",
    "buffer_stop",
    "shunt_limit",
]
SignalRole = Literal["entry", "inner_entry", "exit", "intermediate", "protecting"]
OverlapForm = Literal["route", "distance"]
CrossingMode = Literal["supervised", "flexible", "rigid"]


@dataclass(frozen=True)
class Track:
    id: TrackId
    start: Port
    end: Port
    length_mm: int
    speed_kmh: float | None = None
    gradient: float | None = None  # per mille, rising from start to end
    shunting_only: bool = False
    tunnel: bool = False
    label: Label = NO_LABEL


@dataclass(frozen=True)
class OverlapOverride:
    length_mm: Mapping[str, int] = field(default_factory=dict)  # short, long or shunt
    form: OverlapForm | None = None
    avoid: tuple[TrackId, ...] = ()
    shunt_demanded: bool = False
    usable_mm: int | None = None


@dataclass(frozen=True)
class Signal:
    id: SignalId
    type: SignalType
    spot: Spot  # looking the way that the trains it governs run
    role: SignalRole | None = None
    start: Mapping[Kind, bool] = field(default_factory=dict)
    end: Mapping[Kind, bool] = field(default_factory=dict)
    passed_by: frozenset[Kind] = frozenset()  # routes of these kinds may also run past it
    no_route_to: tuple[str, ...] = ()
    overlap: OverlapOverride = field(default_factory=OverlapOverride)
    announces: SignalId | None = None
    sight_mm: int | None = None
    side: Leg | None = None
    stopping_place_mm: int | None = None  # before it
    automatic_end: bool = False
    start_check: bool = False
    call_on_group: str | None = None
    label: Label = NO_LABEL


@dataclass(frozen=True)
class Detector:
    id: str
    track: TrackId
    at_mm: int
    type: Literal["axle_counter", "insulated_joint"] | None = None
    label: Label = NO_LABEL


@dataclass(frozen=True)
class Derailer:
    id: MachineId
    type: Literal["derailer", "barrier"]
    track: TrackId
    at_mm: int
    stops_forward: bool | None = None  # None: it stops vehicles from either side
    label: Label = NO_LABEL


@dataclass(frozen=True)
class Zone:
    """A speed, a gradient or a radius that holds over part of a track."""

    id: str
    stretch: Stretch
    value: float
    forward: bool | None = None  # None: in both directions


@dataclass(frozen=True)
class Platform:
    id: str
    stretch: Stretch
    label: Label = NO_LABEL


@dataclass(frozen=True)
class RoadJunction:
    """Traffic lights that work with a level crossing. The figures come from the road's design."""

    red_amber_s: float
    green_s: float
    amber_s: float
    clearing_mm: int
    braking_mm: int
    clearing_speed_m_s: float
    simplified: bool = False


@dataclass(frozen=True)
class LevelCrossing:
    id: str
    places: tuple[tuple[TrackId, int], ...]
    type: Literal["road", "foot"] = "road"
    barriers: bool | None = None
    width_mm: int | None = None
    angle_deg: float | None = None
    label: Label = NO_LABEL
    modes: Mapping[bool, CrossingMode] = field(default_factory=dict)  # by `forward`
    gauge_mm: int | None = None
    slipstream_mm: int | None = None
    track_spacing_mm: int | None = None
    lanes_mm: int | None = None
    danger_zone_mm: int | None = None
    longest_vehicle_mm: int | None = None
    counterweight_inwards: bool = False
    short_observation: bool = False
    etcs_reaction_s: float | None = None
    strike_in: tuple[str, ...] = ()  # detectors
    junction: RoadJunction | None = None

    @property
    def spots(self) -> list[Spot]:
        """The middle of the road on each of its tracks, looking both ways."""
        return [Spot(*place, forward) for place in self.places for forward in (True, False)]

    @property
    def half_length_mm(self) -> int:
        """Along the track, from its middle to the road's edge."""
        slant = math.sin(math.radians(self.angle_deg or 90))
        return math.ceil(round((self.width_mm or 0) / 2 / slant, 6))


@dataclass(frozen=True)
class SectionSetting:
    """Names the section that holds a node, or a place on a track."""

    id: str
    place: NodeId | tuple[TrackId, int]
    speed_kmh: float | None = None
    opposing_shunting: bool = False
    overlapped_by: str | None = None


@dataclass(frozen=True)
class Waiver:
    requirement: str
    object: str | None  # None: every object
    reason: str


@dataclass(frozen=True)
class Pin:
    """The designer's own choice of the default branch of a trough."""

    parting: str
    meeting: str
    leg: Leg
    line: int | str | None = field(default=None, compare=False)
