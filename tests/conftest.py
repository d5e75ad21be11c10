import csv
import io
import json
from dataclasses import dataclass

import openpyxl
import pytest
import scipy.linalg  # noqa: F401  (loads its own BLAS, for the limit below to reach)
from hypothesis import HealthCheck, settings
from support.folders import SHARED
from support.networks import F_GHZ, lane, touchstone
from threadpoolctl import threadpool_limits

from comtl.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")
threadpool_limits(1)  # as the command does: its matrices are tiny, and xdist fills the cores


@dataclass
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)

    @property
    def rows(self):
        return self.json["results"]

    @property
    def csv(self):
        return list(csv.DictReader(io.StringIO(self.out)))


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs a command line, given as one string plus any further arguments, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)

    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture
def save(tmp_path):
    """Writes a network, by default a good lane, as a plain Touchstone file."""

    def save(name, s=None, f=F_GHZ, **form):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(touchstone(f, lane(f) if s is None else s, **form))
        return path

    return save


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "reference").is_dir():
        pytest.skip("the reference files in ../shared are absent")
    return SHARED


@pytest.fixture
def sheet(tmp_path):
    """Writes a COM workbook from (keyword, value) rows."""

    def make(*rows):
        book = openpyxl.Workbook()
        book.active.title = "COM_Settings"
        for row in rows:
            book.active.append(row)
        book.save(tmp_path / "com.xlsx")
        return tmp_path / "com.xlsx"

    return make
