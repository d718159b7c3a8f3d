"""Has each level crossing its barriers, its sections, and time for the road to clear (§4.7.6)?"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from routelock.base.findings import Finding
from routelock.base.units import to_mm
from routelock.check.paths import Traced
from routelock.check.reach import ANY_DISTANCE_MM, Reach
from routelock.check.rows import Table, rounded_up
from routelock.layout.ids import Port
from routelock.layout.nodes import BESIDE
from routelock.layout.objects import LevelCrossing, RoadJunction
from routelock.plan.dependencies import Crossing
from routelock.rulebook.model import CrossingRules

_CROSSINGS = Table[Crossing](
    "check-crossing",
    lambda row: f"level crossing {row.id}",
    labels=("remark", "routes"),
    rounding_mm=1,
)  # its routes are judged with the settings
_MS = 0.001


def short_warning(crossing: str, message: str) -> Finding:
    return Finding("warning", "short-warning", f"level crossing {crossing}", message)


def crossing_faults(reach: Reach, due: Sequence[Crossing]) -> Iterator[Finding]:
    return _CROSSINGS.compare(reach.ground.plan.crossings, due)


def crossings_due(reach: Reach) -> list[Crossing]:
    rules, rows = reach.ground.rulebook.level_crossings, []
    for crossing in reach.layout.level_crossings:
        clear_mm = crossing.half_length_mm + (to_mm(rules.release_margin) if rules else 0)
        sections = dict.fromkeys(
            name for spot in crossing.spots for name in reach.sections(spot, max(clear_mm, 1))
        )
        row = Crossing(crossing.id, crossing.barriers, tuple(sections))
        rows.append(_with_times(row, crossing, rules) if rules else row)
    return rows


def unshut_crossings(reach: Reach, routes: Sequence[Traced]) -> Iterator[Finding]:
    """Only a route shuts a crossing, so a train that needs none finds it open."""
    if not reach.layout.level_crossings:
        return
    pieces = {piece for _, path in routes for piece in path}
    for crossing in reach.layout.level_crossings:
        for spot in crossing.spots:
            if not any(piece.passes(spot) or piece.passes(spot.turned()) for piece in pieces):
                message = f"no route runs over it on track {spot.track}, so nothing shuts it"
                yield short_warning(crossing.id, message)
            elif reach.comes_unsignalled_from_the_line(spot) and any(
                reach.train_signals(stretch)
                for _, stretch in reach.track(spot, ANY_DISTANCE_MM, for_trains=True)
            ):
                message = (
                    f"a train from the line reaches it on track {spot.track} before any signal"
                )
                yield short_warning(crossing.id, message)


def unnamed_tracks(reach: Reach) -> Iterator[Finding]:
    """Inside a clearance mark the two legs are too close for a road to cross only one."""
    layout = reach.layout
    for leg in reach.ground.zone if layout.level_crossings else ():
        mark_mm = layout.nodes[leg.node].clearance_mm[leg.name]
        other = reach.ground.zone[Port(leg.node, BESIDE[leg.name])]
        for near_mm, stretch in reach.track(layout.leave(leg), mark_mm):
            for at_mm, crossing in layout.crossings_on[stretch.track]:
                inside = stretch.holds(at_mm) and near_mm + stretch.offset_mm(at_mm) < mark_mm
                named = {track for track, _ in crossing.places}
                if inside and named.isdisjoint(part.track for part in other):
                    message = f"it lies inside the clearance mark of {leg.node}, on one leg only"
                    yield short_warning(crossing.id, message)


def _lights_from_gauge_m(crossing: LevelCrossing, rules: CrossingRules) -> float | None:
    """None if the road crosses at a sharper angle than the counterweight table goes."""
    if not crossing.counterweight_inwards:
        return rules.safety_distance
    acute = 90 - abs(90 - (crossing.angle_deg or 90))
    rows = sorted(rules.counterweight, key=lambda row: -row.angle)
    return next((row.distance for row in rows if row.angle <= acute), None)


def _zone_and_lights_m(
    crossing: LevelCrossing, rules: CrossingRules
) -> tuple[float | None, float | None]:
    """Along the road: the danger zone, and from the lights to the track's centre."""
    measured_m = None if crossing.danger_zone_mm is None else crossing.danger_zone_mm / 1000
    safety_m = _lights_from_gauge_m(crossing, rules)
    if crossing.gauge_mm is None or safety_m is None:
        return measured_m, None
    foot, angle = crossing.type == "foot", math.radians(crossing.angle_deg or 90)
    half_gauge_m, slipstream_m = crossing.gauge_mm / 2000, (crossing.slipstream_mm or 0) / 1000
    near_m = max(half_gauge_m + safety_m, slipstream_m)
    far_m = slipstream_m if foot else half_gauge_m
    entering_mm = (None if foot else crossing.lanes_mm) or crossing.width_mm or 0
    skew_m = entering_mm / 1000 / abs(math.tan(angle))
    obtuse = (crossing.angle_deg or 90) > 90
    lights_m = near_m / math.sin(angle) + (skew_m if obtuse else 0) if crossing.gauge_mm else None
    if measured_m is not None:
        return measured_m, lights_m
    lacks_spacing = len(crossing.places) > 1 and crossing.track_spacing_mm is None
    if lacks_spacing or (foot and crossing.slipstream_mm is None):
        return None, None
    across_m = near_m + (crossing.track_spacing_mm or 0) / 1000 + far_m
    return across_m / math.sin(angle) + skew_m, lights_m


def _with_times(row: Crossing, crossing: LevelCrossing, rules: CrossingRules) -> Crossing:
    """Unchanged, if the layout lacks an input."""
    zone_m, lights_m = _zone_and_lights_m(crossing, rules)
    if zone_m is None or None in (crossing.barriers, crossing.width_mm, crossing.angle_deg):
        return row
    user = getattr(rules, crossing.type)
    longest_mm = crossing.longest_vehicle_mm
    length_m = user.length if longest_mm is None else longest_mm / 1000
    clearing_s = (user.braking_distance + zone_m + length_m) / user.speed
    needed_s = [rules.least_warning, clearing_s + rules.reserve]
    if crossing.barriers:
        # A barrier must not come down on someone who is still walking across.
        pre_flash_s = max(rules.pre_flash, clearing_s if crossing.type == "foot" else 0)
        needed_s.append(pre_flash_s + rules.lowering + rules.closed_before)
        row = replace(row, pre_flash=rounded_up(pre_flash_s, _MS))
    if road := crossing.junction:
        intergreen_s = _intergreen_s(road)
        changeover_s = rounded_up(road.red_amber_s + road.green_s + intergreen_s, _MS)
        row = replace(row, changeover=changeover_s, intergreen=rounded_up(intergreen_s, _MS))
    return replace(
        row,
        zone_mm=int(rounded_up(zone_m * 1000, 1)),
        warning_time=rounded_up(max(needed_s), _MS),
        lights_mm=None if lights_m is None else int(rounded_up(lights_m * 1000, 1)),
    )


def _intergreen_s(road: RoadJunction) -> float:
    speed_mm_s = road.clearing_speed_m_s * 1000
    if road.simplified:
        return road.clearing_mm / speed_mm_s
    return road.amber_s + max(road.clearing_mm - road.braking_mm, 0) / speed_mm_s
