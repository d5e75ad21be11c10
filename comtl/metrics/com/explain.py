"""Why COM is what it is: the equalisers and the noise budget, as tables."""

from collections.abc import Mapping

from comtl.display.tables import Block, Column, Row, Table
from comtl.metrics.columns import ResultColumn
from comtl.metrics.com.reason import cause_name
from comtl.metrics.com.result import ComResult

SOURCES = {
    "isi": "ISI",
    "transmitter": "transmitter noise",
    "receiver": "receiver noise",
    "injected": "injected noise",
}
_EYE = (Column("eh_mv", "EH", "mV", ".2f"), Column("vec_db", "VEC", "dB", ".2f"))
_Column = ResultColumn[ComResult]
FFE_COLUMNS = (
    _Column("com_dfe_db", "Before MLSD", "dB", ".2f", get=lambda r: r.com_dfe_db),
    _Column("mlsd_gain_db", "MLSD gain", "dB", ".2f", get=lambda r: r.mlsd_gain_db),
    _Column("trials", "Trials", spec="d", get=lambda r: r.trials),
)


def tap_key(prefix: str, place: int) -> str:
    return f"{prefix}{'m' if place < 0 else ''}{abs(place)}"


def cells(result: ComResult) -> Row:
    """Return a COM result's variable cells: costs, cases, taps, noise sources and files."""
    solution = result._solution
    floating = solution.floating if solution and result.ffe_taps else ()
    dfe_taps = solution.dfe_taps.tolist() if solution else []
    fixed = {place: tap for place, tap in result.ffe_taps.items() if place not in floating}
    return {
        **{f"{cause}_cost_db": db for cause, db in result.cost_db.items()},
        **{f"case{one.case}_com_db": one.com_db for one in result.cases},
        **{tap_key("tx_c", place): tap for place, tap in result.tx_taps.items()},
        **{f"dfe_b{n}": tap for n, tap in enumerate(dfe_taps, 1)},
        **{tap_key("ffe_w", place): tap for place, tap in fixed.items()},
        **{f"ffe_float{n}_ui": place for n, place in enumerate(floating, 1)},
        **{f"ffe_float{n}_w": result.ffe_taps[place] for n, place in enumerate(floating, 1)},
        **{f"{name}_share_pct": pct for name, pct in result.share_pct.items()},
        **{f"{name}_file": file for name, file in result.aggressors.items()},
    }


def _taps_text(name: str, symbol: str, taps: Mapping[int, float]) -> list[str]:
    listed = ", ".join(f"{symbol}({place})={tap:z.3f}" for place, tap in taps.items())
    return [f"{name} {listed}."] if taps else []


def blocks(result: ComResult) -> list[Block]:
    cases = [
        vars(one) | {f"c({k})": one.tx_taps.get(k) for k in result.tx_taps} for one in result.cases
    ]
    columns = [
        Column("case", "Case", spec="d"),
        *([Column("hosts", "Hosts")] if result.hosts else []),
        Column("com_db", "COM", "dB", ".2f"),
        *([] if result.com_draft_db is None else [Column("com_draft_db", "Draft", "dB", ".2f")]),
        *(_EYE if any(one.ew_ui is not None for one in result.cases) else ()),
        Column("fom_db", "FOM", "dB", ".2f"),
        Column("g_dc_db", "g_DC", "dB", "g"),
        *([Column("g_dc2_db", "g_DC2", "dB", "g")] if result.g_dc2_db is not None else []),
        *(Column(f"c({place})", f"c({place})", spec="z.3g") for place in result.tx_taps),
    ]
    if result._solution is None:
        return [Table(columns, cases)]
    budget = [
        {"source": SOURCES.get(name, name), "file": result.aggressors.get(name, "")}
        | {"mv": result.noise_mv[name], "power_pct": pct}
        for name, pct in result.share_pct.items()
    ]
    sources = [
        Column("source", f"Noise in case {result.case}"),
        Column("mv", "RMS", "mV", ".3f"),
        Column("power_pct", "Share of", "power %", ".1f"),
        *([Column("file", "File", folds=True)] if result.aggressors else []),
    ]
    return [
        _costs(result),
        "A cost is the COM gained if that cause alone were gone. Costs do not add up.",
        Table(columns, cases),
        *(
            [Table([columns[0], *(column.without_getter() for column in FFE_COLUMNS)], cases)]
            if result.ffe_taps
            else []
        ),
        *_taps_text(f"FFE taps in case {result.case}:", "w", result.ffe_taps),
        *_taps_text(f"DFE taps in case {result.case}:", "b", result.dfe_taps),
        Table(sources, budget),
    ]


def _costs(result: ComResult) -> Table:
    notes = {}
    if result.largest_late_pct is not None:
        notes["late_isi"] = (
            f"largest {result.largest_late_pct:.1f}% at {result.largest_late_ns:.2f} ns"
        )
    rows = [
        {"cause": cause_name(result, cause), "db": db, "note": notes.get(cause, "")}
        for cause, db in sorted(result.cost_db.items(), key=lambda cost: -(cost[1] or 0))
        if db != 0
    ]
    title = f"Cause in case {result.case}{', before MLSD' if result.mlsd_gain_db else ''}"
    return Table(
        [Column("cause", title), Column("db", "Cost", "dB", ".2f"), Column("note", " ")], rows
    )
