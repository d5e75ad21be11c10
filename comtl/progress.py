"""Progress reports from long tasks. Nothing is shown unless a program sets `watcher`."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

Advance = Callable[[int], None]
Watcher = Callable[[str, int], AbstractContextManager[Advance]]

watcher: Watcher | None = None


def task(label: str, total: int) -> AbstractContextManager[Advance]:
    """Return a context that yields a function to call with each amount done, out of `total`."""
    return watcher(label, total) if watcher else nullcontext(lambda _: None)
