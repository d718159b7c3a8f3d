"""Show how far long work has got, on standard error."""

import sys
from time import monotonic
from types import TracebackType

_QUIET_S = 5  # away from a terminal: before the first line, and between two counts


class Progress:
    """At a terminal, one line that is rewritten and then wiped. In a log, a line now and then."""

    def __init__(self, counting: str = "") -> None:
        self._counting, self._began = counting, monotonic()
        self._width, self._counted = 0, self._began

    def __enter__(self) -> "Progress":
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        if self._width:
            print(f"\r{' ' * self._width}\r", end="", file=sys.stderr, flush=True)

    def step(self, words: str) -> None:
        seconds = monotonic() - self._began
        line = f"[{seconds:3.0f} s] {words}"
        if sys.stderr.isatty():
            print(f"\r{line:<{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = max(self._width, len(line))
        elif seconds >= _QUIET_S:
            print(line, file=sys.stderr, flush=True)

    def count(self, done: int, total: int) -> None:
        if monotonic() - self._counted >= (0.1 if sys.stderr.isatty() else _QUIET_S):
            self._counted = monotonic()
            self.step(f"{self._counting}: {done:,} of {total:,}")
