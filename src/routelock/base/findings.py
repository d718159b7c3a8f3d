"""Findings are about the railway. Faults are about the input, and stop the run."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

from routelock.base.units import natural

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")


@dataclass(frozen=True)
class Finding:
    """An error makes the plan unfit, a warning needs a decision, a note only informs."""

    severity: Severity
    rule: str
    object: str
    message: str

    def __str__(self) -> str:
        return f"{self.severity} [{self.rule}] {self.object}: {self.message}"


def assumed(subject: str, message: str) -> Finding:
    return Finding("note", "assumed", subject, message)


def by_severity(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Worst first, each finding once."""
    return tuple(sorted(dict.fromkeys(findings), key=lambda f: SEVERITIES.index(f.severity)))


@dataclass(frozen=True)
class Fault:
    object: str
    problem: str
    mend: str
    line: int | str | None = None  # text names a sheet and its row


class InputError(Exception):
    """Bad input. The message lists every fault with its place and its mend."""

    def __init__(self, file: str, faults: Iterable[Fault]) -> None:
        self.file = file
        self.faults = tuple(sorted(dict.fromkeys(faults), key=lambda f: natural(str(f.line or 0))))
        super().__init__(file, self.faults)

    def __str__(self) -> str:
        return "\n".join(
            f"{self.file}{f':{fault.line}' if fault.line else ''}: "
            f"{fault.object}: {fault.problem}. {fault.mend}"
            for fault in self.faults
        )


def refuse(file: object, problem: str, mend: str, line: int | None = None) -> InputError:
    """An error about a file as a whole."""
    return InputError(str(file), [Fault("file", problem, mend, line)])


def suggest(wrong: str, known: Iterable[str], otherwise: str) -> str:
    """The mend for a mistyped name."""
    folded = {name.casefold(): name for name in known}
    # Matching is quadratic when every name of a large file is wrong.
    close = get_close_matches(wrong.casefold(), folded, n=1) if len(folded) < 2000 else []
    return f"Did you mean '{folded[close[0]]}'? {otherwise}" if close else otherwise


def some(names: Iterable[str], most: int = 8) -> str:
    """Names for a message, with a count of those left out."""
    listed = list(names)
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest
