"""Find the lanes in a matrix of shape (frequencies, ports, ports). Ports count from 0 here.

docs/methods/data.md gives the rules and the evidence for their thresholds.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from comtl.core.arrays import ONE_HERTZ_GHZ, Complexes, Floats, is_even, median, power
from comtl.core.modes import differential

Path = tuple[int, int]
Order = tuple[int, int, int, int]  # in+, in-, out+, out-

THROUGH_PEAK = 0.4  # a through path exceeds this somewhere below 1 GHz
_RIVAL_PATH = 0.9  # a second path this close to the strongest leaves a port undecided
_CLEAR_PAIR = 4.0  # coupled energy inside a pair, over that to any other path
_CLEAR_TIMING = 10.0  # early energy of one pairing of ends, over the other's
_POLARITY = re.compile(r"(?:(?P<positive>plus|pos|p|\+)|minus|neg|n|m|-)(?![a-z])")
_FAINTEST_COUPLING = 1e-8  # -80 dB; below it an analyser's own leakage could decide


@dataclass(frozen=True)
class Lane:
    """The four ports of one differential lane, as in+, in-, out+, out-."""

    ports: Order
    timed: (
        bool  # timing or names showed which ports share an end; otherwise the usual order was taken
    )

    @property
    def other_ends(self) -> Order:
        """The port order with the negative leg's input and output exchanged."""
        a, b, c, d = self.ports
        return a, d, c, b


def submatrix(s: Complexes, ports: tuple[int, ...]) -> Complexes:
    """The matrix of `ports`, in that order; the others are left terminated."""
    index = np.array(ports)
    return s[:, index[:, None], index]


def low_peak(f_ghz: Floats, s: Complexes) -> Floats:
    """Each entry's largest magnitude up to 1 GHz, or up to the third point if that is higher."""
    count = max(int(np.searchsorted(f_ghz, 1 + ONE_HERTZ_GHZ)), 3)
    return np.asarray(np.abs(s[:count]).max(axis=0))


def path_peaks(f_ghz: Floats, s: Complexes) -> Floats:
    """The largest low-frequency |S| between each two ports, either way, as (ports, ports).

    The diagonal is zero.
    """
    peak = low_peak(f_ghz, s)
    return np.where(np.eye(len(peak), dtype=bool), 0, np.maximum(peak, peak.T))


def _mutual_best(strength: Floats, least: float, lead: float) -> list[Path]:
    """The index pairs that are each other's strongest, above `least` and `lead` times any rival."""
    strength = np.where(np.eye(len(strength), dtype=bool), 0, strength)
    best = strength.argmax(axis=1)
    ranked = np.sort(strength, axis=1)
    clear = (ranked[:, -1] > least) & (ranked[:, -1] > lead * ranked[:, -2])
    return [
        (i, int(j)) for i, j in enumerate(best) if i < j and best[j] == i and clear[i] and clear[j]
    ]


def through_paths(f_ghz: Floats, s: Complexes) -> list[Path]:
    """The pairs of ports joined by a through path, the lower port first."""
    return _mutual_best(path_peaks(f_ghz, s), THROUGH_PEAK, 1 / _RIVAL_PATH)


def find_lanes(
    f_ghz: Floats, s: Complexes, paths: list[Path], names: Sequence[str] = ()
) -> list[Lane]:
    """The lanes that the `paths` of single-ended data clearly form, lowest port first.

    The ports' `names` outrank coupling, and say which leg is the positive one at the input.
    """
    named = _named_lanes(paths, names) if any(names) else {}
    rest = [path for path in paths if not any(path in pair for pair in named)]
    if len(rest) > 2:
        coupled = _mutual_best(_coupling(s, rest), _FAINTEST_COUPLING, _CLEAR_PAIR)
    else:
        coupled = [(0, 1)] if len(rest) == 2 else []
    lanes = []
    for pair in sorted([*named, *((rest[i], rest[j]) for i, j in coupled)]):
        lane, orders = _orient(f_ghz, s, *pair), named.get(pair, [])
        if len(orders) == 1 and not lane.timed:
            lane = Lane(orders[0], timed=True)
        a, b, c, d = lane.ports
        is_swapped = _negative_first(names, a, b)
        if is_swapped is None:
            is_swapped = _negative_first(names, c, d)
        lanes.append(Lane((b, a, d, c), lane.timed) if is_swapped else lane)
    return lanes


def with_named_polarity(ports: Order, names: Sequence[str]) -> Order:
    """The port order with the positive leg first at each end whose names show which that is.

    A through path may then run from in+ to out-, as it does in a crossed pair.
    """
    a, b, c, d = ports
    if _negative_first(names, a, b):
        a, b = b, a
    if _negative_first(names, c, d):
        c, d = d, c
    return a, b, c, d


def _negative_first(names: Sequence[str], first: int, second: int) -> bool | None:
    """Whether two ports are named as a pair's N and P, in that order; None if names do not say."""
    if max(first, second) >= len(names):
        return None
    own, twin = _as_leg(names[first].lower()), _as_leg(names[second].lower())
    readings = {not positive for stem, positive in own if (stem, not positive) in twin}
    return readings.pop() if len(readings) == 1 else None


def _named_lanes(paths: list[Path], names: Sequence[str]) -> dict[tuple[Path, Path], list[Order]]:
    """The paths that are named as each other's only twin, and the orders that the names allow."""
    legs = [_as_leg(name.lower()) for name in names]

    def twins(i: int, j: int) -> bool:
        return any((stem, not positive) in legs[j] for stem, positive in legs[i])

    found = {}
    for (a, b), (c, d) in combinations(paths, 2):
        orders = [(a, c, b, d), (a, d, b, c)]
        if fitting := [o for o in orders if twins(o[0], o[1]) and twins(o[2], o[3])]:
            found[(a, b), (c, d)] = fitting
    uses = Counter(path for pair in found for path in pair)
    return {pair: orders for pair, orders in found.items() if uses[pair[0]] == uses[pair[1]] == 1}


def _as_leg(name: str) -> set[tuple[str, bool]]:
    """Each way to read `name` as a pair's name and a polarity: LANE0_P, TX_DN<3>, RX1-."""
    return {
        (f"{name[: mark.start()]}*{name[mark.end() :]}", bool(mark["positive"]))
        for mark in _POLARITY.finditer(name)
    }


def coupled_pairs(s: Complexes) -> list[Path]:
    """The pairs of ports that clearly couple most to each other, as the legs of a pair do.

    This finds the pairs in data that has no through path.
    """
    energy = power(s).mean(axis=0)
    return _mutual_best(energy + energy.T, _FAINTEST_COUPLING, _CLEAR_PAIR)


def _coupling(s: Complexes, paths: list[Path]) -> Floats:
    """The mean power between each two paths, weighted toward where the paths transmit."""
    ends = np.array(paths)
    weight = power(s[:, ends[:, 1], ends[:, 0]]).mean(axis=1)
    energy = np.tensordot(weight / max(weight.sum(), 1e-300), power(s), axes=1)
    between = energy[ends[:, :, None, None], ends].sum(axis=(1, 3))
    return np.asarray(between + between.T)


def _orient(f_ghz: Floats, s: Complexes, first: Path, second: Path) -> Lane:
    """The lane of two through paths, with the ends paired by when their coupling arrives."""
    (a, b), (c, d) = first, second
    through = s[:, b, a] + s[:, a, b]
    couplings = np.stack([s[:, c, a], s[:, d, b], s[:, d, a], s[:, c, b]])
    early, _ = _early_energy(f_ghz, through / 2, couplings)
    usual, swapped = early[:2].sum(), early[2:].sum()
    if max(usual, swapped) > max(_CLEAR_TIMING * min(usual, swapped), _FAINTEST_COUPLING):
        return Lane((a, c, b, d) if usual > swapped else (a, d, b, c), timed=True)
    return Lane((a, c, b, d), timed=False)


def _early_energy(f_ghz: Floats, through: Complexes, couplings: Complexes) -> tuple[Floats, int]:
    """Each coupling's energy before half the through delay, and the number of points used.

    `couplings` is (couplings, frequencies). The energies are zero if the sweep cannot resolve the
    delay.
    """
    traces = np.vstack([through, couplings])
    strength = power(through)
    count = int(np.flatnonzero(strength >= 1e-3 * strength.max())[-1]) + 1  # past it may be noise
    while count >= 8:
        pulses = _pulses(f_ghz[:count], traces[:, :count])
        # Time is circular: a long channel on a coarse grid may wrap round to just before 0.
        arrival = int(pulses[0].argmax())
        before = min(2, (pulses.shape[1] - arrival) // 2)
        early = pulses[:, np.arange(-before, (arrival + 1) // 2)].sum(axis=1)
        if arrival > 0 and early[0] < 0.02 * pulses[0].sum():
            return np.asarray(early[1:]), count
        if is_even(f_ghz[:count]):
            break
        count = count * 3 // 4  # the upper part of a logarithmic sweep is too sparse for the delay
    return np.zeros(len(couplings)), len(f_ghz)


def _even_count(f_ghz: Floats) -> int:
    """The number of points on the even grid that stands for this sweep."""
    if is_even(f_ghz):
        return len(f_ghz)
    return min(int((f_ghz[-1] - f_ghz[0]) / median(np.diff(f_ghz))) + 2, 4 * len(f_ghz))


def _pulses(f_ghz: Floats, traces: Complexes) -> Floats:
    """Each trace's energy over time, scaled so that it sums to the trace's mean power."""
    if not is_even(f_ghz):
        even = np.linspace(f_ghz[0], f_ghz[-1], _even_count(f_ghz))
        traces = np.stack([np.interp(even, f_ghz, trace) for trace in traces])
    window = np.hanning(traces.shape[1] + 2)[1:-1]
    size = 1 << (len(window) - 1).bit_length()
    return np.asarray(power(np.fft.ifft(traces * window, size)) * size / np.sum(window**2))


def arrives_early(f_ghz: Floats, through: Complexes, coupling: Complexes) -> bool:
    """Whether a coupling arrives almost wholly before half the through delay, as only NEXT can."""
    early, count = _early_energy(f_ghz, through, coupling[None])
    return bool(early[0] > 0.9 * _pulses(f_ghz[:count], coupling[None, :count]).sum())


def arrives_with(f_ghz: Floats, through: Complexes, coupling: Complexes) -> bool:
    """Whether nearly all of a coupling arrives with the through signal, as FEXT does."""
    own, coupled = _pulses(f_ghz, np.stack([through, coupling]))
    arrival = int(own.argmax())
    reach = max(arrival // 10, 3)
    near = coupled.take(np.arange(arrival - reach, arrival + reach + 1), mode="wrap")
    return bool(arrival > 3 * reach and near.sum() > 0.9 * coupled.sum())


def kind_by_arrival(
    through: tuple[Floats, Complexes], coupling: tuple[Floats, Complexes]
) -> Literal["fext", "next"] | None:
    """The kind of crosstalk that a coupling's timing clearly shows, or None.

    Each argument is a path's frequencies and its Sdd21; the two grids may differ. FEXT runs the
    length of the lane, so it comes with the through signal. NEXT comes after the round trip to
    where the lanes couple, which is mostly near the receiver.
    """
    (f_through, own), (f_coupling, coupled) = through, coupling
    if np.array_equal(f_through, f_coupling) and arrives_early(f_through, own, coupled):
        return "next"
    if min(len(f_through), len(f_coupling)) < 8 or not coupled.any():
        return None
    t_ns, energy = _energy_in_time(f_through, own)
    delay_ns = t_ns[energy.argmax()]
    t_ns, energy = _energy_in_time(f_coupling, coupled)
    resolution_ns = 1 / min(np.ptp(f_through), np.ptp(f_coupling))
    if not 10 * resolution_ns < delay_ns < t_ns[-1]:
        return None
    arrived = np.cumsum(energy) / energy.sum()
    first_ns, half_ns, most_ns = t_ns[np.searchsorted(arrived, [0.1, 0.5, 0.9])]
    if most_ns < 2 / 3 * delay_ns:
        return "next"
    # The window is narrow, since NEXT from a connector in mid-channel comes at about this time.
    on_time = abs(half_ns - delay_ns) < max(0.03 * delay_ns, resolution_ns)
    return "fext" if on_time and first_ns > 0.85 * delay_ns else None


def _energy_in_time(f_ghz: Floats, trace: Complexes) -> tuple[Floats, Floats]:
    """A trace's energy against time in ns, from just before 0 so that no pulse is cut in two."""
    energy = _pulses(f_ghz, trace[None])[0]
    record_ns = (_even_count(f_ghz) - 1) / np.ptp(f_ghz)
    before = min(4, len(energy) // 4)
    return (np.arange(len(energy)) - before) * record_ns / len(energy), np.roll(energy, before)


def last_echo_ns(f_ghz: Floats, reflection: Complexes) -> float:
    """The time by which all but a thousandth of a reflection's energy has come back."""
    t_ns, energy = _energy_in_time(f_ghz, reflection)
    arrived = np.cumsum(energy)
    return max(float(t_ns[np.searchsorted(arrived, 0.999 * arrived[-1])]), 0.0)


def ends_matter(s: Complexes, lane: Lane) -> bool:
    """Whether exchanging the negative leg's ends would change |Sdd21| by more than about 1%."""
    taken, other = (
        np.abs(differential(submatrix(s, ports))[:, 1, 0])
        for ports in (lane.ports, lane.other_ends)
    )
    return bool(np.linalg.norm(taken - other) > 0.01 * np.linalg.norm(taken))
