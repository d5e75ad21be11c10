"""A lot's results as every output format takes them."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from comtl.display.tables import Column, Row
from comtl.files.content import digest
from comtl.metrics.base import Metric
from comtl.metrics.in_force import Margin, unjudged_in_words
from comtl.metrics.results import with_cells
from comtl.metrics.which_phy import assumption_text
from comtl.report.baseline import Baseline
from comtl.report.figures import Figure, figures_of
from comtl.run.job import Outcome
from comtl.run.units import VERDICTS, Unit, units_of
from comtl.text import counted


@dataclass(frozen=True)
class Lot:
    """A run's results. `settings` has every value that shaped them.

    If the run was interrupted, `unfinished` has an error for each channel that it did not judge.
    """

    metric: Metric[Any]
    outcomes: list[Outcome]
    settings: Row
    unfinished: Sequence[Outcome] = ()
    baseline: Baseline | None = None

    @classmethod
    def of_run(
        cls,
        metric: Metric[Any],
        outcomes: list[Outcome],
        given: Row,
        unfinished: Sequence[Outcome] = (),
        baseline: Baseline | None = None,
    ) -> "Lot":
        """A lot with the metric's settings, those `given` beside them, and what it judged."""
        if len(metric.variants()) > 1:  # a point of a sweep may lack a column that others have
            blank = dict.fromkeys(column.key for column in _columns_of(metric))
            outcomes = [_padded(outcome, blank) for outcome in outcomes]
        lot = cls(metric, outcomes, metric.tables.settings() | given, unfinished, baseline)
        mark = {"incomplete": True} if unfinished else {}
        return replace(lot, settings=lot.settings | lot.scope | mark)

    @property
    def incomplete(self) -> str:
        """The sentence that marks the outputs of an interrupted run; empty for a whole one."""
        if not self.unfinished:
            return ""
        left = counted(len(self.unfinished), "channel")
        return f"INCOMPLETE: the run was interrupted, with {left} not judged."

    @cached_property
    def columns(self) -> list[Column]:
        return _columns_of(self.metric)

    @cached_property
    def keys(self) -> list[str]:
        """The keys of all the rows, in order. Lanes with more aggressors have more of them."""
        keys = {key: None for outcome in self.outcomes for key in outcome.row}
        appended = {column.key for column in self.columns if column.appended}
        # These come last, so that no other column moves.
        last = {"unit": 1, "unit_verdict": 2, "verdict": 3}
        ordered = sorted(keys, key=lambda key: (last.get(key, 0), key in appended))
        return [*ordered, "incomplete"] if self.unfinished else ordered

    @property
    def rows(self) -> list[Row]:
        """A row for each lane, then one for each unfinished channel, so that none goes missing."""
        mark = {"incomplete": True} if self.unfinished else {}
        every = (*self.outcomes, *self.unfinished)
        return [{key: outcome.row.get(key) for key in self.keys} | mark for outcome in every]

    @cached_property
    def units(self) -> list[Unit]:
        """The units from the worst, if the lanes are grouped into any."""
        if "unit" not in self.keys:
            return []
        lanes = [*self.unfinished, *self.worst_first().outcomes]
        return units_of(lanes, self.metric.spec_lanes, self.settings.get("unit"))

    @cached_property
    def figures(self) -> list[Figure]:
        """Each figure's statistics. Their `by_row` is in the order of `outcomes`."""
        rows = [outcome.row for outcome in self.outcomes]
        earlier = self.baseline.rows if self.baseline else None
        return figures_of(self.columns, self.margins, rows, earlier)

    @cached_property
    def lane_counts(self) -> Counter[str]:
        """How many lanes have each verdict. One that was not finished is an error."""
        return Counter(outcome.result.verdict for outcome in (*self.outcomes, *self.unfinished))

    @cached_property
    def unit_counts(self) -> Counter[str]:
        return Counter(unit.verdict for unit in self.units)

    @property
    def yield_pct(self) -> float | None:
        """The share of the units, or else of the lanes, that pass.

        It is None with no limit to pass, and for a sweep, whose rows are no lot.
        """
        if self.is_sweep:
            return None
        counts = self.unit_counts or self.lane_counts
        is_judged = any(not margin.advisory for margin in self.margins)
        return 100 * counts["pass"] / counts.total() if is_judged and counts else None

    @cached_property
    def baseline_differences(self) -> list[str]:
        """How the baseline's run differs from this one: in its settings, limits or aggressors."""
        if not self.baseline:
            return []
        return [
            *self.baseline.differences(self.settings),
            *self.baseline.other_aggressors(self.rows),
        ]

    @cached_property
    def digests(self) -> dict[str, str]:
        """The SHA-256 of each input file: settings, fixtures, a baseline, then the lanes' files."""
        metric = self.metric
        digests = dict(metric.config._digests)
        others = (file for file in metric.input_files if file not in digests)
        digests |= {file: digest(file) for file in others if os.path.isfile(file)}
        digests |= metric.fixtures.digests if metric.fixtures else ()
        digests |= {self.baseline.file: self.baseline.sha256} if self.baseline else {}
        for outcome in self.outcomes:
            digests |= outcome.digests
        return digests

    @cached_property
    def margins(self) -> Sequence[Margin]:
        return self.metric.margins

    @property
    def heading(self) -> list[str]:
        """The lines above the results: the settings, the limits, and what was not judged."""
        config, skews = self.metric.config, self.settings.get("skews_ps", {})
        lines = [assumption_text(config.phy)] if self.metric.assumes_phy else []
        lines += self.metric.tables.heading()
        if (scope := config.scope) and self.metric.scalar_names:
            name = f"{scope.name} ({scope.clause})" if scope.clause else scope.name
            trust = f" Its list of limits is {scope.source}." if scope.source else ""
            if self.changes:
                lines.append(f"NOT judged by the spec {name}: {'; '.join(self.changes)}.")
            else:
                lines.append(f"Spec {name}.{trust}")
        if self.metric.fixtures:
            lines.append(self.metric.fixtures.description)
        lists = {
            "Skews added, in ps": [f"{keyword} {ps:g}" for keyword, ps in skews.items()],
            "Limits": [margin.text for margin in self.margins],
            "Not judged": unjudged_in_words(self.metric),
            "Judged in spite of (--accept)": list(config.accept),
        }
        return [*lines, *(f"{name}: {', '.join(items)}." for name, items in lists.items() if items)]

    @cached_property
    def changes(self) -> list[str]:
        """What keeps this run's verdict from being that of its spec's clause."""
        found = (one for metric in self.metric.variants() for one in metric.departures)
        return list(dict.fromkeys(one.change for one in found))

    @property
    def scope(self) -> Row:
        """The spec, the limits that were judged and those that were not, for JSON and JUnit."""
        if not self.metric.scalar_names:
            return {}
        scope = self.metric.config.scope
        judged = [margin.name for margin in self.margins if not margin.advisory]
        spec = scope and asdict(scope) | {"changes": self.changes}
        return {"spec": spec, "judged": judged, "unjudged": self.unjudged}

    @property
    def unjudged(self) -> Sequence[str]:
        return self.metric.unjudged

    @cached_property
    def ranked(self) -> list[Column]:
        """The figure columns by which lanes are ranked from worst to best."""
        return [column for column in self.columns if column.worst]

    @cached_property
    def _variant_columns(self) -> list[Column]:
        return [column for column in self.columns if column.names_row]

    def variant(self, row: Row) -> str:
        """Return the suffix that tells a lane's rows apart in a sweep: " at KEYWORD = VALUE"."""
        values = (f"{c.title} = {c.text(row)} {c.unit}".strip() for c in self._variant_columns)
        return f" at {', '.join(values)}" if self.is_sweep else ""

    @property
    def is_sweep(self) -> bool:
        """Whether each lane has a row for each of several settings."""
        return bool(self._variant_columns)

    def worst_first(self) -> "Lot":
        """Return the lot as errors, failures, inconclusive lanes and the rest; each by margin."""

        def rank(outcome: Outcome) -> list[float]:
            figures = (
                (outcome.row[column.key] or 0.0) * (-1 if column.worst == "high" else 1)
                for column in self.ranked
            )
            return [VERDICTS.index(outcome.result.verdict), outcome.worst_margin or 0.0, *figures]

        return replace(self, outcomes=sorted(self.outcomes, key=rank))


def _columns_of(metric: Metric[Any]) -> list[Column]:
    """The columns that any point of a sweep has, or else just the metric's own."""
    every = (column for one in metric.variants() for column in one.tables.columns())
    return list({column.key: column.without_getter() for column in every}.values())


def _padded(outcome: Outcome, blank: Row) -> Outcome:
    cells = outcome.result._cells
    return replace(outcome, result=with_cells(outcome.result, {**cells, **blank, **cells}))
