"""Lines and packages against figures from the COM script 4.50, run under Octave 7.3."""

from dataclasses import replace

import numpy as np
import pytest

import comtl

# From synth_tline: the model, Zc if it is not the model's, mm and GHz; then Sdd11 and Sdd21.
LINES = [
    ("bj-package", None, 0, 12.89, 0.00000000 + 0.00000000j, 1.00000000 + 0.00000000j),
    ("bj-package", None, 1, 12.89, -0.05913477 - 0.10142832j, 0.85804560 - 0.48337702j),
    ("bj-package", None, 12, 12.89, -0.03739322 + 0.05326477j, 0.86722287 + 0.25249304j),
    ("bj-package", None, 30, 12.89, -0.10919897 + 0.07306773j, -0.59134214 - 0.49908443j),
    ("bj-host", None, 72, 12.89, 0.06594842 + 0.01343346j, -0.21214882 + 0.67509516j),
    ("bj-host", None, 151, 12.89, 0.03720215 - 0.00567750j, 0.46897074 + 0.12941920j),
    ("bj-host", 100, 72, 12.89, 0.00000000 + 0.00000000j, -0.21323052 + 0.67704702j),
    ("bj-host", 100, 151, 12.89, 0.00000000 + 0.00000000j, 0.46982153 + 0.12951968j),
    ("bj-package", 95, 12, 13.28125, -0.00499670 + 0.00401725j, 0.90142539 + 0.08693761j),
    ("bj-package", 95, 30, 13.28125, -0.01178582 + 0.00722032j, -0.75804925 - 0.18574493j),
    ("ck-package", None, 12, 26.56, -0.03180498 + 0.03488700j, 0.79335661 + 0.32987158j),
    ("ck-package", None, 29, 26.56, -0.08802232 - 0.02404090j, -0.28326831 + 0.63188128j),
    ("ck-package", None, 31, 26.56, -0.03604491 - 0.00216791j, 0.67734308 - 0.02399587j),
    ("ck-host", None, 110.3, 26.56, 0.00000000 + 0.00000000j, 0.49912840 + 0.34657186j),
    ("dj-package-a", None, 12, 53.125, -0.02756843 + 0.01818719j, 0.57510039 + 0.56880626j),
    ("dj-package-a", None, 33, 53.125, -0.03136417 - 0.00790402j, -0.30260028 + 0.46970946j),
    ("dj-package-b", None, 30, 53.125, -0.02746709 - 0.00796069j, -0.38580902 + 0.37112747j),
    ("dj-package-b", None, 45, 53.125, -0.02494255 + 0.00319078j, -0.35745268 - 0.16057705j),
    ("dj-host", None, 22, 53.125, 0.00000000 + 0.00000000j, 0.11060570 + 0.87483004j),
    ("dj-host", None, 74, 53.125, 0.00000000 + 0.00000000j, 0.08972870 + 0.64881600j),
    ("dj-host", None, 83, 53.125, 0.00000000 + 0.00000000j, -0.60118282 + 0.16010336j),
    ("dj-host", None, 280, 53.125, 0.00000000 + 0.00000000j, 0.10392976 - 0.17284573j),
]
# From make_full_pkg, with the die at port 1: the package, mm and GHz; then Sdd11, Sdd21 and Sdd22.
PACKAGES = {
    ("bj", 12, 12.89): (
        -0.32092884 - 0.51864240j,
        0.62047447 - 0.33609640j,
        -0.27618979 - 0.52621468j,
    ),
    ("bj", 30, 12.89): (
        -0.18653249 - 0.46481532j,
        -0.65066700 + 0.07508202j,
        -0.08863121 - 0.44849152j,
    ),
    ("ck", 12, 26.56): (
        0.07624046 - 0.30836947j,
        -0.67874742 - 0.36896610j,
        0.07264360 - 0.32249519j,
    ),
    ("ck", 31, 26.56): (
        -0.07135515 - 0.39236802j,
        -0.57520070 - 0.05772952j,
        -0.05225417 - 0.41121061j,
    ),
    ("dj-a", 33, 53.125): (
        0.27937604 - 0.03239907j,
        0.40426375 + 0.29739306j,
        -0.09326958 - 0.31309651j,
    ),
    ("dj-a", 12, 53.125): (
        0.05980958 - 0.10684476j,
        0.57769799 - 0.49291695j,
        -0.12229238 - 0.14159801j,
    ),
    ("dj-b", 45, 53.125): (
        0.17366000 - 0.04188640j,
        -0.22982354 + 0.24481906j,
        -0.08433220 - 0.23705050j,
    ),
    ("dj-b", 30, 53.125): (
        0.23822007 + 0.01564082j,
        0.19672880 + 0.40852220j,
        -0.04811500 - 0.29092851j,
    ),
}


@pytest.mark.parametrize(
    ("name", "zc", "length_mm", "f_ghz", "s11", "s21"),
    LINES,
    ids=[f"{name}-{mm}mm" + (f"-{zc}ohm" if zc else "") for name, zc, mm, *_ in LINES],
)
def test_a_line(name, zc, length_mm, f_ghz, s11, s21):
    model = replace(comtl.MODELS[name], zc=zc) if zc else name
    got = comtl.tline(model, length_mm, np.array([f_ghz]))
    np.testing.assert_allclose(got.sdd, [[[s11, s21], [s21, s11]]], rtol=0, atol=1e-8)


@pytest.mark.parametrize(("name", "length_mm", "f_ghz"), PACKAGES)
def test_a_package_in_each_direction(name, length_mm, f_ghz):
    die, s21, board = PACKAGES[name, length_mm, f_ghz]
    for direction, s11, s22 in (("tx", die, board), ("rx", board, die)):
        got = comtl.package(name, np.array([f_ghz]), length_mm=length_mm, direction=direction)
        np.testing.assert_allclose(
            got.sdd, [[[s11, s21], [s21, s22]]], rtol=0, atol=1e-8, err_msg=direction
        )
