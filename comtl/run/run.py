"""A figure over many channel sets: a result or a Failure for each lane, in the input's order."""

from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent.futures import BrokenExecutor, Executor
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import Any, Generic, TypeVar

from comtl import progress
from comtl.channels.reading import source_name
from comtl.channels.sets import ChannelSet, Victim, fingerprint
from comtl.errors import (
    ComtlError,
    InputError,
    NoThroughPathError,
    SettingError,
    message_of,
    naming_file,
)
from comtl.files.content import Held, digest, hold
from comtl.metrics import judging
from comtl.metrics.base import Metric
from comtl.phrases import Phrase, Text, worded
from comtl.workers import map_in_order

T = TypeVar("T")
Item = ChannelSet | InputError  # an error stands for an input that gave no set


@dataclass(frozen=True, kw_only=True)
class Failure:
    """A file or a lane that could not be processed."""

    file: str
    error: str  # one line, with the file's name
    ports: str | None = None
    crosstalk: bool = False  # the cause is that it has no through path
    _error: Text = field(default="", repr=False, compare=False)

    @property
    def status(self) -> str:
        return "error"


def failure(name: str, error: BaseException, ports: str | None = None) -> Failure:
    if isinstance(error, ComtlError):
        message = message_of(error)
    elif isinstance(error, BrokenExecutor | MemoryError):
        message = Phrase(
            "{}: its worker died or ran out of memory. Try it alone, with {--jobs:1}", name
        )
    else:
        message = f"{name}: unexpected {type(error).__name__}: {error}. Please report this file"
    crosstalk = isinstance(error, NoThroughPathError)
    return Failure(
        file=name, error=worded(message, "python"), _error=message, ports=ports, crosstalk=crosstalk
    )


@dataclass(frozen=True)
class Lane:
    """What a worker has for one row, before it is reduced to what is to be sent back."""

    metric: Metric[Any]
    item: ChannelSet
    result: Any  # the figure's, or a Failure
    victim: Victim | None = None
    lanes: int = 1  # in its file
    seconds: float = 0.0
    digests: Mapping[str, str] = field(default_factory=dict)  # the SHA-256 of each of its files

    @property
    def fingerprint(self) -> str | None:
        """Of a through that was found in a delivery."""
        return fingerprint(self.victim.through) if self.victim and self.item.by_name else None


@dataclass(frozen=True)
class Job(Generic[T]):
    """The work for each item. `finish` reduces each lane, in the worker."""

    metric: Metric[Any]
    finish: Callable[[Lane], T]
    digests: bool = False

    def __call__(self, item: Item) -> list[T]:
        if isinstance(item, InputError):
            return self.failed(item, item)
        start, finished, blank = perf_counter(), [], Lane(self.metric, item, None)
        try:
            if self.digests:
                item = _held(item)
                held = (source for source in item.sources if isinstance(source, Held))
                blank = replace(blank, digests={source[:]: digest(source) for source in held})
            victims = judging.victims(self.metric, item)
        except ComtlError as error:  # a cluster would log it as a failed task
            return [self._failure(blank, error)]
        for victim in victims:
            if isinstance(victim, InputError):
                finished.append(self._failure(blank, victim))
                continue
            with progress.task("Sweep", len(self.metric.variants())) as advance:
                for metric in self.metric.variants():
                    finished.append(
                        self._lane(replace(blank, metric=metric, lanes=len(victims)), victim, start)
                    )
                    start = perf_counter()
                    advance(1)
        return finished

    def _lane(self, blank: Lane, victim: Victim, start: float) -> T:
        try:
            result = judging.judge(blank.metric, victim)
            return self.finish(
                replace(blank, result=result, victim=victim, seconds=perf_counter() - start)
            )
        except ComtlError as error:  # one bad lane spoils no other
            return self._failure(blank, error, victim.through.ports)

    def _failure(self, blank: Lane, error: BaseException, ports: str | None = None) -> T:
        return self.finish(
            replace(blank, result=failure(source_name(blank.item.through), error, ports))
        )

    def failed(self, item: Item, error: BaseException) -> list[T]:
        named = ChannelSet(item.file or "") if isinstance(item, InputError) else item
        return [self._failure(Lane(self.metric, named, None), error)]


def _held(item: ChannelSet) -> ChannelSet:
    """With its files' bytes, so that what is hashed is what is analysed."""

    def held(source: Any) -> Held:
        with naming_file(source_name(source)):
            return hold(source)

    aggressors = tuple(replace(one, source=held(one.source)) for one in item.aggressors)
    return replace(item, through=held(item.through), aggressors=aggressors)


def run(
    job: Job[T], items: Iterable[Item], jobs: int = 1, executor: Executor | None = None
) -> Generator[list[T], None, None]:
    """Each item's lanes, lazily."""
    if jobs < 1:
        raise SettingError(f"jobs must be 1 or more, not {jobs}")
    return map_in_order(job, items, job.failed, jobs=jobs, executor=executor)
