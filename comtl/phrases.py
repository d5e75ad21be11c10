"""Text that names an option: as a flag to the command's user, as an argument to a Python caller.

    Phrase("port order {} does not fit. Give {--ports:1,3,2,4}", order)

reads "... Give --ports 1,3,2,4" on the command line, and '... Give ports="1,3,2,4"' in Python.
Each `{}` takes the next value. Values are never read as templates, so a file's name stays as it is.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from string import Formatter
from typing import Literal

Reader = Literal["command", "python"]

# What Python calls each flag whose argument is not simply its name with underscores.
PYTHON_NAMES = {
    "--2xthru": "two_x_thru=",
    "--a-fext": "Phy(a_fext_v=)",
    "--a-next": "Phy(a_next_v=)",
    "--aggressor-length": "Host(fext_length_mm=, next_length_mm=)",
    "--at": "at_ghz=",
    "--fmax": "fmax",
    "--fmin": "fmin",
    "--force": "force=True",
    "--gamma0": "fit_gamma0=True",
    "--host-length": "host_length_mm=",
    "--il-at": "Limits(il_at_ghz=)",
    "--legs": "legs=True",
    "--length": "length_mm=",
    "--list": "--list",
    "--longest-host": "longest_host=True",
    "--max-il": "Limits(max_il_db=)",
    "--max-step": "Limits(max_step_pct=)",
    "--min-com": "Limits(min_com_db=)",
    "--min-il": "Limits(min_il_db=)",
    "--model": "Host(line=)",
    "--rx-length": "Host(rx_length_mm=)",
    "--set": "settings=",
    "--strict": "strict=True",
    "--tmax": "Limits(tmax_ns=)",
    "--tmin": "Limits(tmin_ns=)",
    "--tx-length": "Host(tx_length_mm=)",
}


@dataclass(frozen=True)
class Either:
    """Words that are written out for each reader, where naming an option is not enough."""

    command: str
    python: str


@dataclass(frozen=True, init=False)
class Phrase:
    """A template with its values. `worded` makes text of it, once the reader is known."""

    template: str
    values: tuple[object, ...]

    def __init__(self, template: str, *values: object) -> None:
        object.__setattr__(self, "template", template)
        object.__setattr__(self, "values", values)

    def __format__(self, spec: str) -> str:
        raise TypeError("a Phrase has no text until its reader is known: use worded() or Phrase()")


Text = str | Phrase


def worded(text: Text, reader: Reader) -> str:
    """`text` as this reader should see it."""
    if isinstance(text, str):
        return text
    values = [_value(value, reader) for value in text.values]
    return Formatter().vformat(text.template, values, _Options(reader))


def joined(separator: str, texts: Iterable[Text]) -> Text:
    """The texts that are not empty, with `separator` between them."""
    parts = [text for text in texts if text]
    if all(isinstance(part, str) for part in parts):
        return separator.join(map(str, parts))
    return Phrase(separator.join(["{}"] * len(parts)), *parts)


def names_option(text: Text, name: str, value: str) -> bool:
    """Whether `text` tells its reader, at any depth, to give the option `name` this value."""
    if isinstance(text, str):
        return False
    inner = (one for one in text.values if isinstance(one, Phrase))
    field = f"{{--{name}:{value}}}"
    return field in text.template or any(names_option(one, name, value) for one in inner)


def _value(value: object, reader: Reader) -> object:
    if isinstance(value, Either):
        return value.command if reader == "command" else value.python
    return worded(value, reader) if isinstance(value, Phrase) else value


@dataclass(frozen=True)
class _Option:
    """A flag in a template. What follows a colon there is the value to give it."""

    flag: str
    reader: Reader

    def __format__(self, value: str) -> str:
        if self.reader == "command":
            return f"{self.flag} {value}" if value else self.flag
        name = PYTHON_NAMES.get(self.flag, f"{self.flag[2:].replace('-', '_')}=")
        return name + (value if value.isdigit() or not value else f'"{value}"')


class _Options(dict[str, _Option]):
    def __init__(self, reader: Reader) -> None:
        self._reader = reader

    def __missing__(self, flag: str) -> _Option:
        return _Option(flag, self._reader)
