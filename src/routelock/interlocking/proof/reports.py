"""What the field can report, by the layout. Equations that ignore a report must not escape it."""

from collections.abc import Iterator

from routelock.interlocking.logic.circuit import Name
from routelock.interlocking.site import Site


def field_reports(site: Site) -> Iterator[Name]:
    for section in site.plan.sections:
        yield "clear", section
    for machine in site.steps_of:
        for position in site.positions(machine):
            yield "detected", machine, position
        yield "cranked", machine
        yield "run through", machine
    for crossing in site.layout.level_crossings:
        yield "disturbed", crossing.id
        yield "lights proved", crossing.id
        if crossing.barriers:
            yield "barriers moved", crossing.id
            yield "barriers down", crossing.id
