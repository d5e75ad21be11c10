"""Run one function over many items, in order, so that one dead worker spoils no other item."""

import os
import pickle
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, TimeoutError
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import cache
from itertools import chain, islice
from math import ceil
from threading import Thread
from time import monotonic
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

from comtl import progress
from comtl.files.output import discard_unfinished

Item = TypeVar("Item")
Result = TypeVar("Result")

_WINDOWS_MAX_WORKERS = 61
_STOP_TIMEOUT_S = 1.0  # for a worker to remove its unfinished files
_WAIT_S = 0.1  # before Python 3.14, Windows notices Ctrl-C only between waits
_SPAWN_S = 1.5  # what spawned workers must save: each starts Python, and imports numpy and more
_LEFT_TO_PARENT = [getattr(signal, name) for name in ("SIGINT", "SIGHUP") if hasattr(signal, name)]

_own_work: Callable[[], Callable[[Any], Any]]  # in a worker: gives the function of its pool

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


class UpTo(int):
    """A number of jobs that nobody asked for: a pool is started only if it would save time."""


def default_jobs() -> UpTo:
    """The jobs of a command that was given no --jobs."""
    return UpTo(usable_cores())


def _forks() -> bool:
    """Whether workers are forked, and so start at once with all that this process has loaded."""
    from multiprocessing import get_all_start_methods, get_start_method

    return (get_start_method(allow_none=True) or get_all_start_methods()[0]) == "fork"


@contextmanager
def _shielded() -> Iterator[None]:
    """Processes started in this block are deaf to Ctrl-C from their first instruction.

    Here, Ctrl-C takes effect after the block; on Windows it is lost, so the block must be short.
    """
    if sys.platform == "win32":
        from ctypes import windll

        windll.kernel32.SetConsoleCtrlHandler(None, True)
        try:
            yield
        finally:
            windll.kernel32.SetConsoleCtrlHandler(None, False)
    else:
        before = signal.pthread_sigmask(signal.SIG_BLOCK, [])
        try:
            signal.pthread_sigmask(signal.SIG_BLOCK, _LEFT_TO_PARENT)
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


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


def _start_worker(stop: "Connection", work: Any) -> None:
    """Set a worker up. `work` is the pool's function, or shared memory that holds its pickle."""
    global _own_work
    _own_work = cache(lambda: work if callable(work) else pickle.loads(work.raw))
    for number in _LEFT_TO_PARENT:
        signal.signal(number, signal.SIG_IGN)  # the parent ends the run; files stay whole
    signal.signal(signal.SIGTERM, _end_worker)  # a broken pool ends its other workers so
    Thread(target=_exit_on_stop, args=[stop], daemon=True).start()
    import numpy  # noqa: F401  (loads BLAS, so that it can be limited)
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
    progress.watcher = None  # the parent draws


def _do_own_work(item: Any) -> Any:
    return _own_work()(item)


def _in_shared_memory(work: object) -> object:
    """The pickle of `work`. Sent down a pipe, it would make each worker wait for the last."""
    from multiprocessing.sharedctypes import RawArray

    pickled = pickle.dumps(work)
    shared: Any = RawArray("c", len(pickled))
    shared.raw = pickled
    return shared


@contextmanager
def _pool(workers: int, work: Callable[[Item], Result]) -> Iterator[Executor]:
    """A pool of processes that each get `work` once, and call it in `_do_own_work`.

    If the block ends early, as by Ctrl-C, the workers are stopped.
    """
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import Pipe, get_context

    max_workers = _WINDOWS_MAX_WORKERS if os.name == "nt" else workers
    # No fork server: it would pass our shield on to the calling program's own processes.
    context = get_context("fork" if _forks() else "spawn")
    sent = work if _forks() else _in_shared_memory(work)
    stop_reader, stop_writer = Pipe(duplex=False)
    with _shielded():  # this may start Python's tracker of semaphores
        pool = ProcessPoolExecutor(
            min(workers, max_workers), context, _start_worker, (stop_reader, sent)
        )
    with stop_reader, stop_writer:
        try:
            yield pool
            pool.shutdown()
        except BaseException:
            stop_writer.send_bytes(b"stop")  # none reads it, so all see it
            _await_end(list((pool._processes or {}).values()))
            pool.shutdown(wait=False)
            raise


def _await_end(workers: "list[BaseProcess]") -> None:
    deadline = monotonic() + _STOP_TIMEOUT_S
    for worker in workers:
        worker.join(max(deadline - monotonic(), 0))
        worker.kill()


def _may_start_worker(pool: Any, work: object) -> bool:
    """Whether this is a pool of our own that is not yet full: it starts workers as work comes."""
    return work is _do_own_work and len(pool._processes or ()) < pool._max_workers


def _submit(executor: Executor, work: Callable[[Item], Result], item: Item) -> Future[Result]:
    """Submit `work(item)` and return its future: failed or cancelled if the executor refuses."""
    refused: Future[Result] = Future()
    try:
        with _shielded() if _may_start_worker(executor, work) else nullcontext():
            return executor.submit(work, item)
    except BrokenExecutor as error:
        refused.set_exception(error)
    except RuntimeError:  # it has been shut down
        refused.cancel()
    return refused


def _error_of(future: Future[Result]) -> BaseException | None:
    """Wait for the future; return its exception, a CancelledError if cancelled, or else None."""
    try:
        while True:
            with suppress(TimeoutError):  # of the wait; the work's own exception is returned
                return future.exception(_WAIT_S)
    except CancelledError as cancelled:
        return cancelled


def raise_error(_item: object, error: BaseException) -> NoReturn:
    """The `on_failure` of work that is of no use unless all of it is done."""
    raise error


def map_in_order(
    work: Callable[[Item], Result],
    items: Iterable[Item],
    on_failure: Callable[[Item, BaseException], Result],
    *,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Generator[Result, None, None]:
    """`work(item)` for each item, or `on_failure(item, error)` where it raises or its worker dies.

    Only a few results are held at a time. With one job or one item no pool is started. If
    `jobs` is an `UpTo` and workers would be spawned, this process works until a pool would pay.
    """
    rest = iter(items)
    if isinstance(jobs, UpTo) and executor is None:
        left = deque(rest)
        if min(jobs, len(left)) > 1 and not _forks():
            yield from _until_a_pool_pays(work, left, on_failure, jobs)
        rest = iter(left)
    first = list(islice(rest, jobs))
    if executor is not None or len(first) > 1:
        ahead = 4 * len(first) if executor is None else 256
        yield from _pooled(work, chain(first, rest), on_failure, len(first), executor, ahead)
        return
    for item in chain(first, rest):
        yield _done_here(work, item, on_failure)


def _done_here(
    work: Callable[[Item], Result], item: Item, on_failure: Callable[[Item, BaseException], Result]
) -> Result:
    try:
        return work(item)
    except Exception as error:
        return on_failure(item, error)


def _until_a_pool_pays(
    work: Callable[[Item], Result],
    left: deque[Item],
    on_failure: Callable[[Item, BaseException], Result],
    jobs: int,
) -> Iterator[Result]:
    """Take items from `left` and do them, until workers would save more time than they cost."""
    spent_s, done = 0.0, 0
    while left:
        start = monotonic()
        result = _done_here(work, left.popleft(), on_failure)
        seconds = monotonic() - start
        # The first item also pays for imports, which may take as long as a worker's start.
        spent_s += seconds if done else max(seconds - _SPAWN_S, 0)
        done += 1
        yield result
        turns_saved = len(left) - ceil(len(left) / jobs)
        if turns_saved * spent_s / max(done - 1, 1) > _SPAWN_S:
            return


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
                    current = current or owned.enter_context(_pool(max(workers, 1), work))
                    task = work if current is executor else _do_own_work
                    pending.append((item, _submit(current, task, item), current))
                if not pending:
                    return
                item, future, ran_on = pending.popleft()
                if isinstance(_error_of(future), BrokenExecutor):
                    # A dead worker fails all of its pool's items. Run alone, only the cause does.
                    if ran_on is current:
                        owned.close()
                        current = None
                    with _pool(1, work) as alone:
                        future = _submit(alone, _do_own_work, item)
                        _error_of(future)  # closing the pool would wait too, but deaf to Ctrl-C
                error = _error_of(future)
                yield future.result() if error is None else on_failure(item, error)
        finally:
            for _, future, ran_on in pending:
                if ran_on is executor:  # our own pools are stopped instead
                    future.cancel()
