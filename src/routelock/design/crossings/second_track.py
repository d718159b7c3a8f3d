"""A road inside a clearance mark lies across both legs, whichever of them the layout names."""

from collections.abc import Iterator

from routelock.base.findings import Finding
from routelock.design.station import Station, beside


def tracks_left_out(station: Station) -> Iterator[Finding]:
    """Routes over a track that the crossing does not name would not shut it."""
    layout = station.layout
    for crossing in layout.level_crossings:
        named = {track for track, _ in crossing.places}
        legs = (piece.leg for spot in crossing.spots for piece in station.zones_at(spot))
        for leg in dict.fromkeys(legs):
            other = station.zones[beside(leg)]
            if not any(piece.stretch.track in named for piece in other):
                message = (
                    f"it lies inside the clearance mark of {leg.node}, so it crosses track "
                    f"{layout.leave(beside(leg)).track} too, where no route shuts it. Name that "
                    "track under `also`"
                )
                yield Finding("warning", "short-warning", f"level crossing {crossing.id}", message)
