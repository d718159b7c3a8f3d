"""Warnings of level crossings that a move runs over from a stand, or stands on, with no route."""

from collections.abc import Iterator

from routelock.base.findings import Finding
from routelock.design.station import Station
from routelock.layout.ids import Kind, Spot, Stretch
from routelock.layout.lines import outside_stations
from routelock.layout.objects import LevelCrossing, Signal

_SETS_OFF: dict[Kind, str] = {
    "train": "a train that starts or reverses on track {} runs over it up to signal {}, and no "
    "route shuts it for that. Put a signal before it",
    "shunt": "a shunting move that sets back on track {} runs over it up to signal {}, and no "
    "route shuts it for that. Put a signal before it",
}


def open_to_standing_trains(station: Station) -> Iterator[Finding]:
    layout = station.layout
    if not layout.level_crossings:
        return
    on_the_line = outside_stations(layout, station.stops["train"])
    for crossing in layout.level_crossings:
        messages: list[str] = []
        halts: list[str] = []
        for track, at_mm in crossing.places:
            in_station = not any(s.track == track and s.holds(at_mm) for s in on_the_line)
            for spot in (Spot(track, at_mm, True), Spot(track, at_mm, False)):
                messages += _signals_on_the_road(station, crossing, spot)
                if message := _sets_off_over(station, spot, in_station):
                    messages.append(message)
                else:
                    halts += _platforms_on(station, _unguarded_behind(station, spot, "train"))
        for message in dict.fromkeys(messages):
            yield Finding("warning", "short-warning", f"level crossing {crossing.id}", message)
        for name in dict.fromkeys(halts):
            message = (
                f"no signal stands between it and level crossing {crossing.id}, so the tables hold "
                "only if no train starts or reverses here"
            )
            yield Finding("note", "halt-start", f"platform {name}", message)


def _signals_on_the_road(station: Station, crossing: LevelCrossing, spot: Spot) -> Iterator[str]:
    stops = station.stops["train"] | station.stops["shunt"]
    for distance_mm, stretch in station.layout.reach(spot, crossing.half_length_mm):
        for offset_mm, signal in station.layout.signals_along(stretch):
            if signal.id in stops and distance_mm + offset_mm < crossing.half_length_mm:
                yield (
                    f"signal {signal.id} stands on the road, so a vehicle that waits at it does "
                    "too. Move the signal before the road"
                )


def _faces(signal: Signal, stretch: Stretch) -> bool:
    return signal.spot.forward == stretch.forward


def _unguarded_behind(station: Station, road: Spot, kind: Kind) -> list[Stretch]:
    """Looking back along the plain track, as far as a signal whose route would shut the road."""
    layout, track = station.layout, list[Stretch]()
    for _, back in layout.plain_ahead(road.turned()):
        for offset_mm, signal in layout.signals_along(back):
            if signal.id in station.stops[kind] and not _faces(signal, back):
                return [*track, layout.clipped(back.start, offset_mm)]
        track.append(back)
    return track


def _platforms_on(station: Station, track: list[Stretch]) -> list[str]:
    platforms = station.layout.platforms
    return [p.id for p in platforms if any(part.shares_track_with(p.stretch) for part in track)]


def _sets_off_over(station: Station, road: Spot, in_station: bool) -> str | None:
    """A move that arrives over the road, and turns back, meets its signal only beyond it."""
    layout = station.layout
    for kind, words in _SETS_OFF.items():
        starts = (
            signal
            for _, stretch in layout.plain_ahead(road)
            for _, signal in layout.signals_along(stretch)
            if signal.id in station.starts[kind] and _faces(signal, stretch)
        )
        behind = _unguarded_behind(station, road, kind)
        if (start := next(starts, None)) and _moves_start_on(station, behind, kind, in_station):
            return words.format(behind[-1].track, start.id)
    return None


def _moves_start_on(station: Station, behind: list[Stretch], kind: Kind, in_station: bool) -> bool:
    """A dead end, a station track that is signalled both ways, or one with a platform."""
    layout = station.layout
    signals = [
        (signal, back)
        for back in behind
        for _, signal in layout.signals_along(back)
        if signal.id in station.stops[kind]
    ]
    opposing = [signal for signal, back in signals if _faces(signal, back)]
    end = layout.nodes[layout.port_ahead(behind[-1]).node]
    open_to_the_end = len(opposing) == len(signals)
    if open_to_the_end and end.type == "buffer" and end.id in station.ends[kind]:
        return True
    if any(signal.type == "buffer_stop" for signal in opposing):
        return True
    return in_station and bool(opposing or (kind == "train" and _platforms_on(station, behind)))
