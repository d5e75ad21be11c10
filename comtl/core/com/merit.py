"""The figure of merit of one setting of the equalisers (93A-27 to 93A-36)."""

from dataclasses import dataclass

import numpy as np

from comtl.core.arrays import Complexes, Floats, Integers, power
from comtl.core.com.dfe import Feedback, feedback
from comtl.core.com.equalisers import Ctle
from comtl.core.com.filters import receiver_filter
from comtl.core.com.paths import Paths
from comtl.core.timedomain import has_fine_start
from comtl.phy.com import Dfe


@dataclass(frozen=True)
class Spectra:
    """Noise variances in V^2 at each of the file's frequencies, before a CTLE's |Hc|^2."""

    receiver: Floats
    injected: Floats
    next: Floats
    fext: Floats  # up to the first point above fb; to be weighted with |C| too
    tap_phasors: Complexes  # each Tx tap's phase at those points


def spectra(paths: Paths, dfe: Dfe, tx_places: Integers) -> Spectra:
    """The receiver noise, injected noise, NEXT and FEXT of one package case, over frequency."""
    link, f = paths.link, paths.f_ghz
    receiver = link.eta_0 * power(receiver_filter(f, link)) * np.diff(f, prepend=f[0])
    count = int(np.searchsorted(f, link.fb_gbd, "right")) + 1
    step = np.gradient(f) if has_fine_start(f, link.sampling_ghz / 2) else f[10] - f[9]
    scale = link.symbol_variance * 2 * step / (dfe.f_2_ghz or link.fb_gbd)
    weight = scale * np.sinc(f / link.fb_gbd) ** 2 * (np.arange(len(f)) < count)
    powers = {"fext": np.zeros(len(f)), "next": np.zeros(len(f))}
    for path in paths.aggressors:
        powers[path.kind] += weight * power(path.amplitude_v * path.response)
    fext = powers["fext"][: count if powers["fext"].any() else 0]
    tap_phasors = np.exp(-2j * np.pi * tx_places[:, None] * f[: len(fext)] / link.fb_gbd)
    injected = paths.injected.powers if paths.injected else np.zeros(len(f))
    return Spectra(receiver, injected, powers["next"], fext, tap_phasors)


@dataclass(frozen=True)
class Merit:
    """One equaliser setting's cursor, DFE taps, signal A_s in V, and noise variances in V^2."""

    ctle: Ctle
    tx_taps: Floats
    cursor: int
    length: int  # of the pulse, with any padding
    signal_v: float
    feedback: Feedback
    slopes: Floats  # hJ
    transmitter: float
    isi: float
    jitter: float
    crosstalk: float
    receiver: float
    injected: float

    @property
    def variance(self) -> float:
        """The total variance in V^2 of noise and interference: the denominator of 93A-36."""
        fixed_noise = self.receiver + self.injected
        return self.transmitter + self.isi + self.jitter + self.crosstalk + fixed_noise

    @property
    def ratio(self) -> float:
        """The figure of merit, as a ratio of powers (93A-36)."""
        return self.signal_v**2 / max(self.variance, 1e-300)


def slopes(p: Floats, phase: int, m: int) -> Floats:
    """hJ (93A-28): the slope per UI at each sample of this phase that has two neighbours."""
    at = np.arange(phase or m, len(p) - 1, m)
    return (p[at + 1] - p[at - 1]) * m / 2


def merit(
    paths: Paths,
    dfe: Dfe,
    sums: Spectra,
    ctle: Ctle,
    gain: Floats,
    tx_taps: Floats,
    p: Floats,
    cursor: int,
) -> Merit:
    """The signal, the DFE and the noise variances of one equaliser setting (93A-27 to 93A-35).

    `gain` is the CTLE's |Hc|^2 at the file's frequencies, `p` is the pulse through the CTLE and the
    Tx taps, and `cursor` is an index into `p`.
    """
    link, m = paths.link, paths.link.samples_per_ui
    if (short := cursor + (dfe.span + 1) * m + 1 - len(p)) > 0:
        p = np.pad(p, (0, short))
    main, place = float(p[cursor]), cursor // m
    residual, span = p[cursor % m :: m].copy(), slice(place + 1, place + 1 + dfe.span)
    cancelling = feedback(residual[span] / main, dfe)
    residual[place] = 0
    residual[span] -= main * cancelling.taps  # 93A-27
    slope = slopes(p, cursor % m, m)
    fext = (sums.fext * gain[: len(sums.fext)]) @ np.abs(tx_taps @ sums.tap_phasors)
    return Merit(
        ctle=ctle,
        tx_taps=tx_taps,
        cursor=cursor,
        length=len(p),
        signal_v=link.a_s_per_cursor * main,
        feedback=cancelling,
        slopes=slope,
        transmitter=main**2 * paths.tx_noise_ratio,  # 93A-30
        isi=link.symbol_variance * float(residual @ residual),  # 93A-31
        jitter=link.jitter_variance * link.symbol_variance * float(slope @ slope),  # 93A-32
        crosstalk=float(fext + sums.next @ gain),  # for 93A-34, but summed over frequency
        receiver=float(sums.receiver @ gain),  # 93A-35
        injected=float(sums.injected @ gain),
    )
