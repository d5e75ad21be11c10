"""What COM needs of a victim's files, and those files on one grid."""

import math
from dataclasses import replace

import numpy as np

from comtl.channels.channel import Channel, derived
from comtl.channels.fillers import require_crosstalk, unmeasured
from comtl.channels.sets import Victim
from comtl.core import timedomain
from comtl.core.arrays import ONE_HERTZ_GHZ, Floats, Integers
from comtl.core.band import indices_in
from comtl.core.com.paths import Paths
from comtl.errors import InputError
from comtl.phrases import Phrase
from comtl.phy.com import Link
from comtl.phy.limits import Limits
from comtl.phy.models import PathKind
from comtl.verdict.needs import Needs, Shortfall
from comtl.verdict.physics import is_noise

Channels = list[tuple[PathKind, Channel]]  # the through first

_MIN_POINTS = 11
# Times fb. docs/methods/data.md shows what an earlier end of the sweep does to real channels.
_ENOUGH, _ENOUGH_FOR_FFE = 0.9, 0.63
_FINER = "Measure with a finer step"
_COARSE = "the phase rises with frequency, so the step is too coarse for the delay"


def com_needs(link: Link, limits: Limits, names: tuple[str, ...], *, has_ffe: bool) -> Needs:
    step_ghz = limits.step_ghz(link.f_min_ghz, link.fb_gbd)
    return Needs(
        of="COM",
        limits=names,
        used_ghz=(0, min(link.fb_gbd, link.f_limit_ghz)),
        band_ghz=(min(link.f_min_ghz + step_ghz, link.fb_gbd / 4), link.fb_gbd / 2),
        step_ghz=step_ghz,
        wanted_ghz=(link.f_min_ghz, link.fb_gbd * (_ENOUGH_FOR_FFE if has_ffe else _ENOUGH)),
        ends=(1, 2),
        round_trip_ns=math.inf,
        wanted_step_ghz=link.step_ghz or math.inf,
        aggressors=True,
    )


def on_one_grid(victim: Victim, link: Link, *, has_ffe: bool) -> Channels:
    """Return the through and its aggressors on the through's grid, cut off at `flim`.

    The last point kept is the first at or above `flim`.
    """
    whole = victim.through.f_ghz
    f = whole[: int(np.searchsorted(whole, link.f_limit_ghz - ONE_HERTZ_GHZ)) + 1]
    if len(f) < (needed := timedomain.POINTS_WITHOUT_DC if f[0] > 0 else _MIN_POINTS):
        raise InputError(f"there are {len(f)} points, and COM needs {needed}. {_FINER}")
    if has_ffe and f[-1] < link.fb_gbd / 2 - ONE_HERTZ_GHZ:
        remedy = f"Measure to {_ENOUGH_FOR_FFE * link.fb_gbd:.0f} GHz"
        if any(part.removed for part in victim.through._history.parts):
            remedy += ", and the fixtures too: the lane ends where the data of its fixtures does"
        raise InputError(
            f"the data ends at {f[-1]:.7g} GHz, below Nyquist at {link.fb_gbd / 2:.7g} GHz, which "
            f"could cost 10 dB of COM. {'Raise flim' if len(f) < len(whole) else remedy}"
        )
    if not has_ffe and len(f) < len(whole):
        raise InputError(
            "flim would drop points, which only a receiver FFE's method does. Remove flim"
        )
    channels: Channels = [("signal", _at(victim.through, np.arange(len(f))))]
    for kind, path in victim.aggressors:
        channels.append((kind, on_grid(path, f, victim.through.name)))
    return channels


def on_grid(path: Channel, f_ghz: Floats, through_name: str) -> Channel:
    if (places := indices_in(path.f_ghz, f_ghz)) is None:
        raise InputError(
            f"its frequencies ({_span(path.f_ghz)}) do not include those of {through_name} "
            f"({_span(f_ghz)}), as COM needs. Measure all the files on one grid",
            file=path.name,
        )
    require_crosstalk(path)
    return derived(_at(path, places), f_ghz=f_ghz)  # its own may be rounded otherwise


def _span(f_ghz: Floats) -> str:
    return f"{len(f_ghz)} from {f_ghz[0]:.7g} to {f_ghz[-1]:.7g} GHz"


def _at(channel: Channel, places: Integers) -> Channel:
    if len(places) == len(channel.f_ghz):
        return channel
    return replace(
        channel,
        f_ghz=channel.f_ghz[places],
        sdd=channel.sdd[places],
        single_ended=None,
        _unmeasured=unmeasured(channel)[places],
    )


def packaged_shortfalls(paths: Paths, channels: Channels, added: str) -> list[Shortfall]:
    """Return a shortfall for each aggressor whose step is too coarse once packages are added.

    Raise an InputError if the through's step is too coarse, or its pulse is inverted. `added` names
    what lies around the channel, for a step that is fine enough for the channel alone.
    """
    if timedomain.phase_rises(paths.through.response):
        rises_alone = timedomain.phase_rises(channels[0][1].sdd[:, 1, 0])
        when = "" if rises_alone else f"with {added} added, "
        raise InputError(f"{when}{_COARSE}. {_FINER}")
    if -paths.pulse.min() > paths.pulse.max():
        raise InputError(
            Phrase(
                "the pulse is upside down, so the pair is crossed. Exchange the last two of "
                "{--ports}"
            )
        )
    return [
        Shortfall("step", _COARSE, _FINER, bars=False, about=channel.name)
        for path, (_, channel) in zip(paths.aggressors, channels[1:], strict=True)
        if timedomain.phase_rises(path.response)
        and not is_noise(channel.f_ghz, channel.sdd[:, 1, 0])
    ]
