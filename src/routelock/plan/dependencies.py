"""The rows of a plan's further tables. Times are in seconds."""

from dataclasses import dataclass
from typing import Literal

from routelock.layout.ids import Kind, MachineId, Position, SectionId, SignalId
from routelock.layout.objects import CrossingMode


@dataclass(frozen=True)
class Aspect:
    """What a signal shows. A speed is `max`, `stop` or a number of km/h."""

    signal: SignalId
    routes: tuple[str, ...]  # up to the next visible signal; none for a distant
    next_signal: str
    next_shows: str  # a speed, `any` or `unknown`
    shows: str
    announces: str
    lamps: str
    distance_mm: int
    braking_mm: int | None = None
    gradient: float | None = None
    remark: str = ""


@dataclass(frozen=True)
class RunOn:
    machine: MachineId
    throw_time: float
    required_mm: int
    actual_mm: int | None  # from its tip to the end of its own section; None if that is enough
    vacant: tuple[SectionId, ...]  # before it may be thrown; its own section first


@dataclass(frozen=True)
class Release:
    """A destination is released so long after `cleared` is free, with `occupied` occupied."""

    signal: SignalId
    cleared: SectionId | None  # None: the time counts from when `occupied` is entered
    occupied: SectionId
    length_mm: int
    seconds: float


@dataclass(frozen=True)
class BrakingDistance:
    from_kmh: float
    to_kmh: float
    gradient: float
    service_mm: int | None  # None: the brakes cannot hold on this fall
    emergency_mm: int | None


@dataclass(frozen=True)
class Twin:
    """A point is not thrown while that could shut a vehicle in between it and its twin."""

    machine: MachineId
    twin: str
    vacant: tuple[SectionId, ...]
    why: Literal["no section between", "two-way guard point", "set in the layout"]


@dataclass(frozen=True)
class Precedence:
    """The point takes this position only with the derailer off, which goes on only after it."""

    machine: MachineId
    position: Position
    derailer: MachineId


@dataclass(frozen=True)
class Approach:
    """Where a driver may have seen a signal clear, and how long its route then stays locked."""

    signal: SignalId
    kind: Kind
    after: SignalId | None  # the start of the routes that lead up to it
    sections: tuple[SectionId, ...]
    sighting: tuple[SectionId, ...]  # before `after`, or else before `sections`
    sighting_detected: bool
    occupied_delay: float
    sighted_delay: float


@dataclass(frozen=True)
class Automatic:
    """Automatic signal working: a train in `trigger` asks for `route`."""

    signal: SignalId
    route: str
    others: tuple[str, ...]  # that may be selected in its place
    distance_mm: int  # before the signal, so that the train is not slowed
    trigger: tuple[SectionId, ...]
    start_check: bool
    remark: str = ""


@dataclass(frozen=True)
class BlockDirection:
    towards: str
    signals: tuple[SignalId, ...]  # in running order
    routes: tuple[str, ...]


@dataclass(frozen=True)
class LineBlock:
    """Open line with no passing place. It has one of its two directions at a time."""

    id: str
    sections: tuple[SectionId, ...]  # in the order of the first direction
    length_mm: int
    directions: tuple[BlockDirection, ...]


@dataclass(frozen=True)
class Crossing:
    id: str
    barriers: bool | None
    sections: tuple[SectionId, ...]  # that must be free before it opens
    zone_mm: int | None = None
    warning_time: float | None = None  # None: the layout lacks an input
    pre_flash: float | None = None
    lights_mm: int | None = None
    changeover: float | None = None  # of the road's traffic lights
    intergreen: float | None = None
    remark: str = ""
    routes: tuple[str, ...] | None = None  # that shut it; None in a file that does not say


@dataclass(frozen=True)
class StrikeIn:
    """One crossing behind one signal, in one mode. Distances run to the road's near edge."""

    crossing: str
    signal: SignalId
    routes: tuple[str, ...]
    mode: CrossingMode
    chosen: bool
    speed_kmh: float
    to_road_mm: int
    clearing_mm: int
    signalling_mm: int | None
    junction_mm: int
    required_mm: int | None  # None in the rigid mode, which has no strike-in
    actual_mm: int | None
    approach: tuple[SectionId, ...]  # between the strike-in and the signal
    signal_delay: float
    proved_mm: int  # the section before the signal
    proved_delay: float  # while that section is free
    start_delay: float | None
    stagger: float = 0  # so that the delays of all crossings behind the signal end together
    remark: str = ""


SettingName = Literal[
    "point start",
    "point timeout",
    "return to normal",
    "call-on",
    "train withdrawal",
    "shunting withdrawal",
    "train destination",
    "shunting destination",
    "least warning",
    "pre-flash",
    "lights due",
    "barriers moved",
    "barriers down",
    "red extension",
    "shut too long",
    "normal position",
    "consent",
    "start check",
    "call-on group",
    "platform alarm",
]


@dataclass(frozen=True)
class Setting:
    """A time or a single provision of the interlocking that no other table holds."""

    name: SettingName
    object: str = ""  # empty for the whole station
    value: str = ""
    seconds: float | None = None
    sections: tuple[SectionId, ...] = ()


@dataclass(frozen=True)
class RuleCheck:
    requirement: str
    object: str
    matter: str
    required: str
    actual: str  # with no input: what to give
    verdict: Literal["met", "not met", "no input", "waived"]
    reason: str = ""
