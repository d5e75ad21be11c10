"""Whether a 200G cable is judged between the boards that its class has."""

from collections.abc import Iterator
from dataclasses import replace

from comtl.channels.history import History
from comtl.metrics.clause import by_keyword
from comtl.metrics.com.model import Model
from comtl.metrics.com.settings import read_model
from comtl.notices import Notice, doubt
from comtl.phrases import Phrase
from comtl.phy.cells import Sheet
from comtl.phy.models import Phy
from comtl.settings.phys import PHYS


def with_boards_of_class(phy: Phy) -> Model:
    """COM's model with each class of host's own board: the preset's, or else the user's file's."""
    if preset := PHYS.get(phy.name):
        lengths = [cell for cell in preset.keywords if cell.keyword == "board_length"]
        keywords = tuple(Sheet([*phy.keywords, *lengths]))
        return read_model(replace(phy, host=preset.host, keywords=keywords))
    host = replace(
        phy.host, tx_length_mm=None, rx_length_mm=None, fext_length_mm=None, next_length_mm=None
    )
    return read_model(replace(phy, host=host))


def class_doubts(model: Model, of_class: Model, built: History) -> Iterator[Notice]:
    """Yield a doubt if a lane is judged with other boards than those in `of_class`.

    `built` is the history of the through, which may have its boards from `pcb-path`.
    """
    pairs_mm = {case.boards_mm for case in of_class.cases}
    if model.boards:
        is_other = _board_values(model) != _board_values(of_class)
    elif built.boards:
        is_other = pairs_mm != {(built.boards[-1].tx_length_mm, built.boards[-1].rx_length_mm)}
    else:  # a file that includes its hosts can hold only one pair of boards
        is_other = len(pairs_mm) > 1
    if is_other:
        yield doubt(
            "spec",
            "the host boards are not those of each class of host, so the verdict is not that of "
            "the cable's class",
            Phrase("If you mean to try other boards, give {--accept:spec}"),
        )


def _board_values(model: Model) -> list[object]:
    """The lines, lengths and capacitors of every board in every case."""
    every = (boards for own in model.boards_by_case.values() for boards in own.values())
    return [
        (*map(by_keyword, one.lines), one.lengths_mm, one.host.c0_ff, one.host.c1_ff)
        for one in every
    ]
