"""The functions for one lane. Each raises a ComtlError where a lot would hold a Failure."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

from comtl.api.parameters import with_shared_parameters
from comtl.building.pcb_path import PathResult, PcbPath
from comtl.channels.reading import Source
from comtl.metrics import registry
from comtl.metrics.base import Metric, R
from comtl.metrics.com import Com, ComResult
from comtl.metrics.erl import Erl, ErlResult
from comtl.metrics.icn import Icn, IcnResult
from comtl.metrics.ild import Ild, IldResult
from comtl.metrics.judging import judge_only_lane
from comtl.metrics.spot_loss import Frequencies, parse_frequencies
from comtl.metrics.tdr import Tdr, TdrResult
from comtl.notices import Accept
from comtl.phy.limits import Limits
from comtl.phy.models import LineModel, PackageModel, PathKind, Phy
from comtl.run.plan import Selection, only_set
from comtl.settings.model_file import package_or_case
from comtl.settings.overrides import Keywords
from comtl.settings.request import Configs, from_call
from comtl.touchstone.ports import Lanes, Modes, parse_reverse


@with_shared_parameters
def ild(
    source: Source,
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
    fixture: Source | Sequence[Source] | None = None,
    two_x_thru: Source | None = None,
    at_ghz: Frequencies = None,
) -> IldResult:
    """Fitted insertion loss, ILD and FOM_ILD of one lane (93A-53 to 93A-55).

    The default PHY is 100gbase-cr4. For a file with several lanes give `ports`, or use `ild_batch`.

    Parameters
    ----------
    {shared parameters}

    Returns
    -------
    IldResult
        The figures in dB, the curves over the band, and the outcome of each limit.

    Examples
    --------
    >>> comtl.ild("examples/channels/thru.s4p").ports
    '1,3,2,4'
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
    return _judge(Ild(chosen, at_ghz=parse_frequencies(at_ghz)), source)


@with_shared_parameters
def icn(
    through: Source,
    *,
    fext: Iterable[Source] = (),
    next: Iterable[Source] = (),
    aggressor_ports: Lanes = None,
    expect_fext: int | None = None,
    expect_next: int | None = None,
    phy: str | Phy | None = None,
    spec: str | None = None,
    config: Configs = None,
    ports: Lanes = None,
    modes: Modes = None,
    convention: str | None = None,
    limits: Limits | None = None,
    strict: bool | None = None,
    accept: Accept = (),
    reverse: int | Sequence[int] = (),
    fixture: Source | Sequence[Source] | None = None,
    two_x_thru: Source | None = None,
) -> IcnResult:
    """Integrated crosstalk noise of one lane, on the through channel's frequencies.

    The default PHY is 100gbase-cr4.

    Parameters
    ----------
    {shared parameters}

    Returns
    -------
    IcnResult
        The noise in mV RMS: in all, of FEXT, of NEXT and of each aggressor.

    Examples
    --------
    >>> comtl.icn("examples/channels/thru.s4p", fext="examples/channels/fext*").fext_count
    2
    """
    chosen = from_call(
        registry.ICN.uses,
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
    )
    return _judge(Icn(chosen), through, fext, next, aggressor_ports, reverse)


@with_shared_parameters
def com(
    through: Source,
    *,
    fext: Iterable[Source] = (),
    next: Iterable[Source] = (),
    aggressor_ports: Lanes = None,
    expect_fext: int | None = None,
    expect_next: int | None = None,
    phy: str | Phy | None = None,
    spec: str | None = None,
    config: Configs = None,
    settings: Keywords | None = None,
    ports: Lanes = None,
    modes: Modes = None,
    limits: Limits | None = None,
    strict: bool | None = None,
    accept: Accept = (),
    jobs: int = 1,
    noise_path: Source | None = None,
    reverse: int | Sequence[int] = (),
    fixture: Source | Sequence[Source] | None = None,
    two_x_thru: Source | None = None,
    model: str | os.PathLike[str] | LineModel | None = None,
    host_length_mm: float | str | None = None,
    host_zc: float | str | None = None,
    longest_host: bool = False,
) -> ComResult:
    """Channel Operating Margin of one lane (Annex 93A).

    Give `spec`, `phy`, or `config` with a COM workbook. Its threshold is the limit, unless
    `limits` has `min_com_db`.

    Parameters
    ----------
    jobs : int, default 1
        The number of processes that share a full search with a receiver FFE.
    noise_path : path, skrf.Network or Channel, optional
        Find the noise for a receiver's tolerance test, injected by this path.
    longest_host : bool, default False
        Find, to 1 mm, how long the host boards may be before COM first falls below its limit. That
        is the result's `longest_host_mm`, and its figures are those with such boards.
    {shared parameters}

    Returns
    -------
    ComResult
        COM in dB with the equalisers, the noise budget and the pulse response, of each package
        case and of the worst.

    Examples
    --------
    >>> comtl.com("examples/lot.zip/cable_a_thru.s4p", phy="100gbase-cr1").status
    'pass'
    """
    chosen = from_call(
        registry.COM.uses,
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
        settings=settings,
        model=model,
        host_length=host_length_mm,
        host_zc=host_zc,
    )
    metric = Com(chosen, noise_path=noise_path, longest_host=longest_host, jobs=max(jobs, 1))
    return _judge(metric, through, fext, next, aggressor_ports, reverse)


@with_shared_parameters
def erl(
    source: Source,
    *,
    phy: str | Phy | None = None,
    spec: str | None = None,
    config: Configs = None,
    settings: Keywords | None = None,
    end: Literal[1, 2] | None = None,
    legs: bool = False,
    ports: Lanes = None,
    modes: Modes = None,
    limits: Limits | None = None,
    strict: bool | None = None,
    accept: Accept = (),
    reverse: int | Sequence[int] = (),
    fixture: Source | Sequence[Source] | None = None,
    two_x_thru: Source | None = None,
) -> ErlResult:
    """Effective return loss at each end of one lane (93A.5).

    Give `spec`, `phy`, or `config` with a COM workbook. Its threshold is the limit, unless
    `limits` has `min_erl_db`. A host or a module needs no through path.

    Parameters
    ----------
    {shared parameters}

    Returns
    -------
    ErlResult
        ERL in dB, the mean impedance in ohm and the largest echo's time in ns, at each end.

    Examples
    --------
    >>> comtl.erl("examples/lot.zip/cable_a_thru.s4p", phy="100gbase-cr1").status
    'pass'
    """
    chosen = from_call(
        registry.ERL.uses,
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
        settings=settings,
    )
    return _judge(Erl(chosen, end, legs), source, reverse=reverse)


@with_shared_parameters
def tdr(
    source: Source,
    *,
    rise_time_ps: float | None = None,
    span_ns: float | None = None,
    end: Literal[1, 2] | None = None,
    legs: bool = False,
    phy: str | Phy | None = None,
    spec: str | None = None,
    config: Configs = None,
    ports: Lanes = None,
    modes: Modes = None,
    limits: Limits | None = None,
    strict: bool | None = None,
    accept: Accept = (),
    reverse: int | Sequence[int] = (),
    fixture: Source | Sequence[Source] | None = None,
    two_x_thru: Source | None = None,
) -> TdrResult:
    """Differential impedance against time from each end of one lane.

    No PHY is needed. One that has ERL settings lends its edge, its filters and its reference.
    `limits` may hold `min_z_ohm` and `max_z_ohm`, and their window from `tmin_ns` to `tmax_ns`.

    Parameters
    ----------
    rise_time_ps : float, optional
        The edge's rise time from 20% to 80%, in ps. The default is 10, or the PHY's.
    span_ns : float, optional
        The round trip in ns up to which to give the profile. By default it fits the channel.
    {shared parameters}

    Returns
    -------
    TdrResult
        Each end's lowest, highest and mean impedance in ohm, and its profile.

    Examples
    --------
    >>> round(comtl.tdr("examples/lot.zip/cable_a_thru.s4p").z11_mean_ohm, -1)
    100.0
    """
    chosen = from_call(
        registry.TDR.uses,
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
    )
    return _judge(Tdr(chosen, rise_time_ps, span_ns, end, legs), source, reverse=reverse)


@with_shared_parameters
def pcb_path(
    source: Source,
    *,
    path: PathKind = "signal",
    phy: str | Phy | None = None,
    spec: str | None = None,
    config: Configs = None,
    package: str | PackageModel | None = None,
    ports: Lanes = None,
    modes: Modes = None,
    at_ghz: float | None = None,
    strict: bool | None = None,
    accept: Accept = (),
    fixture: Source | Sequence[Source] | None = None,
    two_x_thru: Source | None = None,
) -> PathResult:
    """Put a cable assembly between its host boards (92.10.7.1.1), on the cable's own frequencies.

    The PHY gives the boards, and by default it is 100gbase-cr4.

    Parameters
    ----------
    path : {"signal", "fext", "next"}, default "signal"
        The kind of path, which sets the transmitter's board. Single-ended crosstalk needs `ports`:
        take those of the through channel's result.
    package : str or PackageModel, optional
        A device package to add at both ends: a name in `PACKAGES`, a model, or a case of the PHY's
        COM settings as "config", "case1", "case2", ...
    at_ghz : float, optional
        The frequency in GHz at which to read the losses. The default is Nyquist.
    {shared parameters}

    Returns
    -------
    PathResult
        The loss in dB without and with the boards, and the `channel` that has them.

    Examples
    --------
    >>> comtl.pcb_path("examples/channels/thru.s4p").tx_length_mm
    151.0
    """
    chosen = from_call(
        registry.PCB_PATH.uses,
        spec=spec,
        config=config,
        phy=phy,
        ports=ports,
        modes=modes,
        strict=strict,
        accept=accept,
        fixture=fixture,
        two_x_thru=two_x_thru,
    )
    if package is not None:
        chosen = replace(chosen, package=package_or_case(package))
    return _judge(PcbPath(chosen, path, at_ghz), source)


def _judge(
    metric: Metric[R],
    source: Source,
    fext: Iterable[Source] = (),
    near: Iterable[Source] = (),
    aggressor_ports: Lanes = None,
    reverse: int | Sequence[int] = (),
) -> R:
    named = Selection([source], reverse=parse_reverse(reverse)).with_aggressors(
        fext, near, aggressor_ports
    )
    return judge_only_lane(metric, only_set(metric, named))
