"""Lanes grouped into units, such as cables, and each unit's verdict."""

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from comtl.errors import InputError, SettingError
from comtl.metrics.results import Examined, with_cells
from comtl.phrases import Phrase
from comtl.run.comparing import refused
from comtl.run.job import Outcome
from comtl.run.retests import lane_names
from comtl.text import counted, quoted

VERDICTS = ("error", "fail", "inconclusive", "pass", "ok")  # from the worst
_WILDCARD = re.compile(r"[\w -]*[*?][\w *?-]*")  # such as SN*, whose only match would be "SN"


@dataclass(frozen=True)
class Unit:
    """The lanes of one cable, or the like. Those that match no unit share the name None."""

    name: str | None
    lanes: Sequence[Outcome]  # the worst first
    shortfall: str = ""  # why it may lack a lane

    @property
    def verdict(self) -> str:
        """Its worst lane's verdict, but no better than `inconclusive` if it lacks a lane."""
        verdicts = [lane.result.verdict for lane in self.lanes]
        verdicts += ["inconclusive"] if self.shortfall else []
        return min(verdicts, key=VERDICTS.index)


def in_units(outcomes: Sequence[Outcome], rule: str, spec_lanes: int | None) -> list[Outcome]:
    """The outcomes, each with the cells `unit` and `unit_verdict`.

    A lane that matches no unit becomes an error. `spec_lanes` is the lane count of a spec's cable.
    """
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
        grouped.append(_with_cell(outcome, "unit", names[file]))
    verdicts = {unit.name: unit.verdict for unit in units_of(grouped, spec_lanes, rule)}
    return [_with_cell(one, "unit_verdict", verdicts[one.row["unit"]]) for one in grouped]


def _with_cell(outcome: Outcome, key: str, value: str | None) -> Outcome:
    result = outcome.result
    return replace(outcome, result=with_cells(result, {**result._cells, key: value}))


def parse_rule(rule: object) -> str:
    """Check what groups the lanes: "folder", "file" or a regular expression."""
    if not isinstance(rule, str) or not rule:
        raise SettingError("give folder, file, or a regular expression such as SN[0-9]+")
    if rule.lower() in ("folder", "file"):
        return rule.lower()
    if _WILDCARD.fullmatch(rule):
        raise SettingError(
            f"{quoted(rule)} is a file wildcard, and not a regular expression. To match SN and the "
            "digits after it, write SN[0-9]+"
        )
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


def units_of(
    worst_first: Sequence[Outcome], spec_lanes: int | None, rule: str | None = None
) -> list[Unit]:
    """The units of outcomes that `in_units` has named by `rule`, from the worst.

    A unit should have as many lanes as the fullest one, and as its largest file has ports for. It
    should also hold whole cables of its spec: one, or more if both directions were measured.
    """
    lanes: dict[str | None, list[Outcome]] = {}
    for outcome in worst_first:
        lanes.setdefault(outcome.row["unit"], []).append(outcome)
    counts = {name: _lane_count(own) for name, own in lanes.items() if name is not None}
    whole = [name for name, count in counts.items() if count % (spec_lanes or 1) == 0]
    fullest = max(sorted(whole), key=counts.__getitem__, default="")

    def shortfall(name: str | None) -> str:
        if name is None or any(lane.status == "error" for lane in lanes[name]):
            return ""
        if rule and len(counts) == 1 and (inner := _units_inside(lanes[name], rule)):
            return (
                f"it is a folder that seems to hold {len(inner)} units, such as {inner[0]} and "
                f"{inner[1]}. Give an expression that does not match the folder's name"
            )
        has = f"it has {counted(counts[name], 'lane')}"
        if counts[name] < len(lanes[name]):
            has += " without those that are repeated"
        if counts[name] < (spec_lanes or 0):
            return f"{has}, and the spec's cable has {spec_lanes}"
        if counts[name] < (in_file := _lanes_in_file(lanes[name], spec_lanes)):
            return f"{has}, and its file has the ports of {in_file}"
        if spec_lanes and counts[name] % spec_lanes:
            return (
                f"{has}, which is no multiple of the spec's {spec_lanes}: a lane may be missing, "
                "or be there twice"
            )
        if counts[name] < counts[fullest]:
            return f"{has}, and {fullest} has {counts[fullest]}"
        return ""

    units = [Unit(name, own, shortfall(name)) for name, own in lanes.items()]
    return sorted(units, key=lambda unit: VERDICTS.index(unit.verdict))


def _lane_count(outcomes: Iterable[Outcome]) -> int:
    """Count the lanes that were measured. A retest is the same lane as its first attempt.

    So are the same ports of a file in another order, as when they are judged from the other end.
    An error without ports may be a stray file, and so shows no lane that other units lack.
    """
    results = [outcome.result for outcome in outcomes if outcome.result.ports]
    names = lane_names(one.file for one in results)
    return len({(names[one.file], frozenset(str(one.ports).split(","))) for one in results})


def _lanes_in_file(outcomes: Sequence[Outcome], spec_lanes: int | None) -> int:
    """How many lanes the largest file of these outcomes has ports for.

    Where each lane has a file of its own, that file's further ports may be its aggressors. So if
    there are several files and a spec counts the lanes, the result is 0.
    """
    results = [outcome.result for outcome in outcomes]
    if spec_lanes and len(set(lane_names(one.file for one in results).values())) > 1:
        return 0
    return max((one._lanes_in_file for one in results if isinstance(one, Examined)), default=0)


def _units_inside(outcomes: Sequence[Outcome], rule: str) -> list[str]:
    """The names that an expression would give if it had not first matched the lanes' folder.

    SN[0-9]+ makes one unit of SN17/SN1701_lane1.s4p and SN17/SN1702_lane1.s4p, which hides any
    missing lane. The list is empty unless there are several names and some lanes share one.
    """
    if rule in ("folder", "file"):
        return []
    inner = []
    for outcome in outcomes:
        path = outcome.result.file.replace(os.sep, "/")
        matches = [match for match in re.finditer(rule, path) if match[0]]
        below = (match[0] for match in matches if "/" in path[matches[0].end() : match.start()])
        if (name := next(below, None)) is None:
            return []
        inner.append(name)
    return sorted(set(inner)) if 1 < len(set(inner)) < len(inner) else []
