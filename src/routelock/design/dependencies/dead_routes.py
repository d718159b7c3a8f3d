"""Routes whose own conditions keep their signal from ever clearing for a train."""

from collections.abc import Iterator, Mapping, Sequence

from routelock.base.findings import Finding
from routelock.design.behind import berth_of
from routelock.design.station import Station
from routelock.layout.ids import SectionId
from routelock.plan.dependencies import Precedence
from routelock.plan.model import Overlap, Route


def dead_routes_of(
    station: Station,
    routes: Sequence[Route],
    overlaps: Mapping[str, Overlap],
    sequences: Sequence[Precedence],
) -> Iterator[Finding]:
    signals = station.layout.signals
    berths = {name: berth_of(station, signals[name].spot) for name in {r.start for r in routes}}
    for route in routes:
        causes = list(_against_sequences(route, sequences))
        berth = berths[route.start]
        if berth and (part := _needing_vacant(route, overlaps, berth)):
            causes.append(
                f"it cannot clear for a waiting train: {part} needs section {berth} vacant, in "
                "which that train stands. Split the section with a detector"
            )
        yield from (Finding("warning", "dead-route", f"route {route.id}", why) for why in causes)


def _needing_vacant(route: Route, overlaps: Mapping[str, Overlap], section: SectionId) -> str:
    """The part of a route that keeps its signal at stop while a section is occupied, if any."""
    if section in route.flank.sections:
        return "its flank"
    if route.kind == "train" and section in route.sections:  # a shunting move goes on sight
        return "the route itself"
    for choices in route.overlaps.values():
        if choices and all(section in overlaps[name].vacant for name in choices):
            return "its overlap"
    return ""


def _against_sequences(route: Route, sequences: Sequence[Precedence]) -> Iterator[str]:
    """A point may guard one flank by leading towards the derailer that guards another."""
    guards = route.flank.points
    for row in sequences:
        position = guards.get(row.machine) or route.points.get(row.machine)
        if position == row.position and guards.get(row.derailer) == "on":
            yield (
                f"it can never clear: it locks point {row.machine} towards derailer "
                f"{row.derailer} and the derailer on, which their sequence forbids. "
                "Stand a signal before the derailer, or change the point's flank setting"
            )
