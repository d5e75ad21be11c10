"""Run one function over many items, in order, so that one dead worker spoils no other item."""

import os
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from threading import Thread
from time import monotonic
from typing import TYPE_CHECKING, TypeVar

from comtl import progress
from comtl.files.output import discard_unfinished

Item = TypeVar("Item")
Result = TypeVar("Result")

_WINDOWS_MAX_WORKERS = 61
_STOP_TIMEOUT_S = 1.0  # for a worker to remove its unfinished files

if TYPE_CHECKING:
    from multiprocessing.connection import Connection
    from multiprocessing.process import BaseProcess


def usable_cores() -> int:
    """The cores that this process may run on, within a container's CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    try:
        with open("/sys/fs/cgroup/cpu.max") as limits:
            quota, period = map(int, limits.read().split())
    except (OSError, ValueError):  # no such control group, or no quota
        return cores or 1
    return max(1, min(cores or 1, -(-quota // period)))


def _end_worker(*_: object) -> None:
    discard_unfinished()
    os._exit(1)


def _exit_on_stop(stop: "Connection") -> None:
    """Wait until the parent process asks this worker to stop, or dies; then exit."""
    from multiprocessing import parent_process
    from multiprocessing.connection import wait

    parent = parent_process()
    wait([stop, parent.sentinel] if parent else [stop])
    _end_worker()


def _start_worker(stop: "Connection") -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends the run; files stay whole
    signal.signal(signal.SIGTERM, _end_worker)  # a broken pool ends its other workers so
    Thread(target=_exit_on_stop, args=[stop], daemon=True).start()
    import numpy  # noqa: F401  (loads BLAS, so that it can be limited)
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
    progress.watcher = None  # the parent draws


@contextmanager
def _pool(workers: int) -> Iterator[Executor]:
    """A pool of processes. If its block ends early, as by Ctrl-C, the workers are stopped."""
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import Pipe

    max_workers = _WINDOWS_MAX_WORKERS if os.name == "nt" else workers
    stop_reader, stop_writer = Pipe(duplex=False)
    pool = ProcessPoolExecutor(
        min(workers, max_workers), initializer=_start_worker, initargs=(stop_reader,)
    )
    with stop_reader, stop_writer:
        try:
            yield pool
        except BaseException:
            stop_writer.send_bytes(b"stop")  # none reads it, so all see it
            _await_end(list((pool._processes or {}).values()))
            pool.shutdown(wait=False)
            raise
        pool.shutdown()


def _await_end(workers: "list[BaseProcess]") -> None:
    deadline = monotonic() + _STOP_TIMEOUT_S
    for worker in workers:
        worker.join(max(deadline - monotonic(), 0))
        worker.kill()


def _submit(executor: Executor, work: Callable[[Item], Result], item: Item) -> Future[Result]:
    """Submit `work(item)` and return its future: failed or cancelled if the executor refuses."""
    refused: Future[Result] = Future()
    try:
        return executor.submit(work, item)
    except BrokenExecutor as error:
        refused.set_exception(error)
    except RuntimeError:  # it has been shut down
        refused.cancel()
    return refused


def _error_of(future: Future[Result]) -> BaseException | None:
    """Wait for the future; return its exception, a CancelledError if cancelled, or else None."""
    try:
        return future.exception()
    except CancelledError as cancelled:
        return cancelled


def map_in_order(
    work: Callable[[Item], Result],
    items: Iterable[Item],
    on_failure: Callable[[Item, BaseException], Result],
    *,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Generator[Result, None, None]:
    """`work(item)` for each item, or `on_failure(item, error)` where it raises or its worker dies.

    Only a few results are held at a time. With one job or one item no pool is started.
    """
    rest = iter(items)
    first = list(islice(rest, jobs))
    if executor is not None or len(first) > 1:
        ahead = 4 * len(first) if executor is None else 256
        yield from _pooled(work, chain(first, rest), on_failure, len(first), executor, ahead)
        return
    for item in chain(first, rest):
        try:
            result = work(item)
        except Exception as error:
            result = on_failure(item, error)
        yield result


def _pooled(
    work: Callable[[Item], Result],
    items: Iterable[Item],
    on_failure: Callable[[Item, BaseException], Result],
    workers: int,
    executor: Executor | None,
    ahead: int,
) -> Generator[Result, None, None]:
    waiting = iter(items)
    pending: deque[tuple[Item, Future[Result], Executor]] = deque()
    with ExitStack() as owned:
        current = executor
        try:
            while True:
                for item in islice(waiting, ahead - len(pending)):
                    current = current or owned.enter_context(_pool(max(workers, 1)))
                    pending.append((item, _submit(current, work, item), current))
                if not pending:
                    return
                item, future, ran_on = pending.popleft()
                if isinstance(_error_of(future), BrokenExecutor):
                    # A dead worker fails all of its pool's items. Run alone, only the cause does.
                    if ran_on is current:
                        owned.close()
                        current = None
                    with _pool(1) as alone:
                        future = _submit(alone, work, item)
                error = _error_of(future)
                yield future.result() if error is None else on_failure(item, error)
        finally:
            for _, future, ran_on in pending:
                if ran_on is executor:  # our own pools are stopped instead
                    future.cancel()
