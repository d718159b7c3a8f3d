"""A PlanPro container: its objects by id, and their values."""

from dataclasses import dataclass

from routelock.base.findings import refuse
from routelock.formats import xml
from routelock.formats.draft import Draft
from routelock.formats.xml import Element

_PLACED = ("TOP_Kante", "Signal", "FMA_Komponente", "W_Kr_Gsp_Komponente")


@dataclass(frozen=True)
class Place:
    edge: str  # its id
    at_m: float
    facing: str | None
    aside_m: float


def value(element: Element | None, path: str) -> str:
    return "" if element is None else (element.findtext(f"{path}/Wert") or "").strip()


def values(element: Element, path: str) -> list[str]:
    return [(found.text or "").strip() for found in element.iterfind(f"{path}/Wert")]


def id_of(element: Element) -> str:
    return value(element, "Identitaet")


def name_of(element: Element | None) -> str:
    return value(element, "Bezeichnung/Bezeichnung_Tabelle")


def _content(element: Element) -> list[str]:
    return "".join(map(str, element.itertext())).split()


class Container:
    def __init__(self, root: Element, draft: Draft) -> None:
        self.draft = draft
        filled = [container for container in root.iter("Container") if len(container)]
        states = [(container, container.getparent()) for container in filled]
        # The target state is the design; the start state is what stands today.
        chosen = [c for c, state in states if state is not None and state.tag == "LST_Zustand_Ziel"]
        if not (chosen or filled):
            raise refuse(draft.file, "is PlanPro, but holds no objects", "Export a planning state.")
        # Some tools give one id to objects of several kinds, such as a signal and its drive.
        self._by_id: dict[str, dict[str, Element]] = {}
        self._by_kind: dict[str, list[Element]] = {}
        for element in (element for container in chosen or filled[:1] for element in container):
            kind, id_ = xml.tag(element), id_of(element)
            if self._by_id.setdefault(id_, {}).setdefault(kind, element) is element:
                self._by_kind.setdefault(kind, []).append(element)
            elif kind in _PLACED and _content(self._by_id[id_][kind]) != _content(element):
                xml.fault(draft, element, f"repeats the id '{id_}'", "Give each its own.")

    def find(self, id_: str, hint: str) -> Element | None:
        """Of several objects with one id, that whose kind `hint` names."""
        found = self._by_id.get(id_ or "no id", {})
        return next(
            (e for kind, e in found.items() if kind in hint), next(iter(found.values()), None)
        )

    def all(self, kind: str) -> list[Element]:
        return self._by_kind.get(kind, [])

    def linked(self, element: Element | None, path: str) -> Element | None:
        return self.find(value(element, path), path.rpartition("/")[2])

    def number(self, element: Element, path: str) -> float:
        found = xml.to_number(value(element, path))
        if found is None:
            xml.fault(
                self.draft, element, f"'{path}' is '{value(element, path)[:60]}'", "Give a number."
            )
        return found or 0

    def _is_edge(self, part: Element) -> bool:
        edge = self.linked(part, "ID_TOP_Kante")
        if edge is None or edge.tag != "TOP_Kante":
            xml.fault(self.draft, part, "lies on no known TOP_Kante", "Mend 'ID_TOP_Kante'.")
            return False
        return True

    def places(self, element: Element | None) -> list[Place]:
        return [
            Place(
                value(part, "ID_TOP_Kante"),
                self.number(part, "Abstand"),
                {"in": "forward", "gegen": "backward"}.get(value(part, "Wirkrichtung").lower()),
                abs(xml.to_number(value(part, "Seitlicher_Abstand")) or 0),
            )
            for part in (() if element is None else element.iterfind("Punkt_Objekt_TOP_Kante"))
            if self._is_edge(part)
        ]

    def spans(self, element: Element) -> list[tuple[str, float, float]]:
        return [
            (
                value(part, "ID_TOP_Kante"),
                self.number(part, "Begrenzung_A"),
                self.number(part, "Begrenzung_B"),
            )
            for part in element.iterfind("Bereich_Objekt_Teilbereich")
            if self._is_edge(part)
        ]
