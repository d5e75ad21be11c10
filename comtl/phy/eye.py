"""The settings of the eye: its limits, and how a chip-to-module eye is measured."""

import math
from dataclasses import dataclass

from comtl.errors import SettingError
from comtl.phy.keywords import choice, even, keyword, number

_WEIGHTS = {name: name for name in ("gaussian", "rectangle", "triangle", "dual_rayleigh")}
_WEIGHTS |= dict.fromkeys(("norm", "normal", "guassian"), "gaussian")  # the script's spellings
_MILLIVOLTS = number(-1e4, 1e4, "mV")


@dataclass(frozen=True, kw_only=True)
class EyeLimits:
    """A workbook's limits on eye height and vertical eye closure (VEC)."""

    is_c2m: bool = keyword("PHY", choice({"C2C": False, "C2M": True}), False, also="PMD_type")
    eh_min_mv: float = keyword("EH_min", _MILLIVOLTS, 0.0)
    eh_max_mv: float | None = keyword("EH_max", _MILLIVOLTS, None)
    vec_max_db: float | None = keyword("VEC Pass threshold", number(-1e4, 1e4, "dB"), None)

    @property
    def are_judged(self) -> bool:
        return self.is_c2m or self.eh_min_mv != 0


@dataclass(frozen=True, kw_only=True)
class Window:
    """The timing window around the cursor for a chip-to-module eye's histograms."""

    half_width_mui: float = keyword("T_h", number(0, 500, "mUI"), 0.0, also="T_O")
    eh_min_test_mv: float = keyword("Min_VEO_Test", number(0, 1e4, "mV"), 0.0, also="EH_min_test")
    samples_per_ui: int = keyword("samples_for_C2M", even(2, 1000), 100)
    weighting: str = keyword("Histogram_Window_Weight", choice(_WEIGHTS), "rectangle")
    sigma_ui: float = keyword("Qr", number(1e-6, 10, "UI"), 0.02, also="sigma_r")
    ql: float | None = keyword("QL", number(1e-6, 1000), None)  # in its half width

    def __post_init__(self) -> None:
        if self.half_width_mui and not 0 < self.half_width_samples < self.samples_per_ui / 2:
            raise SettingError(
                f"T_O of {self.half_width_mui:g} mUI is {self.half_width_samples} of the "
                f"{self.samples_per_ui} samples in a UI (samples_for_C2M). Give one sample or "
                "more, and under half a UI"
            )

    @property
    def half_width_samples(self) -> int:
        """Half the window's width (T_O), in whole samples."""
        return math.floor(self.half_width_mui / 1000 * self.samples_per_ui)

    @property
    def optimises_eye(self) -> bool:
        """Whether the equaliser search seeks the best eye instead of Annex 93A's best FOM."""
        return self.half_width_mui > 0 and self.eh_min_test_mv > 0

    @property
    def weights(self) -> dict[int, float]:
        """The histogram's weight at each sample offset from the cursor. They sum to 1."""
        if not (half_width := self.half_width_samples):
            return {0: 1.0}
        sigma = half_width / (self.ql or self.half_width_mui / (1000 * self.sigma_ui))

        def gaussian(x: float) -> float:
            return math.exp(-(x**2) / (2 * sigma**2))

        def weight(t: int) -> float:
            return {
                "gaussian": gaussian(t),
                "rectangle": 1.0,
                "triangle": 1 - abs(t) / half_width,
                "dual_rayleigh": (half_width + t) * gaussian(half_width + t)
                + (half_width - t) * gaussian(half_width - t),
            }[self.weighting]

        weights = {t: weight(t) for t in range(-half_width, half_width + 1)}
        if not (total := sum(weights.values())):
            raise SettingError("the window's weights are all zero. Raise sigma_r, or lower QL")
        return {t: one / total for t, one in weights.items()}
