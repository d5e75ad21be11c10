"""The quick way through a plain file's data. It refuses nothing: in any doubt it gives None.

Nearly all the time of a batch goes into turning text into numbers. With a comma after each
number a block of data is a JSON array, which simdjson converts with correct rounding and
without making a Python object for each number.
"""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import simdjson

from comtl.core.arrays import Floats
from comtl.touchstone import layout
from comtl.touchstone.header import Header
from comtl.touchstone.records import Records

_BLOCK_BYTES = 1 << 17  # small enough to stay in the processor's cache
_COMMENT = re.compile(rb"![^\r\n]*")
_LINE_END = re.compile(rb"[\r\n]|$")
_END_KEYWORD = re.compile(rb"[\r\n][ \t]*\[end\]\s*$", re.I)
_SPACES = b" \t\r\n"


def read_plain_records(data: bytes, header: Header) -> Records | None:
    """The records of a full S matrix with only finite numbers, comments and rising frequency."""
    options, ports = header.options, header.ports
    if not (options and ports and options.parameter == "s" and header.matrix == "full"):
        return None
    if header.section not in ("", "network data"):
        return None
    end = _END_KEYWORD.search(data, max(header.data_offset, len(data) - 64))
    parser = simdjson.Parser()
    try:
        blocks = _blocks(data, header.data_offset, end.start() if end else len(data))
        values = np.concatenate([_numbers(block, parser) for block in blocks])
    except ValueError:
        return None
    size = layout.record_size(ports)
    if not len(values) or not np.isfinite(values).all():
        return None
    if not layout.is_whole_sweep(values, size) or layout.ports_by_stride(values, ports):
        return None
    return Records(ports, values.reshape(-1, size))


def _blocks(data: bytes, start: int, stop: int) -> Iterator[bytes]:
    """Runs of whole lines, without their comments."""
    while start < stop:
        line_end = _LINE_END.search(data, min(start + _BLOCK_BYTES, stop), stop)
        end = line_end.end() if line_end else stop
        block = data[start:end]
        yield _COMMENT.sub(b"", block) if b"!" in block else block
        start = end


def _numbers(block: bytes, parser: simdjson.Parser) -> Floats:
    """The numbers in `block`; ValueError if it holds anything else."""
    try:
        return _as_json(block, parser)
    except (ValueError, TypeError, RuntimeError):  # such as .5 or 5., which JSON forbids
        if block.translate(None, b"0123456789+-.eE" + _SPACES):
            raise ValueError("not plain numbers") from None
        return np.array(block.split(), dtype=float)


def _as_json(block: bytes, parser: simdjson.Parser) -> Floats:
    if b"[" in block or b"," in block:
        raise ValueError("JSON would give these a meaning")
    array = bytearray().join((b"[ ", block, b" 0]"))  # the 0 follows the last number's comma
    codes = np.frombuffer(array, np.uint8)[1:-2]
    inked = codes > ord(" ")
    spaces = sum(np.count_nonzero(codes == space) for space in _SPACES)
    if spaces + np.count_nonzero(inked) != len(codes):
        raise ValueError("a control character")
    if b"+" in block:  # JSON has no leading plus
        leading = (codes[1:-1] == ord("+")) & ~inked[:-2] & (codes[2:] >= ord("0"))
        codes[1:-1][leading] = ord(" ")
    commas = (inked[:-1] > inked[1:]).view(np.uint8) * np.uint8(ord(","))
    np.maximum(codes[1:], commas, out=codes[1:])  # every kind of space sorts below the comma
    numbers: Any = parser.parse(array)
    return np.frombuffer(numbers.as_buffer(of_type="d"))[:-1]
