"""A complete layout as its rulebook reads it: signal uses, clearance zones, section borders."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from routelock.base.findings import Finding
from routelock.base.units import metres, natural, to_mm
from routelock.layout.complete import detector_ahead
from routelock.layout.ids import (
    KINDS,
    Kind,
    NodeId,
    Port,
    SectionId,
    SignalId,
    Spot,
    Stretch,
    TrackId,
)
from routelock.layout.model import Layout
from routelock.layout.nodes import BESIDE, Passage
from routelock.layout.objects import Signal
from routelock.layout.sections import Sections
from routelock.layout.speeds import Speeds
from routelock.rulebook.model import Rulebook


@dataclass(frozen=True)
class ZonePiece:
    """Track between a node and the clearance mark of one leg, looking away from the node."""

    leg: Port
    stretch: Stretch
    to_mark_mm: int  # from the start of the stretch

    def holds(self, spot: Spot) -> bool:
        return self.stretch.holds(spot.at_mm) and (
            self.stretch.offset_mm(spot.at_mm) < self.to_mark_mm
        )


def beside(leg: Port) -> Port:
    return Port(leg.node, BESIDE[leg.name])


class Station:
    def __init__(self, layout: Layout, rulebook: Rulebook) -> None:
        self.layout = layout
        self.rulebook = rulebook
        self.sections = Sections(layout)
        self.findings: list[Finding] = []
        self.starts: dict[Kind, list[SignalId]] = {}
        self.stops: dict[Kind, set[SignalId]] = {}  # the signals that govern this kind
        self.ends: dict[Kind, set[str]] = {}
        for kind in KINDS:
            self._signal_uses(kind)
        self.zones: dict[Port, list[ZonePiece]] = {}
        self._zones_on: dict[TrackId, list[ZonePiece]] = {track: [] for track in layout.tracks}
        self._zone_sections: dict[Port, tuple[SectionId, ...]] = {}
        self._clearance_zones()
        self.profile = Speeds(layout, self.sections.pieces).profile
        # A signal's detector may lie a little beyond or before it. The sliver in between
        # belongs to the wrong section, and routes do not claim that section for its sake.
        self.sliver_beyond: dict[SignalId, list[Stretch]] = {}
        self.sliver_before: set[SignalId] = set()
        self._slivers_on: dict[TrackId, list[tuple[SignalId, Stretch]]] = {}
        self.leaving_from: dict[Port, list[SignalId]] = {}  # start signals inside a zone
        for name in sorted({*self.starts["train"], *self.starts["shunt"]}, key=natural):
            self._place_start_signal(layout.signals[name])
        self._fouling_findings()

    def _signal_uses(self, kind: Kind) -> None:
        use = getattr(self.rulebook.routes, kind)
        signals = [self.layout.signals[name] for name in sorted(self.layout.signals, key=natural)]
        self.starts[kind] = [s.id for s in signals if s.start.get(kind, s.type in use.starts)]
        self.stops[kind] = {
            s.id for s in signals if s.type in use.ends or s.start.get(kind) or s.end.get(kind)
        }
        self.ends[kind] = {
            *(s.id for s in signals if s.id in self.stops[kind] and s.end.get(kind, True)),
            *(n.id for n in self.layout.nodes.values() if not n.passages and kind not in n.no_end),
        }

    def halts(self, name: str, kind: Kind) -> bool:
        """Whether no route of this kind runs past the signal."""
        return (
            name in self.stops[kind] and kind not in self.layout.signals[SignalId(name)].passed_by
        )

    def _clearance_zones(self) -> None:
        for node in self.layout.nodes.values():
            for name in node.legs:
                leg, mark_mm = Port(node.id, name), node.clearance_mm[name]
                self.zones[leg] = [
                    ZonePiece(leg, stretch, mark_mm - distance_mm)
                    for distance_mm, stretch in self.layout.reach(self.layout.leave(leg), mark_mm)
                ]
                for piece in self.zones[leg]:
                    self._zones_on[piece.stretch.track].append(piece)

    def zones_along(self, stretch: Stretch) -> list[ZonePiece]:
        return [p for p in self._zones_on[stretch.track] if p.stretch.shares_track_with(stretch)]

    def zones_at(self, spot: Spot) -> list[ZonePiece]:
        return [piece for piece in self._zones_on[spot.track] if piece.holds(spot)]

    def zone_sections(self, leg: Port) -> tuple[SectionId, ...]:
        if leg not in self._zone_sections:
            found = (name for p in self.zones[leg] for name, _ in self.sections.along(p.stretch))
            self._zone_sections[leg] = tuple(dict.fromkeys(found))
        return self._zone_sections[leg]

    def legs_touched(self, stretches: Iterable[Stretch], ways: Iterable[Passage]) -> list[Port]:
        """The legs inside whose clearance mark a vehicle comes."""
        legs = [piece.leg for stretch in stretches for piece in self.zones_along(stretch)]
        legs += [Port(w.node, port) for w in ways for port in (w.entry, w.exit) if port in BESIDE]
        return list(dict.fromkeys(legs))

    def signals_facing_into(self, stretch: Stretch) -> list[SignalId]:
        """Opposing signals whose routes begin on this stretch without claiming its section."""
        return [
            signal
            for signal, sliver in self._slivers_on.get(stretch.track, ())
            if sliver.forward != stretch.forward and sliver.shares_track_with(stretch)
        ]

    @cached_property
    def runs_in(self) -> dict[NodeId, tuple[SignalId, list[Stretch]]]:
        """For each line end, the first signal that stops trains and the plain track up to it."""
        layout, found = self.layout, {}
        for node in (node for node in layout.nodes.values() if node.type == "line"):
            run: list[Stretch] = []
            for _, stretch in layout.plain_ahead(layout.leave(Port(node.id, ""))):
                stops = [
                    (offset_mm, signal.id)
                    for offset_mm, signal in layout.signals_along(stretch)
                    if signal.spot.forward == stretch.forward and signal.id in self.stops["train"]
                ]
                if stops:
                    offset_mm, name = stops[0]
                    found[node.id] = name, [*run, layout.clipped(stretch.start, offset_mm)]
                    break
                run.append(stretch)
        return found

    @cached_property
    def _from_lines(self) -> dict[TrackId, list[Stretch]]:
        found: dict[TrackId, list[Stretch]] = {}
        for _, run in self.runs_in.values():
            for part in run:
                found.setdefault(part.track, []).append(part)
        return found

    def reached_from_line(self, stretch: Stretch) -> list[SectionId]:
        """The sections in which a train from beyond the layout comes on to this stretch."""
        found = []
        for part in self._from_lines.get(stretch.track, ()):
            if part.shares_track_with(stretch):
                low_mm = max(part.low_mm, stretch.low_mm)
                high_mm = min(part.high_mm, stretch.high_mm)
                shared = Stretch(stretch.track, low_mm, high_mm)
                found += [name for name, _ in self.sections.along(shared)]
        return found

    def first_sections(self, name: SignalId) -> list[SectionId]:
        """Sections of which every route from this signal claims at least one."""
        spots = [self.layout.signals[name].spot, *(s.end for s in self.sliver_beyond.get(name, ()))]
        return [found for spot in spots if (found := self.sections.ahead_of(self.layout, spot))]

    def berth_fouled(self, start: SignalId, touched: Iterable[Port]) -> list[SectionId]:
        """The sections before a signal in a clearance zone, if a move from it loops back past it.

        The route to that signal leaves the zone to its overlap, which does not count against a
        move that carries on. So such a move must claim that route's track itself.
        """
        back = self.layout.signals[start].spot.turned()
        legs = {beside(p.leg) for p in self.zones_at(back) if p.stretch.forward == back.forward}
        if not legs or legs.isdisjoint(touched):
            return []
        berth = self.layout.reach(back, to_mm(self.rulebook.detection.before_signal) + 1)
        return [name for _, stretch in berth for name, _ in self.sections.along(stretch)]

    def _border_ahead(self, spot: Spot, within_mm: int) -> int | None:
        """The distance to a near detector, unless one section reaches round both its sides."""
        distance_mm = detector_ahead(self.layout, self.sections.detected, spot, within_mm)
        if distance_mm is None:
            return None
        there = self.layout.reach(spot, distance_mm)[-1][1].end
        sides = {self.sections.ahead_of(self.layout, way) for way in (there, there.turned())}
        return distance_mm if len(sides) == 2 else None

    def _place_start_signal(self, signal: Signal) -> None:
        rules = self.rulebook.detection
        before = self._border_ahead(signal.spot.turned(), to_mm(rules.before_signal))
        beyond = self._border_ahead(signal.spot, to_mm(rules.beyond_signal))
        behind = self.layout.ahead(signal.spot.turned())
        at_edge = not behind.length_mm and not self.layout.ways_on(behind.start)
        if before is None and beyond is None and not at_edge:
            message = (
                f"no section begins between {rules.before_signal:g} m before it and "
                f"{rules.beyond_signal:g} m beyond it, so routes to it and from it share a section "
                "and exclude each other. Add one, or pass --add-detectors"
            )
            self.findings.append(Finding("warning", "no-detector", f"signal {signal.id}", message))
        elif before and beyond != 0:
            self.sliver_before.add(signal.id)
        elif before is None and beyond:
            self.sliver_beyond[signal.id] = [s for _, s in self.layout.reach(signal.spot, beyond)]
            for sliver in self.sliver_beyond[signal.id]:
                self._slivers_on.setdefault(sliver.track, []).append((signal.id, sliver))
        for piece in self.zones_at(signal.spot):
            if piece.stretch.forward == signal.spot.forward:
                self.leaving_from.setdefault(piece.leg, []).append(signal.id)

    def _fouling_findings(self) -> None:
        for leg in sorted(self.zones, key=lambda leg: natural(str(leg))):
            mark = f"the clearance mark, {metres(self.zones[leg][0].to_mark_mm)} m from the node"
            own = self.sections.of_node(leg.node)
            if others := [name for name in self.zone_sections(leg) if name != own]:
                message = (
                    f"a detector lies inside {mark}, so {', '.join(others)} "
                    f"must also be vacant for routes over {beside(leg)}"
                )
                self.findings.append(Finding("note", "detector-in-clearance", str(leg), message))
            for piece in self.zones[leg]:
                for derailer in self.layout.derailers_on[piece.stretch.track]:
                    spot = Spot(derailer.track, derailer.at_mm, True)
                    if derailer.stops_forward != piece.stretch.forward and piece.holds(spot):
                        message = f"it does not guard {leg}: it lies inside {mark}"
                        subject = f"derailer {derailer.id}"
                        self.findings.append(
                            Finding("warning", "derailer-in-clearance", subject, message)
                        )
                for signal in self.layout.signals_on[piece.stretch.track]:
                    towards = signal.spot.forward != piece.stretch.forward
                    stops = any(signal.id in self.stops[kind] for kind in KINDS)
                    if towards and stops and piece.holds(signal.spot):
                        message = f"a vehicle waiting at it fouls {leg}: it stands inside {mark}"
                        subject = f"signal {signal.id}"
                        self.findings.append(
                            Finding("warning", "signal-in-clearance", subject, message)
                        )
