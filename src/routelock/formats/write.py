"""Write a layout in any format."""

import json
from pathlib import Path
from typing import Any, Literal

from routelock.base.findings import Finding
from routelock.formats import supplement, xml
from routelock.formats.draft import Draft
from routelock.formats.native.writer import as_yaml
from routelock.layout.model import Layout
from routelock.plan.model import Plan

Format = Literal["yaml", "json", "xlsx", "csv", "railml", "railjson"]
WITH_ROUTES = ("railml", "railjson")
_BY_SUFFIX: dict[str, Format] = {
    **dict.fromkeys((".yaml", ".yml"), "yaml"),
    **dict.fromkeys((".railml", ".xml", ".railml3"), "railml"),
    ".json": "json",
    ".xlsx": "xlsx",
    ".railjson": "railjson",
    "": "csv",
}


def format_of(path: Path) -> Format | None:
    return (
        "railjson"
        if path.name.lower().endswith(".railjson.json")
        else _BY_SUFFIX.get(path.suffix.lower())
    )


def write_own(data: dict[str, Any], kind: Format, path: Path) -> None:
    """For `csv`, `path` is a folder."""
    if kind in ("yaml", "json"):
        text = (
            as_yaml(data)
            if kind == "yaml"
            else json.dumps(data, ensure_ascii=False, indent=1) + "\n"
        )
        path.write_text(text, encoding="utf-8", newline="\n")
    else:
        from routelock.formats.sheets import writer

        (writer.write_workbook if kind == "xlsx" else writer.write_folder)(data, path)


def write_foreign(
    data: dict[str, Any], layout: Layout, plan: Plan, kind: Format, path: Path, plain: bool
) -> list[Finding]:
    """`data` is the layout as given, and `layout` the same with its gaps filled."""
    notes: list[Finding] = []

    def beside(returned: Draft) -> dict[str, Any] | None:
        changes = supplement.differences(returned.data, data)
        if plain and changes:
            keys = sorted({" ".join(change["at"][::2]) for change in changes})
            notes.append(
                Finding(
                    "note",
                    "left-out",
                    path.name,
                    f"these do not read back the same: {', '.join(keys)}",
                )
            )
        return None if plain else {"format": supplement.FORMAT, "changes": changes}

    if kind == "railjson":
        from routelock.formats.railjson import reader, writer

        document = writer.document(layout, plan)
        if extra := beside(reader.read(document, path.name)):
            document["extensions"] = {"routelock": extra}
        path.write_text(
            json.dumps(document, ensure_ascii=False, indent=1) + "\n",
            encoding="utf-8",
            newline="\n",
        )
        message = "RailJSON has no place for shunting routes, overlaps or flank protection"
        return [*notes, Finding("note", "left-out", path.name, message)]
    from routelock.formats.railml import v3, v3_interlocking, v3_writer

    tree = v3_writer.Document()
    v3_writer.Infrastructure(tree, layout)
    if not v3_interlocking.Interlocking(tree, layout, plan).conflicts_written:
        message = (
            f"there are over {v3_interlocking.MOST_CONFLICTS:,} conflicts, so their list is not "
            "written"
        )
        notes.append(Finding("warning", "left-out", path.name, message))
    if plan.overlaps:
        message = (
            "the railML lacks the overlaps' derailer locks and vacancy checks, and the conflicts "
            "that only long overlaps cause"
        )
        notes.append(Finding("note", "left-out", path.name, message))
    returned = v3.read(xml.parse(xml.text_of(tree.text(), path.name)[0], path.name), path.name)
    path.write_bytes(tree.text(beside(returned)))
    return notes
