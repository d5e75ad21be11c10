"""Host boards and device packages, and how they join a channel (92.10.7.1.1).

The standard defines their differential mode alone. Their common mode here has the lines'
gamma*z, is matched, and has no capacitors and no conversion. Nothing that a cable converts
can then come back, so a four-port's Sdd is exactly the two-port result.
"""

from dataclasses import dataclass, replace

import numpy as np

from comtl.core.arrays import Complexes, Floats
from comtl.core.line import line, propagation
from comtl.core.modes import to_mixed_mode, to_single_ended
from comtl.core.twoport import cascade, flipped, series_inductor, shunt_capacitor, symmetric
from comtl.phy.models import Line, PackageModel


@dataclass(frozen=True)
class Part:
    """A differential two-port, and the gamma*z of the lines in it."""

    sdd: Complexes
    gamma_z: Complexes

    def then(self, other: "Part") -> "Part":
        """The cascade of this part and `other`."""
        return Part(cascade(self.sdd, other.sdd), self.gamma_z + other.gamma_z)

    def reversed(self) -> "Part":
        """This part with its ports exchanged."""
        return Part(flipped(self.sdd), self.gamma_z)

    @property
    def scc(self) -> Complexes:
        """The common-mode S-parameters, (..., 2, 2): a matched line with the part's gamma*z."""
        through = np.exp(-self.gamma_z)
        return symmetric(np.zeros_like(through), through)

    def single_ended(self) -> Complexes:
        """The four-port with ports in+, in-, out+, out-."""
        mixed = np.zeros((*self.sdd.shape[:-2], 4, 4), dtype=complex)
        mixed[..., :2, :2] = self.sdd
        mixed[..., 2:, 2:] = self.scc
        return to_single_ended(mixed)


def bare_line(model: Line, f_ghz: Floats, length_mm: Floats | float) -> Part:
    """A transmission line of `length_mm`, with no capacitors at its ends."""
    return Part(line(model, f_ghz, length_mm), propagation(model, f_ghz) * length_mm)


def board(model: Line, f_ghz: Floats, length_mm: float, c0_ff: float, c1_ff: float) -> Part:
    """A host board from the device to the connector: C0, the line, C1."""
    trace = bare_line(model, f_ghz, length_mm)
    c0, c1 = (shunt_capacitor(f_ghz, c_ff, model.r0) for c_ff in (c0_ff, c1_ff))
    return Part(cascade(c0, trace.sdd, c1), trace.gamma_z)


def package(model: PackageModel, f_ghz: Floats, length_mm: Floats | float) -> Part:
    """A package from the die to the board, its first segment `length_mm` long."""
    r0 = model.line.r0
    ladder = []
    for cd_ff, ls_nh in zip(model.cd_ff, model.ls_nh, strict=True):
        ladder += [shunt_capacitor(f_ghz, cd_ff, r0), series_inductor(f_ghz, ls_nh, r0)]
    trace = bare_line(model.line, f_ghz, length_mm)
    for segment_mm, zc in model.segments:
        trace = trace.then(bare_line(replace(model.line, zc=zc), f_ghz, segment_mm))
    bump, pad = (shunt_capacitor(f_ghz, c_ff, r0) for c_ff in (model.cb_ff, model.cp_ff))
    return Part(cascade(*ladder, bump, trace.sdd, pad), trace.gamma_z)


def embed_two_port(tx: Part, sdd: Complexes, rx: Part) -> Complexes:
    """Sdd of `tx`, `sdd` and `rx` in cascade. Each part runs from its device to the channel."""
    return cascade(tx.sdd, sdd, flipped(rx.sdd))


def embed_four_port(tx: Part, single_ended: Complexes, rx: Part) -> Complexes:
    """The single-ended S-parameters, (..., 4, 4), of a lane between the parts `tx` and `rx`.

    The lane keeps its common mode and its mode conversion. Each part runs from its device to the
    channel.
    """
    s = to_mixed_mode(single_ended)
    arms = np.stack([tx.sdd, rx.sdd, tx.scc, rx.scc], axis=-3)  # one on each mixed-mode port
    outer, outward, inward, inner = (arms[..., i, j] for i in (0, 1) for j in (0, 1))
    identity = np.eye(4)
    loaded = np.linalg.solve(identity - s * inner[..., None, :], s)
    return to_single_ended(
        outer[..., None] * identity + outward[..., None] * loaded * inward[..., None, :]
    )


def group_delay_ps(below: Part, above: Part, step_ghz: Floats) -> Floats:
    """The group delay in ps, from a part at two frequencies `step_ghz` apart; NaN if that is 0.

    The lines' phase is taken from gamma*z, so that no length makes it wrap.
    """
    turn = above.gamma_z - below.gamma_z
    with np.errstate(all="ignore"):
        rest = np.angle(above.sdd[..., 1, 0] / below.sdd[..., 1, 0] * np.exp(1j * turn.imag))
        return np.asarray((turn.imag - rest) / (2 * np.pi * step_ghz) * 1e3)
