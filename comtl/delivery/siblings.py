"""Judging whether a channel set is complete, by comparison with the rest of its delivery."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import get_args

from comtl.channels.reading import source_name
from comtl.channels.sets import ChannelSet, Kind
from comtl.delivery.matching import is_within, names_other_receiver
from comtl.delivery.names import Name, Words, read_names
from comtl.notices import Notice, doubt
from comtl.phrases import Phrase

Members = dict[Name, list[Name]]  # each through's aggressors
_SERIAL = re.compile(r"[0-9].*|^[a-z]$")  # a word from its first digit on, or a lone letter
# Cables of 4 and of 8 lanes are two products, even where their files are named alike.
_WHOLE_CABLES = [Counter(fext=lanes - 1, next=lanes) for lanes in (4, 8)]


def _kinds(aggressors: Iterable[Name]) -> Counter[str]:
    return Counter(str(name.role) for name in aggressors)


def sets_near_orphans(
    orphans: Sequence[Name], members: Members
) -> tuple[dict[str, str], dict[Name, list[Notice]]]:
    """Find the sets that may be missing an orphan, which is a crosstalk file that fits no set.

    Returns a map from each such through file to one orphan, and doubts by through. An orphan that
    names another receiver is ignored. Orphans that are as complete a set as the through's own
    suggest that their own through is missing, which is only a doubt.
    """
    groups: dict[tuple[str, Words], list[Name]] = {}
    for orphan in orphans:
        groups.setdefault((orphan.home, orphan.key), []).append(orphan)
    incomplete, doubts = {}, dict[Name, list[Notice]]()
    for group in groups.values():
        orphan = group[0]
        for through in _nearest(orphan, list(members)):
            own = _kinds(members[through])
            if names_other_receiver(orphan, through):
                continue
            if not (own and _kinds(group) >= own):
                incomplete[through.file] = orphan.file
            elif through.home == orphan.home:
                text = f"{orphan.file} lies beside it and fits no set"
                doubts[through] = [
                    doubt("aggressors", text, Phrase("Add its through, or {--exclude} it"))
                ]
    return incomplete, doubts


def _nearest(orphan: Name, throughs: Sequence[Name]) -> list[Name]:
    """Return the throughs to which an unmatched crosstalk file most likely belongs.

    Tried in turn: its own folder, a fitting name, folders above and below, and sibling folders.
    """
    devices = [through for through in throughs if not through.is_calibration]
    home = PurePath(orphan.home)
    return (
        [t for t in devices if t.home == orphan.home]
        or [t for t in devices if t.key and is_within(t.key, orphan.key)]
        or [t for t in devices if home.is_relative_to(t.home) or home in PurePath(t.home).parents]
        or [t for t in devices if PurePath(t.home).parent == home.parent]
    )


def compared_with_siblings(sets: Sequence[ChannelSet]) -> list[ChannelSet]:
    """Return a run's sets, with a doubt for each that has fewer FEXT or NEXT than a sibling.

    Two sets are siblings if they are neighbours whose names have as many words, or if their names
    differ only in serial numbers, wherever they lie. Other sets are taken for other products. A
    set with no aggressors at all is left to the figures, which say so themselves.
    """
    names = read_names([source_name(one.through) for one in sets])
    counts = [Counter(aggressor.kind for aggressor in one.aggressors) for one in sets]
    neighbours: dict[tuple[PurePath, int], list[int]] = {}
    namesakes: dict[Words, list[int]] = {}
    for i, (name, folder) in enumerate(zip(names, _shared_folders(names), strict=True)):
        if counts[i]:
            neighbours.setdefault((folder, len(name.key)), []).append(i)
            namesakes.setdefault(_without_serials(name.key), []).append(i)
    shortfalls = [
        *_shortfalls(neighbours.values(), counts),
        *(
            (i, fullest, kind)
            for i, fullest, kind in _shortfalls(namesakes.values(), counts)
            if not (counts[i] in _WHOLE_CABLES and counts[fullest] in _WHOLE_CABLES)
        ),
    ]
    compared = list(sets)
    for i, fullest, kind in shortfalls:
        if not compared[i].doubts:  # one reason to think it incomplete is enough
            finding = (
                f"it has {counts[i][kind]} {kind.upper()} and {names[fullest].file} has "
                f"{counts[fullest][kind]}, so an aggressor may be missing"
            )
            remedy = Phrase("Ask for it, or give {--accept:aggressors}")
            compared[i] = replace(sets[i], doubts=(doubt("aggressors", finding, remedy),))
    return compared


def _shortfalls(
    families: Iterable[list[int]], counts: Sequence[Counter[Kind]]
) -> Iterator[tuple[int, int, Kind]]:
    """Yield each set that has fewer of a kind than its family's fullest, that one, and the kind."""
    for family in families:
        for kind in get_args(Kind):
            of_kind = {i: counts[i][kind] for i in family}
            fullest = max(of_kind, key=of_kind.__getitem__)
            yield from ((i, fullest, kind) for i in family if of_kind[i] < of_kind[fullest])


def _shared_folders(names: Sequence[Name]) -> list[PurePath]:
    """Return for each set the nearest folder or archive above it that holds another set too."""
    homes = (PurePath(os.path.abspath(name.home)) for name in names)
    ways_up = [(home, *home.parents) for home in homes]
    sets_below = Counter(folder for way in ways_up for folder in way)
    return [next((f for f in way if sets_below[f] > 1), PurePath()) for way in ways_up]


def _without_serials(key: Words) -> Words:
    """Reduce a key to what a product's units share, so that cable_sn17_a equals cable_sn3f_b."""
    return tuple(_SERIAL.sub("#", word) for word in key)
