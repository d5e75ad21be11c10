"""Writing to standard output, whose reader may go away, as `head` does."""

import errno
import sys

from comtl.errors import OutputError


class PipeClosed(BaseException):
    """Nothing reads standard output any more. Like Ctrl-C, this ends the run, and not one lane."""


def is_closed_pipe(error: OSError) -> bool:
    """Whether a write failed because the pipe has no reader. Windows says EINVAL for that."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    return on_windows or isinstance(error, BrokenPipeError)


def write_stdout(text: str) -> None:
    """Write and flush all of `text`, or raise PipeClosed or OutputError."""
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        if is_closed_pipe(error):
            raise PipeClosed from None
        cause = error.strerror or error
        raise OutputError(f"standard output: {cause}. Check where it is redirected to") from None
