"""Every figure of a lane, and one verdict."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from comtl.analyses.com import Com
from comtl.analyses.erl import Erl
from comtl.analyses.icn import Icn
from comtl.analyses.ild import Ild
from comtl.analyses.skew import Skew
from comtl.analyses.tdr import Tdr
from comtl.channels.sets import ChannelSet, Victim
from comtl.errors import ComtlError, InputError, NotDefinedError, SettingError, unknown
from comtl.figure.base import AGGRESSORS, HEAD, TAIL, Figure, Judged
from comtl.figure.curves import Panel
from comtl.figure.display import Block, Column, Row, plain
from comtl.phy import describe
from comtl.phy import limits as limits_of
from comtl.phy.limits import Limits, Mask
from comtl.verdict.evidence import Evidence
from comtl.verdict.needs import Needs

# Each figure, and those of its columns that a row takes.
_FIGURES: dict[type[Figure[Any]], tuple[str, ...]] = {
    Ild: ("il_nyquist_db", "fom_ild_db"),
    Icn: ("icn_mv",),
    Erl: ("erl_db",),
    Com: ("com_db",),
    Skew: ("skew_ps",),
    Tdr: (),  # computed for its limits, or to be drawn
}
_BY_NAME = {figure.name: figure for figure in _FIGURES}
_ALIASES = {"il": "ild", "loss": "ild", "fom": "ild", "fom_ild": "ild"}
_SPECS = {"fom_ild_db": ".3f"}  # two decimals serve for the rest
_FROM_ONE_END = ("erl", "tdr")


@dataclass(frozen=True, kw_only=True, eq=False)
class CheckResult(Judged):
    """A lane's figures, named as the command's columns. Those that it lacks are None."""

    il_nyquist_db: float | None = None
    fom_ild_db: float | None = None
    icn_mv: float | None = None
    erl_db: float | None = None
    com_db: float | None = None
    skew_ps: float | None = None
    com_method: str | None
    fext_count: int
    next_count: int
    aggressors: Mapping[str, str]  # the file of "fext1", ...
    absent: Mapping[str, str]  # for each figure that is not defined here, the reason
    error: str | None  # of the figures that could not be computed
    _parts: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @property
    def status(self) -> str:
        """`error` if a figure could not be computed, else `ok`, `pass` or `fail`."""
        return "error" if self.error else limits_of.status(self.checks)


def chosen(only: Iterable[str], skip: Iterable[str]) -> tuple[str, ...]:
    """The figures' names; each entry may hold several, parted by commas."""

    def names(entries: Iterable[str]) -> set[str]:
        listed = [entries] if isinstance(entries, str) else entries
        words = [word.strip().lower() for entry in listed for word in entry.split(",")]
        for word in words:
            if _ALIASES.get(word, word) not in _BY_NAME:
                raise unknown("figure", word, _BY_NAME)
        return {_ALIASES.get(word, word) for word in words}

    kept = (names(only) or set(_BY_NAME)) - names(skip)
    if not kept:
        raise SettingError("--only and --skip leave no figure. Keep one at least")
    return tuple(name for name in _BY_NAME if name in kept)


def _judged_by(mask: Mask) -> str:
    return "icn" if mask.quantity == "icr" else "ild"


@dataclass(frozen=True)
class Checklist(Figure[CheckResult]):
    name, title, noun, takes_aggressors = "check", "Channel check", "lane", True
    most_explained = 1

    figures: tuple[str, ...] = tuple(_BY_NAME)

    def __post_init__(self) -> None:
        if not self.parts.keys() - {"tdr"} and self.unavailable:
            raise next(iter(self.unavailable.values()))

    @cached_property
    def _built(self) -> dict[str, Figure[Any] | SettingError]:
        def build(name: str) -> Figure[Any] | SettingError:
            try:
                return _BY_NAME[name](self.config, jobs=self.jobs)
            except SettingError as error:
                return error

        built = {name: build(name) for name in {*self.figures, "erl", "com"}}
        if isinstance(built["com"], NotDefinedError) and isinstance(built["erl"], Erl):
            host = NotDefinedError("the PHY is that of a host or a module, which has ERL alone")
            built |= {
                name: host for name in ("ild", "icn", "skew") if self.figures == tuple(_BY_NAME)
            }
        return {name: built[name] for name in self.figures}

    @cached_property
    def parts(self) -> dict[str, Figure[Any]]:
        return {name: one for name, one in self._built.items() if isinstance(one, Figure)}

    @cached_property
    def unavailable(self) -> dict[str, SettingError]:
        return {name: one for name, one in self._built.items() if isinstance(one, SettingError)}

    @cached_property
    def limits(self) -> Limits:
        """With the thresholds that the PHY gives."""
        own = (part.limits for part in self.parts.values())
        given = {
            name: value
            for limits in own
            for name, value in vars(limits).items()
            if value is not None
        }
        return replace(self.config.limits, **given)

    def scalar_names(self) -> Sequence[str]:
        return [scalar for name in self.figures for scalar in _BY_NAME[name].scalars]

    @property
    def masks(self) -> Sequence[Mask]:
        return [mask for mask in self.limits.masks if _judged_by(mask) in self.figures]

    def _is_limited(self, name: str) -> bool:
        masked = name in map(_judged_by, self.masks)
        return masked or any(self.limits.scalar(s) is not None for s in _BY_NAME[name].scalars)

    def forewarning(self) -> str | None:
        return next(filter(None, (part.forewarning() for part in self.parts.values())), None)

    def known(self, item: ChannelSet) -> Row:
        com = self.parts.get("com")
        known = com.known(item) if com else {}
        return {"com_method": known.get("method"), "com_search": known.get("search")}

    def read(self, item: ChannelSet) -> Sequence[Victim | InputError]:
        if all(name in _FROM_ONE_END for name in self.parts):
            return next(iter(self.parts.values())).read(item)
        return super().read(item)

    def _absence(self, name: str, victim: Victim) -> str | None:
        """Why this lane has no such figure, if it has none by its nature or by the PHY's."""
        part = self._built[name]
        if isinstance(part, NotDefinedError):
            return str(part.args[0])
        return part.lacks(victim) if isinstance(part, Figure) else None

    def _computed(self, victim: Victim) -> dict[str, Figure[Any]]:
        return {
            name: part
            for name, part in self.parts.items()
            if not self._absence(name, victim)
            and (_FIGURES[type(part)] or self._is_limited(name) or self.figures == (name,))
        }

    def needs(self, victim: Victim) -> list[Needs]:
        return [needs for part in self._computed(victim).values() for needs in part.needs(victim)]

    def analyse(self, victim: Victim, evidence: Evidence) -> CheckResult:
        results, absent, errors = {}, {}, []
        for name, part in self._built.items():
            reason = self._absence(name, victim)
            if reason and self._is_limited(name):
                errors.append(f"{name} has a limit, but {reason}")
            elif reason:
                absent[name] = reason
            elif isinstance(part, SettingError):
                errors.append(f"{name}: {part}")
        for name, part in self._computed(victim).items():
            try:
                results[name] = part.analyse(victim, evidence)
            except ComtlError as error:
                errors.append(f"{name}: {error}")
        lane = victim.through
        warnings = (warning for result in results.values() for warning in result.warnings)
        return CheckResult(
            file=lane.name,
            ports=lane.ports,
            **{
                key: getattr(r, key)
                for name, r in results.items()
                for key in _FIGURES[_BY_NAME[name]]
            },
            com_method=results["com"].method if "com" in results else None,
            fext_count=victim.kinds.count("fext"),
            next_count=victim.kinds.count("next"),
            aggressors=victim.aggressor_files,
            absent=absent,
            error=f"{lane.name}: {'; '.join(errors)}" if errors else None,
            warnings=tuple(warnings),
            checks=tuple(check for result in results.values() for check in result.checks),
            _parts=results,
        )

    def columns(self) -> list[Column]:
        taken = []
        for figure, keys in _FIGURES.items():
            own = (
                {c.key: c for c in self.parts[figure.name].columns()}
                if figure.name in self.parts
                else {}
            )
            taken += [
                replace(own[k], spec=_SPECS.get(k, ".2f"), worst=own[k].worst or "high")
                if own
                else Column(k)
                for k in keys
            ]
        return [
            *HEAD,
            *taken,
            *AGGRESSORS,
            Column("failed"),
            *TAIL,
            *plain("absent", "com_method", "com_search"),
        ]

    def cells(self, result: CheckResult) -> Row:
        absent = "; ".join(f"{name}: {reason}" for name, reason in result.absent.items())
        return {"absent": absent or None} | {
            f"{k}_file": file for k, file in result.aggressors.items()
        }

    def details(self, result: CheckResult) -> list[Block]:
        own = (
            f"No {name}: {why}."
            for name, why in result.absent.items()
            if name not in self.unavailable
        )
        return [
            *own,
            *(b for name, r in result._parts.items() for b in self.parts[name].details(r)),
        ]

    def curves(self, result: CheckResult, victim: Victim) -> list[Panel]:
        results = dict(result._parts)
        if "tdr" in self.parts and "tdr" not in results:
            with suppress(InputError):  # it has no limit, so its absence costs only a picture
                tdr = self.parts["tdr"]
                results["tdr"] = tdr.analyse(victim, Evidence(victim, tdr.needs(victim)))
        return [
            panel for name, r in results.items() for panel in self.parts[name].curves(r, victim)
        ]

    def values(self) -> Row:
        phy = self.config.phy
        named = {"phy": phy.name, "phy_origin": phy.origin, "figures": list(self.figures)}
        shared = named | {"keywords": describe.keyword_values(phy)["keywords"]}
        own = ((name, part.values().items()) for name, part in self.parts.items())
        return shared | {name: {k: v for k, v in values if k not in shared} for name, values in own}

    def heading(self) -> list[str]:
        phy = self.config.phy
        lines = [f"PHY {phy.name} ({phy.origin}): fb {phy.fb_gbd:.10g} GBd."]
        if "ild" in self.parts:
            (low, high), convention = phy.band_ghz, self.config.convention
            lines.append(f"FOM_ILD: {low:.7g} to {high:.7g} GHz, convention {convention}.")
        if isinstance(com := self.parts.get("com"), Com):
            lines.append(f"COM: {com.model.method}. {com.model.search_text}")
        undefined = (one for one in self.unavailable.items() if isinstance(one[1], NotDefinedError))
        return [*lines, *(f"No {name}: {error.args[0]}." for name, error in undefined)]
