"""Which of a delivery's files are surely crosstalk, for the commands that read only throughs.

The data alone cannot tell, since an open lane has no through path either. Nor can the name, since
a through may be called next_build.s4p. So a file is left out only where the two agree, and one
whose name gives no reason is not even read here.
"""

import os
from collections.abc import Sequence

from comtl.delivery.matching import Throughs, matching
from comtl.delivery.names import THROUGH, Name, Words, read_names
from comtl.delivery.probing import Prober
from comtl.errors import InputError
from comtl.phrases import Phrase


def crosstalk_among(
    files: Sequence[str], prober: Prober, excluded: Sequence[str]
) -> tuple[set[str], list[InputError]]:
    """Return the crosstalk files, and an error for each folder that holds nothing else.

    A folder whose through is among the `excluded` files is no error.
    """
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
    with_through |= {name.home for name in read_names(excluded) if name.role in (THROUGH, None)}
    bare = dict.fromkeys(name.home for name in names if name.home not in with_through)
    cause = "only crosstalk files were found in it. Add their through file, or check the path"
    return crosstalk, [InputError(cause, file=home or os.curdir) for home in bare]


def missing_throughs(
    files: Sequence[str], crosstalk: set[str], excluded: Sequence[str]
) -> list[InputError]:
    """Return an error for each lane that has crosstalk files among `files`, and no through file.

    Names show this only in a folder where other crosstalk files do fit a through by name.
    A through among the `excluded` files was left out on purpose, and is not missing.
    """
    homes: dict[str, list[Name]] = {}
    gone = set(excluded)
    for name in read_names(list(dict.fromkeys([*files, *excluded]))):
        if name.file not in gone or name.role in (THROUGH, None):
            homes.setdefault(name.home, []).append(name)
    lanes: dict[tuple[str, Words], str] = {}
    for neighbours in homes.values():
        throughs = Throughs([name for name in neighbours if name.file not in crosstalk])
        marked = [n for n in neighbours if n.file in crosstalk and n.role not in (THROUGH, None)]
        orphans = [name for name in marked if not matching(name, throughs.candidates(name))]
        for name in orphans if len(orphans) < len(marked) else ():
            lanes.setdefault((name.home, name.key), name.file)
    cause = Phrase(
        "it is crosstalk of a lane that has no through file here. Add that through, or rename or "
        "{--exclude} the lane's crosstalk files"
    )
    return [InputError(cause, file=file) for file in lanes.values()]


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
