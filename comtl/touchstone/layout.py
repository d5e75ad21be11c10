"""How a stream of numbers divides into records, one for each frequency."""

import math
from collections.abc import Sequence

import numpy as np

from comtl.core.arrays import Floats, Integers
from comtl.errors import InputError

_WORDS = {1: "one", 2: "two", 3: "three", 4: "four", 8: "eight"}


def record_size(ports: int, matrix: str = "full") -> int:
    """How many numbers one frequency's record holds, the frequency included."""
    return 1 + (2 * ports**2 if matrix == "full" else ports * (ports + 1))


def is_sweep(column: Floats) -> bool:
    """Whether `column` could be a sweep's frequencies: not negative, and ascending."""
    if len(column) < 2:
        return bool(column[0] >= 0)
    return bool(column[0] >= 0 and column[-1] > column[0] and np.all(column[1:] >= column[:-1]))


def is_whole_sweep(values: Floats, size: int) -> bool:
    """Whether `values` are whole records of this size whose frequencies rise."""
    return len(values) % size == 0 and is_sweep(values[::size])


def ports_by_stride(values: Floats, fewer_than: int) -> int | None:
    """The port count below `fewer_than`, if any, at whose record size `values` is a sweep."""
    for ports in range(1, fewer_than):
        size = record_size(ports)
        if len(values) >= 6 * size and is_whole_sweep(values, size):
            return ports
    return None


def ports_by_lines(counts: Integers) -> int | None:
    """The port count that `counts`, the numbers on each line, imply; None if they imply none.

    Only a record's first line holds an odd count, because of its frequency.
    """
    starts = (np.cumsum(counts) - counts)[counts % 2 == 1]
    sizes = np.diff(starts, append=counts.sum())
    if not len(sizes) or np.mean(sizes == sizes[0]) < 0.9:
        return None
    ports = math.isqrt(int(sizes[0]) // 2)
    return ports if ports and record_size(ports) == sizes[0] else None


def wrong_port_count(found: int, expected: int, declared: bool) -> InputError:
    """The error for data of `found` ports where the suffix or a keyword says `expected`."""
    has, claims = (_WORDS.get(ports, str(ports)) for ports in (found, expected))
    if declared:
        return InputError(f"{has}-port data where [Number of Ports] says {expected}. Correct it")
    return InputError(f"{has}-port data under a {claims}-port name. Rename it to .s{found}p")


def check_records(values: Floats, counts: Integers, lines: Sequence[int], size: int) -> None:
    """Raise InputError, naming the line, unless `values` are whole records of `size` numbers.

    `counts` says how many numbers stand on each of `lines`. Any wrapping passes while the
    frequencies rise. They may step back only where every record starts on a line of its own.
    """
    if is_whole_sweep(values, size):
        return
    f = values[::size]
    whole = len(values) % size == 0
    ends = np.cumsum(counts)
    starts = np.arange(len(f)) * size
    first_line = np.searchsorted(ends, starts, "right")
    aligned = ends[first_line] - counts[first_line] == starts
    steps_back = np.diff(f, prepend=0) < 0
    misshapen = counts[first_line] != counts[0]
    if np.count_nonzero(aligned[:3]) == 1 and np.all(counts[:-1] == counts[0]):
        suspect = steps_back  # wrapped without regard to records
    elif np.any(misshapen[:3]) and not np.any(steps_back[:3]):
        suspect = ~aligned | (f < 0)  # each record wrapped in its own way
    else:
        suspect = ~aligned | (f < 0) | (misshapen & steps_back)
    if size > counts[0] and not whole and not suspect.any():
        suspect = steps_back & (counts[0] == 1)  # one number on a line: nothing else shows a slip
    if suspect.any():
        record = int(suspect.argmax())
        if f[record] < 0 and aligned.all() and whole and not misshapen[record]:
            raise InputError(
                f"the frequency {f[record]:g} is negative. Correct or remove this record",
                lines[first_line[record]],
            )
        broken = record if aligned[record] and misshapen[record] else max(record - 1, 0)
        raise InputError(
            f"the record that starts here is incomplete, or has extra numbers: each needs {size}. "
            "A line or a number is missing nearby; restore it, or export the file again",
            lines[first_line[broken]],
        )
    if not whole:
        raise InputError(
            f"the file is cut short: its last record has {len(values) % size} of {size} numbers. "
            "Copy or export it again",
            lines[-1],
        )
