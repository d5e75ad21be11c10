"""Which of a unit's files are further measurements of one lane, as their names show."""

import os
import re
from collections.abc import Iterable

Words = tuple[str, ...]

_SUFFIX = re.compile(r"\.(?:[syzm][0-9]+p|ts|gz|zip)(?![^./\\])")
_WORD = re.compile(r"[^\W\d_]+|\d+")
_MARK = r"(?<![a-z])(?:re-?test(?:ed)?|redo(?:ne)?|repeat(?:ed)?|copy(?: of)?)(?![a-z])"
_RETEST = re.compile(rf"{_MARK}[0-9]*")  # "retest", "retest2"
_NUMBERED_RETEST = re.compile(rf"{_MARK}[0-9 _.()-]*")  # "retest_2026-12-01", "Copy (2)"
_RETEST_WITH_REMARK = re.compile(rf"{_MARK}[^/\\]*")  # "retest_reseated"


def lane_names(files: Iterable[str]) -> dict[str, Words]:
    """The words that name each file's lane. They are the same for a retest and its first attempt.

    What follows the word "retest" may describe the attempt, as in lane1_retest_2, or name the lane,
    as in SN7_retest_2. It describes the attempt if the name without it is another file's.
    """
    paths = {file: _SUFFIX.sub("", os.path.abspath(file).lower()) for file in files}
    shared = os.path.dirname(os.path.commonprefix(list(paths.values())))  # noqa: RUF071
    own = {file: path[len(shared) :] for file, path in paths.items()}
    plain = {file: _words_without(_RETEST, path) for file, path in own.items()}
    known = set(plain.values())

    def lane_of(file: str) -> Words:
        marks = (_NUMBERED_RETEST, _RETEST_WITH_REMARK)
        shorter = (_words_without(mark, own[file]) for mark in marks)
        return next((one for one in shorter if one in known and one != plain[file]), plain[file])

    return {file: lane_of(file) for file in own}


def _words_without(mark: re.Pattern[str], path: str) -> Words:
    """The words and numbers of a path, without a retest's mark and without leading zeros."""
    return tuple(word.lstrip("0") for word in _WORD.findall(mark.sub(" ", path)))
