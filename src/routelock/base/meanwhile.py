"""Give work to other cores. What a helper process fails to do is done here instead."""

import multiprocessing
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection, wait
from typing import TypeVar, cast

S = TypeVar("S")
T = TypeVar("T")


def _can_fork() -> bool:
    return "fork" in multiprocessing.get_all_start_methods()


@contextmanager
def _helper(serve: Callable[[Connection], None]) -> Iterator[Connection]:
    """A forked process, and the pipe to it. The pipe closes if the process fails."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()

    def apart() -> None:
        ours.close()  # so that it ends with its parent
        with suppress(Exception, KeyboardInterrupt):  # met again, and reported, by the parent
            serve(theirs)

    process = context.Process(target=apart, daemon=True)
    process.start()
    theirs.close()
    try:
        yield ours
    finally:
        process.kill()
        process.join()
        ours.close()


@contextmanager
def meanwhile(work: Callable[[], T], wanted: bool) -> Iterator[Callable[[], T]]:
    """Yields how to get the result. Where there is no fork, or it fails, the work is done then."""
    if not wanted or not _can_fork():
        yield work
        return

    def result() -> T:
        try:
            found: T = pipe.recv()
        except EOFError:
            return work()
        return found

    with _helper(lambda parent: parent.send(work())) as pipe:
        yield result


def spread(work: Callable[[S], T], items: Sequence[S], workers: int) -> Generator[T, None, None]:
    """Like `map`. A standard pool would wait for ever on a worker that is killed for its memory."""
    if workers < 2 or not _can_fork():
        yield from map(work, items)
        return
    busy: dict[Connection, int] = {}
    done: dict[int, T] = {}
    waiting = iter(range(len(items)))

    def serve(parent: Connection) -> None:
        while True:
            parent.send(work(items[parent.recv()]))

    def hand_on(pipe: Connection) -> None:
        if (index := next(waiting, None)) is not None:
            with suppress(OSError):
                pipe.send(index)
                busy[pipe] = index

    def collect() -> None:
        for pipe in cast("list[Connection]", wait(busy)):
            index = busy.pop(pipe)
            with suppress(EOFError, OSError):
                done[index] = pipe.recv()
                hand_on(pipe)

    with ExitStack() as helpers:
        for _ in range(workers):
            hand_on(helpers.enter_context(_helper(serve)))
        for index, item in enumerate(items):
            while index in busy.values():
                collect()
            yield done.pop(index) if index in done else work(item)
