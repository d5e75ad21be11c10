"""Ctrl-C while results are written: the first lets them be finished, and the second does not."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from comtl.cli import console
from comtl.errors import ComtlError, message_of
from comtl.files.stdout import PipeClosed, is_closed_pipe


@contextmanager
def results_first(interrupted: bool) -> Iterator[None]:
    """Let the block finish in spite of one Ctrl-C, and then raise KeyboardInterrupt.

    If the run was `interrupted` already, that was the one, and the next ends the block at once.
    """
    usual = signal.getsignal(signal.SIGINT)

    def put_off(*_: object) -> None:
        nonlocal interrupted
        interrupted = True
        signal.signal(signal.SIGINT, usual)
        _say_why_it_goes_on()

    can_wait = callable(usual) and threading.current_thread() is threading.main_thread()
    if interrupted:
        _say_why_it_goes_on()
    elif can_wait:
        signal.signal(signal.SIGINT, put_off)
    try:
        yield
    except (ComtlError, OSError, PipeClosed) as error:  # Ctrl-C also ends the reader of a pipe
        if not interrupted:
            raise
        if isinstance(error, ComtlError):
            console.error(message_of(error))
        elif isinstance(error, OSError) and not is_closed_pipe(error):
            console.error(f"{error.filename or 'the output'}: {error.strerror or error}")
    finally:
        if can_wait:
            signal.signal(signal.SIGINT, usual)
    if interrupted:
        raise KeyboardInterrupt


def _say_why_it_goes_on() -> None:
    with suppress(OSError, RuntimeError):  # the signal may have come in the middle of a message
        console.note("writing the finished lanes. Press Ctrl-C again to stop at once")
