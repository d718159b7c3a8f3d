"""Take layouts through files, as a user does."""

import json

import routelock
from routelock.formats.native.writer import as_data
from routelock.formats.read import WHOLE, read_layout


def saved(folder, data, name="layout.json"):
    path = folder / name
    path.write_text(json.dumps(data), encoding="utf-8")
    return path


def edited(sample, folder, old, new):
    text = sample.read_text("utf-8")
    assert old in text
    (folder / sample.name).write_text(text.replace(old, new), "utf-8")
    return folder / sample.name


def data_in(path, area=WHOLE):
    """A file in any format as the plain data of our own."""
    return as_data(read_layout(path, area).document)


def said(path, area=WHOLE):
    """What reading the file assumed, repaired or left out, by object."""
    found = {}
    for finding in read_layout(path, area).findings:
        found.setdefault(finding.object, []).append(f"{finding.severity}: {finding.message}")
    return {subject: "\n".join(lines) for subject, lines in found.items()}


def plan_from(path, out, **options):
    routelock.design_layout(path, out, only_plan=True, **{"overlaps": "routes", **options})
    return json.loads((out / "plan.json").read_text(encoding="utf-8"))


def errors(plan):
    return [finding for finding in plan["findings"] if finding["severity"] == "error"]


def verdicts(plan, subject):
    count = {}
    for row in plan["comparisons"]:
        if row["subject"] == subject:
            count[row["verdict"]] = count.get(row["verdict"], 0) + 1
    return count
