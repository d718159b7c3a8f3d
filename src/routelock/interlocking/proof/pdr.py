"""Ask ABC's `pdr`, where ABC is installed. It looks for a proof and for a run at once."""

import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from routelock.interlocking.logic.circuit import Name, Wire
from routelock.interlocking.proof.aiger import as_aiger
from routelock.interlocking.proof.playback import CYCLE_BY_CYCLE, events_of
from routelock.interlocking.proof.world import World

_PROGRAMS = ("berkeley-abc", "abc", "yosys-abc")
_GRACE_S = 10  # ABC looks at its own clock only now and then


@dataclass(frozen=True)
class Answer:
    """What ABC said. A run is only its word until it has been played."""

    result: Literal["never", "reached", "out of time", "failed"]
    events: tuple[Name, ...] = ()


def installed_abc() -> str | None:
    return next(filter(None, map(shutil.which, _PROGRAMS)), None)


def ask_pdr(program: str, world: World, goal: Wire, given: Wire, seconds: int) -> Answer:
    """Can `goal` become true in a run in which `given` has been true all along?"""
    script = f"read model.aig; scleanup; pdr -T {seconds}; write_cex -a run.txt"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "model.aig").write_bytes(as_aiger(world, goal & given, given))
        try:
            done = subprocess.run(
                [program, "-s", "-c", script],  # -s: read no abc.rc, which may redefine commands
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=seconds + _GRACE_S,
                check=False,
            )
        except subprocess.TimeoutExpired:
            return Answer("out of time")
        except OSError:
            return Answer("failed")
        run = Path(folder, "run.txt")
        if done.returncode == 0 and "Property proved" in done.stdout:
            return Answer("never")
        if "was asserted" in done.stdout and run.exists():
            return _run_in(run.read_text("ascii", errors="replace"), world)
    return Answer("out of time" if "Reached timeout" in done.stdout else "failed")


def _run_in(text: str, world: World) -> Answer:
    """The first line holds the latches at the start, and each further one a cycle's inputs."""
    rows = [line.partition("#")[0].strip() for line in text.splitlines()[1:]]
    rows = [row for row in rows if row]
    if not rows or any(len(row) != len(world.inputs) for row in rows):
        return Answer("failed")
    events = events_of(world, ([digit == "1" for digit in row] for row in rows), started=False)
    return Answer("reached", (CYCLE_BY_CYCLE, *events))
