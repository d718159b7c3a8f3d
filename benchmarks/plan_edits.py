"""Spoil one place of a plan at a time, and see what the independent check says.

python benchmarks/plan_edits.py [SEED]

On each station, one place of every field is edited: a row or an entry deleted, a number raised or
lowered, a timer made 0 s or 600 s, a lock turned. An edit that the check passes must leave the
interlocking's equations as they were, or be proved safe. Otherwise the exit code is 1.
"""

import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.plan_campaign import outcomes, stations


def main(seed: str = "1") -> int:
    counts: Counter[str] = Counter()
    for station in stations():
        for how, outcome in outcomes(station, seed):
            counts[outcome or "UNSAFE AND PASSED"] += 1
            if outcome != "caught":
                where = f"{station.name} under {station.rulebook_name}"
                print(f"{where}: {how}: {outcome or 'UNSAFE AND PASSED'}", flush=True)
    print(f"\n{counts.total():,} edits")
    for outcome, count in counts.most_common():
        print(f"{count:6,} {outcome}")
    return int("UNSAFE AND PASSED" in counts)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
