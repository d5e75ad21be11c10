"""A channel's arrays as other libraries' objects: a Network, a DataFrame or a Figure.

Each library is imported only when it is asked for. At run time the three type names stand for
Any, so that `typing.get_type_hints` imports none of them.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from comtl.core.arrays import Complexes, Floats
from comtl.core.lanes import submatrix
from comtl.display.plots import Panel
from comtl.touchstone.own_comments import DIFFERENTIAL_REFERENCE, FOUR_PORT, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame
    from skrf import Network
else:
    DataFrame = Figure = Network = Any

__all__ = ["DataFrame", "Figure", "Network", "as_dataframe", "as_figure", "as_network", "span_text"]


def as_network(
    name: str, f_ghz: Floats, s: Complexes, r0_ohm: float, comments: Iterable[str]
) -> Network:
    """Build the network that scikit-rf would read from comtl's Touchstone file of this lane.

    `s` is Sdd of shape (F, 2, 2), or single-ended data of shape (F, 4, 4) as in+, in-, out+, out-.
    """
    import skrf

    if s.shape[-1] == 2:
        z0_ohm, layout = 2 * r0_ohm, DIFFERENTIAL_REFERENCE
    else:
        z0_ohm, layout, s = r0_ohm, FOUR_PORT, submatrix(s, (0, 2, 1, 3))
    text = "\n".join(map(printable, (*comments, layout)))
    frequency = skrf.Frequency.from_f(f_ghz, unit="GHz")
    return skrf.Network(name=name, frequency=frequency, s=s.copy(), z0=z0_ohm, comments=text)


def as_dataframe(columns: Mapping[str, object]) -> DataFrame:
    """Build a pandas table from copies of these columns."""
    import pandas

    return pandas.DataFrame(dict(columns), copy=True)


def as_figure(title: str, panels: Sequence[Panel]) -> Figure:
    """Draw the panels as one matplotlib figure."""
    from comtl.display.picture import Drawn, draw

    return draw(title, [Drawn(panels)])


def span_text(values: Floats, noun: str, unit: str) -> str:
    """Summarise an array for a repr, as "72 mm" or as "3 lengths from 12 to 72 mm"."""
    if values.size == 1:
        return f"{values.item():.7g} {unit}"
    return f"{values.size} {noun} from {values.min():.7g} to {values.max():.7g} {unit}"
