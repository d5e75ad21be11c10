"""The impedance profile, as a reflectometer would show it, and the window that is judged.

Times are round trips from the port in ns, unless a function says otherwise.
"""

from dataclasses import replace

import numpy as np

from comtl.core import timedomain
from comtl.core.arrays import Complexes, Floats
from comtl.core.reflection import Record, filtered, record
from comtl.errors import InputError
from comtl.phy.erl import Probe

_OPEN = 0.9999  # the step's reflection is held to this, so that an open reads 2 Mohm
_LEAST_DC_JUMP = 0.02  # of the reflection; less may be the resistance of a long line


def with_rise_time(probe: Probe, rise_ns: float) -> Probe:
    """`probe` with another rise time. For a faster edge, its filters move up in proportion."""
    factor = max(probe.rise_ns / rise_ns, 1)
    return replace(
        probe, fb_gbd=probe.fb_gbd * factor, fr_ghz=probe.fr_ghz * factor, rise_ns=rise_ns
    )


def within_sweep(probe: Probe, f_max_ghz: float) -> Probe:
    """`probe`, with its filters lowered if the sweep ends below them: a sudden end would ring."""
    if f_max_ghz < min(probe.fr_ghz, probe.fb_gbd):
        return replace(probe, fb_gbd=f_max_ghz, fr_ghz=0.75 * f_max_ghz, tukey=True)
    return probe


def edge_ns(probe: Probe) -> float:
    """The filtered edge's duration in ns: the rise time, or what the bandwidth allows."""
    return max(probe.rise_ns, 0.4 / probe.fr_ghz)


def _blocked_points(f_ghz: Floats, s: Complexes, step_hz: float) -> int:
    """How many points at the sweep's start show a DC block, and must be left out.

    A coupling capacitor reflects everything at DC, and next to nothing one step higher. It charges
    over microseconds, far longer than the record of 1/step. The transform would fold that whole
    charge into the record, as a ramp that no reflectometer shows. So the points below half a step
    are left out if they stand far above the next three, and DC is extrapolated from the rest.
    """
    low = int(np.searchsorted(f_ghz, step_hz / 2e9))
    if not low or len(f_ghz) < low + 3:
        return 0
    above = np.abs(s[low : low + 3]).max()
    return low if np.abs(s[:low]).max() > 2 * above + _LEAST_DC_JUMP else 0


def impulse_response(f_ghz: Floats, s: Complexes, probe: Probe, step_hz: float) -> Record:
    """The whole impulse response of one S-parameter, (n,), filtered and not extrapolated."""
    start = _blocked_points(f_ghz, s, step_hz)
    f_ghz, s = f_ghz[start:], s[start:]
    response = filtered(f_ghz, s, probe)
    whole = record(f_ghz, response, probe, step_hz, plain=True, cut=-1, whole_step=True)
    if len(whole.h) < 2:
        raise InputError(
            "the step is so coarse that the record ends before the edge. Measure with a finer one"
        )
    return whole


def impedance_ohm(reflection: Record) -> Floats:
    """The differential impedance in ohm at each sample of the record; finite even at an open."""
    return reflection.impedance_ohm(_OPEN)


def through_delay_ns(f_ghz: Floats, sdd21: Complexes, probe: Probe, step_hz: float) -> float:
    """The one-way delay in ns: the time of the peak of the through's impulse response.

    The Butterworth filter is left out, because it would skew the peak.
    """
    through = impulse_response(f_ghz, sdd21, replace(probe, butterworth=False), step_hz)
    return max(float(through.round_trip_ns[np.abs(through.h).argmax()]), 0)


def last_echo_ns(reflection: Record) -> float:
    """The time of the last echo above a tenth of the largest, in the record's first half."""
    pulse = timedomain.pulse(reflection.h, reflection.probe.samples_per_ui)
    sizes = np.abs(pulse)[: len(reflection.h) // 2]
    return float(reflection.round_trip_ns[np.flatnonzero(sizes >= 0.1 * sizes.max())[-1]])


def open_end_ns(reflection: Record) -> float:
    """The time at which an open or shorted far end starts to show.

    That is before its largest echo, because the edge's ringing runs ahead of it.
    """
    largest = int(np.abs(reflection.h[: len(reflection.h) // 2]).argmax())
    step = np.abs(np.cumsum(reflection.h[: largest + 1]))
    slopes = np.abs(reflection.h[: largest + 1])
    quiet = np.flatnonzero((slopes < 0.02 * slopes[-1]) & (step < 0.5))
    start = int(quiet[-1]) if len(quiet) else 0
    return max(float(reflection.round_trip_ns[start]) - 2 * edge_ns(reflection.probe), 0)


def default_window_ns(probe: Probe, length_ns: float, record_ns: float) -> tuple[float, float]:
    """The start and end of the judged window, for a channel whose round trip is `length_ns`.

    Two edges are left out at each end, unless the channel is within eight edges long. The window
    ends by `record_ns`, the time of the last sample.
    """
    edge = edge_ns(probe)
    inset_ns = 2 * edge if length_ns > 8 * edge else 0
    return inset_ns, min(max(length_ns - inset_ns, edge), record_ns)


def default_span_ns(probe: Probe, length_ns: float, tmax_ns: float) -> float:
    """How much of the profile to show: a little more than the channel, and all of the window."""
    return max(1.1 * length_ns + 10 * edge_ns(probe), tmax_ns)
