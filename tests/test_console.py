"""The dialogue with the operator, and the event log."""

import csv
import re
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from routelock.base.findings import InputError
from routelock.interlocking.running.commands import COMMANDS
from routelock.interlocking.running.instructor import names_of
from routelock.interlocking.running.recorder import Recorder
from support.bench import Bench, example
from support.files import saved
from support.running import ROOT, command

# The classes of 5.2.7-K. J23 is special but immediate, and J15 is confirmed but not counted.
GUARDED = "KP6 SZ7 V6 V7 J9 J15 J18 SR1 SR2 SR3 SR4 SR5 SR6 SR7 SR8 SR9 SR11 SR12 TÉK PEP"
SPECIAL = "SZ6 V2 V5 J14 J16 J17 J23 J25 J26 SR10"


@pytest.fixture
def loop():
    return Bench(example("passing-loop"))


def test_every_command_of_the_guideline_is_there_in_its_class():
    counts = {"SZ": 7, "V": 7, "J": 32, "SR": 12}
    codes = {f"{word}{n}" for word, most in counts.items() for n in range(1, most + 1)}
    assert codes | {"KP6", "TÉK", "PEP", "ÖJÜ BE", "ÖJÜ KI", "ÖJÜ PRG"} <= COMMANDS.keys()
    by_class = {
        c: {code for code, x in COMMANDS.items() if x.guard == c and code[0] != "X"}
        for c in ("confirm", "counted")
    }
    assert by_class == {"confirm": set(GUARDED.split()), "counted": set(SPECIAL.split())}


@pytest.mark.parametrize("name", ["hev-line", "junction"])
def test_any_command_on_any_object_is_done_or_refused_with_a_reason(name):
    bench = Bench(example(name))
    for code, each in COMMANDS.items():
        targets = names_of(bench.station, each.target) or list(bench.station.site.ways)
        for target in (*targets[:: 1 + len(targets) // 5], "", "nothing"):
            reply = bench.give(code, target, number="1", routes=target, overlap="")
            while reply.status == "confirm":
                reply = bench.give("confirm")
            assert reply.status != "refused" or (all(reply.reasons) and reply.reasons)
            if target == "nothing" and each.target not in ("", "object"):
                assert reply.status == "refused", code


def test_a_guarded_command_takes_two_steps_within_its_time(loop):
    assert loop.give("J14", "A").status == "confirm" and loop.shows("A") == "stop"
    loop.wait(21)
    assert loop.refused("confirm") == "no command waits for confirmation"
    loop.give("J14", "A")
    loop.give("abandon")
    assert loop.refused("confirm") and loop.shows("A") == "stop"


def test_it_is_judged_again_when_it_is_confirmed(loop):
    loop.give("J14", "A")
    loop.give("fail", "A", "Teacher", fault="red")
    assert loop.refused("confirm") == "signal A has no red light"


def test_the_stop_command_needs_one_step(loop):
    loop.set("A-V1")
    assert loop.give("J23", "A").status == "done" and loop.shows("A") == "stop"
    assert not loop.station[loop.logic.wires.proceed("A")]  # which train protection reads


def test_a_warning_on_an_object_must_be_acknowledged(loop):
    loop.do("XN", "2", text="Workers on the track")
    assert loop.give("J1", "A-V1").reasons == ("2: Workers on the track",) and not loop.locked()
    loop.give("confirm")
    assert loop.locked()


def test_control_is_handed_over_and_stored_routes_are_lost(loop):
    assert loop.refused("J1", "A-V1", by="Béla") == "this workstation does not hold control"
    assert loop.refused("KP3", by="Béla") == "Anna has not offered control"
    loop.do("J1", "A-V2")
    loop.do("J1", "K1-West")
    loop.give("KP1", by="Béla")
    loop.give("KP2")
    assert loop.give("KP3", by="Csaba").status == "refused"
    assert loop.give("KP3", by="Béla").status == "done"
    loop.wait(5)
    assert loop.shows("A") == "40" and not loop.station.requests.stored and loop.refused("J23", "A")
    taken = loop.logged("control taken")[-1]
    assert (taken.operator, taken.result) == ("Béla", "from Anna")
    for code in ("V1", "V2"):
        assert loop.refused(code, "1") == "this workstation does not hold control"


def test_control_is_seized_in_two_steps(loop):
    assert loop.give("KP4", by="Béla").status == "confirm" and loop.console.holder == "Anna"
    loop.give("confirm", by="Béla")
    assert loop.console.holder == "Béla" and loop.console.counters["KP4"] == 1


def test_a_fault_sounds_until_it_is_acknowledged(loop):
    loop.fail("2", "no detection", 100)
    assert loop.console.journal.sounding
    loop.give("KP5")
    loop.mend("2", "no detection")
    assert not loop.console.journal.sounding
    assert [(e.result, e.ms) for e in loop.logged(group="fault")] == [
        ("began", 0),
        ("ended", 100_000),
    ]
    assert [event.ms for event in loop.logged("KP5 done")] == [100_000]


def test_a_new_fault_sounds_again_and_goes_on_sounding_after_its_end(loop):
    loop.fail("2", "no detection")
    loop.give("KP5")
    loop.fail("1", "no detection")
    loop.mend("1", "no detection")
    assert loop.console.journal.sounding


def test_programmed_routes_and_priorities(loop):
    loop.do("J30", "through", routes="A-V2\nV2-East")
    loop.set("through")
    assert (loop.shows("A"), loop.shows("V2")) == ("40", "40")
    loop.do("J1", "K1-West")
    loop.do("J1", "B-K1")
    loop.do("J27", "B")
    assert [request.ways[0].id for request in loop.station.requests.stored] == ["B-K1", "K1-West"]


def test_train_numbers_are_entered_changed_and_deleted(loop):
    for code, number, held in (
        ("SZ1", "1001", ["1001"]),
        ("SZ2", "1003", ["1003"]),
        ("SZ3", "", []),
    ):
        loop.do(code, "T-I", number=number)
        assert loop.console.desk.numbers["T-I"] == held


def test_the_log_has_the_command_before_its_effects_with_the_operators_name(loop):
    loop.do("V1", "2", 5)
    rows = [(e.object, e.event, e.result, e.operator) for e in loop.logged("2")]
    assert rows == [
        ("2", "V1 throw", "given", "Anna"),
        ("point 2", "moving", "", ""),
        ("2", "V1 throw", "done", "Anna"),
        ("point 2", "detected left", "", ""),
    ]


def test_a_special_command_is_in_the_log_before_it_acts(loop):
    logged_by_then = []
    calls_on = loop.logic.wires.calls_on("A")
    loop.station.machine.watch(calls_on, lambda _: logged_by_then.extend(loop.logged("given")))
    loop.do("J14", "A")
    assert [event.event for event in logged_by_then[-2:]] == ["J14 call-on", "confirm"]


def test_a_stored_route_is_logged_when_it_is_asked_for_and_again_when_it_is_set(loop):
    loop.set("A-V1", "J8")
    loop.set("K2-West")
    loop.do("J24", "A")
    rows = [(event.ms, event.event) for event in loop.logged("K2-West", "command")]
    assert rows[0] == (15_000, "J1 set a train route") and rows[-1] == (30_000, "stored route set")


def test_if_the_log_fails_a_special_command_needs_one_more_step(loop):
    loop.recorder.base.execute("PRAGMA query_only = ON")
    assert [loop.give(c, "A").status for c in ("J14", "confirm", "confirm")] == [
        "confirm",
        "confirm",
        "done",
    ]
    assert loop.give("J23", "A").status == "done"
    loop.recorder.base.execute("PRAGMA query_only = OFF")
    loop.wait(1)
    assert loop.logged("J14") and loop.logged("event log failed")


def worked(tmp_path):
    bench = Bench(example("hev-line"), log=tmp_path / "log.sqlite", overlaps=None)
    bench.do("ÖJÜ BE")
    bench.do("train", "City", 200)
    bench.fail("Mk/2", "no detection", 100)
    bench.do("J14", "Mk/A", 100)
    bench.give("XT", text="=SUM(1) '; DROP TABLE events; -- Kőszeg")
    return bench, tmp_path / "log.sqlite", saved(tmp_path, example("hev-line"))


def test_a_run_replays_exactly_and_only_on_its_own_tables(tmp_path):
    bench, log, layout = worked(tmp_path)
    done = command("log", log, "--replay", layout)
    assert (done.returncode, done.stdout) == (
        0,
        f"The replay gives the same {len(bench.logged())} events.\n",
    )
    other = command("log", log, "--replay", saved(tmp_path, example("junction"), "other.json"))
    assert other.returncode == 2 and "other tables" in other.stderr


def test_the_log_is_searched_and_exported_with_text_as_text(tmp_path):
    _, log, _ = worked(tmp_path)
    assert command("log", log, "--search", "KŐSZEG drop").stdout.count("\n") == 2
    assert command("log", log, "--until", "2000-01-01").stdout.strip() == ""
    command("log", log, "--group", "fault", "--out", tmp_path / "faults.csv")
    with (tmp_path / "faults.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.reader(file))[1:]
    assert [row[2:6] for row in rows] == [["fault", "point Mk/2", "detection lost", "began"]]
    assert re.match(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{3}", rows[0][1])


def test_the_log_cannot_be_changed(tmp_path):
    _, log, _ = worked(tmp_path)
    for change in ("UPDATE events SET operator = 'x'", "DELETE FROM events", "DELETE FROM runs"):
        with closing(sqlite3.connect(log)) as base, pytest.raises(sqlite3.Error, match="append-"):
            base.execute(change)


def test_other_files_and_newer_logs_are_refused_untouched(tmp_path):
    (tmp_path / "text").write_text("not a database, but long enough to be read as one")
    sqlite3.connect(tmp_path / "foreign").execute("CREATE TABLE theirs (x)")
    Recorder(tmp_path / "newer").base.execute("PRAGMA user_version = 2")
    for name, words in (
        ("text", "cannot be opened"),
        ("foreign", "not an event log"),
        ("newer", "Upgrade"),
    ):
        before = (tmp_path / name).read_bytes()
        with pytest.raises(InputError, match=words):
            Recorder(tmp_path / name)
        assert (tmp_path / name).read_bytes() == before


def test_a_killed_process_loses_no_acknowledged_event(tmp_path):
    script = (
        "import itertools, pathlib, sys; from support.bench import Bench, example\n"
        "bench = Bench(example('passing-loop'), log=pathlib.Path(sys.argv[1]))\n"
        "for n in itertools.count(): bench.give('XT', text=f'note {n}.'); print(n, flush=True)"
    )
    line = [sys.executable, "-c", script, tmp_path / "log"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, cwd=ROOT / "tests", text=True) as process:
        told = [process.stdout.readline() for _ in range(30)]
        process.kill()
        told += process.stdout.readlines()
    kept = {each.event.event for each in Recorder(tmp_path / "log", write=False).search("done")}
    assert {f"XT note {int(n)}." for n in told} <= kept
