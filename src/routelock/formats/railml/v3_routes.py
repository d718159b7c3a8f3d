"""The routes and conflicts of railML 3's interlocking part."""

from collections.abc import Mapping
from dataclasses import replace

from routelock.formats import wiring, xml
from routelock.formats.draft import clean, unique_names
from routelock.formats.native.build import validated
from routelock.formats.railml.v3_topology import Topology, name_of, ref
from routelock.formats.xml import Element
from routelock.layout.ids import Kind, Lock, MachineId, Port, Position
from routelock.layout.model import Layout
from routelock.layout.nodes import BESIDE
from routelock.plan.theirs import TheirRoute

_POSITIONS: dict[str, Position] = {"left": "left", "right": "right"}


class RouteReader:
    def __init__(self, root: Element, topology: Topology, names: Mapping[str, str]) -> None:
        """`names` are ours, by the id of an infrastructure object."""
        self.root, self.topology, self.draft, self.names = root, topology, topology.draft, names
        self.by_id = topology.by_id
        listed = [e for e in xml.below(root, "route") if xml.child(e, "routeEntry") is not None]
        self.routes = unique_names((e, name_of(e), e.get("id")) for e in listed)

    def _resolved(self, id_: str) -> str:
        """Our name of an infrastructure object, or of the one that an interlocking id means."""
        for _ in range(3):
            if id_ in self.names:
                return self.names[id_]
            id_ = ref(self.by_id.get(id_), "refersTo") or id_
        return id_

    def read(self) -> None:
        self.draft.routes += [self._route(route, name) for route, name in self.routes.items()]
        name_by_id = {route.get("id", ""): name for route, name in self.routes.items()}
        for conflict in xml.below(self.root, "conflictingRoute"):
            others = xml.children(conflict, "conflictsWithRoute")
            names = {name_by_id.get(other.get("ref", ""), "") for other in others}
            name = name_by_id.get(ref(conflict, "refersToRoute"), "")
            self.draft.conflicts[name] = self.draft.conflicts.get(name, frozenset()) | names

    def _route(self, route: Element, name: str) -> TheirRoute:
        start = self._resolved(ref(route, "routeEntry", "refersTo"))
        end = self._resolved(ref(route, "routeExit", "refersTo"))
        if self.draft.data.get("nodes", {}).get(start, {}).get("type") in ("buffer", "line"):
            start = wiring.start_signal_at(self.draft, start)
        types = (self.by_id.get(t.get("ref", "")) for t in xml.children(route, "handlesRouteType"))
        uses = {xml.keyword(route_type, "genericRouteType") for route_type in types}
        kind: Kind = "shunt" if uses == {"shunting"} else "train"
        sections = frozenset(s.get("ref", "") for s in xml.children(route, "hasTvdSection"))
        return TheirRoute(name, kind, start, end, sections=sections)

    def list_points(self) -> None:
        """Do it last, as the supplement may have renamed a slip's ports."""
        if not self.routes or self.draft.faults:
            return
        layout = validated(self.draft.data, self.draft.file, [])[1]
        machines = {machine for node in layout.nodes.values() for machine in node.machines}
        for number, (route, name) in enumerate(self.routes.items()):
            locks: list[Lock] = []
            for each in xml.children(route, "facingSwitchInPosition", "trailingSwitchInPosition"):
                id_, position = ref(each, "refersToSwitch"), xml.keyword(each, "inPosition")
                switch = self.by_id.get(id_)
                names = self._resolved(id_), "" if switch is None else clean(name_of(switch))
                machine = next((MachineId(n) for n in names if n in machines), None)
                if machine and position in _POSITIONS:
                    locks.append((machine, _POSITIONS[position]))
                elif lock := self._half_of_a_slip(layout, switch, position):
                    locks.append(lock)
                else:
                    message = f"it lists {id_} as '{position}', which is no position of a point"
                    self.draft.doubt(f"the file's route {name}", message)
            self.draft.routes[number] = replace(self.draft.routes[number], points=dict(locks))

    def _half_of_a_slip(self, layout: Layout, switch: Element | None, position: str) -> Lock | None:
        """Its name and its hand are the file's own, so it is known by where its legs lead."""
        if position not in _POSITIONS:
            return None
        chosen, other = (self._leg(switch, leg) for leg in (position, BESIDE[position]))
        for node in layout.nodes.values():
            for way in node.passages:
                legs = (Port(node.id, port) for port in (way.exit, BESIDE.get(way.exit, way.exit)))
                first, second = (layout.leave(leg).track for leg in legs)
                if way.facing and first in chosen - other and second in other - chosen:
                    return way.facing
        return None

    def _leg(self, switch: Element | None, hand: str) -> set[str]:
        part = self.by_id.get(ref(switch, "refersTo"))
        tracks = {t for pair, _ in self.topology.branches(part, f"{hand}Branch") for t, _ in pair}
        return tracks or {self.topology.track.get(ref(switch, f"branch{hand.title()}"), "")}
