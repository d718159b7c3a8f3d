"""A running interlocking with one operator and an instructor."""

from itertools import pairwise

from routelock.api.running import started
from routelock.api.subjects import subject_of
from routelock.interlocking.equations.compile import Logic
from routelock.interlocking.running.actions import Order
from routelock.interlocking.running.indications import Indications
from routelock.interlocking.running.recorder import Recorder
from support.running import EXAMPLES, layout_of, load, plan_of, rules


def subject(data, rulebook=None, plan=None, **options):
    rulebook = rulebook or rules(data.get("rulebook", "mav"))
    plan = plan or plan_of(data, rulebook, **{"overlaps": "routes", **options})
    return subject_of(layout_of(data), rulebook, plan)


def example(name, **changes):
    """`signals={"A": {...}}` adds to that signal."""
    data = load(EXAMPLES / f"{name}.yaml")
    for collection, things in changes.items():
        for thing, fields in things.items():
            data.setdefault(collection, {}).setdefault(thing, {}).update(fields)
    return data


class Bench:
    def __init__(self, data=None, rulebook=None, log=None, site=None, **options):
        self.logic = Logic(site or subject(data, rulebook, **options).site)
        self.recorder = Recorder(log)
        self.console = started(self.logic, self.recorder)
        self.station = self.console.station
        self.panel = Indications(self.logic, self.station.machine, self.console)
        self.give("KP3")

    def give(self, code, target="", by="Anna", **options):
        return self.console.give(by, Order(code, target, options))

    def do(self, code, target="", wait=0, **options):
        """Give it, confirm it, and expect it to be carried out or stored."""
        reply = self.give(code, target, **options)
        while reply.status == "confirm":
            reply = self.give("confirm")
        assert reply.status != "refused", reply
        self.wait(wait)
        return reply

    def refused(self, code, target="", **options):
        reply = self.give(code, target, **options)
        assert reply.status == "refused", reply
        return "; ".join(reply.reasons)

    def set(self, route, code="J1", **options):
        return self.do(code, route, 15, **options)

    def wait(self, seconds):
        self.console.run_to(self.station.clock.now_ms + round(seconds * 1000))

    def fail(self, name, fault, wait=0):
        self.do("fail", name, wait, fault=fault)

    def mend(self, name, fault, wait=0):
        self.do("mend", name, wait, fault=fault)

    def run(self, *sections):
        """A train in the first of these moves on into the last."""
        for behind, ahead in pairwise(sections):
            self.do("occupy", ahead)
            self.do("vacate", behind)

    def shows(self, signal):
        return self.station.aspects.of(signal).shows

    def of(self, kind, name):
        return self.panel.all()[kind][name]

    def locked(self):
        return {section for section, *_ in self.panel.all()["locked"]}

    def logged(self, words="", group=None):
        return [each.event for each in self.recorder.search(words, group)]
