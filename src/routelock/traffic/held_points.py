"""Points that a train keeps from moving, by waiting at the signal just before them."""

from collections.abc import Iterator

from routelock.interlocking.running.interlocking import Interlocking
from routelock.layout.ids import Lock, SectionId
from routelock.traffic.moves import Move
from routelock.traffic.paths import Option
from routelock.traffic.train import Train


def still_to_throw(station: Interlocking, option: Option) -> list[Lock]:
    return [lock for lock in option.preset if not station[station.wires.target(*lock)]]


def held_by(station: Interlocking, train: Train, move: Move) -> Iterator[tuple[Lock, SectionId]]:
    """The points of its set route that this train alone holds, without standing on them."""
    if not (move.way and station[station.wires.chosen(move.way)]):
        return
    route = move.way.route
    if station[station.wires.proceed(route.start)] or station.holds("entered", route.start):
        return
    # A guard that has passed its request on cannot be thrown, and need not be.
    asked = [lock for lock in route.flank.passable.items() if station.can("throw occupied", *lock)]
    for lock in (*route.firm_locks, *asked):
        on_it = any(train.inside[step.cell.section] for step in station.site.steps_of[lock[0]])
        taken = [name for name in move.survey.throwing[lock[0]] if not station.holds("clear", name)]
        if (
            taken
            and not on_it
            and all(train.inside[name] for name in taken)
            and not station[station.wires.target(*lock)]
        ):
            yield lock, taken[0]
