"""The design that an imported file brings with it, in the names of our layout."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from routelock.layout.ids import Kind, Lock, Port, Stretch
from routelock.layout.nodes import Passage
from routelock.plan.model import Locks


@dataclass(frozen=True)
class Course:
    """The path between a route's ends that agrees best with what the file says of it."""

    stretches: tuple[Stretch, ...]
    passages: tuple[Passage, ...]

    @property
    def locks(self) -> dict[str, str]:
        return {machine: position for way in self.passages for machine, position in way.locks}


@dataclass(frozen=True)
class TheirRoute:
    id: str
    kind: Kind
    start: str
    end: str
    points: Locks = field(default_factory=dict)  # as listed
    tracks: frozenset[str] | None = None  # if the file gives the path instead
    sections: frozenset[str] = frozenset()
    other_ends: tuple[str, ...] = ()  # where a detector stands for a signal of either direction
    course: Course | None = None  # None if its ends name nothing, or no path joins them

    @property
    def wrong_points(self) -> list[str]:
        """In words, each point that is listed against the path, or missing where it decides it."""
        if self.course is None:
            return []
        needed = self.course.locks
        wrong = [
            f"{machine} is listed {position}, but the path needs it {needed[machine]}"
            for machine, position in self.points.items()
            if needed.get(machine, position) != position
        ]
        facing = [way.facing for way in self.course.passages if way.facing and self.tracks is None]
        return wrong + [
            f"{m} is not listed, but must be {p}" for m, p in facing if m not in self.points
        ]


@dataclass(frozen=True)
class TheirFlank:
    """What guards one unused leg, or the tip of a point that passes a request on."""

    id: str
    port: Port | None  # None: it guards something that is no route
    locks: frozenset[Lock] = frozenset()
    signals: frozenset[str] = frozenset()
    waived: bool = False


@dataclass(frozen=True)
class TheirDesign:
    routes: tuple[TheirRoute, ...] = ()
    flanks: tuple[TheirFlank, ...] = ()
    conflicts: Mapping[str, frozenset[str]] = field(default_factory=dict)
