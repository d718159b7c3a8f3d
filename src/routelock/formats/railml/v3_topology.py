"""railML 3 net elements and relations, as tracks and nodes."""

from collections import Counter

from routelock.formats import wiring, xml
from routelock.formats.draft import SHORTEST_M, Draft, unique_names
from routelock.formats.railml.v3_elements import drawn_length_m, micro_elements, track_lengths_m
from routelock.formats.wiring import End
from routelock.formats.xml import Element

_Pair = frozenset[End]


def name_of(element: Element) -> str | None:
    name, designator = xml.child(element, "name"), xml.child(element, "designator")
    return (None if name is None else name.get("name")) or (
        None if designator is None else designator.get("entry")
    )


def ref(element: Element | None, *path: str) -> str:
    found = xml.child(element, *path)
    return "" if found is None else found.get("ref", "")


class Topology:
    def __init__(self, root: Element, draft: Draft) -> None:
        self.draft = draft
        self.by_id = {id_: element for element in root.iter("*") if (id_ := element.get("id"))}
        self.elements = {element.get("id", ""): element for element in micro_elements(root)}
        self.track = unique_names((id_, name_of(e), id_) for id_, e in self.elements.items())
        of_tracks = track_lengths_m(root)
        for id_, element in self.elements.items():
            length_m = round(self._length_m(id_, of_tracks.get(id_)), 3) or SHORTEST_M
            draft.add("tracks", self.track[id_], xml.line(element), length=length_m)
        listed = list(xml.below(root, "switchIS", "crossing"))
        self.names = unique_names((e, name_of(e), e.get("id")) for e in listed)
        self.node: dict[str, str] = {}  # by the id of a switch
        self.relations: dict[str, _Pair] = {}
        self._joined: dict[End, list[End]] = {}
        self._navigable: set[_Pair] = set()
        for relation in xml.below(root, "netRelation"):
            self._relation(relation)
        for crossing in xml.below(root, "crossing"):
            # Some files relate only the two straight ways, and leave it to this to join them.
            ends = [end for pair, _ in self.branches(crossing, "straightBranch") for end in pair]
            for end in sorted(ends):
                self._joined[end] += sorted(ends)
        self._switch_at = {
            end: e for e in listed if not e.get("belongsToParent") for end in self._ends_of(e)
        }
        if not draft.faults:
            self._junctions()

    def _length_m(self, id_: str, of_track_m: float | None) -> float:
        element, measures = self.elements[id_], self.measures(id_)
        if element.get("length") is None:
            if of_track_m:
                return of_track_m
            if measures:
                return abs(measures[1] - measures[0])
            if drawn_m := drawn_length_m(element):
                message = f"a length of {drawn_m:.0f} m, measured on the file's drawing"
                self.draft.assume(f"track {self.track[id_]}", message)
                return drawn_m
        return xml.number(self.draft, element, "length") or 0

    def measures(self, element: str, system: str | None = None) -> tuple[float, float] | None:
        """The chainage at the two ends of a net element."""
        found: dict[tuple[str, float | None], float | None] = {}
        for point in xml.below(self.elements[element], "intrinsicCoordinate"):
            for coordinate in xml.children(point, "linearCoordinate"):
                key = (
                    coordinate.get("positioningSystemRef", ""),
                    xml.to_number(point.get("intrinsicCoord")),
                )
                found[key] = xml.to_number(coordinate.get("measure"))
        for name in [system] if system else [name for name, _ in found]:
            start, end = found.get((name, 0)), found.get((name, 1))
            if start is not None and end is not None and start != end:
                return start, end
        return None

    def position_m(self, element: str, holder: Element, suffix: str = "") -> float | None:
        """From `pos`, the intrinsic coordinate or the chainage, whichever is given."""
        length_m = float(self.draft.data["tracks"][self.track[element]]["length"])
        if (at_m := xml.number(self.draft, holder, f"pos{suffix}", required=False)) is not None:
            return at_m
        share = xml.number(self.draft, holder, f"intrinsicCoord{suffix}", required=False)
        for coordinate in (
            xml.children(holder, f"linearCoordinate{suffix}") if share is None else ()
        ):
            ends = self.measures(element, coordinate.get("positioningSystemRef"))
            if ends and (measure := xml.to_number(coordinate.get("measure"))) is not None:
                share = (measure - ends[0]) / (ends[1] - ends[0])
        return None if share is None else round(share * length_m, 3)

    def places(self, element: Element) -> list[tuple[str, float, Element]]:
        found = []
        for location in xml.children(element, "spotLocation"):
            on = location.get("netElementRef", "")
            if on in self.track and (at_m := self.position_m(on, location)) is not None:
                found.append((self.track[on], at_m, location))
        return found

    def _relation(self, relation: Element) -> None:
        on = [ref(relation, f"element{side}") for side in "AB"]
        if not all(element in self.track for element in on):
            if (
                any(element in self.track for element in on)
                and xml.keyword(relation, "navigability") != "none"
            ):
                self.draft.leave_out(
                    xml.describe(relation), "it joins track to something that is none", serious=True
                )
            return
        sides = [xml.number(self.draft, relation, f"positionOn{side}") for side in "AB"]
        one, other = (
            (self.track[e], "to" if side else "from") for e, side in zip(on, sides, strict=True)
        )
        self._joined.setdefault(one, []).append(other)
        self._joined.setdefault(other, []).append(one)
        self.relations[relation.get("id", "")] = frozenset((one, other))
        navigability = xml.keyword(relation, "navigability")
        if navigability != "none" and one != other:
            self._navigable.add(frozenset((one, other)))
        if navigability in ("ab", "ba"):
            self.draft.assume(xml.describe(relation), "it can be run over both ways, not only one")

    def branches(self, switch: Element | None, *tags: str) -> list[tuple[_Pair, Element]]:
        branches = [] if switch is None else xml.children(switch, *tags)
        return [
            (self.relations[r], b)
            for b in branches
            if (r := b.get("netRelationRef", "")) in self.relations
        ]

    def _ends_of(self, switch: Element) -> list[End]:
        branches = self.branches(
            switch, "leftBranch", "rightBranch", "straightBranch", "turningBranch"
        )
        located = [
            wiring.nearer_end(self.draft, track, at_m)
            for track, at_m, _ in self.places(switch)
            if self.is_end(track, at_m)
        ]
        return [end for pair, _ in branches for end in pair] or located

    def is_end(self, track: str, at_m: float) -> bool:
        return bool(min(at_m, self.draft.data["tracks"][track]["length"] - at_m) < 0.01)

    def _junctions(self) -> None:
        seen: set[End] = set()
        for first in self._joined:
            if first not in seen:
                ends = [first]
                for end in ends:
                    ends += [
                        other for other in dict.fromkeys(self._joined[end]) if other not in ends
                    ]
                seen.update(ends)
                self._junction(ends)

    def _junction(self, ends: list[End]) -> None:
        pairs = [
            p
            for a, one in enumerate(ends)
            for other in ends[a:]
            if (p := frozenset((one, other))) in self._navigable
        ]
        degree = Counter(end for pair in pairs for end in pair)
        switch = next((self._switch_at[end] for end in ends if end in self._switch_at), None)
        wanted = (
            "~".join(dict.fromkeys(track for track, _ in ends))[:190]
            if switch is None
            else self.names[switch]
        )
        line = None if switch is None else xml.line(switch)
        shape = sorted(degree.values())
        if shape == [1, 1]:
            wiring.attach(
                self.draft,
                wanted,
                line,
                dict(zip("ab", _by_degree(ends, degree), strict=True)),
                type="joint",
            )
            return
        if shape == [1, 1, 2]:
            ports, fields = self._point(wanted, switch, _by_degree(ends, degree))
        elif shape in ([1, 1, 1, 1], [1, 1, 2, 2], [2, 2, 2, 2]):
            ports, fields = self._four_way(wanted, switch, ends, pairs, degree)
        else:
            if shape:
                problem = (
                    f"{len(degree)} track ends meet here, in a way that is no point, crossing or "
                    "slip"
                )
                element = next(
                    e for id_, e in self.elements.items() if self.track[id_] == ends[0][0]
                )
                xml.fault(
                    self.draft, element, problem, "Draw a three-way switch as two points in a row."
                )
            return
        name = wiring.attach(self.draft, wanted, line, ports, **fields)
        if switch is not None:
            self.node[switch.get("id", "")] = name

    def _point(
        self, name: str, switch: Element | None, ends: list[End]
    ) -> tuple[dict[str, End], dict[str, object]]:
        left, right, tip = ends
        if any(right in pair for pair, _ in self.branches(switch, "leftBranch")) or any(
            left in pair for pair, _ in self.branches(switch, "rightBranch")
        ):
            left, right = right, left
        elif not self.branches(switch, "leftBranch", "rightBranch"):
            self.draft.doubt(
                f"point {name}",
                "the file does not say which leg is which; left and right may be swapped",
            )
        straight = xml.keyword(switch, "continueCourse") or {"left": "right", "right": "left"}.get(
            xml.keyword(switch, "branchCourse")
        )
        fields: dict[str, object] = {
            "type": "point",
            "straight": straight if straight in ("left", "right") else None,
        }
        for leg in ("left", "right"):
            fields[f"{leg}_speed"] = _speed(
                [branch for _, branch in self.branches(switch, f"{leg}Branch")]
            )
        return {"tip": tip, "left": left, "right": right}, fields

    def _four_way(
        self,
        name: str,
        switch: Element | None,
        ends: list[End],
        pairs: list[_Pair],
        degree: Counter[End],
    ) -> tuple[dict[str, End], dict[str, object]]:
        straight = [pair for pair in pairs if any(degree[end] == 1 for end in pair)]
        if not straight:
            straight = [
                pair for pair, _ in self.branches(switch, "straightBranch") if pair in pairs
            ][:1]
            if not straight:
                self.draft.doubt(
                    f"double slip {name}", "the file does not say which ways are straight"
                )
            straight = straight or pairs[:1]
            straight += [pair for pair in pairs if pair.isdisjoint(straight[0])]
        # Where nothing else tells the sides, the tracks are taken to count the same way.
        ends = sorted(ends, key=lambda end: end[1] == "from")
        (a1, b1), (a2, b2) = ([end for end in ends if end in pair] for pair in straight[:2])
        if frozenset((a1, a2)) in pairs or frozenset((b1, b2)) in pairs:
            a2, b2 = b2, a2
        kind = ("crossing", "single_slip", "double_slip")[len(pairs) - 2]
        fields: dict[str, object] = {"type": kind}
        if kind != "crossing":
            fields["diverging_speed"] = _speed(
                [b for _, b in self.branches(switch, "turningBranch")]
            )
            self.draft.assume(f"slip {name}", "which of its sides is a, and which way is left")
        if kind == "single_slip":
            fields["slip"] = "a1-b2" if frozenset((a1, b2)) in pairs else "a2-b1"
        return {"a1": a1, "b1": b1, "a2": a2, "b2": b2}, fields


def _by_degree(ends: list[End], degree: Counter[End]) -> list[End]:
    return sorted((end for end in ends if degree[end]), key=degree.__getitem__)


def _speed(branches: list[Element]) -> float | None:
    speeds = (
        xml.to_number(b.get(key)) for b in branches for key in ("branchingSpeed", "joiningSpeed")
    )
    return min(filter(None, speeds), default=None)
