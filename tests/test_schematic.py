"""The drawing is judged by its geometry alone."""

import copy
from itertools import combinations, pairwise

import ezdxf
import pytest
from lxml import etree

import routelock
from routelock.formats.read import read_layout
from routelock.report.drawing.scene import Text
from routelock.report.drawing.schematic import Schematic
from support.files import saved
from support.running import EXAMPLES, layout_of, load, plan_of, shared
from support.stations import any_layout, mirrored, passing_loop, siding, synthetic


def drawn(data):
    return Schematic(layout_of(data), plan_of(data, overlaps="distance", max_variants=1))


def tracks(schematic):
    lines = [shape for shape in schematic.shapes if shape.name.startswith("track ")]
    return [(line.name[6:], line.points) for line in lines]


def crossing_tracks(schematic):
    def crosses(one, other):
        (a, b), (c, d) = ([complex(*point) for point in pair] for pair in (one, other))
        turn = ((b - a).conjugate() * (d - c)).imag
        shares = [((c - a).conjugate() * way).imag / turn for way in (d - c, b - a) if turn]
        return bool(shares) and all(0.001 < share < 0.999 for share in shares)

    return [
        (name, other)
        for (name, line), (other, points) in combinations(tracks(schematic), 2)
        if any(crosses(one, two) for one in pairwise(line) for two in pairwise(points))
    ]


def colliding_names(schematic):
    texts = [shape for shape in schematic.shapes if isinstance(shape, Text)]
    return [
        (a.text, b.text)
        for a, b in combinations(texts, 2)
        if all(a.box[n] < b.box[n + 2] and b.box[n] < a.box[n + 2] for n in (0, 1))
    ]


def text_at(schematic, name):
    (text,) = [s for s in schematic.shapes if isinstance(s, Text) and s.name == name]
    return text.centre


@pytest.mark.parametrize("seed", range(45))
def test_everything_is_drawn_and_tracks_meet_at_their_nodes(seed):
    data = any_layout(seed)
    schematic = drawn(data)
    assert {name for name, _ in tracks(schematic)} == set(data["tracks"])
    texts = [shape.name for shape in schematic.shapes if isinstance(shape, Text)]
    assert all(texts.count(f"signal {name}") == 1 for name in data["signals"])
    for node in data["nodes"]:
        own = {
            n
            for n, t in data["tracks"].items()
            for end in ("from", "to")
            if t[end].split(".")[0] == node
        }
        ends = [
            {
                (round(x), round(y))
                for n, line in tracks(schematic)
                if n == name
                for x, y in (line[0], line[-1])
            }
            for name in own
        ]
        assert set.intersection(*ends), node


@pytest.mark.parametrize(
    "data", [*map(load, sorted(EXAMPLES.glob("*.yaml"))), *map(synthetic, range(12))]
)
def test_a_flat_station_has_no_crossing_tracks_or_colliding_names(data):
    schematic = drawn(data)
    assert (crossing_tracks(schematic), colliding_names(schematic)) == ([], [])


@pytest.mark.parametrize(
    "name", ["railml2/asker.railml", "railml2/eidsvoll.railml", "planpro/p-hausen.ppxml.gz"]
)
def test_real_stations_likewise(name):
    data = read_layout(shared(f"layouts/{name}")).document
    schematic = drawn(data.model_dump(by_alias=True, exclude_unset=True))
    assert (crossing_tracks(schematic), colliding_names(schematic)) == ([], [])
    assert schematic.true_hands


@pytest.mark.thorough
def test_a_drawing_that_swaps_legs_says_so():
    schematic = drawn(load(shared("layouts/ts2/liverpool-st.yaml")))
    assert any("NOT drawn as" in s.text for s in schematic.shapes if isinstance(s, Text))


@pytest.mark.parametrize("mirror", [False, True])
def test_a_left_leg_is_on_the_left_and_a_signal_on_the_right(mirror):
    schematic = drawn(mirrored(passing_loop()) if mirror else passing_loop())
    (a_x, a_y), (b_x, b_y) = text_at(schematic, "signal A"), text_at(schematic, "signal B")
    lines = dict(tracks(schematic))
    main_y = lines["t0_0"][0][1]
    assert a_x < b_x and b_y < main_y < a_y  # y runs down the page
    assert (lines["loop"][1][1] < main_y) != mirror


def test_given_coordinates_are_kept_but_for_a_scale_on_each_axis():
    data = copy.deepcopy(siding())
    given = {"W0": (100, 0), "1": (40, 0), "E0": (0, 0), "Stop": (70, -3)}
    for name, (x, y) in given.items():
        data["nodes"][name] |= {"x": x, "y": y}
    at = {vertex.name: point for vertex, point in drawn(data).at.items()}
    scale = (at["W0"][0] - at["E0"][0]) / 100
    assert scale > 0 and at["Stop"][1] > at["1"][1] == at["W0"][1] == at["E0"][1]
    for name, (x, _) in given.items():
        assert at[name][0] - at["E0"][0] == pytest.approx(x * scale, abs=0.1)


def test_names_stay_text_in_every_drawing(tmp_path):
    data = passing_loop() | {"name": "<script>alert(1)</script>"}
    names = ["=1+1", r"$\frac$", "%%d", "^J", '"><b>&', "Kőszeg"]
    data["signals"] = dict(zip(names, data["signals"].values(), strict=True))
    routelock.design_layout(saved(tmp_path, data), tmp_path / "out")
    folder = tmp_path / "out" / "drawings"
    svg = etree.parse(folder / "schematic.svg")
    assert {*names, data["name"]} <= {text.text for text in svg.iter("{*}text")}
    assert not list(svg.iter("{*}script", "{*}b"))
    document = ezdxf.readfile(folder / "schematic.dxf")
    assert not document.audit().has_errors
    texts = {text.dxf.text for text in document.modelspace().query("TEXT")}
    # In DXF, %%% is a per cent sign and \U+ gives any character by its number.
    assert {"=1+1", r"$\U+005Cfrac$", "%%%%%%d", r"\U+005EJ", '"><b>&', "Kőszeg"} <= texts
    assert (folder / "schematic.pdf").read_bytes().startswith(b"%PDF")
