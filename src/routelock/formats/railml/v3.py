"""Read railML 3.x, with the routes and conflicts of its interlocking part."""

import json
from collections.abc import Iterator
from typing import Any

from routelock.base.findings import refuse
from routelock.formats import supplement, wiring, xml
from routelock.formats.draft import Draft, clean, unique_names
from routelock.formats.railml.v3_topology import Topology, name_of, ref
from routelock.formats.xml import Element
from routelock.layout.ids import Kind, MachineId, Position
from routelock.plan.theirs import TheirRoute

_FACING = {"normal": "forward", "reverse": "backward"}
_POSITIONS: dict[str, Position] = {"left": "left", "right": "right"}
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
    if not draft.faults:
        _Reader(root, topology, draft).read()
    for extra in root.iter(f"{{{supplement.NAMESPACE}}}supplement"):
        try:
            changes = json.loads(extra.text or "")
        except (ValueError, RecursionError):
            changes = None
        supplement.apply(draft, changes)
    return draft


class _Reader:
    def __init__(self, root: Element, topology: Topology, draft: Draft) -> None:
        self.root, self.topology, self.draft = root, topology, draft
        self.by_id = {id_: element for element in root.iter("*") if (id_ := element.get("id"))}
        self.name: dict[str, str] = dict(
            topology.node
        )  # ours, by the id of an infrastructure object

    def read(self) -> None:
        self._signals()
        self._ends()
        for tag, collection in (
            ("trainDetectionElement", "detectors"),
            ("derailerIS", "derailers"),
            ("levelCrossingIS", "level_crossings"),
        ):
            for element, name in self._named(tag):
                if place := self._place(element, name):
                    facing = place.pop("facing")
                    sort = {"axlecounter": "axle_counter", "insulatedrailjoint": "insulated_joint"}
                    extra = {
                        "detectors": {"type": sort.get(xml.keyword(element, "type"))},
                        "derailers": {"facing": facing},
                    }
                    self.draft.add(
                        collection, name, xml.line(element), **place, **extra.get(collection, {})
                    )
        self._spans()
        self._routes()
        self._crossings()
        for part in xml.below(self.root, "functionalInfrastructure"):
            for group in part:
                if xml.tag(group) not in _READ and len(group):
                    self.draft.leave_out(
                        xml.tag(group),
                        f"{len(group)} of these are not read, as no table depends on them",
                    )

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
        boards = 0
        for element, name in self._named("signalIS"):
            in_logic, heads = (
                logic.get(element.get("id", "")),
                xml.children(element, "isTrainMovementSignal"),
            )
            if in_logic is None and not heads:
                boards += 1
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
            self.draft.leave_out(
                "signals", f"{boards} boards are not read, as no table depends on them"
            )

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
        self.draft.assume(f"signal {name}", "a main signal, as the file gives no type")
        return "main"

    def _ends(self) -> None:
        free = wiring.open_ends(self.draft)
        for element, name in self._named("bufferStop", "border"):
            kind = "buffer" if xml.tag(element) == "bufferStop" else "line"
            ends = [
                wiring.nearer_end(self.draft, *place[:2]) for place in self.topology.places(element)
            ]
            if ends and ends[0] in free:
                free.remove(ends[0])
                self.name[element.get("id", "")] = wiring.attach(
                    self.draft, name, xml.line(element), {"": ends[0]}, type=kind
                )
            elif kind == "buffer":
                self.draft.leave_out(
                    f"buffer stop {name}", "it stands at no free end of a track", serious=True
                )
        for end in free:
            name = wiring.attach(self.draft, "-".join(end), None, {"": end}, type="line")
            self.draft.assume(f"node {name}", "an open line, as the track ends with no buffer stop")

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

    def _resolved(self, id_: str) -> str:
        """Our name of an infrastructure object, or of the one that an interlocking id means."""
        for _ in range(3):
            if id_ in self.name:
                return self.name[id_]
            id_ = ref(self.by_id.get(id_), "refersTo") or id_
        return id_

    def _routes(self) -> None:
        routes = {
            e: name for e, name in self._named("route") if xml.child(e, "routeEntry") is not None
        }
        for route, name in routes.items():
            start, end = (
                self._resolved(ref(route, side, "refersTo")) for side in ("routeEntry", "routeExit")
            )
            if self.draft.data.get("nodes", {}).get(start, {}).get("type") in ("buffer", "line"):
                start = wiring.start_signal_at(self.draft, start)
            points = {}
            for setting in xml.children(
                route, "facingSwitchInPosition", "trailingSwitchInPosition"
            ):
                switch = self.by_id.get(ref(setting, "refersToSwitch"))
                machine = self._resolved(ref(setting, "refersToSwitch"))
                if machine not in self.draft.data.get("nodes", ()) and switch is not None:
                    machine = clean(name_of(switch)) or machine  # half of a slip
                if position := _POSITIONS.get(xml.keyword(setting, "inPosition")):
                    points[MachineId(machine)] = position
            types = [
                self.by_id.get(t.get("ref", "")) for t in xml.children(route, "handlesRouteType")
            ]
            shunting = {xml.keyword(route_type, "genericRouteType") for route_type in types} == {
                "shunting"
            }
            kind: Kind = "shunt" if shunting else "train"
            sections = frozenset(
                section.get("ref", "") for section in xml.children(route, "hasTvdSection")
            )
            self.draft.routes.append(TheirRoute(name, kind, start, end, points, sections=sections))
        name_by_id = {route.get("id", ""): name for route, name in routes.items()}
        for conflict in xml.below(self.root, "conflictingRoute"):
            others = {
                name_by_id.get(other.get("ref", ""), "")
                for other in xml.children(conflict, "conflictsWithRoute")
            }
            name = name_by_id.get(ref(conflict, "refersToRoute"), "")
            self.draft.conflicts[name] = self.draft.conflicts.get(name, frozenset()) | others
