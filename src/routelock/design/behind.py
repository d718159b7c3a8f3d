"""The track that leads up to a place."""

from collections.abc import Iterator
from heapq import heappop, heappush

from routelock.base.units import to_mm
from routelock.design.station import Station
from routelock.layout.ids import SectionId, Spot, Stretch
from routelock.layout.objects import Signal


def sections_behind(station: Station, spot: Spot, length_mm: int) -> tuple[SectionId, ...]:
    """Nearest first, however the points lie."""
    reached = station.layout.reach(spot.turned(), length_mm)
    return tuple(dict.fromkeys(n for _, s in reached for n, _ in station.sections.along(s)))


def leaves_layout(station: Station, spot: Spot, length_mm: int) -> bool:
    """Whether the open line begins within this distance before a place."""
    layout = station.layout
    return any(
        distance_mm + stretch.length_mm < length_mm
        and layout.nodes[layout.port_ahead(stretch).node].type == "line"
        for distance_mm, stretch in layout.reach(spot.turned(), length_mm)
    )


def open_to_the_line(station: Station, spot: Spot) -> bool:
    """Whether a train can come to a place from a line end without passing a signal."""
    layout = station.layout
    pending = [spot.turned()]
    for back in pending:
        stretch = layout.ahead(back)
        signals = _train_signals(station, stretch.turned())
        if layout.tracks[back.track].shunting_only or any(s.spot != spot for s in signals):
            continue
        if layout.nodes[layout.port_ahead(back).node].type == "line":
            return True
        pending += [onward for _, onward in layout.ways_on(back) if onward not in pending]
    return False


def meets_a_signal(station: Station, spot: Spot) -> bool:
    """Whether a train that runs on from a place can come to a signal that governs it."""
    layout = station.layout
    ahead = layout.reach(spot, 10**12, lambda _, on: not layout.tracks[on.track].shunting_only)
    return any(_train_signals(station, stretch) for _, stretch in ahead)


def _train_signals(station: Station, stretch: Stretch) -> list[Signal]:
    return [
        signal
        for _, signal in station.layout.signals_along(stretch)
        if signal.spot.forward == stretch.forward and signal.id in station.stops["train"]
    ]


def berth_of(station: Station, spot: Spot) -> SectionId | None:
    """The section in which a train waits at a signal, whose detector may lie a little before it."""
    near_mm = to_mm(station.rulebook.detection.before_signal) + 1
    return next(reversed(sections_behind(station, spot, near_mm)), None)


def line_speed_kmh(station: Station, spot: Spot, length_mm: int) -> float:
    reached = station.layout.reach(spot.turned(), length_mm)
    return max(speed for _, s in reached for _, speed in station.profile(s.turned()))


def approach_kmh(station: Station, spot: Spot) -> float:
    """The speed limit just before a place. With no track before it, that of its own track."""
    before = [stretch.turned() for _, stretch in station.layout.reach(spot.turned(), 1)]
    stretches = [stretch for stretch in before if stretch.length_mm] or before[:1]
    return max(speed for stretch in stretches for _, speed in station.profile(stretch))


def run_in(station: Station, spot: Spot, seconds: float, speed_kmh: float) -> float:
    """The farthest in mm from which the fastest train reaches a place in so many seconds.

    Beyond the layout's edge the line goes on at its last speed, at first `speed_kmh`.
    """
    layout, farthest_mm = station.layout, 0.0
    seen, queue = set(), [(0.0, 0.0, speed_kmh, spot.turned())]
    while queue:
        spent, distance_mm, speed_kmh, back = heappop(queue)
        if back in seen:
            continue
        seen.add(back)
        for length_mm, piece_kmh in _pieces_back(station, back):
            speed_kmh = piece_kmh
            step_mm = min(length_mm, (seconds - spent) * speed_kmh / 0.0036)
            spent, distance_mm = spent + step_mm * 0.0036 / speed_kmh, distance_mm + step_mm
            if step_mm < length_mm:
                break
        else:
            for _, onward in layout.ways_on(back):
                heappush(queue, (spent, distance_mm, speed_kmh, onward))
            if layout.nodes[layout.port_ahead(back).node].type == "line":
                distance_mm += (seconds - spent) * speed_kmh / 0.0036
        farthest_mm = max(farthest_mm, distance_mm)
    return farthest_mm


def _pieces_back(station: Station, back: Spot) -> Iterator[tuple[int, float]]:
    return reversed(station.profile(station.layout.ahead(back).turned()))
