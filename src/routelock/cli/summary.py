"""What the commands print."""

import re
import sys
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from routelock.base.findings import Finding
from routelock.plan.model import Plan
from routelock.report.diff import Change
from routelock.report.title import status

if TYPE_CHECKING:
    from routelock.api.checking import Checked

_SHOWN_OF_A_RULE = 5
_NOTES_SHOWN = ("list-cut", "work-limit", "optimum", "overlap-form", "comparison", "compression")


def say(text: str, stream: TextIO | None = None) -> None:
    """Print text that may quote a user's file, without its control characters."""
    print(re.sub("[\0-\t\v-\x1f\x7f-\x9f]", "?", text), file=stream or sys.stdout)


def exit_code(findings: Sequence[Finding]) -> int:
    return int(any(finding.severity != "note" for finding in findings))


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'' if number == 1 else 's'}"


def of_design(plan: Plan, folder: Path, written: Sequence[str]) -> None:
    origin, kinds = plan.origin, Counter(route.kind for route in plan.routes)
    say(f"{origin.name}: rulebook {origin.rulebook['name']}, {origin.ranking} ranking")
    counts = [
        _count(kinds["train"], "train route"),
        _count(kinds["shunt"], "shunting route"),
        _count(len(plan.composites), "composite"),
        _count(len(plan.via_buttons), "via button"),
        _count(len(plan.sections), "section"),
    ]
    say("  " + ", ".join(counts))
    if (variants := sum(relation.variants for relation in plan.relations)) > len(plan.routes):
        say(f"  The list is cut: {len(plan.routes):,} of {variants:,} variants are listed.")
    say(f"\n  {'overlaps':<18}{'simultaneous pairs':>20}{'choices':>9}{'point locks':>13}")
    for mode, by_method in plan.figures.items():
        for method, f in by_method.items():
            name, used = f"{mode}, {method}", "  <- used" * (method == origin.overlaps)
            say(
                "  "
                f"{name:<18}{f.simultaneous_pairs:>20,}{f.direction_choices:>9}{f.point_locks:>13}{used}"
            )
    say("")
    _findings(plan.findings)
    say(status(plan))
    say(f"Wrote {', '.join(written)} to {folder}")
    if "tables.xlsx" not in written and (folder / "tables.xlsx").exists():
        say("The tables in that folder are from an earlier run, and may not match this plan.")


def _findings(findings: Sequence[Finding], whose: str = "the plan's") -> None:
    shown, hidden = Counter[str](), Counter[str]()
    for finding in findings:
        wanted = finding.severity != "note" or finding.rule in _NOTES_SHOWN
        if wanted and shown[finding.rule] < _SHOWN_OF_A_RULE:
            shown[finding.rule] += 1
            say(str(finding))
        else:
            hidden[f"{finding.severity} [{finding.rule}]"] += 1
    if hidden:
        say(
            f"Also, in {whose} findings: "
            + ", ".join(f"{n:,} {rule}" for rule, n in hidden.items())
        )


def of_check(checked: "Checked") -> None:
    for finding in checked.findings:
        say(str(finding))
    count = Counter(finding.severity for finding in checked.findings)
    routes = _count(checked.routes, "route")
    if count["error"]:
        say(f"UNSAFE: {_count(count['error'], 'failure')} in {routes}.")
        return
    verdict = "Passed"
    if count["warning"]:
        verdict = f"No failure, but {_count(count['warning'], 'warning')} to decide on"
    say(" ".join([f"{verdict}: {routes} checked, {checked.judged}.", *checked.reservations]))


def of_conversion(findings: Sequence[Finding], out: Path) -> None:
    """All of them, as a converted file has no place to keep them."""
    for finding in findings:
        say(str(finding))
    if not any(finding.severity == "error" for finding in findings):
        say(f"Wrote {out}")


def of_study(
    lead: Sequence[str], findings: Sequence[Finding], written: Sequence[str], out: Path
) -> None:
    for line in lead:
        say(line)
    if "report.html" in written:
        _findings(findings, "the report's")
    else:  # they stand nowhere else
        for finding in findings:
            say(str(finding))
    say(f"Wrote {', '.join(written)} to {out}")
    if "report.html" not in written and (out / "report.html").exists():
        say("The report in that folder is from an earlier run.")


def of_changes(settings: Sequence[str], changes: Sequence[Change]) -> None:
    if settings:
        say(f"The two were not made alike. They differ in: {', '.join(settings)}.")
    for table, rows in groupby(changes, lambda change: change.table):
        say(table)
        for change in rows:
            say(f"  {change.kind:<8}{change.row}")
            for column, old, new in change.cells if change.kind != "removed" else ():
                was = "" if change.kind == "added" else f"{'none' if old is None else old} -> "
                say(f"          {column}: {was}{'none' if new is None else new}")
    count = Counter(change.kind for change in changes)
    totals = ", ".join(f"{count[kind]:,} {kind}" for kind in ("added", "removed", "changed"))
    say(f"Rows: {totals}." if changes else "The tables are the same.")
