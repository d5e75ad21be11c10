"""From a delivery's files to its channel sets. No crosstalk file is ever passed over."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

from comtl.channels.reading import source_name
from comtl.channels.sets import AggressorSource, ChannelSet, Kind
from comtl.delivery import siblings
from comtl.delivery.matching import Throughs, matching, names_other_lane
from comtl.delivery.names import THROUGH, UNCLEAR, Name, read_names
from comtl.delivery.probing import Prober
from comtl.delivery.siblings import Members
from comtl.errors import InputError
from comtl.phrases import Phrase, Text, joined

_REMEDY = Phrase(
    "Rename or {--exclude} it, or correct the manifest that comtl check {--list} prints"
)


@dataclass
class Delivery:
    """A delivery's files sorted into channel sets, with those that could not be placed."""

    sets: list[ChannelSet] = field(default_factory=list)
    unplaced: dict[str, Text] = field(default_factory=dict)  # each such file, and why
    incomplete: dict[str, str] = field(
        default_factory=dict
    )  # a through, and a file that it may lack

    def items(self) -> list[ChannelSet | InputError]:
        """List the sets to analyse, with an error for each incomplete set or unplaced file."""
        names = (source_name(one.through) for one in self.sets)
        return [
            *(
                incomplete_set_error(name, self.incomplete[name])
                if name in self.incomplete
                else one
                for name, one in zip(names, self.sets, strict=True)
            ),
            *(
                InputError(joined(". ", [why, _REMEDY]), file=file)
                for file, why in self.unplaced.items()
            ),
        ]


def incomplete_set_error(through: str, lost: str) -> InputError:
    """Build the error for a through whose set may lack the unplaced crosstalk file `lost`."""
    return InputError(
        Phrase("{} may be one of its aggressors, and could not be placed. {}", lost, _REMEDY),
        file=through,
    )


def by_name(files: Sequence[str], prober: Prober | None = None) -> Delivery:
    """Sort files into sets: in each folder, a crosstalk file joins the through that it names."""
    names, delivery = read_names(list(dict.fromkeys(files))), Delivery()
    names = prober.with_roles(names) if prober else names
    members: Members = {name: [] for name in names if name.role in (THROUGH, None)}
    homes: dict[str, list[Name]] = {}
    for name in names:
        homes.setdefault(name.home, []).append(name)
    orphans = []
    for neighbours in homes.values():
        for aggressor, fits in _fits(neighbours):
            if prober and aggressor.role == UNCLEAR and aggressor.sender and len(fits) == 1:
                aggressor = replace(aggressor, role=prober.kind(aggressor, fits[0]))
            if why := _why_unplaced(aggressor, fits, members):
                delivery.unplaced[aggressor.file] = why
                delivery.incomplete |= {through.file: aggressor.file for through in fits}
                orphans += [] if fits else [aggressor]
            else:
                members[fits[0]].append(aggressor)
    incomplete, doubts = siblings.sets_near_orphans(orphans, members)
    delivery.incomplete |= incomplete
    for through, found in members.items():
        sources = (AggressorSource(cast("Kind", name.role), name.file) for name in found)
        aggressors = tuple(sorted(sources, key=lambda one: one.kind))
        own = tuple(doubts.get(through, ()))
        delivery.sets.append(ChannelSet(through.file, aggressors, by_name=True, doubts=own))
    return delivery


def _fits(neighbours: list[Name]) -> list[tuple[Name, list[Name]]]:
    """Pair each aggressor in a folder with the throughs that its name fits.

    If no name fits at all, the folder's only through takes each one that names no other lane.
    """
    throughs = [name for name in neighbours if name.role in (THROUGH, None)]
    aggressors = [name for name in neighbours if name.role not in (THROUGH, None)]
    index = Throughs(throughs)
    fits = [(name, matching(name, index.candidates(name))) for name in aggressors]
    candidates = [name for name in throughs if not name.is_calibration]
    if len(candidates) != 1 or any(found for _, found in fits):
        return fits
    return [
        (name, [] if names_other_lane(name, candidates[0]) else candidates) for name in aggressors
    ]


def _why_unplaced(aggressor: Name, fits: list[Name], members: Members) -> str | None:
    """Return why an aggressor cannot be placed in a set, or None if it can."""
    if not fits:
        return "it is crosstalk, but its name fits no through file's"
    if len(fits) > 1:
        sets = ", ".join(os.path.basename(through.file) for through in fits[:4])
        return f"its name fits several sets: {sets}"
    if aggressor.role == UNCLEAR:
        return "it is crosstalk, but its name does not say whether FEXT or NEXT"
    for other in members[fits[0]]:
        if replace(other, file="", dates=()) == replace(aggressor, file="", dates=()):
            twin = os.path.basename(other.file)
            return f"it looks like {twin} in another form or of another date, and would count twice"
    return None


def errors_for_incomplete_sets(
    lost: Iterable[str], items: Iterable[ChannelSet | InputError]
) -> dict[str, InputError]:
    """Return an error for each set that may lack a file of `lost`.

    Those files were taken for throughs by their names, and proved to be crosstalk when read.
    """
    sets = [one for one in items if isinstance(one, ChannelSet)]
    sorted_by_name = {source_name(one.through) for one in sets if one.by_name}
    owners = possible_owners([file for file in lost if file in sorted_by_name], sets)
    return {through: incomplete_set_error(through, file) for through, file in owners.items()}


def possible_owners(lost: Sequence[str], sets: Iterable[ChannelSet]) -> dict[str, str]:
    """Map each through that was sorted by name, and may lack a file of `lost`, to that file."""
    if not lost:
        return {}
    found = [source_name(one.through) for one in sets if one.by_name]
    names, gone, owners = read_names(list(dict.fromkeys([*found, *lost]))), set(lost), {}
    for name in (name for name in names if name.file in gone):
        throughs = [other for other in names if other.home == name.home and other.file not in gone]
        for through in matching(name, throughs) or throughs:
            owners[through.file] = name.file
    return owners
