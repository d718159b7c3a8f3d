"""One piece of a batch. It carries its input and its output with it, so workers share no disk."""

import pickle
import subprocess
import sys
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from routelock.api.designing import Options, design_under, without_collector, write_package
from routelock.base.findings import Finding, InputError
from routelock.formats.read import Source
from routelock.rulebook.model import Rulebook

if TYPE_CHECKING:
    from routelock.traffic.scenario.reader import Scenario

Task = Literal["design", "plan", "check", "prove", "delays"]


@dataclass(frozen=True)
class Done:
    result: str  # clean, warnings, errors, refuted, undecided, bad input or failed
    row: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class StationJob:
    task: Task
    file: str
    source: Source
    rulebook: Rulebook
    notes: list[Finding]
    options: Options

    def do(self) -> Done:
        with without_collector():
            designed = design_under(
                Path(self.file), self.source, self.rulebook, self.notes, self.options
            )
        plan, files, result = designed.plan, {}, ""
        findings = list(plan.findings)
        if self.task == "prove":
            from routelock.api.proving import prove, trace_bytes
            from routelock.api.subjects import subject_of

            subject = subject_of(self.source.layout, self.rulebook, plan, self.file)
            proof = prove(replace(subject, add_detectors=self.options.add_detectors))
            findings = list(dict.fromkeys([*proof.findings, *findings]))
            result = proof.outcome
            files = {"trace.json": trace_bytes(proof.verdict)} if proof.verdict.trace else {}
        elif self.task == "check" and self.source.theirs.routes:
            from routelock.check.theirs import check_theirs

            findings[:0] = check_theirs(self.source.layout, self.rulebook, self.source.theirs)
        elif self.task != "check":
            with tempfile.TemporaryDirectory() as scratch:
                written = write_package(designed, Path(scratch), self.task == "plan")
                findings = list(dict.fromkeys([*written.plan.findings, *findings]))
                made = (path for path in sorted(Path(scratch).rglob("*")) if path.is_file())
                files = {path.relative_to(scratch).as_posix(): path.read_bytes() for path in made}
        errors, warnings = ([f for f in findings if f.severity == s] for s in ("error", "warning"))
        graded = "errors" if errors else "warnings" if warnings else "clean"
        row = {
            "points": len(self.source.layout.node_of),
            "routes": len(plan.routes),
            "errors": len(errors),
            "warnings": len(warnings),
            "proof": result,
            "first finding": str([*errors, *warnings, ""][0]),
        }
        return Done(
            graded, row, files | {"findings.txt": "".join(f"{f}\n" for f in findings).encode()}
        )


@dataclass(frozen=True)
class DelaysJob:
    scenario: "Scenario"
    site: tuple[Any, ...]  # the layout, the rulebook and the plan
    due: dict[str, float]
    numbers: range

    def do(self) -> Done:
        from routelock.api.subjects import subject_of
        from routelock.interlocking.equations.compile import Logic
        from routelock.traffic.capacity.delays import one_run
        from routelock.traffic.service import Service

        service, own = (
            Service(self.scenario, Logic(subject_of(*self.site).site)),
            self.scenario.entry.capacity,
        )
        assert own and own.delays
        return Done(
            "clean", {"runs": [one_run(service, own.delays, self.due, n) for n in self.numbers]}
        )


def packed(job: StationJob | DelaysJob) -> bytes:
    return pickle.dumps(job)


def in_a_process(job: bytes, limit_s: float | None) -> Done:
    """So that one which crashes, hangs or runs out of memory fails alone."""
    line = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
    try:
        ended = subprocess.run(line, input=job, capture_output=True, timeout=limit_s, check=False)
    except subprocess.TimeoutExpired:
        return Done("failed", {"first finding": f"it was stopped after {limit_s:g} s"})
    if ended.returncode:
        told = [
            f"its process ended with code {ended.returncode}",
            *ended.stderr.decode(errors="replace").splitlines(),
        ]
        return Done("failed", {"first finding": told[-1]})
    done: Done = pickle.loads(ended.stdout)
    return done


def serve() -> None:
    try:
        done = pickle.load(sys.stdin.buffer).do()
    except InputError as error:
        done = Done("bad input", {"first finding": str(error)})
    pickle.dump(done, sys.stdout.buffer)
