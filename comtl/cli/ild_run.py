"""comtl ild: the work for each file, and the outputs for the lot."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from comtl.analyses import describe
from comtl.analyses.ild import IldResult, analyse
from comtl.channels.channel import Channel
from comtl.channels.reading import read_lanes
from comtl.cli import console, lot, settings
from comtl.core.limits import ILD_LIMITS
from comtl.core.presets import CONVENTIONS
from comtl.core.quality import weak_through
from comtl.files.output import make_folder, write_text
from comtl.lot.run import Failure, each_lane
from comtl.report import rows as row_of
from comtl.settings.config import Config
from comtl.touchstone.write import csv_lines

_CURVES = ("f_ghz", "il_db", "fitted_il_db", "ild_db", "weight")


@dataclass(frozen=True)
class Job:
    """Everything that a worker needs; it is called with each file."""

    config: Config
    columns: tuple[str, ...]
    curves: Path | None
    plot: bool
    report: bool

    def __call__(self, file: str) -> list[lot.Entry | Failure]:
        lanes = read_lanes(file, self.config.ports, self.config.modes, self.config.phy.r0_ohm)
        return each_lane(lanes, lambda channel: self._lane(channel, len(lanes) > 1))

    def _lane(self, channel: Channel, several_lanes: bool) -> lot.Entry:
        phy, limits = self.config.phy, self.config.limits
        result = analyse(channel, phy, CONVENTIONS[self.config.convention], limits)
        if self.curves:
            self._write_curves(self.curves, result, several_lanes)
        traces = png = None
        if self.plot or self.report:
            from comtl.report.ild_plots import channel_png
            from comtl.report.traces import ild_traces

            traces = ild_traces(result, channel, limits, phy.nyquist_ghz)
            png = channel_png(traces, limits, phy.nyquist_ghz) if self.report else None
        crosstalk = bool(result.warnings and weak_through(channel.f_ghz, channel.sdd))
        row = row_of.ild_row(self.columns, result)
        return lot.Entry(row, traces if self.plot else None, png, crosstalk)

    def _write_curves(self, folder: Path, result: IldResult, several_lanes: bool) -> None:
        make_folder(folder)
        path = lot.lane_output(_curves_path(folder, result.file), result.ports, several_lanes)
        lines = csv_lines({name: getattr(result, name) for name in _CURVES})
        write_text(path, lines, force=lot.CHECKED_BEFORE)


def _curves_path(folder: Path, file: str) -> Path:
    return folder / f"{Path(file).stem}.csv"


def run(flags: settings.Flags) -> int:
    config = settings.configure(flags)
    inputs = lot.gather(flags["files"], flags["exclude"])
    folder, planned = flags["curves"], []
    if folder:
        planned = lot.with_lane_outputs(
            [(_curves_path(folder, f), f) for f in inputs.files], folder
        )
    settings.guard_outputs(flags, [*inputs.files, *config.files], planned, folder)
    lot.require_files(inputs)

    columns = row_of.ild_columns(config.limits, flags["superseded"])
    job = Job(config, columns, folder, bool(flags["plot"]), bool(flags["report"]))
    entries = lot.run(job, inputs, flags["jobs"], columns, convention=config.convention)
    lot.note_crosstalk(inputs, entries)
    if flags["sort"]:
        entries.sort(key=lambda entry: row_of.worst_first(entry.row))
    rows = [entry.row for entry in entries]

    limits = config.limits
    values = {
        **describe.ild_values(config.phy),
        "convention": config.convention,
        **settings.reading_values(config),
        **settings.limit_values(limits, ILD_LIMITS),
        **settings.mask_values(limits),
        "exclude": list(flags["exclude"]),
    }
    heading = [
        describe.ild_text(config.phy),
        settings.convention_text(config.convention)
        + f" Nyquist: {config.phy.nyquist_ghz:.10g} GHz.",
        *settings.limits_text(limits, limits.ild_names),
    ]

    def table() -> Iterable[str]:
        from comtl.report.views import ild_table

        return ild_table(heading, rows, limits.ild_names, notes)

    notes: list[str] = []
    try:
        _write_reports(flags, config, values, heading, entries)
        analysed = ("curves", "plot") if any(row["points"] for row in rows) else ()
        notes += console.written(flags, "junit", "report", *analysed)
    finally:  # a report that cannot be written does not cost the results
        console.show(flags["output_format"], values, columns, rows, table)
    return console.exit_status(rows)


def _write_reports(
    flags: settings.Flags,
    config: Config,
    values: dict[str, object],
    heading: Sequence[str],
    entries: Sequence[lot.Entry],
) -> None:
    force, rows = flags["force"], [entry.row for entry in entries]
    for name in ("junit", "report", "plot"):
        if flags[name] and flags[name].parent == flags["curves"]:
            make_folder(flags["curves"])
    if flags["junit"]:
        from comtl.report.junit import junit_text

        write_text(flags["junit"], [junit_text(values, rows)], force=force)
    if flags["report"]:
        from comtl.report.html import html_text

        channels = [(entry.row, entry.png) for entry in entries]
        write_text(
            flags["report"], html_text(heading, values, config.limits, channels), force=force
        )
    if flags["plot"] and (drawn := lot.drawable(entries, flags["plot"])):
        from comtl.report import figure, ild_plots

        title = f"Insertion loss and ILD: {config.phy.name}, convention {config.convention}"
        picture = ild_plots.lot_figure(title, drawn, config.limits, config.phy.nyquist_ghz)
        figure.save(picture, flags["plot"], force=force)
