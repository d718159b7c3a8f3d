"""PlanPro's edges and nodes, with their points, slips and clearance marks."""

from heapq import heappop, heappush

from routelock.formats import wiring, xml
from routelock.formats.draft import SHORTEST_M, Draft, unique_names
from routelock.formats.planpro.objects import Container, Place, id_of, name_of, value
from routelock.formats.wiring import End
from routelock.formats.xml import Element

_PORTS = {"spitze": "tip", "links": "left", "rechts": "right"}
_OTHER = {"from": "to", "to": "from"}


class Topology:
    def __init__(self, container: Container, draft: Draft) -> None:
        self.container, self.draft = container, draft
        self.names = unique_names(
            (id_of(e), name_of(e), id_of(e)[:8]) for e in container.all("W_Kr_Gsp_Element")
        )
        self.track = unique_names(
            (id_of(e), None, id_of(e)[:8]) for e in container.all("TOP_Kante")
        )
        self.machine: dict[str, tuple[str, str]] = {}  # an element's node, and which half of it
        self.crossings: list[tuple[str, int | None, list[tuple[str, float]]]] = []
        self.inner: dict[str, list[str]] = {}  # a double slip's inner edges, and what replaces them
        self._at_node: dict[str, list[tuple[str, End]]] = {}
        self._node_at: dict[End, tuple[str, str]] = {}
        self._blades: dict[str, Element] = {}  # by node
        for edge in container.all("TOP_Kante"):
            self._edge(edge)
        if draft.faults:
            return
        for component in container.all("W_Kr_Gsp_Komponente"):
            self._component(component)
        slips = {
            node for plant in container.all("W_Kr_Anlage") for node in self._double_slip(plant)
        }
        self._buffers = {
            wiring.nearer_end(draft, self.track[place.edge], place.at_m): place.at_m
            for buffer in container.all("Gleis_Abschluss")
            for place in container.places(buffer)
        }
        for node, ends in self._at_node.items():
            if node not in slips:
                self._node(node, ends)
        for track, _ in self._buffers:
            draft.leave_out(f"buffer stop {track}", "the track carries on past it", serious=True)
        for track in self.inner:
            del draft.data["tracks"][track]

    def _length_m(self, track: str) -> float:
        return float(self.draft.data["tracks"][track]["length"])

    def _edge(self, edge: Element) -> None:
        track = self.track[id_of(edge)]
        length_m = self.container.number(edge, "TOP_Kante_Allg/TOP_Laenge")
        self.draft.add("tracks", track, xml.line(edge), length=length_m or SHORTEST_M)
        for letter, side in (("A", "from"), ("B", "to")):
            node = value(edge, f"ID_TOP_Knoten_{letter}")
            port = _PORTS.get(value(edge, f"TOP_Kante_Allg/TOP_Anschluss_{letter}").lower(), "")
            self._at_node.setdefault(node, []).append((port, (track, side)))
            self._node_at[track, side] = node, port

    def _component(self, component: Element) -> None:
        places = self.container.places(component)
        element = value(component, "ID_W_Kr_Gsp_Element")
        if component.find("Kreuzung") is not None:
            crossed = list({p.edge: (self.track[p.edge], p.at_m) for p in places}.values())
            if len(crossed) == 2:
                self.crossings.append((self.names.get(element, "Kr"), xml.line(component), crossed))
            else:
                mend = "Place it on the two edges that cross."
                xml.fault(self.draft, component, "is a crossing, but not of two edges", mend)
        elif component.find("Entgleisungsschuh") is None:
            ends = (wiring.nearer_end(self.draft, self.track[p.edge], p.at_m) for p in places)
            for node in {
                self._node_at[end][0] for end in ends if self._node_at[end][1] in ("left", "right")
            }:
                if node not in self._blades or component.find("Zungenpaar") is not None:
                    self._blades[node] = component

    def _element(self, node: str) -> Element | None:
        return self.container.linked(self._blades.get(node), "ID_W_Kr_Gsp_Element")

    def _speed(self, node: str, port: str) -> float | None:
        return xml.to_number(
            value(self._blades.get(node), f"Zungenpaar/Geschwindigkeit_{port[0].upper()}")
        )

    def _node(self, node: str, ends: list[tuple[str, End]]) -> None:
        own, ports = self.container.find(node, "TOP_Knoten"), dict(ends)
        line = None if own is None else xml.line(own)
        if len(ends) == 1:
            if (end := ends[0][1]) in self._buffers:
                wiring.attach_buffer(
                    self.draft, node[:8] or "end", line, end[0], self._buffers.pop(end)
                )
            else:
                wiring.attach_open_end(self.draft, node[:8] or "end", line, end)
        elif len(ends) == 2:
            wiring.attach(
                self.draft,
                node[:8] or "joint",
                line,
                {"a": ends[0][1], "b": ends[1][1]},
                type="joint",
            )
        elif len(ends) == 3 and ports.keys() == {"tip", "left", "right"}:
            element = self._element(node)
            wanted = node[:8] if element is None else self.names.get(id_of(element), node[:8])
            marks = {
                leg: mark
                for leg in ("left", "right")
                if (mark := self._mark_m(element, ports[leg]))
            }
            speeds = {f"{leg}_speed": self._speed(node, leg) or None for leg in ("left", "right")}
            name = wiring.attach(
                self.draft, wanted, line, ports, type="point", clearance=marks or None, **speeds
            )
            if element is not None:
                self.machine[id_of(element)] = name, ""
                if value(element, "Weiche_Element/Weiche_Betriebsart") in ("links", "rechts"):
                    self.draft.assume(
                        f"point {name}", "it can be thrown, although the file fixes it"
                    )
        else:
            edge = next(
                e for e in self.container.all("TOP_Kante") if self.track[id_of(e)] == ends[0][1][0]
            )
            problem = f"meets {len(ends) - 1} others at node {node}, which is no point"
            xml.fault(
                self.draft,
                edge,
                problem,
                "Join one Spitze, one Links and one Rechts.",
            )

    def _mark_m(self, element: Element | None, leg: End) -> float | None:
        """The distance along a leg to the clearance mark, which may lie past other nodes."""
        links = ("Weiche_Element/ID_Grenzzeichen", "Weiche_Element/ID_Signal")
        marks: list[Place] = [
            p for link in links for p in self.container.places(self.container.linked(element, link))
        ]
        queue, found = [(0.0, leg)], []
        while queue and marks:
            distance_m, (track, side) = heappop(queue)
            here = [p.at_m for p in marks if self.track[p.edge] == track]
            found += [
                distance_m + (at if side == "from" else self._length_m(track) - at) for at in here
            ]
            node, port = self._node_at[track, _OTHER[side]]
            distance_m += max(self._length_m(track), 5)  # short steps must still end the search
            for onward, end in self._at_node[node] if distance_m < 200 and not here else ():
                if end != (track, _OTHER[side]) and (
                    not port or (port == "tip") != (onward == "tip")
                ):
                    heappush(queue, (distance_m, end))
        return round(min(found), 3) if found and min(found) < 1000 else None

    def _double_slip(self, plant: Element) -> list[str]:
        """Four nodes and four inner edges become one node. Returns the nodes used up."""
        nodes = [
            n for n in self._blades if value(self._element(n), "ID_W_Kr_Anlage") == id_of(plant)
        ]
        ports = {node: dict(self._at_node[node]) for node in nodes}
        if len(nodes) != 4 or any(p.keys() != {"tip", "left", "right"} for p in ports.values()):
            return []
        far = {
            (node, leg): self._node_at[ports[node][leg][0], _OTHER[ports[node][leg][1]]]
            for node in nodes
            for leg in ("left", "right")
        }
        # A straight way leaves by the same hand at both its ends.
        straight = {
            node: leg for (node, leg), other in far.items() if other[1] == leg and other[0] in nodes
        }
        if len(straight) != 4 or any(other not in nodes for other, _ in far.values()):
            return []
        first = min(nodes, key=lambda node: name_of(self._element(node)))
        side_b = {far[first, leg][0] for leg in ("left", "right")}
        port = {
            n: ("b" if n in side_b else "a") + ("2" if straight[n] == "left" else "1")
            for n in nodes
        }
        if len(set(port.values())) != 4:
            return []
        half_m = round(self._length_m(ports[first][straight[first]][0]) / 2, 3) or SHORTEST_M
        name = self.draft.free_name(
            "nodes", name_of(self._element(first)).removesuffix("AB") or id_of(plant)[:8]
        )
        marks, stubs = {}, {}
        for node in nodes:
            # Either half of the slip may own the mark on this side.
            halves = (self._element(node), self._element(far[node, "left"][0]))
            if found := [m for half in halves if (m := self._mark_m(half, ports[node]["tip"]))]:
                marks[port[node]] = round(half_m + min(found), 3)
            if (own := self._element(node)) is not None:
                self.machine[id_of(own)] = name, port[node][0]
            stub = self.draft.free_name("tracks", f"{name}.{port[node]}")
            self.draft.add("tracks", stub, xml.line(plant), length=half_m)
            stubs[port[node]] = stub, "from"
            wiring.attach(
                self.draft,
                f"{name}~{port[node]}",
                xml.line(plant),
                {"a": (stub, "to"), "b": ports[node]["tip"]},
                type="joint",
            )
        curves = [self._speed(n, "left" if straight[n] == "right" else "right") for n in nodes]
        speed = min(filter(None, curves), default=None)
        wiring.attach(
            self.draft,
            name,
            xml.line(plant),
            stubs,
            type="double_slip",
            clearance=marks or None,
            diverging_speed=speed,
        )
        self.inner |= {
            ports[node][leg][0]: [stub for stub, _ in stubs.values()] for node, leg in far
        }
        return nodes
