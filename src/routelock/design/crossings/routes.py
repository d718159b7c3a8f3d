"""Which routes shut each level crossing."""

from collections.abc import Sequence
from dataclasses import replace

from routelock.design.crossings.strike_in import crossings_along
from routelock.design.network import Path
from routelock.design.station import Station
from routelock.plan.dependencies import Crossing
from routelock.plan.model import Route


def with_routes(
    station: Station, crossings: Sequence[Crossing], routes: Sequence[Route], paths: Sequence[Path]
) -> tuple[Crossing, ...]:
    if not crossings:
        return ()
    over: dict[str, dict[str, None]] = {row.id: {} for row in crossings}
    for route, path in zip(routes, paths, strict=True):
        for crossing, _ in crossings_along(station, path):
            over[crossing.id][route.id] = None
    return tuple(replace(row, routes=tuple(over[row.id])) for row in crossings)
