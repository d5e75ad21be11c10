"""One differential lane over frequency: what every calculation starts from."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import InitVar, dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from comtl import __version__
from comtl.channels import validation
from comtl.core.arrays import Complexes, Flags, Floats, loss_db
from comtl.errors import OutputError, naming_file
from comtl.files.csv_file import number_lines
from comtl.files.output import require_suffix, write_text
from comtl.notices import Notice, doubt, texts
from comtl.touchstone.write import NO_REFLECTIONS, touchstone_lines

OUTPUT_SUFFIXES = (".s2p", ".s4p", ".csv")
# Removing a lossy fixture can give values beyond a file's limit, but none whose square overflows.
_LARGEST_COMPUTED_S = 1e100


@dataclass(frozen=True, kw_only=True, eq=False)
class Channel:
    """A lane referenced to `r0_ohm` on each leg, with frequencies ascending."""

    name: str
    f_ghz: Floats
    sdd: Complexes  # (frequencies, 2, 2), referenced to 2*R0
    single_ended: Complexes | None  # (frequencies, 4, 4) as in+, in-, out+, out-, if known
    r0_ohm: float
    ports: str = ""  # the source's ports, as --ports takes them
    warnings: tuple[str, ...] = ()
    provenance: tuple[str, ...] = ()  # how it was made; written into Touchstone comments
    # For each entry of Sdd, where the source held a filler and no value; None if it is a model.
    _unmeasured: Flags | None = field(default=None, repr=False)
    # The source's own values: its legs, or else its Sdd.
    _as_read: Complexes | None = field(default=None, repr=False)
    # It was built from a file whose reflections were not measured, so its own are not real.
    _false_reflections: bool = field(default=False, repr=False)
    notices: tuple[Notice, ...] = field(default=(), repr=False)
    # True where comtl computed the arrays from checked data. `dataclasses.replace` resets it.
    _computed: InitVar[bool] = False

    def __post_init__(self, _computed: bool) -> None:
        if not _computed:
            self._convert_and_check()
        if self.warnings != texts(self.notices):  # the caller gave warnings of their own
            known = {str(notice): notice for notice in self.notices}
            notices = (known.get(text) or doubt("reading", text) for text in self.warnings)
            object.__setattr__(self, "notices", tuple(notices))

    def _convert_and_check(self) -> None:
        with naming_file(self.name):
            object.__setattr__(self, "f_ghz", validation.as_frequencies(self.f_ghz))
            object.__setattr__(self, "sdd", validation.as_s_parameters("sdd", self.sdd))
            if self.single_ended is not None:
                single_ended = validation.as_s_parameters("single_ended", self.single_ended)
                object.__setattr__(self, "single_ended", single_ended)
            validation.check_reference(self.r0_ohm)
            validation.check_arrays(
                self.f_ghz, self.sdd, self.single_ended, largest=validation.LARGEST_S
            )

    @property
    def il_db(self) -> Floats:
        """Differential insertion loss, positive."""
        return loss_db(self.sdd[:, 1, 0])

    @property
    def rl_db(self) -> Floats:
        """Differential return loss at the worse end, positive."""
        return loss_db(np.maximum(np.abs(self.sdd[:, 0, 0]), np.abs(self.sdd[:, 1, 1])))

    def write(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write a .s2p, .s4p or .csv file. One that exists is replaced only with `force`."""
        target = Path(path)
        write_text(target, rechecked(self)._lines(target), force=force)

    def _lines(self, path: Path) -> Iterator[str]:
        suffix = require_suffix(path, OUTPUT_SUFFIXES)
        if suffix == ".csv":
            losses = {"il_db": self.il_db, "rl_db": loss_db(self.sdd[:, 0, 0])}
            return number_lines({"f_ghz": self.f_ghz, **losses, **sdd_columns(self.sdd)})
        s = self.sdd if suffix == ".s2p" else self.single_ended
        if s is None:
            raise OutputError(
                f"{path}: {self.name} has no common mode, so it cannot be a four-port. "
                "Write .s2p or .csv"
            )
        comments = [f"Written by comtl {__version__}", *self.provenance]
        if self._false_reflections:
            comments.append(NO_REFLECTIONS)
        return touchstone_lines(self.f_ghz, s, self.r0_ohm, comments)


AnyChannel = TypeVar("AnyChannel", bound=Channel)


def rechecked(channel: AnyChannel) -> AnyChannel:
    """Return a caller's channel after checking its arrays, which may have been changed in place."""
    with naming_file(channel.name):
        validation.check_arrays(
            channel.f_ghz, channel.sdd, channel.single_ended, largest=_LARGEST_COMPUTED_S
        )
    return channel


def derived(channel: AnyChannel, **changes: Any) -> AnyChannel:
    """Copy a channel with fields that comtl computed, without the cost of checking it again."""
    return replace(channel, _computed=True, **changes)


def with_notices(channel: AnyChannel, notices: Iterable[Notice]) -> AnyChannel:
    """The same channel with these notices, and their warnings, in place of its own."""
    given = tuple(notices)
    return derived(channel, notices=given, warnings=texts(given))


def sdd_columns(sdd: Complexes) -> Mapping[str, Floats]:
    """The real and imaginary parts of each entry, named for a CSV file."""
    return {
        f"sdd{i + 1}{j + 1}_{name}": part(sdd[..., i, j])
        for j in (0, 1)
        for i in (0, 1)
        for name, part in (("re", np.real), ("im", np.imag))
    }
