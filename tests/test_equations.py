"""The builder and the machine, against working every gate out afresh."""

import random

import pytest

from routelock.interlocking.logic.circuit import Circuit
from routelock.interlocking.logic.machine import Machine
from routelock.interlocking.logic.recall import WatchedMachine
from routelock.interlocking.proof.spread import spread


@pytest.mark.parametrize("seed", range(30))
def test_the_machine_agrees_with_a_naive_evaluation(seed):
    chance, c = random.Random(seed), Circuit()
    leaves = [c.sensor("s", str(n)) for n in range(4)] + [c.latch("l", str(n)) for n in range(6)]
    made = [(wire, lambda v, n=n: v[n]) for n, wire in enumerate(leaves)]
    for _ in range(60):
        parts, sort = chance.sample(made, 3), chance.randrange(3)
        wires, rules = zip(*parts, strict=True)
        wire = (c.all(wires), c.any(wires), ~wires[0])[sort]
        made.append(
            (wire, lambda v, r=rules, s=sort: (all, any, lambda x: not next(x))[s](f(v) for f in r))
        )
    following = chance.sample(made[:40], 6)
    for latch, (wire, _) in zip(leaves[4:], following, strict=True):
        latch.follows(wire)
    machine, values = Machine(c), [False] * 10
    for _ in range(30):
        which = chance.randrange(4)
        values[which] = not values[which]
        machine.put(leaves[which], values[which])
        machine.cycle()
        values[4:] = [rule(values) for _, rule in following]
        assert [machine[wire] for wire, _ in made] == [rule(values) for _, rule in made]


@pytest.mark.parametrize("seed", range(30))
def test_recalled_outcomes_are_those_of_a_machine_that_recalls_nothing(seed, monkeypatch):
    chance, c = random.Random(seed), Circuit()
    sensors = [c.sensor("s", str(n)) for n in range(4)]
    commands = [c.command("c", str(n)) for n in range(2)]
    wires = [*sensors, *commands]
    for n in range(24):  # a latch follows only what was made before it, so all comes to rest
        a, b, d = (chance.choice([wire, ~wire]) for wire in chance.sample(wires[-12:], 3))
        if n % 4 == 3:
            (made := c.latch("l", str(n))).latches(a & b, d)
        else:
            made = chance.choice([a & b, a | b & d])
        wires.append(made)
    watched, plain, first = wires[6:], Machine(c), WatchedMachine(c)
    worked_out, real = [], WatchedMachine._work_out
    monkeypatch.setattr(
        WatchedMachine, "_work_out", lambda *given: worked_out.append(1) or real(*given)
    )
    for _ in range(2):  # the second twin begins with all that the first has learnt
        machine, plain, told = first.twin(), Machine(c), [[] for _ in watched]
        for wire, own in zip(watched, told, strict=True):
            machine.watch(wire, own.append)
        expected = [[] for _ in watched]
        for _ in range(400):
            sensor, value = chance.choice(sensors), chance.random() < 0.5
            pulse, changing = chance.choice([None, None, *commands]), True
            machine.settle([(sensor if value else ~sensor).literal], pulse)
            before = [plain[wire] for wire in watched]
            plain.put(sensor, value)
            while changing:
                changing, pulse = plain.cycle(pulse) or bool(pulse), None
                for n, wire in enumerate(watched):
                    expected[n] += [plain[wire]] * (plain[wire] != before[n])
                    before[n] = plain[wire]
            assert machine.value == plain.value
        assert told == expected
    assert len(worked_out) < 700


def test_reachability_goes_all_the_way_round_a_ring():
    c = Circuit()
    sources = [c.sensor("source", str(n)) for n in range(5)]
    found = spread(c, range(5), lambda n: [(n - 1) % 5], lambda n, of: sources[n] | of((n - 1) % 5))
    machine = Machine(c)
    for source in sources:
        assert not any(machine[wire] for wire in found.values())
        machine.put(source, True)
        assert all(machine[wire] for wire in found.values())
        machine.put(source, False)
