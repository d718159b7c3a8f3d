"""The functions that `routelock.__all__` promises."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from routelock.api.checking import check_files
from routelock.api.converting import convert_file
from routelock.api.designing import AnyPath, Area, design_file, write_package
from routelock.base.findings import Fault, Finding, InputError
from routelock.design.steps import MAX_VARIANTS, Options
from routelock.formats.write import Format
from routelock.report.language.phrases import Language
from routelock.rulebook.model import OverlapMethod, Ranking


@dataclass(frozen=True)
class Result:
    """What a design or a check found."""

    findings: tuple[Finding, ...]

    @property
    def clean(self) -> bool:
        """No error and no warning: the command would exit with 0."""
        return all(finding.severity == "note" for finding in self.findings)


def design_layout(
    layout: AnyPath,
    out: AnyPath,
    *,
    rulebook: AnyPath | None = None,
    ranking: Ranking | None = None,
    overlaps: OverlapMethod | None = None,
    max_variants: int = MAX_VARIANTS,
    add_detectors: bool = False,
    only_plan: bool = False,
    lang: Language = "en",
) -> Result:
    """Do what `routelock design` does. Bad input raises `InputError`, and nothing is written."""
    faults = [*_one_of("ranking", ranking, Ranking), *_one_of("overlaps", overlaps, OverlapMethod)]
    faults += _one_of("lang", lang, Language)
    if max_variants < 1:
        faults.append(Fault("max_variants", f"is {max_variants}", "Give 1 or more."))
    if faults:
        raise InputError("design_layout", faults)
    designed = design_file(
        Path(layout), rulebook, Options(ranking, overlaps, max_variants, add_detectors)
    )
    return Result(write_package(designed, Path(out), only_plan, lang).plan.findings)


def check_plan(
    layout: AnyPath, plan: AnyPath | None = None, *, rulebook: AnyPath | None = None
) -> Result:
    """Do what `routelock check` does. Bad input raises `InputError`."""
    return Result(
        check_files(Path(layout), None if plan is None else Path(plan), rulebook).findings
    )


def convert_layout(
    layout: AnyPath,
    out: AnyPath,
    *,
    to: Format | None = None,
    rulebook: AnyPath | None = None,
    plain: bool = False,
    box: str | None = None,
    station: str | None = None,
    radius_m: float = 1500,
    railway: str | None = None,
) -> Result:
    """Do what `routelock convert` does. Bad input raises `InputError`, and nothing is written."""
    if faults := _one_of("to", to, Format):
        raise InputError("convert_layout", faults)
    area = Area(box, station, radius_m, railway)
    return Result(convert_file(Path(layout), Path(out), area, to, rulebook, plain))


def _one_of(name: str, value: str | None, choices: Any) -> list[Fault]:
    known = get_args(choices)
    return (
        []
        if value in (None, *known)
        else [Fault(name, f"is '{value}'", f"Use: {', '.join(known)}.")]
    )
