"""What a run says where its PHY may not be the one that the user has in mind.

A default PHY is no fault of the data, so it is shown and not warned of. A file that was built for
a PHY of another rate is a doubt, since every figure is then taken over the wrong band.
"""

from comtl.channels.channel import Channel
from comtl.notices import Notice, doubt
from comtl.phrases import Phrase, worded
from comtl.phy.models import Phy
from comtl.settings.phys import PHYS


def assumption_text(phy: Phy) -> str:
    """The line that opens the heading of a run in which nothing named a PHY."""
    line = Phrase(
        "NO PHY GIVEN: {} is assumed, with Nyquist at {:.4g} GHz. For another, give {--phy}.",
        phy.name,
        phy.nyquist_ghz,
    )
    return worded(line, "command")


def built_for_another(channel: Channel, phy: Phy) -> list[Notice]:
    """Return a doubt for each preset in the channel's record whose rate is not that of `phy`."""
    doubts = []
    for name in dict.fromkeys(boards.phy for boards in channel._history.boards):
        if name != phy.name and name in PHYS and PHYS[name].fb_gbd != phy.fb_gbd:
            finding = (
                f"pcb-path built it for {name} at {PHYS[name].fb_gbd:.10g} GBd, but these figures "
                f"are for {phy.name} at {phy.fb_gbd:.10g} GBd"
            )
            remedy = Phrase("Give {--phy:{}}, or build it again for this PHY", name)
            doubts.append(doubt("boards", finding, remedy))
    return doubts
