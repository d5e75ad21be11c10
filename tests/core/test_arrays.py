import numpy as np
import pytest

from comtl.core.arrays import distinct, median


@pytest.mark.parametrize("count", [1, 2, 7, 50])
def test_median_and_distinct_agree_with_numpy(count):
    values = np.random.default_rng(count).integers(-9, 9, count)
    assert median(values / 7) == np.median(values / 7)
    assert distinct(values).tolist() == np.unique(values).tolist()
