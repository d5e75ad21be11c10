"""The insertion loss at single frequencies: those of `--at`, and that of the loss limits."""

from collections.abc import Iterable

from comtl import units
from comtl.channels.channel import Channel
from comtl.core.arrays import ONE_HERTZ_GHZ, Flags, reaches, value_at
from comtl.core.band import points_around
from comtl.errors import naming_setting
from comtl.notices import Notice, doubt
from comtl.phrases import Phrase
from comtl.verdict import coverage, physics
from comtl.verdict.needs import Needs, Shortfall

Frequencies = float | str | Iterable[float | str] | None


def to_the_hertz(f_ghz: float) -> float:
    """The frequency rounded to 1 Hz, so that two ways to work out one frequency are equal."""
    return round(f_ghz, 9)


def parse_frequencies(given: Frequencies) -> tuple[float, ...]:
    """The frequencies in GHz that a function's `at_ghz=` names: none, one or several."""
    if given is None:
        return ()
    each = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    with naming_setting("at_ghz="):
        return tuple(map(units.FREQUENCY.parse, each))


def ghz_text(f_ghz: float) -> str:
    """A frequency in GHz with no exponent and no needless zero, such as "13.28"."""
    return f"{f_ghz:.9f}".rstrip("0").rstrip(".")


def column_key(f_ghz: float) -> str:
    """The name of the column that holds the loss at this frequency, such as "il_13.28ghz_db"."""
    return f"il_{ghz_text(f_ghz)}ghz_db"


def needs_at(channel: Channel, at_ghz: float) -> list[Needs]:
    """Return what a loss needs of the points on either side: that they are physically sound."""
    if not reaches(channel.f_ghz, at_ghz):
        return []
    near = channel.f_ghz[points_around(channel.f_ghz, at_ghz, at_ghz)]
    return [Needs(of=f"IL at {ghz_text(at_ghz)} GHz", used_ghz=(float(near[0]), float(near[-1])))]


def loss_at(channel: Channel, usable: Flags, at_ghz: float, step_ghz: float) -> float | Shortfall:
    """The loss in dB, linear between the `usable` points on either side; or why there is none.

    Nothing is extrapolated, nor interpolated across a gap that is wider than `step_ghz`. That
    includes a gap in a part of a built channel, which resampling has since filled.
    """
    f_ghz = channel.f_ghz[usable]
    loss_db = value_at(f_ghz, channel.il_db[usable], at_ghz)
    if loss_db is None and at_ghz < f_ghz[0]:
        return coverage.starts_late(f_ghz, at_ghz, bars=False)
    if loss_db is None:
        return coverage.ends_early(f_ghz, at_ghz, bars=False)
    near = f_ghz[points_around(f_ghz, at_ghz, at_ghz)]
    filled = (gap for part in channel._history.parts for gap in part.gaps_ghz)
    for below, above in [(near[0], near[-1]), *filled]:
        is_within = below + ONE_HERTZ_GHZ < at_ghz < above - ONE_HERTZ_GHZ
        if is_within and above - below > step_ghz + ONE_HERTZ_GHZ:
            finding = Phrase(
                "nothing was measured between {:.7g} and {:.7g} GHz, which is more than "
                "{--max-step} allows",
                below,
                above,
            )
            return coverage.too_coarse(finding, step_ghz, bars=False)
    return loss_db


def why_missing(at_ghz: float, shortfall: Shortfall) -> Notice:
    """The doubt that explains an empty cell."""
    finding = Phrase("there is no IL at {} GHz: {}", ghz_text(at_ghz), shortfall.finding)
    return doubt(shortfall.cause, finding, shortfall.remedy)


def noise_doubts(channel: Channel, usable: Flags, at_ghz: float) -> list[Notice]:
    """A doubt if the loss at this frequency is the analyser's noise floor, and not the lane's."""
    if not physics.is_in_noise_floor(channel.f_ghz[usable], channel.il_db[usable], at_ghz):
        return []
    finding = f"IL at {ghz_text(at_ghz)} GHz is in the noise floor, so the true loss may be higher"
    return [doubt("noise", finding, "Measure with a narrower IF bandwidth")]
