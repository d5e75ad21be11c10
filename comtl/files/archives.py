"""Zip archives and gzip data, expanded in memory and within a limit.

A member is named as if its archive were a folder: `lot.zip/cable1/thru.s4p`.
"""

import io
import os
import re
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from comtl.errors import InputError
from comtl.files.zip_names import member_names

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

ZIP_MARK, GZIP_MARK = b"PK\x03\x04", b"\x1f\x8b"
MAX_DEPTH = 3  # a zip in a zip in a zip
MAX_EXPANDED_BYTES = 1 << 29
_ALWAYS_EXPANDED_BYTES = 1 << 26  # beyond this, data may expand...
_MAX_RATIO = 100  # ...so many times. Touchstone text packs 3 to 10 times.


def has_suffix(path: str | Path) -> bool:
    """Whether the path's name ends in .zip, in any letter case."""
    return str(path).lower().endswith(".zip")


def is_archive(path: str | Path) -> bool:
    """Whether the path names a .zip file that exists on disk."""
    return has_suffix(path) and os.path.isfile(path)


def split(path: str | Path) -> tuple[Path, str] | None:
    """The zip file on disk that `path` leads into, and the member's path; None if there is none."""
    if ".zip" not in str(path).lower():
        return None
    archive = next(filter(is_archive, Path(path).parents), None)
    return (archive, Path(path).relative_to(archive).as_posix()) if archive else None


def _expanded_limit(packed_bytes: int, limit: int) -> int:
    """The most bytes that data of `packed_bytes` may expand to, as a guard against zip bombs."""
    plausible = max(_ALWAYS_EXPANDED_BYTES, _MAX_RATIO * packed_bytes)
    return min(limit, MAX_EXPANDED_BYTES, plausible)


def too_large(limit: int, size: int | None = None) -> InputError:
    """The error for a file of `size` bytes, or for expanded data, that is over `limit` bytes."""
    found = "once expanded it is" if size is None else f"the file has {size >> 20} MiB,"
    return InputError(
        f"{found} over the limit of {limit >> 20} MiB. Check that it is the right file, or export "
        "less of it"
    )


@contextmanager
def _reading() -> Iterator[None]:
    from zipfile import BadZipFile

    try:
        yield
    except (BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError) as error:
        raise InputError(f"the archive cannot be read ({error}). Copy or pack it again") from None


class _Reopened(io.RawIOBase):
    """A read-only stream that opens its file anew for each read.

    Windows could not replace a file that stayed open, and forked workers would share its position.
    """

    def __init__(self, path: Path, size: int) -> None:
        self._path, self._size, self._position = os.path.abspath(path), size, 0

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = 0) -> int:
        self._position = max(offset + (0, self._position, self._size)[whence], 0)
        return self._position

    def read(self, size: int = -1) -> bytes:
        with open(self._path, "rb") as stream:
            stream.seek(self._position)
            data = stream.read(size)
        self._position += len(data)
        return data


@dataclass(frozen=True, eq=False)
class _Archive:
    """An open zip archive, with its members by name.

    Its directory is read once, or a lot's time would grow with the square of its size.
    """

    zip: "ZipFile"
    members: dict[str, "ZipInfo"]  # by a name that leads nowhere but into the archive
    depth: int

    def read(self, name: str, limit: int) -> bytes:
        info = self.members.get(name)
        if info is None:
            raise InputError("no such file in the archive. Check the path")
        if info.flag_bits & 1 or info.compress_type not in (0, 8):
            raise InputError(
                "it is encrypted, or packed by a method other than Deflate. Unpack the archive "
                "first"
            )
        if info.file_size > (limit := _expanded_limit(info.compress_size, limit)):
            raise too_large(limit)
        with _reading(), self.zip.open(info) as stream:
            return stream.read(info.file_size + 1)  # a member is never read past its stated size

    def head(self, name: str, size: int) -> bytes:
        with _reading(), self.zip.open(self.members[name]) as stream:
            return stream.read(size)


def _open(stream: Any, depth: int = 1) -> _Archive:
    from zipfile import ZipFile

    with _reading():
        archive = ZipFile(stream)
    members = {}
    for info, whole in zip(archive.infolist(), member_names(archive.infolist()), strict=True):
        parts = [part for part in re.split(r"[/\\]", whole) if part not in ("", ".")]
        name = "/".join("__" if part == ".." else part.replace(":", "_") for part in parts)
        if parts and not whole.endswith(("/", "\\")) and "__MACOSX" not in parts:
            if name in members:
                raise InputError(f"the archive holds {name} twice. Pack it again")
            members[name] = info
    return _Archive(archive, members, depth)


@lru_cache(4)
def _on_disk(path: str, size: int, _version: tuple[int, ...]) -> _Archive:
    return _open(_Reopened(Path(path), size))


@lru_cache(MAX_DEPTH - 1)
def _inner(outer: _Archive, name: str) -> _Archive:
    if outer.depth == MAX_DEPTH:
        raise InputError(f"archives are opened {MAX_DEPTH} deep, and no more. Unpack the outer one")
    return _open(io.BytesIO(outer.read(name, MAX_EXPANDED_BYTES)), outer.depth + 1)


def _holder(path: Path, name: str) -> tuple[_Archive, str]:
    """The innermost archive on the way to `name`, and the name within that."""
    with _reading():
        status = path.stat()
    version = (status.st_ino, status.st_mtime_ns, status.st_ctime_ns)
    archive = _on_disk(os.path.abspath(path), status.st_size, version)
    while name not in archive.members:
        ends = (mark.end() - 1 for mark in re.finditer(r"\.zip/", name, re.I))
        end = next((end for end in ends if name[:end] in archive.members), None)
        if end is None:
            break
        archive, name = _inner(archive, name[:end]), name[end + 1 :]
    return archive, name


def names(path: Path) -> list[str]:
    """The names of the members of a zip archive, which is on disk or inside another."""
    outer, inner = split(path) or (path, "")
    return list(_holder(outer, f"{inner}/" if inner else "")[0].members)


def read_member(path: Path, name: str, limit: int) -> bytes:
    """The bytes of the member `name` of the archive `path`; InputError above `limit` bytes."""
    archive, name = _holder(path, name)
    return archive.read(name, limit)


def member_head(path: Path, name: str, size: int) -> bytes:
    """The first `size` bytes of a member that `names` has listed."""
    archive, name = _holder(path, name)
    return archive.head(name, size)


def member_reader(data: bytes, limit: int) -> Callable[[str], bytes]:
    """A function from a member's name to its bytes, for the zip archive `data`; b"" if absent."""
    archive = _open(io.BytesIO(data))
    return lambda name: archive.read(name, limit) if name in archive.members else b""


def _only_member(data: bytes, limit: int) -> bytes:
    archive = _open(io.BytesIO(data))
    if len(archive.members) != 1:
        raise InputError(
            f"not Touchstone text: this is a zip archive of {len(archive.members)} files, where "
            "one file is needed. Name one in it, as in lot.zip/cable.s4p"
        )
    return archive.read(next(iter(archive.members)), limit)


def expanded(data: bytes, limit: int) -> bytes:
    """The content of `data` if it is gzip or a zip archive of one file; otherwise `data` itself."""
    if data.startswith(ZIP_MARK):
        data = _only_member(data, limit)
    if not data.startswith(GZIP_MARK):
        return data
    import gzip

    whole, limit = bytearray(), _expanded_limit(len(data), limit)
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            while len(whole) <= limit and (chunk := stream.read(1 << 22)):
                whole += chunk
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged ({error}). Copy or pack it again") from None
    if len(whole) > limit:
        raise too_large(limit)
    return bytes(whole)
