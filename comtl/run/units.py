"""Lanes grouped into units, such as cables, and each unit's verdict."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from comtl.errors import InputError, SettingError
from comtl.metrics.results import with_cells
from comtl.phrases import Phrase
from comtl.run.comparing import refused
from comtl.run.job import Outcome
from comtl.text import counted, quoted

VERDICTS = ("error", "fail", "inconclusive", "pass", "ok")  # from the worst


@dataclass(frozen=True)
class Unit:
    """The lanes of one cable, or the like. Those that match no unit share the name None."""

    name: str | None
    lanes: Sequence[Outcome]  # the worst first
    shortfall: str = ""  # why its lanes are too few

    @property
    def verdict(self) -> str:
        """Its worst lane's verdict, but no better than `inconclusive` if it lacks a lane."""
        verdicts = [self.lanes[0].result.verdict, *(["inconclusive"] if self.shortfall else [])]
        return min(verdicts, key=VERDICTS.index)


def in_units(outcomes: Sequence[Outcome], rule: str) -> list[Outcome]:
    """The outcomes, each with the cell `unit`. A lane that matches no unit becomes an error."""
    names = _unit_names((outcome.result.file for outcome in outcomes), rule)
    grouped = []
    for outcome in outcomes:
        file = outcome.result.file
        if names[file] is None and outcome.status != "error":
            cause = Phrase(
                "its path does not match {--unit} {}, so it belongs to no unit. Change the "
                "expression, or leave the file out with {--exclude}",
                quoted(rule),
            )
            outcome = refused(outcome, InputError(cause, file=file))
        result = with_cells(outcome.result, {**outcome.result._cells, "unit": names[file]})
        grouped.append(replace(outcome, result=result))
    return grouped


def parse_rule(rule: object) -> str:
    """Check what groups the lanes: "folder", "file" or a regular expression."""
    if not isinstance(rule, str) or not rule:
        raise SettingError("give folder, file, or a regular expression such as SN[0-9]+")
    if rule.lower() in ("folder", "file"):
        return rule.lower()
    try:
        re.compile(rule)
    except re.error as error:
        raise SettingError(
            f"{quoted(rule)} is no regular expression: {error}. Write one such as SN[0-9]+, or "
            "give folder or file"
        ) from None
    return rule


def _unit_names(files: Iterable[str], rule: str) -> dict[str, str | None]:
    """Each file's unit. An expression sees / between folders on every system."""
    if rule not in ("folder", "file"):
        found = {file: re.finditer(rule, file.replace(os.sep, "/")) for file in files}
        return {file: next((m[0] for m in each if m[0]), None) for file, each in found.items()}
    places = {file: os.path.abspath(file) for file in files}
    if rule == "folder":
        places = {file: os.path.dirname(path) for file, path in places.items()}
    names = _shortest_distinct(set(places.values()))
    return {file: names[place] for file, place in places.items()}


def _shortest_distinct(paths: set[str]) -> dict[str, str]:
    """Each path's last part, with as many parts before it as tell all of them apart."""
    parts = {path: path.split(os.sep) for path in paths}
    for depth in range(1, max(map(len, parts.values()), default=0) + 1):
        names = {path: "/".join(own[-depth:]) for path, own in parts.items()}
        if len(set(names.values())) == len(paths):
            return {path: name or path for path, name in names.items()}
    return {}


def units_of(worst_first: Sequence[Outcome], spec_lanes: int | None) -> list[Unit]:
    """The units of outcomes that `in_units` has named, from the worst.

    A unit should have as many lanes as the fullest one, and as its spec's cable.
    """
    lanes: dict[str | None, list[Outcome]] = {}
    for outcome in worst_first:
        lanes.setdefault(outcome.row["unit"], []).append(outcome)
    # An error without ports may be a stray file, and so shows no lane that other units lack.
    counts = {
        name: len({(os.path.abspath(o.result.file), o.result.ports) for o in own if o.result.ports})
        for name, own in lanes.items()
        if name is not None
    }
    fullest = max(sorted(counts), key=counts.__getitem__, default="")

    def shortfall(name: str | None) -> str:
        if name is None or lanes[name][0].status == "error":
            return ""
        has = f"it has {counted(counts[name], 'lane')}"
        if counts[name] < (spec_lanes or 0):
            return f"{has}, and the spec's cable has {spec_lanes}"
        return (
            f"{has}, and {fullest} has {counts[fullest]}" if counts[name] < counts[fullest] else ""
        )

    units = [Unit(name, own, shortfall(name)) for name, own in lanes.items()]
    return sorted(units, key=lambda unit: VERDICTS.index(unit.verdict))
