"""How ports are named: a lane's port order, and the modes of a mixed-mode file. No numpy here."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from comtl.errors import SettingError
from comtl.phrases import Phrase
from comtl.text import quoted


def _words(value: object) -> list[str]:
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    return re.findall(r"[^\s,;\[\]]+", text.upper())


@dataclass(frozen=True)
class PortOrder:
    """Ports from 1: in+, in-, out+, out- of single-ended data, or in, out of differential data."""

    numbers: tuple[int, ...]
    usual: bool = field(default=False, compare=False)  # that of four-ports; it picks no lane

    @property
    def differential(self) -> bool:
        return len(self.numbers) == 2

    def __str__(self) -> str:
        return ",".join(map(str, self.numbers))


Ports = str | Sequence[int] | PortOrder | None
Lanes = Ports | Sequence[Ports]


def parse_ports(value: object) -> PortOrder:
    """The port order written as `1,3,2,4`, or as `D1,D2` or `1,2` for differential data."""
    if isinstance(value, PortOrder):
        return value
    words = _words(value)
    if len(words) == 2:
        words = [word.removeprefix("D") for word in words]
    if all(re.fullmatch(r"[0-9]{1,4}", word) for word in words):
        numbers = tuple(map(int, words))
        if len(numbers) in (2, 4) and len(set(numbers)) == len(numbers) and min(numbers) > 0:
            return PortOrder(numbers)
    raise SettingError(
        f"{quoted(value)} is not a port order. Give four different ports, counted from 1, as "
        "in+,in-,out+,out- (such as 1,3,2,4), or D1,D2 for differential data"
    )


def parse_lanes(value: object) -> tuple[PortOrder, ...]:
    """One port order for each lane in `value`, which is None, one order, or a list of them."""
    if hasattr(value, "tolist"):  # a numpy array
        value = value.tolist()
    if value is None:
        return ()
    if isinstance(value, list | tuple) and not all(isinstance(v, Real) for v in value):
        return tuple(map(parse_ports, value))
    return (parse_ports(value),) if value not in ((), []) else ()


def one_order(ports: Lanes) -> PortOrder | None:
    """The one port order in `ports`, or None; SettingError if there are several."""
    orders = parse_lanes(ports)
    if len(orders) > 1:
        raise SettingError(Phrase("only one lane can be used here. Give {--ports} once"))
    return orders[0] if orders else None


def parse_reverse(value: object) -> tuple[int, ...]:
    """The numbers of the lanes that run the other way, from one number or a list of them."""
    numbers: list[Any] = list(value) if isinstance(value, Iterable) else [value]
    if any(isinstance(n, bool) or not isinstance(n, Integral) or int(n) < 1 for n in numbers):
        raise SettingError(
            Phrase("{--reverse} takes lanes counted from 1, not {}. Give 1, or [2, 4]", repr(value))
        )
    return tuple(map(int, numbers))


@dataclass(frozen=True)
class Mode:
    """One port of a mixed-mode matrix."""

    kind: str  # D, C, or S for a port left single-ended
    pair: int
    legs: tuple[int, ...] = ()  # its single-ended ports, where the file says

    @property
    def reference_factor(self) -> float:
        """This port's reference impedance over that of one leg."""
        return {"D": 2.0, "C": 0.5, "S": 1.0}[self.kind]

    def __str__(self) -> str:
        return f"{self.kind}{self.pair}"


Modes = str | Sequence[str] | Sequence[Mode] | None


def modes_text(modes: Iterable[Mode]) -> str:
    """The modes as text, such as `D1,D2,C1,C2`."""
    return ",".join(map(str, modes))


def parse_modes(value: object) -> tuple[Mode, ...]:
    """Each port's mode, in the file's order, from text such as `D1,D2,C1,C2`."""
    words = _words(value)
    if all(re.fullmatch(r"[DCS][0-9]{1,4}", word) for word in words):
        modes = tuple(Mode(word[0], int(word[1:])) for word in words)
        if modes and len(set(modes)) == len(modes):
            return modes
    raise SettingError(
        f"{quoted(value)} is not a list of modes. Name each port of the file once, in its "
        "order, such as D1,D2,C1,C2"
    )
