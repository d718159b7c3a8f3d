"""What must never be, besides the collisions and run-throughs that the world itself notices."""

from collections.abc import Callable, Iterator

from routelock.interlocking.ground import Step
from routelock.interlocking.logic.circuit import Wire
from routelock.interlocking.proof.authority import Authority
from routelock.interlocking.proof.crossing_hazards import CrossingWatch
from routelock.interlocking.proof.flank_hazards import FlankWatch
from routelock.interlocking.proof.limits import Limits
from routelock.interlocking.proof.point_hazards import PointWatch
from routelock.interlocking.proof.release_hazards import ReleaseWatch
from routelock.interlocking.proof.restriction_hazards import RestrictionWatch
from routelock.interlocking.proof.road_hazards import RoadWatch
from routelock.interlocking.proof.signal_hazards import SignalWatch
from routelock.interlocking.proof.speed_hazards import SpeedWatch
from routelock.interlocking.proof.spread import spread
from routelock.interlocking.proof.world import Hazard, World
from routelock.interlocking.site import Line
from routelock.layout.ids import KINDS, MachineId, Port, opposite

PROPERTIES = {
    "collision": "no collision",
    "moving point": "no point moves under a vehicle",
    "run-through": "no move on a route runs through a wrongly set point",
    "off route": "no move runs on track that is not locked for it",
    "flank": "flanks are held",
    "level crossing": "no proceed aspect or train over an open crossing that must be shut",
    "opposing trains": "no opposing trains on one line",
    "speed": "no aspect is faster than its route allows, or announces more than the next shows",
    "release": "a signal drops when it is put to stop, withdrawn or released by force",
    "early release": "no route, section or swung overlap is released sooner than its rule allows",
    "point fault": "no proceed aspect relies on a cranked, trailed or undetected point",
    "flank vehicle": "no proceed aspect with a vehicle between the route and its flank guard",
    "throw": "no point is thrown against its own lock, run-on protection, its twin or its sequence",
    "restriction": "no route or signal ignores a block, a bar, a dark signal, a platform alarm or "
    "consent",
    "crossing signal": "a signal waits for lights, barriers and delay, and drops on a disturbance",
    "barriers": "a crossing shuts when struck or ordered, lowers after its pre-flash, and stays "
    "shut under a train",
}


def hazards_of(authority: Authority) -> list[Hazard]:
    world = authority.world
    world.hazards += (
        *_points(world),
        *_off_route(authority),
        *_flanks(authority),
        *_crossings(authority),
        *_lines(world),
    )
    limits = Limits(world.site)
    SignalWatch(authority).watch()
    ReleaseWatch(authority).watch()
    FlankWatch(authority).watch()
    PointWatch(authority).watch()
    RestrictionWatch(authority).watch()
    CrossingWatch(authority).watch(limits)
    RoadWatch(authority).watch()
    SpeedWatch(authority).watch(limits)
    return [hazard for hazard in world.hazards if hazard.wire.literal != world.c.false.literal]


def moving(world: World, machine: MachineId) -> Wire:
    there = (
        world.w.target(machine, p) & world.lying((machine, p))
        for p in world.site.positions(machine)
    )
    return world.c.latch("motor", machine) & ~world.c.any(there)


def _points(world: World) -> Iterator[Hazard]:
    for machine, steps in world.site.steps_of.items():
        under = moving(world, machine) & world.c.any(world.occupied(step.cell) for step in steps)
        yield Hazard("moving point", f"point {machine} moves under a vehicle", steps[0].cell, under)


def _off_route(authority: Authority) -> Iterator[Hazard]:
    world = authority.world
    for kind in KINDS:
        for step in world.runs[kind]:
            locked = world.c.any(map(world.w.locked, authority.elements.get((kind, step), ())))
            words = f"a move runs on {step.cell.name}, which is not locked for it"
            yield Hazard("off route", words, step.cell, world.head(kind, step) & ~locked)


def _flanks(authority: Authority) -> Iterator[Hazard]:
    """Every way in from an unused leg ends at a point or signal that is held against it."""
    world, c, layout = authority.world, authority.c, authority.world.site.layout
    passages = [step for step in world.ground.steps if step.passage]
    stated = {f.object for f in world.site.plan.findings if f.rule == "open-flank"}
    legs = list(dict.fromkeys(leg for step in passages for leg in step.unused_legs))
    threats = {
        open_ends: _threats(
            world, [leg for leg in legs if (str(leg) not in stated) == open_ends], open_ends
        )
        for open_ends in (True, False)
    }
    for step in passages:
        used = c.any(authority.claimed(kind, step) for kind in KINDS)
        for leg in step.unused_legs:
            setting = layout.nodes[leg.node].flank.get(leg.name)
            if not setting or setting.search:
                threat = threats[str(leg) not in stated][world.ground.arriving(leg)]
                words = f"nothing holds the flank {leg} of a move over {step.name}"
                yield Hazard("flank", words, step.cell, used & threat)


def _threats(world: World, legs: list[Port], open_ends: bool) -> dict[Step, Wire]:
    w, c, layout = world.w, world.c, world.site.layout
    guarding = world.site.rulebook.flank.signals

    def signals(step: Step) -> list[str]:
        return [s for s in step.signals if layout.signals[s].type in guarding]

    def behind(step: Step) -> list[Step]:
        return [] if signals(step) else step.back

    def threat(step: Step, of: Callable[[Step], Wire]) -> Wire:
        if names := signals(step):
            return ~c.any(w.held("signals", name) for name in names)
        coming = c.any(map(of, step.back)) if step.back else c.true if open_ends else c.false
        derailer = step.cell.derailer
        stops = derailer and step.stretch and derailer.stops_forward in (None, step.stretch.forward)
        for lock in step.locks if step.facing or stops else ():
            if lock == step.facing or stops:
                away = opposite(lock)
                coming &= ~(world.lying(away) & (w.firm(away) | w.asked(away)))
        return coming

    return spread(c, map(world.ground.arriving, legs), behind, threat)


def _crossings(authority: Authority) -> Iterator[Hazard]:
    world, w, c = authority.world, authority.w, authority.c
    for step in (step for step in world.ground.steps if step.cell.crossing):
        crossing = step.cell.crossing
        assert crossing and step.stretch
        name, warning = crossing.id, c.latch("warning", crossing.id)
        words = f"a move is on level crossing {name} while it is open"
        yield Hazard("level crossing", words, step.cell, world.heads([step]) & ~warning)
        mode = crossing.modes.get(step.stretch.forward, world.site.crossing_rules.mode)
        for kind in KINDS:
            for way in (way for e in authority.elements.get((kind, step), ()) for way in e.ways):
                shown = w.chosen(way) & w.proceed(way.route.start, kind)
                if mode == "supervised" and kind == "train":
                    near = world.watched(way.route.start, "shunt")
                    shown &= c.any(world.occupied(s.cell) for s in near) & ~world.starting_to_shut(
                        name
                    )
                words = f"route {way.id} shows proceed over level crossing {name} while it is open"
                yield Hazard("level crossing", words, step.cell, shown & ~warning)


def came(world: World, line: Line, direction: int) -> Wire:
    """A train has entered this way, and the line has not been empty since."""
    return world.c.latch("came", line.id, str(direction))


def _lines(world: World) -> Iterator[Hazard]:
    c = world.c
    for line, steps in world.site.layout_lines:
        if steps[0]:
            empty = ~c.later(c.any(world.occupied(step.cell) for step in steps[0]))
            for direction, row in enumerate(steps):
                entered = c.any(world.head("train", step) for step in row)
                came(world, line, direction).latches(entered, empty)
            both = came(world, line, 0) & came(world, line, 1)
            yield Hazard(
                "opposing trains", f"opposing trains are on line {line.id}", steps[0][0].cell, both
            )
