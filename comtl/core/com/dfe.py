"""The cursor of an equalised pulse, and the DFE's taps with their floating banks."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from comtl.core.arrays import Floats, Integers
from comtl.errors import InputError
from comtl.phy.com import Dfe

NO_CURSOR = -1
UI_BEFORE_PEAK, UI_AFTER_PEAK = 5, 3  # what `cursors` looks at


def cursors(p: Floats, start: int, peaks: slice, dfe: Dfe, m: int) -> Integers:
    """The cursor's sample index (93A-25), or NO_CURSOR, for each row of the pulses `p`.

    Column 0 of `p` is the record's sample `start`.

    The peak is sought in the columns `peaks`. `m` is the number of samples in a UI.
    """
    rows = np.arange(len(p))
    runs = sliding_window_view(p, 4 * m + 1, axis=1)  # (rows, first column, 4 UI of samples)
    peak = peaks.start + p[:, peaks].argmax(axis=1)
    # The last sample before the peak after which the pulse rises to or through 1% of it
    to_peak = runs[rows, peak - 4 * m]
    level = 0.01 * to_peak[:, -1:]
    side = (to_peak > level).view(np.int8) - (to_peak < level).view(np.int8)
    rises = side[:, 1:] > side[:, :-1]
    if start < 0:
        rises &= peak[:, None] + np.arange(-4 * m, 0) + start >= 0
    back = rises[:, ::-1].argmax(axis=1)
    rising = np.flatnonzero(rises[rows, -1 - back])
    crossing = (peak - 1 - back)[rising]
    around = runs[rising, crossing - m]
    early, now, late = around[:, : 2 * m + 1], around[:, m : 3 * m + 1], around[:, 2 * m :]
    uncancelled = np.maximum(late - (dfe.b_max_1 if dfe.n_b else 0.0) * now, 0)
    found = np.full(len(p), NO_CURSOR)
    found[rising] = start + crossing + np.abs(early - uncancelled).argmin(axis=1)
    return found


@dataclass(frozen=True)
class Feedback:
    """The DFE's taps b(1) to b(span), and each one's lower and upper limit."""

    taps: Floats
    b_min: Floats
    b_max: Floats
    floating: tuple[int, ...]  # the taps in the banks, counted from 1


def feedback(ratios: Floats, dfe: Dfe) -> Feedback:
    """The DFE's taps (93A-26) for `ratios`, the post-cursors y(1) to y(span) divided by y(0)."""
    b_min, b_max = np.zeros((2, dfe.span))
    b_min[: dfe.n_b], b_max[: dfe.n_b] = dfe.limits
    floating: list[int] = []
    if dfe.banks:
        starts = place_banks(bank_gains(ratios, dfe).tolist(), dfe.banks, dfe.bank_taps)
        floating = sorted(dfe.n_b + start + i for start in starts for i in range(dfe.bank_taps))
        b_min[floating], b_max[floating] = -dfe.bmaxg, dfe.bmaxg
    taps, numbers = np.clip(ratios, b_min, b_max), tuple(place + 1 for place in floating)
    tail = slice(dfe.tail_start - 1 if dfe.tail_start else dfe.span, None)
    rss = float(np.sqrt(taps[tail] @ taps[tail]))
    if rss == 0 or rss < dfe.tail_rss_max:
        return Feedback(taps, b_min, b_max, numbers)
    bound = np.abs(taps[tail]) * dfe.tail_rss_max / rss
    taps[tail] = np.clip(ratios[tail], -bound, bound)
    if dfe.banks:  # otherwise the script goes on with the limits from before
        b_min[tail], b_max[tail] = -bound, bound
    return Feedback(taps, b_min, b_max, numbers)


def bank_gains(ratios: Floats, dfe: Dfe) -> Floats:
    """The ISI power, over the cursor's, that a floating bank would cancel at each start."""
    beyond = ratios[..., dfe.n_b :]
    gains = beyond**2 - np.maximum(np.abs(beyond) - dfe.bmaxg, 0) ** 2
    starts = gains.shape[-1] - dfe.bank_taps + 1
    return np.asarray(sum(gains[..., i : i + starts] for i in range(dfe.bank_taps)))


def place_banks(gains: list[float], banks: int, width: int) -> list[int]:
    """Each floating bank's start, as an index into `gains`, placed as the COM script does.

    The bank that cancels most is placed first, with a look ahead so that it blocks no better pair.
    """
    ranking = sorted(range(len(gains)), key=lambda start: -gains[start])
    packed = (banks - 1) * width + 1
    if max(ranking[:packed]) < packed:
        return list(range(0, packed, width))
    struck: list[int] = []
    placed: list[int] = []
    reserved = None
    while len(placed) < banks:
        order = [start for start in ranking if start not in struck] + struck
        best = order[0] if reserved is None else reserved
        looks_ahead, reserved = reserved is None and len(placed) < banks - 1, None
        clear = [rank for rank, start in enumerate(order) if abs(start - best) >= width]
        if best in struck or (looks_ahead and not clear):
            raise InputError(
                "the floating banks do not fit in their span. Raise N_f, or lower N_bg"
            )
        if looks_ahead and order[clear[0]] == best - width:
            reserved = best - width
        elif looks_ahead and min(order[: clear[0]]) < best:
            struck.append(best)
            continue
        placed.append(best)
        struck += [start for start in order if abs(start - best) < width and start not in struck]
    return placed
