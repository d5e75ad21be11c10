"""A PHY's COM settings, read and checked, and a victim's paths under them."""

from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import NoReturn

import numpy as np

from comtl.channels.boards import Boards, boards_for
from comtl.channels.channel import Channel
from comtl.core import parts
from comtl.core.arrays import Complexes, Floats, loss_db, value_at
from comtl.core.band import points_around
from comtl.core.com import paths, solution
from comtl.core.com.equalisers import Grid
from comtl.core.com.ffe import final as ffe_margin
from comtl.core.twoport import cascade, flipped
from comtl.errors import NotDefinedError, SettingError
from comtl.phy.cases import Block, Case, Dies, read_cases
from comtl.phy.cells import Cell, Sheet
from comtl.phy.com import TX_TAP, Dfe, Equalisers, Link, defines_com, tx_lists
from comtl.phy.ffe import Ffe, has_ffe
from comtl.phy.keywords import filled, refuse
from comtl.phy.misread import misread, misread_in
from comtl.phy.models import PackageModel, PathKind, Phy
from comtl.phy.unsupported import WITH_DFE, WITH_FFE, unsupported_cells
from comtl.workers import map_in_order

_KINDS: tuple[PathKind, ...] = ("signal", "fext", "next")


@dataclass(frozen=True)
class Model:
    link: Link
    grid: Grid
    receiver: Dfe | Ffe
    cases: list[Case]
    boards: dict[PathKind, Boards]  # empty without Include PCB
    r0_ohm: float
    remarks: tuple[str, ...] = field(default=(), compare=False)  # on the settings

    @property
    def has_ffe(self) -> bool:
        return isinstance(self.receiver, Ffe)

    @property
    def method(self) -> str:
        return "provisional, as COM 4.18" if self.has_ffe else "Annex 93A, as COM 4.50"

    @property
    def full_trials(self) -> int:
        """How many a full search with a receiver FFE makes in each case; 0 for any other."""
        if isinstance(self.receiver, Dfe) or self.link.local_search:
            return 0
        return self.grid.size * len(self.receiver.offsets)

    @property
    def search(self) -> str:
        """In a word, for a row."""
        if not self.link.local_search:
            return "full"
        return "local" if self.has_ffe else "full; Local Search was ignored"

    @property
    def search_text(self) -> str:
        if isinstance(self.receiver, Dfe):
            asked = ", though the settings ask for a local search" if self.link.local_search else ""
            return f"The search covers all {self.grid.size:,} settings in each case{asked}."
        receiver = f"The receiver has an FFE{' and MLSD' * self.receiver.mlsd}, as in a draft."
        if self.full_trials:
            return f"{receiver} The full search covers {self.full_trials:,} trials in each case."
        method = int(self.receiver.by_distance)
        return f"{receiver} The local search, method {method}, can miss the optimum."

    def solve(self, seen: paths.Paths, jobs: int) -> solution.Solution:
        if isinstance(self.receiver, Dfe):
            return solution.solve(seen, self.receiver, self.grid)
        mapper = partial(map_in_order, on_failure=_raise, jobs=jobs)
        return ffe_margin.solve(seen, self.receiver, self.grid, mapper)

    def _side(self, kind: PathKind, end: int, package: PackageModel, f_ghz: Floats) -> Complexes:
        """From the die to the channel, at the transmitter (0) or the receiver (1)."""
        part = _package(package, f_ghz.tobytes())
        return (part.then(self.boards[kind].side(end, f_ghz)) if self.boards else part).sdd

    def _sides(self, kind: PathKind, case: Case, f_ghz: Floats) -> tuple[Complexes, Complexes]:
        """What stands before and after the channel on a path of this kind."""
        before = self._side(kind, 0, case.transmitters[kind], f_ghz)
        return before, flipped(self._side(kind, 1, case.receiver, f_ghz))

    def paths(self, case: Case, channels: list[tuple[PathKind, Channel]]) -> paths.Paths:
        """`channels` are on one grid, and the through is the first."""
        f = channels[0][1].f_ghz
        filters = paths.filters(f, self.link)
        sides = {kind: self._sides(kind, case, f) for kind in {kind for kind, _ in channels}}
        made = []
        for kind, channel in channels:
            whole = cascade(sides[kind][0], channel.sdd, sides[kind][1])
            response = paths.terminated(whole, case.rd_ohm, self.r0_ohm) * filters
            made.append(paths.make_path(kind, case.amplitudes_v[kind], f, response, self.link))
        return paths.Paths(self.link, f, made[0], made[1:], case.snr_tx_db)

    def die_to_die_db(self, case: Case, through: Channel) -> float | None:
        """The loss at Nyquist without the dies' own capacitors and inductors."""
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
    """Most paths share their packages, and most lanes their frequencies."""
    return parts.package(package, np.frombuffer(grid), package.length_mm)


def _raise(_item: object, error: BaseException) -> NoReturn:
    raise error


def read_model(phy: Phy) -> Model:
    sheet = Sheet([*phy.keywords, Cell("R_0", phy.r0_ohm)])
    if not defines_com(sheet):
        raise NotDefinedError(f"the PHY {phy.name} ({phy.origin}) has no COM settings")
    harmless = WITH_FFE if has_ffe(sheet) else WITH_DFE
    refused = unsupported_cells(sheet, harmless)
    if [cell.keyword for cell in refused] == ["ERL_ONLY"]:
        raise NotDefinedError(f"the PHY {phy.name} ({phy.origin}) has ERL_ONLY set, and so no COM")
    refuse(refused, harmless, "com")
    link = filled(Link, sheet, "COM", fb_gbd=phy.fb_gbd, fr_ghz=phy.ghz(phy.fr))
    grid = Grid(filled(Equalisers, sheet, "COM", tx_lists=tx_lists(sheet)))
    receiver = filled(Ffe, sheet, "COM") if has_ffe(sheet) else filled(Dfe, sheet, "COM")
    if isinstance(receiver, Ffe):
        receiver.check(link, grid.lists)
    boards = _boards(phy) if link.boards else {}
    cases = read_cases(sheet, phy.r0_ohm)
    return Model(link, grid, receiver, cases, boards, phy.r0_ohm, _misread(sheet, type(receiver)))


def _misread(sheet: Sheet, receiver: type) -> tuple[str, ...]:
    remarks = list(misread_in(sheet, Link, Equalisers, receiver, Dies))
    for block in dict.fromkeys(sheet.package_blocks() or [""]):
        remarks += misread_in(sheet, Block, block=block)
    for cell in sheet:
        if TX_TAP.fullmatch(cell.keyword) and cell.stray_space:
            remarks += misread(cell, is_default=not any(cell.numbers()))
    return tuple(remarks)


def _boards(phy: Phy) -> dict[PathKind, Boards]:
    try:
        boards = {kind: boards_for(phy, kind, None) for kind in _KINDS}
    except SettingError:
        raise SettingError(
            f"Include PCB is 1, but the PHY {phy.name} has no whole host board. Take a cable's "
            "PHY or a workbook, or give [host] a model and its lengths"
        ) from None
    # The script has NEXT's lengths the other way round from Clause 92.
    aggressor_mm, victim_mm = boards["next"].lengths_mm
    return boards | {"next": replace(boards["next"], lengths_mm=(victim_mm, aggressor_mm))}
