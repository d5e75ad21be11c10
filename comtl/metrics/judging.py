"""From a lane to a figure's result: the evidence, the analysis, and every limit accounted for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from comtl.channels.multilane import only_victim
from comtl.channels.sets import ChannelSet, Victim
from comtl.display.tables import Column
from comtl.errors import InputError, naming_file
from comtl.metrics.base import Metric, R
from comtl.metrics.results import Judged
from comtl.notices import apply_accept, doubt
from comtl.phy.cells import Sheet
from comtl.phy.keywords import skews_ps
from comtl.phy.limits import SCALAR_LIMITS, Check
from comtl.verdict.evidence import Evidence
from comtl.verdict.margins import not_covered
from comtl.verdict.quantities import LABELS


@dataclass(frozen=True)
class Margin:
    """A limit in force, and the columns of its outcome."""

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
        """Such as ">= 3", or "mask"."""
        return "mask" if self.limit is None else f"{self.sign} {self.limit:g}"

    @property
    def text(self) -> str:
        value = "" if self.limit is None else f" {self.limit:g} {self.unit}"
        return f"{self.name}{value}{' (advisory)' if self.advisory else ''}"

    @property
    def columns(self) -> list[Column]:
        key = f"{self.name}_margin_{self.unit.lower()}"
        margin = Column(key, self.name, f"margin {self.unit}", "+.2f")
        return [margin, Column(f"{self.name}_worst_ghz", "at", "GHz", ".2f")][: 1 + self.located]


def margins(metric: Metric[Any]) -> list[Margin]:
    """The limits in force."""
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


def _left_out(metric: Metric[Any]) -> list[str]:
    """The limits that were given, and that this run has no figure for."""
    limits, judged = metric.config.limits, {margin.name for margin in margins(metric)}
    given = [name for name in SCALAR_LIMITS if limits.scalar(name) is not None]
    given += [mask.name for mask in limits.masks]
    return [name for name in given if name not in judged]


def unjudged(metric: Metric[Any]) -> list[str]:
    """Those, and what the clause requires beyond all the limits that are known."""
    if not metric.scalar_names:  # it gives no verdict
        return []
    scope, judged = metric.config.scope, {margin.name for margin in margins(metric)}
    beyond = [text for text in scope.not_judged if text not in judged] if scope else []
    return list(dict.fromkeys([*_left_out(metric), *beyond]))


def victims(metric: Metric[Any], item: ChannelSet) -> Sequence[Victim | InputError]:
    """The set's lanes, with any skew that the settings add."""
    read = metric.read(item)
    if not any(skews := skews_ps(Sheet(metric.config.phy.keywords))):
        return read
    from comtl.channels.skewing import skewed

    return [one if isinstance(one, InputError) else skewed(one, skews) for one in read]


def judge(metric: Metric[R], victim: Victim) -> R:
    config, file = metric.config, victim.through.name
    with naming_file(file):
        evidence = Evidence(victim, metric.needs(victim), config.accept)
        result = metric.analyse(victim, evidence)
    found, more = [*evidence.notices, *result.notices], dict[str, Any]()
    if isinstance(result, Judged):
        more = {"checks": _every_check(metric, result), "unjudged": tuple(unjudged(metric))}
        if required := [name for name in _left_out(metric) if not config.limits.is_advisory(name)]:
            text = f"this run does not judge {', '.join(required)}"
            left_out = doubt("unjudged", text, "comtl check, with no figure left out, does")
            found.append(replace(left_out, of_run=True))
    notices = apply_accept(file, found, config.accept, strict=config.strict)
    return replace(result, notices=notices, **more)


def judge_only_lane(metric: Metric[R], item: ChannelSet) -> R:
    return judge(metric, only_victim(victims(metric, item)))


def _every_check(metric: Metric[Any], result: Judged) -> tuple[Check, ...]:
    """A limit in force that the analysis passed over fails, unless the row is an error."""
    judged = {check.name for check in result.checks}
    lost = [] if result.status == "error" else [m for m in margins(metric) if m.name not in judged]
    reason = "its figure was not worked out"
    checks = (*result.checks, *(not_covered(one.name, one.unit, reason) for one in lost))
    return tuple(
        replace(c, advisory=True) if metric.limits.is_advisory(c.name) else c for c in checks
    )
