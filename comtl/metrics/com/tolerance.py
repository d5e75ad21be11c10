"""How much broadband noise brings COM down to its threshold, for a receiver's tolerance test."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from comtl.channels.channel import Channel
from comtl.core.arrays import ONE_HERTZ_GHZ, Floats, power
from comtl.core.com.paths import InjectedNoise, Paths
from comtl.core.distribution import gaussian_reach
from comtl.core.timedomain import butterworth
from comtl.core.twoport import cascade, flipped
from comtl.errors import InputError
from comtl.metrics.com.model import Model
from comtl.metrics.com.result import ComCase
from comtl.notices import Notice, note

_TOLERANCE_DB = 0.1
_MAX_PASSES = 60


@dataclass(frozen=True)
class Calibrated:
    cases: list[ComCase]  # of the last pass
    source_v: float  # RMS
    high_passed_v: float
    passes: list[tuple[float, float]]  # each one's source and COM
    notices: tuple[Notice, ...]


def calibrate(
    model: Model,
    first: Sequence[ComCase],
    noise_path: Channel,
    target_db: float,
    solved: Callable[[int, Paths], ComCase],
) -> Calibrated:
    """Find the injected noise that brings COM to `target_db`, stepping as the COM script does.

    `first` holds the package cases without injected noise. `solved` computes one case from its
    number and its paths.
    """
    powers, mean_weight = _powers(model, noise_path)
    settings, cases = model.calibration, list(first)
    reach = 2 * settings.q if settings.force_q else gaussian_reach(model.link.der)
    source_v, step_v, has_crossed = 0.0, settings.step_v, False
    passes: list[tuple[float, float]] = []
    while len(passes) < _MAX_PASSES:
        com_db = min(case.com_db or 0.0 for case in cases)
        passes.append((source_v, com_db))
        if abs(com_db - target_db) < _TOLERANCE_DB or (source_v == 0 and com_db < target_db):
            notices = _if_last_is_not_worst(first) if len(passes) > 1 else ()
            return Calibrated(cases, source_v, source_v * mean_weight, passes, notices)
        has_crossed |= com_db <= target_db
        step_v /= 2 if has_crossed else 1
        source_v += step_v if com_db > target_db else -step_v
        # From here on the script gives every case the last one's pulse.
        noisy = replace(first[-1]._paths, injected=InjectedNoise(source_v**2 * powers, reach))
        by_snr = {c._paths.snr_tx_db: c.case for c in first}
        found = {snr: solved(n, replace(noisy, snr_tx_db=snr)) for snr, n in by_snr.items()}
        cases = [replace(found[one._paths.snr_tx_db], case=one.case) for one in first]
    raise InputError(
        f"COM is still {passes[-1][1]:.2f} dB with {1e3 * passes[-1][0]:.4g} mV of noise, after "
        f"{_MAX_PASSES} passes. Raise Sigma BBN step, and check the noise path"
    )


def _powers(model: Model, noise_path: Channel) -> tuple[Floats, float]:
    """Return the variance at the CTLE, by frequency, from a 1 V noise source; and mean(W)."""
    f, link = noise_path.f_ghz, model.link
    before, after = (model.board(model.cases[0], "fext", end, f) for end in (0, 1))
    sdd = cascade(before.sdd, noise_path.sdd) if before else noise_path.sdd
    sdd = cascade(sdd, flipped(after.sdd)) if after else sdd
    count = min(int(np.searchsorted(f, link.fb_gbd / 2 - ONE_HERTZ_GHZ)) + 1, len(f))
    corner_ghz = model.calibration.high_pass_hz / 1e9
    weight = f**2 / (f**2 + corner_ghz**2) if corner_ghz else np.ones(len(f))
    weight[count:] = 0
    return power(sdd[:, 1, 0] * butterworth(f, link.fr_ghz)) * weight / count, float(
        weight.sum() / count
    )


def _if_last_is_not_worst(first: Sequence[ComCase]) -> tuple[Notice, ...]:
    worst = min(reversed(first), key=lambda case: case.com_db or 0.0)
    text = (
        f"case {worst.case} is the worst, but the noise is found with the pulse of case "
        f"{first[-1].case}, as in the COM script"
    )
    remedy = f"Put {worst.case} last in z_p select"
    return () if worst is first[-1] else (note("method", text, remedy),)
