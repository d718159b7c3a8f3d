"""The ways that an overrun can take past a signal."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from routelock.base.units import natural
from routelock.design.network import derailers_off
from routelock.design.station import Station, beside
from routelock.layout.ids import Lock, Port, SectionId, SignalId, Spot, Stretch
from routelock.layout.nodes import Passage
from routelock.layout.objects import Signal

MOST_WAYS = 128
Claims = Mapping[SectionId, str]  # each with its reason


@dataclass(frozen=True, eq=False)
class Way:
    facing: tuple[Lock, ...]  # the positions that lead here, in running order
    locks: tuple[Lock, ...]  # those, with trailing points and derailers
    stretches: tuple[Stretch, ...]
    passages: tuple[Passage, ...]
    legs_touched: tuple[Port, ...]
    sections: tuple[SectionId, ...]  # run over, in running order
    fouled: Mapping[SectionId, str]  # not run over, each with its reason
    for_route: frozenset[SectionId]  # claimed for the last metres of the route, so never dropped
    signals_inside: tuple[SignalId, ...]  # facing the same way
    length_mm: int
    exposed: tuple[SectionId, ...]  # where a standing vehicle would be hit

    @property
    def claims(self) -> tuple[SectionId, ...]:
        return (*self.sections, *self.fouled)


_Steps = tuple[Stretch | Passage, ...]


def ways_past(
    station: Station, signal: Signal, length_mm: int, for_route: Claims
) -> list[Way] | None:
    """None if there are more than `MOST_WAYS`."""
    layout, ways = station.layout, []
    stack: list[tuple[Spot, int, _Steps]] = [(signal.spot, length_mm, ())]
    while stack:
        spot, left_mm, steps = stack.pop()
        stretch = layout.clipped(spot, left_mm)
        left_mm -= stretch.length_mm
        onward = layout.ways_on(spot) if left_mm else []
        node = layout.port_ahead(spot).node
        if onward and any(isinstance(step, Passage) and step.node == node for step in steps):
            # Back at a node within the length: from here on, every way counts as this one.
            rest = _spread(station, stretch.end, left_mm)
            ways.append(_way(station, for_route, (*steps, stretch), rest, length_mm))
        elif onward:
            onward.sort(key=lambda way: natural(way[1].track), reverse=True)
            stack += [(out, left_mm, (*steps, stretch, passage)) for passage, out in onward]
        else:
            ways.append(_way(station, for_route, (*steps, stretch), (), length_mm - left_mm))
        if len(ways) > MOST_WAYS:
            return None
    return ways


def every_way_as_one(station: Station, signal: Signal, length_mm: int, for_route: Claims) -> Way:
    return _way(station, for_route, (), _spread(station, signal.spot, length_mm), length_mm)


def _spread(station: Station, spot: Spot, length_mm: int) -> _Steps:
    steps: list[Stretch | Passage] = []
    for distance_mm, stretch in station.layout.reach(spot, length_mm):
        steps.append(stretch)
        if distance_mm + stretch.length_mm < length_mm:
            steps += [passage for passage, _ in station.layout.ways_on(stretch)]
    return tuple(steps)


def _way(
    station: Station, for_route: Claims, steered: _Steps, loose: _Steps, length_mm: int
) -> Way:
    layout = station.layout
    locks: list[Lock] = []
    for step in steered:
        if isinstance(step, Passage):
            locks += step.locks
        else:
            locks += derailers_off(station, step, step is steered[-1])
    sections: list[SectionId] = []
    for step in (*steered, *loose):
        if isinstance(step, Stretch):
            sections += [name for name, _ in station.sections.along(step)]
        elif layout.nodes[step.node].legs:
            sections.append(station.sections.of_node(step.node))
    stretches = tuple(step for step in (*steered, *loose) if isinstance(step, Stretch))
    passages = tuple(
        step
        for step in (*steered, *loose)
        if isinstance(step, Passage) and layout.nodes[step.node].legs
    )
    touched = station.legs_touched(stretches, passages)
    fouled = dict(for_route)
    for leg in touched:
        fouled.setdefault(station.sections.of_node(leg.node), f"it passes the mark on {leg}")
        for other in station.leaving_from.get(beside(leg), ()):
            why = f"routes from {other} start inside the mark on {beside(leg)}"
            fouled |= dict.fromkeys(station.first_sections(other), why)
        for piece in station.zones[beside(leg)]:
            why = f"a train from the line comes inside the mark on {beside(leg)}"
            for section in station.reached_from_line(piece.stretch):
                fouled.setdefault(section, why)
    return Way(
        facing=tuple(s.facing for s in steered if isinstance(s, Passage) and s.facing),
        locks=tuple(dict.fromkeys(locks)),
        stretches=stretches,
        passages=passages,
        legs_touched=tuple(touched),
        sections=tuple(dict.fromkeys(sections)),
        fouled={name: why for name, why in fouled.items() if name not in sections},
        for_route=frozenset(for_route),
        signals_inside=tuple(signal.id for signal in _signals_inside(station, steered)),
        length_mm=length_mm,
        exposed=tuple(dict.fromkeys(_exposed(station, (*steered, *loose)))),
    )


def _exposed(station: Station, steps: _Steps) -> Iterator[SectionId]:
    """The sections that it runs over, and those beside it inside a clearance mark."""
    for step in steps:
        if isinstance(step, Stretch):
            yield from (name for name, _ in station.sections.along(step))
            legs = station.legs_touched([step], [])
        else:
            legs = station.legs_touched([], [step])
        for leg in legs:
            yield station.sections.of_node(leg.node)
            yield from station.zone_sections(beside(leg))


def _signals_inside(station: Station, steps: _Steps) -> list[Signal]:
    return [
        signal
        for step in steps
        if isinstance(step, Stretch)
        for signal in station.layout.signals_on[step.track]
        if signal.spot.forward == step.forward
        and 0 <= step.offset_mm(signal.spot.at_mm) < step.length_mm
    ]


def claims_for_route(
    station: Station, signal: Signal, length_mm: int, starts: Iterable[SignalId]
) -> Claims:
    """What the route itself leaves unclaimed, so as not to exclude the route that follows it."""
    claims = {}
    behind = station.sections.ahead_of(station.layout, signal.spot.turned())
    if signal.id in station.sliver_before and behind:
        claims[behind] = "the very end of the route lies in it"
    for piece in station.zones_at(signal.spot):
        if piece.stretch.forward != signal.spot.forward:
            claims[station.sections.of_node(piece.leg.node)] = (
                f"the signal is inside the mark on {piece.leg}"
            )
    for start in starts:
        if station.zones_at(station.layout.signals[start].spot):
            touched = every_way_as_one(station, signal, length_mm, {}).legs_touched
            why = f"it loops back to foul a train that waits at {start}"
            claims |= dict.fromkeys(station.berth_fouled(start, touched), why)
    return claims
