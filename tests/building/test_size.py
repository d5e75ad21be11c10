"""A large line, package or cascade is computed in blocks, or refused before it is computed."""

import numpy as np
import pytest

import comtl
from comtl.building import response


@pytest.mark.parametrize("at_once", [3, 15])
@pytest.mark.parametrize("lengths", [12, [[0, 5, 9], [12, 20, 31]]])
def test_blocks_change_no_value(monkeypatch, at_once, lengths):
    def curves():
        f = np.linspace(0, 30, 7)
        made = comtl.tline("bj-host", lengths, f), comtl.package("dj-a", f, length_mm=lengths)
        return [curve for one in made for curve in (one.sdd, one.group_delay_ps)]

    whole = curves()
    monkeypatch.setattr(response, "_POINTS_AT_ONCE", at_once)
    for in_blocks, expected in zip(curves(), whole, strict=True):
        np.testing.assert_allclose(in_blocks, expected, rtol=1e-8, atol=1e-14, strict=True)


@pytest.mark.parametrize(
    ("line", "limit"),
    [
        ("tline --length 1 --fstep 40kHz", "1,000,000 for a Touchstone file"),
        ("package --fstep 40kHz", "1,000,000 for a Touchstone file"),
        ("cascade pcb@1mm --fstep 40kHz", "1,000,000 for a cascade."),
        (f"cascade {'pcb@1mm ' * 10}--fstep 100kHz", "400,000 for a cascade of 10 parts"),
    ],
)
def test_one_point_too_many_is_refused(run, tmp_path, line, limit):
    result = run(line, "-o", str(tmp_path / "x.s4p"))
    assert f"over the limit of {limit}" in result.err
    assert not (tmp_path / "x.s4p").exists()
