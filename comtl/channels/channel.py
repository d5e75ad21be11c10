"""One differential lane over frequency: what every calculation starts from."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import InitVar, dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from comtl import __version__
from comtl.channels import validation
from comtl.channels.history import History
from comtl.channels.history_lines import to_comments
from comtl.channels.notebook import (
    DataFrame,
    Figure,
    Network,
    as_dataframe,
    as_figure,
    as_network,
    span_text,
)
from comtl.core.arrays import Complexes, Flags, Floats, loss_db
from comtl.display.plots import Panel, Trace
from comtl.errors import OutputError, naming_file
from comtl.files.csv_file import number_lines
from comtl.files.output import require_suffix, write_text
from comtl.notices import Notice, doubt, note, texts
from comtl.text import counted
from comtl.touchstone.own_comments import WRITTEN_BY
from comtl.touchstone.write import touchstone_lines

OUTPUT_SUFFIXES = (".s2p", ".s4p", ".csv")
DEEPEST_PLOTTED_DB = 80.0  # a perfect match has infinite return loss
# Removing a lossy fixture can give values beyond a file's limit, but none whose square overflows.
_LARGEST_COMPUTED_S = 1e100


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Channel:
    """One differential lane over frequency, which any function takes in place of a file.

    Get one from `read_channel`, or make one from arrays or lists by keyword. The arrays are checked
    as a file's are: when the channel is made, and again when it is analysed or written.

    Attributes
    ----------
    name : str
        The file's name, or any label. Results and messages show it.
    f_ghz : ndarray, shape (F,)
        Frequencies in GHz, ascending and distinct.
    sdd : complex ndarray, shape (F, 2, 2)
        Linear differential S-parameters, referenced to 2 * `r0_ohm`. Sdd21 is `sdd[:, 1, 0]`.
    single_ended : complex ndarray, shape (F, 4, 4), or None
        Linear S-parameters with the ports in+, in-, out+, out-, whose differential part is `sdd`.
        None if the data is differential only.
    r0_ohm : float
        The reference impedance of each leg, in ohms.
    ports : str
        The lane's ports in its source, as `ports=` takes them, such as "1,3,2,4".
    provenance : tuple of str
        How the lane was made. `write` puts these lines into the Touchstone comments.
    warnings : tuple of str
        What to know about the data, as one line of text each.
    notices : tuple of Notice
        The warnings as values, each with its cause and remedy.
    il_db : ndarray, shape (F,)
        Differential insertion loss in dB, positive for a loss.
    rl_db : ndarray, shape (F,)
        Differential return loss at the worse end, in dB.

    Raises
    ------
    InputError
        If an array has the wrong shape or a value that is not finite, the frequencies or the
        reference are implausible, or `sdd` and `single_ended` disagree.
    """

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
    _history: History = field(default=History(), repr=False)  # if comtl built it
    _lanes_in_file: int = field(default=1, repr=False)  # how many its source has ports for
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
            self._drop_stale_legs()
            validation.check_reference(self.r0_ohm)
            validation.check_arrays(
                self.f_ghz, self.sdd, self.single_ended, largest=validation.LARGEST_S
            )

    def _drop_stale_legs(self) -> None:
        """Where a caller has edited only Sdd of a channel that was read, Sdd is what is meant."""
        was_read = self._unmeasured is not None
        legs = self.single_ended
        if was_read and legs is not None and not validation.legs_agree(self.sdd, legs):
            finding = "sdd and single_ended no longer agree, so sdd alone is used"
            notice = note("reading", finding, "To keep the legs, change both arrays together")
            object.__setattr__(self, "single_ended", None)
            object.__setattr__(self, "notices", (*self.notices, notice))
            object.__setattr__(self, "warnings", (*self.warnings, str(notice)))

    def __repr__(self) -> str:
        facts = [
            span_text(self.f_ghz, "points", "GHz"),
            "differential only" if self.single_ended is None else "four-port",
            f"R0 {self.r0_ohm:g} ohm",
        ]
        if self.warnings:
            facts.append(counted(len(self.warnings), "warning"))
        return f"<{type(self).__name__} {self.name!r}: {', '.join(facts)}>"

    @property
    def il_db(self) -> Floats:
        """Differential insertion loss in dB at each frequency, positive for a loss."""
        return loss_db(self.sdd[:, 1, 0])

    @property
    def rl_db(self) -> Floats:
        """Differential return loss in dB at each frequency, at the worse of the two ends."""
        return loss_db(np.maximum(np.abs(self.sdd[:, 0, 0]), np.abs(self.sdd[:, 1, 1])))

    def to_network(self) -> Network:
        """Convert the lane to a scikit-rf network, laid out as `write` would save it.

        Returns
        -------
        skrf.Network
            A copy of the data. With `single_ended`, it is a four-port at `r0_ohm` whose through
            paths are 1->2 and 3->4 (ports="1,3,2,4"). Otherwise it is Sdd at 2 * `r0_ohm`.
        """
        rechecked(self)
        s = self.sdd if self.single_ended is None else self.single_ended
        return as_network(self.name, self.f_ghz, s, self.r0_ohm, self._comments())

    def to_dataframe(self) -> DataFrame:
        """Tabulate the lane, with a row for each frequency and the columns of its .csv file.

        Returns
        -------
        pandas.DataFrame
            `f_ghz` in GHz, `il_db` and `rl_db` in dB, then `sdd11_re`, `sdd11_im` and so on.
            The column `rl_db` is that of end 1; the attribute `rl_db` is that of the worse end.
        """
        return as_dataframe(self._columns())

    def plot(self) -> Figure:
        """Plot the insertion loss, and the return loss at each end. This needs matplotlib.

        Returns
        -------
        matplotlib.figure.Figure
            Losses in dB against frequency in GHz. A notebook shows it; `savefig` saves it.
        """
        return as_figure(self.name, loss_panels(self))

    def write(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Save the lane as a Touchstone or CSV file.

        Parameters
        ----------
        path : str or path-like
            Ends in .s2p for Sdd, .s4p for single-ended data (ports 1,3,2,4), or .csv.
        force : bool, default False
            Whether to replace a file that exists.

        Raises
        ------
        ComtlError
            If the file exists or cannot be written, or its suffix does not suit the data.
        """
        target = Path(path)
        write_text(target, rechecked(self)._lines(target), force=force)

    def _lines(self, path: Path) -> Iterator[str]:
        suffix = require_suffix(path, OUTPUT_SUFFIXES)
        if suffix == ".csv":
            return number_lines(self._columns())
        s = self.sdd if suffix == ".s2p" else self.single_ended
        if s is None:
            raise OutputError(
                f"{path}: {self.name} has no common mode, so it cannot be a four-port. "
                "Write .s2p or .csv"
            )
        return touchstone_lines(self.f_ghz, s, self.r0_ohm, self._comments())

    def _columns(self) -> dict[str, Floats]:
        losses = {"il_db": self.il_db, "rl_db": loss_db(self.sdd[:, 0, 0])}
        return {"f_ghz": self.f_ghz, **losses, **sdd_columns(self.sdd)}

    def _comments(self) -> list[str]:
        return [f"{WRITTEN_BY} {__version__}", *self.provenance, *to_comments(self._history)]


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


def turned(channel: Channel) -> Channel:
    """Copy a channel with its two ends exchanged, as if it were measured from the other end."""

    def exchanged(s: Any) -> Any:
        return None if s is None else np.roll(s, s.shape[-1] // 2, axis=(1, 2))

    return derived(
        channel,
        ports=turned_ports(channel.ports),
        sdd=exchanged(channel.sdd),
        single_ended=exchanged(channel.single_ended),
        _unmeasured=exchanged(channel._unmeasured),
        _as_read=exchanged(channel._as_read),
    )


def turned_ports(ports: str) -> str:
    """Exchange the ends of a port order: 1,3,2,4 becomes 2,4,1,3."""
    each = ports.split(",")
    return ",".join(each[len(each) // 2 :] + each[: len(each) // 2])


def with_notices(channel: AnyChannel, notices: Iterable[Notice]) -> AnyChannel:
    """Copy a channel, replacing its notices and the warnings that are made from them."""
    given = tuple(notices)
    return derived(channel, notices=given, warnings=texts(given))


def loss_panels(channel: Channel) -> list[Panel]:
    """Return the plots of a channel's insertion loss, and of its return loss at each end."""
    f = channel.f_ghz
    ends = [
        Trace(f, np.minimum(loss_db(channel.sdd[:, i, i]), DEEPEST_PLOTTED_DB), f"end {i + 1}")
        for i in (0, 1)
    ]
    return [
        Panel("insertion_loss", "Insertion loss", "dB", [Trace(f, channel.il_db)], downward=True),
        Panel("return_loss", "Return loss", "dB", ends, downward=True),
    ]


def sdd_columns(sdd: Complexes) -> Mapping[str, Floats]:
    """Split Sdd into the CSV columns sdd11_re, sdd11_im, sdd21_re and so on."""
    return {
        f"sdd{i + 1}{j + 1}_{name}": part(sdd[..., i, j])
        for j in (0, 1)
        for i in (0, 1)
        for name, part in (("re", np.real), ("im", np.imag))
    }
