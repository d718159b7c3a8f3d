"""A path as the checker holds it: a row of pieces, each shared by all the paths that run on it."""

import math
from dataclasses import dataclass
from functools import cached_property

from routelock.check.ground import Ground
from routelock.check.speeds import Limit
from routelock.layout.ids import Port, Position, SectionId, Spot, Stretch
from routelock.layout.nodes import Passage
from routelock.plan.model import Route


@dataclass(frozen=True, eq=False)
class Piece:
    """One track of a path, and the way through the point, slip or crossing after it, if any."""

    stretch: Stretch
    passage: Passage | None
    limits: tuple[Limit, ...]
    sections: tuple[SectionId, ...]
    for_trains: bool
    track_kmh: float  # the track's own speed
    parting: tuple[str, Position] | None  # a facing point, and the leg taken there
    meeting: str | None  # a trailing point

    @cached_property
    def length_mm(self) -> int:
        return self.stretch.length_mm

    @cached_property
    def lowest_kmh(self) -> float:
        return min((limit.speed_kmh for limit in self.limits), default=math.inf)

    @cached_property
    def points_kmh(self) -> float:
        return (self.passage and self.passage.speed_kmh) or math.inf

    def passes(self, spot: Spot) -> bool:
        """Whether it runs over a place, the way that the place looks."""
        track, _, _, forward = self.stretch
        return (track, forward) == (spot.track, spot.forward) and self.stretch.holds(spot.at_mm)


Path = tuple[Piece, ...]
Traced = tuple[Route, Path]  # a route of the plan, and where it runs


def point_name(port: Port) -> str:
    """As the troughs name it: a point by itself, and a slip with its port."""
    return port.node if port.name == "tip" else str(port)


def piece_of(ground: Ground, stretch: Stretch, passage: Passage | None) -> Piece:
    layout = ground.layout
    limits = ground.speeds.along(stretch)
    sections = tuple(name for name, _ in ground.sections(stretch))
    for_trains = not layout.tracks[stretch.track].shunting_only
    track_kmh = ground.speeds.of_track(stretch.track)
    if passage is None or not layout.nodes[passage.node].legs:
        return Piece(stretch, None, limits, sections, for_trains, track_kmh, None, None)
    entry, exit_ = Port(passage.node, passage.entry), Port(passage.node, passage.exit)
    if passage.speed_kmh:
        limits += (Limit(0, passage.speed_kmh),)
    sections += (ground.section_at(entry),)
    parting = (point_name(entry), passage.facing[1]) if passage.facing else None
    trailed = any(lock != passage.facing for lock in passage.locks)
    meeting = point_name(exit_) if trailed else None
    return Piece(stretch, passage, limits, sections, for_trains, track_kmh, parting, meeting)


def length_mm(path: Path) -> int:
    return sum([piece.length_mm for piece in path])


def lowest_kmh(path: Path) -> float:
    return min([piece.lowest_kmh for piece in path])


def passages(path: Path) -> list[Passage]:
    return [piece.passage for piece in path if piece.passage]
