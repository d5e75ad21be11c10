"""Plots as values, for matplotlib, the HTML page and the files of --curves alike.

A plot, an axis and a curve each have a `key` beside their label. Keys name the files and columns
of --curves, on which scripts rely, so a label can be reworded and a key cannot.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

import numpy as np

from comtl.core.arrays import Floats, distinct


@dataclass(frozen=True)
class Axis:
    """The horizontal axis of a plot. Both its key and its label end in the unit."""

    key: str
    label: str

    @property
    def unit(self) -> str:
        """What the label has in brackets, such as "GHz"; empty if it has none."""
        return self.label.rpartition("(")[2][:-1] if self.label.endswith(")") else ""


FREQUENCY = Axis("frequency_ghz", "Frequency (GHz)")
ROUND_TRIP = Axis("round_trip_ns", "Round trip (ns)")


@dataclass(frozen=True)
class Trace:
    """One curve. A `dashed` one accompanies the line before it; a `limit` serves every lane.

    `marks` are points alone, and `points` are joined by a line.
    """

    x: Floats
    y: Floats
    label: str = ""
    style: Literal["line", "dashed", "marks", "points", "limit", "failure"] = "line"
    key: str = ""  # needed where a plot has several lines
    note: str = ""  # written beside a single point

    def thinned(self, buckets: int) -> "Trace":
        """Return the curve reduced to the lowest and highest point in each of `buckets` intervals.

        Peaks and notches therefore survive.
        """
        count = len(self.y)
        if count <= 2 * buckets or np.isnan(self.x[-1]):  # outlines end in a gap, and stay whole
            return replace(self, x=self.x.copy(), y=self.y.copy())  # a slice would hold its whole
        size = -(-count // buckets)
        runs = np.concatenate([self.y, self.y[-1:].repeat(-count % size)]).reshape(-1, size)
        starts = np.arange(len(runs)) * size
        picked = [
            np.array([0, count - 1]),
            starts + runs.argmin(axis=1),
            starts + runs.argmax(axis=1),
        ]
        kept = distinct(np.minimum(np.concatenate(picked), count - 1))
        return replace(self, x=self.x[kept], y=self.y[kept])


@dataclass(frozen=True)
class Rule:
    """A straight line across a panel, at `x` or at `y`."""

    label: str
    _: KW_ONLY
    x: float | None = None
    y: float | None = None
    limit: bool = False


@dataclass(frozen=True)
class Span:
    """A shaded part of a panel's horizontal axis."""

    label: str
    start: float
    end: float


@dataclass(frozen=True)
class Scatter:
    """A plot of a lot, with a point for each lane. The axes' keys are columns of its rows."""

    title: str
    x: Axis
    y: Axis


@dataclass(frozen=True)
class Panel:
    """One plot: curves over the axis `x`, or else `bars`."""

    key: str
    title: str
    unit: str = ""
    traces: Sequence[Trace] = ()
    rules: Sequence[Rule] = ()
    _: KW_ONLY
    x: Axis = FREQUENCY
    bars: Sequence[tuple[str, float]] = ()
    spans: Sequence[Span] = ()
    caption: str = ""  # the lane's own result, shown where the lane is drawn alone
    downward: bool = False  # losses grow downward, as on a network analyser
    logarithmic: bool = False
    group: str = ""  # a page puts those of one group together
    whole: "Panel | None" = None  # what is saved, where the plot shows only a part

    def thinned(self, buckets: int) -> "Panel":
        """Return a copy of the plot with at most about 2 * `buckets` points in each curve."""
        fewer = {"failure": 40, "dashed": buckets // 2}
        traces = [trace.thinned(fewer.get(trace.style, buckets)) for trace in self.traces]
        return replace(self, traces=traces, whole=None)
