"""From what the user names to the channel sets of a lot."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from comtl.channels.sets import AggressorSource, ChannelSet
from comtl.core.ports import PortOrder
from comtl.errors import SettingError
from comtl.lot.inputs import Inputs
from comtl.lot.manifest import is_manifest, read_manifest
from comtl.lot.sets import Delivery, by_name


def deliver(
    found: Inputs,
    aggressors: tuple[AggressorSource, ...] = (),
    ports: PortOrder | None = None,
    reverse: Sequence[int] = (),
) -> Delivery:
    """Aggressors that are given serve every file. Otherwise several files are sorted by name,
    with `ports` for their aggressors, and a file named alone is a set of its own."""
    manifests = [file for file in found.files if is_manifest(file)]
    files = [file for file in found.files if not is_manifest(file)]
    if aggressors and (manifests or reverse):
        raise SettingError(
            "--fext and --next exclude a manifest and --reverse. Give one or the other"
        )
    if aggressors or (len(files) == 1 and not found.searched):
        given = {Path(str(one.source)) for one in aggressors} if found.searched else set()
        delivery = Delivery(
            [ChannelSet(file, aggressors) for file in files if Path(file) not in given]
        )
    else:
        delivery = by_name(files)
    for listed in map(read_manifest, map(Path, manifests)):
        delivery.sets += listed.sets
        delivery.unplaced |= listed.unplaced
    if not (delivery.sets or delivery.unplaced) and found.files:
        raise SettingError("no through file: all are named as aggressors. Narrow --fext and --next")
    delivery.sets = [
        replace(
            one,
            aggressors=tuple(replace(a, ports=a.ports or ports) for a in one.aggressors),
            reverse=one.reverse or tuple(reverse),
        )
        for one in delivery.sets
    ]
    return delivery
