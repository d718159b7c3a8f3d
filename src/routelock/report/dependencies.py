"""The tables that only some rulebooks have the figures for."""

from dataclasses import replace

from routelock.base.units import metres, plain
from routelock.plan.model import Plan
from routelock.report.table import Table, listed

OPTIONAL = ("aspects", "run-on", "destination-release")


def aspects(plan: Plan) -> Table:
    columns = (
        *("Signal", "Routes", "Next signal", "Next shows", "Shows", "Announces", "Lamps"),
        *("Distance (m)", "Braking distance (m)", "Gradient (‰)", "Remark"),
    )
    rows = [
        (
            *(a.signal, listed(a.routes), a.next_signal, a.next_shows, a.shows, a.announces),
            *(a.lamps, metres(a.distance_mm), metres(a.braking_mm) if a.braking_mm else None),
            *(None if a.gradient is None else plain(a.gradient), a.remark),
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
        (r.signal, r.cleared or "none", r.occupied, metres(r.length_mm), plain(r.seconds))
        for r in plan.releases
    ]
    purpose = "How long a destination stays locked after a train has cleared the last point."
    return Table("destination-release", "Destination release", purpose, columns, rows)


def dependency_tables(plan: Plan) -> list[Table]:
    return [
        replace(table, purpose=f"{table.purpose} The independent check does not cover this table.")
        for table in (aspects(plan), run_ons(plan), releases(plan))
        if table.rows
    ]
