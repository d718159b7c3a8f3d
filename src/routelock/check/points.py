"""When a point may be thrown: run-on protection, twin points, and the sequence with a derailer."""

import math
from collections.abc import Iterator
from typing import Literal

from routelock.base.findings import Finding
from routelock.base.units import to_mm
from routelock.check.reach import Reach
from routelock.check.rows import Table
from routelock.check.speeds import mm_per_s
from routelock.layout.ids import OPPOSITE, MachineId, Port, SectionId
from routelock.layout.nodes import BESIDE, Node
from routelock.plan.dependencies import Precedence, RunOn, Twin
from routelock.plan.model import Plan

_RUN_ONS = Table[RunOn]("check-point", lambda row: f"run-on of {row.machine}", rounding_mm=1)
_TWINS = Table[Twin](
    "check-point",
    lambda row: f"twin {row.twin} of {row.machine}",
    key=lambda row: (row.machine, row.twin, frozenset(row.vacant), row.why),
)
_SEQUENCES = Table[Precedence](
    "check-point", lambda row: f"sequence of {row.machine} {row.position} and {row.derailer}"
)


def run_on_faults(reach: Reach) -> Iterator[Finding]:
    ground = reach.ground
    yield from _RUN_ONS.compare(ground.plan.run_ons, _run_ons(reach))
    for row in ground.plan.run_ons:
        node = ground.layout.node_of.get(row.machine)
        if node and row.vacant[:1] != (ground.section_of_node(node.id),):
            yield _RUN_ONS.fault(row, "'vacant' does not begin with the point's own section")


def _run_ons(reach: Reach) -> Iterator[RunOn]:
    """Every section from which a vehicle can get to the tip while the point is thrown."""
    ground, rules = reach.ground, reach.ground.rulebook.run_on
    if rules is None:
        return
    for machine, node in ground.layout.node_of.items():
        throw_s = node.throw_time_s or rules.throw_time
        required_mm = max(to_mm(rules.least), math.ceil(mm_per_s(rules.speed) * throw_s))
        begins_mm: dict[SectionId, int] = {}
        for tip in {way.entry for way in node.passages if way.facing and way.facing[0] == machine}:
            for name, distance_mm in _sections_before(reach, Port(node.id, tip), required_mm):
                begins_mm[name] = min(distance_mm, begins_mm.get(name, distance_mm))
        own = ground.section_of_node(node.id)
        begins_mm.pop(own, None)
        actual_mm = min(begins_mm.values(), default=None)
        yield RunOn(machine, throw_s, required_mm, actual_mm, (own, *begins_mm))


def _sections_before(reach: Reach, tip: Port, length_mm: int) -> Iterator[tuple[SectionId, int]]:
    for reached in reach.track(reach.layout.leave(tip), length_mm):
        distance_mm = reached.near_mm
        for name, share_mm in reach.ground.sections(reached.stretch):
            yield name, distance_mm
            distance_mm += share_mm
        node = reach.node_ahead(reached.stretch)
        if distance_mm < length_mm and node.legs:  # its section may hold no track on this side
            yield reach.ground.section_of_node(node.id), distance_mm


def twin_faults(reach: Reach) -> Iterator[Finding]:
    rows = (
        row
        for node in reach.layout.nodes.values()
        if node.machines and node.intermediate is not False
        for leg in node.legs
        for row in _twins(reach, node, Port(node.id, leg))
    )
    return _TWINS.compare(reach.ground.plan.twins, dict.fromkeys(rows))


def _twins(reach: Reach, node: Node, leg: Port) -> Iterator[Twin]:
    """For a leg that runs into the leg of another point (4.2.15-K, 4.3.61-K)."""
    ground, layout = reach.ground, reach.layout
    link = [stretch for _, stretch in layout.plain_ahead(layout.leave(leg))]
    far = layout.port_ahead(link[-1])
    other = layout.nodes[far.node]
    if far.name not in BESIDE or far.node == node.id or not other.machines:
        return
    own, theirs = ground.section_of_node(node.id), ground.section_of_node(other.id)
    between = [name for stretch in link for name, _ in ground.sections(stretch)]
    zones = (*ground.zone[leg], *ground.zone[far])
    fouling = {own, theirs, *(name for zone in zones for name, _ in ground.sections(zone))}
    vacant = tuple(name for name in dict.fromkeys([*between, theirs]) if name != own)
    why: Literal["no section between", "two-way guard point", "set in the layout"]
    if all(name in fouling for name in between):
        why = "no section between"
    elif any(layout.signals_on[stretch.track] for stretch in link):
        return  # vehicles are meant to stand there
    elif node.intermediate:
        why = "set in the layout"
    elif not _two_way_guards(ground.plan).isdisjoint(node.machines + other.machines):
        why = "two-way guard point"
    else:
        return
    if vacant:
        yield from (Twin(machine, other.id, vacant, why) for machine in node.machines)


def _two_way_guards(plan: Plan) -> set[MachineId]:
    """From their table, which is judged with the flanks. Without it, the twins' word is taken."""
    if "two_way_guards" in plan.left_out:
        return {row.machine for row in plan.twins if row.why == "two-way guard point"}
    return {row.machine for row in plan.two_way_guards}


def sequence_faults(reach: Reach) -> Iterator[Finding]:
    """A point with a derailer behind each leg has no sequence (4.3.68-K)."""
    rows = [
        Precedence(*way.facing, derailer)
        for node in reach.layout.nodes.values()
        for way in node.passages
        if way.facing and (derailer := _guarding_derailer(reach, Port(node.id, way.exit)))
    ]
    sides = {(row.machine, row.position) for row in rows}
    due = [row for row in rows if (row.machine, OPPOSITE[row.position]) not in sides]
    return _SEQUENCES.compare(reach.ground.plan.sequences, dict.fromkeys(due))


def _guarding_derailer(reach: Reach, leg: Port) -> MachineId | None:
    """The first that stops vehicles coming to this leg, unless a signal stands before it."""
    ground, layout = reach.ground, reach.layout
    link = list(layout.plain_ahead(layout.leave(leg)))
    length_mm = sum(stretch.length_mm for _, stretch in link)
    shared = bool(reach.node_ahead(link[-1][1]).legs)  # one for both ways is the nearer point's
    for near_mm, stretch in link:
        met: list[tuple[int, MachineId]] = []
        for derailer in layout.derailers_on[stretch.track]:
            distance_mm = near_mm + stretch.offset_mm(derailer.at_mm)
            if derailer.stops_forward is None:
                guards = not shared or distance_mm <= length_mm / 2
            else:
                guards = derailer.stops_forward != stretch.forward
            if guards:
                met.append((distance_mm, derailer.id))
        signals_mm = [
            near_mm + stretch.offset_mm(signal.spot.at_mm)
            for signal in layout.signals_on[stretch.track]
            if signal.spot.forward == stretch.forward
            and (ground.governs(signal, "train") or ground.governs(signal, "shunt"))
        ]
        if met or signals_mm:
            before = [pair for pair in met if pair[0] < min(signals_mm, default=math.inf)]
            return min(before, key=lambda pair: pair[0])[1] if before else None
    return None
