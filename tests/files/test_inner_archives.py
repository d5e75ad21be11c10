"""A supplier's zip holds a zip for each cable, and each of those has the same file names."""

import io
import zipfile

import numpy as np
import pytest
from support.networks import F_GHZ, loss_db, sdd, touchstone

import comtl

# More cables than there are levels of nesting, so that any cache of archives must turn over.
FLAT_LOSS_DB = {"sn1": 1.0, "sn2": 2.0, "sn3": 3.0, "sn4": 4.0}


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def cable(flat_db):
    return zipped({"thru.s2p": touchstone(F_GHZ, sdd(ripple=0, loss=(flat_db, 1.1, 0.25, 0)))})


def il_db(f_ghz, flat_db):
    return loss_db(f_ghz, loss=(flat_db, 1.1, 0.25, 0))


@pytest.mark.parametrize("inner", ["{}.zip", "{}/cable.zip"])
def test_each_inner_archive_gives_its_own_lane(run, tmp_path, inner):
    cables = {inner.format(serial): flat_db for serial, flat_db in FLAT_LOSS_DB.items()}
    (tmp_path / "lot.zip").write_bytes(zipped({name: cable(db) for name, db in cables.items()}))
    result = run("ild lot.zip --format json -j1")
    assert result.status == 0, result.err
    got = {row["file"].replace("\\", "/"): row["il_nyquist_db"] for row in result.rows}
    want = {f"lot.zip/{name}/thru.s2p": il_db(25.78125 / 2, db) for name, db in cables.items()}
    assert got == pytest.approx(want, abs=1e-3)


def test_inner_archives_of_one_name_in_two_deliveries(tmp_path):
    for serial, flat_db in FLAT_LOSS_DB.items():
        (tmp_path / f"{serial}.zip").write_bytes(zipped({"cable.zip": cable(flat_db)}))
    for serial in ("sn1", "sn2", "sn1", "sn3", "sn4", "sn2"):
        channel = comtl.read_channel(tmp_path / f"{serial}.zip/cable.zip/thru.s2p")
        np.testing.assert_allclose(channel.il_db, il_db(F_GHZ, FLAT_LOSS_DB[serial]), atol=1e-9)
