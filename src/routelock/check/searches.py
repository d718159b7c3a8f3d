"""Do the flank searches, which are the printed reasons, agree with the track and the routes?"""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from routelock.base.bits import Holders, members, union
from routelock.base.findings import Finding, some
from routelock.base.units import metres, to_mm
from routelock.check.exclusion import Exclusions
from routelock.check.flanks import FlankChecker
from routelock.check.ground import Ground
from routelock.check.routes import Trace
from routelock.check.rows import differs
from routelock.layout.ids import Lock, MachineId, NodeId, opposite
from routelock.plan.model import FlankSearch, Guard, OpenEnd, Route, TwoWayGuard


class Searches:
    """Each search must protect its leg by itself, and each route hold all that its searches say."""

    def __init__(self, ground: Ground, flanks: FlankChecker, rule: Exclusions) -> None:
        self.ground = ground
        self.layout = layout = ground.layout
        self.flanks = flanks
        self.rule = rule
        self.searches = ground.plan.flank_searches
        self.ports = {
            str(port): port for track in layout.tracks.values() for port in (track.start, track.end)
        }
        self.users = Holders(route.flank.searches for route in rule.routes)
        self._checking = Holders(route.flank.sections for route in rule.routes)
        self._asking: dict[Lock, list[str]] = {}  # the searches that ask for each lock
        for name, search in self.searches.items():
            for guard in search.protection.guards:
                self._asking.setdefault((guard.machine, guard.position), []).append(name)

    def faults(self, traces: Sequence[Trace]) -> Iterator[Finding]:
        for route, trace in zip(self.rule.routes, traces, strict=True):
            for problem in self._of_route(route, trace):
                yield Finding("error", "check-flank", f"route {route.id}", problem)
        for name, search in self.searches.items():
            problems = list(self._unknown(search))
            if not problems:
                problems += chain(self._on_the_track(name, search), self._in_routes(name, search))
            yield from (
                Finding("error", "check-flank", f"flank search {name}", p) for p in problems
            )
        if "two_way_guards" not in self.ground.plan.left_out:
            yield from self._two_way_faults()

    def _of_route(self, route: Route, trace: Trace) -> Iterator[str]:
        if unknown := [name for name in route.flank.searches if name not in self.searches]:
            yield f"it names the flank search {some(unknown)}, which does not exist"
            return
        if not (self.ground.claims_all or route.flank.searches):
            return
        own = [self.searches[name] for name in route.flank.searches]
        if any(search.kind != route.kind for search in own):
            yield "it names a flank search for another kind of move"
        searched = {self.ports.get(search.port) for search in own}
        if lacking := [str(leg) for leg in trace.unused_legs if leg not in searched]:
            yield f"it names no flank search for {some(lacking)}"
        if route.flank.open and not any(search.protection.open for search in own):
            yield f"it calls {some(route.flank.open)} open, though none of its searches is"
        for search in own:
            leg = self.ports.get(search.port)
            if (
                search.protection.open
                and leg in trace.unused_legs
                and search.port not in route.flank.open
            ):
                yield f"its search at {leg} is open, but 'open' does not list that leg"
        if astray := [
            leg for leg in route.flank.open if self.ports.get(leg) not in trace.unused_legs
        ]:
            yield f"it calls {some(astray)} open, which is no flank of it"

    def _unknown(self, search: FlankSearch) -> Iterator[str]:
        layout, found = self.layout, search.protection
        machines = layout.node_of.keys() | layout.derailers.keys()
        names = [search.port] if search.port not in self.ports else []
        names += [guard.machine for guard in found.guards if guard.machine not in machines]
        names += [
            g.passed_on for g in found.guards if g.passed_on and g.passed_on not in self.searches
        ]
        names += [held.signal for held in found.signals if held.signal not in layout.signals]
        names += [name for name in found.sections if name not in self.ground.plan.sections]
        for name in names:
            yield f"it names {name}, which does not exist"
        for end in found.open:
            if not self._is_such_an_end(end, search):
                yield f"it calls {end.place} an open end of the sort '{end.cause}', which it is not"

    def _is_such_an_end(self, end: OpenEnd, search: FlankSearch) -> bool:
        if end.cause == "limit":
            return end.place in self.layout.tracks
        if end.cause == "switched_off":
            port = self.ports.get(end.place)
            setting = self.layout.nodes[port.node].flank.get(port.name) if port else None
            return end.place == search.port and setting is not None and not setting.search
        node = self.layout.nodes.get(NodeId(end.place))
        return node is not None and node.type == end.cause

    def _on_the_track(self, name: str, search: FlankSearch) -> Iterator[str]:
        port, found = self.ports[search.port], search.protection
        behind = name.startswith("behind ")
        user = next((self.rule.routes[number] for number in members(self.users[name])), None)
        if not behind and (user is None or port.name not in self.layout.nodes[port.node].legs):
            if self.ground.claims_all:
                yield "it is the search of no route's unused leg"
            return
        if self.ground.claims_all and not name.removeprefix("behind ").startswith(search.port):
            yield f"it begins at {search.port}, which is not where its name says"
        walk = self.flanks.under(search, port, self._begins_mm(name) if behind else None, user)
        yield from (f"it does not guard {port}: {why}" for why in walk.unguarded)
        if walk.open and not found.open:
            yield f"it is open to {walk.open[0]}, and does not say so"
        unchecked = walk.vacant - {*found.sections, self.ground.section_of_node(port.node)}
        if unchecked and not walk.turned_towards:
            yield f"it does not list {some(sorted(unchecked))} among its sections"
        for guard in found.guards:
            if guard.passed_on and self.searches[guard.passed_on].kind != search.kind:
                yield f"it passes on to {guard.passed_on}, which is for another kind of move"
        for held in found.signals:
            due_mm = walk.held_at.get(held.signal)
            if self.ground.claims_all and due_mm not in (None, held.past_mark_mm):
                yield f"signal {held.signal}: " + differs("past_mark_mm", held.past_mark_mm, due_mm)
            overrun_mm = self.flanks.lengths.short_mm(self.layout.signals[held.signal])
            if held.barred != (held.past_mark_mm < overrun_mm):
                yield (
                    f"signal {held.signal} is {metres(held.past_mark_mm)} m from the mark, and its "
                    f"overlap is {metres(overrun_mm)} m, so 'barred' is wrong"
                )

    def _begins_mm(self, name: str) -> int:
        """How far past the mark a passed-on search begins. Its name tells, if that matters."""
        near = re.search(r" at (-?\d{1,9}(?:\.\d+)?) m( shunt)?( #\d+)?$", name)
        return to_mm(float(near[1])) if near else self.flanks.lengths.longest_short_mm

    def _in_routes(self, name: str, search: FlankSearch) -> Iterator[str]:
        rule, found = self.rule, search.protection
        holders = {f"{g.machine} {g.position}": self._holding(g) for g in found.guards}
        for held in found.signals:
            signal = held.signal
            holders[f"{signal} at stop"] = rule.holding[signal] | rule.starting[signal]
            if held.barred:
                holders[f"{signal} barred"] = rule.barring[signal] | rule.ending[signal]
        for section in found.sections:
            holders[f"{section} vacant"] = self._checking[section] | rule.claiming[section]
        for thing, routes in holders.items():
            if lacking := self.users[name] & ~routes:
                names = some(rule.routes[number].id for number in members(lacking))
                yield f"it asks for {thing}, which is not in the flank of {names}"

    def _holding(self, guard: Guard) -> int:
        """A route that asks a point both ways can hold it only one way."""
        rule, lock = self.rule, (guard.machine, guard.position)
        other = opposite(lock)
        routes = rule.guarding[lock]
        routes |= self._asked_by(other) & (rule.guarding[other] | rule.asking[other])
        return routes | rule.asking[lock] if guard.passed_on else routes

    def _asked_by(self, lock: Lock) -> int:
        return union(self.users[name] for name in self._asking.get(lock, ()))

    def _two_way_faults(self) -> Iterator[Finding]:
        rows = {row.machine: row for row in self.ground.plan.two_way_guards}
        passing: dict[MachineId, list[str]] = {}
        for search in self.searches.values():
            for guard in search.protection.guards:
                if guard.passed_on:
                    passing.setdefault(guard.machine, []).append(guard.passed_on)
        both_ways = [lock[0] for lock in self._asking if opposite(lock) in self._asking]
        for machine in dict.fromkeys((*rows, *both_ways, *passing)):
            problems = ["the table lacks this row"]
            if machine in rows:
                problems = list(self._of_two_way(rows[machine], passing.get(machine, [])))
            for problem in problems:
                yield Finding("error", "check-flank", f"two-way guard {machine}", problem)

    def _of_two_way(self, row: TwoWayGuard, passed_on: Sequence[str]) -> Iterator[str]:
        left: Lock = row.machine, "left"
        right = opposite(left)
        if left not in self._asking and right not in self._asking:
            yield "no flank search asks for it"
            return
        sides = (
            ("asked_left_by", row.asked_left_by, left),
            ("asked_right_by", row.asked_right_by, right),
        )
        for field, listed, lock in sides:
            # The row may name more: searches that the listed routes all cut short.
            due = [self.searches[name].port for name in self._asking.get(lock, ())]
            due += [port for port in listed if port in self.ports]
            if set(listed) != set(due):
                yield differs(field, listed, tuple(dict.fromkeys(due)))
            elif not listed:
                yield f"'{field}' is empty"
        guarded = [self.rule.guarding[lock] | self.rule.asking[lock] for lock in (left, right)]
        for field, is_so in (
            ("by_one_route", bool(self._asked_by(left) & self._asked_by(right))),
            ("by_two_routes", all(guarded)),
        ):
            if getattr(row, field) != is_so:
                yield differs(field, not is_so, is_so)
        if set(row.passed_on) != set(passed_on):
            yield differs("passed_on", row.passed_on, tuple(dict.fromkeys(passed_on)))
