"""What a figure declares. Lots, sorting and every output format serve any figure through this."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from comtl.causes import doubt, settled
from comtl.channels.multilane import only_victim, read_victims
from comtl.channels.reading import read_lanes
from comtl.channels.sets import ChannelSet, Victim
from comtl.errors import InputError, naming_file
from comtl.figure.curves import Panel
from comtl.figure.display import Block, Column, Row
from comtl.phy.cells import Sheet
from comtl.phy.keywords import SKEWS, refuse, unsupported
from comtl.phy.limits import SCALAR_LIMITS, Check, Limits, Mask, status
from comtl.phy.models import CUSTOM
from comtl.settings.config import Config, reading_values
from comtl.verdict.evidence import Evidence
from comtl.verdict.margins import not_covered
from comtl.verdict.needs import Needs

FILE = Column("file", "File", folds=True)
PORTS = Column("ports", "Ports")
STATUS = Column("status", "Status")
AGGRESSORS = (
    Column("fext_count", "FEXT", "paths", "d"),
    Column("next_count", "NEXT", "paths", "d"),
)
HEAD = (FILE, PORTS, STATUS)
TAIL = (Column("warnings"), Column("error"))


@dataclass(frozen=True, kw_only=True, eq=False)
class Examined:
    """What every result has. `accepted` holds the causes in spite of which it was judged."""

    file: str
    ports: str
    warnings: tuple[str, ...] = ()
    accepted: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Judged(Examined):
    """A result that was held against limits, but for those that are `unjudged`."""

    checks: tuple[Check, ...] = ()
    unjudged: tuple[str, ...] = ()

    @property
    def status(self) -> str:
        """`ok` if no limit was given, else `pass` or `fail`."""
        return status(self.checks)


@dataclass(frozen=True)
class Margin:
    """A limit in force, and the columns of its outcome."""

    name: str
    unit: str
    text: str
    located: bool  # it has a worst frequency

    @property
    def columns(self) -> list[Column]:
        key = f"{self.name}_margin_{self.unit.lower()}"
        margin = Column(key, self.name, f"margin {self.unit}", "+.4f")
        return [margin, Column(f"{self.name}_worst_ghz", "at", "GHz", ".2f")][: 1 + self.located]


R = TypeVar("R", bound=Examined)


@dataclass(frozen=True)
class Figure(ABC, Generic[R]):
    """A figure with its settings: the request that a command or a function makes."""

    name: ClassVar[str]  # the command's
    title: ClassVar[str]
    noun: ClassVar[str] = "channel"  # what a row stands for
    most_explained: ClassVar[int] = 3  # in a larger lot, a terminal omits each lane's own tables
    takes_aggressors: ClassVar[bool] = False
    scalars: ClassVar[tuple[str, ...]] = ()  # the limits that it judges

    config: Config
    jobs: int = field(default=1, kw_only=True)  # processes that one lane may use

    def __post_init__(self) -> None:
        """Refuse settings that cannot be followed, before any file is read."""
        refuse(unsupported(Sheet(self.config.phy.keywords), SKEWS), SKEWS, self.name)

    @abstractmethod
    def needs(self, victim: Victim) -> list[Needs]:
        """What the figure, and each of its limits, needs of this lane's data."""

    @abstractmethod
    def analyse(self, victim: Victim, evidence: Evidence) -> R:
        """With the warnings that are the figure's own; `result` adds those of the evidence."""

    @abstractmethod
    def columns(self) -> list[Column]:
        """Each takes the result's attribute of its name, unless `cells` gives it."""

    @abstractmethod
    def values(self) -> Row:
        """The figure's own settings, for JSON."""

    @abstractmethod
    def heading(self) -> list[str]:
        """The same in words."""

    @abstractmethod
    def curves(self, result: R, victim: Victim) -> list[Panel]: ...

    def caption(self) -> str:
        """A plot's title."""
        values = self.values()
        convention = f", convention {values['convention']}" if "convention" in values else ""
        phy = self.config.phy
        return f"{self.title}: {phy.origin if phy.name == CUSTOM else phy.name}{convention}"

    def forewarning(self) -> str | None:
        """What to say first, if one lane will take so long that it is worth several processes."""
        return None

    def lacks(self, victim: Victim) -> str | None:
        """Why this lane has no such figure, if it has none by its nature."""
        return None

    def cells(self, result: R) -> Row:
        """Values that are no attributes of the result. A new key makes a further column."""
        return {}

    def known(self, item: ChannelSet) -> Row:
        """What a row says even if there is no result."""
        return {}

    def details(self, result: R) -> list[Block]:
        """What explains one result, below the table."""
        return []

    def save(self, result: R, path: Path) -> None:
        """Write one lane's own file, over any that is there."""
        raise NotImplementedError

    def read(self, item: ChannelSet) -> Sequence[Victim | InputError]:
        orders, modes, r0_ohm = (
            item.ports or self.config.ports,
            self.config.modes,
            self.config.phy.r0_ohm,
        )
        if self.takes_aggressors:
            victims = read_victims(item, orders, modes, r0_ohm)
        else:
            lanes = read_lanes(item.through, orders, modes, r0_ohm)
            victims = [lane if isinstance(lane, InputError) else Victim(lane) for lane in lanes]
        return [v if isinstance(v, InputError) else v.in_set(item) for v in victims]

    def variants(self) -> Sequence["Figure[R]"]:
        """Each of these gives a row for each lane."""
        return [self]

    def overview(self, rows: Sequence[Row]) -> list[Panel]:
        """A plot of a whole lot's rows, to stand in for that of its lanes' curves."""
        return []

    @property
    def limits(self) -> Limits:
        return self.config.limits

    @property
    def masks(self) -> Sequence[Mask]:
        """The masks that it judges."""
        return ()

    def scalar_names(self) -> Sequence[str]:
        return self.scalars

    def margins(self) -> list[Margin]:
        given = ((SCALAR_LIMITS[name], self.limits.scalar(name)) for name in self.scalar_names())
        return [
            *(
                Margin(s.name, s.quantity.unit, f"{s.name} {value:g} {s.quantity.unit}", s.located)
                for s, value in given
                if value is not None
            ),
            *(Margin(mask.name, "dB", mask.name, located=True) for mask in self.masks),
        ]

    def settings(self) -> Row:
        """Every value that shapes a result."""
        return {
            **self.values(),
            **reading_values(self.config),
            **{SCALAR_LIMITS[name].field: self.limits.scalar(name) for name in self.scalar_names()},
            "max_step_pct": self.limits.max_step_pct,
            "masks": [asdict(mask) for mask in self.masks],
        }

    def unjudged(self) -> list[str]:
        """The limits that were given, and that this run leaves out."""
        limits, judged = self.config.limits, {margin.name for margin in self.margins()}
        given = [name for name in SCALAR_LIMITS if limits.scalar(name) is not None]
        given += [mask.name for mask in limits.masks]
        return [name for name in given if name not in judged]

    def result(self, victim: Victim) -> R:
        config, file = self.config, victim.through.name
        with naming_file(file):
            evidence = Evidence(victim, self.needs(victim), config.accept)
            result = self.analyse(victim, evidence)
        found, more = [*evidence.warnings, *result.warnings], dict[str, Any]()
        if isinstance(result, Judged):
            more = {"checks": self._every_check(result), "unjudged": tuple(self.unjudged())}
            if more["unjudged"]:
                text = f"this run does not judge {', '.join(more['unjudged'])}"
                found.append(
                    doubt("unjudged", f"{text}. comtl check, with no figure left out, does")
                )
        warnings, accepted = settled(file, found, config.accept, strict=config.strict)
        return replace(result, warnings=warnings, accepted=accepted, **more)

    def _every_check(self, result: Judged) -> tuple[Check, ...]:
        """A limit in force that the analysis passed over fails, unless the row is an error."""
        judged = {check.name for check in result.checks}
        lost = [] if result.status == "error" else self.margins()
        reason = "its figure was not worked out"
        return (
            *result.checks,
            *(not_covered(m.name, m.unit, reason) for m in lost if m.name not in judged),
        )

    def one(self, item: ChannelSet) -> R:
        """The result of a source's only lane."""
        return self.result(only_victim(self.read(item)))
