"""All simple routes of one kind, as a graph without cycles, counted and never listed.

A state is a vertex with the positions already taken at points that may be met again. Away from
loops that memory is empty, so there is one state for each vertex.
"""

from dataclasses import dataclass, field

from routelock.base.findings import Finding, some
from routelock.base.units import natural
from routelock.design.network import Link, Network, Vertex
from routelock.layout.ids import Kind, SignalId, opposite

MOST_STATES = 200_000  # from one signal; only a maze of loops without signals comes near


@dataclass(eq=False)
class State:
    vertex: Vertex
    taken: int = 0
    is_end: bool = False  # a route ends here; others may run on
    out: list[tuple[Link, "State"]] = field(default_factory=list, repr=False)
    variants: dict[str, int] = field(default_factory=dict)  # from here to each destination
    dead_ends: frozenset[str] = frozenset()  # why some ways from here lead to no destination


class Variants:
    def __init__(self, network: Network, kind: Kind) -> None:
        self.network = network
        self.kind = kind
        self.findings: list[Finding] = []
        self.order: list[State] = []  # each state after those it leads to
        self.starts: dict[SignalId, State] = {}
        self._stops = {s for s in network.station.stops[kind] if network.station.halts(s, kind)}
        self._states: dict[tuple[Vertex, int, SignalId | None], State] = {}
        self._ahead = self._locks_ahead()
        for name in network.station.starts[kind]:
            self._explore(name)
        self.links = {link for state in self.order for link, _ in state.out}

    def stops_at(self, vertex: Vertex) -> bool:
        return vertex.role == "end" or (vertex.role == "signal" and vertex.name in self._stops)

    def destinations(self, start: SignalId) -> dict[str, int]:
        barred = self.network.layout.signals[start].no_route_to
        counts = self.starts[start].variants
        return {end: counts[end] for end in sorted(counts, key=natural) if end not in barred}

    def _locks_ahead(self) -> dict[Vertex, int]:
        """For each vertex, the locks that something before the next stop may contradict."""
        ahead = dict.fromkeys(self.network.vertices, 0)
        pending = list(self.network.links)
        while pending:
            link = pending.pop()
            grown = ahead[link.tail] | link.opposed_bits | ahead[link.head]
            if grown != ahead[link.tail] and not self.stops_at(link.tail):
                ahead[link.tail] = grown
                pending += link.tail.into
        return ahead

    def _explore(self, name: SignalId) -> None:
        root, known, done = State(self.network.signal[name]), len(self._states), len(self.order)
        stack = [(root, iter(root.vertex.out))]
        # Round a ring, routes end at their own start even if others may pass it. So the states
        # ahead of such a signal are its own.
        owner = None if self.stops_at(root.vertex) else name
        while stack:
            state, links = stack[-1]
            link = next(links, None)
            if link is None:
                self._finish(stack.pop()[0])
            elif self.kind == "train" and not link.for_trains:
                continue
            elif link.opposed_bits & (taken := state.taken | link.lock_bits):
                twice = next(x[0] for x in link.locks if self.network.lock_bit[opposite(x)] & taken)
                state.dead_ends |= {f"one that loops back needs {twice} in both positions"}
            else:
                key = link.head, taken & self._ahead[link.head], owner
                if key not in self._states:
                    onward = self._states[key] = State(*key[:2])
                    stops = self.stops_at(link.head) or link.head is root.vertex
                    stack.append((onward, iter(() if stops else link.head.out)))
                    self._arrive(onward)
                state.out.append((link, self._states[key]))
            if len(self._states) - known > MOST_STATES:
                self._give_up(name, known, done)
                return
        self.starts[name] = root
        self._report(name, root)

    def _arrive(self, state: State) -> None:
        vertex = state.vertex
        if vertex.role in ("signal", "end") and vertex.name in self.network.station.ends[self.kind]:
            state.is_end, state.variants[vertex.name] = True, 1
        elif self.stops_at(vertex):
            state.dead_ends = frozenset({f"{vertex.name} is set to be no destination"})

    def _finish(self, state: State) -> None:
        for _, onward in state.out:
            state.dead_ends |= onward.dead_ends
            for end, count in onward.variants.items():
                state.variants[end] = state.variants.get(end, 0) + count
        state.out = [(link, onward) for link, onward in state.out if onward.variants]
        if state.variants:
            self.order.append(state)

    def _give_up(self, name: SignalId, known: int, done: int) -> None:
        while len(self._states) > known:
            self._states.popitem()
        del self.order[done:]
        message = (
            f"its {self.kind} routes are NOT listed: they run through loops without signals, and "
            f"the search stopped at {MOST_STATES:,} states. Add signals to those loops"
        )
        self.findings.append(Finding("error", "search-cut", f"signal {name}", message))

    def _report(self, name: SignalId, root: State) -> None:
        subject = f"signal {name}"
        if root.dead_ends:
            message = f"some ways give no {self.kind} route: {some(sorted(root.dead_ends))}"
            self.findings.append(Finding("note", "no-route", subject, message))
        elif not root.variants:
            message = "it starts no train route, as every way leads over shunting-only track"
            self.findings.append(Finding("warning", "no-route", subject, message))
        if left_out := [end for end in root.variants if end not in self.destinations(name)]:
            message = f"{self.kind} routes to {', '.join(left_out)} are left out by 'no_route_to'"
            self.findings.append(Finding("note", "no-route", subject, message))
