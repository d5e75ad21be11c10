"""The program's standard streams, set up so that a failed write never passes for a verdict."""

import io
import os
import sys
from contextlib import suppress
from typing import Any, TextIO


class _Messages(io.TextIOWrapper):
    """Standard error. A message that cannot be written costs neither the results nor the status."""

    def write(self, text: str) -> int:
        with suppress(OSError):
            super().write(text)
        return len(text)

    def flush(self) -> None:
        with suppress(OSError):
            super().flush()


def set_up() -> None:
    """Replace `sys.stdout` and `sys.stderr`, either of which may be unbuffered or closed."""
    # Python gives None for a closed stream. A write to the read-only stand-in fails, as it should.
    sys.stdout = _rewrapped(sys.stdout or _null_device(os.O_RDONLY), io.TextIOWrapper)
    sys.stderr = _rewrapped(sys.stderr or _null_device(os.O_WRONLY), _Messages)


def _null_device(access: int) -> TextIO:
    return open(os.open(os.devnull, access), "w", encoding="utf-8")


def _rewrapped(stream: TextIO, kind: type[io.TextIOWrapper]) -> TextIO:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    _replaced.append(stream)
    buffer: Any = stream.buffer
    unbuffered = isinstance(buffer, io.RawIOBase)  # as PYTHONUNBUFFERED=1 makes it
    return kind(
        # Without a buffer, Python drops the rest of a write that the disk took only part of.
        io.BufferedWriter(buffer) if unbuffered else buffer,
        encoding=stream.encoding if stream.isatty() else "utf-8",  # not Windows' code page
        errors="backslashreplace",
        line_buffering=unbuffered or stream.line_buffering,
    )


_replaced: list[TextIO] = []  # kept, because a stream closes its file when it is dropped
