"""Work out the overlaps of one length mode by the method asked for."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from routelock.base.bits import Holders, members, union
from routelock.base.findings import Finding, some
from routelock.design.overlaps.groups import Fork, Group, Scheme
from routelock.design.overlaps.optimal import optimal
from routelock.design.overlaps.problem import Problem, Traffic
from routelock.design.overlaps.restore import restore_claims
from routelock.design.overlaps.staged import Staged
from routelock.design.overlaps.tables import Table, table_of
from routelock.plan.exclusion import RouteIndex
from routelock.plan.model import Figures, Mode
from routelock.rulebook.model import OverlapMethod


@dataclass
class Outcome:
    table: Table
    figures: dict[str, Figures]
    findings: list[Finding] = field(default_factory=list)


def merit(figures: Figures) -> tuple[int, int, int]:
    """The aims in their strict order; lower is better."""
    return -figures.simultaneous_pairs, figures.direction_choices, figures.point_locks


def choose(traffic: Traffic, groups: list[Group], mode: Mode, method: OverlapMethod) -> Outcome:
    tables: dict[str, Table] = {}
    figures: dict[str, Figures] = {}
    findings: list[Finding] = []

    def enter(name: str, scheme: Scheme) -> None:
        table = table_of(traffic.index, scheme)
        twin = next((other for other, known in tables.items() if known == table), None)
        tables[name] = table
        figures[name] = figures[twin] if twin else table.movements(traffic.index).figures()

    if traffic.station.rulebook.overlaps.locks_points:
        enter("routes", {group: group.plain() for group in groups})
    enter("distance", {group: group.as_distance() for group in groups})
    if method in ("staged", "optimal"):
        problem, staged = _staged_within_limit(traffic, groups, findings)
        enter("staged", restore_claims(problem, staged))
    if method == "optimal":
        baseline = table_of(traffic.index, problem.baseline).movements(traffic.index)
        kept = [baseline.standing(route).simultaneous for route in range(len(baseline.choices))]
        best, proven = optimal(problem, staged, kept)
        enter("optimal", restore_claims(problem, best))
        if merit(figures["staged"]) < merit(figures["optimal"]):
            tables["optimal"], figures["optimal"] = tables["staged"], figures["staged"]
        rule, message = (
            ("optimum", "proven optimal")
            if proven
            else (
                "work-limit",
                "not proven optimal: the solver stopped at the rulebook's work limit",
            )
        )
        findings += [Finding("note", rule, f"{mode} overlaps", message)] if groups else []
    if method == "routes":
        findings += _over_limit(traffic, groups)
    if method in ("staged", "optimal"):
        findings += _hindered(traffic.index, tables[method])
    findings += _over_free_derailers(traffic, groups, tables[method])
    return Outcome(tables[method], figures, findings)


def _over_free_derailers(traffic: Traffic, groups: list[Group], table: Table) -> Iterator[Finding]:
    """An overlap that does not lock a derailer off may end there, as it does at a buffer."""
    derailers = traffic.station.layout.derailers
    for group in (group for group in groups if group.kind == "train"):
        offered = {name for route in members(group.routes) for name in table.choices[route]}
        free = {
            machine: None
            for way in group.ways
            for machine, _ in way.locks
            if machine in derailers
            for overlap in (table.overlaps[name] for name in sorted(offered))
            if machine not in overlap.points
            and any(path.facing == dict(way.facing) for path in overlap.paths)
        }
        if free:
            message = (
                f"its {group.mode} overlap runs over {some(free)} without locking it off, so an "
                "overrun may derail there"
            )
            yield Finding("note", "overlap-ends-early", f"signal {group.signal.id}", message)


def _hindered(index: RouteIndex, table: Table) -> Iterator[Finding]:
    """A route may use a section that an overlap shares only on paper, and so drop its signal."""
    users = Holders(table.choices)
    for overlap in table.overlaps.values():
        excluded = index.excluded_by(overlap.signal, overlap.sections, overlap.points.items())
        permitted = index.everyone & ~excluded & ~index.starting[overlap.signal]
        for section in overlap.vacant:
            using = index.claiming[section] & permitted
            beside_it = union(using & ~index.direct[own] for own in members(users[overlap.id]))
            if routes := [index.routes[number].id for number in members(beside_it)]:
                message = (
                    f"it checks {section} vacant, which {some(routes, 4)} may use at the same "
                    "time. A train there holds the signal in rear at stop. A detector at the "
                    "overlap's end would part them"
                )
                yield Finding("note", "overlap-shared", f"overlap {overlap.id}", message)


def _over_limit(traffic: Traffic, groups: list[Group]) -> list[Finding]:
    most = traffic.station.rulebook.overlaps.most_directions
    return [
        Finding(
            "warning",
            "overlap-directions",
            f"signal {group.signal.id}",
            f"its {group.mode} overlap has {count} directions, and the rulebook allows {most}. "
            "The methods 'staged' and 'optimal' keep to the limit",
        )
        for group in groups
        if most and (count := len(group.plain())) > most
    ]


def _staged_within_limit(
    traffic: Traffic, groups: list[Group], findings: list[Finding]
) -> tuple[Problem, Scheme]:
    """Where too many directions are left, the farthest become distances, and it starts again."""
    most = traffic.station.rulebook.overlaps.most_directions
    forced: dict[Group, list[Fork]] = {}
    while True:
        problem = Problem(traffic, {group: group.plain(forced.get(group, ())) for group in groups})
        scheme = Staged(problem).run()
        over = [group for group in groups if most and len(scheme[group]) > most]
        if not most or not over:
            break
        for group in over:
            option_of = {way: option for option in scheme[group] for way in option.ways}
            parted = [f for f, w in group.forks.items() if option_of[w[0]] is not option_of[w[-1]]]
            forced.setdefault(group, []).extend(parted[: len(scheme[group]) - most])
    for group in forced:
        message = (
            f"to keep to {most} directions, part of its {group.mode} overlap is a distance, "
            "which may exclude moves that are safe together"
        )
        findings.append(Finding("note", "overlap-directions", f"signal {group.signal.id}", message))
    return problem, scheme
