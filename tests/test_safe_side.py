"""Commands, trains and faults in any order. What is shown is judged from the field and the plan."""

from functools import cache
from itertools import combinations

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from routelock.interlocking.running.commands import COMMANDS
from routelock.interlocking.running.field import FAULTS
from routelock.interlocking.running.instructor import names_of
from support.bench import Bench, example, subject
from support.seeds import thorough

NUMBER = st.integers(0, 999)
# With these the operator, and not the interlocking, answers for safety.
OVERRIDES = {"V2", "SZ6", "SZ7", "J14", "J15", "J16", "XD", "SR10"}
ROUTINE = sorted(COMMANDS.keys() - OVERRIDES)
ALL_FAULTS = [(thing, fault) for thing, faults in FAULTS.items() for fault in faults]


@cache
def site_of(name):
    return subject(example(name)).site


class Shift(RuleBasedStateMachine):
    def __init__(self, name, seen):
        super().__init__()
        self.bench, self.seen = Bench(site=site_of(name)), seen
        self.station, self.field = self.bench.station, self.bench.station.field
        self.site = self.station.site
        self.routes = self.site.plan.routes
        self.station.at_rest.append(self.judge)

    def pick(self, thing, number):
        names = names_of(self.station, thing) or [route.id for route in self.routes]
        return names[number % len(names)]

    def give(self, code, target, **options):
        reply = self.bench.give(code, target, **options)
        while reply.status == "confirm":
            reply = self.bench.give("confirm")
        assert reply.status != "refused" or reply.reasons

    def cleared(self):
        ways = self.station.aspects.chosen.values()
        on = self.station.wires.proceed
        return [way for way in ways if self.station[on(way.route.start)] and not way.from_line]

    @rule(number=NUMBER, with_train=st.booleans())
    def set_route(self, number, with_train):
        route = self.routes[number % len(self.routes)]
        self.give("J1" if route.kind == "train" else "J4", route.id)
        self.bench.wait(12)
        if with_train:
            self.give("train", route.start)

    @rule(code=st.sampled_from(ROUTINE), number=NUMBER)
    def command(self, code, number):
        self.give(code, self.pick(COMMANDS[code].target, number))

    @rule(fault=st.sampled_from(ALL_FAULTS), number=NUMBER, deed=st.sampled_from(["fail", "mend"]))
    def fault(self, fault, number, deed):
        self.give(deed, self.pick(fault[0], number), fault=fault[1])

    @rule(number=NUMBER, sort=st.sampled_from(["no detection", "run through", "head failed"]))
    def fault_under_a_clear_signal(self, number, sort):
        for way in self.cleared()[:1]:
            route = way.route
            things = list(route.sections if sort == "head failed" else dict(route.firm_locks))
            if things and (route.kind == "train" or sort != "head failed"):
                self.give("fail", things[number % len(things)], fault=sort)
                assert way not in self.cleared()
                self.seen.add("dropped")

    @rule(seconds=st.sampled_from([0.2, 2, 15, 130]))
    def wait(self, seconds):
        self.bench.wait(seconds)

    def judge(self):
        """After every change, however brief."""
        field, ways = self.field, self.cleared()
        for route in (way.route for way in ways):
            self.seen.add("cleared")
            for machine, position in route.firm_locks:
                assert field.blades[machine] == position
                assert not field.has("point", machine, "no detection", "run through", "cranked")
            vacant = (*route.flank.sections, *route.sections * (route.kind == "train"))
            if self.reported(vacant):
                assert all(field.counters[name].state == "clear" for name in vacant)
            assert not any(way.route.start in route.flank.signals for way in ways)
        for one, other in combinations(ways, 2):
            if one.route.kind == other.route.kind == "train":
                assert set(one.route.sections).isdisjoint(other.route.sections)

    def reported(self, sections):
        """A counter changes an instant before it reports."""
        counters = self.field.counters
        return all(
            self.station.holds("clear", s) == (counters[s].state == "clear") for s in sections
        )

    @invariant()
    def every_report_has_arrived(self):
        assert self.reported(self.field.counters)

    @invariant()
    def no_signal_is_clear_over_a_disturbed_crossing_or_towards_a_dark_one(self):
        for way in self.cleared():
            for crossing in filter(None, (step.cell.crossing for step in way.steps)):
                assert not self.field.has("crossing", crossing.id, "no red", "barrier broken")
            if way.route.kind == "train" and way.route.end in self.site.layout.signals:
                assert self.bench.shows(way.route.end) != "dark"


@pytest.mark.parametrize("name", [thorough("junction"), "hev-line"])
def test_every_fault_leads_to_the_safe_side(name):
    seen = set()
    run_state_machine_as_test(
        lambda: Shift(name, seen),
        settings=settings(
            max_examples=25,
            stateful_step_count=40,
            derandomize=True,
            deadline=None,
            database=None,
            suppress_health_check=list(HealthCheck),
        ),
    )
    assert seen == {"cleared", "dropped"}
