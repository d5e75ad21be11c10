"""A lot's results as a Python caller gets them."""

from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, TypeVar

from comtl.metrics.results import Examined, Failure, with_cells
from comtl.notices import Notice

if TYPE_CHECKING:
    from pandas import DataFrame
else:
    DataFrame = Any  # so that typing.get_type_hints needs no pandas

R = TypeVar("R", bound=Examined)
_UNITS = ("_db", "_ghz", "_mv", "_ns", "_ohm", "_pct", "_ps", "_ui")


class Results(list[R | Failure]):
    """A list with a result or a Failure for each lane of a lot. All their rows have the same keys.

    Parameters
    ----------
    lanes : iterable of results and Failures
        Such as what `ild_batch` yields, or a slice of another Results.
    notices : iterable of Notice, optional
        What concerns the lot and no one lane.

    Attributes
    ----------
    notices : tuple of Notice
        What concerns the lot and no one lane, such as the files that were left out.
    """

    def __init__(self, lanes: Iterable[R | Failure] = (), notices: Iterable[Notice] = ()) -> None:
        given = list(lanes)
        blank = dict.fromkeys(key for lane in given for key in lane._cells)
        super().__init__(with_cells(lane, {**blank, **lane._cells}) for lane in given)
        self.notices = tuple(notices)

    def to_dataframe(self) -> DataFrame:
        """The lot as a table, with the columns that its command prints with --format json.

        Returns
        -------
        pandas.DataFrame
            A row for each lane.
        """
        import pandas

        table = pandas.DataFrame([lane.to_dict() for lane in self])
        figures = [key for key in table.columns if key.endswith(_UNITS)]
        return table.astype(dict.fromkeys(figures, float))  # also those that no lane has

    def __repr__(self) -> str:
        counts = Counter(lane.verdict for lane in self)
        tally = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
        return f"<Results {tally or 'of no lane'}>"
