"""What a POSIX shell does to a path and Windows' shells do not: `~` and globs.

Folders are searched without recursion, and each only once, however many links lead to it.
"""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatch
from pathlib import PurePath

OnError = Callable[[OSError], None]


def with_home(path: str) -> str:
    """Return `path` with a leading ~ as the home folder, unless a file has that very name."""
    if not path.startswith("~") or os.path.lexists(path):
        return path
    home = os.path.expanduser(PurePath(path).parts[0])  # Windows makes one up for any ~name
    return os.path.expanduser(path) if os.path.isdir(home) else path


def is_pattern(path: str) -> bool:
    """Return whether `path` has a wildcard, and is not the name of something that exists."""
    return bool(re.search(r"[*?[]", path)) and not os.path.lexists(path)


def plain_brackets(pattern: str) -> str:
    """Return `pattern` with its brackets standing for themselves, as in "Lot [A]/*"."""
    return pattern.replace("[", "[[]")


def walk(top: str, on_error: OnError, *, hidden: bool = True) -> Iterator[tuple[str, list[str]]]:
    """Yield `top` and each folder below it, with the names of its files.

    Without `hidden`, names that start with a dot are passed over.
    """
    waiting, seen = [(top, os.path.realpath(top))], set()
    while waiting:
        folder, real = waiting.pop()
        if real in seen:
            continue
        seen.add(real)
        files = []
        for entry in reversed(_entries(folder, on_error)):
            path = os.path.join(folder, entry.name)
            if entry.name.startswith(".") and not hidden:
                continue
            if not _is_folder(entry):
                files.append(entry.name)
            elif entry.is_symlink() or os.name == "nt":  # a junction is no symlink
                waiting.append((path, os.path.realpath(path)))
            else:  # realpath would look at every folder above this one again
                waiting.append((path, os.path.join(real, entry.name)))
        yield folder, files


def matching_paths(pattern: str, on_error: OnError) -> list[str]:
    """Return the paths that a glob matches, sorted. `**` stands for any depth of folders."""
    whole = PurePath(pattern)
    parts: list[str] = []
    for part in whole.parts[bool(whole.anchor) :]:  # **.s4p is short for **/*.s4p
        parts += ["**", part[1:]] if re.match(r"\*\*[^*]", part) else [part]
    found = [os.curdir + os.sep if pattern.startswith(("./", f".{os.sep}")) else whole.anchor]
    only_folders = pattern.endswith(("/", os.sep))
    for number, part in enumerate(parts, 1):
        folders = [path for path in found if os.path.isdir(path or os.curdir)]
        if part != "**":
            found = [os.path.join(f, name) for f in folders for name in _names(f, part, on_error)]
            continue
        below = [one for folder in folders for one in walk(folder, on_error, hidden=False)]
        if number == len(parts) and not only_folders:
            found = [os.path.join(folder, name) for folder, names in below for name in names]
        else:
            found = [folder for folder, _ in below]
    return sorted({path for path in found if os.path.isdir(path) or not only_folders})


def _names(folder: str, part: str, on_error: OnError) -> list[str]:
    """Return the names in `folder` that one part of a glob matches, in any letter case.

    Brackets stand for themselves where a name has them, and otherwise for a set of characters.
    """
    if os.path.lexists(os.path.join(folder, part)):
        return [part]
    if not re.search(r"[*?[]", part):
        return []
    names = [e.name for e in _entries(folder, on_error) if e.name[0] != "." or part[0] == "."]
    bracketed = fitting(names, lambda name: _fits_in_any_case(name, plain_brackets(part)))
    return bracketed or fitting(names, lambda name: _fits_in_any_case(name, part))


def fitting(names: Sequence[str], fits: Callable[[str], bool]) -> list[str]:
    """Return the names that fit a glob, where "*.s4p" takes a.s4p.gz too.

    If a.s4p lies beside it, that stands for both, so that no aggressor counts twice.
    """
    present = {name.lower() for name in names}

    def fits_unpacked(name: str) -> bool:
        packed = re.fullmatch(r"(.*\.\w+)\.gz", name, re.IGNORECASE)
        return packed is not None and packed[1].lower() not in present and fits(packed[1])

    return [name for name in names if fits(name) or fits_unpacked(name)]


def _fits_in_any_case(name: str, part: str) -> bool:
    """Match as Windows does, so that "*.s4p" does not pass over an analyser's CABLE.S4P."""
    return fnmatch(name, part) or fnmatch(name.lower(), part.lower())


def _entries(folder: str, on_error: OnError) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder or os.curdir) as entries:
            return sorted(entries, key=lambda entry: entry.name)
    except OSError as error:
        on_error(error)
        return []


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:  # a link that leads to itself
        return False
