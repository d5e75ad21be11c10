"""The equaliser setting with the best FOM. Only those that no bound rules out are evaluated."""

from functools import lru_cache, partial

import numpy as np

from comtl import progress
from comtl.core.arrays import Integers, distinct
from comtl.core.com.basis import Basis
from comtl.core.com.bounds import CtleBounds, TxBatch
from comtl.core.com.dfe import NO_CURSOR
from comtl.core.com.equalisers import Ctle, Grid
from comtl.core.com.merit import Merit, spectra
from comtl.core.com.paths import Paths
from comtl.errors import InputError
from comtl.phy.com import Dfe

_TX_AT_ONCE = 16_384
_CURSORS_AT_ONCE = 256
_SLACK = 1 - 1e-9  # a bound's rounding must not lose an equal


class _Search:
    def __init__(self, paths: Paths, dfe: Dfe, grid: Grid) -> None:
        self.grid = grid
        self.best: Merit | None = None
        self._rank: tuple[float, ...] = (0.0,)
        self._basis = lru_cache(4)(partial(Basis, paths, dfe, grid))
        self._stage = partial(CtleBounds, paths, dfe, grid, spectra(paths, dfe, grid.tx_places))

    @property
    def to_beat(self) -> float:
        """The best FOM so far, as a power ratio, less an allowance for the bounds' rounding."""
        return self._rank[0] * _SLACK

    def stage(self, ctle: Ctle) -> CtleBounds:
        return self._stage(self._basis(ctle.corners), ctle)

    def evaluate(self, stage: CtleBounds, settings: Integers, most: int | None = None) -> None:
        """Evaluate up to `most` of these Tx settings, best bound first, while one could win."""
        if not len(settings):
            return
        taps = self.grid.tx_taps[settings]
        cursors, bounds = np.empty(len(taps), dtype=np.intp), np.zeros(len(taps))
        for start in range(0, len(taps), _CURSORS_AT_ONCE):
            part = slice(start, start + _CURSORS_AT_ONCE)
            cursors[part] = stage.cursors(taps[part])
            if len(found := start + np.flatnonzero(cursors[part] != NO_CURSOR)):
                bounds[found] = stage.bounds(taps[found], cursors[found])
        for i in np.argsort(-bounds)[:most]:
            if bounds[i] <= self.to_beat:
                break
            one = stage.merit(taps[i], int(cursors[i]))
            rank = (one.ratio, *(-place for place in (*stage.ctle.place, settings[i])))
            if rank > self._rank:  # among equals, the first in the grid
                self.best, self._rank = one, rank

    def nearest(self, ctles: list[Ctle]) -> int:
        """The index in `ctles` of the setting nearest to the best so far, in list positions."""
        g, g2 = self.best.ctle.place if self.best else (0, 0)
        distances = [(ctle.place[0] - g) ** 2 + (ctle.place[1] - g2) ** 2 for ctle in ctles]
        return distances.index(min(distances))


def _scattered(count: int, wanted: int) -> Integers:
    """Up to `wanted` indices below `count`, spread evenly with no period that a grid shares."""
    return distinct((np.arange(wanted) * 0.6180339887 % 1 * count).astype(np.intp))


def best_setting(paths: Paths, dfe: Dfe, grid: Grid) -> Merit:
    """The CTLE and Tx setting with the highest FOM (93A-36), as an exhaustive search would find."""
    search, tx_count = _Search(paths, dfe, grid), len(grid.tx_taps)
    for i in _scattered(len(grid.ctles), 8):  # for a figure to beat
        search.evaluate(search.stage(grid.ctles[i]), _scattered(tx_count, 100), most=1)
    with progress.task("Settings", grid.size) as advance:
        for start in range(0, tx_count, _TX_AT_ONCE):
            taps = grid.tx_taps[start : start + _TX_AT_ONCE]
            batch, waiting = TxBatch(taps), list(grid.ctles)
            while waiting:
                stage = search.stage(waiting.pop(search.nearest(waiting)))
                candidates = np.arange(len(taps))
                if search.best:
                    candidates = stage.candidates(batch, search.to_beat)
                search.evaluate(stage, start + candidates)
                advance(len(taps))
    if search.best is None or search.best.signal_v <= 0:
        raise InputError(
            "no setting of the equalisers gives a pulse with a cursor. Check that this is a "
            "through channel with its phase, in the right port order"
        )
    return search.best
