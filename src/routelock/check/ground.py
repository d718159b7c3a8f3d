"""The track as the checker sees it: metres, clearance marks, and the plan's own sections."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from routelock.base.bits import Holders, union
from routelock.base.findings import Finding
from routelock.base.units import metres, to_mm
from routelock.check.gradients import Gradients
from routelock.check.speeds import SpeedLimits
from routelock.layout.ids import Kind, NodeId, Port, SectionId, Spot, Stretch, TrackId
from routelock.layout.model import Layout
from routelock.layout.nodes import BESIDE
from routelock.layout.objects import SectionSetting, Signal
from routelock.plan.model import Plan
from routelock.rulebook.model import Rulebook

OPTIONAL_TABLES = {"settings"}  # the first release did not write it


@dataclass(frozen=True)
class Footprint:
    """The track that a vehicle can reach."""

    stretches: tuple[Stretch, ...]
    nodes: tuple[NodeId, ...]
    marks: tuple[Port, ...]  # the legs inside whose clearance mark it comes


class Ground:
    """A layout with its gaps filled, its rulebook, and the plan whose sections cut it."""

    def __init__(self, layout: Layout, rulebook: Rulebook, plan: Plan) -> None:
        self.layout, self.rulebook, self.plan = layout, rulebook, plan
        # A plan made by hand may leave out tables and fields. Any other must be whole.
        self.claims_all = bool(plan.origin.version) or not plan.left_out - OPTIONAL_TABLES
        self.cut: dict[TrackId, list[tuple[int, int, SectionId]]] = {t: [] for t in layout.tracks}
        for name, pieces in plan.sections.items():
            for piece in pieces:
                self.cut.setdefault(piece.track, []).append((piece.low_mm, piece.high_mm, name))
        for listed in self.cut.values():
            listed.sort()
        self.zone: dict[Port, list[Stretch]] = {}
        self._zones_on: dict[TrackId, list[tuple[Stretch, Port]]] = {t: [] for t in layout.tracks}
        for node in layout.nodes.values():
            for leg in (Port(node.id, name) for name in node.legs):
                self.zone[leg] = list(self.within(layout.leave(leg), node.clearance_mm[leg.name]))
                for stretch in self.zone[leg]:
                    self._zones_on[stretch.track].append((stretch, leg))
        self._marks: dict[Stretch, list[Port]] = {}
        self._sections: dict[Stretch, list[tuple[SectionId, int]]] = {}

    @cached_property
    def gradients(self) -> Gradients:
        return Gradients(self.layout)

    @cached_property
    def speeds(self) -> SpeedLimits:
        return SpeedLimits(self.layout, self._section_of)

    def _section_of(self, setting: SectionSetting) -> Sequence[Stretch]:
        """By its place, as a plan could give the section another name."""
        if isinstance(setting.place, str):
            return self.plan.sections[self.section_of_node(setting.place)]
        track, at_mm = setting.place
        names = [name for low_mm, high_mm, name in self.cut[track] if low_mm <= at_mm <= high_mm]
        return [piece for name in names for piece in self.plan.sections[name]]

    def within(self, start: Spot, length_mm: int) -> Iterator[Stretch]:
        """All track within a distance ahead, whichever way the points lie."""
        most: dict[Spot, int] = {}
        pending = [(start, length_mm)]
        while pending:
            spot, left_mm = pending.pop()
            if left_mm > most.get(spot, 0):
                most[spot] = left_mm
                beyond_mm = left_mm - self.layout.ahead(spot).length_mm
                pending += [(onward, beyond_mm) for _, onward in self.layout.ways_on(spot)]
        return (self.layout.clipped(spot, left_mm) for spot, left_mm in most.items())

    def footprint(self, stretches: Sequence[Stretch], ports: Sequence[Port]) -> Footprint:
        """`ports` are those through which it enters and leaves nodes."""
        marks = [port for port in ports if port.name in BESIDE]
        for stretch in stretches:
            if stretch not in self._marks:
                zones = self._zones_on[stretch.track]
                self._marks[stretch] = [leg for z, leg in zones if z.shares_track_with(stretch)]
            marks += self._marks[stretch]
        nodes = dict.fromkeys([port.node for port in ports])
        return Footprint(tuple(stretches), tuple(nodes), tuple(dict.fromkeys(marks)))

    def sections(self, stretch: Stretch) -> list[tuple[SectionId, int]]:
        """Each section on a stretch and the length run in it, in running order."""
        if stretch not in self._sections:
            shares = [
                (name, min(high, stretch.high_mm) - max(low, stretch.low_mm))
                for low, high, name in self.cut[stretch.track]
            ]
            found = [share for share in shares if share[1] > 0]
            self._sections[stretch] = found if stretch.forward else found[::-1]
        return self._sections[stretch]

    def section_at(self, port: Port) -> SectionId:
        spot = self.layout.leave(port)
        return self.cut[spot.track][0 if spot.forward else -1][2]

    def section_of_node(self, node: NodeId) -> SectionId:
        return self.section_at(Port(node, self.layout.nodes[node].ports[0]))

    def starts(self, signal: Signal, kind: Kind) -> bool:
        return signal.start.get(kind, signal.type in getattr(self.rulebook.routes, kind).starts)

    def governs(self, signal: Signal, kind: Kind) -> bool:
        ends = getattr(self.rulebook.routes, kind).ends
        return signal.type in ends or bool(signal.start.get(kind) or signal.end.get(kind))

    def tolerance_mm(self, before: bool) -> int:
        detection = self.rulebook.detection
        return to_mm(detection.before_signal if before else detection.beyond_signal)

    def section_faults(self) -> list[Finding]:
        """The plan's sections must cover the track once, and part only at detectors."""
        layout, problems = self.layout, list[tuple[str, str]]()
        for track, pieces in self.cut.items():
            edges = [0, *(edge for low, high, _ in pieces for edge in (low, high))]
            if track not in layout.tracks:
                problems.append(
                    (f"section {pieces[0][2]}", f"it lies on the unknown track {track}")
                )
            elif edges[::2] != [*edges[1::2], layout.tracks[track].length_mm]:
                problems.append(
                    (f"track {track}", "the plan's sections do not cover it exactly once")
                )
        if not problems and layout.detectors and not self.plan.origin.added_detectors:
            problems += self.borders_without_detector()
        return [Finding("error", "check-sections", *problem) for problem in problems]

    def borders_without_detector(self) -> Iterator[tuple[str, str]]:
        """Each place where the plan needs a detector that the layout lacks, and why."""
        detected = {(detector.track, detector.at_mm) for detector in self.layout.detectors}
        for track, pieces in self.cut.items():
            for (_, at_mm, one), (_, _, other) in pairwise(pieces):
                if one != other and (track, at_mm) not in detected:
                    yield (
                        f"track {track}",
                        f"no detector at {metres(at_mm)} m parts {one} from {other}",
                    )
        for node in self.layout.nodes.values():
            ports = [Port(node.id, name) for name in node.ports]
            joined = {self.section_at(p) for p in ports if self.layout.leave(p)[:2] not in detected}
            if len(joined) > 1:
                yield f"node {node.id}", f"no detector parts {' from '.join(sorted(joined))} there"


class Crowd:
    """Many footprints, indexed so that those which meet one more come as a bit set."""

    def __init__(self, footprints: Sequence[Footprint]) -> None:
        self._on: dict[TrackId, list[tuple[Stretch, int]]] = {}
        for stretch, bits in Holders(f.stretches for f in footprints).items():
            self._on.setdefault(stretch.track, []).append((stretch, bits))
        self._over: Mapping[NodeId, int] = Holders(footprint.nodes for footprint in footprints)
        inside = Holders(footprint.marks for footprint in footprints)
        self._fouling = {Port(leg.node, BESIDE[leg.name]): bits for leg, bits in inside.items()}
        self._sharing: dict[Stretch, int] = {}

    def meeting(self, footprint: Footprint) -> int:
        met = 0
        for stretch in footprint.stretches:
            if stretch not in self._sharing:
                others = self._on.get(stretch.track, ())
                self._sharing[stretch] = union(b for s, b in others if s.shares_track_with(stretch))
            met |= self._sharing[stretch]
        for node in footprint.nodes:
            met |= self._over[node]
        for leg in footprint.marks:
            met |= self._fouling.get(leg, 0)
        return met


def where_they_meet(ground: Ground, one: Footprint, other: Footprint) -> tuple[str, SectionId]:
    """The place in words, and a section that both could claim there."""
    for node in one.nodes:
        if node in other.nodes:
            return f"at {node}", ground.section_of_node(node)
    for leg in one.marks:
        if Port(leg.node, BESIDE[leg.name]) in other.marks:
            return f"inside the clearance mark of {leg.node}", ground.section_at(leg)
    a, b = next((a, b) for a in one.stretches for b in other.stretches if a.shares_track_with(b))
    shared = Stretch(a.track, max(a.low_mm, b.low_mm), min(a.high_mm, b.high_mm))
    span = f"{metres(shared.low_mm)} to {metres(shared.high_mm)} m"
    return f"on track {a.track} from {span}", ground.sections(shared)[0][0]
