"""Made lanes, held against one Needs with no figure in between."""

import math

import numpy as np

import comtl
from comtl.channels.sets import Victim
from comtl.verdict.evidence import Evidence
from comtl.verdict.needs import Needs
from support.networks import TO_MODES, two_port

F = np.arange(1001) * 0.02  # to 20 GHz, with a record of 50 ns
LIMITS = comtl.Limits(max_fom_db=1)
IN_TIME = {"ends": (1, 2), "round_trip_ns": math.inf}
SOUND = "pass"
# Rows D1, D2, C1, C2 from the ports in+, in-, out+, out-.
MODES = TO_MODES[:, [0, 2, 1, 3]]


def delayed(f, *echoes):
    """The sum of these (size, ns)."""
    return sum(size * np.exp(-2j * np.pi * f * ns) for size, ns in echoes) + 0j * f


def made(f=F, ns=2.0, through=0.7, s11=None, s22=None):
    """Sdd of a lane with a small echo near each end, unless others are given."""
    s21 = delayed(f, (through, ns))
    s11, s22 = (delayed(f, (0.05, 0.31)) if s is None else s + 0j * f for s in (s11, s22))
    return two_port(s11, s21, s21, s22)


def channel(f, sdd, name="a", legs=None, **more):
    return comtl.Channel(name=name, f_ghz=f, sdd=sdd, single_ended=legs, r0_ohm=50, **more)


def noise(count, level, seed=0):
    """White, with this RMS."""
    return np.random.default_rng(seed).normal(0, level / 2**0.5, (count, 2)) @ [1, 1j]


def needs(**asked):
    return Needs(**{"of": "X", "limits": ("max_fom",), "used_ghz": (0, math.inf), **asked})


def evidence(f=F, sdd=None, *, others=(), legs=None, one_end=None, accept=(), **asked):
    if legs is not None:
        sdd = (MODES @ legs @ MODES.T)[:, :2, :2]
    lane = channel(f, made(f) if sdd is None else sdd, legs=legs, _as_read=legs)
    victim = Victim(lane, tuple(("fext", one) for one in others), one_end=one_end)
    return Evidence(victim, [needs(**asked)], accept)


def outcome(*lane, **asked):
    """Such as "pass", "pass band" for a doubt, or "barred step"."""
    found = evidence(*lane, **asked)
    causes = sorted(notice.cause for notice in found.notices if notice.is_doubt)
    (check,) = found.judge(LIMITS, "max_fom", 0.5)
    return " ".join(["pass" if check.passed else "barred", *causes])


def said(*lane, **asked):
    (doubt,) = (notice for notice in evidence(*lane, **asked).notices if notice.is_doubt)
    return str(doubt)
