"""A sum's transform gives the bins that convolving does."""

from statistics import NormalDist
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from comtl.core.characteristic_function import CharacteristicFunction
from comtl.core.com.noise import Noise


@given(
    st.integers(0, 9999),
    st.sampled_from([2, 3, 4, 6]),
    st.sampled_from([1e-2, 2e-4, 1e-5, 1e-9, 1e-12]),
    st.floats(0, 60),
)
def test_the_level_is_that_of_the_convolution(seed, levels, der, sigma):
    rng = np.random.default_rng(seed)
    samples = {name: rng.laplace(size=rng.integers(1, 90)) * rng.uniform(1, 30) for name in "ab"}
    noise = Noise(SimpleNamespace(levels=levels, der=der), 1.0, samples, {"c": sigma**2})
    total, convolved = noise.total(), noise.convolved()
    assert total.quantile_bin(der, exceeded=True) == convolved.quantile_bin(der, exceeded=True)
    assert total.cdf(-20) == pytest.approx(convolved.cdf(-20), abs=1e-5)


def test_noise_of_millions_of_bins_needs_no_convolution():
    samples = {"a": np.full(5000, 1e4)}  # by the central limit theorem, nearly a Gaussian
    total = Noise(SimpleNamespace(levels=2, der=1e-4), 1.0, samples, {"b": 1e10}).total()
    assert isinstance(total, CharacteristicFunction)
    expected = NormalDist(0, (5000 * 1e8 + 1e10) ** 0.5).inv_cdf(1e-4)
    assert total.quantile_bin(1e-4) == pytest.approx(expected, rel=1e-3)
