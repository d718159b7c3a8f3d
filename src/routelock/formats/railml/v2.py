"""Read a railML 2.x infrastructure."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from routelock.base.findings import refuse
from routelock.formats import wiring, xml
from routelock.formats.draft import Draft, unique_names
from routelock.formats.railml.v2_hands import OTHER
from routelock.formats.railml.v2_topology import Piece, Topology, name_of
from routelock.formats.xml import Element
from routelock.layout.ids import MachineId, Position
from routelock.plan.theirs import TheirRoute

_FACING = {"up": "forward", "down": "backward"}
_ROLES = {"home": "entry", "exit": "exit", "intermediate": "intermediate"}
# railML's "combined" is a main signal with a distant, not with a shunting signal.
_TYPES = {"main": "main", "combined": "main", **{t: t for t in ("shunting", "distant", "repeater")}}
_DETECTORS = {"trainDetector": "axle_counter", "trackCircuitBorder": "insulated_joint"}
_OBJECTS = ("signal", "derailer", "levelCrossing", "platformEdge", *_DETECTORS)
_CHANGES = ("speedChange", "gradientChange", "radiusChange")


def read(root: Element, file: str) -> Draft:
    infrastructure = (
        root if xml.tag(root) == "infrastructure" else xml.child(root, "infrastructure")
    )
    tracks = [t for group in xml.below(root, "tracks") for t in xml.children(group, "track")]
    if infrastructure is None or not tracks:
        raise refuse(file, "is railML, but holds no tracks", "Export the infrastructure.")
    title = infrastructure.get("name", "")
    draft = Draft.named(file, None if "\\" in title else title)  # some exporters put a path there
    topology = Topology(root, tracks, draft)
    names, broken = dict(topology.names), bool(draft.faults)
    for alike in (tuple(_DETECTORS), ("levelCrossing",), ("platformEdge",)):
        elements = (element for track in tracks for element in xml.below(track, *alike))
        names |= unique_names((e, name_of(e), e.get("id")) for e in elements)
    for track in tracks:
        if topology.pieces[track] and not broken:
            _Track(draft, track, topology.pieces[track], names).read()
    draft.merge_twin_signals()
    if not broken:
        _routes(root, draft, names)
    unread = Counter(
        xml.tag(element)
        for track in tracks
        for part in xml.children(track, "ocsElements", "trackElements")
        for group in part
        for element in group
        if xml.tag(element) not in (*_OBJECTS, *_CHANGES)
    )
    for kind, count in unread.items():
        draft.leave_out(kind, f"{count} of these are not read, as no table depends on them")
    return draft


def _routes(root: Element, draft: Draft, names: dict[Element, str]) -> None:
    """railML 2 has no routes, but some extensions add them, by id or by name."""
    ours = {element.get("id", ""): name for element, name in names.items()}
    for route in xml.below(root, "route"):
        start, end = (route.get(key, "") for key in ("entryRef", "exitRef"))
        points: dict[MachineId, Position] = {}
        for setting in xml.children(route, "switchAndPosition"):
            point = ours.get(setting.get("switchRef", ""), setting.get("switchRef", ""))
            said = xml.keyword(setting, "switchPosition")
            straight = draft.data["nodes"].get(point, {}).get("straight")
            leg = {"normal": straight, "straight": straight, "reverse": OTHER.get(straight)}.get(
                said, said
            )
            if leg in OTHER:
                points[MachineId(point)] = "left" if leg == "left" else "right"
        if start and end:
            name = name_of(route) or route.get("id", "")
            draft.routes.append(
                TheirRoute(name, "train", ours.get(start, start), ours.get(end, end), points)
            )


@dataclass
class _Track:
    draft: Draft
    element: Element
    all_pieces: list[Piece]
    names: dict[Element, str]
    shift_m: float = 0

    def read(self) -> None:
        self.pieces = [piece for piece in self.all_pieces if piece.name]
        self.low_m, self.high_m = self.all_pieces[0].low_m, self.all_pieces[-1].high_m
        found = [(e, xml.number(self.draft, e, "pos")) for e in xml.below(self.element, *_OBJECTS)]
        placed = [(element, at_m) for element, at_m in found if at_m is not None]
        self._mend_positions([at_m for _, at_m in placed])
        for element, at_m in placed:
            if place := self._place(element, at_m - self.shift_m):
                self._object(element, place, at_m - self.shift_m)
        self._speeds()
        for tag, attribute, collection, key in (
            ("gradientChange", "slope", "gradients", "gradient"),
            ("radiusChange", "radius", "curves", "radius"),
        ):
            for element, low_m, high_m, value in self._steps(tag, attribute, "up"):
                if value or key == "gradient":
                    value = abs(value) if key == "radius" else value
                    self._span(
                        collection, element.get("id") or key, element, low_m, high_m, **{key: value}
                    )

    def _mend_positions(self, positions_m: list[float]) -> None:
        """Some files put the chainage where the position along the track belongs."""
        begin = xml.child(self.element, "trackTopology", "trackBegin")
        start_m = None if begin is None else xml.to_number(begin.get("absPos"))
        if start_m is not None and not all(self.low_m <= p <= self.high_m for p in positions_m):
            shift_m = start_m - self.low_m
            if all(self.low_m <= p - shift_m <= self.high_m for p in positions_m):
                self.shift_m = shift_m
                message = (
                    "its objects lie off it, but all fit if 'pos' is read as 'absPos', so it is"
                )
                self.draft.repair(
                    f"track {name_of(self.element) or self.element.get('id')}",
                    message,
                    serious=True,
                )

    def _place(self, element: Element, at_m: float) -> dict[str, object] | None:
        holding = [piece for piece in self.pieces if piece.low_m <= at_m <= piece.high_m]
        if not holding:
            mend = (
                f"Give a 'pos' from {self.low_m:g} to {self.high_m:g}, on a track of some length."
            )
            xml.fault(self.draft, element, f"'pos' is {at_m:g}, off its track", mend)
            return None
        # Exactly on a switch it goes before the tip, where it concerns both legs.
        piece = holding[0] if holding[0].ends[1].endswith(".tip") else holding[-1]
        if any(at_m == cut.high_m for cut in self.all_pieces[:-1]):
            self.draft.assume(
                xml.describe(element), f"it is exactly on a switch, and goes on {piece.name}"
            )
        at = min(round(at_m - piece.low_m, 3), piece.length_m)
        return {"track": piece.name, "at": at, "chainage": xml.to_number(element.get("absPos"))}

    def _object(self, element: Element, place: dict[str, object], at_m: float) -> None:
        tag, name, line = xml.tag(element), self.names[element], xml.line(element)
        facing = _FACING.get(xml.keyword(element, "dir"))
        if tag == "signal":
            self._signal(element, place, facing)
        elif tag == "derailer":
            self.draft.add("derailers", name, line, **place, facing=facing)
            if not facing:
                self.draft.assume(f"derailer {name}", "it stops vehicles from either side")
        elif tag == "levelCrossing":
            width = xml.to_number(element.get("length")) or None
            self.draft.add("level_crossings", name, line, **place, width=width)
        elif tag in _DETECTORS:
            self.draft.add("detectors", name, line, type=_DETECTORS[tag], **place)
        elif length_m := xml.to_number(element.get("length")):
            self._span("platforms", name, element, at_m, at_m + length_m)
        else:
            self.draft.leave_out(f"platform {name}", "it has no length")

    def _signal(self, element: Element, place: dict[str, object], facing: str | None) -> None:
        name, function = self.names[element], xml.keyword(element, "function")
        kind, subject = _TYPES.get(xml.keyword(element, "type")), f"signal {name}"
        if kind is None and function in (*_ROLES, "blocking"):
            kind = "main"
            self.draft.assume(subject, f"a main signal, going by its function '{function}'")
        if kind is None:
            board = len(
                xml.children(element, "speed", "milepost", "catenary", "trainRadio", "line")
            )
            self.draft.leave_out(subject, "its type is none that routes use", serious=not board)
        elif facing is None:
            message = "its 'dir' is neither up nor down, and a direction is never guessed"
            self.draft.leave_out(subject, message, serious=kind not in ("distant", "repeater"))
        else:
            role = _ROLES.get(function) if kind == "main" else None
            if kind == "main" and xml.keyword(element, "virtual") in ("true", "1"):
                kind = "virtual"
            elif kind == "main" and function == "blocking":
                kind = "block"
            sight = xml.to_number(element.get("sight"))
            fields = {"type": kind, **place, "facing": facing, "role": role, "sight": sight}
            self.draft.add("signals", name, xml.line(element), **fields)

    def _steps(
        self, tag: str, attribute: str, way: str
    ) -> Iterator[tuple[Element, float, float, float]]:
        """Each change with its span. Of several at one place, the lowest counts."""
        changes: dict[float, tuple[float | None, Element]] = {}
        for element in xml.below(self.element, tag):
            direction = xml.keyword(element, "dir")
            if tag == "speedChange" and direction in _FACING and direction != way:
                continue
            at_m = xml.number(self.draft, element, "pos")
            ended = xml.keyword(element, attribute) == "end"
            value = None if ended else xml.number(self.draft, element, attribute)
            if at_m is not None:
                known = changes.get(at_m, (None,))[0]
                if known is None or (value is not None and value < known):
                    changes[at_m] = value, element
        # A speed for the down direction alone holds from its place towards the track's begin.
        down = way == "down" and all(xml.keyword(e, "dir") == "down" for _, e in changes.values())
        places = sorted(changes, reverse=down)
        for at_m, until_m in pairwise([*places, self.low_m if down else self.high_m]):
            value, element = changes[at_m]
            if value is not None:
                yield element, min(at_m, until_m), max(at_m, until_m), value

    def _speeds(self) -> None:
        spans = [
            (*step[1:], _FACING[way])
            for way in _FACING
            for step in self._steps("speedChange", "vMax", way)
        ]
        for piece in self.pieces:
            shifted = (
                (low - piece.low_m, high - piece.low_m, speed, way)
                for low, high, speed, way in spans
            )
            wiring.set_speeds(self.draft, piece.name, shifted, xml.line(self.element))

    def _span(
        self,
        collection: str,
        name: str,
        element: Element,
        low_m: float,
        high_m: float,
        **fields: object,
    ) -> None:
        for piece in self.pieces:
            span = low_m - piece.low_m, high_m - piece.low_m
            wiring.add_span(
                self.draft, collection, name, xml.line(element), piece.name, span, **fields
            )
