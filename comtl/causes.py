"""Warnings, and the causes by which an engineer can accept a doubt about the data."""

from collections.abc import Iterable, Sequence

from comtl.errors import InputError, unknown

# docs/evidence.md explains each.
CAUSES = (
    "band",
    "step",
    "unmeasured",
    "reflections",
    "termination",
    "causality",
    "passivity",
    "reciprocity",
    "noise",
    "aggressors",
    "direction",
    "copies",
    "reading",
    "unjudged",
)

Accept = str | Iterable[str]


class Remark(str):
    """A warning about the method or the settings. Every other is a doubt about the data."""


class OfRun(Remark):
    """A remark that is the same in every row, and so is said once."""


class Doubt(str):
    """A warning with one of CAUSES. Plain text is a doubt about how a file was read."""

    cause: str


def doubt(cause: str, text: str) -> Doubt:
    made = Doubt(text)
    made.cause = cause
    return made


def cause_of(warning: str) -> str | None:
    """None for a remark."""
    if isinstance(warning, Doubt):
        return warning.cause
    return None if isinstance(warning, Remark) else "reading"


def about(name: str, warnings: Iterable[str]) -> list[str]:
    """`warnings`, each with the name of the file that it concerns."""
    named: list[str] = []
    for warning in warnings:
        cause, text = cause_of(warning), f"{name}: {warning}"
        named.append(doubt(cause, text) if cause else Remark(text))
    return named


def parse_causes(value: object) -> tuple[str, ...]:
    """One cause or a list; each entry may hold several, parted by commas."""
    entries = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    words = [word.strip().lower() for entry in entries for word in str(entry).split(",")]
    for word in words:
        if word not in CAUSES:
            raise unknown("cause", word, CAUSES)
    return tuple(cause for cause in CAUSES if cause in words)


def settled(
    file: str, warnings: Iterable[str], accept: Sequence[str], *, strict: bool
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The warnings once `accept` has made remarks of some, and the causes that it applied to.

    With `strict`, any doubt that is left is an error.
    """
    distinct = list(dict.fromkeys(warnings))
    causes = [cause_of(warning) for warning in distinct]
    told = tuple(
        Remark(f"accepted ({cause}): {warning}") if cause in accept else warning
        for warning, cause in zip(distinct, causes, strict=True)
    )
    doubts = [f"{w} (--accept {cause_of(w)})" for w in told if cause_of(w)]
    if strict and doubts:
        raise InputError(f"doubtful data is refused by --strict: {'; '.join(doubts)}", file=file)
    return told, tuple(cause for cause in accept if cause in causes)
