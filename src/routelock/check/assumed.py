"""The rulebook's defaults, where a layout is silent, worked out apart from the design's."""

from dataclasses import replace

from routelock.base.units import to_mm
from routelock.layout.ids import Port
from routelock.layout.model import Layout
from routelock.layout.nodes import BESIDE
from routelock.rulebook.model import Rulebook


def with_gaps_filled(layout: Layout, rulebook: Rulebook) -> Layout:
    """Every track with a speed, and every point, slip and crossing with its speed and marks."""
    defaults = rulebook.defaults
    tracks = {
        name: track if track.speed_kmh else replace(track, speed_kmh=defaults.speed)
        for name, track in layout.tracks.items()
    }
    nodes = dict(layout.nodes)
    for name, node in layout.nodes.items():
        marks = {
            leg: _assumed_mark_mm(layout, Port(name, leg), to_mm(defaults.clearance))
            for leg in node.legs
            if leg not in node.clearance_mm
        }
        if marks:
            node = replace(node, clearance_mm={**node.clearance_mm, **marks})
        if node.machines and node.diverging_speed_kmh is None:
            node = replace(node, diverging_speed_kmh=defaults.diverging_speed)
        nodes[name] = node
    return replace(layout, tracks=tracks, nodes=nodes)


def _assumed_mark_mm(layout: Layout, leg: Port, default_mm: int) -> int:
    """The default, unless the leg runs into another leg sooner, as in a crossover."""
    spot, run_mm = layout.leave(leg), 0
    while True:
        run_mm += layout.tracks[spot.track].length_mm
        far = layout.port_ahead(spot)
        if run_mm >= default_mm:
            return default_mm
        if layout.nodes[far.node].type != "joint":
            return run_mm if far.name in BESIDE else default_mm
        spot = layout.ways_on(spot)[0][1]
