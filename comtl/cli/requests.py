"""What groups of flags become. `options` fills these."""

from dataclasses import dataclass
from pathlib import Path

from comtl.touchstone.ports import PortOrder


@dataclass(frozen=True)
class Outputs:
    output_format: str
    force: bool = False
    plot: Path | None = None
    junit: Path | None = None
    report: Path | None = None
    curves: Path | None = None
    sort: bool = False
    to_stderr: bool = False  # standard output carries a file

    @property
    def files(self) -> list[tuple[Path, str]]:
        """Each file, and the flag that writes it."""
        named = {"--junit": self.junit, "--report": self.report, "--plot": self.plot}
        return [(path, flag) for flag, path in named.items() if path]


@dataclass(frozen=True)
class Files:
    """A lot's files as they were typed."""

    arguments: tuple[str, ...]
    exclude: tuple[str, ...]
    jobs: int | None
    fext_files: tuple[str, ...] = ()
    next_files: tuple[str, ...] = ()
    aggressor_ports: tuple[PortOrder, ...] = ()
    reverse: tuple[int, ...] = ()
    list_sets: bool = False
    kinds: tuple[str, ...] = ()  # of each aggressor's flag, in the order typed


@dataclass(frozen=True)
class Frequencies:
    at: tuple[float, ...]
    fmin: float | None
    fmax: float | None
    fstep: float | None
    like: str | None
