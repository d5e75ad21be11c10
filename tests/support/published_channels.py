"""Channels given by a formula, for which others published results."""

import numpy as np

import comtl
from support.networks import two_port


def uncoupled(f, leg):
    """Two equal lines, with the ports in+, in-, out+, out-."""
    return comtl.Channel(
        name="made", f_ghz=f, sdd=leg, single_ended=np.kron(leg, np.eye(2)), r0_ohm=50
    )


def one_pole():
    f = np.arange(8001) / 100
    x = 1j * f / 26.56
    leak = 0.01 * 2**0.5 * x / (1 + x)

    def path(gain, delay_ns):
        s21 = gain * np.exp(-2j * np.pi * f * delay_ns)
        return uncoupled(f, two_port(0, s21, s21, 0))

    return path(1 / (1 + 3 * x), 1), {"fext": [path(leak, 1.15)], "next": [path(leak, 0.25)]}
