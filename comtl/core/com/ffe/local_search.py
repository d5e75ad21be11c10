"""The COM script's local search, followed exactly to match its figures. It can miss the best."""

import numpy as np

from comtl import progress
from comtl.core.arrays import Flags
from comtl.core.com.equalisers import Ctle
from comtl.core.com.ffe.trials import CtleStage, SearchSpace, Setting, Trial

_REACH = 2  # in list places, and in samples of offset


def local_search(space: SearchSpace, by_distance: bool) -> tuple[Trial, int]:
    """The best trial that the COM script's local search finds, and the number that it makes."""
    best: Trial | None = None
    count, indices = 0, space.grid.tx_indices
    with progress.task("CTLE settings", len(space.grid.ctles)) as advance:
        for ctle in space.grid.ctles:
            stage, index = CtleStage(space, ctle), 0
            while index < len(indices):
                if best:
                    near = np.flatnonzero(~_skipped(space, ctle, best, by_distance)[index:])
                    if not len(near):
                        break
                    index += int(near[0])
                setting, is_first = (
                    Setting(stage, index),
                    not (any(ctle.place) or indices[index].any()),
                )
                for offset in space.ffe.offsets:
                    if best is None or is_first or abs(offset - best.offset) <= _REACH:
                        trial, count = setting.trial(offset), count + 1
                        best = trial if best is None or trial.rank < best.rank else best
                index += 1
            advance(1)
    assert best  # a grid is never empty
    return best, count


def _skipped(space: SearchSpace, ctle: Ctle, best: Trial, by_distance: bool) -> Flags:
    """For each Tx setting with this CTLE, whether it lies too far from the best so far."""
    indices, (g, g2) = space.grid.tx_indices, ctle.place
    g_off, g2_off = abs(g - best.ctle.place[0]), abs(g2 - best.ctle.place[1])
    if by_distance and g_off > _REACH:
        return np.ones(len(indices), dtype=bool)
    off = np.abs(indices - indices[best.tx_index])
    if by_distance:
        radius = _REACH if any(len(values) > 1 for _, values in space.grid.lists.tx_lists) else 1
        distance = (off**2).sum(axis=1) + (g2_off * (2 + g) / 8) ** 2
        return np.asarray((off.sum(axis=1) > _REACH) | (distance > radius**2))
    outer = np.column_stack([np.full(len(indices), g2), indices])[:, :-1]
    return np.asarray(((off > _REACH) & (outer > 0)).any(axis=1) | (g2_off > _REACH and g > 0))
