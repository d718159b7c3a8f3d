"""Time and peak memory of each stage at each size, beside baselines from the same run.

python benchmarks/speed.py DATA [start|design|stages|lines|package|prove|day]...

DATA is a folder with the third-party test data: `benchmark/` and `layouts/`. Each figure is one
whole process, as a user runs it, and is given up after five minutes. Unix only.
"""

import compileall
import json
import re
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

TESTS = Path(__file__).parents[1] / "tests"
sys.path.insert(0, str(TESTS))

from support import sumo  # noqa: E402
from support.files import saved  # noqa: E402
from support.traffic import double_line, scenario_file, train  # noqa: E402

SIZES = "small", "medium", "large", "huge"
CHAIN = "crossover-chain"  # listing its paths does not end, so it has no baseline
REAL = "railml2/asker.railml", "planpro/p-hausen.ppxml.gz", "ts2/liverpool-st.yaml"
LIMIT_S = 300
TIMER = f"""
import os, resource, signal, subprocess, sys, time
began = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], process_group=0)
for each in (signal.SIGALRM, signal.SIGINT):
    signal.signal(each, lambda *_: os.killpg(child.pid, signal.SIGKILL))
signal.alarm({LIMIT_S})
code = child.wait()
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, code)
"""
NAIVE = (
    "import sys; from support.naive import Naive; from support.running import load\n"
    "sum(1 for _ in Naive(load(sys.argv[1])).routes('train'))"
)

STAGES = """
import gc, resource, sys, time
from pathlib import Path
from routelock.api.designing import Options, design_file, write_package
def announce(step):
    print(time.perf_counter(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, step)
gc.disable()
designed = design_file(Path(sys.argv[1]), None, Options(overlaps="staged"), announce=announce)
write_package(designed, Path(sys.argv[2]), True, announce=announce)
announce("")
"""


def run(line: list, cwd: Path | None = None) -> tuple[list[str], tuple[float, float]]:
    """What it printed, and its seconds and megabytes."""
    # A child's peak starts from its parent's size, so a small process does the measuring.
    told = subprocess.check_output([sys.executable, "-S", "-c", TIMER, *line], cwd=cwd)
    *printed, last = told.decode(errors="replace").splitlines()
    seconds, kilobytes, code = map(float, last.split())
    if code not in (0, 1) and seconds < LIMIT_S:
        sys.exit(f"failed: {line}")
    return printed, (seconds, kilobytes / 1024)


def measured(line: list, cwd: Path | None = None) -> tuple[float, float]:
    return run(line, cwd)[1]


def stations(data: Path) -> list[Path]:
    synthetic = (data / "benchmark" / f"{name}.yaml" for name in (*SIZES, CHAIN))
    return [*synthetic, *(data / "layouts" / name for name in REAL)]


def ours(*arguments: object) -> tuple[float, float]:
    return measured([sys.executable, "-m", "routelock", *map(str, arguments)])


def cost(seconds: float, megabytes: float) -> str:
    took = f"{seconds:.2f} s" if seconds < LIMIT_S else f"given up at {LIMIT_S} s"
    return f"{took}, {megabytes:.0f} MB"


def row(*cells: object) -> None:
    texts = (cost(*cell) if isinstance(cell, tuple) else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def plan(path: Path, out: Path) -> tuple[float, float]:
    return ours("design", path, "--out", out, "--only", "plan", "--overlaps", "staged")


def start(data: Path, out: Path) -> None:
    row(
        "--help",
        min(ours("--help") for _ in range(3)),
        "bare Python",
        measured([sys.executable, "-c", ""]),
    )


def design(data: Path, out: Path) -> None:
    row(
        "station",
        "variants",
        "read",
        "plan, staged and checked",
        "ms a variant",
        "only listing paths",
    )
    for path in stations(data):
        read, whole = ours("convert", path, out / "layout.json"), plan(path, out)
        count = len(json.loads((out / "plan.json").read_bytes())["routes"])
        naive = (
            measured([sys.executable, "-c", NAIVE, path.absolute()], TESTS)
            if path.stem in SIZES
            else ""
        )
        row(path.name, count, read, whole, f"{1000 * (whole[0] - read[0]) / count:.2f}", naive)


def stages(data: Path, out: Path) -> None:
    """The time of each step, and the peak memory up to its end."""
    for count, path in enumerate(stations(data)):
        steps = [text.split(" ", 2) for text in run([sys.executable, "-c", STAGES, path, out])[0]]
        if not count:
            row("station", *(re.sub(r" of \d.*", "", words) for *_, words in steps[:-1]))
        row(path.name, *((float(b[0]) - float(a[0]), int(b[1]) / 1024) for a, b in pairwise(steps)))


def lines(data: Path, out: Path) -> None:
    row("four-track stations in a line", "plan")
    for count in (10, 100):
        row(count, plan(saved(out, double_line(count)), out))


def package(data: Path, out: Path) -> None:
    row("station", "the whole package, with optimal overlaps")
    for path in stations(data):
        row(path.name, ours("design", path, "--out", out))


def prove(data: Path, out: Path) -> None:
    row("four-track stations in a line", "proof")
    for count in (2, 8, 32):
        row(count, ours("prove", saved(out, double_line(count))))
    row("station", "proof, with its design")
    for path in stations(data):
        row(path.name, ours("prove", path))


def day(data: Path, out: Path) -> None:
    """288 trains that stop at ten stations, over 51 km."""
    trains = {}
    for line, (ends, order) in enumerate(((("W0", "E0"), 1), (("E1", "W1"), -1))):
        stops = [f"p{n}_{line}" for n in range(10)][::order]
        trains[str(1000 + line)] = train(
            *ends, depart="00:00", stops=stops, every=600, until="23:50"
        )
    path = scenario_file(out, double_line(10), trains, {"max_speed": 120})
    row(
        "routelock, summary alone",
        ours("simulate", path, "--out", out / "day", "--only", "summary"),
    )
    summary = json.loads((out / "day/summary.json").read_bytes())
    took = [own["arrive"] - own["depart"] for own in summary["trains"].values()]
    row(
        "trains",
        len(took),
        "longest run",
        f"{max(took):.0f} s",
        "collisions",
        summary["collisions"],
    )
    if not sumo.program("sumo"):
        row("SUMO", "not installed: pip install eclipse-sumo")
        return
    kind = 'carFollowModel="Krauss" accel="1" decel="1" length="100"'
    row("SUMO, 1 s step", measured(sumo.prepare(out, 10, [range(0, 86_400, 600)] * 2, kind), out))
    row("trains", len(sumo.durations(out)), "longest run", f"{max(sumo.durations(out)):.0f} s")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    compileall.compile_dir(TESTS.parent / "src", quiet=1)  # as an installed wheel is
    for part in (start, design, stages, lines, package, prove, day):
        if part.__name__ in sys.argv[2:] or not sys.argv[2:]:
            print(f"\n{part.__name__}")
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(sys.argv[1]), Path(scratch))
