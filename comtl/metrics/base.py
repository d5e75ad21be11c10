"""What a figure declares. Lots, `check` and every output format serve any figure through this."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from comtl.channels.multilane import read_victims
from comtl.channels.reading import read_lanes
from comtl.channels.sets import ChannelSet, Victim
from comtl.display.plots import Panel
from comtl.display.tables import Block, Column, Row
from comtl.errors import InputError
from comtl.metrics.results import Examined
from comtl.phy.cells import Sheet
from comtl.phy.keywords import SKEWS, skews_ps
from comtl.phy.limits import SCALAR_LIMITS, Limits, Mask
from comtl.phy.models import CUSTOM
from comtl.settings.config import Config, reading_values
from comtl.verdict.evidence import Evidence
from comtl.verdict.needs import Needs

R = TypeVar("R", bound=Examined)


@dataclass(frozen=True)
class Share:
    """What a figure contributes to `check`."""

    # Its columns there, with their formats. With none, it is worked out only for a limit or a plot.
    columns: Mapping[str, str] = field(default_factory=dict)
    fields: Mapping[str, str] = field(default_factory=dict)  # further ones, by its result's names
    aliases: tuple[str, ...] = ()  # for --only and --skip
    of_a_port: bool = False  # it needs reflections alone, and so serves a host or a module


@dataclass(frozen=True)
class Metric(ABC, Generic[R]):
    """A figure with its settings: the request that a command or a function makes."""

    name: ClassVar[str]  # the command's
    title: ClassVar[str]
    noun: ClassVar[str] = "channel"  # what a row stands for
    takes_aggressors: ClassVar[bool] = False
    scalars: ClassVar[tuple[str, ...]] = ()  # the limits that it judges...
    quantities: ClassVar[tuple[str, ...]] = ()  # ...and the masks
    share: ClassVar[Share] = Share()

    config: Config
    jobs: int = field(default=1, kw_only=True)  # processes that one lane may use

    def __post_init__(self) -> None:
        """Refuse settings that cannot be followed, before any file is read."""
        skews_ps(Sheet(self.config.phy.keywords))

    @abstractmethod
    def needs(self, victim: Victim) -> list[Needs]:
        """What the figure, and each of its limits, needs of this lane's data."""

    @abstractmethod
    def analyse(self, victim: Victim, evidence: Evidence) -> R:
        """With the warnings that are the figure's own; `judge` adds those of the evidence."""

    @property
    @abstractmethod
    def tables(self) -> "Tables[Any, R]": ...

    @property
    def plots(self) -> "Plots[Any, R]":
        return Plots(self)

    def read(self, item: ChannelSet) -> Sequence[Victim | InputError]:
        config = self.config
        how = (item.ports or config.ports, config.modes, config.phy.r0_ohm)
        if self.takes_aggressors:
            victims = read_victims(item, *how)
        else:
            lanes = read_lanes(item.through, *how)
            victims = [lane if isinstance(lane, InputError) else Victim(lane) for lane in lanes]
        return [one if isinstance(one, InputError) else one.in_set(item) for one in victims]

    def lacks(self, victim: Victim) -> str | None:
        """Why this lane has no such figure, if it has none by its nature."""
        return None

    def variants(self) -> Sequence["Metric[R]"]:
        """Each of these gives a row for each lane."""
        return [self]

    def forewarning(self) -> str | None:
        """What to say first, if one lane will take so long that it is worth several processes."""
        return None

    @property
    def limits(self) -> Limits:
        """Those given, and any thresholds that the PHY has for it."""
        return self.config.limits

    @property
    def masks(self) -> Sequence[Mask]:
        return [mask for mask in self.limits.masks if mask.quantity in self.quantities]

    @property
    def scalar_names(self) -> Sequence[str]:
        return self.scalars


F = TypeVar("F", bound=Metric[Any])


@dataclass(frozen=True)
class Tables(ABC, Generic[F, R]):
    most_explained: ClassVar[int] = 3  # in a larger lot, a terminal omits each lane's own tables

    metric: F

    @abstractmethod
    def columns(self) -> list[Column]:
        """Each takes the result's attribute of its name, unless `cells` gives it."""

    @abstractmethod
    def values(self) -> Row:
        """The figure's own settings, for JSON."""

    @abstractmethod
    def heading(self) -> list[str]:
        """The same in words."""

    def brief(self) -> list[str]:
        """What the heading of `check` says of it."""
        return []

    def cells(self, result: R) -> Row:
        """Values that are no attributes of the result. A new key makes a further column."""
        return {}

    def known(self, item: ChannelSet) -> Row:
        """What a row says even if there is no result."""
        return {}

    def details(self, result: R) -> list[Block]:
        """What explains one result, below the table."""
        return []

    def settings(self) -> Row:
        """Every value that shapes a result."""
        metric, limits = self.metric, self.metric.limits
        skews = skews_ps(Sheet(metric.config.phy.keywords))
        return {
            **self.values(),
            **reading_values(metric.config),
            **({"skews_ps": dict(zip(SKEWS, skews, strict=True))} if any(skews) else {}),
            **{SCALAR_LIMITS[name].field: limits.scalar(name) for name in metric.scalar_names},
            "il_at_ghz": limits.il_at_ghz,
            "advisory": list(limits.advisory),
            "max_step_pct": limits.max_step_pct,
            "masks": [asdict(mask) for mask in metric.masks],
        }


@dataclass(frozen=True)
class Plots(Generic[F, R]):
    metric: F

    def curves(self, result: R, victim: Victim) -> list[Panel]:
        return []

    def overview(self, rows: Sequence[Row]) -> list[Panel]:
        """A plot of a whole lot's rows, to stand in for that of its lanes' curves."""
        return []

    def caption(self) -> str:
        """A plot's title."""
        values, phy = self.metric.tables.values(), self.metric.config.phy
        convention = f", convention {values['convention']}" if "convention" in values else ""
        return f"{self.metric.title}: {phy.origin if phy.name == CUSTOM else phy.name}{convention}"

    def save(self, result: R, path: Path) -> None:
        """Write one lane's own file, over any that is there."""
        raise NotImplementedError
