"""PlanPro as other tools write it."""

import pytest

import routelock
from support.files import data_in, edited, plan_from, said, verdicts
from support.running import ROOT, designed
from support.stations import Sketch

SIDING = ROOT / "tests" / "data" / "siding.ppxml"


def test_objects_are_read_although_a_drive_shares_its_signals_id():
    data = data_in(SIDING)
    marks = {"left": 400 - 358, "right": 42}
    assert data["nodes"]["1"] == {"type": "point", "left_speed": 40, "clearance": marks}
    assert data["nodes"]["S"]["type"] == "buffer" and data["tracks"]["siding"]["to"] == "1.left"
    kinds = {name: signal["type"] for name, signal in data["signals"].items()}
    assert kinds == {"Tűzkő A": "main", "N": "main", "L": "shunting"}


def test_two_signals_with_one_id_are_refused(tmp_path):
    with pytest.raises(routelock.InputError, match="repeats the id 'sA'"):
        data_in(edited(SIDING, tmp_path, "<Identitaet><Wert>sN", "<Identitaet><Wert>sA"))


def test_a_bare_path_is_a_route_and_its_flank_record_is_compared(tmp_path):
    plan = plan_from(SIDING, tmp_path)
    assert verdicts(plan, "train")["same"] == 1 and verdicts(plan, "flank") == {"same": 1}
    assert routelock.check_plan(SIDING).clean


def test_a_flank_record_that_holds_the_wrong_signal_fails(tmp_path):
    path = edited(SIDING, tmp_path, "<ID_Fla_Signal><Wert>sL", "<ID_Fla_Signal><Wert>sN")
    assert verdicts(plan_from(path, tmp_path), "flank") == {"different": 1}
    (error,) = [f for f in routelock.check_plan(path).findings if f.severity == "error"]
    assert "signal L is not held" in error.message


def test_a_route_may_end_at_the_back_of_a_signal(tmp_path):
    place = "600</Wert></Abstand><Wirkrichtung><Wert>"
    path = edited(SIDING, tmp_path, place + "in", place + "gegen")
    assert verdicts(plan_from(path, tmp_path), "train")["same"] == 1
    assert "behind N" in said(path)["signal N.back"]


@pytest.mark.parametrize("passes, ends", [(False, {"V"}), (True, {"V", "B"})])
def test_routes_run_past_an_optional_destination(passes, ends):
    data = Sketch(1).east("A", 0, 500).east("V", 0, 1500).east("B", 0, 2500).done()
    data["signals"]["V"] |= {"type": "virtual", "train_start": False, "train_pass": passes}
    assert {route["end"] for route in designed(data)["routes"] if route["start"] == "A"} == ends
