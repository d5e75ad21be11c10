import io
import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from support.networks import F_GHZ, crosstalk, expected_fom, lane, loss_db, near_crosstalk
from threadpoolctl import threadpool_info, threadpool_limits

import comtl
from comtl import workers as parallel

RIPPLES = {"lot/a.s4p": 0.1, "lot/b.S4P": 0.4, "lot/deep/c.s4p": 0.2}
FOMS = [expected_fom(F_GHZ, loss_db(F_GHZ, ripple)) for ripple in RIPPLES.values()]
COMTL = [sys.executable, "-m", "comtl"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")


@pytest.fixture
def lot(save):
    return [save(name, lane(ripple=ripple)) for name, ripple in RIPPLES.items()]


def foms(result):
    return [row["fom_ild_db"] for row in result.rows]


@pytest.mark.parametrize("arguments", ["lot -j1", "lot -j3", "lot/**/*.[sS]4?", "lot/**"])
def test_folders_and_globs(run, lot, arguments):
    assert foms(run(f"ild {arguments} --format json")) == pytest.approx(FOMS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_list_on_stdin_keeps_its_order(run, lot, monkeypatch, encoding):
    text = 'lot/deep\r\n\r\n"lot/a.s4p"\r\n'.encode(encoding)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text)))
    assert foms(run("ild lot/b.S4P - --format json")) == pytest.approx([FOMS[1], FOMS[2], FOMS[0]])


def test_one_bad_file_spoils_no_other_row_and_outranks_a_failure(run, lot):
    result = run(f"ild lot/a.s4p gone.s4p none*.s4p lot/b.S4P --max-fom {FOMS[2]} --format json")
    assert [row["status"] for row in result.rows] == ["pass", "error", "error", "fail"]
    assert result.status == 2, result.err
    assert len(result.err.splitlines()) == 2


def test_sort_puts_the_worst_first(run, lot):
    expected = [None, *sorted(FOMS, reverse=True)]
    for limit in ("", "--max-fom 0.1"):
        assert foms(run(f"ild lot gone.s4p --sort {limit} --format json")) == pytest.approx(
            expected
        )


def test_nothing_is_skipped_in_silence(run, lot, save, tmp_path):
    save("lot/a_FEXT1.s4p", crosstalk())
    save("lot/a_next1.s4p", near_crosstalk())
    (tmp_path / "lot/notes.txt").touch()
    result = run("ild lot")
    assert "2 crosstalk files left out" in result.err
    assert "1 file left out for having no Touchstone suffix" in result.err
    assert "3 channels: 3 ok" in result.out
    result = run("ild lot --exclude *fext* --exclude *next* --exclude deep --format json")
    assert result.status == 0, result.err
    assert foms(result) == pytest.approx(FOMS[:2])
    assert "3 files left out by --exclude" in result.err


def test_a_single_file_starts_no_pool(run, lot, monkeypatch):
    monkeypatch.setattr(parallel, "_pool", pytest.fail)
    assert foms(run("ild lot/a.s4p -j4 --format json")) == pytest.approx(FOMS[:1])


def spawning_pool():
    return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))


@pytest.mark.parametrize("make", [ThreadPoolExecutor, spawning_pool])
def test_any_executor_serves_and_is_left_running(lot, make):
    with make() as executor:
        *good, bad = comtl.ild_batch([*lot, "gone.s4p"], executor=executor)
        assert executor.submit(abs, -1).result() == 1
    assert [result.fom_ild_db for result in good] == pytest.approx(FOMS)
    assert bad.error.startswith("gone.s4p: no such file")


@pytest.mark.slow
def test_the_commands_work_with_spawn(lot, tmp_path):
    script = "import multiprocessing; multiprocessing.set_start_method('spawn')\n"
    script += "from comtl.cli.main import run; run()"
    for command in ("ild --report r.html", "pcb-path --out-dir out"):
        line = [sys.executable, "-c", script, *command.split(), "lot", "-j2", "--format", "csv"]
        done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert done.stderr == ""
        assert done.stdout.count(",ok,") == 3


def square_or_die(number):
    if number % 7 == 3:
        os._exit(1)
    return number**2


@pytest.mark.slow
@pytest.mark.parametrize("theirs", [False, True])
def test_a_dead_worker_spoils_no_other_item(theirs):
    with ProcessPoolExecutor(2) as pool:
        how = {"executor": pool} if theirs else {"jobs": 2}
        got = list(parallel.map_in_order(square_or_die, range(20), lambda *_: "died", **how))
    assert got == ["died" if n in (3, 10, 17) else n * n for n in range(20)]


@pytest.mark.slow
@posix
@pytest.mark.parametrize("victim", ["worker", "parent"])
def test_a_killed_process_leaves_no_row_spoilt_and_none_running(save, tmp_path, victim):
    for i in range(12):
        save(f"lot/{i:02}.s4p")
    script = f"""
import multiprocessing, os
from comtl.cli import main
from comtl.run.job import Job
multiprocessing.set_start_method("fork")
work = Job.__call__
def work_then_kill(job, file):
    entries = work(job, file)
    if "03" in file.through and not os.path.exists("killed"):
        open("killed", "w").close()
        os.kill(os.getpid() if {victim == "worker"} else os.getppid(), 9)
    return entries
Job.__call__ = work_then_kill
main.run()
"""
    line = [sys.executable, "-c", script, "pcb-path", "lot", "--out-dir=out", "-j2", "--format=csv"]
    # This returns only once every process has let go of the pipes.
    done = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout.count(",ok,")) == (
        (0, 12) if victim == "worker" else (-9, 0)
    )
    assert {path.suffix for path in (tmp_path / "out").iterdir()} == {".s4p"}


def blas_threads(_):
    return {pool["num_threads"] for pool in threadpool_info()}


def test_workers_hold_blas_to_one_thread():
    with threadpool_limits(2):  # or a forked worker would inherit the suite's own limit
        for threads in parallel.map_in_order(blas_threads, range(2), pytest.fail, jobs=2):
            assert threads <= {1}


@pytest.mark.slow
@posix
def test_ctrl_c_ends_cleanly_and_leaves_whole_files(save, tmp_path):
    first = save("lot/0.s4p", f=F_GHZ[:100])  # its warning tells that the run is under way
    for i in range(1, 600):
        os.link(first, first.with_stem(str(i)))
    line = [*COMTL, "pcb-path", "lot", "--out-dir", "out", "-j2"]
    with subprocess.Popen(
        line,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as child:
        child.stderr.readline()
        os.killpg(child.pid, signal.SIGINT)
        rest = child.stderr.read()
    assert child.returncode == 130, rest
    assert rest.splitlines()[-1] == b"note: interrupted"
    assert b"Traceback" not in rest
    written = {(path.suffix, path.read_text().count("\n")) for path in (tmp_path / "out").iterdir()}
    assert [suffix for suffix, _ in written] == [".s4p"]


@posix
def test_a_closed_pipe_ends_quietly():
    line = [*COMTL, "tline", "--length", "1", "--fstep", "1MHz", "--format", "csv"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.readline()
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 141)


@pytest.mark.slow
@posix
def test_the_progress_bar_is_for_terminals_only(lot):
    line, environment = [*COMTL, "ild", *lot], os.environ | {"TERM": "xterm"}
    assert subprocess.run(line, capture_output=True, env=environment).stderr == b""
    ours, theirs = os.openpty()
    subprocess.run(line, stdout=subprocess.DEVNULL, stderr=theirs, env=environment, check=True)
    os.write(theirs, b"END")
    seen = b""
    while b"END" not in seen:
        seen += os.read(ours, 4096)
    os.close(ours)
    os.close(theirs)
    assert b"/3" in seen


@pytest.mark.parametrize("encoding", ["cp1252", "cp850"])
def test_a_list_in_a_windows_code_page(run, save, monkeypatch, encoding):
    save("câble.s4p")
    monkeypatch.setattr(sys, "getfilesystemencodeerrors", lambda: "surrogatepass")  # as on Windows
    monkeypatch.setattr(
        sys, "stdin", io.TextIOWrapper(io.BytesIO("câble.s4p\r\n".encode(encoding)))
    )
    assert run("ild - --format json").rows[0]["status"] == "ok"


def test_quotes_that_cmd_leaves_and_a_pattern_that_matches_nothing(run, lot):
    result = run("ild 'lot/*' --exclude '*b.s4p' --exclude *fxet* --format json")
    assert foms(result) == pytest.approx([FOMS[0], FOMS[2]])
    assert "warning: --exclude *fxet* matches no file" in result.err


def test_redirected_output_is_utf_8(save):
    line = [*COMTL, "ild", save("電纜.s4p"), "--format", "csv"]
    done = subprocess.run(
        line, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert "電纜.s4p" in done.stdout.decode()


@pytest.mark.parametrize(
    ("jobs", "forks", "seconds", "done_here"),
    [
        (parallel.UpTo(2), False, [1.0] + [0.01] * 20, 21),  # only the imports are slow
        (parallel.UpTo(2), False, [0.5] * 20, 2),
        (parallel.UpTo(2), False, [60] * 20, 1),
        (parallel.UpTo(2), True, [0.01] * 20, 0),
        (2, False, [0.01] * 20, 0),
    ],
)
def test_the_default_starts_a_pool_when_it_pays(monkeypatch, jobs, forks, seconds, done_here):
    spent = []
    monkeypatch.setattr(parallel, "monotonic", lambda: sum(spent))
    monkeypatch.setattr(parallel, "_forks", lambda: forks)
    monkeypatch.setattr(parallel, "_pooled", lambda work, items, *_: items)
    results = parallel.map_in_order(lambda s: spent.append(s) or s, seconds, pytest.fail, jobs=jobs)
    assert list(results) == seconds
    assert len(spent) == done_here


class Counter:
    calls = 0

    def __call__(self, _):
        self.calls += 1
        return self.calls


@pytest.mark.slow
def test_a_spawned_worker_gets_its_work_once(monkeypatch):
    monkeypatch.setattr(parallel, "_forks", lambda: False)
    assert max(parallel.map_in_order(Counter(), range(10), pytest.fail, jobs=2)) >= 5
