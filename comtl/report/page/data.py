"""The JSON that the page's scripts draw."""

import json
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import asdict

from comtl.core.arrays import Floats
from comtl.display.picture import COLOURS
from comtl.display.plots import Panel, Scatter
from comtl.display.tables import Row
from comtl.files.csv_file import finite
from comtl.report.figures import Figure
from comtl.report.lot import Lot
from comtl.text import printable


def json_text(lot: Lot, names: Sequence[str]) -> str:
    """Return the lot's curves and figures, with each distinct array once as base64 float32."""
    arrays: dict[bytes, int] = {}

    def stored(values: Floats) -> int:
        return arrays.setdefault(values.astype("<f4").tobytes(), len(arrays))

    def described(panel: Panel) -> Row:
        return vars(panel) | {
            "x": None,
            "x_label": panel.x.label,
            "x_unit": panel.x.unit,
            "traces": [
                [stored(t.x), stored(t.y), printable(t.label), t.style, t.note]
                for t in panel.traces
            ],
            "rules": list(map(vars, panel.rules)),
            "spans": list(map(vars, panel.spans)),
        }

    lanes = [
        {
            "name": printable(name),
            "verdict": outcome.result.verdict,
            "panels": list(map(described, outcome.panels)),
        }
        for name, outcome in zip(names, lot.outcomes, strict=True)
    ]
    content = {
        "lanes": lanes,
        "overview": list(map(described, lot.metric.plots.overview(lot.rows))),
        "figures": [_figure(figure) for figure in lot.figures if figure.is_main],
        "scatters": [_scatter(lot, one) for one in lot.metric.plots.scatters()],
        "colours": COLOURS,
        "arrays": [b64encode(array).decode() for array in arrays],
    }
    return json.dumps(content, separators=(",", ":")).replace("<", r"\u003c")


def _figure(figure: Figure) -> Row:
    return {
        "key": figure.column.key,
        "title": figure.title,
        "unit": figure.unit,
        "low": figure.low,
        "high": figure.high,
        "values": figure.by_row,
        "standings": [None if one is None else _standing(figure, one) for one in figure.by_row],
        "baseline": figure.baseline or [],
    }


def _standing(figure: Figure, value: float) -> str:
    """How a value stands against the figure's own limits, by its name in `distributions.js`."""
    if not figure.is_outside(value):
        return "within" if figure.margins else "unlimited"
    is_above = figure.high is not None and value > figure.high
    broken = [one for one in figure.margins if one.is_max == is_above] or figure.margins
    return "advice" if broken[0].advisory else "outside"


def _values(lot: Lot, key: str) -> list[object]:
    return [finite(outcome.row.get(key)) for outcome in lot.outcomes]


def _scatter(lot: Lot, scatter: Scatter) -> Row:
    axes = {"x": scatter.x, "y": scatter.y}
    return {"title": scatter.title} | {
        name: asdict(axis) | {"unit": axis.unit, "values": _values(lot, axis.key)}
        for name, axis in axes.items()
    }
