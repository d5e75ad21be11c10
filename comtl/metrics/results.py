"""What every figure's result has."""

from dataclasses import dataclass, field

from comtl.notices import Notice, accepted_causes, texts
from comtl.phy.limits import Check, status


@dataclass(frozen=True, kw_only=True, eq=False)
class Examined:
    """What every result has. `accepted` holds the causes in spite of which it was judged."""

    file: str
    ports: str
    warnings: tuple[str, ...] = ()
    accepted: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if self.notices:
            object.__setattr__(self, "warnings", texts(self.notices))
            object.__setattr__(self, "accepted", accepted_causes(self.notices))


@dataclass(frozen=True, kw_only=True, eq=False)
class Judged(Examined):
    """A result that was held against limits, but for those that are `unjudged`."""

    checks: tuple[Check, ...] = ()
    unjudged: tuple[str, ...] = ()

    @property
    def reason(self) -> str | None:
        """Why it fails, where that is known."""
        reasons = dict.fromkeys(check.reason for check in self.checks if check.fails)
        return "; ".join(filter(None, reasons)) or None

    @property
    def status(self) -> str:
        """`ok` if no limit was given, else `pass` or `fail`."""
        return status(self.checks)
