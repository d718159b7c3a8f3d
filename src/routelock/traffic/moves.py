"""A move is the track from one signal to the next, with all that a train must know of it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from routelock.base.bits import union
from routelock.interlocking.elements import Way
from routelock.interlocking.ground import Step
from routelock.interlocking.site import Site
from routelock.layout.ids import (
    Lock,
    MachineId,
    NodeId,
    SectionId,
    SignalId,
    Spot,
    Stretch,
    TrackId,
)
from routelock.layout.speeds import Speeds
from routelock.plan.model import Mode
from routelock.trains.dynamics import KMH

_MOST_PLAIN_MM = 300_000


class Piece(NamedTuple):
    length_m: float
    speed: float
    rise: float
    radius_m: float | None
    turnout: bool


class Survey:
    """The layout, as trains run over it."""

    def __init__(self, site: Site, throwing: Mapping[MachineId, Iterable[SectionId]]) -> None:
        """`throwing` has the sections that must be vacant for each point to move."""
        self.throwing = throwing
        self.site, self.layout, self.ground = site, site.layout, site.ground
        self.speeds = Speeds(site.layout, site.plan.sections)
        self.bits = {name: 1 << count for count, name in enumerate(site.plan.sections)}
        self._curves: dict[TrackId, list[tuple[Stretch, float]]] = {}
        for zone in site.layout.curves:
            self._curves.setdefault(zone.stretch.track, []).append((zone.stretch, zone.value))
        self._moves: dict[Way, Move] = {}
        # After the sections' bits come two for each open line, one for each direction.
        self.directions: dict[Step, tuple[int, int]] = {}  # its own, and the opposite
        for count, (_, rows) in enumerate(site.layout_lines):
            bits = [1 << (len(self.bits) + 2 * count + way) for way in (0, 1)]
            for way, steps in enumerate(rows):
                self.directions.update(dict.fromkeys(steps, (bits[way], bits[1 - way])))
        self._pieces: dict[Step, list[Piece]] = {}

    def mask(self, sections: Iterable[SectionId]) -> int:
        return sum(self.bits[name] for name in set(sections))

    def direction(self, steps: Iterable[Step], opposite: bool) -> int:
        return union([self.directions[step][opposite] for step in steps if step in self.directions])

    def move(self, way: Way) -> "Move":
        if way not in self._moves:
            self._moves[way] = Move(self, way.steps, way.route.end, way)
        return self._moves[way]

    def leaving(self, signal: str) -> list["Move"]:
        ways = self.site.starting.get(SignalId(signal), ())
        return [self.move(way) for way in ways if way.route.kind == "train"]

    def pieces(self, step: Step) -> list[Piece]:
        if step not in self._pieces:
            self._pieces[step] = list(self._cut(step))
        return self._pieces[step]

    def _cut(self, step: Step) -> Iterator[Piece]:
        if not (own := step.stretch) or not own.length_mm:
            return
        curves = self._curves.get(own.track, [])
        lengths = (self.speeds.profile(own), self.layout.gradients_along(own))
        cuts = {0, *(at for row in lengths for at in accumulate(length for length, _ in row))}
        cuts.update(own.offset_mm(at) for zone, _ in curves for at in zone[1:3] if own.holds(at))
        start = own.start
        for low, high in pairwise(sorted(cuts)):
            ends = [start.at_mm + (at if own.forward else -at) for at in (low, high)]
            part = Stretch.between(start._replace(at_mm=ends[0]), ends[1])
            radius_m = min((r for zone, r in curves if zone.shares_track_with(part)), default=None)
            speed, rise = self.speeds.profile(part)[0][1], self.layout.gradients_along(part)[0][1]
            yield Piece(
                (high - low) / 1000, speed / KMH, rise or 0, radius_m, bool(step.cell.marks)
            )


@dataclass(eq=False)
class Move:
    survey: Survey = field(repr=False)
    steps: Sequence[Step] = field(repr=False)
    end: str
    way: Way | None = field(default=None, repr=False)  # None: plain track that needs no route
    _overlaps_m: dict[Mode, float] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def offsets(self) -> list[float]:
        """Of each step's start, and last the whole length."""
        return [mm / 1000 for mm in accumulate((step.length_mm for step in self.steps), initial=0)]

    @cached_property
    def length_m(self) -> float:
        return self.offsets[-1]

    @cached_property
    def pieces(self) -> list[Piece]:
        found: list[Piece] = []
        for step in self.steps:
            if step.passage and step.passage.speed_kmh:  # a slip's speed holds at the node alone
                beside = (
                    found[-1:]
                    or self.survey.pieces(step.onward[0])
                    or [Piece(0, 1e3, 0, None, True)]
                )
                found.append(
                    beside[0]._replace(
                        length_m=0, speed=min(beside[0].speed, step.passage.speed_kmh / KMH)
                    )
                )
            found += self.survey.pieces(step)
        rows = groupby(found, lambda piece: piece[1:])
        return [Piece(sum(piece.length_m for piece in same), *key) for key, same in rows]

    @cached_property
    def turnouts(self) -> list[tuple[float, float, float]]:
        """Those with a speed of their own: where each lies, where its leg ends, and the speed."""
        found = []
        for at_m, way in zip(self.offsets, (step.passage for step in self.steps), strict=False):
            if way and way.speed_kmh and not way.straight:
                mark_m = self.survey.layout.nodes[way.node].clearance_mm.get(way.exit, 0) / 1000
                found.append((at_m, min(at_m + mark_m, self.length_m), way.speed_kmh / KMH))
        return found

    @cached_property
    def signalled(self) -> float:
        return min((speed for *_, speed in self.turnouts), default=float("inf"))

    @cached_property
    def spans(self) -> list[tuple[SectionId, float, float]]:
        rows = groupby(range(len(self.steps)), lambda n: self.steps[n].cell.section)
        ends = ((name, list(numbers)) for name, numbers in rows)
        return [(name, self.offsets[own[0]], self.offsets[own[-1] + 1]) for name, own in ends]

    @cached_property
    def roads(self) -> list[tuple[str, float]]:
        """Each level crossing, and where the road begins."""
        found: dict[str, float] = {}
        for at_m, step in zip(self.offsets, self.steps, strict=False):
            if step.cell.crossing:
                found.setdefault(step.cell.crossing.id, at_m)
        return list(found.items())

    @cached_property
    def signals(self) -> list[tuple[float, SignalId]]:
        pairs = zip(self.offsets[1:], self.steps, strict=True)
        return [(at_m, name) for at_m, step in pairs for name in step.signals]

    @cached_property
    def vacant(self) -> list[SectionId]:
        """What must be clear, apart from the overlap."""
        if not self.way:
            return [name for name, _, _ in self.spans]
        return [*self.way.route.sections, *self.way.route.flank.sections]

    @cached_property
    def leaves_layout(self) -> bool:
        node = self.survey.layout.nodes.get(NodeId(self.end))
        return bool(node and node.type == "line" and not self.steps[-1].onward)

    @cached_property
    def is_plain(self) -> bool:
        return not any(step.locks or step.passage or step.cell.crossing for step in self.steps)

    @cached_property
    def _on(self) -> dict[tuple[TrackId, bool], list[tuple[float, Stretch]]]:
        found: dict[tuple[TrackId, bool], list[tuple[float, Stretch]]] = {}
        for at_m, own in zip(self.offsets, (step.stretch for step in self.steps), strict=False):
            if own and own.length_mm:
                found.setdefault((own.track, own.forward), []).append((at_m, own))
        return found

    def overlap_m(self, mode: Mode) -> float:
        """The shortest on offer. Where no route of the plan ends, the plain track beyond."""
        if mode not in self._overlaps_m:
            self._overlaps_m[mode] = self._overlap_m(mode)
        return self._overlaps_m[mode]

    def _overlap_m(self, mode: Mode) -> float:
        site = self.survey.site
        ways = [self.way] if self.way else site.ending.get((self.end, "train"), [])
        if own := [way.route for way in ways if not way.from_line]:
            choices = [each for route in own for each in site.plan.choices(route, mode)]
            paths = (path.length_mm for each in choices if each for path in each.paths)
            return min([*(each.length_mm if each else 0 for each in choices), *paths]) / 1000
        length_mm, onward = 0, self.steps[-1].onward
        while len(onward) == 1 and length_mm < _MOST_PLAIN_MM:
            if onward[0].passage or onward[0].cell.marks or onward[0].cell.crossing:
                break
            length_mm, onward = length_mm + onward[0].length_mm, onward[0].onward
        return min(length_mm, _MOST_PLAIN_MM) / 1000

    def offset_of(self, spot: Spot) -> float | None:
        held = (
            pair
            for pair in self._on.get((spot.track, spot.forward), ())
            if pair[1].holds(spot.at_mm)
        )
        return next((at_m + own.offset_mm(spot.at_mm) / 1000 for at_m, own in held), None)

    def spot_at(self, offset_m: float) -> Spot | None:
        for at_m, own in (pair for pairs in self._on.values() for pair in pairs):
            if 0 <= (run_mm := round((offset_m - at_m) * 1000)) <= own.length_mm:
                return own.start._replace(
                    at_mm=own.start.at_mm + (run_mm if own.forward else -run_mm)
                )
        return None

    @cached_property
    def runs_over(self) -> int:
        return self.survey.mask(name for name, _, _ in self.spans)

    @cached_property
    def supervised(self) -> int:
        """The sections beside and beyond it, in which another train would put its signal back."""
        if not self.way:
            return 0
        route, overlaps = self.way.route, self.survey.site.plan.overlaps
        beyond = (name for own in route.overlap_ids for name in overlaps[own].vacant)
        return self.survey.mask([*route.flank.sections, *route.fouls, *beyond])

    @cached_property
    def throwing(self) -> int:
        """The sections that must be vacant for its points to move."""
        locks = self.way.route.firm_locks if self.way else ()
        return self.survey.mask(
            name for machine, _ in locks for name in self.survey.throwing[machine]
        )

    def fixed_by(self, under: int) -> frozenset[Lock]:
        """Its locks on points that cannot move while these sections are occupied."""
        survey, locks = self.survey, self.way.route.firm_locks if self.way else ()
        if not self.throwing & under:
            return frozenset()
        return frozenset(x for x in locks if survey.mask(survey.throwing[x[0]]) & under)

    def held(self, under: set[SectionId]) -> int:
        """A train that does not fit into the last section keeps its overlap and guards locked."""
        if not self.way or under.isdisjoint(e.section for e in self.way.elements[:-1]):
            return 0
        overlaps = [self.survey.site.plan.overlaps[name] for name in self.way.route.overlap_ids]
        kept = [e.holds for e in self.way.elements if e.section in under]
        machines = [
            *(m for o in overlaps for m in o.points),
            *(m for h in kept for m, _ in h.guards),
        ]
        points = (step.cell.section for m in machines for step in self.survey.site.steps_of[m])
        return self.survey.mask([*points, *(name for own in overlaps for name in own.sections)])

    def needs(self, mode: Mode) -> int:
        """What another train must not stand on, whichever overlap is chosen."""
        survey, route = self.survey, self.way.route if self.way else None
        choices = []
        for overlap in survey.site.plan.choices(route, mode) if route else [None]:
            locks = [*route.points, *route.flank.points, *route.flank.passable] if route else []
            thrown = (
                n
                for m in (*locks, *(overlap.points if overlap else ()))
                for n in survey.throwing[m]
            )
            choices.append({*self.vacant, *thrown, *(overlap.vacant if overlap else ())})
        return survey.mask(set.intersection(*choices)) | survey.direction(self.steps, True)

    def covered(self, train_m: float) -> Iterator[SectionId]:
        """Under a train that stands at its end. Before its start, whichever way the train came."""
        yield from (name for name, _, high in self.spans if high > self.length_m - train_m)
        pending = [(back, train_m - self.length_m) for back in self.steps[0].back]
        for step, left_m in pending:
            if left_m > 0 and len(pending) < 10_000:
                yield step.cell.section
                pending += [(back, left_m - step.length_mm / 1000) for back in step.back]
