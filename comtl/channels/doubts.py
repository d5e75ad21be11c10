"""What is doubtful about a channel within the band that a figure uses."""

from collections.abc import Iterable

import numpy as np

from comtl.channels.channel import Channel
from comtl.core import quality
from comtl.core.arrays import Complexes, Flags, Floats
from comtl.core.band import points_inside, shortfall
from comtl.errors import InputError


class Local(str):
    """A doubt about certain frequencies, which is no concern of a figure that leaves them out."""


def local_doubts(f_ghz: Floats, sdd: Complexes) -> list[str]:
    checks = (quality.not_passive, quality.not_reciprocal) if len(f_ghz) else ()
    return [Local(doubt) for check in checks if (doubt := check(f_ghz, sdd))]


def warnings_within(channel: Channel, fmin_ghz: float, fmax_ghz: float) -> list[str]:
    """The channel's warnings, but for those that only points outside this band raise."""
    general = [warning for warning in channel.warnings if not isinstance(warning, Local)]
    if len(general) == len(channel.warnings):
        return general
    points = points_inside(channel.f_ghz, fmin_ghz, fmax_ghz)
    return [*general, *local_doubts(channel.f_ghz[points], channel.sdd[points])]


def unmeasured(channel: Channel) -> Flags:
    """For each entry of Sdd, where it was not measured."""
    known = channel._unmeasured
    if known is None or known.shape != channel.sdd.shape:
        known = quality.unmeasured(channel.sdd)
    return np.where(np.eye(2, dtype=bool), in_runs(known), known) if known.any() else known


def in_runs(missing: Flags) -> Flags:
    """Without the points that stand alone: an ideal line's reflection has true nulls."""
    padded = np.concatenate([missing[:1] & False, missing, missing[:1] & False])
    return missing & (padded[:-2] | padded[2:])


def unmeasured_text(channel: Channel, name: str, missing: Flags) -> str | None:
    """A doubt about the entry `name` at the points `missing`. At DC it may really be zero."""
    f = channel.f_ghz[missing & (channel.f_ghz > 0)]
    if len(f) < 2:
        return None
    return (
        f"{name} was not measured: it is zero, or below -170 dB, at {len(f)} points from "
        f"{f[0]:.7g} to {f[-1]:.7g} GHz. Measure all the S-parameters"
    )


def unmeasured_reflections(channel: Channel, ends: Iterable[int] = (1, 2)) -> list[str]:
    missing = unmeasured(channel)
    texts = (unmeasured_text(channel, f"Sdd{n}{n}", missing[:, n - 1, n - 1]) for n in ends)
    return [f"the reflection {text}" for text in texts if text]


def crosstalk_shortfall(
    aggressor: Channel, fmin_ghz: float, fmax_ghz: float, step_ghz: float
) -> str | None:
    """How an aggressor's measured points fail to cover a band. None at all is an error."""
    missing = unmeasured(aggressor)[:, 1, 0] & (aggressor.f_ghz > 0)
    if missing[aggressor.f_ghz > 0].all():
        raise InputError(
            "this aggressor was not measured: Sdd21, or one leg of it, is zero or below -170 dB "
            "everywhere. Check its port order, or measure it",
            file=aggressor.name,
        )
    gap = shortfall(aggressor.f_ghz[~missing], fmin_ghz, fmax_ghz, step_ghz)
    return gap and (unmeasured_text(aggressor, "Sdd21", missing) or gap)
