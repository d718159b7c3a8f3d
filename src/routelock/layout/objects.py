"""Tracks, and what stands on them."""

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


@dataclass(frozen=True)
class Track:
    id: TrackId
    start: Port
    end: Port
    length_mm: int
    speed_kmh: float | None = None
    gradient: float | None = None  # per mille, rising from start to end
    shunting_only: bool = False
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
    automatic_end: bool = False
    start_check: bool = False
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
class LevelCrossing:
    id: str
    places: tuple[tuple[TrackId, int], ...]
    type: Literal["road", "foot"] = "road"
    barriers: bool | None = None
    width_mm: int | None = None
    angle_deg: float | None = None
    label: Label = NO_LABEL


@dataclass(frozen=True)
class SectionSetting:
    """Names the section that holds a node, or a place on a track."""

    id: str
    place: NodeId | tuple[TrackId, int]
    speed_kmh: float | None = None
    opposing_shunting: bool = False
    overlapped_by: str | None = None


@dataclass(frozen=True)
class Pin:
    """The designer's own choice of the default branch of a trough."""

    parting: str
    meeting: str
    leg: Leg
    line: int | str | None = field(default=None, compare=False)
