"""Sections: the pieces into which the detectors cut the track."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

from routelock.base.findings import Fault
from routelock.base.units import natural
from routelock.layout.ids import NodeId, SectionId, Spot, Stretch, TrackId
from routelock.layout.model import Layout

_Part = NodeId | Stretch


class Sections:
    """A detector at the very end of a track cuts that track off from its node."""

    def __init__(self, layout: Layout) -> None:
        self.faults: list[Fault] = []
        detected: dict[TrackId, set[int]] = {track: set() for track in layout.tracks}
        for detector in layout.detectors:
            detected[detector.track].add(detector.at_mm)
        self.detected: Mapping[TrackId, set[int]] = detected
        self._cuts = {
            t.id: sorted({0, t.length_mm, *detected[t.id]}) for t in layout.tracks.values()
        }
        groups = self._connected(layout)
        names = self._names(layout, groups)
        self._of = {part: name for name, group in zip(names, groups, strict=True) for part in group}
        self.pieces: Mapping[SectionId, tuple[Stretch, ...]] = {
            name: tuple(part for part in group if isinstance(part, Stretch))
            for name, group in sorted(zip(names, groups, strict=True), key=lambda p: natural(p[0]))
        }

    def of_node(self, node: NodeId) -> SectionId:
        return self._of[node]

    def along(self, stretch: Stretch) -> list[tuple[SectionId, Stretch]]:
        """The sections that a stretch runs in, in running order, each with its share."""
        track, low, high, forward = stretch
        if low == high:
            return []
        cuts = self._cuts[track]
        inside = cuts[bisect_right(cuts, low) - 1 : bisect_left(cuts, high) + 1]
        found = [
            (self._of[Stretch(track, a, b)], Stretch(track, max(a, low), min(b, high), forward))
            for a, b in pairwise(inside)
        ]
        return found if forward else found[::-1]

    def ahead_of(self, layout: Layout, spot: Spot) -> SectionId | None:
        """The section that begins at or runs on from a spot; none at the layout's edge."""
        for _, stretch in layout.plain_ahead(spot):
            if stretch.length_mm:
                return self.along(stretch)[0][0]
        node = layout.nodes[layout.port_ahead(stretch).node]
        return self.of_node(node.id) if node.legs else None

    def _connected(self, layout: Layout) -> list[list[_Part]]:
        near: dict[_Part, list[_Part]] = {}
        for name in sorted(layout.tracks, key=natural):
            track = layout.tracks[name]
            pieces = [Stretch(name, low, high) for low, high in pairwise(self._cuts[name])]
            near.update((piece, []) for piece in pieces)
            ends = (track.start, 0, pieces[0]), (track.end, track.length_mm, pieces[-1])
            for port, at_mm, piece in ends:
                if at_mm in self.detected[name]:
                    if not layout.nodes[port.node].legs:
                        continue
                    # A piece of no length shows in the plan which section holds the node.
                    piece = Stretch(name, at_mm, at_mm)
                near.setdefault(piece, []).append(port.node)
                near.setdefault(port.node, []).append(piece)
        groups: list[list[_Part]] = []
        seen: set[_Part] = set()
        for first in near:
            if first not in seen:
                seen.add(first)
                groups.append(group := [first])
                for part in group:
                    fresh = [other for other in dict.fromkeys(near[part]) if other not in seen]
                    seen.update(fresh)
                    group += fresh
                group.sort(key=lambda p: (natural(p[0]), p[1:3]) if isinstance(p, Stretch) else ())
        return groups

    def _names(self, layout: Layout, groups: list[list[_Part]]) -> list[SectionId]:
        """Names come from what a section holds, so an edit elsewhere leaves them alone."""
        given = self._given(layout, groups)
        stems = [_stem(layout, group) for group in groups]
        count, used, taken = Counter(stems), Counter[str](), set(given.values())
        names = []
        for index, stem in enumerate(stems):
            used[stem] += 1
            name = stem if count[stem] == 1 else f"{stem}:{used[stem]}"
            while name in taken:
                name += "'"
            taken.add(name)
            names.append(SectionId(given.get(index, name)))
        return names

    def _given(self, layout: Layout, groups: list[list[_Part]]) -> dict[int, str]:
        index_of = {part: index for index, group in enumerate(groups) for part in group}
        given: dict[int, str] = {}
        for setting in layout.section_settings:
            parts: list[_Part]
            if isinstance(setting.place, str):
                parts = [setting.place]
            else:
                track, at_mm = setting.place
                cuts = pairwise(self._cuts[track])
                parts = [Stretch(track, low, high) for low, high in cuts if low <= at_mm <= high]
            subject = f"section {setting.id}"
            if len(parts) > 1 or parts[0] not in index_of:
                mend = "Give a place inside the section."
                self.faults.append(Fault(subject, "is placed exactly on a detector", mend))
            elif (first := given.setdefault(index_of[parts[0]], setting.id)) != setting.id:
                mend = "Put a detector between the two, or remove one name."
                self.faults.append(Fault(subject, f"is the same section as {first}", mend))
        return given


def _stem(layout: Layout, group: list[_Part]) -> str:
    nodes = [part for part in group if isinstance(part, str) and layout.nodes[part].legs]
    if nodes:
        nodes.sort(key=natural)
        return "S-" + ("+".join(nodes) if len(nodes) <= 3 else f"{nodes[0]}..{nodes[-1]}")
    return "T-" + next(part.track for part in group if isinstance(part, Stretch))
