"""Why the locks of a sound plan keep their order. None of this is trusted: all is checked."""

from collections.abc import Iterator
from itertools import combinations

from routelock.interlocking.elements import Destination, Element, Way
from routelock.interlocking.equations.blocks import direction
from routelock.interlocking.equations.wires import CALL_ONS
from routelock.interlocking.logic.circuit import Wire
from routelock.interlocking.proof.authority import Authority
from routelock.interlocking.proof.claims import Claim, Place, at, sections_of, steps_of
from routelock.interlocking.proof.hazards import came, moving
from routelock.interlocking.proof.spread import spread
from routelock.layout.ids import KINDS, Kind, SectionId, SignalId

Found = Iterator[tuple[str, Place, Wire]]


class LockInvariants:
    def __init__(self, authority: Authority) -> None:
        self.a, self.world = authority, authority.world
        self.w, self.c, self.site = authority.w, authority.c, authority.world.site
        self.claiming: dict[SectionId, list[Element]] = {}
        for element in self.site.elements:
            for section in element.holds.sections:
                self.claiming.setdefault(section, []).append(element)

    def __iter__(self) -> Found:
        yield from self._sections()
        for element in self.site.elements:
            yield from self._element(element)
        for name, ways in self.site.starting.items():
            yield from self._start(name, ways)
        for end in self.site.ending:
            yield from self._destination(end)
        yield from self._points()
        yield from self._lines()
        yield from self._crossings()
        yield from self.world.invariants

    def lemmas(self) -> Iterator[Claim]:
        order = spread(self.c, self.site.elements, lambda e: list(e.after), lambda *_: self.c.false)
        for rank, element in enumerate(order, -len(order)):
            fact = self.w.locked(element).implies(self.w.destination(element.destination))
            place = Place(element.section, sections_of(element.steps))
            yield Claim("lemma", f"{element.name} leads to its destination", place, fact, rank)

    def _sections(self) -> Found:
        w, c = self.w, self.c
        for section, elements in self.claiming.items():
            alone = c.at_most_one(map(w.locked, elements))
            ways = [way for element in elements for way in element.ways]
            if len(set(ways)) < len(ways):  # a route comes through it twice
                pairs = (
                    p for p in combinations(elements, 2) if set(p[0].ways).isdisjoint(p[1].ways)
                )
                alone = ~c.any(w.locked(one) & w.locked(other) for one, other in pairs)
            sections = frozenset([section, *(element.section for element in elements)])
            yield f"section {section} is locked once", Place(section, sections), alone

    def _element(self, element: Element) -> Found:
        w, c, world, holds = self.w, self.c, self.world, element.holds
        locked, name, kind = w.locked(element), element.name, element.destination[1]
        place = Place(element.section, sections_of(element.steps))
        onward = c.true if element.last else c.any(map(w.locked, element.after))
        whole = onward & world.started
        yield f"the way on from {name} is locked", place, locked.implies(whole)
        chosen = self.a.chosen_from(element)
        yield f"a chosen route locks {name}", place, c.any(chosen.values()).implies(locked)
        towards = c.any(map(w.chosen, self.site.ending[element.destination]))
        yield (
            f"{name} is of the route chosen",
            place,
            (locked & towards).implies(c.any(chosen.values())),
        )
        permitted = c.any(wire & world.permits(start, kind) for start, wire in chosen.items())
        yield f"a clear signal secures {name}", place, permitted.implies(self.a.secured(element))
        for start, wire in chosen.items():
            beyond = (step for step in element.steps if step not in world.ground.sliver(start))
            inside = wire & c.any(world.head(kind, step) for step in beyond)
            yield (
                f"a move from {start} in {name} is noticed",
                place,
                inside.implies(self.a.noticed(start)),
            )
        starting = (w.starts(signal) & ~chosen.get(signal, c.false) for signal in holds.signals)
        held = c.any((*starting, *map(w.ends, holds.barred)))
        yield f"the signals that guard {name} are held", place, ~(locked & held)

    def _start(self, name: SignalId, ways: list[Way]) -> Found:
        w, c, world = self.w, self.c, self.world
        near = [
            *world.ground.plain_behind(name),
            *(s for way in ways for s in way.elements[0].steps),
        ]
        place = Place(f"signal {name}", sections_of(near), sections_of(steps_of(ways)))
        entered, committed = c.latch("entered", name), c.latch("committed", name)
        called = (
            c.state.get((word, name), c.false)
            for word in (*CALL_ONS, "secured call-on asked", "automatic call-on enabled")
        )
        yield f"one route starts at {name}", place, c.at_most_one(map(w.chosen, ways))
        yield (
            f"signal {name} drops behind a train",
            place,
            entered.implies(w.starts(name) & ~w.proceed(name, "train")),
        )
        yield (
            f"signal {name} is at stop while withdrawn",
            place,
            ~(c.latch("withdrawing", name) & w.proceed(name)),
        )
        yield f"signal {name} shows no call-on", place, ~c.any(called)
        yield (
            f"signal {name} is wanted for a route",
            place,
            c.latch("wanted", name).implies(committed),
        )
        for kind in (kind for kind in KINDS if (name, kind) in world.starts):
            yield from self._aspect(name, kind, place)

    def _aspect(self, name: SignalId, kind: Kind, place: Place) -> Found:
        w, c, world = self.w, self.c, self.world
        seen, permits = world.seen(name, kind), world.permits(name, kind)
        short = c.any(world.head(kind, step) for step in world.ground.sliver(name))
        committed = w.starts(name, kind) & c.latch("committed", name)
        yield (
            f"signal {name} permits only its {kind} route",
            place,
            (permits | short).implies(committed),
        )
        waiting = c.latch("shown", name) & ~c.latch("elapsed", "at stop", name, kind)
        yield (
            f"signal {name} waits for a {kind} move that saw it",
            place,
            (seen | short).implies(waiting),
        )
        if berth := world.ground.berth(name):
            yield (
                f"a {kind} move just past {name} is detected",
                place,
                short.implies(world.in_section(berth)),
            )
        if berth or kind == "shunt":
            near = c.any(world.occupied(step.cell) for step in world.watched(name, kind))
            yield f"signal {name} is seen by a {kind} move near by", place, seen.implies(near)
        else:
            first = world.in_section(self.site.starting[name][0].elements[0].section)
            yield (
                f"one train comes in at {name}",
                place,
                ~(permits & (first | c.latch("entered", name))),
            )

    def _destination(self, end: Destination) -> Found:
        w, c, world, overlaps = self.w, self.c, self.world, self.site.overlaps[end]
        lasts = [element for element in self.site.elements_to[end] if element.last]
        ways = self.site.ending[end]
        place = self.a.place_of(end)
        yield f"one {end[1]} route ends at {end[0]}", place, c.at_most_one(map(w.locked, lasts))
        yield (
            f"one {end[1]} route to {end[0]} is chosen",
            place,
            c.at_most_one(map(w.chosen, ways))
            & c.any(map(w.chosen, ways)).implies(w.destination(end)),
        )
        selected = [w.selected(end, name) for name in overlaps]
        other_mode = c.any(
            (w.selected(end, name) | w.left(end, name))
            & ~(world.offered(end, name) & world.started)
            for name in overlaps
        )
        alone = c.at_most_one(selected) & c.at_most_one(w.left(end, name) for name in overlaps)
        yield f"one {end[1]} overlap is selected at {end[0]}", place, alone & ~other_mode
        if all(way.route.overlap_ids for way in ways):
            yield (
                f"a {end[1]} route to {end[0]} has an overlap",
                place,
                w.destination(end).implies(c.any(selected)),
            )
        for name in overlaps:
            in_force = w.claims(end, name) & w.destination(end)
            yield (
                f"no route runs through overlap {name}",
                place,
                ~(in_force & self._rivals(end, name)),
            )
            if (turned := self._turned_from(end, name)).literal != c.false.literal:
                yield f"overlap {name} meets none that it turns from", place, ~(in_force & turned)
            locks = overlaps[name].points.items()
            swung = c.any(
                w.selected(end, new) & c.all(world.lying(x) for x in locks if x[0] != hinge[0])
                for new in overlaps
                if (hinge := w.hinge(end, name, new))
            )
            yield (
                f"overlap {name} stays until it is swung",
                place,
                (w.left(end, name) & w.destination(end)).implies(swung),
            )

    def _rivals(self, end: Destination, name: str) -> Wire:
        w, c, overlap = self.w, self.c, self.site.overlaps[end][name]
        onward = self.site.starting.get(overlap.signal, [])
        ours = {element for way in onward for element in way.elements}
        in_a_row = {way.destination for way in onward}
        in_a_row |= {(way.route.start, kind) for way in self.site.ending[end] for kind in KINDS}
        found = []
        for section in overlap.sections:
            for element in (e for e in self.claiming.get(section, ()) if e.destination != end):
                foreign = [w.locked(e) for e in element.before if e not in ours]
                foreign += [
                    x for s, x in self.a.chosen_from(element).items() if s != overlap.signal
                ]
                found.append(w.locked(element) & (c.any(foreign) if element in ours else c.true))
            for other, theirs in w.overlaps_on[section]:
                if other != end and other not in in_a_row:
                    found.append(w.claims(other, theirs) & w.destination(other))
        return c.any(found)

    def _turned_from(self, end: Destination, name: str) -> Wire:
        """An overlap further on is a rival too, where this one's lock bars every route to it."""
        w, c, overlap = self.w, self.c, self.site.overlaps[end][name]
        behind = {way.route.start for way in self.site.ending[end]}
        sharing = dict.fromkeys(own for each in overlap.sections for own in w.overlaps_on[each])
        found = []
        for other, theirs in sharing:
            ways = [x for x in self.site.ending[other] if x.route.start == overlap.signal]
            if not ways or other == end or other[0] in behind:
                continue
            used = w.claims(other, theirs) & w.destination(other) | c.any(map(w.chosen, ways))
            found += [
                used & w.overlap_lock(end, name, (machine, position))
                for machine, position in overlap.points.items()
                if all(way.route.points.get(machine, position) != position for way in ways)
            ]
        return c.any(found)

    def _points(self) -> Found:
        world, w, c = self.world, self.w, self.c
        for machine, steps in self.site.steps_of.items():
            place = at(steps[0].cell)
            one_way = c.at_most_one(
                world.blades((machine, p)) for p in self.site.positions(machine)
            )
            driven = c.latch("motor", machine).implies(world.started)
            under = moving(world, machine) & c.any(world.occupied(step.cell) for step in steps)
            yield (
                f"point {machine} lies one way, and moves only while free",
                place,
                c.all((one_way, driven, ~under)),
            )
        for ask, holds in w.behind.items():
            held = c.any((*map(w.starts, holds.signals), *map(w.ends, holds.barred)))
            place = at(self.site.steps_of[ask[0][0]][0].cell)
            yield (
                f"the signals {ask[1]} are held for {' '.join(ask[0])}",
                place,
                ~(w.passed_on(ask) & held),
            )

    def _lines(self) -> Found:
        w, c = self.w, self.c
        worked = {line.id for line in self.site.lines}
        for line, steps in self.site.layout_lines:
            place = self.a.place_of_line(line)
            held = [direction(w, line, number) for number in (0, 1)]
            if line.id not in worked:  # with no block, it is safe if used one way only
                held = [c.true if ways else c.false for ways in line.ways]
            for number, row in enumerate(steps):
                elements = (
                    e for kind in KINDS for s in row for e in self.a.elements.get((kind, s), ())
                )
                used = c.any((came(self.world, line, number), *map(w.locked, elements)))
                agreed = used.implies(held[number] & self.world.started) & ~c.all(held)
                yield f"line {line.id} has direction {number} while so used", place, agreed

    def _crossings(self) -> Found:
        w, c, world, crossings = self.w, self.c, self.world, self.world.logic.crossings
        for step in world.ground.steps:
            if crossing := step.cell.crossing:
                yield (
                    f"{step.name} is shut under a head",
                    at(step.cell),
                    world.heads([step]).implies(crossings.shut(crossing.id)),
                )
        for case in crossings.cases.values():
            name, struck = case.crossing.id, c.latch("struck", *case.name)
            by_train = (
                case.row and case.row.mode == "supervised" and world.ground.berth(case.signal)
            )
            near = c.any(world.occupied(step.cell) for step in world.watched(case.signal, "shunt"))
            for element in case.elements:
                kind, demand = element.destination[1], crossings.demand(name, element)
                steps = [step for step in element.steps if step.cell.crossing is case.crossing]
                place = Place(
                    f"crossing {name}",
                    sections_of([*steps_of(element.ways), *world.ground.plain_behind(case.signal)]),
                )
                yield (
                    f"{name} is asked to shut by {element.name}",
                    place,
                    (demand & w.locked(element)).implies(c.latch("road request", name)),
                )
                starting = (
                    w.chosen(way) & c.latch("struck", *other.name)
                    for way in element.ways
                    for other in crossings.on_way.get(way, ())
                    if other.crossing is case.crossing
                    and other.row
                    and other.row.mode == "supervised"
                )
                coming = w.locked(element) & c.any(self.a.under_way(kind, step) for step in steps)
                yield (
                    f"{name} knows of a move to {element.name}",
                    place,
                    coming.implies(c.any((demand, *starting))),
                )
                chosen = c.any(w.chosen(way) for way in case.ways if element in way.elements)
                ready = near.implies(struck) if by_train else demand & crossings.shut(name)
                yield (
                    f"{name} is ready for {case.signal} to {element.name}",
                    place,
                    (chosen & world.permits(case.signal, kind)).implies(ready),
                )
