"""Prove ordinary stations under every overlap method, and have ABC decide some of them too.

python benchmarks/ordinary.py [--stations 200] [--first 0] [--abc 20] [--jobs 2]

It exits with 1 unless every station is proved with no exception, and ABC finds no hazard.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.ordinary import features_of
from support.proofs import METHODS, abc_says, outcomes_of


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stations", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--abc", type=int, default=20, help="how many of them ABC gets")
    parser.add_argument("--abc-seconds", type=int, default=120, help="for each")
    parser.add_argument("--jobs", type=int, default=2)
    given = parser.parse_args()
    seeds = range(given.first, given.first + given.stations)
    print("features:", dict(Counter(each for seed in seeds for each in sorted(features_of(seed)))))
    tally = {method: Counter[str]() for method in (*METHODS, "ABC")}
    with ProcessPoolExecutor(given.jobs) as pool:
        for seed, outcomes in zip(seeds, pool.map(outcomes_of, seeds), strict=True):
            for method, outcome in outcomes.items():
                tally[method][outcome.split(":")[0]] += 1
                if outcome != "proved":
                    print(f"station {seed}, {method}: {outcome}", flush=True)
        sample = seeds[: given.abc]
        answers = pool.map(abc_says, sample, [given.abc_seconds] * len(sample))
        for seed, answer in zip(sample, answers, strict=True):
            tally["ABC"][answer] += 1
            print(f"station {seed}, ABC: {answer}", flush=True)
    for method, counts in tally.items():
        print(f"{method}: {dict(counts)}")
    all_proved = all(tally[method]["proved"] == len(seeds) for method in METHODS)
    return int(not all_proved or tally["ABC"]["refuted"] > 0)


if __name__ == "__main__":
    sys.exit(main())
