"""Turn the railway of an OpenStreetMap extract into a layout."""

from collections import Counter
from itertools import pairwise
from typing import Any, NamedTuple

from routelock.base.findings import refuse
from routelock.formats import wiring
from routelock.formats.draft import SHORTEST_M, Draft, unique_names
from routelock.formats.osm import junctions
from routelock.formats.osm.extract import RAILWAYS, Area, Extract, Tags, box_of
from routelock.formats.osm.junctions import Leg, speed_kmh, turn

_FACINGS = ("forward", "backward")
_ROLES = ("entry", "exit", "intermediate")


class _Step(NamedTuple):
    """From one node to the next."""

    to: int
    way: int
    along: bool  # with the direction of the way
    length_m: float
    bearing: float


def read(extract: Extract, area: Area, file: str) -> Draft:
    draft = Draft.named(file, area.station)
    _Reader(extract, area, draft).read()
    return draft


class _Reader:
    def __init__(self, extract: Extract, area: Area, draft: Draft) -> None:
        self.extract, self.area, self.draft = extract, area, draft
        self.box = box_of(extract, area, draft.file)
        self.steps: dict[int, dict[int, _Step]] = {}
        self.legs: dict[int, list[Leg]] = {}
        self.on_track: dict[
            int, list[tuple[str, float, bool]]
        ] = {}  # and whether its way runs along
        self.walked: set[tuple[int, int]] = set()

    def _tags(self, node: int) -> Tags:
        return self.extract.node_tags.get(node, {})

    def _inside(self, node: int) -> bool:
        lon, lat = self.extract.places.get(node, (999, 999))
        west, south, east, north = self.box or (-180, -90, 180, 90)
        return west <= lon <= east and south <= lat <= north

    def read(self) -> None:
        self._segments()
        stops = [node for node in self.steps if self._is_stop(node)]
        self.legs = {node: [] for node in stops}
        for node in (*stops, *self.steps):  # what is left after the stops is plain rings
            for step in self.steps[node].values():
                if (node, step.to) not in self.walked:
                    self.legs.setdefault(node, [])
                    self._track(node, step)
        names = unique_names(
            (n, self._tags(n).get("ref") if len(legs) > 2 else None, f"n{n}")
            for n, legs in self.legs.items()
        )
        self._objects()
        for node, legs in self.legs.items():
            junctions.build(self.draft, names[node], self._tags(node), legs)

    def _segments(self) -> None:
        from pyproj import Geod

        ways = {
            id_: way for id_, way in self.extract.ways.items() if any(map(self._inside, way[0]))
        }
        count = Counter(tags["railway"].lower() for _, tags in ways.values())
        railway = self.area.railway or next((kind for kind in RAILWAYS if count[kind]), "rail")
        for kind in RAILWAYS:
            if kind != railway and count[kind]:
                self.draft.leave_out(
                    f"railway={kind}",
                    f"{count[kind]} ways are not read; --railway {kind} reads them instead",
                )
        earth, places = Geod(ellps="WGS84"), self.extract.places
        for id_, (nodes, tags) in sorted(ways.items()):
            if tags["railway"].lower() != railway:
                continue
            if missing := sum(node not in places for node in nodes):
                self.draft.leave_out(
                    f"way {id_}",
                    f"{missing} of its nodes are not in the file, so its track ends early",
                )
            for a, b in pairwise(nodes):
                if a != b and a in places and b in places and (self._inside(a) or self._inside(b)):
                    out, back, length_m = earth.inv(*places[a], *places[b])
                    if b in self.steps.get(a, ()):
                        self.draft.repair(
                            f"way {id_}", "it runs on top of another way, and the two are one track"
                        )
                    self.steps.setdefault(a, {}).setdefault(b, _Step(b, id_, True, length_m, out))
                    self.steps.setdefault(b, {}).setdefault(a, _Step(a, id_, False, length_m, back))
        if not self.steps:
            raise refuse(
                self.draft.file,
                f"holds no railway={railway} track in this area",
                "Choose another area.",
            )

    def _is_stop(self, node: int) -> bool:
        steps = list(self.steps[node].values())
        if len(steps) != 2 or self._tags(node).get("railway") == "buffer_stop":
            return True
        return (
            min(step.length_m for step in steps) > 0
            and abs(turn(steps[0].bearing, steps[1].bearing)) < 90
        )

    def _track(self, start: int, step: _Step) -> None:
        name = self.draft.free_name("tracks", f"w{step.way}")
        self.legs[start].append(Leg((name, "from"), step.bearing))
        node, at_m, spans = start, 0.0, list[wiring.Span]()
        while True:
            self.walked |= {(node, step.to), (step.to, node)}
            tags, end_m = self.extract.ways[step.way][1], at_m + step.length_m
            self.on_track.setdefault(node, []).append((name, round(at_m, 3), step.along))
            self.on_track.setdefault(step.to, []).append((name, round(end_m, 3), step.along))
            for way, facing in zip(_FACINGS, _FACINGS[:: 1 if step.along else -1], strict=True):
                if speed := speed_kmh(tags.get(f"maxspeed:{way}") or tags.get("maxspeed")):
                    spans.append((round(at_m, 3), round(end_m, 3), speed, facing))
            previous, node, at_m = node, step.to, end_m
            if node in self.legs:
                break
            step = next(onward for onward in self.steps[node].values() if onward.to != previous)
        self.legs[node].append(Leg((name, "to"), self.steps[node][previous].bearing))
        self.draft.add("tracks", name, None, length=max(round(at_m, 3), SHORTEST_M))
        wiring.set_speeds(self.draft, name, _joined(spans))

    def _objects(self) -> None:
        tagged = {n: tags for n, tags in sorted(self.extract.node_tags.items()) if self._inside(n)}
        kinds = {node: tags.get("railway", "").lower() for node, tags in tagged.items()}
        types = {n: _signal_type(tagged[n]) for n, kind in kinds.items() if kind == "signal"}
        signals = [node for node, kind in types.items() if kind]
        if boards := [f"n{node}" for node, kind in types.items() if not kind]:
            message = f"these are not read: {', '.join(boards)}"
            self.draft.leave_out("boards and signals out of use", message)
        for node, name in unique_names((n, tagged[n].get("ref"), f"s{n}") for n in signals).items():
            self._signal(node, name, tagged[node], types[node] or "")
        self.draft.merge_twin_signals()
        for node, kind in kinds.items():
            degree = len(self.steps.get(node, ()))
            place = (
                dict(zip(("track", "at"), self.on_track[node][0], strict=False)) if degree else {}
            )
            if kind == "switch" and degree < 3:
                self.draft.leave_out(
                    f"switch n{node}",
                    f"only {degree} of the tracks that are read meet at it",
                    serious=degree == 2,
                )
            elif kind == "derail" and degree == 2:
                self.draft.add("derailers", f"d{node}", None, **place)
                self.draft.assume(f"derailer d{node}", "it stops vehicles from either side")
            elif kind in ("level_crossing", "crossing") and degree:
                self.draft.add(
                    "level_crossings",
                    f"x{node}",
                    None,
                    **place,
                    type="foot" if kind == "crossing" else "road",
                )
            elif kind in ("vacancy_detection", "axle_counter", "derail"):
                why = (
                    "a map's few detectors would give false sections"
                    if kind != "derail"
                    else "it is not on plain track"
                )
                self.draft.leave_out(f"{kind} n{node}", why)

    def _signal(self, node: int, name: str, tags: Tags, kind: str) -> None:
        places, subject = self.on_track.get(node, []), f"signal {name}"
        direction = tags.get("railway:signal:direction", "").lower()
        serious = kind not in ("distant", "repeater")
        if not places:
            self.draft.leave_out(subject, "it is on no track that is read")
        elif direction not in (*_FACINGS, "both"):
            self.draft.leave_out(
                subject, "it has no direction, and none is guessed", serious=serious
            )
        elif len(set(places)) > 1:
            why = (
                "it stands on a junction, or where two ways run against each other, so its "
                "direction is not clear"
            )
            self.draft.leave_out(subject, why, serious=serious)
        else:
            track, at_m, along = places[0]
            functions = (
                tags.get(f"railway:signal:{head}:function", "") for head in ("main", "combined")
            )
            role = next((role for text in functions for role in _ROLES if role in text), None)
            for way in _FACINGS if direction == "both" else [direction]:
                facing = _FACINGS[(way == "forward") != along]
                fields: dict[str, Any] = {
                    "type": kind,
                    "track": track,
                    "at": at_m,
                    "facing": facing,
                    "role": role,
                }
                self.draft.add("signals", self.draft.free_name("signals", name), None, **fields)


def _signal_type(tags: Tags) -> str | None:
    def head(kind: str) -> str:
        shown = tags.get(f"railway:signal:{kind}", "").lower()
        return (
            ""
            if shown == "no" or tags.get(f"railway:signal:{kind}:deactivated") == "yes"
            else shown
        )

    # OSM's "combined" is a main signal with a distant. Sh 0 and Sh 2 boards never clear.
    shunting = any(
        head(k) and not head(k).endswith(("sh0", "sh2", "ra10")) for k in ("minor", "shunting")
    )
    if head("main") or head("combined"):
        block = "block" in (
            tags.get("railway:signal:main:function"),
            tags.get("railway:signal:combined:function"),
        )
        return "combined" if shunting else "block" if block else "main"
    if shunting or head("shunting").endswith("ra10"):
        return "shunting" if shunting else "shunt_limit"
    if head("distant"):
        return "repeater" if tags.get("railway:signal:distant:repeated") == "yes" else "distant"
    return "repeater" if head("main_repeated") else None


def _joined(spans: list[wiring.Span]) -> list[wiring.Span]:
    joined: list[wiring.Span] = []
    for span in sorted(spans, key=lambda span: (span[3] or "", span[0])):
        if joined and joined[-1][1:] == (span[0], *span[2:]):
            joined[-1] = joined[-1][0], *span[1:]
        else:
            joined.append(span)
    return joined
