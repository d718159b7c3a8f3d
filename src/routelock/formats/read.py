"""Read a layout in any format, known by its content."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from routelock.base import document
from routelock.base.files import decode, read_bytes
from routelock.base.findings import Finding, InputError, refuse
from routelock.formats import xml
from routelock.formats.draft import Draft
from routelock.formats.native.build import validated
from routelock.formats.native.schema import LayoutFile
from routelock.layout.model import Layout


@dataclass(frozen=True)
class Source:
    layout: Layout
    document: LayoutFile
    findings: tuple[Finding, ...]
    sha256: str


def read_layout(path: Path) -> Source:
    content, file = read_bytes(path), str(path)
    draft = _draft(content, file)
    entry, layout = validated(draft.data, file, draft.faults)
    return Source(layout, entry, tuple(draft.findings), hashlib.sha256(content).hexdigest())


def _draft(content: bytes, file: str) -> Draft:
    if xml.is_xml(content):
        text, code_page = xml.text_of(content, file)
        draft = _from_xml(xml.parse(text, file), file)
        if draft.faults:  # what follows from a broken topology would only bury these
            raise InputError(file, draft.faults)
    else:
        text, code_page = decode(content, file)
        draft = Draft(file, *document.parse(text, file))
    if code_page:
        draft.assume("file", f"it is not UTF-8, and is read as {code_page}; check ő and ű in names")
    return draft


def _from_xml(root: xml.Element, file: str) -> Draft:
    if xml.tag(root).lower() in ("railml", "infrastructure") and not _is_railml3(root):
        from routelock.formats.railml import v2

        return v2.read(root, file)
    problem = f"is XML with the root <{xml.tag(root)}>, in no format that routelock reads"
    raise refuse(file, problem, "Give railML 2, or a layout in YAML or JSON.")


def _is_railml3(root: xml.Element) -> bool:
    return next(xml.below(root, "netElement"), None) is not None
