"""Trains from beyond the layout. No route of the plan holds them, and they have no overlap."""

from collections.abc import Iterator

from routelock.base.findings import Finding, some
from routelock.base.units import metres
from routelock.design.overlaps.lengths import overlap_length
from routelock.design.overlaps.reach import every_way_as_one
from routelock.design.station import Station
from routelock.layout.ids import Port


def unsignalled_ends(station: Station) -> Iterator[Finding]:
    """Line ends from which a train would come to points before any signal that stops it."""
    layout = station.layout
    for node in layout.nodes.values():
        if node.type != "line" or node.id in station.runs_in:
            continue
        spot = layout.leave(Port(node.id, ""))
        *_, (_, last) = layout.plain_ahead(spot)
        first = layout.nodes[layout.port_ahead(last).node]
        if first.legs and not layout.tracks[spot.track].shunting_only:
            message = (
                f"no signal stops a train from it before {first.id}, so the tables hold only if "
                "no train comes in here"
            )
            yield Finding("note", "no-entry", f"line end {node.id}", message)


def bare_overruns(station: Station) -> Iterator[Finding]:
    """First signals that stand nearer to a clearance mark than a train may overrun them."""
    for name, _ in station.runs_in.values():
        signal = station.layout.signals[name]
        length_mm = overlap_length(station, signal, "train", "short").length_mm
        touched = every_way_as_one(station, signal, length_mm, {}).legs_touched
        if nodes := list(dict.fromkeys(leg.node for leg in touched)):
            message = (
                f"a train from the line has no overlap, and an overrun of {metres(length_mm)} m "
                f"fouls {some(nodes)}. Move the signal back, or draw the signal in rear"
            )
            yield Finding("warning", "entry-overrun", f"signal {name}", message)


def virtual_entries(station: Station) -> Iterator[Finding]:
    """First signals that only a train with cab signalling can obey."""
    for name, _ in station.runs_in.values():
        if station.layout.signals[name].type == "virtual":
            message = (
                "it is the first signal from the line and has no lamps, so the tables hold only "
                "if every train that comes in has cab signalling"
            )
            yield Finding("note", "virtual-entry", f"signal {name}", message)
