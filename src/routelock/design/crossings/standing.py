"""Warnings of level crossings that a train runs over from a stand, or stands on, with no route."""

from collections.abc import Iterator

from routelock.base.findings import Finding
from routelock.design.station import Station
from routelock.layout.ids import Spot, Stretch
from routelock.layout.lines import open_lines
from routelock.layout.objects import LevelCrossing, Signal


def open_to_standing_trains(station: Station) -> Iterator[Finding]:
    layout = station.layout
    if not layout.level_crossings:
        return
    on_the_line = [s for _, part in open_lines(layout, station.stops["train"]) for s in part]
    for crossing in layout.level_crossings:
        messages: list[str] = []
        for track, at_mm in crossing.places:
            in_station = not any(s.track == track and s.holds(at_mm) for s in on_the_line)
            for spot in (Spot(track, at_mm, True), Spot(track, at_mm, False)):
                messages += _signals_on_the_road(station, crossing, spot)
                messages += _starts_behind(station, crossing, spot, in_station)
        for message in dict.fromkeys(messages):
            yield Finding("warning", "short-warning", f"level crossing {crossing.id}", message)


def _signals_on_the_road(station: Station, crossing: LevelCrossing, spot: Spot) -> Iterator[str]:
    stops = station.stops["train"] | station.stops["shunt"]
    for distance_mm, stretch in station.layout.reach(spot, crossing.half_length_mm):
        for offset_mm, signal in station.layout.signals_along(stretch):
            if signal.id in stops and distance_mm + offset_mm < crossing.half_length_mm:
                yield (
                    f"signal {signal.id} stands on the road, so a vehicle that waits at it does "
                    "too. Move the signal before the road"
                )


def _up_to_a_signal(station: Station, spot: Spot) -> tuple[list[Stretch], Signal | None]:
    """The plain track ahead, as far as the first signal for trains of either direction."""
    layout, run = station.layout, list[Stretch]()
    for _, stretch in layout.plain_ahead(spot):
        found = [x for x in layout.signals_along(stretch) if x[1].id in station.stops["train"]]
        if found:
            offset_mm, signal = min(found, key=lambda x: (x[0], _faces(x[1], stretch)))
            return [*run, layout.clipped(stretch.start, offset_mm)], signal
        run.append(stretch)
    return run, None


def _faces(signal: Signal, stretch: Stretch) -> bool:
    return signal.spot.forward == stretch.forward


def _starts_behind(
    station: Station, crossing: LevelCrossing, spot: Spot, in_station: bool
) -> Iterator[str]:
    """A train that arrives over the road, and turns back, meets its signal only beyond it."""
    layout = station.layout
    back, last_signal = _up_to_a_signal(station, spot.turned())
    if last_signal and not _faces(last_signal, back[-1]):
        return  # the route from that signal shuts the crossing
    if not _trains_start_on(station, back, last_signal, in_station):
        return
    starts = (
        signal
        for _, stretch in layout.plain_ahead(spot)
        for _, signal in layout.signals_along(stretch)
        if signal.id in station.starts["train"] and _faces(signal, stretch)
    )
    if start := next(starts, None):
        yield (
            f"a train that starts or reverses on track {back[-1].track} runs over it up to signal "
            f"{start.id}, and no route shuts it for that. Put a signal before it"
        )


def _trains_start_on(
    station: Station, track: list[Stretch], opposing: Signal | None, in_station: bool
) -> bool:
    """A dead end, a station track that is signalled both ways, or one with a platform."""
    layout = station.layout
    if opposing:
        return in_station or opposing.type == "buffer_stop"
    end = layout.nodes[layout.port_ahead(track[-1]).node]
    if end.type == "buffer" and end.id in station.ends["train"]:
        return True
    platforms = (platform.stretch for platform in layout.platforms)
    return in_station and any(part.shares_track_with(p) for p in platforms for part in track)
