"""What `ild` and `pcb-path` share: finding a lot's files, naming its outputs, running it."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from comtl.cli import console
from comtl.errors import SettingError
from comtl.lot.inputs import Inputs, find_inputs, parse_path_list
from comtl.lot.run import Failure, failed_file
from comtl.lot.workers import map_in_order, usable_cores
from comtl.report.rows import Row, failure_row
from comtl.report.summary import labels
from comtl.text import counted
from comtl.touchstone.read import load_reader

# A lot's outputs are all checked before it starts. Workers then replace what they find, since a
# file that is run again after a worker's death may have written its output already.
CHECKED_BEFORE = True

_LANE_STEM = re.compile(r"(.*)_ports_[-D0-9]+", re.I | re.S)


@dataclass(frozen=True)
class Entry:
    """What a worker sends back for one lane: its row, and what pictures of it need."""

    row: Row
    traces: Any = None
    png: bytes | None = None
    crosstalk: bool = False


def gather(arguments: Sequence[str], exclude: Sequence[str] = ()) -> Inputs:
    """The files that the arguments name, where - stands for a list on standard input."""
    paths: list[str] = []
    for argument in arguments:
        paths += parse_path_list(sys.stdin.buffer.read()) if argument == "-" else [argument]
    return find_inputs(paths, exclude)


def require_files(*groups: Inputs) -> None:
    """Refuse a run with nothing to do; otherwise say what was left out."""
    excluded, ignored = sum(g.excluded for g in groups), sum(g.ignored for g in groups)
    if not any(group.files for group in groups):
        for group in groups:
            group.raise_any_error()
        if excluded:
            raise SettingError(f"no input: --exclude leaves out all {excluded}. Narrow it")
        raise SettingError("no input. Give Touchstone files, a folder, or - for a list on stdin")
    if excluded:
        console.note(f"{counted(excluded, 'file')} left out by --exclude")
    if ignored:
        console.note(f"{counted(ignored, 'file')} left out for having no Touchstone suffix")


def lane_output(base: Path, ports: str, several_lanes: bool) -> Path:
    """`base`, with the lane's ports in its name if its file has several."""
    return base.with_stem(f"{base.stem}_ports_{ports.replace(',', '-')}") if several_lanes else base


def with_lane_outputs(planned: list[tuple[Path, str]], folder: Path) -> list[tuple[Path, str]]:
    """`planned`, and each name in it or in `folder` that one of their lanes could also take."""
    writers = {path.name.casefold(): writer for path, writer in planned}
    present = os.listdir(folder) if os.path.isdir(folder) else []
    at_risk = {}
    for path in map(Path, [*present, *(path.name for path, _ in planned)]):
        lane = _LANE_STEM.fullmatch(path.stem)
        if lane and (writer := writers.get(f"{lane[1]}{path.suffix}".casefold())):
            at_risk[folder / path] = f"a lane of {writer}"
    return [*planned, *at_risk.items()]


def run(
    work: Callable[[str], Sequence[Entry | Failure]],
    inputs: Inputs,
    jobs: int | None,
    columns: Sequence[str],
    **known: object,
) -> list[Entry]:
    """Each file's entries in the input's order, telling warnings and errors as they come.

    A failure's row has `columns`, null but for its own values and those in `known`.
    """
    files = inputs.files
    if files:
        load_reader()  # once, before any worker is forked

    entries: list[Entry] = []
    results = map_in_order(work, files, failed_file, jobs=jobs or usable_cores())
    with closing(results), _progress(len(inputs.items)) as advance:
        for item in inputs.items:
            lanes = next(results) if isinstance(item, str) else failed_file(item.file or "", item)
            for lane in lanes:
                if isinstance(lane, Failure):
                    lane = Entry(failure_row(columns, lane, **known), crosstalk=lane.crosstalk)
                console.tell(lane.row, several_lanes=len(lanes) > 1)
                entries.append(lane)
            advance()
    return entries


def note_crosstalk(inputs: Inputs, entries: Iterable[Entry]) -> None:
    names = sorted({entry.row["file"] for entry in entries if entry.crosstalk})
    if inputs.searched and names:
        lower = [os.path.basename(name).lower() for name in names]
        words = [word for word in ("fext", "next", "xtalk") if any(word in name for name in lower)]
        patterns = [f"*{word}*" for word in words] or [os.path.basename(names[0])]
        flags = " ".join(f"--exclude '{pattern}'" for pattern in patterns)
        console.note(
            f"the input holds {counted(len(names), 'crosstalk file')}, or others with no through "
            f"path. To leave such files out: {flags}"
        )


def drawable(entries: Sequence[Entry], plot: Path) -> list[tuple[str, Any]]:
    """Each label and its traces; a warning if there are none."""
    drawn = [entry for entry in entries if entry.traces]
    if not drawn:
        console.warn(["not written, because no file could be processed"], str(plot))
    names = labels([entry.row for entry in drawn])
    return [(name, entry.traces) for name, entry in zip(names, drawn, strict=True)]


@contextmanager
def _progress(total: int) -> Iterator[Callable[[], None]]:
    """A function to call after each file. It draws a bar on a terminal only."""
    if total < 2 or not sys.stderr.isatty():
        yield lambda: None
        return
    from time import monotonic

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = (BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    terminal = Console(stderr=True, soft_wrap=True)
    # No refreshing thread: workers are forked while the bar is shown.
    with Progress(*columns, console=terminal, transient=True, auto_refresh=False) as bar:
        task, drawn_at = bar.add_task("", total=total), 0.0

        def advance() -> None:
            nonlocal drawn_at
            bar.advance(task)
            if monotonic() - drawn_at > 0.1:
                bar.refresh()
                drawn_at = monotonic()

        yield advance
