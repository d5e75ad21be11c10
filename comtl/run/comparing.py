"""What shows only once all of a delivery's lanes are in: copies, and crosstalk in disguise."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from comtl.errors import InputError
from comtl.metrics.results import Failure, with_cells
from comtl.notices import Notice, apply_accept, doubt
from comtl.run.job import Item, Outcome, failure
from comtl.settings.config import Config


def compared(outcomes: Sequence[Outcome], items: Sequence[Item], config: Config) -> list[Outcome]:
    """The outcomes, with the errors and the doubts that follow from the lot as a whole.

    A file that was taken for a through and proved to be crosstalk may be missing from another
    set, which is then an error. Files with the same data are doubted.
    """
    from comtl.delivery.sorting import errors_for_incomplete_sets

    errors = errors_for_incomplete_sets(
        (one.result.file for one in outcomes if one.crosstalk), items
    )
    outcomes = [
        refused(one, errors[one.result.file]) if one.result.file in errors else one
        for one in outcomes
    ]
    return with_copies_doubted(outcomes, config)


def with_copies_doubted(outcomes: Sequence[Outcome], config: Config) -> list[Outcome]:
    """The outcomes, with a doubt about each lane whose data another file has too."""
    doubts = copied((one.result.file, one.fingerprint) for one in outcomes)
    return [
        _doubted(one, doubts.get((one.result.file, one.fingerprint)), config) for one in outcomes
    ]


def copied(lanes: Iterable[tuple[str, str | None]]) -> dict[tuple[str, str | None], Notice]:
    """A doubt for each lane, given as (file, fingerprint), whose data another file has too."""
    files: dict[str, dict[str, None]] = {}
    for file, fingerprint in lanes:
        if fingerprint:
            files.setdefault(fingerprint, {})[file] = None
    doubts: dict[tuple[str, str | None], Notice] = {}
    for fingerprint, same in files.items():
        if len(same) < 2:
            continue
        first, second, *others = same
        more = f" and {len(others)} more" if others else ""
        for file in same:
            doubts[file, fingerprint] = doubt(
                "copies",
                f"its data is identical to that of {second if file == first else first}{more}, so "
                "one of them was not measured",
                "Ask for each lane's own file",
            )
    return doubts


def _doubted(outcome: Outcome, notice: Notice | None, config: Config) -> Outcome:
    """The outcome with one more doubt, which `accept` and `strict` treat as any other."""
    result = outcome.result
    if notice is None or isinstance(result, Failure):
        return outcome
    try:
        added = apply_accept(result.file, [notice], config.accept, strict=config.strict)
    except InputError as error:
        return refused(outcome, error)
    return replace(outcome, result=replace(result, notices=(*result.notices, *added)))


def refused(outcome: Outcome, error: InputError) -> Outcome:
    """The same lane as an error, with its warnings and none of its figures."""
    result = outcome.result
    failed = replace(failure(result.file, error, result.ports), notices=result.notices)
    return Outcome(with_cells(failed, dict.fromkeys(result._cells)), digests=outcome.digests)
