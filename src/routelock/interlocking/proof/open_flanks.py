"""The flanks that nothing guards, found from the layout and the routes' locks."""

from collections.abc import Collection, Iterator

from routelock.interlocking.elements import Way
from routelock.interlocking.ground import Step
from routelock.interlocking.site import Site
from routelock.layout.ids import Lock, Port, opposite


def open_flanks(site: Site) -> dict[str, list[str]]:
    """For each open flank, the routes that it is open for.

    What the plan states is added, as it may know of a search that was cut short. It is not relied
    on: a flank is open whether or not the plan says so.
    """
    routes_of: dict[str, dict[str, None]] = {}
    for way in site.ways.values():
        for leg in (*map(str, _open_legs(site, way)), *way.route.flank.open):
            routes_of.setdefault(leg, {})[way.id] = None
    return {leg: list(routes) for leg, routes in routes_of.items()}


def sand_drags(site: Site) -> list[str]:
    """The legs whose search the layout switches off, and which lead only to unused dead ends.

    No route brings a vehicle there, so the designer's word contradicts nothing in the plan.
    """
    used = {step.cell for way in site.ways.values() for step in way.steps}
    found = []
    for node in site.layout.nodes.values():
        for name in (name for name, setting in node.flank.items() if not setting.search):
            behind = [site.ground.arriving(Port(node.id, name))]
            for step in behind:
                behind += [further for further in step.back if further not in behind]
            ends = [s.stretch.turned() for s in behind if s.stretch and not s.back]
            kinds = {site.layout.nodes[site.layout.port_ahead(end).node].type for end in ends}
            if kinds == {"buffer"} and used.isdisjoint(step.cell for step in behind):
                found.append(str(Port(node.id, name)))
    return found


def _open_legs(site: Site, way: Way) -> Iterator[Port]:
    locks = {*way.route.firm_locks, *way.route.flank.passable.items()}
    for step in way.steps:
        for leg in step.unused_legs:
            setting = site.layout.nodes[leg.node].flank.get(leg.name)
            switched_off = setting is not None and not setting.search
            if switched_off or _reaches_an_end(site, leg, locks):
                yield leg


def _reaches_an_end(site: Site, leg: Port, locks: Collection[Lock]) -> bool:
    """Whether a vehicle can come from a buffer or the line to this leg, and meet no guard."""
    pending = [site.ground.arriving(leg)]
    seen = set(pending)
    for step in pending:
        if _guards(site, step, locks):
            continue
        if not step.back:
            return True
        pending += [behind for behind in step.back if behind not in seen]
        seen.update(step.back)
    return False


def _guards(site: Site, step: Step, locks: Collection[Lock]) -> bool:
    """A signal counts even if the route does not hold it: that is a hazard, and no open flank."""
    if any(site.layout.signals[name].type in site.rulebook.flank.signals for name in step.signals):
        return True
    if step.facing:
        return opposite(step.facing) in locks
    derailer = step.cell.derailer
    if derailer and step.stretch and derailer.stops_forward in (None, step.stretch.forward):
        return (derailer.id, "on") in locks
    return False
