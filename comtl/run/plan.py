"""From what a command or a function names to the items of a run, and what is left out."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeGuard

from comtl.channels.reading import Source, source_name
from comtl.channels.sets import AggressorSource, ChannelSet, Kind, aggressor_sources
from comtl.delivery.crosstalk import crosstalk_among, missing_throughs
from comtl.delivery.inputs import Inputs, find_inputs, is_manifest
from comtl.delivery.probing import Prober
from comtl.errors import InputError, SettingError
from comtl.metrics.base import Metric
from comtl.notices import Notice, doubt, note
from comtl.phrases import Either, Phrase
from comtl.run.job import Item
from comtl.settings.config import Config
from comtl.text import counted
from comtl.touchstone.ports import Lanes, PortOrder, one_order

if TYPE_CHECKING:  # sorting is imported late, since ild on plain files needs none
    from comtl.delivery.sorting import Delivery


@dataclass(frozen=True)
class Selection:
    """What the caller named. Each source may also be a folder, an archive or a glob."""

    sources: Sequence[Source]
    exclude: Sequence[str] = ()
    aggressors: tuple[AggressorSource, ...] = ()  # they serve every through file
    aggressor_ports: PortOrder | None = None  # of the aggressors that are found by name
    reverse: tuple[int, ...] = ()

    def with_aggressors(
        self, fext: Iterable[Source], near: Iterable[Source], ports: Lanes
    ) -> "Selection":
        """With these aggressors in these port orders. With none, `ports` serves those found."""
        if aggressors := aggressor_sources(fext, near, ports):
            return replace(self, aggressors=aggressors)
        return replace(self, aggressor_ports=one_order(ports))


@dataclass(frozen=True)
class Plan:
    """What a run will read."""

    items: list[Item]
    found: Inputs  # the files behind `sources`
    notices: list[Notice]  # on what was left out
    # For a metric that gives each aggressor a row of its own, their items.
    crosstalk: dict[Kind, list[Item]] = field(default_factory=dict)
    through_of: dict[str, str] = field(default_factory=dict)  # for those that were sorted into sets

    @property
    def every_item(self) -> list[Item]:
        return [item for items in (self.items, *self.crosstalk.values()) for item in items]

    @property
    def sets(self) -> list[ChannelSet]:
        return [item for item in self.every_item if isinstance(item, ChannelSet)]

    @property
    def files(self) -> set[str]:
        """Every file that it names, none of which an output may replace."""
        read = (source_name(source) for one in self.sets for source in one.sources)
        return {*self.found.files, *read}


def plan(metric: Metric[Any], selection: Selection, jobs: int = 1) -> Plan:
    """Find the files and sort them into sets. `jobs` processes look into those of unknown role."""
    fixtures = metric.config._fixtures.files
    found = _find(selection, fixtures)
    crosstalk: dict[Kind, list[Item]] = {}
    through_of: dict[str, str] = {}
    groups, skipped = [found], 0
    in_memory = [
        ChannelSet(source, reverse=selection.reverse)
        for source in selection.sources
        if not _is_path(source)
    ]
    if metric.declared.takes_aggressors:
        aggressors = _every_aggressor(selection.aggressors, fixtures)
        delivery = _sort(found, replace(selection, aggressors=aggressors), metric.config, jobs)
        items: list[Item] = [*delivery.items(), *found.errors]
        items += [replace(one, aggressors=aggressors) for one in in_memory]
    elif metric.has_crosstalk_rows and not selection.aggressors and _is_delivery(found):
        delivery = _sort(found, selection, metric.config, jobs)
        crosstalk, through_of = _aggressor_items(delivery.sets)
        items = [*_without_aggressors(delivery), *found.errors, *in_memory]
    elif not (selection.aggressors or metric.reads_crosstalk):
        items, skipped = _throughs(found, metric.config, selection.reverse, jobs)
        items += in_memory
    else:
        items = [*_single_files(found, reverse=selection.reverse), *in_memory]
        for one in selection.aggressors:
            groups.append(_find(Selection([one.source]), fixtures))
            crosstalk.setdefault(one.kind, []).extend(_single_files(groups[-1], one.ports))
        if found.searched:  # a folder's file that is given as an aggressor is no signal path too
            given = {_real_path(file) for group in groups[1:] for file in group.files}
            items = [one for one in items if not _is_one_of(one, given)]
    if not (items or any(crosstalk.values())):
        raise _no_input(found)
    notices = [*_left_out(groups), *_idle_aggressor_options(metric, selection, items)]
    if skipped:
        finding = f"{counted(skipped, 'crosstalk file')} left out: only through files are read here"
        notices.append(note("reading", finding))
    return Plan(items, found, notices, crosstalk, through_of)


def only_set(metric: Metric[Any], selection: Selection) -> ChannelSet:
    """The one channel set that a function for one lane was given: as a file, or in a folder."""
    items = plan(metric, selection).items
    for item in items:
        if isinstance(item, InputError):
            raise item
    sets = [item for item in items if isinstance(item, ChannelSet)]
    if len(sets) > 1:
        cause = f"it holds {len(sets)} channels, and one is needed. Name one, or use check"
        raise InputError(cause, file=source_name(selection.sources[0]))
    return sets[0]


def sorted_sets(selection: Selection, config: Config, jobs: int) -> tuple["Delivery", list[Notice]]:
    """The channel sets alone, as --list prints them, and notices on what was left out."""
    found = _find(selection, config._fixtures.files)
    found.raise_any_error()
    if not found.files:
        raise _no_input(found)
    expanded = replace(
        selection, aggressors=_every_aggressor(selection.aggressors, config._fixtures.files)
    )
    delivery = _sort(found, expanded, config, jobs)
    if not (delivery.sets or delivery.unplaced):
        raise _no_input(found)
    return delivery, _left_out([found])


def each_file(sources: Iterable[Source], config: Config) -> Iterator[Item]:
    """An item for each through or network. `sources` is read only as far as it is needed."""
    for source in sources:
        if _is_path(source):
            yield from _throughs(_find(Selection([source]), config._fixtures.files), config)[0]
        else:
            yield ChannelSet(source)


def _every_aggressor(
    named: Iterable[AggressorSource], fixtures: Sequence[str]
) -> tuple[AggressorSource, ...]:
    """Each file behind these aggressors. Without one a figure is too good, so none may lack."""
    aggressors: list[AggressorSource] = []
    for one in named:
        if not _is_path(one.source):
            aggressors.append(one)
            continue
        found = _find(Selection([one.source]), fixtures)
        found.raise_any_error()
        aggressors += [replace(one, source=found.source(file)) for file in found.files]
    return tuple(aggressors)


def _is_path(source: object) -> TypeGuard[str | os.PathLike[str]]:
    return isinstance(source, str | os.PathLike)


def _find(selection: Selection, fixtures: Sequence[str]) -> Inputs:
    """The files behind a selection. The run's fixtures are no lanes, unless one is named alone."""
    found = find_inputs(filter(_is_path, selection.sources), selection.exclude)
    if not fixtures or (len(found.items) == 1 and not found.searched):
        return found
    known = {_real_path(file) for file in fixtures}
    lanes = [x for x in found.items if not (isinstance(x, str) and _real_path(x) in known)]
    if found.items and not lanes:
        cause = "there is no file here but the run's fixtures. Give the measurements"
        lanes = [InputError(cause, file=source_name(selection.sources[0]))]
    return replace(found, items=lanes)


def _real_path(file: str) -> str:
    return os.path.normcase(os.path.realpath(file))


def _single_files(
    found: Inputs, ports: PortOrder | None = None, reverse: tuple[int, ...] = ()
) -> Iterator[Item]:
    for item in found.items:
        if isinstance(item, InputError):
            yield item
        else:
            yield ChannelSet(found.source(item), ports=(ports,) if ports else (), reverse=reverse)


def _is_one_of(item: Item, real_paths: set[str]) -> bool:
    return isinstance(item, ChannelSet) and _real_path(source_name(item.through)) in real_paths


def _is_delivery(found: Inputs) -> bool:
    """Whether there is anything to sort, and not just one Touchstone file that was named alone."""
    return found.searched or len(found.files) > 1 or any(map(is_manifest, found.files))


def _throughs(
    found: Inputs, config: Config, reverse: tuple[int, ...] = (), jobs: int = 1
) -> tuple[list[Item], int]:
    """The items for a metric that reads no crosstalk, and how many crosstalk files are left out.

    A file that the caller named is never left out.
    """
    crosstalk: set[str] = set()
    errors: list[InputError] = []
    if found.searched:
        prober = Prober(config.ports, config.modes, jobs, found.held)
        crosstalk, errors = crosstalk_among(found.files, prober, found.left_out)
        crosstalk -= found.typed
        errors += missing_throughs(found.files, crosstalk, found.left_out)
    items: list[Item] = []
    for item in found.items:
        if isinstance(item, InputError):
            items.append(item)
        elif is_manifest(item):
            from comtl.delivery.deliveries import listed_sets

            listed = listed_sets(item, found)
            crosstalk.update(source_name(a.source) for one in listed.sets for a in one.aggressors)
            listed.sets = [replace(one, reverse=one.reverse or reverse) for one in listed.sets]
            items += _without_aggressors(listed)
        elif item not in crosstalk or item in found.typed:
            items.append(ChannelSet(found.source(item), reverse=reverse))
    return [*items, *errors], len(crosstalk)


def _without_aggressors(delivery: "Delivery") -> list[Item]:
    """Each set's through alone, for which no aggressor can lack, then each unplaced file."""
    throughs = [replace(one, aggressors=(), doubts=()) for one in delivery.sets]
    return replace(delivery, sets=throughs, incomplete={}).items()


def _aggressor_items(sets: Sequence[ChannelSet]) -> tuple[dict[Kind, list[Item]], dict[str, str]]:
    """An item for each aggressor of these sets, by kind, and the through of each one's file."""
    items: dict[Kind, list[Item]] = {}
    through_of: dict[str, str] = {}
    seen = set()  # a manifest may give one aggressor to several sets
    for one in sets:
        for aggressor in one.aggressors:
            file = source_name(aggressor.source)
            if (path := (file, aggressor.kind, aggressor.ports)) in seen:
                continue
            seen.add(path)
            through_of[file] = source_name(one.through)
            ports = (aggressor.ports,) if aggressor.ports else ()
            item = ChannelSet(aggressor.source, ports=ports, by_name=one.by_name)
            items.setdefault(aggressor.kind, []).append(item)
    return items, through_of


def _sort(found: Inputs, selection: Selection, config: Config, jobs: int) -> "Delivery":
    from comtl.delivery.deliveries import deliver

    prober = Prober(config.ports, config.modes, jobs, found.held)
    ports, reverse = selection.aggressor_ports, selection.reverse
    return deliver(found, selection.aggressors, ports, reverse, prober)


def _no_input(found: Inputs) -> SettingError:
    if found.excluded:
        return SettingError(
            Phrase("no input: {--exclude} leaves out all {}. Narrow it", found.excluded)
        )
    last = Either("an archive, or - for stdin", "an archive, or networks")
    return SettingError(Phrase("no input. Give Touchstone files, a folder, {}", last))


def _idle_aggressor_options(
    metric: Metric[Any], selection: Selection, items: Sequence[Item]
) -> list[Notice]:
    """A note if aggressors were named that no figure uses, or a port order for files that lack."""
    if not metric.declared.takes_aggressors:
        return []
    is_used = any(part.declared.takes_aggressors for part in metric.working_parts())
    if selection.aggressors and not is_used:
        finding = Phrase("{--fext} and {--next} have no effect: no figure of this run reads them")
        return [note("settings", finding)]
    sets = [item for item in items if isinstance(item, ChannelSet)]
    if selection.aggressor_ports and not any(one.aggressors for one in sets):
        finding = Phrase("{--aggressor-ports} has no effect: this run has no FEXT or NEXT file")
        return [note("settings", finding)]
    return []


def _left_out(groups: Sequence[Inputs]) -> list[Notice]:
    idle = (p for group in groups for p in group.exclude if p not in group.used_patterns)
    notices = [doubt("reading", Phrase("{--exclude:{}} matches no file", p)) for p in idle]
    if excluded := sum(group.excluded for group in groups):
        finding = Phrase("{} left out by {--exclude}", counted(excluded, "file"))
        notices.append(note("reading", finding))
    if ignored := sum(group.ignored for group in groups):
        finding = Phrase("{} left out for having no Touchstone suffix", counted(ignored, "file"))
        notices.append(note("reading", finding))
    return notices
