"""The failures that comtl expects. Each reads as one line: where, what, and what to do."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from comtl.phrases import Phrase, Text, joined, worded

T = TypeVar("T")


class ComtlError(Exception):
    """Base of every failure that comtl expects. Its text names the cause and the remedy."""

    def __str__(self) -> str:
        return worded(message_of(self), "python")


class SettingError(ComtlError, ValueError):
    """An argument, flag or configuration value cannot be used."""


class NotDefinedError(SettingError):
    """The PHY has no settings for the figure that is asked for.

    `unjudged` names the limits that the PHY has all the same, and that so go unjudged.
    """

    def __init__(self, finding: str, remedy: Text = "", unjudged: tuple[str, ...] = ()) -> None:
        super().__init__(finding)
        self.finding, self.remedy, self.unjudged = finding, remedy, unjudged


class OutputError(ComtlError):
    """A file cannot be written, or must not be."""


class InputError(ComtlError):
    """A file or network cannot be processed.

    Attributes
    ----------
    cause : str
        What is wrong, and what to do about it.
    line : int or None
        The line of the file at fault, counted from 1, if one is.
    file : str or None
        The file's name.
    """

    def __init__(self, cause: Text, line: int | None = None, file: str | None = None) -> None:
        super().__init__(cause)
        self.cause = worded(cause, "python")
        self.line = line
        self.file = file

    def in_file(self, file: str) -> "InputError":
        """Return a copy of this error that names `file` as its source."""
        return InputError(_own_text(self), file=file).with_traceback(self.__traceback__)


class NoThroughPathError(InputError):
    """The data holds no through channel: it is crosstalk, a load, or another kind of device."""


def message_of(error: ComtlError) -> Text:
    """The error as one line that is not yet worded for its reader: where, what, and what to do."""
    if isinstance(error, InputError):
        where = joined(", ", [error.file or "", f"line {error.line}" if error.line else ""])
        return joined(": ", [where, _own_text(error)])
    if isinstance(error, NotDefinedError):
        usual = Phrase("Give another {--phy}, or a workbook that has them")
        return joined(". ", [error.finding, error.remedy or usual])
    return _own_text(error)


def _own_text(error: ComtlError) -> Text:
    first = error.args[0] if error.args else ""
    return first if isinstance(first, Phrase) else str(first)


@contextmanager
def naming_file(file: str) -> Iterator[None]:
    """Put `file` into any InputError raised inside that names no file yet."""
    try:
        yield
    except InputError as error:
        error.file = error.file or file
        raise


@contextmanager
def naming_setting(where: Text) -> Iterator[None]:
    """Put `where` (a flag, key or cell) in front of any SettingError raised inside."""
    try:
        yield
    except SettingError as error:
        raise SettingError(joined(": ", [where, message_of(error)])) from None


def unknown(kind: str, name: object, choices: Iterable[str], *, page: str = "") -> SettingError:
    """Return a SettingError for a name that is not among `choices`, suggesting the closest.

    Where there are too many choices to list, `page` names the page of the manual that has them.
    """
    from difflib import get_close_matches

    options = {choice.lower(): choice for choice in choices}
    close = get_close_matches(str(name).lower(), options, n=1)
    guess = f'Did you mean "{options[close[0]]}"? ' if close else ""
    rest = f"{page} lists them" if page else f"Choose from: {', '.join(options.values())}"
    return SettingError(f'unknown {kind} "{name}". {guess}{rest}')


class Obstacles:
    """Gathers the faults in some settings, so that one error can name them all."""

    def __init__(self) -> None:
        self._found: list[Text] = []

    def attempt(self, make: Callable[[], T]) -> T | None:
        try:
            return make()
        except SettingError as error:
            self._found.append(message_of(error))
            return None

    def raise_any(self) -> None:
        if self._found:
            raise SettingError(joined(". Also, ", dict.fromkeys(self._found)))
