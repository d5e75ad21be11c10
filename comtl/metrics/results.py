"""What every metric's result has, and the Failure that stands in where a lane has none."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, TypeVar

from comtl.display import picture
from comtl.display.tables import Row
from comtl.errors import InputError, SettingError
from comtl.files.csv_file import finite
from comtl.notices import Notice, accepted_causes, texts
from comtl.phrases import Text, worded
from comtl.phy.limits import Check, status
from comtl.text import counted

# Gives a picture's title and its lane. It runs only when the picture is asked for.
Sketch = Callable[[], tuple[str, picture.Drawn]]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Examined:
    """What every result has.

    Attributes
    ----------
    file : str
        The through channel's file, or the name of its network.
    ports : str
        The lane's ports in that file, such as "1,3,2,4".
    warnings : tuple of str
        The text of each of `notices`.
    accepted : tuple of str
        The causes in spite of which the lane was judged.
    notices : tuple of Notice
        What there is to know about the lane's data and the settings.
    """

    _HEADLINE: ClassVar[tuple[str, ...]] = ()  # the figures that its repr shows

    file: str
    ports: str
    warnings: tuple[str, ...] = ()
    accepted: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    _error: Text = ""  # why a figure that was asked for could not be computed
    _cells: Mapping[str, object] = field(default_factory=dict)  # its row, as `judge` left it
    _sketch: Sketch | None = None
    _metric: object = None  # for a Python caller: the Metric that made it
    _assumed_phy: str = ""  # the default PHY's name, if the figures rest on it
    _lanes_in_file: int = 1  # how many its through's file has ports for
    _unsupported: frozenset[str] = frozenset()  # the limits that its data could not pass

    def __post_init__(self) -> None:
        if self.notices:
            object.__setattr__(self, "warnings", texts(self.notices))
            object.__setattr__(self, "accepted", accepted_causes(self.notices))

    @property
    def status(self) -> str:
        """The lane's status, which is always `ok` for a result that no limit applies to."""
        return "ok"

    @property
    def verdict(self) -> str:
        """`status`, but `inconclusive` if no limit was seen to fail and one is not covered."""
        seen_to_fail = any(check.fails and check.covered for check in checks_of(self))
        return "inconclusive" if self.status == "fail" and not seen_to_fail else self.status

    def to_dict(self) -> Row:
        """The result as its command prints it with --format json.

        Returns
        -------
        dict
            A value for each column. Messages in it name flags, as the command's do.
        """
        cells = {**self._cells, "file": self.file, "ports": self.ports}
        return _row(cells, self, self._error)

    def plot(self) -> picture.Figure:
        """Draw the curves that its command draws with --plot. This needs the extra `plot`.

        A result of `check` or `ild_batch` does not hold all its curves, so its lane is read again.

        Returns
        -------
        matplotlib.figure.Figure
        """
        if self._sketch is None:
            raise SettingError("this result was not made by comtl, so it has no curves to draw")
        title, lane = self._sketch()
        return picture.draw(title, [lane])

    def __repr__(self) -> str:
        figures = ((name, getattr(self, name)) for name in self._HEADLINE)
        shown = [
            f"{self.file} [{self.ports}]",
            self.verdict,
            *(f"{name}={value:.4g}" for name, value in figures if value is not None),
            *([f"assuming phy={self._assumed_phy!r}"] if self._assumed_phy else []),
            *([counted(len(self.warnings), "warning")] if self.warnings else []),
        ]
        return f"<{type(self).__name__} {', '.join(shown)}>"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Judged(Examined):
    """A result that was held against limits.

    Attributes
    ----------
    checks : tuple of Check
        The outcome of each limit and mask in force.
    unjudged : tuple of str
        What was asked for, or what the spec requires, and was not judged.
    """

    checks: tuple[Check, ...] = ()
    unjudged: tuple[str, ...] = ()

    @property
    def reason(self) -> str | None:
        """The reasons why the lane fails its limits, or None if none is known."""
        reasons = dict.fromkeys(check.reason for check in self.checks if check.fails)
        return "; ".join(filter(None, reasons)) or None

    @property
    def status(self) -> str:
        """`pass`, `fail`, `ok` without limits, or `error` if a figure is missing."""
        return "error" if self._error else status(self.checks)


@dataclass(frozen=True, kw_only=True, repr=False)
class Failure:
    """A file or a lane that could not be processed.

    Attributes
    ----------
    file : str
        The file, or the name of the network.
    error : str
        One line with the file's name, the cause and the remedy.
    ports : str or None
        The lane's ports, if it got as far as having any.
    crosstalk : bool
        Whether the cause is that the file has no through path.
    traceback : str
        Where the error arose, also if that was in a worker. It is for a bug report.
    notices : tuple of Notice
        What had been found out about the lane before it was refused.
    """

    file: str
    error: str
    ports: str | None = None
    crosstalk: bool = False
    traceback: str = field(default="", compare=False)
    notices: tuple[Notice, ...] = ()
    _error: Text = field(default="", compare=False)  # `error`, before it was worded for Python
    _cells: Mapping[str, object] = field(default_factory=dict, compare=False)
    _metric: object = field(default=None, compare=False)

    @property
    def status(self) -> str:
        """The lane's status, which is always `error` for a failure."""
        return "error"

    @property
    def verdict(self) -> str:
        """The lane's verdict, which is always `error` for a failure."""
        return self.status

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of each notice that was raised before the lane was refused."""
        return texts(self.notices)

    def to_dict(self) -> Row:
        """The failure as its command prints it with --format json.

        Returns
        -------
        dict
            A value for each column, which is None for the figures.
        """
        cells = {**self._cells, "file": self.file, "ports": self.ports}
        return _row(cells, self, self._error or self.error)

    def plot(self) -> picture.Figure:
        """Raise the lane's error as an InputError, since it has no curves to draw."""
        raise InputError(self.error)

    def __repr__(self) -> str:
        return f"<Failure {self.error}>"


C = TypeVar("C", bound=type)
_ATTRIBUTES = "Attributes\n----------\n"


def with_inherited_attributes(cls: C) -> C:
    """Append the attributes that its base classes document to a result's own numpydoc."""
    if cls.__doc__:  # python -OO leaves none
        bases = (inspect.cleandoc(base.__doc__ or "") for base in cls.__mro__[1:])
        inherited = [doc.partition(_ATTRIBUTES)[2] for doc in bases if _ATTRIBUTES in doc]
        cls.__doc__ = "\n".join([inspect.cleandoc(cls.__doc__), *inherited])
    return cls


AnyResult = TypeVar("AnyResult", bound=Examined | Failure)


def _row(cells: Mapping[str, object], result: Examined | Failure, error: Text) -> Row:
    """Return a result's row: its stored cells, with the current verdict, warnings and error."""
    return {key: finite(value) for key, value in cells.items()} | {
        "status": result.status,
        "verdict": result.verdict,
        "warnings": list(texts(result.notices, "command")),
        "error": worded(error, "command") or None,
        "accepted": ", ".join(accepted_causes(result.notices)) or None,
    }


def checks_of(result: Examined | Failure) -> tuple[Check, ...]:
    """The outcome of each limit; none for a failure, or for a result that no limit applies to."""
    return result.checks if isinstance(result, Judged) else ()


def with_cells(result: AnyResult, cells: Mapping[str, object]) -> AnyResult:
    """Return a copy of `result` that holds `cells` as its row."""
    return replace(result, _cells=cells)


def without_curves(result: Examined) -> Judged:
    """The result's checks and its row alone: a few kB, whatever the size of the lane's data."""
    return Judged(
        file=result.file,
        ports=result.ports,
        notices=result.notices,
        checks=checks_of(result),
        unjudged=result.unjudged if isinstance(result, Judged) else (),
        _error=result._error,
        _cells=result._cells,
        _lanes_in_file=result._lanes_in_file,
        _unsupported=result._unsupported,
    )
