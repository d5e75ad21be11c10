"""A sweep at the run's reference impedance, with the mode of each port settled."""

from dataclasses import dataclass

import numpy as np

from comtl.core.arrays import Complexes, Floats
from comtl.core.modes import renormalise
from comtl.core.ports import Mode, modes_text
from comtl.errors import InputError
from comtl.touchstone.sweep import Sweep

_LOWEST_DIFFERENTIAL_OHM = 70.0
_TWO_PORT = (Mode("D", 1), Mode("D", 2))


@dataclass(frozen=True)
class Matrix:
    """All of a source's ports, referenced to R0, or to 2*R0 and R0/2 if mixed-mode."""

    f_ghz: Floats
    s: Complexes
    modes: tuple[Mode, ...] | None  # None: single-ended
    r0_ohm: float
    warnings: tuple[str, ...]

    def places(self, kind: str) -> dict[int, int]:
        """For each pair that has a port of this kind, in order, that port's place in `s`."""
        found = {mode.pair: i for i, mode in enumerate(self.modes or ()) if mode.kind == kind}
        return dict(sorted(found.items()))


def at_reference(sweep: Sweep, given_modes: tuple[Mode, ...] | None, r0_ohm: float) -> Matrix:
    modes, mode_warnings = _settle_modes(sweep, given_modes)
    factors = np.array([mode.reference_factor for mode in modes] if modes else 1.0)
    z0, warnings = sweep.z0, [*sweep.warnings, *mode_warnings]
    if modes and not sweep.literal:
        r = float(z0.real.max())
        looks_differential = r >= _LOWEST_DIFFERENTIAL_OHM
        if sweep.ports > 2:
            z0 = z0 * factors
            if looks_differential:
                warnings.append(
                    f"mixed-mode data with R {r:g}: taken per leg, so as {2 * r:g} ohm differential"
                )
        elif not looks_differential:
            z0 = z0 * factors
            warnings.append(
                f"a two-port with R {r:g}: taken as Sdd with R per leg, so as {2 * r:g} ohm "
                "differential"
            )
    try:
        s = renormalise(sweep.s, z0, r0_ohm * factors, sweep.waves)
    except np.linalg.LinAlgError:
        raise InputError(
            f"the data has no S matrix at {r0_ohm:g} ohm, so it is no passive channel. "
            "Check the file's reference impedance"
        ) from None
    return Matrix(sweep.f_ghz, s, modes, r0_ohm, tuple(warnings))


def _settle_modes(
    sweep: Sweep, given: tuple[Mode, ...] | None
) -> tuple[tuple[Mode, ...] | None, list[str]]:
    """What the file declares, or else what the user gave. A two-port is differential."""
    if sweep.modes:
        differs = given and modes_text(given) != modes_text(sweep.modes)
        warning = f"--modes is not used: the file itself declares {modes_text(sweep.modes)}"
        return sweep.modes, [warning] if differs else []
    if given and len(given) == sweep.ports:
        return given, []
    if sweep.ports == 2:
        return _TWO_PORT, []
    if given:
        raise InputError(f"--modes names {len(given)} ports of {sweep.ports}. Name each of them")
    if sweep.modes_missing:
        raise InputError(
            "a comment says MixedMode but not in which order. Give --modes, such as D1,D2,C1,C2"
        )
    return None, []
