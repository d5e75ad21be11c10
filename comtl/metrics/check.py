"""The `check` metric: every other metric's figures for a lane, with one verdict."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Generic

from comtl.channels.sets import ChannelSet, Victim
from comtl.display.plots import Panel, Scatter
from comtl.display.tables import Block, Column, Row
from comtl.errors import ComtlError, InputError, NotDefinedError, SettingError, message_of, unknown
from comtl.metrics import registry
from comtl.metrics.base import Metric, Plots, R, Tables
from comtl.metrics.columns import FAILED, HEAD, TAIL, ResultColumn
from comtl.metrics.ild import Ild, IldResult
from comtl.metrics.registry import METRICS, Declaration
from comtl.metrics.results import Judged, with_inherited_attributes
from comtl.phrases import Phrase, Text, joined, worded
from comtl.phy import describe
from comtl.phy import limits as limits_of
from comtl.phy.cells import Sheet
from comtl.phy.erl import describes_a_port
from comtl.phy.limits import Limits, Mask
from comtl.settings import specs
from comtl.verdict.evidence import Evidence
from comtl.verdict.needs import Needs


def _formats(declared: Declaration, own: Iterable[Column]) -> dict[str, str]:
    """The number format of each of a metric's columns that `check` has, in order.

    Those are the declared ones, and after the first any that the settings add, as `--at` does.
    """
    fixed = list(declared.check_columns.items())
    added = [(column.key, column.spec and ".2f") for column in own if column.appended]
    return dict([*fixed[:1], *added, *fixed[1:]])


@dataclass(frozen=True)
class Part(Generic[R]):
    """One of the metrics that `check` ran on a lane, with its result."""

    metric: Metric[R]
    result: R

    def figures(self) -> Row:
        """Return this metric's values for the row of `check`, keyed by their columns there."""
        declared = self.metric.declared
        getters = {column.key: column.get for column in self.metric.tables.columns()}
        shown = _formats(declared, self.metric.tables.columns())
        own_keys = {key: key for key in shown} | dict(declared.check_extras)
        return {key: getters[own](self.result) for key, own in own_keys.items()}


@with_inherited_attributes
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CheckResult(Judged):
    """Every figure of one lane, and its verdict. A figure that the lane lacks is None.

    Attributes
    ----------
    il_nyquist_db, fom_ild_db : float or None
        The insertion loss at Nyquist, and FOM_ILD, in dB.
    il_at_db : mapping of float to float or None
        The loss in dB at each frequency in GHz of `at_ghz`, and at that of the loss limits if it is
        not Nyquist. None outside the sweep, or in too wide a gap.
    icn_mv : float or None
        The integrated crosstalk noise, in mV RMS.
    erl_db, com_db : float or None
        ERL and COM, in dB.
    com_draft_db : float or None
        With a quantiser: COM as the draft of P802.3dj is read to have it, in dB.
    hosts : str or None
        For a 200G cable: the pair of hosts with the lowest COM, such as "HL-HN".
    eh_mv, vec_db : float or None
        The eye height in mV, and the vertical eye closure in dB.
    skew_ps : float or None
        The skew between the two legs, in ps.
    com_method, com_search : str or None
        The method that COM followed, and how far its equalisers were searched.
    fext_count, next_count : int
        The number of aggressors of each kind.
    aggressors : mapping of str to str
        The file of "fext1", "fext2", ..., "next1", ...
    absent : mapping of str to str
        For each metric that this lane or this PHY does not have, the reason.
    error : str or None
        Why a figure that was asked for could not be computed.
    """

    _HEADLINE = ("il_nyquist_db", "fom_ild_db", "icn_mv", "erl_db", "com_db")

    il_nyquist_db: float | None = None
    fom_ild_db: float | None = None
    il_at_db: Mapping[float, float | None] = field(default_factory=dict)
    icn_mv: float | None = None
    erl_db: float | None = None
    com_db: float | None = None
    com_draft_db: float | None = None
    hosts: str | None = None
    eh_mv: float | None = None
    vec_db: float | None = None
    skew_ps: float | None = None
    com_method: str | None = None
    com_search: str | None = None
    fext_count: int
    next_count: int
    aggressors: Mapping[str, str]
    absent: Mapping[str, str]
    error: str | None
    _figures: Mapping[str, object] = field(
        default_factory=dict
    )  # by column, also any with no field
    _parts: tuple[Part[Judged], ...] = ()

    @property
    def status(self) -> str:
        """`error` if a figure could not be computed, else `ok`, `pass` or `fail`."""
        return "error" if self.error else limits_of.status(self.checks)


_FIELDS = {own.name for own in fields(CheckResult)}


def _named(entries: Iterable[str]) -> set[str]:
    """Return the names of the metrics in `entries`, each a comma-separated list of names."""
    known = {word: name for name, one in METRICS.items() for word in (name, *one.aliases)}
    names = set()
    for entry in entries:
        for word in map(str.strip, entry.lower().split(",")):
            if word not in known:
                raise unknown("figure", word, METRICS)
            names.add(known[word])
    return names


@dataclass(frozen=True)
class Checklist(Metric[CheckResult]):
    """The metric behind `check`: it runs every registered metric that `only` and `skip` leave."""

    declared = registry.CHECK

    only: tuple[str, ...] = ()
    skip: tuple[str, ...] = ()
    at_ghz: tuple[float, ...] = ()

    @cached_property
    def chosen(self) -> tuple[str, ...]:
        """The names of the metrics that were asked for."""
        kept = (_named(self.only) or set(METRICS)) - _named(self.skip)
        if not kept:
            raise SettingError(Phrase("{--only} and {--skip} leave no figure. Keep one at least"))
        return tuple(name for name in METRICS if name in kept)

    def __post_init__(self) -> None:
        if self.unavailable and not any(
            part.declared.check_columns for part in self.parts.values()
        ):
            raise next(iter(self.unavailable.values()))
        if self.at_ghz and "ild" not in self.chosen:
            raise SettingError(
                Phrase(
                    "{--at} needs the figure ild, which {--only} or {--skip} leaves out. "
                    "Keep ild, or leave out {--at}"
                )
            )
        if self.at_ghz and "ild" in self.unavailable:
            reason = message_of(self.unavailable["ild"])
            raise SettingError(Phrase("{--at} needs the figure ild, but {}", reason))

    def _build(self, name: str) -> Metric[Judged] | SettingError:
        try:
            part = METRICS[name].load()(self.config, jobs=self.jobs)
        except SettingError as error:
            return error
        is_port = describes_a_port(Sheet(self.config.phy.keywords))
        if is_port and part.declared.needs_through and self.chosen == tuple(METRICS):
            return NotDefinedError("the PHY is that of a host or a module, which has ERL alone")
        if isinstance(part, Ild):
            with_losses: Metric[Any] = replace(part, at_ghz=self.at_ghz)
            return with_losses
        return part

    @cached_property
    def _built(self) -> dict[str, Metric[Judged] | SettingError]:
        return {name: self._build(name) for name in self.chosen}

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
        return [scalar for name in self.chosen for scalar in METRICS[name].limits]

    @property
    def masks(self) -> Sequence[Mask]:
        quantities = {quantity for name in self.chosen for quantity in METRICS[name].masks}
        return [mask for mask in self.limits.masks if mask.quantity in quantities]

    @property
    def tables(self) -> "ChecklistTables":
        return ChecklistTables(self)

    @property
    def plots(self) -> "ChecklistPlots":
        return ChecklistPlots(self)

    def without_plot_data(self, result: CheckResult) -> CheckResult:
        return replace(result, _parts=())

    def components(self) -> Sequence[Metric[Any]]:
        return list(self.parts.values())

    @property
    def shares_a_lane(self) -> bool:
        return any(part.shares_a_lane for part in self.parts.values())

    @property
    def lacking_limits(self) -> Sequence[str]:
        errors = (one for one in self.unavailable.values() if isinstance(one, NotDefinedError))
        return [limit for error in errors for limit in error.unjudged]

    def slow_search(self) -> str | None:
        return next(filter(None, (part.slow_search() for part in self.parts.values())), None)

    def read(self, item: ChannelSet) -> Sequence[Victim | InputError]:
        if not any(part.declared.needs_through for part in self.parts.values()):
            return next(iter(self.parts.values())).read(item)
        return super().read(item)

    def _is_limited(self, name: str) -> bool:
        declared = METRICS[name]
        masked = any(mask.quantity in declared.masks for mask in self.masks)
        return masked or any(self.limits.scalar(scalar) is not None for scalar in declared.limits)

    def _absence(self, name: str, victim: Victim) -> str | None:
        """Return why the metric `name` does not apply to this lane or PHY, or None if it does."""
        part = self._built[name]
        if isinstance(part, NotDefinedError):
            return part.finding
        return part.why_absent(victim) if isinstance(part, Metric) else None

    @property
    def has_faulty_part(self) -> bool:
        return any(not isinstance(one, NotDefinedError) for one in self.unavailable.values())

    def working_parts(self) -> Sequence[Metric[Judged]]:
        return [
            part
            for name, part in self.parts.items()
            if part.declared.check_columns or self._is_limited(name) or self.chosen == (name,)
        ]

    def _computed(self, victim: Victim) -> Iterator[Metric[Judged]]:
        for part in self.working_parts():
            if not self._absence(part.declared.name, victim):
                yield part

    def needs(self, victim: Victim) -> list[Needs]:
        return [needs for part in self._computed(victim) for needs in part.needs(victim)]

    def analyse(self, victim: Victim, evidence: Evidence) -> CheckResult:
        absent, errors = {}, list[Text]()
        for name, built in self._built.items():
            reason = self._absence(name, victim)
            if reason and self._is_limited(name):
                remedy = built.remedy if isinstance(built, NotDefinedError) else ""
                errors.append(joined(". ", [f"{name} has a limit, but {reason}", remedy]))
            elif reason:
                absent[name] = reason
            elif isinstance(built, SettingError):
                errors.append(joined(": ", [name, message_of(built)]))
        parts, figures = [], Row()
        for metric in self._computed(victim):
            try:
                parts.append(Part(metric, metric.analyse(victim, evidence)))
                figures |= parts[-1].figures()
            except ComtlError as error:
                errors.append(joined(": ", [metric.declared.name, message_of(error)]))
        lane = victim.through
        problem = joined(": ", [lane.name, joined("; ", errors)]) if errors else ""
        return CheckResult(
            file=lane.name,
            ports=lane.ports,
            **{key: value for key, value in figures.items() if key in _FIELDS},
            il_at_db=next(
                (p.result.il_at_db for p in parts if isinstance(p.result, IldResult)), {}
            ),
            _figures=figures,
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


def _column(key: str, spec: str = "", own: Column | None = None) -> ResultColumn[CheckResult]:
    """A metric's column in `check`. It has a title only if it has one in that metric's table."""
    appended = own is not None and own.appended
    plain = ResultColumn[CheckResult](key, appended=appended, get=lambda r: r._figures.get(key))
    if own is None or not own.title:
        return plain
    worst = own.worst or ("high" if spec else None)
    return replace(plain, title=own.title, unit=own.unit, spec=spec, worst=worst, limits=own.limits)


def _absent_text(result: CheckResult) -> str | None:
    return "; ".join(f"{name}: {reason}" for name, reason in result.absent.items()) or None


class ChecklistTables(Tables[Checklist, CheckResult]):
    max_detailed_lanes = 0  # each figure's own command explains it, and so does the page

    def columns(self) -> list[ResultColumn[CheckResult]]:
        column = ResultColumn[CheckResult]
        figures, extras = [], []
        for name, declared in METRICS.items():
            part = self.metric.parts.get(name)
            own = {one.key: one for one in part.tables.columns()} if part else {}
            formats = _formats(declared, own.values())
            figures += [_column(key, spec, own.get(key)) for key, spec in formats.items()]
            extras += [_column(key) for key in declared.check_extras]
        counts = [
            column("fext_count", "FEXT", "paths", "d", get=lambda r: r.fext_count),
            column("next_count", "NEXT", "paths", "d", get=lambda r: r.next_count),
        ]
        if not any(part.declared.needs_through for part in self.metric.parts.values()):
            counts = [replace(one, title="") for one in counts]  # no aggressor is read
        return [
            *HEAD,
            *figures,
            *counts,
            FAILED,
            *TAIL,
            column("absent", get=_absent_text),
            *extras,
        ]

    def known(self, item: ChannelSet) -> Row:
        row: Row = {}
        for part in self.metric.parts.values():
            own = part.tables.known(item)
            row |= {
                key: own[name] for key, name in part.declared.check_extras.items() if name in own
            }
        return row

    def cells(self, result: CheckResult) -> Row:
        return {f"{name}_file": file for name, file in result.aggressors.items()}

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
            "figures": list(self.metric.chosen),
            "at_ghz": list(dict.fromkeys(self.metric.at_ghz)),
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
            lines.append(f"--spec {phy.name} would judge the clause's other limits too.")
        if skipped := [name for name in METRICS if name not in self.metric.chosen]:
            lines.append(f"Left out by --only or --skip, with any limits: {', '.join(skipped)}.")
        for name, error in self.metric.unavailable.items():
            if isinstance(error, NotDefinedError):
                why = worded(joined(". ", [error.finding, error.remedy]), "command")
                lines.append(f"No {name}: {why}.")
        return lines


class ChecklistPlots(Plots[Checklist, CheckResult]):
    def scatters(self) -> list[Scatter]:
        return [one for part in self.metric.parts.values() for one in part.plots.scatters()]

    def curves(self, result: CheckResult, victim: Victim) -> list[Panel]:
        parts, computed = list(result._parts), {part.metric.declared.name for part in result._parts}
        for metric in self.metric.parts.values():
            if not metric.declared.check_columns and metric.declared.name not in computed:
                with suppress(InputError):  # it has no limit, so its absence costs only a picture
                    evidence = Evidence(victim, metric.needs(victim))
                    parts.append(Part(metric, metric.analyse(victim, evidence)))
        return [panel for p in parts for panel in p.metric.plots.curves(p.result, victim)]
