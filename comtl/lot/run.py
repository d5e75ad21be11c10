"""Many files at once: a result or a Failure for each lane, in the order of the input."""

from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import BrokenExecutor, Executor
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from comtl.analyses.ild import IldResult, analyse
from comtl.channels.channel import Channel
from comtl.channels.reading import Source, as_sources, read_lanes, source_name
from comtl.core.limits import Limits
from comtl.core.models import Convention, Phy
from comtl.core.ports import Lanes, Modes, parse_lanes, parse_modes
from comtl.core.presets import DEFAULT_CONVENTION, DEFAULT_PHY, find_convention, find_phy
from comtl.errors import ComtlError, InputError, NoThroughPathError, SettingError
from comtl.lot.workers import map_in_order

T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class Failure:
    """A file or a lane that could not be processed."""

    file: str
    error: str  # one line, with the file's name
    ports: str | None = None
    crosstalk: bool = False  # the cause is that it has no through path

    @property
    def status(self) -> str:
        return "error"


def failure(source: Source, error: BaseException, ports: str | None = None) -> Failure:
    name = source_name(source)
    if isinstance(error, ComtlError):
        message = str(error)
    elif isinstance(error, BrokenExecutor | MemoryError):
        message = f"{name}: its worker died or ran out of memory. Try it alone, with --jobs 1"
    else:
        message = f"{name}: unexpected {type(error).__name__}: {error}. Please report this file"
    crosstalk = isinstance(error, NoThroughPathError)
    return Failure(file=name, error=message, ports=ports, crosstalk=crosstalk)


def each_lane(
    lanes: Iterable[Channel | InputError], work: Callable[[Channel], T]
) -> list[T | Failure]:
    """`work` for each lane of a file. One bad lane spoils no other."""
    outcomes: list[T | Failure] = []
    for lane in lanes:
        if isinstance(lane, InputError):
            outcomes.append(failure(lane.file or "", lane))
            continue
        try:
            outcomes.append(work(lane))
        except ComtlError as error:
            outcomes.append(failure(lane.name, error, lane.ports))
    return outcomes


def ild_batch(
    sources: Iterable[Source],
    *,
    phy: str | Phy = DEFAULT_PHY,
    ports: Lanes = None,
    modes: Modes = None,
    convention: str = DEFAULT_CONVENTION,
    limits: Limits | None = None,
    jobs: int = 1,
    executor: Executor | None = None,
) -> Generator[IldResult | Failure, None, None]:
    """`ild` for every lane of every source, lazily and in order. A bad file gives a Failure.

    `jobs` starts that many processes. Any `executor` serves instead, and is left running.
    """
    if jobs < 1:
        raise SettingError(f"jobs must be 1 or more, not {jobs}")
    work = partial(
        _ild_of_lanes,
        phy=find_phy(phy),
        ports=parse_lanes(ports),
        modes=None if modes is None else parse_modes(modes),
        convention=find_convention(convention),
        limits=limits or Limits(),
    )
    files = map_in_order(work, as_sources(sources), failed_file, jobs=jobs, executor=executor)
    return (outcome for outcomes in files for outcome in outcomes)


def failed_file(source: Source, error: BaseException) -> Sequence[Failure]:
    """The outcomes of a file that gave no lanes at all."""
    return [failure(source, error)]


def _ild_of_lanes(
    source: Source, phy: Phy, ports: Lanes, modes: Modes, convention: Convention, limits: Limits
) -> Sequence[IldResult | Failure]:
    try:
        lanes = read_lanes(source, ports, modes, phy.r0_ohm)
    except ComtlError as error:  # a cluster would log it as a failed task
        return failed_file(source, error)
    return each_lane(lanes, lambda channel: analyse(channel, phy, convention, limits))
