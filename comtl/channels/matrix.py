"""A sweep at the run's reference impedance, with the mode of each port settled."""

from dataclasses import dataclass

import numpy as np

from comtl.channels.roles import looks_single_ended
from comtl.core.arrays import Complexes, Floats
from comtl.core.lanes import submatrix, through_paths
from comtl.core.modes import renormalise
from comtl.errors import InputError
from comtl.notices import Notice, doubt
from comtl.phrases import Phrase, Text
from comtl.touchstone.ports import Mode, modes_text
from comtl.touchstone.sweep import Sweep

_LOWEST_DIFFERENTIAL_OHM = 70.0
_LIKELY_DIFFERENTIAL_OHM = 80.0  # 75 ohm is a usual single-ended reference
_HIGHEST_COMMON_OHM = 40.0
_TWO_PORT = (Mode("D", 1), Mode("D", 2))


@dataclass(frozen=True)
class Matrix:
    """All of a source's ports, referenced to R0, or if mixed-mode to 2*R0 (D) and R0/2 (C)."""

    f_ghz: Floats
    s: Complexes
    modes: tuple[Mode, ...] | None  # None: single-ended
    r0_ohm: float
    notices: tuple[Notice, ...]
    sweep: Sweep  # as it was read
    reference_doubt: Notice | None = None  # that the file's R was, or may be, per leg

    def places(self, kind: str) -> dict[int, int]:
        """Map each pair's number to the index in `s` of its port of this kind, "D" or "C"."""
        found = {mode.pair: i for i, mode in enumerate(self.modes or ()) if mode.kind == kind}
        return dict(sorted(found.items()))


def at_reference(sweep: Sweep, given_modes: tuple[Mode, ...] | None, r0_ohm: float) -> Matrix:
    """Decide each port's mode, and renormalise the sweep to `r0_ohm` per leg."""
    modes, mode_doubts = _port_modes(sweep, given_modes)
    factors = np.array([mode.reference_factor for mode in modes] if modes else 1.0)
    z0, per_leg = sweep.z0, None
    remedy: Text = ""
    if modes and not sweep.literal:
        r = float(z0.real.max())
        looks_differential = r >= _LOWEST_DIFFERENTIAL_OHM
        if any(mode.kind != "D" for mode in modes) and sweep.ports > 2:
            z0 = z0 * factors
            if looks_differential:
                per_leg = (
                    f"mixed-mode data with R {r:g}: taken per leg, so as {2 * r:g} ohm differential"
                )
        elif not looks_differential:
            z0 = z0 * factors
            per_leg = (
                f"differential data with R {r:g}: taken as Sdd with R per leg, so as {2 * r:g} "
                "ohm differential"
            )
    elif sweep.ports == 2 and not (sweep.modes or given_modes or sweep.known_differential):
        # A solver's port impedances are the ports' own, but a port may be one leg of a pair.
        ohms = float(np.median(z0.real, axis=0).max())
        if ohms < _LOWEST_DIFFERENTIAL_OHM:
            per_leg = (
                f"a two-port whose own references are {ohms:.4g} ohm: taken as {ohms:.4g} ohm "
                "differential, though it may be one leg of a pair"
            )
            remedy = Phrase("Export the whole pair; if this is Sdd, give {--modes:D1,D2}")
    try:
        s = renormalise(sweep.s, z0, r0_ohm * factors, sweep.waves)
    except np.linalg.LinAlgError:
        raise InputError(
            f"the data has no S matrix at {r0_ohm:g} ohm, so it is no passive channel. "
            "Check the file's reference impedance"
        ) from None
    reference_doubt = doubt("reading", per_leg, remedy) if per_leg else None
    notices = (*repairs(sweep), *mode_doubts)
    return Matrix(sweep.f_ghz, s, modes, r0_ohm, notices, sweep, reference_doubt)


def repairs(sweep: Sweep) -> tuple[Notice, ...]:
    """Return a doubt for each repair or assumption that the reader made in this file."""
    return tuple(doubt("reading", repair) for repair in sweep.warnings)


def _port_modes(
    sweep: Sweep, given: tuple[Mode, ...] | None
) -> tuple[tuple[Mode, ...] | None, list[Notice]]:
    """Return each port's mode (None if single-ended), and any doubts about that choice.

    The file's declaration comes first, then the user's `given`. A two-port is differential.
    """
    stale = _mode_contradiction(sweep)
    if sweep.modes and not stale:
        differs = given and modes_text(given) != modes_text(sweep.modes)
        finding = Phrase(
            "{--modes} is not used: the file itself declares {}", modes_text(sweep.modes)
        )
        return sweep.modes, [doubt("reading", finding)] if differs else []
    hint = stale or sweep.mixed_mode_hint or _modal_references(sweep)
    if given and len(given) == sweep.ports:
        if not hint and _contradicts(sweep, given):
            raise InputError(
                Phrase(
                    "{--modes} says {}, but the data looks single-ended. Run this file without "
                    "{--modes}; if it is mixed-mode after all, give it the suffix .m{}p",
                    modes_text(given),
                    sweep.ports,
                )
            )
        single_ended = sweep.ports > 2 and all(mode.kind == "S" for mode in given)
        return None if single_ended else given, []
    if given and sweep.ports > 2:
        raise InputError(
            Phrase("{--modes} names {} ports of {}. Name each of them", len(given), sweep.ports)
        )
    if hint:
        raise InputError(
            Phrase(
                "{}, but nothing settles which port is which. Give {--modes}, such as "
                "D1,D2,C1,C2, or S1,S2,S3,S4 for single-ended data",
                hint,
            )
        )
    if sweep.ports <= 2:
        return _TWO_PORT[: sweep.ports], []
    lowest_ohm = sweep.z0[-1].real.min()
    if lowest_ohm < _LIKELY_DIFFERENTIAL_OHM:
        return None, []
    guess = doubt(
        "reading",
        f"read as single-ended, though a reference of {lowest_ohm:.4g} ohm suggests differential "
        "ports",
        Phrase("Give {--modes}, such as D1,D2,D3,D4, or S1,S2,S3,S4 if it is single-ended"),
    )
    return None, [guess]


def _contradicts(sweep: Sweep, given: tuple[Mode, ...]) -> bool:
    """Return whether data that the user calls differential and common-mode looks single-ended."""
    place = {(mode.kind, mode.pair): i for i, mode in enumerate(given)}
    pairs = [pair for kind, pair in place if kind == "D" and ("C", pair) in place]
    if len(pairs) < 2:
        return False
    paths = [(given[a], given[b]) for a, b in through_paths(sweep.f_ghz, sweep.s)]
    if any({a.kind, b.kind} == {"D", "C"} for a, b in paths):
        return True  # no lane turns one mode wholly into the other
    lanes = [[a.pair, b.pair] for a, b in paths if a.kind == b.kind == "D"]
    return any(
        looks_single_ended(submatrix(sweep.s, tuple(place[k, n] for k in "DC" for n in ends)))
        for ends in ([pairs] if len(pairs) == 2 else lanes)
        if set(ends) <= set(pairs)
    )


def _mode_contradiction(sweep: Sweep) -> str | None:
    """Say so if the reference impedances contradict the declared modes; otherwise return None.

    A network that was flipped or renumbered keeps its old labels, while its references move.
    """
    ohms = sweep.z0[-1].real
    kinds = np.array([mode.kind for mode in sweep.modes or ()])
    if {"D", "C"} <= set(kinds) and 2 * ohms[kinds == "D"].min() < ohms[kinds == "C"].max():
        return f"the references contradict the declared modes {modes_text(sweep.modes or ())}"
    return None


def _modal_references(sweep: Sweep) -> str | None:
    """Say so if as many ports are near 100 ohm as near 25, which suggests mixed-mode data."""
    ohms = sweep.z0[-1].real
    high, low = np.sum(ohms >= _LOWEST_DIFFERENTIAL_OHM), np.sum(ohms <= _HIGHEST_COMMON_OHM)
    if not high == low > 0:
        return None
    return f"references of {ohms.max():.4g} and {ohms.min():.4g} ohm suggest mixed-mode data"
