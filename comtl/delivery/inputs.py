"""From files, folders, archives, globs, pipes and lists to the files to process."""

import errno
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path, PurePath

from comtl.delivery.misnamed import holds_touchstone, is_backup
from comtl.delivery.searching import (
    fitting,
    is_pattern,
    matching_paths,
    plain_brackets,
    walk,
    with_home,
)
from comtl.errors import InputError, naming_file
from comtl.files import archives
from comtl.files.content import Held, hold, is_pipe
from comtl.files.decode import narrow, to_text
from comtl.phrases import Phrase

# Those of Windows programs and of its console, then their usual values elsewhere.
_CODE_PAGES = ("mbcs", "oem", "cp1252", "cp850")
# An option line, a version, or a line of numbers.
_NETWORK_DATA = re.compile(
    rb"(?:^|[\r\n])[ \t]*(?:#[ \t]*[kmg]?hz\b|\[version\]"
    rb"|(?:[-+.,0-9e]+[ \t;]+){2,}[-+.,0-9e]+[ \t]*[\r\n])",
    re.I,
)
_OTHER_ARCHIVE = re.compile(r"\.(?:7z|rar|tgz|tar(?:\.(?:gz|bz2|xz|zst))?)$", re.I)
_TOUCHSTONE = re.compile(r"\.(?:[syzm][0-9]+p|ts)(?:\.gz)?$", re.I)


@dataclass
class Inputs:
    """The input files found, in `items` in the order given.

    A folder or a glob that yields no file appears there as an InputError.
    """

    exclude: Sequence[str] = ()
    items: list[str | InputError] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)  # by `exclude`
    excluded: int = 0  # those, and archives
    ignored: int = 0  # files in folders that have no Touchstone suffix
    misnamed: list[str] = field(default_factory=list)  # those that hold Touchstone all the same
    used_patterns: set[str] = field(default_factory=set)
    searched: bool = False  # some came from a folder or a glob
    typed: set[str] = field(default_factory=set)  # the files that were named one by one
    held: dict[str, Held] = field(default_factory=dict)  # the data of pipes, by their names
    plain_patterns: set[str] = field(default_factory=set)  # of `exclude`: [A] is no set in these
    reads_pipes: bool = True

    @property
    def files(self) -> list[str]:
        return [item for item in self.items if isinstance(item, str)]

    @property
    def errors(self) -> list[InputError]:
        return [item for item in self.items if isinstance(item, InputError)]

    def raise_any_error(self) -> None:
        if self.errors:
            raise self.errors[0]

    def source(self, file: str) -> str | Held:
        """What to read for one of `files`: its path, or the data that came through a pipe."""
        return self.held.get(file, file)

    def add(self, named: str | os.PathLike[str]) -> None:
        """Add the files that a path, a folder, an archive or a glob names."""
        argument = os.fspath(named)
        if isinstance(named, Held):
            self.held[argument] = named
            self.items.append(argument)
            self.typed.add(argument)
            return
        argument = argument if os.path.lexists(argument) else with_home(_unquoted(argument))
        before = len(self.items) + self.excluded
        cause = "no Touchstone files (.s2p, .s4p, .ts, ...) in it. Check the path"
        if member := archives.split(argument):
            self._add_members(*member)
        elif not is_pattern(argument):
            self.typed.add(argument)
            self._add_path(argument)
        else:
            self.searched = True
            for match in matching_paths(argument, self._unlisted):
                if "**" not in argument or not os.path.isdir(match):  # ** lists its files itself
                    self._add_path(match)
            cause = "no file matches this pattern. Check the path"
        if len(self.items) + self.excluded == before:
            self.items.append(InputError(cause, file=argument))

    def _add_path(self, path: str) -> None:
        if archives.is_archive(path):
            self._add_members(Path(path), "")
        elif os.path.isdir(path):
            folders = walk(path, self._unlisted)
            self._add_found(os.path.join(folder, n) for folder, names in folders for n in names)
        elif self.reads_pipes and is_pipe(path):  # no worker could open it, and none could twice
            try:
                with naming_file(path):
                    self.held[path] = hold(path)
                self._add_file(path)
            except InputError as error:
                self.items.append(error)
        else:
            self._add_file(path)

    def _add_members(self, archive: Path, pattern: str) -> None:
        """Add the archive members that match `pattern`: a file, folder or glob; all if empty.

        Letter case counts only between members whose names differ in nothing else.
        """
        first = re.split(r"(?<=\.zip)/", pattern, maxsplit=1, flags=re.I)
        try:
            with naming_file(str(archive)):
                names = archives.names(archive)
        except InputError as error:
            self.items.append(error)
            return
        member = _member_named(first[0], names)
        if member and len(first) == 2:  # the pattern leads into an inner archive
            self._add_members(archive / member, first[1])
        elif member and not archives.has_suffix(member):
            self.typed.add(str(archive / member))
            self._add_file(str(archive / member))
        else:
            pattern = pattern.lower()
            folder = f"{pattern}/" if pattern else ""
            plain = any(_fits(name.lower(), pattern, plain=True) for name in names)
            within = fitting(
                names,
                lambda name: name.lower().startswith(folder) or _fits(name.lower(), pattern, plain),
            )
            self._add_found(str(archive / name) for name in within)

    def _add_found(self, files: Iterable[str]) -> None:
        self.searched = True
        for found in sorted(files, key=lambda found: PurePath(found).parts):
            name = os.path.basename(found)
            is_packed = archives.has_suffix(name) or _OTHER_ARCHIVE.search(name)
            if name.startswith("._"):  # macOS's metadata
                self.ignored += 1
            elif not (is_packed or _TOUCHSTONE.search(name)):
                self._leave_out(found)
            elif not is_packed:
                self._add_file(found)
            elif self.is_excluded(found):
                continue
            elif archives.has_suffix(name):
                self._add_members(Path(found), "")
            else:
                cause = Phrase(
                    "it may hold channels, and only .zip is opened. Unpack or {--exclude} it"
                )
                self.items.append(InputError(cause, file=found))

    def _leave_out(self, path: str) -> None:
        """Count a file that has no Touchstone suffix. If it may be a channel, that is an error."""
        if not holds_touchstone(path) or is_backup(path):
            self.ignored += 1
        elif not self.is_excluded(path):
            cause = Phrase(
                "it holds Touchstone data, but its name does not end in a suffix such as .s4p. "
                "Rename or {--exclude} it"
            )
            self.items.append(InputError(cause, file=path))
            self.misnamed.append(path)

    def is_excluded(self, path: str) -> bool:
        """Whether `exclude` leaves this file out. If so, the file and the pattern are counted."""
        matching = {
            p for p in self.exclude if _matches(path, _unquoted(p), p in self.plain_patterns)
        }
        self.used_patterns |= matching
        self.excluded += bool(matching)
        return bool(matching)

    def _add_file(self, path: str) -> None:
        (self.left_out if self.is_excluded(path) else self.items).append(path)

    def _unlisted(self, error: OSError) -> None:
        too_deep = error.errno == errno.ENAMETOOLONG
        remedy = "Move it to a shorter path" if too_deep else "Check its permissions"
        cause = f"cannot be listed: {error.strerror}. {remedy}"
        self.items.append(InputError(cause, file=error.filename))


def _fits(name: str, pattern: str, plain: bool) -> bool:
    """Whether a glob matches `name`, with its brackets as themselves or, unless `plain`, a set."""
    return fnmatchcase(name, plain_brackets(pattern)) or (not plain and fnmatchcase(name, pattern))


def _member_named(name: str, members: Sequence[str]) -> str | None:
    """Return the member with this name, or else the only one that has it in another letter case."""
    if name in members:
        return name
    alike = [member for member in members if member.lower() == name.lower()]
    return alike[0] if len(alike) == 1 else None


def _unquoted(text: str) -> str:
    """Strip surrounding single quotes, which cmd.exe leaves on an argument."""
    return text[1:-1] if len(text) > 2 and text[0] == text[-1] == "'" else text


def _matches(path: str, pattern: str, plain: bool) -> bool:
    """Whether `pattern` is the file's name, the end of its path, or a folder on the way."""
    name = PurePath(path.lower())
    pattern = PurePath(pattern.lower()).as_posix()
    if "/" not in pattern:
        return _fits(name.name, pattern, plain) or pattern in name.parts
    return any(_fits(f"/{name.as_posix()}", f"*/{pattern}{below}", plain) for below in ("", "/*"))


def is_manifest(argument: str) -> bool:
    """Return whether a command's argument names a TOML manifest of channel sets."""
    return argument.lower().endswith(".toml")


def find_inputs(arguments: Iterable[str | os.PathLike[str]], exclude: Sequence[str] = ()) -> Inputs:
    arguments = list(arguments)
    inputs = Inputs(exclude, plain_patterns=_patterns_that_name_brackets(arguments, exclude))
    for argument in arguments:
        inputs.add(argument)
    return inputs


def _patterns_that_name_brackets(
    arguments: Sequence[str | os.PathLike[str]], exclude: Sequence[str]
) -> set[str]:
    """Return the patterns whose brackets some input has in its name.

    Where there is a folder "Lot [A]", excluding "Lot [A]/*" must not also leave out "Lot A".
    """
    bracketed = [pattern for pattern in exclude if "[" in pattern]
    if not bracketed:
        return set()
    trial = Inputs(bracketed, plain_patterns=set(bracketed), reads_pipes=False)
    for argument in arguments:
        trial.add(argument)
    return trial.used_patterns


def from_stdin(data: bytes) -> Sequence[str | Held]:
    """Return stdin's bytes as one source named "stdin" if they are data, or else as paths."""
    packed = data.startswith((archives.ZIP_MARK, archives.GZIP_MARK))
    if packed or _NETWORK_DATA.search(narrow(data[:65536])):
        return [hold("stdin", data)]
    return _path_list(data)


def _path_list(data: bytes) -> list[str]:
    """Split bytes into paths at newlines or zero bytes, stripping spaces and double quotes."""
    paths = []
    for entry in re.split(rb"[\r\n\0]+", narrow(data)):
        if tidy := to_text(entry).strip().strip('"'):
            paths.append(next(filter(os.path.lexists, _spellings(entry)), tidy))
    return paths


def _spellings(entry: bytes) -> Iterator[str]:
    for encoding in (sys.getfilesystemencoding(), *_CODE_PAGES):
        with suppress(UnicodeError, LookupError):
            text = entry.decode(encoding, sys.getfilesystemencodeerrors())
            yield from (text, text.strip().strip('"'))
