"""Choose the path of each lane's output file, for -o and --out-dir."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from comtl.errors import InputError, SettingError
from comtl.files.content import plain_name
from comtl.files.output import make_folder

_LANE_STEM = re.compile(r"(.*)_ports_[-D0-9]+", re.I | re.S)
_PACKED = re.compile(r"\.zip$", re.I)
_PACKED_ALONE = re.compile(r"\.s[0-9]+p\.zip$", re.I)


@dataclass(frozen=True)
class Destination:
    """Where lanes' outputs go: one `file`, or a `folder` of files named STEM.`kind`."""

    file: Path | None = None
    folder: Path | None = None
    kind: str | None = None
    top: str | None = None  # if given, the inputs' folders below it are made again in `folder`

    def __post_init__(self) -> None:
        if self.file and self.folder:
            raise SettingError("-o and --out-dir exclude each other. Give one")

    def of(self, source: str) -> Path | None:
        if self.folder is None:
            return self.file
        name = plain_name(source)
        kind = self.kind or ("s2p" if name.suffix.lower() == ".s2p" else "s4p")
        return self.folder.joinpath(*self._subfolders(source), f"{name.stem}.{kind}")

    def keeping_folders(self, sources: list[str]) -> "Destination":
        """This destination with the folders that tell `sources` apart, by which sets are sorted."""
        folders = [Path(os.path.abspath(source)).parent.parts for source in sources]
        shared = os.path.commonprefix(folders)  # noqa: RUF071  (of whole parts)
        return replace(self, top=str(Path(*shared)))

    def _subfolders(self, source: str) -> list[str]:
        """The folders from `top` to a source. An archive becomes a folder, and so does a drive."""
        if self.top is None:
            return []
        below = Path(os.path.abspath(source)).parent.parts[len(Path(self.top).parts) :]
        plain = (_PACKED.sub("", part) for part in below if not _PACKED_ALONE.search(part))
        return [re.sub(r"[/\\:]|^\.+$", "_", part) for part in plain]

    def planned(self, sources: list[str]) -> list[tuple[Path, str]]:
        """Return each output path with its source, plus names that a multi-lane file could take."""
        planned = [(path, source) for source in sources if (path := self.of(source))]
        if self.folder is None:
            return planned
        writers = {str(path).casefold(): writer for path, writer in planned}
        folders = filter(os.path.isdir, dict.fromkeys(path.parent for path, _ in planned))
        present = [folder / name for folder in folders for name in os.listdir(folder)]
        at_risk = {}
        for path in [*present, *(path for path, _ in planned)]:
            lane = _LANE_STEM.fullmatch(path.stem)
            if lane and (writer := writers.get(f"{path.parent / lane[1]}{path.suffix}".casefold())):
                at_risk[path] = f"a lane of {writer}"
        return [*planned, *at_risk.items()]

    def prepare(self, source: str, ports: str, lanes: int) -> Path | None:
        """A lane's path, in a folder that exists. It has the ports if there are several lanes."""
        path = self.of(source)
        if self.folder and path:
            make_folder(path.parent)
        if path is None or lanes == 1:
            return path
        if self.file:
            cause = f"there are {lanes} lanes and -o takes one. Give --ports once, or --out-dir"
            raise InputError(cause, file=source)
        return path.with_stem(f"{path.stem}_ports_{ports.replace(',', '-')}")
