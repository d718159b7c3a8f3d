import math

import pytest

from routelock import InputError
from routelock.formats.osm.extract import Area
from support.files import data_in, said

DEGREE_M = 6378137 * math.pi / 180  # along the equator, on WGS 84


def extract(folder, nodes, ways, turn=0):
    """Nodes are `id: (east, north, tags)` in metres, and ways `(ids, tags)`."""

    def tags(listed):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in listed.items())

    lines = ["<osm version='0.6'>"]
    for id_, (east, north, *listed) in nodes.items():
        place = complex(east, north) * complex(math.cos(turn), math.sin(turn)) / DEGREE_M
        lines.append(
            f'<node id="{id_}" lon="{place.real:.9f}" lat="{place.imag:.9f}">'
            f"{tags(dict(*listed))}</node>"
        )
    for id_, (refs, listed) in enumerate(ways, 1):
        parts = "".join(f'<nd ref="{ref}"/>' for ref in refs)
        lines.append(f'<way id="{id_}">{parts}{tags({"railway": "rail", **listed})}</way>')
    path = folder / "map.osm"
    path.write_text("\n".join([*lines, "</osm>"]), encoding="utf-8")
    return path


def signal(ref, direction):
    facing = {"railway:signal:direction": direction} if direction else {}
    return {"railway": "signal", "ref": ref, "railway:signal:main": "HU:F", **facing}


def turnout(direction="forward"):
    """A main line eastwards, with a siding off to the north."""
    nodes = {
        1: (0, 0),
        2: (400, 0, signal("A", direction)),
        3: (1000, 0, {"railway": "switch", "ref": "1"}),
        4: (2000, 0),
        5: (1400, 30, {"railway": "buffer_stop"}),
    }
    return nodes, [([1, 2, 3, 4], {"maxspeed": "100"}), ([3, 5], {})]


def at_port(data, port):
    (found,) = [t for t in data["tracks"].values() if port in (t["from"], t["to"])]
    return found


@pytest.mark.parametrize("turn", [0, 1, 2, 3.1, 4.7])
def test_legs_come_from_geometry_whichever_way_the_line_runs(turn, tmp_path):
    data = data_in(extract(tmp_path, *turnout(), turn))
    assert data["nodes"]["1"] == {"type": "point", "straight": "right"}
    assert at_port(data, "1.left")["to"] == "n5" and data["nodes"]["n5"]["type"] == "buffer"
    assert at_port(data, "1.tip")["length"] == pytest.approx(1000, rel=0.01)
    assert at_port(data, "1.right")["speed"] == 100


@pytest.mark.parametrize("reverse", [False, True])
def test_a_signal_faces_along_its_way(reverse, tmp_path):
    nodes, ways = turnout()
    ways[0][0].sort(reverse=reverse)
    data = data_in(extract(tmp_path, nodes, ways))
    track = data["tracks"][data["signals"]["A"]["track"]]
    ahead = track["to" if data["signals"]["A"]["facing"] == "forward" else "from"]
    assert ahead == ("n1" if reverse else "1.tip")


def test_a_signal_without_a_direction_is_reported_and_not_guessed(tmp_path):
    path = extract(tmp_path, *turnout(None))
    assert "signals" not in data_in(path)
    assert said(path)["signal A"].startswith("warning: it has no direction")


@pytest.mark.parametrize(
    "tags, kind, warns",
    [
        ({"railway": "switch", "railway:switch": "double_slip"}, "double_slip", False),
        ({"railway": "railway_crossing"}, "crossing", False),
        ({"railway": "switch", "railway:switch": "single_slip"}, "crossing", True),
    ],
)
def test_four_tracks_at_a_node(tags, kind, warns, tmp_path):
    nodes = {1: (-300, 0), 2: (300, 0), 3: (-300, -30), 4: (300, 30), 5: (0, 0, tags)}
    path = extract(tmp_path, nodes, [([1, 5, 4], {}), ([3, 5, 2], {})])
    data = data_in(path)
    assert data["nodes"]["n5"]["type"] == kind and ("crossing n5" in said(path)) == warns
    far = {
        port: {*map(at_port(data, f"n5.{port}").get, ("from", "to"))} - {f"n5.{port}"}
        for port in ("a1", "b1", "a2", "b2")
    }
    straight = {frozenset(far[f"a{way}"] | far[f"b{way}"]) for way in "12"}
    assert straight == {frozenset(("n1", "n2")), frozenset(("n3", "n4"))}


def test_a_crossing_with_a_track_missing_is_not_made_a_point(tmp_path):
    nodes, ways = turnout()
    path = extract(tmp_path, nodes | {3: (1000, 0, {"railway": "railway_crossing"})}, ways)
    assert "point" not in {node["type"] for node in data_in(path)["nodes"].values()}
    assert "left unjoined" in said(path)["node n3"]


def test_a_damaged_corner_does_not_stop_the_rest(tmp_path):
    nodes, ways = turnout()
    nodes |= {10: (0, 900), 11: (100, 900), 12: (0, 1000), 13: (-100, 900), 14: (0, 800)}
    nodes |= {15: (70, 970), 16: (500, 500)}
    ways += [([10, far], {}) for far in range(11, 16)] + [([16, 99, 98], {}), ([], {})]
    path = extract(tmp_path, nodes, ways)
    assert len(data_in(path)["tracks"]) == 3 + 5 and data_in(path)["nodes"]["1"]["type"] == "point"
    assert said(path)["node n10"].startswith("warning: 5 tracks meet")
    assert "2 of its nodes are not in the file" in said(path)["way 8"]


def test_the_area_is_chosen_by_box_or_by_station(tmp_path):
    nodes, ways = turnout()
    nodes |= {20: (50_000, 0), 21: (51_000, 0), 22: (1000, 9, {"railway": "halt", "name": "Győr"})}
    path = extract(tmp_path, nodes, [*ways, ([20, 21], {})])
    assert len(data_in(path)["tracks"]) == 4
    assert len(data_in(path, Area(station="GYŐR"))["tracks"]) == 3
    assert len(data_in(path, Area(box="0.4,-0.1,0.5,0.1"))["tracks"]) == 1
    with pytest.raises(InputError, match="Győr"):
        data_in(path, Area(station="Gyor"))
    for box in ("1,2,3", "0.5,0,0.4,1", "a,b,c,d", "10,10,11,11"):
        with pytest.raises(InputError):
            data_in(path, Area(box=box))


def test_other_kinds_of_railway_are_named_and_can_be_chosen(tmp_path):
    nodes, ways = turnout()
    path = extract(
        tmp_path, nodes | {7: (0, 99), 8: (99, 99)}, [*ways, ([7, 8], {"railway": "tram"})]
    )
    assert "--railway tram" in said(path)["railway=tram"]
    assert len(data_in(path, Area(railway="tram"))["tracks"]) == 1
