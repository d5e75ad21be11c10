"""A cable assembly between its host boards (92.10.7.1.1), and between packages if asked."""

from dataclasses import dataclass, field, replace

from comtl import units
from comtl.analyses import describe
from comtl.channels.channel import Channel
from comtl.channels.reading import Source, read_aggressor, read_channel
from comtl.core import parts
from comtl.core.arrays import Floats, value_at
from comtl.core.line import check_length
from comtl.core.models import Host, Line, LineModel, PackageModel, PathKind, Phy
from comtl.core.ports import Lanes, Modes, one_order
from comtl.core.presets import DEFAULT_PHY, find_package, find_phy
from comtl.errors import SettingError, unknown


@dataclass(frozen=True, kw_only=True, eq=False)
class PathResult:
    """One path's figures, named as the command's columns, and the channel with its boards."""

    file: str
    path: PathKind
    ports: str
    tx_length_mm: float
    rx_length_mm: float
    f_ghz: float
    il_in_db: float | None
    il_out_db: float | None
    warnings: tuple[str, ...]
    channel: Channel = field(repr=False)


@dataclass(frozen=True)
class Boards:
    """What goes on each side of one kind of path, all at the run's R0."""

    path: PathKind
    host: Host
    lines: tuple[Line, Line]  # TX, RX
    lengths_mm: tuple[float, float]
    package: PackageModel | None

    def side(self, index: int, f_ghz: Floats) -> parts.Part:
        """The transmitter's side (0) or the receiver's (1), from the device to the connector."""
        c0_ff, c1_ff = self.host.c0_ff[index], self.host.c1_ff[index]
        board = parts.board(self.lines[index], f_ghz, self.lengths_mm[index], c0_ff, c1_ff)
        if self.package is None:
            return board
        return parts.package(self.package, f_ghz, self.package.length_mm).then(board)

    @property
    def story(self) -> list[str]:
        story = [describe.line_text(self.lines[0]), describe.host_ends_text(self.host)]
        if self.package:
            story += [
                f"{describe.package_text(self.package)}; first segment "
                f"{self.package.length_mm:g} mm; one at each end",
                describe.line_text(self.package.line),
            ]
        return story


def pcb_path(
    source: Source,
    *,
    path: PathKind = "signal",
    phy: str | Phy = DEFAULT_PHY,
    package: str | PackageModel | None = None,
    ports: Lanes = None,
    modes: Modes = None,
    at_ghz: float | None = None,
) -> PathResult:
    """Add the PHY's host boards to a cable assembly, on the cable's own frequencies.

    A "fext" or "next" path in single-ended data needs `ports`: take the through result's.
    `package` adds a device package at both ends. Losses are read at `at_ghz`, or at Nyquist.
    """
    settings = find_phy(phy)
    boards = boards_for(settings, path, None if package is None else find_package(package))
    if path == "signal":
        cable = read_channel(source, ports=ports, modes=modes, r0_ohm=settings.r0_ohm)
    else:
        cable = read_aggressor(source, one_order(ports), modes, settings.r0_ohm)
    return add_boards(cable, boards, settings.nyquist_ghz if at_ghz is None else at_ghz)


def boards_for(phy: Phy, path: PathKind, package: PackageModel | None) -> Boards:
    """The boards of one kind of path, or an error that says which values the host lacks."""
    host = phy.host
    tx_lengths = {
        "signal": host.tx_length_mm,
        "fext": host.fext_length_mm,
        "next": host.next_length_mm,
    }
    if path not in tx_lengths:
        raise unknown("path", path, tx_lengths)
    tx_mm, rx_mm = tx_lengths[path], host.rx_length_mm
    if host.line is None or tx_mm is None or rx_mm is None:
        tx_flag = "--tx-length" if path == "signal" else "--aggressor-length"
        needs = {"--model": host.line, tx_flag: tx_mm, "--rx-length": rx_mm}
        missing = ", ".join(flag for flag, value in needs.items() if value is None)
        raise SettingError(f"the PHY {phy.name} has no host board. Give {missing}")
    tx_line = rx_line = replace(host.line, r0=phy.r0_ohm)
    if host.rx_zc is not None and isinstance(tx_line, LineModel):
        rx_line = replace(tx_line, zc=host.rx_zc)
    check_length(tx_line, tx_mm)
    check_length(rx_line, rx_mm)
    if package:
        package = replace(package, line=replace(package.line, r0=phy.r0_ohm))
    return Boards(path, host, (tx_line, rx_line), (tx_mm, rx_mm), package)


def add_boards(cable: Channel, boards: Boards, at_ghz: float) -> PathResult:
    f = cable.f_ghz
    tx, rx = boards.side(0, f), boards.side(1, f)
    tx_mm, rx_mm = boards.lengths_mm
    warnings = list(cable.warnings)
    for line in [boards.lines[0], *([boards.package.line] if boards.package else [])]:
        warnings += describe.range_warnings(line, float(f[-1]))
    lane = cable.single_ended
    channel = replace(
        cable,
        sdd=parts.embed_two_port(tx, cable.sdd, rx),
        single_ended=None if lane is None else parts.embed_four_port(tx, lane, rx),
        warnings=tuple(warnings),
        provenance=(
            f"Made from {cable.name} (ports {cable.ports}) as a {boards.path} path, with host "
            f"boards of {tx_mm:.15g} mm (TX) and {rx_mm:.15g} mm (RX)",
            *boards.story,
            "The added parts' common mode is matched, with the lines' gamma*z and no capacitors",
        ),
    )
    il_in_db = value_at(f, cable.il_db, units.FREQUENCY.check(at_ghz))
    if il_in_db is None:
        warnings.append(f"the data gives no loss at {at_ghz:.7g} GHz. Choose another with --at")
    return PathResult(
        file=cable.name,
        path=boards.path,
        ports=cable.ports,
        tx_length_mm=tx_mm,
        rx_length_mm=rx_mm,
        f_ghz=at_ghz,
        il_in_db=il_in_db,
        il_out_db=value_at(f, channel.il_db, at_ghz),
        warnings=tuple(warnings),
        channel=channel,
    )
