"""Making and saving matplotlib figures. matplotlib is imported only when one is asked for."""

import io
import warnings
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

from comtl.errors import SettingError
from comtl.files.output import open_output, require_suffix
from comtl.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")
FREQUENCY_LABEL = "Frequency (GHz)"


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise SettingError(
            "plots and reports need matplotlib. Install it with: pip install matplotlib "
            '(or, in comtl\'s folder, pip install ".[plot]")'
        )


def literal(text: str) -> str:
    """`text` as matplotlib will draw it unchanged: no math mode, and no hiding from a legend."""
    escaped = printable(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def stacked(title: str, labels: Sequence[str]) -> tuple["Figure", list["Axes"]]:
    """Panels above one another over a shared frequency axis."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 2 + 2.4 * len(labels)), layout="constrained")
    panels = list(figure.subplots(len(labels), sharex=True, squeeze=False)[:, 0])
    figure.suptitle(literal(title), fontsize=11)
    for panel, label in zip(panels, labels, strict=True):
        dress(panel, label)
    panels[-1].set_xlabel(FREQUENCY_LABEL)
    return figure, panels


def dress(panel: "Axes", label: str) -> None:
    """Losses grow downward, as on a network analyser."""
    panel.set_ylabel(label)
    panel.grid(alpha=0.3)
    panel.margins(x=0.01)
    if "loss" in label.lower():
        panel.invert_yaxis()


def legend(panel: "Axes") -> None:
    if panel.get_legend_handles_labels()[0]:
        panel.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)


def _draw(figure: "Figure", stream: IO[Any], kind: str, dpi: int) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # such as a name's glyph missing from the font
        figure.savefig(stream, format=kind, dpi=dpi)


def save(figure: "Figure", path: Path, *, force: bool) -> None:
    kind = require_suffix(path, SUFFIXES)[1:]
    with open_output(path, force=force, binary=True) as stream:
        _draw(figure, stream, kind, 130)


def small_png(figure: "Figure") -> bytes:
    """A PNG with a palette, about a third of the size, for a page that holds hundreds."""
    from PIL import Image  # matplotlib itself depends on it

    raw, packed = io.BytesIO(), io.BytesIO()
    _draw(figure, raw, "rgba", 100)
    width, height = (round(100 * inches) for inches in figure.get_size_inches())
    picture = Image.frombytes("RGBA", (width, height), raw.getvalue()).convert("RGB")
    picture.quantize(64, Image.Quantize.FASTOCTREE).save(packed, "png")
    return packed.getvalue()
