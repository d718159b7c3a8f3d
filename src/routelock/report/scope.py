"""What a passed check leaves out, as far as the plan itself shows it."""

from routelock.base.findings import some
from routelock.base.units import natural
from routelock.plan.model import Plan
from routelock.rulebook.editions import edition_of
from routelock.rulebook.model import Rulebook

_NAMES_SHOWN = 4


def rulebook_in_words(rulebook: Rulebook) -> str:
    """Its name, and whose settings these really are."""
    return {
        "current": f"rulebook {rulebook.name}",
        "released": f"an earlier edition of rulebook {rulebook.name}",
        "edited": f"edited settings that call themselves {rulebook.name}",
        "own": f"the railway's own rulebook {rulebook.name}",
    }[edition_of(rulebook)]


def reservations(plan: Plan, assumes_detectors: bool) -> list[str]:
    """One sentence for each thing that "passed" does not cover."""
    said = []
    legs = {leg for route in plan.routes for leg in route.flank.open}
    legs.update(finding.object for finding in plan.findings if finding.rule == "open-flank")
    if legs:
        said.append(f"Open flanks: {some(sorted(legs, key=natural), _NAMES_SHOWN)}.")
    if (variants := sum(relation.variants for relation in plan.relations)) > len(plan.routes):
        said.append(f"The list of routes is cut to {len(plan.routes):,} of {variants:,}.")
    elif any(finding.rule == "list-cut" for finding in plan.findings):
        said.append("The list of composites is cut.")
    if assumes_detectors:
        said.append("It assumes detectors that the layout lacks.")
    if plan.rule_checks or plan.origin.rulebook.get("checks"):
        said.append("The rule checks are not worked out again.")
    if plan.comparisons:
        said.append("The comparison with the file's own routes is not worked out again.")
    return said
