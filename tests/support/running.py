"""Run the product on layouts held as plain data."""

import copy
import json
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from routelock.check.verdict import check
from routelock.design.steps import Options, design
from routelock.formats.native.build import validated
from routelock.formats.plan_file import plan_lines
from routelock.rulebook.load import built_in_text, rulebook_from

ROOT = Path(__file__).parents[2]
EXAMPLES = ROOT / "examples"
BUILT_IN = {name: yaml.safe_load(built_in_text(name)) for name in ("mav", "hev")}


def shared(path):
    found = ROOT.parent / "shared" / "data" / path
    if not found.exists():
        pytest.skip(f"third-party test data is absent: {path}")
    return found


def rules(name="mav", **changes):
    """`overlaps__most_directions=2` changes that setting."""
    data = copy.deepcopy(BUILT_IN[name])
    for path, value in changes.items():
        *parents, key = path.split("__")
        place = data
        for parent in parents:
            place = place[parent]
        place[key] = value
    return rulebook_from(data, "rules", [])


def load(path):
    """A YAML layout as plain data, with every name as text."""
    data = yaml.safe_load(Path(path).read_text(encoding="utf-8"))
    return json.loads(json.dumps(data))


def layout_of(data):
    return validated(data, "layout", [])[1]


def plan_of(data, rulebook=None, **options):
    return design(
        layout_of(data), rulebook or rules(data.get("rulebook", "mav")), Options(**options)
    )


def as_json(plan):
    return json.loads("".join(plan_lines(plan)))


def designed(data, rulebook=None, **options):
    """The content of plan.json, which must pass the product's own check."""
    rulebook = rulebook or rules(data.get("rulebook", "mav"))
    plan = plan_of(data, rulebook, **{"overlaps": "routes", **options})
    assert [str(finding) for finding in check(layout_of(data), rulebook, plan)] == []
    return as_json(plan)


def route(plan, name):
    (found,) = [row for row in plan["routes"] if row["id"] == name]
    return found


def default(plan, start, end, kind="train"):
    rows = plan["routes"] + plan["composites"]
    (found,) = [
        r for r in rows if (r["start"], r["end"], r["kind"], r["rank"]) == (start, end, kind, 0)
    ]
    return found


def findings(plan, rule):
    return [finding for finding in plan["findings"] if finding["rule"] == rule]


def command(*arguments, cwd=None, env=None):
    line = [sys.executable, "-m", "routelock", *map(str, arguments)]
    done = subprocess.run(line, capture_output=True, text=True, cwd=cwd, env=env, check=False)
    assert "Traceback" not in done.stderr, done.stderr
    return done
