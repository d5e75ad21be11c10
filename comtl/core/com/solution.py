"""From the winning setting to COM: the distribution of all the noise, against the signal."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from comtl.core import distribution
from comtl.core.arrays import Floats
from comtl.core.com.equalisers import Ctle, Grid, through_taps
from comtl.core.com.merit import Merit
from comtl.core.com.noise import Noise, Total, level_v
from comtl.core.com.paths import Path, Paths
from comtl.notices import Notice
from comtl.phy.com import Dfe, Link

if TYPE_CHECKING:
    from comtl.core.com.eye.final import Eye


@dataclass(frozen=True, kw_only=True)
class Solution:
    """COM for one package case, with its equalisers, pulse and noise, for any receiver."""

    com_db: float
    fom_db: float
    ctle: Ctle
    tx_taps: dict[int, float]  # by their place in UI
    dfe_taps: Floats
    cancelled_v: Floats  # what the DFE takes away, from the first UI after the cursor
    reach_ui: int  # of the DFE or the FFE, with its banks
    floating: tuple[int, ...]  # the places of the taps in banks
    pulse: Floats  # equalised, before the DFE
    cursor: int
    signal_v: float
    noise_v: float  # at DER_0
    bin_v: float
    noise: Noise
    total: Total
    variances: dict[str, float]  # of what `total` is made of
    ffe_taps: dict[int, float] = field(default_factory=dict)  # the next five are the FFE receiver's
    com_dfe_db: float | None = None
    mlsd_gain_db: float | None = None
    com_draft_db: float | None = None  # with the quantiser's noise through the main tap
    trials: int | None = None
    eye: "Eye | None" = None  # that of a chip-to-module channel
    notices: tuple[Notice, ...] = ()
    stages: dict[str, object] = field(
        default_factory=dict
    )  # on the way, to hold against the script's


def vec_db(signal_v: float, height_v: float) -> float | None:
    """The vertical eye closure in dB, 20*log10(2*A_s/EH); None for a closed eye."""
    return 20 * math.log10(2 * signal_v / height_v) if height_v > 0 else None


def bin_size_v(link: Link, signal_v: float) -> float:
    """The width in V of a distribution's bins: the configured one, or A_s/1000 if that is less."""
    return min(signal_v / 1000, link.bin_v)


def by_phase(p: Floats, m: int) -> Floats:
    """The pulse `p` as (UI, m phases), without its first and its last UI."""
    count = max(math.floor(len(p) / m + 0.5) - 2, 0)
    return p[m : (count + 1) * m].reshape(count, m)


def equalised(
    path: Path, link: Link, ctle: Ctle, grid: Grid, tx_taps: Floats, length: int = 0
) -> Floats:
    """A path's pulse through the CTLE, and through the Tx FFE unless it is NEXT."""
    h = np.pad(path.h, (0, max(length - len(path.h), 0)))
    q = ctle.pulse(h, link.fb_gbd, link.samples_per_ui)
    return (
        q if path.kind == "next" else through_taps(q, grid.tx_places, tx_taps, link.samples_per_ui)
    )


def variances(noise: Noise) -> dict[str, float]:
    """The variance in V^2 of each term by name: ISI, each aggressor, jitter, then the rest."""
    found = {name: noise.variance(name) for name in noise.samples if name != "jitter"}
    found["jitter"] = noise.variance("jitter")
    for name, variance in noise.gaussian.items():
        found[name] = found.get(name, 0.0) + variance
    return found | {name: one.variance * noise.bin_v**2 for name, one in noise.others.items()}


def solve(paths: Paths, dfe: Dfe, grid: Grid, best: Merit) -> Solution:
    """COM with the receiver of Annex 93A, at the setting that a search has chosen."""
    link, m = paths.link, paths.link.samples_per_ui
    bin_v, cursor = bin_size_v(link, best.signal_v), best.cursor
    p = equalised(paths.through, link, best.ctle, grid, best.tx_taps, best.length)

    residual, span = p.copy(), cursor + m * np.arange(1, dfe.span + 1)
    taps = np.clip(p[span] / p[cursor], best.feedback.b_min, best.feedback.b_max)
    residual[cursor] = 0
    residual[span] -= taps * p[cursor]
    lists = {
        "isi": by_phase(residual, m)[:, cursor % m],
        "jitter": link.dual_dirac_ui * best.slopes,
    }
    phases = []
    for name, path in zip(paths.aggressor_names, paths.aggressors, strict=True):
        samples = by_phase(equalised(path, link, best.ctle, grid, best.tx_taps), m)
        spread = (distribution.binned(samples, link.levels, bin_v) ** 2.0).sum(axis=(0, 2))
        phases.append(int(spread.argmax()))
        lists[name] = samples[:, phases[-1]]
    random_jitter = (
        link.random_jitter_ui**2 * link.symbol_variance * float(best.slopes @ best.slopes)
    )
    gaussian = {"transmitter": best.transmitter, "jitter": random_jitter, "receiver": best.receiver}
    others = {}
    if paths.injected:
        sigma_bins = math.sqrt(best.injected) / bin_v
        others["injected"] = distribution.gaussian(sigma_bins, paths.injected.reach_sigmas)
    noise = Noise(link, bin_v, lists, gaussian, others)
    total = noise.total()
    noise_v = level_v(total, link.der, bin_v)
    return Solution(
        com_db=20 * math.log10(best.signal_v / noise_v),  # 93A-1
        fom_db=10 * math.log10(best.ratio),
        ctle=best.ctle,
        tx_taps=dict(zip(grid.tx_places.tolist(), best.tx_taps.tolist(), strict=True)),
        dfe_taps=best.feedback.taps,
        cancelled_v=taps * p[cursor],
        reach_ui=dfe.span,
        floating=best.feedback.floating,
        pulse=p,
        cursor=cursor,
        signal_v=best.signal_v,
        noise_v=noise_v,
        bin_v=bin_v,
        noise=noise,
        total=total,
        variances=variances(noise),
        stages={"merit": best, "sigma_g_v": noise.sigma_v, "phases": phases},
    )
