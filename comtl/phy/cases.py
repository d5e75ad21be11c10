"""A workbook's package cases: each path's package, amplitude and termination."""

from dataclasses import dataclass, replace

from comtl.errors import SettingError
from comtl.phrases import Phrase
from comtl.phy.cells import Sheet, normalised
from comtl.phy.com import Numbers, one_for_each
from comtl.phy.keywords import from_sheet, keyword, keywords_of, matrix, number, numbers
from comtl.phy.matlab import Rows
from comtl.phy.models import LineModel, PackageModel, PathKind, Phy

_LENGTHS = matrix(0, 1000, "mm")
_VOLTS = numbers(0, 10, "V")
_FF_PER_NF = 1e6


@dataclass(frozen=True, kw_only=True)
class Dies:
    """The package settings that a workbook gives outside its package blocks. Pairs are [TX RX]."""

    selected: Numbers = keyword("z_p select", numbers(1, 100, whole=True), (1.0,))
    snr_tx_db: Numbers = keyword("SNR_TX", numbers(0, 2000, "dB"))
    cd_nf: Rows = keyword("C_d", matrix(0, 0.01, "nF"))
    ls_nh: Rows = keyword("L_s", matrix(0, 10, "nH"), ())
    cb_nf: Numbers = keyword("C_b", numbers(0, 0.01, "nF", (1, 2)), (0.0,))
    fixed_taps: Rows = keyword("PKG_Tx_FFE_preset", matrix(-10, 10, ""), ())


@dataclass(frozen=True, kw_only=True)
class Block:
    """One package's settings. Lengths have a row for each segment and a column for each case."""

    tx_mm: Rows = keyword("z_p (TX)", _LENGTHS)
    rx_mm: Rows = keyword("z_p (RX)", _LENGTHS)
    fext_mm: Rows = keyword("z_p (FEXT)", _LENGTHS)
    next_mm: Rows = keyword("z_p (NEXT)", _LENGTHS)
    zc_ohm: Rows = keyword("package_Z_c", matrix(1, 1000, "ohm"), ((78.2,),))
    gammas: Numbers = keyword(
        "package_tl_gamma0_a1_a2", numbers(0, 0.1, "", (3,)), (0.0, 1.734e-3, 1.455e-4)
    )
    tau: float = keyword("package_tl_tau", number(0, 0.5, "ns/mm"), 6.141e-3)
    cp_nf: Numbers = keyword("C_p", numbers(0, 0.01, "nF", (1, 2)))
    rd_ohm: Numbers = keyword("R_d", numbers(1, 1000, "ohm", (1, 2)))
    signal_v: Numbers = keyword("A_v", numbers(1e-3, 10, "V"))
    fext_v: Numbers = keyword("A_fe", _VOLTS)
    next_v: Numbers = keyword("A_ne", _VOLTS)
    # comtl's own keyword. It makes the block a class of host, which has its board too.
    board_mm: float | None = keyword("board_length", number(0, 1000, "mm"), None)


@dataclass(frozen=True)
class Case:
    """One package case of a COM run: the packages, amplitudes and terminations at both ends."""

    number: int
    transmitters: dict[PathKind, PackageModel]
    amplitudes_v: dict[PathKind, float]
    receiver: PackageModel
    rd_ohm: tuple[float, float]  # TX, RX
    snr_tx_db: float
    fixed_taps: Numbers  # an FFE on every path, if any
    hosts: str | None = None  # between classes of host, their names as TX-RX
    boards_mm: tuple[float | None, float | None] = (None, None)  # those classes' own lengths


def read_cases(sheet: Sheet, r0_ohm: float, selected: Numbers = ()) -> list[Case]:
    """The package cases numbered in `selected`, from 1; by default all that the settings select.

    With several pairs of blocks, the cases are counted through all the pairs.
    """
    dies = from_sheet(Dies, sheet, "a package")
    pairs = sheet.package_pairs() or [("", "")]
    _refuse_unused_keywords(sheet, sheet.package_blocks() or [""])
    if len(pairs) == 1:
        return _cases_of_pair(sheet, pairs[0], dies, selected or dies.selected, r0_ohm)
    every = (
        case for pair in pairs for case in _cases_of_pair(sheet, pair, dies, dies.selected, r0_ohm)
    )
    cases = [replace(case, number=number) for number, case in enumerate(every, 1)]
    if max(selected, default=1) > len(cases) or min(selected, default=1) < 1:
        raise SettingError(f"the package cases run from 1 to {len(cases)}. Choose one of those")
    return [case for case in cases if case.number in selected or not selected]


def _cases_of_pair(
    sheet: Sheet, names: tuple[str, str], dies: Dies, selected: Numbers, r0_ohm: float
) -> list[Case]:
    """The cases from one transmitter's block to one receiver's, for these columns of z_p."""
    tx = _block(sheet, names[0], rx_mm=(), next_mm=(), next_v=())
    rx = _block(sheet, names[1], tx_mm=(), fext_mm=(), signal_v=(), fext_v=())
    lengths = (tx.tx_mm, tx.fext_mm, rx.rx_mm, rx.next_mm)
    segments = {len(rows) for rows in (*lengths, tx.zc_ohm, rx.zc_ohm)}
    columns = {len(rows[0]) for rows in lengths}
    if len(segments) > 1 or (len(columns) > 1 and names[0] == names[1]):
        raise SettingError(
            "z_p (TX), (RX), (NEXT) and (FEXT) must have one shape, and package_Z_c as many rows. "
            "Give a row for each segment and a column for each case"
        )
    if max(len(block.zc_ohm[0]) for block in (tx, rx)) > 2:
        raise SettingError("a row of package_Z_c has over two values. Give one, or [TX RX]")
    chosen = [int(case) for case in dict.fromkeys(selected)]
    if max(chosen) > min(columns):
        hosts = "" if tx.board_mm is None else "; PKG_NAME chooses the pairs of hosts"
        raise SettingError(
            f"there is no package case {max(chosen)}: z_p has {min(columns)}. "
            f"Correct z_p select{hosts}"
        )
    cases = [_case(case, dies, tx, rx, r0_ohm) for case in chosen]
    if tx.board_mm is None and rx.board_mm is None:
        return cases
    if not names[0]:
        raise SettingError("board_length belongs in a package block. Give z_bp (TX) and z_bp (RX)")
    hosts, boards_mm = "-".join(names).upper(), (tx.board_mm, rx.board_mm)
    return [replace(case, hosts=hosts, boards_mm=boards_mm) for case in cases]


def named_case(name: str, phy: Phy) -> Case:
    """The PHY's package case with a name such as "case2". "config" is the last in `z_p select`."""
    sheet = Sheet(phy.keywords)
    if not any(cell.keyword == "C_d" for cell in sheet):
        raise SettingError(
            Phrase("the PHY {} has no packages. Give {--config} with a COM workbook", phy.name)
        )
    return read_cases(sheet, phy.r0_ohm, () if name == "config" else (int(name[4:]),))[-1]


def _refuse_unused_keywords(sheet: Sheet, names: list[str]) -> None:
    """Refuse a package keyword that the user put where no selected package would read it."""
    used = set(map(normalised, names))
    typed = [cell for cell in sheet if cell.typed and cell.keyword in keywords_of(Block)]
    defines_used = any(cell.key[0] in used for cell in typed if cell.block)
    for cell in (cell for cell in typed if cell.key[0] not in used):
        if not cell.block:
            raise cell.error(f"comes from the package blocks. Put it under [com.{names[0]}]")
        missing = [
            key for key in ("z_p (TX)", "C_p", "R_d") if not sheet.find(key, block=cell.block)
        ]
        if missing or not defines_used:  # otherwise it is a spare block in a set of them
            in_use = " and ".join(dict.fromkeys(names)) or "none"
            raise cell.error(
                f"is in the block {cell.block}, but PKG_NAME selects {in_use}. Correct the "
                "block's name, or PKG_NAME"
            )


def _block(sheet: Sheet, name: str, **unused: object) -> Block:
    cells = Sheet(replace(cell, block="") for cell in sheet if cell.key[0] == name.lower())
    return from_sheet(Block, cells, f"the package {name}".strip(), **unused)


def _case(case: int, dies: Dies, tx: Block, rx: Block, r0_ohm: float) -> Case:
    def of_this_case(name: str, values: Numbers, lengths: Rows) -> float:
        return one_for_each(name, values, len(lengths[0]), "each package case")[case - 1]

    def package(block: Block, end: int, lengths: Rows) -> PackageModel:
        """This case's package at one end: `end` is 0 for TX and -1 for RX in each [TX RX] pair."""
        first, *later = (
            (mm[case - 1], zc[end]) for mm, zc in zip(lengths, block.zc_ohm, strict=True)
        )
        gamma0, a1, a2 = block.gammas
        cd_ff = tuple(_FF_PER_NF * nf for nf in _ladder("C_d", dies.cd_nf, end))
        ls_nh = _ladder("L_s", dies.ls_nh, end) if dies.ls_nh else (0.0,) * len(cd_ff)
        if len(ls_nh) != len(cd_ff):
            raise SettingError("L_s and C_d differ in their number of rungs. Give as many of each")
        is_class = block.board_mm is not None  # whose cases are counted through all the pairs
        origin = f"{'a class of host' if is_class else f'case {case}'} of the COM settings"
        return PackageModel(
            line=LineModel(
                gamma0=gamma0, a1=a1, a2=a2, tau=block.tau, zc=first[1], r0=r0_ohm, origin=origin
            ),
            length_mm=first[0],
            cd_ff=cd_ff,
            ls_nh=ls_nh,
            cb_ff=_FF_PER_NF * dies.cb_nf[end],
            cp_ff=_FF_PER_NF * block.cp_nf[end],
            segments=tuple(segment for segment in later if segment[0]),
            origin=origin,
        )

    return Case(
        case,
        {
            "signal": package(tx, 0, tx.tx_mm),
            "fext": package(tx, 0, tx.fext_mm),
            "next": package(tx, 0, rx.next_mm),
        },
        {
            "signal": of_this_case("A_v", tx.signal_v, tx.tx_mm),
            "fext": of_this_case("A_fe", tx.fext_v, tx.tx_mm),
            "next": of_this_case("A_ne", rx.next_v, rx.rx_mm),
        },
        package(rx, -1, rx.rx_mm),
        (tx.rd_ohm[0], rx.rd_ohm[-1]),
        of_this_case("SNR_TX", dies.snr_tx_db, tx.tx_mm),
        _fixed_taps(dies.fixed_taps, case, len(tx.tx_mm[0])),
    )


def _fixed_taps(rows: Rows, case: int, cases: int) -> Numbers:
    """This case's row of PKG_Tx_FFE_preset, or no taps if that is all zeros."""
    if not any(map(any, rows)):
        return ()
    if not all(map(all, rows)):
        raise SettingError(
            "PKG_Tx_FFE_preset holds a 0, for which the COM script ignores all of it. Give a small "
            "value in its place, or 0 alone"
        )
    if len(rows) != cases:
        raise SettingError(
            f"PKG_Tx_FFE_preset has {len(rows)} rows. Give {cases}: one for each package case"
        )
    return rows[case - 1]


def _ladder(name: str, rows: Rows, end: int) -> Numbers:
    """One end's rungs of C_d or L_s: `end` is 0 for TX and -1 for RX."""
    if len(rows) == 2:
        return rows[end]
    if len(rows) > 2 or len(rows[0]) > 2:
        raise SettingError(
            f"{name} is neither [TX RX] nor a ladder. Give a ladder two rows, TX and RX"
        )
    return (rows[0][end],)
