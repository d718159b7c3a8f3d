"""Read a PlanPro planning state, with its own routes and flank protection."""

from collections import Counter
from itertools import pairwise
from typing import Any

from routelock.formats import wiring, xml
from routelock.formats.draft import SHORTEST_M, Draft, unique_names
from routelock.formats.planpro.design import TheirDesignReader
from routelock.formats.planpro.objects import Container, Place, id_of, name_of, value, values
from routelock.formats.planpro.topology import Topology
from routelock.formats.xml import Element

_TYPES = {
    **dict.fromkeys(("Hauptsignal", "Mehrabschnittssignal"), "main"),
    **dict.fromkeys(("Hauptsperrsignal", "Mehrabschnittssperrsignal"), "combined"),
    **dict.fromkeys(("Sperrsignal", "Zugdeckungssignal"), "shunting"),
    "Vorsignal": "distant",
    "Vorsignalwiederholer": "repeater",
}
_ROLES = {"Einfahr_Signal": "entry", "Ausfahr_Signal": "exit", "Zwischen_Signal": "intermediate"}


def read(root: Element, file: str) -> Draft:
    draft = Draft.named(file, None)
    container = Container(root, draft)
    topology = Topology(container, draft)
    if not draft.faults:
        _Objects(container, topology, draft).read()
    return draft


class _Objects:
    def __init__(self, container: Container, topology: Topology, draft: Draft) -> None:
        self.container, self.topology, self.draft = container, topology, draft
        self.signal: dict[str, str] = {}
        self.derailers: dict[str, list[str]] = {}

    def read(self) -> None:
        self._signals()
        self._derailers()
        self._detectors_and_crossings()
        self._track_data()
        TheirDesignReader(self.container, self.topology, self.signal, self.derailers).read()
        wiring.add_crossings(self.draft, self.topology.crossings)

    def _on(self, place: Place, subject: str) -> dict[str, Any] | None:
        track = self.topology.track[place.edge]
        if track in self.topology.inner:
            self.draft.leave_out(subject, "it lies inside a double slip", serious=True)
            return None
        length_m = self.draft.data["tracks"][track]["length"]
        rounded = length_m < place.at_m < length_m + 0.01
        return {"track": track, "at": length_m if rounded else place.at_m}

    def _place(self, element: Element, subject: str) -> tuple[dict[str, Any], Place] | None:
        places = sorted(self.container.places(element), key=lambda place: place.aside_m)
        if not places:
            self.draft.leave_out(subject, "it lies on no edge", serious=True)
        elif on := self._on(places[0], subject):
            if len(places) > 1:
                self.draft.assume(
                    subject,
                    f"of its {len(places)} places, that on {on['track']}, the nearest track",
                )
            km = xml.to_number(value(element, "Punkt_Objekt_Strecke/Strecke_Km"))
            return {**on, "chainage": None if km is None else round(km * 1000, 3)}, places[0]
        return None

    def _signals(self) -> None:
        aspects: dict[str, set[str]] = {}
        for aspect in self.container.all("Signal_Signalbegriff"):
            signal = value(self.container.linked(aspect, "ID_Signal_Rahmen"), "ID_Signal")
            for shown in aspect.iterfind("Signalbegriff_ID"):
                aspects.setdefault(signal, set()).update(
                    str(v).rpartition(":")[2] for v in shown.attrib.values()
                )
        kinds = {
            e: self._kind(e, aspects.get(id_of(e), set())) for e in self.container.all("Signal")
        }
        used = {element: kind for element, kind in kinds.items() if kind}
        if boards := [name_of(e) or id_of(e)[:8] for e in kinds if e not in used]:
            message = f"these are not read as signals: {', '.join(boards)}"
            self.draft.leave_out("boards and clearance marks", message)
        names = unique_names((element, name_of(element), id_of(element)[:8]) for element in used)
        taken: set[tuple[str, int, str | None]] = set()
        # Real signals first: a fictitious one at the same place gives way by a millimetre.
        for element in sorted(used, key=lambda e: (e.find("Signal_Real") is None, not name_of(e))):
            name, fields = names[element], used[element]
            found = self._place(element, f"signal {name}")
            if found and not found[1].facing:
                self.draft.leave_out(
                    f"signal {name}", "it has no direction, and none is guessed", serious=True
                )
            elif found:
                on, facing = found[0], found[1].facing
                while (
                    fields["type"] not in ("distant", "repeater")
                    and (on["track"], round(on["at"] * 1000), facing) in taken
                ):
                    step_m = SHORTEST_M if on["at"] < 1 else -SHORTEST_M
                    on["at"] = round(on["at"] + step_m, 3)
                    self.draft.repair(
                        f"signal {name}",
                        "it shares its place with another, and is moved a millimetre",
                    )
                taken.add((on["track"], round(on["at"] * 1000), facing))
                self.draft.add("signals", name, xml.line(element), **fields, **on, facing=facing)
                self.signal[id_of(element)] = name

    def _kind(self, signal: Element, aspects: set[str]) -> dict[str, Any] | None:
        function = value(signal, "Signal_Real//Signal_Funktion")
        if kind := _TYPES.get(value(signal, "Signal_Real//Signal_Art")):
            block = kind == "main" and function == "Block_Signal"
            return {"type": "block" if block else kind, "role": _ROLES.get(function)}
        if function in (*_ROLES, "Block_Signal") and not value(signal, "Signal_Real//Signal_Art"):
            return {"type": "main" if function in _ROLES else "block", "role": _ROLES.get(function)}
        uses = " ".join(values(signal, "Signal_Fiktiv/Fiktives_Signal_Funktion"))
        if "Zug" in uses or "Block" in uses:
            return {"type": "virtual", "train_start": "Start" in uses, "train_end": "Ziel" in uses}
        if "Rangier" in uses:
            return {"type": "shunt_limit"}
        if "Ra_10" in aspects and not self._beside_fictitious(signal):
            return {"type": "shunt_limit"}
        return None

    def _beside_fictitious(self, board: Element) -> bool:
        """A shunt limit's board usually has a fictitious signal, at which the routes end."""
        return any(
            (own.edge, own.facing) == (other.edge, other.facing) and abs(own.at_m - other.at_m) < 5
            for signal in self.container.all("Signal")
            if signal.find("Signal_Fiktiv") is not None
            for other in self.container.places(signal)
            for own in self.container.places(board)
        )

    def _derailers(self) -> None:
        for component in self.container.all("W_Kr_Gsp_Komponente"):
            element = value(component, "ID_W_Kr_Gsp_Element")
            if component.find("Entgleisungsschuh") is not None:
                name = self.draft.free_name("derailers", self.topology.names.get(element, "Gs"))
                if found := self._place(component, f"derailer {name}"):
                    self.draft.add(
                        "derailers", name, xml.line(component), **found[0], facing=found[1].facing
                    )
                    self.derailers.setdefault(element, []).append(name)
        for first, *others in self.derailers.values():
            if others:
                message = f"it moves with {', '.join(others)}, but they are locked one by one"
                self.draft.doubt(f"derailer {first}", message)

    def _detectors_and_crossings(self) -> None:
        for kind, collection in (
            ("FMA_Komponente", "detectors"),
            ("BUE_Anlage", "level_crossings"),
        ):
            listed = self.container.all(kind)
            for element, name in unique_names(
                (e, name_of(e), id_of(e)[:8]) for e in listed
            ).items():
                if found := self._place(element, f"{collection[:-1]} {name}"):
                    counter = element.find("FMA_Komponente_Achszaehlpunkt") is not None
                    sort = (
                        ("insulated_joint", "axle_counter")[counter]
                        if collection == "detectors"
                        else None
                    )
                    self.draft.add(collection, name, xml.line(element), type=sort, **found[0])

    def _spans(self, element: Element) -> list[tuple[str, float, float]]:
        return [
            (track, min(span), max(span))
            for edge, *span in self.container.spans(element)
            if (track := self.topology.track[edge]) not in self.topology.inner
        ]

    def _track_data(self) -> None:
        draft, container = self.draft, self.container
        for edge in container.all("Bahnsteig_Kante"):
            name = value(edge, "Bezeichnung/Bezeichnung_Bahnsteig_Kante") or id_of(edge)[:8]
            for track, *span in self._spans(edge):
                wiring.add_span(draft, "platforms", name, xml.line(edge), track, span)
        uses: dict[str, Counter[bool]] = {}
        for area in container.all("Gleis_Art"):
            for track, _, _ in self._spans(area):
                uses.setdefault(track, Counter())[
                    value(area, "Gleisart") in ("Nebengleis", "Anschlussgleis")
                ] += 1
        for track, count in uses.items():
            if not count[False]:
                draft.data["tracks"][track]["shunting_only"] = True
        self._speeds()
        heights: dict[str, dict[float, float]] = {}
        for point in container.all("Hoehenpunkt"):
            height_m = xml.to_number(value(point, "Hoehenpunkt_Allg/Hoehenpunkt_Hoehe"))
            for place in container.places(point) if height_m is not None else ():
                heights.setdefault(self.topology.track[place.edge], {})[place.at_m] = height_m or 0
        for track in sorted(heights.keys() - self.topology.inner.keys()):
            for (low_m, first), (high_m, second) in pairwise(sorted(heights[track].items())):
                gradient = round((second - first) / (high_m - low_m) * 1000, 2)
                wiring.add_span(
                    draft, "gradients", track, None, track, (low_m, high_m), gradient=gradient
                )

    def _speeds(self) -> None:
        spans: dict[str, list[wiring.Span]] = {}
        for profile in self.container.all("Geschwindigkeitsprofil"):
            if speed := xml.to_number(
                value(profile, "Geschwindigkeitsprofil_Allg/Geschwindigkeit")
            ):
                for track, low_m, high_m in self._spans(profile):
                    spans.setdefault(track, []).append((low_m, high_m, speed, None))
        for track, listed in spans.items():
            wiring.set_speeds(self.draft, track, listed)
        lowest: dict[str, float] = {}
        for path in self.container.all("Fstr_Fahrweg"):
            speed = xml.to_number(value(path, "Fstr_V_Hg"))
            for edge, _, _ in self.container.spans(path) if speed else ():
                track = self.topology.track[edge]
                for name in self.topology.inner.get(track, [track]):
                    lowest[name] = min(speed or 0, lowest.get(name, 1000))
        for track, speed in lowest.items():
            if track not in spans:
                self.draft.data["tracks"][track]["speed"] = speed
                self.draft.assume(
                    f"track {track}", f"{speed:g} km/h, the lowest of the file's routes over it"
                )
