"""Prove a plan, refute it, or say that neither was done."""

from contextlib import closing
from dataclasses import dataclass
from typing import Literal

from routelock.base.meanwhile import spread
from routelock.base.progress import Progress
from routelock.interlocking.equations.compile import Logic
from routelock.interlocking.logic.circuit import Name
from routelock.interlocking.logic.machine import Machine
from routelock.interlocking.proof.aiger import as_aiger
from routelock.interlocking.proof.authority import Authority
from routelock.interlocking.proof.claims import Claim, at
from routelock.interlocking.proof.hazards import hazards_of
from routelock.interlocking.proof.induction import Doubt, Induction
from routelock.interlocking.proof.invariants import LockInvariants
from routelock.interlocking.proof.playback import Playback
from routelock.interlocking.proof.search import Search
from routelock.interlocking.proof.separation import Separation
from routelock.interlocking.proof.world import Lengths, World

# Only what no figure of a layout or a plan can decide. docs/proof.md gives the same list.
ASSUMPTIONS = (
    "Train detection tells the truth at once. Any other report may fail at any time.",
    "Vehicles may stand anywhere at the start. They move only on a signal, or up to one within "
    "its section; one move takes each proceed aspect of a main signal.",
    "A train overruns a signal by its overlap at most, in one step, and never on to a point in "
    "motion. A train from beyond the layout stops at the first signal.",
    "Shunting moves stop short of standing vehicles.",
    "A driver farther off than the plain track before a signal can still stop when it drops.",
    "Trains keep to the speed limits and brake as the rulebook says. A train does not dawdle: it "
    "has stopped when a withdrawal, forced release or destination timer runs out.",
    "No call-on, detection override, axle-counter reset, freeing of a line's direction or "
    "switching off of a crossing's red lights is used: with those the operator answers for safety.",
    "The overlap mode changes only while no route is set.",
)
_TRIES, _MOST_SEARCHES = 400, 6
_WORTH_A_PROCESS = 3000  # claims


@dataclass(frozen=True)
class Verdict:
    result: Literal["proved", "refuted", "undecided"]
    claims: int
    hazard: str = ""
    trace: tuple[Name, ...] = ()
    doubts: tuple[str, ...] = ()


class Model:
    """The equations with trains. It takes the logic over: that can no longer run on its own."""

    def __init__(self, logic: Logic, lengths: Lengths) -> None:
        self.world = World(logic, lengths)
        self.authority = Authority(self.world)
        self.hazards = hazards_of(self.authority)

    def aiger(self) -> bytes:
        return as_aiger(self.world, self.world.c.any(hazard.wire for hazard in self.hazards))

    def claims(self) -> list[Claim]:
        locks, separation = LockInvariants(self.authority), Separation(self.authority)
        found = (
            *(Claim("invariant", *each) for each in (*locks, *separation)),
            *locks.lemmas(),
            *separation.lemmas(),
            *(Claim("hazard", f"never: {h.words}", at(h.cell), ~h.wire) for h in self.hazards),
        )
        return [claim for claim in found if claim.wire.literal != self.world.c.true.literal]

    def prove(self, workers: int = 1, progress: Progress | None = None) -> Verdict:
        claims = self.claims()
        induction, doubts, search = Induction(self.authority, claims), list[Doubt](), None
        invariants = [claim for claim in claims if claim.kind == "invariant"]
        start = Machine(self.world.c, [claim.wire for claim in invariants])
        doubts += [
            Doubt(f"at the start: {x.words}", x.place.sections)
            for x in invariants
            if not start[x.wire]
        ]
        searches = 0
        workers = workers if len(claims) > _WORTH_A_PROCESS else 1
        with closing(spread(induction.doubts, list(induction.at), workers)) as places:
            for count, found in enumerate(places, 1):
                if progress:
                    progress(count, len(induction.at))
                doubts += found
                for doubt in found[:2]:
                    search = search or Search(Playback(self.world, self.hazards, None))
                    if search.near(doubt, _TRIES):
                        trace = tuple(search.run.shortened())
                        assert search.run.hazard
                        return Verdict("refuted", len(claims), search.run.hazard.words, trace)
                if (searches := searches + bool(found)) == _MOST_SEARCHES:
                    break
        words = tuple(doubt.words for doubt in doubts)
        return Verdict("undecided" if doubts else "proved", len(claims), doubts=words)
