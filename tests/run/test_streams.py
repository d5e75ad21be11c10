"""A stream that is closed or full never passes for a verdict."""

import os
import subprocess
import sys

import pytest

COMTL = [sys.executable, "-m", "comtl"]
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs a shell and /dev/full")
pytestmark = pytest.mark.slow


def shell(line, folder, unbuffered="1"):
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    command = ["sh", "-c", line, "sh", *COMTL]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@linux
@pytest.mark.parametrize("command", ["pcb-path a.s4p -o -", "ild a.s4p --format json"])
@pytest.mark.parametrize("line", ['ulimit -f 1; "$@" {} >out', '"$@" {} >&-'])
def test_output_that_is_cut_short_is_an_error(save, tmp_path, command, line):
    save("a.s4p")
    done = shell(line.format(command), tmp_path)
    assert done.returncode == 2
    assert "error: " in done.stderr
    assert "unexpected" not in done.stderr


@linux
@pytest.mark.parametrize(("redirect", "unbuffered"), [("2>&-", "1"), ("2>/dev/full", "")])
def test_lost_messages_change_neither_rows_nor_status(save, tmp_path, redirect, unbuffered):
    save("a.s4p")
    done = shell(f'"$@" ild a.s4p gone.s4p --format csv {redirect}', tmp_path, unbuffered)
    assert (done.returncode, done.stdout.count(",ok,")) == (2, 1)


@pytest.mark.parametrize("command", ["pcb-path a.s4p -o -", "ild a.s4p"])
def test_a_pipe_with_no_reader_gives_141(save, tmp_path, command):
    save("a.s4p")
    reader, writer = os.pipe()
    os.close(reader)
    line = [*COMTL, *command.split()]
    done = subprocess.run(line, cwd=tmp_path, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")
