"""Spoil sound plans at random. What the check still passes must be shown to be harmless."""

import random
from dataclasses import dataclass
from functools import cached_property

from routelock.api.proving import model_of
from routelock.api.subjects import subject_of
from routelock.check.verdict import check
from routelock.interlocking.equations.compile import Logic
from support.furnished import furnished
from support.ordinary import ordinary_station
from support.plan_edits import edits
from support.running import EXAMPLES, layout_of, load, plan_of, rules
from support.stations import passing_loop, two_way


@dataclass
class Station:
    """A layout with its sound plan."""

    name: str
    data: dict
    rulebook_name: str
    options: dict

    @cached_property
    def rulebook(self):
        return rules(self.rulebook_name)

    @cached_property
    def layout(self):
        return layout_of(self.data)

    @cached_property
    def plan(self):
        return plan_of(self.data, self.rulebook, **self.options)

    @cached_property
    def warnings(self):
        """Those of the sound plan, which are about the layout."""
        found = check(self.layout, self.rulebook, self.plan)
        assert [str(finding) for finding in found if finding.rule.startswith("check-")] == []
        return set(found)

    def objections(self, plan):
        return set(check(self.layout, self.rulebook, plan)) - self.warnings

    def why_harmless(self, plan):
        """By a method that shares nothing with the check's tables. None if it may be unsafe."""
        sound, edited = (subject_of(self.layout, self.rulebook, p) for p in (self.plan, plan))
        if _wiring(Logic(edited.site).circuit) == _wiring(Logic(sound.site).circuit):
            return "the equations are the same"
        return "proved safe" if model_of(edited).prove().result == "proved" else None


def _wiring(circuit):
    timers = {name: timer.seconds for name, timer in circuit.timers.items()}
    return circuit.gates, circuit.next, list(circuit.sensors), timers


def stations():
    for name in ("mav", "hev"):
        yield Station("passing loop", passing_loop(), name, {})
        yield Station("two-way guard", two_way(), name, {"ranking": "global"})
        yield Station("hev-line", load(EXAMPLES / "hev-line.yaml"), name, {})
        yield Station("junction", load(EXAMPLES / "junction.yaml"), name, {})
        for seed in range(6):
            options = {
                "ranking": ("stepwise", "global")[seed % 2],
                "overlaps": ("routes", "staged", "optimal")[seed % 3],
            }
            yield Station(
                f"ordinary {seed}", furnished(ordinary_station(seed), seed), name, options
            )


def outcomes(station, seed, share=1.0):
    """Yields each edit with "caught", why it is harmless, or None if it got through."""
    chance = random.Random(f"{seed} {station.name} {station.rulebook_name}")
    for _, how, plan in edits(station.plan, chance, 1):
        if chance.random() < share:
            yield how, "caught" if station.objections(plan) else station.why_harmless(plan)
