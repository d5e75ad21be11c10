"""The functions for lots. A file or a lane that is bad gives a Failure, and spoils no other."""

import os
from collections.abc import Generator, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import cast

from comtl.api.parameters import with_shared_parameters
from comtl.api.results import Results
from comtl.channels.reading import Source, as_sources
from comtl.errors import naming_setting
from comtl.metrics import registry
from comtl.metrics.check import Checklist, CheckResult
from comtl.metrics.ild import Ild, IldResult
from comtl.metrics.results import Failure
from comtl.metrics.spot_loss import Frequencies, parse_frequencies
from comtl.notices import Accept
from comtl.phy.limits import Limits
from comtl.phy.models import LineModel, Phy
from comtl.run.job import Wanted
from comtl.run.plan import Selection, each_file, plan
from comtl.run.run import run
from comtl.run.units import parse_rule
from comtl.settings.overrides import Keywords
from comtl.settings.request import Configs, from_call
from comtl.touchstone.ports import Lanes, Modes


@with_shared_parameters
def ild_batch(
    sources: Iterable[Source],
    *,
    phy: str | Phy | None = None,
    spec: str | None = None,
    config: Configs = None,
    ports: Lanes = None,
    modes: Modes = None,
    convention: str | None = None,
    limits: Limits | None = None,
    strict: bool | None = None,
    accept: Accept = (),
    jobs: int = 1,
    executor: Executor | None = None,
    fixture: Source | Sequence[Source] | None = None,
    two_x_thru: Source | None = None,
    at_ghz: Frequencies = None,
) -> Generator[IldResult | Failure, None, None]:
    """`ild` for every lane of every source, lazily and in order.

    Only a few files are in memory at a time. `Results(ild_batch(...))` collects them.

    Parameters
    ----------
    sources : path, skrf.Network, Channel or an iterable of them
        Touchstone files, folders, archives, globs or networks.
    {shared parameters}

    Yields
    ------
    IldResult or Failure
        One for each lane.

    Examples
    --------
    >>> [lane.status for lane in comtl.ild_batch("examples/coupons")]
    ['ok', 'ok']
    """
    chosen = from_call(
        registry.ILD.uses,
        spec=spec,
        config=config,
        phy=phy,
        ports=ports,
        modes=modes,
        strict=strict,
        accept=accept,
        fixture=fixture,
        two_x_thru=two_x_thru,
        limits=limits,
        convention=convention,
    )
    items = each_file(as_sources(sources), chosen)
    wanted = Wanted(typed_results=True)
    metric = Ild(chosen, at_ghz=parse_frequencies(at_ghz))
    outcomes = run(metric, items, wanted, jobs=jobs, executor=executor)
    return (cast("IldResult | Failure", replace(one.result, _metric=metric)) for one in outcomes)


@with_shared_parameters
def check(
    sources: Iterable[Source],
    *,
    phy: str | Phy | None = None,
    spec: str | None = None,
    config: Configs = None,
    fext: Iterable[Source] = (),
    next: Iterable[Source] = (),
    aggressor_ports: Lanes = None,
    expect_fext: int | None = None,
    expect_next: int | None = None,
    settings: Keywords | None = None,
    only: Iterable[str] = (),
    skip: Iterable[str] = (),
    exclude: Iterable[str] = (),
    reverse: Sequence[int] = (),
    ports: Lanes = None,
    modes: Modes = None,
    convention: str | None = None,
    limits: Limits | None = None,
    strict: bool | None = None,
    accept: Accept = (),
    jobs: int = 1,
    executor: Executor | None = None,
    fixture: Source | Sequence[Source] | None = None,
    two_x_thru: Source | None = None,
    at_ghz: Frequencies = None,
    model: str | os.PathLike[str] | LineModel | None = None,
    host_length_mm: float | str | None = None,
    host_zc: float | str | None = None,
    unit: str | None = None,
) -> Results[CheckResult]:
    """Every figure of each victim lane of a delivery, with one verdict for the lane.

    Give `spec`, `phy`, or `config` with a COM workbook. Aggressors are found by name or within a
    multi-lane file, unless `fext` or `next` gives them.

    Parameters
    ----------
    sources : path, skrf.Network, Channel or an iterable of them
        Touchstone files, folders, archives, globs, manifests or networks.
    only : str or list of str, optional
        Work out these alone, of "ild", "icn", "erl", "com", "skew" and "tdr".
    skip : str or list of str, optional
        Work out all but these.
    exclude : str or list of str, optional
        Patterns of the files to leave out, such as "*cal*".
    unit : str, optional
        Group the lanes into units, such as cables, as `Results.by_unit` does.
    reverse : sequence of int, optional
        The lanes of a multi-lane file, counted from 1, that run the other way.
    {shared parameters}

    Returns
    -------
    Results
        A list with a CheckResult or a Failure for each lane.

    Examples
    --------
    >>> lot = comtl.check("examples/lot.zip", spec="100gbase-cr1", only="erl")
    >>> list(lot.to_dataframe()["status"])
    ['pass', 'pass', 'pass']
    """
    chosen = from_call(
        registry.CHECK.uses,
        spec=spec,
        config=config,
        phy=phy,
        ports=ports,
        modes=modes,
        strict=strict,
        accept=accept,
        fixture=fixture,
        two_x_thru=two_x_thru,
        expect_fext=expect_fext,
        expect_next=expect_next,
        limits=limits,
        convention=convention,
        settings=settings,
        model=model,
        host_length=host_length_mm,
        host_zc=host_zc,
    )
    if unit is not None:
        with naming_setting("unit="):
            parse_rule(unit)
    metric = Checklist(chosen, _words(only), _words(skip), at_ghz=parse_frequencies(at_ghz))
    turned = (reverse,) if isinstance(reverse, int) else tuple(reverse)
    named = Selection(list(as_sources(sources)), _words(exclude), reverse=turned)
    planned = plan(metric, named.with_aggressors(fext, next, aggressor_ports), max(jobs or 1, 1))
    outcomes = run(metric, planned.items, Wanted(typed_results=True), jobs=jobs, executor=executor)
    lanes = (cast("CheckResult | Failure", replace(one.result, _metric=metric)) for one in outcomes)
    results = Results(lanes, planned.notices)
    return results if unit is None else results.by_unit(unit)


def _words(given: Iterable[str] | None) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given or ())
