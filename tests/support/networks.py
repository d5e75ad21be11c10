"""Test networks and their Touchstone text, made without comtl."""

from functools import lru_cache

import numpy as np

F_GHZ = np.arange(1, 271) * 0.1
F_200G = np.arange(7001) / 100
LOSS = (0.3, 1.1, 0.25, 0.002)
# Rows D1, D2, C1, C2 from ports numbered with through paths 1->2 and 3->4.
TO_MODES = np.array([[1, 0, -1, 0], [0, 1, 0, -1], [1, 0, 1, 0], [0, 1, 0, 1]]) / np.sqrt(2)


def loss_db(f, ripple=0.0, loss=LOSS):
    a0, a1, a2, a4 = loss
    return a0 + a1 * np.sqrt(f) + a2 * f + a4 * f**2 + ripple * np.sin(2 * np.pi * f / 1.7)


def two_port(s11, s12, s21, s22):
    return np.moveaxis(
        np.array([np.broadcast_arrays(s11, s12), np.broadcast_arrays(s21, s22)]), 2, 0
    )


def sdd(f=F_GHZ, ripple=0.2, loss=LOSS, delay=1.5):
    """A passive channel whose two ends and two directions all differ slightly."""
    through = 10 ** (-loss_db(f, ripple, loss) / 20) * np.exp(-2j * np.pi * f * delay)
    echo = np.exp(-2j * np.pi * f * 0.05)
    return two_port(0.02 * echo, 0.99 * through, through, -0.01 * echo)


def lane(f=F_GHZ, coupled=True, **channel):
    """A four-port around `sdd`, with through paths 1->2 and 3->4."""
    mixed = np.zeros((len(f), 4, 4), dtype=complex)
    mixed[:, :2, :2] = mixed[:, 2:, 2:] = sdd(f, **channel)
    if coupled:
        mixed[:, 2:, 2:] *= (0.9 * np.exp(-2j * np.pi * f * 0.004))[:, None, None]
        mixed[:, 2, 2] += 0.08
        mixed[:, 3, 3] += 0.06
        mixed[:, 3, 0] = mixed[:, 0, 3] = 0.01 * mixed[:, 1, 0]
        mixed[:, 2, 0] = mixed[:, 0, 2] = 0.005
    return TO_MODES.T @ mixed @ TO_MODES


def crosstalk(f=F_GHZ, level=0.004, delay=1.5):
    """A four-port whose Sdd21 has the magnitude `level`, and whose pairs couple more strongly."""
    mixed = np.zeros((len(f), 4, 4), dtype=complex)
    mixed[:, 1, 0] = mixed[:, 0, 1] = level * np.exp(-2j * np.pi * f * delay)
    mixed[:, 2, 2] = mixed[:, 3, 3] = 0.3
    return TO_MODES.T @ mixed @ TO_MODES


def near_crosstalk(f=F_GHZ, level=0.004):
    """Crosstalk that arrives long before the through signal, as NEXT does."""
    return crosstalk(f, level, delay=0.2)


def renumbered(s, old_ports):
    """The network whose port i+1 was `old_ports[i]`."""
    index = np.array(old_ports) - 1
    return s[:, index][:, :, index]


def side_by_side(*networks):
    size = sum(s.shape[-1] for s in networks)
    whole, at = np.zeros((len(networks[0]), size, size), dtype=complex), 0
    for s in networks:
        end = at + s.shape[-1]
        whole[:, at:end, at:end], at = s, end
    return whole


def impedance_matrix(s, r):
    root, identity = np.diag(np.sqrt(r * np.ones(s.shape[-1]))), np.eye(s.shape[-1])
    return root @ np.linalg.inv(identity - s) @ (identity + s) @ root


def at_reference(s, r_from, r_to):
    """Renormalised the textbook way, through Z. `r_to` may be given for each frequency."""
    z = impedance_matrix(s, r_from)
    root = np.sqrt(np.broadcast_to(r_to, s.shape[:-1]))
    normal, identity = z / root[:, :, None] / root[:, None, :], np.eye(s.shape[-1])
    return (normal - identity) @ np.linalg.inv(normal + identity)


def pairs(values, form):
    if form == "RI":
        first, second = values.real, values.imag
    else:
        magnitude = np.abs(values)
        first = magnitude if form == "MA" else 20 * np.log10(np.maximum(magnitude, 1e-40))
        second = np.angle(values, deg=True)
    return np.stack([first, second], axis=-1).reshape(len(values), -1)


def records(f, entries, form="RI", per_line=8, number=repr):
    """For each frequency, the lines of its record."""
    for frequency, values in zip(f.tolist(), pairs(entries, form).tolist(), strict=True):
        words = list(map(number, values))
        lines = [" ".join(words[i : i + per_line]) for i in range(0, len(words), per_line)]
        yield [f"{frequency!r} {lines[0]}", *lines[1:]]


def touchstone(f, s, head=None, form="RI", number=repr):
    return _text(_frozen(f), _frozen(s), head, form, number)


def _frozen(array):
    return array.shape, array.dtype, array.tobytes()


@lru_cache(maxsize=32)
def _text(f, s, head, form, number):
    """Cached: the cases of a test write the same files, which takes longer than judging them."""
    f, s = (np.frombuffer(data, dtype).reshape(shape) for shape, dtype, data in (f, s))
    is_two_port = s.shape[-1] == 2
    head = head or f"# GHz S {form} R {100 if is_two_port else 50}"
    entries = (s.mT if is_two_port else s).reshape(len(f), -1)
    lines = [line for record in records(f, entries, form, number=number) for line in record]
    return "\n".join([head, *lines, ""])


def expected_fom(f, il_db, fb=25.78125, ft=236.5 / 9.6, fr=0.75 * 25.78125, band=(0.05, 25.78125)):
    """Equations 93A-53 to 55 as they are printed, with each point's share for an uneven grid."""
    inside = (f >= band[0] - 1e-9) & (f <= band[1] + 1e-9)
    f, il_db = f[inside], il_db[inside]
    share = np.gradient(f)
    weight = 10 ** (-il_db / 20) * np.sqrt(share)
    fit = np.polynomial.Polynomial.fit(np.sqrt(f), il_db, [0, 1, 2, 4], w=weight, domain=[-1, 1])
    w = np.sinc(f / fb) ** 2 / (1 + (f / ft) ** 4) / (1 + (f / fr) ** 8)
    return np.sqrt(np.average(w * (il_db - fit(np.sqrt(f))) ** 2, weights=share))


FOM = expected_fom(F_GHZ, loss_db(F_GHZ, 0.2))


def stepped_lines(f, *sections):
    """Lossless differential lines, each (ohm, ns), between 100 ohm ports: by chain matrices."""
    whole = np.eye(2)
    for ohms, delay in sections:
        cos, sin, z = np.cos(2 * np.pi * f * delay), np.sin(2 * np.pi * f * delay), ohms / 100
        whole = whole @ two_port(cos, 1j * z * sin, 1j * sin / z, cos)
    return from_chain_matrix(whole)


def from_chain_matrix(whole):
    a, b, c, d = whole.reshape(-1, 4).T
    return (
        two_port(a + b - c - d, 2 + 0 * a, 2 + 0 * a, d + b - c - a)
        / (a + b + c + d)[:, None, None]
    )


def made_channel(chain, coupling=None, corner_ghz=None, f=F_200G):
    """Shunt capacitors and lengths of the dj-host line between 100 ohm ports, by chain matrices."""
    log_f = np.log(np.maximum(f, 1e-9))
    gamma = (
        5.95e-4 * (1 + 1j) * np.sqrt(f)
        + (2.6e-5 * (1 - 2j / np.pi * log_f) + 2j * np.pi * 5.79e-3) * f
    )
    whole, one = np.eye(2), np.ones_like(f)
    for kind, *values in chain:
        if kind == "cap":
            whole = whole @ two_port(one, 0, 2j * np.pi * f * values[0] * 1e-6 * 50, one)
        else:
            z, cosh, sinh = values[0] / 100, np.cosh(gamma * values[1]), np.sinh(gamma * values[1])
            whole = whole @ two_port(cosh, z * sinh, sinh / z, cosh)
    s = from_chain_matrix(whole)
    if coupling is None:
        return f, s
    path = coupling * s[:, 1, 0] * 1j * f / (corner_ghz + 1j * f)
    return f, two_port(0, path, path, 0)
