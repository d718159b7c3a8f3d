"""Fit a trace to tables other than those that it was found on.

Other tables cut the track into other cells, and may have other routes and overlaps. An event on
the track is moved to the cells that lie there now. Any other event that is gone cannot happen.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from routelock.base.units import to_mm
from routelock.interlocking.ground import Step
from routelock.interlocking.logic.circuit import Name
from routelock.interlocking.proof.playback import MARKS
from routelock.interlocking.proof.story import can_be_told
from routelock.interlocking.proof.world import World
from routelock.layout.ids import Stretch, TrackId
from routelock.layout.model import Layout

_TRACK_CELL = re.compile(r"track (.+) (\d{1,9}(?:\.\d+)?)-(\d{1,9}(?:\.\d+)?)( forward| backward)?")
_ON_THE_TRACK = ("place", "leave", "move", "halt", "overrun")
_AT_A_SIGNAL = ("pass", "clear", "select", "swing", "withdraw", "cancel", "force", "overrun")
_AT_A_POINT = ("throw", "arrive", "pass on")


@dataclass
class Fitted:
    """A trace on these tables. The events that do not fit come with their numbers in the file."""

    events: list[Name] = field(default_factory=list)
    impossible: list[tuple[int, Name]] = field(default_factory=list)  # under these tables
    foreign: list[tuple[int, Name]] = field(default_factory=list)  # on this layout, under any


def fitted(world: World, events: Sequence[Name]) -> Fitted:
    result = Fitted()
    sorts = {event[0] for event in world.events}
    for number, event in enumerate(events, 1):
        if event in world.events or event in MARKS:
            result.events.append(event)
        elif not _is_of(world.site.layout, event, sorts):
            result.foreign.append((number, event))
        elif moved := _on_new_cells(world, event):
            result.events += moved
        else:
            result.impossible.append((number, event))
    return result


def _is_of(layout: Layout, event: Name, sorts: set[str]) -> bool:
    """Whether the event names only such signals, points and track as the layout has."""
    if len(event) < 2 or not can_be_told(event, sorts):
        return False
    if event[0] in _AT_A_SIGNAL and event[1] not in (*layout.signals, *layout.nodes):
        return False
    if event[0] in _AT_A_POINT:
        return event[1] in layout.node_of or event[1] in layout.derailers
    if event[0] == "set":
        return any(event[1].startswith(f"{name}-") for name in (*layout.signals, *layout.nodes))
    if event[0] not in _ON_THE_TRACK:
        return True
    if stretch := _stretch_in(event[-1]):
        track = layout.tracks.get(stretch.track)
        return track is not None and stretch.low_mm < stretch.high_mm <= track.length_mm
    places = (
        *(f"point {name} " for name in layout.nodes),
        *(f"derailer {name} " for name in layout.derailers),
        *(f"level crossing {x.id} " for on in layout.crossings_on.values() for _, x in on),
    )
    return f"{event[-1]} ".startswith(places)


def _stretch_in(name: str) -> Stretch | None:
    match = _TRACK_CELL.fullmatch(name)
    if not match:
        return None
    low_mm, high_mm = to_mm(float(match[2])), to_mm(float(match[3]))
    return Stretch(TrackId(match[1]), low_mm, high_mm, match[4] != " backward")


def _on_new_cells(world: World, event: Name) -> list[Name]:
    if event[0] not in _ON_THE_TRACK:
        return []
    old = _stretch_in(event[-1])
    if event[0] == "overrun":  # its number depends on the cells before it
        names = [step.name for step in _steps_over(world, old)][-1:] if old else [event[-1]]
        return [each for each in world.events if each[:3] == event[:3] and each[-1] in names]
    if not old:
        return []
    # A head may so leave a longer cell early. Its later moves from that cell then do nothing.
    steps = _steps_over(world, old)
    names = [step.name if event[0] in ("move", "halt") else step.cell.name for step in steps]
    return [each for name in names if (each := (*event[:-1], name)) in world.events]


def _steps_over(world: World, old: Stretch) -> list[Step]:
    row = world.ground.on_track[old.track, old.forward]
    return [s for s in row if s.stretch and s.length_mm and s.stretch.shares_track_with(old)]
