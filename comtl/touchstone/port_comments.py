"""What comments say of each port: its name, and its reference (`Port Impedance`, `PortZ`)."""

import re
from collections.abc import Sequence

import numpy as np

from comtl.core.arrays import Complexes
from comtl.core.modes import Waves
from comtl.errors import InputError
from comtl.touchstone.tokens import NUMBER, is_number, to_float, words

# The comment, and the comments of bare numbers over which it goes on.
_BLOCK = re.compile(
    rb"![ \t]*+port[ \t]*+impedances?[ \t:=]*+"
    rb"([^\r\n]*+(?:\s++\"?![-+.,;\"0-9e \t]++(?![^\r\n]))*+)",
    re.I,
)
_PORT_Z = re.compile(rf"Port\s*([0-9]+)\s*:\s*({NUMBER})(?:\s*([-+])\s*j\s*({NUMBER}))?", re.I)
_SEPARATORS = bytes.maketrans(b'!";', b"   ")
# Port[1] = NAME, Port 1: NAME, Port_1::NAME, Port1_PART::NAME
_NAME = re.compile(r"Port[\s_]*\[?\s*([0-9]{1,4})\s*\]?\s*(?:=|:+|_)\s*(.*)", re.I)


def port_names(comments: Sequence[str], ports: int) -> tuple[str, ...]:
    """Each port's name from comments such as `Port[1] = NAME`; empty text where there is none."""
    names = {int(match[1]): match[2].strip() for match in map(_NAME.match, comments) if match}
    return tuple(names.get(port, "") for port in range(1, ports + 1))


def read_port_impedances(data: bytes, ports: int, points: int) -> Complexes | None:
    """The references in ohm from HFSS's `Port Impedance` comments, as (1 or points, ports).

    None if there are no such comments, or they are only prose.
    """
    texts = [block.translate(_SEPARATORS).decode("latin-1") for block in _BLOCK.findall(data)]
    parsed = {text: _numbers(text) for text in set(texts)}  # most files repeat one block
    numeric = [parsed[text] for text in texts if parsed[text]]
    size = 2 * ports**2 if any(len(block) == 2 * ports**2 for block in numeric) else 2 * ports
    blocks = [block for block in numeric if len(block) == size]
    if not blocks and len(numeric) < max(points, 2):
        return None
    if len(blocks) not in (1, points):
        raise InputError(
            f"there are {len(blocks)} complete Port Impedance comments for {points} frequencies. "
            "Export the file again, renormalised to 50 ohm"
        )
    z = np.array(blocks).view(complex)
    return z if size == 2 * ports else z[:, :: ports + 1]  # of a matrix, the diagonal


def read_port_z(comments: Sequence[str], ports: int) -> Complexes | None:
    """The references in ohm, (1, ports), from R&S's `PortZ Port1:42.5+j0 ...`; None without it."""
    text = " ".join(comment for comment in comments if comment.lower().startswith("portz"))
    found = {
        int(port): complex(to_float(real), to_float(imag or "0") * (-1 if sign == "-" else 1))
        for port, real, sign, imag in _PORT_Z.findall(text)
    }
    if found and len(found) != ports:
        raise InputError(
            f"the PortZ comment gives {len(found)} references for {ports} ports. "
            "Export the file again, renormalised to 50 ohm"
        )
    return np.array([[found[port] for port in sorted(found)]]) if found else None


def _numbers(text: str) -> list[float]:
    found = words(text)
    return list(map(to_float, found)) if all(map(is_number, found)) else []


def declared_waves(comments: Sequence[str]) -> Waves:
    """The wave definition for complex references: HFSS's, unless scikit-rf noted another."""
    noted: tuple[Waves, ...] = ("power", "pseudo")
    for waves in noted:
        if any(f"S-parameter uses the {waves} definition" in comment for comment in comments):
            return waves
    return "traveling"
