"""From a package case's solution to its figures, and from the cases to the channel's verdict."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from comtl.core.com.costs import costs
from comtl.core.com.paths import Paths
from comtl.core.com.solution import Solution, vec_db
from comtl.metrics.com.result import ComCase, ComResult
from comtl.notices import Notice, about, doubt, note
from comtl.phy.limits import Check, Limits
from comtl.text import format_value_and_limit, listed
from comtl.verdict.evidence import Evidence

_NO_SETTING = "no setting of the equalisers opens the eye"


def case_of(
    number: int, paths: Paths, die_to_die_db: float | None, found: Solution | None, fixed: int
) -> ComCase:
    """Return one package case's figures from its solution; `fixed` counts the fixed DFE taps."""
    bare = ComCase(
        case=number,
        il_die_to_die_db=die_to_die_db,
        v_peak_mv=1e3 * float(paths.pulse.max()),
        v_f_mv=1e3 * paths.v_f,
        _paths=paths,
    )
    if found is None:
        return bare
    in_use = (*range(1, fixed + 1), *found.floating)
    height_mv = round(2e3 * (found.signal_v - found.noise_v), 9)  # it can land on its limit
    return replace(
        bare,
        com_db=found.com_db,
        fom_db=found.fom_db,
        g_dc_db=found.ctle.g_db,
        g_dc2_db=found.ctle.g2_db,
        a_s_mv=1e3 * found.signal_v,
        a_ni_mv=1e3 * found.noise_v,
        eh_mv=height_mv + 0.0,
        vec_db=vec_db(found.signal_v, height_mv / 1e3),
        ew_ui=min(found.eye.widths_ui) if found.eye else None,
        tx_taps={place: round(tap, 12) for place, tap in found.tx_taps.items()},
        dfe_taps={n: tap for n, tap in enumerate(found.dfe_taps.tolist(), 1) if n in in_use},
        ffe_taps=found.ffe_taps,
        com_dfe_db=found.com_dfe_db,
        mlsd_gain_db=found.mlsd_gain_db,
        com_draft_db=found.com_draft_db,
        trials=found.trials,
        noise_mv={name: 1e3 * math.sqrt(power) for name, power in found.variances.items()},
        _solution=found,
    )


def lowest(cases: Sequence[ComCase], figure: str, sign: int = 1) -> ComCase:
    """Return the case with the lowest `sign` * `figure`. A case without the figure is lowest."""

    def rank(case: ComCase) -> float:
        value: float | None = getattr(case, figure)
        return -math.inf if value is None else sign * value

    return min(cases, key=rank)


def worst_figures(cases: Sequence[ComCase]) -> dict[str, Any]:
    """Return the fields and costs of the case with the lowest COM, and the worst eye of all."""
    worst, worst_eye = lowest(cases, "com_db"), lowest(cases, "eh_mv")
    eye = {
        "eh_mv": worst_eye.eh_mv,
        "eh_case": worst_eye.case,
        "vec_db": lowest(cases, "vec_db", -1).vec_db,
        "ew_ui": lowest(cases, "ew_ui").ew_ui,
    }
    draft = {"com_draft_db": lowest(cases, "com_draft_db").com_draft_db}
    return vars(worst) | eye | draft | _costs(worst)


def _costs(case: ComCase) -> dict[str, Any]:
    if case._solution is None:
        return {}
    found = costs(case._solution)
    if found.late_ui is None or found.late_ratio is None:
        return {"cost_db": found.db}
    late_ns, late_pct = found.late_ui / case._paths.link.fb_gbd, 100 * found.late_ratio
    return {"cost_db": found.db, "largest_late_ns": late_ns, "largest_late_pct": late_pct}


def checks(
    result: ComResult, com_db: float | None, limits: Limits, evidence: Evidence
) -> list[Check]:
    """Judge COM, eye height and VEC against their limits. A closed eye fails whatever they are."""
    why = _NO_SETTING if result.eh_mv is None else "the eye is shut"
    min_eh_mv = result.eh_mv
    if min_eh_mv is not None and (limits.min_eh_mv or 0) <= min_eh_mv <= 0:
        min_eh_mv = None
    max_eh_mv = lowest(result.cases, "eh_mv", -1).eh_mv
    figures = {
        "min_com": com_db,
        "min_eh": min_eh_mv,
        "max_eh": max_eh_mv,
        "max_vec": result.vec_db,
    }
    return [
        check
        for name, value in figures.items()
        for check in evidence.judge(limits, name, value, why_none=why)
    ]


def draft_doubts(result: ComResult, limit_db: float | None) -> Iterator[Notice]:
    """Yield a doubt if the script's COM and the draft's lie on opposite sides of the limit."""
    script_db, draft_db = result.com_db, result.com_draft_db
    if script_db is None or draft_db is None or limit_db is None:
        return
    if (script_db >= limit_db) != (draft_db >= limit_db):
        script, limit = format_value_and_limit(script_db, limit_db)
        draft = format_value_and_limit(draft_db, limit_db)[0]
        yield doubt(
            "draft",
            f"COM is {script} dB by the COM script and {draft} dB by the draft, on opposite sides "
            f"of the limit of {limit} dB",
            "The verdict is the script's. Agree with the other party which of them counts",
        )


def notes(result: ComResult, judged: Sequence[Check], *, for_vec_alone: bool) -> Iterator[Notice]:
    cases_of: dict[Notice, list[str]] = {}
    for case in result.cases:
        for notice in case._solution.notices if case._solution else ():
            cases_of.setdefault(notice, []).append(str(case.case))
    for notice, numbers in cases_of.items():
        yield from about(f"case {listed(numbers)}", [notice])
    if shut := [str(case.case) for case in result.cases if case._solution is None]:
        loss = f", at a loss of {result.il_nyquist_db:.1f} dB" if result.il_nyquist_db else ""
        yield note(
            "method",
            f"case {' and '.join(shut)}: {_NO_SETTING}{loss}",
            "Check that this is a host's channel, and no backplane or cable",
        )
    margins = {check.name: check.margin or 0.0 for check in judged}
    if for_vec_alone and margins.get("min_eh", 0) < 0 < margins.get("max_vec", 0):
        yield note(
            "method",
            "VEC passes and EH is too low. The search chose for VEC alone: a Min_VEO_Test of "
            "EH_min or more may find a setting that meets both",
        )
