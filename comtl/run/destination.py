"""Choose the path of each lane's output file, for -o and --out-dir."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from comtl.errors import InputError, SettingError
from comtl.files.content import plain_name
from comtl.files.output import make_folder

_LANE_STEM = re.compile(r"(.*)_ports_[-D0-9]+", re.I | re.S)


@dataclass(frozen=True)
class Destination:
    """Where lanes' outputs go: one `file`, or a `folder` of files named STEM.`kind`."""

    file: Path | None = None
    folder: Path | None = None
    kind: str | None = None

    def __post_init__(self) -> None:
        if self.file and self.folder:
            raise SettingError("-o and --out-dir exclude each other. Give one")

    def of(self, source: str) -> Path | None:
        if self.folder is None:
            return self.file
        name = plain_name(source)
        kind = self.kind or ("s2p" if name.suffix.lower() == ".s2p" else "s4p")
        return self.folder / f"{name.stem}.{kind}"

    def planned(self, sources: list[str]) -> list[tuple[Path, str]]:
        """Return each output path with its source, plus names that a multi-lane file could take."""
        planned = [(path, source) for source in sources if (path := self.of(source))]
        if self.folder is None:
            return planned
        writers = {path.name.casefold(): writer for path, writer in planned}
        present = os.listdir(self.folder) if os.path.isdir(self.folder) else []
        at_risk = {}
        for path in map(Path, [*present, *(path.name for path, _ in planned)]):
            lane = _LANE_STEM.fullmatch(path.stem)
            if lane and (writer := writers.get(f"{lane[1]}{path.suffix}".casefold())):
                at_risk[self.folder / path] = f"a lane of {writer}"
        return [*planned, *at_risk.items()]

    def prepare(self, source: str, ports: str, lanes: int) -> Path | None:
        """A lane's path, in a folder that exists. It has the ports if there are several lanes."""
        path = self.of(source)
        if self.folder:
            make_folder(self.folder)
        if path is None or lanes == 1:
            return path
        if self.file:
            cause = f"there are {lanes} lanes and -o takes one. Give --ports once, or --out-dir"
            raise InputError(cause, file=source)
        return path.with_stem(f"{path.stem}_ports_{ports.replace(',', '-')}")
