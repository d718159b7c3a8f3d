"""Write the interlocking part of railML 3.1: routes, overlaps, flank protection and conflicts."""

from collections.abc import Iterable

from routelock.base.bits import members
from routelock.base.units import metres
from routelock.formats.railml.v3_writer import Document
from routelock.formats.xml import Element
from routelock.layout.ids import Lock, Port
from routelock.layout.model import Layout
from routelock.plan.exclusion import MovementIndex, RouteIndex
from routelock.plan.model import Plan, Route

MOST_CONFLICTS = 2_000_000

_FUNCTIONS = {
    "combined": "main",
    "virtual": "main",
    "buffer_stop": "main",
    "shunt_limit": "shunting",
}
_DERAILER = {"on": "derailingPosition", "off": "passablePosition"}


class Interlocking:
    def __init__(self, document: Document, layout: Layout, plan: Plan) -> None:
        self.document, self.layout, self.plan = document, layout, plan
        self.add, self.id = document.add, document.id
        self.conflicts_written = True
        interlocking = self.add(document.root, "interlocking")
        assets = self.add(interlocking, "assetsForIL", id="assets")
        tags = (
            "tvdSections",
            "switchesIL",
            "derailersIL",
            "signalsIL",
            "routes",
            "conflictingRoutes",
        )
        self.lists = {
            tag: self.add(assets, tag)
            for tag in (*tags, "routeRelations", "combinedRoutes", "overlaps")
        }
        self._sections()
        self._elements()
        for route in plan.routes:
            self._route(route)
        self._conflicts()
        self._composites()
        self._overlaps()
        manager = self.add(self.add(interlocking, "specificIMs"), "specificIM", id="rules")
        self.add(manager, "ownsSetsOfAssets", ref="assets")
        types = self.add(manager, "usesTypes")
        self.add(types, "hasAspect", id="stop", genericAspect="closed")
        self.add(types, "hasRouteType", id="train", genericRouteType="normal")
        self.add(types, "hasRouteType", id="shunt", genericRouteType="shunting")

    def _entity(self, group: str, tag: str, kind: str, name: str, **attributes: object) -> Element:
        element = self.add(self.lists[group], tag, id=self.id(kind, name), **attributes)
        self.add(element, "designator", register="_routelock", entry=name)
        return element

    def _refs(self, parent: Element, tag: str, kind: str, names: Iterable[str]) -> None:
        for name in names:
            self.add(parent, tag, ref=self.id(kind, name))

    def _sections(self) -> None:
        at = {(detector.track, detector.at_mm): detector.id for detector in self.layout.detectors}
        ends = {
            self.layout.leave(Port(n.id, ""))[:2]: n.id
            for n in self.layout.nodes.values()
            if n.type == "buffer"
        }
        for name, pieces in self.plan.sections.items():
            section = self._entity("tvdSections", "tvdSection", "tvd", name, isBerthingTrack=False)
            edges = dict.fromkeys((p.track, edge) for p in pieces for edge in (p.low_mm, p.high_mm))
            self._refs(
                section, "hasDemarcatingBufferstop", "nd", (ends[e] for e in edges if e in ends)
            )
            self._refs(
                section, "hasDemarcatingTraindetector", "td", (at[e] for e in edges if e in at)
            )

    def _elements(self) -> None:
        for node in self.layout.nodes.values():
            for machine in node.machines:
                switch = self._entity("switchesIL", "switchIL", "il", machine)
                self._refs(switch, "refersTo", "nd" if node.type == "point" else "half", [machine])
                for leg in ("left", "right"):
                    exit_ = next(way.exit for way in node.passages if way.facing == (machine, leg))
                    self._refs(
                        switch,
                        f"branch{leg.title()}",
                        "tr",
                        [self.layout.leave(Port(node.id, exit_)).track],
                    )
        for name in self.layout.derailers:
            self._refs(
                self._entity("derailersIL", "derailerIL", "il", name), "refersTo", "dr", [name]
            )
        for signal in self.layout.signals.values():
            function = _FUNCTIONS.get(signal.type, signal.type)
            if function == "main" and signal.role in ("entry", "exit", "intermediate"):
                function = signal.role
            element = self._entity(
                "signalsIL",
                "signalIL",
                "sil",
                signal.id,
                isVirtual=signal.type == "virtual",
                function=function,
            )
            self._refs(element, "refersTo", "sg", [signal.id])

    def _switch_in(self, parent: Element, tag: str, lock: Lock) -> None:
        self._refs(self.add(parent, tag, inPosition=lock[1]), "refersToSwitch", "il", [lock[0]])

    def _route(self, route: Route) -> None:
        element = self._entity("routes", "route", "rt", route.id)
        self.add(element, "handlesRouteType", ref=route.kind)
        # railML 3.1 has no element for trailing points, so they stand with the facing ones.
        for lock in route.points.items():
            if lock[1] not in _DERAILER:
                self._switch_in(element, "facingSwitchInPosition", lock)
        self._refs(element, "hasTvdSection", "tvd", route.sections)
        self._refs(
            self.add(element, "routeEntry", id=self.id("in", route.id)),
            "refersTo",
            "sil",
            [route.start],
        )
        exit_ = self.add(element, "routeExit", id=self.id("out", route.id))
        self._refs(
            exit_, "refersTo", "sil" if route.end in self.layout.signals else "nd", [route.end]
        )
        self._refs(exit_, "hasOverlap", "ov", route.overlap_ids)
        self._flank(element, route)

    def _flank(self, element: Element, route: Route) -> None:
        flank = route.flank
        locks = [(lock, "must") for lock in flank.points.items()]
        locks += [(lock, "should") for lock in flank.passable.items()]
        locks += [(lock, "must") for lock in route.points.items() if lock[1] in _DERAILER]
        if not (locks or flank.signals or flank.sections):
            return
        self._refs(element, "additionalRelation", "rel", [route.id])
        relation = self._entity("routeRelations", "routeRelation", "rel", route.id)

        def required(tag: str, need: str = "must") -> Element:
            return self.add(relation, tag, mustOrShould=need, proving="continuously")

        for lock, need in sorted(locks, key=lambda entry: entry[0][1] in _DERAILER):
            if lock[1] in _DERAILER:
                position = self.add(
                    required("requiredDerailerPosition"),
                    "relatedDerailerAndPosition",
                    inPosition=_DERAILER[lock[1]],
                )
                self._refs(position, "refersToDerailer", "il", [lock[0]])
            else:
                self._switch_in(
                    required("requiredSwitchPosition", need), "relatedSwitchAndPosition", lock
                )
        for signal in flank.signals:
            aspect = self.add(required("requiredSignalAspect"), "relatedSignalAndAspect")
            self._refs(aspect, "refersToSignal", "sil", [signal])
            self.add(aspect, "showsAspect", ref="stop")
        for section in flank.sections:
            vacancy = self.add(
                required("requiredSectionState"), "relatedSectionAndVacancy", inState="vacant"
            )
            self._refs(vacancy, "refersToSection", "tvd", [section])

    def _conflicts(self) -> None:
        """The pairs that no choice of short overlaps permits."""
        index, routes = RouteIndex(self.plan.routes), self.plan.routes
        if sum(bits.bit_count() for bits in index.direct) > MOST_CONFLICTS:
            self.conflicts_written = False
            return
        movements = MovementIndex.of(index, self.plan.overlaps, "short")
        for number, route in enumerate(routes):
            if rivals := index.everyone & ~movements.standing(number).simultaneous & ~(1 << number):
                conflict = self.add(
                    self.lists["conflictingRoutes"], "conflictingRoute", id=self.id("cf", route.id)
                )
                self._refs(conflict, "refersToRoute", "rt", [route.id])
                self._refs(
                    conflict, "conflictsWithRoute", "rt", (routes[n].id for n in members(rivals))
                )

    def _composites(self) -> None:
        for composite in self.plan.composites:
            element = self._entity("combinedRoutes", "combinedRoute", "cr", composite.id)
            self._refs(element, "comboEntry", "in", composite.parts[:1])
            self._refs(element, "comboExit", "out", composite.parts[-1:])
            self._refs(element, "containsRoute", "rt", composite.parts)

    def _overlaps(self) -> None:
        users: dict[str, dict[str, None]] = {}
        for route in self.plan.routes:
            for name in route.overlap_ids:
                users.setdefault(name, {})[route.id] = None
        for name, overlap in self.plan.overlaps.items():
            element = self._entity(
                "overlaps", "overlap", "ov", name, length=metres(overlap.length_mm)
            )
            self._refs(element, "activeForApproachRoute", "rt", users.get(name, ()))
            for lock in overlap.points.items():
                if lock[1] not in _DERAILER:
                    required = self.add(
                        element,
                        "requiresSwitchInPosition",
                        mustOrShould="must",
                        proving="continuously",
                    )
                    self._switch_in(required, "relatedSwitchAndPosition", lock)
            self._refs(element, "hasTvdSection", "tvd", overlap.sections)
