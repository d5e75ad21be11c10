"""Pictures of lines, host paths, crosstalk and extraction."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from comtl.core.arrays import loss_db
from comtl.report import figure as fig
from comtl.report.traces import Curve, thinned

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from comtl.analyses.extract import Extraction
    from comtl.analyses.icn import IcnResult
    from comtl.analyses.tline import Response

_MOST_LABELS = 10
_DEEPEST_DB = 80.0


def response_figure(title: str, response: "Response") -> "Figure":
    figure, (il, rl) = fig.stacked(title, ["Insertion loss (dB)", "Return loss (dB)"])
    curves = zip(response.length_mm, response.il_db, response.rl_db, strict=True)
    for i, (length_mm, il_db, rl_db) in enumerate(curves):
        label = f"{length_mm:.6g} mm" if i < _MOST_LABELS else ""
        il.plot(*thinned(response.f_ghz, il_db, 2000), linewidth=1.2, label=label)
        rl.plot(*thinned(response.f_ghz, np.minimum(rl_db, _DEEPEST_DB), 2000), linewidth=1)
    if np.all(response.rl_db >= _DEEPEST_DB):
        rl.text(
            0.5,
            0.7,
            f"matched: better than {_DEEPEST_DB:g} dB",
            transform=rl.transAxes,
            ha="center",
        )
    fig.legend(il)
    return figure


def path_figure(
    title: str, paths: Sequence[tuple[str, Sequence[Curve]]], at_ghz: float
) -> "Figure":
    """For each path its label, and its loss before and after."""
    figure, (panel,) = fig.stacked(title, ["Insertion loss (dB)"])
    for i, (label, (before, after)) in enumerate(paths):
        shown = fig.literal(label) if len(paths) <= _MOST_LABELS else ""
        panel.plot(*after, color=f"C{i}", linewidth=1.1, label=shown)
        panel.plot(*before, color=f"C{i}", linewidth=0.8, linestyle=":")
    panel.plot([], [], color="grey", label="with the hosts")
    panel.plot([], [], color="grey", linestyle=":", label="as read")
    panel.axvline(at_ghz, color="grey", linewidth=0.6, label=f"{at_ghz:.7g} GHz")
    fig.legend(panel)
    return figure


def icn_figure(title: str, result: "IcnResult") -> "Figure":
    figure, (panel,) = fig.stacked(title, ["Loss (dB)"])
    total = np.hypot(10 ** (-result.fext_loss_db / 20), 10 ** (-result.next_loss_db / 20))
    curves = [
        ("through", result.il_db, "C0"),
        (f"FEXT power sum, {result.fext_mv:.3g} mV", result.fext_loss_db, "C1"),
        (f"NEXT power sum, {result.next_mv:.3g} mV", result.next_loss_db, "C2"),
        (f"all crosstalk, {result.icn_mv:.3g} mV", loss_db(total), "k"),
    ]
    for label, db, colour in curves:
        if np.isfinite(db).any():
            panel.plot(*thinned(result.f_ghz, db, 2000), color=colour, linewidth=0.9, label=label)
    fig.legend(panel)
    return figure


def extraction_figure(title: str, result: "Extraction") -> "Figure":
    labels = ["Insertion loss (dB)", "Measured - model (dB)", "Measured - model (degrees)"]
    figure, (loss, level, phase) = fig.stacked(title, labels)
    f, measured_db, model_db = result.f_ghz, loss_db(result.measured), loss_db(result.modelled)
    label = "measured" if len(result.files) == 1 else "measured difference\nof the two coupons"
    loss.plot(f, measured_db, linewidth=1.4, label=label)
    loss.plot(f, model_db, "--", linewidth=1.1, label="model")
    level.plot(f, measured_db - model_db, linewidth=0.7)
    phase.plot(f, np.angle(result.measured * result.modelled.conj(), deg=True), linewidth=0.7)
    fig.legend(loss)
    return figure
