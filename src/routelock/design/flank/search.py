"""The flank search: from an unused leg outwards, until something keeps vehicles away."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from heapq import heappop, heappush
from typing import NamedTuple

from routelock.base.units import natural, to_mm
from routelock.design.network import Network
from routelock.layout.ids import Kind, Lock, Port, SectionId, SignalId, Spot, Stretch, opposite
from routelock.layout.nodes import GuardMode
from routelock.layout.objects import Derailer, Signal
from routelock.plan.model import HeldSignal, OpenEnd

_Shares = tuple[tuple[SectionId, int], ...]  # sections on the way, and the length in each


class Request(NamedTuple):
    """Protection is wanted from whatever comes in through this port."""

    port: Port
    kind: Kind
    past_mark_mm: int  # how far the port lies past the clearance mark that it protects
    passed_on: bool = False  # from a guard point, not from an unused leg


@dataclass(frozen=True)
class Asked:
    lock: Lock
    past_mark_mm: int
    behind: Request  # where the request goes if the point cannot give
    always: bool = False  # the layout says that it always gives
    spare: bool = False  # it stands behind a signal that guards already


@dataclass(eq=False)
class Found:
    request: Request
    guards: list[Asked] = field(default_factory=list)
    signals: list[HeldSignal] = field(default_factory=list)
    sections: dict[SectionId, None] = field(default_factory=dict)
    open: list[OpenEnd] = field(default_factory=list)
    met_bits: int = 0  # both positions of each machine on the way

    @property
    def is_full(self) -> bool:
        """Nothing is open, and no point is wanted both ways, as round a reversing loop."""
        locks = {asked.lock for asked in self.guards}
        return not self.open and locks.isdisjoint(map(opposite, locks))


class Searcher:
    def __init__(self, network: Network, overrun_mm: Mapping[SignalId, int]) -> None:
        self.network, self.station, self.layout = network, network.station, network.layout
        self.rules = network.station.rulebook.flank
        self.overrun_mm = overrun_mm
        # Past this no signal is barred, so all farther requests at one port are alike.
        self.far_mm = max(overrun_mm.values(), default=0)

    def request(self, leg: Port, kind: Kind) -> Request:
        return Request(leg, kind, -self.layout.nodes[leg.node].clearance_mm[leg.name])

    def search(self, request: Request, own_bits: int = 0) -> Found:
        """`own_bits` are the locks of the route itself."""
        port = request.port
        setting = self.layout.nodes[port.node].flank.get(port.name)
        if setting and not setting.search and not request.passed_on:
            found = Found(request, open=[OpenEnd(str(port), "switched_off")])
        else:
            found = _Search(self, request, own_bits).run()
        own = self.station.sections.of_node(port.node)
        # A point that passes on must be vacant, and so must all inside a route's clearance mark.
        first = [own] if request.passed_on else self.station.zone_sections(port)
        found.sections = dict.fromkeys(first) | found.sections
        if not request.passed_on:
            found.sections.pop(own, None)
        return found


class _Search:
    def __init__(self, searcher: Searcher, request: Request, own: int) -> None:
        self.searcher, self.own = searcher, own
        self.layout, self.sections = searcher.layout, searcher.station.sections
        self.found = Found(request)
        self.limit_mm = request.past_mark_mm + to_mm(searcher.rules.search_limit)
        self.signals_guard = True
        # Each entry: distance past the mark, a tie-break, the place, the way since the last point.
        self.queue: list[tuple[int, object, Spot, _Shares]] = []
        self._push(request.past_mark_mm, self.layout.leave(request.port), ())

    def _push(self, distance_mm: int, spot: Spot, way: _Shares) -> None:
        heappush(self.queue, (distance_mm, natural(spot.track), spot, way))

    def run(self) -> Found:
        seen = set()
        while self.queue:
            distance_mm, _, spot, way = heappop(self.queue)
            if spot not in seen:
                seen.add(spot)
                self._walk(distance_mm, spot, way)
            else:
                self._check(way)
        return self.found

    def _check(self, way: _Shares) -> None:
        self.found.sections.update((section, None) for section, _ in way)

    def _along(self, stretch: Stretch) -> _Shares:
        return tuple((name, part.length_mm) for name, part in self.sections.along(stretch))

    def _own(self, lock: Lock) -> bool:
        bits = self.searcher.network.lock_bit
        both = bits[lock] | bits[opposite(lock)]
        self.found.met_bits |= both
        return bool(self.own & both)

    def _walk(self, distance_mm: int, spot: Spot, way: _Shares) -> None:
        stretch = self.layout.clipped(spot, self.limit_mm - distance_mm)
        for offset_mm, guard in self._guards_on(stretch):
            so_far = way + self._along(self.layout.clipped(spot, offset_mm))
            if isinstance(guard, Derailer):
                if distance_mm + offset_mm < 0:
                    continue  # what it derails inside the mark fouls the route all the same
                if not self._own((guard.id, "on")):
                    past_mark_mm, request = distance_mm + offset_mm, self.found.request
                    self.found.guards.append(Asked((guard.id, "on"), past_mark_mm, request, True))
                self._check(so_far)
                return
            if self._hold(guard, distance_mm + offset_mm, so_far):
                return
        way += self._along(stretch)
        node = self.layout.nodes[self.layout.port_ahead(spot).node]
        if stretch != self.layout.ahead(spot):
            self.found.open.append(OpenEnd(spot.track, "limit"))
            self._check(way)
        elif not node.passages:
            self.found.open.append(OpenEnd(node.id, "line" if node.type == "line" else "buffer"))
            self._check(way)
        else:
            self._at_node(distance_mm + stretch.length_mm, self.layout.port_ahead(spot), way)

    def _guards_on(self, stretch: Stretch) -> list[tuple[int, Derailer | Signal]]:
        """What faces a vehicle that comes the other way, nearest first."""
        stops = self.searcher.station.stops
        guards: list[tuple[int, Derailer | Signal]] = [
            (stretch.offset_mm(derailer.at_mm), derailer)
            for derailer in self.layout.derailers_on[stretch.track]
            if stretch.holds(derailer.at_mm) and derailer.stops_forward != stretch.forward
        ]
        guards += [
            (stretch.offset_mm(signal.spot.at_mm), signal)
            for signal in self.layout.signals_on[stretch.track]
            if self.signals_guard
            and stretch.holds(signal.spot.at_mm)
            and signal.spot.forward != stretch.forward
            and (signal.id in stops["train"] or signal.id in stops["shunt"])
        ]
        return sorted(guards, key=lambda guard: guard[0])

    def _hold(self, signal: Signal, distance_mm: int, way: _Shares) -> bool:
        """Hold a signal at stop. One that shows no stop aspect of its own ends no search."""
        overrun_mm = self.searcher.overrun_mm.get(signal.id, 0)
        self.found.signals.append(HeldSignal(signal.id, distance_mm, distance_mm < overrun_mm))
        if signal.type not in self.searcher.rules.signals:
            return False
        sliver = self.searcher.station.sliver_beyond.get(signal.id)
        if sliver and way:  # a train waiting at the signal stands in that section
            way = tuple(piece for piece in way if piece[0] != way[-1][0])
        self._check(way)
        if distance_mm < overrun_mm and self.searcher.rules.look_past_near_signals:
            self._look_past(signal, distance_mm, overrun_mm)
        return True

    def _look_past(self, signal: Signal, distance_mm: int, overrun_mm: int) -> None:
        """A signal too near the mark does not do where points give full protection within reach."""
        behind = _Search(self.searcher, self.found.request, self.own)
        behind.queue.clear()
        behind.limit_mm, behind.signals_guard = overrun_mm, False
        behind._push(distance_mm, signal.spot.turned(), ())
        found = behind.run()
        self.found.met_bits |= found.met_bits
        if not found.open:
            self.found.guards += [replace(asked, spare=True) for asked in found.guards]
            self.found.sections |= found.sections

    def _at_node(self, distance_mm: int, port: Port, way: _Shares) -> None:
        node, kind = self.layout.nodes[port.node], self.found.request.kind
        setting = node.flank.get(port.name)
        mode: GuardMode = (
            setting.guard.get(kind, "gives_or_passes") if setting else "gives_or_passes"
        )
        onward = []
        for threat in node.passages:
            # The route's own lock either turns the threat away, or the search has met the route.
            if threat.exit != port.name or any([self._own(lock) for lock in threat.locks]):  # noqa: C419
                continue
            entry = Port(node.id, threat.entry)
            if threat.facing and mode != "always_passes":
                behind = Request(entry, kind, min(distance_mm, self.searcher.far_mm), True)
                lock, always = opposite(threat.facing), mode == "always_gives"
                self.found.guards.append(Asked(lock, distance_mm, behind, always))
                if mode != "gives_and_passes":
                    continue
            onward.append(entry)
        if node.legs:
            own = self.sections.of_node(node.id)
            in_own_mm = sum(length_mm for section, length_mm in way if section == own)
            if onward or in_own_mm > to_mm(self.searcher.rules.guard_section_length):
                way += ((own, 0),)
            else:
                way = tuple(piece for piece in way if piece[0] != own)
            self._check(way)
            way = ()
        for entry in onward:
            self._push(distance_mm, self.layout.leave(entry), way)
