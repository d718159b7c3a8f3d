"""Turn ranked paths into the rows of the plan."""

import json
from collections import Counter
from collections.abc import Sequence
from itertools import chain, groupby

from routelock.base.bits import union
from routelock.design.flank.protection import Flanks
from routelock.design.network import Path
from routelock.design.routes.buttons import Buttons
from routelock.design.routes.criteria import lowest_speed_kmh
from routelock.design.routes.ranking import Choice, Ranked, Variant
from routelock.design.routes.stepwise import Decision
from routelock.design.station import Station, beside
from routelock.layout.ids import Kind, SectionId, SignalId, TrackId
from routelock.plan.model import Composite, Exclusion, Route, Trough


def route_ids(ranked: Ranked, buttons: Buttons) -> dict[Variant, str]:
    """`A-K1`, `A-K1 via 2/4`, `A-K1 shunt`, and `A-K1-East` for a composite."""

    def spell(choice: Choice, variant: Variant, quoted: bool) -> str:
        def joined(names: Sequence[str], by: str) -> str:
            return by.join(json.dumps(n, ensure_ascii=False) if quoted else n for n in names)

        signals = [part.start for part in variant.parts] or [choice.start]
        via = buttons.on(variant.path) if variant.rank and not variant.parts else ()
        if variant in buttons.unselectable:
            via = (*via, *tracks_of(variant.path))
        return (
            joined([*signals, choice.end], "-")
            + (" shunt" if choice.kind == "shunt" else "")
            + (f" via {joined(via, '+')}" if via else "")
        )

    rows = [(c, variant) for c in ranked.choices for variant in c.simple + c.composite]
    ids = {variant: spell(choice, variant, False) for choice, variant in rows}
    # Signal names that hold a hyphen can spell the same id.
    count = Counter(ids.values())
    return ids | {v: spell(choice, v, True) for choice, v in rows if count[ids[v]] > 1}


def tracks_of(path: Path) -> tuple[TrackId, ...]:
    tracks: list[TrackId] = []
    for link in path:
        tracks += link.tracks[1:] if tracks and link.tail.role == "signal" else link.tracks
    return tuple(tracks)


def route_of(
    station: Station,
    flanks: Flanks,
    choice: Choice,
    variant: Variant,
    name: str,
    via: tuple[str, ...],
) -> Route:
    path = variant.path
    travelled = [s for s, _ in groupby(chain.from_iterable([link.sections for link in path]))]
    if choice.start in station.sliver_beyond and len(travelled) > 1:
        del travelled[0]
    if choice.end in station.sliver_before and len(travelled) > 1:
        del travelled[-1]
    touched = (leg for link in path for leg in link.legs_touched)
    fouled = _fouled(station, choice, path) + station.berth_fouled(choice.start, touched)
    fouls = tuple(section for section in dict.fromkeys(fouled) if section not in travelled)
    sections = (*dict.fromkeys(travelled), *fouls)
    speed_kmh = lowest_speed_kmh(path)
    if choice.kind == "shunt":
        speed_kmh = min(speed_kmh, station.rulebook.routes.shunting_speed)
    return Route(
        id=name,
        kind=choice.kind,
        start=choice.start,
        end=choice.end,
        rank=variant.rank,
        via=via,
        tracks=tracks_of(path),
        points=dict(chain.from_iterable([link.locks for link in path])),
        sections=sections,
        flank=flanks.protect(
            (name, choice.kind, choice.start, choice.end),
            list(chain.from_iterable([link.unused_legs for link in path])),
            union([link.lock_bits for link in path]),
            sections,
            chain.from_iterable([link.holds for link in path]),
            _beside_strays(station, choice, path),
        ),
        overlaps={},
        speed_kmh=speed_kmh,
        length_mm=sum([link.length_mm for link in path]),
        area=station.layout.area_of(station.layout.signals[choice.start]),
        fouls=fouls,
    )


def _fouled(station: Station, choice: Choice, path: Path) -> list[SectionId]:
    """The sections of nodes inside whose clearance mark the route comes without passing them.

    Two cases need no such claim, which would exclude the route before or after this one. Routes
    over the other leg hold a start signal that stands in the zone, and an overlap claims the
    node for a destination signal that does.
    """
    strays = [stray for link in path for stray in link.strays]
    if not strays:
        return []
    passed = {way.node for link in path for way in link.ways}
    end = station.layout.signals.get(SignalId(choice.end))
    zones_at_end = station.zones_at(end.spot) if end else []
    ends_in = {p.leg for p in zones_at_end if end and p.stretch.forward != end.spot.forward}
    nodes = [
        piece.leg.node
        for piece, leaving in strays
        if piece.leg.node not in passed
        and not (leaving and choice.start in station.leaving_from.get(piece.leg, ()))
        and not (not leaving and piece.leg in ends_in)
    ]
    return list(map(station.sections.of_node, nodes))


def _beside_strays(station: Station, choice: Choice, path: Path) -> list[SectionId]:
    """Where a vehicle would foul the route, in the zone of a node that it does not pass."""
    legs = dict.fromkeys([piece.leg for link in path for piece, _ in link.strays])
    if not legs:
        return []
    back = station.layout.signals[choice.start].spot.turned()
    berth = station.sections.ahead_of(station.layout, back)
    near = (
        n
        for leg in legs
        for n in (station.sections.of_node(leg.node), *station.zone_sections(beside(leg)))
    )
    return [name for name in near if name != berth]


def composites_of(ranked: Ranked, ids: dict[Variant, str]) -> tuple[Composite, ...]:
    others = {c: tuple(ids[variant] for variant in c.simple[1:]) for c in ranked.choices}
    return tuple(
        Composite(
            ids[variant],
            choice.kind,
            choice.start,
            choice.end,
            variant.rank,
            tuple(part.start for part in variant.parts[1:]),
            tuple(ids[part.simple[0]] for part in variant.parts),
            {ids[part.simple[0]]: others[part] for part in variant.parts if others[part]},
        )
        for choice in ranked.choices
        for variant in choice.composite
    )


def troughs_of(ranked: Ranked) -> tuple[tuple[Trough, ...], tuple[Exclusion, ...]]:
    """A trough that shunting inherits unchanged stands once, for both kinds."""
    shared: dict[tuple[Path, Path], tuple[Decision, list[Kind]]] = {}
    for kind, decisions in ranked.decisions.items():
        for made in decisions.by_trough.values():
            shared.setdefault((made.default, made.detour), (made, []))[1].append(kind)
    troughs, exclusions = [], []
    for decision, kinds in shared.values():
        parting, meeting = (vertex.name for vertex in decision.trough)
        troughs.append(
            Trough(
                tuple(kinds),
                parting,
                meeting,
                decision.default[0].choice[1],
                decision.criterion,
                decision.evidence,
                tracks_of(decision.default),
                tracks_of(decision.detour),
            )
        )
        exclusions.append(Exclusion(tuple(kinds), meeting, parting, decision.detour[0].choice[1]))
    return tuple(troughs), tuple(exclusions)
