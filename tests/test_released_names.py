"""The names that labs' scripts read: CSV columns, JSON keys, and the files of --curves.

released_names.toml lists them as release 0.3.0 gives them. A name may be added anywhere, but a
released one must stay, and keep its place among the others.
"""

import csv
import tomllib
from pathlib import Path

import numpy as np
import pytest
from support.networks import crosstalk, lane, made_channel, near_crosstalk, side_by_side, touchstone

RELEASED = tomllib.loads(Path(__file__).with_name("released_names.toml").read_text("utf-8"))
PRINTING = {name: case for name, case in RELEASED.items() if "columns" in case}
WRITING = {name: case for name, case in RELEASED.items() if "files" in case}
SAVING = {name: case for name, case in RELEASED.items() if "output" in case}

F = np.arange(551) / 10
# One setting of the equalisers, so that COM has nothing to search.
ONE_SETTING = """
[com]
Delta_f = 0.1
"c(-3)" = 0
"c(-2)" = 0.02
"c(-1)" = -0.1
"c(1)" = -0.02
g_DC = -6
g_DC_HP = -2
"b_min(1)" = 0
"""
SCALAR_LIMITS = """
[limits]
max_fom = 1
max_il = 30
min_il = 1
max_ild = 3
max_icn = 20
min_erl = 5
min_com = 1
min_eh = 1
max_eh = 500
max_vec = 30
max_skew = 5
min_z = 70
max_z = 130
"""
MASKS = "".join(
    f'[[masks]]\nname = "{quantity}"\nquantity = "{quantity}"\npoints = [[1, 9], [20, 9]]\n'
    for quantity in ("il", "ild", "rl", "rlcd", "rldc", "rlcc", "cl", "cl_il", "icr")
)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    through = lane(F, ripple=0.05, loss=(0.1, 0.5, 0.1, 0), delay=0.5)
    networks = {
        "thru.s4p": through,
        "fext.s4p": crosstalk(F, 0.002),
        "next.s4p": near_crosstalk(F, 0.001),
        "lot/sn1/thru.s4p": through,
        "lot/sn2/thru.s4p": lane(F),
        "two_lanes.s8p": side_by_side(through, lane(F)),
        "50mm.s2p": made_channel([("line", 95, 50)], f=F)[1],
        "150mm.s2p": made_channel([("line", 95, 150)], f=F)[1],
    }
    texts = {name: touchstone(F, s, number="{:.7g}".format) for name, s in networks.items()}
    texts |= {"quick.toml": ONE_SETTING, "limits.toml": SCALAR_LIMITS + MASKS}
    for name, text in texts.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


@pytest.fixture
def command(run, inputs, monkeypatch):
    """Runs a command among the inputs. A limit may fail, but every input must be processed."""
    monkeypatch.chdir(inputs)

    def command(line, *more):
        result = run(line, *more)
        assert result.status in (0, 1), result.err
        return result

    return command


def assert_kept(released, found, what):
    released, found = released.split(), list(found)
    missing = [name for name in released if name not in found]
    assert not missing, f"{what}: gone are {missing}"
    assert [name for name in found if name in released] == released, f"{what}: the order changed"


def header(text):
    return next(csv.reader(text.splitlines()))


def tables(settings, name="settings"):
    """The keys of `settings`, and of each table within it, by dotted name."""
    if isinstance(settings, list):
        return tables(settings[0], name) if settings else {}
    if not isinstance(settings, dict) or not settings:
        return {}
    found = {name: list(settings)}
    for key, value in settings.items():
        found |= tables(value, f"{name}.{key}")
    return found


@pytest.mark.parametrize("case", PRINTING.values(), ids=PRINTING)
def test_csv_columns(command, case):
    printed = command(case["command"], "--format", "csv").out
    assert_kept(case["columns"], header(printed), "CSV columns")


@pytest.mark.parametrize("case", PRINTING.values(), ids=PRINTING)
def test_json_keys(command, case):
    document = command(case["command"], "--format", "json").json
    assert_kept("schema version settings results", document, "the top level")
    assert document["schema"] == 1
    assert document["results"], "no rows"
    for row in document["results"]:
        assert_kept(case["columns"], row, "a row's keys")
    found = tables(document["settings"])
    for name, keys in case.get("json", {}).items():
        assert_kept(keys, found.get(name, []), name)


@pytest.mark.parametrize("case", WRITING.values(), ids=WRITING)
def test_curve_files_and_their_columns(command, tmp_path, case):
    command(case["command"], "--curves", tmp_path)
    written = sorted(path.name for path in tmp_path.iterdir())
    for name, columns in case["files"].items():
        assert name in written
        assert_kept(columns, header((tmp_path / name).read_text("utf-8")), name)


@pytest.mark.parametrize("case", SAVING.values(), ids=SAVING)
def test_columns_of_an_output_file(command, tmp_path, case):
    command(case["command"], "-o", tmp_path / "out.csv")
    assert_kept(case["output"], header((tmp_path / "out.csv").read_text("utf-8")), "-o out.csv")
