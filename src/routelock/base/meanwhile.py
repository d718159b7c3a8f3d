"""Have a second core do one piece of work while the first goes on."""

import multiprocessing
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

T = TypeVar("T")


def can_fork() -> bool:
    return "fork" in multiprocessing.get_all_start_methods()


@contextmanager
def meanwhile(work: Callable[[], T], wanted: bool) -> Iterator[Callable[[], T]]:
    """Yields how to get the result. Where there is no fork, or it fails, the work is done then."""
    if not wanted or not can_fork():
        yield work
        return
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)

    def apart() -> None:
        with suppress(Exception, KeyboardInterrupt):  # met again, and reported, by `result`
            theirs.send(work())

    def result() -> T:
        try:
            found: T = ours.recv()
        except EOFError:
            return work()
        return found

    process = context.Process(target=apart, daemon=True)
    process.start()
    theirs.close()
    try:
        yield result
    finally:
        process.kill()
        process.join()
        ours.close()
