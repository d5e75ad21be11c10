"""From a lane to its complete result: the evidence, the figures, every limit, and the row."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from comtl.channels.multilane import only_victim
from comtl.channels.sets import ChannelSet, Victim, skewed
from comtl.display.picture import Drawn
from comtl.display.tables import Row
from comtl.errors import InputError, naming_file
from comtl.metrics.base import Metric, R
from comtl.metrics.columns import FAILED, REASON
from comtl.metrics.expected_aggressors import count_notices
from comtl.metrics.results import Judged, checks_of, with_cells
from comtl.metrics.which_phy import built_for_another
from comtl.notices import Notice, apply_accept, settings_note
from comtl.phrases import Phrase
from comtl.phy.cells import Sheet
from comtl.phy.limits import Check
from comtl.verdict.evidence import Evidence
from comtl.verdict.margins import not_covered


def limits_in_force(metric: Metric[Any]) -> list[str] | None:
    """The names of the limits that this run judges; None for a command that gives no verdict."""
    return [margin.name for margin in metric.margins] if metric.scalar_names else None


def victims(metric: Metric[Any], item: ChannelSet) -> Sequence[Victim | InputError]:
    """Read a set's lanes, less any fixtures. An error is a bad lane."""
    return [_without_fixtures(metric, one) for one in metric.read(item)]


def with_added_skew(metric: Metric[Any], victim: Victim) -> Victim:
    """The lane with the skew that the settings add. That differs along a sweep of the skew."""
    lane = skewed(victim, metric.added_skews_ps) if any(metric.added_skews_ps) else victim
    if isinstance(lane, InputError):
        raise lane
    return lane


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
        needs = metric.needs(victim)
        evidence = Evidence(victim, needs, config.accept, limits_in_force(metric))
        result = metric.analyse(victim, evidence)
    found = [*config.notices, *metric.idle_settings, *evidence.notices, *result.notices]
    if metric.fixtures:
        from comtl.verdict.removal import naming_fixtures, without_idle_cuts

        found = naming_fixtures(without_idle_cuts(found, needs), metric.fixtures)
        found += _note_on_gate(metric)
    if metric.declared.takes_aggressors:
        counts = count_notices(config, victim, needs)
        # With no limit at all, the count that the user expects is the run's only test.
        found += map(evidence.weighed, counts) if metric.margins else counts
    verdict: dict[str, Any] = {}
    if isinstance(result, Judged):
        verdict = {"checks": _every_check(metric, result), "unjudged": metric.unjudged}
        found += metric.limit_notices
        if metric.declared.uses.shows_default:  # tdr, which needs no PHY, shows none
            found += built_for_another(victim.through, config.phy)
    notices = apply_accept(file, found, config.accept, strict=config.strict)
    result = replace(
        result,
        notices=notices,
        _assumed_phy=config.phy.name if metric.assumes_phy else "",
        _lanes_in_file=victim.through._lanes_in_file,
        _unsupported=evidence.unsupported,
        **verdict,
    )
    return with_cells(result, cells(metric, item, result))


def judge_only_lane(metric: Metric[R], item: ChannelSet) -> R:
    """Judge a set that must have exactly one lane, raising any error instead of keeping it."""
    victim = with_added_skew(metric, only_victim(victims(metric, item)))
    result = judge(metric, victim, item)
    return replace(result, _sketch=partial(sketch, metric, result, victim), _metric=metric)


def sketch(metric: Metric[R], result: R, victim: Victim) -> tuple[str, Drawn]:
    """The title and the plots of one result."""
    fails = any(check.fails for check in checks_of(result))
    verdict = "fail" if fails and result.verdict == "error" else result.verdict
    return metric.plots.title(), Drawn(metric.plots.curves(result, victim), result.file, verdict)


def cells(metric: Metric[R], item: ChannelSet, result: R | None) -> Row:
    """Return a lane's row. Without a result, only cells known from settings and set are filled."""
    tables, in_force = metric.tables, metric.margins
    columns = tables.columns()
    row = {column.key: result and column.get(result) for column in columns}
    appended = {column.key: row.pop(column.key) for column in columns if column.appended}
    checks = {check.name: check for check in checks_of(result)} if result else {}
    for margin in in_force:
        row |= margin.cells(checks.get(margin.name))
    if in_force or FAILED.key in row:
        row |= {column.key: result and column.get(result) for column in (FAILED, REASON)}
    if metric.scalar_names:
        row["unjudged"] = ", ".join(metric.unjudged) or None
    row["accepted"] = None  # it holds the column's place; `to_dict` fills it
    return row | tables.known(item) | (tables.cells(result) if result else {}) | appended


def _note_on_gate(metric: Metric[Any]) -> list[Notice]:
    """Say so if ERL's gate skips a test fixture's delay, although fixtures were taken off."""
    delay = Sheet(metric.config.phy.keywords).find("fixture delay time")
    has_erl = any(part.declared.name == "erl" for part in metric.working_parts())
    if not (has_erl and delay and any(delay.numbers())):
        return []
    finding = "ERL still skips the PHY's fixture delay time, though fixtures were taken off"
    remedy = Phrase("If no test fixture is left, set it to 0 with {--set}")
    return [settings_note(finding, remedy)]


def _every_check(metric: Metric[Any], result: Judged) -> tuple[Check, ...]:
    """The result's checks, and a failing one for any limit in force that the analysis left out."""
    judged = {check.name for check in result.checks}
    lost = [] if result.status == "error" else [m for m in metric.margins if m.name not in judged]
    reason = "its figure was not worked out"
    checks = (*result.checks, *(not_covered(one.name, one.unit, reason) for one in lost))
    return tuple(replace(c, advisory=metric.limits.is_advisory(c.name)) for c in checks)
