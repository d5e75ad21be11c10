"""What a short or a coarse sweep does to the figures of real channels, for docs/methods/data.md.

Usage: python benchmarks/shortfalls.py [PHY]

Each through channel in ../shared is judged as it is, then cut short, then thinned out. A line gives
the change of each figure. COM is that of the through alone, and the channel's delay is one way.
"""

import sys

import numpy as np
from measuring import SHARED

import comtl
from comtl.core.signs import mean_delay_ns

CHANNELS = ["c2m_il13_thru", "ck_c2c_12db_thru", "ck_ca19_thru", "smtio_10in_thru"]
CHANNELS += ["cable1_tx", "ex2_thru", "whisper43_nelco_thru"]
ENDS_GHZ = [50, 48, 45, 43.5, 40]
STEPS_MHZ = [20, 40, 50]


def figures(lane, keep, phy):
    """COM and ERL in dB, and the lowest and highest impedance in ohms, from the points kept."""
    part = comtl.Channel(
        name=lane.name,
        ports=lane.ports,
        f_ghz=lane.f_ghz[keep],
        sdd=lane.sdd[keep],
        single_ended=None,
        r0_ohm=50,
    )
    profile = comtl.tdr(part, phy=phy)
    com_db, erl_db = comtl.com(part, phy=phy).com_db, comtl.erl(part, phy=phy).erl_db
    return np.array([com_db, erl_db, profile.z11_min_ohm, profile.z11_max_ohm])


def main(phy="100gbase-kr1"):
    for name in CHANNELS:
        lane = comtl.read_channel(SHARED / "channels" / f"{name}.s4p")
        f, step_mhz = lane.f_ghz, 1e3 * np.median(np.diff(lane.f_ghz))
        delay_ns = mean_delay_ns(f, lane.sdd[:, 1, 0])
        whole = figures(lane, f >= 0, phy)
        print(
            f"{name}: to {f[-1]:g} GHz by {step_mhz:.3g} MHz, {delay_ns:.1f} ns, {whole.round(2)}"
        )
        sweeps = {f"ends at {end:g} GHz": f <= end + 1e-6 for end in ENDS_GHZ if end < f[-1]}
        for step in STEPS_MHZ:
            sweeps[f"steps by {step} MHz"] = np.abs((1e3 * f + 1) % step - 1) < 1e-3
        for label, keep in sweeps.items():
            try:
                com_db, erl_db, *ohms = figures(lane, keep, phy) - whole
            except comtl.ComtlError:
                print(f"  {label:18} refused")
                continue
            ohm = max(ohms, key=abs)
            print(
                f"  {label:18} COM {com_db:+.3f} dB, ERL {erl_db:+.3f} dB, Z {ohm:+.2f} ohm",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
