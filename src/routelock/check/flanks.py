"""Is each flank guarded, or else reported as open?"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from heapq import heappop, heappush
from typing import Any, NamedTuple

from routelock.base.findings import Finding
from routelock.base.units import metres, to_mm
from routelock.check.ground import Ground
from routelock.check.lengths import Lengths
from routelock.check.routes import Trace
from routelock.layout.ids import Kind, Lock, MachineId, Port, Position, SectionId, Spot, opposite
from routelock.layout.nodes import BESIDE
from routelock.layout.objects import Signal
from routelock.plan.model import FlankSearch, Protection, Route


class _Held(NamedTuple):
    """What a route, or a passed-on request, has to keep vehicles away."""

    own: Mapping[MachineId, Position]
    firm: Mapping[MachineId, Position]
    passable: Mapping[MachineId, Position]
    signals: Collection[str]


_Start = tuple[Port, int | None]  # an unused leg, or a point so far past the mark


class _Front(NamedTuple):
    past_mark_mm: int
    spot: Spot
    skipped: str  # the first guard on the way that was there to be had
    sections: tuple[tuple[SectionId, int], ...]  # since the last node


@dataclass
class Walk:
    """What was met on the way out from one leg."""

    port: str
    onward: list["_Start"] = field(default_factory=list)
    verdicts: dict[str | None, list[str]] = field(default_factory=dict)  # on its passable locks
    vacant: set[SectionId] = field(default_factory=set)
    near: list[tuple[str, int]] = field(default_factory=list)  # signals that must be barred
    held_at: dict[str, int] = field(default_factory=dict)  # how far past the mark
    unguarded: list[str] = field(default_factory=list)
    open: list[str] = field(default_factory=list)
    passed_on: list[tuple[Lock, Port, int]] = field(default_factory=list)
    guards: set[Lock] = field(default_factory=set)
    turned_towards: list[Lock] = field(default_factory=list)  # right only if it guards elsewhere
    machines: dict[MachineId, None] = field(default_factory=dict)  # all that it looked at
    signals: dict[str, None] = field(default_factory=dict)


class FlankChecker:
    def __init__(self, ground: Ground, lengths: Lengths) -> None:
        self.ground, self.layout, self.lengths = ground, ground.layout, lengths
        self.rules = ground.rulebook.flank
        self.reported = {f.object for f in ground.plan.findings if f.rule == "open-flank"}
        self._walks: dict[tuple[_Start, Kind], list[tuple[Any, Any, Walk]]] = {}
        self._behind: dict[tuple[Lock, Port, Kind, int, str | None], list[str]] = {}

    def check(self, route: Route, trace: Trace) -> Iterator[Finding]:
        flank, searches = route.flank, self.ground.plan.flank_searches
        held = _Held(route.points, flank.points, flank.passable, {*flank.signals, route.start})
        checked = {*flank.sections, *route.sections}
        # Past a point that lies towards the route, the walk goes on as a new one.
        starts: dict[_Start, Port] = {(leg, None): leg for leg in trace.unused_legs}
        walks, pending = [], list(starts)
        for start in pending:
            walk = self._remembered(start, route.kind, held)
            walks.append((starts[start], walk))
            for onward in walk.onward:
                if onward not in starts:
                    starts[onward] = starts[start]
                    pending.append(onward)
        guards = set[Lock]().union(*[walk.guards for _, walk in walks])
        listed = {searches[n].port: n for n in flank.searches if n in searches}
        exposed = any([walk.unguarded or walk.open for _, walk in walks])  # noqa: C419
        for leg, walk in walks:
            doubtful = exposed and (walk.unguarded or walk.open or walk.turned_towards)
            if not (doubtful or walk.near or walk.passed_on) and walk.vacant <= checked:
                continue
            problems = []
            if doubtful:
                problems += [f"it is not guarded: {why}" for why in walk.unguarded]
                wrong = [lock for lock in walk.turned_towards if lock not in guards]
                problems += [f"point {m} is locked {p}, towards the route" for m, p in wrong]
                if walk.open and str(leg) not in self.reported:
                    problems.append(f"it is open to {walk.open[0]}, and the plan does not say so")
                elif walk.open and self.ground.claims_all and str(leg) not in flank.open:
                    problems.append(f"it is open to {walk.open[0]}, and the route does not say so")
            if not walk.vacant <= checked:
                problems.append(f"{', '.join(sorted(walk.vacant - checked))} is not checked vacant")
            for name, past_mark_mm in walk.near:
                if name not in flank.barred_ends and name != route.end:
                    problems.append(
                        f"{name} is {metres(past_mark_mm)} m from the mark, but is not barred"
                    )
            if walk.passed_on:
                problems += self._behind_passable(walk, route.kind, listed.get(walk.port))
            for problem in problems:
                yield Finding(
                    "error", "check-flank", f"route {route.id}", f"flank {leg}: {problem}"
                )

    def gaps(self, leg: Port, locks: Collection[Lock], signals: Collection[str]) -> list[str]:
        """In words, each way by which a vehicle still reaches a leg that these guard."""
        held, gaps = _Held({}, dict(locks), {}, signals), []
        starts: list[_Start] = [(leg, None if leg.name in BESIDE else 0)]
        for start in starts:
            walk = self._fresh(*start, "train", held)
            starts += [onward for onward in walk.onward if onward not in starts]
            gaps += [*walk.unguarded, *(f"it is open to {place}" for place in walk.open)]
        return list(dict.fromkeys(gaps))

    def guard_points(self, leg: Port, kind: Kind) -> set[Lock]:
        """Those that a search from an unused leg meets, if every guard on its way is taken."""
        setting = self.layout.nodes[leg.node].flank.get(leg.name)
        if setting and not setting.search:
            return set()
        past_mark_mm = -self.layout.nodes[leg.node].clearance_mm[leg.name]
        return self._walk(leg, past_mark_mm, kind, None).guards

    def under(
        self, search: FlankSearch, port: Port, past_mark_mm: int | None, user: Route | None
    ) -> Walk:
        """The walk with only what one search lists, and the points of a route that uses it."""
        held = _held_by(search.protection)._replace(own=user.points if user else {})
        return self._fresh(port, past_mark_mm, search.kind, held)

    def _remembered(self, start: _Start, kind: Kind, held: _Held) -> Walk:
        """A walk depends only on the machines and signals that it meets."""
        own, firm, passable, signals = held
        known = self._walks.setdefault((start, kind), [])
        for machines, stops, walk in known:
            for machine, in_route, firmly, passably in machines:
                if (
                    (machine in own) != in_route
                    or firm.get(machine) != firmly
                    or passable.get(machine) != passably
                ):
                    break
            else:
                if not stops or all((name in signals) == was for name, was in stops):
                    return walk
        walk = self._fresh(*start, kind, held)
        machines = [(m, m in own, firm.get(m), passable.get(m)) for m in walk.machines]
        known.insert(0, (machines, [(name, name in signals) for name in walk.signals], walk))
        del known[64:]
        return walk

    def _fresh(self, port: Port, past_mark_mm: int | None, kind: Kind, held: _Held) -> Walk:
        node = self.layout.nodes[port.node]
        if past_mark_mm is not None:
            return self._walk(port, past_mark_mm, kind, held)
        if port.name in node.flank and not node.flank[port.name].search:
            walk = Walk(str(port), open=["all, as the search is switched off"])
        else:
            walk = self._walk(port, -node.clearance_mm[port.name], kind, held)
        walk.vacant.update(
            name for part in self.ground.zone[port] for name, _ in self.ground.sections(part)
        )
        return walk

    def _behind_passable(self, walk: Walk, kind: Kind, search: str | None) -> list[str]:
        if search not in walk.verdicts:
            searches, problems = self.ground.plan.flank_searches, []
            listed = searches[search].protection.guards if search else ()
            for lock, port, past_mark_mm in walk.passed_on:
                names = (
                    g.passed_on for g in listed if g.machine == lock[0] and g.passed_on in searches
                )
                behind = next((n for n in names if n and searches[n].port == str(port)), None)
                problems += self._passed_on(lock, port, past_mark_mm, kind, behind)
            walk.verdicts[search] = problems
        return walk.verdicts[search]

    def _passed_on(
        self, lock: Lock, port: Port, past_mark_mm: int, kind: Kind, name: str | None
    ) -> list[str]:
        """Behind a passable lock there must be full protection: the plan's own, if it lists it."""
        key = lock, port, kind, min(past_mark_mm, self.lengths.longest_short_mm), name
        if key not in self._behind:
            listed = self.ground.plan.flank_searches[name].protection if name else None
            walk = self._walk(port, key[3], kind, _held_by(listed) if listed else None)
            walk.unguarded += [f"{port} lies towards the route" for port, _ in walk.onward]
            problems = [*walk.unguarded, *(f"it is open to {place}" for place in walk.open)]
            if listed:
                walk.vacant.add(self.ground.section_at(port))
                barred = {held.signal for held in listed.signals if held.barred}
                problems += [f"{s} is not barred" for s, _ in walk.near if s not in barred]
                problems += [
                    f"{s} is not checked vacant" for s in sorted(walk.vacant - set(listed.sections))
                ]
            self._behind[key] = [f"when {lock[0]} passes the request on, {p}" for p in problems]
        return self._behind[key]

    def _walk(self, port: Port, past_mark_mm: int, kind: Kind, held: _Held | None) -> Walk:
        """With nothing `held`, every guard that is there counts as taken."""
        walk, seen = Walk(str(port)), set()
        limit_mm = past_mark_mm + to_mm(self.rules.search_limit)
        fronts = [_Front(past_mark_mm, self.layout.leave(port), "", ())]
        while fronts:
            front = heappop(fronts)
            if (front.spot, bool(front.skipped)) in seen:
                continue
            seen.add((front.spot, bool(front.skipped)))
            stretch = self.layout.clipped(front.spot, limit_mm - front.past_mark_mm)
            skipped = self._along(walk, front, stretch.length_mm, held)
            if skipped is None:
                continue
            sections = (*front.sections, *self.ground.sections(stretch))
            ahead = self.layout.port_ahead(stretch)
            if stretch == self.layout.ahead(front.spot) and self.layout.nodes[ahead.node].passages:
                here = _Front(
                    front.past_mark_mm + stretch.length_mm, stretch.end, skipped, sections
                )
                for onward in self._through(walk, here, ahead, kind, held):
                    heappush(fronts, onward)
                continue
            walk.vacant.update(name for name, _ in sections)
            place = (
                ahead.node if stretch == self.layout.ahead(front.spot) else f"track {stretch.track}"
            )
            (walk.unguarded if skipped else walk.open).append(skipped or place)
        if walk.unguarded:
            walk.vacant.clear()  # the sections past a missing guard are not the fault
            walk.unguarded = list(dict.fromkeys(walk.unguarded))
        return walk

    def _along(self, walk: Walk, front: _Front, length_mm: int, held: _Held | None) -> str | None:
        """None if a derailer or a signal on this track guards; else the first guard skipped."""
        spot, skipped = front.spot, front.skipped
        rest = self.layout.ahead(spot)
        things: list[tuple[int, int, MachineId | Signal]] = [
            (rest.offset_mm(derailer.at_mm), 0, derailer.id)
            for derailer in self.layout.derailers_on[spot.track]
            if derailer.stops_forward is not spot.forward
            and front.past_mark_mm + rest.offset_mm(derailer.at_mm) >= 0
        ]
        things += [
            (rest.offset_mm(signal.spot.at_mm), 1, signal)
            for signal in self.layout.signals_on[spot.track]
            if signal.spot.forward != spot.forward
            and signal.type in self.rules.signals
            and (self.ground.governs(signal, "train") or self.ground.governs(signal, "shunt"))
        ]
        for offset_mm, _, thing in sorted(things, key=lambda thing: thing[:2]):
            if not 0 <= offset_mm <= length_mm:
                continue
            way = [*front.sections, *self.ground.sections(self.layout.clipped(spot, offset_mm))]
            if isinstance(thing, Signal):
                walk.signals[thing.id] = None
                if held and thing.id not in held.signals:
                    skipped = skipped or f"signal {thing.id} is not held at stop"
                    continue
                walk.held_at.setdefault(thing.id, front.past_mark_mm + offset_mm)
                if front.past_mark_mm + offset_mm < self.lengths.short_mm(thing):
                    walk.near.append((thing.id, front.past_mark_mm + offset_mm))
                last = [share for share in way if share[0] == way[-1][0]]
                if sum(length for _, length in last) <= self.ground.tolerance_mm(before=False):
                    way = way if self._border_at(thing) else [s for s in way if s not in last]
            else:
                walk.machines[thing] = None
                if held and thing not in held.own and held.firm.get(thing) != "on":
                    skipped = skipped or f"derailer {thing} is not locked on"
                    continue
            walk.vacant.update(name for name, _ in way)
            return None
        return skipped

    def _border_at(self, signal: Signal) -> bool:
        """Whether a train that waits at the signal stands clear of the section beyond it."""
        behind = list(self.layout.plain_ahead(signal.spot.turned()))
        reach_mm = self.ground.tolerance_mm(before=True) + 1
        parts = [self.layout.clipped(s.start, reach_mm - d) for d, s in behind if d < reach_mm]
        parts += self.ground.within(signal.spot, 1)
        return len({name for part in parts for name, _ in self.ground.sections(part)}) > 1

    def _through(
        self, walk: Walk, front: _Front, port: Port, kind: Kind, held: _Held | None
    ) -> list[_Front]:
        node, onward, passes = self.layout.nodes[port.node], [], False
        mode = node.flank[port.name].guard.get(kind) if port.name in node.flank else None
        walk.machines |= dict.fromkeys(node.machines)
        for threat in node.passages:
            if threat.exit != port.name or (held and any(m in held.own for m, _ in threat.locks)):
                continue
            skipped, entry = front.skipped, Port(node.id, threat.entry)
            if threat.facing:
                machine, away = opposite(threat.facing)
                has = held.firm.get(machine) or held.passable.get(machine) if held else away
                if has == away and (held or mode != "always_passes"):
                    walk.guards.add((machine, away))
                    if held and machine not in held.firm:
                        walk.passed_on.append(((machine, away), entry, front.past_mark_mm))
                    if mode != "gives_and_passes":
                        continue
                if has is None and mode != "always_passes":
                    skipped = skipped or f"point {machine} is not locked {away}"
                elif has and has != away:
                    walk.turned_towards.append(threat.facing)
                    if not skipped:
                        far_mm = self.lengths.longest_short_mm
                        walk.onward.append((entry, min(front.past_mark_mm, far_mm)))
                        passes = True
                        continue
            onward.append(_Front(front.past_mark_mm, self.layout.leave(entry), skipped, ()))
        if not node.legs:
            return [step._replace(sections=front.sections) for step in onward]
        own = self.ground.section_at(port)
        walk.vacant.update(name for name, _ in front.sections if name != own)
        in_own_mm = sum(length for name, length in front.sections if name == own)
        if onward or passes or in_own_mm > to_mm(self.rules.guard_section_length):
            walk.vacant.add(own)
        return onward


def _held_by(protection: Protection) -> _Held:
    locks = {guard.machine: guard.position for guard in protection.guards}
    return _Held({}, locks, {}, {held.signal for held in protection.signals})
