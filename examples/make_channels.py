"""Make the synthetic channels, coupons and archives. Usage: python make_channels.py [FOLDER]

Nothing here is measured. A cable is two connectors and a lossy line; each file says so.
"""

import itertools
import sys
import zipfile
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


def capacitor(c_ff, f=F_GHZ):
    return shunt(2j * np.pi * f * c_ff * 1e-6)


def resonator(f0_ghz, quality, r_ohm):
    return shunt(1 / (r_ohm * (1 + 1j * quality * (F_GHZ / f0_ghz - f0_ghz / F_GHZ))))


def cable(line, length_mm, *extra, f=F_GHZ, pads_ff=(45, 30), board_mm=12):
    board = comtl.tline("ck-host", board_mm, f).sdd
    connector = chain(capacitor(pads_ff[0], f), board, capacitor(pads_ff[1], f))
    middle = comtl.tline(line, length_mm, f).sdd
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


def lot_text(about, f, s, digits, *, one_leg=False):
    """A four-port at 50 ohm, or a reciprocal two-port that is differential or one leg."""
    lines = [f"! SYNTHETIC, made by make_channels.py: {about}"]
    lines.append(f"# GHz S RI R {50 if one_leg or s.shape[-1] == 4 else 100}")
    for ghz, numbers in zip(
        f, np.ascontiguousarray(s).view(float).reshape(len(f), -1, 8), strict=True
    ):
        rows = [" ".join(f"{value:z.{digits}f}" for value in row) for row in numbers]
        lines.append(f"{ghz:.2f} " + "\n".join(rows))
    return "\n".join(lines) + "\n"


def make_lot(path):
    """Three cables for 100G lanes, with two aggressors each. The last has a bad connector."""
    f = np.arange(6701) * 0.01
    rising = 1j * f / (1 + 1j * f / 25)
    # Length in mm, the connector's capacitors in fF, skew in ps, and crosstalk
    cables = {
        "a": (1000, (20, 15), 0.6, 1),
        "b": (1400, (25, 15), 1.1, 1.2),
        "c": (1200, (130, 110), 2.4, 2.5),
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, (length_mm, pads_ff, skew_ps, coupling) in cables.items():
            shape = {"f": f, "pads_ff": pads_ff, "board_mm": 40}
            sdd = cable(CABLE, length_mm, **shape)
            mixed = np.zeros((len(f), 4, 4), dtype=complex)
            mixed[:, :2, :2] = sdd
            mixed[:, 2:, 2:] = cable(replace(CABLE, zc=125.0, a1=1.3e-4), length_mm, **shape)
            legs = np.exp(-2j * np.pi * np.outer(f, [0, skew_ps / 1e3, 0, 0]))
            files = {"thru.s4p": legs[:, :, None] * (TO_MODES.T @ mixed @ TO_MODES) * legs[:, None]}
            near = 1 + 0.4 * np.exp(-2j * np.pi * f * 0.21)
            paths = {
                "fext1": 5e-4 * sdd[:, 1, 0],
                "next1": 4e-5 * near * np.exp(-2j * np.pi * f * 0.5),
            }
            for kind, s21 in paths.items():
                files[f"{kind}.s2p"] = two_port(0 * s21, coupling * rising * s21)
            for role, s in files.items():
                text = lot_text(f"a cable of {length_mm} mm", f, s, 5 if "thru" in role else 8)
                archive.writestr(
                    zipfile.ZipInfo(f"cable_{name}_{role}"), text, zipfile.ZIP_DEFLATED, 9
                )


def make_cable_lots(folder):
    """Two lots of four-lane cables, as differential two-ports.

    The later lot has more loss. One of its cables has a resonant lane, and one lacks a file.
    """
    random = np.random.default_rng(17)
    for lot, count, loss in ((17, 4, 1.0), (18, 5, 1.04)):
        with zipfile.ZipFile(folder / f"lot{lot}.zip", "w") as archive:
            for serial, lane in itertools.product(range(1, count + 1), range(1, 5)):
                name = f"SN{lot}{serial:02}_lane{lane}.s2p"
                line = replace(CABLE, a1=CABLE.a1 * loss * random.normal(1, 0.015))
                faults = [resonator(9.0, 12, 45)] if name == "SN1802_lane3.s2p" else []
                sdd = cable(line, 2000, *faults, pads_ff=random.normal((45, 30), 4))
                if name != "SN1804_lane2.s2p":
                    text = lot_text("one lane of a 2 m cable", F_GHZ, sdd, 4)
                    archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED, 9)


def make_host(path):
    """A host board from the chip's balls through a connector, with its FEXT, as two-ports."""
    f = np.arange(5401) * 0.01
    board = replace(comtl.MODELS["ck-host"], zc=95.0)
    connector = chain(capacitor(35, f), comtl.tline("ck-host", 25, f).sdd, capacitor(25, f))
    sdd = chain(capacitor(40, f), comtl.tline(board, 230, f).sdd, connector)
    fext = 6e-4 * 1j * f / (1 + 1j * f / 25) * sdd[:, 1, 0]
    with zipfile.ZipFile(path, "w") as archive:
        for role, s, digits in (("thru", sdd, 5), ("fext1", two_port(0 * fext, fext), 8)):
            text = lot_text("a host board of 230 mm", f, s, digits)
            archive.writestr(zipfile.ZipInfo(f"host_{role}.s2p"), text, zipfile.ZIP_DEFLATED, 9)


def make_fixtured(path, folder):
    """Three cables between test boards, and one leg of such a board and of its 2x-thru.

    The third cable was measured on boards of another impedance.
    """
    f = np.arange(1, 1001) * 0.04

    def leg(zc):
        return chain(capacitor(30, f), comtl.tline(replace(COUPON, zc=zc), 40, f).sdd)

    def between(board, *middle):
        return chain(board, *middle, board[:, ::-1, ::-1])

    folder.mkdir(exist_ok=True)
    for name, s in (("board", leg(96.0)), ("2xthru", between(leg(96.0)))):
        text = lot_text(f"one leg of a {name}; a board is 40 mm long", f, s, 7, one_leg=True)
        (folder / f"{name}.s2p").write_text(text)
    with zipfile.ZipFile(path, "w") as archive:
        for name, length_mm, zc in (("a", 1000, 96.0), ("b", 1400, 96.0), ("c", 1200, 103.0)):
            mixed = np.zeros((len(f), 4, 4), dtype=complex)
            mixed[:, :2, :2] = between(leg(zc), cable(CABLE, length_mm, f=f))
            mixed[:, 2:, 2:] = between(leg(zc), cable(replace(CABLE, zc=125.0), length_mm, f=f))
            about = f"a cable of {length_mm} mm between boards of {zc:g} ohm"
            text = lot_text(about, f, TO_MODES.T @ mixed @ TO_MODES, 5)
            archive.writestr(
                zipfile.ZipInfo(f"cable_{name}_thru.s4p"), text, zipfile.ZIP_DEFLATED, 9
            )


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

    make_lot(folder.parent / "lot.zip")
    make_cable_lots(folder.parent)
    make_host(folder.parent / "host.zip")
    make_fixtured(folder.parent / "fixtured.zip", folder.parent / "fixtures")
    (folder.parent / "coupons").mkdir(exist_ok=True)
    for length_mm in (50, 150):
        sdd = chain(capacitor(40), comtl.tline(COUPON, length_mm, F_GHZ).sdd, capacitor(40))
        about = f"{length_mm} mm with 40 fF launches; a1 5.2e-4, a2 1.8e-4, tau 6.4e-3, Zc 94"
        write(folder.parent / "coupons" / f"{length_mm}mm.s4p", about, sdd, sdd)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "channels")
