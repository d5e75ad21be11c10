"""What `com` gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from comtl.core.com.paths import Paths
from comtl.core.com.solution import Solution
from comtl.figure.results import Judged


@dataclass(frozen=True, kw_only=True, eq=False)
class ComCase:
    """One package case. Taps are by their place in UI from the main one, or from the cursor."""

    case: int
    com_db: float
    fom_db: float
    g_dc_db: float
    g_dc2_db: float | None
    a_s_mv: float
    a_ni_mv: float
    il_die_to_die_db: float | None
    tx_taps: Mapping[int, float]
    dfe_taps: Mapping[int, float]
    ffe_taps: Mapping[int, float]  # empty without a receiver FFE, and the next three are None
    com_dfe_db: float | None  # before MLSD
    mlsd_gain_db: float | None
    trials: int | None
    # RMS, of "isi", "fext1", ..., "next1", ..., "jitter", "transmitter", "receiver", "quantiser"
    noise_mv: Mapping[str, float]
    _paths: Paths = field(repr=False)
    _solution: Solution = field(repr=False)

    @property
    def share_pct(self) -> Mapping[str, float]:
        """Each of `noise_mv` as a share of the noise power."""
        total = sum(mv**2 for mv in self.noise_mv.values())
        return {name: 100 * mv**2 / total for name, mv in self.noise_mv.items()}


@dataclass(frozen=True, kw_only=True, eq=False)
class ComResult(ComCase, Judged):
    """The worst package case's figures, named as the command's columns, and all the `cases`."""

    method: str
    search: str
    il_nyquist_db: float | None
    fext_count: int
    next_count: int
    aggressors: Mapping[str, str]  # the file of "fext1", ...
    cases: tuple[ComCase, ...] = field(repr=False)
