"""How long before a train a crossing must begin to warn, from the road's geometry."""

import math

from routelock.base.findings import Finding, assumed
from routelock.base.units import to_mm
from routelock.design.rounding import up
from routelock.design.station import Station
from routelock.layout.ids import SectionId
from routelock.layout.objects import LevelCrossing, RoadJunction
from routelock.plan.dependencies import Crossing
from routelock.rulebook.model import CrossingRules


def missing_inputs(crossing: LevelCrossing, rules: CrossingRules) -> list[str]:
    measured, foot = crossing.danger_zone_mm is not None, crossing.type == "foot"
    needed = {
        "barriers": crossing.barriers,
        "width": crossing.width_mm,
        "angle": crossing.angle_deg,
        "gauge": 0 if measured else crossing.gauge_mm,
        "slipstream": crossing.slipstream_mm if foot and not measured else 0,
        "track_spacing": 0 if measured or len(crossing.places) == 1 else crossing.track_spacing_mm,
        "danger_zone": 0 if measured or _safety_m(crossing, rules) is not None else None,
    }
    return [key for key, value in needed.items() if value is None]


def _safety_m(crossing: LevelCrossing, rules: CrossingRules) -> float | None:
    """None if the angle is sharper than the table goes."""
    if not crossing.counterweight_inwards:
        return rules.safety_distance
    acute = min(crossing.angle_deg or 90, 180 - (crossing.angle_deg or 90))
    rows = [row for row in rules.counterweight if row.angle <= acute]
    return max(rows, key=lambda row: row.angle).distance if rows else None


def _geometry_m(crossing: LevelCrossing, rules: CrossingRules) -> tuple[float, float | None]:
    """The danger zone along the road, and how far the lights stand from the track's centre."""
    angle = math.radians(crossing.angle_deg or 90)
    sine, foot = math.sin(angle), crossing.type == "foot"
    gauge, spacing, slipstream = (
        (mm or 0) / 1000
        for mm in (crossing.gauge_mm, crossing.track_spacing_mm, crossing.slipstream_mm)
    )
    width_mm = crossing.width_mm if foot or not crossing.lanes_mm else crossing.lanes_mm
    skew = (width_mm or 0) / 1000 * abs(math.cos(angle)) / sine
    safety = _safety_m(crossing, rules)
    # The zone never starts inside the slipstream limit.
    near = max((safety or 0) + gauge / 2, slipstream)
    zone = (near + spacing + (slipstream if foot else gauge / 2)) / sine + skew
    lights = near / sine + (skew if (crossing.angle_deg or 90) > 90 else 0)
    if crossing.danger_zone_mm is not None:
        zone = crossing.danger_zone_mm / 1000
    return zone, lights if gauge and safety is not None else None


def changeover_s(road: RoadJunction) -> tuple[float, float]:
    """From the request to the road's railway programme, and the intergreen within that."""
    if road.simplified:
        intergreen = road.clearing_mm / 1000 / road.clearing_speed_m_s
    else:
        run_m = max(road.clearing_mm - road.braking_mm, 0) / 1000
        intergreen = road.amber_s + run_m / road.clearing_speed_m_s
    return up(road.red_amber_s + road.green_s + intergreen), up(intergreen)


def sections_at(station: Station, crossing: LevelCrossing, margin_mm: int) -> tuple[SectionId, ...]:
    reach_mm = max(crossing.half_length_mm + margin_mm, 1)
    return tuple(
        dict.fromkeys(
            name
            for spot in crossing.spots
            for _, stretch in station.layout.reach(spot, reach_mm)
            for name, _ in station.sections.along(stretch)
        )
    )


def crossings_of(station: Station) -> tuple[tuple[Crossing, ...], list[Finding]]:
    rules, rows, findings = station.rulebook.level_crossings, [], []
    for crossing in station.layout.level_crossings:
        subject = f"level crossing {crossing.id}"
        sections = sections_at(station, crossing, to_mm(rules.release_margin) if rules else 0)
        if rules is None or (lacking := missing_inputs(crossing, rules)):
            why = f"give {', '.join(lacking)}" if rules else "the rulebook has no figures"
            remark = f"it has no timing, and shuts before its signals clear: {why}"
            rows.append(Crossing(crossing.id, crossing.barriers, sections, remark=remark))
            findings.append(Finding("warning", "untimed-crossing", subject, remark))
            continue
        rows.append(_timed(crossing, rules, sections))
        if len(crossing.modes) < 2:
            findings.append(assumed(subject, f"the {rules.mode} mode"))
        if crossing.type == "road" and not crossing.lanes_mm and crossing.angle_deg != 90:
            findings.append(assumed(subject, "entering lanes as wide as the whole road"))
    return tuple(rows), findings


def _timed(
    crossing: LevelCrossing, rules: CrossingRules, sections: tuple[SectionId, ...]
) -> Crossing:
    zone_m, lights_m = _geometry_m(crossing, rules)
    user = rules.foot if crossing.type == "foot" else rules.road
    length_m = (
        user.length if crossing.longest_vehicle_mm is None else crossing.longest_vehicle_mm / 1000
    )
    clearing_s = (zone_m + length_m + user.braking_distance) / user.speed
    pre_flash = max(rules.pre_flash, clearing_s) if crossing.type == "foot" else rules.pre_flash
    closing_s = pre_flash + rules.lowering + rules.closed_before if crossing.barriers else 0
    changeover, intergreen = changeover_s(crossing.junction) if crossing.junction else (None, None)
    return Crossing(
        *(crossing.id, crossing.barriers, sections, to_mm(up(zone_m))),
        warning_time=up(max(rules.least_warning, rules.reserve + clearing_s, closing_s)),
        pre_flash=up(pre_flash) if crossing.barriers else None,
        lights_mm=None if lights_m is None else to_mm(up(lights_m)),
        changeover=changeover,
        intergreen=intergreen,
    )
