"""Run `routelock prove` in this process, and read its verdict."""

from dataclasses import dataclass

from typer.testing import CliRunner

from routelock.cli.commands import app
from support.running import ROOT, load

CASES = ROOT / "tests" / "data" / "verdicts"
RELEASE = ROOT / "tests" / "data" / "release-1"


@dataclass(frozen=True)
class Printed:
    """What the command printed, and its exit code."""

    code: int
    text: str

    @property
    def verdict(self):
        """The verdict line. There must be exactly one."""
        starts = "PROVED", "REFUTED", "UNDECIDED"
        (line,) = [line for line in self.text.splitlines() if line.startswith(starts)]
        return line


def run_prove(*arguments):
    done = CliRunner().invoke(app, ["prove", *map(str, arguments)], catch_exceptions=False)
    return Printed(done.exit_code, done.stdout)


def guarded_junction():
    """Two lines join at one point, each behind its signal."""
    data = load(CASES / "open-flank.yaml")
    data["signals"]["B"] = {"type": "main", "track": "b", "at": 800, "facing": "forward"}
    data["detectors"]["dB"] = {"track": "b", "at": 800}
    return data
