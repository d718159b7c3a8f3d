"""The rule checks judge the layout, and are not worked out again. But none may be hushed up."""

from collections.abc import Iterator

from routelock.base.findings import Finding
from routelock.check.ground import Ground


def rule_check_faults(ground: Ground) -> Iterator[Finding]:
    """Each row that is not met has its finding, and each waived one the layout's waiver."""
    plan = ground.plan
    if "findings" in plan.left_out:
        return
    told = {(finding.rule, finding.object) for finding in plan.findings}
    warned = {(f.rule, f.object) for f in plan.findings if f.severity == "warning"}
    waived = {(w.requirement.casefold(), w.reason) for w in ground.layout.waivers}
    open_rows = set()
    for row in plan.rule_checks:
        key, problem = (row.requirement, row.object), None
        if row.verdict != "met":
            open_rows.add(key)
        if row.verdict == "waived" and (row.requirement.casefold(), row.reason) not in waived:
            problem = "it is waived, but the layout has no such waiver"
        elif row.verdict in ("not met", "no input") and key not in warned:
            problem = f"its verdict is '{row.verdict}', but no warning says so"
        if problem:
            yield Finding("error", "check-rules", f"rule check {' of '.join(key)}", problem)
    requirements = {row.requirement for row in plan.rule_checks}
    for key in sorted(told - open_rows):
        if key[0] in requirements:
            problem = "a finding says that it is not met, but the table does not"
            yield Finding("error", "check-rules", f"rule check {' of '.join(key)}", problem)
