"""The numpydoc of the parameters that several public functions share, written once."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

F = TypeVar("F", bound=Callable[..., Any])

_SHARED = """
source : path, skrf.Network or Channel
    A Touchstone file, which may lie in a zip archive, or a network in memory.
through : path, skrf.Network or Channel
    The victim's through channel, or a folder, an archive or a glob that holds one channel set.
fext : path, skrf.Network, Channel or a list of them
    The far-end crosstalk paths. A path may be a folder or a glob.
next : path, skrf.Network, Channel or a list of them
    The near-end crosstalk paths. A path may be a folder or a glob.
spec : str, optional
    A PHY with the limits of its clause, such as "100gbase-cr1". It excludes `phy`.
config : path, list of paths or Config, optional
    TOML files or COM workbooks, of which a later one outranks an earlier, or what `load_config`
    returns. Every other argument outranks it.
phy : str or Phy, optional
    A name in `PHYS`, or a PHY of your own.
settings : mapping, optional
    Workbook keywords with new values, in the workbook's units, such as ``{"N_b": 16}``.
model : str, path or LineModel, optional
    The line of the host boards that COM adds: a name in `MODELS`, a model file, or a model.
host_length_mm : float or str, optional
    The length of all four host boards, in mm or with a unit, such as "4in".
host_zc : float or str, optional
    The host boards' differential impedance at both ends, in ohm.
limits : Limits, optional
    Limits and masks. Each that is set outranks the one of the PHY or of `config`.
ports : str or sequence of int, optional
    The lane's ports as in+, in-, out+, out-, counted from 1, such as "1,3,2,4". By default they
    are detected.
aggressor_ports : str, sequence of int or a list of them, optional
    The aggressors' port order, if it is not the through channel's: one for all, or one for each,
    FEXT first.
expect_fext : int, optional
    How many FEXT aggressors a lane should have; fewer are a doubt. By default a cable's spec says:
    one less than its lanes.
expect_next : int, optional
    The same for NEXT, of which a cable has as many as lanes.
reverse : int or sequence of int, optional
    The lanes of the file, counted from 1, that run the other way. 1 turns a file's only lane.
modes : str, optional
    What each port is, such as "D1,D2,C1,C2", for mixed-mode data that does not say so.
fixture : path, skrf.Network, Channel or a list of two, optional
    The fixture to take off both ends of every path, or the transmitter's and the receiver's. Its
    first port, or pair, faces the analyser. A two-port near 50 ohm is one leg.
two_x_thru : path, skrf.Network or Channel, optional
    The two fixtures back to back, to be split and taken off. It excludes `fixture`.
convention : {"standard", "com-band", "com-baud"}, optional
    Whose arithmetic FOM_ILD and ICN follow. The default is the standard's.
at_ghz : float, str or a list of them, optional
    Frequencies at which to give the insertion loss, in GHz or with a unit, such as "13280MHz".
    The losses are in the result's `il_at_db`, and in columns such as `il_13.28ghz_db`.
end : {1, 2}, optional
    Look into this end alone.
legs : bool, default False
    Read a two-port as the two legs of one differential port.
strict : bool, optional
    Make any doubt about the data an error. By default, `config` decides, or else it is off.
accept : str or list of str, optional
    Causes in spite of which to judge, such as "reflections". They are the notices' `cause`.
jobs : int, default 1
    The number of processes. With more than one, a script needs the usual guard,
    ``if __name__ == "__main__":``.
executor : concurrent.futures.Executor, optional
    Runs the lanes in place of `jobs`, and is left running. A lane whose task is cancelled gives
    a Failure.
"""
_PLACE = "{shared parameters}"


def _entries(text: str) -> dict[str, str]:
    """Each parameter's entry in a numpydoc section, by its name."""
    entries: dict[str, str] = {}
    name = ""
    for line in text.strip().splitlines(keepends=True):
        name = name if line[0].isspace() else line.partition(" : ")[0]
        entries[name] = entries.get(name, "") + line
    return {name: entry.rstrip() for name, entry in entries.items()}


def with_shared_parameters(function: F) -> F:
    """Complete a docstring's parameters, which end in {shared parameters}, in signature order."""
    if function.__doc__:  # python -OO leaves none
        before, _, after = inspect.cleandoc(function.__doc__).partition(_PLACE)
        summary, heading, own = before.partition("Parameters\n----------\n")
        entries = _entries(_SHARED) | _entries(own)
        listed = "\n".join(entries[name] for name in inspect.signature(function).parameters)
        function.__doc__ = textwrap.dedent(f"{summary}{heading}{listed}{after}")
    return function
