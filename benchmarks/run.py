"""Time and peak memory of comtl's commands, as ratios beside a baseline in the same run.

Usage: python benchmarks/run.py [PART ...] [--repeats N] [--pychopmarg PYTHON] [--python PYTHON]

It needs Linux, and the channels and baselines in ../shared. For `ild` alone, others can be named:
the baseline is a script that takes a folder or a file and prints each file's name and FOM_ILD,
and the samples are four-ports of 2 to 4 MB with through paths 1->2 and 3->4.
"""

import argparse
import compileall
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import figures
import reading
import spawned
from measuring import SHARED

SAMPLES = ["cable1_tx", "ck_c2c_12db_thru", "ck_ca19_thru", "ex2_thru", "smtio_10in_thru"]
SAMPLES += ["whisper43_nelco_thru"]
PARTS = [
    figures.com,
    figures.hosts,
    figures.ffe,
    figures.erl,
    figures.check,
    figures.report,
    figures.save,
]
PARTS += [reading.ild, reading.fixtures, reading.archives, spawned.spawned]


def main():
    parts = {part.__name__: part for part in PARTS}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}")
    parser.add_argument("--baseline", type=Path, default=SHARED / "baseline_skrf.py")
    parser.add_argument("--sample", type=Path, nargs="+")
    parser.add_argument("--pychopmarg", metavar="PYTHON", help="a Python that has PyChOpMarg 3.4.0")
    parser.add_argument("--python", help="for `spawned`: another Python, such as one under Wine")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    arguments.sample = arguments.sample or [SHARED / "channels" / f"{n}.s4p" for n in SAMPLES]
    for path in (arguments.baseline, *arguments.sample):
        if not path.is_file():
            sys.exit(f"{path}: no such file. Give --baseline and --sample")
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()}")
    compileall.compile_dir(Path(find_spec("comtl").origin).parent, quiet=1)  # as installing does
    for name in arguments.parts or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), arguments)
        print(flush=True)


if __name__ == "__main__":
    main()
