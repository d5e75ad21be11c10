"""A network over frequency, and the checks that every source of one passes."""

from dataclasses import dataclass, replace

import numpy as np

from comtl.core.arrays import Complexes, Floats
from comtl.core.modes import Waves
from comtl.errors import InputError
from comtl.touchstone.ports import Mode
from comtl.units import FREQUENCY

_LARGEST_S = 1e3
_REFERENCE_RANGE_OHM = (1e-4, 1e7)


@dataclass(frozen=True)
class Sweep:
    """S-parameters as their source has them: its ports, its order, its references."""

    f_ghz: Floats
    s: Complexes  # (frequencies, ports, ports)
    z0: Complexes  # (frequencies, ports)
    literal: bool  # z0 is each port's own; otherwise it is a nominal R, which may be per leg
    waves: Waves = "power"
    modes: tuple[Mode, ...] | None = None  # None: nothing declared
    mixed_mode_hint: str | None = None  # a sign of mixed-mode data that gives no order
    names: tuple[str, ...] = ()  # of each port; empty text where the source gives none
    warnings: tuple[str, ...] = ()
    own_comments: tuple[str, ...] = ()  # those that comtl wrote, which hold its history
    known_differential: bool = False  # comtl wrote it as a differential two-port

    @property
    def ports(self) -> int:
        return int(self.s.shape[-1])


def check_references(z0: Complexes, line: int | None = None) -> None:
    """Raise InputError unless every reference impedance, in ohm, is positive and plausible."""
    low, high = _REFERENCE_RANGE_OHM
    bad = ~((z0.real >= low) & (np.abs(z0) <= high))
    if bad.any():
        raise InputError(
            f"the reference impedance must be positive ({low:g} to {high:g} ohm), not "
            f"{z0[bad][0].real:g}. Give the one that the data was measured at, usually R 50",
            line,
        )


def checked(sweep: Sweep) -> Sweep:
    """`sweep` with its frequencies ascending and distinct, or an error if it is unusable."""
    f, s = sweep.f_ghz, sweep.s
    if not len(f):
        raise InputError("no data: there are no frequencies. Export the network again")
    if not (f.min() >= 0 and f.max() <= FREQUENCY.high):
        raise InputError(
            f"the frequencies, {f.min():.6g} to {f.max():.6g} GHz, lie far outside any band. "
            "Check the option line's frequency unit"
        )
    parts = s.reshape(len(f), -1).view(float)
    if not (parts.max() <= _LARGEST_S and parts.min() >= -_LARGEST_S):
        i = int(np.argmin(np.abs(parts).max(axis=1) <= _LARGEST_S))
        raise InputError(
            f"the data at {f[i]:.7g} GHz is not finite, or far too large for S-parameters. "
            "Check the values there, and the option line's format"
        )
    check_references(sweep.z0)
    return _in_order(sweep)


def _in_order(sweep: Sweep) -> Sweep:
    f = sweep.f_ghz
    if np.all(np.diff(f) > 1e-12 * f[1:]):
        return sweep
    warnings = list(sweep.warnings)
    if np.any(back := np.diff(f) < -1e-12 * f[1:]):
        i = int(back.argmax())
        warnings.append(
            f"frequencies are out of order ({f[i + 1]:.7g} follows {f[i]:.7g} GHz) and were sorted"
        )
    order = np.argsort(f, kind="stable")
    is_new = np.diff(f[order], prepend=-1) > 1e-12 * f[order]
    kept = np.minimum.reduceat(order, np.flatnonzero(is_new))
    if repeats := len(f) - len(kept):
        firsts = kept[np.cumsum(is_new) - 1]
        difference = np.abs(sweep.s[order[~is_new]] - sweep.s[firsts[~is_new]]).max()
        values = f"values that differ by up to {difference:.2g}" if difference else "equal values"
        more = f" and {repeats - 1} more" if repeats > 1 else ""
        warnings.append(
            f"repeated frequencies ({f[order][~is_new][0]:.7g} GHz{more}) with {values}: "
            "the first in the file was kept"
        )
    return replace(
        sweep, f_ghz=f[kept], s=sweep.s[kept], z0=sweep.z0[kept], warnings=tuple(warnings)
    )
