"""The CTLE and the transmitter's FFE, and the grids of their settings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from comtl.core.arrays import Floats, Integers
from comtl.core.timedomain import pulse
from comtl.errors import SettingError
from comtl.phy.com import Equalisers, one_for_each

MAX_SETTINGS = 50_000_000
MAX_TX_SETTINGS = 1_000_000
MAX_CTLES = 10_000


@dataclass(frozen=True)
class Corners:
    """A CTLE's zero and poles in GHz, and the pole-zero frequency of its low-frequency stage."""

    zero_ghz: float
    pole1_ghz: float
    pole2_ghz: float
    low_ghz: float | None  # None without the second stage

    def pulses(self, h: Floats, fb_gbd: float, samples_per_ui: int) -> Floats:
        """The pulse's parts, (2 or 4, samples), for the impulse response `h`.

        Their sum weighted by `Ctle.weights` is the pulse response through the CTLE.
        """
        sampling_ghz = fb_gbd * samples_per_ui
        once = _low_pass(pulse(h, samples_per_ui), self.pole2_ghz, sampling_ghz)
        twice = _low_pass(once, self.pole1_ghz, sampling_ghz)
        parts = np.stack([twice, self.pole1_ghz / self.zero_ghz * (once - twice)])
        if self.low_ghz is None:
            return parts
        low = _low_pass(parts, self.low_ghz, sampling_ghz)
        return np.concatenate([low, parts - low])

    def powers(self, f_ghz: Floats) -> Floats:
        """The parts of |Hc|^2 (93A-22), (2 or 4, frequencies), to weight by `Ctle.weights`**2."""
        poles = (1 + (f_ghz / self.pole1_ghz) ** 2) * (1 + (f_ghz / self.pole2_ghz) ** 2)
        parts = np.stack([1 / poles, (f_ghz / self.zero_ghz) ** 2 / poles])
        if self.low_ghz is None:
            return parts
        low = parts / (1 + (f_ghz / self.low_ghz) ** 2)
        return np.concatenate([low, parts - low])


def _low_pass(x: Floats, pole_ghz: float, sampling_ghz: float) -> Floats:
    """`x` filtered from rest along its last axis by 1/(1 + j*f/pole), bilinear form.

    Each pass of the recursion doubles its reach. scipy.signal would take longer to import.
    """
    ratio = sampling_ghz / np.pi / pole_ghz
    y = x / (1 + ratio)
    y[..., 1:] += y[..., :-1].copy()
    feedback, shift = (ratio - 1) / (ratio + 1), 1
    while shift < y.shape[-1] and abs(feedback) > 1e-20:
        y[..., shift:] += feedback * y[..., :-shift]
        feedback, shift = feedback**2, 2 * shift
    return y


@dataclass(frozen=True)
class Ctle:
    """One CTLE setting: its DC gains g_DC and g_DC2 in dB, and its corners."""

    g_db: float
    g2_db: float | None
    corners: Corners
    place: tuple[int, int]  # in the lists of g and of g2

    @property
    def weights(self) -> Floats:
        """The linear gains by which `Corners.pulses` are summed, (2,) or with two stages (4,)."""
        gain = 10 ** (self.g_db / 20)
        if self.g2_db is None:
            return np.array([gain, 1.0])
        gain2 = 10 ** (self.g2_db / 20)
        return np.array([gain * gain2, gain2, gain, 1.0])

    def pulse(self, h: Floats, fb_gbd: float, samples_per_ui: int) -> Floats:
        """The pulse response through this CTLE of a path with the impulse response `h`."""
        return self.weights @ self.corners.pulses(h, fb_gbd, samples_per_ui)


def shifted(q: Floats, places: Integers, samples_per_ui: int) -> Floats:
    """`q` delayed circularly by each of `places` UI, as (places, *q.shape)."""
    return np.stack([np.roll(q, place * samples_per_ui, axis=-1) for place in places.tolist()])


def through_taps(q: Floats, places: Integers, taps: Floats, samples_per_ui: int) -> Floats:
    """The pulse `q` through an FFE with `taps` at delays of `places` UI, circularly (93A-21)."""
    return taps @ shifted(q, places, samples_per_ui)


@dataclass(frozen=True)
class Grid:
    """Every CTLE and Tx FFE setting to search. Ties go to the first by g_DC, g_DC2, then taps."""

    lists: Equalisers

    def __post_init__(self) -> None:
        _refuse_above(
            MAX_CTLES, len(self.lists.g_db) * len(self.lists.g2_db or [0]), "CTLE settings"
        )
        _refuse_above(MAX_SETTINGS, self.size, "settings")
        if not self.size:
            raise SettingError("no Tx setting leaves c(0) at or above its floor. Lower c(0)")

    @property
    def size(self) -> int:
        """The number of combinations of a CTLE and a Tx setting."""
        return len(self.ctles) * len(self.tx_indices)

    @cached_property
    def ctles(self) -> list[Ctle]:
        """Every CTLE setting that G_Qual, G2_Qual and GDC_MIN allow."""
        lists = self.lists
        named = {"f_z": lists.zero_ghz, "f_p1": lists.pole1_ghz, "f_p2": lists.pole2_ghz}
        corners = [one_for_each(k, v, len(lists.g_db), "each g_DC") for k, v in named.items()]
        if lists.g2_db and not lists.f_hp_pz_ghz:
            raise SettingError("g_DC_HP needs its corner. Give f_HP_PZ")
        lows = one_for_each("f_HP_PZ", lists.f_hp_pz_ghz, len(lists.g2_db), "each g_DC_HP")
        second: list[tuple[float | None, float | None]] = list(zip(lists.g2_db, lows, strict=True))
        ctles = []
        for i, (g, zero, pole1, pole2) in enumerate(zip(lists.g_db, *corners, strict=True)):
            for j, (g2, low) in enumerate(second or [(None, None)]):
                if lists.qualifies(g, g2):
                    ctles.append(Ctle(g, g2, Corners(zero, pole1, pole2, low), (i, j)))
        if not ctles:
            raise SettingError("G_Qual, G2_Qual and GDC_MIN leave no CTLE setting. Widen them")
        return ctles

    @cached_property
    def tx_indices(self) -> Integers:
        """Each tap's index in its list, (settings, taps), for the Tx settings with c(0) allowed.

        Taps are added one at a time. Each setting so far has some `spare` size left, and is
        repeated once for each value of the next tap that fits into that.
        """
        sizes = [np.abs(values) for _, values in self.lists.tx_lists]
        spare = np.array([1 - self.lists.c0_min + 1e-9 - sum(size.min() for size in sizes)])
        indices = np.zeros((1, 0), dtype=np.intp)[: int(spare[0] >= 0)]
        spare = spare[: len(indices)]
        for size in sizes:
            extra = size - size.min()
            counts = np.searchsorted(np.sort(extra), spare, "right")
            _refuse_above(MAX_TX_SETTINGS, int(counts.sum()), "Tx settings")
            rows = np.repeat(np.arange(len(spare)), counts)
            ranks = np.arange(len(rows)) - np.repeat(np.cumsum(counts) - counts, counts)
            chosen = np.argsort(extra)[ranks]
            chosen = chosen[np.lexsort((chosen, rows))]
            indices, spare = np.column_stack([indices[rows], chosen]), spare[rows] - extra[chosen]
        return indices

    @cached_property
    def tx_places(self) -> Integers:
        """The Tx taps' delays in UI, ascending, with 0 for the main tap."""
        return np.array(sorted([0, *(place for place, _ in self.lists.tx_lists)]))

    @cached_property
    def tx_taps(self) -> Floats:
        """The tap weights of every Tx setting, c(0) included, as (settings, taps)."""
        taps = np.zeros((len(self.tx_indices), len(self.tx_places)))
        for (place, values), indices in zip(self.lists.tx_lists, self.tx_indices.T, strict=True):
            taps[:, place - self.tx_places[0]] = np.array(values)[indices]
        taps[:, -self.tx_places[0]] = 1 - np.abs(taps).sum(axis=1)
        return taps


def _refuse_above(limit: int, count: int, what: str) -> None:
    if count > limit:
        raise SettingError(
            f"the search would have at least {count:,} {what}, and the limit is {limit:,}. "
            "Take coarser steps or narrower ranges in the lists c(...), g_DC and g_DC_HP"
        )
