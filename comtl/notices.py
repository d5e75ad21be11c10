"""Notices: what comtl has to say about a lane's data or a run's settings, as values.

A notice holds its cause, its effect on the verdict, the figures that it concerns and its remedy.
Its text is made from those last, for one reader, and no code reads that text.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from comtl.errors import InputError, unknown
from comtl.phrases import Phrase, Reader, Text, joined, names_option, worded
from comtl.text import listed

# The causes that an engineer can accept. docs/reference/verdicts.md explains each.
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
    "fixture",
    "boards",
    "reading",
    "unjudged",
    "spec",
    "draft",
)

Accept = str | Iterable[str]
Effect = Literal["note", "doubt", "bar", "accepted"]


@dataclass(frozen=True, kw_only=True, repr=False)
class Notice:
    """One thing to know about a result. `str(notice)` is its entry in the result's `warnings`.

    Attributes
    ----------
    cause : str
        What `accept=` takes, such as "band" or "passivity". A note may also have the cause
        "method" or "settings".
    effect : {"note", "doubt", "bar", "accepted"}
        A note changes nothing. A doubt leaves the verdict alone, but is an error with
        `strict=True`. A bar also keeps the limits on `barred` from passing. A doubt or a bar whose
        cause was accepted changes nothing either.
    figures : tuple of str
        The figures that it concerns, such as "COM", where they are known.
    barred : tuple of str
        Those of `figures` whose limits cannot pass. The others may be off.
    about : str
        The file or the package case that it concerns, if that is not the lane as a whole.
    of_run : bool
        Whether it is the same for every lane of a run.
    finding : str
        What was found.
    remedy : str
        What to do about it; empty if there is nothing to do.
    """

    cause: str
    effect: Effect
    figures: tuple[str, ...] = ()
    barred: tuple[str, ...] = ()
    about: str = ""
    of_run: bool = False
    _finding: Text = field()
    _remedy: Text = ""
    _acceptable: bool = True  # False where so much data is missing that `accept` cannot waive it

    @property
    def finding(self) -> str:
        return worded(self._finding, "python")

    @property
    def remedy(self) -> str:
        return worded(self._remedy, "python")

    @property
    def is_doubt(self) -> bool:
        """Whether `strict=True` refuses a lane for it."""
        return self.effect in ("doubt", "bar")

    def __str__(self) -> str:
        return worded(text_of(self), "python")

    def __repr__(self) -> str:
        return f"Notice({self.effect}, {self.cause}: {self})"


def doubt(cause: str, finding: Text, remedy: Text = "") -> Notice:
    """A doubt about the data. `cause` is one of CAUSES."""
    return Notice(cause=cause, effect="doubt", _finding=finding, _remedy=remedy)


def note(cause: str, finding: Text, remedy: Text = "") -> Notice:
    """Something worth knowing that casts no doubt on the data."""
    return Notice(cause=cause, effect="note", _finding=finding, _remedy=remedy)


def settings_note(finding: Text, remedy: Text = "") -> Notice:
    """A note on the settings, which is therefore the same for every lane."""
    return replace(note("settings", finding, remedy), of_run=True)


def about(name: str, notices: Iterable[Notice]) -> list[Notice]:
    """The notices, each marked as concerning the file or the package case `name`."""
    return [replace(n, about=f"{name}: {n.about}" if n.about else name) for n in notices]


def text_of(notice: Notice) -> Text:
    """The notice as one line: what was found, which figures suffer, and what to do."""
    finding = joined(": ", [notice.about, notice._finding])
    if notice.effect == "accepted":
        return Phrase("accepted ({}): {}", notice.cause, finding)
    doubtful = [figure for figure in notice.figures if figure not in notice.barred]
    effects = [f"{listed(notice.barred)} cannot pass"] if notice.barred else []
    effects += [f"{listed(doubtful)} may be off"] if doubtful else []
    return joined(". ", [joined(", so ", [finding, " and ".join(effects)]), notice._remedy])


def texts(notices: Iterable[Notice], reader: Reader = "python") -> tuple[str, ...]:
    """Each notice as a line of text for this reader."""
    return tuple(worded(text_of(notice), reader) for notice in notices)


def parse_causes(value: object) -> tuple[str, ...]:
    """The causes in one name or a list of them; each entry may hold several, parted by commas."""
    entries = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    words = [word.strip().lower() for entry in entries for word in str(entry).split(",")]
    for word in words:
        if word not in CAUSES:
            raise unknown("cause", word, CAUSES)
    return tuple(cause for cause in CAUSES if cause in words)


def apply_accept(
    file: str, notices: Iterable[Notice], accept: Sequence[str], *, strict: bool
) -> tuple[Notice, ...]:
    """The distinct notices, with each doubt whose cause is in `accept` marked as accepted.

    With `strict`, any doubt that is left raises an InputError that names `file`.
    """
    marked = [
        replace(notice, effect="accepted", barred=())
        if notice.is_doubt and notice._acceptable and notice.cause in accept
        else notice
        for notice in notices
    ]
    distinct = tuple(dict.fromkeys(marked))
    if strict and (doubts := [notice for notice in distinct if notice.is_doubt]):
        each = (
            Phrase("{} ({--accept:{}})", text_of(one), one.cause)
            if one._acceptable and not names_option(one._remedy, "accept", one.cause)
            else text_of(one)
            for one in doubts
        )
        refusal = Phrase("doubtful data is refused by {--strict}: {}", joined("; ", each))
        raise InputError(refusal, file=file)
    return distinct


def accepted_causes(notices: Iterable[Notice]) -> tuple[str, ...]:
    """The causes in spite of which a lane with these notices was judged."""
    accepted = {notice.cause for notice in notices if notice.effect == "accepted"}
    return tuple(cause for cause in CAUSES if cause in accepted)
