"""Tell whether the vehicle that a train hits is its own tail, as in a balloon loop."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from routelock.base.units import metres
from routelock.interlocking.ground import Cell, Step
from routelock.interlocking.logic.circuit import Name
from routelock.interlocking.proof.playback import Playback
from routelock.layout.ids import KINDS, SignalId


@dataclass(frozen=True, eq=False)
class _Visit:
    """A train's coming on to a cell, which it has not left since."""

    step: Step
    before: "_Visit | None"

    def trail(self) -> list["_Visit"]:
        visits = [self]
        while visits[-1].before:
            visits.append(visits[-1].before)
        return visits[::-1]


def own_tail_note(playback: Playback, events: Sequence[Name]) -> str:
    """A sentence if the run's last event takes a train into its own tail, and else nothing."""
    hazard = playback.play(events)
    events = list(playback.events)
    if not hazard or hazard.kind != "collision" or events[-1][0] not in ("pass", "move", "overrun"):
        return ""
    world = playback.world
    visits = _visits(playback, events[:-1])
    hit = [cell for cell in hazard.cell.fouls if playback.machine[world.occupied(cell)]]
    ahead = _last_steps(playback, events[-1], hazard.cell)
    playback.do(*events[-1])
    front = _visit_behind(ahead[0], visits) if ahead else None
    if not front or not hit or not all(visits.get(cell) in front.trail() for cell in hit):
        return ""
    room_mm = _room_mm([visit.step for visit in front.trail()], ahead)
    return (
        "That vehicle is the same train's own tail: a train on this way must be shorter than "
        f"{metres(room_mm)} m."
    )


def _visits(playback: Playback, events: Sequence[Name]) -> dict[Cell, _Visit]:
    """Play the events, and follow each head."""
    world, machine = playback.world, playback.machine
    steps = [step for kind in KINDS for step in world.runs[kind]]
    visits: dict[Cell, _Visit] = {}
    playback.restart()
    for event in events:
        playback.do(*event)
        visits = {cell: visit for cell, visit in visits.items() if machine[world.occupied(cell)]}
        for step in steps:
            if step.cell not in visits and any(machine[world.head(k, step)] for k in KINDS):
                visits[step.cell] = _Visit(step, _visit_behind(step, visits))
    return visits


def _visit_behind(step: Step, visits: dict[Cell, _Visit]) -> _Visit | None:
    """Where the head that comes on to this step was last."""
    behind = [visit for visit in visits.values() if visit.step in step.back]
    return behind[-1] if behind else None


def _last_steps(playback: Playback, event: Name, cell: Cell) -> list[Step]:
    """The steps that the last event runs over, and all that a longer overrun would."""
    if event[0] != "overrun":
        world = playback.world
        if event[0] == "pass":
            return [step for step in cell.steps if step in world.first_steps[SignalId(event[1])]]
        return [step for step in cell.steps if any(back.name == event[2] for back in step.back)]
    overruns = next(each for end, each in playback.world.overruns.items() if end == event[1:3])
    return [*overruns[int(event[3])].path, *(each.step for each in overruns)]


def _room_mm(trail: Sequence[Step], ahead: Sequence[Step]) -> int:
    """How much of the trail lies past the last of its cells that the steps ahead foul."""
    fouled = {cell for step in ahead for cell in step.cell.fouls}
    clear = takewhile(lambda step: step.cell not in fouled, reversed(trail))
    return sum(step.length_mm for step in clear)
