"""What `prove` prints."""

from collections.abc import Sequence

from routelock.api.proving import Proof
from routelock.cli.summary import say
from routelock.interlocking.logic.circuit import Name
from routelock.interlocking.proof.hazards import PROPERTIES
from routelock.interlocking.proof.story import story
from routelock.interlocking.proof.verdict import ASSUMPTIONS


def of_replay(events: Sequence[Name], hazard: str | None) -> None:
    for count, line in enumerate(story(events), 1):
        say(f"  {count:>3}. {line}")
    say(f"REFUTED: {hazard}." if hazard else "The trace leads to no hazard.")


def of_proof(proof: Proof) -> None:
    verdict, plan = proof.verdict, proof.subject.site.plan
    if verdict.result == "refuted":
        of_replay(verdict.trace, verdict.hazard)
        return
    say("Assumptions:")
    for words in ASSUMPTIONS:
        say(f"  - {words}")
    for finding in proof.findings:
        say(str(finding))
    if verdict.result == "undecided":
        say("UNDECIDED: the induction does not close, and a search found no unsafe run.")
        say("The search is not exhaustive. Treat each place above as unsafe until you know better.")
        return
    say(f"PROVED by induction, for any number of trains ({verdict.claims:,} claims checked):")
    for words in PROPERTIES.values():
        say(f"  - {words}")
    dead = {f.object for f in proof.findings if f.rule == "dead-route"} & {
        f"route {r.id}" for r in plan.routes
    }
    say(
        f"{len(plan.routes) - len(dead):,} of {len(plan.routes):,} routes were set, cleared and "
        "released."
    )
