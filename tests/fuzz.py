"""Fuzz the code that reads other people's text. It needs atheris, and pytest does not run it.

Usage: python tests/fuzz.py touchstone|cells|history [libFuzzer's flags, as -max_total_time=600]

Any input may be refused with a ComtlError. Any other exception, or a numpy warning, is a finding.
"""

import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path

import atheris
import numpy as np
from support.networks import F_GHZ, lane, sdd, touchstone

with atheris.instrument_imports(include=["comtl"]):
    from comtl.channels import history_lines
    from comtl.errors import ComtlError
    from comtl.notices import texts
    from comtl.phy.cells import Cell
    from comtl.phy.misread import misread
    from comtl.settings.overrides import parse_sweep
    from comtl.touchstone.read import parse_touchstone

SUFFIXES = (".s2p", ".s4p", ".ts", ".s1p", ".y2p", ".m4p", "")
VERSION_2 = """[Version] 2.0
# MHz Z DB R 75
[Number of Ports] 2
[Two-Port Data Order] 12_21
[Number of Frequencies] 2
[Reference] 50 50
[Matrix Format] Lower
[Mixed-Mode Order] D1,2 C1,2
[Begin Information]
[End Information]
[Network Data]
1 -3 10 -20 5 -3 7
! Port Impedance 50 1 48 0
2 -3 11 -21 6 -3 8
[Noise Data]
[End]
"""
HISTORY = """\
comtl: 1 part {"name": "a.s4p", "ports": "1,3,2,4", "flipped": false, "removed": false, \
"gaps_ghz": [[1, 2]]}
comtl: 1 boards {"phy": "100gbase-cr1", "path": "signal", "tx_length_mm": 110.3, \
"rx_length_mm": 110.3, "packages": false}
comtl: 1 notice {"about": "a", "cause": "band", "effect": "doubt", "figures": ["COM"], \
"finding": ["a", "b"], "remedy": "c"}
comtl: 1 fault {"about": "a", "cause": "step", "effect": "doubt", "figures": [], "finding": "a", \
"remedy": "", "spoils": "time", "bars": true, "spans_ghz": [[1, 2]], "barring_ghz": []}
comtl: 1 end {"lines": 4}"""
PROSE = "Made from a (ports 1,3,2,4) as a fext path, with host boards of 72 mm (TX) and 151 mm (RX)"


def read_both_ways(data):
    """The fast and the careful reader must give the same values for a file that both accept."""
    name, sweeps = f"a{SUFFIXES[data[0] % len(SUFFIXES)]}" if data else "a", []
    for bulk in (True, False):
        with suppress(ComtlError):
            sweeps.append(parse_touchstone(data[1:], name, bulk=bulk))
    assert len(sweeps) != 1, "only one reader accepts it"
    for sweep in sweeps:
        assert np.isfinite(sweep.s).all()
        assert np.array_equal(sweep.s, sweeps[0].s)


def parse_cell(data):
    text = data.decode(errors="replace")
    with suppress(ComtlError):
        cell = Cell("g_DC", text)
        texts(misread(cell, is_default=False))
        assert np.isfinite(cell.numbers()).all()
    with suppress(ComtlError):
        assert np.isfinite(parse_sweep(f"host_length={text}")[1]).all()


def read_history(data):
    """No text may raise, and what was read must be written and read again as the same."""
    history = history_lines.from_comments(data.decode(errors="replace").splitlines())
    texts(history.notices)
    again = history_lines.from_comments(history_lines.to_comments(history))
    assert (again.parts, again.boards) == (history.parts, history.boards)


FEW = F_GHZ[:3]
TARGETS = {
    "touchstone": (
        read_both_ways,
        ["\0" + touchstone(FEW, sdd(FEW)), "\1" + touchstone(FEW, lane(FEW)), "\2" + VERSION_2],
    ),
    "cells": (
        parse_cell,
        ["[12 31; 1.8 1.8]", "[-20:1:0]", "[0.3 0.2*ones(1,5)]", "[1 - 2,5d-3]", "[2in:1in:8in]"],
    ),
    "history": (read_history, [HISTORY, PROSE]),
}

if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    target, seeds = TARGETS[sys.argv[1]]
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds):
            Path(corpus, str(number)).write_text(seed, "utf-8")
        atheris.Setup([sys.argv[0], corpus, "-timeout=10", *sys.argv[2:]], target)
        atheris.Fuzz()
