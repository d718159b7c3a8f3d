"""What a person at a terminal meets."""

import io
import multiprocessing
import os
import re
import signal
import sys

import pytest
from typer.main import get_command

from routelock.base.meanwhile import meanwhile, spread
from routelock.cli import progress
from routelock.cli.commands import app
from support.running import EXAMPLES, ROOT, command

FILES = {
    "layout": EXAMPLES / "passing-loop.yaml",
    "scenario": EXAMPLES / "studies" / "hev-day.yaml",
    "yard study": EXAMPLES / "studies" / "hump.yaml",
    "rulebook": ROOT / "src" / "routelock" / "rulebook" / "hev.yaml",
}


@pytest.mark.parametrize(
    ("name", "wanted", "given"),
    [
        ("design", "layout", "scenario"),
        ("design", "layout", "rulebook"),
        ("simulate", "scenario", "yard study"),
        ("yard", "yard study", "layout"),
    ],
)
def test_a_file_of_another_kind_is_named_in_one_line(tmp_path, name, wanted, given):
    done = command(name, FILES[given], "--out", tmp_path / "out")
    assert done.returncode == 2 and not (tmp_path / "out").exists()
    (line,) = done.stderr.splitlines()
    assert f"is a {given}, not a {wanted}" in line


def test_every_option_has_help_and_is_in_the_manual():
    manual = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    for name, own in get_command(app).commands.items():
        assert f"routelock {name} " in manual
        for option in (each for each in own.params if each.opts[0].startswith("--")):
            assert option.help and option.opts[0] in manual, (name, option.opts)
    assert "..." not in command("--help").stdout.split("Commands:")[1]


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_design_shows_its_steps_at_a_terminal_and_wipes_them(tmp_path):
    import pty
    import subprocess

    screen, terminal = pty.openpty()
    line = [sys.executable, "-m", "routelock", "design", FILES["layout"], "--out", tmp_path]
    subprocess.run(line, stdout=subprocess.DEVNULL, stderr=terminal, check=True)
    shown = os.read(screen, 4096).decode()
    os.close(screen), os.close(terminal)
    assert shown.index("Checking the tables") < shown.index("Drawing the plans")
    assert "\n" not in shown and re.search(r"\r +\r$", shown)


def test_a_log_gets_progress_only_from_a_long_run(monkeypatch):
    now, log = [0], io.StringIO()
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    monkeypatch.setattr(sys, "stderr", log)
    with progress.Progress("Runs") as shown:
        for now[0] in range(12):
            shown.count(now[0], 12)
    assert log.getvalue() == "[  5 s] Runs: 5 of 12\n[ 10 s] Runs: 10 of 12\n"


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_work_whose_process_dies_is_done_again():
    parent = os.getpid()
    with meanwhile(lambda: "done" if os.getpid() == parent else os._exit(1), True) as result:
        assert result() == "done"


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("fatal", [(), (0,), (19,), (3, 7)])
def test_spread_work_comes_back_whole_and_in_order_when_workers_are_killed(fatal):
    parent = os.getpid()

    def square(number):
        if number in fatal and os.getpid() != parent:
            os.kill(os.getpid(), signal.SIGKILL)
        return number * number, os.getpid() == parent

    found = list(spread(square, range(20), 2))
    assert [value for value, _ in found] == [number * number for number in range(20)]
    here = {number for number, (_, by_parent) in enumerate(found) if by_parent}
    assert here == ({3, *range(7, 20)} if len(fatal) == 2 else set(fatal))


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_an_error_in_spread_work_is_raised_and_leaves_no_worker():
    before = set(multiprocessing.active_children())
    with pytest.raises(ZeroDivisionError):
        list(spread(lambda number: 1 / number, [2, 1, 0, 3], 2))
    assert set(multiprocessing.active_children()) <= before
