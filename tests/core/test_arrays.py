import numpy as np
import pytest
from support.networks import TO_MODES

from comtl.core.arrays import distinct, median
from comtl.core.modes import mixed_entry


@pytest.mark.parametrize("count", [1, 2, 7, 50])
def test_median_and_distinct_agree_with_numpy(count):
    values = np.random.default_rng(count).integers(-9, 9, count)
    assert median(values / 7) == np.median(values / 7)
    assert distinct(values).tolist() == np.unique(values).tolist()


def test_one_mixed_mode_entry_is_that_of_the_whole_matrix():
    s = np.random.default_rng(0).normal(size=(3, 4, 4, 2)) @ [1, 1j]
    whole = TO_MODES[:, [0, 2, 1, 3]] @ s @ TO_MODES[:, [0, 2, 1, 3]].T
    for row, column in np.ndindex(4, 4):
        np.testing.assert_allclose(mixed_entry(s, row, column), whole[:, row, column])
