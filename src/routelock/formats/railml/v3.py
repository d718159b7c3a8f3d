"""Read railML 3.x, with the routes and conflicts of its interlocking part."""

import json
from collections.abc import Iterator
from typing import Any

from routelock.base.findings import refuse
from routelock.formats import supplement, wiring, xml
from routelock.formats.draft import Draft, unique_names
from routelock.formats.railml.v3_routes import RouteReader
from routelock.formats.railml.v3_topology import Topology, name_of, ref
from routelock.formats.xml import Element
from routelock.layout.nodes import BESIDE

_FACING = {"normal": "forward", "reverse": "backward"}
_DETECTORS = {"axlecounter": "axle_counter", "insulatedrailjoint": "insulated_joint"}
_MARK_REACH_M = 100
_READ = (
    *("switchesIS", "crossings", "signalsIS", "trainDetectionElements", "bufferStops", "borders"),
    *("derailersIS", "levelCrossingsIS", "platforms", "platformEdges", "speeds", "lines", "tracks"),
)


def read(root: Element, file: str) -> Draft:
    title = next(xml.below(root, "title"), None)
    draft = Draft.named(file, None if title is None else title.text)
    topology = Topology(root, draft)
    if not topology.track:
        raise refuse(file, "is railML 3, but holds no net elements", "Export the micro topology.")
    if draft.faults:
        return draft
    routes = _Reader(root, topology, draft).read()
    for extra in root.iter(f"{{{supplement.NAMESPACE}}}supplement"):
        try:
            changes = json.loads(extra.text or "")
        except (ValueError, RecursionError):
            changes = None
        supplement.apply(draft, changes)
    routes.list_points()
    return draft


class _Reader:
    def __init__(self, root: Element, topology: Topology, draft: Draft) -> None:
        self.root, self.topology, self.draft = root, topology, draft
        self.by_id = topology.by_id
        self.untyped: list[str] = []
        self.name = dict(topology.node)  # ours, by the id of an infrastructure object

    def read(self) -> RouteReader:
        self._signals()
        self._ends()
        self._detectors()
        for element, name in self._named("derailerIS"):
            if place := self._place(element, name):
                self.draft.add("derailers", name, xml.line(element), **place)
        for element, name in self._named("levelCrossingIS"):
            if place := self._place(element, name):
                where = {**place, "facing": None}
                self.draft.add("level_crossings", name, xml.line(element), **where)
        self._spans()
        routes = RouteReader(self.root, self.topology, self.name)
        routes.read()
        self._crossings()
        for part in xml.below(self.root, "functionalInfrastructure"):
            for group in part:
                if xml.tag(group) not in _READ and len(group):
                    self.draft.leave_out(
                        xml.tag(group),
                        f"{len(group)} of these are not read, as no table depends on them",
                    )
        return routes

    def _detectors(self) -> None:
        marks: dict[str, list[float]] = {}
        for element, name in self._named("trainDetectionElement"):
            sort = xml.keyword(element, "type")
            if place := self._place(element, name):
                if "clearancepoint" in sort:
                    marks.setdefault(place["track"], []).append(place["at"])
                else:
                    where = {**place, "facing": None, "type": _DETECTORS.get(sort)}
                    self.draft.add("detectors", name, xml.line(element), **where)
        for track, places_m in marks.items():
            self._clearance(track, places_m)

    def _clearance(self, name: str, places_m: list[float]) -> None:
        """A mark does not name its point. Of two within a point's reach, the farther is safe."""
        track, used = self.draft.data["tracks"][name], False
        for side in ("from", "to"):
            node, _, port = track[side].rpartition(".")
            out_m = [at if side == "from" else track["length"] - at for at in places_m]
            mark_m = max((m for m in out_m if m <= _MARK_REACH_M), default=min(out_m))
            nearest = len(out_m) > 1 or mark_m <= max(_MARK_REACH_M, track["length"] / 2)
            if node in self.draft.data["nodes"] and port in BESIDE and mark_m > 0 and nearest:
                self.draft.data["nodes"][node].setdefault("clearance", {})[port] = round(mark_m, 3)
                used = True
        if not used:
            self.draft.leave_out(f"clearance point on {name}", "it is on no leg of a point")

    def _named(self, *tags: str) -> list[tuple[Element, str]]:
        elements = list(xml.below(self.root, *tags))
        names = unique_names((element, name_of(element), element.get("id")) for element in elements)
        return [(element, names[element]) for element in elements]

    def _place(self, element: Element, name: str) -> dict[str, Any] | None:
        places = self.topology.places(element)
        if not places:
            self.draft.leave_out(
                f"{xml.tag(element)} {name}", "it has no place on the track", serious=True
            )
            return None
        track, at_m, location = places[0]
        return {
            "track": track,
            "at": at_m,
            "facing": _FACING.get(xml.keyword(location, "applicationDirection")),
        }

    def _signals(self) -> None:
        logic = {ref(signal, "refersTo"): signal for signal in xml.below(self.root, "signalIL")}
        boards = []
        for element, name in self._named("signalIS"):
            in_logic, heads = (
                logic.get(element.get("id", "")),
                xml.children(element, "isTrainMovementSignal"),
            )
            if in_logic is None and not heads:
                other_use = any(xml.tag(part).startswith("is") for part in element)
                if xml.keyword(element, "isSwitchable") in ("true", "1") and not other_use:
                    message = "the file does not say that it governs train movements"
                    self.draft.leave_out(f"signal {name}", message, serious=True)
                else:
                    boards.append(name)
            elif (place := self._place(element, name)) and not place["facing"]:
                message = "its direction is neither normal nor reverse, and none is guessed"
                self.draft.leave_out(f"signal {name}", message, serious=True)
            elif place:
                function = xml.keyword(in_logic, "function")
                kind = self._signal_type(
                    name, {xml.keyword(head, "type") for head in heads} | {function}
                )
                if kind == "main" and xml.keyword(in_logic, "isVirtual") in ("true", "1"):
                    kind = "virtual"
                role = function if function in ("entry", "exit", "intermediate") else None
                sight = None if in_logic is None else xml.to_number(in_logic.get("sightDistance"))
                self.draft.add(
                    "signals", name, xml.line(element), type=kind, **place, role=role, sight=sight
                )
                self.name[element.get("id", "")] = name
        self.draft.merge_twin_signals()
        if boards:
            self.draft.leave_out("boards", f"no table depends on {', '.join(boards)}")
        if self.untyped:
            message = f"the file gives no type for {', '.join(self.untyped)}: read as main signals"
            self.draft.doubt("signals", message)

    def _signal_type(self, name: str, words: set[str]) -> str:
        main = bool(words & {"main", "entry", "exit", "intermediate", "junction", "group"})
        if "shunting" in words:
            return "combined" if main else "shunting"
        if "block" in words or main:
            return "block" if "block" in words else "main"
        for word, kind in (
            ("distant", "distant"),
            ("repeater", "repeater"),
            ("barrage", "shunting"),
        ):
            if word in words:
                return kind
        self.untyped.append(name)
        return "main"

    def _ends(self) -> None:
        tracks = self.draft.data["tracks"]
        named = self._named("bufferStop", "border")
        # Buffers first: the border of some area may lie at the same end.
        for element, name in sorted(named, key=lambda entry: xml.tag(entry[0]) == "border"):
            places, line = self.topology.places(element)[:1], xml.line(element)
            for track, at_m, _ in places:
                end = wiring.nearer_end(self.draft, track, at_m)
                if xml.tag(element) == "bufferStop":
                    name = wiring.attach_buffer(self.draft, name, line, track, at_m)
                elif end[1] not in tracks[track] and self.topology.is_end(track, at_m):
                    name = wiring.attach(self.draft, name, line, {"": end}, type="line")
                self.name[element.get("id", "")] = name
            if not places and xml.tag(element) == "bufferStop":
                self.draft.leave_out(f"buffer stop {name}", "it has no place", serious=True)
        wiring.attach_open_ends(self.draft)

    def _covered(self, element: Element) -> Iterator[tuple[str, float, float, bool, str]]:
        """Track, from and to; whether the element runs the track's way; and whom it applies to."""
        for location in xml.children(element, "linearLocation", "areaLocation"):
            for part in xml.children(location, "associatedNetElement"):
                if (on := part.get("netElementRef", "")) in self.topology.track:
                    track = self.topology.track[on]
                    start, end = (
                        self.topology.position_m(on, part, suffix) for suffix in ("Begin", "End")
                    )
                    span = sorted(
                        (
                            start or 0,
                            self.draft.data["tracks"][track]["length"] if end is None else end,
                        )
                    )
                    along = xml.keyword(part, "keepsOrientation") not in ("false", "0")
                    yield (
                        track,
                        span[0],
                        span[1],
                        along,
                        xml.keyword(location, "applicationDirection"),
                    )

    def _between_points(self, curve: Element) -> Iterator[tuple[str, float, float, bool, str]]:
        points = (
            self.by_id.get(ref(curve, f"{side}InGeometryPoint")) for side in ("begins", "ends")
        )
        places = [
            place
            for point in points
            if point is not None
            for place in self.topology.places(point)[:1]
        ]
        if len(places) == 2 and places[0][0] == places[1][0]:
            yield places[0][0], places[0][1], places[1][1], places[0][1] < places[1][1], ""

    def _spans(self) -> None:
        line_speeds = [
            xml.to_number(p.get("maxSpeed")) for p in xml.below(self.root, "linePerformance")
        ]
        line_kmh, spans = (
            min(filter(None, line_speeds), default=None),
            dict[str, list[wiring.Span]](),
        )
        for name, track in self.draft.data["tracks"].items() if line_kmh else ():
            spans[name] = [(0, track["length"], line_kmh or 0, None)]
        for section in xml.below(self.root, "speedSection"):
            speed = xml.number(self.draft, section, "maxSpeed")
            for track, low_m, high_m, along, way in self._covered(section) if speed else ():
                facing = (
                    None
                    if way not in _FACING
                    else "forward"
                    if (way == "normal") == along
                    else "backward"
                )
                spans.setdefault(track, []).append((low_m, high_m, speed or 0, facing))
        for track, listed in spans.items():
            wiring.set_speeds(self.draft, track, listed)
        for curve, name in self._named("gradientCurve"):
            gradient = xml.to_number(curve.get("gradient"))
            parts = list(self._covered(curve)) or list(self._between_points(curve))
            if gradient is None or not parts:
                self.draft.leave_out(
                    f"gradient {name}", "its value or its extent is not clear", serious=True
                )
            for track, low_m, high_m, along, _ in parts if gradient is not None else ():
                rise = (gradient or 0) * (1 if along else -1)
                wiring.add_span(
                    self.draft,
                    "gradients",
                    name,
                    xml.line(curve),
                    track,
                    (low_m, high_m),
                    gradient=rise,
                )
        for platform, name in self._named("platform", "platformEdge"):
            for track, low_m, high_m, _, _ in self._covered(platform):
                wiring.add_span(
                    self.draft, "platforms", name, xml.line(platform), track, (low_m, high_m)
                )

    def _crossings(self) -> None:
        """A crossing that the net relations do not show lies across two unbroken tracks."""
        found = []
        for crossing in xml.below(self.root, "crossing"):
            if crossing.get("id", "") not in self.topology.node:
                places = list(
                    {place[0]: place[:2] for place in self.topology.places(crossing)}.values()
                )
                if len(places) == 2:
                    found.append((self.topology.names[crossing], xml.line(crossing), places))
                else:
                    xml.fault(
                        self.draft,
                        crossing,
                        "does not say which two tracks cross",
                        "Give a spotLocation on each.",
                    )
        wiring.add_crossings(self.draft, found)
