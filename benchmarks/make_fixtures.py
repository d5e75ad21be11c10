"""Put four-ports between two fixtures. Usage: python make_fixtures.py FOLDER SAMPLE ...

FOLDER gets board.s4p, leg.s2p, 2xthru.s4p, and each sample on its own sweep in `measured`.
"""

import sys
from pathlib import Path

import numpy as np

import comtl
from comtl.core.joining import flipped, joined
from comtl.core.lanes import submatrix
from comtl.core.twoport import shunt_capacitor

F_GHZ = np.arange(6701) * 0.01


def leg(f):
    """A launch, then 40 mm of line."""
    return joined(shunt_capacitor(f, 30, 50), comtl.tline("ck-host", 40, f).sdd)


def board(f):
    return np.kron(leg(f), np.eye(2))


def write(path, f, s):
    """To six digits, so that the files are about as large as the samples."""
    s = submatrix(s, (0, 2, 1, 3)) if s.shape[-1] == 4 else s.mT
    numbers = np.ascontiguousarray(s).view(float).reshape(len(f), -1)
    record = "%.10g " + "\n".join([" ".join(["%.5e"] * 8)] * (numbers.shape[1] // 8))
    np.savetxt(path, np.column_stack([f, numbers]), record, header="GHz S RI R 50")


def main(folder, samples):
    write(folder / "leg.s2p", F_GHZ, leg(F_GHZ))
    write(folder / "board.s4p", F_GHZ, board(F_GHZ))
    write(folder / "2xthru.s4p", F_GHZ, joined(board(F_GHZ), flipped(board(F_GHZ))))
    (folder / "measured").mkdir()
    for i, sample in enumerate(samples):
        lane = comtl.read_channel(sample)
        fixture = board(lane.f_ghz)
        measured = joined(joined(fixture, lane.single_ended), flipped(fixture))
        write(folder / "measured" / f"{i}.s4p", lane.f_ghz, measured)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
