"""Which way a railML 2 switch's branch leaves, as seen from the tip.

Files differ on an incoming branch. The railML wiki gives its `course` looking towards the end of
the track, while several exporters give it as seen from the tip. The file itself shows which.
"""

from collections import Counter
from statistics import median

from routelock.formats import xml
from routelock.formats.draft import Draft
from routelock.formats.xml import Element

OTHER = {"left": "right", "right": "left"}


class Hands:
    def __init__(self, root: Element, draft: Draft, connections: dict[str, Element]) -> None:
        self.draft, self.connections = draft, connections
        self.drawn = {
            shown.get("ref"): complex(x, -y)  # drawings count y downwards
            for shown in xml.below(root, "trackElementVis")
            for position in xml.children(shown, "position")
            if (x := xml.to_number(position.get("x"))) is not None
            and (y := xml.to_number(position.get("y"))) is not None
        }
        if not self._is_to_scale(root):
            self.drawn = {}  # a free-hand schematic bends its tracks, and shows no directions
        incoming = [
            connection
            for switch in xml.below(root, "switch")
            for connection in xml.children(switch, "connection")
            if xml.keyword(connection, "orientation") == "incoming" and _course(connection)
        ]
        votes = Counter(self._vote(connection) for connection in incoming)
        self.from_tip = votes[True] > votes[False]
        if incoming:
            view = "from the tip" if self.from_tip else "towards the end of the track"
            agree = (
                f"{votes[self.from_tip]} of them show it, and {votes[not self.from_tip]} the "
                "reverse"
            )
            message = f"the course of an incoming branch is as seen {view}; {agree}"
            draft.assume("switches", message)

    def _is_to_scale(self, root: Element) -> bool:
        scales = []
        for topology in xml.below(root, "trackTopology"):
            ends = xml.children(topology, "trackBegin", "trackEnd")
            places = [self.drawn[end.get("id")] for end in ends if end.get("id") in self.drawn]
            positions = [xml.to_number(end.get("pos")) or 0 for end in ends]
            if len(places) == len(ends) == 2 and positions[0] != positions[1]:
                scales.append(abs((places[1] - places[0]) / (positions[1] - positions[0])))
        usual = median(scales or [0])
        return sum(0.8 * usual < scale < 1.25 * usual for scale in scales) > 0.9 * len(scales)

    def _far_end(self, connection: Element) -> Element | None:
        """The other end of the track that a branch leads into."""
        partner = self.connections.get(connection.get("ref", ""))
        near = None if partner is None else partner.getparent()
        if near is None or xml.tag(near) not in ("trackBegin", "trackEnd"):
            return None
        return xml.child(
            near.getparent(), "trackEnd" if xml.tag(near) == "trackBegin" else "trackBegin"
        )

    def _heading(self, connection: Element) -> complex | None:
        """Where the drawing sends the branch, with its own track running along the real axis."""
        far, topology = self._far_end(connection), _topology(connection)
        if far is None:
            return None
        ends = xml.children(topology, "trackBegin") + xml.children(topology, "trackEnd")
        near = self.connections[connection.get("ref", "")].getparent()
        found = [self.drawn.get(e.get("id")) for e in (*ends, near, far) if e is not None]
        places = [place for place in found if place is not None]
        if len(places) != 4 or places[0] == places[1] or places[2] == places[3]:
            return None
        heading = (places[3] - places[2]) / (places[1] - places[0])
        return heading / abs(heading)

    def _vote(self, incoming: Element) -> bool | None:
        """Whether this branch's course is as seen from the tip, judged by where it comes from."""
        far = xml.child(self._far_end(incoming), "connection")
        source = None if far is None else self.connections.get(far.get("ref", ""))
        if (
            source is not None
            and xml.keyword(source, "orientation") == "outgoing"
            and _course(source)
        ):
            loop = _topology(source) is _topology(incoming)
            return (_course(source) == _course(incoming)) != loop
        heading = self._heading(incoming)
        if heading is None or abs(heading.imag) < 0.2:
            return None
        return _course(incoming) != ("left" if heading.imag > 0 else "right")

    def of(self, connection: Element, name: str) -> str:
        outgoing = xml.keyword(connection, "orientation") == "outgoing"
        heading, subject = self._heading(connection), f"point {name}"
        if heading is not None and abs(heading.real) > 0.2 and (heading.real > 0) != outgoing:
            said = "outgoing" if outgoing else "incoming"
            message = (
                f"its branch is '{said}' and is read so, but the file's drawing shows the reverse"
            )
            self.draft.doubt(subject, message)
        if course := _course(connection):
            return course if outgoing or self.from_tip else OTHER[course]
        if heading is not None and abs(heading.imag) > 0.02:
            hand = "left" if (heading.imag > 0) == outgoing else "right"
            self.draft.assume(subject, f"its branch is the {hand} leg, going by the file's drawing")
            return hand
        self.draft.doubt(
            subject, "the file does not say which leg is which; left and right may be swapped"
        )
        return "left"


def _course(connection: Element) -> str | None:
    course = xml.keyword(connection, "course")
    through = xml.keyword(connection.getparent(), "trackContinueCourse")
    return course if course in OTHER else OTHER.get(through)


def _topology(connection: Element) -> Element:
    return next(connection.iterancestors("{*}trackTopology"), connection)
