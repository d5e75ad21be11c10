"""A run's warnings, errors and notes on standard error, each said once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from time import monotonic

from comtl.cli import console
from comtl.metrics.results import Failure
from comtl.notices import Notice, texts
from comtl.run.job import Outcome
from comtl.text import counted

_HOLD_S = 5.0  # so long into a run, warnings wait to be counted
_NAMED_FILES = 3  # of those that share a warning


@dataclass
class _Warning:
    """A warning, and the files or lanes that have it."""

    cause: str
    first: str  # the line that it has if no other file shares it
    places: dict[str, str] = field(default_factory=dict)  # each one's name, and its file
    printed_for: int = 0  # so many places were known when it was printed

    @property
    def count(self) -> str:
        files = set(self.places.values())
        return counted(len(self.places), "file" if len(files) == len(self.places) else "lane")


class MessagePrinter:
    """Prints each error at once, and each warning once with the count of the files that share it.

    A count is known only at the end. So a short run holds its warnings until `finish`; a long one
    prints them as they come, and `finish` gives the counts that have grown since.
    """

    def __init__(self, printed: Iterable[Notice] = ()) -> None:
        self._printed: set[object] = set(printed)
        self._warnings: dict[str, _Warning] = {}  # by text
        self._held_until = monotonic() + _HOLD_S

    def add(self, outcomes: Sequence[Outcome]) -> None:
        """Take in these lanes' messages. A lane that is given again counts once."""
        for file, of_file in groupby(outcomes, lambda outcome: outcome.result.file):
            lanes = list(of_file)
            has_several = len({lane.result.ports for lane in lanes}) > 1
            for lane in lanes:
                self._add_lane(lane, f"{file} [{lane.result.ports}]" if has_several else file)
        if monotonic() >= self._held_until:
            self._print_held()

    def finish(self) -> None:
        """Print the warnings that are still held, and the final count of the others."""
        self._print_held()
        for warning in self._warnings.values():
            if len(warning.places) > warning.printed_for:
                first = next(iter(warning.places))
                console.note(f"the warning ({warning.cause}) on {first} holds for {warning.count}")

    def _add_lane(self, outcome: Outcome, name: str) -> None:
        result = outcome.result
        lane = (result.file, result.ports)
        for notice in result.notices:
            if notice.of_run:
                if self._is_new(notice):
                    console.warn(texts([notice], "command"))
            elif self._is_new((lane, notice)):
                self._hold(notice, outcome, name)
        if result._error and self._is_new((lane, result._error)):
            console.error(result._error, result.traceback if isinstance(result, Failure) else "")

    def _hold(self, notice: Notice, outcome: Outcome, name: str) -> None:
        """Count the notice for its lane, or for the aggressor's file that it is about."""
        whole, bare = texts([notice, replace(notice, about="")], "command")
        text, place, file = whole, name, outcome.result.file
        if notice.about and notice.about in outcome.row.values():
            text, place, file = bare, notice.about, notice.about
        warning = self._warnings.setdefault(text, _Warning(notice.cause, f"{name}: {whole}"))
        warning.places[place] = file

    def _print_held(self) -> None:
        for text, warning in self._warnings.items():
            if warning.printed_for:
                continue
            names = list(warning.places)
            some = ", ".join(names[:_NAMED_FILES]) + (", ..." if names[_NAMED_FILES:] else "")
            console.warn([f"{warning.count} ({some}): {text}" if names[1:] else warning.first])
            warning.printed_for = len(names)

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
    """Print how to leave out crosstalk files that were named one by one, as a shell's * does."""
    if names := {outcome.result.file for outcome in outcomes if outcome.crosstalk}:
        console.note(
            f"no through path in {counted(len(names), 'file')} of those named. To leave crosstalk "
            "files out, give their folder, or put the pattern in quotes"
        )
