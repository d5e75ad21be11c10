"""The longest host boards at which COM still meets its limit.

COM against the boards' length is a hump with ripple on it. Very short boards may fail, since
nothing damps the echoes between package and connector; long ones fail by their loss. So the search
steps up from 0 mm until a length that passes is followed by one that fails, and then narrows that
interval to 1 mm. It is blind to a dip, or a peak, that lies wholly between two lengths it tried.
"""

from collections.abc import Callable
from dataclasses import dataclass

LONGEST_MM = 1000  # no host board is longer
_LOSS_PER_STEP_DB = 2.5  # of one board, at Nyquist
_STEPS_MM = (5, 50)  # the least and the most

Margin = Callable[[int], float]  # COM less its limit, in dB, with boards of so many mm


@dataclass(frozen=True)
class Reach:
    """What the search found."""

    margins_db: dict[int, float]  # at each length in mm that it tried
    step_mm: int
    longest_mm: int | None  # None if no length passes, or none fails after a pass

    @property
    def passing_mm(self) -> list[int]:
        """The lengths that were tried and pass, from the shortest."""
        return sorted(mm for mm, margin in self.margins_db.items() if margin >= 0)

    @property
    def shown_mm(self) -> int:
        """The length whose figures stand for the search: the longest that passes, or the best."""
        if self.longest_mm is not None:
            return self.longest_mm
        return max(self.passing_mm, default=max(self.margins_db, key=self.margins_db.__getitem__))


def step_for(loss_db_per_mm: float) -> int:
    """The step of the scan, in mm, for boards with this loss at Nyquist."""
    least, most = _STEPS_MM
    return max(round(_LOSS_PER_STEP_DB / max(loss_db_per_mm, _LOSS_PER_STEP_DB / most)), least)


def longest_passing(margin_db: Margin, step_mm: int) -> Reach:
    """Find a length that passes while 1 mm more fails, at the first fall that the scan meets."""
    tried: dict[int, float] = {}
    last_pass = None
    for mm in (*range(0, LONGEST_MM, step_mm), LONGEST_MM):
        tried[mm] = margin_db(mm)
        if tried[mm] >= 0:
            last_pass = mm
        elif last_pass is not None:
            return Reach(tried, step_mm, _narrowed(margin_db, tried, last_pass, mm))
        elif _has_fallen_twice(list(tried.values())):
            break
    return Reach(tried, step_mm, None)


def _has_fallen_twice(margins: list[float]) -> bool:
    """Whether the hump's top lies behind the scan, so that more length only adds loss."""
    return len(margins) > 2 and margins[-3] >= margins[-2] >= margins[-1]


def _narrowed(margin_db: Margin, tried: dict[int, float], passes: int, fails: int) -> int:
    """Narrow an interval to 1 mm, and return its passing end. Each trial is added to `tried`.

    The next trial is where a straight line between the ends meets the limit. That can creep along
    one end, so after three trials the interval is halved instead.
    """
    trials = 0
    while fails - passes > 1:
        fraction = tried[passes] / (tried[passes] - tried[fails]) if trials < 3 else 0.5
        mm = min(max(passes + int(fraction * (fails - passes)), passes + 1), fails - 1)
        tried[mm] = margin_db(mm)
        passes, fails = (mm, fails) if tried[mm] >= 0 else (passes, mm)
        trials += 1
    return passes
