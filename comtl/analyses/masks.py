"""The curves that masks bound: judged against them, and drawn with them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from comtl.analyses.curves import Trace
from comtl.channels.channel import Channel
from comtl.channels.doubts import in_runs, unmeasured
from comtl.core import margins, quality
from comtl.core.arrays import Flags, Floats, loss_db
from comtl.core.limits import Check, Limits, Mask
from comtl.core.models import Phy
from comtl.core.modes import to_mixed_mode

LABELS = {
    "il": "Insertion loss",
    "ild": "ILD",
    "rl": "Return loss",
    "rlcd": "Differential-to-common return loss",
    "rlcc": "Common-mode return loss",
    "cl": "Conversion loss",
    "cl_il": "Conversion loss less IL",
    "icr": "ICR",
}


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
    either_end = missing[:, 0, 0] | missing[:, 1, 1]
    if quantity == "rl":
        return _measured(channel, channel.rl_db, either_end)
    if channel.single_ended is None:
        return Curve(channel.f_ghz[:0], channel.f_ghz[:0], " (the file has no common mode)")
    mixed = to_mixed_mode(channel.single_ended)  # D1, D2, C1, C2
    rows, columns = {"rlcd": ([2, 3], [0, 1]), "rlcc": ([2, 3], [2, 3])}.get(quantity, ([3], [0]))
    entries = mixed[:, rows, columns]
    absent = in_runs(quality.unmeasured(entries)).any(axis=1)
    absent |= either_end if len(rows) > 1 else missing[:, 1, 0]
    db = np.minimum(loss_db(np.abs(entries).max(axis=1)), 1e3)
    return _measured(channel, db - channel.il_db if quantity == "cl_il" else db, absent)
