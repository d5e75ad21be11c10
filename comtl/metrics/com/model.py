"""COM's settings as typed values, and the signal and crosstalk paths built from them."""

from dataclasses import dataclass, field, replace
from functools import lru_cache, partial

import numpy as np

from comtl.channels.boards import Boards
from comtl.channels.channel import Channel
from comtl.core import parts
from comtl.core.arrays import Complexes, Floats, loss_db, value_at
from comtl.core.band import points_around
from comtl.core.com import paths
from comtl.core.com.equalisers import Grid
from comtl.core.com.filters import path_filters
from comtl.core.com.search import best_setting
from comtl.core.com.solution import Solution, solve
from comtl.core.twoport import cascade, flipped
from comtl.notices import Notice
from comtl.phy.cases import Case
from comtl.phy.com import Calibration, Dfe, Link
from comtl.phy.eye import EyeLimits, Window
from comtl.phy.ffe import Ffe
from comtl.phy.models import PackageModel, PathKind
from comtl.workers import map_in_order, raise_error


@dataclass(frozen=True)
class Model:
    link: Link
    grid: Grid
    receiver: Dfe | Ffe
    cases: list[Case]
    boards_by_case: dict[int, dict[PathKind, Boards]]  # empty without Include PCB
    r0_ohm: float
    eye_limits: EyeLimits
    window: Window | None  # that of a chip-to-module channel
    calibration: Calibration
    notices: tuple[Notice, ...] = field(default=(), compare=False)  # on the settings

    @property
    def boards(self) -> dict[PathKind, Boards]:
        """The first case's boards, if any. Other cases differ only in their lengths."""
        return next(iter(self.boards_by_case.values()), {})

    @property
    def has_quantiser(self) -> bool:
        return isinstance(self.receiver, Ffe) and self.receiver.n_qb > 0

    @property
    def has_host_classes(self) -> bool:
        return any(case.hosts for case in self.cases)

    @property
    def has_ffe(self) -> bool:
        return isinstance(self.receiver, Ffe)

    @property
    def method(self) -> str:
        if self.window:
            return "chip to module, as COM 4.50"
        return "provisional, as COM 4.18" if self.has_ffe else "Annex 93A, as COM 4.50"

    @property
    def full_trials(self) -> int:
        """The trials per package case of a full search with a receiver FFE; otherwise 0."""
        if isinstance(self.receiver, Dfe) or self.link.local_search:
            return 0
        return self.grid.size * len(self.receiver.offsets)

    @property
    def search(self) -> str:
        """The kind of equaliser search, such as "full" or "local", for the `search` column."""
        if not self.link.local_search:
            return "full"
        return "local" if self.has_ffe else "full; Local Search was ignored"

    @property
    def search_text(self) -> str:
        if isinstance(self.receiver, Dfe):
            asked = ", though the settings ask for a local search" if self.link.local_search else ""
            return f"The search covers all {self.grid.size:,} settings in each case{asked}."
        mlsd = " and MLSD" if self.receiver.mlsd else ""
        receiver = f"The receiver has an FFE{mlsd}, as in a draft."
        if self.full_trials:
            return f"{receiver} The full search covers {self.full_trials:,} trials in each case."
        method = int(self.receiver.nonzero_local_search)
        return f"{receiver} The local search, method {method}, can miss the optimum."

    def solve(self, seen: paths.Paths, jobs: int) -> Solution | None:
        """Optimise the equalisers and compute COM for one package case's paths.

        Return None if no setting opens a chip-to-module eye. The FFE and eye solvers are imported
        only when needed.
        """
        if not isinstance(self.receiver, Dfe):
            from comtl.core.com.ffe import final as with_ffe

            mapper = partial(map_in_order, on_failure=raise_error, jobs=jobs)
            return with_ffe.solve(seen, self.receiver, self.grid, mapper)
        if self.window:
            from comtl.core.com.eye import final as to_module

            return to_module.solve(seen, self.receiver, self.grid, self.window)
        return solve(seen, self.receiver, self.grid, best_setting(seen, self.receiver, self.grid))

    def board(self, case: Case, kind: PathKind, end: int, f_ghz: Floats) -> parts.Part | None:
        """Return the host board at the TX (`end` 0) or the RX (1), or None if absent."""
        is_absent = not self.boards or (end == 0 and self.link.boards == 2)
        return None if is_absent else self.boards_by_case[case.number][kind].side(end, f_ghz)

    def _side(
        self, case: Case, kind: PathKind, end: int, package: PackageModel, f_ghz: Floats
    ) -> Complexes:
        """Return Sdd of the package and any board, at the TX (`end` 0) or the RX (1)."""
        part, board = _package(package, f_ghz.tobytes()), self.board(case, kind, end, f_ghz)
        return (part.then(board) if board else part).sdd

    def _sides(self, kind: PathKind, case: Case, f_ghz: Floats) -> tuple[Complexes, Complexes]:
        """Return Sdd from the TX die to the channel, and from the channel to the RX die."""
        before = self._side(case, kind, 0, case.transmitters[kind], f_ghz)
        return before, flipped(self._side(case, kind, 1, case.receiver, f_ghz))

    def paths(self, case: Case, channels: list[tuple[PathKind, Channel]]) -> paths.Paths:
        """Build the terminated and filtered die-to-die paths of one package case.

        All `channels` must be on one frequency grid, with the through channel first.
        """
        f = channels[0][1].f_ghz
        filters = path_filters(f, self.link, case.fixed_taps)
        # Without its board, the script takes the transmitter as matched.
        rd_ohm = (self.r0_ohm, case.rd_ohm[1]) if self.link.boards == 2 else case.rd_ohm
        sides = {kind: self._sides(kind, case, f) for kind in {kind for kind, _ in channels}}
        made = []
        for kind, channel in channels:
            whole = cascade(sides[kind][0], channel.sdd, sides[kind][1])
            response = paths.terminated(whole, rd_ohm, self.r0_ohm) * filters
            made.append(paths.make_path(kind, case.amplitudes_v[kind], f, response, self.link))
        return paths.Paths(self.link, f, made[0], made[1:], case.snr_tx_db)

    def die_to_die_db(self, case: Case, through: Channel) -> float | None:
        """Return the die-to-die loss at Nyquist, without the dies' capacitors and inductors."""
        nyquist_ghz = self.link.fb_gbd / 2
        near = points_around(through.f_ghz, nyquist_ghz, nyquist_ghz)
        tx, rx = (
            replace(p, cd_ff=(), ls_nh=(), cb_ff=0.0)
            for p in (case.transmitters["signal"], case.receiver)
        )
        bare = replace(case, transmitters={"signal": tx}, receiver=rx)
        before, after = self._sides("signal", bare, through.f_ghz[near])
        whole = cascade(before, through.sdd[near], after)
        return value_at(through.f_ghz[near], loss_db(np.abs(whole[:, 1, 0])), nyquist_ghz)


@lru_cache(6)
def _package(package: PackageModel, grid: bytes) -> parts.Part:
    """Return a package's S-parameters at the frequencies packed in `grid`.

    The result is cached, because most paths share their packages and most lanes their frequencies.
    """
    return parts.package(package, np.frombuffer(grid), package.length_mm)
