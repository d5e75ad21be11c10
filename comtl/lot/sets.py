"""From a delivery's files to its channel sets. No crosstalk file is ever passed over."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

from comtl.channels.reading import source_name
from comtl.channels.sets import AggressorSource, ChannelSet, Kind
from comtl.errors import InputError
from comtl.files.reading import plain_name
from comtl.lot.names import THROUGH, UNCLEAR, Name, matching, read_names

_REMEDY = "Rename or --exclude it, or correct the manifest that --list prints"


@dataclass
class Delivery:
    sets: list[ChannelSet] = field(default_factory=list)
    unplaced: dict[str, str] = field(default_factory=dict)  # each such file, and why
    spoilt: dict[str, str] = field(default_factory=dict)  # a through, and a file that it may lack

    def items(self) -> list[ChannelSet | InputError]:
        """A set that may lack an aggressor is an error, and so is each file that has no set."""
        names = (source_name(one.through) for one in self.sets)
        return [
            *(
                incomplete(name, self.spoilt[name]) if name in self.spoilt else one
                for name, one in zip(names, self.sets, strict=True)
            ),
            *(InputError(f"{why}. {_REMEDY}", file=file) for file, why in self.unplaced.items()),
        ]


def incomplete(through: str, lost: str) -> InputError:
    return InputError(
        f"{lost} may be one of its aggressors, and could not be placed. {_REMEDY}", file=through
    )


def by_name(files: Sequence[str]) -> Delivery:
    """Within each folder, every crosstalk file goes to the one through whose name it fits."""
    names, delivery = read_names(list(dict.fromkeys(files))), Delivery()
    members: dict[Name, list[AggressorSource]] = {n: [] for n in names if n.role in (THROUGH, None)}
    homes: dict[str, list[Name]] = {}
    for name in names:
        homes.setdefault(name.home, []).append(name)
    orphans: dict[str, list[str]] = {}
    for home, neighbours in homes.items():
        for aggressor, fits in _fits(
            [n for n in neighbours if n not in members], [n for n in neighbours if n in members]
        ):
            if why := _obstacle(aggressor, fits, members):
                delivery.unplaced[aggressor.file] = why
                delivery.spoilt |= {through.file: aggressor.file for through in fits}
                orphans.setdefault(home, []).extend([] if fits else [aggressor.file])
            else:
                members[fits[0]].append(
                    AggressorSource(cast("Kind", aggressor.role), aggressor.file)
                )
    for through, found in members.items():
        doubts = [
            f"{file} lies beside it and fits no set" for file in orphans.get(through.home, [])[:3]
        ]
        aggressors = tuple(sorted(found, key=lambda one: one.kind))
        delivery.sets.append(
            ChannelSet(through.file, aggressors, by_name=True, doubts=tuple(doubts))
        )
    return delivery


def _fits(aggressors: list[Name], throughs: list[Name]) -> list[tuple[Name, list[Name]]]:
    """Where no name fits at all, a folder's only through takes every aggressor."""
    fits = [(aggressor, matching(aggressor, throughs)) for aggressor in aggressors]
    candidates = [name for name in throughs if name.role] or throughs
    if len(candidates) == 1 and not any(found for _, found in fits):
        return [(aggressor, candidates) for aggressor in aggressors]
    return fits


def _obstacle(
    aggressor: Name, fits: list[Name], members: dict[Name, list[AggressorSource]]
) -> str | None:
    if aggressor.role == UNCLEAR:
        return "its name does not say whether it is FEXT or NEXT"
    if not fits:
        return "it is named as crosstalk, but fits no through file's name"
    if len(fits) > 1:
        return (
            f"its name fits several sets: {', '.join(os.path.basename(t.file) for t in fits[:4])}"
        )
    stem = plain_name(aggressor.file).with_suffix("")
    twins = (str(one.source) for one in members[fits[0]])
    twin = next((file for file in twins if plain_name(file).with_suffix("") == stem), None)
    return twin and f"it looks like {os.path.basename(twin)} in another form, and would count twice"


def spoilt_by(
    lost: Iterable[str], items: Iterable[ChannelSet | InputError]
) -> dict[str, InputError]:
    """The errors of the sets that may lack one of `lost`, which proved to be crosstalk."""
    found = [
        source_name(one.through) for one in items if isinstance(one, ChannelSet) and one.by_name
    ]
    lost, names, errors = set(lost), read_names(found), {}
    for name in (name for name in names if name.file in lost):
        throughs = [other for other in names if other.home == name.home and other.file not in lost]
        for through in matching(replace(name, after=name.before), throughs) or throughs:
            errors[through.file] = incomplete(through.file, name.file)
    return errors
