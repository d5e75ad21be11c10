"""A metric's columns: each has a getter that mypy checks against the metric's result."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Generic, TypeVar

from comtl.display.tables import Column
from comtl.metrics.results import Examined, checks_of
from comtl.phrases import joined, worded
from comtl.phy.limits import detail_of, reason_of

R_contra = TypeVar("R_contra", bound=Examined, contravariant=True)


@dataclass(frozen=True)
class ResultColumn(Column, Generic[R_contra]):
    """A column with a getter, `get`, that takes the column's cell from a result."""

    get: Callable[[R_contra], object] = field(kw_only=True, compare=False)

    def without_getter(self) -> Column:
        """Return the plain Column, which unlike its getter can be sent between processes."""
        return Column(**{own.name: getattr(self, own.name) for own in fields(Column)})


def set_later(_result: Examined) -> None:
    """Return None, as the getter of a column that the run fills in later, such as `status`."""


def _failed(result: Examined) -> str | None:
    details = (detail_of(check) for check in checks_of(result) if check.fails)
    return worded(joined("; ", details), "command") or None


def _reason(result: Examined) -> str | None:
    reasons = dict.fromkeys(reason_of(check) for check in checks_of(result) if check.fails)
    return worded(joined("; ", reasons), "command") or None


_Shared = ResultColumn[Examined]
FILE = _Shared("file", "File", folds=True, get=lambda r: r.file)
PORTS = _Shared("ports", "Ports", get=lambda r: r.ports)
STATUS = _Shared("status", "Status", get=set_later)
FAILED, REASON = _Shared("failed", get=_failed), _Shared("reason", get=_reason)
HEAD = (FILE, PORTS, STATUS)
TAIL = tuple(_Shared(key, get=set_later) for key in ("warnings", "error"))
