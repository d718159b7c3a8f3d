"""Ask a design why it is as it is, and how it differs from another."""

import re
from pathlib import Path

from routelock.api.designing import AnyPath, Options, design_source, without_collector
from routelock.base.files import read_bytes
from routelock.base.findings import Fault, InputError, suggest
from routelock.formats.plan_file import read_plan
from routelock.formats.read import read_layout
from routelock.plan.model import Plan
from routelock.report.diff import Change, changes
from routelock.report.explain import why_these_conflict, why_this_object, why_this_rank


def _is_plan(content: bytes) -> bool:
    # RailJSON has routes too, and a layout has sections, but only a plan has overlaps by id.
    keys = (rb'"routes"\s*:\s*\[', rb'"overlaps"\s*:\s*\{', rb'"format"\s*:')
    content = content.replace(b"\0", b"")  # as UTF-16 has them
    return b'"track_sections"' not in content and all(re.search(key, content) for key in keys)


def plan_in(path: Path, rulebook: AnyPath | None) -> Plan:
    """A plan as it stands, or a layout as `design` would design it."""
    content = None if path.is_dir() else read_bytes(path)  # a pipe can be read only once
    if content is None or not _is_plan(content):
        with without_collector():
            source = read_layout(path, content=content)
            return design_source(path, source, rulebook, Options()).plan
    plan = read_plan(path, content)
    used = {id_ for route in plan.routes for id_ in route.overlap_ids}
    if missing := sorted(used - plan.overlaps.keys()):
        mend = "Add it to 'overlaps'."
        raise InputError(str(path), [Fault(f"overlap {n}", "is missing", mend) for n in missing])
    return plan


def explain(path: Path, name: str, other: str | None, rulebook: AnyPath | None) -> list[str]:
    plan = plan_in(path, rulebook)
    routes = {route.id: route for route in plan.routes}
    if name not in routes:
        mend = suggest(name, routes, "Name it as the table 'routes' does, such as A-K1.")
        raise InputError(str(path), [Fault(f"route {name}", "is not in the plan", mend)])
    if other is None:
        return list(why_this_rank(plan, routes[name]))
    if other in routes:
        return list(why_these_conflict(plan, routes[name], routes[other]))
    known = {*plan.sections, *(n for o in plan.overlaps.values() for n in o.points)}
    for route in plan.routes:
        known.update(route.points, route.flank.points, route.flank.passable, route.flank.signals)
        known.update((route.start, route.end))
    if other not in known:
        mend = suggest(other, sorted({*known, *routes}), "Name a route, point, signal or section.")
        raise InputError(str(path), [Fault(f"'{other}'", "is in no table of the plan", mend)])
    return list(why_this_object(plan, routes[name], other)) or [f"{name} does not need {other}."]


def diff(old: Path, new: Path, rulebook: AnyPath | None) -> tuple[list[str], list[Change]]:
    """The settings that differ, and the rows that do."""
    before, after = plan_in(old, rulebook), plan_in(new, rulebook)
    settings = [
        key
        for key in ("rulebook", "ranking", "overlaps", "added_detectors", "version")
        if getattr(before.origin, key) != getattr(after.origin, key)
    ]
    return settings, list(changes(before, after))
