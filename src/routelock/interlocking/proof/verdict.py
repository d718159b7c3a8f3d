"""Prove a plan, refute it, or say that neither was done."""

from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from routelock.base.meanwhile import spread
from routelock.base.progress import Announce, Progress, silently
from routelock.interlocking.equations.compile import Logic
from routelock.interlocking.logic.circuit import Name
from routelock.interlocking.logic.machine import Machine
from routelock.interlocking.proof.aiger import as_aiger
from routelock.interlocking.proof.authority import Authority
from routelock.interlocking.proof.bounded import BoundedCheck
from routelock.interlocking.proof.claims import Claim, at
from routelock.interlocking.proof.doubts import OpenQuestion, open_questions, remedies
from routelock.interlocking.proof.hazards import hazards_of
from routelock.interlocking.proof.induction import Doubt, Induction, goal_of
from routelock.interlocking.proof.invariants import LockInvariants
from routelock.interlocking.proof.own_tail import own_tail_note
from routelock.interlocking.proof.pdr import ask_pdr, installed_abc
from routelock.interlocking.proof.playback import Playback
from routelock.interlocking.proof.pruning import pruned
from routelock.interlocking.proof.search import Search
from routelock.interlocking.proof.separation import Separation
from routelock.interlocking.proof.world import Lengths, World

# Only what no figure of a layout or a plan can decide. docs/proof.md gives the same list.
ASSUMPTIONS = (
    "Train detection tells the truth at once, and a point is never detected where it has not "
    "been. Any other report may fail at any time.",
    "Vehicles may stand anywhere at the start. They move only on a signal, or up to one within "
    "its section; one move takes each proceed aspect of a main signal.",
    "A train overruns a signal by its overlap at most, in one step, and never on to a point in "
    "motion. An overrun shuts no level crossing. A train from beyond the layout stops at the "
    "first signal.",
    "Shunting moves stop short of standing vehicles.",
    "A driver farther off than a signal's distant, or than the plain track before it, can still "
    "stop when it drops.",
    "Trains keep to the speed limits and brake as the rulebook says. A train has stopped when a "
    "withdrawal or destination timer runs out, although the timers are worked out for trains at "
    "the speed limit. Before a forced release, the operator has stopped any train in the route.",
    "No train starts or reverses on the open line with a level crossing before its next signal. "
    "A train that enters a level crossing's approach from the side, and reverses there, takes the "
    "warning time to reach the road.",
    "No call-on, detection override, axle-counter reset, freeing of a line's direction or "
    "switching off of a crossing's red lights is used: with those the operator answers for safety.",
    "The overlap mode changes only while no route is set.",
)
_MOST_SEARCHES = 6  # places
_WORTH_A_PROCESS = 3000  # claims


@dataclass(frozen=True)
class Effort:
    """How hard to try where the induction does not close."""

    tries: int = 400  # of the seeded search, for one doubt
    work: int = 200_000_000  # of bounded model checking, in the solver's propagations
    abc_seconds: int = 60  # 0 leaves ABC out


USUAL_EFFORT = Effort()


@dataclass(frozen=True)
class Verdict:
    """What is known of the model. The assumptions behind the model are judged elsewhere."""

    result: Literal["proved", "refuted", "undecided"]
    claims: int
    method: str = ""  # what gave the proof, or found the run
    hazard: str = ""
    trace: tuple[Name, ...] = ()
    own_tail: str = ""  # a sentence, if the train of the hazard hits itself
    doubts: tuple[OpenQuestion, ...] = ()
    tried: tuple[str, ...] = ()  # how each method ended, if none decided
    remedies: tuple[str, ...] = ()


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

    def prove(
        self,
        workers: int = 1,
        progress: Progress | None = None,
        effort: Effort = USUAL_EFFORT,
        announce: Announce = silently,
    ) -> Verdict:
        return _Attempt(self, workers, effort, announce).verdict(progress)


class _Attempt:
    """The methods in turn, the cheapest first, until one of them decides."""

    def __init__(self, model: Model, workers: int, effort: Effort, announce: Announce) -> None:
        self.model, self.world = model, model.world
        self.effort = effort
        self.announce = announce
        self.claims = model.claims()
        self.workers = workers if len(self.claims) > _WORTH_A_PROCESS else 1
        self.doubts: list[Doubt] = []
        self.tried: list[str] = []
        self.remedies: list[str] = []

    @cached_property
    def search(self) -> Search:
        return Search(Playback(self.world, self.model.hazards, None))

    def verdict(self, progress: Progress | None) -> Verdict:
        false_at_start = self._false_at_start()
        self.doubts += false_at_start
        if self._induction_meets_a_hazard(progress):
            return self._refuted("the seeded search")
        if not self.doubts:
            return self._proved("induction")
        self.tried.append("The induction does not close, and a seeded search found no unsafe run.")

        self.announce("Proving without the claims that fail")
        rest = pruned(self.model.authority, self.claims, self.doubts)
        if rest.safe:
            return self._proved("induction")

        self.announce("Looking for an unsafe run")
        work = self.effort.work
        bounded = BoundedCheck(self.search, self.claims, self.doubts, rest.established, work)
        if work and bounded.refutes():
            return self._refuted("bounded model checking")
        self.tried.append("Bounded model checking found none within its budget.")

        claims_may_hold = not false_at_start and not bounded.broke_a_claim
        return self._by_abc(bounded, claims_may_hold) or self._undecided()

    def _false_at_start(self) -> list[Doubt]:
        invariants = {n: claim for n, claim in enumerate(self.claims) if claim.kind == "invariant"}
        start = Machine(self.world.c, [claim.wire for claim in invariants.values()])
        return [
            Doubt(number, f"at the start: {claim.words}", claim.place.sections)
            for number, claim in invariants.items()
            if not start[claim.wire]
        ]

    def _induction_meets_a_hazard(self, progress: Progress | None) -> bool:
        """Check every place. Search at once near the first that fail, as most are truly unsafe."""
        induction = Induction(self.model.authority, self.claims)
        searches = 0
        with closing(spread(induction.doubts, list(induction.at), self.workers)) as places:
            for count, found in enumerate(places, 1):
                if progress:
                    progress(count, len(induction.at))
                self.doubts += found
                if not found or searches == _MOST_SEARCHES:
                    continue
                searches += 1
                for doubt in found[:2]:
                    if self.search.near(doubt, self.claims[doubt.number].wire, self.effort.tries):
                        return True
        return False

    def _by_abc(self, bounded: BoundedCheck, claims_may_hold: bool) -> Verdict | None:
        program, seconds = installed_abc(), self.effort.abc_seconds
        if not program or not seconds:
            self.tried.append(
                f"ABC was not asked: it is {'switched off' if program else 'absent'}."
            )
            self.remedies.append(
                "Give ABC time, with --abc-seconds."
                if program
                else "Install ABC, so that berkeley-abc, abc or yosys-abc is on the PATH."
            )
            return None
        self.announce("Asking ABC")
        c = self.world.c
        if claims_may_hold:  # then only the doubted ones are left to show, which is much easier
            doubted = (self.claims[doubt.number] for doubt in self.doubts)
            fails = c.any(~goal_of(claim) for claim in doubted)
            invariants = c.all(claim.wire for claim in self.claims if claim.kind == "invariant")
            share = (seconds + 1) // 2
            answer = ask_pdr(program, self.world, fails, invariants, share)
            if answer.result == "never":
                return self._proved("induction and ABC's pdr")
            if answer.result == "reached" and bounded.finishes(answer.events):
                return self._refuted("ABC's pdr")
            if answer.result == "out of time":
                seconds = max(1, seconds - share)
        run = self.search.run
        answer = ask_pdr(program, self.world, run.bad, c.all(bounded.established), seconds)
        if answer.result == "never":
            return self._proved("ABC's pdr")
        if answer.result == "reached" and run.play(answer.events):
            return self._refuted("ABC's pdr")
        if answer.result == "out of time":
            self.tried.append(f"ABC's pdr ran out of its {self.effort.abc_seconds} s.")
            self.remedies.append(f"Give ABC longer: --abc-seconds {10 * self.effort.abc_seconds}.")
        elif answer.result == "reached":
            self.tried.append("ABC's pdr reports an unsafe run, but it does not replay.")
        else:
            self.tried.append(f"ABC ({program}) failed, and gave no answer.")
        if answer.result != "out of time":
            self.remedies.append("Write the model with --aiger, and give it to another checker.")
        return None

    def _proved(self, method: str) -> Verdict:
        return Verdict("proved", len(self.claims), method)

    def _refuted(self, method: str) -> Verdict:
        run = self.search.run
        trace = tuple(run.shortened())
        assert run.hazard
        hazard = run.hazard.words
        return Verdict(
            "refuted", len(self.claims), method, hazard, trace, own_tail_note(run, trace)
        )

    def _undecided(self) -> Verdict:
        questions = open_questions(self.world, self.claims, self.doubts)
        return Verdict(
            "undecided",
            len(self.claims),
            doubts=questions,
            tried=tuple(self.tried),
            remedies=(*remedies(self.world, questions), *self.remedies),
        )
