"""Each limit with its value and margin: of one lane, or the worst of a lot."""

import math
from collections import Counter
from collections.abc import Sequence

from comtl.display.tables import STATUS, Column, Row, Table
from comtl.metrics.in_force import Margin
from comtl.phy.limits import Check
from comtl.run.job import Outcome
from comtl.text import format_value_and_limit


def requirements(margins: Sequence[Margin], lanes: Sequence[tuple[str, Outcome]]) -> Table:
    rows = []
    for margin in margins:
        found = [(name, c) for name, lane in lanes for c in lane.checks if c.name == margin.name]
        if found:
            name, worst = min(found, key=lambda one: _rank(one[1]))
            counts = Counter(outcome_of(check) for _, check in found)
            tally = {"outside": counts["fail"], "uncovered": counts["inconclusive"]}
            rows.append(_row(margin, worst) | tally | {"lane": name if worst.covered else None})
    several = len(lanes) > 1
    columns = [
        Column("name", "Limit"),
        Column("label", "Of", optional=True),
        Column("value", "Worst" if several else "Value", spec="s"),
        Column("bound", "Bound", spec="s"),
        Column("margin", "Margin", spec="s"),
        Column("unit", " "),
        *([Column("ghz", "at GHz", spec=".2f")] if any(m.located for m in margins) else []),
    ]
    of_lot = [Column("outside", "Outside", spec="d")]
    if any(row["uncovered"] for row in rows):
        of_lot.append(Column("uncovered", "Not", "covered", spec="d"))
    of_lot.append(Column("lane", "Worst lane", folds=True))
    return Table([*columns, *(of_lot if several else [STATUS])], rows)


def outcome_of(check: Check) -> str:
    """Return `pass`, `fail`, or `inconclusive` if the data does not cover the limit."""
    return "pass" if check.passed else "fail" if check.covered else "inconclusive"


def _rank(check: Check) -> float:
    """Order checks from the worst. A failure with no margin, such as a shut eye, comes first.

    A lane that is not covered comes last, so that it hides no measured value.
    """
    if not check.covered:
        return math.inf
    return -math.inf if check.margin is None else check.margin


def _row(margin: Margin, check: Check) -> Row:
    status = outcome_of(check)
    row = {
        "name": f"{margin.name} (advice)" if margin.advisory else margin.name,
        "label": margin.label,
        "unit": margin.unit,
        "is_advisory": margin.advisory,
        "is_outside": check.covered and not check.passed,
    }
    if margin.advisory and check.covered:
        status = "met" if check.passed else "not met"
    if check.value is None or check.limit is None or check.margin is None:
        return (
            row
            | dict.fromkeys(("value", "margin", "ghz"))
            | {"bound": margin.bound, "status": status}
        )
    value, limit = format_value_and_limit(check.value, check.limit)
    places = len(value.partition(".")[2])
    return row | {
        "value": value,
        "bound": f"{margin.sign} {limit}" if margin.limit is None else margin.bound,
        "margin": f"{check.margin:+.{places}f}",
        "ghz": check.worst_ghz,
        "status": status,
    }
