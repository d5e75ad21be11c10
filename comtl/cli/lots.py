"""A metric's run as a command: check its outputs, show its progress, and write its results."""

import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from comtl import debug, progress
from comtl.channels.reading import source_name
from comtl.cli import console, gather, messages, showing
from comtl.cli.interruption import results_first
from comtl.cli.requests import Files, Outputs
from comtl.display import picture
from comtl.display.tables import Block, Row
from comtl.errors import ComtlError, InputError, SettingError, message_of, naming_setting
from comtl.files.output import make_folder, require_suffix, write_text
from comtl.metrics.base import Metric
from comtl.phrases import Text, joined
from comtl.report import saving
from comtl.report.baseline import Baseline, read_baseline
from comtl.report.lot import Lot
from comtl.report.summary import baseline_warnings, json_totals, labels
from comtl.run.curve_files import CurveFiles
from comtl.run.destination import Destination
from comtl.run.job import Outcome, Wanted
from comtl.run.plan import Plan, plan, sorted_sets
from comtl.run.run import Ran, run_plan
from comtl.run.units import parse_rule
from comtl.settings.config import Config
from comtl.touchstone.read import load_reader
from comtl.workers import default_jobs

_POINTS_DRAWN = 150_000  # for each curve, over all lanes
_LEAST_BUCKETS = 300  # for a lane that is looked at on its own, as any on the page may be
_LEAST_IN_A_CROWD = 40


def metric_of_lot(metric: Metric[Any], files: Files, out: Outputs, to: Destination) -> int:
    """Run a command that gives a row for each lane, and give its exit status."""
    jobs = files.jobs or default_jobs()
    unit, baseline = _grouping(metric, out)
    planned = plan(metric, gather.selection(files), jobs)
    names = [source_name(one.through) for one in planned.sets]
    stems_repeat = len(set(map(to.of, names))) < len(names)
    if metric.has_crosstalk_rows and (
        planned.through_of or (planned.found.searched and stems_repeat)
    ):
        to = to.keeping_folders(names)
    if to.file and len(names) > 1:
        raise SettingError(f"there are {len(names)} paths, and -o takes one. Give --out-dir")
    curves = _guard(metric, planned, out, to)
    if not (planned.sets or planned.found.files):  # a table would have nothing but errors
        raise next(item for item in planned.every_item if isinstance(item, InputError))
    messages.print_left_out(planned.notices)
    share = _POINTS_DRAWN // len(planned.every_item)
    points = min(max(share, _LEAST_BUCKETS), 2000)
    is_crowded = out.plot and not out.report and share < _LEAST_BUCKETS
    wanted = Wanted(
        plot_buckets=points if out.plot or out.report else 0,
        crowd_buckets=max(share // 2, _LEAST_IN_A_CROWD) if is_crowded else 0,
        digests=bool(out.report) or any(path.suffix.lower() == ".xlsx" for path in out.saved),
        destination=to,
        curves=curves,
        force=out.force or "by the same",
    )
    ran = _run_with_progress(metric, planned, wanted, jobs, unit)
    if ran.interrupted and not ran.outcomes:  # nothing to save, so older outputs stay
        for path, _ in out.files:
            if path.exists():
                console.warn(["not replaced, so it does not show this run"], str(path))
        raise KeyboardInterrupt
    with results_first(ran.interrupted):
        if len(planned.found.files) > 1 and not metric.declared.takes_aggressors:
            throughs = set() if metric.has_crosstalk_rows else planned.found.typed
            messages.advise_on_crosstalk(one for one in ran.outcomes if one.result.file in throughs)
        given = _given_settings(metric, files) | ({"unit": unit} if unit else {})
        lot = Lot.of_run(metric, ran.outcomes, given, ran.unfinished, baseline)
        return _present(lot.worst_first() if out.sort else lot, out, to)


def _grouping(metric: Metric[Any], out: Outputs) -> tuple[str | None, Baseline | None]:
    """Check --unit and read --baseline, before any lane is read."""
    columns = metric.tables.columns()
    if (out.unit or out.baseline) and any(column.names_row for column in columns):
        raise SettingError(
            f"{'--unit' if out.unit else '--baseline'} is for a lot at one setting, and --sweep "
            "gives several. Use --set for each value"
        )
    shows_shifts = out.report or any(path.suffix.lower() != ".csv" for path in out.saved)
    if out.baseline and out.output_format == "csv" and not shows_shifts:
        raise SettingError(
            "--baseline gives shifts, and CSV has only a row for each lane. Use another --format, "
            "or add --report, or --save with .xlsx or .json"
        )
    with naming_setting("--unit"):
        unit = None if out.unit is None else parse_rule(out.unit)
    return unit, None if out.baseline is None else read_baseline(out.baseline, columns)


def list_sets(files: Files, config: Config, out: Outputs) -> int:
    """Print the channel sets, as --list asks, and give the exit status."""
    from comtl.delivery.manifest import manifest_lines

    others = {"--curves": out.curves, "--unit": out.unit, "--baseline": out.baseline}
    if flags := [flag for _, flag in out.files] + [flag for flag in others if others[flag]]:
        raise SettingError(f"--list computes nothing for {flags[0]}. Give one or the other")
    delivery, notices = sorted_sets(gather.selection(files), config, files.jobs or default_jobs())
    messages.print_left_out(notices)
    for file, why in delivery.unplaced.items():
        console.error(joined(": ", [file, why]))
    if out.output_format == "table":
        console.write(manifest_lines(delivery))
    else:
        rows: list[Row] = []
        for one in delivery.sets:
            roles = ("through", *(aggressor.kind for aggressor in one.aggressors))
            for source, role in zip(one.sources, roles, strict=True):
                through = source_name(one.through)
                rows.append({"file": source_name(source), "role": role, "through": through})
        rows += [{"file": file, "role": "unplaced", "through": None} for file in delivery.unplaced]
        showing.show(out, {}, ("file", "role", "through"), rows, list)
    return console.BAD_INPUT if delivery.unplaced else 0


def _guard(metric: Metric[Any], planned: Plan, out: Outputs, to: Destination) -> CurveFiles | None:
    """Check that no output would overwrite a file unasked; return the writer for --curves."""
    for path in out.saved:
        require_suffix(path, saving.SUFFIXES)
    throughs = [source_name(one.through) for one in planned.sets]
    curves = CurveFiles.of(out.curves, throughs) if out.curves else None
    outputs = [*to.planned(throughs), *(curves.planned(throughs) if curves else [])]
    folders = [folder for folder in (to.folder, out.curves) if folder]
    if to.folder and to.top is not None:
        folders += dict.fromkeys(path.parent for path, _ in to.planned(throughs))
    inputs = {*planned.files, *metric.input_files, *metric.config._fixtures.files}
    showing.guard(out, inputs, outputs, folders)
    return curves


def _run_with_progress(
    metric: Metric[Any], planned: Plan, wanted: Wanted, jobs: int, unit: str | None
) -> Ran:
    load_reader()  # once, before any worker is forked
    if sys.stderr.isatty():
        from comtl.cli.bars import Bars

        progress.watcher = Bars()
    if how_slow := metric.slow_search():
        console.note(how_slow)
        jobs = int(jobs)  # a pool is known to pay, so no lane is timed first
    printer = messages.MessagePrinter(printed=metric.config.notices)
    try:
        with progress.task("", len(planned.every_item)) as advance:

            def watch(lanes: Sequence[Outcome]) -> None:
                printer.add(lanes)
                advance(1)

            ran = run_plan(metric, planned, wanted, jobs=jobs, watch=watch, unit=unit)
        printer.add(ran.outcomes)  # what showed only when the lanes were compared
    finally:  # an interrupted run keeps its warnings
        printer.finish()
    return ran


def _given_settings(metric: Metric[Any], files: Files) -> Row:
    """The flags that select and turn the files, for the run's settings."""
    given: Row = {
        "aggressor_ports": " ".join(map(str, files.aggressor_ports)) or None,
        "exclude": list(files.exclude),
    }
    if metric.declared.takes_aggressors or files.reverse:
        given["reverse"] = list(files.reverse)
    return given


def _present(lot: Lot, out: Outputs, to: Destination) -> int:
    """Write and print the lot, and give the exit status."""
    outcomes = lot.outcomes
    failed_unread = [bool(o.row["error"] and not o.seconds) for o in outcomes]
    lone_error = failed_unread == [True] and not lot.incomplete
    for unit in lot.units:
        console.warn([unit.shortfall] if unit.shortfall else [], f"unit {unit.name} cannot pass")
    console.warn(baseline_warnings(lot))
    unwritten = _write_reports(lot, out, to)
    saved = [] if "output" in lot.keys or lone_error else [to.file, to.folder]
    drawn = out.plot if any(outcome.panels for outcome in outcomes) else None
    paths = [*out.saved, out.junit, out.report, *dict.fromkeys([*saved, out.curves]), drawn]
    notes = showing.written(*(path for path in paths if path not in unwritten))
    blocks = tuple if lone_error else partial(_blocks, lot, notes)
    showing.show(out, lot.settings, lot.keys, lot.rows, blocks, partial(json_totals, lot))
    statuses = {outcome.status for outcome in outcomes}
    return (
        console.BAD_INPUT
        if unwritten or "error" in statuses
        else console.LIMIT_FAILED
        if "fail" in statuses or any(unit.shortfall for unit in lot.units)
        else 0
    )


def _blocks(lot: Lot, notes: list[str]) -> Iterator[Block]:
    from comtl.report.view import lot_blocks

    return lot_blocks(lot, notes)


def _write_reports(lot: Lot, out: Outputs, to: Destination) -> list[Path]:
    """Write each report, the quickest first, whatever becomes of the others.

    Prints the error of any that cannot be written, and returns their paths.
    """
    writers: list[tuple[Path | None, Callable[[Lot, Path, bool], None]]] = [
        (out.junit, _write_junit),
        *((path, saving.save_results) for path in out.saved),
        (out.report, _write_page),
        (out.plot, _write_plot),
    ]
    unwritten = []
    for path, write in writers:
        if path is None:
            continue
        try:
            if path.parent in (to.folder, out.curves):
                make_folder(path.parent)
            write(lot, path, out.force)
        except Exception as error:
            console.error(_why_unwritten(path, error), debug.traceback_text(error))
            unwritten.append(path)
    return unwritten


def _why_unwritten(path: Path, error: Exception) -> Text:
    if isinstance(error, ComtlError):
        return message_of(error)
    if isinstance(error, MemoryError):
        return f"{path}: out of memory. Split the lot, or leave this output out"
    return f"{path}: {debug.unexpected(error)}"


def _write_junit(lot: Lot, path: Path, force: bool) -> None:
    from comtl.report.junit import junit_text

    write_text(path, [junit_text(lot)], force=force)


def _write_page(lot: Lot, path: Path, force: bool) -> None:
    from comtl.report.html import html_text

    write_text(path, html_text(lot), force=force)


def _write_plot(lot: Lot, path: Path, force: bool) -> None:
    named = zip(labels(lot), lot.outcomes, strict=True)
    lanes = [picture.Drawn(o.panels, name, _plotted_verdict(o)) for name, o in named if o.panels]
    if not lanes:
        console.warn(["not written, because no file could be processed"], str(path))
        return
    overview = lot.metric.plots.overview(lot.rows)
    lanes = [picture.Drawn(overview)] if overview else lanes
    accepted = ", ".join(lot.metric.config.accept)
    title = lot.metric.plots.title() + (f"; accepted: {accepted}" if accepted else "")
    title = f"{lot.incomplete}\n{title}" if lot.incomplete else title
    picture.save_plot(title, lanes, path, force=force)


def _plotted_verdict(outcome: "Outcome") -> str:
    """The lane's verdict; but a lane with an error in one figure may still fail on another."""
    verdict = outcome.result.verdict
    return "fail" if verdict == "error" and outcome.failures else verdict
