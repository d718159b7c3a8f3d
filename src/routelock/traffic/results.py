"""What a run leaves behind."""

from dataclasses import dataclass
from typing import Literal

IncidentKind = Literal[
    "collision",
    "passed-at-stop",
    "intervention",
    "stall",
    "stuck",
    "run-through",
    "open-crossing",
    "recovery",
    "change",
]


@dataclass
class Timing:
    train: str
    place: str
    due_in: float | None
    due_out: float | None
    arrived: float | None = None
    departed: float | None = None

    @property
    def delay_s(self) -> float | None:
        pairs = ((self.arrived, self.due_in), (self.departed, self.due_out))
        return max(
            (real - due for real, due in pairs if real is not None and due is not None),
            default=None,
        )


@dataclass(frozen=True)
class Hold:
    """A signal cleared later than the train needed it."""

    train: str
    signal: str
    time: float
    seconds: float
    cause: str


@dataclass(frozen=True)
class Incident:
    time: float
    train: str
    kind: IncidentKind
    words: str


@dataclass(frozen=True)
class Overrun:
    signal: str
    vehicle: str
    system: str
    driver: str
    speed_kmh: float
    intervention: str
    beyond_m: float | None  # None: nothing stops it
    overlap_m: float

    @property
    def verdict(self) -> str:
        if self.beyond_m is None:
            return "not stopped"
        if self.beyond_m <= 0:
            return "before the signal"
        return "within the overlap" if self.beyond_m <= self.overlap_m else "beyond the overlap"
