"""The two halves of a 2x-thru, as the outermost parts of a cascade."""

from collections.abc import Sequence
from functools import reduce

from comtl.channels.chain import Measured, Part
from comtl.channels.channel import derived
from comtl.channels.two_x_thru import Halves
from comtl.core import joining
from comtl.core.arrays import Floats
from comtl.notices import Notice


def between_halves(chain: Sequence[Part], halves: Halves) -> list[Part]:
    """Return the chain with a half to remove at each end; a load has a fixture at only one.

    The halves are numbered 0 and one past the last, so that the parts keep their numbers.
    """
    left = Part(0, Measured(halves.left), flipped=False, removed=True)
    right = Part(len(chain) + 1, Measured(halves.right), flipped=True, removed=True)
    before = [] if chain[0].only_end == 2 else [left]
    after = [] if chain[-1].only_end == 1 else [right]
    return [*before, *chain, *after]


def impedance_doubts(chain: Sequence[Part], halves: Halves, f_ghz: Floats) -> list[Notice]:
    """Doubt each end at which the measurement's fixture has another impedance than the 2x-thru."""
    kept = [part for part in chain if not part.removed]
    sdd = reduce(joining.joined, (part.matrix(f_ghz, single_ended=False) for part in kept))
    if end := kept[0].only_end or kept[-1].only_end:
        # The end that a load lacks takes the 2x-thru's own reflection, and so cannot differ.
        own = Measured(halves.whole).matrix(f_ghz, single_ended=False)
        sdd = sdd + joining.one_end(own, 3 - end)
    measured = derived(halves.whole, f_ghz=f_ghz, sdd=sdd, single_ended=None, _unmeasured=None)
    return halves.impedance_doubts(measured)
