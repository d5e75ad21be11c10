"""What a metric implements. The run, `check` and every output serve any metric through this."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

from comtl.channels.multilane import read_victims
from comtl.channels.reading import read_lanes
from comtl.channels.sets import ChannelSet, Kind, Victim
from comtl.display.plots import Panel
from comtl.display.tables import Block, Row
from comtl.errors import InputError
from comtl.metrics.columns import ResultColumn
from comtl.metrics.registry import Declaration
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
class Metric(ABC, Generic[R]):
    """A metric with its settings: what a command or a function asks to have worked out."""

    declared: ClassVar[Declaration]

    config: Config
    jobs: int = field(default=1, kw_only=True)  # processes that one lane may use

    def __post_init__(self) -> None:
        """Refuse settings that cannot be followed, before any file is read."""
        skews_ps(Sheet(self.config.phy.keywords))

    @abstractmethod
    def needs(self, victim: Victim) -> list[Needs]:
        """What its figures, and each of its limits, need of this lane's data."""

    @abstractmethod
    def analyse(self, victim: Victim, evidence: Evidence) -> R:
        """The lane's figures, with the metric's own notices. `judge` adds those of the evidence."""

    @property
    @abstractmethod
    def tables(self) -> "Tables[Any, R]":
        """Its columns, and its settings in words."""

    @property
    def plots(self) -> "Plots[Any, R]":
        """Its curves. By default it has none."""
        return Plots(self)

    def read(self, item: ChannelSet) -> Sequence[Victim | InputError]:
        """Each lane of the set, with its aggressors. An error stands for a lane that is bad."""
        config = self.config
        how = (item.ports or config.ports, config.modes, config.phy.r0_ohm)
        if self.declared.takes_aggressors:
            victims = read_victims(item, *how)
        else:
            lanes = read_lanes(item.through, *how)
            victims = [lane if isinstance(lane, InputError) else Victim(lane) for lane in lanes]
        return [one if isinstance(one, InputError) else one.in_set(item) for one in victims]

    def why_absent(self, victim: Victim) -> str | None:
        """Why such a lane has no such figure, as a two-port has no skew; None if it has one."""
        return None

    def variants(self) -> Sequence["Metric[R]"]:
        """The metric at each value of a sweep, or else itself. Each gives a row for each lane."""
        return [self]

    def for_crosstalk(self, kind: Kind) -> "Metric[R]":
        """The same for a crosstalk file, where each of those gets a row of its own."""
        raise NotImplementedError

    def for_a_lot(self, result: R) -> R:
        """The result as a Python caller's lot holds it: without what only its plots need."""
        return result

    def slow_search(self) -> str | None:
        """What to tell the user first, if one lane takes long enough for several processes."""
        return None

    @property
    def input_files(self) -> list[str]:
        """The files that every lane shares, such as configuration and model files."""
        return list(self.config.files)

    @property
    def limits(self) -> Limits:
        """The limits that were given, and any thresholds that the PHY has for this metric."""
        return self.config.limits

    @property
    def masks(self) -> Sequence[Mask]:
        """The masks that it judges."""
        return [mask for mask in self.limits.masks if mask.quantity in self.declared.masks]

    @property
    def scalar_names(self) -> Sequence[str]:
        """The names of the limits that it can judge, whether or not they are set."""
        return self.declared.limits


M = TypeVar("M", bound=Metric[Any])


@dataclass(frozen=True)
class Tables(ABC, Generic[M, R]):
    """How a metric's results and settings are put into columns and words."""

    most_explained: ClassVar[int] = 3  # in a larger lot, a terminal omits each lane's own tables

    metric: M

    @abstractmethod
    def columns(self) -> list[ResultColumn[R]]:
        """The columns that every row of this run has, in order."""

    @abstractmethod
    def values(self) -> Row:
        """The metric's own settings, for JSON."""

    @abstractmethod
    def heading(self) -> list[str]:
        """The metric's own settings in words, for above its table."""

    def brief(self) -> list[str]:
        """What the heading of `check` says of this metric's settings."""
        return []

    def cells(self, result: R) -> Row:
        """Further cells, whose number depends on the lane: its taps, or its aggressors' files."""
        return {}

    def known(self, item: ChannelSet) -> Row:
        """The cells that follow from the settings and the set, and so are in an error's row too."""
        return {}

    def details(self, result: R) -> list[Block]:
        """The paragraphs and tables that explain one result, below the lot's table."""
        return []

    def settings(self) -> Row:
        """Every value that shapes a result, for JSON, JUnit and the page."""
        metric, limits = self.metric, self.metric.limits
        skews = skews_ps(Sheet(metric.config.phy.keywords))
        return {
            **self.values(),
            **reading_values(metric.config),
            "config": metric.input_files,
            **({"skews_ps": dict(zip(SKEWS, skews, strict=True))} if any(skews) else {}),
            **{SCALAR_LIMITS[name].field: limits.scalar(name) for name in metric.scalar_names},
            "il_at_ghz": limits.il_at_ghz,
            "advisory": list(limits.advisory),
            "max_step_pct": limits.max_step_pct,
            "masks": [asdict(mask) for mask in metric.masks],
        }


@dataclass(frozen=True)
class Plots(Generic[M, R]):
    """A metric's curves: as plots, and as a file for each lane."""

    metric: M

    def curves(self, result: R, victim: Victim) -> list[Panel]:
        """The plots of one lane."""
        return []

    def overview(self, rows: Sequence[Row]) -> list[Panel]:
        """A plot of a whole lot's rows, to stand in for that of its lanes' curves."""
        return []

    def title(self) -> str:
        """The title above its plots."""
        values, phy = self.metric.tables.values(), self.metric.config.phy
        convention = f", convention {values['convention']}" if "convention" in values else ""
        name = phy.origin if phy.name == CUSTOM else phy.name
        return f"{self.metric.declared.title}: {name}{convention}"

    def save(self, result: R, path: Path) -> None:
        """Write one lane's own file, over any that is there."""
        raise NotImplementedError
