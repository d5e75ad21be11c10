"""Files are written whole or not at all, and never over an input."""

import os
import re
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, Literal

from comtl.errors import OutputError
from comtl.files import archives
from comtl.files.stdout import write_stdout
from comtl.phrases import Phrase

STDOUT = "<stdout>"  # as a path's stem; its suffix still chooses the format

_FILE_SUFFIX = re.compile(r"\.(csv|json|xlsx?|html?|xml|toml|txt|png|svg|pdf|zip|s[0-9]+p)", re.I)

# Whether a file that exists may be replaced. "by the same" is for a lane's file, which is written
# a second time if its worker died: the same content does no harm, and any other is not lost.
Force = bool | Literal["by the same"]

_IN_USE = "If it is open in another program, such as Excel, close it there"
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


def _identity(path: Path) -> object:
    """What all the names of one file share; None if it cannot be found.

    That is its device and inode. Some network and cloud drives give every file the inode 0.
    """
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    if not status.st_ino:
        return os.path.realpath(path).casefold()
    return status.st_dev, status.st_ino


def _check_replaceable(path: Path, force: Force) -> None:
    if os.path.exists(path) and not os.path.isfile(path):
        raise OutputError(f"{path}: this is a folder or a device. Name a file")
    if os.path.lexists(path) and not force:
        raise OutputError(Phrase("{}: the file exists. Give {--force} to replace it", path))


def _check_not_in_use(path: Path) -> None:
    """Refuse a file that another program has locked, as Excel does. Its content is not touched."""
    # Elsewhere than on Windows, a read-only file can be replaced though it cannot be opened.
    if os.path.isfile(path) and (os.name == "nt" or os.access(path, os.W_OK)):
        try:
            open(path, "r+b").close()
        except OSError as error:
            raise _cannot_write(path, error) from None


def _check_writable(folder: Path) -> None:
    """Make and remove a file in the folder, or in the nearest one above it that exists."""
    existing = next(filter(os.path.exists, (folder, *folder.absolute().parents)), folder)
    try:
        with _temporary_in(existing) as probe:
            open(probe, "xb").close()
    except OSError as error:
        raise _cannot_write(folder, error) from None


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
        _check_not_in_use(path)
    for folder in dict.fromkeys([*folders, *(_folder_of(path) for path, _ in planned)]):
        _check_writable(folder)


def _folder_of(path: Path) -> Path:
    """The folder in which this output will be written, which for a link is its target's."""
    return Path(os.path.realpath(path)).parent if os.path.islink(path) else path.parent


@contextmanager
def _temporary_in(folder: Path) -> Iterator[Path]:
    """A new name in the folder. Whatever has that name when the block ends is removed."""
    temporary = folder / f".comtl-{os.urandom(8).hex()}.tmp"
    _unfinished.add(temporary)
    try:
        yield temporary
    finally:
        with suppress(OSError):
            temporary.unlink()
        _unfinished.discard(temporary)


@contextmanager
def open_output(path: Path, *, force: Force, binary: bool = False) -> Iterator[IO[Any]]:
    """Yield a temporary file that takes the name `path` if the block ends without an exception."""
    _check_replaceable(path, force)
    target = Path(os.path.realpath(path))
    text: dict[str, Any] = {"encoding": "utf-8", "errors": "backslashreplace", "newline": ""}
    try:
        with _temporary_in(target.parent) as temporary:
            with open(temporary, "xb" if binary else "x", **({} if binary else text)) as stream:
                yield stream
            if force is True:
                _replace_keeping_mode(temporary, target)
            elif not _take_new_name(temporary, target) and not (force and _same(temporary, target)):
                finding = "the file appeared while comtl ran, and is left as it is"
                raise OutputError(Phrase("{}: {}. Give another name, or {--force}", path, finding))
    except OSError as error:
        raise _cannot_write(path, error) from None


def _replace_keeping_mode(temporary: Path, target: Path) -> None:
    with suppress(OSError):  # there is no such file, or its drive has no modes
        if os.name == "posix":
            os.chmod(temporary, stat.S_IMODE(target.stat().st_mode))
    os.replace(temporary, target)


def _take_new_name(temporary: Path, target: Path) -> bool:
    """Give the file the name `target` in one step, if that is free. Say whether it was."""
    try:
        if os.name == "nt":
            os.rename(temporary, target)  # which never replaces a file there
        else:
            _link_or_claim(temporary, target)
    except FileExistsError:
        return False
    return True


def _link_or_claim(temporary: Path, target: Path) -> None:
    try:
        os.link(temporary, target)
    except FileExistsError:
        raise
    except OSError:  # the drive has no hard links, so an empty file claims the name first
        open(target, "xb").close()
        os.replace(temporary, target)


def _same(one: Path, other: Path) -> bool:
    from filecmp import cmp

    return cmp(one, other, shallow=False)


def write_text(path: Path, pieces: Iterable[str], *, force: Force) -> None:
    """Write the pieces to `path` atomically, or to standard output if its stem is STDOUT."""
    if path.stem == STDOUT:
        write_stdout("".join(pieces))
        return
    with open_output(path, force=force) as stream:
        stream.writelines(pieces)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise _cannot_write(folder, error) from None


def _cannot_write(path: Path, error: OSError) -> OutputError:
    remedy = "Check the folder, its permissions and the free space"
    if isinstance(error, PermissionError) and os.path.isfile(path):
        remedy = f"{_IN_USE}; if not, check that it is not read-only"
    return OutputError(f"{path}: cannot be written: {error.strerror or error}. {remedy}")
