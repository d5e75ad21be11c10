"""The COM script's local search, followed exactly to match its figures. It can miss the best."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from comtl import progress
from comtl.core.arrays import Flags, Integers
from comtl.core.com.equalisers import Ctle
from comtl.core.com.ffe.least_errors import least_errors
from comtl.core.com.ffe.trials import CtleStage, SearchSpace, Setting, Trial

_REACH = 2  # in list places, and in samples of offset
_SLACK = 1 + 1e-6  # for the bound's rounding

_Distances = tuple[Integers, Integers, Integers]


def local_search(space: SearchSpace, by_distance: bool) -> tuple[Trial, int]:
    """The best trial that the COM script's local search finds, and the number that it makes."""
    best: Trial | None = None
    count, indices = 0, space.grid.tx_indices
    distances = lru_cache(1)(partial(_tx_distances, indices))
    with progress.task("CTLE settings", len(space.grid.ctles)) as advance:
        for ctle in space.grid.ctles:
            stage, index = CtleStage(space, ctle), 0
            while index < len(indices):
                if best:
                    near = np.flatnonzero(
                        ~_skipped(space, ctle, best, by_distance, distances)[index:]
                    )
                    if not len(near):
                        break
                    index += int(near[0])
                is_first = not (any(ctle.place) or indices[index].any())
                best, trials = _walk_offsets(Setting(stage, index), best, every=is_first)
                count += trials
                index += 1
            advance(1)
    assert best  # a grid is never empty
    return best, count


def _walk_offsets(setting: Setting, best: Trial | None, *, every: bool) -> tuple[Trial, int]:
    """Try one setting at `every` offset, or at those near the best so far, which may move.

    Returns the best trial, and the number made. One that a bound rules out counts as made.
    """
    space, count = setting.stage.space, 0
    offsets, ahead = space.ffe.offsets, range(0)
    for offset in offsets:
        if best is None:
            best, count = setting.trial(offset), 1
        elif every or abs(offset - best.offset) <= _REACH:
            if offset not in ahead:
                last = offset + 2 * _REACH if every else best.offset + _REACH
                ahead = range(offset, min(last + 1, offsets.stop))
                correlations, targets = setting.systems(ahead)
                bounds = least_errors(space.solver, correlations, targets)
            if bounds[i := ahead.index(offset)] <= best.filter.error * _SLACK:
                trial = setting.solved(offset, correlations[i], targets[i])
                best = trial if trial.rank < best.rank else best
            count += 1
    assert best  # there is always an offset
    return best, count


def _tx_distances(indices: Integers, tx_index: int) -> _Distances:
    """How far each Tx setting lies from one, in list places: by tap, summed, and squared."""
    off = np.abs(indices - indices[tx_index])
    return off, off.sum(axis=1), (off**2).sum(axis=1)


def _skipped(
    space: SearchSpace,
    ctle: Ctle,
    best: Trial,
    by_distance: bool,
    distances: Callable[[int], _Distances],
) -> Flags:
    """For each Tx setting with this CTLE, whether it lies too far from the best so far."""
    indices, (g, g2) = space.grid.tx_indices, ctle.place
    g_off, g2_off = abs(g - best.ctle.place[0]), abs(g2 - best.ctle.place[1])
    if by_distance and g_off > _REACH:
        return np.ones(len(indices), dtype=bool)
    off, summed, squared = distances(best.tx_index)
    if by_distance:
        radius = _REACH if any(len(values) > 1 for _, values in space.grid.lists.tx_lists) else 1
        distance = squared + (g2_off * (2 + g) / 8) ** 2
        return np.asarray((summed > _REACH) | (distance > radius**2))
    outer = np.column_stack([np.full(len(indices), g2), indices])[:, :-1]
    return np.asarray(((off > _REACH) & (outer > 0)).any(axis=1) | (g2_off > _REACH and g > 0))
