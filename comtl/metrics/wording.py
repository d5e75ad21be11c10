"""How a figure is put into columns and words."""

from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass
from typing import Any, ClassVar, Generic, TypeVar

from comtl.channels.sets import ChannelSet
from comtl.display.tables import Block, Column, Row
from comtl.metrics.base import Figure, R
from comtl.phy.cells import Sheet
from comtl.phy.keywords import SKEWS, skews_ps
from comtl.phy.limits import SCALAR_LIMITS
from comtl.settings.config import reading_values

F = TypeVar("F", bound=Figure[Any])


@dataclass(frozen=True)
class Wording(ABC, Generic[F, R]):
    most_explained: ClassVar[int] = 3  # in a larger lot, a terminal omits each lane's own tables

    figure: F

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
        figure, limits = self.figure, self.figure.limits
        skews = skews_ps(Sheet(figure.config.phy.keywords))
        return {
            **self.values(),
            **reading_values(figure.config),
            **({"skews_ps": dict(zip(SKEWS, skews, strict=True))} if any(skews) else {}),
            **{SCALAR_LIMITS[name].field: limits.scalar(name) for name in figure.scalar_names},
            "il_at_ghz": limits.il_at_ghz,
            "advisory": list(limits.advisory),
            "max_step_pct": limits.max_step_pct,
            "masks": [asdict(mask) for mask in figure.masks],
        }
