"""Differential impedance against time from each end, as a reflectometer would show it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from comtl import units
from comtl.channels.ends import read_ends
from comtl.channels.fillers import unmeasured
from comtl.channels.reflections import Reflections, ends_of, probe_text, reflections
from comtl.channels.roles import weak_through
from comtl.channels.sets import ChannelSet, Victim
from comtl.core import tdr as physics
from comtl.core.arrays import Floats
from comtl.display.plots import ROUND_TRIP, Panel, Span, Trace
from comtl.display.tables import Row
from comtl.errors import InputError, SettingError
from comtl.files.csv_file import number_lines
from comtl.files.output import Force, write_text
from comtl.metrics import registry
from comtl.metrics.base import Metric, Plots, Tables
from comtl.metrics.columns import HEAD, TAIL, ResultColumn
from comtl.metrics.results import Judged, with_inherited_attributes
from comtl.phrases import Phrase
from comtl.phy.cells import Sheet
from comtl.phy.erl import Probe, defines_erl
from comtl.phy.keywords import from_sheet
from comtl.phy.limits import Check, detail_of, with_detail
from comtl.verdict.coverage import too_coarse
from comtl.verdict.evidence import Evidence
from comtl.verdict.needs import Needs
from comtl.verdict.physics import is_open_or_short

# That of 802.3ck's ERL
_DEFAULT_PROBE = Probe(
    fb_gbd=53.125,
    fr_ghz=39.84375,
    samples_per_ui=32,
    rise_ns=0.01,
    tukey=True,
    butterworth=True,
    zt_ohm=50.0,
)
_HIGHEST_START_GHZ = 0.01  # above it a warning; above ten times that, no pass
_STATISTICS = ("min", "max", "mean")


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TdrResult(Judged):
    """One lane's differential impedance against time. That of an end it lacks is None.

    Attributes
    ----------
    delay_ns : float or None
        The one-way delay in ns; None without a through path.
    tmin_ns, tmax_ns : float
        The window that is judged, as round trips from the port in ns.
    z11_min_ohm, z11_max_ohm, z11_mean_ohm : float or None
        The lowest, highest and mean impedance in the window from end 1, in ohm.
    z22_min_ohm, z22_max_ohm, z22_mean_ohm : float or None
        The lowest, highest and mean impedance in the window from end 2, in ohm.
    t_ns : ndarray
        The profile's round trips from the port, in ns.
    z11_ohm, z22_ohm : ndarray or None
        The impedance at each of them from end 1 and from end 2, in ohm.
    """

    _HEADLINE = ("z11_min_ohm", "z11_max_ohm", "z22_min_ohm", "z22_max_ohm")

    delay_ns: float | None
    tmin_ns: float
    tmax_ns: float
    z11_min_ohm: float | None = None
    z11_max_ohm: float | None = None
    z11_mean_ohm: float | None = None
    z22_min_ohm: float | None = None
    z22_max_ohm: float | None = None
    z22_mean_ohm: float | None = None
    t_ns: Floats
    z11_ohm: Floats | None
    z22_ohm: Floats | None


@dataclass(frozen=True)
class Tdr(Metric[TdrResult]):
    declared = registry.TDR

    rise_time_ps: float | None = None
    span_ns: float | None = None
    end: int | None = None
    legs: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.end not in (None, 1, 2):
            raise SettingError(f"the end must be the number 1 or 2, not {self.end!r}")
        _ = self.probe, units.TIME.check(self.span_ns or 0)

    @cached_property
    def _base(self) -> Probe:
        """The TDR edge, filters and reference from the PHY's ERL settings, or else 802.3ck's."""
        phy, sheet = self.config.phy, Sheet(self.config.phy.keywords)
        if not defines_erl(sheet):
            return _DEFAULT_PROBE
        return from_sheet(
            Probe, sheet, "tdr", fb_gbd=phy.fb_gbd, fr_ghz=phy.ghz(phy.fr), samples_per_ui=32
        )

    @cached_property
    def probe(self) -> Probe:
        """The TDR stimulus at the requested rise time. A faster edge widens the filters too."""
        if self.rise_time_ps is None:
            return self._base
        rise_ns = units.RISE_TIME.check(self.rise_time_ps) / 1e3
        return physics.with_rise_time(self._base, rise_ns)

    def read(self, item: ChannelSet) -> Sequence[Victim | InputError]:
        mode = Sheet(self.config.phy.keywords).find("ERL")
        legs = self.legs or (None if mode and mode.value == 2 else False)
        orders = item.ports or self.config.ports
        return read_ends(item.through, orders, self.config.modes, legs, item.reverse)

    def needs(self, victim: Victim) -> list[Needs]:
        base = self._base
        edge_ghz = min(base.fr_ghz, base.fb_gbd) * base.rise_ns / self.probe.rise_ns
        return [
            Needs(
                of="impedance",
                limits=self.declared.limits,
                used_ghz=(0, edge_ghz),
                band_ghz=(10 * _HIGHEST_START_GHZ,) * 2,
                step_ghz=self.limits.step_ghz(0, edge_ghz),
                wanted_ghz=(_HIGHEST_START_GHZ, edge_ghz),
                quantity=None,
                ends=ends_of(victim, self.end),
                round_trip_ns=math.inf,
            )
        ]

    def analyse(self, victim: Victim, evidence: Evidence) -> TdrResult:
        data = reflections(victim, self.probe.zt_ohm, self.end)
        f, step_hz = data.f_ghz, data.step_hz
        probe = physics.within_sweep(self.probe, float(f[-1]))
        records = {e: physics.impulse_response(f, data.at(e), probe, step_hz) for e in data.ends}
        t_ns = records[data.ends[0]].round_trip_ns
        delay_ns, far_end_is_known = None, True
        if not (victim.one_end or weak_through(f, data.sdd)):
            delay_ns = physics.through_delay_ns(f, data.sdd[:, 1, 0], probe, step_hz)
            length_ns = 2 * delay_ns
        elif _is_open_coupon(data):
            length_ns = physics.open_end_ns(records[data.ends[0]])
        else:
            length_ns = max(map(physics.last_echo_ns, records.values()))
            far_end_is_known = False
        start_ns, end_ns = physics.default_window_ns(probe, length_ns, t_ns[-1])
        tmin_ns = start_ns if self.limits.tmin_ns is None else self.limits.tmin_ns
        tmax_ns = self.limits.tmax_ns or end_ns
        window = (t_ns >= tmin_ns) & (t_ns <= tmax_ns)
        if not window.any():
            raise InputError(
                Phrase(
                    "no sample lies from {:.4g} to {:.4g} ns, in a record of {:.4g} ns. Check "
                    "{--tmin} and {--tmax}",
                    tmin_ns,
                    tmax_ns,
                    t_ns[-1],
                )
            )
        if far_end_is_known:
            self._require_window_in_lane(length_ns)
        profiles = {end: physics.impedance_ohm(one) for end, one in records.items()}
        if tmax_ns > t_ns[-1]:
            finding = f"the record ends at {t_ns[-1]:.4g} ns, inside the window"
            share = float((t_ns[-1] - tmin_ns) / (tmax_ns - tmin_ns))
            evidence.add("min_z", replace(too_coarse(finding, 1 / (tmax_ns + 1)), share=share))
        shown = t_ns <= (self.span_ns or physics.default_span_ns(probe, length_ns, tmax_ns))
        statistics: dict[str, Any] = {
            f"z{e}{e}_{name}_ohm": float(getattr(z[window], name)())
            for e, z in profiles.items()
            for name in _STATISTICS
        }
        inside = {end: z[window] for end, z in profiles.items()}
        return TdrResult(
            file=data.channel.name,
            ports=data.channel.ports,
            delay_ns=delay_ns,
            tmin_ns=float(tmin_ns),
            tmax_ns=float(tmax_ns),
            **statistics,
            checks=self._checks(t_ns[window], inside, evidence),
            t_ns=t_ns[shown],
            z11_ohm=profiles[1][shown] if 1 in profiles else None,
            z22_ohm=profiles[2][shown] if 2 in profiles else None,
        )

    def _require_window_in_lane(self, length_ns: float) -> None:
        """Refuse to judge a window beyond the far end, which shows the termination alone."""
        tmin_ns = self.limits.tmin_ns
        is_judged = any(self.limits.scalar(name) is not None for name in self.declared.limits)
        if is_judged and tmin_ns and tmin_ns >= length_ns:
            raise InputError(
                Phrase(
                    "the window starts at {:.4g} ns, beyond the far end at a round trip of {:.4g} "
                    "ns, so it holds none of the lane. Lower {--tmin}",
                    tmin_ns,
                    length_ns,
                )
            )

    def _checks(
        self, t_ns: Floats, profiles: dict[int, Floats], evidence: Evidence
    ) -> tuple[Check, ...]:
        checks, z = [], np.array(list(profiles.values()))
        for name, place in (("min_z", z.argmin()), ("max_z", z.argmax())):
            row, i = divmod(int(place), len(t_ns))
            where = f" (from end {list(profiles)[row]}, at {t_ns[i]:.4g} ns)"
            for check in evidence.judge(self.limits, name, float(z[row, i])):
                located = with_detail(check, Phrase("{}{}", detail_of(check), where))
                checks.append(check if check.margin is None else located)
        return tuple(checks)

    @property
    def tables(self) -> "TdrTables":
        return TdrTables(self)

    @property
    def plots(self) -> "TdrPlots":
        return TdrPlots(self)


class TdrTables(Tables[Tdr, TdrResult]):
    def columns(self) -> list[ResultColumn[TdrResult]]:
        column = ResultColumn[TdrResult]
        low, high = ("min_z",), ("max_z",)
        return [
            *HEAD,
            column("z11_min_ohm", "Z11", "min", ".2f", limits=low, get=lambda r: r.z11_min_ohm),
            column("z11_max_ohm", "Z11", "max", ".2f", limits=high, get=lambda r: r.z11_max_ohm),
            column("z11_mean_ohm", "Z11", "mean", ".2f", get=lambda r: r.z11_mean_ohm),
            column("z22_min_ohm", "Z22", "min", ".2f", limits=low, get=lambda r: r.z22_min_ohm),
            column("z22_max_ohm", "Z22", "max", ".2f", limits=high, get=lambda r: r.z22_max_ohm),
            column("z22_mean_ohm", "Z22", "mean", ".2f", get=lambda r: r.z22_mean_ohm),
            column("delay_ns", "Delay", "ns", ".3f", optional=True, get=lambda r: r.delay_ns),
            column("tmin_ns", "From", "ns", ".3f", optional=True, get=lambda r: r.tmin_ns),
            column("tmax_ns", "To", "ns", ".3f", optional=True, get=lambda r: r.tmax_ns),
            *TAIL,
        ]

    def values(self) -> Row:
        window = {"tmin_ns": self.metric.limits.tmin_ns, "tmax_ns": self.metric.limits.tmax_ns}
        return {
            **vars(self.metric.probe),
            "span_ns": self.metric.span_ns,
            **window,
            "end": self.metric.end,
            "legs": self.metric.legs,
        }

    def heading(self) -> list[str]:
        return [
            f"Differential impedance in ohm, within the window: {probe_text(self.metric.probe)}.",
            "From and To are round-trip times, which bound the window. Delay is one way.",
        ]


class TdrPlots(Plots[Tdr, TdrResult]):
    def title(self) -> str:
        return f"{self.metric.declared.title}, rise time {self.metric.probe.rise_ns * 1e3:g} ps"

    def save(self, result: TdrResult, path: Path, force: Force) -> None:
        columns = {name: getattr(result, name) for name in ("t_ns", "z11_ohm", "z22_ohm")}
        absent = np.full(len(result.t_ns), np.nan)
        write_text(
            path,
            number_lines({k: absent if v is None else v for k, v in columns.items()}),
            force=force,
        )

    def curves(self, result: TdrResult, victim: Victim) -> list[Panel]:
        window = np.array([result.tmin_ns, result.tmax_ns])
        given = ((name, self.metric.limits.scalar(name)) for name in self.metric.declared.limits)
        limits = [
            Trace(window, np.full(2, ohm), name, "limit") for name, ohm in given if ohm is not None
        ]
        shaded = Span("judged window" if limits else "window", result.tmin_ns, result.tmax_ns)
        return [
            Panel(
                f"impedance_from_end_{end}",
                f"Impedance from end {end}",
                "ohm",
                [Trace(result.t_ns, np.minimum(z, 400)), *limits],
                x=ROUND_TRIP,
                spans=[shaded],
                group="Reflections",
            )
            for end, z in ((1, result.z11_ohm), (2, result.z22_ohm))
            if z is not None
        ]


def _is_open_coupon(data: Reflections) -> bool:
    """Return whether the line was probed at one end alone, and ends in an open or a short.

    Where both ends were measured, such a reflection is a break.
    """
    end = data.ends[0]
    other_end = unmeasured(data.channel)[:, 2 - end, 2 - end]
    return bool(
        len(data.ends) == 1 and other_end.all() and is_open_or_short(data.f_ghz, data.at(end))
    )
