"""Where a channel's source held zeros or -200 dB in place of a value."""

import numpy as np

from comtl.channels.channel import Channel
from comtl.core.arrays import Complexes, Flags
from comtl.core.modes import differential
from comtl.core.signs import is_filler
from comtl.errors import InputError


def unmeasured_lane(lane: Complexes) -> Flags:
    """For each entry of a single-ended lane's Sdd, which needs both legs."""
    one_leg = is_filler(lane[:, ::2, ::2]) != is_filler(lane[:, 1::2, 1::2])
    return np.asarray(is_filler(differential(lane)) | one_leg)


def unmeasured(channel: Channel) -> Flags:
    """For each entry of Sdd, where it was not measured."""
    known = channel._unmeasured
    if known is None or known.shape != channel.sdd.shape:
        known = is_filler(channel.sdd)
    return np.where(np.eye(2, dtype=bool), in_runs(known), known) if known.any() else known


def as_read(channel: Channel) -> Complexes:
    """The lane's legs, or else its Sdd, before any change of reference or added part."""
    if channel._as_read is not None and len(channel._as_read) == len(channel.f_ghz):
        return channel._as_read
    return channel.sdd


def sdd_as_read(channel: Channel) -> Complexes:
    s = as_read(channel)
    return differential(s) if s.shape[-1] == 4 else s


def in_runs(missing: Flags) -> Flags:
    """Without the points that stand alone: an ideal line's reflection has true nulls."""
    padded = np.concatenate([missing[:1] & False, missing, missing[:1] & False])
    return missing & (padded[:-2] | padded[2:])


def require_crosstalk(aggressor: Channel) -> None:
    if unmeasured(aggressor)[aggressor.f_ghz > 0, 1, 0].all():
        raise InputError(
            "this aggressor was not measured: Sdd21, or one leg of it, is zero or below -170 dB "
            "everywhere. Check its port order, or measure it",
            file=aggressor.name,
        )
