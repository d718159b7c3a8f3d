"""What the tables take for granted about trains, decided wherever the figures can decide it."""

from collections.abc import Iterator, Sequence

from routelock.base.findings import Finding
from routelock.design.aspects.spacing import assumed_distants, misleading_distants, short_spacings
from routelock.design.crossings.overruns import open_to_overruns
from routelock.design.crossings.second_track import tracks_left_out
from routelock.design.crossings.standing import open_to_standing_trains
from routelock.design.dependencies.approach import approaches_of, short_timers
from routelock.design.dependencies.release import least_speeds
from routelock.design.line_ends import bare_overruns, unsignalled_ends, virtual_entries
from routelock.design.station import Station
from routelock.plan.dependencies import Approach
from routelock.plan.model import Plan


def premises_of(
    station: Station, plan: Plan, approaches: Sequence[Approach] | None = None
) -> Iterator[Finding]:
    """They need only the layout and the printed rows, so a plan from a file can be asked too.

    Such a plan's own approach rows are not trusted. Unless given, they are worked out afresh.
    """
    if approaches is None:
        approaches = approaches_of(station, plan.routes)
    yield from short_timers(station, approaches)
    yield from short_spacings(station, plan.routes, plan.aspects)
    yield from misleading_distants(station)
    yield from open_to_standing_trains(station)
    yield from tracks_left_out(station)
    yield from open_to_overruns(station)
    yield from bare_overruns(station)
    yield from unsignalled_ends(station)
    yield from virtual_entries(station)
    yield from dict.fromkeys(least_speeds(station, plan))
    yield from assumed_distants(station, plan.aspects)
