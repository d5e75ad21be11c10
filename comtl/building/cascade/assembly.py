"""The order in which a cascade's parts are joined and taken off."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from comtl.channels.chain import Part
from comtl.core import joining
from comtl.core.arrays import Complexes, Floats
from comtl.core.modes import differential
from comtl.errors import InputError
from comtl.phrases import Phrase

_BLOCKED = 1e-3  # -60 dB


def check_loads(chain: Sequence[Part]) -> None:
    """Raise an InputError unless a part with one end closes the chain, and faces the rest."""
    for part in chain:
        if not part.only_end:
            continue
        if part.removed:
            cause = "it has only one end, and a fixture needs two. Give the fixture's through file"
            raise InputError(cause, file=part.source.name)
        if part is not (chain[-1] if part.only_end == 1 else chain[0]):
            raise InputError(
                Phrase(
                    "it has only one end, so nothing can lie behind it. Give it {}, or turn it "
                    "with {--flip}",
                    "last" if part.only_end == 1 else "first",
                ),
                file=part.source.name,
            )


def has_common_mode(chain: Sequence[Part], f_ghz: Floats) -> bool:
    """Return whether the result's common mode can be known.

    Every part must have one, and no fixture may hide it, as one with no path to ground does.
    """
    if not all(part.source.has_single_ended for part in chain):
        return False
    for s in (part.matrix(f_ghz, single_ended=True) for part in chain if part.removed):
        passes_signal = joining.least_transmission(differential(s)) > _BLOCKED
        if passes_signal.any() and np.all(joining.least_transmission(s) < _BLOCKED):
            return False
    return True


def cascaded(chain: Sequence[Part], matrices: Sequence[Complexes]) -> Complexes:
    """Join the parts' matrices, and take the removed ones off the side on which they stand.

    Fixtures in a row are listed as they lay, from the transmitter, so the outermost goes first.
    """
    first = next(i for i, part in enumerate(chain) if not part.removed)
    s = matrices[first]
    try:
        for fixture in matrices[:first]:
            s = joining.without_first(fixture, s)
        for removed, row in groupby(range(first + 1, len(chain)), lambda i: chain[i].removed):
            for i in sorted(row, reverse=removed):
                own = matrices[i]
                s = joining.without_last(s, own) if removed else joining.joined(s, own)
    except np.linalg.LinAlgError:
        raise InputError(
            Phrase(
                "a removed part cannot be undone at some frequency, as a coupling capacitor "
                "cannot at DC. Leave that out with {--fmin} or {--fmax}"
            )
        ) from None
    return s
