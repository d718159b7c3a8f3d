"""An event log that the first release stored still replays."""

import shutil

import pytest

from support.running import ROOT, command

RELEASED = ROOT / "tests" / "data" / "release-1"


@pytest.mark.parametrize("with_plan", [True, False])
def test_it_replays_on_its_own_plan_and_on_a_new_design(tmp_path, with_plan):
    log = shutil.copy(RELEASED / "passing-loop.events.sqlite", tmp_path)
    plan = ("--plan", RELEASED / "passing-loop.plan.json") if with_plan else ()
    done = command("log", log, "--replay", RELEASED / "passing-loop.yaml", *plan)
    assert done.returncode == 0 and "the same 12 events" in done.stdout
    assert ("not those of the run" in done.stdout) != with_plan
