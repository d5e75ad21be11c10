"""The transmission line of 93A.1.2.3, and the section model that it replaced.

`f_ghz` and `length_mm` broadcast against each other.
"""

import numpy as np

from comtl.core.arrays import DB_PER_NEPER, Complexes, Floats
from comtl.core.modes import renormalise
from comtl.core.twoport import symmetric
from comtl.errors import SettingError
from comtl.phy.models import Line, LineModel, SectionModel

_SECTION_REFERENCE_OHM = 100.0


def gamma(f_ghz: Floats, gamma0: float, a1: float, a2: float, tau: float) -> Complexes:
    """The propagation coefficient in 1/mm (93A-9 to 93A-11); gamma0 at DC."""
    log_f = np.log(np.where(f_ghz > 0, f_ghz, 1.0))
    gamma1 = a1 * (1 + 1j)
    gamma2 = a2 * (1 - 2j / np.pi * log_f) + 2j * np.pi * tau
    return np.asarray(gamma0 + gamma1 * np.sqrt(f_ghz) + gamma2 * f_ghz)


def rho(zc: float, r0: float) -> float:
    """The reflection coefficient at the line's ends (93A-12)."""
    return (zc - 2 * r0) / (zc + 2 * r0)


def uniform_line(gamma_z: Complexes, reflection: float) -> Complexes:
    """The differential two-port of a line whose gamma times length is given (93A-13, 93A-14)."""
    e = np.exp(-gamma_z)
    d = 1 - reflection**2 * e**2
    return symmetric(reflection * (1 - e**2) / d, (1 - reflection**2) * e / d)


def propagation(model: Line, f_ghz: Floats) -> Complexes:
    """The propagation coefficient gamma in 1/mm, of a line model or a section model."""
    if isinstance(model, LineModel):
        return gamma(f_ghz, model.gamma0, model.a1, model.a2, model.tau)
    return -np.asarray(
        model.g0 + model.g1 * np.sqrt(f_ghz) + model.g2 * f_ghz + model.g4 * f_ghz**2
    )


def line(model: Line, f_ghz: Floats, length_mm: Floats | float) -> Complexes:
    """The line's differential S-parameters, (..., 2, 2), referenced to twice the model's R0."""
    if isinstance(model, SectionModel):
        return _sections(model, f_ghz, length_mm)
    return uniform_line(propagation(model, f_ghz) * length_mm, rho(model.zc, model.r0))


def check_length(model: Line, length_mm: Floats | float) -> None:
    """Refuse a length that `model` cannot have."""
    broken = np.extract(np.abs(length_mm - np.round(length_mm)) > 1e-9, length_mm)
    if isinstance(model, SectionModel) and broken.size:
        raise SettingError(
            f"{model.name} is made of 1 mm sections, so {broken[0]:g} mm is impossible. "
            "Give whole millimetres"
        )


def _sections(model: SectionModel, f_ghz: Floats, count: Floats | float) -> Complexes:
    """The differential S-parameters, (..., 2, 2), of `count` sections of 1 mm in cascade."""
    check_length(model, count)
    log_t = -propagation(model, f_ghz)
    r = model.rho0 + model.rho1 * (1 - np.exp(-2j * np.pi * f_ghz * model.tau))
    echoes = np.expm1(2 * count * log_t) / np.expm1(2 * log_t)  # 1 + t^2 + ... + t^(2n-2)
    s = symmetric(r * echoes, np.exp(count * log_t))
    return renormalise(s, _SECTION_REFERENCE_OHM, 2 * model.r0)


def lengths_for_loss(model: Line, loss_db: float, f_ghz: float) -> Floats:
    """Every length in mm with this insertion loss, shortest first; empty if there is none.

    Mismatch ripple can give several. A section model gives its nearest whole length.
    """
    f = np.asarray(f_ghz, dtype=float)
    per_mm = complex(propagation(model, f))
    target = loss_db / DB_PER_NEPER
    if target == 0:
        return np.zeros(1)
    if per_mm.real <= 0:
        return np.zeros(0)

    def excess(length_mm: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(-np.log(np.abs(line(model, f, length_mm)[..., 1, 0])) - target)

    longest = target / per_mm.real
    if isinstance(model, SectionModel):
        whole = np.arange(min(np.ceil(longest), 1e6) + 2)
        return whole[[np.argmin(np.abs(excess(whole)))]]

    # Mismatch adds between nothing and `ripple` to the matched loss, which brackets the roots.
    square = rho(model.zc, model.r0) ** 2
    ripple = np.log((1 + square) / (1 - square))
    shortest = max((target - ripple) / per_mm.real, 0)
    periods = (longest - shortest) * abs(per_mm.imag) / np.pi
    grid = np.linspace(shortest * 0.999, longest * 1.001, int(min(500 * (periods + 1), 1e6)))
    above = excess(grid) > 0
    crossings = np.flatnonzero(above[1:] != above[:-1])
    low, high = grid[crossings], grid[crossings + 1]
    for _ in range(60):
        middle = (low + high) / 2
        same_side = (excess(middle) > 0) == above[crossings]
        low, high = np.where(same_side, middle, low), np.where(same_side, high, middle)
    return np.asarray((low + high) / 2)
