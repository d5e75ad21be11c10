"""What goes on each side of a channel: a PHY's host boards, and packages if asked."""

from dataclasses import dataclass, replace

from comtl.core import parts
from comtl.core.arrays import Floats
from comtl.core.line import check_length
from comtl.errors import SettingError, unknown
from comtl.phrases import Phrase, joined
from comtl.phy import describe
from comtl.phy.cases import named_case
from comtl.phy.models import Host, Line, LineModel, PackageModel, PathKind, Phy


@dataclass(frozen=True)
class Boards:
    """The host boards, and any packages, that go on each side of one kind of path, at R0."""

    path: PathKind
    host: Host
    lines: tuple[Line, Line]  # TX, RX
    lengths_mm: tuple[float, float]
    packages: tuple[PackageModel, ...]  # TX and RX, or none

    def side(self, index: int, f_ghz: Floats) -> parts.Part:
        """Return the TX side (index 0) or the RX side (1), from the device to the connector."""
        c0_ff, c1_ff = self.host.c0_ff[index], self.host.c1_ff[index]
        board = parts.board(self.lines[index], f_ghz, self.lengths_mm[index], c0_ff, c1_ff)
        if not self.packages:
            return board
        return parts.package(self.packages[index], f_ghz, self.packages[index].length_mm).then(
            board
        )

    @property
    def description(self) -> list[str]:
        """Lines of text that describe the boards and packages, for headings and file comments."""
        description = [describe.line_text(self.lines[0]), describe.host_ends_text(self.host)]
        different = dict.fromkeys(self.packages)
        for package, end in zip(different, ("TX", "RX"), strict=False):
            where = "one at each end" if len(different) == 1 else f"at the {end} end"
            description.append(
                f"{describe.package_text(package)}; first segment {package.length_mm:g} mm; {where}"
            )
            description.append(describe.line_text(package.line))
        return description


def boards_for(phy: Phy, path: PathKind, package: PackageModel | str | None) -> Boards:
    """Build the PHY's boards for one kind of path; raise if the host lacks a needed value."""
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
        tx_flag = Phrase("{--tx-length}") if path == "signal" else Phrase("{--aggressor-length}")
        needs = {Phrase("{--model}"): host.line, tx_flag: tx_mm, Phrase("{--rx-length}"): rx_mm}
        missing = joined(", ", (flag for flag, value in needs.items() if value is None))
        if classes := [
            f"{c.block} {c.shown} mm" for c in phy.keywords if c.keyword == "board_length"
        ]:
            finding = "the PHY {} has a board length for each class of host: {}. Choose with {}"
            raise SettingError(Phrase(finding, phy.name, ", ".join(classes), missing))
        raise SettingError(Phrase("the PHY {} has no host board. Give {}", phy.name, missing))
    tx_line = rx_line = replace(host.line, r0=phy.r0_ohm)
    if host.rx_zc is not None and isinstance(tx_line, LineModel):
        rx_line = replace(tx_line, zc=host.rx_zc)
    check_length(tx_line, tx_mm)
    check_length(rx_line, rx_mm)
    packages: tuple[PackageModel, ...] = ()
    if isinstance(package, str):
        case = named_case(package, phy)
        packages = (case.transmitters[path], case.receiver)
    elif package:
        packages = (replace(package, line=replace(package.line, r0=phy.r0_ohm)),) * 2
    return Boards(path, host, (tx_line, rx_line), (tx_mm, rx_mm), packages)
