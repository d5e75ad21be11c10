"""--curves: a CSV file for each lane and plot, at full resolution."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from comtl.core.arrays import Floats
from comtl.display.plots import Panel
from comtl.files.content import plain_name
from comtl.files.csv_file import number_lines, row_lines
from comtl.files.output import Force, make_folder, write_text


@dataclass(frozen=True)
class CurveFiles:
    """Writes the files of --curves into `folder`, named STEM.PLOT.csv.

    If input stems repeat, each name also includes the input's folders below `top`.
    """

    folder: Path
    top: str | None = None

    @classmethod
    def of(cls, folder: Path, sources: Sequence[str]) -> "CurveFiles":
        stems = Counter(plain_name(source).stem.casefold() for source in sources)
        if max(stems.values(), default=1) == 1:
            return cls(folder)
        shared = os.path.commonprefix(list(sources))  # noqa: RUF071  (cut back to a folder here)
        return cls(folder, shared[: max(shared.rfind("/"), shared.rfind(os.sep)) + 1])

    def _stem(self, source: str) -> str:
        if self.top is None:
            return plain_name(source).stem
        return re.sub(
            r"[/\\:]+", "_", str(plain_name(source.removeprefix(self.top)).with_suffix(""))
        )

    def planned(self, sources: Sequence[str]) -> list[tuple[Path, str]]:
        """Return the paths to check before a run, each with the source that would write it.

        These are one placeholder name per source, to reveal clashes, and every existing file that
        could be replaced.
        """
        writers = [(self._stem(source), source) for source in sources]
        planned = [(self.folder / f"{stem}.PLOT.csv", source) for stem, source in writers]
        owners = {stem.casefold(): source for stem, source in writers}
        for name in os.listdir(self.folder) if os.path.isdir(self.folder) else []:
            parts = name.casefold().split(".")
            starts = (".".join(parts[:count]) for count in range(1, len(parts) - 1))
            if parts[-1] == "csv" and (owner := next(filter(None, map(owners.get, starts)), None)):
                planned.append((self.folder / name, owner))
        return planned

    def write(
        self, panels: Sequence[Panel], source: str, ports: str, variant: str, force: Force
    ) -> None:
        """Write each plot of a lane as a CSV file, with any `ports` and `variant` in its name."""
        make_folder(self.folder)
        marks = [
            f"ports_{ports.replace(',', '-')}" if ports else "",
            re.sub(r"[^-\w.=]+", "_", variant),
        ]
        for panel in panels:
            name = ".".join([self._stem(source), *filter(None, marks), panel.key, "csv"])
            write_text(self.folder / name, _lines(panel.whole or panel), force=force)


def _lines(panel: Panel) -> Iterator[str]:
    """The plot as CSV. A curve has its own x column only where that differs from the first."""
    x_key = panel.x.key
    if panel.bars:
        return row_lines(
            [panel.key, x_key], ({panel.key: name, x_key: x} for name, x in panel.bars)
        )
    first, *_ = curves = [trace for trace in panel.traces if trace.style in ("line", "dashed")]
    columns: dict[str, Floats] = {x_key: first.x}
    for trace in curves:
        key = trace.key or panel.key
        if not np.array_equal(trace.x, first.x, equal_nan=True):
            columns[f"{key}_{x_key}"] = trace.x
        columns[f"{key}_{panel.unit.lower()}" if panel.unit else key] = trace.y
    rows = max(map(len, columns.values()))
    return number_lines(
        {name: np.r_[x, np.full(rows - len(x), np.nan)] for name, x in columns.items()}
    )
