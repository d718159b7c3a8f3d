"""Read a layout in any format, known by its content."""

import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from routelock.base import document
from routelock.base.files import decode, is_archive, read_bytes, unpack
from routelock.base.findings import Finding, InputError, refuse
from routelock.formats import xml
from routelock.formats.courses import with_course
from routelock.formats.draft import Draft
from routelock.formats.native.build import validated
from routelock.formats.native.schema import LayoutFile
from routelock.formats.osm.extract import Area, Extract, from_pbf, from_xml, is_pbf
from routelock.formats.osm.stations import areas_of
from routelock.layout.model import Layout
from routelock.plan.theirs import TheirDesign

WHOLE = Area()
_FORMATS = "Give railML, PlanPro, RailJSON, OpenStreetMap, or a routelock layout."


@dataclass(frozen=True)
class Source:
    layout: Layout
    document: LayoutFile
    findings: tuple[Finding, ...]
    sha256: str
    theirs: TheirDesign


def read_layout(path: Path, area: Area = WHOLE, content: bytes | None = None) -> Source:
    """`content` is the file's, if it has been read already."""
    if content is None and path.is_dir():
        from routelock.formats.sheets import reader, sources

        files = sources.csv_files(path)
        content = b"".join(
            hashlib.sha256(name.encode(errors="replace") + data).digest()
            for name, data in files.items()
        )
        draft = reader.read(
            [sources.from_csv(n, data, path) for n, data in files.items()], str(path)
        )
    else:
        content = read_bytes(path) if content is None else content
        draft = _draft(content, path, area)
    if area != WHOLE and not draft.from_map:
        raise refuse(
            path, "is not OpenStreetMap data, so no area can be chosen", "Leave out that option."
        )
    return _source(draft, path, hashlib.sha256(content).hexdigest())


def station_areas(path: Path, radius_m: float) -> dict[str, Callable[[], Source]] | None:
    """For a map, how to cut out each of its stations and halts. None for any other file."""
    content, file = read_bytes(path), str(path)
    if is_pbf(content):
        extract = from_pbf(content, file)
    elif (
        xml.is_xml(content)
        and xml.tag(root := xml.parse(xml.text_of(content, file)[0], file)) == "osm"
    ):
        extract = from_xml(root)
    else:
        return None
    sha256 = hashlib.sha256(content).hexdigest()

    def cut(area: Area) -> Source:
        return _source(_from_map(extract, area, file), path, sha256)

    return {name: partial(cut, area) for name, area in areas_of(extract, radius_m).items()}


def _source(draft: Draft, path: Path, sha256: str) -> Source:
    try:
        entry, layout = validated(draft.data, str(path), draft.faults)
    except InputError as error:
        hinted = (
            replace(f, mend=f"{f.mend} {draft.hint}".strip()) if "unknown" in f.problem else f
            for f in error.faults
        )
        raise InputError(error.file, hinted) from None
    routes = tuple(with_course(layout, route) for route in draft.routes)
    theirs = TheirDesign(routes, tuple(draft.flanks), draft.conflicts)
    return Source(layout, entry, tuple(draft.findings), sha256, theirs)


def _draft(content: bytes, path: Path, area: Area) -> Draft:
    file = str(path)
    if is_archive(content):
        return _from_archive(content, path, area)
    if is_pbf(content):
        return _from_map(from_pbf(content, file), area, file)
    if xml.is_xml(content):
        text, code_page = xml.text_of(content, file)
        draft = _from_xml(xml.parse(text, file), file, area)
        if draft.faults:  # what follows from a broken topology would only bury these
            raise InputError(file, draft.faults)
    else:
        text, code_page = decode(content, file)
        draft = _from_text(text, file)
    if code_page:
        draft.assume_code_page("file", code_page)
    return draft


def _from_text(text: str, file: str) -> Draft:
    if not (text.lstrip().startswith("{") and re.search(r'"track_sections"\s*:\s*\[', text)):
        if file.lower().endswith(".csv"):
            raise refuse(
                file,
                "is one CSV file",
                "Name the folder that holds nodes.csv, tracks.csv and the rest.",
            )
        return Draft(file, *document.parse(text, file))
    from routelock.formats.railjson import reader

    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        problem = f"is not valid JSON: {getattr(error, 'msg', 'it is nested too deep')}"
        raise refuse(file, problem, "Export it again.", getattr(error, "lineno", None)) from None
    return reader.read(data, file)


def _from_archive(content: bytes, path: Path, area: Area) -> Draft:
    """A workbook, or a zip that holds one layout, as `.planpro` and `.railmlx` files do."""
    from routelock.formats.sheets import reader, sources

    try:
        if content.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(content)) as packed:
                names = [name for name in packed.namelist() if not name.endswith("/")]
                if not {"[Content_Types].xml", "mimetype"} & set(names):
                    found = [n for n in names if n.lower() == "content.xml"] or names
                    if len(found) != 1:
                        raise refuse(
                            path,
                            "is a zip without a content.xml",
                            "Unpack it, and name the layout.",
                        )
                    with packed.open(found[0]) as stream:
                        inner = unpack(stream, len(content), path)
                    if inner.startswith(b"PK"):
                        raise refuse(
                            path, "is a zip inside a zip", "Unpack it, and name the layout."
                        )
                    return _draft(inner, path, area)
        return reader.read(sources.from_workbook(content, path), str(path))
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise refuse(path, f"is a damaged or locked zip file ({error})", "Save it again.") from None


def _from_map(extract: Extract, area: Area, file: str) -> Draft:
    from routelock.formats.osm import reader

    draft = reader.read(extract, area, file)
    draft.from_map = True
    return draft


def _from_xml(root: xml.Element, file: str, area: Area) -> Draft:
    name = xml.tag(root).lower()
    if name == "osm":
        return _from_map(from_xml(root), area, file)
    if name == "planpro_schnittstelle":
        from routelock.formats.planpro import reader

        return reader.read(root, file)
    if name in ("railml", "infrastructure"):
        from routelock.formats.railml import v2, v3

        is_v2 = next(xml.below(root, "netElement"), None) is None
        return v2.read(root, file) if is_v2 else v3.read(root, file)
    raise refuse(file, f"is XML with the root <{xml.tag(root)}>, in no known format", _FORMATS)
