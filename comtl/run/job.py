"""One channel set's work, as a worker does it: read its lanes, judge each, keep what is wanted."""

from collections.abc import Mapping, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property
from time import perf_counter
from typing import Any

from comtl import debug, progress
from comtl.channels.reading import Source, source_name
from comtl.channels.roles import weak_through
from comtl.channels.sets import ChannelSet, Victim, fingerprint
from comtl.display.plots import Panel
from comtl.display.tables import Block, Row
from comtl.errors import ComtlError, InputError, NoThroughPathError, message_of, naming_file
from comtl.files.content import Held, digest, hold
from comtl.files.output import STDOUT, Force
from comtl.metrics import judging
from comtl.metrics.base import Metric
from comtl.metrics.results import Examined, Failure, checks_of, with_cells, without_curves
from comtl.phrases import Phrase, Text, worded
from comtl.phy.limits import Check
from comtl.run.curve_files import CurveFiles
from comtl.run.destination import Destination
from comtl.workers import map_in_order

Item = ChannelSet | InputError  # an error stands for an input that gave no set


@dataclass(frozen=True)
class Outcome:
    """One lane's result, with what the outputs show beside it."""

    result: Examined | Failure
    details: Sequence[Block] = ()
    panels: Sequence[Panel] = ()
    seconds: float = 0.0
    crosstalk: bool = False  # it was taken for a through channel, and is none
    digests: Mapping[str, str] = field(default_factory=dict)  # the SHA-256 of each of its files
    fingerprint: str | None = None  # of a through's data, if copies are looked for

    @cached_property
    def row(self) -> Row:
        return self.result.to_dict()

    @property
    def status(self) -> str:
        return self.result.status

    @property
    def checks(self) -> Sequence[Check]:
        return checks_of(self.result)

    @property
    def failures(self) -> list[Check]:
        """The checks that make the lane fail."""
        return [check for check in self.checks if check.fails]

    @property
    def worst_margin(self) -> float | None:
        """The least margin of the required limits, whatever their units."""
        return min(
            (c.margin for c in self.checks if c.margin is not None and not c.advisory), default=None
        )


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """What is wanted of each lane beyond its row. A lot holds every outcome, so less is better."""

    typed_results: bool = False  # each metric's own result, for a Python caller
    plot_buckets: int = 0  # plots, with each curve thinned to about twice so many points
    crowd_buckets: int = 0  # if given, the same for the lanes that a large plot does not name
    digests: bool = False
    fingerprints: bool = False  # of every through, and not only of those found in a delivery
    destination: Destination = field(default_factory=Destination)  # of each lane's own file
    curves: CurveFiles | None = None
    force: Force = "by the same"  # whether those files may replace any that exist


@dataclass(frozen=True)
class Job:
    """The work for each item of a run. Calling it gives an Outcome for each lane and variant."""

    metric: Metric[Any]
    wanted: Wanted
    jobs: int = 1  # the processes that share the lanes and variants of one item

    def __call__(self, item: Item) -> list[Outcome]:
        if isinstance(item, InputError):
            return self.failed(item, item)
        start, digests = perf_counter(), {}
        try:
            if self.wanted.digests:
                item = _held(item)
                digests = {one.name: digest(one) for one in item.sources if isinstance(one, Held)}
            victims = judging.victims(self.metric, item)
        except ComtlError as error:  # a cluster would log it as a failed task
            return [replace(_failed(self.metric, item, error), digests=digests)]
        read_s = perf_counter() - start
        first, *others = self._every_lane(item, victims)
        outcomes = [replace(first, seconds=first.seconds and first.seconds + read_s), *others]
        return [replace(outcome, digests=digests) for outcome in outcomes]

    def _every_lane(
        self, item: ChannelSet, victims: Sequence[Victim | InputError]
    ) -> list[Outcome]:
        """Judge each lane at each variant. A lane that could not be read has one outcome."""
        variants = self.metric.variants()
        tasks = [
            (lane, variant)
            for lane, victim in enumerate(victims)
            for variant in range(1 if isinstance(victim, InputError) else len(variants))
        ]
        if len(tasks) == 1 and self.jobs > 1 and variants[0].shares_a_lane:
            variants = [replace(variants[0], jobs=self.jobs)]  # its search has all the processes
        lanes = _Lanes(self, item, victims, variants)
        outcomes = []
        with (
            progress.task("Sweep" if len(variants) > 1 else "Lanes", len(tasks)) as advance,
            closing(map_in_order(lanes, tasks, lanes.failed, jobs=self.jobs)) as done,
        ):
            for outcome in done:
                outcomes.append(outcome)
                advance(1)
        return outcomes

    def failed(self, item: Item, error: BaseException) -> list[Outcome]:
        """The outcome of an item that raised `error`, or whose worker died."""
        named = ChannelSet(item.file or "") if isinstance(item, InputError) else item
        return [_failed(self.metric, named, error)]

    def unfinished(self, item: ChannelSet) -> Outcome:
        """The error that stands for an item which an interrupted run did not finish."""
        cause = "not judged, because the run was interrupted. Run it again"
        return _failed(self.metric, item, InputError(cause, file=source_name(item.through)))

    def lane(self, metric: Metric[Any], item: ChannelSet, victim: Victim, lanes: int) -> Outcome:
        """Judge one of a file's `lanes`, and write and draw what is wanted of it."""
        victim = judging.with_added_skew(metric, victim)
        wanted, lane = self.wanted, victim.through
        result = judging.judge(metric, victim, item)
        if path := wanted.destination.prepare(result.file, result.ports, lanes):
            metric.plots.save(result, path, wanted.force)
            if "output" in result._cells:
                output = STDOUT if path.stem == STDOUT else str(path)
                result = with_cells(result, {**result._cells, "output": output})
        panels = metric.plots.curves(result, victim) if wanted.plot_buckets or wanted.curves else []
        if wanted.curves:
            naming = (column for column in metric.tables.columns() if column.names_row)
            variant = "_".join(f"{one.title}={one.text(result.to_dict())}" for one in naming)
            wanted.curves.write(
                panels, result.file, result.ports if lanes > 1 else "", variant, wanted.force
            )
        details = [] if wanted.typed_results else metric.tables.details(result)
        return Outcome(
            metric.without_plot_data(result) if wanted.typed_results else without_curves(result),
            details=[block if isinstance(block, str) else block.trimmed() for block in details],
            panels=[panel.thinned(wanted.plot_buckets) for panel in panels if wanted.plot_buckets],
            crosstalk=bool(result.notices and weak_through(lane.f_ghz, lane.sdd)),
            fingerprint=fingerprint(lane) if item.by_name or wanted.fingerprints else None,
        )


@dataclass(frozen=True)
class _Lanes:
    """The lanes of a set that has been read. Calling it judges one lane at one variant."""

    job: Job
    item: ChannelSet
    victims: Sequence[Victim | InputError]
    variants: Sequence[Metric[Any]]

    def __call__(self, task: tuple[int, int]) -> Outcome:
        victim, metric, start = self.victims[task[0]], self.variants[task[1]], perf_counter()
        if isinstance(victim, InputError):
            return _failed(self.job.metric, self.item, victim)
        try:
            outcome = self.job.lane(metric, self.item, victim, len(self.victims))
        except ComtlError as error:  # here, where its traceback is
            return self.failed(task, error)
        return replace(outcome, seconds=perf_counter() - start)

    def failed(self, task: tuple[int, int], error: BaseException) -> Outcome:
        """The outcome of a lane that raised `error`. It spoils no other."""
        victim = self.victims[task[0]]
        ports = victim.through.ports if isinstance(victim, Victim) else None
        return _failed(self.variants[task[1]], self.item, error, ports)


def failure(file: str, error: BaseException, ports: str | None = None) -> Failure:
    """What stands in for the result of a file, or of one lane of it, that raised `error`."""
    message: Text
    if isinstance(error, ComtlError):
        message = message_of(error)
    elif isinstance(error, BrokenExecutor | MemoryError):
        cause = "its worker died or ran out of memory"
        message = Phrase("{}: {}. Try it alone, with {--jobs:1}", file, cause)
    elif isinstance(error, CancelledError):
        message = f"{file}: its task was cancelled, or the executor was shut down. Run it again"
    else:
        message = f"{file}: {debug.unexpected(error)}"
    return Failure(
        file=file,
        error=worded(message, "python"),
        ports=ports,
        crosstalk=isinstance(error, NoThroughPathError),
        traceback=debug.traceback_text(error),
        _error=message,
    )


def _failed(
    metric: Metric[Any], item: ChannelSet, error: BaseException, ports: str | None = None
) -> Outcome:
    result = failure(source_name(item.through), error, ports)
    blank = judging.cells(metric, item, None)
    return Outcome(with_cells(result, blank), crosstalk=result.crosstalk)


def _held(item: ChannelSet) -> ChannelSet:
    """The set with its files' bytes in memory, so that what is hashed is what is analysed."""

    def held(source: Source) -> Source:
        if not isinstance(source, str):
            return source
        with naming_file(source):
            return hold(source)

    aggressors = tuple(replace(one, source=held(one.source)) for one in item.aggressors)
    return replace(item, through=held(item.through), aggressors=aggressors)
