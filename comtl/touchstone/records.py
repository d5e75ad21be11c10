"""The careful path: a file's data read line by line, so that every refusal names its line."""

import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from comtl.core.arrays import Floats, Integers
from comtl.errors import InputError
from comtl.text import quoted
from comtl.touchstone import layout
from comtl.touchstone.header import Header, check_ports, split_lines
from comtl.touchstone.tokens import is_number, split_line

_PLAIN_LINE = re.compile(rb"[-+.0-9eE \t]*")
_FORTRAN_EXPONENT = re.compile(r"(?<=[0-9.])[dD](?=[-+]?[0-9])")
_NOISE_COLUMNS = 5


@dataclass(frozen=True)
class Records:
    """A file's network data, a row for each frequency, as the file has it."""

    ports: int
    table: Floats
    texts: list[str] | None = None  # the tidied lines; None if the numbers were read in bulk

    def record_lines(self) -> Iterator[str]:
        """Each record as one line of text for scikit-rf; only the first if read in bulk."""
        if self.texts is None:
            yield " ".join(map(repr, self.table[0].tolist())) + "\n"
            return
        numbers = chain.from_iterable(map(str.split, self.texts))
        for _ in range(len(self.table)):
            yield " ".join(islice(numbers, self.table.shape[1])) + "\n"


def read_records(data: bytes, header: Header) -> Records:
    """The file's records, read line by line; InputError names the line of any fault."""
    texts, lines = _data_lines(data, header)
    if not texts:
        raise InputError("no data: the file holds no numbers. Export or copy it again")
    texts = _with_decimal_points(texts)
    return replace(tabulate(*_numbers(texts, lines), lines, header), texts=texts)


def tabulate(values: Floats, counts: Integers, lines: Sequence[int], header: Header) -> Records:
    """The records that the numbers form, where `counts` of them stand on each of `lines`."""
    ports = header.ports or _guess_ports(values, counts)
    size = layout.record_size(ports, header.matrix)
    if ports == 2 and not header.version_2:
        kept = _lines_before_noise(values, counts, size)
        values, counts, lines = values[: counts[:kept].sum()], counts[:kept], lines[:kept]
    _check_port_count(values, counts, ports, header)
    layout.check_records(values, counts, lines, size)
    table = values.reshape(-1, size)
    check_finite(table, counts, lines, header)
    return Records(ports, table)


def _data_lines(data: bytes, header: Header) -> tuple[list[str], list[int]]:
    """The text of each line of network data, and its number."""
    texts, lines = [], []
    for line, raw in enumerate(split_lines(data[header.data_offset :]), header.data_line):
        text = raw.decode().strip() if _PLAIN_LINE.fullmatch(raw) else split_line(raw)[0]
        if not text or (text[0] in "#[" and header.take(text, line)):
            continue
        if header.section == "end":
            raise InputError("there is more after [End]. Keep one network in a file", line)
        if header.section != "noise data":
            texts.append(text)
            lines.append(line)
    return texts, lines


def _with_decimal_points(texts: list[str]) -> list[str]:
    """The lines with decimal points, E exponents and no commas.

    A file has one decimal mark: where points are in use, commas separate numbers.
    """
    comma = " " if sum("." in text for text in texts) > len(texts) / 100 else "."
    return [
        _FORTRAN_EXPONENT.sub("e", text) if "d" in text or "D" in text else text
        for text in (text.replace(",", comma) for text in texts)
    ]


def _numbers(texts: list[str], lines: list[int]) -> tuple[Floats, Integers]:
    """All the numbers, and how many stand on each line."""
    values, counts = array("d"), []
    for text, line in zip(texts, lines, strict=True):
        found = text.split()
        try:
            if "_" in text or not all(map(str.isascii, found)):  # float() would take these
                raise ValueError
            values.extend(map(float, found))
        except ValueError:
            raise _not_a_number(found, line, is_last=line == lines[-1]) from None
        counts.append(len(found))
    return np.frombuffer(values), np.array(counts)


def _not_a_number(found: list[str], line: int, *, is_last: bool) -> InputError:
    word = next(word for word in found if not is_number(word))
    if is_last and word is found[-1] and is_number(word + "0"):
        return InputError(f"the file is cut short at {quoted(word)}. Copy or export it again", line)
    return InputError(f"{quoted(word)} is not a number. Correct it, or export the file again", line)


def _guess_ports(values: Floats, counts: Integers) -> int:
    ports = layout.ports_by_stride(values, 33) or layout.ports_by_lines(counts)
    if ports is None:
        raise InputError(
            "neither the name nor the data shows the number of ports. "
            "If this is a Touchstone file, give it a suffix such as .s4p"
        )
    return check_ports(ports)


def _lines_before_noise(values: Floats, counts: Integers, size: int) -> int:
    """The number of lines of network data, before any noise parameters of a version 1 two-port.

    No keyword announces those: they are lines of five numbers, after a whole record.
    """
    ends = np.cumsum(counts)
    first_of_run = int(np.flatnonzero(counts != _NOISE_COLUMNS).max(initial=-1)) + 1
    if first_of_run in (0, len(counts)) or ends[first_of_run - 1] % size:
        return len(counts)
    network, noise = np.split(values, [ends[first_of_run - 1]])
    is_noise = noise[0] <= network[::size].max() or len(noise) > size
    return first_of_run if is_noise and layout.is_sweep(noise[::_NOISE_COLUMNS]) else len(counts)


def _check_port_count(values: Floats, counts: Integers, ports: int, header: Header) -> None:
    if header.matrix != "full":
        return
    size = layout.record_size(ports)
    found = layout.ports_by_stride(values, ports)
    if not found and not layout.is_whole_sweep(values, size):
        by_lines = layout.ports_by_lines(counts)
        if by_lines and layout.is_sweep(values[:: layout.record_size(by_lines)]):
            found = by_lines if len(values) >= 3 * layout.record_size(by_lines) else None
    if found and found != ports:
        raise layout.wrong_port_count(found, ports, declared=bool(header.declared_ports))


def check_finite(table: Floats, counts: Integers, lines: Sequence[int], header: Header) -> None:
    """Raise InputError, naming the line, at a NaN or an infinity other than -inf dB."""
    bad = ~np.isfinite(table)
    if header.options and header.options.form == "db":
        bad[:, 1::2] &= table[:, 1::2] != -np.inf  # how some writers spell a magnitude of zero
    if bad.any():
        index = int(bad.argmax())
        raise InputError(
            f"the value {table.flat[index]} is not finite. Remove this frequency's record, "
            "or measure it again",
            lines[int(np.searchsorted(np.cumsum(counts), index, "right"))],
        )
