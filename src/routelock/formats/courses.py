"""Find the path of each route that a file brings with it."""

from dataclasses import replace
from heapq import heappop, heappush
from itertools import count

from routelock.layout.ids import SignalId, Spot, Stretch
from routelock.layout.model import Layout
from routelock.layout.nodes import Passage
from routelock.plan.theirs import Course, TheirRoute


def with_course(layout: Layout, route: TheirRoute) -> TheirRoute:
    def merit(tried: TheirRoute) -> tuple[bool, int, int]:
        length_mm = sum(s.length_mm for s in tried.course.stretches) if tried.course else 0
        return tried.course is None, len(tried.wrong_points), length_mm

    return min(
        (_traced(layout, replace(route, end=end)) for end in (route.end, *route.other_ends)),
        key=merit,
    )


def _traced(layout: Layout, route: TheirRoute) -> TheirRoute:
    """The shortest path among those that contradict the fewest listed points."""
    start, end = (layout.signals.get(SignalId(name)) for name in (route.start, route.end))
    if start is None:
        return route
    order, seen = count(), set()
    queue: list[tuple[int, int, int, Spot, tuple[Stretch, ...], tuple[Passage, ...]]]
    queue = [(0, 0, 0, start.spot, (), ())]
    while queue:
        wrong, length_mm, _, spot, stretches, passages = heappop(queue)
        if (spot, not stretches) in seen:
            continue
        seen.add((spot, not stretches))
        stretch, node = layout.ahead(spot), layout.port_ahead(spot).node
        if (
            end
            and end.spot[::2] == spot[::2]
            and stretch.offset_mm(end.spot.at_mm) >= (not stretches)
        ):
            return replace(
                route, course=Course((*stretches, Stretch.between(spot, end.spot.at_mm)), passages)
            )
        if not end and node == route.end and not layout.nodes[node].passages:
            return replace(route, course=Course((*stretches, stretch), passages))
        for way, onward in layout.ways_on(spot):
            # A path need not list a track that it only touches, so straying is a cost, not a bar.
            against = sum(route.points.get(m, p) != p for m, p in way.locks)
            against += route.tracks is not None and onward.track not in route.tracks
            step = onward, (*stretches, stretch), (*passages, way)
            heappush(queue, (wrong + against, length_mm + stretch.length_mm, next(order), *step))
    return route
