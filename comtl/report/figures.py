"""Each figure of a lot in numbers: range, mean, spread, Cpk, and the shift since a baseline."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from comtl.display.tables import Column, Row, unit_of
from comtl.metrics.in_force import Margin
from comtl.phy.limits import SCALAR_LIMITS

ENOUGH_FOR_CPK = 30  # from fewer values it is rough
_ROUNDING = 1e-6  # a spread below this share of the values comes from the files' last digits


@dataclass(frozen=True)
class Figure:
    """One column's values over a lot, with its limits and any baseline's values."""

    column: Column
    margins: Sequence[Margin]  # the limits in force that bound it
    low: float | None
    high: float | None
    by_row: Sequence[float | None] = ()
    baseline: Sequence[float] | None = None

    @property
    def title(self) -> str:
        """Its name without its unit, such as "COM" or "Z11 min"."""
        column = self.column
        aside = column.unit.removesuffix(self.unit)
        return f"{column.title} {aside}".strip() if column.title else column.key

    @property
    def unit(self) -> str:
        return unit_of(self.column.key)

    @property
    def is_main(self) -> bool:
        """Whether tables and the page show it. JSON and the workbook have every figure."""
        return bool(self.column.title and (self.column.worst or self.column.limits))

    @property
    def is_high_worse(self) -> bool:
        if self.column.worst:
            return self.column.worst == "high"
        return any(SCALAR_LIMITS[name].is_max for name in self.column.limits)

    @cached_property
    def values(self) -> list[float]:
        return [value for value in self.by_row if value is not None]

    @cached_property
    def mean(self) -> float | None:
        return _mean(self.values)

    @cached_property
    def std(self) -> float | None:
        """The sample's standard deviation, which divides by n - 1."""
        if self.mean is None or len(self.values) < 2:
            return None
        squares = math.fsum((value - self.mean) ** 2 for value in self.values)
        return math.sqrt(squares / (len(self.values) - 1))

    @property
    def cpk(self) -> float | None:
        """The distance from the mean to the nearer limit, in units of three standard deviations."""
        if self.mean is None or not self.std or self.std < _ROUNDING * abs(self.mean):
            return None
        has_limit = self.low is not None or self.high is not None
        return self.margin_of(self.mean) / (3 * self.std) if has_limit else None

    def is_outside(self, value: float) -> bool:
        """Whether this value breaks one of the figure's own limits."""
        is_low = self.low is not None and value < self.low
        return is_low or (self.high is not None and value > self.high)

    def margin_of(self, value: float) -> float:
        """How far a value is inside the nearer limit. Without limits, a better value gives more."""
        if self.low is None and self.high is None:
            return -value if self.is_high_worse else value
        above_low = math.inf if self.low is None else value - self.low
        return min(above_low, math.inf if self.high is None else self.high - value)

    def numbers(self) -> Row:
        """Its entry in the summary of the JSON output."""
        row = {
            "n": len(self.values),
            "min": min(self.values, default=None),
            "max": max(self.values, default=None),
            "mean": self.mean,
            "std": self.std,
            "cpk": self.cpk,
        }
        if self.baseline is not None:
            then = _mean(self.baseline)
            shift = None if then is None or self.mean is None else self.mean - then
            row |= {"baseline_n": len(self.baseline), "baseline_mean": then, "shift": shift}
        return row

    def value_in(self, row: Row) -> float | None:
        """A row's value of this figure; None if it has none, or its data cannot support it.

        An empty margin shows that: a FOM_ILD over half of the band says nothing about the lot.
        """
        value = row.get(self.column.key)
        if (
            not isinstance(value, int | float)
            or isinstance(value, bool)
            or not math.isfinite(value)
        ):
            return None
        margins = [row.get(margin.column.key, 0) for margin in self.margins]
        is_seen_to_fail = any(isinstance(one, int | float) and one < 0 for one in margins)
        return None if None in margins and not is_seen_to_fail else value


def _mean(values: Sequence[float]) -> float | None:
    return math.fsum(values) / len(values) if values else None


def is_figure(column: Column) -> bool:
    """Whether a column measures a lane. Its name then ends in a unit, which is no frequency."""
    return unit_of(column.key) not in ("", "GHz")


def figures_of(
    columns: Sequence[Column],
    margins: Sequence[Margin],
    rows: Sequence[Row],
    baseline: Sequence[Row] | None,
) -> list[Figure]:
    """Each figure that has a value or a limit, with its values in `rows` and in the baseline's."""
    figures = []
    for figure in _declared(columns, margins):
        figure = replace(figure, by_row=[figure.value_in(row) for row in rows])
        if baseline is not None:
            then = (figure.value_in(row) for row in baseline)
            figure = replace(figure, baseline=[value for value in then if value is not None])
        if figure.values or figure.margins:
            figures.append(figure)
    return figures


def _declared(columns: Sequence[Column], margins: Sequence[Margin]) -> Iterator[Figure]:
    """Yield each column that has a unit, then the margin of each limit that bounds no column."""
    for column in columns:
        if is_figure(column):
            own = [margin for margin in margins if margin.name in column.limits]
            bounds = {margin.is_max: margin.limit for margin in own}
            yield Figure(column, own, bounds.get(False), bounds.get(True))
    shown = {name for column in columns for name in column.limits}
    for margin in margins:
        if margin.name not in shown:
            yield Figure(replace(margin.column, spec=".2f", worst="low"), [margin], 0.0, None)
