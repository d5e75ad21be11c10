"""A lot's results as every output format takes them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

from comtl.channels.roles import weak_through
from comtl.display.plots import Panel
from comtl.display.tables import Block, Column, Row
from comtl.errors import InputError, message_of
from comtl.files.output import STDOUT
from comtl.metrics import judging
from comtl.metrics.base import Metric
from comtl.notices import Notice, accepted_causes, apply_accept, texts
from comtl.phrases import joined, worded
from comtl.phy.limits import Check, detail_of, reason_of
from comtl.run.curve_files import CurveFiles
from comtl.run.destination import Destination
from comtl.run.run import Failure, Lane
from comtl.settings.config import Config


@dataclass(frozen=True)
class Outcome:
    """One row, and what else is shown of it."""

    row: Row
    checks: Sequence[Check] = ()
    details: Sequence[Block] = ()
    panels: Sequence[Panel] = ()
    seconds: float = 0.0
    crosstalk: bool = False  # it was taken for a through channel, and is none
    digests: Mapping[str, str] = field(default_factory=dict)
    fingerprint: str | None = None
    notices: Sequence[Notice] = ()

    @property
    def status(self) -> str:
        return str(self.row["status"])

    def as_error(self, message: str) -> "Outcome":
        """The same lane with no figures."""
        kept = {key: self.row[key] for key in ("file", "ports", "warnings")}
        return Outcome(
            dict.fromkeys(self.row) | kept | {"status": "error", "error": message},
            digests=self.digests,
        )

    def doubted(self, notice: Notice, config: Config) -> "Outcome":
        """With a doubt that shows only once the whole lot is in."""
        try:
            added = apply_accept(self.row["file"], [notice], config.accept, strict=config.strict)
        except InputError as error:
            return self.as_error(worded(message_of(error), "command"))
        notices = (*self.notices, *added)
        cells = {
            "warnings": list(texts(notices, "command")),
            "accepted": ", ".join(accepted_causes(notices)) or None,
        }
        return replace(self, row=self.row | cells, notices=notices)

    @property
    def failures(self) -> list[Check]:
        return [check for check in self.checks if check.fails]

    @property
    def worst_margin(self) -> float | None:
        return min(
            (c.margin for c in self.checks if c.margin is not None and not c.advisory), default=None
        )


@dataclass(frozen=True)
class Keep:
    """From a lane to its Outcome. With `buckets`, that has curves thinned to so many.

    A lot holds all its outcomes, so none may refer to a lane's data.
    """

    buckets: int = 0
    destination: Destination = field(default_factory=Destination)
    curves: CurveFiles | None = None

    def __call__(self, lane: Lane) -> Outcome:
        metric, result, victim = lane.metric, lane.result, lane.victim
        row = {column.key: getattr(result, column.key, None) for column in metric.tables.columns()}
        row |= {"status": getattr(result, "status", "ok")}
        row |= {"warnings": list(texts(getattr(result, "notices", ()), "command"))}
        row["error"] = worded(getattr(result, "_error", ""), "command") or None
        checks = {check.name: check for check in getattr(result, "checks", ())}
        for margin in judging.margins(metric):
            check = checks.get(margin.name)
            found = (check.margin, check.worst_ghz) if check else (None, None)
            row |= zip((column.key for column in margin.columns), found, strict=False)
        if judging.margins(metric) or "failed" in row:
            failed = [check for check in checks.values() if check.fails]
            reasons = dict.fromkeys(map(reason_of, failed))
            row["failed"] = worded(joined("; ", map(detail_of, failed)), "command") or None
            row["reason"] = worded(joined("; ", reasons), "command") or None
        if metric.scalar_names:
            row["unjudged"] = ", ".join(judging.unjudged(metric)) or None
        row["accepted"] = ", ".join(getattr(result, "accepted", ())) or None
        row |= metric.tables.known(lane.item)
        if isinstance(result, Failure) or victim is None:
            return Outcome(row, crosstalk=result.crosstalk, digests=lane.digests)
        if path := self.destination.prepare(result.file, result.ports, lane.lanes):
            metric.plots.save(result, path)
            row |= (
                {"output": STDOUT if path.stem == STDOUT else str(path)} if "output" in row else {}
            )
        panels = metric.plots.curves(result, victim) if self.buckets or self.curves else []
        if self.curves:
            variant = "".join(
                f"{c.title}={c.text(row)}" for c in metric.tables.columns() if c.names_row
            )
            self.curves.write(panels, result.file, result.ports if lane.lanes > 1 else "", variant)
        return Outcome(
            row | metric.tables.cells(result),
            list(checks.values()),
            [b if isinstance(b, str) else b.trimmed() for b in metric.tables.details(result)],
            [panel.thinned(self.buckets) for panel in panels if self.buckets],
            lane.seconds,
            bool(result.warnings and weak_through(victim.through.f_ghz, victim.through.sdd)),
            lane.digests,
            lane.fingerprint,
            result.notices,
        )


@dataclass(frozen=True)
class Lot:
    metric: Metric[Any]
    outcomes: list[Outcome]
    settings: Row

    @cached_property
    def keys(self) -> list[str]:
        """Of every row, in order."""
        return list({key: None for outcome in self.outcomes for key in outcome.row})

    @property
    def rows(self) -> list[Row]:
        return [{key: outcome.row.get(key) for key in self.keys} for outcome in self.outcomes]

    @cached_property
    def margins(self) -> list[judging.Margin]:
        return judging.margins(self.metric)

    @property
    def heading(self) -> list[str]:
        """The settings, and what the verdict does and does not say."""
        config, skews = self.metric.config, self.settings.get("skews_ps", {})
        lines = self.metric.tables.heading()
        if (scope := config.scope) and self.metric.scalar_names:
            trust = f" Its list of limits is {scope.source}." if scope.source else ""
            lines.append(f"Spec {scope.name}{f' ({scope.clause})' if scope.clause else ''}.{trust}")
        lists = {
            "Skews added, in ps": [f"{keyword} {ps:g}" for keyword, ps in skews.items()],
            "Limits": [margin.text for margin in self.margins],
            "Not judged": self.unjudged,
            "Judged in spite of (--accept)": list(config.accept),
        }
        return [*lines, *(f"{name}: {', '.join(items)}." for name, items in lists.items() if items)]

    @property
    def scope(self) -> Row:
        """The same for JSON and JUnit."""
        if not self.metric.scalar_names:
            return {}
        scope = self.metric.config.scope
        judged = [margin.name for margin in self.margins if not margin.advisory]
        return {"spec": scope and asdict(scope), "judged": judged, "unjudged": self.unjudged}

    @property
    def unjudged(self) -> list[str]:
        return judging.unjudged(self.metric)

    @cached_property
    def ranked(self) -> list[Column]:
        """The columns that say how good a channel is."""
        return [column for column in self.metric.tables.columns() if column.worst]

    @cached_property
    def _telling(self) -> list[Column]:
        return [column for column in self.metric.tables.columns() if column.names_row]

    def variant(self, row: Row) -> str:
        """What follows a lane's name to tell its rows apart, as in a sweep."""
        return "".join(f" at {column.title} = {column.text(row)}" for column in self._telling)

    def worst_first(self) -> "Lot":
        """Errors, then failures, then the rest; within each by margin, then by the figures."""

        def rank(outcome: Outcome) -> list[float]:
            figures = (
                (outcome.row[column.key] or 0.0) * (-1 if column.worst == "high" else 1)
                for column in self.ranked
            )
            verdict = {"error": 0, "fail": 1}.get(outcome.status, 2)
            return [verdict, outcome.worst_margin or 0.0, *figures]

        return Lot(self.metric, sorted(self.outcomes, key=rank), self.settings)
