"""The limits that a run judges, those that it leaves out, and what must be said of them.

All of this follows from the settings alone, so a Metric works it out once for all its lanes.
"""

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from comtl.display.tables import Column, Row
from comtl.metrics import clause
from comtl.notices import Notice, doubt, settings_note
from comtl.phy.limits import SCALAR_LIMITS, Check
from comtl.verdict.quantities import LABELS

if TYPE_CHECKING:
    from comtl.metrics.base import Metric

# The scalar limits that settle a requirement which a spec names in words.
_SETTLED_BY = {"minimum loss": "min_il"}


@dataclass(frozen=True)
class Margin:
    """A limit or a mask that is in force in a run, and the columns that hold its outcome."""

    name: str
    unit: str
    label: str  # what it bounds
    limit: float | None  # None for a mask
    is_max: bool
    located: bool  # it has a worst frequency
    advisory: bool

    @property
    def sign(self) -> str:
        return "<=" if self.is_max else ">="

    @property
    def bound(self) -> str:
        """The limit for a table, such as ">= 3", or "mask"."""
        return "mask" if self.limit is None else f"{self.sign} {self.limit:g}"

    @property
    def text(self) -> str:
        """The limit for a heading, such as "min_com 3 dB"."""
        value = "" if self.limit is None else f" {self.limit:g} {self.unit}"
        return f"{self.name}{value}{' (advisory)' if self.advisory else ''}"

    @property
    def column(self) -> Column:
        key = f"{self.name}_margin_{self.unit.lower()}"
        return Column(key, self.name, f"margin {self.unit}", "+.2f")

    def cells(self, check: Check | None) -> Row:
        """Return a lane's margin and worst-frequency cells for this limit; None without a check."""
        cells = {self.column.key: check.margin if check else None}
        if self.located:
            cells[f"{self.name}_worst_ghz"] = check.worst_ghz if check else None
        return cells


def margins(metric: "Metric[Any]") -> list[Margin]:
    """The limits and masks that this metric judges with its settings."""
    found, limits = [], metric.limits
    for name in metric.scalar_names:
        if (value := limits.scalar(name)) is not None:
            scalar = SCALAR_LIMITS[name]
            described = (scalar.quantity.unit, limits.label(name), value, scalar.is_max)
            found.append(Margin(name, *described, scalar.located, limits.is_advisory(name)))
    for mask in metric.masks:
        label, is_max = LABELS[mask.quantity], mask.bound != "min"
        found.append(Margin(mask.name, "dB", label, None, is_max, True, mask.advisory))
    return found


def _left_out(metric: "Metric[Any]") -> list[str]:
    """Return the names of the limits that were given but that this run does not judge."""
    limits, judged = metric.config.limits, {margin.name for margin in metric.margins}
    given = [name for name in SCALAR_LIMITS if limits.scalar(name) is not None]
    given += [mask.name for mask in limits.masks]
    return [name for name in given if name not in judged]


def unjudged(metric: "Metric[Any]") -> list[str]:
    """Return the limits that this run leaves out, then the spec's other unjudged requirements."""
    if not metric.scalar_names:  # it gives no verdict
        return []
    judged = {margin.name for margin in metric.margins if not margin.advisory}
    required = metric.config.scope.not_judged if metric.config.scope else ()
    beyond = [text for text in required if _SETTLED_BY.get(text, text) not in judged]
    departures = (one for point in metric.variants() for one in point.departures)
    changed = (f"{one.limit} of {one.clause}" for one in departures)
    return list(dict.fromkeys([*_left_out(metric), *metric.lacking_limits, *changed, *beyond]))


def unjudged_in_words(metric: "Metric[Any]") -> list[str]:
    """Return `unjudged` for a reader: a spec's "rlcc" is "common-mode return loss (rlcc)"."""

    def spelt_out(word: re.Match[str]) -> str:
        label = LABELS.get(word[0], word[0])
        if label.lower() == word[0].lower():
            return label
        return f"{label[0].lower()}{label[1:]} ({word[0]})"

    of_spec = metric.config.scope.not_judged if metric.config.scope else ()
    return [
        re.sub(r"\w+", spelt_out, text) if text in of_spec else text for text in metric.unjudged
    ]


def notices(metric: "Metric[Any]") -> list[Notice]:
    """Return what is wrong with the run's limits: left out, too weak to matter, or changed."""
    return [
        *_doubt_of_left_out(metric),
        *_notes_on_weak_limits(metric),
        *clause.as_doubt(metric.departures),
    ]


def _notes_on_weak_limits(metric: "Metric[Any]") -> list[Notice]:
    """Return a note for each limit that even a useless lane would pass."""
    notes = []
    for name in (margin.name for margin in metric.margins):
        if metric.limits._only_gain_breaks(name):
            finding = f"{name} is 0 dB, which no passive lane can break"
            notes.append(settings_note(finding, "Give a positive loss, or leave it out"))
        if metric.limits._lets_signal_drown(name):
            finding = (
                f"{name} is below 0 dB, so it passes a lane whose signal is weaker than what "
                "disturbs it"
            )
            notes.append(settings_note(finding, "Check its sign: a good lane's value is positive"))
    return notes


def _doubt_of_left_out(metric: "Metric[Any]") -> list[Notice]:
    limits = metric.config.limits
    if not (required := [name for name in _left_out(metric) if not limits.is_advisory(name)]):
        return []
    finding = f"this run does not judge {', '.join(required)}"
    notice = doubt("unjudged", finding, "To judge every limit, use check with all its figures")
    return [replace(notice, of_run=True)]
