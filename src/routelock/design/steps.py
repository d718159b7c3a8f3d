"""The design, step by step."""

from dataclasses import dataclass, replace

from routelock.base.findings import Finding, by_severity
from routelock.base.progress import Announce, silently
from routelock.base.units import to_mm
from routelock.design import audit
from routelock.design.dependencies.tables import with_dependencies
from routelock.design.flank.protection import Flanks
from routelock.design.flank.search import Searcher
from routelock.design.network import Network
from routelock.design.overlaps.choose import Outcome, choose
from routelock.design.overlaps.groups import GroupFinder
from routelock.design.overlaps.lengths import overlap_length
from routelock.design.overlaps.problem import Traffic
from routelock.design.routes import assemble
from routelock.design.routes.buttons import Buttons
from routelock.design.routes.ranking import Ranked, rank_routes
from routelock.design.rules.verdicts import with_rule_checks
from routelock.design.station import Station
from routelock.layout.complete import Defaults, DetectorRules, with_defaults, with_detectors
from routelock.layout.ids import KINDS, SignalId
from routelock.layout.model import Layout
from routelock.plan.exclusion import RouteIndex
from routelock.plan.model import MODES, Mode, Origin, Plan, Relation
from routelock.plan.theirs import TheirDesign
from routelock.rulebook.model import OverlapMethod, Ranking, Rulebook

MAX_VARIANTS = 1000


@dataclass(frozen=True)
class Options:
    """What is left as None comes from the rulebook."""

    ranking: Ranking | None = None
    overlaps: OverlapMethod | None = None
    max_variants: int = MAX_VARIANTS
    add_detectors: bool = False


def completed(
    layout: Layout, rulebook: Rulebook, add_detectors: bool
) -> tuple[Layout, list[Finding]]:
    given, detection = rulebook.defaults, rulebook.detection
    defaults = Defaults(given.speed, given.diverging_speed, to_mm(given.clearance))
    layout, notes = with_defaults(layout, defaults)
    if add_detectors or not layout.detectors:
        overlap_lengths = (*rulebook.overlaps.short, *(rulebook.overlaps.long or ()))
        rules = DetectorRules(
            {*rulebook.routes.train.starts, *rulebook.routes.shunt.starts},
            to_mm(detection.before_signal),
            to_mm(detection.beyond_signal),
            to_mm(detection.past_clearance_mark),
            before_tip_mm=to_mm(given.clearance),
            overrun_mm=to_mm(max(row.length for row in overlap_lengths)),
            near_mm=to_mm(max(row.distance for row in rulebook.braking_distances)),
        )
        layout, more = with_detectors(layout, rules)
        notes += more
    return layout, notes


def design(
    layout: Layout,
    rulebook: Rulebook,
    options: Options,
    file: str = "layout",
    theirs: TheirDesign | None = None,
    announce: Announce = silently,
) -> Plan:
    """The plan, not yet checked. `file` names the layout in errors about its pins."""
    announce("Finding and ranking the routes")
    given = layout
    layout, assumptions = completed(given, rulebook, options.add_detectors)
    station = Station(layout, rulebook)
    network = Network(station)
    ranking = options.ranking or rulebook.ranking.method
    ranked = rank_routes(network, ranking, options.max_variants, file)
    announce("Placing the via buttons")
    buttons = Buttons(network, ranked)
    ids = assemble.route_ids(ranked, buttons)
    listed = [(choice, variant) for choice in ranked.choices for variant in choice.simple]

    announce(f"Protecting the flanks of {len(listed):,} routes")
    searcher = Searcher(network, _overruns_mm(station, ranked))
    links = dict.fromkeys((link, choice.kind) for choice, v in listed for link in v.path)
    flanks = Flanks(
        searcher, dict.fromkeys((leg, k) for link, k in links for leg in link.unused_legs)
    )
    routes = [
        assemble.route_of(station, flanks, choice, v, ids[v], buttons.on(v.path) if v.rank else ())
        for choice, v in listed
    ]

    method, method_notes = _overlap_method(rulebook, options)
    announce(f"Choosing the overlaps ({method})")
    index = RouteIndex(routes)
    paths = [variant.path for _, variant in listed]
    traffic = Traffic(station, index, paths)
    finder = GroupFinder(searcher, index)
    outcomes: dict[Mode, Outcome] = {
        mode: choose(traffic, finder.groups(mode), mode, method)
        for mode in (MODES if rulebook.overlaps.long else MODES[:1])
    }
    short, long = outcomes["short"].table, outcomes.get("long", outcomes["short"]).table
    routes = [
        replace(route, overlaps={"short": in_short, "long": in_long})
        for route, in_short, in_long in zip(routes, short.choices, long.choices, strict=True)
    ]

    searches = flanks.used_searches(routes)
    troughs, exclusions = assemble.troughs_of(ranked)
    comparisons = audit.compare(searcher, routes, theirs) if theirs else ()
    findings = [
        *audit.findings(comparisons),
        *_why_no_routes(station, bool(routes)),
        *flanks.findings(),
        *ranked.findings,
        *station.findings,
        *buttons.findings,
        *method_notes,
        *finder.findings,
        *(finding for outcome in outcomes.values() for finding in outcome.findings),
        *_settings_not_applied(layout),
        *assumptions,
    ]
    plan = Plan(
        sections=station.sections.pieces,
        routes=tuple(routes),
        overlaps=short.overlaps | long.overlaps,
        via_buttons=buttons.places,
        composites=assemble.composites_of(ranked, ids),
        relations=tuple(
            Relation(c.kind, c.start, c.end, c.total, len(c.simple), c.criterion)
            for c in ranked.choices
            if c.simple
        ),
        flank_searches=searches,
        two_way_guards=flanks.two_way_guards(searches.values(), index),
        troughs=troughs,
        exclusions=exclusions,
        figures={mode: outcome.figures for mode, outcome in outcomes.items()},
        comparisons=comparisons,
        findings=by_severity(findings),
        origin=Origin(
            name=layout.name,
            ranking=ranking,
            overlaps=method,
            added_detectors=options.add_detectors,
            rulebook=rulebook.model_dump(mode="json"),
        ),
    )
    announce("Working out the aspects, dependencies and rule checks")
    return with_rule_checks(given, station, with_dependencies(station, plan, paths), paths)


def _overruns_mm(station: Station, ranked: Ranked) -> dict[SignalId, int]:
    """How far past each signal a move may run in the short mode."""
    ending = {(choice.end, choice.kind) for choice in ranked.choices}
    overruns: dict[SignalId, int] = {}
    for name, signal in station.layout.signals.items():
        kinds = [kind for kind in KINDS if name in station.stops[kind]]
        kinds = [kind for kind in kinds if kind == kinds[0] or (name, kind) in ending]
        if kinds:
            overruns[name] = max(
                overlap_length(station, signal, k, "short").length_mm for k in kinds
            )
    return overruns


def _overlap_method(rulebook: Rulebook, options: Options) -> tuple[OverlapMethod, list[Finding]]:
    method = options.overlaps or rulebook.overlaps.method
    if method == "routes" and not rulebook.overlaps.locks_points:
        message = f"under rulebook {rulebook.name} overlaps lock no points, so they are distances"
        return "distance", [Finding("note", "overlap-form", "overlaps", message)]
    return method, []


def _why_no_routes(station: Station, any_route: bool) -> list[Finding]:
    if any_route:
        return []
    why = "no way from a start signal reaches a destination"
    if not any(station.starts.values()):
        why = "no signal starts one. Add a main, combined or shunting signal"
    return [Finding("warning", "no-route", "layout", f"there are no routes, because {why}")]


def _settings_not_applied(layout: Layout) -> list[Finding]:
    message = "'opposing_shunting' is recorded, but routes that share it still exclude each other"
    return [
        Finding("note", "not-applied", f"section {setting.id}", message)
        for setting in layout.section_settings
        if setting.opposing_shunting
    ]
