"""A plan on its layout, for the interlocking, the prover and the simulator."""

from dataclasses import dataclass, replace
from pathlib import Path

from routelock.api.designing import (
    AnyPath,
    Options,
    design_source,
    rulebook_for,
    rulebook_to_check_by,
)
from routelock.api.left_out import with_left_out_tables
from routelock.base.findings import Fault, Finding, InputError
from routelock.base.progress import Announce, silently
from routelock.check.ground import Ground
from routelock.check.lengths import Lengths
from routelock.check.routes import name_faults
from routelock.check.verdict import with_gaps_filled
from routelock.formats.plan_file import read_plan
from routelock.formats.read import read_layout
from routelock.interlocking.elements import Destination, UnfitPlanError
from routelock.interlocking.site import Site
from routelock.layout.ids import SignalId
from routelock.layout.model import Layout
from routelock.plan.model import MODES, Mode, Plan
from routelock.rulebook.editions import edition_of
from routelock.rulebook.model import Rulebook


@dataclass(frozen=True)
class Subject:
    """A station's tables, ready to run, and what the user chose to run them with."""

    site: Site
    lengths: dict[Destination, dict[Mode, int]]  # of the overruns
    layout: Layout  # as it was read, before any default was filled in
    plan: Plan  # likewise, before any table that it leaves out was supplied
    add_detectors: bool = False  # the user accepts detectors that the layout lacks
    rulebook_findings: tuple[Finding, ...] = ()  # where the rulebook is not the layout's own


def subject_of(layout: Layout, rulebook: Rulebook, plan: Plan, file: str = "plan") -> Subject:
    """Overruns are as long as the rulebook says, whatever the plan claims."""
    given = layout
    layout = with_gaps_filled(layout, rulebook)
    ground, mend = Ground(layout, rulebook, plan), "Give the plan of this layout."
    if unfit := [*ground.section_faults(), *name_faults(ground, plan)]:
        raise InputError(file, [Fault(f.object, f.message, mend) for f in unfit])
    required = Lengths(ground).required_mm
    lengths = {
        (route.end, route.kind): {mode: required(signal, route.kind, mode) for mode in MODES}
        for route in plan.routes
        if (signal := layout.signals.get(SignalId(route.end)))
    }
    overruns = [(SignalId(end), mm) for (end, _), each in lengths.items() for mm in each.values()]
    try:
        site = Site(layout, rulebook, plan, overruns)
        if (whole := with_left_out_tables(site)) is not plan:
            site = Site(layout, rulebook, whole, overruns)
        return Subject(site, lengths, given, plan)
    except UnfitPlanError as error:
        raise InputError(file, [Fault("plan", str(error), mend)]) from None


def load_subject(
    path: Path,
    plan_path: Path | None,
    chosen: AnyPath | None,
    options: Options,
    announce: Announce = silently,
) -> Subject:
    source = read_layout(path)
    if plan_path is None:
        designed = design_source(path, source, chosen, options, announce)
        subject = subject_of(source.layout, designed.rulebook, designed.plan, str(path))
        return replace(subject, add_detectors=options.add_detectors)
    plan = read_plan(plan_path)
    rulebook, _ = rulebook_to_check_by(source, path, plan, plan_path, chosen)
    wanted, _ = rulebook_for(source, path, chosen)
    return replace(
        subject_of(source.layout, rulebook, plan, str(plan_path)),
        add_detectors=options.add_detectors,
        rulebook_findings=_other_rulebook(rulebook, wanted),
    )


def _other_rulebook(used: Rulebook, wanted: Rulebook) -> tuple[Finding, ...]:
    if used == wanted:
        return ()
    if used.name == wanted.name and (edition_of(used), edition_of(wanted)) == (
        "released",
        "current",
    ):
        message = "the plan was made under an earlier edition of it, and is proved under that"
        return (Finding("note", "origin", f"rulebook {used.name}", message),)
    message = (
        f"the plan was made under these settings, which are not those of the layout's rulebook "
        f"{wanted.name}. Pass --rulebook to choose"
    )
    return (Finding("warning", "other-rulebook", f"rulebook {used.name}", message),)
