"""Group the input files of a lot into channel sets: each a through with its aggressors."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from comtl.channels.reading import Source
from comtl.channels.sets import AggressorSource, ChannelSet
from comtl.delivery.inputs import Inputs, is_manifest
from comtl.delivery.manifest import read_manifest
from comtl.delivery.names import THROUGH, read_names
from comtl.delivery.probing import Prober
from comtl.delivery.siblings import compared_with_siblings
from comtl.delivery.sorting import Delivery, by_name, possible_owners
from comtl.errors import SettingError
from comtl.notices import Notice, doubt
from comtl.phrases import Phrase
from comtl.text import counted
from comtl.touchstone.ports import PortOrder


def deliver(
    found: Inputs,
    aggressors: tuple[AggressorSource, ...] = (),
    ports: PortOrder | None = None,
    reverse: Sequence[int] = (),
    prober: Prober | None = None,
) -> Delivery:
    """Group the files found into channel sets.

    If `aggressors` are given, every through file gets them. Otherwise a file named alone is its own
    set, and several files are grouped by name. `ports` is the port order of aggressors that have
    none of their own.
    """
    manifests = [file for file in found.files if is_manifest(file)]
    files = [file for file in found.files if not is_manifest(file)]
    if aggressors and manifests:
        raise SettingError(
            Phrase("{--fext} and {--next} exclude a manifest. Give one or the other")
        )
    if aggressors or (len(files) == 1 and not (found.searched or found.left_out)):
        given = {Path(str(one.source)) for one in aggressors} if found.searched else set()
        delivery = Delivery(
            [ChannelSet(file, aggressors) for file in files if Path(file) not in given]
        )
    else:
        delivery = by_name(files, prober)
        if found.left_out:
            _apply_exclusions(delivery, by_name([*files, *found.left_out], prober), found.left_out)
        unread = [name.file for name in read_names(found.misnamed) if name.role != THROUGH]
        delivery.incomplete |= possible_owners(unread, delivery.sets)
    for listed in (listed_sets(manifest, found) for manifest in manifests):
        delivery.sets += listed.sets
        delivery.unplaced |= listed.unplaced
    if not (delivery.sets or delivery.unplaced) and files:
        raise SettingError(
            Phrase("no through file: all are named as aggressors. Narrow {--fext} and {--next}")
        )

    def readable(source: Source) -> Source:
        return found.source(source) if isinstance(source, str) else source

    delivery.sets = [
        replace(
            one,
            through=readable(one.through),
            aggressors=tuple(
                replace(a, source=readable(a.source), ports=a.ports or ports)
                for a in one.aggressors
            ),
            reverse=one.reverse or tuple(reverse),
        )
        for one in compared_with_siblings(delivery.sets)
    ]
    return delivery


def listed_sets(manifest: str, found: Inputs) -> Delivery:
    """Read a manifest, less the files that --exclude leaves out. A set goes with its through."""
    whole = read_manifest(Path(manifest))
    named = {str(source) for one in whole.sets for source in one.sources} | set(whole.unplaced)
    gone = set(filter(found.is_excluded, named))
    sets = []
    for one in whole.sets:
        if str(one.through) in gone:
            continue
        kept = tuple(a for a in one.aggressors if str(a.source) not in gone)
        lost = [str(a.source) for a in one.aggressors if str(a.source) in gone]
        sets.append(replace(one, aggressors=kept, doubts=(_lost_doubt(lost),)) if lost else one)
    return Delivery(sets, {file: why for file, why in whole.unplaced.items() if file not in gone})


def _lost_doubt(lost: Sequence[str]) -> Notice:
    """The doubt about a set from which --exclude has taken these aggressors."""
    text = Phrase(
        "{--exclude} leaves out {} of it, such as {}", counted(len(lost), "aggressor"), lost[0]
    )
    return doubt("aggressors", text, Phrase("Narrow the pattern, or give {--accept:aggressors}"))


def _apply_exclusions(delivery: Delivery, whole: Delivery, excluded: Sequence[str]) -> None:
    """Update `delivery` for --exclude, given `whole`: the same lot with nothing excluded.

    Aggressors of an excluded through become unplaced, and a set that lost aggressors gets a doubt.
    """
    gone = set(excluded)
    members = {str(one.through): [str(a.source) for a in one.aggressors] for one in whole.sets}
    excluded_through_of = {file: through for through in gone for file in members.get(through, ())}
    for i, one in enumerate(delivery.sets):
        for file in (str(a.source) for a in one.aggressors if a.source in excluded_through_of):
            delivery.unplaced[file] = Phrase(
                "it belongs to {}, which {--exclude} leaves out", excluded_through_of[file]
            )
        kept = tuple(a for a in one.aggressors if a.source not in excluded_through_of)
        delivery.sets[i] = replace(one, aggressors=kept)
        if lost := [file for file in members.get(str(one.through), ()) if file in gone]:
            delivery.sets[i] = replace(one, aggressors=kept, doubts=(_lost_doubt(lost),))
