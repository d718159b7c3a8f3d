"""A trace is told truly, and replays on released tables and on new ones."""

import json

from support.files import saved
from support.proving import CASES, RELEASE, run_prove
from support.running import command


def test_a_train_that_meets_its_own_tail_is_told_with_its_greatest_length(tmp_path):
    """The signal stands 4,880 m into the loop, and the clearance mark 40 m into it."""
    layout, trace = CASES / "balloon.yaml", tmp_path / "trace.json"
    for done in (run_prove(layout, "--trace", trace), run_prove(layout, "--replay", trace)):
        assert done.code == 1 and done.verdict.startswith("REFUTED")
        assert "same train's own tail" in done.verdict and "shorter than 4840 m" in done.verdict


def test_a_released_trace_still_refutes_released_tables_and_blames_no_tail():
    plan, trace = RELEASE / "trap-point.plan.json", CASES / "trap-point.trace.json"
    done = run_prove(CASES / "trap-point.yaml", "--plan", plan, "--replay", trace)
    assert done.code == 1 and "overruns signal VM into a vehicle" in done.verdict
    assert "tail" not in done.verdict
    plan, trace = RELEASE / "damaged.plan.json", RELEASE / "damaged.trace.json"
    done = run_prove(RELEASE / "passing-loop.yaml", "--plan", plan, "--replay", trace)
    assert done.code == 1 and done.verdict.startswith("REFUTED")


def test_that_trace_cannot_happen_under_sound_tables_of_the_same_layout():
    trace = CASES / "trap-point.trace.json"
    done = run_prove(CASES / "trap-point.yaml", "--overlaps", "routes", "--replay", trace)
    assert done.code == 0 and "leads to no hazard" in done.text
    assert "cannot happen under these tables: overlap VS/long is selected" in done.text


def test_a_replay_does_not_tell_as_done_what_the_tables_prevent():
    done = run_prove(CASES / "trap-point.yaml", "--replay", CASES / "trap-point.trace.json")
    assert done.code == 0
    assert "(not possible now, or so already: route A-VM is set)" in done.text
    assert "(not possible now, or so already: the train move overruns signal VM" in done.text
    assert "5. route A-VS is set" in done.text


def test_a_trace_follows_the_track_where_the_cells_are_cut_anew(tmp_path):
    events = json.loads((CASES / "trap-point.trace.json").read_text())
    text = json.dumps(events).replace("track S 40-50", "track S 40-47").replace("S 50-", "S 47-")
    (tmp_path / "trace.json").write_text(text.replace('"12"', '"99"').replace("0-1700", "5-1700"))
    files = CASES / "trap-point.yaml", "--plan", RELEASE / "trap-point.plan.json"
    done = run_prove(*files, "--replay", tmp_path / "trace.json")
    assert done.code == 1 and "overruns signal VM into a vehicle" in done.verdict


def test_each_event_of_another_layout_is_bad_input(tmp_path):
    events = [
        ["place", "track w 0-1700"],  # the track is shorter
        ["place", "track M 0-40"],
        ["clear", "VM"],
        ["set", "VM-E"],
        ["throw", "T", "left"],
        ["select", "A"],
        ["fly"],
        [],
    ]
    trace = saved(tmp_path, {"format": 1, "events": events}, "trace.json")
    done = command("prove", CASES / "open-flank.yaml", "--replay", trace)
    assert done.returncode == 2 and done.stderr.count("cannot happen here") == len(events)
