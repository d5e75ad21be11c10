"""Whether a victim's files can support COM: refusals, warnings, and what keeps it from passing."""

from dataclasses import dataclass, replace

import numpy as np

from comtl.channels import doubts
from comtl.channels.channel import Channel
from comtl.channels.sets import Victim
from comtl.core import timedomain
from comtl.core.arrays import ONE_HERTZ_GHZ, is_even, median
from comtl.core.band import shortfall
from comtl.core.com.parameters import Link
from comtl.core.com.paths import Paths
from comtl.core.limits import Limits
from comtl.core.models import PathKind
from comtl.errors import InputError, about

_LEAST_POINTS = 11
_ENOUGH_FOR_FFE = 0.63  # times fb
_FINER = "Measure with a finer step"


@dataclass(frozen=True)
class Data:
    channels: list[tuple[PathKind, Channel]]  # the through first
    warnings: list[str]
    shortfall: str | None


def examine(victim: Victim, link: Link, limits: Limits, has_ffe: bool) -> Data:
    through, *aggressors = (
        _cut(c, link) for c in (victim.through, *(c for _, c in victim.aggressors))
    )
    f = through.f_ghz
    if len(f) < (needed := timedomain.POINTS_WITHOUT_DC if f[0] > 0 else _LEAST_POINTS):
        raise InputError(f"there are {len(f)} points, and COM needs {needed}. {_FINER}")
    if has_ffe and f[-1] < link.fb_gbd / 2 - ONE_HERTZ_GHZ:
        raise InputError(
            f"the data ends at {f[-1]:.7g} GHz, below Nyquist at {link.fb_gbd / 2:.7g} GHz, which "
            f"could cost 10 dB of COM. Measure to {_ENOUGH_FOR_FFE * link.fb_gbd:.0f} GHz, and "
            "check flim"
        )
    if not has_ffe and len(f) < len(victim.through.f_ghz):
        raise InputError(
            "flim would drop points, which only a receiver FFE's method does. Remove flim"
        )
    step_ghz = limits.step_ghz(link.f_min_ghz, link.fb_gbd)
    low = max(f[0], link.f_min_ghz) if f[0] - link.f_min_ghz <= step_ghz else link.f_min_ghz
    band = (float(low), float(np.clip(f[-1], link.fb_gbd / 2, link.fb_gbd)))
    unmeasured = doubts.unmeasured(through)[:, 1, 0]
    gaps = [shortfall(f[~unmeasured], *band, step_ghz)]
    warnings = [
        *doubts.warnings_within(through, 0, link.fb_gbd),
        *victim.warnings,
        *_grid_warnings(through, link, _ENOUGH_FOR_FFE if has_ffe else 1),
        *filter(None, [doubts.unmeasured_text(through, "Sdd21", unmeasured & (f <= link.fb_gbd))]),
        *doubts.unmeasured_reflections(through),
    ]
    for one in aggressors:
        if one.f_ghz.shape != f.shape or np.abs(one.f_ghz - f).max() > ONE_HERTZ_GHZ:
            raise InputError(
                f"its frequencies ({_span(one)}) are not those of {through.name} "
                f"({_span(through)}), "
                "as COM needs. Measure all the files on one grid",
                file=one.name,
            )
        gap = doubts.crosstalk_shortfall(one, *band, step_ghz)
        gaps += [f"{one.name}: {gap}"] if gap and not gaps[0] else []
        warnings += about(one.name, doubts.warnings_within(one, 0, link.fb_gbd))
    if not aggressors:
        warnings.append(
            "there are no aggressors, so this COM is optimistic. Give --fext and --next"
        )
    kinds: list[PathKind] = ["signal", *victim.kinds]
    channels = list(zip(kinds, (through, *aggressors), strict=True))
    return Data(channels, [*warnings, *filter(None, gaps)], next(filter(None, gaps), None))


def _span(channel: Channel) -> str:
    return f"{len(channel.f_ghz)} from {channel.f_ghz[0]:.7g} to {channel.f_ghz[-1]:.7g} GHz"


def _cut(channel: Channel, link: Link) -> Channel:
    """Up to the first point at or above `flim`."""
    kept = slice(int(np.searchsorted(channel.f_ghz, link.f_limit_ghz - ONE_HERTZ_GHZ)) + 1)
    return replace(
        channel,
        f_ghz=channel.f_ghz[kept],
        sdd=channel.sdd[kept],
        single_ended=None,
        _unmeasured=doubts.unmeasured(channel)[kept],
    )


def _grid_warnings(through: Channel, link: Link, needed_fb: float) -> list[str]:
    f, warnings = through.f_ghz, []
    if f[0] > link.f_min_ghz + ONE_HERTZ_GHZ:
        warnings.append(
            f"the data starts at {f[0]:.7g} GHz, above f_min of {link.f_min_ghz:g} GHz, and is "
            "extrapolated to DC"
        )
    if f[-1] < (needed_ghz := needed_fb * link.fb_gbd) - ONE_HERTZ_GHZ:
        effect = "the signal is cut off there" if link.zero_pad else "the rest is extrapolated"
        warnings.append(
            f"the data ends at {f[-1]:.7g} GHz, below {needed_ghz:.7g} GHz, and {effect}"
        )
    steps = np.diff(f)
    if not is_even(f):
        warnings.append(
            f"the step is uneven ({steps.min() * 1e3:.4g} to {steps.max() * 1e3:.4g} MHz), and "
            "COM's method assumes an even one"
        )
    elif median(steps) > link.step_ghz + ONE_HERTZ_GHZ:
        warnings.append(
            f"the step of {steps.max() * 1e3:.4g} MHz is above Delta_f of {link.step_ghz * 1e3:g} "
            "MHz, so late echoes may fold back"
        )
    return warnings


def path_warnings(paths: Paths, data: Data) -> list[str]:
    """What shows only once the packages are on."""
    coarse = "the phase rises with frequency, so the step is too coarse for the delay"
    if timedomain.phase_rises(paths.through.response):
        raise InputError(f"{coarse}. {_FINER}")
    if -paths.pulse.min() > paths.pulse.max():
        raise InputError(
            "the pulse is upside down, so the pair is crossed. Exchange the last two of --ports"
        )
    named = zip(paths.aggressors, data.channels[1:], strict=True)
    return [
        f"{c.name}: {coarse}" for path, (_, c) in named if timedomain.phase_rises(path.response)
    ]
