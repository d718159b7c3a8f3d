"""How long a route's destination stays locked after the train has left the last point."""

from collections.abc import Sequence

from routelock.base.units import to_mm
from routelock.design.network import Path
from routelock.design.station import Station
from routelock.layout.ids import SignalId
from routelock.plan.dependencies import Release
from routelock.plan.model import Route


def releases_of(
    station: Station, routes: Sequence[Route], paths: Sequence[Path]
) -> tuple[Release, ...]:
    """One row for each destination signal and each way up to it."""
    table, sections = station.rulebook.destination_release, station.sections
    if not table:
        return ()
    rows: dict[Release, None] = {}
    for route, path in zip(routes, paths, strict=True):
        if route.kind != "train" or route.end not in station.layout.signals:
            continue
        backwards = (
            (name, part.length_mm)
            for link in reversed(path)
            for stretch in reversed(link.stretches)
            for name, part in reversed(sections.along(stretch))
        )
        last, length_mm = next(backwards, (route.sections[0], 0))  # a route may have no length
        free = next((sections.of_node(k.ways[-1].node) for k in reversed(path) if k.ways), None)
        # With the signal inside the last point's section, there is none to be cleared first.
        cleared = None if free == last else free
        for name, piece_mm in backwards:
            if name == cleared if cleared else name != last:
                break
            length_mm += piece_mm
        fitting = (row for row in table if row.up_to is None or length_mm <= to_mm(row.up_to))
        seconds = next((row.seconds for row in fitting), max(row.seconds for row in table))
        rows[Release(SignalId(route.end), cleared, last, length_mm, seconds)] = None
    return tuple(rows)
