"""A PHY that was assumed, or that is not the one a file was built for."""

import pytest

import comtl


@pytest.mark.parametrize("command", ["ild", "pcb-path"])
@pytest.mark.parametrize(("flags", "assumed"), [("", True), ("--phy 100gbase-cr4", False)])
def test_the_default_is_shown_and_is_no_warning(run, save, command, flags, assumed):
    done = run(f"{command} {flags}", save("a.s4p"))
    assert done.out.startswith("NO PHY GIVEN: 100gbase-cr4 is assumed") == assumed
    document = run(f"{command} {flags} a.s4p --format json").json
    assert document["settings"]["phy_assumed"] == assumed
    assert not any("PHY" in text for text in document["results"][0]["warnings"])


def test_the_page_shows_the_default(run, save, tmp_path):
    run("ild --report a.html", save("a.s4p"))
    assert "NO PHY GIVEN" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_tdr_assumes_none(run, save):
    assert run("tdr --format json", save("a.s4p")).json["settings"]["phy_assumed"] is False


def test_a_repr_shows_the_default(save):
    path, plain = save("a.s4p"), comtl.load_config()
    for given in ({}, {"config": plain}):
        assert "assuming phy='100gbase-cr4'" in repr(comtl.ild(path, **given))
    for given in ({}, {"config": plain}):
        assert "assuming" not in repr(comtl.ild(path, phy="100gbase-cr4", **given))


@pytest.mark.parametrize(
    ("phy", "doubts"),
    [(None, 1), ("100gbase-kr4", 1), ("100gbase-cr1", 0), ("100gbase-kr1", 0)],
)
def test_a_file_that_was_built_for_another_rate_is_doubted(save, tmp_path, phy, doubts):
    comtl.pcb_path(save("a.s4p"), phy="100gbase-cr1").channel.write(tmp_path / "b.s4p")
    notices = comtl.ild(tmp_path / "b.s4p", phy=phy).notices
    assert sum(notice.cause == "boards" and notice.is_doubt for notice in notices) == doubts
