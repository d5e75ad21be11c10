"""The results of `com`: a lane's COM, its package cases and their pulse responses."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from comtl.core.arrays import Floats
from comtl.core.com.paths import Paths
from comtl.core.com.reach import Reach
from comtl.core.com.solution import Solution
from comtl.metrics.results import Judged, with_inherited_attributes


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PulseResponse:
    """The response to one symbol of the transmitter's amplitude, from die to die.

    Attributes
    ----------
    t_ui, t_ns : ndarray
        The time from the cursor, in UI and in ns. Without a cursor, it is from the pulse's peak.
    unequalised_mv : ndarray
        The pulse with the packages, any boards and the receiver's noise filter, in mV.
    equalised_mv : ndarray or None
        The pulse after the chosen equalisers and before the DFE, in mV; None where no setting
        opens a host's eye.
    """

    t_ui: Floats
    t_ns: Floats
    unequalised_mv: Floats
    equalised_mv: Floats | None

    def __repr__(self) -> str:
        span = f"{self.t_ns[0]:.4g} to {self.t_ns[-1]:.4g} ns"
        return f"<PulseResponse of {len(self.t_ns)} samples, {span}>"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ComCase:
    """COM for one package case. Its figures are None only where no setting opens a host's eye.

    Attributes
    ----------
    case : int
        The case's number: its column in the workbook's z_p.
    il_die_to_die_db : float or None
        The loss at Nyquist with the packages and any boards, in dB.
    v_peak_mv, v_f_mv : float
        The peak and the steady-state voltage of the unequalised pulse, in mV.
    com_db, fom_db : float or None
        COM, and the figure of merit that chose the equalisers, in dB.
    g_dc_db, g_dc2_db : float or None
        The DC gains of the CTLE's two stages, in dB.
    a_s_mv, a_ni_mv : float or None
        The signal's amplitude, and that of the noise and interference at DER_0, in mV.
    eh_mv, vec_db : float or None
        The eye height in mV, and the vertical eye closure in dB, which is None for a shut eye.
    ew_ui : float or None
        The eye width in UI, for a chip-to-module channel.
    tx_taps, dfe_taps, ffe_taps : mapping of int to float
        The taps of the transmitter, the DFE and a receiver FFE, by their UI from the cursor.
    com_dfe_db, mlsd_gain_db : float or None
        With a receiver FFE: COM before MLSD, and what MLSD adds, in dB.
    com_draft_db : float or None
        With a quantiser: COM with its noise through the FFE's main tap too, which the COM script
        leaves out and the draft counts. The equalisers are those of `com_db`.
    hosts : str or None
        For a 200G cable: the classes of the transmitter's and the receiver's host, as "HL-HN".
    trials : int or None
        With a receiver FFE: the number of settings that the search tried.
    noise_mv : mapping of str to float
        The RMS in mV of "isi", "fext1", ..., "next1", ..., "jitter", "transmitter", "receiver" and
        "quantiser".
    pulse : PulseResponse
        The through channel's pulse response.
    """

    case: int
    il_die_to_die_db: float | None
    v_peak_mv: float
    v_f_mv: float
    com_db: float | None = None
    fom_db: float | None = None
    g_dc_db: float | None = None
    g_dc2_db: float | None = None
    a_s_mv: float | None = None
    a_ni_mv: float | None = None
    eh_mv: float | None = None
    vec_db: float | None = None
    ew_ui: float | None = None
    tx_taps: Mapping[int, float] = field(default_factory=dict)
    dfe_taps: Mapping[int, float] = field(default_factory=dict)
    ffe_taps: Mapping[int, float] = field(default_factory=dict)
    com_dfe_db: float | None = None
    mlsd_gain_db: float | None = None
    com_draft_db: float | None = None
    hosts: str | None = None
    trials: int | None = None
    noise_mv: Mapping[str, float] = field(default_factory=dict)
    _paths: Paths
    _solution: Solution | None = None

    @property
    def pulse(self) -> PulseResponse:
        """The through channel's pulse response, unequalised and equalised."""
        link, unequalised, solution = self._paths.link, self._paths.pulse, self._solution
        count = len(solution.pulse if solution else unequalised)
        cursor = solution.cursor if solution else int(unequalised.argmax())
        t_ui = (np.arange(count) - cursor) / link.samples_per_ui
        return PulseResponse(
            t_ui=t_ui,
            t_ns=t_ui / link.fb_gbd,
            unequalised_mv=1e3 * np.pad(unequalised, (0, count - len(unequalised))),
            equalised_mv=1e3 * solution.pulse if solution else None,
        )

    @property
    def share_pct(self) -> Mapping[str, float]:
        """The percentage of the total noise power that each source in `noise_mv` contributes."""
        total = sum(mv**2 for mv in self.noise_mv.values())
        return {name: 100 * mv**2 / total for name, mv in self.noise_mv.items()}

    def __repr__(self) -> str:
        figure = "no open eye" if self.com_db is None else f"com_db={self.com_db:.4g}"
        return f"<ComCase {self.case}, {figure}>"


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ComResult(ComCase, Judged):
    """One lane's Channel Operating Margin: the figures of its worst package case, and all cases.

    `eh_mv`, `vec_db`, `ew_ui` and `com_draft_db` are each the worst of any case.

    Attributes
    ----------
    eh_case : int
        The case with the lowest eye.
    cost_db : mapping of str to float or None
        The COM in dB that would be gained without "precursor", "in_reach", "late_isi", "fext",
        "next", "jitter", "transmitter" or "receiver".
    largest_late_ns, largest_late_pct : float or None
        The largest ISI beyond the taps' reach: ns after the cursor, and percent of the cursor.
    sigma_bn_mv, sigma_hp_mv : float or None
        The noise of a tolerance test in mV RMS: at its source, and times the mean high-pass weight.
    longest_host_mm : int or None
        With `longest_host`: the boards' length at which COM passes, while 1 mm more fails. None if
        no length passes, if all do, or if the data cannot support a pass.
    method, search : str
        The method that was followed, and how far the equalisers were searched.
    il_nyquist_db : float or None
        The file's own loss at Nyquist, in dB.
    fext_count, next_count : int
        The number of aggressors of each kind.
    aggressors : mapping of str to str
        The file of "fext1", "fext2", ..., "next1", ...
    cases : tuple of ComCase
        Every package case.
    """

    _HEADLINE = ("com_db",)

    eh_case: int
    cost_db: Mapping[str, float | None] = field(default_factory=dict)
    largest_late_ns: float | None = None
    largest_late_pct: float | None = None
    sigma_bn_mv: float | None = None
    sigma_hp_mv: float | None = None
    longest_host_mm: int | None = None
    _reach: Reach | None = None

    method: str
    search: str
    il_nyquist_db: float | None
    fext_count: int
    next_count: int
    aggressors: Mapping[str, str]
    cases: tuple[ComCase, ...]

    __repr__ = Judged.__repr__
