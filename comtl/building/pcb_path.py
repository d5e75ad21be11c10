"""A cable assembly between its host boards (92.10.7.1.1), and between packages if asked."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from comtl import units
from comtl.channels.boards import Boards, boards_for
from comtl.channels.channel import Channel, derived
from comtl.channels.fillers import as_read
from comtl.channels.history import AddedBoards, History, UsedPart, built_from
from comtl.channels.reading import read_aggressors
from comtl.channels.roles import weak_through
from comtl.channels.sets import ChannelSet, Kind, Victim
from comtl.core import parts
from comtl.core.arrays import value_at
from comtl.display.plots import Panel, Rule, Trace
from comtl.display.tables import Row
from comtl.errors import InputError, NoThroughPathError
from comtl.files.output import Force, with_port_count, write_text
from comtl.metrics.base import Metric, Plots, Tables
from comtl.metrics.columns import FILE, PORTS, STATUS, TAIL, ResultColumn, set_later
from comtl.metrics.registry import PCB_PATH
from comtl.metrics.results import Examined, with_inherited_attributes
from comtl.notices import Notice, doubt, texts
from comtl.phrases import Either, Phrase
from comtl.phy import describe
from comtl.phy.models import PathKind
from comtl.verdict.evidence import Evidence, reading_notices
from comtl.verdict.inherited import with_boards
from comtl.verdict.needs import Needs
from comtl.verdict.own_line import own_line_doubts
from comtl.verdict.parts import examine_part


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PathResult(Examined):
    """One path of a cable assembly with its host boards.

    Attributes
    ----------
    path : {"signal", "fext", "next"}
        The kind of path.
    tx_length_mm, rx_length_mm : float
        The lengths of the transmitter's and the receiver's board, in mm.
    f_ghz : float
        The frequency at which the losses are read, in GHz.
    il_in_db, il_out_db : float or None
        The loss there without and with the boards, in dB; None if the data does not reach it.
    channel : Channel
        The path with its boards.
    """

    _HEADLINE = ("f_ghz", "il_in_db", "il_out_db")

    path: PathKind
    tx_length_mm: float
    rx_length_mm: float
    f_ghz: float
    il_in_db: float | None
    il_out_db: float | None
    channel: Channel


@dataclass(frozen=True)
class PcbPath(Metric[PathResult]):
    declared = PCB_PATH

    path: PathKind
    at_ghz: float | None
    four_port: bool = True  # its cascade costs several times Sdd's

    def __post_init__(self) -> None:
        super().__post_init__()
        _ = self.boards, self.f_ghz

    @cached_property
    def boards(self) -> Boards:
        return boards_for(self.config.phy, self.path, self.config.package)

    @property
    def f_ghz(self) -> float:
        """The frequency at which the losses are reported; Nyquist unless `at_ghz` is given."""
        nyquist_ghz = self.config.phy.nyquist_ghz
        return units.FREQUENCY.check(nyquist_ghz if self.at_ghz is None else self.at_ghz)

    def read(self, item: ChannelSet) -> Sequence[Victim | InputError]:
        if self.path == "signal":
            return self._read_signal(item)
        orders = item.ports or self.config.ports or (None,)
        paths = read_aggressors(item.through, orders, self.config.modes, self.config.phy.r0_ohm)
        return [path if isinstance(path, InputError) else _crosstalk(path, item) for path in paths]

    def _read_signal(self, item: ChannelSet) -> Sequence[Victim | InputError]:
        """Read a through. The usual advice, to give the ports, would give crosstalk its boards."""
        try:
            return super().read(item)
        except NoThroughPathError as error:
            how = Either(
                "give it after --fext or --next, or give the folder of its set",
                'give path="fext" or path="next", and the ports of its through',
            )
            cause = Phrase("no through path found. If this is a crosstalk file, {}", how)
            raise NoThroughPathError(cause, file=error.file) from None

    @property
    def has_crosstalk_rows(self) -> bool:
        return self.path == "signal"

    @property
    def reads_crosstalk(self) -> bool:
        return self.path != "signal"

    @property
    def reads_next(self) -> bool:
        return self.path == "next"

    def for_crosstalk(self, kind: Kind) -> "PcbPath":
        return replace(self, path=kind)

    def needs(self, victim: Victim) -> list[Needs]:
        edges = (*self.config.phy.band_ghz, self.f_ghz)
        return [Needs(of="the path", used_ghz=(min(edges), max(edges)), ends=self._ends)]

    @property
    def _ends(self) -> tuple[int, ...]:
        """The ends whose reflections must be real. A crosstalk path needs none."""
        return (1, 2) if self.path == "signal" else ()

    def _history(self, cable: Channel, notices: Sequence[Notice]) -> History:
        tx_mm, rx_mm = self.boards.lengths_mm
        boards = AddedBoards(
            phy=self.config.phy.name,
            path=self.path,
            tx_length_mm=tx_mm,
            rx_length_mm=rx_mm,
            packages=bool(self.boards.packages),
        )
        part = cable._history.as_part(UsedPart(name=cable.name, ports=cable.ports))
        return built_from([part, History(boards=(boards,))], notices, self.config.accept)

    def analyse(self, victim: Victim, evidence: Evidence) -> PathResult:
        cable, boards, f = victim.through, self.boards, victim.through.f_ghz
        tx, rx = boards.side(0, f), boards.side(1, f)
        tx_mm, rx_mm = boards.lengths_mm
        added = [*describe.board_zc_notes(boards.lines), *own_line_doubts(self.config)]
        if not any(notice.cause == "band" for notice in added):  # which says more than this note
            added += describe.range_notes(boards.lines[0], float(f[-1]))
        for package in boards.packages[:1]:
            added += describe.range_notes(package.line, float(f[-1]))
        lane = cable.single_ended if self.four_port else None
        if already := with_boards(cable._history):
            finding = f"{already}, and now it has a second pair"
            added.append(doubt("boards", finding, "Give the file that it was made from"))
        found = examine_part(cable, ends=self._ends)
        history = self._history(cable, [*found, *added])
        notices = (*reading_notices(cable), *history.faults, *added)
        # The path's own needs cover the PHY's band. A fault in time would go unsaid.
        added += (fault for fault in history.faults if fault.spoils == "time")
        channel = derived(
            cable,
            sdd=parts.embed_two_port(tx, cable.sdd, rx),
            single_ended=None if lane is None else parts.embed_four_port(tx, lane, rx),
            notices=notices,
            warnings=texts(notices),
            _history=history,
            _as_read=as_read(cable),
            provenance=(
                f"Made from {cable.name} (ports {cable.ports}) as a {self.path} path, with host "
                f"boards of {tx_mm:.15g} mm (TX) and {rx_mm:.15g} mm (RX)",
                *boards.description,
                *([self.fixtures.description] if self.fixtures else []),
                "Added parts' common mode is matched, with the lines' gamma*z and no capacitors",
            ),
        )
        il_in_db = value_at(f, cable.il_db, self.f_ghz)
        if il_in_db is None:
            finding = f"the data gives no loss at {self.f_ghz:.7g} GHz"
            added.append(doubt("reading", finding, Phrase("Choose another with {--at}")))
        return PathResult(
            file=cable.name,
            path=self.path,
            ports=cable.ports,
            tx_length_mm=tx_mm,
            rx_length_mm=rx_mm,
            f_ghz=self.f_ghz,
            il_in_db=il_in_db,
            il_out_db=value_at(f, channel.il_db, self.f_ghz),
            notices=tuple(added),
            channel=channel,
        )

    @property
    def tables(self) -> "PcbPathTables":
        return PcbPathTables(self)

    @property
    def plots(self) -> "PcbPathPlots":
        return PcbPathPlots(self)


def _crosstalk(path: Channel, item: ChannelSet) -> Victim | InputError:
    """A crosstalk path; or an error if only its name made it one, and its data is a through's."""
    if item.by_name and not weak_through(path.f_ghz, path.sdd):
        cause = "it is named as crosstalk, but has a through path. Rename it, or give it alone"
        return InputError(cause, file=path.name)
    return Victim(path)


class PcbPathTables(Tables[PcbPath, PathResult]):
    def columns(self) -> list[ResultColumn[PathResult]]:
        column = ResultColumn[PathResult]
        return [
            FILE,
            column("path", "Path", get=lambda r: r.path),
            PORTS,
            STATUS,
            column("tx_length_mm", "TX", "mm", ".7g", get=lambda r: r.tx_length_mm),
            column("rx_length_mm", "RX", "mm", ".7g", get=lambda r: r.rx_length_mm),
            column("f_ghz", get=lambda r: r.f_ghz),
            column("il_in_db", "IL in", "dB", ".2f", get=lambda r: r.il_in_db),
            column("il_out_db", "IL out", "dB", ".2f", get=lambda r: r.il_out_db),
            column("output", get=set_later),
            *TAIL,
        ]

    def known(self, item: ChannelSet) -> Row:
        return {"path": self.metric.path}

    def values(self) -> Row:
        phy, packages = (
            self.metric.config.phy,
            list(map(describe.package_values, self.metric.boards.packages)),
        )
        return {
            "phy": phy.name,
            "phy_origin": phy.origin,
            **describe.host_values(phy.host),
            "r0_ohm": phy.r0_ohm,
            "package": packages[0] if packages else None,
            "rx_package": packages[1] if packages else None,
            "f_ghz": self.metric.f_ghz,
        }

    def heading(self) -> list[str]:
        phy = self.metric.config.phy
        at = f"Losses are read at {self.metric.f_ghz:.10g} GHz."
        first = f"PHY {phy.name}, host {phy.host.name}. {at}"
        return [first, *self.metric.boards.description]


class PcbPathPlots(Plots[PcbPath, PathResult]):
    def save(self, result: PathResult, path: Path, force: Force) -> None:
        has_legs = result.channel.single_ended is not None
        target = with_port_count(path, has_legs)
        write_text(target, result.channel._lines(target), force=force)

    def curves(self, result: PathResult, victim: Victim) -> list[Panel]:
        f = victim.through.f_ghz
        traces = [
            Trace(f, result.channel.il_db, "with the hosts", key="with_the_hosts"),
            Trace(f, victim.through.il_db, "as read", "dashed", key="as_read"),
        ]
        rule = Rule(f"{self.metric.f_ghz:.7g} GHz", x=self.metric.f_ghz)
        return [Panel("insertion_loss", "Insertion loss", "dB", traces, [rule], downward=True)]
