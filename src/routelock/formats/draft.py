"""What a reader makes of a file: a document in our own format, and what it had to assume."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from routelock.base.document import Line, Record
from routelock.base.findings import Fault, Finding, assumed
from routelock.plan.theirs import TheirFlank, TheirRoute

K = TypeVar("K", bound=Hashable)

SHORTEST_M = 0.001


@dataclass
class Draft:
    file: str
    data: Record = field(default_factory=Record)
    faults: list[Fault] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    routes: list[TheirRoute] = field(default_factory=list)
    flanks: list[TheirFlank] = field(default_factory=list)
    conflicts: dict[str, frozenset[str]] = field(default_factory=dict)
    from_map: bool = False
    hint: str = ""  # a likely cause, should a name turn out to be unknown

    @classmethod
    def named(cls, file: str, name: str | None) -> "Draft":
        draft = cls(file)
        draft.data.update({"format": 1, **({"name": clean(name)} if clean(name) else {})})
        return draft

    def add(self, collection: str, name: str, line: Line, **fields: Any) -> Record:
        """Add an object, without its empty fields. `from_` stands for `from`."""
        record = Record(line)
        record.update(
            (key.rstrip("_"), value) for key, value in fields.items() if value is not None
        )
        self.data.setdefault(collection, Record()).put(name, record, line)
        return record

    def free_name(self, collection: str, wanted: str) -> str:
        name, count = wanted, 1
        while name in self.data.get(collection, ()):
            count += 1
            name = f"{wanted}#{count}"
        return name

    def assume(self, subject: str, message: str) -> None:
        self.findings.append(assumed(subject, message))

    def assume_code_page(self, subject: str, code_page: str) -> None:
        self.assume(subject, f"it is not UTF-8, and is read as {code_page}; check ő and ű in names")

    def repair(self, subject: str, message: str, *, serious: bool = False) -> None:
        self.findings.append(
            Finding("warning" if serious else "note", "repaired", subject, message)
        )

    def leave_out(self, subject: str, message: str, *, serious: bool = False) -> None:
        self.findings.append(
            Finding("warning" if serious else "note", "left-out", subject, message)
        )

    def doubt(self, subject: str, message: str) -> None:
        self.findings.append(Finding("warning", "doubtful-input", subject, message))

    def merge_twin_signals(self) -> None:
        """Two heads on one post are one signal to the interlocking."""
        signals = self.data.get("signals", {})
        standing: dict[tuple[str, int, str], str] = {}
        for name in sorted(signals, key=lambda name: signals[name]["type"] == "shunting"):
            signal = signals[name]
            if signal["type"] in ("distant", "repeater"):
                continue
            spot = signal["track"], round(signal["at"] * 1000), signal["facing"]
            if (first := standing.setdefault(spot, name)) != name:
                if signal["type"] == "shunting" and signals[first]["type"] == "main":
                    signals[first]["type"] = "combined"
                del signals[name]
                self.repair(f"signal {name}", f"it stands with {first}, and is merged into it")


def clean(name: str | None) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in name or "").split())[:180]


def unique_names(objects: Iterable[tuple[K, str | None, str | None]]) -> dict[K, str]:
    """Each object keeps its name where that is unique, and otherwise takes its id."""
    listed = [(key, clean(name), clean(id_)) for key, name, id_ in objects]
    count = Counter(name for _, name, _ in listed)
    names = {key: name for key, name, _ in listed if name and count[name] == 1}
    taken, tried = set(names.values()), Counter[str]()
    for key, name, id_ in listed:
        if key not in names:
            chosen = stem = id_ or name or "unnamed"
            while chosen in taken:
                tried[stem] += 1
                chosen = f"{stem}#{tried[stem] + 1}"
            taken.add(chosen)
            names[key] = chosen
    return names
