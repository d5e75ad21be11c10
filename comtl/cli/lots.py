"""Any figure over a lot: run it, tell its warnings as they come, and write every output."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from comtl import progress
from comtl.channels.reading import source_name
from comtl.channels.sets import ChannelSet
from comtl.cli import console, gather, showing
from comtl.cli.requests import Outputs, Selection
from comtl.display import picture
from comtl.display.tables import Block, Row
from comtl.errors import InputError, SettingError, message_of
from comtl.files.output import make_folder, write_text
from comtl.metrics.base import Metric
from comtl.notices import Notice, texts
from comtl.phrases import joined, worded
from comtl.report.summary import labels
from comtl.run.copies import copied
from comtl.run.curve_files import CurveFiles
from comtl.run.destination import Destination
from comtl.run.outcomes import Keep, Lot, Outcome
from comtl.run.run import Item, Job, run
from comtl.settings.config import Config
from comtl.touchstone.ports import parse_ports
from comtl.touchstone.read import load_reader
from comtl.workers import usable_cores

if TYPE_CHECKING:
    from comtl.building.pcb_path import PcbPath

_POINTS_DRAWN = 150_000  # for each curve, over all lanes


def metric_of_lot(
    metric: Metric[Any], selection: Selection, out: Outputs, to: Destination | None = None
) -> int:
    """The whole of a command that gives a row for each lane."""
    to, found = to or Destination(), gather.inputs(selection.files, selection.exclude)
    items: list[Item] = [i if isinstance(i, InputError) else ChannelSet(i) for i in found.items]
    if metric.takes_aggressors:
        items = [*gather.delivery(selection, found, metric.config).items(), *found.errors]
    read = (source_name(s) for item in items if isinstance(item, ChannelSet) for s in item.sources)
    throughs = [source_name(item.through) for item in items if isinstance(item, ChannelSet)]
    inputs = {*found.files, *read, *metric.config.files}
    curves = _guard(out, inputs, to.planned(found.files), to, throughs)
    gather.require_files(found)
    outcomes = _collect(metric, items, selection, out, to, curves)
    if metric.takes_aggressors:
        outcomes = _with_incomplete_sets_refused(outcomes, items)
    outcomes = list(_with_copies_doubted(outcomes, metric.config))
    gather.note_crosstalk(found, [] if metric.takes_aggressors else outcomes)
    return _present(metric, outcomes, selection, out, to)


def _with_incomplete_sets_refused(outcomes: list[Outcome], items: list[Item]) -> list[Outcome]:
    """A file that was taken for a through and proved to be crosstalk may be another set's."""
    from comtl.delivery.sorting import spoilt_by

    errors = spoilt_by((outcome.row["file"] for outcome in outcomes if outcome.crosstalk), items)
    for error in errors.values():
        console.error(message_of(error))
    return [
        o.as_error(worded(message_of(errors[o.row["file"]]), "command"))
        if o.row["file"] in errors
        else o
        for o in outcomes
    ]


def _with_copies_doubted(outcomes: list[Outcome], config: Config) -> Iterator[Outcome]:
    doubts = copied((outcome.row["file"], outcome.fingerprint) for outcome in outcomes)
    said = set()
    for outcome in outcomes:
        if warning := doubts.get(lane := (outcome.row["file"], outcome.fingerprint)):
            outcome = outcome.doubted(warning, config)
            if lane not in said:
                refused = outcome.row["error"] if config.strict else None
                told = [] if refused else outcome.row["warnings"][-1:]
                showing.tell(outcome.row | {"warnings": told, "error": refused})
            said.add(lane)
        yield outcome


def list_sets(selection: Selection, config: Config, out: Outputs) -> int:
    """The whole of --list."""
    from comtl.delivery.manifest import manifest_lines

    if flags := [flag for _, flag in out.files] + ["--curves"] * bool(out.curves):
        raise SettingError(f"--list computes nothing for {flags[0]}. Give one or the other")
    found = gather.inputs(selection.files, selection.exclude)
    found.raise_any_error()
    gather.require_files(found)
    delivery = gather.delivery(selection, found, config)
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


def paths_of_lot(signal: "PcbPath", selection: Selection, out: Outputs, to: Destination) -> int:
    """The same where each aggressor has a row of its own, after the through files."""
    found, groups = (
        gather.inputs(selection.files, selection.exclude),
        gather.aggressor_inputs(selection),
    )
    figures = {kind: replace(signal, path=kind) for kind, _, _ in groups}
    everything = [found, *(group for _, group, _ in groups)]
    files = [file for group in everything for file in group.files]
    curves = _guard(out, {*files, *signal.config.files}, to.planned(files), to, files)
    gather.require_files(*everything)
    items = [i if isinstance(i, InputError) else ChannelSet(i) for i in found.items]
    outcomes = _collect(signal, items, selection, out, to, curves)
    gather.note_crosstalk(found, outcomes)
    detected = {outcome.row["ports"] for outcome in outcomes} - {None}
    usual = signal.config.ports or ((parse_ports(*detected),) if len(detected) == 1 else ())
    for kind, metric in figures.items():
        items = [
            i if isinstance(i, InputError) else ChannelSet(i, ports=(order,) if order else usual)
            for own_kind, group, order in groups
            if own_kind == kind
            for i in group.items
        ]
        outcomes += _collect(metric, items, selection, out, to, curves)
    return _present(signal, outcomes, selection, out, to)


def _guard(
    out: Outputs,
    inputs: set[str],
    planned: list[tuple[Path, str]],
    to: Destination,
    drawn: list[str],
) -> CurveFiles | None:
    """Refuse outputs that would lose something. `drawn` are the files that may have curves."""
    curves = CurveFiles.of(out.curves, drawn) if out.curves else None
    of_curves = curves.planned(drawn) if curves else []
    showing.guard(out, inputs, [*planned, *of_curves], [f for f in (to.folder, out.curves) if f])
    return curves


def _collect(
    metric: Metric[Any],
    items: Sequence[Item],
    selection: Selection,
    out: Outputs,
    to: Destination,
    curves: CurveFiles | None,
) -> list[Outcome]:
    load_reader()  # once, before any worker is forked
    if sys.stderr.isatty():
        from comtl.cli.bars import Bars

        progress.watcher = Bars()
    buckets = (
        min(max(_POINTS_DRAWN // (len(items) or 1), 300), 2000) if out.plot or out.report else 0
    )
    jobs = selection.jobs or usable_cores()
    if forewarning := metric.forewarning():
        console.note(forewarning)
        metric = replace(metric, jobs=jobs if len(items) == 1 else 1)
    results = run(Job(metric, Keep(buckets, to, curves), bool(out.report)), items, jobs)
    outcomes, said = [], set[Notice]()
    with closing(results), progress.task("", len(items)) as advance:
        for lanes in results:
            several_lanes = len({lane.row["ports"] for lane in lanes}) > 1
            told = {(o.row["ports"], o.row["error"], *o.row["warnings"]): o for o in lanes}
            for one in told.values():  # a sweep would say the same for each value
                console.warn(
                    texts((n for n in one.notices if n.of_run and n not in said), "command")
                )
                said.update(one.notices)
                own = texts((notice for notice in one.notices if not notice.of_run), "command")
                showing.tell(one.row | {"warnings": own}, several_lanes)
            outcomes += lanes
            advance(1)
    return outcomes


def _present(
    metric: Metric[Any],
    outcomes: list[Outcome],
    selection: Selection,
    out: Outputs,
    to: Destination,
) -> int:
    typed = {
        "aggressor_ports": " ".join(map(str, selection.aggressor_ports)) or None,
        "exclude": list(selection.exclude),
        **({"reverse": list(selection.reverse)} if metric.takes_aggressors else {}),
    }
    lot = Lot(metric, outcomes, metric.tables.settings() | typed)
    lot = replace(lot, settings=lot.settings | lot.scope)
    lot = lot.worst_first() if out.sort else lot
    lone_error = [bool(o.row["error"] and not o.seconds) for o in outcomes] == [True]
    notes: list[str] = []
    try:
        _write_reports(lot, out, to)
        saved = [] if "output" in lot.keys or lone_error else [to.file, to.folder]
        drawn = out.plot if any(outcome.panels for outcome in outcomes) else None
        notes += showing.written(out.junit, out.report, *dict.fromkeys([*saved, out.curves]), drawn)
    finally:  # a report that cannot be written does not cost the results
        showing.show(
            out, lot.settings, lot.keys, lot.rows, lambda: () if lone_error else _blocks(lot, notes)
        )
    statuses = {outcome.status for outcome in outcomes}
    return console.BAD_INPUT if "error" in statuses else console.LIMIT_FAILED * ("fail" in statuses)


def _blocks(lot: Lot, notes: list[str]) -> Iterator[Block]:
    from comtl.report.view import lot_blocks

    return lot_blocks(lot, notes)


def _write_reports(lot: Lot, out: Outputs, to: Destination) -> None:
    for path, _ in out.files:
        if path.parent in (to.folder, out.curves):
            make_folder(path.parent)
    if out.junit:
        from comtl.report.junit import junit_text

        write_text(out.junit, [junit_text(lot)], force=out.force)
    if out.report:
        from comtl.report.html import html_text

        write_text(out.report, html_text(lot), force=out.force)
    if out.plot:
        named = zip(labels(lot), lot.outcomes, strict=True)
        lanes = [picture.Drawn(o.panels, name, bool(o.failures)) for name, o in named if o.panels]
        if not lanes:
            console.warn(["not written, because no file could be processed"], str(out.plot))
            return
        overview = lot.metric.plots.overview(lot.rows)
        lanes = [picture.Drawn(overview)] if overview else lanes
        accepted = ", ".join(lot.metric.config.accept)
        title = lot.metric.plots.caption() + f"; accepted: {accepted}" * bool(accepted)
        picture.save_plot(title, lanes, out.plot, force=out.force)
