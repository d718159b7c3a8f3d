"""A machine that tells of changes, and recalls how it came to rest before.

A day's traffic puts the same few events to the equations thousands of times. What an event does
depends only on the nodes that it visits, so where those stand as they did, its outcome is reused.
"""

from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from copy import copy
from typing import Any, NamedTuple

import numpy as np

from routelock.interlocking.logic.circuit import Circuit, Wire
from routelock.interlocking.logic.machine import Machine

_MOST_CYCLES = 1000
_RARE = 3  # an event is not worth learning before it has come so often
_MOST_OUTCOMES = 64  # of one event

_Told = list[tuple[int, int]]  # each watched node that changed, and its value


class _Outcome(NamedTuple):
    counts: Any  # of the false inputs of each node visited
    values: Any
    told: _Told


class _Event:
    def __init__(self) -> None:
        self.times = 0
        self.widen(set())

    def widen(self, visited: set[int]) -> None:
        self.visited, self.nodes = visited, np.array(sorted(visited), dtype=np.intp)
        self.outcomes: dict[bytes, _Outcome] = {}


_Events = dict[tuple[int, ...], _Event]


class WatchedMachine(Machine):
    def __init__(self, circuit: Circuit) -> None:
        self._spreads: list[list[int]] = []  # the nodes that may have turned over in this event
        super().__init__(circuit)
        self._told: _Told = []
        self._learnt: dict[frozenset[int], _Events] = {}  # by the nodes watched
        self._detach()

    def _detach(self) -> None:
        counts = array("i", self._false)
        self.value, self._false, self._flagged = self.value[:], counts, self._flagged[:]
        self._touched, self._due = self._touched[:], set(self._due)
        # The same memory as arrays, in which many nodes are read or written at once.
        self._counts = np.frombuffer(counts, np.intc)
        self._values = np.frombuffer(self.value, np.uint8)
        self._watchers: dict[int, list[tuple[int, Callable[[bool], object]]]] = {}
        self._events: _Events | None = None

    def twin(self) -> "WatchedMachine":
        """In the same state, with no watchers. The two share their wiring and what they learn."""
        other = copy(self)
        other._detach()
        return other

    def watch(self, wire: Wire, tell: Callable[[bool], object]) -> None:
        """`tell` hears of the change in each cycle, in order, once all is at rest."""
        node = wire.literal >> 1
        self._watchers.setdefault(node, []).append((wire.literal & 1, tell))
        self._flagged[node], self._events = 1, None

    def settle(self, inputs: Sequence[int] = (), pulse: Wire | None = None) -> None:
        """Make the `inputs`' literals true, give the command, and cycle until all is at rest."""
        if self._due or self._touched:
            told = self._work_out(inputs, pulse)
        else:
            told = self._recall(inputs, pulse)
        for node, now in told:
            for negated, tell in self._watchers[node]:
                tell(now != negated)

    def _recall(self, inputs: Sequence[int], pulse: Wire | None) -> _Told:
        if (events := self._events) is None:
            events = self._events = self._learnt.setdefault(frozenset(self._watchers), {})
        key = (*inputs, pulse.literal if pulse else 0)
        event = events.get(key) or events.setdefault(key, _Event())
        before = self._counts[event.nodes].tobytes()
        if outcome := event.outcomes.get(before):
            self._counts[event.nodes], self._values[event.nodes] = outcome.counts, outcome.values
            return outcome.told
        told = self._work_out(inputs, pulse)
        event.times += 1
        if event.times >= _RARE and len(event.outcomes) < _MOST_OUTCOMES:
            self._learn(event, before, told)
        return told

    def _work_out(self, inputs: Sequence[int], pulse: Wire | None) -> _Told:
        self._spreads, self._told = [], []
        for literal in inputs:
            self.put(Wire(self.circuit, literal), not literal & 1)
        self.cycle(pulse)
        for _ in range(_MOST_CYCLES):
            if not self._due or not self.cycle():
                return self._told
        raise RuntimeError("the equations do not come to rest")

    def _spread(self, pending: list[int]) -> None:
        self._spreads.append(pending)
        super()._spread(pending)

    def _cycled(self, touched: list[int]) -> None:
        turns = Counter(filter(self._watchers.__contains__, touched))
        self._told += [(node, self.value[node]) for node, times in turns.items() if times % 2]

    def _learn(self, event: _Event, before: bytes, told: _Told) -> None:
        turned = set[int]().union(*self._spreads)
        visited = turned.union(
            *[self._fed[2 * node] for node in turned],
            *[self._fed[2 * node + 1] for node in turned],
            *[self._loads[node] for node in turned & self._loads.keys()],
        )
        if visited <= event.visited:
            nodes = event.nodes
            event.outcomes[before] = _Outcome(self._counts[nodes], self._values[nodes], told)
        else:
            event.widen(visited | event.visited)
