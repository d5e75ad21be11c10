"""Every figure of a lane, and one verdict."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic

from comtl.channels.sets import ChannelSet, Victim
from comtl.display.plots import Panel
from comtl.display.tables import AGGRESSORS, HEAD, TAIL, Block, Column, Row, plain
from comtl.errors import ComtlError, InputError, NotDefinedError, SettingError, message_of, unknown
from comtl.metrics.base import Metric, Plots, R, Tables
from comtl.metrics.com import Com
from comtl.metrics.erl import Erl
from comtl.metrics.icn import Icn
from comtl.metrics.ild import Ild
from comtl.metrics.results import Judged
from comtl.metrics.skew import Skew
from comtl.metrics.tdr import Tdr
from comtl.phrases import Phrase, Text, joined, worded
from comtl.phy import describe
from comtl.phy import limits as limits_of
from comtl.phy.cells import Sheet
from comtl.phy.erl import describes_a_port
from comtl.phy.limits import Limits, Mask
from comtl.settings import specs
from comtl.verdict.evidence import Evidence
from comtl.verdict.needs import Needs

_FIGURES: dict[str, type[Metric[Any]]] = {one.name: one for one in (Ild, Icn, Erl, Com, Skew, Tdr)}


@dataclass(frozen=True)
class Part(Generic[R]):
    """One figure of a lane, with its result."""

    metric: Metric[R]
    result: R

    def fields(self) -> Row:
        share = self.metric.share
        names = {key: key for key in share.columns} | dict(share.fields)
        return {key: getattr(self.result, name) for key, name in names.items()}


@dataclass(frozen=True, kw_only=True, eq=False)
class CheckResult(Judged):
    """A lane's figures, named as the command's columns. Those that it lacks are None."""

    il_nyquist_db: float | None = None
    fom_ild_db: float | None = None
    icn_mv: float | None = None
    erl_db: float | None = None
    com_db: float | None = None
    eh_mv: float | None = None
    vec_db: float | None = None
    skew_ps: float | None = None
    com_method: str | None = None
    com_search: str | None = None
    fext_count: int
    next_count: int
    aggressors: Mapping[str, str]  # the file of "fext1", ...
    absent: Mapping[str, str]  # for each figure that is not defined here, the reason
    error: str | None  # of the figures that could not be computed
    _error: Text = field(default="", repr=False)
    _parts: tuple[Part[Judged], ...] = field(default=(), repr=False)

    @property
    def status(self) -> str:
        """`error` if a figure could not be computed, else `ok`, `pass` or `fail`."""
        return "error" if self.error else limits_of.status(self.checks)


def chosen(only: Iterable[str], skip: Iterable[str]) -> tuple[str, ...]:
    """The figures' names; each entry may hold several, parted by commas."""
    kept = (_names(only) or set(_FIGURES)) - _names(skip)
    if not kept:
        raise SettingError(Phrase("{--only} and {--skip} leave no figure. Keep one at least"))
    return tuple(name for name in _FIGURES if name in kept)


def _names(entries: Iterable[str]) -> set[str]:
    known = {word: name for name, one in _FIGURES.items() for word in (name, *one.share.aliases)}
    names = set()
    for entry in [entries] if isinstance(entries, str) else entries:
        for word in map(str.strip, entry.lower().split(",")):
            if word not in known:
                raise unknown("figure", word, _FIGURES)
            names.add(known[word])
    return names


@dataclass(frozen=True)
class Checklist(Metric[CheckResult]):
    name, title, noun, takes_aggressors = "check", "Channel check", "lane", True

    figures: tuple[str, ...] = tuple(_FIGURES)

    def __post_init__(self) -> None:
        if self.unavailable and not any(part.share.columns for part in self.parts.values()):
            raise next(iter(self.unavailable.values()))

    def _build(self, name: str) -> Metric[Judged] | SettingError:
        try:
            part = _FIGURES[name](self.config, jobs=self.jobs)
        except SettingError as error:
            return error
        is_port = describes_a_port(Sheet(self.config.phy.keywords))
        if is_port and not part.share.of_a_port and self.figures == tuple(_FIGURES):
            return NotDefinedError("the PHY is that of a host or a module, which has ERL alone")
        return part

    @cached_property
    def _built(self) -> dict[str, Metric[Judged] | SettingError]:
        return {name: self._build(name) for name in self.figures}

    @cached_property
    def parts(self) -> dict[str, Metric[Judged]]:
        return {name: one for name, one in self._built.items() if isinstance(one, Metric)}

    @cached_property
    def unavailable(self) -> dict[str, SettingError]:
        return {name: one for name, one in self._built.items() if isinstance(one, SettingError)}

    @cached_property
    def limits(self) -> Limits:
        given: dict[str, Any] = {}
        for part in self.parts.values():
            given |= {name: value for name, value in vars(part.limits).items() if value is not None}
        return replace(self.config.limits, **given)

    @property
    def scalar_names(self) -> Sequence[str]:
        return [scalar for name in self.figures for scalar in _FIGURES[name].scalars]

    @property
    def masks(self) -> Sequence[Mask]:
        quantities = {quantity for name in self.figures for quantity in _FIGURES[name].quantities}
        return [mask for mask in self.limits.masks if mask.quantity in quantities]

    @property
    def tables(self) -> "ChecklistTables":
        return ChecklistTables(self)

    @property
    def plots(self) -> "ChecklistPlots":
        return ChecklistPlots(self)

    def forewarning(self) -> str | None:
        return next(filter(None, (part.forewarning() for part in self.parts.values())), None)

    def read(self, item: ChannelSet) -> Sequence[Victim | InputError]:
        if all(part.share.of_a_port for part in self.parts.values()):
            return next(iter(self.parts.values())).read(item)
        return super().read(item)

    def _is_limited(self, name: str) -> bool:
        metric = _FIGURES[name]
        masked = any(mask.quantity in metric.quantities for mask in self.masks)
        return masked or any(self.limits.scalar(scalar) is not None for scalar in metric.scalars)

    def _absence(self, name: str, victim: Victim) -> str | None:
        """Why this lane has no such figure, if it has none by its nature or by the PHY's."""
        part = self._built[name]
        if isinstance(part, NotDefinedError):
            return part.finding
        return part.lacks(victim) if isinstance(part, Metric) else None

    def _computed(self, victim: Victim) -> Iterator[Metric[Judged]]:
        for name, part in self.parts.items():
            wanted = part.share.columns or self._is_limited(name) or self.figures == (name,)
            if wanted and not self._absence(name, victim):
                yield part

    def needs(self, victim: Victim) -> list[Needs]:
        return [needs for part in self._computed(victim) for needs in part.needs(victim)]

    def analyse(self, victim: Victim, evidence: Evidence) -> CheckResult:
        absent, errors = {}, list[Text]()
        for name, built in self._built.items():
            reason = self._absence(name, victim)
            if reason and self._is_limited(name):
                errors.append(f"{name} has a limit, but {reason}")
            elif reason:
                absent[name] = reason
            elif isinstance(built, SettingError):
                errors.append(joined(": ", [name, message_of(built)]))
        parts, fields = [], Row()
        for metric in self._computed(victim):
            try:
                parts.append(Part(metric, metric.analyse(victim, evidence)))
                fields |= parts[-1].fields()
            except ComtlError as error:
                errors.append(joined(": ", [metric.name, message_of(error)]))
        lane = victim.through
        problem = joined(": ", [lane.name, joined("; ", errors)]) if errors else ""
        return CheckResult(
            file=lane.name,
            ports=lane.ports,
            **fields,
            fext_count=victim.kinds.count("fext"),
            next_count=victim.kinds.count("next"),
            aggressors=victim.aggressor_files,
            absent=absent,
            error=worded(problem, "python") or None,
            _error=problem,
            notices=tuple(notice for part in parts for notice in part.result.notices),
            checks=tuple(check for part in parts for check in part.result.checks),
            _parts=tuple(parts),
        )


class ChecklistTables(Tables[Checklist, CheckResult]):
    most_explained = 0  # each figure's own command explains it, and so does the page

    def columns(self) -> list[Column]:
        taken, further = [], []
        for name, metric in _FIGURES.items():
            part = self.metric.parts.get(name)
            own = {column.key: column for column in part.tables.columns()} if part else {}
            for key, spec in metric.share.columns.items():
                column = own.get(key, Column(key))
                taken.append(
                    replace(column, spec=spec, worst=column.worst or "high")
                    if column.title
                    else column
                )
            further += plain(*metric.share.fields)
        return [*HEAD, *taken, *AGGRESSORS, Column("failed"), *TAIL, Column("absent"), *further]

    def known(self, item: ChannelSet) -> Row:
        row: Row = {}
        for part in self.metric.parts.values():
            own = part.tables.known(item)
            row |= {key: own[name] for key, name in part.share.fields.items() if name in own}
        return row

    def cells(self, result: CheckResult) -> Row:
        absent = "; ".join(f"{name}: {reason}" for name, reason in result.absent.items())
        files = {f"{name}_file": file for name, file in result.aggressors.items()}
        return {"absent": absent or None, **files}

    def details(self, result: CheckResult) -> list[Block]:
        of_lane = (name for name in result.absent if name not in self.metric.unavailable)
        blocks: list[Block] = [f"No {name}: {result.absent[name]}." for name in of_lane]
        for part in sorted(result._parts, key=lambda part: not part.result.checks):
            blocks += part.metric.tables.details(part.result)
        return blocks

    def values(self) -> Row:
        phy = self.metric.config.phy
        shared: Row = {
            "phy": phy.name,
            "phy_origin": phy.origin,
            "figures": list(self.metric.figures),
        }
        shared["keywords"] = describe.keyword_values(phy)["keywords"]
        own = {}
        for name, part in self.metric.parts.items():
            own[name] = {
                key: value for key, value in part.tables.values().items() if key not in shared
            }
        return shared | own

    def heading(self) -> list[str]:
        phy = self.metric.config.phy
        lines = [f"PHY {phy.name} ({phy.origin}): fb {phy.fb_gbd:.10g} GBd."]
        for part in self.metric.parts.values():
            lines += part.tables.brief()
        if self.metric.config.scope is None and phy.name in specs.names():
            lines.append(
                f"--spec {phy.name} judges by more of the clause, and says what is left out."
            )
        for name, error in self.metric.unavailable.items():
            if isinstance(error, NotDefinedError):
                lines.append(f"No {name}: {error.finding}.")
        return lines


class ChecklistPlots(Plots[Checklist, CheckResult]):
    def curves(self, result: CheckResult, victim: Victim) -> list[Panel]:
        parts, computed = list(result._parts), {part.metric.name for part in result._parts}
        for metric in self.metric.parts.values():
            if not metric.share.columns and metric.name not in computed:
                with suppress(InputError):  # it has no limit, so its absence costs only a picture
                    evidence = Evidence(victim, metric.needs(victim))
                    parts.append(Part(metric, metric.analyse(victim, evidence)))
        return [panel for p in parts for panel in p.metric.plots.curves(p.result, victim)]
