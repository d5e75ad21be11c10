"""Lengths as a flag gives them: one, or a range such as `2in:1in:8in`."""

from decimal import Decimal

from comtl import units
from comtl.errors import SettingError
from comtl.text import quoted

MAX_LENGTHS = 10_000


def parse_lengths(text: str) -> tuple[float, ...]:
    """Return the lengths in mm of one length, or of START:STEP:STOP.

    STOP is included if a step lands on it. The sums are decimal, so that they do not drift.
    """
    if ":" not in text:
        return (units.LENGTH.parse(text),)
    parts = [part.strip() for part in text.strip().removeprefix("[").removesuffix("]").split(":")]
    if len(parts) != 3 or not all(parts):
        raise SettingError(f"{quoted(text)} is no range. Write START:STEP:STOP, like 2in:1in:8in")
    start, step, stop = values = [Decimal(repr(units.LENGTH.parse(part))) for part in parts]
    # In 2:1:8in the bare numbers would be millimetres, which is hardly what was meant.
    bare = [part for part, mm in zip(parts, values, strict=True) if mm and not part[-1].isalpha()]
    if bare and any(part[-1].isalpha() and not part.lower().endswith("mm") for part in parts):
        raise SettingError(
            f"{quoted(bare[0])} has no unit in {quoted(text)}. Give each part its own, "
            "like 2in:1in:8in"
        )
    if step == 0 or stop < start:
        raise SettingError(
            f"{quoted(text)} does not rise. Write START:STEP:STOP with a step above zero, "
            "like 2in:1in:8in"
        )
    if step > stop - start > 0:
        raise SettingError(
            f"the step of {quoted(text)} is longer than the range. The order is START:STEP:STOP"
        )
    if (stop - start) / step >= MAX_LENGTHS:
        raise SettingError(f"{quoted(text)} has over {MAX_LENGTHS:,} lengths. Give a larger step")
    return tuple(float(start + i * step) for i in range(int((stop - start) / step) + 1))
