"""Ctrl-C ends a pooled run, with the work that is under way."""

import os
import signal
import subprocess
import sys

import pytest

# Each worker starts its output, says so, and would then take far longer than the test waits.
PROGRAM = """
import os, time
from comtl.metrics.ild import IldPlots
from comtl.cli.main import run
from comtl.files.output import open_output

def save(self, result, path, force):
    with open_output(path, force=True):
        os.write(1, b"%d " % os.getpid() + os.linesep.encode())
        time.sleep(40)

IldPlots.save = save
run()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the workers must be forked")
@pytest.mark.skipif(sys.version_info >= (3, 14), reason="the workers must be forked")
@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_no_worker_and_no_partial_file_is_left(save, tmp_path, number, status):
    for i in range(12):
        save(f"lot/{i}.s4p")
    command = [sys.executable, "-c", PROGRAM, "ild", "lot", "-j2", "--curves", "out"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        workers = [int(process.stdout.readline()) for _ in range(2)]
        process.send_signal(number)
        assert process.wait(20) == status
        assert b"Traceback" not in process.stderr.read()
    assert os.listdir(tmp_path / "out") == []
    for worker in workers:
        with pytest.raises(ProcessLookupError):
            os.kill(worker, 0)
