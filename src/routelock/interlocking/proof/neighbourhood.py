"""The routes that a doubt is about, and the events that concern them."""

from collections.abc import Collection, Iterator, Sequence

from routelock.interlocking.elements import Way
from routelock.interlocking.ground import Step
from routelock.interlocking.logic.circuit import Name
from routelock.interlocking.proof.induction import Doubt
from routelock.interlocking.proof.world import World
from routelock.interlocking.site import Site
from routelock.layout.ids import SignalId

# What happens on a day with no fault, no change of mind, and no train that stops short.
_EVERYDAY = (
    *("long mode", "place", "select", "set", "throw", "arrive", "pass on", "consent received"),
    *("clear", "expire", "pass", "move", "leave", "overrun"),
)


def reach_of(world: World, way: Way) -> list[Step]:
    """Where a move on this route can get to, with its overrun."""
    return [*way.steps, *(each.step for each in world.overruns.get(way.destination, ()))]


def lacks_detector(site: Site, way: Way) -> bool:
    """A train that waits at its signal is then in the route, and keeps the signal at stop."""
    return site.ground.berth(way.route.start) in way.route.sections


def ways_near(world: World, doubt: Doubt) -> list[Way]:
    """The routes on which a move can touch the doubt's sections; all, if there is none."""
    ways = list(world.site.ways.values())
    near = [
        way
        for way in ways
        if any(
            c.section in doubt.sections for step in reach_of(world, way) for c in step.cell.fouls
        )
    ]
    return near or ways


def ways_adjoining(world: World, ways: Sequence[Way]) -> list[Way]:
    """The routes that follow these, or lead up to them."""
    site = world.site
    found: list[Way] = []
    for route in (way.route for way in ways):
        found += site.starting.get(SignalId(route.end), ())
        found += site.ending.get((route.start, route.kind), ())
    return found


def ways_named(doubt: Doubt, ways: Sequence[Way]) -> list[Way]:
    """Those that are set in the case that the solver had in mind, or that a train is still on."""
    state = set(doubt.state)
    chosen = [way for way in ways if ("chosen", way.id) in state or way.id in doubt.event]
    ends = {way.destination for way in chosen}
    in_use = [
        way
        for way in ways
        if way.destination not in ends and ("locked", way.elements[-1].name) in state
    ]
    return [*chosen, *sorted(in_use, key=lambda way: len(way.steps))]


def events_about(world: World, ways: Collection[Way], everyday: bool) -> frozenset[Name]:
    """The events that name something on, beside or just past these routes."""
    names = {name for way in ways for name in _names(world, way)}
    crossings = {crossing.id for cell in world.ground.cells if (crossing := cell.crossing)}

    starts = (step for way in ways for step in world.ground.before.get(way.route.start, ()))
    run_over = {step.cell for way in ways for step in reach_of(world, way)}
    # A claim that is broken with no train left to use the signal does no harm.
    waiting = {("leave", step.cell.name) for step in starts if step.cell not in run_over}

    def wanted(event: Name) -> bool:
        if everyday and event in waiting:
            return False
        if len(event) > 1 and names.isdisjoint(event[1:]):
            return False
        crossing_report = event[0] == "report" and event[-1] in crossings
        return not everyday or event[0] in _EVERYDAY or crossing_report

    return frozenset(filter(wanted, world.events))


def _names(world: World, way: Way) -> Iterator[str]:
    route = way.route
    yield from (way.id, route.start, route.end)
    yield from route.flank.sections
    yield from (*route.points, *route.flank.points, *route.flank.passable)
    for overlap in route.overlap_ids:
        yield from world.site.plan.overlaps[overlap].points
    for element in way.elements:
        yield element.name
        for ask in element.holds.asks:
            yield from (machine for machine, _ in world.w.behind[ask].guards)
    for step in (*world.ground.before.get(route.start, ()), *reach_of(world, way)):
        yield from (step.name, step.cell.section)
        yield from (machine for machine, _ in step.locks)
        yield from (cell.name for cell in step.cell.fouls)
        if step.cell.crossing:
            yield step.cell.crossing.id
