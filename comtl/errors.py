"""The failures that comtl expects. Each reads as one line: where, what, and what to do."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


class ComtlError(Exception):
    """Base of every expected failure."""


class SettingError(ComtlError, ValueError):
    """An argument, flag or configuration value cannot be used."""


class NotDefinedError(SettingError):
    """The PHY has no settings for the figure that is asked for."""

    def __str__(self) -> str:
        return f"{self.args[0]}. Give another --phy, or a workbook that has them"


class OutputError(ComtlError):
    """A file cannot be written, or must not be."""


class InputError(ComtlError):
    """A file or network cannot be processed."""

    def __init__(self, cause: str, line: int | None = None, file: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line
        self.file = file

    def __str__(self) -> str:
        place = [self.file, f"line {self.line}" if self.line else None]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.cause}" if where else self.cause


class NoThroughPathError(InputError):
    """The data holds no through channel: it is crosstalk, a load, or another kind of device."""


@contextmanager
def naming_file(file: str) -> Iterator[None]:
    """Put `file` into any InputError raised inside that names no file yet."""
    try:
        yield
    except InputError as error:
        error.file = error.file or file
        raise


@contextmanager
def naming_setting(where: str) -> Iterator[None]:
    """Put `where` (a flag, key or cell) in front of any SettingError raised inside."""
    try:
        yield
    except SettingError as error:
        raise SettingError(f"{where}: {error}") from None


def unknown(
    kind: str, name: object, choices: Iterable[str], *, listed: bool = True
) -> SettingError:
    """The error for a name that is not among `choices`, with the likeliest one."""
    from difflib import get_close_matches

    options = {choice.lower(): choice for choice in choices}
    close = get_close_matches(str(name).lower(), options, n=1)
    guess = f'Did you mean "{options[close[0]]}"? ' if close else ""
    rest = f"Choose from: {', '.join(options.values())}" if listed else "The docs list them"
    return SettingError(f'unknown {kind} "{name}". {guess}{rest}')


class Obstacles:
    """Gathers the faults in some settings, so that one error can name them all."""

    def __init__(self) -> None:
        self._found: list[str] = []

    def attempt(self, make: Callable[[], T]) -> T | None:
        try:
            return make()
        except SettingError as error:
            self._found.append(str(error))
            return None

    def raise_any(self) -> None:
        if self._found:
            raise SettingError(". Also, ".join(dict.fromkeys(self._found)))
