"""Results as the flat rows that every format shares. Scripts rely on these column names."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from comtl.core.limits import Check, Limits
from comtl.units import LINE_PARAMETERS

if TYPE_CHECKING:
    from comtl.analyses.extract import Extraction
    from comtl.analyses.icn import IcnResult
    from comtl.analyses.ild import IldResult
    from comtl.analyses.pcb_path import PathResult
    from comtl.analyses.tline import Response
    from comtl.lot.run import Failure

Row = dict[str, Any]

_BETWEEN_REASONS = "; "
_HEAD = ("file", "ports", "status")
_BAND = ("points", "fmin_ghz", "fmax_ghz", "clipped")
_TAIL = ("warnings", "error")
_ILD = ("il_nyquist_db", "fitted_il_nyquist_db", "a0", "a1", "a2", "a4")
_DEVIATION = ("ild_min_db", "ild_max_db", "fom_ild_db")

PATH_COLUMNS = (
    *("file", "path", "ports", "status", "tx_length_mm", "rx_length_mm", "f_ghz"),
    *("il_in_db", "il_out_db", "output", *_TAIL),
)
RESPONSE_COLUMNS = ("model", "length_mm", "f_ghz", "il_db", "rl_db", "group_delay_ps", "warnings")
EXTRACT_COLUMNS = (
    *(*_HEAD, "length_mm", "second_file", "second_ports", "second_length_mm", *_BAND[:3]),
    *(
        *LINE_PARAMETERS,
        "rms_error_db",
        "rms_error_deg",
        *(f"{name}_std" for name in LINE_PARAMETERS),
    ),
    *_TAIL,
)


def _row(columns: Sequence[str], result: object, **values: object) -> Row:
    """Each column from `values`, else from the attribute of its name, else null."""
    row = {name: values.get(name, getattr(result, name, None)) for name in columns}
    return row | {"warnings": list(getattr(result, "warnings", ()))}


def failure_row(columns: Sequence[str], failure: "Failure", **values: object) -> Row:
    return _row(columns, failure, **values)


def _margins(checks: Sequence[Check]) -> Row:
    row: Row = {
        "failed": _BETWEEN_REASONS.join(check.detail for check in checks if not check.passed)
        or None
    }
    for check in checks:
        row[f"{check.name}_margin_{check.unit.lower()}"] = check.margin
        row[f"{check.name}_worst_ghz"] = check.worst_ghz
    return row


def ild_columns(limits: Limits, superseded: bool) -> tuple[str, ...]:
    located = ("max_ild", *(mask.name for mask in limits.masks))
    margins = [
        column
        for name in limits.ild_names
        for column in (f"{name}_margin_db", f"{name}_worst_ghz")[: 1 + (name in located)]
    ]
    return (
        *(*_HEAD, *_BAND, *_ILD, *_DEVIATION, *_TAIL, "convention"),
        *(["ild_rms"] if superseded else []),
        *([*margins, "failed"] if margins else []),
    )


def ild_row(columns: Sequence[str], result: "IldResult") -> Row:
    return _row(columns, result, **_margins(result.checks))


def failed_reasons(row: Row) -> list[str]:
    return row["failed"].split(_BETWEEN_REASONS) if row.get("failed") else []


def marked_status(row: Row) -> str:
    """The status, with * if the row has warnings."""
    return f"{row.get('status')}{'*' if row.get('warnings') else ''}"


def worst_margin(row: Row) -> float | None:
    margins = [value for name, value in row.items() if name.endswith("_margin_db")]
    return min((margin for margin in margins if margin is not None), default=None)


def worst_first(row: Row) -> tuple[int, float, float]:
    """A sort key: errors, then failures, then the rest; within each by margin, then FOM_ILD."""
    rank = {"error": 0, "fail": 1}.get(row["status"], 2)
    return rank, worst_margin(row) or 0.0, -(row["fom_ild_db"] or 0.0)


def path_row(result: "PathResult", output: str | None) -> Row:
    return _row(PATH_COLUMNS, result, status="ok", output=output)


def icn_columns(fext_count: int, next_count: int, limits: Limits) -> tuple[str, ...]:
    return (
        *(*_HEAD, *_BAND, "icn_mv", "fext_mv", "next_mv", *_TAIL, "convention"),
        *(["max_icn_margin_mv", "failed"] if limits.max_icn_mv is not None else []),
        *(
            f"{path}{number}_{name}"
            for path, count in (("fext", fext_count), ("next", next_count))
            for number in range(1, count + 1)
            for name in ("file", "ports", "mv", "share_pct")
        ),
    )


def icn_row(columns: Sequence[str], result: "IcnResult") -> Row:
    values = _margins(result.checks)
    for path in ("fext", "next"):
        for number, one in enumerate((a for a in result.aggressors if a.path == path), 1):
            own = {"file": one.file, "ports": one.ports, "mv": one.noise_mv}
            own["share_pct"] = one.share_pct
            values |= {f"{path}{number}_{name}": value for name, value in own.items()}
    return _row(columns, result, **values)


def extract_row(result: "Extraction") -> Row:
    values: Row = {name: getattr(result.model, name) for name in LINE_PARAMETERS}
    values |= {f"{name}_std": result.uncertainty[name] for name in LINE_PARAMETERS}
    coupons = zip(("", "second_"), result.files, result.ports, result.lengths_mm, strict=False)
    for prefix, file, ports, length_mm in coupons:
        values |= {f"{prefix}file": file, f"{prefix}ports": ports, f"{prefix}length_mm": length_mm}
    f = result.f_ghz
    band = {"points": len(f), "fmin_ghz": float(f[0]), "fmax_ghz": float(f[-1])}
    return _row(EXTRACT_COLUMNS, result, status="ok", **band, **values)


def response_rows(response: "Response", warnings: Sequence[str]) -> Iterator[Row]:
    """A row for each length and frequency, made only as it is needed."""
    curves = (response.il_db, response.rl_db, response.group_delay_ps)
    for length_mm, *of_length in zip(response.length_mm.tolist(), *curves, strict=True):
        for point in zip(response.f_ghz, *of_length, strict=True):
            values = (response.name, length_mm, *map(float, point), list(warnings))
            yield dict(zip(RESPONSE_COLUMNS, values, strict=True))
