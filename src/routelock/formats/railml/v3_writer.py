"""Write the infrastructure part of railML 3.1."""

import json
from typing import Any

from lxml import etree

from routelock.base.units import metres
from routelock.formats import supplement
from routelock.formats.xml import Element
from routelock.layout.ids import Port, Spot, Stretch
from routelock.layout.model import Layout
from routelock.layout.nodes import BESIDE, Node

NAMESPACE = "https://www.railml.org/schemas/3.1"
_DUBLIN_CORE = "http://purl.org/dc/elements/1.1/"
_DIRECTION = {True: "normal", False: "reverse", None: "both"}
_SWITCH_TYPES = {
    "point": "ordinarySwitch",
    "single_slip": "singleSwitchCrossing",
    "double_slip": "doubleSwitchCrossing",
}


class Document:
    """An XML tree whose ids come from kinds and names, as names need not be valid ids."""

    def __init__(self) -> None:
        names: Any = {None: NAMESPACE, "dc": _DUBLIN_CORE, "routelock": supplement.NAMESPACE}
        self.root = etree.Element(f"{{{NAMESPACE}}}railML", {"version": "3.1"}, nsmap=names)
        self._ids: dict[tuple[object, ...], str] = {}

    def id(self, kind: str, *name: object) -> str:
        return self._ids.setdefault((kind, *name), f"{kind}{len(self._ids) + 1}")

    def add(self, parent: Element, tag: str, **attributes: object) -> Element:
        given = {
            k: str(v).lower() if isinstance(v, bool) else str(v)
            for k, v in attributes.items()
            if v is not None
        }
        return etree.SubElement(parent, f"{{{NAMESPACE}}}{tag}", given)

    def named(
        self, parent: Element, tag: str, kind: str, name: str, **attributes: object
    ) -> Element:
        element = self.add(parent, tag, id=self.id(kind, name), **attributes)
        self.add(element, "name", name=name, language="und")
        return element

    def text(self, changes: Any = None) -> bytes:
        for part in list(self.root.iter("*")):  # railML allows no empty list
            is_list = not part.attrib and not part.text and not str(part.tag).endswith("Signal")
            if is_list and not len(part) and (parent := part.getparent()) is not None:
                parent.remove(part)
        if changes:
            extra = etree.Element(f"{{{supplement.NAMESPACE}}}supplement")
            extra.text = json.dumps(changes)
            next(self.root.iter(f"{{{NAMESPACE}}}infrastructure")).insert(0, extra)
        return etree.tostring(self.root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


class Infrastructure:
    def __init__(self, document: Document, layout: Layout) -> None:
        self.document, self.layout, self.add = document, layout, document.add
        metadata = self.add(document.root, "metadata")
        etree.SubElement(metadata, f"{{{_DUBLIN_CORE}}}title").text = layout.name
        etree.SubElement(metadata, f"{{{_DUBLIN_CORE}}}source").text = "routelock"
        common = self.add(document.root, "common", id="common")
        self.add(self.add(common, "organizationalUnits"), "infrastructureManager", id="manager")
        infrastructure = self.add(document.root, "infrastructure", id="infrastructure")
        self._topology(self.add(infrastructure, "topology"))
        self._gradients(self.add(self.add(infrastructure, "geometry"), "gradientCurves"))
        self._objects(self.add(infrastructure, "functionalInfrastructure"))

    def _relation_id(self, node: Node, one: str, other: str) -> str:
        return self.document.id("nr", node.id, *sorted((one, other)))

    def _topology(self, topology: Element) -> None:
        elements, relations = self.add(topology, "netElements"), self.add(topology, "netRelations")
        for track in self.layout.tracks.values():
            element = self.document.named(
                elements, "netElement", "ne", track.id, length=metres(track.length_mm)
            )
            system = self.add(
                element, "associatedPositioningSystem", id=self.document.id("aps", track.id)
            )
            for end in (0, 1):
                self.add(
                    system,
                    "intrinsicCoordinate",
                    id=self.document.id("ic", track.id, end),
                    intrinsicCoord=end,
                )
        for node in self.layout.nodes.values():
            pairs = {tuple(sorted((way.entry, way.exit))): "Both" for way in node.passages}
            pairs |= {tuple(sorted((leg, BESIDE[leg]))): "None" for leg in node.legs}
            for ports, navigability in pairs.items():
                a, b = (self.layout.leave(Port(node.id, port)) for port in ports)
                sides = {"positionOnA": int(not a.forward), "positionOnB": int(not b.forward)}
                relation = self.add(
                    relations,
                    "netRelation",
                    id=self._relation_id(node, *ports),
                    **sides,
                    navigability=navigability,
                )
                self.add(relation, "elementA", ref=self.document.id("ne", a.track))
                self.add(relation, "elementB", ref=self.document.id("ne", b.track))
        network = self.add(self.add(topology, "networks"), "network", id="network")
        level = self.add(network, "level", id="micro", descriptionLevel="Micro")
        for resource in (*elements, *relations):
            self.add(level, "networkResource", ref=resource.get("id"))

    def _at(self, element: Element, spot: Spot, forward: bool | None) -> None:
        place = {"netElementRef": self.document.id("ne", spot.track), "pos": metres(spot.at_mm)}
        id_ = self.document.id("at", element.get("id"))
        self.add(element, "spotLocation", id=id_, **place, applicationDirection=_DIRECTION[forward])

    def _along(self, element: Element, stretch: Stretch, forward: bool | None = None) -> None:
        id_ = self.document.id("at", element.get("id"))
        location = self.add(
            element, "linearLocation", id=id_, applicationDirection=_DIRECTION[forward]
        )
        span = {"posBegin": metres(stretch.low_mm), "posEnd": metres(stretch.high_mm)}
        self.add(
            location,
            "associatedNetElement",
            netElementRef=self.document.id("ne", stretch.track),
            keepsOrientation=True,
            **span,
        )

    def _gradients(self, curves: Element) -> None:
        for track in self.layout.tracks.values():
            at_mm = 0
            for length_mm, gradient in self.layout.gradients_along(
                Stretch(track.id, 0, track.length_mm)
            ):
                if gradient is not None:
                    name = f"{track.id}@{metres(at_mm)}"
                    curve = self.document.named(
                        curves, "gradientCurve", "gc", name, curveType="straight", gradient=gradient
                    )
                    self._along(curve, Stretch(track.id, at_mm, at_mm + length_mm))
                at_mm += length_mm

    def _objects(self, parent: Element) -> None:
        layout, named = self.layout, self.document.named
        tags = (
            *(
                "borders",
                "bufferStops",
                "crossings",
                "derailersIS",
                "levelCrossingsIS",
                "platforms",
            ),
            *("signalsIS", "speeds", "switchesIS", "tracks", "trainDetectionElements"),
        )
        lists = {tag: self.add(parent, tag) for tag in tags}
        for node in layout.nodes.values():
            self._node(lists, node)
        for derailer in layout.derailers.values():
            element = named(lists["derailersIS"], "derailerIS", "dr", derailer.id)
            self._at(element, Spot(derailer.track, derailer.at_mm, True), derailer.stops_forward)
        for crossing in layout.level_crossings:
            element = named(lists["levelCrossingsIS"], "levelCrossingIS", "lc", crossing.id)
            self._at(element, Spot(*crossing.places[0], True), None)
        for platform in layout.platforms:
            self._along(named(lists["platforms"], "platform", "pf", platform.id), platform.stretch)
        for signal in layout.signals.values():
            element = named(lists["signalsIS"], "signalIS", "sg", signal.id, isSwitchable=True)
            self._at(element, signal.spot, signal.spot.forward)
            self.add(element, "isTrainMovementSignal")
        for track in layout.tracks.values():
            whole = Stretch(track.id, 0, track.length_mm)
            self._along(
                named(
                    lists["tracks"],
                    "track",
                    "tr",
                    track.id,
                    type="sidingTrack" if track.shunting_only else "mainTrack",
                ),
                whole,
            )
            if track.speed_kmh:
                self._along(
                    named(
                        lists["speeds"], "speedSection", "sp", track.id, maxSpeed=track.speed_kmh
                    ),
                    whole,
                )
        for zone in layout.speed_zones:
            speed_kmh = min(zone.value, layout.tracks[zone.stretch.track].speed_kmh or zone.value)
            self._along(
                named(lists["speeds"], "speedSection", "sz", zone.id, maxSpeed=speed_kmh),
                zone.stretch,
                zone.forward,
            )
        for detector in layout.detectors:
            sort = {"axle_counter": "axleCounter", "insulated_joint": "insulatedRailJoint"}.get(
                detector.type or ""
            )
            element = named(
                lists["trainDetectionElements"],
                "trainDetectionElement",
                "td",
                detector.id,
                type=sort,
            )
            self._at(element, Spot(detector.track, detector.at_mm, True), None)

    def _node(self, lists: dict[str, Element], node: Node) -> None:
        named, spot = self.document.named, self.layout.leave(Port(node.id, node.ports[0]))
        if node.type == "joint":
            return
        if node.type == "line":
            element = named(lists["borders"], "border", "nd", node.id, type="area", isOpenEnd=True)
        elif not node.machines:
            tag = "bufferStop" if node.type == "buffer" else "crossing"
            element = named(lists[f"{tag}s"], tag, "nd", node.id)
        else:
            courses = {
                "continueCourse": node.straight,
                "branchCourse": BESIDE.get(node.straight or ""),
            }
            element = named(
                lists["switchesIS"],
                "switchIS",
                "nd",
                node.id,
                type=_SWITCH_TYPES[node.type],
                **courses,
            )
        self._at(element, spot, not spot.forward)
        ways = [way for way in node.passages if way.entry[0] in "ta"] if node.machines else []
        for way in sorted(ways, key=lambda way: node.type != "point" and not way.straight):
            tag = way.exit if node.type == "point" else "straight" if way.straight else "turning"
            speeds = {"branchingSpeed": way.speed_kmh, "joiningSpeed": way.speed_kmh}
            self.add(
                element,
                f"{tag}Branch",
                netRelationRef=self._relation_id(node, way.entry, way.exit),
                **speeds,
            )
        for half in node.machines if node.type != "point" else ():
            part = {"type": "switchCrossingPart", "belongsToParent": element.get("id")}
            named(lists["switchesIS"], "switchIS", "half", half, **part)
