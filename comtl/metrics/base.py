"""The base classes of a metric, through which the run, `check` and every output use it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from comtl.channels.multilane import read_victims
from comtl.channels.reading import read_lanes
from comtl.channels.sets import ChannelSet, Kind, Victim
from comtl.display.plots import Panel, Scatter
from comtl.display.tables import Block, Row
from comtl.errors import InputError
from comtl.files.output import Force
from comtl.metrics import clause, in_force
from comtl.metrics.columns import ResultColumn
from comtl.metrics.idle import idle_notices
from comtl.metrics.registry import Declaration
from comtl.metrics.results import Examined
from comtl.notices import Notice
from comtl.phy.cells import Sheet
from comtl.phy.keywords import SKEWS, skews_ps
from comtl.phy.limits import SCALAR_LIMITS, Limits, Mask
from comtl.phy.models import CUSTOM
from comtl.settings.config import Config, reading_values
from comtl.settings.phys import DEFAULT_PHY
from comtl.verdict.evidence import Evidence
from comtl.verdict.needs import Needs

if TYPE_CHECKING:
    from comtl.channels.fixtures import Fixtures

R = TypeVar("R", bound=Examined)

_NAMES = ("phy", "phy_origin")  # among a metric's settings, these change no figure


@dataclass(frozen=True)
class Metric(ABC, Generic[R]):
    """A metric, such as ILD or COM, bound to the settings of one run."""

    declared: ClassVar[Declaration]

    config: Config
    jobs: int = field(default=1, kw_only=True)  # processes that one lane may use
    # Holds `fixtures` once they are read. As a field, it goes with each copy and to each worker.
    _read_once: list["Fixtures"] = field(
        default_factory=list, kw_only=True, compare=False, repr=False
    )

    def __post_init__(self) -> None:
        """Refuse settings that cannot be followed, before any file is read."""
        skews_ps(Sheet(self.config.phy.keywords))

    @abstractmethod
    def needs(self, victim: Victim) -> list[Needs]:
        """Return what the metric's figures and limits require of this lane's data."""

    @abstractmethod
    def analyse(self, victim: Victim, evidence: Evidence) -> R:
        """Compute one lane's figures and the metric's own notices; `judge` adds the evidence's."""

    @property
    @abstractmethod
    def tables(self) -> "Tables[Any, R]":
        """The object that gives this metric's columns and describes its settings."""

    @property
    def plots(self) -> "Plots[Any, R]":
        """The object that gives this metric's plots. By default there are no plots."""
        return Plots(self)

    def read(self, item: ChannelSet) -> Sequence[Victim | InputError]:
        """Read each lane of a channel set with its aggressors; a bad lane yields an InputError."""
        config = self.config
        how = (item.ports or config.ports, config.modes, config.phy.r0_ohm)
        if self.declared.takes_aggressors:
            victims = read_victims(item, *how)
        else:
            lanes = read_lanes(item.through, *how)
            victims = [lane if isinstance(lane, InputError) else Victim(lane) for lane in lanes]
        return [one if isinstance(one, InputError) else one.in_set(item) for one in victims]

    @property
    def fixtures(self) -> "Fixtures | None":
        """The fixtures that come off every path, if any. They are read on first use."""
        named = self.config._fixtures
        if named.sources and not self._read_once:
            from comtl.verdict.removal import examined_fixtures

            self._read_once.append(examined_fixtures(named))
        return self._read_once[0] if self._read_once else None

    @property
    def assumes_phy(self) -> bool:
        """Whether its figures rest on the default PHY, because nothing named one."""
        is_default = self.config._phy_assumed and self.config.phy.name == DEFAULT_PHY
        return is_default and self.declared.uses.shows_default

    @property
    def spec_lanes(self) -> int | None:
        """How many lanes the spec's cable has in each direction, if a spec says so."""
        return self.config.scope.lanes if self.config.scope else None

    @property
    def has_crosstalk_rows(self) -> bool:
        """Whether the aggressors that it finds in a delivery get rows of their own."""
        return False

    @property
    def reads_crosstalk(self) -> bool:
        """Whether each of its lanes is a FEXT or NEXT path."""
        return False

    @property
    def reads_next(self) -> bool:
        """Whether each of its lanes is a NEXT path, which has both ends at the receiver."""
        return False

    def why_absent(self, victim: Victim) -> str | None:
        """Return why the metric does not apply to this lane, or None if it applies.

        For example, a differential two-port has no P/N skew.
        """
        return None

    def variants(self) -> Sequence["Metric[R]"]:
        """Return one metric for each value of a sweep, or just this one if nothing is swept."""
        return [self]

    @property
    def has_faulty_part(self) -> bool:
        """Whether a figure's settings could not be read, so that nobody knows which it uses."""
        return False

    def working_parts(self) -> Sequence["Metric[Any]"]:
        """Return the metrics that work out this run's figures: this one, or those of `check`."""
        return [self]

    @cached_property
    def idle_settings(self) -> tuple[Notice, ...]:
        """A note for each setting that the user typed and that has no effect in this run."""
        return tuple(idle_notices(self))

    @cached_property
    def margins(self) -> Sequence[in_force.Margin]:
        """The limits and masks that it judges with its settings."""
        return in_force.margins(self)

    @cached_property
    def unjudged(self) -> tuple[str, ...]:
        """The limits that this run leaves out, then the spec's other unjudged requirements."""
        return tuple(in_force.unjudged(self))

    @cached_property
    def limit_notices(self) -> Sequence[Notice]:
        """What each lane's result must say of the run's limits."""
        return in_force.notices(self)

    @cached_property
    def added_skews_ps(self) -> tuple[float, ...]:
        """The skew that the settings add to each leg of a lane, in the order of `SKEWS`."""
        return skews_ps(Sheet(self.config.phy.keywords))

    def for_crosstalk(self, kind: Kind) -> "Metric[R]":
        """Return this metric set up for a FEXT or NEXT file that gets a row of its own."""
        raise NotImplementedError

    def without_plot_data(self, result: R) -> R:
        """Return the result to keep in a lot for a Python caller, without data only plots need."""
        return result

    @cached_property
    def departures(self) -> list[clause.Departure]:
        """How its settings depart from the clause of its spec, if it has one."""
        return clause.departures(self)

    def components(self) -> Sequence["Metric[Any]"]:
        """The metrics that this one consists of: those of `check`, or else itself."""
        return [self]

    def conditions(self, limit: str) -> Row:
        """The settings that decide the outcome of this limit or mask, beside its own value."""
        return {key: value for key, value in self.tables.values().items() if key not in _NAMES}

    @property
    def shares_a_lane(self) -> bool:
        """Whether it can put several processes to work on one lane, if it has `jobs`."""
        return False

    @property
    def lacking_limits(self) -> Sequence[str]:
        """The PHY's own limits that cannot be judged, because no source gives a setting."""
        return ()

    def slow_search(self) -> str | None:
        """Return a note for the user if one lane is slow enough to need several processes."""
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
        """The limit masks in the settings that apply to this metric's quantities."""
        return [mask for mask in self.limits.masks if mask.quantity in self.declared.masks]

    @property
    def scalar_names(self) -> Sequence[str]:
        """The names of the scalar limits that this metric can judge, whether set or not."""
        return self.declared.limits


M = TypeVar("M", bound=Metric[Any])


@dataclass(frozen=True)
class Tables(ABC, Generic[M, R]):
    """How a metric's results and settings are put into columns and words."""

    max_detailed_lanes: ClassVar[int] = (
        3  # in a larger lot, a terminal omits each lane's own tables
    )

    metric: M

    @abstractmethod
    def columns(self) -> list[ResultColumn[R]]:
        """The columns that every row of this run has, in order."""

    @abstractmethod
    def values(self) -> Row:
        """Return the metric's own settings by name, for the JSON output."""

    @abstractmethod
    def heading(self) -> list[str]:
        """Return the lines that describe the metric's settings above its table."""

    def brief(self) -> list[str]:
        """Return the lines that describe this metric's settings in the heading of `check`."""
        return []

    def cells(self, result: R) -> Row:
        """Return the cells whose number varies by lane, such as taps or aggressors' files."""
        return {}

    def known(self, item: ChannelSet) -> Row:
        """Return the cells known from the settings and the set alone, which error rows have too."""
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
            "fixtures": metric.fixtures.values if metric.fixtures else [],
            **({"skews_ps": dict(zip(SKEWS, skews, strict=True))} if any(skews) else {}),
            **{SCALAR_LIMITS[name].field: limits.scalar(name) for name in metric.scalar_names},
            "il_at_ghz": limits.il_at_ghz,
            "advisory": list(limits.advisory),
            "max_step_pct": limits.max_step_pct,
            "masks": [asdict(mask) for mask in metric.masks],
            "phy_assumed": metric.assumes_phy,
        }


@dataclass(frozen=True)
class Plots(Generic[M, R]):
    """A metric's curves: as plots, and as a file for each lane."""

    metric: M

    def curves(self, result: R, victim: Victim) -> list[Panel]:
        """Return the plots of one lane's result."""
        return []

    def scatters(self) -> list[Scatter]:
        """Return the plots of one figure against another, with a point for each lane of a lot."""
        return []

    def overview(self, rows: Sequence[Row]) -> list[Panel]:
        """Return plots of a whole lot, such as a sweep, to draw instead of each lane's curves."""
        return []

    def title(self) -> str:
        """Return the title above the metric's plots: its name, the PHY and any convention."""
        values, phy = self.metric.tables.values(), self.metric.config.phy
        convention = f", convention {values['convention']}" if "convention" in values else ""
        name = phy.origin if phy.name == CUSTOM else phy.name
        assumed = " (assumed)" if self.metric.assumes_phy else ""
        return f"{self.metric.declared.title}: {name}{assumed}{convention}"

    def save(self, result: R, path: Path, force: Force) -> None:
        """Write one lane's output file to `path`, replacing any existing file."""
        raise NotImplementedError
