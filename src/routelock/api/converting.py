"""Move a layout from one format to another."""

import os
from pathlib import Path

from routelock.api.designing import AnyPath, design_source
from routelock.api.output import staged
from routelock.base.findings import Fault, Finding, InputError, by_severity
from routelock.design.steps import Options, completed
from routelock.formats.native.writer import as_data
from routelock.formats.osm.extract import Area
from routelock.formats.read import read_layout
from routelock.formats.write import WITH_ROUTES, Format, format_of, write_foreign, write_own
from routelock.rulebook.load import BUILT_IN


def convert_file(
    path: Path, out: Path, area: Area, kind: Format | None, rulebook: AnyPath | None, plain: bool
) -> tuple[Finding, ...]:
    kind = kind or format_of(out)
    if kind is None:
        mend = (
            "End it in .yaml, .json, .xlsx, .railml or .railjson, name a folder for CSV files, "
            "or use --to."
        )
        raise InputError(str(out), [Fault("output", "its ending names no format", mend)])
    source = read_layout(path, area)
    data = {**as_data(source.document), "name": source.layout.name}
    folder = out if kind == "csv" else out.parent
    named, named_in = (
        (str(rulebook), Path())
        if rulebook
        else (source.layout.rulebook, path if path.is_dir() else path.parent)
    )
    if named:  # a rulebook's path counts from the layout, which is moving
        data["rulebook"] = (
            named if named.lower() in BUILT_IN else os.path.relpath(named_in / named, folder)
        )
    data = {
        key: data[key] for key in sorted(data, key=lambda key: isinstance(data[key], dict | list))
    }
    findings = list(source.findings)
    if kind in WITH_ROUTES:
        designed = design_source(path, source, rulebook, Options())
        findings = list(designed.plan.findings)
        if any(finding.severity == "error" for finding in findings):
            stop = Finding(
                "error", "not-written", out.name, "routes with an error are not exported"
            )
            return by_severity([*findings, stop])
        layout = completed(source.layout, designed.rulebook, False)[0]
    from routelock.formats.sheets.columns import sheets

    outdated = [f"{sheet}.csv" for sheet in sheets()] if kind == "csv" else []
    inputs = [path, *(path / name for name in outdated)]
    with staged(folder, inputs, outdated) as scratch:
        if kind in WITH_ROUTES:
            findings += write_foreign(data, layout, designed.plan, kind, scratch / out.name, plain)
        else:
            write_own(data, kind, scratch if kind == "csv" else scratch / out.name)
    return by_severity(findings)
