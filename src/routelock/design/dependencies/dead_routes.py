"""Routes whose own conditions keep their signal from ever clearing for a train."""

from collections.abc import Iterator, Sequence

from routelock.base.findings import Finding
from routelock.design.behind import berth_of
from routelock.design.station import Station
from routelock.plan.dependencies import Precedence
from routelock.plan.model import Route


def dead_routes_of(
    station: Station, routes: Sequence[Route], sequences: Sequence[Precedence]
) -> Iterator[Finding]:
    signals = station.layout.signals
    berths = {name: berth_of(station, signals[name].spot) for name in {r.start for r in routes}}
    for route in routes:
        causes = list(_against_sequences(route, sequences))
        if (berth := berths[route.start]) in route.flank.sections:
            causes.append(
                f"it cannot clear for a waiting train: its flank needs section {berth} vacant, in "
                "which that train stands. Split the section with a detector"
            )
        yield from (Finding("warning", "dead-route", f"route {route.id}", why) for why in causes)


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
