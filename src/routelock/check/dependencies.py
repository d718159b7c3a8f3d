"""Judge the tables beside the locking table: aspects, points, timers, line block and crossings."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from routelock.base.findings import Finding
from routelock.check import crossings, points
from routelock.check.approaches import Approaches
from routelock.check.aspects import Aspects
from routelock.check.automatics import automatic_faults
from routelock.check.blocks import block_faults
from routelock.check.braking import braking_faults
from routelock.check.ground import Ground
from routelock.check.paths import Traced
from routelock.check.reach import Reach
from routelock.check.releases import release_faults
from routelock.check.rule_checks import rule_check_faults
from routelock.check.standing import StandingTrains
from routelock.check.strike_ins import StrikeIns


def dependency_faults(ground: Ground, routes: Sequence[Traced]) -> Iterator[Finding]:
    reach = Reach(ground)
    aspects = Aspects(reach, routes)
    roads = crossings.crossings_due(reach)
    strike_ins = StrikeIns(reach, routes, roads, aspects.announced_from)
    judges: dict[str, Callable[[], Iterable[Finding]]] = {
        "aspects": aspects.faults,
        "braking": lambda: braking_faults(ground),
        "run_ons": lambda: points.run_on_faults(reach),
        "twins": lambda: points.twin_faults(reach),
        "sequences": lambda: points.sequence_faults(reach),
        "releases": lambda: release_faults(reach, routes),
        "approaches": lambda: Approaches(reach, routes).faults(),
        "automatics": lambda: automatic_faults(
            reach, routes, aspects.announced_from, strike_ins.due
        ),
        "blocks": lambda: block_faults(ground, routes),
        "crossings": lambda: crossings.crossing_faults(reach, roads),
        "strike_ins": strike_ins.faults,
        "rule_checks": lambda: rule_check_faults(ground),
    }
    for table, judge in judges.items():
        if table not in ground.plan.left_out:
            yield from judge()
    # These are faults of the layout, whatever tables the plan has.
    yield from strike_ins.warnings
    yield from crossings.unshut_crossings(reach, routes)
    yield from crossings.unnamed_tracks(reach)
    yield from StandingTrains(reach).warnings()
