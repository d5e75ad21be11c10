"""Judging whether a channel set is complete, by comparison with the rest of its delivery."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import PurePath

from comtl.delivery.matching import is_within, names_other_receiver
from comtl.delivery.names import Name, Words
from comtl.notices import Notice, doubt
from comtl.phrases import Phrase

Members = dict[Name, list[Name]]  # each through's aggressors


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


def fewer_aggressors(members: Members) -> dict[Name, list[Notice]]:
    """Return a doubt for each set that has fewer FEXT or NEXT files than a comparable set.

    Sets are comparable if their keys have equally many words, and they lie in one folder or each
    alone in sibling folders.
    """
    sets_in = Counter(through.home for through in members)
    families: dict[tuple[str, int], list[Name]] = {}
    for through in (through for through in members if members[through]):
        place = through.home if sets_in[through.home] > 1 else f"{os.path.dirname(through.home)}/*"
        families.setdefault((place, len(through.key)), []).append(through)
    kinds = {through: _kinds(found) for through, found in members.items()}
    doubts = {}
    for family in families.values():
        fullest = {kind: max(family, key=lambda t: kinds[t][kind]) for kind in ("fext", "next")}
        for through in family:
            doubts[through] = list(_fewer(through, fullest, kinds))[:1]
    return doubts


def _fewer(
    through: Name, fullest: Mapping[str, Name], kinds: Mapping[Name, Counter[str]]
) -> Iterator[Notice]:
    for kind, sibling in fullest.items():
        own, most = kinds[through][kind], kinds[sibling][kind]
        if own < most:
            yield doubt(
                "aggressors",
                f"it has {own} {kind.upper()} and {sibling.file} has {most}, so an aggressor may "
                "be missing",
                Phrase("Ask for it, or give {--accept:aggressors}"),
            )
