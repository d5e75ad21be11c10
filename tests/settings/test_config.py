import openpyxl
import pytest

import comtl
from comtl import units

# Files as users stored them with schema 1. They must open unchanged in every later release.
STORED_CONFIG = """\
schema = 1
phy = "100gbase-cr1"
fb = "50GBd"
tt = "10ps"
fr = "0.5fb"
fmin = "100MHz"
fmax = 20
r0 = 46.25
ports = [[1, 3, 2, 4], "5,7,6,8"]
modes = "D1,D2,C1,C2"
convention = "com-baud"
[icn]
ft_fext = "1fb"
ft_next = 30
a_fext = "400mV"
a_next = 0.5
fmax = 22
[host]
model = "board.toml"
zc = [95, 105]
tx_length = "1in"
rx_length = 20
aggressor_length = 10
c0 = "0.03pF"
c1 = [19, 0]
package = "ck"
package_length = 12
[limits]
max_fom = 0.3
max_icn = "5mV"
[[masks]]
name = "Loss (rev B)"
quantity = "il"
points = [[1, "2dB"], ["3GHz", 6]]
[[masks]]
quantity = "rl"
segments = [{ fmin = 1, fmax = 4, a0 = 12, a1 = -2 }]
"""
STORED_MODEL = """\
schema = 1
[model]
name = "extracted"
origin = "fitted by comtl extract to coupon.s4p"
gamma0 = 0.0
a1 = 0.0005
a2 = 0.0002
tau = 0.0064
zc = 94.0
r0 = 50.0
fitted_to_ghz = 30.0
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_schema_1_files(tmp_path, encoding):
    (tmp_path / "board.toml").write_text(STORED_MODEL, encoding)
    (tmp_path / "lab.toml").write_text(STORED_CONFIG, encoding, newline="\r\n")
    config = comtl.load_config(tmp_path / "lab.toml")
    phy, host = config.phy, config.phy.host
    assert [phy.ghz(f) for f in (phy.ft, phy.fr, phy.ft_fext, phy.ft_next)] == [23.65, 25, 50, 30]
    assert (phy.band_ghz, phy.icn_band_ghz, phy.r0_ohm) == ((0.1, 20), (0.1, 22), 46.25)
    assert (phy.a_fext_v, phy.a_next_v, config.convention) == (0.4, 0.5, "com-baud")
    assert list(map(str, config.ports)) == ["1,3,2,4", "5,7,6,8"]
    assert list(map(str, config.modes)) == ["D1", "D2", "C1", "C2"]
    assert (host.line.tau, host.line.zc, host.rx_zc) == (0.0064, 95, 105)
    assert (host.tx_length_mm, host.rx_length_mm, host.next_length_mm) == (25.4, 20, 10)
    assert (host.c0_ff, host.c1_ff, config.package.length_mm) == ((30, 30), (19, 0), 12)
    assert config.limits == comtl.Limits(
        max_fom_db=0.3,
        max_icn_mv=5,
        masks=(
            comtl.Mask("loss_rev_b", "il", "max", (comtl.MaskSegment(1, 3, a2=2),)),
            comtl.Mask("rl_min_mask", "rl", "min", (comtl.MaskSegment(1, 4, 12, -2),)),
        ),
    )


def test_flags_outrank_files_and_later_files_earlier_ones(run, save, tmp_path):
    (tmp_path / "a.toml").write_text("tt = 20\nfmin = 1\nfmax = 10\n[limits]\nmax_fom = 0")
    (tmp_path / "b.toml").write_text("fmax = 12")
    result = run(
        "ild --config a.toml --config b.toml --ft 30 --max-fom 1 --format json", save("a.s4p")
    )
    settings = result.json["settings"]
    assert [settings[key] for key in ("ft_ghz", "fmin_ghz", "fmax_ghz")] == [30, 1, 12]
    assert result.rows[0]["status"] == "pass"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[limits]\nmax_fmo = 1", 'Did you mean "max_fom"\\?'),
        ("max_fom = 1", r'Did you mean "max_fom" in \[limits\]'),
        ("[limits]\nphy = 'x'", '"phy" at the top of the file'),
        ("[limit]\nmax_fom = 1", 'Did you mean "limits"'),
        (
            "[[masks]]\nquantity = 'il'\npoint = []",
            'mask 1: unknown key "point". Did you mean "points"',
        ),
        ("[[masks]]\nquantity = 'il'\npoints = [[2, 1], [1, 1]]", "from the lowest"),
        ("[[masks]]\nquantity = 'il'\npoints = [[2, 1]]", "two points"),
        ("[masks]\nquantity = 'il'", "double brackets"),
        ("fb = 25.78125e9", "fb: .* Did you mean 25.78125 GBd"),
        ("fb = nan", "not a number"),
        ("fb = true", "not a number"),
        ("fmax = 20GHz", "not valid TOML: .*line 1"),
        ("tt = 9\nft = 20", "same value as tt"),
        ("schema = 2", "Upgrade comtl"),
        ("# nothing", "no settings"),
    ],
)
def test_bad_configuration(tmp_path, text, message):
    (tmp_path / "lab.toml").write_text(text)
    with pytest.raises(comtl.ComtlError, match=rf"lab\.toml: .*{message}"):
        comtl.load_config(tmp_path / "lab.toml")


@pytest.mark.parametrize(
    ("quantity", "text", "value"),
    [
        (units.LENGTH, "5.9 IN", 149.86),
        (units.LENGTH, "0.151m", 151),
        (units.LENGTH, "250\N{MICRO SIGN}m", 0.25),
        (units.FREQUENCY, "10mhz", 0.01),
        (units.FREQUENCY, "2.01e9Hz", 2.01),
        (units.RISE_TIME, ".0096ns", 9.6),
        (units.IMPEDANCE, "50 \N{OHM SIGN}", 50),
        (units.LOSS, " 6.26dB ", 6.26),
    ],
)
def test_units(quantity, text, value):
    assert quantity.parse(text) == value


@pytest.fixture
def workbook(tmp_path):
    """Keywords go down column C from row 2, with their values in column D."""

    def make(*cells, sheet="COM_Settings"):
        book = openpyxl.Workbook()
        book.active.title = sheet
        for row, (keyword, value) in enumerate(cells, 2):
            book.active.cell(row, 3, keyword)
            book.active.cell(row, 4, value)
        book.save(tmp_path / "com.xlsx")
        return tmp_path / "com.xlsx"

    return make


REQUIRED = [("F_B ", 25), ("f_min", "0.1")]


def test_a_workbooks_defaults_are_coms(workbook, run, save):
    config = comtl.load_config(workbook(*REQUIRED, ("T_r", "[0:1]"), ("T_r", 1)))
    phy = config.phy
    assert (phy.band_ghz, phy.ghz(phy.ft), phy.ghz(phy.fr), config.ports) == (
        (0.1, 25),
        100,
        100,
        (),
    )
    assert (phy.host.line.zc, phy.host.next_length_mm, config.convention) == (109.8, 72, "standard")
    assert "A_nt or A_ne" in run("icn --config com.xlsx --next", save("a.s4p"), "a.s4p").err


def test_a_workbooks_values(workbook):
    cells = {
        "f_1": 0.2,
        "f_2": 20,
        "f_2_ILD": 18,
        "f_v": 0.5,
        "f_n": 2,
        "A_fe": 0.4,
        "A_ft": 0.5,
        "A_ne": 0.7,
        "R_0": 45,
        "Port Order": "[ 1, 2 3 4 ]",
        "board_Z_c": "[90; 95]",
        "board_tl_gamma0_a1_a2": "[0 4e-4 .2E-3]",
        "z_bp(NEXT)": 0,
        "C_0": "[0.29e-4 0]",
    }
    config = comtl.load_config(workbook(*REQUIRED, *cells.items()))
    phy, host = config.phy, config.phy.host
    assert (phy.band_ghz, phy.icn_band_ghz, phy.r0_ohm) == ((0.2, 18), (0.2, 20), 45)
    assert (phy.ghz(phy.ft), phy.ghz(phy.ft_next), phy.a_fext_v, phy.a_next_v) == (
        12.5,
        50,
        0.5,
        0.7,
    )
    assert (host.line.a2, host.line.zc, host.rx_zc, host.c0_ff) == (2e-4, 90, 95, (29, 0))
    assert (host.next_length_mm, str(config.ports[0])) == (0, "1,2,3,4")


def test_the_phy_flag_outranks_a_workbook(workbook, run, save):
    workbook(*REQUIRED)
    result = run("ild --config com.xlsx --phy 100gbase-kp4 --format json", save("a.s4p"))
    assert result.json["settings"]["fb_gbd"] == 13.59375
    assert "--phy replaces" in result.err


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([("f_b", 25)], "f_min is missing"),
        ([*REQUIRED, ("f_b", 25)], "f_b is repeated, in cells C2 and C4"),
        ([*REQUIRED, ("f_r", "3/4")], r"f_r \(cell D4\) holds"),
        ([*REQUIRED, ("C_0", "[0.2*eye(1,2)]")], r"C_0 \(cell D4\) .* not evaluated"),
        ([*REQUIRED, ("R_0", None)], r"R_0 \(cell D4\) is empty"),
        ([*REQUIRED, ("R_0", True)], r"R_0 \(cell D4\) holds"),
        ([*REQUIRED, ("Port Order", "[1 1 2 4]")], r"Port Order \(cell D4\): .* not a port order"),
        ([*REQUIRED, ("f_2", 40e9)], r"f_2 \(cell D4\): .* Did you mean 40 GHz"),
    ],
)
def test_bad_workbooks(workbook, cells, message):
    with pytest.raises(comtl.ComtlError, match=rf"com\.xlsx: .*{message}"):
        comtl.load_config(workbook(*cells))


def test_files_that_are_no_com_workbook(workbook):
    path = workbook(*REQUIRED, sheet="Other")
    with pytest.raises(comtl.InputError, match="no sheet COM_Settings"):
        comtl.load_config(path)
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(comtl.InputError, match="cannot be read as an Excel workbook"):
        comtl.load_config(path)


def test_only_a_named_mask_replaces_an_earlier_one(tmp_path):
    for name, db in (("a", 5), ("b", 30)):
        mask = f"[[masks]]\nquantity = 'il'\npoints = [[1, {db}], [9, {db}]]\n"
        (tmp_path / f"{name}.toml").write_text(f"{mask}{mask}name = 'loss'")
    masks = comtl.load_config(tmp_path / "a.toml", tmp_path / "b.toml").limits.masks
    expected = {"il_max_mask": 5, "il_max_mask_2": 30, "loss": 30}
    assert {mask.name: mask.segments[0].a0 for mask in masks} == expected
