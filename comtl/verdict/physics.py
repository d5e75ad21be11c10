"""Whether a lane's values can be those of a real channel.

docs/methods/data.md gives each threshold beside what real files show.
"""

import math
from collections.abc import Iterator

import numpy as np

from comtl.channels.channel import Channel
from comtl.channels.fillers import as_read, sdd_as_read
from comtl.core import signs
from comtl.core.arrays import Complexes, Flags, Floats, is_even, power
from comtl.core.band import points_inside
from comtl.phrases import Phrase
from comtl.verdict.coverage import MEASURE_ALL, too_coarse
from comtl.verdict.needs import Needs, Shortfall, Span

_DOUBTFUL_GAIN, _IMPOSSIBLE_GAIN = 1.02, 1.05
_GLITCH_POINTS = 2  # so few points of impossible gain are only a doubt
_MAX_ASYMMETRY = 0.05
_MOST_SPANS = 8  # of one fault, in a built channel's history
_FAINTEST_REFLECTION = 1e-3  # -60 dB; a real port reflects more somewhere in its sweep
_FLOOR = 5e-3  # a reflection below this that has one size throughout
_NOISE_CONCENTRATION = 0.45  # white noise has 0.33, and real reflections 0.9 or more
_TOTAL_REFLECTION = 0.35  # an open or a short gives 1, and 0.5 on one leg
_STRAY_ECHO = 0.015  # a step of 3 ohm in 100
_EARLIEST_PEAK = 0.8  # times 1/f_max before zero; a capacitor at the port peaks at about 0.55
_SETTLING_NS = 0.5  # the edge and the filters need this beyond the last echo
_LONGEST_LEAD_NS = 3.0  # a stray echo this close before zero is early, and not late
_ISOLATED_STEPS = 0.02  # the share of a sweep that may be coarser than the rest
_NOISY_LOSS_DB, _NOISY_JITTER_DB, _NOISE_WINDOW = 30.0, 1.5, 15


def passive_and_reciprocal(channel: Channel, span: Span) -> Iterator[Shortfall]:
    """Yield a shortfall if Sdd has gain within `span`, and one if Sdd21 and Sdd12 differ there."""
    points = points_inside(channel.f_ghz, *span)
    f, sdd = channel.f_ghz[points], channel.sdd[points]
    if not len(f):
        return
    gain = signs.gain(sdd)
    if gain[worst := int(gain.argmax())] > _DOUBTFUL_GAIN:
        yield Shortfall(
            "passivity",
            f"not passive: a gain of {20 * math.log10(gain[worst]):.2f} dB at {f[worst]:.6g} GHz",
            "Check the calibration, the de-embedding and the option line",
            bars=bool(np.sum(gain > _IMPOSSIBLE_GAIN) > _GLITCH_POINTS),
        )
    asymmetry = np.abs(sdd[:, 1, 0] - sdd[:, 0, 1])
    if asymmetry[worst := int(asymmetry.argmax())] > _MAX_ASYMMETRY:
        yield Shortfall(
            "reciprocity",
            f"not reciprocal: Sdd21 and Sdd12 differ by {asymmetry[worst]:.2g} at "
            f"{f[worst]:.6g} GHz",
            "Check the calibration, and that both directions were measured",
            bars=False,
        )


def unphysical_spans(
    channel: Channel, cause: str, span: Span
) -> tuple[tuple[Span, ...], tuple[Span, ...]]:
    """Return where in `span` a channel is not passive or not reciprocal, and where that bars.

    Any other cause has no place in frequency, and gives no spans.
    """
    points = points_inside(channel.f_ghz, *span)
    f, sdd = channel.f_ghz[points], channel.sdd[points]
    if cause == "passivity":
        gain = signs.gain(sdd)
        return _spans(f, gain > _DOUBTFUL_GAIN), _spans(f, gain > _IMPOSSIBLE_GAIN)
    if cause == "reciprocity":
        return _spans(f, np.abs(sdd[:, 1, 0] - sdd[:, 0, 1]) > _MAX_ASYMMETRY), ()
    return (), ()


def _spans(f_ghz: Floats, flagged: Flags) -> tuple[Span, ...]:
    """Return the runs of flagged points. If there are many, the closest are joined."""
    places = np.flatnonzero(flagged)
    if not len(places):
        return ()
    jumps = np.diff(places)
    widest = np.sort(np.argsort(jumps)[1 - _MOST_SPANS :])
    runs = np.split(f_ghz[places], widest[jumps[widest] > 1] + 1)
    return tuple((float(run[0]), float(run[-1])) for run in runs)


def is_noise(f_ghz: Floats, s: Complexes) -> bool:
    """Return whether an S-parameter is only noise, with its energy spread evenly over time.

    A sweep of under 200 points resolves little in time, so it must be faint as well.
    """
    if len(s) < 50 or signs.concentration(f_ghz, s) >= _NOISE_CONCENTRATION:
        return False
    return len(s) >= 200 or bool(power(s).mean() < 0.03**2)


def placeholder_kind(f_ghz: Floats, s: Complexes) -> str | None:
    """Name what a reflection holds if it is no measurement, such as "zero"; otherwise None."""
    size = np.abs(s)
    if size.max() < 1e-8:
        return "zero"
    if np.abs(s - s[0]).max() <= 1e-6 * size.max():
        return "one constant"
    if is_noise(f_ghz, s):
        return "noise"
    flat = size.max() < _FLOOR and np.ptp(size) < 0.01 * size.max()
    if flat or size.max() < _FAINTEST_REFLECTION:
        return f"a floor of {20 * math.log10(size.max()):.0f} dB"
    return None


def unmeasured_reflections(channel: Channel, ends: tuple[int, ...]) -> dict[int, Shortfall]:
    """Return a shortfall for each of `ends` whose reflection was not measured.

    The data is tested as the file has it, since renormalising gives even zeros a shape.
    """
    remedy = Phrase("{}; for an ideal model, give {--accept:reflections}", MEASURE_ALL)
    f, s, sdd = channel.f_ghz, as_read(channel), sdd_as_read(channel)
    placeholders = {}
    for end in ends:
        found = placeholder_kind(f, sdd[:, end - 1, end - 1])
        if not found and s.shape[-1] == 4:
            legs = [placeholder_kind(f, s[:, leg, leg]) for leg in (2 * end - 2, 2 * end - 1)]
            which = "each leg" if all(legs) else "one leg"
            found = f"{legs[0] or legs[1]} on {which}" if any(legs) else None
        if found:
            placeholders[end] = found
    where = "either end" if len(placeholders) > 1 else f"end {next(iter(placeholders), '')}"
    finding = (
        f"the reflection at {where} was not measured: it is "
        f"{' or '.join(dict.fromkeys(placeholders.values()))} throughout"
    )
    return dict.fromkeys(placeholders, Shortfall("reflections", finding, remedy, demand=1))


def is_open_or_short(f_ghz: Floats, s: Complexes) -> bool:
    """Return whether a reflection is as large as that of an open or a short.

    The median from 0.1 to 1 GHz decides: above the corner of any coupling capacitors, and below
    most of a fixture's loss.
    """
    start = min(int(np.searchsorted(f_ghz, 0.1)), len(f_ghz) - 1)
    low = np.sort(np.abs(s[start : max(int(np.searchsorted(f_ghz, 1.0)), start + 3)]))
    return bool(low[len(low) // 2] > _TOTAL_REFLECTION)


def unterminated(channel: Channel, ends: tuple[int, ...]) -> Iterator[Shortfall]:
    """Yield a shortfall for each of `ends` that reflects as an open or a short does."""
    for end in ends:
        if is_open_or_short(channel.f_ghz, channel.sdd[:, end - 1, end - 1]):
            yield Shortfall(
                "termination",
                f"end {end} reflects as an open or a short does",
                "Connect the device, and switch on its termination",
            )


def time_domain_shortfalls(
    channel: Channel, ends: tuple[int, ...], needs: Needs, *, has_through: bool
) -> Iterator[Shortfall]:
    """Yield what makes a lane unfit for the time domain.

    That is a step too coarse for its delay, missing phase, or echoes at impossible times.
    """
    used = points_inside(channel.f_ghz, *needs.used_ghz)
    f, sdd = channel.f_ghz[used], channel.sdd[used]
    if len(f) < 8 or needs.round_trip_ns is None:
        return
    coarse_ghz = signs.coarse_step_ghz(f, _ISOLATED_STEPS)
    step = f"a step of {coarse_ghz * 1e3:.4g} MHz"
    if coarse_ghz > needs.wanted_step_ghz + 1e-9:
        yield too_coarse(f"{step} lets late echoes fold back", needs.wanted_step_ghz, bars=False)
    if phaseless := _without_phase(channel, ends, has_through):
        yield phaseless
        return

    reflections = {end: sdd[:, end - 1, end - 1] for end in ends}
    if has_through:
        length_ns = 2 * signs.mean_delay_ns(f, sdd[:, 1, 0])
    else:  # the last echo is taken to come no later than twice their mean
        length_ns = 2 * max((signs.mean_delay_ns(f, s) for s in reflections.values()), default=0)
    needed_ns = min(length_ns, needs.round_trip_ns) + _SETTLING_NS
    # A sweep at one step holds 1/step of time. Its coarser parts are interpolated, for which the
    # phase may turn by no more than half a circle from one point to the next.
    interpolated = not is_even(f) and coarse_ghz > 1.1 * signs.usual_step_ghz(f)
    record_ns = (0.5 if interpolated else 1) / coarse_ghz
    if (has_through or interpolated) and record_ns < needed_ns:
        part = " in part of the sweep" if interpolated else ""
        finding = f"{step}{part} holds {record_ns:.3g} ns, and the echoes take {needed_ns:.3g} ns"
        yield too_coarse(finding, (0.5 if interpolated else 1) / needed_ns)
        return
    for end, s in reflections.items():
        yield from _stray_echo(f, s, end, length_ns if has_through else None)


def _without_phase(channel: Channel, ends: tuple[int, ...], has_through: bool) -> Shortfall | None:
    """Return a causality shortfall if an entry in use has magnitudes but no phase."""
    sdd = sdd_as_read(channel)
    entries = [(end, end) for end in ends]
    if has_through:
        entries.append((2, 1))
    names = [f"Sdd{i}{j}" for i, j in entries if signs.has_no_phase(sdd[:, i - 1, j - 1])]
    if not names:
        return None
    finding = f"the data is not causal: it has magnitudes and no phase in {', '.join(names)}"
    return Shortfall("causality", finding, "Export it again with its phase")


def step_to_see_early_echoes(channel: Channel, lead_ns: float) -> float | None:
    """Return the step that shows an echo `lead_ns` before time zero; None if the lane's does.

    The record wraps at 1/step. Of what the round trip leaves free, half counts as early.
    """
    length_ns = 2 * signs.mean_delay_ns(channel.f_ghz, channel.sdd[:, 1, 0])
    record_ns = _last_echo_ns(length_ns) + 2 * min(lead_ns, _LONGEST_LEAD_NS)
    return 1 / record_ns if signs.usual_step_ghz(channel.f_ghz) * record_ns > 1 else None


def _last_echo_ns(length_ns: float) -> float:
    """Return when the far end's echo has settled, in a lane with this round trip."""
    return 1.1 * length_ns + _SETTLING_NS


def _stray_echo(f: Floats, s: Complexes, end: int, length_ns: float | None) -> Iterator[Shortfall]:
    """Yield a shortfall for an echo before time zero, or long after the round trip `length_ns`.

    The time record wraps at 1/step. Beyond the round trip there can only be multiple reflections.
    """
    record_ns = 1 / signs.usual_step_ghz(f)
    guard_ns = 2 / f[-1]  # an echo at the port itself is spread over half of this
    far_ns = math.inf if length_ns is None else _last_echo_ns(length_ns)
    free_ns = record_ns / 8 if length_ns is None else (record_ns - far_ns) / 2
    lead_ns = min(_LONGEST_LEAD_NS, free_ns)
    if lead_ns <= guard_ns:
        return
    t_ns, size = signs.echoes(f, s, lead_ns)
    near_port = size * (np.abs(t_ns) <= guard_ns)
    if t_ns[near_port.argmax()] < -_EARLIEST_PEAK / f[-1]:  # then it is not the port's own
        guard_ns = _EARLIEST_PEAK / f[-1]
    early, late = size * (t_ns < -guard_ns), size * (t_ns > far_ns)
    largest_inside = float((size - early - late).max())
    if late.max() > max(_STRAY_ECHO, 2 * largest_inside**2, early.max()):
        finding = (
            f"end {end} has an echo of {late.max():.2g} at {t_ns[late.argmax()]:.3g} ns, long "
            f"after the far end's at {length_ns:.3g} ns (a delay longer than 1/step that folds "
            "back, or reflections shifted in time)"
        )
        remedy = "Measure with a finer step, and check the de-embedding"
        yield Shortfall("step", finding, remedy, demand=math.inf)
    elif early.max() > _STRAY_ECHO:
        yield Shortfall(
            "causality",
            f"the data is not causal: end {end} has an echo of {early.max():.2g} at "
            f"{-t_ns[early.argmax()]:.3g} ns before time zero",
            "Take back some port extension or de-embedding; if there is none, the step is too "
            "coarse",
            demand=float(early.max()),
        )


def _jumps_like_noise(il_db: Floats) -> Flags:
    """Flag each point, but the first and last, whose loss is deep and far from its neighbours'."""
    il_db = np.minimum(il_db, 1e3)
    return (np.abs(np.diff(il_db, 2)) > _NOISY_JITTER_DB) & (il_db[1:-1] > _NOISY_LOSS_DB)


def is_in_noise_floor(f_ghz: Floats, il_db: Floats, at_ghz: float) -> bool:
    """Return whether most of the points nearest to `at_ghz` show the noise floor."""
    nearest = np.sort(np.argsort(np.abs(f_ghz - at_ghz))[: 2 * _NOISE_WINDOW + 2])
    return bool(_jumps_like_noise(il_db[nearest]).sum() > _NOISE_WINDOW)


def noise_floor(channel: Channel, span: Span) -> Iterator[Shortfall]:
    """Yield a shortfall if the insertion loss sinks into the noise floor within `span`.

    Noise shows as deep loss that jumps from each point to the next, whereas a notch is smooth.
    """
    points = points_inside(channel.f_ghz, *span)
    f, jumps = channel.f_ghz[points], _jumps_like_noise(channel.il_db[points])
    skipped = len(jumps) % _NOISE_WINDOW
    windows = jumps[skipped:].reshape(-1, _NOISE_WINDOW)
    noisy = np.flatnonzero(windows.sum(axis=1) > _NOISE_WINDOW / 2)
    if len(noisy) > 0.01 * len(windows):
        start_ghz = f[skipped + 1 + noisy[0] * _NOISE_WINDOW]
        yield Shortfall(
            "noise",
            f"the band sinks into the noise floor from about {start_ghz:.3g} GHz",
            Phrase("Lower {--fmax}, or measure with a narrower IF bandwidth"),
            bars=False,
        )
