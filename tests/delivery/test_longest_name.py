"""Where one through's name extends another's, an aggressor belongs to the longest that fits."""

import pytest
from support.networks import crosstalk


@pytest.mark.parametrize(
    ("short", "long"),
    [
        (("cable_thru", "cable_fext1"), ("cable_hot_thru", "cable_hot_fext1")),
        (("cable_thru", "cable_fext1"), ("cable_thru_hot", "cable_fext1_hot")),
        (("thru_cable", "fext1_cable"), ("thru_cable_hot", "fext1_cable_hot")),
        # With a word that neither through has, no name fits exactly, and cable_thru fits both.
        (("cable_thru", "cable_fext1_left"), ("cable_hot_thru", "cable_hot_fext1_left")),
        (("thru_cable", "fext1_cable_left"), ("thru_cable_hot", "fext1_cable_hot_left")),
    ],
    ids=["role last", "role inside", "role first", "a word more", "role first and a word more"],
)
def test_each_through_gets_its_own_aggressor(run, save, short, long):
    for (through, aggressor), level in ((short, 0.002), (long, 0.006)):
        save(f"lot/{through}.s4p")
        save(f"lot/{aggressor}.s4p", crosstalk(level=level))
    result = run("icn lot --format json -j1")
    assert result.status == 0, result.err
    rows = {row["file"][len("lot/") : -len(".s4p")]: row for row in result.rows}
    assert {name: row["fext_count"] for name, row in rows.items()} == {short[0]: 1, long[0]: 1}
    # ICN is proportional to the coupling, so this shows that the two were not exchanged.
    assert rows[long[0]]["icn_mv"] == pytest.approx(3 * rows[short[0]]["icn_mv"])
