"""What the field can report, by the layout. Equations that ignore a report must not escape it."""

from collections.abc import Iterator

from routelock.interlocking.logic.circuit import Name
from routelock.interlocking.site import Site
from routelock.layout.ids import SignalId
from routelock.layout.objects import Platform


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
    for signal in lit_signals(site):
        yield "dark", signal
    for platform in tunnel_platforms(site):
        yield "platform switch", platform.id


def lit_signals(site: Site) -> Iterator[SignalId]:
    """The destinations of train routes that have lamps."""
    for signal in site.layout.signals.values():
        if (signal.id, "train") in site.ending and signal.type not in ("virtual", "shunt_limit"):
            yield signal.id


def tunnel_platforms(site: Site) -> Iterator[Platform]:
    tracks = site.layout.tracks
    return (each for each in site.layout.platforms if tracks[each.stretch.track].tunnel)
