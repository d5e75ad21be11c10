"""What each cause costs: the COM gained if it alone were gone, at the same setting and bins."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from comtl.core.arrays import Flags, Floats, Integers
from comtl.core.characteristic_function import MIN_SIGMA_BINS, CharacteristicFunction, FourierGrid
from comtl.core.com.noise import MAX_ANGLES, Noise, is_decided
from comtl.core.com.solution import Solution
from comtl.errors import InputError

CAUSES = ("precursor", "in_reach", "late_isi", "fext", "next", "jitter", "transmitter", "receiver")
_TAIL_UI = 9  # over twice the width of an equalised echo


@dataclass(frozen=True)
class Costs:
    """The COM in dB that each cause of noise costs, and the largest ISI beyond the equalisers."""

    db: dict[str, float | None]  # None where no noise at all would be left
    late_ui: int | None  # the largest sample beyond the equalisers' reach...
    late_ratio: float | None  # ...and its size over the cursor's


def _isi_parts(delay_ui: Integers, reach_ui: int) -> dict[str, Flags]:
    """Flags that part ISI samples into precursors, those the equalisers reach, and later ones."""
    return {
        "precursor": delay_ui < 0,
        "in_reach": (delay_ui > 0) & (delay_ui <= reach_ui),
        "late_isi": delay_ui > reach_ui,
    }


def _delay_ui(found: Solution) -> Integers:
    """Each ISI sample's time after the cursor, in UI."""
    count = len(found.noise.samples["isi"])
    return np.arange(1, count + 1) - found.cursor // found.noise.link.samples_per_ui


def late_isi_is_tail(found: Solution) -> bool:
    """Whether the ISI beyond the equalisers' reach is mostly the pulse's own slow tail.

    Skin effect leaves a tail that changes little from one UI to the next, whereas an echo is a few
    UI wide. A running median keeps the first and drops the second; the larger power decides.
    """
    late = found.noise.samples["isi"][_delay_ui(found) > found.reach_ui]
    if len(late) < _TAIL_UI:
        return False
    windows = sliding_window_view(np.pad(late, _TAIL_UI // 2), _TAIL_UI)
    tail = np.sort(windows)[:, _TAIL_UI // 2]
    return bool(np.sum(tail**2) > np.sum((late - tail) ** 2))


def costs(found: Solution) -> Costs:
    """The COM in dB that a solved case would gain if each cause of noise alone were removed."""
    noise, isi = found.noise, found.noise.samples["isi"]
    delay_ui = _delay_ui(found)
    parts = _isi_parts(delay_ui, found.reach_ui)
    samples = {cause: isi[part] for cause, part in parts.items()}
    for kind in ("fext", "next"):
        of_kind = (one for name, one in noise.samples.items() if name.startswith(kind))
        samples[kind] = np.concatenate([[], *of_kind])
    by_cause = replace(noise, samples=samples | {"jitter": noise.samples["jitter"]})
    levels = (
        _in_window(found, by_cause)
        if found.eye and found.eye.window.half_width_samples
        else _at_cursor(by_cause)
    )
    db: dict[str, float | None] = {}
    for cause, level_v in levels:
        db[cause] = max(20 * math.log10(found.noise_v / level_v), 0.0) if level_v > 0 else None
    late = np.abs(isi) * parts["late_isi"]
    if not late.any():
        return Costs(db, None, None)
    return Costs(db, int(delay_ui[late.argmax()]), float(late.max() / found.pulse[found.cursor]))


def _without(noise: Noise, cause: str) -> Noise:
    """`noise` without the terms that are named `cause`."""
    return replace(
        noise,
        samples={name: one for name, one in noise.samples.items() if name != cause},
        gaussian={name: one for name, one in noise.gaussian.items() if name != cause},
        others={name: one for name, one in noise.others.items() if name != cause},
    )


def _at_cursor(noise: Noise) -> Iterator[tuple[str, float]]:
    """Each cause's name, and A_ni in V without it, sampled at the cursor.

    All causes share one Fourier grid, so each term's characteristic function is found once.
    """
    rests = {cause: _without(noise, cause) for cause in (*CAUSES, *noise.others)}
    sigmas = {cause: rest.sigma_v / noise.bin_v for cause, rest in rests.items()}
    smooth = [sigma for sigma in sigmas.values() if sigma >= MIN_SIGMA_BINS]
    fourier = FourierGrid.around(noise.spread_bins(), min(smooth, default=MIN_SIGMA_BINS))
    transform: Callable[[str], Floats] = cache(lambda name: noise.transform_of(name, fourier))
    for cause, rest in rests.items():
        if sigmas[cause] in smooth and fourier.count <= MAX_ANGLES:
            terms = [
                fourier.of_gaussian(sigmas[cause]),
                *map(transform, [*rest.samples, *rest.others]),
            ]
            total = CharacteristicFunction(fourier, np.prod(terms, axis=0))
            if is_decided(total, noise.link.der):
                yield cause, -total.quantile_bin(noise.link.der, exceeded=True) * noise.bin_v
                continue
        try:
            yield cause, -rest.total().quantile_bin(noise.link.der, exceeded=True) * noise.bin_v
        except InputError:  # too wide to convolve
            yield cause, 0.0


def _in_window(found: Solution, by_cause: Noise) -> Iterator[tuple[str, float]]:
    """Each cause's name, and A_ni in V without it, for a chip-to-module eye.

    There, A_ni is A_s less half the eye's height.
    """
    from comtl.core.com.eye.final import window_lows
    from comtl.core.com.eye.histograms import height_bins

    assert found.eye
    whole, parts = found.eye.noise, _isi_parts(found.eye.noise.delay_ui, found.reach_ui)
    rests = {cause: replace(whole, isi=whole.isi * ~part) for cause, part in parts.items()}
    rests["fext"] = replace(whole, crosstalk=by_cause.samples["next"])
    rests["next"] = replace(whole, crosstalk=by_cause.samples["fext"])
    rests["jitter"] = replace(whole, slopes=0 * whole.slopes)
    for cause, other in (("transmitter", "receiver"), ("receiver", "transmitter")):
        rests[cause] = replace(whole, fixed_noise=np.array([by_cause.gaussian[other]]))
    for cause, rest in rests.items():
        height_v = float(height_bins(window_lows(rest, found.eye.window))) * found.bin_v
        yield cause, found.signal_v - height_v / 2
