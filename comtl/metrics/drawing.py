"""A figure's curves: as plots, and as a lane's own file."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic

from comtl.channels.sets import Victim
from comtl.display.plots import Panel
from comtl.display.tables import Row
from comtl.metrics.base import R
from comtl.metrics.wording import F
from comtl.phy.models import CUSTOM


@dataclass(frozen=True)
class Drawing(Generic[F, R]):
    figure: F

    def curves(self, result: R, victim: Victim) -> list[Panel]:
        return []

    def overview(self, rows: Sequence[Row]) -> list[Panel]:
        """A plot of a whole lot's rows, to stand in for that of its lanes' curves."""
        return []

    def caption(self) -> str:
        """A plot's title."""
        values, phy = self.figure.wording.values(), self.figure.config.phy
        convention = f", convention {values['convention']}" if "convention" in values else ""
        return f"{self.figure.title}: {phy.origin if phy.name == CUSTOM else phy.name}{convention}"

    def save(self, result: R, path: Path) -> None:
        """Write one lane's own file, over any that is there."""
        raise NotImplementedError
