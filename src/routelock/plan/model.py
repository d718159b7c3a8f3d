"""A finished design. The fields of `plan.json` carry the same names."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from routelock.base.findings import Finding
from routelock.layout.ids import (
    Kind,
    Lock,
    MachineId,
    Position,
    SectionId,
    SignalId,
    Stretch,
    TrackId,
)
from routelock.plan.dependencies import (
    Approach,
    Aspect,
    Automatic,
    BrakingDistance,
    Crossing,
    LineBlock,
    Precedence,
    Release,
    RuleCheck,
    RunOn,
    Setting,
    StrikeIn,
    Twin,
)

Mode = Literal["short", "long"]
MODES: tuple[Mode, ...] = ("short", "long")
Locks = Mapping[MachineId, Position]


@dataclass(frozen=True, slots=True)
class Flank:
    points: Locks = field(default_factory=dict)
    passable: Locks = field(default_factory=dict)
    signals: tuple[SignalId, ...] = ()
    barred_ends: tuple[SignalId, ...] = ()
    sections: tuple[SectionId, ...] = ()
    searches: tuple[str, ...] = ()  # the reasons: keys of `Plan.flank_searches`
    open: tuple[str, ...] = ()  # the unused legs that are not fully guarded


@dataclass(frozen=True, slots=True)
class Route:
    id: str
    kind: Kind
    start: SignalId
    end: str
    rank: int
    via: tuple[str, ...]
    tracks: tuple[TrackId, ...]
    points: Locks
    sections: tuple[SectionId, ...]
    flank: Flank
    overlaps: Mapping[Mode, tuple[str, ...]]
    speed_kmh: float | None = None
    length_mm: int | None = None
    area: str | None = None
    fouls: tuple[SectionId, ...] = ()  # of `sections`: claimed for a clearance zone, not run over

    @property
    def run_over(self) -> list[SectionId]:
        """Its sections in order, without those that it only fouls."""
        return [name for name in self.sections if name not in self.fouls]

    @property
    def last_section(self) -> SectionId | None:
        """That of its destination. A route between two signals at one joint has none."""
        return next(reversed(self.run_over), None)

    @property
    def firm_locks(self) -> list[Lock]:
        return [*self.points.items(), *self.flank.points.items()]

    @property
    def overlap_ids(self) -> list[str]:
        """Those of both modes, each once."""
        return list(dict.fromkeys(name for mode in MODES for name in self.overlaps[mode]))


@dataclass(frozen=True)
class Guard:
    machine: MachineId
    position: Position
    passed_on: str | None = None  # for a passable lock: the search that takes over


@dataclass(frozen=True)
class HeldSignal:
    signal: SignalId
    past_mark_mm: int  # negative inside the clearance zone
    barred: bool


@dataclass(frozen=True)
class OpenEnd:
    place: str
    cause: Literal["buffer", "line", "limit", "switched_off"]


@dataclass(frozen=True)
class Protection:
    """What one flank search found."""

    guards: tuple[Guard, ...] = ()
    signals: tuple[HeldSignal, ...] = ()
    sections: tuple[SectionId, ...] = ()
    open: tuple[OpenEnd, ...] = ()


@dataclass(frozen=True)
class FlankSearch:
    port: str  # an unused leg, or the tip of a guard point that passes a request on
    kind: Kind
    protection: Protection


@dataclass(frozen=True)
class TwoWayGuard:
    machine: MachineId
    asked_left_by: tuple[str, ...]
    asked_right_by: tuple[str, ...]
    by_one_route: bool
    by_two_routes: bool
    passed_on: tuple[str, ...]  # none: it always gives, and the routes exclude each other


@dataclass(frozen=True)
class OverlapPath:
    """One way that an overrun can take."""

    facing: Locks
    sections: tuple[SectionId, ...]
    length_mm: int  # less than required where the track ends first


@dataclass(frozen=True)
class Overlap:
    id: str
    signal: SignalId
    length_mm: int
    sections: tuple[SectionId, ...]
    points: Locks
    vacant: tuple[SectionId, ...]
    kind: Kind | None = None
    direction: Locks = field(default_factory=dict)  # of `points`: what the operator chooses
    paths: tuple[OverlapPath, ...] = ()
    basis: str = ""  # why it has this length
    reasons: Mapping[str, str] = field(default_factory=dict)  # for all that is not on its path


@dataclass(frozen=True)
class Composite:
    id: str
    kind: Kind
    start: SignalId
    end: str
    rank: int
    signals: tuple[SignalId, ...]  # those in between
    parts: tuple[str, ...]
    alternatives: Mapping[str, tuple[str, ...]]  # for a part, the routes that may stand in for it


@dataclass(frozen=True)
class Trough:
    kinds: tuple[Kind, ...]
    parting: str
    meeting: str
    default_leg: Position
    criterion: str
    evidence: str
    default_tracks: tuple[TrackId, ...]
    detour_tracks: tuple[TrackId, ...]


@dataclass(frozen=True)
class Exclusion:
    """No default route passes `trailing` after taking `leg` at `parting`."""

    kinds: tuple[Kind, ...]
    trailing: str
    parting: str
    leg: Position


@dataclass(frozen=True)
class Relation:
    """All the variants of one start and destination."""

    kind: Kind
    start: SignalId
    end: str
    variants: int
    listed: int
    criterion: str = ""  # under global ranking: what put the first before the second


@dataclass(frozen=True)
class Figures:
    simultaneous_pairs: int
    direction_choices: int
    point_locks: int


@dataclass(frozen=True)
class Comparison:
    """One route or flank record of an imported file, beside ours."""

    subject: Literal["train", "shunt", "flank"]
    theirs: str
    ours: tuple[str, ...]
    verdict: Literal[
        "same", "different points", "only theirs", "only ours", "other rule", "different"
    ]
    detail: str = ""


@dataclass(frozen=True)
class Origin:
    """What the plan was made from, and how."""

    name: str = ""
    file: str = ""
    sha256: str = ""
    version: str = ""
    ranking: str = ""
    overlaps: str = ""
    added_detectors: bool = False
    rulebook: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Plan:
    sections: Mapping[SectionId, tuple[Stretch, ...]]
    routes: tuple[Route, ...]
    overlaps: Mapping[str, Overlap]
    via_buttons: Mapping[str, TrackId] = field(default_factory=dict)
    composites: tuple[Composite, ...] = ()
    relations: tuple[Relation, ...] = ()
    flank_searches: Mapping[str, FlankSearch] = field(default_factory=dict)
    two_way_guards: tuple[TwoWayGuard, ...] = ()
    troughs: tuple[Trough, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    aspects: tuple[Aspect, ...] = ()
    run_ons: tuple[RunOn, ...] = ()
    releases: tuple[Release, ...] = ()
    twins: tuple[Twin, ...] = ()
    sequences: tuple[Precedence, ...] = ()
    approaches: tuple[Approach, ...] = ()
    automatics: tuple[Automatic, ...] = ()
    blocks: tuple[LineBlock, ...] = ()
    crossings: tuple[Crossing, ...] = ()
    strike_ins: tuple[StrikeIn, ...] = ()
    settings: tuple[Setting, ...] = ()
    braking: tuple[BrakingDistance, ...] = ()
    rule_checks: tuple[RuleCheck, ...] = ()
    figures: Mapping[Mode, Mapping[str, Figures]] = field(default_factory=dict)  # by method
    comparisons: tuple[Comparison, ...] = ()
    findings: tuple[Finding, ...] = ()
    origin: Origin = Origin()
    left_out: frozenset[str] = frozenset()  # the tables whose key its file lacks; never written

    def choices(self, route: Route, mode: Mode) -> list[Overlap | None]:
        """The overlaps that a route may be set with; `None` if it needs none."""
        return [self.overlaps[name] for name in route.overlaps[mode]] or [None]

    @property
    def borders(self) -> list[tuple[TrackId, int]]:
        """Where a detector, given or assumed, cuts a track between its ends."""
        pieces = (piece for section in self.sections.values() for piece in section)
        return [(p.track, p.low_mm) for p in pieces if 0 < p.low_mm < p.high_mm]
