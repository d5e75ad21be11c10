"""Why COM is what it is: the equalisers and the noise budget, as tables and as plots."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from comtl.analyses.com.result import ComCase, ComResult
from comtl.core.arrays import Floats
from comtl.figure.curves import Panel, Rule, Trace
from comtl.figure.display import Block, Column, Row, Table

_SOURCES = {"isi": "ISI", "transmitter": "transmitter noise", "receiver": "receiver noise"}
FFE_COLUMNS = (
    Column("com_dfe_db", "Before MLSD", "dB", ".5f"),
    Column("mlsd_gain_db", "MLSD gain", "dB", ".5f"),
    Column("trials", "Trials", spec="d"),
)
_UI_BEFORE, _UI_AFTER = 8, 6  # around the taps, in the plot


def tap_key(prefix: str, place: int) -> str:
    return f"{prefix}{'m' * (place < 0)}{abs(place)}"


def cells(result: ComResult) -> Row:
    """The columns whose number depends on the settings and the aggressors."""
    floating = result._solution.floating if result.ffe_taps else ()
    fixed = {place: tap for place, tap in result.ffe_taps.items() if place not in floating}
    return {
        **{f"case{one.case}_com_db": one.com_db for one in result.cases},
        **{tap_key("tx_c", place): tap for place, tap in result.tx_taps.items()},
        **{f"dfe_b{n}": tap for n, tap in enumerate(result._solution.dfe_taps.tolist(), 1)},
        **{tap_key("ffe_w", place): tap for place, tap in fixed.items()},
        **{f"ffe_float{n}_ui": place for n, place in enumerate(floating, 1)},
        **{f"ffe_float{n}_w": result.ffe_taps[place] for n, place in enumerate(floating, 1)},
        **{f"{name}_share_pct": share for name, share in result.share_pct.items()},
        **{f"{name}_file": file for name, file in result.aggressors.items()},
    }


def _taps_text(name: str, symbol: str, taps: Mapping[int, float]) -> list[str]:
    listed = ", ".join(f"{symbol}({place})={tap:z.3f}" for place, tap in taps.items())
    return [f"{name} {listed}."] if taps else []


def blocks(result: ComResult) -> list[Block]:
    cases = [vars(one) | {f"c({k})": tap for k, tap in one.tx_taps.items()} for one in result.cases]
    columns = [
        Column("case", "Case", spec="d"),
        Column("com_db", "COM", "dB", ".5f"),
        Column("fom_db", "FOM", "dB", ".3f"),
        Column("g_dc_db", "g_DC", "dB", "g"),
        *([Column("g_dc2_db", "g_DC2", "dB", "g")] if result.g_dc2_db is not None else []),
        *(Column(f"c({place})", f"c({place})", spec="z.3g") for place in result.tx_taps),
    ]
    budget = [
        {"source": _SOURCES.get(name, name), "file": result.aggressors.get(name, "")}
        | {"mv": result.noise_mv[name], "share": share}
        for name, share in result.share_pct.items()
    ]
    sources = [
        Column("source", f"Noise in case {result.case}"),
        Column("mv", "RMS", "mV", ".4f"),
        Column("share", "Share of", "power %", ".1f"),
        *([Column("file", "File", folds=True)] if result.aggressors else []),
    ]
    return [
        Table(columns, cases),
        *([Table([columns[0], *FFE_COLUMNS], cases)] if result.ffe_taps else []),
        *_taps_text(f"FFE taps in case {result.case}:", "w", result.ffe_taps),
        *_taps_text(f"DFE taps in case {result.case}:", "b", result.dfe_taps),
        Table(sources, budget),
        "A share is a term's variance at the sampler over the sum of them all. A_ni is a tail of "
        "their joint distribution, to which a bounded term such as ISI adds less than its share.",
    ]


def curves(result: ComResult) -> list[Panel]:
    names = (_SOURCES.get(name, name) for name in result.share_pct)
    budget = list(zip(names, result.share_pct.values(), strict=True))
    return [
        _pulse(result),
        Panel("Noise source", x_label="Share of the noise power (%)", bars=budget),
        _distribution(result),
    ]


def _pulse(case: ComCase) -> Panel:
    solution, m = case._solution, case._paths.link.samples_per_ui
    last_ui = max([10, *case.dfe_taps, *solution.floating]) + _UI_AFTER

    def trace(
        p: Floats, ui: Floats, label: str, style: Literal["line", "dashed", "marks"]
    ) -> Trace:
        at = solution.cursor + np.round(ui * m).astype(int)
        inside = (at >= 0) & (at < len(p))
        return Trace(ui[inside], 1e3 * p[at[inside]], label, style)

    ui, taps = np.arange(-_UI_BEFORE * m, last_ui * m) / m, np.array([*case.dfe_taps], dtype=float)
    cancelled_mv = 1e3 * solution.pulse[solution.cursor] * np.array([*case.dfe_taps.values()])
    traces = [
        trace(solution.pulse, ui, "equalised", "line"),
        trace(case._paths.pulse, ui, "unequalised", "dashed"),
        trace(solution.pulse, np.zeros(1), "cursor", "marks"),
        *([Trace(taps, cancelled_mv, "cancelled by the DFE", "marks")] if len(taps) else []),
    ]
    if case.ffe_taps:
        traces.append(
            trace(
                solution.pulse,
                np.array([*case.ffe_taps.keys() - {0, 1}], dtype=float),
                "at the FFE's taps",
                "marks",
            )
        )
    return Panel("Pulse (mV)", traces, x_label="Time from the cursor (UI)")


def _distribution(case: ComCase) -> Panel:
    """The chance that the noise exceeds a level, from zero to a little beyond the signal."""
    solution, der = case._solution, case._paths.link.der
    total = solution.total
    bins = (
        np.linspace(0, total.first_bin(max(der * 1e-6, min(der, 1e-12))), 300).round().astype(int)
    )
    chance = np.array([total.total_to(place) for place in bins.tolist()])
    level = -bins * solution.bin_v / solution.signal_v
    point = Trace(np.array([case.a_ni_mv / case.a_s_mv]), np.array([der]), "A_ni", "marks")
    return Panel(
        "Chance of more noise",
        [Trace(level, chance), point],
        [Rule("DER_0", y=der, limit=True), Rule("A_s", x=1.0)],
        x_label="Noise and interference over A_s",
        logarithmic=True,
    )
