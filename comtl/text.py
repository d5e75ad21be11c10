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
    """Return a count with its noun in the singular or plural, such as "1 file" or "3 files"."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(words: Iterable[str]) -> str:
    """Join words into a list in prose, such as "a, b and c"."""
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def numbered(kinds: Iterable[str]) -> list[str]:
    """Number the aggressors within each kind, as columns name them: fext1, fext2, next1, ..."""
    every = list(kinds)
    return [f"{kind}{every[: i + 1].count(kind)}" for i, kind in enumerate(every)]


def format_value_and_limit(value: float, limit: float) -> tuple[str, str]:
    """Format a value and its limit to two decimals, or to as many as show that they differ."""
    places = next((n for n in range(2, 9) if f"{value:.{n}f}" != f"{limit:.{n}f}"), 2)
    places = max(places, 3) if 0 < abs(limit) < 1 else places
    return f"{value:z.{places}f}", f"{limit:z.{places}f}".rstrip("0").rstrip(".")
