"""A lot's results as a Python caller gets them."""

import os
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

from comtl.display.tables import Row, unit_of
from comtl.errors import InputError, SettingError, naming_setting
from comtl.files.content import digest
from comtl.files.output import check_outputs
from comtl.metrics.base import Metric
from comtl.metrics.results import Examined, Failure, with_cells
from comtl.notices import Notice
from comtl.report.baseline import read_baseline
from comtl.report.lot import Lot
from comtl.report.saving import save_results
from comtl.report.summary import summary_values, unit_rows
from comtl.run.job import Outcome
from comtl.run.units import in_units, parse_rule

if TYPE_CHECKING:
    from pandas import DataFrame
else:
    DataFrame = Any  # so that typing.get_type_hints needs no pandas

R = TypeVar("R", bound=Examined)
File = str | os.PathLike[str]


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
        self._unit_rule: str | None = None

    def to_dataframe(self) -> DataFrame:
        """The lot as a table, with the columns that its command prints with --format json.

        Returns
        -------
        pandas.DataFrame
            A row for each lane.
        """
        import pandas

        table = pandas.DataFrame([lane.to_dict() for lane in self])
        figures = [key for key in table.columns if unit_of(key)]
        return table.astype(dict.fromkeys(figures, float))  # also those that no lane has

    def by_unit(self, unit: str) -> "Results[R]":
        """The same lanes grouped into units, such as cables. Rows gain `unit` and `unit_verdict`.

        Parameters
        ----------
        unit : str
            "folder", "file", or a regular expression whose first match in a lane's path is the
            unit's name, such as "SN[0-9]+". A lane that it does not match becomes a Failure.

        Returns
        -------
        Results
            A new list, whose `units` has each unit's verdict.
        """
        with naming_setting("unit="):
            rule = parse_rule(unit)
        metric = self[0]._metric if self else None
        spec_lanes = metric.spec_lanes if isinstance(metric, Metric) else None
        named = zip(in_units(list(map(Outcome, self)), rule, spec_lanes), self, strict=True)
        lanes = (replace(new.result, _metric=old._metric) for new, old in named)
        grouped = Results(cast("Iterable[R | Failure]", lanes), self.notices)
        grouped._unit_rule = rule
        return grouped

    @property
    def units(self) -> list[Row]:
        """A dict for each unit, from the worst: `unit`, `verdict`, `lanes`, `worst_lane`, `reason`.

        A unit with fewer lanes than the others, or than its spec has, is inconclusive, even if
        each of them passes. The list is empty unless the lanes were grouped.
        """
        return unit_rows(self._lot()) if self else []

    def summary(self, *, baseline: File | None = None) -> Row:
        """The lot in numbers, as its command gives it under "summary" with --format json.

        Parameters
        ----------
        baseline : str or path, optional
            The JSON of an earlier run. Each figure then gains `baseline_mean` and `shift`, and
            ``["baseline"]["differences"]`` lists the settings that differ.

        Returns
        -------
        dict
            The counts of lanes by verdict, `yield_pct`, and under "figures" each column's `n`,
            `min`, `max`, `mean`, `std` and `cpk`.
        """
        return summary_values(self._lot(baseline))

    def save(self, path: File, *, baseline: File | None = None, force: bool = False) -> Path:
        """Write the results as --save does. A workbook's hashes are of the files as they are now.

        Parameters
        ----------
        path : str or path
            The file to write. Its suffix, .csv, .json or .xlsx, chooses the format.
        baseline : str or path, optional
            The JSON of an earlier run, as for `summary`.
        force : bool, default False
            Whether to replace a file that exists.

        Returns
        -------
        pathlib.Path
            The file.
        """
        lot, target = self._lot(baseline), Path(path)
        if baseline is not None and target.suffix.lower() == ".csv":
            raise SettingError(
                "baseline= gives shifts, and CSV has only a row for each lane. Save .xlsx or .json"
            )
        inputs = [*lot.metric.input_files, *([] if baseline is None else [os.fspath(baseline)])]
        check_outputs([(target, "save")], inputs, force=force)
        if target.suffix.lower() == ".xlsx":
            lot = replace(lot, outcomes=list(map(_with_digests, lot.outcomes)))
        save_results(lot, target, force)
        return target

    def _lot(self, baseline: File | None = None) -> Lot:
        """The lanes as the outputs take them. They must have been judged with the same settings."""
        metrics = list({id(lane._metric): lane._metric for lane in self}.values())
        if not metrics or not isinstance(metric := metrics[0], Metric):
            raise SettingError("these Results hold no lane that comtl has judged. Judge some first")
        if any(other != metric for other in metrics):
            raise SettingError(
                "these lanes were judged by different functions or settings, so they are no lot. "
                "Make a Results of each kind"
            )
        if not isinstance(baseline, str | os.PathLike | None):
            raise SettingError("baseline= takes the name of a JSON file. Write one with save()")
        earlier = None if baseline is None else read_baseline(baseline, metric.tables.columns())
        given = {} if self._unit_rule is None else {"unit": self._unit_rule}
        return Lot.of_run(metric, [Outcome(lane) for lane in self], given, baseline=earlier)

    def __repr__(self) -> str:
        counts = Counter(lane.verdict for lane in self)
        tally = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
        if units := Counter(unit["verdict"] for unit in self.units) if self._unit_rule else None:
            tally += f"; units: {', '.join(f'{n} {verdict}' for verdict, n in units.items())}"
        return f"<Results {tally or 'of no lane'}>"


def _with_digests(outcome: Outcome) -> Outcome:
    """The outcome with the hash of its through and its aggressors, where those are files."""
    digests: dict[str, str] = {}
    for file in (outcome.result.file, *(v for k, v in outcome.row.items() if k.endswith("_file"))):
        with suppress(InputError, OSError):  # a network in memory, or a file that is gone
            digests |= {file: digest(file)} if file else {}
    return replace(outcome, digests=digests)
