"""The frequencies of a cascade: a file's own where they will do, and never too few for a part."""

from collections.abc import Sequence

import numpy as np

from comtl.building.response import MAX_CHANNEL_POINTS
from comtl.channels.chain import Measured, Part
from comtl.core import resampling
from comtl.core.arrays import Flags, Floats
from comtl.core.band import MIN_POINTS, points_inside, shared_span
from comtl.errors import InputError, SettingError
from comtl.phrases import Phrase

_FINER = 0.98  # a step below this fraction of another is finer, and not just rounded otherwise
_DETAIL = 0.005  # in a reflection, and as a fraction of the transmission: 0.04 dB
_MAX_MATRICES = 4_000_000  # parts times frequencies; all are held at once


def check_size(points: int, parts: int) -> None:
    """Refuse a cascade that would not fit in memory, before any part's matrices are computed."""
    most = min(MAX_CHANNEL_POINTS, _MAX_MATRICES // parts)
    if points > most:
        many = most < MAX_CHANNEL_POINTS
        raise SettingError(
            f"{points:,} frequencies are over the limit of {most:,} for a cascade"
            f"{f' of {parts:,} parts' if many else ''}. Give a larger step or a narrower band"
            f"{', or join fewer parts at a time' if many else ''}"
        )


def result_grid(chain: Sequence[Part], fmin_ghz: float, fmax_ghz: float) -> Floats:
    """Return the result's frequencies, within the band that all the files cover.

    A fixture's points tell nothing of what lies behind it, so only the files that stay count.
    """
    files = [part.source for part in chain if isinstance(part.source, Measured)]
    kept = [p.source for p in chain if isinstance(p.source, Measured) and not p.removed] or files
    own = _points_in_band(files, kept, fmin_ghz, fmax_ghz)
    sweeps = [f for _, f in own if len(f) >= MIN_POINTS]
    finest = min(sweeps, key=lambda f: (round(float(np.diff(f).max()), 4), -len(f)))
    sparsest = min(sweeps, key=len)
    if (
        len(sparsest) < len(finest)
        and all(file.has_frequencies(sparsest) for file in kept)
        and all(_shows_detail(sparsest, file, f) for file, f in own)
        and (_holds_echoes(sparsest, chain) or not _can_resample(kept, finest))
    ):
        return sparsest
    grid = finest
    for file, f in own:
        if len(f) > 1 and not _shows_detail(grid, file, f):
            grid = _refined(grid, f)
    return grid


def _points_in_band(
    files: Sequence[Measured], kept: Sequence[Measured], fmin_ghz: float, fmax_ghz: float
) -> list[tuple[Measured, Floats]]:
    """Return each kept file with its own frequencies in the band that all `files` cover."""
    channels = [file.channel for file in files]
    for one in channels:
        if len(one.f_ghz) < MIN_POINTS:
            cause = f"it has {len(one.f_ghz)} points, and {MIN_POINTS} are needed. Measure a sweep"
            raise InputError(cause, file=one.name)
    low, high = shared_span([one.f_ghz for one in channels])
    band = max(low, fmin_ghz), min(high, fmax_ghz)
    own = [(file, file.channel.f_ghz[points_inside(file.channel.f_ghz, *band)]) for file in kept]
    if max(len(f) for _, f in own) < MIN_POINTS:
        spans = ", ".join(f"{c.name} {c.f_ghz[0]:.7g} to {c.f_ghz[-1]:.7g}" for c in channels)
        raise InputError(
            Phrase(
                "the parts share under {} frequencies: {} GHz. Check their units, {--fmin} and "
                "{--fmax}",
                MIN_POINTS,
                spans,
            )
        )
    return own


def _is_finer(own_ghz: Floats, grid_ghz: Floats) -> Flags:
    """Flag each step of `own_ghz` that is finer than the step of `grid_ghz` at that place."""
    middles = (own_ghz[:-1] + own_ghz[1:]) / 2
    steps = np.diff(grid_ghz, prepend=-np.inf, append=np.inf)
    return np.asarray(np.diff(own_ghz) < _FINER * steps[np.searchsorted(grid_ghz, middles)])


def _at_steps(flagged: Flags) -> Flags:
    """Flag the points at either end of each flagged step."""
    return np.asarray(np.append(flagged, False) | np.append(False, flagged))


def _shows_detail(grid_ghz: Floats, file: Measured, own_ghz: Floats) -> bool:
    """Return whether a file's values on a grid give back those that it has in finer steps."""
    if len(own_ghz) < 2:
        return True
    finer_ghz = own_ghz[_at_steps(_is_finer(own_ghz, grid_ghz))]
    if not len(finer_ghz):
        return True
    try:
        on_grid = file.matrix(grid_ghz, single_ended=True)
    except InputError:
        return False
    step_ghz = float(np.diff(grid_ghz).max())
    true = file.matrix(finer_ghz, single_ended=True)
    error = np.abs(
        resampling.resampled(grid_ghz, on_grid, file.delay_ns, step_ghz, finer_ghz) - true
    )
    legs = true.shape[-1] // 2
    through_error, through = (x[:, legs:, :legs].max(axis=(1, 2)) for x in (error, np.abs(true)))
    return bool(error.max() <= _DETAIL and np.all(through_error <= _DETAIL * through))


def _refined(grid_ghz: Floats, own_ghz: Floats) -> Floats:
    """Return the grid with `own_ghz` in place of its points wherever that has the finer step."""
    finer = _is_finer(own_ghz, grid_ghz)
    in_finer_step = np.concatenate([[False], finer, [False]])[np.searchsorted(own_ghz, grid_ghz)]
    added, left = own_ghz[_at_steps(finer)], grid_ghz[~in_finer_step]
    nearest = added[np.searchsorted((added[:-1] + added[1:]) / 2, left)]
    is_apart = np.abs(left - nearest) > 0.1 * np.diff(own_ghz)[finer].min()
    return np.union1d(added, left[is_apart])


def _holds_echoes(grid_ghz: Floats, chain: Sequence[Part]) -> bool:
    """Return whether a grid resolves the ripple of an echo between the ends of the whole."""
    round_trip_ns = 2 * sum(part.source.delay_ns for part in chain if not part.removed)
    return bool(np.diff(grid_ghz).max() * round_trip_ns <= resampling.MAX_RECORD_FRACTION)


def _can_resample(files: Sequence[Measured], grid_ghz: Floats) -> bool:
    try:
        for file in files:
            file.matrix(grid_ghz, single_ended=False)
    except InputError:
        return False
    return True
