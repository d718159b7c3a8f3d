"""Damage the interlocking's equations in one way at a time, and see what the prover says.

python benchmarks/equation_edits.py [WORDS]...

With WORDS, only the edits whose name holds one of them. The exit code is 1 if an unsafe edit is
proved, a harmless one is refuted, or a sound station is not proved. The search is seeded.
"""

import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from routelock.api.proving import model_of
from routelock.interlocking.proof.verdict import Effort
from support.editing_equations import subject_named, verdict_on
from support.equation_edits import EDITS

EFFORT = Effort(work=30_000_000, abc_seconds=20)


def main(words: list[str]) -> int:
    edits = [edit for edit in EDITS if not words or any(each in edit.name for each in words)]
    wrong = []
    for station in dict.fromkeys(edit.station for edit in edits):
        if model_of(subject_named(station)).prove().result != "proved":
            wrong.append(f"the sound station '{station}' is not proved")
    counts: Counter[tuple[str, str]] = Counter()
    for edit in edits:
        verdict = verdict_on(edit, EFFORT)
        label = "harmless" if edit.harmless else "unsafe"
        counts[label, verdict.result] += 1
        print(
            f"{label:8} {verdict.result:9} {edit.name}: {verdict.hazard or edit.harmless}",
            flush=True,
        )
        if (label, verdict.result) in (("unsafe", "proved"), ("harmless", "refuted")):
            wrong.append(f"'{edit.name}' is labelled {label}, and is {verdict.result}")
    print(f"\n{len(edits)} edits")
    for (label, result), count in sorted(counts.items()):
        print(f"{count:4} {label} and {result}")
    for line in wrong:
        print(f"WRONG: {line}")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
