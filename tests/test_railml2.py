"""railML 2. The rows expected of real files were traced through their XML."""

import pytest

from routelock import InputError
from routelock.api.designing import design_file
from routelock.design.steps import Options
from routelock.formats.read import read_layout
from support.running import ROOT, shared

LOOP = (ROOT / "tests" / "data" / "loop.railml").read_text(encoding="utf-8")


@pytest.fixture
def saved(tmp_path):
    def saved(content):
        (tmp_path / "station.xml").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return tmp_path / "station.xml"

    return saved


def routes(path, **options):
    plan = design_file(path, None, Options(**options)).plan
    assert not [finding for finding in plan.findings if finding.severity == "error"]
    return {route.id: route for route in plan.routes}, plan


def test_a_loop_with_speeds_gradients_and_repeated_names(saved):
    found, plan = routes(saved(LOOP))
    assert {name: (r.points, r.speed_kmh) for name, r in found.items()} == {
        "A-y": ({"2": "right"}, 100),
        "A-z": ({"2": "left"}, 60),
        "y-E": ({"1": "left"}, 30),
        "z-E": ({"1": "right"}, 30),
    }
    assert plan.overlaps["y/short"].length_mm == 300_000


def test_an_incoming_course_may_be_as_seen_from_the_tip(saved):
    from_tip = LOOP.replace(
        'orientation="incoming" course="left"', 'orientation="incoming" course="right"'
    )
    assert read_layout(saved(from_tip)).layout == read_layout(saved(LOOP)).layout


@pytest.mark.parametrize(
    "content",
    [
        "\n   " + LOOP,
        LOOP.encode("utf-8-sig"),
        LOOP.encode("utf-16"),
        LOOP.replace("UTF-8", "UTF-16").encode(),
        LOOP.replace("UTF-8", "windows-1250").encode("cp1250"),
        LOOP.encode("cp1250"),
        LOOP.replace("\n", "\r\n").replace('"up"', '"UP"').replace('"outgoing"', '"Outgoing"'),
        LOOP.replace('pos="600"', 'pos="600,0"'),
    ],
    ids=range(8),
)
def test_files_as_people_save_them(saved, content):
    assert read_layout(saved(content)).layout == read_layout(saved(LOOP)).layout


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('id="b" ref="a"', 'id="b" ref="q"', ":18: connection b: refers to 'q'"),
        ('pos="600"', 'pos="2600"', ":6: switch s1: lies off its track"),
        ('pos="700" dir', 'pos="900" dir', ":21: signal z: 'pos' is 900, off its track"),
        ('pos="300"', 'pos="far"', ":14: signal x: 'pos' is 'far'"),
        (' orientation="outgoing"', "", ":6: connection a: does not say which way"),
        ("</tracks>", "", "not well-formed"),
        ("<railml ", '<!DOCTYPE r [<!ENTITY e "x">]><railml ', "entities, which are switched off"),
    ],
)
def test_faults_name_their_line(saved, old, new, words):
    with pytest.raises(InputError, match=words):
        read_layout(saved(LOOP.replace(old, new)))


def test_a_signals_direction_is_never_guessed(saved):
    source = read_layout(saved(LOOP.replace('pos="1300" dir="up"', 'pos="1300" dir="unknown"')))
    assert "y" not in source.layout.signals
    assert [(f.severity, f.object) for f in source.findings if f.rule == "left-out"] == [
        ("warning", "signal y")
    ]


CROSSING = (ROOT / "tests" / "data" / "crossing.railml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("kind", "more"),
    [
        ("simpleCrossing", []),
        ("simpleSwitchCrossing", ["A-NE"]),
        ("doubleSwitchCrossing", ["A-NE", "B-E"]),
    ],
)
def test_crossings_and_slips(saved, kind, more):
    found, _ = routes(saved(CROSSING.format(kind)))
    assert set(found) == {"A-E", "B-NE", *more}
    assert not more or found["A-NE"].points["Xa"] == "left"


@pytest.mark.parametrize(
    ("name", "points", "signals", "detectors"),
    [
        ("asker", 19, 17, 51),
        ("eidsvoll", 11, 14, 32),
        ("keryong", 12, 19, 12),
        ("weert", 33, 0, 0),
        ("twotrack", 2, 6, 6),
    ],
)
def test_real_files_keep_all_their_objects(name, points, signals, detectors):
    layout = read_layout(shared(f"layouts/railml2/{name}.railml")).layout
    assert sum(node.type == "point" for node in layout.nodes.values()) == points
    assert (len(layout.signals), len(layout.detectors)) == (signals, detectors)


def test_eidsvoll():
    found, _ = routes(shared("layouts/railml2/eidsvoll.railml"))
    through = found["sig0-sig3"]
    assert (through.points, through.length_mm) == ({"sw0": "left"}, (1952 - 200) * 1000)
    assert (through.flank.points, through.flank.signals) == ({"sw9": "left"}, ("sig5",))
    assert found["sig4-sig5"].points == {
        "sw1": "left",
        "sw6": "right",
        "sw3": "right",
        "sw5": "right",
    }
    assert found["sig4-sig5"].length_mm == (2956 - 2809 + 1845 - 359) * 1000
    assert found["sig6-bs1"].flank.open == ("sw8.right",)


def test_asker():
    found, _ = routes(shared("layouts/railml2/asker.railml"))
    assert found["sig0-sig3"].points == {
        "sw0": "right",
        "sw1": "right",
        "sw2": "left",
        "sw3": "left",
    }
    assert found["sig0-sig3"].length_mm == (2374 - 32) * 1000
    assert found["sig3-DBoutH"].points == {"sw4": "right", "sw9": "right"}
    assert found["sig3-DBoutH"].length_mm == (2780 - 2374 + 221 + 3022 - 2998 + 313) * 1000


def test_keryong_and_its_two_crossovers_that_turn_back():
    found, plan = routes(shared("layouts/railml2/keryong.railml"), add_detectors=True)
    assert found["1A-4B"].points == {"21B": "right", "23": "right", "54B": "left"}
    assert found["1A-4B"].length_mm == (35 + 4 * 30 + 280 + 30 + 30 + 15) * 1000
    reversed_ = {f.object for f in plan.findings if "drawing shows the reverse" in f.message}
    assert reversed_ == {"point 21A", "point 54A"}
