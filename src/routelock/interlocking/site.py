"""One station's tables, indexed for the equations."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from routelock.interlocking.elements import Destination, Element, Elements, Way
from routelock.interlocking.ground import Ground, Step
from routelock.interlocking.settings import Settings
from routelock.layout.ids import MachineId, Position, SectionId, SignalId, Stretch
from routelock.layout.lines import open_lines
from routelock.layout.model import Layout
from routelock.plan.model import Overlap, Plan
from routelock.rulebook.load import PARTS_TO_RUN_BY, with_figures_to_run_by
from routelock.rulebook.model import CrossingRules, Operation, Rulebook


@dataclass(frozen=True)
class Line:
    """Open line. Both lists go by direction."""

    id: str
    sections: tuple[SectionId, ...]
    towards: tuple[str, ...]
    ways: tuple[list[Way], ...]


class Site:
    def __init__(
        self,
        layout: Layout,
        rulebook: Rulebook,
        plan: Plan,
        lengths: Iterable[tuple[SignalId, int]] = (),
    ) -> None:
        """The layout must be complete. `lengths` are overruns besides those of the plan."""
        self.layout, self.rulebook, self.plan = layout, rulebook, plan
        self.settings = Settings(plan.settings)
        planned = ((overlap.signal, overlap.length_mm) for overlap in plan.overlaps.values())
        self.ground = Ground(layout, rulebook, plan, [*planned, *lengths])
        elements = Elements(self.ground)
        self.ways, self.elements, self.empty_routes = elements.ways, elements.all, elements.empty
        self.starting: dict[SignalId, list[Way]] = {}
        self.ending: dict[Destination, list[Way]] = {}
        for way in self.ways.values():
            self.starting.setdefault(way.route.start, []).append(way)
            self.ending.setdefault(way.destination, []).append(way)
        self.overlaps: dict[Destination, dict[str, Overlap]] = {
            end: {name: plan.overlaps[name] for way in ways for name in way.route.overlap_ids}
            for end, ways in self.ending.items()
        }
        self.elements_to: dict[Destination, list[Element]] = {end: [] for end in self.ending}
        for element in self.elements:
            self.elements_to[element.destination].append(element)
        self.steps_of: dict[MachineId, list[Step]] = {}
        for step in self.ground.steps:
            for machine, _ in step.locks:
                self.steps_of.setdefault(machine, []).append(step)

    @property
    def borrowed(self) -> list[str]:
        return [part for part in PARTS_TO_RUN_BY if not getattr(self.rulebook, part)]

    @cached_property
    def operation(self) -> Operation:
        """For the field and the dialogue. The equations take their times from `settings`."""
        return Operation.model_validate(with_figures_to_run_by(self.rulebook).operation)

    @cached_property
    def crossing_rules(self) -> CrossingRules:
        return CrossingRules.model_validate(with_figures_to_run_by(self.rulebook).level_crossings)

    @cached_property
    def _release_times(self) -> dict[tuple[str, str], float]:
        rows: dict[tuple[str, str], float] = {}
        for row in self.plan.releases:
            key = row.signal, row.occupied
            rows[key] = max(rows.get(key, 0), row.seconds)
        return rows

    def release_seconds(self, last: Element) -> float:
        end, kind = last.destination
        if kind == "shunt":
            return self.settings.seconds("shunting destination", end)
        listed = self._release_times.get((end, last.section))
        return self.settings.seconds("train destination") if listed is None else listed

    def positions(self, machine: MachineId) -> tuple[Position, Position]:
        """First the one in which it lies when the interlocking starts."""
        if machine in self.layout.derailers:
            return "on", "off"
        normal = self.settings.of("normal position").get(machine)
        first = normal.value if normal else self.layout.node_of[machine].straight_leg
        return ("right", "left") if first == "right" else ("left", "right")

    def throw_seconds(self, machine: MachineId) -> float:
        node, rules = self.layout.node_of.get(machine), self.rulebook.run_on
        return (node and node.throw_time_s) or (
            rules.throw_time if rules else self.operation.point_timeout * 0.75
        )

    @cached_property
    def layout_lines(self) -> list[tuple[Line, list[list[Step]]]]:
        """The open lines by the layout alone, each with its steps in either direction."""
        ground, found = self.ground, []
        stops = {name for name in self.layout.signals if ground.stops(name, "train")}
        using: dict[Step, list[Way]] = {}
        for way in self.ways.values():
            for step in (step for step in way.steps if step.length_mm):
                using.setdefault(step, []).append(way)
        for run, part in open_lines(self.layout, stops):
            steps = [list(self._steps_on(part, along)) for along in (True, False)]
            ways = tuple(
                list(dict.fromkeys(w for s in row for w in using.get(s, ()))) for row in steps
            )
            sections = tuple(dict.fromkeys(step.cell.section for step in steps[0]))
            name = max(part, key=lambda stretch: stretch.length_mm).track
            found.append((Line(name, sections, (run.end.node, run.start.node), ways), steps))
        return found

    def _steps_on(self, part: Iterable[Stretch], along: bool) -> Iterator[Step]:
        """Without the sliver between an entry signal and a detector just before it."""
        sliver_mm = self.rulebook.detection.before_signal * 1000
        shares = [
            (step, min(own.high_mm, stretch.high_mm) - max(own.low_mm, stretch.low_mm))
            for stretch in part
            for step in self.ground.on_track[stretch.track, stretch.forward == along]
            if (own := step.stretch) and own.shares_track_with(stretch)
        ]
        length_mm: dict[SectionId, int] = {}
        for step, share_mm in shares:
            length_mm[step.cell.section] = length_mm.get(step.cell.section, 0) + share_mm
        return (step for step, _ in shares if length_mm[step.cell.section] > sliver_mm)

    @cached_property
    def lines(self) -> list[Line]:
        """By the plan's table."""
        incoming = [way for way in self.ways.values() if way.from_line]
        found = []
        for block in (block for block in self.plan.blocks if len(block.directions) == 2):
            towards = tuple(direction.towards for direction in block.directions)
            ways = tuple(
                [self.ways[name] for name in direction.routes if name in self.ways]
                for direction in block.directions
            )
            for way in incoming:
                if way.route.start in towards and set(way.route.sections) & set(block.sections):
                    ways[1 - towards.index(way.route.start)].append(way)
            sections = tuple(name for name in block.sections if name in self.plan.sections)
            found.append(Line(block.id, sections, towards, ways))
        return found
