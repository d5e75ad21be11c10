"""Why COM, or the eye, fails: the costliest cause, in one sentence."""

import os
import re

from comtl.core.com.costs import late_isi_is_tail
from comtl.metrics.com.result import ComResult
from comtl.phrases import Either, Phrase, Text, joined

_NAMES = {
    "precursor": "ISI before the cursor",
    "in_reach": "ISI within the taps' reach",
    "late_isi": "late echoes",
    "fext": "FEXT",
    "next": "NEXT",
    "jitter": "jitter",
    "transmitter": "transmitter noise",
    "receiver": "receiver noise",
    "quantiser": "the quantiser",
    "injected": "injected noise",
}
_TAIL = "the slow tail of the loss"
_LOSSY_CABLE_DB = 20.0  # about the most that a cable assembly alone may lose
NO_BOARDS = Phrase("{}", Either('--set "Include PCB=0"', 'settings={"Include PCB": 0}'))
_BOARDS_TWICE = Phrase("Host boards were added: if the file has its hosts, give {}", NO_BOARDS)
_WITH_HOSTS = re.compile(r"host|tp0", re.I)


def cause_name(result: ComResult, cause: str) -> str:
    """What a cause of noise is called. Late ISI is named for what most of it is in this lane."""
    if cause == "late_isi" and result._solution and late_isi_is_tail(result._solution):
        return _TAIL
    return _NAMES[cause]


def costliest(result: ComResult) -> str | None:
    """The cause without which COM would gain most; None if no cost is known."""
    known = {cause: db for cause, db in result.cost_db.items() if db is not None}
    return max(known, key=known.__getitem__, default=None)


def reason(result: ComResult, *, adds_boards: bool) -> Text | None:
    if (cause := costliest(result)) is None:
        return None
    name = cause_name(result, cause)
    text = f"{name} cost{'' if name == _NAMES['late_isi'] else 's'} {result.cost_db[cause]:.1f} dB"
    if cause == "late_isi" and result.largest_late_pct is not None:
        size, time = f"{result.largest_late_pct:.1f}%", f"{result.largest_late_ns:.2f} ns"
        text += f", {'up to' if name == _TAIL else 'the largest'} {size} of the cursor at {time}"
    elif cause in ("fext", "next") and result.aggressors:
        of_kind = [name for name in result.aggressors if name.startswith(cause)]
        worst = max(of_kind, key=result.noise_mv.__getitem__, default=next(iter(result.aggressors)))
        text += f", and the worst aggressor is {os.path.basename(result.aggressors[worst])}"
    elif cause == "receiver" and result.il_die_to_die_db is not None:
        loss = f"a loss of {result.il_die_to_die_db:.1f} dB from die to die"
        text += f", since {loss} leaves a signal of {result.a_s_mv:.2g} mV"
    is_lossy = (result.il_nyquist_db or 0) > _LOSSY_CABLE_DB
    if adds_boards and (is_lossy or _WITH_HOSTS.search(os.path.basename(result.file))):
        return joined(". ", [text, _BOARDS_TWICE])
    return text
