"""comtl pcb-path: the work for each file, and the outputs for the lot."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from comtl.analyses import describe
from comtl.analyses.pcb_path import Boards, add_boards, boards_for
from comtl.channels.channel import OUTPUT_SUFFIXES, Channel
from comtl.channels.reading import read_aggressor, read_lanes
from comtl.cli import console, lot, settings
from comtl.core.models import PathKind
from comtl.core.ports import PortOrder, parse_ports
from comtl.errors import InputError, SettingError
from comtl.files.output import make_folder, require_suffix
from comtl.lot.inputs import Inputs
from comtl.lot.run import Failure, each_lane
from comtl.report import rows as row_of
from comtl.report.traces import thinned
from comtl.settings.config import Config


@dataclass(frozen=True)
class Destination:
    file: Path | None
    folder: Path | None
    kind: str | None

    def __post_init__(self) -> None:
        if self.file and self.folder:
            raise SettingError("-o and --out-dir exclude each other. Give one")
        if self.kind and not self.folder:
            raise SettingError("--as goes with --out-dir. With -o, the suffix chooses the format")
        if self.file:
            require_suffix(self.file, OUTPUT_SUFFIXES)

    def of(self, source: str) -> Path | None:
        if self.folder is None:
            return self.file
        kind = self.kind or ("s2p" if source.lower().endswith(".s2p") else "s4p")
        return self.folder / f"{Path(source).stem}.{kind}"

    def planned(self, sources: list[str]) -> list[tuple[Path, str]]:
        planned = [(path, source) for source in sources if (path := self.of(source))]
        return lot.with_lane_outputs(planned, self.folder) if self.folder else planned

    def write(self, channel: Channel, several_lanes: bool) -> str | None:
        if (base := self.of(channel.name)) is None:
            return None
        if self.folder:
            make_folder(self.folder)
        path = lot.lane_output(base, channel.ports, several_lanes)
        channel.write(path, force=lot.CHECKED_BEFORE)
        return str(path)


@dataclass(frozen=True)
class Job:
    """Everything that a worker needs for one kind of path; it is called with each file."""

    config: Config
    boards: Boards
    orders: tuple[PortOrder, ...]
    at_ghz: float
    destination: Destination
    plot: bool

    def __call__(self, file: str) -> list[lot.Entry | Failure]:
        modes, r0_ohm = self.config.modes, self.config.phy.r0_ohm
        if self.boards.path == "signal":
            lanes = read_lanes(file, self.orders, modes, r0_ohm)
        else:
            lanes = [read_aggressor(file, order, modes, r0_ohm) for order in self.orders or [None]]
        if len(lanes) > 1 and self.destination.file:
            cause = (
                f"there are {len(lanes)} lanes and -o takes one. Give --ports once, or --out-dir"
            )
            raise InputError(cause, file=file)
        return each_lane(lanes, lambda cable: self._lane(cable, len(lanes) > 1))

    def _lane(self, cable: Channel, several_lanes: bool) -> lot.Entry:
        output = self.destination.of(cable.name)
        if output is None or output.suffix.lower() != ".s4p":
            cable = replace(cable, single_ended=None)  # its cascade costs several times Sdd's
        result = add_boards(cable, self.boards, self.at_ghz)
        row = row_of.path_row(result, self.destination.write(result.channel, several_lanes))
        traces = [thinned(c.f_ghz, c.il_db) for c in (cable, result.channel)] if self.plot else None
        return lot.Entry(row, traces)


def run(flags: settings.Flags) -> int:
    config = settings.configure(flags)
    destination = Destination(flags["output"], flags["out_dir"], flags["kind"])
    groups: dict[PathKind, Inputs] = {
        "signal": lot.gather(flags["files"], flags["exclude"]),
        "fext": lot.gather(flags["fext_files"]),
        "next": lot.gather(flags["next_files"]),
    }
    boards = {k: boards_for(config.phy, k, config.package) for k, g in groups.items() if g.items}
    files = [file for group in groups.values() for file in group.files]
    settings.guard_outputs(
        flags, [*files, *config.files], destination.planned(files), destination.folder
    )
    lot.require_files(*groups.values())

    at_ghz = config.phy.nyquist_ghz if flags["at"] is None else flags["at"]
    entries: list[lot.Entry] = []
    for kind, of_kind in boards.items():
        orders = config.ports if kind == "signal" else _aggressor_orders(flags, config, entries)
        job = Job(config, of_kind, orders, at_ghz, destination, bool(flags["plot"]))
        entries += lot.run(job, groups[kind], flags["jobs"], row_of.PATH_COLUMNS, path=kind)
    lot.note_crosstalk(groups["signal"], entries)
    rows = [entry.row for entry in entries]

    used = next(iter(boards.values()))
    values = _values(flags, config, used, at_ghz)
    heading = [
        f"PHY {config.phy.name}, host {used.host.name}. Losses are read at {at_ghz:.10g} GHz.",
        *used.story,
    ]

    def table() -> Iterable[str]:
        from comtl.report.views import path_table

        return path_table(heading, rows, notes)

    notes: list[str] = []
    try:
        if flags["plot"] and (drawn := lot.drawable(entries, flags["plot"])):
            from comtl.report import figure, plots

            title = f"Paths with {used.lines[0].name} boards"
            picture = plots.path_figure(title, drawn, at_ghz)
            figure.save(picture, flags["plot"], force=flags["force"])
            notes += console.written(flags, "plot")
    finally:
        console.show(flags["output_format"], values, row_of.PATH_COLUMNS, rows, table)
    return console.exit_status(rows)


def _aggressor_orders(
    flags: settings.Flags, config: Config, entries: list[lot.Entry]
) -> tuple[PortOrder, ...]:
    """The user's order, else the through files' if they agree on one."""
    if flags["aggressor_ports"]:
        return (flags["aggressor_ports"],)
    detected = {e.row["ports"] for e in entries if e.row["path"] == "signal"} - {None}
    return config.ports or ((parse_ports(*detected),) if len(detected) == 1 else ())


def _values(
    flags: settings.Flags, config: Config, used: Boards, at_ghz: float
) -> dict[str, object]:
    order = flags["aggressor_ports"]
    return {
        "phy": config.phy.name,
        "phy_origin": config.phy.origin,
        **describe.host_values(used.host),
        "r0_ohm": config.phy.r0_ohm,
        "package": describe.package_values(used.package) if used.package else None,
        "f_ghz": at_ghz,
        **settings.reading_values(config),
        "aggressor_ports": str(order) if order else None,
        "exclude": list(flags["exclude"]),
    }
