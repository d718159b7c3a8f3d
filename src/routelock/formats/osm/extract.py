"""The railway in an OpenStreetMap file, and the choice of an area of it."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from statistics import median

from routelock.base.findings import Fault, InputError, refuse, suggest
from routelock.formats import xml

RAILWAYS = ("rail", "light_rail", "narrow_gauge", "subway", "tram")
_NAME_TAGS = ("name", "railway:ref", "uic_name", "official_name", "short_name")

Tags = Mapping[str, str]
Box = tuple[float, float, float, float]  # west, south, east, north


@dataclass(frozen=True)
class Area:
    box: str | None = None
    station: str | None = None
    radius_m: float = 1500
    railway: str | None = None


@dataclass
class Extract:
    places: dict[int, tuple[float, float]] = field(default_factory=dict)  # longitude, latitude
    node_tags: dict[int, Tags] = field(default_factory=dict)
    ways: dict[int, tuple[list[int], Tags]] = field(default_factory=dict)

    def add_node(self, id_: int, lon: float | None, lat: float | None, tags: Tags) -> None:
        if lon is not None and lat is not None and abs(lon) <= 180 and abs(lat) <= 90:
            self.places[id_] = lon, lat
            if "railway" in tags or "public_transport" in tags:
                self.node_tags[id_] = tags

    def add_way(self, id_: int, nodes: list[int], tags: Tags) -> None:
        if "railway" in tags:
            self.ways[id_] = nodes, tags


def from_xml(root: xml.Element) -> Extract:
    extract = Extract()
    for element in xml.children(root, "node", "way"):
        if element.get("action") == "delete" or element.get("visible") == "false":
            continue
        tags = {
            tag.get("k", "").strip().lower(): tag.get("v", "").strip()
            for tag in element
            if tag.get("k")
        }
        id_ = _whole(element.get("id"))
        if xml.tag(element) == "node":
            extract.add_node(
                id_, xml.to_number(element.get("lon")), xml.to_number(element.get("lat")), tags
            )
        elif "railway" in tags:
            extract.add_way(
                id_, [_whole(node.get("ref")) for node in xml.children(element, "nd")], tags
            )
    return extract


def _whole(text: str | None) -> int:
    try:
        return int((text or "")[:20])
    except ValueError:
        return 0


def is_pbf(content: bytes) -> bool:
    return content[4:15] == b"\n\tOSMHeader"


def from_pbf(content: bytes, file: str) -> Extract:
    """Two passes, so that of a whole city only the railway's nodes are held."""
    import osmium
    from osmium.filter import IdFilter, KeyFilter

    extract = Extract()

    def objects(kind: osmium.osm.osm_entity_bits, keep: osmium.BaseFilter) -> Iterator[object]:
        return iter(
            osmium.FileProcessor(osmium.io.FileBuffer(content, "pbf"), kind).with_filter(keep)
        )

    try:
        for way in objects(osmium.osm.WAY, KeyFilter("railway")):
            assert isinstance(way, osmium.osm.Way)
            extract.add_way(way.id, [node.ref for node in way.nodes], dict(way.tags))
        wanted = {
            abs(node) for nodes, _ in extract.ways.values() for node in nodes if abs(node) < 2**37
        }
        for keep in (IdFilter(wanted), KeyFilter("railway", "public_transport")):
            for node in objects(osmium.osm.NODE, keep):
                assert isinstance(node, osmium.osm.Node)
                if node.location.valid():
                    extract.add_node(node.id, node.location.lon, node.location.lat, dict(node.tags))
    except (RuntimeError, ValueError, IndexError) as error:
        raise refuse(file, f"is a damaged PBF file ({error})", "Download it again.") from None
    return extract


def box_of(extract: Extract, area: Area, file: str) -> Box | None:
    if area.box and area.station:
        raise InputError(
            file, [Fault("area", "is given twice", "Use --box or --station, not both.")]
        )
    if area.box:
        numbers = [n for part in area.box.split(",") if (n := xml.to_number(part)) is not None]
        if (
            len(numbers) != 4
            or area.box.count(",") != 3
            or numbers[0] >= numbers[2]
            or numbers[1] >= numbers[3]
        ):
            mend = "Write west,south,east,north in degrees, as 6.94,50.93,6.97,50.95."
            raise InputError(file, [Fault("--box", f"is '{area.box}'", mend)])
        return numbers[0], numbers[1], numbers[2], numbers[3]
    if not area.station:
        return None
    lon, lat = _station(extract, area.station, file)
    north = area.radius_m / 111_200
    east = north / max(math.cos(math.radians(lat)), 0.01)
    return lon - east, lat - north, lon + east, lat + north


def _station(extract: Extract, name: str, file: str) -> tuple[float, float]:
    things = [([node], tags) for node, tags in extract.node_tags.items()]
    things += [way for way in extract.ways.values() if way[1]["railway"] not in RAILWAYS]
    named = [
        (tags[key], nodes, tags) for nodes, tags in things for key in _NAME_TAGS if key in tags
    ]
    found = [
        (nodes, tags) for text, nodes, tags in named if text.casefold() == name.strip().casefold()
    ]
    stations = [thing for thing in found if thing[1].get("railway") in ("station", "halt", "yard")]
    places = [
        extract.places[node]
        for nodes, _ in stations or found
        for node in nodes
        if node in extract.places
    ]
    if not places:
        mend = suggest(
            name, sorted({text for text, _, _ in named})[:1999], "Or choose the area with --box."
        )
        raise InputError(file, [Fault("--station", f"'{name}' is not in the file", mend)])
    lons, lats = zip(*places, strict=True)
    if max(lats) - min(lats) > 0.03 or max(lons) - min(lons) > 0.05:
        raise InputError(
            file,
            [Fault("--station", f"'{name}' names places far apart", "Choose the area with --box.")],
        )
    return median(lons), median(lats)
