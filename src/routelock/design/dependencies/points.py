"""Dependencies between points, and between a point and the derailer behind it."""

from collections.abc import Iterator, Sequence

from routelock.design.station import Station
from routelock.layout.ids import Port, opposite
from routelock.layout.nodes import Node
from routelock.layout.objects import Derailer
from routelock.plan.dependencies import Precedence, Twin
from routelock.plan.model import TwoWayGuard


def twins_of(station: Station, guards: Sequence[TwoWayGuard]) -> tuple[Twin, ...]:
    """Points joined leg to leg are twins, unless a section between them is clear of both."""
    layout, sections = station.layout, station.sections
    two_way, rows = {guard.machine for guard in guards}, dict[Twin, None]()
    for node in (n for n in layout.nodes.values() if n.machines and n.intermediate is not False):
        own = sections.of_node(node.id)
        for leg in (Port(node.id, name) for name in node.legs):
            plain = [stretch for _, stretch in layout.plain_ahead(layout.leave(leg))]
            far = layout.port_ahead(plain[-1])
            twin = layout.nodes[far.node]
            if twin is node or not twin.machines or far.name not in twin.legs:
                continue
            between = [name for stretch in plain for name, _ in sections.along(stretch)]
            fouling = {own, sections.of_node(twin.id)}
            fouling.update(station.zone_sections(leg), station.zone_sections(far))
            signalled = any(layout.signals_on[stretch.track] for stretch in plain)
            vacant = tuple(
                n for n in dict.fromkeys([*between, sections.of_node(twin.id)]) if n != own
            )
            for machine in node.machines if vacant else ():
                if fouling.issuperset(between):
                    rows[Twin(machine, twin.id, vacant, "no section between")] = None
                elif signalled:  # vehicles are meant to stand there
                    continue
                elif node.intermediate:
                    rows[Twin(machine, twin.id, vacant, "set in the layout")] = None
                elif two_way.intersection((*node.machines, *twin.machines)):
                    rows[Twin(machine, twin.id, vacant, "two-way guard point")] = None
    return tuple(rows)


def sequences_of(station: Station) -> tuple[Precedence, ...]:
    """A point with a derailer behind each leg gets none, or the two could never both be on."""
    rows = dict.fromkeys(
        Precedence(*way.facing, derailer.id)
        for node in station.layout.nodes.values()
        for way in node.passages
        if way.facing
        for derailer in _derailer_behind(station, node, way.exit)
    )
    led_to = {(row.machine, row.position) for row in rows}
    return tuple(row for row in rows if opposite((row.machine, row.position)) not in led_to)


def _derailer_behind(station: Station, node: Node, leg: str) -> Iterator[Derailer]:
    """The one that guards this leg, unless a signal stops vehicles short of it."""
    layout = station.layout
    plain = list(layout.plain_ahead(layout.leave(Port(node.id, leg))))
    length_mm = plain[-1][0] + plain[-1][1].length_mm
    far_end_has_legs = bool(layout.nodes[layout.port_ahead(plain[-1][1]).node].legs)
    for distance_mm, stretch in plain:
        stops = [
            offset_mm
            for offset_mm, signal in layout.signals_along(stretch)
            if signal.spot.forward == stretch.forward
            and any(signal.id in names for names in station.stops.values())
        ]
        on_it = sorted(layout.derailers_on[stretch.track], key=lambda d: stretch.offset_mm(d.at_mm))
        for derailer in on_it:
            offset_mm = stretch.offset_mm(derailer.at_mm)
            if stops and stops[0] <= offset_mm:
                return
            # One that works both ways belongs to the nearer point.
            theirs = far_end_has_legs and 2 * (distance_mm + offset_mm) > length_mm
            if derailer.stops_forward == (not stretch.forward) or (
                derailer.stops_forward is None and not theirs
            ):
                yield derailer
                return
        if stops:
            return
