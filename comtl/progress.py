"""Long work tells how far it is. Nothing is shown unless a program puts in its own `watcher`."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

Advance = Callable[[int], None]
Watcher = Callable[[str, int], AbstractContextManager[Advance]]

watcher: Watcher | None = None


def task(label: str, total: int) -> AbstractContextManager[Advance]:
    """A function to call with each further amount done, of `total`."""
    return watcher(label, total) if watcher else nullcontext(lambda _: None)
