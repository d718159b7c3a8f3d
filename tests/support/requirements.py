"""The rows of docs/requirements.md, and the breaks of benchmarks/breaks/ that put them to the test.

This imports nothing of the product, as benchmarks/requirements.py runs a changed copy of it.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).parents[2]


@dataclass(frozen=True)
class Row:
    """Some requirements, and the tests that show them or the reason why there is none."""

    heading: str
    ids: tuple[str, ...]
    answer: str

    @property
    def tests(self):
        return tuple(re.findall(r"`(\w+\.py::\w+)`", self.answer))


@dataclass
class Edit:
    """Text to find in a file of the package, with any spacing between words, and its stand-in."""

    file: str
    old: list[str] = field(default_factory=list)
    new: list[str] = field(default_factory=list)


@dataclass
class Break:
    """A change of the source after which the product no longer meets some requirements."""

    ids: tuple[str, ...]
    fault: str
    edits: list[Edit] = field(default_factory=list)

    def __str__(self):
        return f"{', '.join(self.ids)}: {self.fault}"


def rows():
    found = []
    for line in (ROOT / "docs" / "requirements.md").read_text(encoding="utf-8").splitlines():
        if line.startswith("## "):
            heading = line.removeprefix("## ")
        elif re.match(r"\| (\d|BoAF)", line):
            ids, answer = line.strip("| ").split(" | ")
            found.append(Row(heading, tuple(ids.split(", ")), answer))
    return found


def breaks():
    paths = sorted((ROOT / "benchmarks" / "breaks").glob("*.txt"))
    return [each for path in paths for each in _breaks_in(path)]


def _breaks_in(path):
    """`@ file` starts a file, `ids: fault` a break, and lines of `-` and then `+` an edit."""
    found = []
    for line in path.read_text(encoding="utf-8").splitlines():
        mark, text = line[:1], line[2:]
        if mark == "@":
            file = text
        elif mark == "-":
            edits = found[-1].edits
            if not edits or edits[-1].new:
                edits.append(Edit(file))
            edits[-1].old.append(text)
        elif mark == "+":
            found[-1].edits[-1].new.append(text)
        elif mark not in ("", "#"):
            ids, fault = line.split(": ", 1)
            found.append(Break(tuple(ids.split(", ")), fault))
    return found
