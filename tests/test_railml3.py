"""railML 3 as other tools write it."""

import pytest

import routelock
from support.files import data_in, edited, plan_from, said, verdicts
from support.running import ROOT

SLIP = ROOT / "tests" / "data" / "slip.railml"


def test_a_length_comes_from_the_element_its_track_its_chainage_or_its_drawing():
    tracks = data_in(SLIP)["tracks"]
    assert [tracks[f"e{n}"]["length"] for n in (1, 2, 4, 3)] == [900, 250, 800, 50 + 100]
    assert "drawing" in said(SLIP)["track e3"] and len(tracks) == 9


def test_no_length_at_all_is_refused(tmp_path):
    with pytest.raises(routelock.InputError, match=r"e1.*length"):
        data_in(edited(SLIP, tmp_path, ' length="900"', ""))


def test_nodes_come_from_the_relations():
    data = data_in(SLIP)
    kinds = {name: data["nodes"][name]["type"] for name in ("X", "P", "K", "Bak", "West")}
    assert list(kinds.values()) == ["double_slip", "point", "crossing", "buffer", "line"]
    tracks = data["tracks"]
    assert (tracks["e3"]["to"], tracks["e5"]["from"]) == ("P.tip", "P.left")
    for west, east in (("e1", "e3"), ("e2", "e4"), ("e5", "e6"), ("e8", "e9")):
        assert tracks[west]["to"].replace(".a", ".b") == tracks[east]["from"]


def test_a_clearance_point_is_a_mark_and_no_detector():
    data = data_in(SLIP)
    assert list(data["detectors"]) == ["d1"] and data["nodes"]["P"]["clearance"] == {"right": 45}


def test_every_signal_is_read_or_named():
    signals, notes = data_in(SLIP)["signals"], said(SLIP)
    assert {name: signal["at"] for name, signal in signals.items()} == {"Tűzkő A": 500, "B": 400}
    assert notes["signals"].startswith("warning: the file gives no type for B")
    assert notes["signal C"].startswith("warning") and "none is guessed" in notes["signal D"]
    assert "board" in notes["boards"]


@pytest.mark.parametrize("position, verdict", [("right", "same"), ("left", "different points")])
def test_half_of_a_slip_is_known_by_its_legs(position, verdict, tmp_path):
    path = edited(SLIP, tmp_path, 'inPosition="right"', f'inPosition="{position}"')
    assert verdicts(plan_from(path, tmp_path), "train")[verdict] == 1


def test_a_buffer_short_of_its_track_end_is_not_moved_in_silence(tmp_path):
    place = '<bufferStop id="Bak"><spotLocation netElementRef="e2" pos="'
    path = edited(SLIP, tmp_path, place + "0", place + "30")
    assert said(path)["buffer stop Bak"].startswith("warning: it is moved 30 m")
