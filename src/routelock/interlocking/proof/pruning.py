"""Drop the claims that fail, and check the rest again until they close (the Houdini method).

An invariant is only a guess at why the plan is safe. It may be false in a safe plan, and the
others may rule out every hazard without it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from routelock.interlocking.logic.circuit import Wire
from routelock.interlocking.proof.authority import Authority
from routelock.interlocking.proof.claims import Claim
from routelock.interlocking.proof.induction import Doubt, Induction
from routelock.layout.ids import SectionId

_REACHES = (1, 3)  # in sections; what these do not show is asked of the whole station, all at once
# In propagations. Once a hazard is in doubt, the rest can only help the other methods along.
_MOST_WORK, _MOST_WORK_IN_DOUBT = 200_000_000, 30_000_000


@dataclass(frozen=True)
class Pruned:
    """What is left when the failed claims are gone."""

    established: tuple[Wire, ...]  # the invariants that hold in every run
    safe: bool  # they rule out every hazard


def pruned(authority: Authority, claims: Sequence[Claim], doubts: Sequence[Doubt]) -> Pruned:
    """Nothing is established if the rounds do not come to an end within their budget."""
    safe = True
    spent = 0
    shown_with: dict[str, set[SectionId]] = {}  # the places that closed on these sections alone
    while doubts:
        failed = {doubt.number for doubt in doubts}
        dropped = [claims[number] for number in failed]
        safe = safe and all(claim.kind != "hazard" for claim in dropped)
        if spent > (_MOST_WORK if safe else _MOST_WORK_IN_DOUBT):
            return Pruned((), safe=False)
        weakened = {name for claim in dropped for name in claim.place.sections | claim.place.serves}
        shown_with = {
            place: near for place, near in shown_with.items() if near.isdisjoint(weakened)
        }
        claims = [
            claim
            for number, claim in enumerate(claims)
            if number not in failed and (safe or claim.kind != "hazard")
        ]
        induction = Induction(authority, claims)
        hard: list[Claim] = []
        for place in [place for place in induction.at if place not in shown_with]:
            left, near = induction.check_nearby(place, _REACHES)
            hard += left
            if not left:
                shown_with[place] = near
        doubts = induction.check_with_all(hard)
        spent += induction.spent
    return Pruned(tuple(claim.wire for claim in claims if claim.kind == "invariant"), safe)
