"""The published method, as far as it is safe: pull back the ends, and merge directions.

As published, a merged overlap drops its claims beyond the point, and leans on the locks of other
movements to turn an overrun away. A vehicle outlasts those locks. So here a merged overlap keeps
the claims of both legs, and a point stays a choice where that would lose a simultaneous pair.
"""

from collections import ChainMap
from collections.abc import Iterable, Sequence
from dataclasses import replace

from routelock.base.bits import Holders
from routelock.design.overlaps.groups import Fork, Group, Option, Scheme
from routelock.design.overlaps.problem import Demand, Problem, Verdict
from routelock.design.overlaps.reach import Way
from routelock.layout.ids import Lock, MachineId, SectionId


class Staged:
    """Changes the plain overlap routes step by step, and judges each change before it is made."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.index = problem, problem.index
        self.station = problem.traffic.station
        self.chosen = dict(problem.first)
        self.stays: dict[tuple[Group, Fork], str] = {}  # why each fork is direction-dependent
        self._ways_claiming = Holders(way.claims for way in problem.demands)
        self._section_of: dict[MachineId, SectionId] = {
            machine: self.station.sections.of_node(node.id)
            for node in self.station.layout.nodes.values()
            for machine in node.machines
        }

    def run(self) -> Scheme:
        groups = list(self.problem.baseline)
        for group in groups:
            self._pull_back(group)
        for group in groups:
            self._drop_paper_claims(group)
        for group in groups:
            for fork in group.forks:
                if len(self._options(group.forks[fork])) > 1 and (why := self._merge(group, fork)):
                    self.stays[group, fork] = why
            self._drop_trailing_locks(group)
            self._pull_back(group)
        for group in groups:
            self._thin_distances(group)
        return {g: [self._explained(g, o) for o in self._options(g.ways)] for g in groups}

    def _explained(self, group: Group, option: Option) -> Option:
        why = {
            lock: f"it stays a choice, as {self.stays[group, fork]}"
            for fork, lock in group.choices(option.ways[0])
            if lock in option.locks and (group, fork) in self.stays
        }
        return replace(option, locks={**option.locks, **why})

    def _options(self, ways: Iterable[Way]) -> list[Option]:
        return list(dict.fromkeys(self.chosen[way] for way in ways))

    def _try(self, options: Sequence[Option]) -> Verdict | None:
        """Make the change if it is sound; else say what is wrong with it."""
        changes = {way: option for option in options for way in option.ways}
        verdict = self.problem.judge(ChainMap(changes, self.chosen), changes)
        if verdict is None:
            self.chosen |= changes
        return verdict

    def _run_of(self, option: Option) -> list[SectionId]:
        """The claimed sections that all its ways run over, in running order."""
        first, *others = option.ways
        return [
            section
            for section in first.sections
            if section in option.claims and all(section in way.sections for way in others)
        ]

    def _without(self, option: Option, section: SectionId) -> Option:
        """The option with its end pulled back out of a section."""
        locks = {
            lock: why
            for lock, why in option.locks.items()
            if why or self._section_of.get(lock[0]) != section or self._is_choice(option, lock)
        }
        return Option(option.ways, option.claims - {section}, locks)

    def _is_choice(self, option: Option, lock: Lock) -> bool:
        return lock in self.problem.demands[option.ways[0]].group.direction(option.ways)

    def _opponents(self, option: Option, section: SectionId) -> tuple[int, list[Demand]]:
        """The routes and the other overlaps that claim a section, and could be set beside it."""
        demands = [self.problem.demands[way] for way in option.ways]
        routes = 0
        for demand in demands:
            routes |= (
                self.problem.claimants(demand.group, [section]) & demand.partners & ~demand.onward
            )
        ways = [
            other
            for other in self.problem.numbered(self._ways_claiming[section])
            if other.group is not demands[0].group
            and section in self.chosen[other.way].claims
            and any(
                other.users & d.partners & ~d.onward and d.users & ~other.onward for d in demands
            )
        ]
        return routes, ways

    def _can_be_flanked(self, option: Option, section: SectionId) -> bool:
        """Whether the section holds a trailing point or a crossing of the overlap."""
        return any(
            self.station.sections.of_node(leg.node) == section
            and not any(p.node == leg.node and p.entry == "tip" for p in way.passages)
            for way in option.ways
            for leg in way.legs_touched
        )

    def _pull_back(self, group: Group) -> None:
        if not self.station.rulebook.overlaps.locks_points:
            return  # there, only a claim that excludes something needlessly is worth dropping
        while any(self._shorten(group, option) for option in self._options(group.ways)) or any(
            self._pull_off(group, fork) for fork in group.forks
        ):
            pass

    def _shorten(self, group: Group, option: Option) -> bool:
        """Drop a last section that nobody opposes."""
        run = self._run_of(option)
        if (
            len(run) < 2
            or self._can_be_flanked(option, run[-1])
            or any(self._opponents(option, run[-1]))
        ):
            return False
        if any(
            self._section_of.get(machine) == run[-1] for machine, _ in group.direction(option.ways)
        ):
            return False  # that takes the overlap over the other leg as well
        return not self._try([self._without(option, run[-1])])

    def _pull_off(self, group: Group, fork: Fork) -> bool:
        """End two overlaps before their point, if all opponents claim the section before."""
        pair = self._options(group.forks[fork])
        if len(pair) != 2:
            return False
        merged = self._merged(group, fork, pair)
        run = self._run_of(merged)
        own = self._section_of[pair[0].ways[0].facing[len(fork)][0]]
        if own not in run[1:]:
            return False
        before = run[run.index(own) - 1]
        for option in pair:
            for section in option.claims - set(run[: run.index(own)]) - option.ways[0].for_route:
                routes, ways = self._opponents(option, section)
                if (
                    self._can_be_flanked(option, section)
                    or routes & ~self.problem.claimants(group, [before])
                    or any(before not in self.chosen[other.way].claims for other in ways)
                ):
                    return False
        trunk = frozenset(run[: run.index(own)]) | merged.ways[0].for_route
        return not self._try([replace(merged, claims=merged.claims & trunk)])

    def _drop_paper_claims(self, group: Group) -> None:
        """Drop a last section that is shared only on paper, if need be by pushing others out."""
        for first in [option.ways[0] for option in self._options(group.ways)]:
            option = self.chosen[first]
            run = self._run_of(option)
            if not run or not self._needless(option, run[-1]):
                continue
            if any(self._section_of.get(m) == run[-1] for m, _ in group.direction(option.ways)):
                continue
            shorter = self._without(option, run[-1])
            if self._try([shorter]) and len(run) > 1:
                real = (
                    other.way for way in option.ways for other in self.problem.demands[way].hazards
                )
                pushed = [
                    replace(other, claims=other.claims | {run[-2]})
                    for other in self._options(real)
                    if run[-1] in other.claims and other.claims.isdisjoint(shorter.claims)
                ]
                if all(self.problem.demands[o.ways[0]].group.form != "route" for o in pushed):
                    self._try([shorter, *pushed])

    def _needless(self, option: Option, section: SectionId) -> bool:
        """Whether claiming the section is all that excludes something that is no danger."""
        routes, ways = self._opponents(option, section)
        demands = [self.problem.demands[way] for way in option.ways]
        rest = replace(option, claims=option.claims - {section})
        for demand in demands:
            routes &= ~demand.threats
        return bool(
            routes & ~self.problem.excluded(demands[0].group, self._without(option, section))
        ) or any(
            rest.claims.isdisjoint(self.chosen[other.way].claims)
            and not any(other in demand.meets for demand in demands)
            for other in ways
        )

    def _merged(self, group: Group, fork: Fork, pair: Sequence[Option]) -> Option:
        """One overlap for both legs, with the claims of both and no lock from the point on."""
        ways = tuple(group.forks[fork])
        before = ways[0].locks[: ways[0].locks.index(ways[0].facing[len(fork)])]
        locks = {x: why for o in pair for x, why in o.locks.items() if why or x in before}
        return Option(ways, pair[0].claims | pair[1].claims, locks)

    def _merge(self, group: Group, fork: Fork) -> str | None:
        """Merge the two directions of a facing point, or give the reason that it keeps them."""
        pair = self._options(group.forks[fork])
        if len(pair) > 2:
            return "a farther point is direction-dependent (d)"
        if group.form == "route":
            return "the overlap must be a route (a)"
        merged = self._merged(group, fork, pair)
        if not self._try([merged]):
            return None
        excluded = self.problem.excluded(group, merged)
        if any(self.problem.demands[way].kept & excluded for way in merged.ways):
            return "a route can be set beside one leg only (b)"
        return "another overlap can be set beside one leg only (c)"

    def _drop_trailing_locks(self, group: Group) -> None:
        for option in self._options(group.ways) if group.form != "route" else ():
            direction = group.direction(option.ways)
            locks = {x: why for x, why in option.locks.items() if why or x in direction}
            if len(locks) < len(option.locks):
                self._try([replace(option, locks=locks)])

    def _thin_distances(self, group: Group) -> None:
        """An overlap that may offer no choice still sheds the claims that it shares on paper."""
        for first in self.problem.baseline[group]:
            if len(first.ways) > 1 or group.form == "distance":
                order = dict.fromkeys(s for way in first.ways for s in reversed(way.claims))
                for section in order:
                    option = self.chosen[first.ways[0]]
                    if section in option.claims and section not in first.ways[0].sections[:1]:
                        self._try([replace(option, claims=option.claims - {section})])
