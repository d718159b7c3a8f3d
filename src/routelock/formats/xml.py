"""XML without entities, DTDs or network access, and without regard to namespaces."""

import math
import re
from collections.abc import Iterator

from lxml import etree

from routelock.base.files import decode, marked_encoding
from routelock.base.findings import Fault, refuse
from routelock.formats.draft import Draft

Element = etree._Element

_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*\?>")


def is_xml(content: bytes) -> bool:
    start = content[:4096].decode(marked_encoding(content) or "latin-1", "ignore")
    return start.lstrip("\ufeff \t\r\n").startswith("<")


def text_of(content: bytes, file: str) -> tuple[str, str | None]:
    """The document without its declaration, and the code page if one had to be assumed."""
    declared = re.match(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)", content[:4096])
    encoding = declared[1].decode() if declared else None
    if encoding and encoding.lower().startswith(("utf-16", "utf-32")):
        encoding = None  # the declaration could be read, so an editor has re-saved the file
    text, code_page = decode(content, file, encoding)
    if entity := re.search(r"<!ENTITY\s", text):
        line = text.count("\n", 0, entity.start()) + 1
        raise refuse(file, "declares XML entities, which are switched off", "Remove them.", line)
    return _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text, 1), code_page


def parse(text: str, file: str) -> Element:
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        load_dtd=False,
        remove_comments=True,
        remove_pis=True,
        collect_ids=False,
    )
    try:
        return etree.fromstring(text.encode("utf-8", "replace"), parser)
    except etree.XMLSyntaxError as error:
        problem = f"is not well-formed XML: {error.msg}"
        raise refuse(file, problem, "Mend it, or export it again.", error.lineno) from None


def tag(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def line(element: Element) -> int | None:
    number = element.sourceline
    return number if isinstance(number, int) else None


def below(element: Element, *names: str) -> Iterator[Element]:
    """All descendants of these names, in document order."""
    return element.iterdescendants(*(f"{{*}}{name}" for name in names))


def children(element: Element, *names: str) -> list[Element]:
    return list(element.iterchildren(*(f"{{*}}{name}" for name in names)))


def child(element: Element | None, *path: str) -> Element | None:
    for name in path:
        element = None if element is None else next(element.iterchildren(f"{{*}}{name}"), None)
    return element


def keyword(element: Element | None, attribute: str) -> str:
    return "" if element is None else element.get(attribute, "").strip().lower()


def describe(element: Element) -> str:
    return f"{tag(element)} {element.get('id') or element.get('name') or ''}".strip()


def to_number(text: str | None) -> float | None:
    try:
        value = float((text or "").strip().replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) and abs(value) < 1e12 else None


def number(draft: Draft, element: Element, attribute: str, required: bool = True) -> float | None:
    """A numeric attribute. A bad one is a fault, and so is a missing one that is required."""
    text = element.get(attribute)
    value = to_number(text)
    if value is None and (required or text is not None):
        problem = f"'{attribute}' is missing" if text is None else f"'{attribute}' is '{text[:60]}'"
        fault(draft, element, problem, "Give a number.")
    return value


def fault(draft: Draft, element: Element, problem: str, mend: str) -> None:
    draft.faults.append(Fault(describe(element), problem, mend, line(element)))
