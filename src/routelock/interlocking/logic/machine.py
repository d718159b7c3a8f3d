"""Run a circuit. Each gate counts its false inputs, so only what changes is visited."""

from collections.abc import Iterable, MutableSequence

from routelock.interlocking.logic.circuit import Circuit, Wire


class Machine:
    def __init__(self, circuit: Circuit, also: Iterable[Wire] | None = None) -> None:
        """With `also`, only the latches' equations and those wires are worked out."""
        self.circuit = circuit
        gates, size = circuit.gates, len(circuit.gates)
        nodes: Iterable[int] = range(size)
        if also is not None:
            nodes = needed = set[int]()
            for node in circuit.cone([*circuit.next.values(), *(w.literal for w in also)], needed):
                needed.add(node)
        self.value = bytearray(size)
        self._fed: list[list[int]] = [[] for _ in range(2 * size)]  # by literal
        # Each gate's false inputs. A leaf that is false counts as one.
        self._false: MutableSequence[int] = [int(not inputs) for inputs in gates]
        self._loads: dict[int, list[int]] = {}  # for a node, the latches that follow it
        self._touched: list[int] = []
        self._flagged = bytearray(size)  # it has a latch or a watcher behind it
        rising = []
        for node in nodes:
            for literal in gates[node]:
                self._fed[literal].append(node)
                self._false[node] += not literal & 1
            if gates[node] and not self._false[node]:
                rising.append(node)
        for latch, literal in circuit.next.items():
            self._loads.setdefault(literal >> 1, []).append(latch)
            self._flagged[literal >> 1] = 1
        self._spread(rising)
        self._due = set(circuit.next)

    def __getitem__(self, wire: Wire) -> bool:
        try:
            return self.value[wire.literal >> 1] != wire.literal & 1
        except IndexError:  # a gate made since, to explain or to show something
            inputs = self.circuit.gates[wire.literal >> 1]
            true = bool(inputs) and all(self[Wire(self.circuit, each)] for each in inputs)
            return true != wire.literal & 1

    def _spread(self, pending: list[int]) -> None:
        """Each pending node is to be turned over, if it is a leaf or its count says so."""
        value, fed, false, flagged = self.value, self._fed, self._false, self._flagged
        touch, push = self._touched.append, pending.append
        for node in pending:
            now = not false[node]
            if value[node] == now:
                continue
            value[node] = now
            if flagged[node]:
                touch(node)
            for gate in fed[2 * node + 1 - now]:
                false[gate] -= 1
                if not false[gate]:
                    push(gate)
            for gate in fed[2 * node + now]:
                if not false[gate]:
                    push(gate)
                false[gate] += 1

    def put(self, wire: Wire, now: bool) -> None:
        """Set an input. The latches follow in the next cycle."""
        self._false[wire.literal >> 1] = not now
        self._spread([wire.literal >> 1])

    def cycle(self, pulse: Wire | None = None) -> bool:
        """One cycle, with a command if one is given. Returns whether any latch changed."""
        value, following, due = self.value, self.circuit.next, self._due
        if pulse:
            self.put(pulse, True)
        for node in self._touched:
            due.update(self._loads.get(node, ()))
        earlier = len(self._touched)
        changed = [n for n in due if value[n] != value[following[n] >> 1] ^ following[n] & 1]
        for latch in changed:
            self._false[latch] = value[latch]
        any_change = bool(changed)
        if pulse:
            self._false[pulse.literal >> 1] = 1
            changed.append(pulse.literal >> 1)
        self._spread(changed)
        touched, self._touched = self._touched, []
        self._due = {n for node in touched[earlier:] for n in self._loads.get(node, ())}
        self._cycled(touched)
        return any_change

    def _cycled(self, touched: list[int]) -> None:
        """These flagged nodes turned over in the cycle, some of them back again too."""

    def saved(self) -> tuple[bytes, list[int], set[int]]:
        """The state between two cycles."""
        return bytes(self.value), list(self._false), set(self._due)

    def restore(self, state: tuple[bytes, list[int], set[int]]) -> None:
        self.value[:], self._false[:], self._due = state[0], state[1], set(state[2])
