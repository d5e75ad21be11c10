"""Panels as a matplotlib picture. matplotlib is imported only when one is asked for."""

import io
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np

from comtl.display.plots import Panel, Trace
from comtl.errors import SettingError
from comtl.files.output import open_output, require_suffix
from comtl.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
else:
    Figure = Any  # so that typing.get_type_hints needs no matplotlib

__all__ = ["COLOURS", "SUFFIXES", "Drawn", "Figure", "draw", "require_library", "save_plot"]

SUFFIXES = (".png", ".svg", ".pdf")
# Red is kept for failures.
COLOURS = (
    *("#1f77b4", "#2ca02c", "#ff7f0e", "#9467bd", "#17becf", "#8c564b", "#bcbd22", "#e377c2"),
    *("#393b79", "#637939", "#8c6d31", "#7b4173", "#9ecae1", "#a1d99b", "#fdae6b", "#bcbddc"),
)
_MAX_STACKED = 5  # more plots stand in two columns
_MAX_NOTES = 4  # in one plot; more would hide the curves and each other
_CURVES_IN_A_LINE = 25  # the renderer holds every pixel of a line at once
_RED, _GREY = "#d62728", "#9aa7b4"
_BEHIND = {_GREY: 1, _RED: 1.8}  # the lanes that are named are drawn over the others
_STYLES: dict[str, dict[str, Any]] = {
    "line": {"linewidth": 1.0},
    "dashed": {"linewidth": 0.8, "linestyle": "--"},
    "marks": {"linestyle": "", "marker": "o", "markersize": 3.5},
    "points": {"linewidth": 1.0, "marker": "o", "markersize": 3.5},
    "limit": {"color": "black", "linewidth": 1.3, "zorder": 3},
    "failure": {"color": _RED, "linestyle": "", "marker": "x", "markersize": 4, "zorder": 4},
}


_MARKS = {"fail": " (fails)", "inconclusive": " (inconclusive)"}


@dataclass(frozen=True)
class Drawn:
    """One lane's plots, with its name for the legend and its verdict."""

    panels: Sequence[Panel]
    name: str = ""
    verdict: str = "ok"

    @property
    def failed(self) -> bool:
        """Whether it has a limit that it does not pass."""
        return self.verdict in _MARKS

    @property
    def label(self) -> str:
        return self.name + _MARKS.get(self.verdict, "")


def require_library(module: str, wanted_for: str) -> None:
    """Raise a SettingError that says how to install the optional `module`, if it is missing."""
    if find_spec(module) is None:
        raise SettingError(
            f"{wanted_for} needs {module}. Install it with: pip install {module} "
            '(or, in comtl\'s folder, pip install ".[plot]")'
        )


def draw(title: str, lanes: Sequence[Drawn]) -> Figure:
    """The lanes' plots as one matplotlib figure.

    A single lane has a colour for each curve. Several lanes have a colour each, and are named.
    """
    require_library("matplotlib", "plot()")
    import matplotlib.figure

    several = len(lanes) > 1
    shapes = {p.key: p for lane in lanes for p in lane.panels if not (several and p.bars)}
    columns = 1 if len(shapes) <= _MAX_STACKED else 2
    rows = -(-len(shapes) // columns)
    figure = matplotlib.figure.Figure(
        figsize=(3 + 7 * columns, 1.8 + 2.6 * rows), layout="constrained"
    )
    if not several and lanes[0].name:
        title += f"\n{lanes[0].label}"
    figure.suptitle("\n".join(map(_literal, title.split("\n"))), fontsize=11)
    one_axis = len({panel.x.label for panel in shapes.values()}) == 1
    grid = figure.subplots(rows, columns, sharex=one_axis and columns == 1, squeeze=False).ravel()
    for spare in grid[len(shapes) :]:
        spare.remove()
    grid = grid[: len(shapes)]
    axes = dict(zip(shapes, grid, strict=True))
    colours = _colours(lanes)
    for colour, label in colours if several else ():
        if label:
            grid[0].plot([], [], color=colour, label=_literal(label))
    for key, one in axes.items():
        panels = [
            (panel, colour if several else None)
            for lane, (colour, _) in zip(lanes, colours, strict=True)
            for panel in lane.panels
            if panel.key == key
        ]
        _draw(one, panels)
        _annotate(one, [panel for panel, _ in panels])
    for panel in shapes.values():
        _format_axes(
            axes[panel.key],
            panel,
            not one_axis or columns > 1 or axes[panel.key] is grid[-1],
        )
    # A notebook shows a figure that pyplot does not manage only if it has this method.
    figure._repr_png_ = partial(_png, figure)  # type: ignore[attr-defined]
    return figure


def save_plot(title: str, lanes: Sequence[Drawn], path: Path, *, force: bool) -> None:
    """Draw the lanes to a .png, .svg or .pdf file."""
    kind, figure = require_suffix(path, SUFFIXES)[1:], draw(title, lanes)
    with open_output(path, force=force, binary=True) as stream:
        _save(figure, stream, kind)


def _png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    _save(figure, stream, "png")
    return stream.getvalue()


def _save(figure: Figure, stream: IO[bytes], kind: str) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # such as a name's glyph missing from the font
        figure.savefig(stream, format=kind, dpi=130)


def _literal(text: str) -> str:
    """Escape `text` so that matplotlib neither reads it as math nor hides it from a legend."""
    escaped = printable(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def _colours(lanes: Sequence[Drawn]) -> list[tuple[str, str]]:
    """Return each lane's colour and legend entry. With too many lanes, failures get the colours."""
    named = [i for i, lane in enumerate(lanes) if lane.failed or len(lanes) <= len(COLOURS)]
    own = dict(zip(named, COLOURS, strict=False))
    entries = {i: (own[i], lanes[i].label) for i in own}
    for failed, colour, word in ((True, _RED, "more that do not pass"), (False, _GREY, "others")):
        rest = [i for i, lane in enumerate(lanes) if i not in own and lane.failed == failed]
        entries |= {i: (colour, f"{len(rest)} {word}" if i == rest[0] else "") for i in rest}
    return [entries[i] for i in range(len(lanes))]


def _draw(axes: "Axes", panels: Sequence[tuple[Panel, str | None]]) -> None:
    """Draw each lane's panel in that lane's colour, if it has one.

    A matplotlib line costs more memory than a thinned curve does. So the legend gets one sample
    for each label, and the curves of the lanes that are not named are drawn together.
    """
    samples: dict[str, dict[str, Any]] = {}
    crowds: dict[tuple[tuple[str, Any], ...], list[Trace]] = {}  # by style
    for panel, lane_colour in panels:
        if panel.bars:
            names, values = zip(*panel.bars, strict=True)
            bars = axes.barh(range(len(names)), values, tick_label=list(map(_literal, names)))
            axes.bar_label(bars, fmt="%.2f", fontsize=8, padding=2)
        for trace, style in _styled(panel, lane_colour):
            if lane_colour in (_RED, _GREY):
                crowds.setdefault(tuple(style.items()), []).append(trace)
            else:
                axes.plot(trace.x, trace.y, **style)
            if trace.label:  # the legend's sample belongs to no one lane
                is_lanes = lane_colour and "color" not in _STYLES[trace.style]
                samples[trace.label] = style | {"color": "grey"} if is_lanes else style
    for shared_style, traces in crowds.items():
        _draw_together(axes, traces, dict(shared_style))
    for label, style in samples.items():
        axes.plot([], [], **style, label=_literal(label))


def _annotate(axes: "Axes", panels: Sequence[Panel]) -> None:
    """Add a single lane's caption, the notes of a few points, and what every lane shades."""
    if len(panels) == 1:
        axes.set_title(_literal(panels[0].caption), loc="right", fontsize=10)
    noted = [trace for panel in panels for trace in panel.traces if trace.note]
    for place, trace in enumerate(noted if len(noted) <= _MAX_NOTES else ()):
        axes.annotate(
            _literal(trace.note),
            (trace.x[0], trace.y[0]),
            xytext=(-4, 14 + 11 * place),
            textcoords="offset points",
            horizontalalignment="right",
            fontsize=8,
            arrowprops={"arrowstyle": "-", "linewidth": 0.5, "relpos": (1, 0)},
        )
    for spans in zip(*(panel.spans for panel in panels), strict=False):
        start, end = max(span.start for span in spans), min(span.end for span in spans)
        label = spans[0].label + (" of every lane" if len(set(spans)) > 1 else "")
        if start < end:
            axes.axvspan(start, end, color=_GREY, alpha=0.2, linewidth=0, label=_literal(label))


def _styled(panel: Panel, lane_colour: str | None) -> Iterator[tuple[Trace, dict[str, Any]]]:
    """Yield each curve of a panel with its matplotlib style."""
    colours, dashes, colour = cycle(COLOURS), cycle(("-", ":", "-.", (0, (6, 2)))), COLOURS[0]
    for trace in panel.traces:
        colour = lane_colour or (
            next(colours) if trace.style in ("line", "marks", "points") else colour
        )
        style: dict[str, Any] = {"color": colour, "zorder": _BEHIND.get(colour, 2)}
        style |= _STYLES[trace.style]
        if lane_colour and trace.style == "line":
            style["linestyle"] = next(dashes)
        if len(trace.x) == 1 and trace.style != "failure":
            style["marker"] = "D" if trace.style == "limit" else "o"
        yield trace, style


def _draw_together(axes: "Axes", traces: Sequence[Trace], style: dict[str, Any]) -> None:
    """Draw curves of one style as a few lines with gaps, and a curve that lanes share only once."""
    distinct = list({(one.x.tobytes(), one.y.tobytes()): one for one in traces}.values())
    for start in range(0, len(distinct), _CURVES_IN_A_LINE):
        some = distinct[start : start + _CURVES_IN_A_LINE]
        x = np.concatenate([np.append(one.x, np.nan) for one in some])
        y = np.concatenate([np.append(one.y, np.nan) for one in some])
        axes.plot(x, y, **style)


def _format_axes(axes: "Axes", panel: Panel, name_x: bool) -> None:
    for rule in panel.rules:
        style: dict[str, Any] = {"color": "grey", "linewidth": 0.7, "label": _literal(rule.label)}
        style |= {"color": "black", "linestyle": ":", "linewidth": 1.3} if rule.limit else {}
        if rule.x is not None:
            axes.axvline(rule.x, **style)
        else:
            axes.axhline(rule.y or 0, **style)
    axes.set_title(_literal(panel.title), loc="left", fontsize=10)
    axes.set_ylabel(_literal(panel.unit))
    axes.set_xlabel(_literal(panel.x.label) if name_x else "")
    axes.grid(alpha=0.3, axis="x" if panel.bars else "both")
    axes.margins(x=0.08 if panel.bars else 0.01)
    if panel.logarithmic:
        axes.set_yscale("log")
    if panel.downward or panel.bars:
        axes.invert_yaxis()
    handles, labels = axes.get_legend_handles_labels()
    if entries := dict(zip(labels, handles, strict=True)):
        shown = list(entries)[:24]
        place: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1)}
        axes.legend([entries[label] for label in shown], shown, fontsize=8, frameon=False, **place)
