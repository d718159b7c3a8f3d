"""The proofs of ordinary stations, for their test and their benchmark."""

import subprocess
import tempfile
from pathlib import Path

from routelock.api.proving import model_of, prove
from support.bench import subject
from support.ordinary import ordinary_station
from support.running import plan_of

METHODS = ("routes", "distance", "staged", "optimal")


def outcomes_of(seed):
    """By method: "proved", or else what went wrong. Equal tables are proved once."""
    data, known, outcomes = ordinary_station(seed), [], {}
    for method in METHODS:
        plan = plan_of(data, overlaps=method)
        tables = plan.routes, plan.overlaps
        outcome = next((said for others, said in known if others == tables), None)
        if outcome is None:
            proof = prove(subject(data, plan=plan))
            wrong = [str(finding) for finding in proof.findings if finding.severity != "note"]
            outcome = "proved" if proof.clean else f"{proof.outcome}: {wrong[:2]}"
            known.append((tables, outcome))
        outcomes[method] = outcome
    return outcomes


def abc_says(seed, seconds):
    """Of the optimised tables. The exported model holds none of routelock's invariants."""
    model = model_of(subject(ordinary_station(seed), overlaps="optimal"))
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "model.aig").write_bytes(model.aiger())
        line = ["berkeley-abc", "-c", f"read model.aig; scleanup; pdr -T {seconds}"]
        said = subprocess.run(line, cwd=folder, capture_output=True, text=True, check=True).stdout
    if "Property proved" in said:
        return "proved"
    return "refuted" if "was asserted" in said else "out of time"
