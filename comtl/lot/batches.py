"""The public functions for lots."""

from collections.abc import Generator, Iterable
from concurrent.futures import Executor
from operator import attrgetter

from comtl.analyses.figure import Figure, R
from comtl.analyses.ild import Ild, IldResult
from comtl.channels.reading import Source, as_sources
from comtl.channels.sets import ChannelSet
from comtl.core.limits import Limits
from comtl.core.models import Phy
from comtl.core.ports import Lanes, Modes
from comtl.core.presets import DEFAULT_CONVENTION, DEFAULT_PHY
from comtl.lot.run import Failure, Item, Job, run
from comtl.settings.config import from_arguments


def ild_batch(
    sources: Iterable[Source],
    *,
    phy: str | Phy = DEFAULT_PHY,
    ports: Lanes = None,
    modes: Modes = None,
    convention: str = DEFAULT_CONVENTION,
    limits: Limits | None = None,
    strict: bool = False,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Generator[IldResult | Failure, None, None]:
    """`ild` for every lane of every source, lazily and in order. A bad file gives a Failure.

    `jobs` starts that many processes. Any `executor` serves instead, and is left running.
    """
    figure = Ild(from_arguments(phy, ports, modes, limits, strict, convention))
    return _results(figure, map(ChannelSet, as_sources(sources)), jobs, executor)


def _results(
    figure: Figure[R], items: Iterable[Item], jobs: int, executor: Executor | None
) -> Generator[R | Failure, None, None]:
    files = run(Job(figure, attrgetter("result")), items, jobs, executor)
    return (result for results in files for result in results)
