"""What stands where tracks meet, judged by their bearings and the node's tags."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from routelock.formats import wiring
from routelock.formats.draft import Draft
from routelock.formats.osm.extract import Tags
from routelock.formats.wiring import End

_SHARPEST_TURN = 45  # degrees; no train turns more at one node


class Leg(NamedTuple):
    end: End
    bearing: float  # clockwise from north, looking away from the node


def turn(one: float, other: float) -> float:
    """From one bearing to another: negative to the left."""
    return (other - one + 180) % 360 - 180


def speed_kmh(text: str | None) -> float | None:
    number, _, unit = (text or "").replace(",", ".").removesuffix("km/h").strip().partition(" ")
    try:
        speed = float(number) * {"": 1, "mph": 1.609344}[unit]
    except (ValueError, KeyError):
        return None
    return speed if 1 <= speed <= 1000 else None


def build(draft: Draft, name: str, tags: Tags, legs: Sequence[Leg]) -> None:
    kind = tags.get("railway", "").lower()
    if len(legs) == 1 or kind == "buffer_stop":
        for leg in legs:
            node = wiring.attach(
                draft, name, None, {"": leg.end}, type="buffer" if kind == "buffer_stop" else "line"
            )
            if kind != "buffer_stop":
                draft.assume(f"node {node}", "an open line, as the track ends with no buffer stop")
    elif not (
        _joint(draft, name, legs)
        or _point(draft, name, tags, legs)
        or _four_way(draft, name, tags, legs)
    ):
        for leg in legs:
            wiring.attach(draft, name, None, {"": leg.end}, type="line")
        message = (
            f"{len(legs)} tracks meet here in a way that no train can run, so they are left "
            "unjoined"
        )
        draft.repair(f"node {name}", message, serious=True)


def _runs_on(one: Leg, other: Leg) -> bool:
    return abs(turn(one.bearing + 180, other.bearing)) <= _SHARPEST_TURN


def _joint(draft: Draft, name: str, legs: Sequence[Leg]) -> bool:
    if len(legs) != 2 or abs(turn(legs[0].bearing, legs[1].bearing)) < 90:
        return False
    wiring.attach(draft, name, None, {"a": legs[0].end, "b": legs[1].end}, type="joint")
    return True


def _point(draft: Draft, name: str, tags: Tags, legs: Sequence[Leg]) -> bool:
    tips = [tip for tip in legs if all(leg is tip or _runs_on(tip, leg) for leg in legs)]
    sort = tags.get("railway:switch", "").lower()
    crosses = sort == "single_slip" or tags.get("railway", "").lower() == "railway_crossing"
    if len(tips) != 1 or len(legs) not in (3, 4) or crosses:
        return False
    if sort == "double_slip":
        message = "it is tagged as a double slip, but the tracks that are read make it a point"
        draft.doubt(f"point {name}", message)
    tip = tips[0]
    bend = {leg: turn(tip.bearing + 180, leg.bearing) for leg in legs if leg is not tip}
    ends = [leg.end for leg in sorted(bend, key=bend.__getitem__)]
    fields: dict[str, Any] = {
        "type": "point",
        "diverging_speed": speed_kmh(tags.get("railway:maxspeed:diverging")),
    }
    if len(legs) == 4:
        link = draft.free_name("tracks", f"{name}~")
        draft.add("tracks", link, None, length=1)
        wiring.attach(
            draft,
            name,
            None,
            {"tip": tip.end, "left": ends[0], "right": (link, "from")},
            **fields,
            straight="right",
        )
        wiring.attach(
            draft,
            name,
            None,
            {"tip": (link, "to"), "left": ends[1], "right": ends[2]},
            **fields,
            straight="left",
        )
        draft.repair(f"point {name}", "a three-way switch is read as two points, a metre apart")
        return True
    left, right = sorted(bend.values())
    straight = {"left": "right", "right": "left"}.get(tags.get("railway:turnout_side", "").lower())
    if not straight and sort != "wye":
        straight = "left" if abs(left) < abs(right) else "right"
        draft.assume(f"point {name}", f"its {straight} leg is the straight one, going by the map")
    if straight:
        fields |= {
            "straight": straight,
            f"{straight}_speed": speed_kmh(tags.get("railway:maxspeed:straight")),
        }
    wiring.attach(draft, name, None, {"tip": tip.end, "left": ends[0], "right": ends[1]}, **fields)
    return True


def _four_way(draft: Draft, name: str, tags: Tags, legs: Sequence[Leg]) -> bool:
    if len(legs) != 4:
        return False
    # The two nearest each other are one side. Seen from the middle, port 1 is on the right.
    side_a = min(
        combinations(legs, 2), key=lambda pair: abs(turn(pair[0].bearing, pair[1].bearing))
    )
    ports: dict[str, Leg] = {}
    for side, (one, other) in (("a", side_a), ("b", [leg for leg in legs if leg not in side_a])):
        left, right = (one, other) if turn(one.bearing, other.bearing) > 0 else (other, one)
        ports |= {f"{side}1": right, f"{side}2": left}
    if not (_runs_on(ports["a1"], ports["b1"]) and _runs_on(ports["a2"], ports["b2"])):
        return False
    fields = _crossing_or_slip(draft, name, tags)
    wiring.attach(draft, name, None, {port: leg.end for port, leg in ports.items()}, **fields)
    return True


def _crossing_or_slip(draft: Draft, name: str, tags: Tags) -> Mapping[str, Any]:
    sort = tags.get("railway:switch", "").lower()
    if sort == "double_slip":
        return {
            "type": "double_slip",
            "diverging_speed": speed_kmh(tags.get("railway:maxspeed:diverging")),
        }
    if tags.get("railway", "").lower() == "switch":
        what = (
            "which way this single slip curves"
            if sort == "single_slip"
            else "what kind of slip this is"
        )
        draft.doubt(
            f"crossing {name}",
            f"the map does not say {what}, so it is a plain crossing, with no route over a curve",
        )
    elif tags.get("railway", "").lower() != "railway_crossing":
        draft.assume(f"crossing {name}", "a plain crossing, as the node has no tag")
    return {"type": "crossing"}
