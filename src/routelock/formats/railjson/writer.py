"""Write a layout and its train routes as RailJSON."""

from itertools import pairwise
from typing import Any

from routelock.base.units import metres
from routelock.layout.ids import NodeId, Port, SignalId, Spot, Stretch, TrackId
from routelock.layout.model import Layout
from routelock.layout.nodes import BESIDE, Node
from routelock.plan.model import Plan, Route

VERSION = "3.4.12"
_TYPES = {"joint": "link", "point": "point_switch", "crossing": "crossing"}
_DIRECTION = {True: "START_TO_STOP", False: "STOP_TO_START", None: "BOTH"}


def document(layout: Layout, plan: Plan) -> dict[str, Any]:
    return _Writer(layout, plan).document()


def _port(node: Node, name: str) -> str:
    """RailJSON's single slip always curves from A1 to B2."""
    if node.slip == "a2-b1":
        name = BESIDE[name]
    return {"tip": "A", "left": "B1", "right": "B2"}.get(name, name.upper())


class _Writer:
    def __init__(self, layout: Layout, plan: Plan) -> None:
        self.layout, self.plan = layout, plan
        self.routes = [route for route in plan.routes if route.kind == "train"]
        self.detectors = {(d.track, d.at_mm): d.id for d in layout.detectors}
        for track, at_mm in sorted(plan.borders):  # adds those that the design assumed
            self._detector(track, at_mm)

    def _detector(self, track: TrackId, at_mm: int) -> str:
        return self.detectors.setdefault((track, at_mm), f"{track}@{metres(at_mm)}")

    def document(self) -> dict[str, Any]:
        layout = self.layout
        routes = list(map(self._route, self.routes))  # may add detectors, so it comes first
        used = {name for route in self.routes for name in (route.start, route.end)}
        return {
            "version": VERSION,
            "track_sections": [self._track(name) for name in layout.tracks],
            "switches": [self._switch(node) for node in layout.nodes.values() if node.passages],
            "buffer_stops": [
                {"id": node.id, **_at(layout.leave(Port(node.id, "")))}
                for node in layout.nodes.values()
                if not node.passages
            ],
            "detectors": [
                {"id": name, **_at(Spot(*place, True))} for place, name in self.detectors.items()
            ],
            "signals": [
                {
                    "id": signal.id,
                    **_at(signal.spot),
                    "direction": _DIRECTION[signal.spot.forward],
                    "sight_distance": metres(signal.sight_mm or 400_000),
                    "logical_signals": [
                        {
                            "signaling_system": "BAL",
                            "next_signaling_systems": [],
                            "settings": {"Nf": "false" if signal.type == "block" else "true"},
                            "default_parameters": {"jaune_cli": "false"},
                            "conditional_parameters": [],
                        }
                    ],
                }
                for signal in layout.signals.values()
                if signal.id in used or signal.type in ("main", "combined", "block")
            ],
            "speed_sections": self._speeds(),
            "routes": routes,
            **{
                key: []
                for key in (
                    "operational_points",
                    "electrifications",
                    "neutral_sections",
                    "extended_switch_types",
                )
            },
        }

    def _track(self, name: TrackId) -> dict[str, Any]:
        track, slopes, at_mm = self.layout.tracks[name], [], 0
        for length_mm, gradient in self.layout.gradients_along(Stretch(name, 0, track.length_mm)):
            if gradient:
                slopes.append(
                    {"begin": metres(at_mm), "end": metres(at_mm + length_mm), "gradient": gradient}
                )
            at_mm += length_mm
        curves = [
            {**_range(z.stretch), "radius": z.value}
            for z in self.layout.curves
            if z.stretch.track == name
        ]
        return {
            "id": name,
            "length": metres(track.length_mm),
            "geo": {
                "type": "LineString",
                "coordinates": [[0, 0], [0, 0]],
            },  # a layout has no geography
            "slopes": slopes,
            "curves": curves,
            "loading_gauge_limits": [],
        }

    def _switch(self, node: Node) -> dict[str, Any]:
        spots = {name: self.layout.leave(Port(node.id, name)) for name in node.ports}
        return {
            "id": node.id,
            "switch_type": _TYPES.get(node.type, f"{node.type}_switch"),
            "group_change_delay": node.throw_time_s or 0,
            "ports": {
                _port(node, name): {
                    "endpoint": "BEGIN" if spot.forward else "END",
                    "track": spot.track,
                }
                for name, spot in spots.items()
            },
        }

    def _speeds(self) -> list[dict[str, Any]]:
        limits: list[tuple[Stretch, float | None, bool | None]] = [
            (Stretch(track.id, 0, track.length_mm), track.speed_kmh, None)
            for track in self.layout.tracks.values()
        ]
        limits += [(zone.stretch, zone.value, zone.forward) for zone in self.layout.speed_zones]
        for node in self.layout.nodes.values():
            for way in node.ways_from.get("tip", ()):
                start = self.layout.leave(Port(node.id, way.exit))
                limits.append(
                    (self.layout.clipped(start, node.clearance_mm[way.exit]), way.speed_kmh, None)
                )
        ranges: dict[float, list[dict[str, Any]]] = {}
        for stretch, speed_kmh, forward in limits:
            line_kmh = self.layout.tracks[stretch.track].speed_kmh or 0
            if speed_kmh and speed_kmh <= line_kmh and stretch.length_mm:
                part = {
                    "track": stretch.track,
                    **_range(stretch),
                    "applicable_directions": _DIRECTION[forward],
                }
                ranges.setdefault(speed_kmh, []).append(part)
        return [
            {
                "id": f"speed.{kmh:g}",
                "speed_limit": kmh / 3.6,
                "speed_limit_by_tag": {},
                "track_ranges": parts,
            }
            for kmh, parts in ranges.items()
        ]

    def _waypoint(self, name: str) -> tuple[dict[str, str], bool]:
        """RailJSON routes start and end at detectors, so each signal needs one at or beyond it."""
        if NodeId(name) in self.layout.nodes and name not in self.layout.signals:
            return {"type": "BufferStop", "id": name}, True
        spot = self.layout.signals[SignalId(name)].spot
        near = self.layout.clipped(spot, 50_000)
        places = [at for track, at in self.detectors if track == spot.track and near.holds(at)]
        others = [
            s.spot for s in self.layout.signals_on[spot.track] if s.spot.forward == spot.forward
        ]
        at_mm = min(places, key=near.offset_mm, default=spot.at_mm)
        if any(0 < near.offset_mm(other.at_mm) <= near.offset_mm(at_mm) for other in others):
            at_mm = spot.at_mm
        return {"type": "Detector", "id": self._detector(spot.track, at_mm)}, spot.forward

    def _route(self, route: Route) -> dict[str, Any]:
        (entry, forward), (exit_, _) = self._waypoint(route.start), self._waypoint(route.end)
        spot, directions = self.layout.signals[route.start].spot, {}
        for _, following in pairwise(route.tracks):
            way, spot = next(
                (way, onward)
                for way, onward in self.layout.ways_on(spot)
                if onward.track == following and set(way.locks) <= route.points.items()
            )
            node = self.layout.nodes[way.node]
            fixed = not node.machines or (node.type == "single_slip" and way.straight)
            directions[node.id] = (
                "STATIC"
                if fixed
                else "_".join(sorted(_port(node, p) for p in (way.entry, way.exit)))
            )
        return {
            "id": route.id,
            "entry_point": entry,
            "entry_point_direction": _DIRECTION[forward],
            "exit_point": exit_,
            "release_detectors": [],
            "switches_directions": directions,
        }


def _at(spot: Spot) -> dict[str, Any]:
    return {"track": spot.track, "position": metres(spot.at_mm)}


def _range(stretch: Stretch) -> dict[str, Any]:
    return {"begin": metres(stretch.low_mm), "end": metres(stretch.high_mm)}
