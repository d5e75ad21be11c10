"""Pictures of `ild`: channels against their limits, and a lot's distribution."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from comtl.core.limits import Limits
from comtl.core.margins import segment_db
from comtl.report import figure as fig
from comtl.report.traces import IldTraces

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LABELS = {"il": "Insertion loss (dB)", "ild": "ILD (dB)", "rl": "Return loss (dB)"}
_COLOURS = ("C0", "C2", "C1", "C4", "C9", "C5", "C8", "C6")  # red is kept for failures
_FAILED = "#d62728"


def lot_figure(
    title: str, channels: Sequence[tuple[str, IldTraces]], limits: Limits, nyquist_ghz: float
) -> "Figure":
    """A few channels each in its own colour; many in blue, with the failing ones in red."""
    names = list(channels[0][1].curves)
    figure, axes = fig.stacked(title, [_LABELS[name] for name in names])
    panels = dict(zip(names, axes, strict=True))
    if len(channels) <= len(_COLOURS):
        for (label, traces), colour in zip(channels, _COLOURS, strict=False):
            _draw(panels, traces, colour, fig.literal(label + " (fails)" * traces.failed))
        panels["il"].plot([], [], color="grey", linestyle="--", linewidth=0.9, label="fitted loss")
    else:
        for failed, colour, word in ((False, "C0", "channels"), (True, _FAILED, "failing")):
            group = [traces for _, traces in channels if traces.failed == failed]
            for i, traces in enumerate(group):
                label = "" if i else f"{len(group)} {word}"
                _draw(panels, traces, colour, label, alpha=max(0.15, min(0.6, 8 / len(group))))
    if any(len(f) for _, traces in channels for _, (f, _) in traces.failures):
        panels["il"].plot([], [], "x", color=_FAILED, label="outside a limit")
    _draw_limits(panels, limits, nyquist_ghz)
    for panel in axes:
        fig.legend(panel)
    return figure


def channel_png(traces: IldTraces, limits: Limits, nyquist_ghz: float) -> bytes:
    """One channel's panels side by side, for the HTML page."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3))
    figure.subplots_adjust(left=0.06, right=0.99, top=0.96, bottom=0.16, wspace=0.24)
    panels = dict(zip(traces.curves, figure.subplots(1, len(traces.curves)), strict=True))
    for name, panel in panels.items():
        fig.dress(panel, _LABELS[name])
        panel.set_xlabel(fig.FREQUENCY_LABEL)
        panel.locator_params(nbins=6)
    _draw(panels, traces, "C0", "")
    _draw_limits(panels, limits, nyquist_ghz)
    return fig.small_png(figure)


def histogram_png(passed: Sequence[float], failed: Sequence[float], limit: float | None) -> bytes:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(11, 2.8), layout="constrained")
    panel = figure.subplots()
    everything = [*passed, *failed]
    span = (0, 1.05 * max([*everything, limit or 0, 1e-3]))
    panel.hist([passed, failed], 60, range=span, stacked=True, color=["C0", _FAILED])
    if failed:
        panel.plot([], [], "s", color=_FAILED, label="fails a limit")
    if limit is not None:
        panel.axvline(limit, color="black", linewidth=1.2, label=f"max_fom {limit:g} dB")
    fig.dress(panel, "Channels")
    panel.set_xlabel("FOM_ILD (dB)")
    panel.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    fig.legend(panel)
    return fig.small_png(figure)


def _draw(
    panels: Mapping[str, "Axes"], traces: IldTraces, colour: str, label: str, alpha: float = 1
) -> None:
    for name, curve in traces.curves.items():
        own_label = label if name == "il" else ""
        panels[name].plot(*curve, color=colour, linewidth=1, alpha=alpha, label=own_label)
    panels["il"].plot(*traces.fit, color=colour, linestyle="--", linewidth=0.9, alpha=0.8 * alpha)
    for name, points in traces.failures:
        panels[name].plot(*points, "x", color=_FAILED, markersize=4, zorder=3)


def _draw_limits(panels: Mapping[str, "Axes"], limits: Limits, nyquist_ghz: float) -> None:
    for mask in limits.masks:
        for i, segment in enumerate(mask.segments):
            f = np.linspace(segment.fmin_ghz, segment.fmax_ghz, 60)
            for sign in (1, -1) if mask.bound == "abs" else (1,):
                label = f"mask {mask.name}" if i == 0 and sign == 1 else ""
                panels[mask.quantity].plot(f, sign * segment_db(segment, f), "k", label=label)
    if limits.max_ild_db is not None:
        for sign, label in ((1, "max_ild"), (-1, "")):
            panels["ild"].axhline(sign * limits.max_ild_db, color="k", linestyle=":", label=label)
    for name, marker in (("max_il", "^"), ("min_il", "v")):
        if (limit := limits.scalar(name)) is not None:
            panels["il"].plot(nyquist_ghz, limit, marker, color="k", label=name)
    panels["il"].axvline(nyquist_ghz, color="grey", linewidth=0.6, label="Nyquist")
