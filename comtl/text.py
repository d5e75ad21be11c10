"""Small helpers for putting users' text and numbers into messages."""

from collections.abc import Iterable


def printable(text: str) -> str:
    """`text` with control characters and undecodable bytes spelt as escapes."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(text: object, limit: int = 40) -> str:
    """A short, safe quotation of `text`."""
    whole = str(text)
    return f'"{printable(whole[:limit])}{"..." if len(whole) > limit else ""}"'


def counted(count: int, noun: str) -> str:
    """For example "1 file" or "3 files"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(words: Iterable[str]) -> str:
    """For example "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def numbered(kinds: Iterable[str]) -> list[str]:
    """fext1, fext2, next1, ...: what the aggressors are called in columns."""
    every = list(kinds)
    return [f"{kind}{every[: i + 1].count(kind)}" for i, kind in enumerate(every)]
