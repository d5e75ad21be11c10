"""The curves that masks bound, each at the points where it was measured."""

from dataclasses import dataclass

import numpy as np

from comtl.channels.channel import Channel
from comtl.channels.fillers import as_read, in_runs, unmeasured
from comtl.core.arrays import Complexes, Flags, Floats, loss_db
from comtl.core.modes import mixed_entry
from comtl.core.signs import is_filler, is_floor

LABELS = {
    "il": "Insertion loss",
    "ild": "ILD",
    "rl": "Return loss",
    "rlcd": "Differential-to-common return loss",
    "rldc": "Common-to-differential return loss",
    "rlcc": "Common-mode return loss",
    "cl": "Conversion loss",
    "cl_il": "Conversion loss less IL",
    "icr": "ICR",
}
# The entries of the matrix D1, D2, C1, C2, as rows and columns. The worse one counts.
_ENTRIES = {
    "rlcd": ([2, 3], [0, 1]),
    "rldc": ([0, 1], [2, 3]),
    "rlcc": ([2, 3], [2, 3]),
    "cl": ([3], [0]),
    "cl_il": ([3], [0]),
}
REFLECTED = ("rl", "rlcd", "rldc", "rlcc")  # these need the reflections at both ends
CONVERSIONS = ("rlcd", "rldc", "cl", "cl_il")  # a symmetric model has none of these
_ROUNDING = 3e-6  # of a mixed-mode term that is made from single-ended values with six digits
_IDEAL_DB = 200.0  # the loss that stands for a term which is exactly zero


@dataclass(frozen=True)
class Curve:
    """A quantity in dB against frequency in GHz."""

    f_ghz: Floats
    db: Floats


def measured_curve(channel: Channel, quantity: str) -> Curve:
    """Return a mask quantity, such as "il" or "rlcd", at only the points that were measured."""
    db, missing = whole_curve(channel, quantity)
    return Curve(channel.f_ghz[~missing], db[~missing])


def ideal_curve(channel: Channel, quantity: str) -> Curve:
    """Return a quantity that is a placeholder throughout, taking the file's values as true."""
    db, _ = whole_curve(channel, quantity)
    known = ~unmeasured(channel)[:, 1, 0] | (quantity in REFLECTED)
    return Curve(channel.f_ghz[known], np.minimum(db[known], _IDEAL_DB))


def whole_curve(channel: Channel, quantity: str) -> tuple[Floats, Flags]:
    """Return a mask quantity in dB at every frequency, and flags for the unmeasured points."""
    missing = unmeasured(channel)
    no_through, no_reflection = missing[:, 1, 0], missing[:, 0, 0] | missing[:, 1, 1]
    if quantity == "il":
        return channel.il_db, no_through
    if quantity == "rl":
        return channel.rl_db, no_reflection
    if channel.single_ended is None:
        return np.zeros(len(missing)), np.ones(len(missing), dtype=bool)
    entries = _entries(channel.single_ended, quantity)
    absent = in_runs(is_filler(entries)).any(axis=1)
    source = as_read(channel)  # renormalising gives a floor a shape
    stated = _entries(source, quantity) if source.shape[-1] == 4 else entries
    absent |= any(is_floor(term, _ROUNDING) for term in stated.T)
    absent |= no_reflection if quantity in REFLECTED else no_through
    db = np.minimum(loss_db(np.abs(entries).max(axis=1)), 1e3)
    return db - channel.il_db if quantity == "cl_il" else db, absent


def _entries(single_ended: Complexes, quantity: str) -> Complexes:
    """The mixed-mode terms behind a mask quantity, as (frequencies, terms)."""
    places = zip(*_ENTRIES[quantity], strict=True)
    return np.array([mixed_entry(single_ended, row, column) for row, column in places]).T
