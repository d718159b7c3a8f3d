"""The parts of RailJSON 3 that are read. All else is passed over."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

Metres = Annotated[float, Field(ge=0, le=1e7)]
Direction = Literal["START_TO_STOP", "STOP_TO_START"]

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
    endpoint: Literal["BEGIN", "END"]


class Switch(Named):
    switch_type: str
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
    applicable_directions: Literal[Direction, "BOTH"] = "BOTH"


class SpeedSection(Named):
    speed_limit: Annotated[float, Field(gt=0, le=277)] | None = None
    track_ranges: list[TrackRange] = []
    on_routes: list[str] | None = None


class Waypoint(_Open):
    type: Literal["Detector", "BufferStop"]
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
