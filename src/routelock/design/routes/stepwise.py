"""Stepwise ranking: decide each trough once, in running order, for all routes alike.

One pass carries, along every link, the one surviving path from each facing point behind it.
Where two such paths meet, they are the branches of a trough.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from routelock.base.findings import Fault
from routelock.base.units import natural
from routelock.design.network import Link, Path, Vertex
from routelock.design.routes.criteria import ExclusionCounter, lowest_speed_kmh, running_time_s
from routelock.design.routes.extent import Extent
from routelock.layout.ids import SignalId
from routelock.layout.objects import Pin


@dataclass(frozen=True)
class Decision:
    default: Path
    detour: Path
    criterion: str
    evidence: str = ""

    @property
    def trough(self) -> tuple[Vertex, Vertex]:
        return self.default[0].tail, self.default[-1].head


@dataclass
class Decisions:
    by_trough: dict[tuple[Vertex, Vertex], Decision] = field(default_factory=dict)
    excluded: dict[Vertex, int] = field(default_factory=dict)  # links excluded at a trailing point
    pins_met: set[Pin] = field(default_factory=set)

    def breaks(self, path: Path) -> int:
        """The trailing points at which a path breaks an exclusion."""
        count, taken = 0, 0
        for link in path:
            taken |= link.bit
            count += bool(self.excluded.get(link.head, 0) & taken)
        return count


class _Survivor(NamedTuple):
    link: Link
    before: "_Survivor | None"
    links: int
    locks: int
    signals: int

    def path(self) -> Path:
        links, step = [self.link], self.before
        while step:
            links.append(step.link)
            step = step.before
        return tuple(reversed(links))


_Survivors = dict[Vertex, _Survivor]


def names(pin: Pin, parting: Vertex, meeting: Vertex) -> bool:
    return pin.parting in (parting.name, parting.node) and pin.meeting in (
        meeting.name,
        meeting.node,
    )


class Stepwise:
    def __init__(self, extent: Extent, counter: ExclusionCounter, trains: Decisions | None) -> None:
        self.extent, self.counter, self.trains = extent, counter, trains
        self.variants = extent.variants
        self.station = self.variants.network.station
        self.decisions = Decisions()
        self._position: dict[Vertex, int] = {}
        carried: dict[Link, _Survivors] = {}
        for vertex in self._running_order():
            self._position[vertex] = len(self._position)
            arriving = [carried.pop(link) for link in vertex.into if link in carried]
            here = self._meet(vertex, *arriving) if len(arriving) == 2 else next(iter(arriving), {})
            self._credit_pins(vertex, here)
            for link in vertex.out:
                if link in self.variants.links and link.head not in self._position:
                    carried[link] = self._extend(here if extent.runs_through(vertex) else {}, link)

    def _running_order(self) -> Iterator[Vertex]:
        """Every vertex after those that lead to it. A ring is opened at a signal if it has one."""
        waiting: dict[Vertex, list[Link]] = {
            vertex: [link for link in vertex.into if link in self.variants.links]
            if self.extent.runs_through(vertex)
            else []
            for vertex in self.variants.network.vertices
        }
        ready = deque(vertex for vertex, links in waiting.items() if not links)

        def release(link: Link) -> None:
            if link in waiting.get(link.head, ()):
                waiting[link.head].remove(link)
                if not waiting[link.head]:
                    ready.append(link.head)

        while waiting:
            while not ready:
                release(self._opening(waiting))
            del waiting[vertex := ready.popleft()]
            yield vertex
            for link in vertex.out:
                release(link)

    def _opening(self, waiting: dict[Vertex, list[Link]]) -> Link:
        vertex, walked = next(iter(waiting)), dict[Vertex, Link]()
        while vertex not in walked:
            walked[vertex] = waiting[vertex][0]
            vertex = walked[vertex].tail
        ring = list(walked.values())[list(walked).index(vertex) :]
        return max(ring, key=lambda link: (self.variants.stops_at(link.head), link.length_mm))

    def _extend(self, here: _Survivors, link: Link) -> _Survivors:
        passed = self.variants.stops_at(link.tail)
        onward = {
            source: _Survivor(
                link, s, s.links | link.bit, s.locks | link.lock_bits, s.signals + passed
            )
            for source, s in here.items()
            if s.signals + passed <= self.extent.most_signals and not s.locks & link.opposed_bits
        }
        if sum(other in self.variants.links for other in link.tail.out) == 2:
            onward[link.tail] = _Survivor(link, None, link.bit, link.lock_bits, 0)
        return onward

    def _meet(self, meeting: Vertex, one: _Survivors, other: _Survivors) -> _Survivors:
        both = sorted(one.keys() & other.keys(), key=self._position.__getitem__, reverse=True)
        turned: set[Vertex] = set()
        while True:
            excluded, made = 0, []
            for parting in both:  # nearest first
                a, b = one[parting], other[parting]
                if not (a.links | b.links) & excluded:
                    decision = self._decide(a.path(), b.path())
                    if parting in turned:
                        why = "the other choice would leave some start without a default"
                        decision = Decision(decision.detour, decision.default, "consistency", why)
                    made.append(decision)
                    excluded |= decision.detour[0].bit
            # Across a scissors crossover, two decisions can between them exclude both paths.
            stranded = (
                one[source].links | other[source].links
                for source in both
                if one[source].links & excluded and other[source].links & excluded
            )
            culprit = next(
                (
                    decision.trough[0]
                    for links in stranded
                    for decision in reversed(made)
                    if decision.detour[0].bit & links
                    and decision.criterion not in ("pinned", "consistency", "as trains")
                ),
                None,
            )
            if culprit is None:
                break
            turned.add(culprit)
        self.decisions.by_trough.update((decision.trough, decision) for decision in made)
        self.decisions.excluded[meeting] = excluded
        arriving = (*one.items(), *other.items())
        return {source: path for source, path in arriving if not path.links & excluded}

    def _credit_pins(self, vertex: Vertex, here: _Survivors) -> None:
        for pin in self.station.layout.pins if vertex.role == "trailing" else ():
            for source, survivor in here.items():
                if names(pin, source, vertex) and survivor.path()[0].choice[1] == pin.leg:
                    self.decisions.pins_met.add(pin)

    def _decide(self, a: Path, b: Path) -> Decision:
        for criterion, first, second, unit, tolerance in self._scores(a, b):
            if abs(first - second) > tolerance:
                best, worst = (abs(score) for score in sorted((first, second)))
                evidence = f"{best:,.10g} against {worst:,.10g} {unit}" if unit else ""
                return Decision(*((a, b) if first < second else (b, a)), criterion, evidence)
        raise AssertionError("two branches cannot both be the right-hand one")

    def _scores(self, a: Path, b: Path) -> Iterator[tuple[str, float, float, str, float]]:
        """Each criterion in turn, with the lower score the better."""
        rules, trough = self.station.rulebook.ranking, (a[0].tail, a[-1].head)
        for pin in self.station.layout.pins:
            if names(pin, *trough):
                yield "pinned", a[0].choice[1] != pin.leg, b[0].choice[1] != pin.leg, "", 0
        shunt_only = [not all(link.for_trains for link in path) for path in (a, b)]
        yield "usable by trains", shunt_only[0], shunt_only[1], "", 0
        if self.trains and not any(shunt_only) and trough in self.trains.by_trough:
            default = self.trains.by_trough[trough].default[0]
            yield "as trains", a[0] is not default, b[0] is not default, "", 0
        if not all(shunt_only):
            yield "lowest speed", -lowest_speed_kmh(a), -lowest_speed_kmh(b), "km/h", 0
        for criterion in rules.order:
            if criterion == "time" and not all(shunt_only):
                first, second = (round(running_time_s(path), 2) for path in (a, b))
                yield "running time", first, second, "s", rules.time_tolerance + 1e-9
            elif criterion == "exclusions" and (
                rules.exclusions_for_composites or not self._holds_main_signal(a + b)
            ):
                first, second = self.counter.count([a, b])
                unit = "metres shared" if rules.weights.shared_length else "variants"
                yield "variants excluded", first, second, unit, 1e-6
        yield "straight soonest", not a[-1].ways[-1].straight, not b[-1].ways[-1].straight, "", 0
        yield "right-hand branch", a[0].choice[1] == "left", b[0].choice[1] == "left", "", 0

    def _holds_main_signal(self, path: Path) -> bool:
        mains = self.station.stops["train"]
        return any(k.head.role == "signal" and SignalId(k.head.name) in mains for k in path)


def pin_faults(rankings: list[Stepwise]) -> list[Fault]:
    """A pin holds if it names a trough, and the path that survives there takes its leg."""
    faults = []
    for pin in rankings[0].station.layout.pins:
        subject = f"pin from {pin.parting} to {pin.meeting}"
        partings = {
            vertex.name: troughs
            for ranking in rankings
            for vertex in ranking.variants.network.vertices
            if vertex.role == "facing" and pin.parting in (vertex.name, vertex.node)
            if (troughs := _meetings(ranking.extent, vertex))
        }
        meetings = {meeting for found in partings.values() for meeting in found}
        if not any(pin.meeting in (meeting.name, meeting.node) for meeting in meetings):
            known = ", ".join(sorted({meeting.name for meeting in meetings}, key=natural))
            mend = f"Troughs from {pin.parting} end at: {known}." if known else "Remove the pin."
            faults.append(Fault(subject, "names no trough", mend, pin.line))
        elif not any(pin in ranking.decisions.pins_met for ranking in rankings):
            problem = f"cannot take the {pin.leg} leg, because earlier decisions exclude that path"
            mend = "Pin the troughs inside it to agree, or remove this pin."
            faults.append(Fault(subject, problem, mend, pin.line))
    return faults


def _meetings(extent: Extent, parting: Vertex) -> set[Vertex]:
    """The trailing points that the two legs of a facing point reach by different legs."""
    reached = []
    for first in parting.out:
        links = [first] if first in extent.variants.links else []
        seen = set(links)
        for link in links:
            if extent.runs_through(link.head) and link.head is not parting:
                fresh = [k for k in link.head.out if k in extent.variants.links and k not in seen]
                seen.update(fresh)
                links += fresh
        reached.append(seen)
    one, other = reached
    return {link.head for link in one if any(k is not link and k in other for k in link.head.into)}
