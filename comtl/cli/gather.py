"""From what was typed to a lot's channel sets, with notes on what is left out."""

import os
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from comtl.channels.sets import AggressorSource, Kind
from comtl.cli import console
from comtl.cli.requests import Selection
from comtl.delivery.inputs import Inputs, find_inputs, from_stdin
from comtl.errors import SettingError, naming_file
from comtl.files.content import hold, read_stream
from comtl.run.outcomes import Outcome
from comtl.settings.config import Config
from comtl.text import counted
from comtl.touchstone.ports import PortOrder
from comtl.workers import usable_cores

if TYPE_CHECKING:
    from comtl.delivery.sorting import Delivery


def inputs(arguments: Sequence[str], exclude: Sequence[str] = ()) -> Inputs:
    """The files that the arguments name, where - stands for data or a list on stdin."""
    paths: list[str] = []
    for argument in arguments:
        with naming_file("stdin"):
            paths += from_stdin(read_stream(sys.stdin.buffer)) if argument == "-" else [argument]
    return find_inputs(paths, exclude)


def one_file(argument: str) -> str:
    """The same where one file is needed."""
    with naming_file("stdin"):
        return hold("stdin", read_stream(sys.stdin.buffer)) if argument == "-" else argument


def delivery(selection: Selection, found: Inputs, config: Config) -> "Delivery":
    from comtl.delivery.deliveries import deliver  # late, since ild sorts nothing
    from comtl.delivery.probing import Prober

    given = aggressors(selection)
    orders = () if given else selection.aggressor_ports
    prober = Prober(config.ports, config.modes, selection.jobs or usable_cores())
    return deliver(found, given, orders[0] if orders else None, selection.reverse, prober)


def aggressor_inputs(selection: Selection) -> list[tuple[Kind, Inputs, PortOrder | None]]:
    """What each --fext and then each --next names, with its port order."""
    orders: Sequence[PortOrder | None] = selection.aggressor_ports or (None,)
    if len(orders) == 1:
        orders = [*orders] * len(selection.kinds)
    elif len(orders) != len(selection.kinds):
        raise SettingError(
            f"--aggressor-ports is given {len(orders)} times for {len(selection.kinds)} of --fext "
            "and --next. Give it once for all, or once for each"
        )
    typed: dict[Kind, Sequence[str]] = {"fext": selection.fext_files, "next": selection.next_files}
    found = []
    for kind, arguments in typed.items():
        own = [order for order, k in zip(orders, selection.kinds, strict=True) if k == kind]
        found += [(kind, inputs([a]), order) for a, order in zip(arguments, own, strict=True)]
    return found


def aggressors(selection: Selection) -> tuple[AggressorSource, ...]:
    """A figure without one of its aggressors would be too good, so none may lack."""
    groups = aggressor_inputs(selection)
    for _, group, _ in groups:
        group.raise_any_error()
        require_files(group)
    return tuple(
        AggressorSource(k, file, order) for k, group, order in groups for file in group.files
    )


def require_files(*groups: Inputs) -> None:
    """Refuse a run with nothing to do; otherwise say what was left out."""
    excluded, ignored = sum(g.excluded for g in groups), sum(g.ignored for g in groups)
    if not any(group.files for group in groups):
        for group in groups:
            group.raise_any_error()
        if excluded:
            raise SettingError(f"no input: --exclude leaves out all {excluded}. Narrow it")
        raise SettingError("no input. Give Touchstone files, a folder, an archive, or - for stdin")
    idle = (p for group in groups for p in group.exclude if p not in group.used_patterns)
    console.warn(f"--exclude {pattern} matches no file" for pattern in idle)
    if excluded:
        console.note(f"{counted(excluded, 'file')} left out by --exclude")
    if ignored:
        console.note(f"{counted(ignored, 'file')} left out for having no Touchstone suffix")


def note_crosstalk(found: Inputs, outcomes: Iterable[Outcome]) -> None:
    names = sorted({outcome.row["file"] for outcome in outcomes if outcome.crosstalk})
    if found.searched and names:
        lower = [os.path.basename(name).lower() for name in names]
        words = [word for word in ("fext", "next", "xtalk") if any(word in name for name in lower)]
        patterns = [f"*{word}*" for word in words] or [os.path.basename(names[0])]
        flags = " ".join(f'--exclude "{pattern}"' for pattern in patterns)
        console.note(
            f"the input holds {counted(len(names), 'crosstalk file')}, or others with no through "
            f"path. To leave such files out: {flags}"
        )
