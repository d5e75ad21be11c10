"""Tracebacks for bug reports. The command prints them only where COMTL_DEBUG is set."""

import os


def is_on() -> bool:
    """Whether the environment asks for tracebacks, with COMTL_DEBUG=1."""
    return os.environ.get("COMTL_DEBUG", "") not in ("", "0")


def traceback_text(error: BaseException) -> str:
    """The error's traceback, with those of the errors that led to it, in a worker too."""
    from traceback import TracebackException

    whole = TracebackException.from_exception(error)
    link: TracebackException | None = whole
    while link:  # `raise ... from None` keeps a message clean, and would hide where it began
        link.__suppress_context__ = False
        link = link.__cause__ or link.__context__
    return "".join(whole.format())


def unexpected(error: BaseException) -> str:
    """The message for an error that is a bug in comtl."""
    remedy = "Please report it, with what COMTL_DEBUG=1 prints"
    return f"unexpected {type(error).__name__}: {error}. {remedy}"
