"""Run a plan as an interlocking, and prove it."""

import json
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from routelock.api.assumptions import decided
from routelock.api.output import staged
from routelock.api.subjects import Subject
from routelock.base.files import decode, read_bytes
from routelock.base.findings import Fault, Finding, InputError, by_severity, refuse
from routelock.base.meanwhile import meanwhile
from routelock.base.progress import Announce, Progress, silently
from routelock.base.validation import require_format
from routelock.interlocking.equations.compile import Logic
from routelock.interlocking.logic.circuit import Name
from routelock.interlocking.proof.fitting import Fitted, fitted
from routelock.interlocking.proof.liveness import dead_routes
from routelock.interlocking.proof.neighbourhood import lacks_detector
from routelock.interlocking.proof.own_tail import own_tail_note
from routelock.interlocking.proof.playback import Playback
from routelock.interlocking.proof.verdict import USUAL_EFFORT, Effort, Model, Verdict
from routelock.interlocking.site import Site

TRACE_FORMAT = 1


@dataclass(frozen=True)
class Proof:
    """The model's verdict, and all that limits it."""

    subject: Subject
    verdict: Verdict
    remarks: tuple[Finding, ...]  # the exceptions, then the notes

    @property
    def exceptions(self) -> tuple[Finding, ...]:
        """The assumptions that are false."""
        return tuple(finding for finding in self.remarks if finding.severity != "note")

    @property
    def clean(self) -> bool:
        return self.verdict.result == "proved" and not self.exceptions

    @property
    def outcome(self) -> str:
        """In a word or three. It is a bare "proved" only if there is no exception."""
        if self.verdict.result == "proved" and self.exceptions:
            return "proved with exceptions"
        return self.verdict.result

    @property
    def findings(self) -> tuple[Finding, ...]:
        """Those of the verdict itself, then the remarks."""
        verdict = self.verdict
        if verdict.result == "refuted":
            return (Finding("error", "refuted", "plan", verdict.hazard), *self.remarks)
        doubts = (Finding("warning", "undecided", x.place, str(x)) for x in verdict.doubts)
        return (*doubts, *self.remarks)


def model_of(subject: Subject) -> Model:
    return Model(Logic(subject.site), subject.lengths)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def prove(
    subject: Subject,
    workers: int = 1,
    progress: Progress | None = None,
    announce: Announce = silently,
    effort: Effort = USUAL_EFFORT,
) -> Proof:
    site = subject.site
    with meanwhile(lambda: list(dead_routes(site)), workers > 1) as dead:
        announce("Writing the equations")
        model = model_of(subject)
        announce("Stating the claims")
        verdict = model.prove(workers, progress, effort, announce)
        announce("Working every route")
        unworkable = dead()
    findings = [*decided(subject), *_route_findings(site, unworkable)]
    return Proof(subject, verdict, by_severity(findings))


def _route_findings(site: Site, unworkable: list[tuple[str, str]]) -> Iterator[Finding]:
    for name, why in unworkable:
        yield Finding("warning", "dead-route", f"route {name}", why)
    for name in site.empty_routes:
        yield Finding("note", "dead-route", f"route {name}", "it has no length")
    for signal, ways in site.starting.items():
        if lacks_detector(site, ways[0]):
            message = "it has no detector, so it cannot clear for a train that waits at it"
            yield Finding("note", "no-detector", f"signal {signal}", message)


def write_file(path: Path, content: bytes, inputs: list[Path]) -> None:
    with staged(path.parent, inputs) as scratch:
        (scratch / path.name).write_bytes(content)


def trace_bytes(verdict: Verdict) -> bytes:
    events = ",\n  ".join(json.dumps(event, ensure_ascii=False) for event in verdict.trace)
    hazard = json.dumps(verdict.hazard, ensure_ascii=False)
    return (
        f'{{"format": {TRACE_FORMAT},\n "hazard": {hazard},\n "events": [\n  {events}]}}\n'.encode()
    )


def trace_in(content: bytes, file: str) -> list[Name]:
    mend = "Give a file written by 'routelock prove --trace'."
    try:
        data = json.loads(decode(content, file)[0])
    except (ValueError, RecursionError):
        raise refuse(file, "is not valid JSON", mend) from None
    events = data.get("events") if isinstance(data, dict) else None
    if not isinstance(events, list) or not all(
        isinstance(e, list) and all(isinstance(w, str) for w in e) for e in events
    ):
        raise refuse(file, "is not a trace", mend)
    require_format(data, file, TRACE_FORMAT)
    return list(map(tuple, events))


def playback_of(subject: Subject, events: list[Name], file: str) -> tuple[Playback, Fitted]:
    """The model to play a trace in, and the trace as it fits these tables."""
    model = model_of(subject)
    trace = fitted(model.world, events)
    if trace.foreign:
        mend = "Replay it on the layout that it was found on."
        faults = (
            Fault(f"event {number}", f"'{' '.join(event)}' cannot happen here", mend)
            for number, event in trace.foreign
        )
        raise InputError(file, faults)
    return Playback(model.world, model.hazards, None), trace


@dataclass(frozen=True)
class Replay:
    """What came of playing a trace."""

    events: tuple[Name, ...]  # those that were played
    impossible: tuple[tuple[int, Name], ...]  # those that these tables do not offer, by number
    hazard: str | None
    own_tail: str
    without_effect: frozenset[int]  # the places in `events` at which nothing changed


def replay(subject: Subject, path: Path) -> Replay:
    playback, trace = playback_of(subject, trace_in(read_bytes(path), str(path)), str(path))
    hazard = playback.play(trace.events)
    played = tuple(playback.events)
    words = hazard.words if hazard else None
    without_effect = frozenset(playback.without_effect)
    own_tail = own_tail_note(playback, played)
    return Replay(played, tuple(trace.impossible), words, own_tail, without_effect)
