"""The typed values in which groups of flags reach a command. `options` builds them."""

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
    saved: tuple[Path, ...] = ()
    unit: str | None = None
    baseline: str | None = None
    sort: bool = False
    to_stderr: bool = False  # standard output carries a file

    @property
    def files(self) -> list[tuple[Path, str]]:
        """The paths given for --junit, --report, --plot and --save, each with its flag."""
        named = {"--junit": self.junit, "--report": self.report, "--plot": self.plot}
        saved = [(path, "--save") for path in self.saved]
        return [*((path, flag) for flag, path in named.items() if path), *saved]


@dataclass(frozen=True)
class Files:
    """The input files of a lot, and the flags that select them, as typed on the command line."""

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
