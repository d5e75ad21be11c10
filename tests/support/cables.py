"""A lot of cables whose lanes differ by their ripple, and so by FOM_ILD."""

from support.networks import lane

SOUND, RESONANT = 0.1, 0.9  # ripple in dB, on each side of the limit
ILD = "ild lot --phy 100gbase-cr4 --max-fom 0.3 -j1"


def save_cables(save, ripples, folder="lot"):
    """Write FOLDER/NAME/laneN.s4p for each cable's name and its lanes' ripples."""
    for name, of_lanes in ripples.items():
        for number, ripple in enumerate(of_lanes, 1):
            save(f"{folder}/{name}/lane{number}.s4p", lane(ripple=ripple))
