"""What a figure declares. Lots, `check` and every output format serve any figure through this."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from comtl.channels.multilane import read_victims
from comtl.channels.reading import read_lanes
from comtl.channels.sets import ChannelSet, Victim
from comtl.errors import InputError
from comtl.metrics.results import Examined
from comtl.phy.cells import Sheet
from comtl.phy.keywords import skews_ps
from comtl.phy.limits import Limits, Mask
from comtl.settings.config import Config
from comtl.verdict.evidence import Evidence
from comtl.verdict.needs import Needs

if TYPE_CHECKING:
    from comtl.metrics.drawing import Drawing
    from comtl.metrics.wording import Wording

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
class Figure(ABC, Generic[R]):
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
    def wording(self) -> "Wording[Any, R]": ...

    @property
    def drawing(self) -> "Drawing[Any, R]":
        from comtl.metrics.drawing import Drawing

        return Drawing(self)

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

    def variants(self) -> Sequence["Figure[R]"]:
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
