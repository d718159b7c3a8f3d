"""What the tables take for granted about trains: room to brake, line ends and open crossings."""

import pytest

from routelock.check.verdict import check
from support.bench import subject
from support.files import plan_from, saved
from support.proving import guarded_junction, run_prove
from support.running import EXAMPLES, command, layout_of, load, plan_of, rules
from support.stations import Sketch, guard_signal, passing_loop, siding

ROAD = {"barriers": True, "width": 6, "angle": 90, "gauge": 4, "mode": "rigid"}
BOTH = pytest.mark.parametrize("rulebook", ["mav", "hev"])


def crossings_warned_by_the_check(data):
    found = check(layout_of(data), rules(), plan_of(data))
    return {finding.object for finding in found if finding.rule == "short-warning"}


def told(plan, rule, severity="warning"):
    found = (f for f in plan.findings if (f.rule, f.severity) == (rule, severity))
    return [f"{finding.object}: {finding.message}" for finding in found]


def loop():
    return load(EXAMPLES / "passing-loop.yaml")


def with_distant(before, gradient=0):
    """From 72 km/h on the level a train needs 20² / 2 + 20 = 220 m."""
    sketch = Sketch(1, speed=72).east("A", 0, 2000)
    data = sketch.east("AEj", 0, 2000 - before, "distant", announces="A").done()
    data["tracks"]["t0_0"]["gradient"] = gradient
    return data


@BOTH
@pytest.mark.parametrize(
    "before, gradient, short",
    [(219, 0, True), (220, 0, False), (268, -20, True), (269, -20, False)],
)
def test_a_distant_must_leave_room_to_stop(rulebook, before, gradient, short):
    # On the fall: 400 / (2 * (1 - 0.1962)) + 20 = 268.8 m.
    found = told(plan_of(with_distant(before, gradient), rules(rulebook)), "short-braking")
    assert len(found) == short and all(f"has {before} m" in words for words in found)


@pytest.mark.parametrize("length, short", [(219, True), (220, False)])
def test_a_block_with_no_braking_formula_must_leave_room_too(length, short):
    data = Sketch(1, speed=72).east("A", 0, 2000).east("B", 0, 2000 + length).done()
    found = told(plan_of(data), "short-braking")
    assert len(found) == short and all(words.startswith("signal A") for words in found)


def test_a_first_signal_with_no_distant_is_said_to_assume_one():
    notes = told(plan_of(Sketch(1).east("A", 0, 2000).done()), "assumed", "note")
    assert "distants: one at braking distance before A" in notes
    assert not [note for note in told(plan_of(loop()), "assumed", "note") if "distants" in note]


@BOTH
@pytest.mark.parametrize(
    "at, announces, words",
    [
        (400, "V1", "can come to A instead"),
        (400, "B", "no train from it comes to a main signal B"),
        (1200, "V1", "can come to V2 instead"),
    ],
)
def test_a_distant_must_announce_the_next_signal_on_every_way(rulebook, at, announces, words):
    data = loop()
    data["signals"]["AEj"] |= {"at": at, "announces": announces}
    (warning,) = told(plan_of(data, rules(rulebook)), "wrong-distant")
    assert warning.startswith("signal AEj") and words in warning


@BOTH
@pytest.mark.parametrize("at, seconds", [(219, 120), (220, 16)])
def test_a_train_beyond_the_edge_must_be_able_to_stop_for_the_short_delay(rulebook, at, seconds):
    (row,) = plan_of(Sketch(1, speed=72).east("A", 0, at).done(), rules(rulebook)).approaches
    assert row.sighted_delay == seconds


@pytest.mark.parametrize("at, rows", [(2200, []), (2220, [121]), (4000, [210])])
def test_a_long_run_from_the_line_gets_a_release_of_its_own(at, rows):
    """At 20 m/s, with 10 s for braking, the general 120 s cover 2200 m."""
    plan = plan_of(Sketch(1, length=5000, speed=72).east("A", 0, at).done())
    assert [row.seconds for row in plan.releases] == rows


def test_a_release_allows_for_braking_on_a_fall():
    data = Sketch(1, length=6000, speed=72).east("A", 0, 500).east("B", 0, 4500).done()
    data["tracks"]["t0_0"]["gradient"] = -20
    (row,) = plan_of(data).releases
    assert row.seconds == 213  # 200 s, and 20 / (2 * 0.8038) = 12.4 s


@pytest.mark.parametrize("at, near", [(929, False), (931, True)])
def test_an_overrun_of_the_first_signal_must_stay_short_of_the_mark(at, near):
    sketch = Sketch(2).east("A", 0, at).east("B", 1, 500)
    sketch.crossover("1", "2", 1, 0, 940)  # point 2 lies at 1000 m, and its mark at 980 m
    found = told(plan_of(sketch.done()), "entry-overrun")
    assert len(found) == near and all("50 m fouls 2" in words for words in found)


def test_a_line_end_with_no_entry_signal_is_named_on_the_verdict_line(tmp_path):
    done = run_prove(saved(tmp_path, guarded_junction()))
    assert done.code == 0 and "with no train coming in at line end East" in done.verdict


def terminus(signal_at):
    """The road crosses at 3500 m, and the buffer stands at 4000 m."""
    sketch = Sketch(1, speed=40).cut(0, east=4000).east("A", 0, 2500).west("K", 0, signal_at)
    return sketch.put("level_crossings", "X", 0, 3500, **ROAD).done()


@pytest.mark.parametrize("signal_at, exposed", [(3400, True), (3600, False)])
def test_a_train_must_not_set_off_over_a_crossing_before_its_signal(signal_at, exposed):
    found = told(plan_of(terminus(signal_at)), "short-warning")
    assert len(found) == exposed and all("starts or reverses" in words for words in found)
    assert len(crossings_warned_by_the_check(terminus(signal_at))) == exposed


@pytest.mark.parametrize("detectors", [(), (380, 420)])
def test_a_crossing_in_a_loop_is_open_to_a_train_that_starts_there(detectors):
    data = loop() | {"level_crossings": {"X": {"track": "II", "at": 400, **ROAD}}}
    data["detectors"] |= {f"d{at}": {"track": "II", "at": at} for at in detectors}
    assert len(told(plan_of(data), "short-warning")) == 2
    assert crossings_warned_by_the_check(data) == {"level crossing X"}


@pytest.mark.parametrize("platform, exposed", [((200, 350), True), ((450, 600), False)])
def test_a_platform_before_a_crossing_counts_on_a_one_way_loop(platform, exposed):
    data = passing_loop() | {"level_crossings": {"X": {"track": "loop", "at": 400, **ROAD}}}
    del data["signals"]["K2"]
    data["platforms"] = {"P": {"track": "loop", "from": platform[0], "to": platform[1]}}
    found = [words for words in told(plan_of(data), "short-warning") if "starts or" in words]
    assert len(found) == exposed
    if exposed:
        assert crossings_warned_by_the_check(data) == {"level crossing X"}


def one_track_station(role):
    """Signals stand back to back at 1500 m and 2500 m, and the road lies east of the platform."""
    sketch = Sketch(1, speed=40).east("F", 0, 1500, role=role).west("G", 0, 2500, role=role)
    sketch.east("J", 0, 2500).west("H", 0, 1500).put("level_crossings", "X", 0, 2100, **ROAD)
    return sketch.done() | {"platforms": {"P": {"track": "t0_0", "from": 1800, "to": 2000}}}


def test_an_entry_signal_behind_the_platform_does_not_guard_a_train_that_starts_there():
    data = one_track_station("entry")
    assert len(told(plan_of(data), "short-warning")) == 2
    assert crossings_warned_by_the_check(data) == {"level crossing X"}


def test_a_halt_before_a_crossing_is_named_on_the_verdict_line(tmp_path):
    done = run_prove(saved(tmp_path, one_track_station(None)))
    assert done.code == 0 and "with no train starting or reversing at platform P" in done.verdict


@pytest.mark.parametrize("signal_at, exposed", [(70, True), (250, False)])
def test_a_shunting_move_must_not_set_back_over_a_crossing_before_its_signal(signal_at, exposed):
    data = siding(
        signals=guard_signal(signal_at, "shunting"),
        level_crossings={"X": {"track": "s", "at": 200, **ROAD}},
    )
    data["signals"]["Z"] = {"type": "shunting", "track": "t0_1", "at": 50, "facing": "backward"}
    found = [words for words in told(plan_of(data), "short-warning") if "sets back" in words]
    assert len(found) == exposed
    if exposed:
        assert crossings_warned_by_the_check(data) == {"level crossing X"}


@pytest.mark.parametrize(
    "at, also, missed",
    [(798, [], True), (790, [], True), (790, [{"track": "I", "at": 790}], False)],
)
def test_a_road_inside_a_clearance_mark_crosses_both_legs(at, also, missed):
    crossing = {"track": "II", "at": at, "also": also, "track_spacing": 1, **ROAD}
    data = loop() | {"level_crossings": {"X": crossing}}
    found = told(plan_of(data), "short-warning")
    assert len(found) == missed and all("crosses track I too" in words for words in found)
    assert len(crossings_warned_by_the_check(data)) == missed


def test_the_check_names_a_warning_that_the_plan_has_lost(tmp_path):
    layout = saved(tmp_path, with_distant(100))
    bare = saved(tmp_path, plan_from(layout, tmp_path) | {"findings": []}, "bare.json")
    assert "and the plan lacks: short-braking." in command("check", layout, bare).stdout


def test_a_virtual_first_signal_is_named_on_the_verdict_line(tmp_path):
    data = Sketch(1).east("V", 0, 1500, "virtual").east("A", 0, 3000).done()
    assert "with only cab-signalled trains coming to signal V" in (
        run_prove(saved(tmp_path, data)).verdict
    )


@pytest.mark.parametrize("block, least_kmh", [(1300, None), (1500, 45), (2000, 60)])
def test_a_release_that_a_slow_train_outlasts_is_named(tmp_path, block, least_kmh):
    """The 120 s of `mav` cover 1333 m at 40 km/h."""
    data = Sketch(1).east("A", 0, 500).east("B", 0, 500 + block).done()
    notes = told(plan_of(data), "release-speed", "note")
    assert len(notes) == bool(least_kmh) and all(f"than {least_kmh} km/h" in n for n in notes)
    verdict = run_prove(saved(tmp_path, data)).verdict
    assert ("with no slow train before signal B" in verdict) == bool(least_kmh)


@pytest.mark.parametrize("road_at, reached", [(1052, True), (1053, False), (990, False)])
def test_a_road_within_an_overlap_is_noted(road_at, reached):
    """The overlap ends at 1050 m, and the road is 6 m wide."""
    data = Sketch(1, speed=40).east("A", 0, 500).east("B", 0, 1000)
    data = data.put("level_crossings", "X", 0, road_at, **ROAD).done()
    assert len(told(plan_of(data), "overlap-crossing", "note")) == reached


def test_a_signal_on_the_road_is_a_warning():
    data = Sketch(1, speed=40).east("A", 0, 1000).east("B", 0, 2000)
    data = data.put("level_crossings", "X", 0, 2002, **ROAD).done()
    (warning,) = told(plan_of(data), "short-warning")
    assert "signal B stands on the road" in warning
    assert crossings_warned_by_the_check(data) == {"level crossing X"}


def test_the_simulator_reports_a_train_on_an_open_crossing(tmp_path):
    def run(signal_at):
        data = terminus(signal_at) | {
            "platforms": {"P": {"track": "t0_0", "from": 3700, "to": 3900}}
        }
        scenario = {
            "format": 1,
            "layout": saved(tmp_path, data).name,
            "vehicles": {
                "v": {"length": 100, "max_speed": 40, "acceleration": 1, "deceleration": 1}
            },
            "trains": {1: {"vehicle": "v", "from": "P", "depart": "06:00", "to": "W0"}},
        }
        return command("simulate", saved(tmp_path, scenario, "run.yaml"), "--out", tmp_path / "out")

    exposed, guarded = run(3400), run(3600)
    assert exposed.returncode == 1 and "level crossing X while it is open" in exposed.stdout
    assert guarded.returncode == 0


def slow_points():
    data = loop()
    data["nodes"]["2"]["diverging_speed"] = 20
    return data


def untimed_crossing():
    return loop() | {"level_crossings": {"X": {"track": "west", "at": 1200}}}


def wrong_distant():
    data = loop()
    data["signals"]["AEj"]["announces"] = "V1"
    return data


@pytest.mark.parametrize(
    "data, exception",
    [
        (with_distant(100), "short-braking (signal AEj)"),
        (wrong_distant(), "wrong-distant (signal AEj)"),
        (slow_points(), "aspect (route A-V2"),
        (untimed_crossing(), "untimed-crossing (level crossing X)"),
        (terminus(3400), "short-warning (level crossing X)"),
    ],
)
def test_each_is_an_exception_even_if_the_plan_has_lost_its_findings(tmp_path, data, exception):
    layout = saved(tmp_path, data)
    plan = plan_from(layout, tmp_path)
    plan["findings"] = [each for each in plan["findings"] if each["rule"] == "open-flank"]
    for options in ([], ["--plan", saved(tmp_path, plan, "bare.json")]):
        done = run_prove(layout, *options)
        assert done.code == 1 and exception in done.verdict


def test_the_designs_other_warnings_are_named_beside_the_verdict():
    done = run_prove(EXAMPLES / "passing-loop.yaml", "--rulebook", "hev")
    assert "Not covered, the design's other warnings: 4." in done.verdict


def row_of(plan, signal):
    (row,) = [row for row in plan.approaches if row.signal == signal and row.kind == "train"]
    return row


@BOTH
@pytest.mark.parametrize("kind", ["main", "virtual"])
@pytest.mark.parametrize("apart, joined", [(219, True), (220, False)])
def test_an_approach_reaches_past_a_signal_too_near_to_stop_from(rulebook, kind, apart, joined):
    sketch = Sketch(1, speed=72).east("A", 0, 2000).east("V", 0, 2000 + apart, kind)
    plan = plan_of(sketch.east("B", 0, 3500).done(), rules(rulebook))
    assert (set(row_of(plan, "A").sections) <= set(row_of(plan, "V").sections)) == joined


@pytest.mark.parametrize("kind, delays", [("main", [120, 120]), ("virtual", [155, 255])])
def test_a_route_beyond_a_virtual_signal_waits_for_the_whole_run_to_it(kind, delays):
    """At 10 m/s, 1500 m and 2500 m from the visible signal, and 5 s for braking."""
    sketch = Sketch(1, speed=36).east("A", 0, 500).east("V", 0, 2000, kind)
    plan = plan_of(sketch.east("W", 0, 3000, kind).east("B", 0, 3500).done())
    assert [row_of(plan, name).occupied_delay for name in "VW"] == delays


@pytest.mark.parametrize("length, seconds", [(570, 120), (1000, 203)])
def test_a_slow_shunting_move_keeps_its_destination_until_it_can_stand(length, seconds):
    """At 5 m/s, with 2.5 s for braking."""
    sketch = Sketch(1, speed=18).east("S", 0, 500, "shunting")
    site = subject(sketch.east("T", 0, 500 + length, "shunting").done()).site
    assert site.release_seconds(site.ways["S-T shunt"].elements[-1]) == seconds
