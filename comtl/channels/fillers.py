"""Finding the points that were not measured, where a file holds zeros or -200 dB instead."""

import numpy as np

from comtl.channels.channel import Channel
from comtl.core.arrays import Complexes, Flags
from comtl.core.modes import differential
from comtl.core.signs import is_filler
from comtl.errors import InputError


def unmeasured_lane(lane: Complexes, sdd: Complexes | None = None) -> Flags:
    """Flag the unmeasured Sdd entries of single-ended data. An entry needs both of its legs.

    `sdd` is the lane's Sdd, if the caller has it already.
    """
    one_leg = is_filler(lane[:, ::2, ::2]) != is_filler(lane[:, 1::2, 1::2])
    return np.asarray(is_filler(differential(lane) if sdd is None else sdd) | one_leg)


def unmeasured(channel: Channel) -> Flags:
    """Flag the entries of a channel's Sdd that were not measured, with the shape (F, 2, 2)."""
    known = channel._unmeasured
    if known is None or known.shape != channel.sdd.shape:
        known = is_filler(channel.sdd)
    return np.where(np.eye(2, dtype=bool), in_runs(known), known) if known.any() else known


def as_read(channel: Channel) -> Complexes:
    """Return the lane's data as its source had it, before renormalising or adding parts.

    The shape is (F, 4, 4) for a single-ended source, and otherwise (F, 2, 2).
    """
    if channel._as_read is not None and len(channel._as_read) == len(channel.f_ghz):
        return channel._as_read
    return channel.sdd


def sdd_as_read(channel: Channel) -> Complexes:
    """Return the lane's Sdd as its source had it, before renormalising or adding parts."""
    s = as_read(channel)
    return differential(s) if s.shape[-1] == 4 else s


def in_runs(missing: Flags) -> Flags:
    """Keep only the flags that have a flagged neighbour in frequency.

    An isolated zero is not a missing point: an ideal line's reflection has true nulls.
    """
    padded = np.concatenate([missing[:1] & False, missing, missing[:1] & False])
    return missing & (padded[:-2] | padded[2:])


def require_crosstalk(aggressor: Channel) -> None:
    """Raise an InputError if an aggressor's Sdd21 was not measured at any frequency above DC."""
    if unmeasured(aggressor)[aggressor.f_ghz > 0, 1, 0].all():
        path = f" on ports {aggressor.ports}" if aggressor.ports else ""
        raise InputError(
            f"this aggressor was not measured{path}: Sdd21, or one leg of it, is zero or below "
            "-170 dB everywhere. Check its port order, or measure it",
            file=aggressor.name,
        )
