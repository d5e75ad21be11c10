"""A spec is a floor: how a run's limits and settings depart from those of its clause.

A stricter limit is no departure, since a lane that meets it meets the clause's too. Anything that
loosens, moves or replaces a required limit is one, and so is any change to the conditions under
which that limit's figure is worked out.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from comtl.notices import Notice, doubt
from comtl.phrases import Phrase
from comtl.phy.limits import SCALAR_LIMITS, Limits, Mask
from comtl.settings.specs import Clause
from comtl.text import listed
from comtl.verdict.margins import segment_db

if TYPE_CHECKING:
    from comtl.metrics.base import Metric

_NO_CONDITIONS = (
    *("name", "origin", "fitted_to_ghz", "data_sheet_ghz", "_doubts", "_as_written", "ERL"),
    *("COM Pass threshold", "ERL Pass threshold", "VEC Pass threshold", "EH_min", "EH_max"),
)
_MOST_NAMED = 4  # of the settings that differ
_POINTS_PER_SEGMENT = 200  # at which two masks are compared


@dataclass(frozen=True)
class Departure:
    """One way in which a run does not judge what its clause requires."""

    clause: str  # such as "Clause 162"
    limit: str  # the clause's limit or mask that is therefore not judged
    change: str


def departures(metric: "Metric[Any]") -> list[Departure]:
    """Every departure from a required limit that this metric would judge."""
    found = (
        departure
        for clause in metric.config._clauses
        for part in metric.components()
        for departure in _of_one_metric(part, clause)
    )
    return list(dict.fromkeys(found))


def by_keyword(*settings: Any) -> dict[str, object]:
    """The values of these dataclasses, each under its workbook keyword if it has one.

    They are the values as they were read, so two ways to write one do not differ. The limits
    themselves are left out.
    """
    values = {}
    for group in filter(None, settings):
        for own in fields(group):
            name = own.metadata.get("keywords", [own.name])[0]
            values[name] = _without_names(getattr(group, own.name))
    return {name: value for name, value in values.items() if name not in _NO_CONDITIONS}


def _without_names(value: Any) -> object:
    """A model's numbers alone, since the same line or package may come under another name."""
    if is_dataclass(value):
        return by_keyword(value)
    if isinstance(value, Mapping):
        return {key: _without_names(one) for key, one in value.items()}
    return tuple(map(_without_names, value)) if isinstance(value, list | tuple) else value


def as_doubt(found: list[Departure]) -> list[Notice]:
    """One doubt that names every change, if there is any."""
    if not found:
        return []
    clauses = listed(dict.fromkeys(one.clause for one in found))
    changes = "; ".join(dict.fromkeys(one.change for one in found))
    finding = f"the verdict is not that of {clauses}: {changes}"
    remedy = Phrase("Leave the change out; if it is meant, give {--accept:spec}")
    return [replace(doubt("spec", finding, remedy), of_run=True)]


def _of_one_metric(metric: "Metric[Any]", clause: Clause) -> Iterator[Departure]:
    required = _required(metric, clause.limits)
    for name in required:
        if change := _changed_limit(name, clause.limits, metric.limits):
            yield Departure(clause.title, name, change)
    if not required:
        return
    # A spec that names no PHY leaves it to the other settings.
    phy = clause.phy or metric.config.phy
    by_clause = replace(metric.config, phy=phy, limits=clause.limits, convention=clause.convention)
    reference = type(metric)(replace(by_clause, _clauses=()))
    for name in required:
        if changed := _differing(reference.conditions(name), metric.conditions(name)):
            yield Departure(clause.title, name, _settings_text(changed, reference, metric))


def _required(metric: "Metric[Any]", limits: Limits) -> list[str]:
    """The names of the clause's limits and masks that this metric judges, but for advice."""
    names = [name for name in metric.scalar_names if limits.scalar(name) is not None]
    names += [mask.name for mask in limits.masks if mask.quantity in metric.declared.masks]
    return [name for name in names if not limits.is_advisory(name)]


def _changed_limit(name: str, clause: Limits, used: Limits) -> str | None:
    """How the limit in use is weaker than the clause's, if it is."""
    if used.is_advisory(name):
        return f"{name} is only advisory"
    if name not in SCALAR_LIMITS:
        required = next(mask for mask in clause.masks if mask.name == name)
        is_kept = any(mask.name == name and _is_as_strict(mask, required) for mask in used.masks)
        return None if is_kept else f"the mask {name} is replaced"
    scalar, floor, value = SCALAR_LIMITS[name], clause.scalar(name), used.scalar(name)
    if value is None or floor is None:
        return f"{name} is left out"
    if not scalar.is_stricter(floor, value):
        return None
    return f"{name} is {value:g} {scalar.quantity.unit} in place of {floor:g}"


def _is_as_strict(mask: Mask, required: Mask) -> bool:
    """Whether `mask` demands at least as much as `required`, over all of its band."""
    if mask == required:
        return True
    if (mask.quantity, mask.bound) != (required.quantity, required.bound):
        return False
    if required.edges and not mask.edges:  # it would let a sweep stop short
        return False
    sign = 1 if required.bound == "min" else -1
    for segment in required.segments:
        f = np.linspace(segment.fmin_ghz, segment.fmax_ghz, _POINTS_PER_SEGMENT)
        demanded = np.full(len(f), -np.inf)
        for own in mask.segments:
            inside = (f >= own.fmin_ghz) & (f <= own.fmax_ghz)
            demanded[inside] = np.maximum(demanded[inside], sign * segment_db(own, f[inside]))
        if np.any(demanded < sign * segment_db(segment, f) - 1e-9):
            return False
    return True


def _differing(one: Mapping[str, object], other: Mapping[str, object]) -> list[str]:
    return [key for key in {**one, **other} if one.get(key) != other.get(key)]


def _settings_text(changed: list[str], reference: "Metric[Any]", metric: "Metric[Any]") -> str:
    named = changed[:_MOST_NAMED]
    if len(changed) > _MOST_NAMED:
        named.append(f"{len(changed) - _MOST_NAMED} more")
    text = f"the settings differ in {listed(named)}"
    own, used = reference.config.phy, metric.config.phy
    if own.name == used.name:
        return text
    return f"{used.name} ({used.origin}) replaces the spec's PHY {own.name}, and {text}"
