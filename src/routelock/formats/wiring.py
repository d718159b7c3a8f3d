"""Put a draft's tracks together: nodes from the ends that meet, speeds, and crossings."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from routelock.base.document import Line
from routelock.formats.draft import SHORTEST_M, Draft

End = tuple[str, str]  # a track, and "from" or "to"
Span = tuple[float, float, float, str | None]  # from, to, speed, facing

_PLACED = ("signals", "detectors", "derailers", "level_crossings")
_SPANNING = ("speed_zones", "gradients", "curves", "platforms")


def attach(draft: Draft, wanted: str, line: Line, ports: Mapping[str, End], **fields: Any) -> str:
    """Add a node, and join the track ends to its ports. Returns its name."""
    name = draft.free_name("nodes", wanted)
    while "" in ports and name in draft.data.get("signals", ()):
        name = draft.free_name("nodes", name + "'")
    draft.add("nodes", name, line, **fields)
    for port, (track, side) in ports.items():
        draft.data["tracks"][track][side] = f"{name}.{port}" if port else name
    return name


def attach_buffer(draft: Draft, wanted: str, line: Line, track: str, at_m: float) -> str:
    """Our buffers end their track, so one that a file places short of the end is moved there."""
    record, end = draft.data["tracks"][track], nearer_end(draft, track, at_m)
    if end[1] in record:
        draft.leave_out(f"buffer stop {wanted}", "the track carries on past it", serious=True)
        return wanted
    name = attach(draft, wanted, line, {"": end}, type="buffer")
    if (moved_m := min(at_m, record["length"] - at_m)) >= 0.5:
        message = f"it is moved {moved_m:g} m, to the end of its track"
        draft.repair(f"buffer stop {name}", message, serious=moved_m > 10)
    return name


def attach_open_end(draft: Draft, wanted: str, line: Line, end: End) -> None:
    name = attach(draft, wanted, line, {"": end}, type="line")
    draft.assume(f"node {name}", "an open line, as the track ends with no buffer stop")


def attach_open_ends(draft: Draft) -> None:
    """Every track end that is still free becomes an open line."""
    for track, record in draft.data.get("tracks", {}).items():
        for side in ("from", "to"):
            if side not in record:
                attach_open_end(draft, f"{track}-{side}", None, (track, side))


def nearer_end(draft: Draft, track: str, at_m: float) -> End:
    return track, "from" if at_m < draft.data["tracks"][track]["length"] / 2 else "to"


def start_signal_at(draft: Draft, node: str) -> str:
    """A virtual signal for the routes that a file starts at a buffer or a line end."""
    name = f"{node}.start"
    if name not in draft.data.get("signals", ()):
        track, side = next(
            (track, side)
            for track, record in draft.data["tracks"].items()
            for side in ("from", "to")
            if record.get(side) == node
        )
        at, facing = (
            (0, "forward")
            if side == "from"
            else (draft.data["tracks"][track]["length"], "backward")
        )
        draft.add("signals", name, None, type="virtual", track=track, at=at, facing=facing)
        draft.assume(f"signal {name}", f"a virtual signal, as the file's routes start at {node}")
    return name


def add_span(
    draft: Draft,
    collection: str,
    name: str,
    line: Line,
    track: str,
    span: Sequence[float],
    **fields: Any,
) -> None:
    """Add the part of a span that lies on the track, if any does."""
    length_m = draft.data["tracks"][track]["length"]
    low_m, high_m = round(max(min(span), 0), 3), min(round(max(span), 3), length_m)
    if high_m - low_m >= SHORTEST_M:
        draft.add(
            collection,
            draft.free_name(collection, name),
            line,
            track=track,
            from_=low_m,
            to=high_m,
            **fields,
        )


def set_speeds(draft: Draft, track: str, spans: Iterable[Span], line: Line = None) -> None:
    """The highest speed becomes the track's, and the others zones. A gap takes the lowest."""
    record = draft.data["tracks"][track]
    listed = [span for span in spans if span[1] > 0 and span[0] < record["length"] and span[2] >= 1]
    if not listed:
        return
    speeds = [span[2] for span in listed]
    record["speed"] = max(speeds)
    for facing in ("forward", "backward"):
        covered_m = 0.0
        own = sorted(span[:2] for span in listed if span[3] in (None, facing))
        for low_m, high_m in (*own, (record["length"], 0)):
            if low_m - covered_m >= SHORTEST_M:
                listed.append((covered_m, low_m, min(speeds), facing))
                where = f"{facing} from {covered_m:g} to {low_m:g} m"
                draft.assume(
                    f"track {track}", f"{min(speeds):g} km/h {where}, its lowest given speed"
                )
            covered_m = max(covered_m, high_m)
    for low_m, high_m, speed, way in listed:
        if speed < max(speeds):
            add_span(
                draft,
                "speed_zones",
                f"{track}@{speed:g}",
                line,
                track,
                (low_m, high_m),
                speed=speed,
                facing=way,
            )


def add_crossings(
    draft: Draft, crossings: Iterable[tuple[str, Line, Sequence[tuple[str, float]]]]
) -> None:
    """Cut tracks where a file lets them cross without a node. Do it after all else is placed."""
    sequel: dict[str, str] = {}
    for name, line, places in crossings:
        ports: dict[str, End] = {}
        for way, (track, at_m) in zip("12", places, strict=True):
            while track in sequel and at_m > draft.data["tracks"][track]["length"]:
                track, at_m = sequel[track], at_m - draft.data["tracks"][track]["length"]
            rest = _cut(draft, track, at_m)
            if track in sequel:
                sequel[rest] = sequel[track]
            sequel[track] = rest
            ports |= {f"a{way}": (track, "to"), f"b{way}": (rest, "from")}
        name = attach(draft, name, line, ports, type="crossing")
        draft.assume(f"crossing {name}", "its two tracks count their metres the same way")


def _cut(draft: Draft, track: str, at_m: float) -> str:
    record, rest = draft.data["tracks"][track], draft.free_name("tracks", track)
    at_m = round(max(min(at_m, record["length"] - SHORTEST_M), SHORTEST_M), 3)
    rest_m = max(round(record["length"] - at_m, 3), SHORTEST_M)
    draft.add("tracks", rest, record.line, **{**record, "length": rest_m})
    for collection in _PLACED:
        for thing in draft.data.get(collection, {}).values():
            for place in (thing, *thing.get("also", ())):
                if place["track"] == track and place["at"] > at_m:
                    place.update(track=rest, at=round(place["at"] - at_m, 3))
    for collection in _SPANNING:
        for name, thing in list(draft.data.get(collection, {}).items()):
            if thing["track"] == track:
                del draft.data[collection][name]
                fields = {
                    key: value for key, value in thing.items() if key not in ("track", "from", "to")
                }
                low_m, high_m = thing["from"], thing["to"]
                if low_m < at_m:
                    add_span(
                        draft,
                        collection,
                        name,
                        thing.line,
                        track,
                        (low_m, min(high_m, at_m)),
                        **fields,
                    )
                add_span(
                    draft,
                    collection,
                    name,
                    thing.line,
                    rest,
                    (low_m - at_m, high_m - at_m),
                    **fields,
                )
    record["length"] = at_m
    draft.routes = [
        replace(route, tracks=route.tracks | {rest})
        if route.tracks and track in route.tracks
        else route
        for route in draft.routes
    ]
    return rest
