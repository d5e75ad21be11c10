"""Accepting one doubt about the data waives that doubt, and no other."""

import numpy as np
import pytest
from support.networks import sdd

import comtl

F = np.arange(1, 2401) / 100  # to 24 GHz, where the band of 100GBASE-CR4 ends at 25.8 GHz
ILD = "ild lane.s2p --phy 100gbase-cr4 --max-fom 5 --format json"


@pytest.fixture
def lane_with_two_faults(save):
    """Well within the limit, but the sweep ends early and has gain at its lowest points."""
    return save("lane.s2p", 1.2 * sdd(F), F)


@pytest.mark.parametrize(
    ("accepted", "left"), [("band", "passiv"), ("passivity", "24 GHz")], ids=["band", "passivity"]
)
def test_the_other_cause_still_fails_the_lane(run, lane_with_two_faults, accepted, left):
    result = run(f"{ILD} --accept {accepted}")
    (row,) = result.rows
    assert result.status == 1, result.err
    assert row["status"] == "fail"
    assert row["accepted"] == accepted
    assert row["max_fom_margin_db"] is None
    (barring,) = (warning for warning in row["warnings"] if "cannot pass" in warning)
    assert left in barring


def test_a_cause_that_the_lane_lacks_waives_nothing(run, lane_with_two_faults):
    result = run(f"{ILD} --accept noise")
    assert result.status == 1, result.err
    assert result.rows[0]["accepted"] is None


def test_the_lane_passes_once_both_are_accepted(run, lane_with_two_faults):
    result = run(f"{ILD} --accept band --accept passivity")
    assert result.status == 0, result.err
    assert result.rows[0]["status"] == "pass"


@pytest.mark.parametrize(("accepted", "left"), [("band", "passivity"), ("passivity", "band")])
def test_strict_still_refuses_the_other_cause(run, lane_with_two_faults, accepted, left):
    result = run(f"{ILD} --strict --accept {accepted}")
    assert result.status == 2, result.err
    assert f"--accept {left}" in result.rows[0]["error"]


@pytest.mark.parametrize(
    ("accept", "status"), [("band", "fail"), ("passivity", "fail"), ("band,passivity", "pass")]
)
def test_the_library_needs_both_too(lane_with_two_faults, accept, status):
    result = comtl.ild(lane_with_two_faults, limits=comtl.Limits(max_fom_db=5), accept=accept)
    assert result.status == status, result.warnings
