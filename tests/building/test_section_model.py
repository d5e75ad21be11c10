"""The 1 mm section models are defined at 100 ohm, and renormalised from there to 2*R0."""

import numpy as np
import pytest
import skrf
from support.networks import two_port

F = np.arange(1, 41.0)
# rho0, rho1 and tau of a section's reflection; then its gamma0, gamma1, gamma2 and gamma4.
SECTIONS = {
    "bj-package-sections": (
        (1e-3, 0.1, 1.22e-2),
        (-1.067e-3, -3.551e-4 - 3.357e-3j, -1.027e-3 - 3.818e-2j, -1.179e-5 + 3.36e-5j),
    ),
    "bj-host-sections": (
        (4e-4, 4.5e-2, 1.21e-2),
        (-1.89e-4, -1.93e-4 - 9.75e-4j, -2.96e-4 - 3.79e-2j, -2.47e-6 + 8.89e-6j),
    ),
}


def at_100_ohm(model, count):
    """Each section's reflection returns through the sections before it, once."""
    (rho0, rho1, tau), (g0, g1, g2, g4) = SECTIONS[model]
    reflection = rho0 + rho1 * (1 - np.exp(-2j * np.pi * F * tau))
    through = np.exp(g0 + g1 * np.sqrt(F) + g2 * F + g4 * F**2)
    s11 = sum(reflection * through ** (2 * before) for before in range(count))
    s = two_port(s11, through**count, through**count, s11)
    return skrf.Network(frequency=skrf.Frequency.from_f(F, unit="GHz"), s=s, z0=100)


@pytest.mark.parametrize("r0_ohm", [42.5, 50, 55])
@pytest.mark.parametrize("model", SECTIONS)
def test_another_reference_agrees_with_scikit_rf(run, model, r0_ohm):
    grid = "--fmin 1 --fmax 40 --fstep 1"
    result = run(f"tline --model {model} --length 12 --r0 {r0_ohm} {grid} -o line.s2p")
    assert result.status == 0, result.err
    got, want = skrf.Network("line.s2p"), at_100_ohm(model, 12)
    want.renormalize(2 * r0_ohm)
    np.testing.assert_allclose(got.z0, 2 * r0_ohm)
    np.testing.assert_allclose(got.s, want.s, rtol=0, atol=1e-7)
