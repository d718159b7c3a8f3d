"""Measure the figures of docs/figures.md, each beside its baseline.

python benchmarks/figures.py DATA [buttons|overlaps|liverpool|audits|proofs]...

DATA is a folder with the third-party test data: `benchmark/` and `layouts/`.
"""

import json
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import routelock
from routelock.api.proving import cores, prove
from routelock.api.subjects import load_subject
from routelock.check.verdict import check
from routelock.design.network import Network
from routelock.design.routes.buttons import Buttons
from routelock.design.routes.cover import greedy_cover
from routelock.design.routes.ranking import rank_routes
from routelock.design.station import Station
from routelock.design.steps import Options, completed
from support.running import EXAMPLES, layout_of, load, plan_of, rules
from support.stations import synthetic

SIZES = ("small", "medium", "large", "huge", "crossover-chain")


def row(*cells: object) -> None:
    print("| " + " | ".join(f"{c:,}" if isinstance(c, int) else str(c) for c in cells) + " |")


def buttons(data: Path) -> None:
    row("station", "exact: buttons", "defaults over them", "greedy: buttons", "defaults over them")
    paths = [data / "benchmark" / f"{name}.yaml" for name in SIZES]
    for path in (*paths, data / "layouts" / "ts2" / "liverpool-st.yaml"):
        network = Network(Station(completed(layout_of(load(path)), rules(), False)[0], rules()))
        placed = Buttons(network, rank_routes(network, "stepwise", 1, str(path)))
        covers = placed.chosen, greedy_cover(placed.rows(), placed.cost)
        row(path.stem, *(n for c in covers for n in (len(c), sum(placed.cost[s] for s in c))))


def overlaps(data: Path) -> None:
    row("stations", "method", "simultaneous pairs", "direction choices", "point locks")
    sets = {name: [load(data / "benchmark" / f"{name}.yaml")] for name in SIZES[:3]}
    sets["100 like small"] = [synthetic(seed) for seed in range(100)]
    for name, layouts in sets.items():
        figures = [plan_of(layout, overlaps="optimal").figures["long"] for layout in layouts]
        for method in figures[0]:
            row(
                name,
                method,
                *map(sum, zip(*(vars(f[method]).values() for f in figures), strict=True)),
            )


def liverpool(data: Path) -> None:
    layout = load(data / "layouts" / "ts2" / "liverpool-st.yaml")
    theirs = json.loads((data / "layouts" / "ts2" / "liverpool-st.routes.json").read_text())
    for ranking in ("stepwise", "global"):
        plan, tally = plan_of(layout, ranking=ranking, overlaps="distance"), Counter()
        for chosen in theirs:
            pair = chosen["start"], chosen["end"]
            variants = [route for route in plan.routes if (route.start, route.end) == pair]
            (same,) = [route for route in variants if route.points == chosen["points"]]
            if same.rank == 0:
                tally["default, of several" if len(variants) > 1 else "default, the only one"] += 1
            elif all(route.rank for route in variants):
                tally["our default is composite"] += 1
            elif ranking == "global":
                tally[next(r.criterion for r in plan.relations if (r.start, r.end) == pair)] += 1
            else:
                lost = (t for t in plan.troughs if set(t.detour_tracks) <= set(same.tracks))
                tally[next(lost).criterion] += 1
        row(ranking, dict(tally))


def audits(data: Path) -> None:
    for name in (
        "planpro/p-hausen.ppxml.gz",
        "railjson/small_infra.json",
        "railml3/osrd-tiny.railml",
    ):
        with tempfile.TemporaryDirectory() as out:
            result = routelock.design_layout(data / "layouts" / name, out, only_plan=True)
        for finding in result.findings:
            if finding.rule == "comparison":
                row(name, finding.object, finding.message)


def proofs(data: Path) -> None:
    row("station", "points", "routes", "claims", "result", "proved and worked", "the check")
    paths = [*sorted(EXAMPLES.glob("*-l*.yaml")), EXAMPLES / "junction.yaml"]
    paths += [data / "layouts/railml2/asker.railml", data / "layouts/planpro/p-hausen.ppxml.gz"]
    for path in (*paths, *(data / "benchmark" / f"{name}.yaml" for name in SIZES[:2])):
        site = (subject := load_subject(path, None, None, Options())).site
        began = time.perf_counter()
        proof = prove(subject, cores())
        between = time.perf_counter()
        check(site.layout, site.rulebook, site.plan)
        faults = sum(finding.severity != "note" for finding in proof.findings)
        row(
            path.stem,
            len(site.steps_of),
            len(site.plan.routes),
            proof.verdict.claims,
            f"{proof.outcome}, {faults} warnings",
            f"{between - began:.1f} s",
            f"{time.perf_counter() - between:.2f} s",
        )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    for part in (buttons, overlaps, liverpool, audits, proofs):
        if part.__name__ in sys.argv[2:] or not sys.argv[2:]:
            print(f"\n{part.__name__}")
            part(Path(sys.argv[1]))
