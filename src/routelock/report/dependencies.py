"""The tables beside the locking table. One that has no rows is left out."""

from dataclasses import replace

from routelock.base.cells import Cell
from routelock.base.units import metres, plain
from routelock.plan.dependencies import SettingName
from routelock.plan.model import Plan
from routelock.report.table import Table, listed, locks, yes

OPTIONAL = (
    *("rule-checks", "aspects", "braking", "run-on", "twin-points", "sequence", "approach"),
    *("destination-release", "automatic-working", "line-block", "level-crossings", "strike-in"),
    "settings",
)
UNCHECKED = "The independent check does not work these out again."
_MEANINGS: dict[SettingName, str] = {
    "point start": "the motor is cut if the point has not begun to move by then",
    "point timeout": "the motor is cut if the point has not arrived by then",
    "return to normal": "a free point with a normal position returns to it after this",
    "call-on": "a call-on goes out after this",
    "train withdrawal": "a withdrawn train route stays locked so long, if it has no approach row",
    "shunting withdrawal": (
        "a withdrawn shunting route stays locked so long, if it has no approach row"
    ),
    "train destination": (
        "a train route's destination is released after this, if it has no row of its own"
    ),
    "shunting destination": "a shunting route's destination is released after this",
    "least warning": "a crossing with no timing warns so long before its signals clear",
    "pre-flash": (
        "the lights flash so long before the barriers fall, unless a crossing has its own time"
    ),
    "lights due": "a crossing is disturbed if its lights are not proved by then",
    "barriers moved": "barriers are late if they have not moved by then",
    "barriers down": "barriers are late if they are not down by then",
    "red extension": "barriers stay down so long after the red lights are switched off",
    "shut too long": "the operator is told of a crossing that has been shut so long",
    "normal position": "the point returns to this position by itself",
    "consent": "each train to this line end needs the neighbour's consent",
    "start check": "the signal clears only with a train in the section before it",
    "call-on group": "one call-on at a time among the signals of this group",
    "platform alarm": "its emergency switch drops the signals over these sections",
}


def _metres(length_mm: int | None) -> Cell:
    return None if length_mm is None else metres(length_mm)


def _plain(number: float | None) -> Cell:
    return None if number is None else plain(number)


def aspects(plan: Plan) -> Table:
    columns = (
        *("Signal", "Routes", "Next signal", "Next shows", "Shows", "Announces", "Lamps"),
        *("Distance (m)", "Braking distance (m)", "Gradient (‰)", "Remark"),
    )
    rows = [
        (
            *(a.signal, listed(a.routes), a.next_signal, a.next_shows, a.shows, a.announces),
            *(a.lamps, metres(a.distance_mm), metres(a.braking_mm) if a.braking_mm else None),
            *(_plain(a.gradient), a.remark),
        )
        for a in plan.aspects
    ]
    purpose = "What each signal shows, in km/h, for each route and each aspect of the next signal."
    return Table("aspects", "Aspects", purpose, columns, rows)


def run_ons(plan: Plan) -> Table:
    columns = ("Point", "Throw time (s)", "Required (m)", "Own section (m)", "Sections vacant")
    rows = [
        (
            *(r.machine, plain(r.throw_time), metres(r.required_mm)),
            *("enough" if r.actual_mm is None else metres(r.actual_mm), listed(r.vacant)),
        )
        for r in plan.run_ons
    ]
    purpose = "The track before each tip that must be free before the point is thrown."
    return Table("run-on", "Run-on protection", purpose, columns, rows)


def releases(plan: Plan) -> Table:
    columns = ("Signal", "Section cleared", "Section occupied", "Length (m)", "Delay (s)")
    rows = [
        (r.signal, r.cleared, r.occupied, metres(r.length_mm), plain(r.seconds))
        for r in plan.releases
    ]
    purpose = "How long a destination stays locked after a train has cleared the last point."
    return Table("destination-release", "Destination release", purpose, columns, rows)


def rule_checks(plan: Plan) -> Table:
    columns = ("Requirement", "Object", "Matter", "Required", "Actual", "Verdict", "Waived because")
    rows = [
        (c.requirement, c.object, c.matter, c.required, c.actual, c.verdict, c.reason)
        for c in plan.rule_checks
    ]
    purpose = "Each requirement that the layout can decide, for each object."
    return Table("rule-checks", "Rule checks", purpose, columns, rows)


def braking(plan: Plan) -> Table:
    columns = ("From (km/h)", "To (km/h)", "Gradient (‰)", "Service (m)", "Emergency (m)")
    rows = [
        (
            *(plain(b.from_kmh), plain(b.to_kmh), plain(b.gradient)),
            *(_metres(mm) or "cannot stop" for mm in (b.service_mm, b.emergency_mm)),
        )
        for b in plan.braking
    ]
    purpose = "Braking distances for the layout's speeds and gradients."
    return Table("braking", "Braking distances", purpose, columns, rows)


def twins(plan: Plan) -> Table:
    rows = [(t.machine, t.twin, listed(t.vacant), t.why) for t in plan.twins]
    purpose = "A point is not thrown while a vehicle stands on its twin, or between the two."
    columns = ("Point", "Twin", "Sections vacant", "Because")
    return Table("twin-points", "Twin points", purpose, columns, rows)


def sequences(plan: Plan) -> Table:
    rows = [(locks({s.machine: s.position}), s.derailer) for s in plan.sequences]
    purpose = "The point leads towards the derailer only while the derailer is off the rail."
    return Table("sequence", "Sequence", purpose, ("Points", "Derailer"), rows)


def approaches(plan: Plan) -> Table:
    columns = (
        *("Signal", "Kind", "Coming from", "Approach sections", "Sighting sections"),
        *("Approach occupied (s)", "Sighting occupied (s)", "All free (s)"),
    )
    rows = [
        (
            *(a.signal, a.kind, a.after, listed(a.sections), listed(a.sighting)),
            *(plain(a.occupied_delay), plain(a.sighted_delay)),
            0 if a.sighting_detected else plain(a.sighted_delay),
        )
        for a in plan.approaches
    ]
    purpose = "How long a route stays locked after it is withdrawn or released by force."
    return Table("approach", "Approach sections", purpose, columns, rows)


def automatics(plan: Plan) -> Table:
    columns = (
        *("Signal", "Route", "Other routes", "Trigger distance (m)", "Trigger sections"),
        *("Start check", "Remark"),
    )
    rows = [
        (
            *(a.signal, a.route, listed(a.others), metres(a.distance_mm), listed(a.trigger)),
            *(yes(a.start_check), a.remark),
        )
        for a in plan.automatics
    ]
    purpose = "The route that each signal sets by itself, and where a train asks for it."
    return Table("automatic-working", "Automatic working", purpose, columns, rows)


def blocks(plan: Plan) -> Table:
    columns = ("Line", "Towards", "Length (m)", "Sections", "Signals", "Routes")
    rows = [
        (
            *(block.id, way.towards, metres(block.length_mm), listed(block.sections[::order])),
            *(listed(way.signals), listed(way.routes)),
        )
        for block in plan.blocks
        for way, order in zip(block.directions, (1, -1), strict=False)
    ]
    purpose = "Each stretch of open line has one direction at a time, which these routes need."
    return Table("line-block", "Line block", purpose, columns, rows)


def crossings(plan: Plan) -> Table:
    columns = (
        *("Crossing", "Barriers", "Sections", "Danger zone (m)", "Warning time (s)"),
        *("Pre-flash (s)", "Lights from track (m)", "Changeover (s)", "Intergreen (s)", "Remark"),
        "Routes",
    )
    rows = [
        (
            *(c.id, yes(bool(c.barriers)), listed(c.sections), _metres(c.zone_mm)),
            *(_plain(c.warning_time), _plain(c.pre_flash), _metres(c.lights_mm)),
            *(_plain(c.changeover), _plain(c.intergreen), c.remark, listed(c.routes or ())),
        )
        for c in plan.crossings
    ]
    purpose = "How long before a train each crossing must begin to warn."
    return Table("level-crossings", "Level crossings", purpose, columns, rows)


def strike_ins(plan: Plan) -> Table:
    columns = (
        *("Crossing", "Signal", "Mode", "Used", "Routes", "Speed (km/h)", "Signal to road (m)"),
        *("For clearing (m)", "For signalling (m)", "For the junction (m)", "Required (m)"),
        *("Actual (m)", "Start delay (s)", "Approach sections", "Signal delay (s)"),
        *("Proved free (m)", "Delay if proved (s)", "Stagger (s)", "Remark"),
    )
    rows = [
        (
            *(s.crossing, s.signal, s.mode, yes(s.chosen), listed(s.routes), plain(s.speed_kmh)),
            *map(_metres, (s.to_road_mm, s.clearing_mm, s.signalling_mm, s.junction_mm or None)),
            *(_metres(s.required_mm), _metres(s.actual_mm), _plain(s.start_delay)),
            *(listed(s.approach), plain(s.signal_delay), metres(s.proved_mm)),
            *(plain(s.proved_delay), plain(s.stagger) or None, s.remark),
        )
        for s in plan.strike_ins
    ]
    purpose = "Strike-in distances from the road's edge, and delays, in each of the three modes."
    return Table("strike-in", "Strike-in", purpose, columns, rows)


def settings(plan: Plan) -> Table:
    rows = [
        (s.name, s.object, s.value, _plain(s.seconds), listed(s.sections), _MEANINGS[s.name])
        for s in plan.settings
    ]
    columns = ("Setting", "Of", "Value", "Time (s)", "Sections", "Meaning")
    purpose = "The times and single provisions of the interlocking that no other table holds."
    return Table("settings", "Settings", purpose, columns, rows)


def dependency_tables(plan: Plan) -> list[Table]:
    makers = (
        *(rule_checks, aspects, braking, run_ons, twins, sequences, approaches, releases),
        *(automatics, blocks, crossings, strike_ins, settings),
    )
    checks, *others = (make(plan) for make in makers)
    checks = replace(checks, purpose=f"{checks.purpose} {UNCHECKED}")
    return [table for table in (checks, *others) if table.rows]
