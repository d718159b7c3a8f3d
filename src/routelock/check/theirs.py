"""Judge the routes that an imported file brings with it."""

from collections.abc import Iterator

from routelock.base.bits import members
from routelock.base.findings import Finding, by_severity
from routelock.check.assumed import with_gaps_filled
from routelock.check.flanks import FlankChecker
from routelock.check.ground import Crowd, Ground, where_they_meet
from routelock.check.lengths import Lengths
from routelock.layout.ids import Port
from routelock.layout.model import Layout
from routelock.layout.nodes import BESIDE
from routelock.layout.sections import Sections
from routelock.plan.model import Plan
from routelock.plan.theirs import Course, TheirDesign, TheirRoute
from routelock.rulebook.model import Rulebook


def check_theirs(layout: Layout, rulebook: Rulebook, theirs: TheirDesign) -> tuple[Finding, ...]:
    layout = with_gaps_filled(layout, rulebook)
    ground = Ground(layout, rulebook, Plan(Sections(layout).pieces, (), {}))
    findings = [
        Finding("error", "check-path", f"route {route.id}", problem)
        for route in theirs.routes
        for problem in _path_problems(ground, route)
    ]
    if theirs.conflicts:
        findings += _missing_conflicts(ground, theirs)
    if theirs.flanks:
        findings += _flank_faults(ground, theirs)
    message = f"not judged: {', '.join(not_judged(theirs))}"
    return by_severity([*findings, Finding("note", "not-applied", "the file's routes", message)])


def not_judged(theirs: TheirDesign) -> list[str]:
    parts = ["overlaps", "vacancy checks"]
    if not theirs.flanks:
        parts.append("flank protection")
    if not theirs.conflicts:
        parts.append("conflicts")
    return parts


def _path_problems(ground: Ground, route: TheirRoute) -> Iterator[str]:
    if route.course is None:
        yield f"no path leads from {route.start} to {route.end}"
        return
    yield from route.wrong_points
    run = [stretch for stretch in route.course.stretches if stretch.length_mm]
    if route.tracks is not None and (
        astray := [s.track for s in run if s.track not in route.tracks]
    ):
        yield f"its path is not whole: it lacks {', '.join(astray)}"


def _ports(ground: Ground, course: Course) -> list[Port]:
    crossed = (way for way in course.passages if ground.layout.nodes[way.node].legs)
    return [Port(way.node, port) for way in crossed for port in (way.entry, way.exit)]


def _flank_faults(ground: Ground, theirs: TheirDesign) -> Iterator[Finding]:
    checker = FlankChecker(ground, Lengths(ground))
    for record in theirs.flanks:
        if record.port and record.port.node in ground.layout.nodes:
            subject = f"flank record {record.id} at {record.port}"
            for gap in checker.gaps(record.port, record.locks, record.signals):
                if record.waived:
                    yield Finding("warning", "open-flank", subject, f"{gap}; the file waives it")
                else:
                    yield Finding("error", "check-flank", subject, gap)
    recorded = {record.port for record in theirs.flanks}
    for route in theirs.routes:
        for port in _ports(ground, route.course) if route.course and route.kind == "train" else ():
            if port.name in BESIDE and (leg := Port(port.node, BESIDE[port.name])) not in recorded:
                recorded.add(leg)
                message = f"the file has no flank record for it, and route {route.id} needs one"
                yield Finding("warning", "open-flank", str(leg), message)


def _missing_conflicts(ground: Ground, theirs: TheirDesign) -> Iterator[Finding]:
    """Routes that meet must be listed so, share a section, or want a point both ways."""
    routes = [(route, route.course) for route in theirs.routes if route.course]
    footprints = [ground.footprint(c.stretches, _ports(ground, c)) for _, c in routes]
    crowd = Crowd(footprints)
    for number, (one, _) in enumerate(routes):
        for rival in members(crowd.meeting(footprints[number]) & (1 << number) - 1):
            other = routes[rival][0]
            if not (
                other.id in theirs.conflicts.get(one.id, ())
                or one.id in theirs.conflicts.get(other.id, ())
                or one.sections & other.sections
                or any(other.points.get(m, p) != p for m, p in one.points.items())
            ):
                place, _ = where_they_meet(ground, footprints[number], footprints[rival])
                message = (
                    f"it meets route {other.id} {place}, but nothing in the file excludes the two"
                )
                yield Finding("error", "check-meeting", f"route {one.id}", message)
