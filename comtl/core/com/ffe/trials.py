"""One trial: a CTLE, Tx taps and a sampling offset, with the best receiver for them.

A noise spectrum is held as its inverse transform, of which only the FFE's lags are needed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from comtl.core.arrays import Floats, Integers, power
from comtl.core.com.equalisers import Ctle, Grid, shifted
from comtl.core.com.ffe import quantiser
from comtl.core.com.ffe.mmse import Filter, Solver
from comtl.core.com.merit import slopes
from comtl.core.com.paths import Paths
from comtl.core.timedomain import butterworth
from comtl.errors import InputError
from comtl.phy.ffe import Ffe


@dataclass(frozen=True)
class Trial:
    """One CTLE, Tx setting and sampling offset, with the best receiver filter for them."""

    ctle: Ctle
    tx_index: int
    offset: int
    cursor: int
    filter: Filter

    @property
    def rank(self) -> tuple[float, ...]:
        """The sort key, lowest best: the mean square error, then the position in the search."""
        return self.filter.error, *self.ctle.place, self.tx_index, self.offset


def phases(p: Floats, m: int, most_ui: int) -> Floats:
    """The last axis of `p` as (UI, m phases): at most `most_ui` UI, the last padded with zeros."""
    p = p[..., : most_ui * m]
    if short := -p.shape[-1] % m:
        p = np.concatenate([p, np.zeros((*p.shape[:-1], short))], axis=-1)
    return p.reshape(*p.shape[:-1], -1, m)


@dataclass(frozen=True)
class SearchSpace:
    """The paths and the settings of one package case, and the arrays that all its trials share."""

    paths: Paths
    ffe: Ffe
    grid: Grid

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.ffe)

    @property
    def lag_count(self) -> int:
        """The number of FFE tap positions, from the first precursor to the last floating one."""
        return self.ffe.pre_taps + self.ffe.span + 1

    @cached_property
    def tx(self) -> tuple[Integers, Floats]:
        """The Tx taps' delays in UI and their weights, (settings, taps), without all-zero taps."""
        active = self.grid.tx_taps.any(axis=0)
        return self.grid.tx_places[active], self.grid.tx_taps[:, active]

    @cached_property
    def parts(self) -> list[Floats]:
        """Each path's `Corners.pulses`, (parts, samples), the through path's first."""
        link, corners = self.paths.link, self.grid.ctles[0].corners
        every = (self.paths.through, *self.paths.aggressors)
        return [corners.pulses(path.h, link.fb_gbd, link.samples_per_ui) for path in every]

    @cached_property
    def receiver_spectra(self) -> Floats:
        """The parts of the receiver's noise spectrum, aliased to fb, as (parts, window's UI)."""
        link, count = self.paths.link, self.ffe.window_ui
        f = np.arange(link.samples_per_ui * count) * link.fb_gbd / count
        f = np.minimum(f, link.sampling_ghz - f)
        parts = self.grid.ctles[0].corners.powers(f) * power(butterworth(f, link.fr_ghz))
        return np.asarray(
            link.fb_gbd * link.eta_0 / 2 * parts.reshape(len(parts), -1, count).sum(axis=1)
        )

    def lags(self, samples: Floats, *, circular: bool = True) -> Floats:
        """The autocorrelation, (lag_count,), of the samples that lie within the noise window.

        If `circular`, it wraps round the window.
        """
        samples, count = np.ascontiguousarray(samples[: self.ffe.window_ui]), self.lag_count
        ahead = np.zeros(len(samples) + count - 1)
        ahead[: len(samples)] = samples
        if circular:
            wrapped = ahead[self.ffe.window_ui :]
            wrapped[: len(samples)] = samples[: len(wrapped)]
        return np.correlate(ahead, samples)

    def worst_phase(self, p: Floats) -> int:
        """The sampling phase at which the pulse `p` has the most energy."""
        by_phase = phases(p, self.paths.link.samples_per_ui, self.ffe.window_ui)
        return int(np.einsum("ij,ij->j", by_phase, by_phase).argmax())

    def crosstalk_lags(self, p: Floats) -> Floats:
        """The autocorrelation in V^2, (lag_count,), of an aggressor's pulse at its worst phase."""
        link = self.paths.link
        return link.symbol_variance * self.lags(p[self.worst_phase(p) :: link.samples_per_ui])

    def require_room(self, first_cursor: int, last_cursor: int) -> None:
        """Raise InputError unless these cursors, with the FFE, fit the record and the window."""
        m = self.paths.link.samples_per_ui
        if first_cursor < 2 * m or last_cursor > len(self.paths.pulse) - 1 - 2 * m:
            raise InputError(
                "the cursor lies within 2 UI of an end of the pulse's record. Narrow "
                "sample_adjustment, or lower Impulse response truncation threshold"
            )
        if (needed := last_cursor // m + self.ffe.span + 1) > self.ffe.window_ui:
            raise InputError(
                f"the cursor and the FFE need {needed} UI, and num_ui_RXFF_noise is "
                f"{self.ffe.window_ui}. Raise it"
            )


@dataclass(frozen=True)
class CtleStage:
    """The pulses and the noise behind one CTLE setting, which all its Tx settings share."""

    space: SearchSpace
    ctle: Ctle
    _transmitter: dict[int, Floats] = field(default_factory=dict)

    @cached_property
    def pulses(self) -> list[Floats]:
        """Each path's pulse response through the CTLE, the through path's first."""
        return [self.ctle.weights @ parts for parts in self.space.parts]

    @cached_property
    def delayed(self) -> list[Floats]:
        """The through's and each FEXT path's pulse through each Tx tap alone, (taps, samples)."""
        paths = self.space.paths
        kinds = (path.kind for path in (paths.through, *paths.aggressors))
        driven = (q for q, kind in zip(self.pulses, kinds, strict=True) if kind != "next")
        return [shifted(q, self.space.tx[0], paths.link.samples_per_ui) for q in driven]

    @cached_property
    def receiver_spectrum(self) -> Floats:
        return self.ctle.weights**2 @ self.space.receiver_spectra

    @cached_property
    def fixed_noise_lags(self) -> Floats:
        """The autocorrelation in V^2, (lag_count,), of the receiver's noise and NEXT together."""
        space = self.space
        total = np.fft.ifft(self.receiver_spectrum).real.take(
            np.arange(space.lag_count), mode="wrap"
        )
        for path, q in zip(space.paths.aggressors, self.pulses[1:], strict=True):
            total += space.crosstalk_lags(q) if path.kind == "next" else 0
        return np.asarray(total)

    def transmitter_lags(self, phase: int) -> Floats:
        """The autocorrelation in V^2, (lag_count,), of the transmitter's noise at this phase."""
        if phase not in self._transmitter:
            samples = self.pulses[0][phase :: self.space.paths.link.samples_per_ui]
            self._transmitter[phase] = self.space.paths.tx_noise_ratio * self.space.lags(samples)
        return self._transmitter[phase]


class Setting:
    """The pulse and the crosstalk with one CTLE and one set of Tx taps."""

    def __init__(self, stage: CtleStage, tx_index: int) -> None:
        self.stage, self.tx_index = stage, tx_index
        space = stage.space
        self.pulse, *fext = (space.tx[1][tx_index] @ delayed for delayed in stage.delayed)
        first, last = space.paths.peak_range
        self.peak = first + int(self.pulse[first : last + 1].argmax())
        self._lags = sum(map(space.crosstalk_lags, fext), stage.fixed_noise_lags)

    def trial(self, offset: int) -> Trial:
        """The best receiver filter with the cursor `offset` samples after the pulse's peak."""
        correlations, targets = self.systems([offset])
        return self.solved(offset, correlations[0], targets[0])

    def solved(self, offset: int, correlation: Floats, targets: Floats) -> Trial:
        """The trial at this offset, from its part of `systems`."""
        best = self.stage.space.solver.solve(correlation, targets)
        return Trial(self.stage.ctle, self.tx_index, offset, self.peak + offset, best)

    def systems(self, offsets: Sequence[int]) -> tuple[Floats, Floats]:
        """What the solver takes at each offset: R's first row, (offsets, taps), and a and e."""
        space = self.stage.space
        link, ffe, m = space.paths.link, space.ffe, space.paths.link.samples_per_ui
        space.require_room(self.peak + offsets[0], self.peak + offsets[-1])
        places, own_phases = np.divmod(self.peak + np.array(offsets), m)
        y = phases(self.pulse, m, ffe.window_ui).T[own_phases]  # (offsets, UI)
        signal, jitter, others = np.empty((3, len(y), space.lag_count))
        for i, phase in enumerate(own_phases.tolist()):
            signal[i] = space.lags(y[i], circular=False)
            jitter[i] = link.symbol_variance * space.lags(slopes(self.pulse, phase, m))
            others[i] = self._lags + self.stage.transmitter_lags(phase)
        noise = others + link.jitter_variance * jitter
        if ffe.n_qb:
            gaussian = others[:, 0] + link.random_jitter_ui**2 * jitter[:, 0]
            steps_v = quantiser.step_v(1.0, ffe) * quantiser.clip_levels_v(y, gaussian, link, ffe)
            noise[:, 0] += steps_v**2 / 12
        padded = np.zeros((len(y), y.shape[1] + space.lag_count))
        padded[:, ffe.span : ffe.span + y.shape[1]] = y
        at = places[:, None] + np.arange(space.lag_count, -1, -1)  # y[n0 + 1 - i], for each tap i
        tap_samples = np.take_along_axis(padded, at, axis=1)
        targets = np.stack([tap_samples[:, 1:], tap_samples[:, :-1]], axis=2)
        return signal + noise / link.symbol_variance, targets
