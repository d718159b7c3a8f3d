"""The layout: a graph of ports, and how to walk it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise

from routelock.base.units import natural
from routelock.layout.ids import MachineId, NodeId, Port, SignalId, Spot, Stretch, TrackId
from routelock.layout.nodes import Node, Passage
from routelock.layout.objects import (
    Derailer,
    Detector,
    LevelCrossing,
    Pin,
    Platform,
    SectionSetting,
    Signal,
    Track,
    Waiver,
    Zone,
)


@dataclass(frozen=True)
class Layout:
    name: str
    nodes: Mapping[NodeId, Node]
    tracks: Mapping[TrackId, Track]
    signals: Mapping[SignalId, Signal] = field(default_factory=dict)
    detectors: tuple[Detector, ...] = ()
    derailers: Mapping[MachineId, Derailer] = field(default_factory=dict)
    speed_zones: tuple[Zone, ...] = ()
    gradients: tuple[Zone, ...] = ()
    curves: tuple[Zone, ...] = ()
    platforms: tuple[Platform, ...] = ()
    level_crossings: tuple[LevelCrossing, ...] = ()
    section_settings: tuple[SectionSetting, ...] = ()
    areas: Mapping[str, str] = field(default_factory=dict)  # code to full name
    pins: tuple[Pin, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    rulebook: str | None = None

    @cached_property
    def _exits(self) -> dict[Port, Spot]:
        exits = {}
        for track in self.tracks.values():
            exits[track.start] = Spot(track.id, 0, True)
            exits[track.end] = Spot(track.id, track.length_mm, False)
        return exits

    def leave(self, port: Port) -> Spot:
        """The start of the track at a port, looking away from the node."""
        return self._exits[port]

    def port_ahead(self, on: Spot | Stretch) -> Port:
        track = self.tracks[on.track]
        return track.end if on.forward else track.start

    def ahead(self, spot: Spot) -> Stretch:
        """The rest of the track."""
        return Stretch.between(spot, self.tracks[spot.track].length_mm if spot.forward else 0)

    def ways_on(self, on: Spot | Stretch) -> list[tuple[Passage, Spot]]:
        """Each way through the node ahead, and where it comes out."""
        node, entry = self.port_ahead(on)
        ways = self.nodes[node].ways_from[entry]
        return [(way, self.leave(Port(node, way.exit))) for way in ways]

    def plain_ahead(self, spot: Spot) -> Iterator[tuple[int, Stretch]]:
        """The track up to the next node that is not a joint, each piece with its distance."""
        distance_mm, first = 0, spot.track
        while True:
            stretch = self.ahead(spot)
            yield distance_mm, stretch
            if self.nodes[self.port_ahead(spot).node].type != "joint":
                return
            if distance_mm and spot.track == first:  # once round a plain ring
                return
            distance_mm += stretch.length_mm
            spot = self.ways_on(spot)[0][1]

    def reach(
        self, start: Spot, length_mm: int, takes: Callable[[Passage, Spot], bool] | None = None
    ) -> list[tuple[int, Stretch]]:
        """All track within a distance, however the points lie, nearest first.

        `takes` may close some ways through nodes. It is given each, and where it comes out.
        """
        found, seen, queue = [], set(), [(0, start)]
        while queue:
            distance_mm, spot = heappop(queue)
            if spot in seen:
                continue
            seen.add(spot)
            stretch = self.clipped(spot, length_mm - distance_mm)
            found.append((distance_mm, stretch))
            if distance_mm + stretch.length_mm < length_mm:
                for way, onward in self.ways_on(spot):
                    if takes is None or takes(way, onward):
                        heappush(queue, (distance_mm + stretch.length_mm, onward))
        return found

    def clipped(self, spot: Spot, length_mm: int) -> Stretch:
        """The rest of the track, or its first `length_mm`."""
        step_mm = min(length_mm, self.ahead(spot).length_mm)
        return Stretch.between(spot, spot.at_mm + (step_mm if spot.forward else -step_mm))

    @cached_property
    def node_of(self) -> Mapping[MachineId, Node]:
        return {machine: node for node in self.nodes.values() for machine in node.machines}

    @cached_property
    def signals_on(self) -> Mapping[TrackId, list[Signal]]:
        found: dict[TrackId, list[Signal]] = {track: [] for track in self.tracks}
        for name in sorted(self.signals, key=natural):
            found[self.signals[name].spot.track].append(self.signals[name])
        return found

    @cached_property
    def derailers_on(self) -> Mapping[TrackId, list[Derailer]]:
        found: dict[TrackId, list[Derailer]] = {track: [] for track in self.tracks}
        for derailer in self.derailers.values():
            found[derailer.track].append(derailer)
        return found

    @cached_property
    def crossings_on(self) -> Mapping[TrackId, list[tuple[int, LevelCrossing]]]:
        found: dict[TrackId, list[tuple[int, LevelCrossing]]] = {track: [] for track in self.tracks}
        for crossing in self.level_crossings:
            for track, at_mm in crossing.places:
                found[track].append((at_mm, crossing))
        return found

    def signals_along(self, stretch: Stretch) -> list[tuple[int, Signal]]:
        """Those of both directions, in running order, each with its distance from the start."""
        held = (s for s in self.signals_on[stretch.track] if stretch.holds(s.spot.at_mm))
        return sorted(((stretch.offset_mm(s.spot.at_mm), s) for s in held), key=lambda p: p[0])

    @cached_property
    def _gradients_on(self) -> Mapping[TrackId, list[Zone]]:
        found: dict[TrackId, list[Zone]] = {}
        for zone in self.gradients:
            found.setdefault(zone.stretch.track, []).append(zone)
        return found

    def gradients_along(self, stretch: Stretch) -> list[tuple[int, float | None]]:
        """Length and gradient of each piece, in running order. Negative falls; None is unknown."""
        zones = self._gradients_on.get(stretch.track, [])
        cuts = {at for zone in zones for at in zone.stretch[1:3] if stretch.holds(int(at))}
        pieces: list[tuple[int, float | None]] = []
        for low, high in pairwise(sorted({stretch.low_mm, stretch.high_mm, *map(int, cuts)})):
            within = [z.value for z in zones if z.stretch.holds(low) and z.stretch.holds(high)]
            rise = within[0] if within else self.tracks[stretch.track].gradient
            pieces.append((high - low, rise if stretch.forward or not rise else -rise))
        return pieces if stretch.forward else pieces[::-1]

    def area_of(self, signal: Signal) -> str | None:
        return signal.label.area or self.tracks[signal.spot.track].label.area
