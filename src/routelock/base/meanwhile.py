"""Give work to other cores. What a helper process fails to do is done here instead."""

import multiprocessing
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from typing import TypeVar, cast

S = TypeVar("S")
T = TypeVar("T")


def _can_fork() -> bool:
    return "fork" in multiprocessing.get_all_start_methods()


@contextmanager
def meanwhile(work: Callable[[], T], wanted: bool) -> Iterator[Callable[[], T]]:
    """Yields how to get the result. Where there is no fork, or it fails, the work is done then."""
    if not wanted or not _can_fork():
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


def spread(work: Callable[[S], T], items: Sequence[S], workers: int) -> Generator[T, None, None]:
    """Like `map`. A standard pool would wait for ever on a worker that is killed for its memory."""
    if workers < 2 or not _can_fork():
        yield from map(work, items)
        return
    context, processes = multiprocessing.get_context("fork"), []
    pipes: list[Connection] = []
    busy: dict[Connection, int] = {}
    done: dict[int, T] = {}
    waiting = iter(range(len(items)))

    def serve(theirs: Connection) -> None:
        for pipe in pipes:
            pipe.close()  # so that the worker ends with its parent
        with suppress(Exception, KeyboardInterrupt):  # met again, and reported, by the parent
            while True:
                theirs.send(work(items[theirs.recv()]))

    def hand_on(pipe: Connection) -> None:
        if (index := next(waiting, None)) is not None:
            with suppress(OSError):
                pipe.send(index)
                busy[pipe] = index

    try:
        for _ in range(workers):
            ours, theirs = context.Pipe()
            pipes.append(ours)
            process = context.Process(target=serve, args=(theirs,), daemon=True)
            process.start()
            processes.append(process)
            theirs.close()
            hand_on(ours)
        for index, item in enumerate(items):
            while index in busy.values():
                for pipe in cast("list[Connection]", wait(busy)):
                    answered = busy.pop(pipe)
                    with suppress(EOFError, OSError):
                        done[answered] = pipe.recv()
                        hand_on(pipe)
            yield done.pop(index) if index in done else work(item)
    finally:
        for process in processes:
            process.kill()
            process.join()
        for pipe in pipes:
            pipe.close()
