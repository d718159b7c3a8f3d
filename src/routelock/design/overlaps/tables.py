"""From a scheme of options to the plan's overlaps, and each route's choice among them."""

from dataclasses import dataclass

from routelock.base.bits import members
from routelock.design.overlaps.groups import Group, Option, Scheme
from routelock.plan.exclusion import MovementIndex, RouteIndex
from routelock.plan.model import Overlap, OverlapPath


@dataclass(frozen=True)
class Table:
    overlaps: dict[str, Overlap]
    choices: list[tuple[str, ...]]  # for each route

    def movements(self, index: RouteIndex) -> MovementIndex:
        return MovementIndex(index, self.overlaps, self.choices)


def table_of(index: RouteIndex, scheme: Scheme) -> Table:
    overlaps: dict[str, Overlap] = {}
    choices: list[tuple[str, ...]] = [()] * len(index.routes)
    for group, options in scheme.items():
        for option in options:
            overlap = _overlap(group, option)
            overlaps[overlap.id] = overlap
            for route in members(group.routes & ~index.opposing(option.locks)):
                choices[route] += (overlap.id,)
    offered = {name for names in set(choices) for name in names}
    return Table({name: o for name, o in overlaps.items() if name in offered}, choices)


def _overlap(group: Group, option: Option) -> Overlap:
    direction = group.direction(option.ways)
    name = "/".join(
        [group.signal.id, *(["shunt"] if group.kind == "shunt" else []), group.mode]
        + (
            ["+".join(f"{m}{position[0].upper()}" for m, position in direction)]
            if direction
            else []
        )
    )
    reached = dict.fromkeys(section for way in option.ways for section in way.sections)
    fouled = {s: why for way in option.ways for s, why in way.fouled.items() if s not in reached}
    pushed = sorted(option.claims - reached.keys() - fouled.keys())
    reasons = {str(machine): why for (machine, _), why in option.locks.items() if why}
    reasons |= {section: why for section, why in fouled.items() if section in option.claims}
    reasons |= dict.fromkeys(pushed, "claimed past its end, to exclude an overlap that it meets")
    order = {lock: place for place, lock in enumerate(option.ways[0].locks)}
    # A point that the overlap leaves free may lie either way, so every way is checked whole.
    exposed = dict.fromkeys(section for way in option.ways for section in way.exposed)
    return Overlap(
        id=name,
        signal=group.signal.id,
        kind=group.kind,
        length_mm=group.length.length_mm,
        sections=tuple(s for s in (*reached, *fouled, *pushed) if s in option.claims),
        points=dict(sorted(option.locks, key=lambda lock: (order.get(lock, len(order)), lock))),
        vacant=tuple(reached | exposed),
        direction=dict(direction),
        paths=tuple(OverlapPath(dict(w.facing), w.sections, w.length_mm) for w in option.ways),
        basis=group.length.basis,
        reasons=reasons,
    )
