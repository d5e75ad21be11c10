"""A run's warnings, errors and notes on standard error, each said once, as soon as it is known."""

import os
from collections.abc import Iterable, Sequence
from itertools import groupby

from comtl.cli import console
from comtl.metrics.results import Failure
from comtl.notices import Notice, texts
from comtl.run.job import Outcome
from comtl.text import counted


class MessagePrinter:
    """Prints each lane's warnings and errors once, even if it is given the lane again."""

    def __init__(self, printed: Iterable[Notice] = ()) -> None:
        self._printed: set[object] = set(printed)

    def print_new(self, outcomes: Sequence[Outcome]) -> None:
        for file, of_file in groupby(outcomes, lambda outcome: outcome.result.file):
            lanes = list(of_file)
            has_several = len({lane.result.ports for lane in lanes}) > 1
            for lane in lanes:
                self._print_lane(lane, f"{file} [{lane.result.ports}]" if has_several else file)

    def _print_lane(self, outcome: Outcome, name: str) -> None:
        result = outcome.result
        lane = (result.file, result.ports)
        for notice in result.notices:
            if self._is_new(notice if notice.of_run else (lane, notice)):
                console.warn(texts([notice], "command"), "" if notice.of_run else name)
        if result._error and self._is_new((lane, result._error)):
            console.error(result._error, result.traceback if isinstance(result, Failure) else "")

    def _is_new(self, message: object) -> bool:
        is_new = message not in self._printed
        self._printed.add(message)
        return is_new


def print_left_out(notices: Iterable[Notice]) -> None:
    """Print the notices about files that a run leaves out, as warnings or notes."""
    for notice in notices:
        (text,) = texts([notice], "command")
        if notice.is_doubt:
            console.warn([text])
        else:
            console.note(text)


def advise_on_crosstalk(outcomes: Iterable[Outcome]) -> None:
    """Print a note with the --exclude flags that would leave out the crosstalk files found."""
    if names := sorted({outcome.result.file for outcome in outcomes if outcome.crosstalk}):
        lower = [os.path.basename(name).lower() for name in names]
        words = [word for word in ("fext", "next", "xtalk") if any(word in name for name in lower)]
        patterns = [f"*{word}*" for word in words] or [os.path.basename(names[0])]
        flags = " ".join(f'--exclude "{pattern}"' for pattern in patterns)
        console.note(
            f"the input holds {counted(len(names), 'crosstalk file')}, or others with no through "
            f"path. To leave such files out: {flags}"
        )
