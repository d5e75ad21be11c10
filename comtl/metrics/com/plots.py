"""COM's plots."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from comtl.channels.sets import Victim
from comtl.core.arrays import Floats
from comtl.core.com.reach import Reach
from comtl.core.com.solution import Solution
from comtl.display.plots import Axis, Panel, Rule, Scatter, Trace
from comtl.display.tables import Row
from comtl.metrics.base import Plots
from comtl.metrics.com import explain
from comtl.metrics.com.reason import cause_name, costliest
from comtl.metrics.com.result import ComCase, ComResult
from comtl.settings.keys import keyword_unit
from comtl.text import format_value_and_limit

if TYPE_CHECKING:
    from comtl.core.com.eye.final import Eye
    from comtl.metrics.com.analysis import Com  # noqa: F401

_COST = Axis("com_gained_without_it_db", "COM gained without it (dB)")
_NOISE_POWER = Axis("share_of_the_noise_power_pct", "Share of the noise power (%)")
_TIME = Axis("time_from_the_cursor_ui", "Time from the cursor (UI)")
_LEVEL = Axis("noise_and_interference_over_a_s", "Noise and interference (units of A_s)")
_OFFSET = Axis("offset_from_the_cursor_ui", "Offset from the cursor (UI)")
_HOST_LENGTH = Axis("host_length_mm", "Length of each host board (mm)")
_UI_BEFORE, _UI_AFTER = 8, 6  # around the taps
_MAX_AGGRESSORS = 5  # with a bar of their own
_GAP = np.full((1, 2), np.nan)  # it parts two outlines of one trace


class ComPlots(Plots["Com", ComResult]):
    def title(self) -> str:
        return f"{super().title()} ({self.metric.model.method})"

    def curves(self, result: ComResult, victim: Victim) -> list[Panel]:
        if (solution := result._solution) is None:
            return []
        costs = [
            (cause_name(result, cause), db)
            for cause, db in result.cost_db.items()
            if db is not None
        ]
        limit_db = self.metric.limits.min_com_db
        noise = (
            _contours(solution.eye, solution.bin_v)
            if solution.eye
            else _distribution(result, solution, limit_db)
        )
        panels = [
            replace(_pulse(result, solution), caption=_caption(result.com_db, limit_db)),
            Panel("cost_of_each_cause", "Cost of each cause", x=_COST, bars=costs),
            _noise_sources(result),
            noise,
        ]
        if result._reach:
            panels.insert(0, _lengths_tried(result._reach, limit_db or 0.0))
        return [replace(panel, group="COM") for panel in panels]

    def scatters(self) -> list[Scatter]:
        if self.metric.sweeps or self.metric.longest_host:  # its rows are no lot's lanes
            return []
        loss = f"Insertion loss at {self.metric.config.phy.nyquist_ghz:g} GHz (dB)"
        return [
            Scatter("COM against loss", Axis("il_nyquist_db", loss), Axis("com_db", "COM (dB)"))
        ]

    def overview(self, rows: Sequence[Row]) -> list[Panel]:
        com = self.metric
        if not com.sweeps:
            return []
        keyword = com.sweeps[0][0]
        unit = keyword_unit(keyword)
        x = Axis("sweep_value", f"{keyword} ({unit})" if unit else keyword)
        curves = self._curves_of_sweep(rows)
        if com.longest_host:
            return [
                Panel("longest_host", "Longest host", "mm", _swept(curves, "longest_host_mm"), x=x)
            ]
        traces, limits = _swept(curves, "com_db"), com.limits
        case_sets = {tuple(case.number for case in one.model.cases) for one in com.variants()}
        if len(curves) == 1 and len(case_sets) == 1:
            (own,) = curves.values()
            numbers = case_sets.pop()
            traces = [t for n in numbers for t in _swept({f"case {n}": own}, f"case{n}_com_db")]
        panels = [Panel("com", "COM", "dB", traces, _limit(limits.min_com_db, "dB"), x=x)]
        for key, title, unit, limit in (
            ("eh_mv", "Eye height", "mV", limits.min_eh_mv),
            ("vec_db", "VEC", "dB", limits.max_vec_db),
        ):
            if limit is not None:
                panels.append(
                    Panel(key, title, unit, _swept(curves, key), _limit(limit, unit), x=x)
                )
        return panels

    def _curves_of_sweep(self, rows: Sequence[Row]) -> dict[str, list[Row]]:
        """The rows of each lane and each value of a second sweep, under their label."""
        rows = [row for row in rows if row["sweep_value"] is not None]
        folder = os.path.dirname(os.path.commonprefix([row["file"] for row in rows]))  # noqa: RUF071
        several = len({(row["file"], row["ports"]) for row in rows}) > 1
        curves: dict[str, list[Row]] = {}
        for row in rows:
            name = row["file"].removeprefix(folder).lstrip("/\\")
            parts = [f"{name} [{row['ports']}]"] if several else []
            for keyword, _ in self.metric.sweeps[1:]:
                parts.append(f"{keyword} {row['sweep2_value']:g} {keyword_unit(keyword)}".strip())
            curves.setdefault(", ".join(parts), []).append(row)
        return curves


def _swept(curves: Mapping[str, Sequence[Row]], column: str) -> list[Trace]:
    """A curve of this column against the swept value, for each label's rows."""
    traces = []
    for label, rows in curves.items():
        ordered = sorted(rows, key=lambda row: row["sweep_value"])
        x, y = (
            np.array([row.get(key) for row in ordered], float) for key in ("sweep_value", column)
        )
        traces.append(Trace(x, y, label, "points"))
    return traces


def _limit(limit: float | None, unit: str) -> list[Rule]:
    return [] if limit is None else [Rule(f"limit, {limit:g} {unit}", y=limit, limit=True)]


def _caption(com_db: float | None, limit_db: float | None) -> str:
    if com_db is None:
        return ""
    if limit_db is None:
        return f"COM {com_db:.2f} dB"
    value, limit = format_value_and_limit(com_db, limit_db)
    return f"COM {value} dB, limit {limit} dB"


def _lengths_tried(reach: Reach, limit_db: float) -> Panel:
    lengths_mm, margins_db = np.array(sorted(reach.margins_db.items())).T
    rules = _limit(limit_db, "dB")
    if reach.longest_mm is not None:
        rules.append(Rule(f"longest, {reach.longest_mm} mm", x=reach.longest_mm))
    tried = Trace(lengths_mm, margins_db + limit_db, "lengths tried", "points")
    return Panel("host_length", "COM", "dB", [tried], rules, x=_HOST_LENGTH)


def _noise_sources(case: ComCase) -> Panel:
    """Plot each source's percentage of the noise power, with the weakest aggressors in one bar."""
    power_pct = {explain.SOURCES.get(name, name): pct for name, pct in case.share_pct.items()}
    aggressors = sorted(
        (name for name in power_pct if name[1:4] == "ext"), key=lambda name: -power_pct[name]
    )
    weak = aggressors[_MAX_AGGRESSORS - 1 :] if len(aggressors) > _MAX_AGGRESSORS else []
    bars = [(name, pct) for name, pct in power_pct.items() if name not in weak]
    bars += (
        [(f"{len(weak)} other aggressors", sum(map(power_pct.__getitem__, weak)))] if weak else []
    )
    every = Panel("noise_source", "Noise source", x=_NOISE_POWER, bars=list(power_pct.items()))
    return replace(every, bars=bars, whole=every)


def _blamed_ui(result: ComResult) -> int | None:
    """Return the UI of the largest late ISI, if late ISI costs most and the lane does not pass."""
    passes = result.checks and all(check.passed for check in result.checks)
    if passes or result.largest_late_ns is None or costliest(result) != "late_isi":
        return None
    return round(result.largest_late_ns * result._paths.link.fb_gbd)


def _pulse(case: ComResult, solution: Solution) -> Panel:
    """Plot the pulse as far as the taps reach, or on to the late ISI that is to blame."""
    m, late_ui = case._paths.link.samples_per_ui, _blamed_ui(case)
    last_ui = max([10, *case.dfe_taps, *solution.floating, late_ui or 0]) + _UI_AFTER

    def trace(
        p: Floats, ui: Floats, label: str, style: Literal["line", "dashed", "marks"]
    ) -> Trace:
        at = solution.cursor + np.round(ui * m).astype(int)
        inside = (at >= 0) & (at < len(p))
        return Trace(ui[inside], 1e3 * p[at[inside]], label, style)

    ui, taps = np.arange(-_UI_BEFORE * m, last_ui * m) / m, np.array([*case.dfe_taps], dtype=float)
    cancelled_mv = 1e3 * solution.pulse[solution.cursor] * np.array([*case.dfe_taps.values()])
    traces = [
        trace(solution.pulse, ui, "equalised", "line"),
        trace(case._paths.pulse, ui, "unequalised", "dashed"),
        trace(solution.pulse, np.zeros(1), "cursor", "marks"),
        *([Trace(taps, cancelled_mv, "cancelled by the DFE", "marks")] if len(taps) else []),
    ]
    if case.ffe_taps:
        traces.append(
            trace(
                solution.pulse,
                np.array([*case.ffe_taps.keys() - {0, 1}], dtype=float),
                "at the FFE's taps",
                "marks",
            )
        )
    if late_ui is not None:
        at = (solution.cursor + late_ui * m) % len(solution.pulse)
        x, y = np.array([float(late_ui)]), 1e3 * solution.pulse[[at]]
        note = f"{case.largest_late_pct:.1f}% at {case.largest_late_ns:.2f} ns"
        traces.append(Trace(x, y, "largest late ISI", "failure", note=note))
    shown = Panel("pulse", "Pulse", "mV", traces, x=_TIME)
    pulse = case.pulse
    whole = [
        Trace(pulse.t_ui, 1e3 * solution.pulse, "equalised", key="equalised"),
        Trace(pulse.t_ui, pulse.unequalised_mv, "unequalised", key="unequalised"),
    ]
    return replace(shown, whole=replace(shown, traces=whole))


def _distribution(case: ComCase, solution: Solution, limit_db: float | None) -> Panel:
    """Plot the probability that noise and interference exceed a level, relative to A_s.

    COM is 20 log10(A_s / A_ni), so its limit is a level that A_ni must not pass. That does not
    hold with a receiver FFE, whose COM may include what MLSD gains.
    """
    der = solution.noise.link.der
    total = solution.total
    bins = (
        np.linspace(0, total.quantile_bin(max(der * 1e-6, min(der, 1e-12))), 300)
        .round()
        .astype(int)
    )
    probability = np.array([total.cdf(place) for place in bins.tolist()])
    level = -bins * solution.bin_v / solution.signal_v
    point = Trace(
        np.array([solution.noise_v / solution.signal_v]), np.array([der]), "A_ni", "marks"
    )
    rules = [Rule("DER_0", y=der), Rule("A_s", x=1.0)]
    if limit_db is not None and case.mlsd_gain_db is None:
        rules.append(Rule(f"COM limit, {limit_db:g} dB", x=10 ** (-limit_db / 20), limit=True))
    return Panel(
        "chance_of_more_noise",
        "Noise CCDF",
        "",
        [Trace(level, probability), point],
        rules,
        caption=_caption(case.com_db, limit_db),
        x=_LEVEL,
        logarithmic=True,
    )


def _contours(eye: "Eye", bin_v: float) -> Panel:
    """Plot each eye's contour at DER_0, with a box for the timing window and the eye height."""
    count, reach = len(eye.contours), eye.window.half_width_samples
    t_ui = (np.arange(count) - count // 2) / count
    lows, highs = 1e3 * bin_v * eye.contours, -1e3 * bin_v * eye.contours[:, ::-1]
    lines, boxes = [], []
    for upper in range(1, lows.shape[1]):
        top, bottom = lows[:, upper], highs[:, upper - 1]
        shown = (top >= bottom) | (np.abs(t_ui) <= max(reach / count, 0.1))
        x = np.r_[t_ui[shown], t_ui[shown][::-1], t_ui[shown][0]]
        lines.append(np.r_[np.c_[x, np.r_[top[shown], bottom[shown][::-1], top[shown][0]]], _GAP])
        high, low = 1e3 * bin_v * eye.lows[upper], -1e3 * bin_v * eye.lows[::-1][upper - 1]
        x = np.array([-1, 1, 1, -1, -1]) * reach / count
        boxes.append(np.r_[np.c_[x, [high, high, low, low, high]], _GAP])
    contour, box = np.concatenate(lines), np.concatenate(boxes)
    traces = [
        Trace(contour[:, 0], contour[:, 1], "contour at DER_0", key="contour_at_der_0"),
        Trace(box[:, 0], box[:, 1], "window and height", "dashed", key="window_and_height"),
    ]
    return Panel("eye", "Eye", "mV", traces, x=_OFFSET)
