"""From a name to its bytes: a file, a member of an archive, or a pipe."""

import os
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO

from comtl.errors import InputError
from comtl.files import archives

MAX_FILE_BYTES = 1 << 30
MAX_SETTINGS_BYTES = 1 << 25
_WRITER_WAIT_S = 2.0
_settings_digests: ContextVar[dict[str, str] | None] = ContextVar("digests", default=None)


@dataclass(frozen=True)
class Held:
    """A file's name and bytes in memory, for data that workers cannot reopen, such as a pipe's."""

    name: str
    data: bytes = field(repr=False)

    def __fspath__(self) -> str:
        return self.name

    def __str__(self) -> str:
        return self.name


def hold(name: str, data: bytes | None = None) -> Held:
    """Read the file `name` into memory, unless its `data` is given."""
    return Held(name, read_bytes(name) if data is None else data)


def digest(path: str | os.PathLike[str]) -> str:
    """Return the SHA-256 of the file's stored bytes, in hexadecimal."""
    from hashlib import sha256

    return sha256(read_bytes(path)).hexdigest()


def read_settings(path: Path) -> bytes:
    """The content of a configuration file, a workbook or a model file."""
    data = read_bytes(path, MAX_SETTINGS_BYTES)
    if (digests := _settings_digests.get()) is not None:
        digests[str(path)] = digest(Held(str(path), data))
    return data


@contextmanager
def digests_of_settings() -> Iterator[dict[str, str]]:
    """Collect, by path, the SHA-256 of each file that `read_settings` reads in the block."""
    digests: dict[str, str] = {}
    token = _settings_digests.set(digests)
    try:
        yield digests
    finally:
        _settings_digests.reset(token)


def is_pipe(path: str | os.PathLike[str]) -> bool:
    try:
        return stat.S_ISFIFO(os.stat(path).st_mode)
    except (OSError, ValueError):
        return False


def plain_name(path: str | os.PathLike[str]) -> Path:
    """The path without the suffix .gz, so that its own suffix tells what the file holds."""
    return Path(path).with_suffix("") if Path(path).suffix.lower() == ".gz" else Path(path)


def read_bytes(path: str | os.PathLike[str], limit: int = MAX_FILE_BYTES) -> bytes:
    """Return the stored bytes of a file, archive member or pipe; refuse more than `limit`."""
    if isinstance(path, Held):
        return path.data
    if member := archives.split(os.fspath(path)):
        return archives.read_member(*member, limit)
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder. Name a file in it")
        if stat.S_ISFIFO(status.st_mode):
            return _read_pipe(path, limit)
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is a device. Save the data to a file first")
        if status.st_size > limit:
            raise archives.too_large(limit, status.st_size)
        return Path(path).read_bytes()
    except FileNotFoundError:
        raise InputError("no such file. Check the path") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read: {cause}. Check the path and its permissions") from None


def read_stream(stream: IO[bytes], limit: int = MAX_FILE_BYTES) -> bytes:
    whole = bytearray()
    while chunk := stream.read(1 << 20):
        whole += chunk
        if len(whole) > limit:
            raise archives.too_large(limit, len(whole))
    return bytes(whole)


def _read_pipe(path: str | os.PathLike[str], limit: int) -> bytes:
    """Read a named pipe to its end. A writer must open it soon, but may then be slow."""
    if os.name != "posix":
        with open(path, "rb") as stream:
            return read_stream(stream, limit)
    with open(os.open(path, os.O_RDONLY | os.O_NONBLOCK), "rb", buffering=0) as pipe:
        deadline = time.monotonic() + _WRITER_WAIT_S
        while (first := pipe.read(1)) == b"":  # None tells of a writer that has not yet written
            if time.monotonic() > deadline:
                raise InputError(
                    "nothing was written to this pipe. Check the command that feeds it"
                )
            time.sleep(0.01)
        os.set_blocking(pipe.fileno(), True)
        return (first or b"") + read_stream(pipe, limit)
