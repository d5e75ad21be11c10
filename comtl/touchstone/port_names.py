"""The names that solvers give to ports, in comments."""

import re
from collections.abc import Sequence

# Port[1] = NAME, Port 1: NAME, Port_1::NAME, Port1_PART::NAME
_NAME = re.compile(r"Port[\s_]*\[?\s*([0-9]{1,4})\s*\]?\s*(?:=|:+|_)\s*(.*)", re.I)


def port_names(comments: Sequence[str], ports: int) -> tuple[str, ...]:
    """Each port's name, or empty text."""
    names = {int(match[1]): match[2].strip() for match in map(_NAME.match, comments) if match}
    return tuple(names.get(port, "") for port in range(1, ports + 1))
