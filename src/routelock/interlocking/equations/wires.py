"""The wires that several kinds of object read: what the field reports, and who holds what."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import wraps
from typing import Any, NamedTuple, TypeVar

from routelock.interlocking.elements import Ask, Destination, Element, Holds, Way
from routelock.interlocking.logic.circuit import Circuit, Name, Wire
from routelock.interlocking.site import Site
from routelock.layout.ids import KINDS, Kind, Lock, MachineId, SectionId, SignalId, opposite
from routelock.plan.model import Protection

F = TypeVar("F", bound=Callable[..., Any])


class Need(NamedTuple):
    """One condition, and what to tell the operator while it is false."""

    wire: Wire
    words: str
    name: str = ""

    def __str__(self) -> str:
        return self.words.format(self.name)


Needs = Iterable[Need]


def once(method: F) -> F:
    """Build a wire once for each set of arguments."""

    @wraps(method)
    def remembered(owner: Any, *arguments: Hashable) -> Any:
        try:
            return owner.made[method, arguments]
        except KeyError:
            pass
        return owner.made.setdefault((method, arguments), method(owner, *arguments))

    return remembered  # type: ignore[return-value]


class Wires:
    def __init__(self, site: Site) -> None:
        self.site, self.c = site, Circuit()
        self.made: dict[object, Any] = {}
        self.needs: dict[Name, Callable[[], Needs]] = {}  # of each command that can be refused
        self.allowed: dict[Name, Wire] = {}
        self.behind: dict[Ask, Holds] = {}
        self._holders: dict[tuple[str, object], list[Wire]] = {}
        for element in site.elements:
            self._register(self.locked(element), element.holds)
        self.asks_on: dict[Lock, list[Ask]] = {}
        for ask in self.behind:
            self.asks_on.setdefault(ask[0], []).append(ask)
        self.overlaps_on: dict[SectionId, list[tuple[Destination, str]]] = {}
        for end, overlaps in site.overlaps.items():
            for name, overlap in overlaps.items():
                for lock in overlap.points.items():
                    self._holders.setdefault(("overlap", lock), []).append(
                        self.overlap_lock(end, name, lock)
                    )
                for section in overlap.sections:
                    self.overlaps_on.setdefault(section, []).append((end, name))

    def _register(self, holder: Wire, holds: Holds) -> None:
        for field, things in vars(holds).items():
            for thing in things:
                self._holders.setdefault((field, thing), []).append(holder)
        for ask in holds.asks:
            if ask not in self.behind:
                self.behind[ask] = self._holds_of(self.site.plan.flank_searches[ask[1]].protection)
                self._register(self.passed_on(ask), self.behind[ask])

    def _holds_of(self, found: Protection) -> Holds:
        searches = self.site.plan.flank_searches
        return Holds(
            guards=tuple(
                (g.machine, g.position) for g in found.guards if g.passed_on not in searches
            ),
            asks=tuple(
                ((g.machine, g.position), str(g.passed_on))
                for g in found.guards
                if g.passed_on in searches
            ),
            signals=tuple(held.signal for held in found.signals),
            barred=tuple(held.signal for held in found.signals if held.barred),
        )

    def accepted(self, name: Name, needs: Callable[[], Needs]) -> Wire:
        """A command, in the cycle in which it is given with all its conditions true."""
        if name not in self.needs:
            self.needs[name] = needs
            self.allowed[name] = self.met(needs())
        return self.c.command(*name) & self.allowed[name]

    def met(self, needs: Needs) -> Wire:
        return self.c.all(need.wire for need in needs)

    def clear(self, section: SectionId) -> Wire:
        return self.c.sensor("clear", section)

    def all_clear(self, sections: Iterable[SectionId]) -> Iterator[Need]:
        return (Need(self.clear(name), "section {} is occupied", name) for name in sections)

    def occupied(self, sections: Iterable[SectionId | None]) -> Wire:
        return self.c.any(~self.clear(name) for name in sections if name)

    # Points

    @once
    def target(self, machine: MachineId, position: str) -> Wire:
        thrown = self.c.latch("thrown", machine)
        return ~thrown if position == self.site.positions(machine)[0] else thrown

    @once
    def lies(self, lock: Lock) -> Wire:
        """Ordered there, detected there and only there, and at rest."""
        c, machine = self.c, lock[0]
        detected = c.sensor("detected", *lock) & ~c.sensor("detected", *opposite(lock))
        at_rest = self.target(*lock) & ~c.latch("motor", machine)
        return c.all((detected, at_rest, self.intact(machine)))

    def intact(self, machine: MachineId) -> Wire:
        """It is not trailed, and nobody can move it with the crank."""
        c = self.c
        trailed = c.latch("trailed", machine) | c.sensor("run through", machine)
        return ~trailed & ~c.sensor("cranked", machine)

    def in_position(self, locks: Iterable[Lock]) -> Iterator[Need]:
        return (
            Need(self.lies(lock), f"point {{}} does not lie {lock[1]}", lock[0]) for lock in locks
        )

    # Routes

    def locked(self, element: Element) -> Wire:
        return self.c.latch("locked", element.name)

    def chosen(self, way: Way) -> Wire:
        """From when a route is set until a train has passed its signal."""
        return self.c.latch("chosen", way.id)

    @once
    def starts(self, signal: SignalId, kind: Kind | None = None) -> Wire:
        ways = self.site.starting.get(signal, ())
        return self.c.any(self.chosen(way) for way in ways if kind in (None, way.route.kind))

    @once
    def destination(self, end: Destination) -> Wire:
        return self.c.any(self.locked(e) for e in self.site.elements_to.get(end, ()) if e.last)

    def ends(self, name: str) -> Wire:
        return self.c.any(self.destination((name, kind)) for kind in KINDS)

    @once
    def proceed(self, signal: SignalId, kind: Kind | None = None) -> Wire:
        kinds = {way.route.kind for way in self.site.starting.get(signal, ())}
        return self.c.any(
            self.c.latch("proceed", signal, k) for k in KINDS if k in kinds and kind in (None, k)
        )

    def calls_on(self, signal: SignalId) -> Wire:
        return (
            self.c.any(self.c.latch(kind, signal) for kind in CALL_ONS)
            if self.has_call_on(signal)
            else self.c.false
        )

    @once
    def has_call_on(self, signal: SignalId) -> bool:
        return any(
            w.route.kind == "train" and not w.from_line for w in self.site.starting.get(signal, ())
        )

    # Who holds what

    @once
    def held(self, field: str, thing: Hashable) -> Wire:
        """`field` is one of `Holds`, or `overlap` for an overlap's lock."""
        return self.c.any(self._holders.get((field, thing), ()))

    @once
    def firm(self, lock: Lock) -> Wire:
        return self.c.any(self.held(field, lock) for field in ("run_over", "guards", "overlap"))

    @once
    def asked(self, lock: Lock) -> Wire:
        return self.c.any(self.held("asks", ask) for ask in self.asks_on.get(lock, ()))

    def passed_on(self, ask: Ask) -> Wire:
        return self.c.latch("passed on", *ask[0], ask[1])

    def selected(self, end: Destination, overlap: str) -> Wire:
        return self.c.latch("selected", *end, overlap)

    @once
    def kept(self, end: Destination, overlap: str) -> Wire:
        return self.selected(end, overlap) & self.destination(end)

    @once
    def left(self, end: Destination, overlap: str) -> Wire:
        """It has been swung away from, but the point between has not yet arrived."""
        swings = any(self.hinge(end, overlap, other) for other in self.site.overlaps[end])
        return self.c.latch("left", *end, overlap) if swings else self.c.false

    def hinge(self, end: Destination, old: str, new: str) -> Lock | None:
        """The new position of the one facing point in which two overlaps differ."""
        one, other = (self.site.overlaps[end][name] for name in (old, new))
        differing = [lock for lock in other.points.items() if opposite(lock) in one.points.items()]
        if len(differing) != 1 or one.length_mm != other.length_mm:
            return None
        return differing[0] if differing[0] in other.direction.items() else None

    def overlap_lock(self, end: Destination, overlap: str, lock: Lock) -> Wire:
        others = (
            self.selected(end, n)
            for n, o in self.site.overlaps[end].items()
            if opposite(lock) in o.points.items()
        )
        return self.kept(end, overlap) | self.left(end, overlap) & ~self.c.any(others)

    def claims(self, end: Destination, overlap: str) -> Wire:
        return self.kept(end, overlap) | self.left(end, overlap)


CALL_ONS = ("call-on", "secured call-on", "automatic call-on")
