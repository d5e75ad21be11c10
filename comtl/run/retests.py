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


def lane_names(files: Iterable[str]) -> dict[str, Words]:
    """The words that name each file's lane. They are the same for a retest and its first attempt.

    A number after the word "retest" may count the attempts, as in lane1_retest_2, or be the lane's,
    as in SN7_retest_2. It counts the attempts if the name without it is another file's.
    """
    paths = {file: _SUFFIX.sub("", os.path.abspath(file).lower()) for file in files}
    shared = os.path.dirname(os.path.commonprefix(list(paths.values())))  # noqa: RUF071
    own = {file: path[len(shared) :] for file, path in paths.items()}
    with_number = {file: _words_without(_RETEST, path) for file, path in own.items()}
    without_number = {file: _words_without(_NUMBERED_RETEST, path) for file, path in own.items()}
    known = set(with_number.values())
    return {
        file: words if words in known else with_number[file]
        for file, words in without_number.items()
    }


def _words_without(mark: re.Pattern[str], path: str) -> Words:
    return tuple(_WORD.findall(mark.sub(" ", path)))
