"""What stands at the head of every document: where it came from, and whether it is fit."""

import hashlib
import json
from collections import Counter

from routelock.plan.model import Plan
from routelock.report.language.phrases import Phrases
from routelock.report.scope import reservations, rulebook_in_words
from routelock.rulebook.load import rulebook_from

DISCLAIMER = (
    "routelock is a design aid, not certified equipment. A competent person must check these "
    "tables."
)

_LEGEND = (
    (
        "L, R",
        "A point lies left or right, as seen from its tip. 5a and 5b are the halves of slip 5.",
    ),
    ("on, off", "A derailer or track barrier is on the rail, or off it."),
    ("Rank", "0 is the default route. An alternative is set with its via buttons."),
    ("(section)", "Claimed because the route comes inside a clearance mark in it; not run over."),
    ("Guard points", "Locked away from the route, whatever else is set."),
    (
        "Passable",
        "Locked away, unless another route holds it the other way: then the request passes on.",
    ),
    ("Signals held", "Held at stop: no route may start there."),
    ("Ends barred", "Nearer to the clearance mark than its overlap: no route may end there."),
    ("Open flank", "An unused leg that nothing guards in full. See the findings."),
    ("X", "The routes exclude each other, whatever their overlaps."),
    ("S, L", "Every choice of short (S) or long (L) overlaps excludes the pair."),
    ("s, l", "Some choices of short (s) or long (l) overlaps exclude the pair, and others do not."),
)


def legend(say: Phrases) -> list[tuple[str, str]]:
    return [(say(term), say(meaning)) for term, meaning in _LEGEND]


def is_fit(plan: Plan) -> bool:
    return not any(finding.severity == "error" for finding in plan.findings)


def status(plan: Plan) -> str:
    count = Counter(finding.severity for finding in plan.findings)
    if any(f.severity == "error" and f.rule.startswith("check-") for f in plan.findings):
        return "UNSAFE: the independent check failed. Do not use these tables."
    if count["error"]:
        return f"NOT FIT FOR USE. Errors: {count['error']}. See the findings."
    said = ["Passed the independent check, with no warnings."]
    if count["warning"]:
        said = [f"Passed the independent check. Warnings that need a decision: {count['warning']}."]
    if plan.origin.rulebook:
        rulebook = rulebook_from(dict(plan.origin.rulebook), plan.origin.file, [])
        said.append(f"It judged the tables by {rulebook_in_words(rulebook)}.")
    assumed = (finding.object for finding in plan.findings if finding.rule == "assumed")
    assumes_detectors = any(subject.startswith("detector ") for subject in assumed)
    return " ".join([*said, *reservations(plan, assumes_detectors)])


def title_block(plan: Plan, say: Phrases) -> list[tuple[str, str]]:
    origin = plan.origin
    settings = hashlib.sha256(json.dumps(origin.rulebook, sort_keys=True).encode()).hexdigest()
    rows = [
        ("Station", origin.name),
        ("Layout file", origin.file),
        ("Layout SHA-256", origin.sha256),
        ("Rulebook", say(f"{origin.rulebook.get('name', '')} (settings {settings[:12]})")),
        ("Ranking", say(origin.ranking)),
        ("Overlaps", say(origin.overlaps)),
        ("Made with", f"routelock {origin.version}"),
    ]
    return [(say(label), value) for label, value in rows]
