"""railML 2 tracks run through their switches. Here they are cut into tracks between ports."""

from dataclasses import dataclass, field
from itertools import pairwise

from routelock.formats import xml
from routelock.formats.draft import SHORTEST_M, Draft, unique_names
from routelock.formats.railml.v2_hands import OTHER, Hands
from routelock.formats.xml import Element

ENDS = {"openEnd": "line", "macroscopicNode": "line", "bufferStop": "buffer"}
_CROSSINGS = {"simpleswitchcrossing": "single_slip", "doubleswitchcrossing": "double_slip"}

Socket = str | Element  # one of our ports, or a <connection> that leads on


@dataclass(eq=False)
class Piece:
    """Part of a railML track between two of its switches."""

    low_m: float
    high_m: float
    sockets: tuple[Socket, Socket]
    source: Element
    name: str = ""
    ends: list[str] = field(default_factory=lambda: ["", ""])

    @property
    def length_m(self) -> float:
        return round(self.high_m - self.low_m, 3)


def name_of(element: Element) -> str | None:
    other = xml.child(element, "additionalName")
    return (
        element.get("name") or (None if other is None else other.get("name")) or element.get("code")
    )


class Topology:
    def __init__(self, root: Element, tracks: list[Element], draft: Draft) -> None:
        self.draft = draft
        self.connections: dict[str, Element] = {}
        for connection in (c for track in tracks for c in xml.below(track, "connection")):
            if self.connections.setdefault(connection.get("id", ""), connection) is not connection:
                xml.fault(
                    draft, connection, "its id is repeated", "Give each connection its own id."
                )
        self.hands = Hands(root, draft, self.connections)
        self.names: dict[Element, str] = {}
        for alike in (("signal", *ENDS), ("switch", "crossing", "derailer")):
            elements = (element for track in tracks for element in xml.below(track, *alike))
            self.names |= unique_names((e, name_of(e), e.get("id")) for e in elements)
        self._branches: list[Piece] = []
        self.pieces = {track: self._cut(track) for track in tracks}
        for track, name in unique_names((t, name_of(t), t.get("id")) for t in tracks).items():
            self._name_pieces(name, [piece for piece in self.pieces[track] if piece.length_m])
        if not draft.faults:
            self._wire(
                [piece for pieces in self.pieces.values() for piece in pieces] + self._branches
            )

    def _name_pieces(self, name: str, pieces: list[Piece]) -> None:
        for count, piece in enumerate(pieces, 1):
            piece.name = self.draft.free_name(
                "tracks", f"{name}/{count}" if len(pieces) > 1 else name
            )
            self.draft.add("tracks", piece.name, xml.line(piece.source))

    def _node(self, element: Element, name: str, **fields: object) -> str:
        name = self.draft.free_name("nodes", name)
        chainage = xml.to_number(element.get("absPos"))
        self.draft.add("nodes", name, xml.line(element), **fields, chainage=chainage)
        return name

    def _cut(self, track: Element) -> list[Piece]:
        topology = xml.child(track, "trackTopology")
        begin, end = xml.child(topology, "trackBegin"), xml.child(topology, "trackEnd")
        if topology is None or begin is None or end is None:
            xml.fault(self.draft, track, "has no trackBegin or no trackEnd", "Add both.")
            return []
        low_m, high_m = (xml.number(self.draft, element, "pos") for element in (begin, end))
        if low_m is None or high_m is None:
            return []
        if high_m < low_m:
            xml.fault(self.draft, track, "has a negative length", "Give trackEnd the higher 'pos'.")
            return []
        cuts = []
        for element in xml.below(topology, "switch", "crossing"):
            at_m = xml.number(self.draft, element, "pos")
            if at_m is not None and not low_m <= at_m <= high_m:
                xml.fault(
                    self.draft, element, "lies off its track", f"Give {low_m:g} to {high_m:g}."
                )
            elif at_m is not None:
                made = (
                    self._switch(element)
                    if xml.tag(element) == "switch"
                    else self._crossing(element)
                )
                cuts += [(at_m, *ports) for ports in made]
        # At one place, a branch comes in before another goes out.
        cuts.sort(key=lambda cut: (cut[0], cut[1].endswith(".tip")))
        stops = [(low_m, "", self._end(begin)), *cuts, (high_m, self._end(end), "")]
        return [Piece(a[0], b[0], (a[2], b[1]), track) for a, b in pairwise(stops)]

    def _end(self, end: Element) -> Socket:
        for element in xml.children(end, "connection", *ENDS):
            if xml.tag(element) == "connection":
                return element
            return self._node(end, self.names[element], type=ENDS[xml.tag(element)])
        name = self._node(end, end.get("id") or "end", type="line")
        self.draft.assume(
            f"node {name}", "an open end, as the file does not say how the track ends"
        )
        return name

    def _branch(self, port: str, connection: Element) -> None:
        self._branches.append(Piece(0, 0, (port, connection), connection))

    def _switch(self, switch: Element) -> list[tuple[str, str]]:
        """The ports towards the track's begin and its end; two pairs for a three-way switch."""
        connections, made = xml.children(switch, "connection"), []
        if not connections:
            xml.fault(self.draft, switch, "has no connection", "Add its branch, or remove it.")
        for connection in connections:
            orientation = xml.keyword(connection, "orientation")
            if orientation not in ("incoming", "outgoing"):
                problem = "does not say which way the branch runs"
                xml.fault(
                    self.draft, connection, problem, "Set 'orientation' to incoming or outgoing."
                )
                continue
            name = self.draft.free_name("nodes", self.names[switch])
            hand = self.hands.of(connection, name)
            courses = xml.keyword(connection, "course"), xml.keyword(switch, "trackContinueCourse")
            straight = hand if courses[0] == "straight" != courses[1] else OTHER[hand]
            speed = xml.to_number(connection.get("maxSpeed")) or None
            self._node(switch, name, type="point", straight=straight, **{f"{hand}_speed": speed})
            if "straight" not in courses and xml.to_number(switch.get("trackContinueRadius")) != 0:
                self.draft.assume(f"point {name}", "the track that it lies in is its straight leg")
            self._branch(f"{name}.{hand}", connection)
            ports = f"{name}.tip", f"{name}.{OTHER[hand]}"
            made.append(ports if orientation == "outgoing" else ports[::-1])
        if len(made) > 1:
            self.draft.repair(xml.describe(switch), "a multi-way switch is read as points in a row")
        return made

    def _crossing(self, crossing: Element) -> list[tuple[str, str]]:
        connections = xml.children(crossing, "connection")
        kind = _CROSSINGS.get(xml.keyword(crossing, "type"), "crossing")
        connections.sort(key=lambda connection: xml.keyword(connection, "orientation"))
        sides = [xml.keyword(connection, "orientation") for connection in connections]
        if len(sides) != 2 or (kind != "crossing" and sides != ["incoming", "outgoing"]):
            mend = "Give it one incoming and one outgoing connection."
            xml.fault(self.draft, crossing, "its branches are not clear", mend)
            return []
        through, branch = "21" if xml.keyword(connections[1], "course") == "right" else "12"
        curves = [f"a{branch}-b{through}", f"a{through}-b{branch}"]
        passable = [xml.keyword(c, "passable") in ("true", "1") for c in connections]
        if kind == "single_slip" and sum(passable) != 1:
            mend = 'Set passable="true" on the one connection that its own track can turn into.'
            xml.fault(self.draft, crossing, "does not say which way the slip curves", mend)
        speeds = [speed for c in connections if (speed := xml.to_number(c.get("maxSpeed")))]
        name = self._node(
            crossing,
            self.names[crossing],
            type=kind,
            slip=curves[passable[1]] if kind == "single_slip" else None,
            diverging_speed=min(speeds) if speeds and kind != "crossing" else None,
        )
        for side, connection in zip("ab", connections, strict=True):
            self._branch(f"{name}.{side}{branch}", connection)
        return [(f"{name}.a{through}", f"{name}.b{through}")]

    def _partner(self, connection: Element) -> Element | None:
        partner = self.connections.get(connection.get("ref", ""))
        if partner is None or partner is connection:
            problem = f"refers to '{connection.get('ref', '')}', which is no other connection"
            xml.fault(self.draft, connection, problem, "Name the connection that it joins.")
        elif partner.get("ref") != connection.get("id"):
            problem = f"refers to {partner.get('id')}, which refers to {partner.get('ref')} instead"
            xml.fault(self.draft, connection, problem, "Let the two refer to each other.")
        else:
            return partner
        return None

    def _wire(self, pieces: list[Piece]) -> None:
        """Pieces of no length vanish, and a joint stands wherever two tracks meet end to end."""
        at = {s: (piece, side) for piece in pieces for side, s in enumerate(piece.sockets)}
        partners = {s: self._partner(s) for s in at if not isinstance(s, str)}
        if self.draft.faults:
            return
        used: set[Piece] = set()

        def beyond(piece: Piece, side: int) -> str | tuple[Piece, int]:
            while not isinstance(socket := piece.sockets[side], str):
                partner = partners[socket]
                assert partner is not None
                if partner not in at:
                    xml.fault(self.draft, partner, "belongs to no switch or track end", "Move it.")
                    return ""
                piece, side = at[partner]
                if piece.length_m:
                    return piece, side
                used.add(piece)
                side = 1 - side
            return socket

        for piece in pieces:
            for side in (0, 1) if piece.length_m else ():
                if not piece.ends[side]:
                    found = beyond(piece, side)
                    if not isinstance(found, str):
                        joint = self._node(
                            piece.source, f"{piece.name}~{found[0].name}"[:190], type="joint"
                        )
                        found[0].ends[found[1]], found = f"{joint}.b", f"{joint}.a"
                    piece.ends[side] = found
        for piece in pieces:
            at_port = any(isinstance(socket, str) for socket in piece.sockets)
            if not piece.length_m and piece not in used and at_port:
                self._join_ports(piece, str(beyond(piece, 0)), str(beyond(piece, 1)))
            if piece.name:
                track = self.draft.data["tracks"][piece.name]
                track.update({"from": piece.ends[0], "to": piece.ends[1]})
                track["length"] = piece.length_m or SHORTEST_M

    def _join_ports(self, piece: Piece, one: str, other: str) -> None:
        piece.ends = [one, other]
        self._name_pieces(f"{one}~{other}"[:190], [piece])
        self.draft.repair(f"track {piece.name}", "its nodes touch, so it is given one millimetre")
