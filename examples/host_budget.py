"""How long may each host board be, if the synthetic cable and both boards may lose 24 dB?"""

from dataclasses import replace
from pathlib import Path

import comtl

BUDGET_DB = 24.0

phy = comtl.PHYS["100gbase-cr4"]
cable = comtl.read_channel(Path(__file__).parent / "channels" / "thru.s4p")
cable_db = comtl.ild(cable, phy=phy).il_nyquist_db
length_mm = comtl.lengths_for_loss("pcb", (BUDGET_DB - cable_db) / 2, phy.nyquist_ghz)[0]

host = replace(phy.host, tx_length_mm=length_mm, rx_length_mm=length_mm)
path = comtl.pcb_path(cable, phy=replace(phy, host=host))
print(f"The cable loses {cable_db:.2f} dB at Nyquist, which leaves {length_mm:.0f} mm a board.")
print(f"With reflections, the whole path loses {path.il_out_db:.2f} dB.")
