"""Make the synthetic channels in examples/channels. Usage: python make_channels.py [FOLDER]

Nothing here is measured. A cable is two connectors and a lossy line; each file says so.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import comtl

F_GHZ = np.arange(1, 601) * 0.05
CABLE = comtl.LineModel(a1=1.1e-4, a2=1.2e-5, tau=4.6e-3, zc=103.0)
COUPON = comtl.LineModel(a1=5.2e-4, a2=1.8e-4, tau=6.4e-3, zc=94.0)
TO_MODES = np.array([[1, 0, -1, 0], [0, 1, 0, -1], [1, 0, 1, 0], [0, 1, 0, 1]]) / np.sqrt(2)


def two_port(s11, s21):
    return np.moveaxis(np.array([[s11, s21], [s21, s11]]), -1, 0)


def chain(first, *others):
    a = first
    for b in others:
        d = 1 - a[:, 1, 1] * b[:, 0, 0]
        s21 = a[:, 1, 0] * b[:, 1, 0] / d
        s11 = a[:, 0, 0] + a[:, 1, 0] ** 2 * b[:, 0, 0] / d
        s22 = b[:, 1, 1] + b[:, 1, 0] ** 2 * a[:, 1, 1] / d
        a = np.moveaxis(np.array([[s11, s21], [s21, s22]]), -1, 0)
    return a


def shunt(admittance):
    y = 50 * admittance
    return two_port(-y / (2 + y), 2 / (2 + y))


def capacitor(c_ff):
    return shunt(2j * np.pi * F_GHZ * c_ff * 1e-6)


def resonator(f0_ghz, quality, r_ohm):
    return shunt(1 / (r_ohm * (1 + 1j * quality * (F_GHZ / f0_ghz - f0_ghz / F_GHZ))))


def cable(line, length_mm, *extra):
    board = comtl.tline("ck-host", 12, F_GHZ).sdd
    connector = chain(capacitor(45), board, capacitor(30))
    middle = comtl.tline(line, length_mm, F_GHZ).sdd
    return chain(connector, *extra, middle, connector[:, ::-1, ::-1])


def with_path(sdd, s21):
    changed = sdd.copy()
    changed[:, 1, 0] = changed[:, 0, 1] = s21
    return changed


def write(path, about, sdd, scc):
    """A four-port with through paths 1->2 and 3->4, to seven digits as instruments give."""
    mixed = np.zeros((len(F_GHZ), 4, 4), dtype=complex)
    mixed[:, :2, :2], mixed[:, 2:, 2:] = sdd, scc
    s = np.ascontiguousarray(TO_MODES.T @ mixed @ TO_MODES)
    lines = [f"! SYNTHETIC, made by make_channels.py: {about}", "# GHz S RI R 50"]
    for f, matrix in zip(F_GHZ, s.view(float).round(7), strict=True):
        rows = [" ".join(f"{value:z.7f}" for value in row) for row in matrix]
        lines.append(f"{f:.2f} " + "\n  ".join(rows))
    path.write_text("\n".join(lines) + "\n")


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    thru = cable(CABLE, 2000)
    common = cable(replace(CABLE, zc=130.0, a1=1.6e-4, tau=4.62e-3), 2000)
    write(folder / "thru.s4p", "a 2 m cable", thru, common)
    bad = cable(CABLE, 2000, resonator(9.0, 12, 45))
    write(folder / "resonant.s4p", "a 2 m cable with a resonance at 9 GHz", bad, common)

    rising = 1j * F_GHZ / (1 + 1j * F_GHZ / 18)
    aggressors = {
        "fext1": 2.0e-3 * rising * thru[:, 1, 0],
        "fext2": 1.2e-3 * rising * thru[:, 1, 0],
        "next1": 3.0e-4 * rising * (1 + 0.4 * np.exp(-2j * np.pi * F_GHZ * 0.21)),
    }
    for name, s21 in aggressors.items():
        about = f"{name[:4].upper()} into thru.s4p"
        write(folder / f"{name}.s4p", about, with_path(thru, s21), with_path(common, 2 * s21))

    (folder.parent / "coupons").mkdir(exist_ok=True)
    for length_mm in (50, 150):
        sdd = chain(capacitor(40), comtl.tline(COUPON, length_mm, F_GHZ).sdd, capacitor(40))
        about = f"{length_mm} mm with 40 fF launches; a1 5.2e-4, a2 1.8e-4, tau 6.4e-3, Zc 94"
        write(folder.parent / "coupons" / f"{length_mm}mm.s4p", about, sdd, sdd)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "channels")
