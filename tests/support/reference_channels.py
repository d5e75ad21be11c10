"""The real channels in ../shared, as the reference runs name them."""

from dataclasses import replace
from functools import cache

import numpy as np

import comtl
from support.folders import SHARED


@cache
def read(name):
    return comtl.read_channel(SHARED / "channels" / name, ports="1,3,2,4")


def channel(entry):
    if isinstance(entry, str):
        return read(entry)
    whole = read(entry["file"])
    low, high = entry.get("keep_ghz", (0, np.inf))
    kept = np.flatnonzero((whole.f_ghz >= low - 1e-9) & (whole.f_ghz <= high + 1e-9))
    kept = kept[:: entry.get("every", 1)]
    return replace(whole, f_ghz=whole.f_ghz[kept], sdd=whole.sdd[kept], single_ended=None)
