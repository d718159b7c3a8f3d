"""Check that the invariants survive every event, and rule out every hazard.

Each place is first checked alone: far signals and moves are left free, and only the invariants
near by are assumed. That can make a check fail, but never pass wrongly. What fails is asked again
with more of the station, and at last with all of it.
"""

from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass

from pysat.solvers import Solver

from routelock.interlocking.logic.circuit import Circuit, Name, Wire
from routelock.interlocking.proof.authority import Authority
from routelock.interlocking.proof.claims import Claim
from routelock.layout.ids import SectionId

_MOST_CONFLICTS = 200_000  # for one question
_REACHES = (1, 3, 12)  # in sections
COST_OF_A_GATE = 30  # writing one takes about as long as so many of a solver's propagations


@dataclass(frozen=True)
class Doubt:
    """What could not be shown, and the state and event that the solver had in mind."""

    number: int  # of the claim
    words: str
    sections: frozenset[SectionId]
    event: Name = ()
    state: tuple[Name, ...] = ()


def goal_of(claim: Claim) -> Wire:
    """What must follow from the invariants: that an invariant holds in the next cycle too."""
    return claim.wire.circuit.later(claim.wire) if claim.kind == "invariant" else claim.wire


def _in_order(claims: Sequence[Claim]) -> list[Claim]:
    """Lemmas first, each after those that it may lean on."""
    return sorted(claims, key=lambda claim: (claim.kind != "lemma", claim.rank))


class _Sat:
    def __init__(self, circuit: Circuit, free: Container[int], whole: bool) -> None:
        """The `free` nodes are taken as inputs."""
        # Glucose is a third quicker on the many small questions; CaDiCaL takes the hard rest.
        self.circuit, self.solver = circuit, Solver(name="cadical195" if whole else "glucose4")
        if whole:  # simplifying between the questions costs more than it saves
            self.solver.configure({"inprocessing": 0, "phase": 0, "lucky": 0})
        self.free = free
        self.numbers: dict[int, int] = {0: 1}
        self.solver.add_clause([-1])

    def literal(self, wire: Wire) -> int:
        gates, numbers, add = self.circuit.gates, self.numbers, self.solver.add_clause

        def numbered(literal: int) -> int:
            if literal >> 1 not in numbers:
                numbers[literal >> 1] = len(numbers) + 1
                pending.append(literal >> 1)
            return -numbers[literal >> 1] if literal & 1 else numbers[literal >> 1]

        pending: list[int] = []
        found = numbered(wire.literal)
        for node in pending:
            if gates[node] and node not in self.free:
                own, inputs = numbers[node], [numbered(each) for each in gates[node]]
                add([own, *[-each for each in inputs]])
                for each in inputs:
                    add([-own, each])
        return found

    def possible(self, literals: list[int]) -> bool | None:
        self.solver.conf_budget(_MOST_CONFLICTS)
        answer: bool | None = self.solver.solve_limited(literals)
        return answer


class _Far:
    """The nodes that belong wholly elsewhere."""

    def __init__(self, homes: dict[int, set[SectionId]], near: set[SectionId]) -> None:
        self.homes, self.near = homes, near

    def __contains__(self, node: object) -> bool:
        return node in self.homes and self.near.isdisjoint(self.homes[node])


class Induction:
    def __init__(self, authority: Authority, claims: Sequence[Claim]) -> None:
        self.world, self.c = authority.world, authority.c
        self.at: dict[str, list[Claim]] = {}
        self._serving: dict[SectionId, list[int]] = {
            name: [] for name in self.world.site.plan.sections
        }
        self.claims = claims
        self.spent = 0  # by this process, in propagations
        self._numbers = {id(claim): number for number, claim in enumerate(claims)}
        for number, claim in enumerate(claims):
            self.at.setdefault(claim.place.name, []).append(claim)
            for section in (
                claim.place.sections | claim.place.serves if claim.kind != "hazard" else ()
            ):
                self._serving[section].append(number)
        self._goals = {id(claim): goal_of(claim) for claim in claims}
        self._homes = authority.homes()
        self._beside: dict[SectionId, set[SectionId]] = {name: {name} for name in self._serving}
        for cell in self.world.ground.cells:
            others = (*cell.fouls, *(onward.cell for step in cell.steps for onward in step.onward))
            self._beside[cell.section].update(other.section for other in others)

    def doubts(self, place: str) -> list[Doubt]:
        left, _ = self.check_nearby(place, _REACHES)
        return self.check_with_all(left)

    def check_nearby(
        self, place: str, reaches: Sequence[int]
    ) -> tuple[list[Claim], set[SectionId]]:
        """The claims of a place that its neighbours do not show, and the sections looked at."""
        left = _in_order(self.at[place])
        near = {section for claim in left for section in claim.place.sections}
        done = 0
        for reach in reaches:
            wider = near
            for _ in range(done, reach):
                wider = wider.union(*(self._beside[section] for section in wider))
            if not left or len(wider) == len(self._serving):
                break
            near = wider
            done = reach
            left = [claim for claim, _ in self._ask(left, near, whole=False)]
        return left, near

    def check_with_all(self, claims: Sequence[Claim]) -> list[Doubt]:
        """Ask with the invariants of the whole station."""
        failed = self._ask(_in_order(claims), set(self._serving), whole=True) if claims else ()
        return [doubt for _, doubt in failed if doubt]

    def _ask(
        self, claims: Sequence[Claim], near: set[SectionId], whole: bool
    ) -> Iterator[tuple[Claim, Doubt | None]]:
        sat = _Sat(self.c, _Far(self._homes, near), whole)
        known = [
            self.claims[n] for n in sorted({n for section in near for n in self._serving[section]})
        ]
        for claim in (claim for claim in known if claim.kind == "invariant"):
            sat.solver.add_clause([sat.literal(claim.wire)])
        lemmas = sorted((x for x in known if x.kind == "lemma"), key=lambda x: -x.rank)
        for claim in claims:  # lemmas first, by rank
            while lemmas and (claim.kind != "lemma" or lemmas[-1].rank < claim.rank):
                sat.solver.add_clause([sat.literal(lemmas.pop().wire)])
            goal = sat.literal(self._goals[id(claim)])
            answer = sat.possible([-goal])
            if answer is False:
                sat.solver.add_clause([goal])
            elif not whole:
                yield claim, None
            elif answer:
                yield claim, self._doubt(sat, claim)
            else:
                words = f"{claim.words} (the solver gave up)"
                yield claim, Doubt(self._numbers[id(claim)], words, claim.place.sections)
        self.spent += COST_OF_A_GATE * len(sat.numbers) + sat.solver.accum_stats()["propagations"]
        sat.solver.delete()

    def _doubt(self, sat: _Sat, claim: Claim) -> Doubt:
        model = sat.solver.get_model()

        def true(wire: Wire) -> bool:
            number = sat.numbers.get(wire.literal >> 1, 0)
            return 0 < number <= len(model) and model[number - 1] > 0

        event = next((name for name, wire in self.world.events.items() if true(wire)), ())
        state = tuple(name for name, wire in self.c.state.items() if true(wire))
        return Doubt(self._numbers[id(claim)], claim.words, claim.place.sections, event, state)
