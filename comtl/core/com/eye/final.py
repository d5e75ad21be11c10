"""From the winning setting to the eye: its height with the aggressors, and its width."""

import math
from dataclasses import dataclass, replace

import numpy as np

from comtl.core.arrays import Floats, Integers
from comtl.core.com import solution
from comtl.core.com.equalisers import Grid
from comtl.core.com.eye.histograms import Histograms, height_bins
from comtl.core.com.eye.offsets import OffsetNoise, Resampled
from comtl.core.com.eye.search import best_eye
from comtl.core.com.paths import Paths
from comtl.core.com.search import best_setting
from comtl.core.com.solution import Solution
from comtl.notices import note
from comtl.phy.com import Dfe
from comtl.phy.eye import Window

_SECOND_PASS = note(
    "method", "no setting has an eye above Min_VEO_Test, so the best open one was taken"
)


@dataclass(frozen=True)
class Eye:
    """A chip-to-module eye: the lower edge at DER_0 of each symbol's histogram, in bins."""

    window: Window
    noise: OffsetNoise  # at the window's offsets
    lows: Integers  # each symbol's, over the window
    contours: Integers  # each symbol's low at every offset in the UI, as (offsets, symbols)

    @property
    def widths_ui(self) -> list[float]:
        """Each eye's width in UI, at the level halfway between its contours at the cursor."""
        lows, highs, middle = self.contours, -self.contours[:, ::-1], len(self.contours) // 2
        widths = []
        for upper, lower in zip(lows.T[1:], highs.T[:-1], strict=True):
            level = (upper[middle] + lower[middle]) / 2
            margins = (upper - level, level - lower)
            left = min(_reach(margin[middle::-1], middle + 1) for margin in margins)
            right = min(_reach(margin[middle:], middle - 1) for margin in margins)
            widths.append(math.floor(left + right) / len(lows))
        return widths


def _reach(outward: Floats, if_open: int) -> float:
    """The distance in samples from the cursor at which a margin falls to zero, else `if_open`."""
    if not (outward < 0).any():
        return if_open
    if not (first := int((outward < 0).argmax())):
        return 0.0
    return float(first - 1 + outward[first - 1] / (outward[first - 1] - outward[first]))


def window_lows(noise: OffsetNoise, window: Window) -> Integers:
    """The bin at which each symbol's histogram over the window reaches DER_0, as (symbols,)."""
    lows: Integers = Histograms(noise).lows(np.array([*window.weights.values()]))[0]
    return lows


def solve(paths: Paths, dfe: Dfe, grid: Grid, window: Window) -> Solution | None:
    """COM and the eye of a chip-to-module channel; None if no setting opens the eye."""
    if window.optimises_eye:
        if (winner := best_eye(paths, dfe, grid, window)) is None:
            return None
        found = solution.solve(paths, dfe, grid, winner.merit)
        opening = winner.height_v / (2 * found.signal_v)
        found = replace(
            found,
            fom_db=-20 * math.log10(1 - opening),
            notices=(_SECOND_PASS,) if winner.search_pass == 2 else (),
            stages=found.stages | {"winner": winner},
        )
    else:
        found = solution.solve(paths, dfe, grid, best_setting(paths, dfe, grid))
    eye = _eye(paths, found, window)
    if not window.half_width_samples:
        return replace(found, eye=eye)
    noise_v = found.signal_v - float(height_bins(eye.lows)) * found.bin_v / 2
    com_db = 20 * math.log10(found.signal_v / noise_v)
    return replace(found, eye=eye, noise_v=noise_v, com_db=com_db)


def _eye(paths: Paths, found: Solution, window: Window) -> Eye:
    """The eye at the solved setting, with the aggressors, at every offset within one UI."""
    link, half = paths.link, window.samples_per_ui // 2
    resampled = Resampled(found.pulse[None], found.cursor, link.samples_per_ui, 2 * half)
    fixed_noise = found.noise.gaussian["transmitter"] + found.noise.gaussian["receiver"]
    one_setting = (
        np.ones((1, 1)),
        found.cancelled_v[None],
        np.array([found.bin_v]),
        np.array([fixed_noise]),
    )
    every = OffsetNoise.of(resampled, range(-half, half), link, *one_setting)
    crosstalk = np.concatenate([[], *(found.noise.samples[name] for name in paths.aggressor_names)])
    every = replace(every, crosstalk=crosstalk)
    inside = every.at(half + np.array([*window.weights]))
    return Eye(
        window, inside, window_lows(inside, window), Histograms(every).lows_at_each_offset()[0]
    )
