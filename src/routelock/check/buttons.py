"""Can the operator pick each alternative, and only that one, by its via buttons?"""

from collections.abc import Iterator, Mapping, Sequence

from routelock.base.findings import Finding
from routelock.check.ground import Ground
from routelock.check.paths import Traced
from routelock.check.rows import differs
from routelock.check.variants import Pair, pair_name
from routelock.layout.ids import Spot, TrackId
from routelock.layout.model import Layout
from routelock.plan.model import Route


def button_faults(ground: Ground, listed: Mapping[Pair, Sequence[Traced]]) -> Iterator[Finding]:
    plan = ground.plan
    on_track: dict[TrackId, str] = {}
    for name, track in plan.via_buttons.items():
        if track not in ground.layout.tracks or not _between_points(ground.layout, track):
            message = f"its track {track} is no link between two points"
            yield Finding("error", "check-button", f"via button {name}", message)
        elif on_track.setdefault(track, name) != name:
            message = f"it stands on the same track as {on_track[track]}"
            yield Finding("error", "check-button", f"via button {name}", message)
    admitted = {finding.object for finding in plan.findings if finding.rule == "via-button"}
    for pair, routes in listed.items():
        first_with: dict[frozenset[str], str] = {}
        for route, _ in routes:
            passed = tuple(dict.fromkeys([on_track[t] for t in route.tracks if t in on_track]))
            due = passed if route.rank else ()
            problem = None
            if route.via != due:
                problem = differs("via", route.via, due)
            elif route.rank and not passed:
                if pair_name(*pair) not in admitted or _could_have_one(ground, route, routes):
                    problem = "it is an alternative, but passes no via button"
            elif route.rank and first_with.setdefault(frozenset(passed), route.id) != route.id:
                problem = f"it has the same via buttons as {first_with[frozenset(passed)]}"
            if problem:
                yield Finding("error", "check-button", f"route {route.id}", problem)


def _could_have_one(ground: Ground, route: Route, variants: Sequence[Traced]) -> bool:
    """Whether it runs on a link between two points that the default does not."""
    default = {track for other, _ in variants if not other.rank for track in other.tracks}
    inner = route.tracks[1:-1]
    return bool(default) and any(
        track not in default and _between_points(ground.layout, track) for track in inner
    )


def _between_points(layout: Layout, track: TrackId) -> bool:
    """Joints and diamond crossings may lie in between."""
    for forward in (True, False):
        spot, seen = Spot(track, 0, forward), set()
        while not layout.nodes[layout.port_ahead(spot).node].machines:
            ways = layout.ways_on(spot)
            if not ways or spot in seen:
                return False
            seen.add(spot)
            spot = ways[0][1]
    return True
