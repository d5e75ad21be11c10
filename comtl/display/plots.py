"""How a figure describes its plots, for matplotlib and for the HTML page alike."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Literal

import numpy as np

from comtl.core.arrays import Floats, distinct

FREQUENCY = "Frequency (GHz)"


@dataclass(frozen=True)
class Trace:
    """`dashed` accompanies the line before it. A `limit` is the same for every lane."""

    x: Floats
    y: Floats
    label: str = ""
    style: Literal["line", "dashed", "marks", "limit", "failure"] = "line"

    def thinned(self, buckets: int) -> "Trace":
        """The lowest and highest point of each of `buckets` runs: peaks and notches survive."""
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
class Panel:
    """Curves over one axis, or else `bars`."""

    y_label: str
    traces: Sequence[Trace] = ()
    rules: Sequence[Rule] = ()
    _: KW_ONLY
    x_label: str = FREQUENCY
    bars: Sequence[tuple[str, float]] = ()
    downward: bool = False  # losses grow downward, as on a network analyser
    logarithmic: bool = False
    group: str = ""  # a page puts those of one group together
    whole: "Panel | None" = None  # what is saved, where the plot shows only a part

    @property
    def title(self) -> str:
        """The label without its unit."""
        return self.y_label.partition(" (")[0]

    def thinned(self, buckets: int) -> "Panel":
        fewer = {"failure": 40, "dashed": buckets // 2}
        traces = [trace.thinned(fewer.get(trace.style, buckets)) for trace in self.traces]
        return replace(self, traces=traces, whole=None)
