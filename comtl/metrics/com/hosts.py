"""What COM says of its host boards: in headings, and after the search for the longest."""

from collections.abc import Iterator, Mapping, Sequence

from comtl.channels.boards import Boards
from comtl.core.com.reach import LONGEST_MM, Reach
from comtl.metrics.com.model import Model
from comtl.notices import Notice, note
from comtl.phy.models import CUSTOM, Line, LineModel, PathKind


def boards_text(line: Line | None, models: Sequence[Model], *, searched: bool = False) -> str:
    """The boards as a heading names them.

    `line` is that of the settings, and `models` has one model for each point of a sweep.
    """
    with_boards = [model for model in models if model.boards]
    if not (line and with_boards):
        return "no host boards"
    lines = [model.boards["signal"].lines for model in with_boards]
    zc = {_impedance_text(*pair) for pair in lines}
    length = "searched length" if searched else lengths_text(with_boards)
    parts = [
        f"line {line.origin if line.name == CUSTOM else line.name}",
        _one(zc, "swept Zc"),
        length,
    ]
    alone = all(model.link.boards == 2 for model in with_boards)
    boards = "the receiver's board alone" if alone else "host boards"
    return f"{boards} ({'; '.join(filter(None, parts))})"


def _one(texts: set[str], otherwise: str) -> str:
    return next(iter(texts)) if len(texts) == 1 else otherwise


def _impedance_text(tx: Line, rx: Line) -> str:
    if not (isinstance(tx, LineModel) and isinstance(rx, LineModel)):
        return ""
    return f"{tx.zc:g} ohm" if tx.zc == rx.zc else f"TX {tx.zc:g} and RX {rx.zc:g} ohm"


def lengths_text(models: Sequence[Model]) -> str:
    """The length of each board in these models, or "swept" where they differ."""
    lengths = [_lengths_mm(model, one) for model in models for one in model.boards_by_case.values()]
    if any(one != lengths[0] for one in lengths[: len(models[0].cases)]):
        return "lengths by case"
    texts = {
        end: _one({f"{one[end]:g} mm" for one in lengths if end in one}, "swept")
        for end in max(lengths, key=len)
    }
    if len(set(texts.values())) > 1:
        return ", ".join(f"{end} {text}" for end, text in texts.items())
    if len({one["RX"] for one in lengths}) > 1:
        return "swept length"
    return f"{texts['RX']} each" if "TX" in texts else texts["RX"]


def _lengths_mm(model: Model, boards: Mapping[PathKind, Boards]) -> dict[str, float]:
    tx_mm, rx_mm = boards["signal"].lengths_mm
    used = {"TX": tx_mm, "RX": rx_mm, "FEXT": boards["fext"].lengths_mm[0]}
    used["NEXT"] = boards["next"].lengths_mm[1]
    if model.link.boards == 2:
        del used["TX"], used["FEXT"]
    return used


def reach_text(reach: Reach) -> list[str]:
    """The search's answer, if it has one, and what it can have missed."""
    blind = (
        f"COM ripples with length. The search takes steps of {reach.step_mm} mm at first, and "
        "can miss a dip or a peak between them; a sweep of host_length shows the ripple."
    )
    if (mm := reach.longest_mm) is None:
        return [blind]
    return [
        f"COM passes with boards of {mm} mm ({mm / 25.4:.2f} in), and fails with {mm + 1} mm.",
        blind,
    ]


def reach_notes(reach: Reach) -> Iterator[Notice]:
    """Yield a note if there is no longest length, or if shorter boards fail too."""
    if not reach.passing_mm:
        yield note(
            "method",
            f"no length of host board passes, from 0 to {max(reach.margins_db)} mm in steps of "
            f"{reach.step_mm} mm. The figures are those of the best, {reach.shown_mm} mm",
        )
        return
    if reach.longest_mm is None:
        yield note("method", f"COM still passes with boards of {LONGEST_MM} mm, the longest tried")
    if too_short := [mm for mm in reach.margins_db if mm < reach.passing_mm[0]]:
        yield note(
            "method",
            f"short boards fail too: COM fails with {max(too_short)} mm, and passes with "
            f"{reach.passing_mm[0]} mm",
        )
