"""The parts of RailJSON 3 that are read. All else is passed over."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

Metres = Annotated[float, Field(ge=0, le=1e7)]
_WORDS = ("START_TO_STOP", "STOP_TO_START", "BOTH", "BEGIN", "END", "Detector", "BufferStop")
_SPELT = {word.lower(): word for word in _WORDS}
_ANY_CASE = BeforeValidator(lambda word: _SPELT.get(str(word).strip().lower(), word))
Direction = Annotated[Literal["START_TO_STOP", "STOP_TO_START"], _ANY_CASE]

PORTS = {
    "link": ("A", "B"),
    "point_switch": ("A", "B1", "B2"),
    **dict.fromkeys(
        ("crossing", "single_slip_switch", "double_slip_switch"), ("A1", "A2", "B1", "B2")
    ),
}


class _Open(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Named(_Open):
    id: str
    extensions: dict[str, Any] | None = None

    @property
    def label(self) -> str:
        sncf = (self.extensions or {}).get("sncf")
        return str(sncf.get("label") or self.id) if isinstance(sncf, dict) else self.id


class Geometry(_Open):
    coordinates: list[
        Annotated[list[Annotated[float, Field(ge=-1e9, le=1e9)]], Field(min_length=2)]
    ]


class Slope(_Open):
    begin: Metres
    end: Metres
    gradient: float


class Curve(_Open):
    begin: Metres
    end: Metres
    radius: float


class TrackSection(Named):
    length: Annotated[float, Field(gt=0, le=1e7)]
    geo: Geometry | None = None
    slopes: list[Slope] = []
    curves: list[Curve] = []


class Endpoint(_Open):
    track: str
    endpoint: Annotated[Literal["BEGIN", "END"], _ANY_CASE]


class Switch(Named):
    switch_type: Annotated[str, StringConstraints(strip_whitespace=True, to_lower=True)]
    ports: dict[str, Endpoint]


class Located(Named):
    track: str
    position: Metres


class LogicalSignal(_Open):
    settings: dict[str, Any] = {}


class Signal(Located):
    direction: Direction
    sight_distance: Metres | None = None
    logical_signals: list[LogicalSignal] = []


class TrackRange(_Open):
    track: str
    begin: Metres
    end: Metres
    applicable_directions: Annotated[
        Literal["START_TO_STOP", "STOP_TO_START", "BOTH"], _ANY_CASE
    ] = "BOTH"


class SpeedSection(Named):
    speed_limit: Annotated[float, Field(gt=0, le=277)] | None = None
    track_ranges: list[TrackRange] = []
    on_routes: list[str] | None = None


class Waypoint(_Open):
    type: Annotated[Literal["Detector", "BufferStop"], _ANY_CASE]
    id: str


class Route(Named):
    entry_point: Waypoint
    entry_point_direction: Direction
    exit_point: Waypoint
    switches_directions: dict[str, str] = {}


class Infrastructure(_Open):
    track_sections: list[TrackSection]
    switches: list[Switch] = []
    signals: list[Signal] = []
    detectors: list[Located] = []
    buffer_stops: list[Located] = []
    speed_sections: list[SpeedSection] = []
    routes: list[Route] = []
