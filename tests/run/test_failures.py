"""A bug, or a task that never ran, is one lane's failure, and can be traced."""

import multiprocessing
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import pytest

import comtl
from comtl.metrics.ild import Ild


class CancelsTheSecond(Executor):
    submitted = 0

    def submit(self, work, item):
        future, self.submitted = Future(), self.submitted + 1
        if self.submitted == 2:
            future.cancel()
        else:
            future.set_result(work(item))
        return future


def test_a_cancelled_task_is_that_lanes_failure(save):
    files = [save(f"{name}.s4p") for name in "abc"]
    lanes = list(comtl.ild_batch(files, executor=CancelsTheSecond()))
    assert [lane.status for lane in lanes] == ["ok", "error", "ok"]
    assert "b.s4p: its task was cancelled" in lanes[1].error


def test_an_executor_that_was_shut_down_fails_each_lane(save):
    with ThreadPoolExecutor() as executor:
        pass
    (lane,) = comtl.check(save("a.s4p"), phy="100gbase-kr4", executor=executor)
    assert "the executor was shut down" in lane.error


def planted_bug(*_):
    return 1 / 0


def test_a_failure_keeps_its_traceback(save, monkeypatch):
    monkeypatch.setattr(Ild, "analyse", planted_bug)
    bug, bad_file = comtl.ild_batch([save("a.s4p"), "gone.s4p"])
    assert "unexpected ZeroDivisionError" in bug.error
    assert "in planted_bug" in bug.traceback
    assert "FileNotFoundError" in bad_file.traceback


@pytest.mark.parametrize("jobs", [1, 2])
def test_tracebacks_are_printed_only_when_asked_for(run, save, monkeypatch, jobs):
    if jobs > 1 and multiprocessing.get_start_method() != "fork":
        pytest.skip("only a forked worker inherits the planted bug")
    monkeypatch.setattr(Ild, "analyse", planted_bug)
    monkeypatch.delenv("COMTL_DEBUG", raising=False)
    line = f"ild {save('a.s4p').name} {save('b.s4p').name} -j{jobs}"
    quiet = run(line)
    assert quiet.status == 2, quiet.err
    assert "Traceback" not in quiet.err
    assert "COMTL_DEBUG=1" in quiet.err
    monkeypatch.setenv("COMTL_DEBUG", "1")
    assert run(line).err.count("in planted_bug") == 2


def test_the_commands_own_errors_have_a_traceback_too(run, monkeypatch):
    monkeypatch.setenv("COMTL_DEBUG", "1")
    result = run("tline --length -1")
    assert "units.py" in result.err
    assert result.err.splitlines()[-1].startswith("error: --length")
