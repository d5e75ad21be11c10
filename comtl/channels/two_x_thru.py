"""A 2x-thru, which is two fixtures back to back, split into those fixtures.

scikit-rf's IEEE 370 classes without impedance correction (NZC) do the splitting. They gate the
reflections in time, so they need frequencies at whole multiples of one step, and the top of the
sweep rings. This module gives them such a sweep, and keeps the part that can be trusted.

Taking the halves off the 2x-thru itself always leaves a perfect through, and so proves nothing.
What can be checked is that a measurement's fixtures have the 2x-thru's impedance.
"""

import warnings
from dataclasses import dataclass

import numpy as np

from comtl import units
from comtl.channels import reading, selection
from comtl.channels.channel import Channel
from comtl.channels.fillers import unmeasured
from comtl.channels.matrix import at_reference, repairs
from comtl.channels.reading import Source
from comtl.core.arrays import ONE_HERTZ_GHZ, Complexes, Floats
from comtl.core.joining import flipped, joined
from comtl.core.modes import differential, renormalise
from comtl.core.resampling import has_folded, resampled
from comtl.core.signs import is_filler
from comtl.errors import InputError, naming_file
from comtl.notices import Notice, doubt, note, texts
from comtl.phrases import Phrase
from comtl.touchstone.ports import Lanes, Modes, parse_lanes, parse_modes
from comtl.touchstone.sweep import Sweep

USED_FRACTION = 0.8  # of the sweep; above it the split errs by up to several dB
IMPEDANCE_TOLERANCE = 0.025  # a difference of 4% already costs about 0.1 dB
_HIGHEST_LEG_OHM = 70.0  # a two-port with a higher reference is differential
_FEWEST_POINTS = 50
_WIDEST_STEP_GHZ = 0.2  # beyond it, too little is known to extrapolate to DC
_FEWEST_EDGES = 3  # in the 2x-thru's delay; an edge lasts 1/f_max


@dataclass(frozen=True, eq=False)
class Halves:
    """The two fixtures of a 2x-thru. The first port, or pair, of each faces the analyser."""

    left: Channel
    right: Channel
    whole: Channel  # the 2x-thru, over all of its sweep
    delay_ns: float  # through the 2x-thru, which is also the round trip through one fixture

    def impedance_doubts(self, channel: Channel) -> list[Notice]:
        """Doubt each end of a measurement whose fixture has another impedance than the 2x-thru.

        `channel` still has its fixtures: `left` at its first end, and `right` at its second.
        """
        name = self.whole.name
        top_ghz = min(channel.f_ghz[-1], self.whole.f_ghz[-1])
        if not self._shows_fixtures(channel, top_ghz):
            finding = f"the fixtures' impedance cannot be compared with that of the 2x-thru {name}"
            return [doubt("fixture", finding, "Measure both reflections, over the 2x-thru's sweep")]
        measured = _fixture_ohms(channel, self.delay_ns, top_ghz)
        expected = _fixture_ohms(self.whole, self.delay_ns, top_ghz)
        differences = np.abs(measured / expected - 1)
        return [
            doubt(
                "fixture",
                f"the fixture at end {end + 1} has {measured[end]:.1f} ohm, and the 2x-thru {name} "
                f"has {expected[end]:.1f} ohm: a difference of {differences[end]:.1%}, where "
                f"{IMPEDANCE_TOLERANCE:.1%} is allowed",
                "Use a 2x-thru from the same panel and layer as the fixtures",
            )
            for end in (0, 1)
            if differences[end] > IMPEDANCE_TOLERANCE
        ]

    def _shows_fixtures(self, channel: Channel, top_ghz: float) -> bool:
        """Whether a measurement has the reflections and the band to resolve its fixtures."""
        return bool(
            top_ghz * self.delay_ns >= _FEWEST_EDGES
            and channel.f_ghz[0] * self.delay_ns <= 0.25
            and np.count_nonzero(channel.f_ghz <= top_ghz) > 2 * top_ghz * self.delay_ns
            and not unmeasured(channel)[:, (0, 1), (0, 1)].all(axis=0).any()
        )


def split(source: Source, ports: Lanes, modes: Modes, r0_ohm: float) -> Halves:
    """Split a 2x-thru: a four-port, a differential two-port, or a two-port of one leg.

    The halves have the 2x-thru's own frequencies, up to 80% of its highest. Those of one leg are
    four-ports of two uncoupled legs. Raises an InputError if the sweep cannot be split.
    """
    with naming_file(reading.source_name(source)):
        whole = _read(source, ports, modes, r0_ohm)
        step_ghz = _even_step_ghz(whole.f_ghz)
        delay_ns = _delay_ns(whole, step_ghz)
        used_ghz = whole.f_ghz[whole.f_ghz <= USED_FRACTION * whole.f_ghz[-1] + ONE_HERTZ_GHZ]
        left, right = _halves(whole, step_ghz, delay_ns, used_ghz)
    finding = (
        f"the 2x-thru is used up to {used_ghz[-1]:.4g} GHz, the lower {USED_FRACTION:.0%} of its "
        "sweep, because a split is not accurate above that"
    )
    notices = (*whole.notices, note("method", finding))

    def as_channel(s: Complexes) -> Channel:
        return _channel(whole.name, used_ghz, s, r0_ohm, notices)

    return Halves(as_channel(left), as_channel(right), whole, delay_ns)


def _channel(
    name: str, f_ghz: Floats, s: Complexes, r0_ohm: float, notices: tuple[Notice, ...]
) -> Channel:
    """A Channel from Sdd, (F, 2, 2), or from single-ended data, (F, 4, 4)."""
    legs = s if s.shape[-1] == 4 else None
    return Channel(
        name=name,
        f_ghz=f_ghz,
        sdd=s if legs is None else differential(legs),
        single_ended=legs,
        r0_ohm=r0_ohm,
        notices=notices,
        warnings=texts(notices),
        _computed=True,
    )


def _read(source: Source, ports: Lanes, modes: Modes, r0_ohm: float) -> Channel:
    """The 2x-thru as a lane. One leg becomes a pair of two such legs."""
    orders = parse_lanes(ports)
    if isinstance(source, Channel):
        return reading.given_lane(source, orders, modes, r0_ohm)
    name, sweep = reading.source_name(source), reading.read_sweep(source)
    if is_one_leg(sweep, modes):
        if is_filler(sweep.s).all(axis=0).any():
            raise _not_measured()
        leg = renormalise(sweep.s, sweep.z0, units.IMPEDANCE.check(r0_ohm), sweep.waves)
        legs = np.asarray(np.kron(leg, np.eye(2)), dtype=complex)
        return _channel(name, sweep.f_ghz, legs, r0_ohm, repairs(sweep))
    matrix = at_reference(sweep, None if modes is None else parse_modes(modes), r0_ohm)
    selection.require_transmission(matrix)
    found = (
        selection.pick(matrix, orders) if orders and sweep.ports > 2 else selection.detect(matrix)
    )
    return reading.only_lane(
        [
            x if isinstance(x, InputError) else reading.as_through(name, matrix, x, modes)
            for x in found
        ]
    )


def is_one_leg(sweep: Sweep, modes: Modes) -> bool:
    """Whether this is a two-port near 50 ohm that neither the file nor the user calls Sdd."""
    if sweep.ports != 2 or sweep.known_differential:
        return False
    given = () if modes is None else parse_modes(modes)
    declared = sweep.modes or (given if len(given) == 2 else ())
    if declared:
        return all(mode.kind == "S" for mode in declared)
    return bool(np.median(sweep.z0.real) < _HIGHEST_LEG_OHM)


def _not_measured() -> InputError:
    return InputError(
        "this 2x-thru cannot be split, because some of its S-parameters are zero or below -170 dB. "
        "Measure both reflections and both directions, over the whole sweep"
    )


def _even_step_ghz(f_ghz: Floats) -> float:
    """The finest step whose multiples need no extrapolation, and no detail that the sweep lacks."""
    if len(f_ghz) < _FEWEST_POINTS:
        raise InputError(
            f"a 2x-thru needs {_FEWEST_POINTS} frequencies or more to be split, and this has "
            f"{len(f_ghz)}. Measure it from 10 MHz in steps of 10 MHz"
        )
    widest_ghz = float(np.diff(f_ghz).max())
    for what, ghz in (("starts at", f_ghz[0]), ("has a step of", widest_ghz)):
        if ghz > 1.001 * _WIDEST_STEP_GHZ:
            raise InputError(
                f"this 2x-thru {what} {1e3 * ghz:.4g} MHz, and a split needs "
                f"{1e3 * _WIDEST_STEP_GHZ:g} MHz or less. Measure it from 10 MHz in steps of 10 MHz"
            )
    # scikit-rf compares steps exactly, which whole numbers of hertz survive.
    return max(round(max(float(f_ghz[0]), widest_ghz) * 1e9), 1) / 1e9


def _delay_ns(whole: Channel, step_ghz: float) -> float:
    """The delay through a 2x-thru; raises an InputError if it is no through that can be split."""
    f_ghz, through = whole.f_ghz, whole.sdd[:, 1, 0]
    if unmeasured(whole)[f_ghz > 0].any() or whole._history.has_false_reflections:
        raise _not_measured()
    low = slice(len(f_ghz) // 2)
    if np.abs(through[low]).max() <= 0.5:
        raise InputError(
            "this is no 2x-thru: it loses over 6 dB even at its lowest frequencies. Give the "
            "measurement of the two fixtures back to back"
        )
    slope = np.polyfit(f_ghz[low], np.unwrap(np.angle(through[low])), 1)[0]
    delay_ns = float(-slope / (2 * np.pi))
    # Half of the record, 1/step, lies before time zero. The other half must hold the round trip.
    if not -1 / f_ghz[-1] < delay_ns <= 1 / (4 * step_ghz) or has_folded(f_ghz, through):
        raise InputError(
            f"this 2x-thru is too long for a start or a step of {1e3 * step_ghz:.4g} MHz, or its "
            "delay is negative. Measure it with a finer step, and without port extension"
        )
    if delay_ns * f_ghz[-1] < _FEWEST_EDGES:
        raise InputError(
            f"this 2x-thru is too short to be split: its delay is {1e3 * abs(delay_ns):.0f} ps, "
            f"and a sweep to {f_ghz[-1]:.4g} GHz needs {1e3 * _FEWEST_EDGES / f_ghz[-1]:.0f} ps. "
            "Measure it to a higher frequency, and without port extension"
        )
    lowest = int(np.argmax(np.abs(through) > 0.5))
    if (through[lowest] * np.exp(2j * np.pi * f_ghz[lowest] * delay_ns)).real < 0:
        raise InputError(
            Phrase(
                "this 2x-thru inverts the signal, so its pair is crossed, and nothing shows in "
                "which half. Check its port order and {--ports}"
            )
        )
    return delay_ns


def _halves(
    whole: Channel, step_ghz: float, delay_ns: float, at_ghz: Floats
) -> tuple[Complexes, Complexes]:
    """The S-parameters of the left and the right fixture at `at_ghz`."""
    s = whole.sdd if whole.single_ended is None else whole.single_ended
    multiples = np.arange(int(whole.f_ghz[-1] / step_ghz + 1e-3) + 1)
    even_hz = multiples.astype(float) * round(step_ghz * 1e9)
    # The classes ignore the value at DC, but its presence makes them give the halves one.
    inside_ghz = np.clip(even_hz / 1e9, whole.f_ghz[0], whole.f_ghz[-1])
    even = _at(whole.f_ghz, s, delay_ns, step_ghz, inside_ghz)
    left, right = _ieee_370(even_hz, even, whole.r0_ohm)
    left, right = (
        _at(even_hz / 1e9, half, delay_ns / 2, step_ghz, at_ghz) for half in (left, right)
    )
    low = slice(int(np.searchsorted(at_ghz, step_ghz - ONE_HERTZ_GHZ)))
    left[low], right[low] = _with_measured_loss(left[low], right[low], s[low])
    return left, right


def _with_measured_loss(
    left: Complexes, right: Complexes, whole: Complexes
) -> tuple[Complexes, Complexes]:
    """Scale the halves' transmission so that, joined again, they have that of the 2x-thru.

    Below one step the classes extrapolate, and miss the sharp bend of the skin loss near DC.
    """

    def through(s: Complexes) -> Complexes:
        return (differential(s) if s.shape[-1] == 4 else s)[:, 1, 0]

    factor = np.sqrt(through(whole) / through(joined(left, flipped(right))))
    factor[np.abs(factor) < 0.5] = 1  # a filler at DC, or a DC block, must not make a half opaque
    legs = whole.shape[-1] // 2
    is_through = np.kron(1 - np.eye(2), np.ones((legs, legs))) > 0
    scale = np.where(is_through, factor[:, None, None], 1)
    return left * scale, right * scale


def _at(f_ghz: Floats, s: Complexes, delay_ns: float, step_ghz: float, at_ghz: Floats) -> Complexes:
    """`s` at `at_ghz`, interpolated only at the frequencies that `f_ghz` does not hold."""
    nearest = np.minimum(np.searchsorted(f_ghz, at_ghz - ONE_HERTZ_GHZ), len(f_ghz) - 1)
    between = np.abs(f_ghz[nearest] - at_ghz) > ONE_HERTZ_GHZ
    found = s[nearest]
    if between.any():
        found[between] = resampled(f_ghz, s, delay_ns, step_ghz, at_ghz[between])
    return found


def _ieee_370(f_hz: Floats, s: Complexes, r0_ohm: float) -> tuple[Complexes, Complexes]:
    """Have scikit-rf split Sdd or a four-port, whose frequencies are 0, 1, 2... times a step."""
    failure = InputError(
        "this 2x-thru could not be split into two fixtures. Check that it is a passive through, "
        "with a return loss above its insertion loss"
    )
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        from skrf import Frequency, Network
        from skrf.calibration.deembedding import IEEEP370_MM_NZC_2xThru, IEEEP370_SE_NZC_2xThru

        z0_ohm = r0_ohm if s.shape[-1] == 4 else 2 * r0_ohm
        network = Network(frequency=Frequency.from_f(f_hz, unit="Hz"), s=s, z0=z0_ohm)
        try:
            if s.shape[-1] == 4:  # its "second" order is ours: in+, in-, out+, out-
                pair = IEEEP370_MM_NZC_2xThru(network, z0=z0_ohm, port_order="second")
                left, right = pair.se_side1.s, pair.se_side2.s
            else:
                single = IEEEP370_SE_NZC_2xThru(network, z0=z0_ohm)
                left, right = single.s_side1.s, single.s_side2.s
        except (ValueError, IndexError):  # numpy's LinAlgError is a ValueError
            raise failure from None
    if not (np.isfinite(left).all() and np.isfinite(right).all()):
        raise failure
    return left, right


def _fixture_ohms(channel: Channel, round_trip_ns: float, top_ghz: float) -> Floats:
    """The mean differential impedance of the fixture at each end, as a reflectometer shows it.

    The step response is the integral of the impulse response, from a time t0 before the port. Its
    mean from t1 to t2, the start and the end of the fixture, is a weighted sum over frequency:

        mean = 2 * Re(sum of S(f) * window(f) * kernel(f) * df)
        kernel = (sinc(f*(t2 - t1)) * exp(j*pi*f*(t1 + t2)) - exp(j*2*pi*f*t0)) / (j*2*pi*f)

    So it needs no transform, no even steps and no value at DC. Under a Hann window an edge reaches
    1/top to each side, which keeps the launch and whatever follows the fixture out of the mean.
    """
    inside = (channel.f_ghz > 0) & (channel.f_ghz <= top_ghz)
    f = channel.f_ghz[inside]
    edge_ns = 1 / top_ghz
    t0, t1, t2 = -2 * edge_ns, edge_ns, round_trip_ns - edge_ns
    mean_phasor = np.sinc(f * (t2 - t1)) * np.exp(1j * np.pi * f * (t1 + t2))
    kernel = (mean_phasor - np.exp(2j * np.pi * f * t0)) / (2j * np.pi * f)
    df = np.diff(np.concatenate([[0], (f[1:] + f[:-1]) / 2, f[-1:]]))
    weights = np.cos(np.pi / 2 * f / top_ghz) ** 2 * kernel * df
    reflections = channel.sdd[:, (0, 1), (0, 1)][inside]
    mean = np.clip(2 * (weights[:, None] * reflections).real.sum(axis=0), -0.9999, 0.9999)
    return np.asarray(2 * channel.r0_ohm * (1 + mean) / (1 - mean))
