"""An output that a run did not write is not taken for its result."""

from pathlib import Path

import pytest

from comtl.cli import showing
from comtl.cli.main import main
from comtl.run.job import Job


def test_an_older_report_is_named_if_ctrl_c_leaves_it(run, save, monkeypatch, capsys):
    def interrupted(*_):
        raise KeyboardInterrupt

    save("a.s4p")
    Path("j.xml").write_text("an older pass")
    monkeypatch.setattr(Job, "__call__", interrupted)
    with pytest.raises(KeyboardInterrupt):
        main(["ild", "a.s4p", "--junit", "j.xml", "--force"])
    assert "j.xml: not replaced" in capsys.readouterr().err


def test_an_empty_folder_is_not_called_written(tmp_path):
    assert showing.written(tmp_path) == []
    file = tmp_path / "a.csv"
    file.touch()
    assert showing.written(tmp_path, file) == [f"Wrote {tmp_path}", f"Wrote {file}"]
