"""Drop the claims that fail, and check the rest again until they close (the Houdini method).

An invariant is only a guess at why the plan is safe. It may be false in a safe plan, and the
others may rule out every hazard without it.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass

from routelock.base.meanwhile import spread
from routelock.interlocking.logic.circuit import Wire
from routelock.interlocking.proof.authority import Authority
from routelock.interlocking.proof.claims import Claim
from routelock.interlocking.proof.induction import Doubt, Induction

_MOST_CLAIMS_CHECKED = 40_000  # in all the rounds


@dataclass(frozen=True)
class Pruned:
    """What is left when the failed claims are gone."""

    established: tuple[Wire, ...]  # the invariants that hold in every run
    safe: bool  # they rule out every hazard


def pruned(
    authority: Authority, claims: Sequence[Claim], doubts: Sequence[Doubt], workers: int
) -> Pruned:
    """Nothing is established if the rounds do not come to an end."""
    safe = True
    checked = 0
    while doubts:
        failed = {doubt.number for doubt in doubts}
        safe = safe and all(claims[number].kind != "hazard" for number in failed)
        claims = [
            claim
            for number, claim in enumerate(claims)
            if number not in failed and (safe or claim.kind != "hazard")
        ]
        if checked > _MOST_CLAIMS_CHECKED:
            return Pruned((), safe=False)
        checked += len(claims)
        induction = Induction(authority, claims)
        with closing(spread(induction.doubts, list(induction.at), workers)) as places:
            doubts = [doubt for found in places for doubt in found]
    return Pruned(tuple(claim.wire for claim in claims if claim.kind == "invariant"), safe)
