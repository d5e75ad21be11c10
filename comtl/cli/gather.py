"""Turn the file arguments into a run's Selection, reading standard input for "-"."""

import sys
from collections.abc import Sequence

from comtl.channels.sets import AggressorSource, Kind
from comtl.cli.requests import Files
from comtl.delivery.inputs import find_inputs, from_stdin
from comtl.delivery.searching import is_pattern
from comtl.errors import SettingError, naming_file
from comtl.files.content import Held, hold, read_stream
from comtl.run.plan import Selection
from comtl.touchstone.ports import PortOrder


def selection(files: Files) -> Selection:
    sources = [source for argument in files.arguments for source in _sources(argument)]
    aggressors = _aggressors(files)
    ports = files.aggressor_ports[0] if files.aggressor_ports and not aggressors else None
    return Selection(sources, files.exclude, aggressors, ports, files.reverse)


def expanded(argument: str) -> list[str]:
    """Return the files that a glob matches, in the order of their names; else the argument."""
    if not is_pattern(argument):
        return [argument]
    inputs = find_inputs([argument])
    inputs.raise_any_error()
    return inputs.files


def one_file(argument: str) -> str | Held:
    """The file that an argument names, where - stands for the data on standard input."""
    with naming_file("stdin"):
        return hold("stdin", read_stream(sys.stdin.buffer)) if argument == "-" else argument


def _sources(argument: str) -> Sequence[str | Held]:
    """Return the sources that an argument names; "-" gives the data or the paths on stdin."""
    with naming_file("stdin"):
        return from_stdin(read_stream(sys.stdin.buffer)) if argument == "-" else [argument]


def _aggressors(files: Files) -> tuple[AggressorSource, ...]:
    """Return the aggressors of --fext, then those of --next, each with its port order."""
    orders: Sequence[PortOrder | None] = files.aggressor_ports or (None,)
    if len(orders) == 1:
        orders = [*orders] * len(files.kinds)
    elif len(orders) != len(files.kinds):
        raise SettingError(
            f"--aggressor-ports is given {len(orders)} times for {len(files.kinds)} of --fext "
            "and --next. Give it once for all, or once for each"
        )
    typed: dict[Kind, Sequence[str]] = {"fext": files.fext_files, "next": files.next_files}
    aggressors = []
    for kind, arguments in typed.items():
        own = [order for order, flag in zip(orders, files.kinds, strict=True) if flag == kind]
        for argument, order in zip(arguments, own, strict=True):
            if not (sources := _sources(argument)):
                raise SettingError(f"--{kind} -: standard input names no file. Check what feeds it")
            aggressors += [AggressorSource(kind, source, order) for source in sources]
    return tuple(aggressors)
