"""Set the rows of a table beside those that the rules give, and put each difference in words."""

import dataclasses
import math
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from itertools import chain
from typing import Any, Generic, TypeVar

from routelock.base.findings import Finding, some
from routelock.base.units import metres

Row = TypeVar("Row")
_ROUNDING_S = 0.0015  # times are printed to a thousandth


def _unit(field: str) -> str:
    return " km/h" if field.endswith("_kmh") else ""


def in_words(field: str, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{metres(value)} m" if field.endswith("_mm") else f"{value:,}{_unit(field)}"
    if isinstance(value, float):
        return f"{value:,.12g}{_unit(field)}"
    if isinstance(value, tuple | list):
        return some(map(str, value)) or "none"
    return "none" if value in (None, "") else str(value)


def differs(field: str, listed: Any, due: Any) -> str:
    """The words for a field that does not hold what it should."""
    key = field.removesuffix("_mm").removesuffix("_kmh")
    if isinstance(listed, tuple) and isinstance(due, tuple):
        if lacking := [item for item in due if item not in listed]:
            return f"'{key}' lacks {in_words(field, lacking)}"
        if surplus := [item for item in listed if item not in due]:
            return f"'{key}' should not hold {in_words(field, surplus)}"
    return f"'{key}' is {in_words(field, listed)}, but should be {in_words(field, due)}"


@dataclasses.dataclass(frozen=True)
class Table(Generic[Row]):
    """How to compare one table. Every field of a row counts, unless it is named a label."""

    rule: str
    subject: Callable[[Row], str]  # the row's name in a finding
    key: Callable[[Row], Hashable] | None = None  # what pairs two rows, if not that name
    labels: Collection[str] = ()
    ordered: Collection[str] = ()  # the lists whose order means something
    rounding_mm: int = 0

    def compare(self, listed: Iterable[Row], due: Iterable[Row]) -> Iterator[Finding]:
        key = self.key or self.subject
        waiting: dict[Hashable, list[Row]] = {}
        for row in due:
            waiting.setdefault(key(row), []).append(row)
        for row in listed:
            matching = waiting.get(key(row))
            if matching is None:
                yield self.fault(row, "the table has this row, but the layout gives none such")
            elif not matching:
                yield self.fault(row, "the table has this row twice")
            else:
                yield from self.differences(row, matching.pop(0))
        for row in chain.from_iterable(waiting.values()):
            yield self.fault(row, "the table lacks this row")

    def differences(self, listed: Row, due: Row) -> Iterator[Finding]:
        if listed == due:
            return
        for field, value in vars(listed).items():
            if field not in self.labels and not self._agree(field, value, getattr(due, field)):
                yield self.fault(listed, differs(field, value, getattr(due, field)))

    def _agree(self, field: str, listed: Any, due: Any) -> bool:
        if isinstance(listed, tuple) and field not in self.ordered:
            return set(listed) == set(due)
        if listed is not None and due is not None:
            if field.endswith("_mm"):
                return bool(abs(listed - due) <= self.rounding_mm)
            if isinstance(due, float):
                return bool(due - _ROUNDING_S <= listed <= due + _ROUNDING_S)
        return bool(listed == due)

    def fault(self, row: Row, message: str) -> Finding:
        return Finding("error", self.rule, self.subject(row), message)


def rounded_up(value: float, step: float) -> float:
    """To a whole number of steps. The dust of floating point does not make another."""
    return math.ceil(round(value / step, 6)) * step
