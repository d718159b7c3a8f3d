"""Track with no passing place, and which of it is open line."""

from collections.abc import Container, Iterator
from dataclasses import dataclass

from routelock.layout.ids import Port, SignalId, Stretch, TrackId
from routelock.layout.model import Layout
from routelock.layout.objects import Signal


@dataclass(frozen=True)
class Run:
    """Track with no passing place, from one end to the other. Sidings may branch off it."""

    start: Port
    end: Port
    stretches: tuple[Stretch, ...]
    signals: tuple[tuple[int, Signal, bool], ...]  # that stop trains: distance, and if along it

    @property
    def length_mm(self) -> int:
        return sum(stretch.length_mm for stretch in self.stretches)

    def facing(self, along: bool) -> list[Signal]:
        """In running order."""
        found = [signal for _, signal, way in self.signals if way == along]
        return found if along else found[::-1]


def runs_of(layout: Layout, stops: Container[SignalId]) -> Iterator[Run]:
    seen = set[TrackId]()

    def only_way_on(stretch: Stretch) -> Stretch | None:
        node = layout.nodes[layout.port_ahead(stretch).node]
        for_trains = [
            spot
            for port in node.ports
            if not layout.tracks[(spot := layout.leave(Port(node.id, port))).track].shunting_only
        ]
        ways = [spot for _, spot in layout.ways_on(stretch) if spot in for_trains]
        return layout.ahead(ways[0]) if len(for_trains) == 2 and ways else None

    for track in layout.tracks.values():
        if track.id in seen or track.shunting_only:
            continue
        seen.add(track.id)
        stretches = [Stretch(track.id, 0, track.length_mm)]
        for _ in range(2):
            while (onward := only_way_on(stretches[-1])) and onward.track not in seen:
                seen.add(onward.track)
                stretches.append(onward)
            stretches = [stretch.turned() for stretch in reversed(stretches)]
        signals, distance_mm = [], 0
        for stretch in stretches:
            signals += [
                (distance_mm + offset_mm, signal, signal.spot.forward == stretch.forward)
                for offset_mm, signal in layout.signals_along(stretch)
                if signal.id in stops
            ]
            distance_mm += stretch.length_mm
        ends = layout.port_ahead(stretches[0].turned()), layout.port_ahead(stretches[-1])
        yield Run(*ends, tuple(stretches), tuple(signals))


def is_open_line(layout: Layout, run: Run) -> bool:
    """By its signals' roles. Without any, by a line end or by signals that follow each other."""
    signals = [signal for _, signal, _ in run.signals]
    if any(s.type == "block" or s.role in ("entry", "protecting") for s in signals):
        return True
    if any(layout.nodes[port.node].type == "line" for port in (run.start, run.end)):
        return True
    in_series = max(len(run.facing(True)), len(run.facing(False))) > 1
    dead_end = any(layout.nodes[p.node].type == "buffer" for p in (run.start, run.end))
    return in_series and not dead_end and not any(signal.role for signal in signals)


def open_part(layout: Layout, run: Run) -> list[Stretch]:
    """From the entry signal at one end to that at the other."""
    limits = []
    for port, along, whole_mm in ((run.start, False, 0), (run.end, True, run.length_mm)):
        facing = [(mm, s) for mm, s, way in run.signals if way == along][:: 1 if along else -1]
        entries = [mm for mm, signal in facing if signal.role == "entry"]
        at_edge = layout.nodes[port.node].type == "line"
        limits.append(
            entries[0] if entries else facing[-1][0] if facing and not at_edge else whole_mm
        )
    part, distance_mm = [], 0
    for stretch in run.stretches:
        low, high = (min(max(mm - distance_mm, 0), stretch.length_mm) for mm in limits)
        if low < high:
            first = layout.clipped(stretch.start, low).end
            part.append(layout.clipped(first, high - low))
        distance_mm += stretch.length_mm
    return part


def open_lines(layout: Layout, stops: Container[SignalId]) -> list[tuple[Run, list[Stretch]]]:
    """`stops` are the signals that stop trains."""
    runs = (run for run in runs_of(layout, stops) if is_open_line(layout, run))
    return [(run, part) for run in runs if (part := open_part(layout, run))]


def outside_stations(layout: Layout, stops: Container[SignalId]) -> list[Stretch]:
    """The open lines, and track that only its signals' areas show to lie between two stations."""
    found = []
    for run in runs_of(layout, stops):
        areas = {signal.label.area for _, signal, _ in run.signals if signal.label.area}
        if len(areas) > 1 or is_open_line(layout, run):
            found += open_part(layout, run)
    return found
