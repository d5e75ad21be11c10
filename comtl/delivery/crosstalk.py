"""Which of a delivery's files are surely crosstalk, for the commands that read only throughs.

The data alone cannot tell, since an open lane has no through path either. Nor can the name, since
a through may be called next_build.s4p. So a file is left out only where the two agree, and one
whose name gives no reason is not even read here.
"""

import os
from collections.abc import Sequence

from comtl.delivery.names import THROUGH, Name, Words, read_names
from comtl.delivery.probing import Prober
from comtl.errors import InputError


def crosstalk_among(files: Sequence[str], prober: Prober) -> tuple[set[str], list[InputError]]:
    """Return the crosstalk files, and an error for each folder that holds nothing else."""
    names = read_names(list(dict.fromkeys(files)))
    marked = [name for name in names if name.role not in (THROUGH, None)]
    groups = _into_one_receiver(names)
    unmarked = [name for group in groups for name in group if name.role is None]
    weak = prober.crosstalk([name.file for name in (*marked, *unmarked)])

    # Where next_lot/ holds throughs, "next" is no role, and its open lane is no crosstalk.
    no_roles = {_mark(name) for name in marked if name.file not in weak}
    crosstalk = {name.file for name in marked if _mark(name) not in no_roles}
    for group in groups:
        senders = {name.sender for name in group if name.file not in weak}
        others = (name for name in group if name.role is None and name.sender not in senders)
        crosstalk.update(name.file for name in others if senders)

    with_through = {name.home for name in names if name.file not in crosstalk}
    bare = dict.fromkeys(name.home for name in names if name.home not in with_through)
    cause = "only crosstalk files were found in it. Add their through file, or check the path"
    return crosstalk, [InputError(cause, file=home or os.curdir) for home in bare]


def _mark(name: Name) -> tuple[str, str | None]:
    return os.path.dirname(name.file), name.role


def _into_one_receiver(names: Sequence[Name]) -> list[list[Name]]:
    """Group the names that lead from several transmitters to one receiver, as Tx2_Rx1 and Tx1_Rx1.

    One of each group can be the through.
    """
    groups: dict[tuple[str, Words], list[Name]] = {}
    for name in names:
        if name.sender and name.role in (THROUGH, None):
            groups.setdefault((name.home, name.key), []).append(name)
    return [group for group in groups.values() if len({name.sender for name in group}) > 1]
