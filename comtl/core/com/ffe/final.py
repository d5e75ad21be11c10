"""From the best trial to COM: the noise behind the FFE, the quantiser, and the MLSD gain."""

import math
from dataclasses import dataclass, replace

import numpy as np

from comtl.core import distribution
from comtl.core.arrays import Floats, Integers, power
from comtl.core.com.equalisers import Grid, through_taps
from comtl.core.com.ffe import mlsd, quantiser
from comtl.core.com.ffe.local_search import local_search
from comtl.core.com.ffe.screen import Mapper, search_all
from comtl.core.com.ffe.trials import CtleStage, SearchSpace, Setting, Trial
from comtl.core.com.merit import slopes
from comtl.core.com.noise import Noise, level_v
from comtl.core.com.paths import Paths
from comtl.core.com.solution import Solution, bin_size_v, by_phase, variances
from comtl.core.distribution import Distribution
from comtl.errors import InputError
from comtl.notices import note
from comtl.phy.com import Link
from comtl.phy.ffe import Ffe

_TAPS_AT_ONCE = 32


@dataclass(frozen=True)
class _Spectra:
    """Noise power spectra at the FFE's output: each at its input, times the FFE's |W|^2."""

    receiver: Floats
    transmitter: Floats
    crosstalk: Floats
    jitter: Floats  # for a variance of 1 UI^2


def _spectrum(samples: Floats, ffe: Ffe) -> Floats:
    """The power spectrum of samples one UI apart, over the noise window."""
    return power(np.fft.fft(samples, ffe.window_ui))


def _through_ffe(p: Floats, places: Integers, taps: Floats, samples_per_ui: int) -> Floats:
    """The pulse `p` through the FFE, a few taps at a time, since each takes a copy of `p`."""
    total = np.zeros_like(p)
    for start in range(0, len(taps), _TAPS_AT_ONCE):
        some = slice(start, start + _TAPS_AT_ONCE)
        total += through_taps(p, places[some], taps[some], samples_per_ui)
    return total


def solve(paths: Paths, ffe: Ffe, grid: Grid, mapper: Mapper) -> Solution:
    """COM with a receiver FFE, at the best setting of a local or a full search."""
    space = SearchSpace(paths, ffe, grid)
    try:
        best, count = (
            local_search(space, ffe.nonzero_local_search)
            if paths.link.local_search
            else search_all(space, mapper)
        )
    except np.linalg.LinAlgError:
        raise InputError("no FFE can be solved for this pulse. Check the file, and eta_0") from None
    return _margin(space, best, count)


def _margin(space: SearchSpace, best: Trial, count: int) -> Solution:
    """COM at the best trial's setting. `count` is the number of trials, for the record."""
    paths, ffe, link = space.paths, space.ffe, space.paths.link
    m, cursor, phase = link.samples_per_ui, best.cursor, best.cursor % link.samples_per_ui
    stage, used = CtleStage(space, best.ctle), np.sort(best.filter.used)
    p, weights = (
        Setting(stage, best.tx_index).pulse,
        best.filter.weights / best.filter.weights[ffe.pre_taps],
    )
    places, taps = used - ffe.pre_taps, weights[used]
    z = _through_ffe(p, places, taps, m)
    if not z[cursor] > 0:
        raise InputError("the equalised pulse has no cursor. Check that this is a through channel")
    signal_v = link.a_s_per_cursor * float(z[cursor])
    bin_v = bin_size_v(link, signal_v)

    residual = z.copy()
    residual[cursor] = 0
    residual[cursor + m] -= z[cursor] * np.clip(z[cursor + m] / z[cursor], *ffe.b_1_limits)
    lists = {
        "isi": by_phase(residual, m)[:, phase],
        "jitter": link.dual_dirac_ui * slopes(z, phase, m),
    }
    worst_phases, crosstalk_spectrum = [], np.zeros(ffe.window_ui)
    for name, path, q in zip(
        paths.aggressor_names, paths.aggressors, stage.pulses[1:], strict=True
    ):
        own = (
            q
            if path.kind == "next"
            else through_taps(q, space.tx[0], space.tx[1][best.tx_index], m)
        )
        worst_phases.append(space.worst_phase(own))
        crosstalk_spectrum += _spectrum(own[worst_phases[-1] :: m], ffe)
        lists[name] = by_phase(_through_ffe(own, places, taps, m), m)[:, worst_phases[-1]]

    gain = _spectrum(weights, ffe)
    spectra = _Spectra(
        gain * stage.receiver_spectrum,
        gain * paths.tx_noise_ratio * _spectrum(stage.pulses[0][phase::m], ffe),
        gain * link.symbol_variance * crosstalk_spectrum,
        gain * link.symbol_variance * _spectrum(slopes(p, phase, m), ffe),
    )
    receiver, transmitter = float(spectra.receiver.mean()), float(spectra.transmitter.mean())
    random_jitter = link.random_jitter_ui**2 * float(spectra.jitter.mean())
    noise = Noise(
        link,
        bin_v,
        lists,
        {"jitter": random_jitter, "transmitter": transmitter, "receiver": receiver},
    )
    total, sigma_v = noise.convolved(), noise.sigma_v
    others = link.symbol_variance * _spectrum(residual[phase::m], ffe)
    others += spectra.transmitter + spectra.crosstalk + link.jitter_variance * spectra.jitter
    if ffe.n_qb and ffe.mlsd:
        gaussian = sigma_v**2 + float(spectra.crosstalk.mean())
        clip_v = quantiser.clip_level_v(p[phase::m][: ffe.window_ui], gaussian, link, ffe)
        others += quantiser.step_v(clip_v, ffe) ** 2 / 12

    def margin_db(of: Distribution) -> tuple[float, float, str | None]:
        """COM with the DFE, the gain of any MLSD, and why that is withheld."""
        with_dfe = 20 * math.log10(signal_v / level_v(of, link.der, bin_v))
        if not ffe.mlsd:
            return with_dfe, 0.0, None
        gain = _mlsd_gain_db(of, signal_v, bin_v, best, spectra.receiver, others, link, ffe)
        return with_dfe, *gain

    com_draft_db = None
    if ffe.n_qb:
        # The COM script leaves out the quantiser's error through the main tap. The draft counts it.
        error = _quantiser_error(total, p[phase::m], link, ffe, bin_v)
        steps = distribution.combined(
            error.stretched(abs(tap)) for tap in taps[places != 0].tolist()
        )
        total, noise = total.plus(steps), replace(noise, others={"quantiser": steps})
        com_draft_db = sum(margin_db(total.plus(error.stretched(1.0)))[:2])
    noise_v = level_v(total, link.der, bin_v)
    com_dfe_db, gain_db, withheld = margin_db(total)
    return Solution(
        com_db=com_dfe_db + gain_db,
        fom_db=10 * math.log10(link.a_s_per_cursor**2 / (link.symbol_variance * best.filter.error)),
        ctle=best.ctle,
        tx_taps=dict(
            zip(
                space.grid.tx_places.tolist(),
                space.grid.tx_taps[best.tx_index].tolist(),
                strict=True,
            )
        ),
        dfe_taps=np.array([best.filter.feedback]),
        cancelled_v=z[cursor + m : cursor + m + 1] - residual[cursor + m],
        reach_ui=ffe.span,
        floating=tuple(places[places > ffe.post_taps].tolist()),
        pulse=z,
        cursor=cursor,
        signal_v=signal_v,
        noise_v=noise_v,
        bin_v=bin_v,
        total=total,
        noise=noise,
        variances=variances(noise),
        ffe_taps=dict(zip(places.tolist(), taps.tolist(), strict=True)),
        com_dfe_db=com_dfe_db,
        mlsd_gain_db=gain_db,
        com_draft_db=com_draft_db,
        trials=count,
        notices=(note("method", f"the MLSD gain is withheld: {withheld}"),) if withheld else (),
        stages={"offset": best.offset, "sigma_g_v": sigma_v, "phases": worst_phases},
    )


def _quantiser_error(
    noise: Distribution, y: Floats, link: Link, ffe: Ffe, bin_v: float
) -> Distribution:
    """The uniform distribution of the quantiser's error, for the pulse's samples `y` before it."""
    received = noise.plus(distribution.of_samples(y, link.levels, bin_v))
    clip_bins = abs(received.quantile_bin(quantiser.clip_probability(link, ffe)))
    half = min(
        math.floor(quantiser.step_v(clip_bins * bin_v, ffe) / (2 * bin_v) + 0.5), noise.reach
    )
    return Distribution(np.full(2 * half + 1, 1 / (2 * half + 1)), noise.reach)


def _mlsd_gain_db(
    total: Distribution,
    signal_v: float,
    bin_v: float,
    best: Trial,
    receiver: Floats,
    others: Floats,
    link: Link,
    ffe: Ffe,
) -> tuple[float, str | None]:
    """The gain in dB of MLSD over the DFE, and the reason if it is withheld.

    `receiver` is the spectrum of the receiver's noise, and `others` that of all other noise.
    """
    signal_bins = signal_v / bin_v
    if mlsd.tail(total, signal_bins) > ffe.cdr_error_ratio:
        return 0.0, "the error ratio before it is above DER_CDR, so the clock would not lock"
    added_db = (link.threshold_db or 0.0) if ffe.added_noise_db is None else ffe.added_noise_db
    noisier = total.stretched(10 ** (added_db / 20))
    added = (noisier.variance - total.variance) * bin_v**2 / receiver.mean()
    rho = np.fft.ifft((1 + added) * receiver + others).real
    ratio = mlsd.error_ratio(noisier, signal_bins, best.filter.feedback, rho / rho[0], link.levels)
    if ratio < mlsd.MIN_ERROR_RATIO:
        return 0.0, "the error ratio behind it is too small to compute"
    return 20 * math.log10(max(-noisier.quantile_bin(ratio) / signal_bins, 1)), None
