"""The control tables."""

from collections.abc import Iterator

from routelock.base.cells import Cell
from routelock.base.units import metres, plain
from routelock.plan.model import MODES, FlankSearch, Mode, Plan
from routelock.report.dependencies import dependency_tables
from routelock.report.table import Table, listed, locks, yes

_OPEN = {
    "buffer": "siding to",
    "line": "line at",
    "limit": "search limit on",
    "switched_off": "switched off at",
}


def findings(plan: Plan) -> Table:
    rows = [(f.severity, f.rule, f.object, f.message) for f in plan.findings if f.rule != "assumed"]
    purpose = "What needs attention. An error makes the plan unfit; a warning needs a decision."
    return Table("findings", "Findings", purpose, ("Severity", "Rule", "Object", "Message"), rows)


def assumptions(plan: Plan) -> Table:
    rows = [(f.object, f.message) for f in plan.findings if f.rule == "assumed"]
    purpose = "What the layout did not say, and what was taken instead."
    return Table("assumptions", "Assumptions", purpose, ("Object", "Assumed"), rows)


def routes(plan: Plan) -> Table:
    areas = any(route.area for route in plan.routes)
    columns = [
        *("Route", "Kind", "Start", "End", "Rank", "Via", "Speed (km/h)", "Length (m)"),
        *("Points", "Sections", "Guard points", "Passable guard points", "Signals held"),
        *("Ends barred", "Flank sections vacant", "Open flank", "Short overlaps", "Long overlaps"),
        *["Area"] * areas,
    ]
    rows = [
        (
            *(r.id, r.kind, r.start, r.end, r.rank, listed(r.via)),
            None if r.speed_kmh is None else plain(r.speed_kmh),
            None if r.length_mm is None else metres(r.length_mm),
            locks(r.points),
            listed(f"({s})" if s in r.fouls else s for s in r.sections),
            *(locks(r.flank.points), locks(r.flank.passable), listed(r.flank.signals)),
            *(listed(r.flank.barred_ends), listed(r.flank.sections), listed(r.flank.open)),
            *(listed(r.overlaps["short"]), listed(r.overlaps["long"])),
            *[r.area] * areas,
        )
        for r in plan.routes
    ]
    return Table("routes", "Routes", "The locking table: a row for every variant.", columns, rows)


def overlaps(plan: Plan, mode: Mode) -> Table:
    columns = (
        *("Overlap", "Signal", "Kind", "Required (m)", "Actual (m)", "Direction", "Points locked"),
        *("Sections claimed", "Sections vacant", "Length goes by", "Reasons"),
    )
    used = {name for route in plan.routes for name in route.overlaps[mode]}
    rows = [
        (
            *(o.id, o.signal, o.kind, metres(o.length_mm)),
            metres(min((path.length_mm for path in o.paths), default=o.length_mm)),
            *(locks(o.direction), locks(o.points), listed(o.sections), listed(o.vacant), o.basis),
            "; ".join(f"{name}: {why}" for name, why in o.reasons.items()),
        )
        for o in plan.overlaps.values()
        if o.id in used
    ]
    purpose = "For each destination signal, the overlaps that the operator may choose from."
    return Table(f"overlaps-{mode}", f"{mode.title()} overlaps", purpose, columns, rows)


def _protection(search: FlankSearch) -> tuple[Cell, ...]:
    found = search.protection
    return (
        locks({guard.machine: guard.position for guard in found.guards}),
        listed(f"{held.signal} ({metres(held.past_mark_mm)} m)" for held in found.signals),
        listed(held.signal for held in found.signals if held.barred),
        listed(found.sections),
        listed(guard.passed_on for guard in found.guards if guard.passed_on),
        listed(f"{_OPEN[end.cause]} {end.place}" for end in found.open),
    )


def flanks(plan: Plan) -> Table:
    columns = (
        *("Search", "Kind", "Guard points", "Signals held (past the mark)", "Ends barred"),
        *("Sections vacant", "May pass on to", "Open"),
    )
    rows = [
        (name, search.kind, *_protection(search)) for name, search in plan.flank_searches.items()
    ]
    purpose = "What guards each unused leg, and what takes over behind a point that passes on."
    return Table("flank-protection", "Flank protection", purpose, columns, rows)


def two_way_guards(plan: Plan) -> Table:
    columns = (
        "Point",
        "Asked left by",
        "Asked right by",
        "By two routes",
        "By one route",
        "Passes on to",
    )
    rows = [
        (
            *(g.machine, listed(g.asked_left_by), listed(g.asked_right_by)),
            *(yes(g.by_two_routes), yes(g.by_one_route), listed(g.passed_on) or "always gives"),
        )
        for g in plan.two_way_guards
    ]
    purpose = "Points asked for flank protection in both positions."
    return Table("two-way-guards", "Two-way guard points", purpose, columns, rows)


def composites(plan: Plan) -> Table:
    columns = (
        "Composite",
        "Kind",
        "Start",
        "End",
        "Rank",
        "Intermediate signals",
        "Parts",
        "Other variants",
    )
    rows = [
        (
            *(c.id, c.kind, c.start, c.end, c.rank, listed(c.signals), listed(c.parts)),
            listed(f"{len(others)} for {part}" for part, others in c.alternatives.items()),
        )
        for c in plan.composites
    ]
    purpose = "Rows of routes that one command sets. Any variant of a part may stand in for it."
    return Table("composites", "Composite routes", purpose, columns, rows)


def relations(plan: Plan) -> Table:
    columns = ("Start", "End", "Kind", "Variants", "Listed", "Cut", "Default decided by")
    rows = [
        (r.start, r.end, r.kind, r.variants, r.listed, yes(r.listed < r.variants), r.criterion)
        for r in plan.relations
    ]
    purpose = "How many variants join each start and destination, and how many are listed."
    return Table("variants", "Variants", purpose, columns, rows)


def troughs(plan: Plan) -> Table:
    columns = (
        "Parting",
        "Meeting",
        "For",
        "Default leg",
        "Decided by",
        "Values",
        "Default branch",
        "Detour branch",
    )
    rows = [
        (
            *(t.parting, t.meeting, listed(t.kinds), t.default_leg, t.criterion, t.evidence),
            *(listed(t.default_tracks), listed(t.detour_tracks)),
        )
        for t in plan.troughs
    ]
    purpose = "Where two paths part and meet again, and why one is the default."
    return Table("troughs", "Troughs", purpose, columns, rows)


def exclusions(plan: Plan) -> Table:
    rows = [(e.trailing, e.parting, e.leg, listed(e.kinds)) for e in plan.exclusions]
    purpose = "No default route passes the trailing point after taking this leg."
    return Table(
        "exclusions", "Exclusions", purpose, ("Trailing point", "Parting point", "Leg", "For"), rows
    )


def via_buttons(plan: Plan) -> Table:
    purpose = "The buttons that pick alternative routes."
    return Table(
        "via-buttons", "Via buttons", purpose, ("Button", "Track"), list(plan.via_buttons.items())
    )


def sections(plan: Plan) -> Table:
    rows = [
        (
            name,
            metres(sum(piece.length_mm for piece in pieces)),
            listed(f"{p.track} {metres(p.low_mm)}-{metres(p.high_mm)}" for p in pieces),
        )
        for name, pieces in plan.sections.items()
    ]
    purpose = "The track that each detection section covers."
    return Table(
        "sections", "Sections", purpose, ("Section", "Length (m)", "Track, from-to (m)"), rows
    )


def figures(plan: Plan) -> Table:
    columns = (
        "Mode",
        "Method",
        "Used",
        "Simultaneous route pairs",
        "Direction choices",
        "Point locks",
    )
    rows = [
        (
            mode,
            method,
            yes(method == plan.origin.overlaps),
            f.simultaneous_pairs,
            f.direction_choices,
            f.point_locks,
        )
        for mode, by_method in plan.figures.items()
        for method, f in by_method.items()
    ]
    purpose = "The overlaps of this plan beside the two plain forms."
    return Table("overlap-figures", "Overlap figures", purpose, columns, rows)


def comparison(plan: Plan) -> Table:
    rows = [(c.subject, c.theirs, listed(c.ours), c.verdict, c.detail) for c in plan.comparisons]
    purpose = "The routes and flank protection that the imported file holds, beside ours."
    return Table(
        "comparison", "Comparison", purpose, ("Kind", "Theirs", "Ours", "Verdict", "Detail"), rows
    )


def control_tables(plan: Plan) -> Iterator[Table]:
    yield from (findings(plan), routes(plan))
    yield from (overlaps(plan, mode) for mode in MODES)
    yield from (flanks(plan), two_way_guards(plan), composites(plan))
    yield from dependency_tables(plan)


def supporting_tables(plan: Plan) -> Iterator[Table]:
    for table in (relations, troughs, exclusions, via_buttons, sections, figures, assumptions):
        yield table(plan)
    if plan.comparisons:
        yield comparison(plan)
