"""What `com` gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from comtl.core.com.paths import Paths
from comtl.core.com.solution import Solution
from comtl.metrics.results import Judged


@dataclass(frozen=True, kw_only=True, eq=False)
class ComCase:
    """One package case. Taps are by their place in UI from the main one, or from the cursor.

    The figures are None only where no setting opens a chip-to-module eye.
    """

    case: int
    il_die_to_die_db: float | None
    v_peak_mv: float  # of the unequalised pulse
    v_f_mv: float
    com_db: float | None = None
    fom_db: float | None = None
    g_dc_db: float | None = None
    g_dc2_db: float | None = None
    a_s_mv: float | None = None
    a_ni_mv: float | None = None
    eh_mv: float | None = None
    vec_db: float | None = None  # also None for a shut eye
    ew_ui: float | None = None  # chip to module only
    tx_taps: Mapping[int, float] = field(default_factory=dict)
    dfe_taps: Mapping[int, float] = field(default_factory=dict)
    ffe_taps: Mapping[int, float] = field(default_factory=dict)  # these four need a receiver FFE
    com_dfe_db: float | None = None  # before MLSD
    mlsd_gain_db: float | None = None
    trials: int | None = None
    # RMS, of "isi", "fext1", ..., "next1", ..., "jitter", "transmitter", "receiver", "quantiser"
    noise_mv: Mapping[str, float] = field(default_factory=dict)
    _paths: Paths = field(repr=False)
    _solution: Solution | None = field(default=None, repr=False)

    @property
    def share_pct(self) -> Mapping[str, float]:
        """Each of `noise_mv` as a share of the noise power."""
        total = sum(mv**2 for mv in self.noise_mv.values())
        return {name: 100 * mv**2 / total for name, mv in self.noise_mv.items()}


@dataclass(frozen=True, kw_only=True, eq=False)
class ComResult(ComCase, Judged):
    """The worst package case's figures, named as the command's columns, and all the `cases`.

    `eh_mv`, `vec_db` and `ew_ui` are each the worst of any case.
    """

    eh_case: int
    # By "precursor", "in_reach", "late_isi", "fext", "next", "jitter", "transmitter", "receiver"
    cost_db: Mapping[str, float | None] = field(default_factory=dict)
    largest_late_ns: float | None = None  # after the cursor
    largest_late_pct: float | None = None
    sigma_bn_mv: float | None = None  # the noise of a tolerance test
    sigma_hp_mv: float | None = None

    method: str
    search: str
    il_nyquist_db: float | None
    fext_count: int
    next_count: int
    aggressors: Mapping[str, str]  # the file of "fext1", ...
    cases: tuple[ComCase, ...] = field(repr=False)
