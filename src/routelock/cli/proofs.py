"""What `prove` prints. The verdict is one line, and it comes last."""

from collections.abc import Container, Sequence

from routelock.api.assumptions import assumes_detectors, other_warnings
from routelock.api.checking import parts_left_out
from routelock.api.proving import Proof, Replay
from routelock.base.findings import Finding, some
from routelock.cli.summary import say
from routelock.interlocking.logic.circuit import Name
from routelock.interlocking.proof.hazards import PROPERTIES
from routelock.interlocking.proof.story import in_words, story
from routelock.interlocking.proof.verdict import ASSUMPTIONS, Verdict
from routelock.rulebook.editions import edition_of
from routelock.rulebook.model import Rulebook

_MOST_OBJECTS = 40  # of one kind on the verdict line; the details above it name them all
_CONDITIONS = {  # notes that narrow the verdict, and are no exception to it
    "sand-drag": "with the dead end behind {} taken as empty",
    "no-entry": "with no train coming in at {}",
    "virtual-entry": "with only cab-signalled trains coming to {}",
    "halt-start": "with no train starting or reversing at {}",
    "release-speed": "with no slow train before {}",
}


def _line(text: str) -> None:
    """A plan's own words are quoted, and must not pass for a line of ours."""
    say(text.replace("\n", " "))


def _under(rulebook: Rulebook) -> str:
    """Settings that only call themselves `mav` do not pass for it."""
    edition = {"released": " (an earlier edition)", "edited": " (edited)"}
    return f"under rulebook {rulebook.name}{edition.get(edition_of(rulebook), '')}"


def _tell(events: Sequence[Name], without_effect: Container[int] = ()) -> None:
    for count, words in enumerate(story(events, without_effect), 1):
        _line(f"  {count:>3}. {words}")


def of_replay(replay: Replay, rulebook: Rulebook) -> None:
    _tell(replay.events, replay.without_effect)
    for number, event in replay.impossible:
        _line(f"Event {number} of the trace cannot happen under these tables: {in_words(event)}.")
    if replay.hazard:
        _line(f"REFUTED {_under(rulebook)}: {replay.hazard}. {replay.own_tail}".rstrip())
    elif replay.impossible:
        say("The trace cannot happen as written, and the rest of it leads to no hazard.")
        say("That says nothing of other runs. Leave out --replay to prove the tables.")
    else:
        say("The trace leads to no hazard.")


def of_proof(proof: Proof) -> None:
    verdict = proof.verdict
    if verdict.result == "refuted":
        say(f"This run, found by {verdict.method}, ends in a hazard:")
        _tell(verdict.trace)
    else:
        say("Assumptions:")
        for words in ASSUMPTIONS:
            say(f"  - {words}")
    if verdict.result == "proved":
        _shown(proof)
    if verdict.result == "undecided":
        _not_shown(verdict)
    for finding in proof.remarks:
        _line(str(finding))
    beside = list(parts_left_out(proof.subject.plan))
    if others := other_warnings(proof.subject, proof.remarks):
        beside.append(f"Not covered, the design's other warnings: {_by_rule(others, 4)}.")
    _line(" ".join([verdict_line(proof), *beside]))


def _shown(proof: Proof) -> None:
    proviso = ", so far as the exceptions below allow" if proof.exceptions else ""
    say(f"Shown for any number of trains ({proof.verdict.claims:,} claims checked){proviso}:")
    remarks = _objects_by_rule(proof.remarks)
    open_legs = [*remarks.get("open-flank", ()), *remarks.get("sand-drag", ())]
    for kind, words in PROPERTIES.items():
        but = f", except the open {', '.join(open_legs)}" if open_legs and "flank" in kind else ""
        _line(f"  - {words}{but}")
    routes = {f"route {route.id}" for route in proof.subject.site.plan.routes}
    working = routes - {finding.object for finding in proof.remarks if finding.rule == "dead-route"}
    say(f"{len(working):,} of {len(routes):,} routes were set, cleared and released.")


def _not_shown(verdict: Verdict) -> None:
    for question in verdict.doubts:
        _line(f"At {question.place}, {question}. It could not be shown that:")
        for words in question.claims:
            _line(f"  - {words}")
    say(" ".join(verdict.tried))
    say("No search is exhaustive. Treat each place above as unsafe until you know better.")
    say("What to try:")
    for words in verdict.remedies:
        _line(f"  - {words}")


def _objects_by_rule(findings: Sequence[Finding]) -> dict[str, list[str]]:
    objects: dict[str, dict[str, None]] = {}
    for finding in findings:
        objects.setdefault(finding.rule, {})[finding.object] = None
    return {rule: list(names) for rule, names in objects.items()}


def _by_rule(findings: Sequence[Finding], most: int) -> str:
    kinds = _objects_by_rule(findings).items()
    return "; ".join(f"{rule} ({some(names, most)})" for rule, names in kinds)


def verdict_line(proof: Proof) -> str:
    verdict = proof.verdict
    terms = _under(proof.subject.site.rulebook)
    if assumes_detectors(proof.subject):
        terms += ", with the assumed detectors"
    remarks = _objects_by_rule(proof.remarks)
    for rule, words in _CONDITIONS.items():
        if rule in remarks:
            terms += ", " + words.format(some(remarks[rule], _MOST_OBJECTS))
    exceptions = _by_rule(proof.exceptions, _MOST_OBJECTS)
    if verdict.result == "proved":
        but = f", EXCEPT for: {exceptions}" if exceptions else ""
        return f"PROVED by {verdict.method} {terms}{but}."
    if verdict.result == "refuted":
        line = f"REFUTED {terms}: {verdict.hazard}. {verdict.own_tail}".rstrip()
    else:
        places = some((question.place for question in verdict.doubts), _MOST_OBJECTS)
        line = f"UNDECIDED {terms}: neither a proof nor an unsafe run was found at {places}."
    return f"{line} Exceptions: {exceptions}." if exceptions else line
