"""Applying a COM workbook's P/N skews to each four-port as it is read."""

from dataclasses import replace

import numpy as np

from comtl.channels.channel import Channel, derived
from comtl.channels.fillers import as_read, unmeasured
from comtl.channels.reading import renormalised
from comtl.channels.sets import Victim
from comtl.core.modes import differential
from comtl.errors import InputError


def skewed(victim: Victim, skews_ps: tuple[float, ...]) -> Victim | InputError:
    """Apply the four port skews to a victim, its aggressors and its noise path.

    Returns an InputError if any of them is differential only.
    """
    channels = [victim.through, *(channel for _, channel in victim.aggressors)]
    channels += [victim.noise_path] if victim.noise_path else []
    for channel in channels:
        if channel.single_ended is None:
            cause = "the settings give a skew, and this file is differential only"
            return InputError(
                f"{cause}. Give a four-port, or set the skews to 0", file=channel.name
            )
    return replace(
        victim,
        through=_with_skews(victim.through, skews_ps),
        aggressors=tuple((kind, _with_skews(one, skews_ps)) for kind, one in victim.aggressors),
        noise_path=victim.noise_path and _with_skews(victim.noise_path, skews_ps),
    )


def _with_skews(channel: Channel, skews_ps: tuple[float, ...]) -> Channel:
    """Advance the phase of each single-ended port by its skew, at a reference of 50 ohm."""
    lane = renormalised(channel, 50.0)
    phase_shifts = np.exp(2j * np.pi * np.outer(lane.f_ghz, skews_ps) / 1e3)
    s = np.asarray(lane.single_ended) * phase_shifts[:, :, None] * phase_shifts[:, None, :]
    lane = derived(lane, sdd=differential(s), single_ended=s)
    lane = derived(lane, _unmeasured=unmeasured(channel), _as_read=as_read(channel))
    return renormalised(lane, channel.r0_ohm)
