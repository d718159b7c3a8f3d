"""Which net elements of a railML 3 file are tracks, and how long they are."""

import math
from itertools import pairwise

from routelock.formats import xml
from routelock.formats.xml import Element


def micro_elements(root: Element) -> list[Element]:
    """Without those of coarser levels, which stand for whole lines and stations."""
    listed: dict[bool, set[str | None]] = {True: set(), False: set()}
    for level in xml.below(root, "level"):
        micro = xml.keyword(level, "descriptionLevel") == "micro"
        listed[micro].update(each.get("ref") for each in xml.children(level, "networkResource"))
    coarse = listed[False] - listed[True]
    made_of_others = "elementCollectionUnordered", "elementCollectionOrdered"
    return [
        element
        for element in xml.below(root, "netElement")
        if element.get("id") not in coarse and not xml.children(element, *made_of_others)
    ]


def track_lengths_m(root: Element) -> dict[str, float]:
    """By net element: the length of a track that covers it whole, and nothing else."""
    found = {}
    for track in xml.below(root, "track"):
        parts = list(xml.below(track, "associatedNetElement"))
        lengths = xml.children(track, "length")
        physical = [each for each in lengths if xml.keyword(each, "type") in ("physical", "")]
        whole = len(parts) == 1 and not any("Begin" in key for key in parts[0].attrib)
        if whole and physical and (length_m := xml.to_number(physical[0].get("value"))):
            found[parts[0].get("netElementRef", "")] = length_m
    return found


def drawn_length_m(element: Element) -> float:
    """Along its geometric coordinates: metres, or degrees where it would be absurdly short."""
    line = []
    for point in xml.below(element, "intrinsicCoordinate"):
        place = xml.child(point, "geometricCoordinate")
        if place is not None:
            texts = point.get("intrinsicCoord"), place.get("x"), place.get("y")
            line.append([xml.to_number(text) or 0 for text in texts])
    points = [(x, y) for _, x, y in sorted(line)]
    length_m = sum(math.dist(*step) for step in pairwise(points))
    if 0 < length_m < 0.5 and all(abs(x) <= 180 and abs(y) <= 90 for x, y in points):
        from pyproj import Geod

        lons, lats = zip(*points, strict=True)
        return float(Geod(ellps="WGS84").line_length(lons, lats))
    return length_m
