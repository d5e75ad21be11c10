"""Results go to standard output; warnings, errors and notes to standard error, a line each."""

import sys
from collections.abc import Iterable
from itertools import islice

from comtl import debug
from comtl.phrases import Text, worded
from comtl.text import printable

LIMIT_FAILED = 1
BAD_INPUT = 2


def _say(kind: str, message: str) -> None:
    sys.stderr.write(f"{kind}: {printable(message)}\n")


def error(message: Text, traceback: str = "") -> None:
    """Print an error on standard error, after its traceback if COMTL_DEBUG=1."""
    if debug.is_on():
        sys.stderr.writelines(f"{printable(line)}\n" for line in traceback.splitlines())
    _say("error", worded(message, "command"))


def note(message: str) -> None:
    _say("note", message)


def warn(messages: Iterable[str], about: str = "") -> None:
    for message in messages:
        _say("warning", f"{about}: {message}" if about else message)


def write(pieces: Iterable[str]) -> None:
    rest = iter(pieces)
    while chunk := list(islice(rest, 200)):
        sys.stdout.write("".join(chunk))
    sys.stdout.flush()
