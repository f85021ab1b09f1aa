"""Independent pieces of work on all cores.

Threads do, since NumPy lets go of Python's lock. On arrays of under some 20,000 numbers they
spend longer in handing that lock over than they gain, so such work stays on one core.
"""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import Any, TypeVar

from isorisk._common.progress import SILENT, Progress

T = TypeVar("T")
R = TypeVar("R")

CORES_VARIABLE = "ISORISK_CORES"
#: Beyond this many, threads mostly wait for Python's lock, and each holds memory.
_MOST_CORES = 8
_POLL_SECONDS = 0.1
#: Work on the side holds its data in memory while it waits.
_MOST_WAITING = 6
_on_a_core: ContextVar[bool] = ContextVar("on_a_core", default=False)


def core_count() -> int:
    given = os.environ.get(CORES_VARIABLE, "")
    if given.isdecimal() and int(given):
        return int(given)
    usable = getattr(os, "sched_getaffinity", None)
    return min(len(usable(0)) if usable else os.cpu_count() or 1, _MOST_CORES)


def chunks_of(count: int, most: int, worth_sharing: int) -> list[slice]:
    """Like stretches of at most `most` items: an even number of them, or one if all are few."""
    return _cut(count, 1 if count < worth_sharing else 2 * -(-count // (2 * most)))


def slices_of(count: int, most: int) -> list[slice]:
    """The fewest like stretches of at most `most` items, or else of one each."""
    return _cut(count, -(-count // max(most, 1)))


def _cut(count: int, pieces: int) -> list[slice]:
    return [slice(count * at // pieces, count * (at + 1) // pieces) for at in range(pieces)]


def on_all_cores(
    work: Callable[[T], R], items: Sequence[T], progress: Progress = SILENT, message: str = ""
) -> Generator[R, None, None]:
    """Each item's result, in order, so that the numbers do not depend on the count of cores.

    Only this thread reports progress. `work` must use no geometry or projection that another
    piece uses, as neither GEOS nor PROJ allows that.
    """
    cores = min(core_count(), len(items))
    if cores < 2 or _on_a_core.get():
        yield from map(work, progress.each(items, message))
        return

    waiting, running = deque(items), deque[Future[R]]()
    pool = ThreadPoolExecutor(cores, "isorisk")
    try:
        for done in range(len(items)):
            while waiting and len(running) < 2 * cores:  # results wait in memory
                running.append(pool.submit(copy_context().run, _piece, work, waiting.popleft()))
            progress.report(done / len(items), message)
            while wait([running[0]], _POLL_SECONDS).not_done:
                progress.report(done / len(items), message)
            yield running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def at_once(work: Callable[..., None], *arguments: Any) -> None:
    work(*arguments)


@contextmanager
def on_the_side() -> Iterator[Callable[..., None]]:
    """Yields a function like `at_once` that hands the work to another core, such as compressing
    one picture while the next is drawn. All of it has ended, or raised, when the block does."""
    if core_count() < 2 or _on_a_core.get():
        yield at_once
        return
    pool, running = ThreadPoolExecutor(1, "isorisk"), deque[Future[None]]()

    def start(work: Callable[..., None], *arguments: Any) -> None:
        while running and (running[0].done() or len(running) >= _MOST_WAITING):
            running.popleft().result()
        running.append(pool.submit(copy_context().run, _piece, work, *arguments))

    try:
        yield start
        for future in running:
            future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _piece(work: Callable[..., R], *arguments: Any) -> R:
    _on_a_core.set(True)
    return work(*arguments)
