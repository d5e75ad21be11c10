"""Files are written whole or not at all, and never over an input."""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from comtl.errors import OutputError
from comtl.files import archives
from comtl.phrases import Phrase

STDOUT = "<stdout>"  # as a path's stem; its suffix still chooses the format

_FILE_SUFFIX = re.compile(r"\.(csv|json|xlsx?|html?|xml|toml|txt|png|svg|pdf|zip|s[0-9]+p)", re.I)

_unfinished: set[Path] = set()


def discard_unfinished() -> None:
    """Remove this process's temporary files, when it must end without unwinding."""
    for temporary in list(_unfinished):
        with suppress(OSError):
            temporary.unlink()


def require_suffix(path: Path, suffixes: Sequence[str]) -> str:
    """The lower-case suffix of `path`; OutputError unless it is one of `suffixes`."""
    if path.suffix.lower() not in suffixes:
        raise OutputError(f"{path}: the suffix chooses the format. Use {' or '.join(suffixes)}")
    return path.suffix.lower()


def refuse_other_suffix(path: Path, kind: str, suffixes: Sequence[str]) -> None:
    """Raise OutputError if a file that is always of one `kind` has another kind's suffix."""
    if path.suffix and path.suffix.lower() not in suffixes:
        raise OutputError(f"{path}: this output is {kind}. Use {' or '.join(suffixes)}")


def with_port_count(path: Path, has_legs: bool) -> Path:
    """`path` with a suffix .sNp changed to .s4p for single-ended data, or else to .s2p."""
    return path.with_suffix(".s4p" if has_legs else ".s2p") if path.suffix == ".sNp" else path


def _identity(path: Path) -> tuple[int, int] | None:
    """A file's device and inode, which all its names share; None if it cannot be found."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def _check_replaceable(path: Path, force: bool) -> None:
    if os.path.exists(path) and not os.path.isfile(path):
        raise OutputError(f"{path}: this is a folder or a device. Name a file")
    if os.path.lexists(path) and not force:
        raise OutputError(Phrase("{}: the file exists. Give {--force} to replace it", path))


def check_outputs(
    outputs: Iterable[tuple[Path, str]],
    inputs: Iterable[str | Path],
    *,
    force: bool,
    folders: Sequence[Path] = (),
) -> None:
    """Raise OutputError, before any work, if an output cannot be written or would lose a file.

    `outputs` pairs each path with the name of what writes it. Only `force` lets a file be replaced,
    and never an input.

    `folders` may not exist yet, because the run will make them.
    """
    for folder in folders:
        if os.path.lexists(folder) and not os.path.isdir(folder):
            raise OutputError(f"{folder}: this is a file. Name a folder")
        if _FILE_SUFFIX.fullmatch(folder.suffix) and not os.path.isdir(folder):
            raise OutputError(f"{folder}: this output is a folder of files. Leave out the suffix")
    planned = [(path, writer) for path, writer in outputs if path.stem != STDOUT]
    stored = (member[0] if (member := archives.split(path)) else Path(path) for path in inputs)
    protected = set(map(_identity, stored)) - {None} if planned else set()
    writers: dict[str, str] = {}
    for path, writer in planned:
        key = os.path.realpath(path).casefold()  # many file systems ignore case
        if key in writers:
            raise OutputError(
                f"{path}: both {writers[key]} and {writer} would write this file. "
                "Rename one, or run them separately"
            )
        writers[key] = writer
        if _identity(path) in protected:
            raise OutputError(f"{path}: this is an input, which is never replaced. Write elsewhere")
        if path.parent not in folders and not os.path.isdir(path.parent):
            raise OutputError(f"{path}: the folder {path.parent} does not exist. Create it first")
    for path, _ in planned:
        _check_replaceable(path, force)


@contextmanager
def open_output(path: Path, *, force: bool, binary: bool = False) -> Iterator[IO[Any]]:
    """Yield a temporary file that is renamed to `path` if the block ends without an exception."""
    _check_replaceable(path, force)
    target = Path(os.path.realpath(path))
    temporary = target.with_name(f".comtl-{os.urandom(8).hex()}.tmp")
    text: dict[str, Any] = {"encoding": "utf-8", "errors": "backslashreplace", "newline": ""}
    _unfinished.add(temporary)
    try:
        with open(temporary, "xb" if binary else "x", **({} if binary else text)) as stream:
            yield stream
        os.replace(temporary, target)
    except OSError as error:
        raise _cannot_write(path, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()
        _unfinished.discard(temporary)


def write_text(path: Path, pieces: Iterable[str], *, force: bool) -> None:
    """Write the pieces to `path` atomically, or to standard output if its stem is STDOUT."""
    if path.stem == STDOUT:
        sys.stdout.write("".join(pieces))
        sys.stdout.flush()
        return
    with open_output(path, force=force) as stream:
        stream.writelines(pieces)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _cannot_write(folder, error) from None


def _cannot_write(path: Path, error: OSError) -> OutputError:
    return OutputError(
        f"{path}: cannot be written: {error.strerror or error}. "
        "Check the folder, its permissions and the free space"
    )
