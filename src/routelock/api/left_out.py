"""Supply the tables that a plan file leaves out, and say so. The equations read only tables."""

from collections.abc import Iterator
from dataclasses import replace

from routelock.base.findings import assumed
from routelock.design.dependencies.release import shunting_releases
from routelock.design.dependencies.settings import settings_of
from routelock.design.station import Station
from routelock.interlocking.site import Site
from routelock.plan.dependencies import BlockDirection, Crossing, LineBlock
from routelock.plan.model import Plan


def with_left_out_tables(site: Site) -> Plan:
    """A table that is there but empty stays empty, as does one cut from a plan that we wrote."""
    plan, supplied = site.plan, []
    hand_made = not plan.origin.version
    if "settings" in plan.left_out:
        general = settings_of(site.layout, site.rulebook, plan.sections)
        own = shunting_releases(Station(site.layout, site.rulebook), plan)
        plan = replace(plan, settings=(*general, *own))
        supplied.append("the settings")
    if hand_made and "blocks" in plan.left_out and site.layout_lines:
        plan = replace(plan, blocks=tuple(_blocks(site)))
        supplied.append("the line block")
    if hand_made and "crossings" in plan.left_out:
        plan = replace(plan, crossings=tuple(_crossings(site)))
    if any(row.routes is None for row in plan.crossings):
        plan = replace(plan, crossings=tuple(_with_routes(site, row) for row in plan.crossings))
        supplied.append("the routes over each level crossing")
    if not supplied:
        return site.plan
    message = f"it does not give {', '.join(supplied)}, so the layout and rulebook stand in"
    return replace(plan, findings=(*plan.findings, assumed("plan", message)))


def _blocks(site: Site) -> Iterator[LineBlock]:
    for line, steps in site.layout_lines:
        directions = tuple(
            BlockDirection(towards, (), tuple(way.id for way in ways if not way.from_line))
            for towards, ways in zip(line.towards, line.ways, strict=True)
        )
        yield LineBlock(line.id, line.sections, sum(s.length_mm for s in steps[0]), directions)


def _crossings(site: Site) -> Iterator[Crossing]:
    """They have no timing, and so shut in full before a signal clears."""
    for crossing in site.layout.level_crossings:
        sections = (cell.section for cell in site.ground.cells if cell.crossing is crossing)
        yield Crossing(crossing.id, crossing.barriers, tuple(dict.fromkeys(sections)))


def _with_routes(site: Site, row: Crossing) -> Crossing:
    if row.routes is not None:
        return row
    over_it = tuple(
        way.id
        for way in site.ways.values()
        if not way.from_line
        and any(step.cell.crossing and step.cell.crossing.id == row.id for step in way.steps)
    )
    return replace(row, routes=over_it)
