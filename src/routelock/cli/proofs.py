"""What `prove` prints. The verdict is one line, and it comes last."""

from collections.abc import Sequence

from routelock.api.assumptions import assumes_detectors
from routelock.api.proving import Proof
from routelock.base.findings import Finding, some
from routelock.cli.summary import say
from routelock.interlocking.logic.circuit import Name
from routelock.interlocking.proof.hazards import PROPERTIES
from routelock.interlocking.proof.story import story
from routelock.interlocking.proof.verdict import ASSUMPTIONS

_MOST_OBJECTS = 40  # of one kind on the verdict line; the details above it name them all


def _line(text: str) -> None:
    """A plan's own words are quoted, and must not pass for a line of ours."""
    say(text.replace("\n", " "))


def _tell(events: Sequence[Name]) -> None:
    for count, words in enumerate(story(events), 1):
        _line(f"  {count:>3}. {words}")


def of_replay(events: Sequence[Name], hazard: str | None) -> None:
    _tell(events)
    _line(f"REFUTED: {hazard}." if hazard else "The trace leads to no hazard.")


def of_proof(proof: Proof) -> None:
    verdict = proof.verdict
    if verdict.result == "refuted":
        say("This run ends in a hazard:")
        _tell(verdict.trace)
    else:
        say("Assumptions:")
        for words in ASSUMPTIONS:
            say(f"  - {words}")
    if verdict.result == "proved":
        _shown(proof)
    for words in verdict.doubts:
        _line(f"  - not shown: {words}")
    for finding in proof.remarks:
        _line(str(finding))
    _line(verdict_line(proof))


def _shown(proof: Proof) -> None:
    proviso = ", so far as the exceptions below allow" if proof.exceptions else ""
    say(f"Shown for any number of trains ({proof.verdict.claims:,} claims checked){proviso}:")
    open_legs = _objects_by_rule(proof.exceptions).get("open-flank")
    for kind, words in PROPERTIES.items():
        but = f", except the open {', '.join(open_legs)}" if open_legs and "flank" in kind else ""
        _line(f"  - {words}{but}")
    routes = {f"route {route.id}" for route in proof.subject.site.plan.routes}
    working = routes - {finding.object for finding in proof.remarks if finding.rule == "dead-route"}
    say(f"{len(working):,} of {len(routes):,} routes were set, cleared and released.")


def _objects_by_rule(findings: Sequence[Finding]) -> dict[str, list[str]]:
    objects: dict[str, dict[str, None]] = {}
    for finding in findings:
        objects.setdefault(finding.rule, {})[finding.object] = None
    return {rule: list(names) for rule, names in objects.items()}


def verdict_line(proof: Proof) -> str:
    verdict, site = proof.verdict, proof.subject.site
    terms = f"under rulebook {site.rulebook.name}"
    if assumes_detectors(proof.subject):
        terms += ", with the assumed detectors"
    exceptions = "; ".join(
        f"{rule} ({some(names, _MOST_OBJECTS)})"
        for rule, names in _objects_by_rule(proof.exceptions).items()
    )
    if verdict.result == "proved":
        line = f"PROVED by induction {terms}"
        line += f", EXCEPT for: {exceptions}." if exceptions else "."
    else:
        why = verdict.hazard or "no proof and no unsafe run was found"
        line = f"{verdict.result.upper()} {terms}: {why}."
        line += f" Also false: {exceptions}." if exceptions else ""
    return line
