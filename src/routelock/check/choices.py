"""Judge the list of routes as a whole: what it holds, and how the operator picks from it."""

from collections.abc import Iterator, Sequence

from routelock.base.findings import Finding
from routelock.check.buttons import button_faults
from routelock.check.composites import chains_of, composite_faults
from routelock.check.criteria import SharedSections
from routelock.check.ground import Ground
from routelock.check.paths import Traced
from routelock.check.ranks import Ranks, best_routes
from routelock.check.rows import differs
from routelock.check.troughs import Troughs
from routelock.check.variants import Pair, count_variants, missing_routes


def choice_faults(ground: Ground, routes: Sequence[Traced]) -> Iterator[Finding]:
    plan = ground.plan
    listed: dict[Pair, list[Traced]] = {}
    for route, path in routes:
        listed.setdefault((route.kind, route.start, route.end), []).append((route, path))
    counts, uncounted = count_variants(ground)
    yield from uncounted or missing_routes(plan, counts, listed)
    if "via_buttons" not in plan.left_out:
        yield from button_faults(ground, listed)
    chains = chains_of(ground, best_routes(listed))
    if "composites" not in plan.left_out:
        yield from composite_faults(ground, chains, listed)
    shared = SharedSections(ground, routes, counts)
    yield from Ranks(ground, shared, listed, chains).faults()
    if "troughs" not in plan.left_out:
        yield from Troughs(ground, shared).faults()
    method = plan.origin.ranking
    if ground.claims_all and method not in ("stepwise", "global"):
        problem = differs("ranking", method, "stepwise or global")
        yield Finding("error", "check-rank", "origin", problem)
    elif method == "global" and (plan.troughs or plan.exclusions):
        yield Finding("error", "check-rank", "origin", "global ranking has no troughs")
