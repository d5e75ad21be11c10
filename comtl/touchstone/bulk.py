"""The fast path: a file's numbers, converted in bulk. In any doubt it leaves them to `records`.

Nearly all the time of a batch goes into turning text into numbers. With a comma after each
number a block of data is a JSON array, which a JSON library converts with correct rounding,
several times as fast as Python does.
"""

import re
import struct
from collections.abc import Iterator
from typing import Any

import numpy as np

from comtl.core.arrays import Floats, Integers
from comtl.errors import InputError
from comtl.touchstone import layout
from comtl.touchstone.header import Header
from comtl.touchstone.records import Records, check_finite, tabulate

try:
    import simdjson
except ImportError:  # it has no wheels for every Python; there, orjson is installed
    simdjson = None  # type: ignore[assignment]

_BLOCK_BYTES = 1 << 17  # small enough to stay in the processor's cache
_COMMENT = re.compile(rb"![^\r\n]*")
_LEADING_PLUS = re.compile(rb"\+(?<![eE]\+)")
_LINE_END = re.compile(rb"[\r\n]|$")
_END_KEYWORD = re.compile(rb"[\r\n][ \t]*\[end\]\s*$", re.I)
_SPACES = b" \t\r\n"
_FOREIGN = b',;"dD'  # a spreadsheet's separators, and Fortran's exponents
_WITH_POINTS = bytes.maketrans(_FOREIGN, b"   ee")
_WITH_COMMAS = bytes.maketrans(_FOREIGN, b".  ee")


def read_plain_records(data: bytes, header: Header) -> Records | None:
    """The records of data that holds only numbers and comments, if they pass every check."""
    if not header.options or header.section not in ("", "network data"):
        return None
    try:
        parser = simdjson and simdjson.Parser()  # one for all blocks, which saves fresh memory
        values = np.concatenate([_numbers(block, parser) for block in _blocks(data, header)])
        if not len(values):
            return None
        ports = header.ports or 0
        size = layout.record_size(ports, header.matrix)
        if (
            ports
            and layout.is_whole_sweep(values, size)
            and not layout.ports_by_stride(values, ports)
        ):
            table = values.reshape(-1, size)
            check_finite(table, np.array([len(values)]), [0], header)
            return Records(ports, table)
        counts = np.concatenate([_words_per_line(block) for block in _blocks(data, header)])
        return tabulate(values, counts, range(len(counts)), header)
    except (ValueError, InputError):
        return None


def _blocks(data: bytes, header: Header) -> Iterator[bytes]:
    """The data in blocks of whole lines, without comments, in decimal points and spaces."""
    end_keyword = _END_KEYWORD.search(data, max(header.data_offset, len(data) - 64))
    start, stop = header.data_offset, end_keyword.start() if end_keyword else len(data)
    has_points = set()
    while start < stop:
        line_end = _LINE_END.search(data, min(start + _BLOCK_BYTES, stop), stop)
        block = data[start : line_end.end() if line_end else stop]
        start += len(block)
        block = _COMMENT.sub(b"", block) if b"!" in block else block
        points, commas = b"." in block, b"," in block
        if points or commas:
            has_points.add(points)
        if len(has_points) > 1 or (points and commas and block.count(b".") < len(block) / 200):
            raise ValueError("the decimal mark is in doubt")
        if any(mark in block for mark in _FOREIGN):
            block = block.translate(_WITH_POINTS if points else _WITH_COMMAS)
        yield block


def _words_per_line(block: bytes) -> Integers:
    """The number of words on each line of `block` that is not blank."""
    codes = np.frombuffer(b"".join((b"\n", block, b"\n")), np.uint8)
    non_blank = codes > ord(" ")
    words = np.flatnonzero(non_blank[1:] > non_blank[:-1])
    line_ends = np.flatnonzero((codes == ord("\n")) | (codes == ord("\r")))
    counts = np.diff(np.searchsorted(words, line_ends))
    return counts[counts > 0]


def _numbers(block: bytes, parser: Any) -> Floats:
    """The numbers in `block`; ValueError if it holds anything else."""
    # A writer that signs positive numbers shows it at once. A sign met later is read, but slowly.
    drop_plus = bool(_LEADING_PLUS.search(block, 0, 1024))
    try:
        return _parse_array(_as_json(block, drop_plus), parser)[:-1]
    except (ValueError, TypeError, RuntimeError, struct.error):  # such as .5, 5. or -inf
        if block.translate(None, b"0123456789+-.eEinfINF" + _SPACES):
            raise ValueError("not plain numbers") from None
        return np.array(block.split(), dtype=float)


def _as_json(block: bytes, drop_plus: bool) -> bytearray:
    """The block's words as the text of a JSON array, with an extra 0 at its end.

    JSON allows no plus sign before a number. With `drop_plus`, such signs are removed.
    """
    if any(mark in block for mark in b"[tf"):
        raise ValueError("JSON would read a list, true or false")
    array = bytearray().join((b"[ ", block, b" 0]"))  # the 0 follows the last number's comma
    codes = np.frombuffer(array, np.uint8)[1:-2]
    non_blank = codes > ord(" ")
    allowed = sum(np.count_nonzero(codes == code) for code in b"\t\r\n" if code in block)
    if np.count_nonzero(codes < ord(" ")) != allowed:
        raise ValueError("a control character")
    if drop_plus:
        leading = (codes[1:-1] == ord("+")) & ~non_blank[:-2] & (codes[2:] >= ord("0"))
        codes[1:-1][leading] = ord(" ")
    commas = (non_blank[:-1] > non_blank[1:]).view(np.uint8) * np.uint8(ord(","))
    np.maximum(codes[1:], commas, out=codes[1:])  # every kind of space sorts below the comma
    return array


def _parse_array(text: bytearray, parser: Any) -> Floats:
    if parser is not None:  # simdjson makes no Python object for each number
        return np.frombuffer(parser.parse(text).as_buffer(of_type="d"))
    import orjson

    numbers = orjson.loads(text)
    return np.frombuffer(struct.pack(f"{len(numbers)}d", *numbers))
