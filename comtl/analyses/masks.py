"""The curves that masks bound: judged against them, and drawn with them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from comtl.analyses.curves import Trace
from comtl.channels.channel import Channel
from comtl.channels.doubts import unmeasured
from comtl.core import margins
from comtl.core.arrays import Flags, Floats
from comtl.core.limits import Check, Limits, Mask
from comtl.core.models import Phy

LABELS = {"il": "Insertion loss", "ild": "ILD", "rl": "Return loss"}


@dataclass(frozen=True)
class Curve:
    """A quantity at the points where it is known."""

    f_ghz: Floats
    db: Floats
    note: str = ""  # why it may cover less than the file does

    def check(self, mask: Mask, phy: Phy, limits: Limits) -> Check:
        step_ghz = max(limits.step_ghz(*phy.band_ghz), limits.step_ghz(*mask.band_ghz))
        return margins.check_mask(mask, self.f_ghz, self.db, step_ghz, self.note)

    def traces(self, masks: Iterable[Mask]) -> list[Trace]:
        """Each mask, and the points that break it."""
        traces = []
        for mask in masks:
            for i, segment in enumerate(mask.segments):
                f = np.linspace(segment.fmin_ghz, segment.fmax_ghz, 60)
                for sign in (1, -1) if mask.bound == "abs" else (1,):
                    label = f"mask {mask.name}" if i == 0 and sign == 1 else ""
                    traces.append(Trace(f, sign * margins.segment_db(segment, f), label, "limit"))
            if len(self.f_ghz):
                f, _, _, margin = margins.mask_points(mask, self.f_ghz, self.db)
                traces += self.failures(f[margin < 0])
        return traces

    def failures(self, f_ghz: Floats) -> list[Trace]:
        trace = Trace(f_ghz, np.interp(f_ghz, self.f_ghz, self.db), "outside a limit", "failure")
        return [trace] if len(f_ghz) else []


def _measured(channel: Channel, db: Floats, missing: Flags) -> Curve:
    note = f" ({missing.sum()} points hold zeros or -200 dB, which stand for not measured)"
    return Curve(channel.f_ghz[~missing], db[~missing], note if missing.any() else "")


def channel_curve(channel: Channel, quantity: str) -> Curve:
    """Over the whole file."""
    missing = unmeasured(channel)
    if quantity == "il":
        return _measured(channel, channel.il_db, missing[:, 1, 0])
    return _measured(channel, channel.rl_db, missing[:, 0, 0] | missing[:, 1, 1])
