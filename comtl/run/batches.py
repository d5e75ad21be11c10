"""The public functions for lots."""

import os
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from operator import attrgetter

from comtl.channels.reading import Source, as_sources
from comtl.channels.sets import ChannelSet, aggressor_sources
from comtl.delivery.deliveries import deliver
from comtl.delivery.inputs import find_inputs
from comtl.delivery.probing import Prober
from comtl.delivery.sorting import spoilt_by
from comtl.errors import InputError
from comtl.metrics.check import Checklist, CheckResult, chosen
from comtl.metrics.ild import Ild, IldResult
from comtl.notices import Accept, Notice, apply_accept
from comtl.phy.limits import Limits
from comtl.phy.models import DEFAULT_CONVENTION, Phy
from comtl.run.copies import copied
from comtl.run.run import Failure, Item, Job, Lane, failure, run
from comtl.settings.config import Config, from_arguments
from comtl.settings.overrides import Keywords, with_keywords
from comtl.settings.phys import DEFAULT_PHY
from comtl.touchstone.ports import Lanes, Modes, Ports, one_order


def ild_batch(
    sources: Iterable[Source],
    *,
    phy: str | Phy = DEFAULT_PHY,
    ports: Lanes = None,
    modes: Modes = None,
    convention: str = DEFAULT_CONVENTION,
    limits: Limits | None = None,
    strict: bool = False,
    accept: Accept = (),
    jobs: int = 1,
    executor: Executor | None = None,
) -> Generator[IldResult | Failure, None, None]:
    """`ild` for every lane of every source, lazily and in order. A bad file gives a Failure.

    `jobs` starts that many processes. Any `executor` serves instead, and is left running.
    """
    metric = Ild(from_arguments(phy, ports, modes, limits, strict, accept, convention))
    items = map(ChannelSet, as_sources(sources))
    return (
        one for own in run(Job(metric, attrgetter("result")), items, jobs, executor) for one in own
    )


def check(
    sources: Iterable[Source],
    *,
    phy: str | Phy,
    fext: Iterable[Source] = (),
    next: Iterable[Source] = (),
    settings: Keywords | None = None,
    only: Iterable[str] = (),
    skip: Iterable[str] = (),
    reverse: Sequence[int] = (),
    ports: Lanes = None,
    aggressor_ports: Ports = None,
    modes: Modes = None,
    convention: str = DEFAULT_CONVENTION,
    limits: Limits | None = None,
    strict: bool = False,
    accept: Accept = (),
    jobs: int = 1,
    executor: Executor | None = None,
) -> list[CheckResult | Failure]:
    """Every figure of each victim lane in files, folders, archives and manifests, with a verdict.

    Aggressors are found by name or within a multi-lane file, unless `fext` or `next` gives them.
    `jobs` and `executor` are as for `ild_batch`.
    """
    config = with_keywords(
        from_arguments(phy, ports, modes, limits, strict, accept, convention), settings, "settings"
    )
    metric, given = Checklist(config, chosen(only, skip)), list(as_sources(sources))
    aggressors = aggressor_sources(fext, next, aggressor_ports)
    paths = [os.fspath(one) for one in given if isinstance(one, str | os.PathLike)]
    found, prober = find_inputs(paths), Prober(config.ports, config.modes, max(jobs, 1))
    items: list[Item] = [
        *deliver(found, aggressors, one_order(aggressor_ports), reverse, prober).items(),
        *found.errors,
    ]
    others = (one for one in given if not isinstance(one, str | os.PathLike))
    items += [ChannelSet(one, aggressors, reverse=tuple(reverse)) for one in others]
    job = Job(metric, _without_curves)
    lanes = [lane for own in run(job, items, jobs, executor) for lane in own]
    doubts = copied((one.file, fingerprint) for one, fingerprint in lanes)
    results = [_doubted(one, doubts.get((one.file, mark)), config) for one, mark in lanes]
    errors = spoilt_by(
        (one.file for one in results if isinstance(one, Failure) and one.crosstalk), items
    )
    return [
        failure(one.file, errors[one.file], one.ports) if one.file in errors else one
        for one in results
    ]


def _without_curves(lane: Lane) -> tuple[CheckResult | Failure, str | None]:
    result: CheckResult | Failure = lane.result
    return result if isinstance(result, Failure) else replace(result, _parts=()), lane.fingerprint


def _doubted(
    one: CheckResult | Failure, notice: Notice | None, config: Config
) -> CheckResult | Failure:
    if notice is None or isinstance(one, Failure):
        return one
    try:
        added = apply_accept(one.file, [notice], config.accept, strict=config.strict)
    except InputError as error:
        return failure(one.file, error, one.ports)
    return replace(one, notices=(*one.notices, *added))
