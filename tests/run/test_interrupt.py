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


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the workers must be forked")
@pytest.mark.skipif(sys.version_info >= (3, 14), reason="the workers must be forked")
@pytest.mark.parametrize(("number", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGHUP", 129)])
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
        process.send_signal(getattr(signal, number))
        assert process.wait(20) == status
        assert b"Traceback" not in process.stderr.read()
    assert os.listdir(tmp_path / "out") == []
    for worker in workers:
        with pytest.raises(ProcessLookupError):
            os.kill(worker, 0)


# A spawned worker imports this script before it is set up, and presses Ctrl-C there.
WHILE_WORKERS_START = """
import multiprocessing, os, signal
if __name__ == "__main__":
    from comtl.__main__ import start
    multiprocessing.set_start_method("spawn")
    start()
elif multiprocessing.current_process().name.endswith("-1"):
    os.killpg(0, signal.SIGINT)
"""
WHILE_COMTL_STARTS = """
import signal, sys
from comtl.__main__ import start
sys.addaudithook(lambda event, about: event == "import" and about[0] == "click"
                 and signal.raise_signal(signal.SIGINT))
start()
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.parametrize("script", [WHILE_WORKERS_START, WHILE_COMTL_STARTS], ids=["pool", "comtl"])
def test_an_early_ctrl_c_gives_no_traceback_and_leaks_nothing(save, tmp_path, script):
    (tmp_path / "script.py").write_text(script)
    done = subprocess.run(
        [sys.executable, "script.py", "ild", save("a.s4p"), save("b.s4p"), "-j2"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    assert done.returncode == 130
    assert all(line.startswith("note: ") for line in done.stderr.splitlines()), done.stderr
