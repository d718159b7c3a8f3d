"""How far a composite route may reach."""

from routelock.design.network import Vertex
from routelock.design.routes.variants import Variants
from routelock.layout.ids import SignalId


class Extent:
    def __init__(self, variants: Variants) -> None:
        station, layout = variants.network.station, variants.network.layout
        rules = station.rulebook.composites
        self.variants = variants
        self.most_signals = rules.most_parts - 1
        borders = {
            end
            for start in variants.starts
            for end in variants.destinations(start)
            if end in layout.signals
            and layout.area_of(layout.signals[SignalId(end)])
            not in (None, layout.area_of(layout.signals[start]))
        }
        # A shunting composite also stops at every signal that governs trains.
        mains = {
            s
            for s in station.stops["train"]
            if variants.kind == "shunt" and station.halts(s, "train")
        }
        self.intermediate = {
            name
            for name in variants.starts
            if name in station.ends[variants.kind]
            and station.halts(name, variants.kind)
            and name not in borders
            and name not in mains
            and not {layout.signals[name].role, layout.signals[name].type} & set(rules.end_at)
        }

    def runs_through(self, vertex: Vertex) -> bool:
        if not self.variants.stops_at(vertex):
            return True
        return vertex.role == "signal" and vertex.name in self.intermediate
