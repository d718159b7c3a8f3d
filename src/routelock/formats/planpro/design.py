"""The routes and flank protection records of a PlanPro file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from routelock.formats.courses import with_course
from routelock.formats.native.build import validated
from routelock.formats.planpro.objects import Container, id_of, value
from routelock.formats.planpro.topology import Topology
from routelock.formats.xml import Element
from routelock.layout.ids import Kind, Lock, MachineId, NodeId, Port, Position, SignalId
from routelock.layout.model import Layout
from routelock.plan.theirs import TheirFlank, TheirRoute

_POSITIONS: dict[str, Position] = {"links": "left", "rechts": "right"}
# The port that needs guarding when a point, or half a slip, lies one way.
_UNUSED = {
    "": {"links": "right", "rechts": "left", "Spitze": "tip"},
    "a": {"links": "b1", "rechts": "b2"},
    "b": {"links": "a1", "rechts": "a2"},
}


def _keeps_to_its_path(layout: Layout, route: TheirRoute) -> bool:
    course = with_course(layout, route).course
    listed = route.tracks or ()
    return course is not None and all(s.track in listed for s in course.stretches if s.length_mm)


class TheirDesignReader:
    def __init__(
        self,
        container: Container,
        topology: Topology,
        signal: Mapping[str, str],
        derailers: Mapping[str, list[str]],
    ) -> None:
        self.container, self.topology, self.draft = container, topology, container.draft
        self.signal, self.derailers = signal, derailers

    def read(self) -> None:
        seen = set()
        for route in self.container.all("Fstr_Zug_Rangier"):
            path = self.container.linked(route, "ID_Fstr_Fahrweg")
            art = value(route, "Fstr_Zug_Rangier_Allg/Fstr_Art") or value(
                route, "Fstr_Rangier/Fstr_Rangier_Art"
            )
            kind: Kind = "shunt" if art.startswith("R") else "train"
            name = value(route, "Fstr_Zug_Rangier_Allg/Fstr_Bedienstring") or id_of(route)[:8]
            if path is None:
                self.draft.leave_out(f"route {name}", "it has no path", serious=True)
            elif (kind, path) not in seen:  # a train route stands once for each of its overlaps
                seen.add((kind, path))
                self._route(name, kind, path)
        for path in () if seen else self.container.all("Fstr_Fahrweg"):
            ends = [self.signal.get(value(path, link)) for link in ("ID_Start", "ID_Ziel")]
            if all(ends):  # an overlap's path ends at no signal
                name = f"{ends[0]}.{ends[1]} {id_of(path)[:8]}"
                self.draft.assume(f"route {name}", "a train route, as the file has only its path")
                self._route(name, "train", path)
        if self.draft.routes and not self.draft.faults:
            self._end_at_the_back_of_signals()
            self._allow_passing()
        self.draft.flanks += map(self._flank, self.container.all("Fla_Schutz"))

    def _route(self, name: str, kind: Kind, path: Element) -> None:
        start, end = (
            self.signal.get(value(path, link), value(path, link))
            for link in ("ID_Start", "ID_Ziel")
        )
        edges = [self.topology.track[edge] for edge, _, _ in self.container.spans(path)]
        tracks = frozenset(t for track in edges for t in self.topology.inner.get(track, [track]))
        self.draft.routes.append(TheirRoute(name, kind, start, end, tracks=tracks))
        signals = self.draft.data.get("signals", {})
        # PlanPro says only through its routes which signals start and end which kind of route.
        usual = ("main", "combined", "block") if kind == "train" else ("shunting", "combined")
        for role, signal in (("start", start), ("end", end)):
            if signal in signals and signals[signal]["type"] not in usual:
                self._allow(signal, f"{kind}_{role}", f"{role}s {kind} routes")

    def _end_at_the_back_of_signals(self) -> None:
        """A route may end at a signal for the other direction. Ours need one that faces them."""
        layout = validated(self.draft.data, self.draft.file, [])[1]
        signals = self.draft.data.get("signals", {})
        for number, route in enumerate(self.draft.routes):
            end = layout.signals.get(SignalId(route.end))
            if end is None or _keeps_to_its_path(layout, route):
                continue
            turned = {**layout.signals, end.id: replace(end, spot=end.spot.turned())}
            if not _keeps_to_its_path(replace(layout, signals=turned), route):
                continue
            name = f"{end.id}.back"
            if name not in signals:
                spot = end.spot.turned()
                while any(other.spot == spot for other in layout.signals_on[spot.track]):
                    spot = spot._replace(at_mm=spot.at_mm + (-1 if spot.forward else 1))
                place = {"track": spot.track, "at": spot.at_mm / 1000}
                facing = "forward" if spot.forward else "backward"
                uses = {"train_start": False, "train_end": False}
                self.draft.add(
                    "signals", name, None, type="virtual", **place, facing=facing, **uses
                )
            self._allow(name, f"{route.kind}_end", f"ends {route.kind} routes behind {end.id}")
            self.draft.routes[number] = replace(route, end=name)

    def _allow_passing(self) -> None:
        """A destination with no stop aspect for a kind of move may be one of several in a row."""
        layout = validated(self.draft.data, self.draft.file, [])[1]
        for route in self.draft.routes:
            course = with_course(layout, route).course
            for stretch in course.stretches if course else ():
                for signal in layout.signals_on[stretch.track]:
                    passed = signal.spot.forward == stretch.forward and stretch.holds(
                        signal.spot.at_mm
                    )
                    stops = signal.start.get(route.kind) or signal.end.get(route.kind)
                    stops = stops or (signal.type, route.kind) in (
                        ("virtual", "train"),
                        ("shunt_limit", "shunt"),
                    )
                    if passed and stops and signal.id not in (route.start, route.end):
                        self._allow(
                            signal.id, f"{route.kind}_pass", f"lets {route.kind} routes run past"
                        )

    def _allow(self, signal: str, key: str, words: str) -> None:
        record = self.draft.data["signals"][signal]
        if not record.get(key) and (record["type"], key) != ("shunt_limit", "shunt_end"):
            record[key] = True
            self.draft.assume(f"signal {signal}", f"it {words}, as it does in the file's own")

    def _flank(self, record: Element) -> TheirFlank:
        asking = value(record, "Fla_Schutz_Anforderer/ID_Anforderer_Element")
        over, port = value(record, "Fla_Schutz_Anforderer/Fahrt_Ueber"), None
        node, half = self.topology.machine.get(asking, ("", ""))
        if node and over in _UNUSED[half]:
            port = Port(NodeId(node), _UNUSED[half][over])
        records = list(self._with_those_passed_on(record))
        signals = (value(r, "Fla_Schutz_Signal/ID_Fla_Signal") for r in records)
        return TheirFlank(
            id_of(record)[:8],
            port,
            frozenset(lock for each in records for lock in self._locks(each)),
            frozenset(self.signal.get(signal, signal[:8]) for signal in signals if signal),
            any(value(each, "Fla_Verzicht") == "true" for each in records),
        )

    def _with_those_passed_on(self, record: Element) -> Iterator[Element]:
        pending, seen = [record], set()
        for each in pending:
            if each not in seen:
                seen.add(each)
                yield each
                onward = (
                    self.container.linked(each, f"Fla_Schutz_Weitergabe/ID_Fla_Weitergabe_{s}")
                    for s in "LR"
                )
                pending += [other for other in onward if other is not None]

    def _locks(self, record: Element) -> list[Lock]:
        element = value(record, "Fla_Schutz_W_Gsp/ID_Fla_W_Gsp_Element")
        position = _POSITIONS.get(value(record, "Fla_Schutz_W_Gsp/Fla_W_Lage"))
        if element in self.topology.machine and position:
            return [(MachineId("".join(self.topology.machine[element])), position)]
        return [(MachineId(name), "on") for name in self.derailers.get(element, ())]
