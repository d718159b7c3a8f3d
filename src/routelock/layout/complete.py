"""Fill in what a layout leaves out, and say so each time."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from routelock.base.findings import Finding, assumed, some
from routelock.base.units import metres, natural
from routelock.layout.ids import Port, Spot, Stretch, TrackId
from routelock.layout.model import Layout
from routelock.layout.nodes import Node
from routelock.layout.objects import Detector, Signal

_ANY_DISTANCE_MM = 10**12


@dataclass(frozen=True)
class Defaults:
    speed_kmh: float
    diverging_speed_kmh: float
    clearance_mm: int


@dataclass(frozen=True)
class DetectorRules:
    signal_types: Collection[str]  # the signals that need a detector
    before_mm: int  # how far before and beyond its signal such a detector may lie
    beyond_mm: int
    past_mark_mm: int
    before_tip_mm: int  # how much track a point's section gets before its tip, where there is room
    near_mm: int  # a detector farther than this from a clearance mark is not the point's own
    overrun_mm: int  # the longest overlap


def with_defaults(layout: Layout, defaults: Defaults) -> tuple[Layout, list[Finding]]:
    """Every track with a speed, and every point with its speeds and clearance marks."""
    notes: list[Finding] = []
    tracks = dict(layout.tracks)
    for track in layout.tracks.values():
        if track.speed_kmh is None:
            tracks[track.id] = replace(track, speed_kmh=defaults.speed_kmh)
            notes.append(assumed(f"track {track.id}", f"speed of {defaults.speed_kmh:g} km/h"))
    nodes = {n.id: _node(layout, n, defaults, notes) for n in layout.nodes.values()}
    unknown = [
        track.id
        for track in layout.tracks.values()
        if any(g is None for _, g in layout.gradients_along(Stretch(track.id, 0, track.length_mm)))
    ]
    if unknown:
        where = "any track" if len(unknown) == len(tracks) else some(unknown, len(unknown))
        notes.append(assumed("gradients", f"level track, as no gradient is given on {where}"))
    return replace(layout, nodes=nodes, tracks=tracks), notes


def _node(layout: Layout, node: Node, defaults: Defaults, notes: list[Finding]) -> Node:
    subject = f"{node.type.replace('_', ' ')} {node.id}"
    if any(
        way.speed_kmh is None and not _known_straight(node, way.straight) for way in node.passages
    ):
        node = replace(node, diverging_speed_kmh=defaults.diverging_speed_kmh)
        notes.append(assumed(subject, f"diverging speed of {defaults.diverging_speed_kmh:g} km/h"))
    if node.type == "point" and not node.straight and len(node.leg_speed_kmh) < 2:
        notes.append(assumed(subject, "no straight leg is given, so both count as diverging"))
    missing = {
        leg: _clearance_mm(layout, Port(node.id, leg), defaults.clearance_mm)
        for leg in node.legs
        if leg not in node.clearance_mm
    }
    if missing:
        marks = ", ".join(f"{metres(mm)} m on {leg}" for leg, mm in missing.items())
        notes.append(assumed(subject, f"clearance mark at {marks}"))
        node = replace(node, clearance_mm={**node.clearance_mm, **missing})
    return node


def _known_straight(node: Node, straight: bool) -> bool:
    return straight and (node.type != "point" or node.straight is not None)


def _clearance_mm(layout: Layout, leg: Port, default_mm: int) -> int:
    """A leg that joins another leg, as in a crossover, is clear by the time it gets there."""
    *_, (distance_mm, last) = layout.plain_ahead(layout.leave(leg))
    far = layout.port_ahead(last)
    joins_leg = far.name in layout.nodes[far.node].legs
    return min(default_mm, distance_mm + last.length_mm) if joins_leg else default_mm


def detector_ahead(
    layout: Layout, detected: Mapping[TrackId, set[int]], spot: Spot, within_mm: int
) -> int | None:
    """The distance to the first detector on plain track ahead, if it is near enough."""
    for distance_mm, stretch in layout.plain_ahead(spot):
        offsets = [stretch.offset_mm(at) for at in detected[stretch.track] if stretch.holds(at)]
        if offsets:
            return first if (first := distance_mm + min(offsets)) <= within_mm else None
    return None


def with_detectors(layout: Layout, rules: DetectorRules) -> tuple[Layout, list[Finding]]:
    """A detector at each signal that has none, and on each side of every point."""
    detected: dict[TrackId, set[int]] = {track: set() for track in layout.tracks}
    for detector in layout.detectors:
        detected[detector.track].add(detector.at_mm)
    added, notes = [], []

    def add(spot: Spot, why: str) -> None:
        detected[spot.track].add(spot.at_mm)
        name = f"{spot.track}@{metres(spot.at_mm)}"
        added.append(Detector(name, spot.track, spot.at_mm))
        notes.append(assumed(f"detector {name}", f"a detector {why}"))

    drawn = {track: set(places) for track, places in detected.items()}
    for name in sorted(layout.signals, key=natural):
        signal = layout.signals[name]
        if (
            signal.type in rules.signal_types
            and not _has_detector(layout, drawn, signal, rules)
            and signal.spot.at_mm not in detected[signal.spot.track]
        ):
            add(signal.spot, f"at signal {name}")
    for node in sorted(layout.nodes.values(), key=lambda node: natural(node.id)):
        for port in node.ports if node.legs else ():
            for spot, why in _beside_point(layout, detected, Port(node.id, port), rules):
                add(spot, why)
    return replace(layout, detectors=(*layout.detectors, *added)), notes


def _beside_point(
    layout: Layout, detected: Mapping[TrackId, set[int]], port: Port, rules: DetectorRules
) -> Iterator[tuple[Spot, str]]:
    """The detectors that one side of a point lacks, each with its purpose."""
    node, start = layout.nodes[port.node], layout.leave(port)
    plain = list(layout.plain_ahead(start))
    mark_mm = node.clearance_mm.get(port.name, 0)
    own_mm = mark_mm + rules.past_mark_mm if port.name in node.legs else rules.before_tip_mm
    why = f"to end the section of {node.id}"
    first_mm = detector_ahead(layout, detected, start, _ANY_DISTANCE_MM)
    if first_mm is None:
        place_mm = _parting_mm(layout, mark_mm, plain, rules)
        # Too far from both marks to serve either point: each gets its own detector.
        if spot := _spot_at(
            layout, plain, own_mm if place_mm - own_mm > rules.near_mm else place_mm
        ):
            yield spot, why
    elif _holds_track(layout, plain, own_mm, first_mm, rules):
        if spot := _spot_at(layout, plain, own_mm):
            yield spot, why
        # On a ring, the overlap of a route may end where the train for that route waits.
        has_room = own_mm + rules.beyond_mm < rules.overrun_mm < first_mm - rules.beyond_mm
        if has_room and _on_a_ring(layout, start):
            spot = _spot_at(layout, plain, rules.overrun_mm)
            assert spot is not None  # it lies short of the first detector
            yield spot, f"to end the overlaps over {node.id}"


def _on_a_ring(layout: Layout, start: Spot) -> bool:
    ahead = layout.reach(start, _ANY_DISTANCE_MM)
    return any(onward == start for _, stretch in ahead for _, onward in layout.ways_on(stretch))


def _holds_track(
    layout: Layout,
    plain: list[tuple[int, Stretch]],
    own_mm: int,
    first_mm: int,
    rules: DetectorRules,
) -> bool:
    """Whether a point's section, ending at the first detector, takes in track that is not its own.

    It does if that detector is far off, or if trains that have left the point wait at a signal
    short of it, as on a one-way loop. Distances count from the point along the plain track.
    """
    if first_mm - own_mm > rules.near_mm:
        return True
    return any(
        own_mm + rules.beyond_mm < distance_mm + offset_mm <= first_mm + rules.before_mm
        for distance_mm, stretch in plain
        for offset_mm, signal in layout.signals_along(stretch)
        if signal.spot.forward == stretch.forward and signal.type in rules.signal_types
    )


def _has_detector(
    layout: Layout, detected: Mapping[TrackId, set[int]], signal: Signal, rules: DetectorRules
) -> bool:
    return (
        detector_ahead(layout, detected, signal.spot, rules.beyond_mm) is not None
        or detector_ahead(layout, detected, signal.spot.turned(), rules.before_mm) is not None
    )


def _parting_mm(
    layout: Layout, mark_mm: int, plain: list[tuple[int, Stretch]], rules: DetectorRules
) -> int:
    """Midway between two clearance marks, or just past the mark on a track that only ends."""
    length_mm = plain[-1][0] + plain[-1][1].length_mm
    far = layout.port_ahead(plain[-1][1])
    if not layout.nodes[far.node].legs:
        return mark_mm + rules.past_mark_mm
    far_mark_mm = layout.nodes[far.node].clearance_mm.get(far.name, 0)
    if mark_mm + far_mark_mm > length_mm:
        return length_mm // 2
    return (mark_mm + length_mm - far_mark_mm) // 2


def _spot_at(layout: Layout, plain: list[tuple[int, Stretch]], place_mm: int) -> Spot | None:
    for distance_mm, stretch in plain:
        if place_mm <= distance_mm + stretch.length_mm:
            return layout.clipped(stretch.start, place_mm - distance_mm).end
    return None
