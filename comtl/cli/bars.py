"""Progress bars, for terminals."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from comtl.progress import Advance


class Bars:
    """Shows a progress bar for each task.

    There is no refresh thread, because workers are forked while the bars are shown.
    """

    def __init__(self) -> None:
        label = TextColumn("{task.description}", markup=False)
        columns = (label, BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
        terminal = Console(stderr=True, soft_wrap=True)
        self._bars = Progress(*columns, console=terminal, transient=True, auto_refresh=False)
        self._drawn_at = 0.0

    @contextmanager
    def __call__(self, label: str, total: int) -> Iterator[Advance]:
        def advance(amount: int) -> None:
            self._bars.advance(task, amount)
            if monotonic() - self._drawn_at > 0.1:
                self._bars.refresh()
                self._drawn_at = monotonic()

        with ExitStack() as shown:
            if not self._bars.tasks:
                shown.enter_context(self._bars)
            task = self._bars.add_task(label, total=total, visible=total > 1)
            shown.callback(self._bars.remove_task, task)
            yield advance
