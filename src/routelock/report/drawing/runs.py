"""The layout as a graph that runs from west to east, with its joints left out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from routelock.base.bits import members
from routelock.layout.ids import NodeId, Port, Stretch
from routelock.layout.model import Layout
from routelock.layout.nodes import Node

_FAR_SIDE = ("left", "right", "b", "b1", "b2")
_LEFT_HAND = ("left", "a2", "b2")


@dataclass(eq=False)
class Vertex:
    name: str
    node: Node | None  # None where a loop is cut open
    west: list["Run"] = field(default_factory=list)  # from the top down
    east: list["Run"] = field(default_factory=list)


@dataclass(eq=False)
class Run:
    """Plain track between two vertices."""

    stretches: tuple[Stretch, ...]  # looking east
    west: Vertex
    east: Vertex
    west_port: str
    east_port: str

    @property
    def length_mm(self) -> int:
        return sum(stretch.length_mm for stretch in self.stretches)

    def ends(self) -> tuple[Vertex, Vertex]:
        return self.west, self.east

    def at(self, vertex: Vertex) -> list["Run"]:
        """Itself, with the run that lies beside it at one of its ends."""
        return vertex.east if vertex is self.west else vertex.west


class Order:
    """A partial order that grows pair by pair, and refuses a pair that would close a circle."""

    def __init__(self, size: int) -> None:
        self.after = [1 << index for index in range(size)]
        self._before = list(self.after)

    def holds(self, first: int, second: int) -> bool:
        return bool(self.after[first] >> second & 1)

    def add(self, first: int, second: int) -> bool:
        if self.holds(second, first):
            return False
        earlier, later = self._before[first], self.after[second]
        behind, ahead = earlier & ~self._before[second], later & ~self.after[first]
        for index in members(behind):
            self.after[index] |= later
        for index in members(ahead):
            self._before[index] |= earlier
        return True


@dataclass(frozen=True)
class _Link:
    start: Port
    end: Port
    stretches: tuple[Stretch, ...]

    @property
    def length_mm(self) -> int:
        return sum(stretch.length_mm for stretch in self.stretches)

    def turned(self) -> "_Link":
        back = tuple(s._replace(forward=not s.forward) for s in reversed(self.stretches))
        return _Link(self.end, self.start, back)


def _links(layout: Layout) -> list[_Link]:
    kept = {n.id for n in layout.nodes.values() if n.type != "joint" or n.label.x is not None}
    links, seen = [], set()
    for node in sorted(layout.nodes.values(), key=lambda node: node.id not in kept):
        for port in (Port(node.id, name) for name in node.ports):
            spot, stretches = layout.leave(port), []
            while spot.track not in seen:
                kept.add(node.id)  # a plain ring has to start somewhere
                seen.add(spot.track)
                stretches.append(layout.ahead(spot))
                if (end := layout.port_ahead(spot)).node in kept:
                    links.append(_Link(port, end, tuple(stretches)))
                else:
                    spot = layout.ways_on(spot)[0][1]
    # Shortest first, so that a loop is cut open in its longest track.
    return sorted(links, key=lambda link: link.length_mm)


def _faces_east(port: Port, flipped: dict[NodeId, bool]) -> bool:
    return (port.name in _FAR_SIDE) != flipped[port.node]


def _oriented(links: Sequence[_Link]) -> Iterator[dict[NodeId, bool]]:
    """For each connected part, which of its nodes are turned round."""
    part: dict[NodeId, dict[NodeId, bool]] = {}
    for link in links:
        one, other = (part.setdefault(p.node, {p.node: False}) for p in (link.start, link.end))
        if one is not other:
            clash = _faces_east(link.start, one) == _faces_east(link.end, other)
            small, large = sorted((one, other), key=len)
            large.update((node, flipped != clash) for node, flipped in small.items())
            part.update(dict.fromkeys(small, large))
    yield from {id(nodes): nodes for nodes in part.values()}.values()


def _runs_backwards(layout: Layout, eastwards: Sequence[_Link]) -> bool:
    """By the given coordinates, or else by the way that most tracks count their metres."""
    given = [[layout.nodes[port.node].label.x for port in (k.start, k.end)] for k in eastwards]
    drawn = sum(east - west for west, east in given if west is not None and east is not None)
    counted = sum(s.length_mm * (1 if s.forward else -1) for k in eastwards for s in k.stretches)
    return (drawn or counted) < 0


def parts_of(layout: Layout) -> Iterator[list[Run]]:
    """Each connected part. Reversing loops and rings are cut open."""
    every = _links(layout)
    for flipped in _oriented(every):
        links = [link for link in every if link.start.node in flipped]
        eastwards = [k if _faces_east(k.start, flipped) else k.turned() for k in links]
        if _runs_backwards(layout, eastwards):
            flipped = {node: not turned for node, turned in flipped.items()}
        yield _runs(layout, links, flipped)


def _runs(layout: Layout, links: Sequence[_Link], flipped: dict[NodeId, bool]) -> list[Run]:
    vertex = {name: Vertex(name, layout.nodes[name]) for name in flipped}
    number = {name: index for index, name in enumerate(flipped)}
    order, runs = Order(len(number)), []
    for link in links:
        link = link if _faces_east(link.start, flipped) else link.turned()
        start, end = link.start, link.end
        through = _faces_east(start, flipped) and not _faces_east(end, flipped)
        if through and order.add(number[start.node], number[end.node]):
            ends = vertex[start.node], vertex[end.node]
            runs.append(Run(link.stretches, *ends, start.name, end.name))
            continue
        for half in _halves(link):
            own, mark = vertex[half.start.node], Vertex(half.stretches[-1].track, None)
            if _faces_east(half.start, flipped):
                runs.append(Run(half.stretches, own, mark, half.start.name, ""))
            else:
                runs.append(Run(half.turned().stretches, mark, own, "", half.start.name))
    for run in runs:
        run.west.east.insert(0 if run.west_port in _LEFT_HAND else 2, run)
        run.east.west.insert(2 if run.east_port in _LEFT_HAND else 0, run)
    return runs


def _halves(link: _Link) -> tuple[_Link, _Link]:
    cut = max(link.stretches, key=lambda stretch: stretch.length_mm)
    middle_mm, halves = (cut.low_mm + cut.high_mm) // 2, []
    for way in (link, link.turned()):
        index = [stretch.track for stretch in way.stretches].index(cut.track)
        last = Stretch.between(way.stretches[index].start, middle_mm)
        halves.append(_Link(way.start, way.end, (*way.stretches[:index], last)))
    return halves[0], halves[1]
