"""The one run behind every command and function that gives a row for each lane."""

from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import tee
from numbers import Integral
from typing import Any

import numpy as np

from comtl.channels.reading import source_name
from comtl.channels.sets import ChannelSet, Victim
from comtl.display.picture import COLOURS, Drawn
from comtl.errors import InputError, SettingError
from comtl.metrics import judging
from comtl.metrics.base import Metric
from comtl.metrics.results import Examined
from comtl.run.comparing import compared, with_copies_doubted
from comtl.run.job import Item, Job, Outcome, Wanted
from comtl.run.plan import Plan
from comtl.run.units import in_units
from comtl.touchstone.ports import parse_ports
from comtl.workers import map_in_order

Watch = Callable[[Sequence[Outcome]], None]


@dataclass(frozen=True)
class Ran:
    """What the run of a plan gave, whether it reached its end or Ctrl-C stopped it."""

    outcomes: list[Outcome]
    interrupted: bool = False
    unfinished: list[Outcome] = field(default_factory=list)  # an error for each set not judged


def run(
    metric: Metric[Any],
    items: Iterable[Item],
    wanted: Wanted,
    *,
    jobs: int = 1,
    executor: Executor | None = None,
    watch: Watch | None = None,
) -> Generator[Outcome, None, None]:
    """The final outcome of each lane, in the order of `items`. Nothing may change one afterwards.

    Only a few lanes' data is in memory at a time. Outcomes come as they are ready, except that
    channel sets are compared with one another first, and so come at the end. `watch` is shown each
    item's outcomes as soon as they are in, for progress and early warnings.
    """
    if not isinstance(jobs, Integral) or jobs < 1:
        raise SettingError(f"jobs must be a whole number of 1 or more, not {jobs!r}")
    if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
        raise SettingError(
            "executor= takes an Executor that is running, such as ThreadPoolExecutor()"
        )
    _ = metric.fixtures  # read here, once, so that no worker has to
    if not metric.declared.takes_aggressors:
        return _as_they_come(Job(metric, wanted), items, jobs, executor, watch)
    return _compared_first(metric, list(items), wanted, jobs, executor, watch)


def run_plan(
    metric: Metric[Any],
    plan: Plan,
    wanted: Wanted,
    *,
    jobs: int = 1,
    watch: Watch | None = None,
    unit: str | None = None,
) -> Ran:
    """Run a plan. After Ctrl-C it returns what was finished, and the caller must then stop.

    `unit` is the rule that groups the lanes into units, if any.
    """
    finished: list[Sequence[Outcome]] = []  # for each item, in the plan's order

    def keep(lanes: Sequence[Outcome]) -> None:
        finished.append(lanes)
        if watch:
            watch(lanes)

    # Channel sets are always compared. In a unit, a copy could also hide a missing lane.
    seeks_copies = unit is not None and not metric.declared.takes_aggressors
    wanted = replace(wanted, fingerprints=unit is not None)
    try:
        ran = Ran(_whole_plan(metric, plan, wanted, jobs, keep))
    except KeyboardInterrupt:
        ran = _cut_short(metric, plan, wanted, finished)
    if seeks_copies:
        ran = replace(ran, outcomes=with_copies_doubted(ran.outcomes, metric.config))
    if unit is None:
        return ran
    named = in_units([*ran.outcomes, *ran.unfinished], unit, metric.spec_lanes)
    judged = len(ran.outcomes)
    return replace(ran, outcomes=named[:judged], unfinished=named[judged:])


def _cut_short(
    metric: Metric[Any], plan: Plan, wanted: Wanted, finished: Sequence[Sequence[Outcome]]
) -> Ran:
    """The finished lanes, compared with one another, and an error for each of the other items."""
    outcomes = [outcome for lanes in finished for outcome in lanes]
    if metric.declared.takes_aggressors:
        outcomes = compared(outcomes, plan.items, metric.config)
    work = [(Job(metric, wanted), item) for item in plan.items]
    for kind, items in plan.crosstalk.items():
        job = Job(metric.for_crosstalk(kind), wanted)
        work += [(job, item) for item in items]
    unfinished = []
    for job, item in work[len(finished) :]:
        if not isinstance(item, InputError):
            unfinished.append(job.unfinished(item))
        elif finished:  # its error was known before the run, and says more
            outcomes += job.failed(item, item)
    return Ran(outcomes, interrupted=True, unfinished=unfinished)


def _whole_plan(
    metric: Metric[Any], plan: Plan, wanted: Wanted, jobs: int, watch: Watch
) -> list[Outcome]:
    """The outcomes of a plan's items, then of any crosstalk files that have rows of their own.

    Those take the through files' port order, since their own cannot be detected.
    """
    outcomes = list(run(metric, plan.items, wanted, jobs=jobs, watch=watch))
    detected: dict[str | None, set[str]] = {}  # for each through file, and under None for all
    for result in (outcome.result for outcome in outcomes):
        for key in (result.file, None):
            detected.setdefault(key, set()).update([result.ports] if result.ports else [])

    def with_ports(item: Item) -> Item:
        if isinstance(item, InputError) or item.ports:
            return item
        through = plan.through_of.get(source_name(item.through))
        orders = detected.get(through, set())
        own = (parse_ports(*orders),) if len(orders) == 1 else ()
        usual = metric.config.ports
        return replace(item, ports=(own or usual) if through else (usual or own))

    for kind, items in plan.crosstalk.items():
        ordered = list(map(with_ports, items))
        outcomes += run(metric.for_crosstalk(kind), ordered, wanted, jobs=jobs, watch=watch)
    return outcomes


def _compared_first(
    metric: Metric[Any],
    items: list[Item],
    wanted: Wanted,
    jobs: int,
    executor: Executor | None,
    watch: Watch | None,
) -> Generator[Outcome, None, None]:
    is_alone = len(items) == 1 and executor is None
    job = Job(metric, wanted, jobs if is_alone else 1)
    outcomes = list(_as_they_come(job, items, jobs, executor, watch))
    yield from compared(outcomes, items, metric.config)


def _as_they_come(
    job: Job, items: Iterable[Item], jobs: int, executor: Executor | None, watch: Watch | None
) -> Generator[Outcome, None, None]:
    to_work_on, worked_on = tee(items)
    thinned = _CrowdThinner(job.wanted.crowd_buckets)
    with closing(map_in_order(job, to_work_on, job.failed, jobs=jobs, executor=executor)) as done:
        for lanes, item in zip(done, worked_on, strict=True):
            outcomes = list(map(thinned, lanes))
            if watch:
                watch(outcomes)
            for outcome in outcomes:
                yield _drawable(outcome, job.metric, item) if job.wanted.typed_results else outcome


@dataclass
class _CrowdThinner:
    """Thins the curves of lanes as they come, but for the first failures, which a plot names."""

    buckets: int
    colours_left: int = len(COLOURS)

    def __call__(self, outcome: Outcome) -> Outcome:
        if not self.buckets:
            return outcome
        if outcome.failures and self.colours_left:
            self.colours_left -= 1
            return outcome
        return replace(outcome, panels=[panel.thinned(self.buckets) for panel in outcome.panels])


def _drawable(outcome: Outcome, metric: Metric[Any], item: Item) -> Outcome:
    """The outcome with what its result's `plot` needs to read the lane again."""
    result = outcome.result
    if not isinstance(result, Examined) or isinstance(item, InputError):
        return outcome
    sketch = partial(_sketch_again, metric, item, result.ports, result._cells)
    return replace(outcome, result=replace(result, _sketch=sketch))


def _sketch_again(
    metric: Metric[Any], item: ChannelSet, ports: str, cells: Mapping[str, object]
) -> tuple[str, Drawn]:
    """Read and judge the lane once more, for its curves. It must give the same `cells`."""
    for victim in judging.victims(metric, item):
        if isinstance(victim, Victim) and victim.through.ports == ports:
            victim = judging.with_added_skew(metric, victim)
            result = judging.judge(metric, victim, item)
            if _agree(result._cells, cells):
                return judging.sketch(metric, result, victim)
    cause = "it has changed since it was judged. Judge it again"
    raise InputError(cause, file=source_name(item.through))


def _agree(now: Mapping[str, object], then: Mapping[str, object]) -> bool:
    """Whether two rows have the same figures, but for rounding: a worker may round otherwise."""
    pairs = ((value, then.get(key)) for key, value in now.items() if isinstance(value, float))
    return all(
        isinstance(other, float) and np.isclose(value, other, 1e-6, 1e-9, equal_nan=True)
        for value, other in pairs
    )
