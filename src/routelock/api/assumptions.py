"""Decide each assumption of the proof that the layout and the plan's figures can decide.

One that is false is an exception to the verdict: a finding that is an error or a warning.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from routelock.api.subjects import Subject
from routelock.base.findings import Finding, assumed, by_severity, some
from routelock.check.ground import Ground
from routelock.check.verdict import check
from routelock.design.aspects.spacing import unfit_aspects
from routelock.design.crossings.warning import crossings_of
from routelock.design.premises import premises_of
from routelock.design.station import Station
from routelock.design.steps import completed
from routelock.interlocking.proof.open_flanks import open_flanks, sand_drags
from routelock.interlocking.site import Site
from routelock.plan.model import Plan

# The warnings of a design that contradict something which the model takes for granted.
_CONTRADICTIONS = (
    "short-warning",
    "untimed-crossing",
    "short-timer",
    "short-braking",
    "wrong-distant",
    "aspect",
    "own-tail",
    "dead-route",
    "overlap-override",
)
# The notes of a design that limit what the verdict covers.
_CONDITIONS = ("no-entry", "virtual-entry", "halt-start", "release-speed", "dead-route")


def decided(subject: Subject) -> tuple[Finding, ...]:
    """The exceptions, and notes on what the proof was run with."""
    site, plan = subject.site, subject.site.plan
    checked = check(subject.layout, site.rulebook, subject.plan)
    designed = [f for f in _of_the_design(subject, checked) if _bears_on_the_proof(f)]
    # The check finds some warnings again by its own means. Each is told once.
    told = {(f.rule, f.object) for f in designed if f.severity == "warning"}
    found = [
        *(f for f in checked if f.severity == "error" or (f.rule, f.object) not in told),
        *designed,
        *(f for f in plan.findings if f not in subject.plan.findings),
        *_open_flanks(site),
        *_route_list(plan),
        *_detectors(subject),
        *subject.rulebook_findings,
    ]
    for part in site.borrowed:
        found.append(assumed(f"rulebook {site.rulebook.name}", f"'{part}' as under hev"))
    return by_severity(found)


def assumes_detectors(subject: Subject) -> bool:
    """Whether the proof is run with detectors that the user has left to the design."""
    if not subject.layout.detectors:
        return True
    return subject.add_detectors and bool(_missing_detectors(subject))


def other_warnings(subject: Subject, remarks: Sequence[Finding]) -> tuple[Finding, ...]:
    """Those of the design that contradict no assumption. The proof says nothing of them."""
    told = {(finding.rule, finding.object) for finding in remarks}
    warnings = (f for f in subject.plan.findings if f.severity == "warning")
    return tuple(f for f in warnings if (f.rule, f.object) not in told)


def _of_the_design(subject: Subject, checked: Sequence[Finding]) -> list[Finding]:
    """In part worked out afresh, as a plan may have lost its findings, or never have had them."""
    rulebook, plan = subject.site.rulebook, subject.plan
    if any(finding.rule in ("check-aspect", "check-names", "check-path") for finding in checked):
        plan = replace(plan, aspects=())  # rows that are wrong may hold anything
    layout, _ = completed(subject.layout, rulebook, plan.origin.added_detectors)
    station = Station(layout, rulebook)
    _, of_crossings = crossings_of(station)
    stated = {(f.rule, f.object) for f in plan.findings if f.severity != "note"}
    of_aspects = unfit_aspects(station, plan.routes, plan.aspects)
    unstated = [finding for finding in of_aspects if (finding.rule, finding.object) not in stated]
    return [*plan.findings, *premises_of(station, plan), *of_crossings, *unstated]


def _bears_on_the_proof(finding: Finding) -> bool:
    if finding.severity == "note":
        return finding.rule in _CONDITIONS or finding.object == "distants"
    return finding.severity == "error" or finding.rule in _CONTRADICTIONS


def _open_flanks(site: Site) -> Iterator[Finding]:
    """Each is an exception, but for a sand drag that the layout declares to need no guard."""
    stated = [finding for finding in site.plan.findings if finding.rule == "open-flank"]
    found = [replace(finding, severity="warning") for finding in stated]
    known = {finding.object for finding in stated}
    for leg, routes in open_flanks(site).items():
        if leg not in known:
            message = f"nothing guards it for {some(routes)}"
            found.append(Finding("warning", "open-flank", leg, message))
    drags = sand_drags(site)
    for finding in found:
        if finding.object in drags:
            message = "the layout switches its search off, and no route leads into the dead end"
            yield Finding("note", "sand-drag", finding.object, message)
        else:
            yield finding


def _route_list(plan: Plan) -> Iterator[Finding]:
    if not plan.routes:
        yield Finding("warning", "no-route", "plan", "it has no routes, so nothing can move")
    for relation in plan.relations:
        if relation.listed < relation.variants:
            yield Finding(
                "warning",
                "list-cut",
                f"{relation.kind} routes from {relation.start} to {relation.end}",
                f"only {relation.listed:,} of {relation.variants:,} variants are listed and proved",
            )


def _missing_detectors(subject: Subject) -> list[Finding]:
    """Each place where the plan's sections part, but the layout has no detector."""
    site = subject.site
    as_drawn = replace(site.plan, origin=replace(site.plan.origin, added_detectors=False))
    return Ground(site.layout, site.rulebook, as_drawn).section_faults()


def _detectors(subject: Subject) -> Iterator[Finding]:
    if not subject.layout.detectors or subject.add_detectors:
        return
    for fault in _missing_detectors(subject):
        message = f"{fault.message}. Draw it in the layout, or pass --add-detectors to assume it"
        yield Finding("warning", "added-detector", fault.object, message)
