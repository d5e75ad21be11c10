"""From a lane to its complete result: the evidence, the figures, every limit, and the row."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from comtl.channels.multilane import only_victim
from comtl.channels.sets import ChannelSet, Victim
from comtl.display.picture import Drawn
from comtl.display.tables import Column, Row
from comtl.errors import InputError, naming_file
from comtl.metrics import clause
from comtl.metrics.base import Metric, R
from comtl.metrics.columns import FAILED, REASON
from comtl.metrics.expected_aggressors import count_notices
from comtl.metrics.results import Judged, checks_of, with_cells
from comtl.notices import Notice, apply_accept, doubt, settings_note
from comtl.phrases import Phrase
from comtl.phy.cells import Sheet
from comtl.phy.keywords import skews_ps
from comtl.phy.limits import SCALAR_LIMITS, Check
from comtl.verdict.evidence import Evidence
from comtl.verdict.margins import not_covered
from comtl.verdict.quantities import LABELS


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


def margins(metric: Metric[Any]) -> list[Margin]:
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


def limits_in_force(metric: Metric[Any]) -> list[str] | None:
    """The names of the limits that this run judges; None for a command that gives no verdict."""
    return [margin.name for margin in margins(metric)] if metric.scalar_names else None


def _left_out(metric: Metric[Any]) -> list[str]:
    """Return the names of the limits that were given but that this run does not judge."""
    limits, judged = metric.config.limits, {margin.name for margin in margins(metric)}
    given = [name for name in SCALAR_LIMITS if limits.scalar(name) is not None]
    given += [mask.name for mask in limits.masks]
    return [name for name in given if name not in judged]


def unjudged(metric: Metric[Any]) -> list[str]:
    """Return the limits that this run leaves out, then the spec's other unjudged requirements."""
    if not metric.scalar_names:  # it gives no verdict
        return []
    scope, judged = metric.config.scope, {margin.name for margin in margins(metric)}
    beyond = [text for text in scope.not_judged if text not in judged] if scope else []
    changed = (f"{one.limit} of {one.clause}" for one in metric.departures)
    return list(dict.fromkeys([*_left_out(metric), *changed, *beyond]))


def victims(metric: Metric[Any], item: ChannelSet) -> Sequence[Victim | InputError]:
    """Read a set's lanes, less any fixtures and with any added skew. An error is a bad lane."""
    read = [_without_fixtures(metric, one) for one in metric.read(item)]
    if not any(skews := skews_ps(Sheet(metric.config.phy.keywords))):
        return read
    from comtl.channels.sets import skewed

    return [one if isinstance(one, InputError) else skewed(one, skews) for one in read]


def _without_fixtures(metric: Metric[Any], victim: Victim | InputError) -> Victim | InputError:
    if isinstance(victim, InputError) or not metric.fixtures:
        return victim
    from comtl.verdict.removal import taken_off

    try:
        return taken_off(victim, metric.fixtures, is_next=metric.reads_next)
    except InputError as error:
        return error


def judge(metric: Metric[R], victim: Victim, item: ChannelSet) -> R:
    """The complete result for one lane of the set `item`. Every result is made here."""
    config, file = metric.config, victim.through.name
    with naming_file(file):
        evidence = Evidence(victim, metric.needs(victim), config.accept, limits_in_force(metric))
        result = metric.analyse(victim, evidence)
    found = [*config.notices, *metric.idle_settings, *evidence.notices, *result.notices]
    if metric.fixtures:
        from comtl.verdict.removal import naming_fixtures

        found = naming_fixtures(found, metric.fixtures)
        found += _note_on_gate(metric)
    if metric.declared.takes_aggressors:
        counts = count_notices(config, victim, metric.needs(victim))
        # With no limit at all, the count that the user expects is the run's only test.
        found += map(evidence.weighed, counts) if margins(metric) else counts
    verdict: dict[str, Any] = {}
    if isinstance(result, Judged):
        verdict = {"checks": _every_check(metric, result), "unjudged": tuple(unjudged(metric))}
        found += [
            *_doubt_of_left_out(metric),
            *_notes_on_idle_limits(metric),
            *_notes_on_signs(metric),
            *clause.as_doubt(metric.departures),
        ]
    notices = apply_accept(file, found, config.accept, strict=config.strict)
    result = replace(result, notices=notices, **verdict)
    return with_cells(result, cells(metric, item, result))


def judge_only_lane(metric: Metric[R], item: ChannelSet) -> R:
    """Judge a set that must have exactly one lane, raising any error instead of keeping it."""
    victim = only_victim(victims(metric, item))
    result = judge(metric, victim, item)
    return replace(result, _sketch=partial(sketch, metric, result, victim))


def sketch(metric: Metric[R], result: R, victim: Victim) -> tuple[str, Drawn]:
    """The title and the plots of one result."""
    fails = any(check.fails for check in checks_of(result))
    verdict = "fail" if fails and result.verdict == "error" else result.verdict
    return metric.plots.title(), Drawn(metric.plots.curves(result, victim), result.file, verdict)


def cells(metric: Metric[R], item: ChannelSet, result: R | None) -> Row:
    """Return a lane's row. Without a result, only cells known from settings and set are filled."""
    tables, in_force = metric.tables, margins(metric)
    row = {column.key: result and column.get(result) for column in tables.columns()}
    checks = {check.name: check for check in checks_of(result)} if result else {}
    for margin in in_force:
        row |= margin.cells(checks.get(margin.name))
    if in_force or FAILED.key in row:
        row |= {column.key: result and column.get(result) for column in (FAILED, REASON)}
    if metric.scalar_names:
        row["unjudged"] = ", ".join(unjudged(metric)) or None
    row["accepted"] = None  # it holds the column's place; `to_dict` fills it
    return row | tables.known(item) | (tables.cells(result) if result else {})


def _note_on_gate(metric: Metric[Any]) -> list[Notice]:
    """Say so if ERL's gate skips a test fixture's delay, although fixtures were taken off."""
    delay = Sheet(metric.config.phy.keywords).find("fixture delay time")
    has_erl = any(part.declared.name == "erl" for part in metric.working_parts())
    if not (has_erl and delay and any(delay.numbers())):
        return []
    finding = "ERL still skips the PHY's fixture delay time, though fixtures were taken off"
    remedy = Phrase("If no test fixture is left, set it to 0 with {--set}")
    return [settings_note(finding, remedy)]


def _notes_on_idle_limits(metric: Metric[Any]) -> list[Notice]:
    idle = (one.name for one in margins(metric) if metric.limits._only_gain_breaks(one.name))
    remedy = "Give a positive loss, or leave it out"
    return [
        settings_note(f"{name} is 0 dB, which no passive lane can break", remedy) for name in idle
    ]


def _notes_on_signs(metric: Metric[Any]) -> list[Notice]:
    negative = (one.name for one in margins(metric) if metric.limits._lets_signal_drown(one.name))
    finding = "is below 0 dB, so it passes a lane whose signal is weaker than what disturbs it"
    remedy = "Check its sign: a good lane's value is positive"
    return [settings_note(f"{name} {finding}", remedy) for name in negative]


def _doubt_of_left_out(metric: Metric[Any]) -> list[Notice]:
    limits = metric.config.limits
    if not (required := [name for name in _left_out(metric) if not limits.is_advisory(name)]):
        return []
    finding = f"this run does not judge {', '.join(required)}"
    notice = doubt("unjudged", finding, "To judge every limit, use check with all its figures")
    return [replace(notice, of_run=True)]


def _every_check(metric: Metric[Any], result: Judged) -> tuple[Check, ...]:
    """The result's checks, and a failing one for any limit in force that the analysis left out."""
    judged = {check.name for check in result.checks}
    lost = [] if result.status == "error" else [m for m in margins(metric) if m.name not in judged]
    reason = "its figure was not worked out"
    checks = (*result.checks, *(not_covered(one.name, one.unit, reason) for one in lost))
    return tuple(replace(c, advisory=metric.limits.is_advisory(c.name)) for c in checks)
